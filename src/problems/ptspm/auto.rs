//! The method `auto`: bounds, an exact method and annealing, around one incumbent.
//!
//! After the quick bounds and a first solution, the exact search runs as the dedicated search of a
//! portfolio, whose other workers anneal the incumbent.

use std::sync::atomic::{AtomicBool, Ordering};

use super::bounds::ending::{self, EndingParameters};
use super::bounds::quick;
use super::exact::partition::parameters::PartitionParameters;
use super::exact::{dp, partition};
use super::heuristics::anneal;
use super::instance::Ptspm;
use super::tuning::auto as tuning;
use crate::algorithms::portfolio::{DedicatedSearch, Portfolio, PortfolioParameters, Subsolver};
use crate::base::error::Result;
use crate::base::random;
use crate::search::{Included, ParameterSet, Search};

const PARTITION: Included = Included::new::<PartitionParameters>("partition");
const ENDING: Included = Included::new::<EndingParameters>("ending");
/// The method and the bound whose parameters `auto` takes.
pub(super) const INCLUDED: &[Included] = &[PARTITION, ENDING];

/// Runs the portfolio until the gap is closed or the limit is reached.
pub(super) fn solve(search: &Search<Ptspm>) -> Result<()> {
    let rounds = PortfolioParameters::of(search.options)?.max_rounds();
    let partition_parameters = PARTITION.read(search.options)?;
    let ending_parameters = ENDING.read(search.options)?;
    quick::prove_both(search)?;
    anneal::first_solution(search);

    let is_listed = AtomicBool::new(false);
    let mut exact = DedicatedSearch::new(|limit| {
        let search = &search.within(limit);
        search_exactly(search, &partition_parameters, &ending_parameters, &is_listed);
        Ok(())
    });
    // The tree over all trips finds its own solutions, so it has more use for a further thread.
    exact.takes_over =
        Box::new(|stalled| stalled >= tuning::STALLED_ROUNDS && is_listed.load(Ordering::Relaxed));
    let annealing = Subsolver::in_rounds(search, rounds, |worker| {
        let mut random = random::stream(search.options.seed, 1 + worker);
        move |round| anneal::improve(search, round, &mut random)
    });
    Portfolio::beside(exact, vec![annealing]).run(&search.limit)
}

/// Tries the exact searches in turn, each of which may close the gap:
///
/// 1. `partition` on a *core*, the instance without its minor customers;
/// 2. the bound `ending`, which searches over the jobs that the plant makes last;
/// 3. `dp` or `partition` over all trips or, if those are too many to list, `partition` with
///    column generation.
///
/// `is_listed` is set when `partition` begins its tree over all trips.
fn search_exactly(
    search: &Search<Ptspm>,
    parameters: &PartitionParameters,
    ending_parameters: &EndingParameters,
    is_listed: &AtomicBool,
) {
    let instance = search.instance;
    let threads = rayon::current_num_threads();
    partition::try_core(search, parameters, ending_parameters, threads);
    if search.stopped() {
        return;
    }
    if instance.customers().len() > dp::MAX_CUSTOMERS
        && search.lower() > tuning::ENDING_THRESHOLD * search.upper()
    {
        let limit = search.limit.share(tuning::ENDING_SHARE);
        ending::raise_bound(&search.within(limit), ending_parameters);
    }
    let Some(pool) = partition::all_trips(search, parameters) else {
        // Column generation gains little where the plant is the bottleneck.
        if search.lower() > tuning::LONG_ENDING_THRESHOLD * search.upper() {
            run_long_ending(search, ending_parameters);
        }
        // With more threads, another one is annealing already.
        let improve = || {
            if threads == 1 {
                anneal::improve_briefly(search);
            }
        };
        partition::by_pricing(search, parameters, threads, improve);
        return;
    };
    search.count("trips", pool.len() as u64);
    if prefers_dp(instance, pool.len()) {
        dp::solve_over(search, &pool);
    } else {
        is_listed.store(true, Ordering::Relaxed);
        partition::solve_over(search, &pool, parameters, threads);
    }
}

/// Runs the bound `ending` with much larger budgets than `parameters` give it.
fn run_long_ending(search: &Search<Ptspm>, parameters: &EndingParameters) {
    let longer = EndingParameters {
        nodes: parameters.nodes.saturating_mul(tuning::LONG_ENDING_NODES_FACTOR),
        moves: parameters.moves.saturating_mul(tuning::LONG_ENDING_MOVES_FACTOR),
        ..parameters.clone()
    };
    ending::raise_bound(&search.within(search.limit.share(tuning::LONG_ENDING_SHARE)), &longer);
}

/// Whether the tables of `dp` are small enough for it to beat `partition` on this many trips.
fn prefers_dp(instance: &Ptspm, trips: usize) -> bool {
    let customers = instance.customers().len();
    let work = (customers as f64).exp2() * trips as f64;
    let max_work =
        if instance.fleet() > 1 { tuning::MAX_DP_WORK } else { tuning::MAX_DP_WORK_ONE_VEHICLE };
    customers <= dp::MAX_CUSTOMERS && work <= max_work
}
