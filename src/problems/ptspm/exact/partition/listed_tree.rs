//! Runs the tree of `partition` over a list of trips.

use bitvec::bitvec;

use super::master::Partitioning;
use super::openings::OpeningRule;
use super::parameters::PartitionParameters;
use crate::algorithms::branch_and_price::{TreeSettings, explore};
use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tuning::partition as tuning;
use crate::search::{Search, Stop};

/// Runs the tree over `pool`, which must hold the trips of every solution within the cutoff. If
/// openings prove too slow to price, it starts again without them.
pub(crate) fn solve_over(
    search: &Search<Ptspm>,
    pool: &[Trip],
    parameters: &PartitionParameters,
    threads: usize,
) {
    let instance = search.instance;
    let root = bitvec![1; pool.len()];
    if parameters.openings
        && let Some(rule) = OpeningRule::new(instance, pool)
    {
        let abandon = Stop::default();
        let search = &search.within(search.limit.or_stop(&abandon));
        let mut partitioning = Partitioning::new(search, instance, pool, parameters);
        partitioning.openings = Some((rule, abandon.clone()));
        explore(search, partitioning.into_master(&[]), root.clone(), settings(instance, threads));
        if !abandon.is_requested() {
            return;
        }
    }
    if search.limit.is_cut_short() {
        return;
    }
    let master = Partitioning::new(search, instance, pool, parameters).into_master(&[]);
    explore(search, master, root, settings(instance, threads));
}

pub(super) fn settings(instance: &Ptspm, threads: usize) -> TreeSettings {
    let leaf_budget =
        if instance.fleet() == 1 { tuning::LEAF_NODES_ONE_VEHICLE } else { tuning::LEAF_NODES };
    TreeSettings { threads, leaf_budget, revisits_leaves: instance.fleet() > 1 }
}
