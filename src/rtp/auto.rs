//! The method `auto`: `bnb` and `lcg` side by side, around one incumbent and one bound.

use super::consistency::Tests;
use super::model::Model;
use super::routes::Routing;
use super::{Search, bnb, lcg};
use crate::error::{Error, Result};

/// Past this many events, the dominance rules of `bnb` seldom meet the same set twice.
const BNB_EVENTS: usize = 40;
/// On a longer horizon, learnt clauses speak of ever new times, while `bnb` works as in any unit.
const LONG_HORIZON: i64 = 5_000;
const LONG_HORIZON_NODES: u64 = 5_000;

pub(super) fn solve(search: &Search) -> Result<()> {
    let Some(model) = Model::new(search.instance, &[], &search.limit) else { return Ok(()) };
    let routing = Routing::of(&model);
    routing.iter().for_each(|routing| routing.anneal(&search.within(search.limit.share(0.5)), 0..1));
    let (tests, threads) =
        (Tests::new(&model, search.options.tests.as_deref(), &search.limit), rayon::current_num_threads());
    let tree = bnb::Tree::new(search, &tests);
    tree.first_solution();
    routing.iter().for_each(|routing| routing.anneal(&search.within(search.limit.share(0.5)), 1..routing.rounds()));
    if model.horizon > LONG_HORIZON && model.events().len() <= BNB_EVENTS && !search.stopped() {
        tree.begin(LONG_HORIZON_NODES);
    }
    if search.stopped() {
        return Ok(());
    }
    let on_bnb = match (tree.remembers(), tests.has_fleets()) {
        _ if lcg::refusal(&model).is_some() => threads,
        // Clauses learn nothing of the length of a tour.
        (true, true) => threads.div_ceil(2),
        (true, false) if model.events().len() <= BNB_EVENTS => threads / 2,
        _ => 0,
    };
    if on_bnb == threads {
        tree.search();
        return Ok(());
    }
    let on_lcg = threads - on_bnb;
    let work = |thread: rayon::BroadcastContext| match thread.index() {
        worker if worker < on_lcg => lcg::run(search, &tests, worker, on_lcg),
        worker if worker == on_lcg => {
            let pool = crate::search::thread_pool(on_bnb)?;
            pool.install(|| tree.search());
            Ok::<(), Error>(())
        }
        _ => Ok(()),
    };
    rayon::broadcast(work).into_iter().collect()
}
