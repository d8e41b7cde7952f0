//! The method `partition`: branch and cut over partitions into trips, each of which is sequenced exactly.

mod cuts;
mod index;
mod leaf;
mod master;
mod separate;
mod tree;

use super::trips::{self, Trip};
use super::{Search, anneal, bounds};
use crate::error::Result;
use tree::Tree;

pub(super) fn solve(search: &Search) -> Result<()> {
    bounds::quick(search)?;
    with_pool(search, |pool| {
        // An incumbent lets reduced costs strike most of the pool at the root.
        anneal::first_solution(search);
        over(search, pool);
    })
}

pub(super) fn over(search: &Search, pool: &[Trip]) {
    Tree::new(search, pool).explore();
}

/// The bound `trip-cuts`: the root of the tree.
pub(super) fn root_bound(search: &Search) -> Result<()> {
    with_pool(search, |pool| drop(Tree::new(search, pool).root()))
}

fn with_pool(search: &Search, work: impl FnOnce(&[Trip])) -> Result<()> {
    match trips::enumerate(search.instance, &search.limit) {
        Some(pool) => work(&pool),
        None if search.stopped() => {}
        None => return Err(trips::too_many()),
    }
    Ok(())
}
