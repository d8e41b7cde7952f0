//! The method `partition`: branch and cut over partitions into trips, each of which is sequenced
//! exactly.
//!
//! The set partitioning LP bounds the makespan through the cuts of `models/ptspm.md`, and the
//! shared tree branches until its solution is integral. Every partition is then either pruned by a
//! valid bound or sequenced. The *listed tree* works on a list of trips, the *pool*. Where the LP
//! solver fails, it still splits the node, so the search stays complete. If the trips are too many
//! to list, the *priced tree* generates them, until a node's gap leaves few enough.
//!
//! `listed_tree`, `master`, `index` and `branching` make the listed tree, with `openings` and
//! `opening_pricing` for several vehicles. `leaf`, `balance` and `production_order` sequence a
//! partition. `priced_tree` and `decisions` make the priced tree.
//! The other modules serve the search over a core, which `core_instance` introduces.

mod assignment;
mod balance;
mod branching;
mod completion;
mod core_instance;
#[cfg(test)]
mod core_tests;
mod decisions;
mod index;
mod leaf;
mod listed_tree;
mod master;
mod opening_pricing;
mod openings;
pub(crate) mod parameters;
mod places;
#[cfg(test)]
mod priced_tests;
mod priced_tree;
mod production_order;
mod relaxed_jobs;
#[cfg(test)]
mod tests;
mod walks;

use bitvec::bitvec;

use super::trips::{self, Trip};
use crate::algorithms::branch_and_price::{Decomposition, TreeSettings, explore};
use crate::base::error::Result;
use crate::problems::ptspm::bounds::ending::{self, EndingParameters};
use crate::problems::ptspm::bounds::priced_lp::PricedLp;
use crate::problems::ptspm::bounds::quick;
use crate::problems::ptspm::heuristics::anneal;
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tuning::partition as tuning;
use crate::search::{ParameterSet, Search, Stop};
use assignment::Minors;
use completion::Completion;
use core_instance::Core;
pub(crate) use leaf::Leaf;
pub(crate) use listed_tree::solve_over;
use master::Partitioning;
use parameters::PartitionParameters;

pub(crate) fn solve(search: &Search<Ptspm>) -> Result<()> {
    let parameters = PartitionParameters::of(search.options)?;
    quick::prove_both(search)?;
    // An incumbent lets reduced-cost fixing remove most trips at the root.
    anneal::first_solution(search);
    let threads = rayon::current_num_threads();
    try_core(search, &parameters, &EndingParameters::defaults(), threads);
    if search.stopped() {
        return Ok(());
    }
    match all_trips(search, &parameters) {
        Some(pool) => solve_over(search, &pool, &parameters, threads),
        None => by_pricing(search, &parameters, threads, || anneal::improve_briefly(search)),
    }
    Ok(())
}

/// Searches the priced tree. If the root's trips are too many to list, `improve` may narrow the gap
/// first.
pub(crate) fn by_pricing(
    search: &Search<Ptspm>,
    parameters: &PartitionParameters,
    threads: usize,
    improve: impl Fn() + Sync,
) {
    priced_tree::solve(search, parameters, threads, improve);
    if search.stopped() {
        return;
    }
    // Some node could be neither priced nor split. A longer list of all trips may still do.
    match trips::enumerate(search.instance, &search.limit) {
        Some(pool) => solve_over(search, &pool, parameters, threads),
        None if search.stopped() => {}
        None => {
            search.note("a node could not be solved, and the trips are too many to list".into())
        }
    }
}

/// If the instance has minor customers, this partitions the others, and completes each partition.
/// It may end without a proof.
pub(crate) fn try_core(
    search: &Search<Ptspm>,
    parameters: &PartitionParameters,
    ending_parameters: &EndingParameters,
    threads: usize,
) {
    if !parameters.core {
        return;
    }
    let limit = search.limit.share(tuning::CORE_SHARE);
    let Some(core) = Core::find(search.instance, &limit) else { return };
    let is_large = core.instance.customers().len() > tuning::LARGE_CORE;
    let search =
        &search.within(if is_large { search.limit.share(tuning::LARGE_CORE_SHARE) } else { limit });
    // Where the plant is the bottleneck, very many partitions tie, and only the last jobs matter.
    ending::raise_bound(
        &search.within(search.limit.share(tuning::CORE_ENDING_SHARE)),
        ending_parameters,
    );
    if !search.stopped() {
        over_core(search, &core, parameters, threads);
    }
}

/// Runs the tree over the core's trips, with a completion in place of the sequencing of each leaf.
fn over_core(
    search: &Search<Ptspm>,
    core: &Core,
    parameters: &PartitionParameters,
    threads: usize,
) {
    search.count("minor_customers", core.minor.len() as u64);
    let abandon = Stop::default();
    let search = &search.within(search.limit.or_stop(&abandon));
    let minors = Minors::new(search.instance, core);
    let mut master =
        Partitioning::new(search, &core.instance, &core.pool, parameters).into_master(&[]);
    master.decomposition.completion = Some(Completion::new(search, core, &minors, abandon));
    let settings =
        TreeSettings { threads, leaf_budget: tuning::CORE_LEAF_NODES, revisits_leaves: true };
    explore(search, master, bitvec![1; core.pool.len()], settings);
}

/// Lists all trips. Returns `None` if they are to be priced by labeling instead.
pub(crate) fn all_trips(
    search: &Search<Ptspm>,
    parameters: &PartitionParameters,
) -> Option<Vec<Trip>> {
    if parameters.always_prices {
        return None;
    }
    let limit = search.limit.share(tuning::ENUMERATION_SHARE);
    let most = parameters.listed_sets.min(tuning::MAX_UNPRICED_TRIPS);
    trips::enumerate_at_most(search.instance, most, &limit)
}

/// The bound `trip-cuts`: the root of the tree.
pub(crate) fn root_bound(search: &Search<Ptspm>) -> Result<()> {
    let parameters = PartitionParameters::of(search.options)?;
    let Some(pool) = all_trips(search, &parameters) else {
        let prove = |bound| search.prove(bound);
        PricedLp::solve_root(
            search,
            parameters.cut_settings(),
            parameters.labeling_settings(),
            tuning::LABELING_SMOOTHING,
            prove,
        );
        return Ok(());
    };
    let mut master =
        Partitioning::new(search, search.instance, &pool, &parameters).into_master(&[]);
    let cutoff = search.cutoff().min(master.decomposition.ceiling());
    let prove = |bound| search.prove_unpruned(if bound > cutoff { f64::INFINITY } else { bound });
    master.solve_with_cuts(&[], || cutoff, &search.limit, prove);
    Ok(())
}
