//! The priced tree and its splits against enumeration.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::parameters::PartitionParameters;
use super::{decisions, priced_tree};
use crate::base::error::Result;
use crate::problems::ptspm::bounds::cuts::Cut;
use crate::problems::ptspm::exact::dp;
use crate::problems::ptspm::exact::trips::{self, Trip};
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::solution::Schedule;
use crate::problems::ptspm::tests::{
    at_the_edge, fractional_instance, in_other_units, optimum_within, random_instance, runner_up,
    tiny,
};
use crate::search::testing::units::Change;
use crate::search::testing::{assert_proves, cases, reach, reach_with, routine};
use crate::search::{
    FEASIBILITY_TOLERANCE, Limit, Options, PROOF_TOLERANCE, ParameterSet, Problem, Search,
};

/// The priced tree, with no heuristic and no list of all trips to hide a lost optimum. It starts
/// under the cutoff of `first` if there is one.
fn bare_tree(
    parameters: PartitionParameters,
    first: Option<Schedule>,
) -> impl Fn(&Search<Ptspm>) -> Result<()> {
    let parameters = PartitionParameters { polish: false, ..parameters };
    move |search| {
        if let Some(schedule) = first.clone() {
            search.offer(schedule);
        }
        priced_tree::solve(search, &parameters, 2, || {});
        Ok(())
    }
}

#[test]
fn the_trips_within_the_gap_hold_the_optimum() {
    let all = PartitionParameters::defaults();
    let variants = [
        PartitionParameters { leads: false, balance: false, openings: false, ..all.clone() },
        PartitionParameters { label_dominance: false, opening_dominance: false, ..all.clone() },
        PartitionParameters { completion_bounds: false, ..all.clone() },
    ];
    for ((instance, optimum), variant) in tiny(300, 6).zip(variants.iter().cycle()) {
        for first in [None, runner_up(&instance, optimum)] {
            for parameters in [&all, variant] {
                let tree = bare_tree(parameters.clone(), first.clone());
                assert_proves(&instance, optimum, "the priced tree", tree);
            }
        }
    }
}

/// With no room to list, the priced tree branches until each node has one partition left.
#[test]
fn the_priced_tree_branches_to_the_optimum() {
    let larger = cases(16).map(|mut random| {
        let draw = if random.random() { random_instance } else { fractional_instance };
        let instance = draw(&mut random, 7);
        let (_, optimum) = reach(&instance, dp::solve).unwrap();
        (instance, optimum)
    });
    let ng_sizes = [8, 0, 1, 2, 3].into_iter().cycle();
    for ((instance, optimum), ng_size) in tiny(100, 6).chain(larger).zip(ng_sizes) {
        for listed_sets in [0, 15] {
            let parameters =
                PartitionParameters { listed_sets, ng_size, ..PartitionParameters::defaults() };
            assert_proves(&instance, optimum, "the priced tree", bare_tree(parameters, None));
        }
    }
}

/// The lower and the upper bound of the method `partition` under `always_prices`.
fn reach_by_pricing(instance: &Ptspm) -> (f64, f64) {
    let mut options = Options { threads: 1, ..Options::default() };
    options.set("always_prices", "true");
    options.set("core", "false");
    reach_with(instance, &options, routine("partition")).unwrap()
}

#[test]
fn pricing_holds_in_other_units() {
    let changes = [Change::Times(100_000.0), Change::RoughTimes(3_600.0), Change::OpenWindows];
    for ((base, base_optimum), mut random) in tiny(20, 5).zip(cases(20)) {
        for change in changes {
            let (instance, optimum) =
                in_other_units(&base, base_optimum, change, &mut random).unwrap();
            let (lower, upper) = reach_by_pricing(&instance);
            let is_optimum =
                |value: f64| value == optimum || (value - optimum).abs() <= PROOF_TOLERANCE;
            let is_proven = is_optimum(lower) && is_optimum(upper);
            assert!(is_proven, "[{lower}, {upper}], not {optimum}, on {}", instance.to_json());
        }
    }
}

#[test]
fn pricing_holds_at_the_edge_of_the_tolerance() {
    for instance in at_the_edge(120) {
        let [strict, lenient] =
            [0.99, 1.01].map(|share| optimum_within(&instance, share * FEASIBILITY_TOLERANCE));
        let found = [
            reach_by_pricing(&instance),
            reach(&instance, bare_tree(PartitionParameters::defaults(), None)).unwrap(),
        ];
        for (lower, upper) in found {
            let is_true = lower <= strict + PROOF_TOLERANCE && upper >= lenient - PROOF_TOLERANCE;
            let is_proven = strict != lenient || lower >= upper - PROOF_TOLERANCE;
            assert!(is_true && is_proven, "[{lower}, {upper}] on {}", instance.to_json());
        }
    }
}

/// Every partition of the `left` customers, which are in increasing order, into trips of the pool.
fn partitions<'a>(pool: &'a [Trip], left: &[usize]) -> Vec<Vec<&'a Trip>> {
    let Some(&first) = left.first() else { return vec![Vec::new()] };
    let mut all = Vec::new();
    for trip in pool {
        if trip.customers[0] == first && trip.customers.iter().all(|c| left.contains(c)) {
            let rest = left.iter().copied().filter(|c| !trip.customers.contains(c)).collect_vec();
            for mut partition in partitions(pool, &rest) {
                partition.push(trip);
                all.push(partition);
            }
        }
    }
    all
}

/// Follows one partition down the tree, with random values in place of the LP's solutions.
#[test]
fn splits_lose_no_partition_and_end_with_one() {
    for mut random in cases(100) {
        let instance = fractional_instance(&mut random, 6);
        let pool = trips::enumerate(&instance, &Limit::default()).unwrap();
        let clusters = decisions::clusters(&instance);
        let mut left = partitions(&pool, &instance.customers().collect_vec());
        let Some(followed) = left.choose(&mut random).cloned() else { continue };
        let meets = |partition: &[&Trip], decision: &Cut| {
            let coefficients = partition.iter().map(|trip| decision.coefficient(&instance, trip));
            coefficients.sum::<f64>() >= decision.right_hand_side(&instance)
                && partition.iter().all(|trip| decisions::admits(decision, trip))
        };
        let mut support = trips::enumerate(&instance, &Limit::default()).unwrap();
        support.retain(|_| random.random_bool(0.3));
        let support =
            support.into_iter().map(|trip| (trip, random.random_range(0.0..0.5))).collect_vec();
        let mut made = Vec::new();
        loop {
            let splits = decisions::candidates(&instance, &clusters, &support, &made);
            for (split, partition) in splits.iter().cartesian_product(&left) {
                let is_kept = split.iter().any(|decision| meets(partition, decision));
                assert!(is_kept, "a split loses a partition of {}", instance.to_json());
            }
            let Some(split) = splits.choose(&mut random) else { break };
            let decision = split.iter().find(|decision| meets(&followed, decision)).unwrap();
            left.retain(|partition| meets(partition, decision));
            made.push(decision.clone());
        }
        assert_eq!(left.len(), 1, "the splits end too soon on {}", instance.to_json());
    }
}
