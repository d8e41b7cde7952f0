//! Every method and bound against naive enumeration.

mod certificate;
mod floors;
mod large;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::json;

use super::bounds::ending::{self, EndingParameters};
use super::bounds::trip_lp;
use super::exact::partition::parameters::PartitionParameters;
use super::exact::{dp, milp, partition, trips};
use super::instance::Ptspm;
use super::solution::Schedule;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::input::json;
use crate::search::testing::edge;
use crate::search::testing::units::{self, Change, map_fields};
use crate::search::testing::{
    ExpectedRefusals, assert_all_agree, assert_brackets, assert_proves, cases, reach, rough_matrix,
    routine,
};
use crate::search::{FEASIBILITY_TOLERANCE, Limit, ParameterSet, Problem, Search, Solvable};

/// Mixes tight and loose lifespans, either bottleneck, zero demands, and metric and rough times.
pub(super) fn random_instance(random: &mut Random, customers: usize) -> Ptspm {
    let travel = if random.random_bool(0.5) {
        json!(rough_matrix(random, customers + 1, 30))
    } else {
        let points: Vec<[i32; 2]> =
            (0..=customers).map(|_| [(); 2].map(|()| random.random_range(0..25))).collect();
        let rounding = ["up", "down", "nearest", "none"].choose(random);
        json!({"coordinates": points, "rounding": rounding, "decimals": random.random_range(0..3)})
    };
    let demands: Vec<i32> = (0..customers).map(|_| random.random_range(-2..=20).max(0)).collect();
    let data = json!({
        "problem": "ptspm", "name": "random", "demands": demands, "travel": travel,
        "rate": ([0.25, 0.5, 1.0, 3.0].choose(random)), "capacity": ([20, 30, 45].choose(random)),
        "lifespan": ([22, 30, 45, 200].choose(random)), "vehicles": ([1, 1, 2, 3].choose(random)),
    });
    Ptspm::new(json::typed(&data).unwrap()).unwrap()
}

/// The same with fractional demands, of which some are less than one of the pricing's steps.
pub(super) fn fractional_instance(random: &mut Random, customers: usize) -> Ptspm {
    let mut data = random_instance(random, customers).data;
    for demand in &mut data.demands {
        *demand *= if random.random_bool(0.2) { 0.01 } else { random.random_range(0.5..1.0) };
    }
    Ptspm::new(data).unwrap()
}

/// Customers at these distances from the plant, through which every way leads. The only vehicle
/// holds 20, and the lifespan never binds.
fn star(radii: &[u32], demands: &[u32], rate: f64) -> Ptspm {
    let radii = [&[0], radii].concat();
    let time = |from: usize, to: usize| if from == to { 0 } else { radii[from] + radii[to] };
    let row = |from| (0..radii.len()).map(|to| time(from, to)).collect_vec();
    let data = json!({
        "problem": "ptspm", "rate": rate, "capacity": 20, "lifespan": 10_000, "vehicles": 1,
        "demands": demands, "travel": (0..radii.len()).map(row).collect_vec(),
    });
    Ptspm::new(json::typed(&data).unwrap()).unwrap()
}

/// Calls `visit` with the trips and the makespan of every feasible choice of order, cuts and
/// vehicles.
pub(super) fn each_schedule(instance: &Ptspm, visit: impl FnMut(&[&[usize]], f64)) {
    each_schedule_within(instance, FEASIBILITY_TOLERANCE, visit);
}

/// The same where each constraint may be missed by `tolerance`. A delivery has that twice: it may
/// leave before it is made, and arrive after its lifespan.
fn each_schedule_within(instance: &Ptspm, tolerance: f64, mut visit: impl FnMut(&[&[usize]], f64)) {
    fn extend<'a>(
        instance: &Ptspm,
        tolerance: f64,
        rest: &'a [usize],
        (plant, back): (f64, &[f64]),
        trips: &mut Vec<&'a [usize]>,
        visit: &mut dyn FnMut(&[&[usize]], f64),
    ) {
        if rest.is_empty() {
            visit(trips, back.iter().copied().fold(0.0, f64::max));
        }
        for (trip, rest) in (1..=rest.len()).map(|length| rest.split_at(length)) {
            let load: f64 = trip.iter().map(|&c| instance.demand[c]).sum();
            let out: f64 = [0]
                .iter()
                .chain(trip)
                .tuple_windows()
                .map(|(&a, &b)| instance.travel[(a, b)])
                .sum();
            if load > instance.capacity + tolerance || out > instance.lifespan + 2.0 * tolerance {
                continue;
            }
            trips.push(trip);
            for vehicle in 0..back.len() {
                let leaves = back[vehicle].max(plant + load / instance.rate);
                let made = (plant + load / instance.rate).max(leaves + out - instance.lifespan);
                let mut back = back.to_vec();
                back[vehicle] = leaves + out + instance.travel[(trip[trip.len() - 1], 0)];
                extend(instance, tolerance, rest, (made, &back), trips, visit);
            }
            trips.pop();
        }
    }
    for tour in instance.customers().permutations(instance.customers().len()) {
        extend(
            instance,
            tolerance,
            &tour,
            (0.0, &vec![0.0; instance.vehicles]),
            &mut Vec::new(),
            &mut visit,
        );
    }
}

/// Random instances of up to `most` customers, with their optima.
pub(super) fn tiny(count: u64, most: usize) -> impl Iterator<Item = (Ptspm, f64)> {
    cases(count).map(move |mut random| {
        let customers = random.random_range(1..=most);
        with_optimum(random_instance(&mut random, customers))
    })
}

/// Pairs an instance with its optimum by enumeration, which is infinite if it has no solution.
pub(super) fn with_optimum(instance: Ptspm) -> (Ptspm, f64) {
    let optimum = optimum_within(&instance, FEASIBILITY_TOLERANCE);
    (instance, optimum)
}

/// `partition` with no heuristic to hide a lost optimum.
fn bare_tree(search: &Search<Ptspm>) -> Result<()> {
    // Smoothing is off by default, so this is where it is held against the optimum.
    let parameters =
        PartitionParameters { smoothing: 0.7, polish: false, ..PartitionParameters::defaults() };
    partition::solve_over(
        search,
        &trips::enumerate(search.instance, &Limit::default()).unwrap(),
        &parameters,
        2,
    );
    Ok(())
}

/// The best schedule that is not optimal, so that the gap is narrow and the optimum is still to
/// find.
pub(super) fn runner_up(instance: &Ptspm, optimum: f64) -> Option<Schedule> {
    let mut best: Option<(f64, Vec<Vec<usize>>)> = None;
    each_schedule(instance, |trips, makespan| {
        if makespan > optimum + 1e-3 && best.as_ref().is_none_or(|(least, _)| makespan < *least) {
            best = Some((makespan, trips.iter().map(|trip| trip.to_vec()).collect()));
        }
    });
    Schedule::from_routes(instance, &best?.1).ok()
}

#[test]
fn an_ending_with_all_jobs_is_the_optimum() {
    for (instance, optimum) in tiny(200, 5) {
        for (jobs, dominance) in [(5, true), (5, false), (2, true)] {
            let parameters = EndingParameters { jobs, dominance, nodes: u64::MAX, moves: 0 };
            let raise = |search: &Search<Ptspm>| {
                ending::raise_bound(search, &parameters);
                Ok(())
            };
            let (bound, _) = reach(&instance, raise).unwrap();
            let is_right = bound == optimum
                || (bound <= optimum + 1e-4 && (jobs < 5 || bound >= optimum - 1e-4));
            assert!(
                is_right,
                "{bound}, not {optimum}, with {parameters:?} on {}",
                instance.to_json()
            );
        }
    }
}

#[test]
fn merging_slots_only_relaxes() {
    for (instance, _) in tiny(30, 6).filter(|(instance, _)| instance.customers().len() > 2) {
        let [merged, whole] = [2, instance.customers().len()]
            .map(|slots| reach(&instance, |search| milp::relax_with(search, slots)).unwrap().0);
        assert!(merged <= whole + 1e-4, "{merged} and {whole} on {}", instance.to_json());
    }
}

#[test]
fn exact_methods_equal_enumeration() {
    for (instance, optimum) in tiny(400, 6) {
        assert_proves(&instance, optimum, "the bare tree", bare_tree);
        for method in ["auto", "partition", "dp"] {
            assert_proves(&instance, optimum, method, routine(method));
        }
    }
}

impl ExpectedRefusals for Ptspm {}

#[test]
fn differential_on_every_back_end() {
    assert_all_agree(tiny(40, 4), &["grasp"]);
}

#[test]
fn bounds_and_the_heuristic_bracket_the_optimum() {
    for (instance, optimum) in tiny(200, 6) {
        for name in Ptspm::BOUNDS.iter().map(|bound| bound.name).chain(["grasp"]) {
            assert_brackets(&instance, optimum, name, routine(name));
        }
    }
}

/// At this size the tree cuts and branches in earnest.
#[test]
fn the_tree_equals_the_dynamic_program() {
    for mut random in cases(60) {
        let instance = random_instance(&mut random, 9);
        let (_, optimum) = reach(&instance, dp::solve).unwrap();
        assert_proves(&instance, optimum, "the bare tree", bare_tree);
    }
}

#[test]
fn pricing_gives_the_bound_of_the_full_list() {
    for mut random in cases(60) {
        let instance = random_instance(&mut random, 9);
        let (listed, _) = reach(&instance, trip_lp::bound).unwrap();
        let priced = |search: &Search<Ptspm>| {
            trip_lp::by_pricing(search, 0.5);
            Ok(())
        };
        let (priced, _) = reach(&instance, priced).unwrap();
        assert!(
            listed == priced || (listed - priced).abs() < 1e-4,
            "{listed} and {priced} on {}",
            instance.to_json()
        );
    }
}

/// The instance after a change of its numbers, with its new optimum.
pub(super) fn in_other_units(
    base: &Ptspm,
    optimum: f64,
    change: Change,
    random: &mut Random,
) -> Option<(Ptspm, f64)> {
    let mut data = base.to_json();
    let read = |data: &_| Ptspm::new(json::typed(data).unwrap()).unwrap();
    let factor = match change {
        Change::Times(factor) | Change::RoughTimes(factor) => factor,
        Change::OpenWindows => {
            data["lifespan"] = json!(1e9);
            return Some(with_optimum(read(&data)));
        }
        Change::Costs(_) | Change::Shift => return None,
    };
    data["travel"] = json!((0..base.travel.size()).map(|from| base.travel.row(from)).collect_vec());
    map_fields(&mut data, &["travel", "lifespan"], |time| time * factor);
    map_fields(&mut data, &["rate"], |rate| rate / factor);
    if matches!(change, Change::Times(_)) {
        return Some((read(&data), optimum * factor));
    }
    units::roughen(&mut data, &["travel"], random);
    Some(with_optimum(read(&data)))
}

#[test]
fn differential_over_units() {
    units::assert_units_do_not_matter(tiny(5, 4), &["grasp"], in_other_units);
}

/// Instances whose lifespan or capacity is lowered until an optimal solution just misses it.
pub(super) fn at_the_edge(count: u64) -> impl Iterator<Item = Ptspm> {
    cases(count).filter_map(|mut random| {
        let customers = random.random_range(1..=4);
        let base = random_instance(&mut random, customers);
        let jobs = edge::optimal_solution(&base)?.jobs;
        let miss = edge::MISSES.choose(&mut random)?;
        let mut data = base.data.clone();
        if random.random_bool(0.6) {
            let deliveries = jobs.iter().map(|job| base.delivery_time(&job.customers));
            data.lifespan = deliveries.fold(0.0, f64::max) - miss;
        } else {
            let loads = jobs.iter().map(|job| base.load(&job.customers));
            data.capacity = loads.fold(0.0, f64::max) - miss;
        }
        Ptspm::new(data).ok()
    })
}

/// The optimum if each constraint may be missed by `tolerance`.
pub(super) fn optimum_within(instance: &Ptspm, tolerance: f64) -> f64 {
    let mut optimum = f64::INFINITY;
    each_schedule_within(instance, tolerance, |_, makespan| optimum = optimum.min(makespan));
    optimum
}

#[test]
fn differential_at_the_edge_of_the_tolerance() {
    edge::assert_tolerance_holds(at_the_edge(120), &["grasp"], optimum_within);
}

#[test]
fn conflicts_are_infeasible_and_irreducible() {
    let tightened = cases(80).map(|mut random| {
        let mut data = random_instance(&mut random, 4).data;
        data.lifespan = random.random_range(4..25).into();
        data.capacity = random.random_range(10..30).into();
        with_optimum(Ptspm::new(data).unwrap())
    });
    assert!(crate::search::testing::assert_conflicts_hold(tightened) > 20);
}
