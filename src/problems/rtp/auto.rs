//! The method `auto`: `bnb` and `lcg` side by side, around one incumbent and one bound.

use super::exact::consistency::propagator::Tests;
use super::exact::{bnb, lcg};
use super::heuristics::routes;
use super::heuristics::routes::routing::Routing;
use super::instance::Rtp;
use super::model::Model;
use crate::base::error::{Error, Result};
use crate::search::{ParameterSet, Search, TestChoice, define_parameters, thread_pool};

/// Past this many events, the dominance rules of `bnb` seldom meet the same set twice.
const BNB_EVENTS: usize = 40;
/// On a longer horizon, learnt clauses speak of ever new times, while `bnb` works as in any unit.
const LONG_HORIZON: i64 = 5_000;
const LONG_HORIZON_NODES: u64 = 5_000;

define_parameters! {
    /// The parameters of `auto`.
    pub(super) struct AutoParameters(options) {
        /// The rounds of annealing on routes; none for as many as the instance is worth.
        rounds: Option<u64> = options.iterations,
        /// The consistency tests, with commas between them, or `none`; `auto` for all that pay.
        tests: TestChoice = TestChoice(options.tests.clone()),
    }
}

pub(super) fn solve(search: &Search<Rtp>) -> Result<()> {
    let parameters = AutoParameters::of(search.options)?;
    let Some(model) = Model::new(search.instance, &[], &search.limit) else { return Ok(()) };
    let routing = Routing::of(&model);
    let anneal = |first: usize, most: usize| {
        if let Some(routing) = &routing {
            let end = routing
                .rounds()
                .min(most)
                .min(parameters.rounds.map_or(usize::MAX, |rounds| rounds as usize));
            routes::improve(&search.within(search.limit.share(0.5)), routing, first..end);
        }
    };
    anneal(0, 1);
    let tests = Tests::new(&model, parameters.tests.0.as_deref(), &search.limit);
    let threads = rayon::current_num_threads();
    let tree = bnb::Tree::new(search, &tests);
    tree.first_solution();
    anneal(1, usize::MAX);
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
            let pool = thread_pool(on_bnb)?;
            pool.install(|| tree.search());
            Ok::<(), Error>(())
        }
        _ => Ok(()),
    };
    rayon::broadcast(work).into_iter().collect()
}
