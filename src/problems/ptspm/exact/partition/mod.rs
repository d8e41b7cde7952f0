//! The method `partition`: branch and cut over partitions into trips, each of which is sequenced
//! exactly.
//!
//! The set partitioning LP bounds the makespan through the cuts of `models/ptspm.md`, and the
//! shared tree branches until a partition is whole. It needs the list of all trips, and refuses an
//! instance with too many. Where the LP solver fails, the tree still splits the node, so the search
//! stays complete.

mod branching;
mod cuts;
mod index;
mod leaf;
mod master;
pub(crate) mod parameters;
mod separate;

use bitvec::bitvec;

use super::trips::{self, Trip};
use crate::algorithms::branch_and_price::{Decomposition, TreeSettings, explore};
use crate::base::error::Result;
use crate::problems::ptspm::bounds::quick;
use crate::problems::ptspm::heuristics::anneal;
use crate::problems::ptspm::instance::Ptspm;
use crate::search::{ParameterSet, Search};
use master::Partitioning;
use parameters::PartitionParameters;

pub(crate) fn solve(search: &Search<Ptspm>) -> Result<()> {
    let parameters = PartitionParameters::of(search.options)?;
    quick::quick(search)?;
    with_pool(search, |pool| {
        // An incumbent lets reduced costs strike most of the pool at the root.
        anneal::first_solution(search);
        over(search, pool, &parameters, rayon::current_num_threads());
    })
}

pub(crate) fn over(
    search: &Search<Ptspm>,
    pool: &[Trip],
    parameters: &PartitionParameters,
    threads: usize,
) {
    // With several vehicles, a long first try at sequencing a partition seldom pays.
    let leaf_budget = if search.instance.fleet() == 1 { 20_000 } else { 500 };
    let settings = TreeSettings { threads, leaf_budget, revisits_leaves: false };
    explore(
        search,
        Partitioning::master(search, pool, parameters),
        bitvec![1; pool.len()],
        settings,
    );
}

/// The bound `trip-cuts`: the root of the tree.
pub(crate) fn root_bound(search: &Search<Ptspm>) -> Result<()> {
    let parameters = PartitionParameters::of(search.options)?;
    with_pool(search, |pool| {
        let mut master = Partitioning::master(search, pool, &parameters);
        let cutoff = search.cutoff().min(master.decomposition.ceiling());
        let prove =
            |bound| search.prove_unpruned(if bound > cutoff { f64::INFINITY } else { bound });
        master.solve_with_cuts(&[], || cutoff, &search.limit, prove);
    })
}

fn with_pool(search: &Search<Ptspm>, work: impl FnOnce(&[Trip])) -> Result<()> {
    match trips::enumerate(search.instance, &search.limit) {
        Some(pool) => work(&pool),
        None if search.stopped() => {}
        None => return Err(trips::too_many()),
    }
    Ok(())
}
