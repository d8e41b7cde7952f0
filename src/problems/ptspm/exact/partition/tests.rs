//! The cuts and the openings against every schedule.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::balance::has_subset_sums;
use super::index::PoolIndex;
use super::master::Partitioning;
use super::opening_pricing::{Candidate, OpeningCosts};
use super::openings::{ListSchedule, OpeningRule};
use super::parameters::PartitionParameters;
use crate::problems::ptspm::bounds::cuts::{Cut, longest_lead};
use crate::problems::ptspm::bounds::quick;
use crate::problems::ptspm::bounds::separation::max_level;
use crate::problems::ptspm::exact::trips::{self, Trip};
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tests::{each_schedule, random_instance, with_optimum};
use crate::search::limit::Limit;
use crate::search::problem::Problem;
use crate::search::testing::{cases, reach};
use crate::search::{ParameterSet, Search, Stop};

#[test]
fn no_schedule_violates_a_cut() {
    for mut random in cases(200) {
        let instance = random_instance(&mut random, 5);
        let pool = trips::enumerate(&instance, &Limit::default()).unwrap();
        let top = max_level(&instance, &pool);
        let mut cuts = vec![Cut::SubsetRow([1, 2, 4])];
        for level in [top, top * random.random::<f64>(), top / 2.0] {
            let levels = (0..quick::waiting_vehicles(&instance))
                .map(|_| random.random_range(0.0..60.0))
                .collect();
            let members: bitvec::vec::BitVec =
                (0..6).map(|c| c == 1 || (c > 1 && random.random())).collect();
            let jobs = instance.fewest_jobs(instance.load(&members.iter_ones().collect_vec()));
            cuts.extend([
                Cut::Tail { level },
                Cut::Workload { levels },
                Cut::Capacity { members, jobs },
            ]);
            cuts.extend((instance.fleet() == 1).then_some(Cut::Ramp { level }));
            let max_lead = longest_lead(&instance);
            let from = random.random_range(-20.0..40.0_f64).max(0.0);
            let lead = Cut::Lead { from, to: from + random.random_range(0.0..50.0), max_lead };
            cuts.extend((instance.fleet() == 1).then_some(lead));
        }
        let index = PoolIndex::new(&instance, &pool);
        for (cut, (trips, factor)) in
            cuts.iter().filter_map(|cut| Some((cut, index.touched_by(cut)?)))
        {
            let indexed = trips.iter().map(|is_in| if *is_in { factor } else { 0.0 });
            assert!(indexed.eq(pool.iter().map(|trip| cut.coefficient(&instance, trip))));
        }
        each_schedule(&instance, |routes, makespan| {
            let listed = |route: &&[usize]| {
                pool.iter().find(|trip| route.iter().sorted().eq(&trip.customers))
            };
            let trips: Vec<_> =
                routes.iter().map(|route| listed(route).expect("every trip is listed")).collect();
            for cut in &cuts {
                let activity: f64 = trips.iter().map(|trip| cut.coefficient(&instance, trip)).sum();
                let slack = activity + cut.makespan_factor(&instance) * makespan
                    - cut.right_hand_side(&instance);
                assert!(slack > -1e-6, "{routes:?} is cut off in {}", instance.to_json());
            }
        });
    }
}

#[test]
fn openings_raise_the_root_bound_no_further_than_the_optimum() {
    let parameters = PartitionParameters::defaults();
    let mut raised = 0;
    for mut random in cases(100) {
        let mut data = random_instance(&mut random, 6).data;
        data.vehicles = 2;
        data.capacity = 20.0;
        let (instance, optimum) = with_optimum(Ptspm::new(data).unwrap());
        let pool = trips::enumerate(&instance, &Limit::default()).unwrap();
        let Some(rule) = OpeningRule::new(&instance, &pool) else { continue };
        let [without, with] = [None, Some(rule)].map(|rule| {
            let root = |search: &Search<Ptspm>| {
                let mut partitioning =
                    Partitioning::new(search, search.instance, &pool, &parameters);
                partitioning.openings = rule.map(|rule| (rule, Stop::default()));
                let mut master = partitioning.into_master(&[]);
                master.solve(&[], instance.ceiling(), &search.limit, |bound| search.prove(bound));
                Ok(())
            };
            reach(&instance, root).unwrap().0
        });
        assert!(with <= optimum + 1e-6, "{with} exceeds {optimum} on {}", instance.to_json());
        raised += usize::from(with > without + 1e-3);
    }
    assert!(raised > 10);
}

/// Calls `visit` with each opening that begins with `jobs`, whose list schedule has these `clocks`.
fn each_opening(
    rule: &OpeningRule,
    pool: &[Trip],
    jobs: &mut Vec<usize>,
    clocks: ListSchedule,
    visit: &mut dyn FnMut(&[usize]),
) {
    if rule.ends_after(jobs.len(), &clocks) {
        return visit(jobs);
    }
    let is_exclusive = |trip: &Trip| !rule.may_overlap(trip.production());
    for (position, trip) in pool.iter().enumerate() {
        let clashes = |other: &Trip| {
            is_exclusive(other) && other.customers.iter().any(|c| trip.customers.contains(c))
        };
        if is_exclusive(trip) && jobs.iter().any(|&other| clashes(&pool[other])) {
            continue;
        }
        let mut after = clocks;
        after.run(trip.production(), trip.duration());
        jobs.push(position);
        each_opening(rule, pool, jobs, after, visit);
        jobs.pop();
    }
}

#[test]
fn the_pricing_of_openings_equals_enumeration() {
    let mut negative = 0;
    for mut random in cases(200) {
        let instance = random_instance(&mut random, 5);
        let mut pool = trips::enumerate(&instance, &Limit::default()).unwrap();
        pool.shuffle(&mut random);
        // With so few trips, the pricing does not stop early.
        pool.truncate(5);
        let fleet = random.random_range(2..=4);
        let max_production = pool.iter().map(Trip::production).fold(0.0, f64::max);
        let max_jobs = fleet + random.random_range(1..=2);
        let rule = OpeningRule { fleet, max_jobs, max_production };
        let candidate = |(position, trip): (usize, &Trip)| Candidate {
            trip: position,
            production: trip.production(),
            duration: trip.duration(),
            cost: random.random_range(-5.0..15.0_f64).max(0.0),
        };
        let candidates = pool.iter().enumerate().map(candidate).collect_vec();
        let idle_cost = random.random_range(0.0..0.5);
        let reward = random.random_range(0.0..80.0);
        let costs = OpeningCosts::new(rule, idle_cost, reward, &candidates);
        let cost_of = |opening: &[usize]| {
            let of_trips: f64 = opening.iter().map(|&trip| candidates[trip].cost).sum();
            of_trips + idle_cost * rule.idle_time(&pool, opening) - reward
        };
        let mut least = 0.0_f64;
        each_opening(&rule, &pool, &mut Vec::new(), ListSchedule::new(fleet), &mut |opening| {
            let cost = cost_of(opening);
            least = least.min(cost);
            assert!(costs.quick_bound() <= cost + 1e-9);
            assert!(opening.iter().all(|&trip| costs.bound_with(&candidates[trip]) <= cost + 1e-9));
        });
        negative += usize::from(least < 0.0);
        for dominance in [true, false] {
            let places = instance.demand.len();
            let priced =
                costs.price(&pool, &candidates, places, dominance, &Limit::default()).unwrap();
            let found = priced.openings.first().map_or(0.0, |opening| cost_of(opening));
            assert!(priced.least_reduced_cost <= least + 1e-9, "on {}", instance.to_json());
            assert!(
                (found - least).abs() < 1e-5,
                "{found}, not {least}, on {}",
                instance.to_json()
            );
        }
    }
    assert!(negative > 50);
}

#[test]
fn subset_sums_refute_no_assignment_and_are_exact_for_two_vehicles() {
    for mut random in cases(300) {
        let fleet = random.random_range(2..=4);
        let trips = random.random_range(1..=6);
        let durations = (0..trips).map(|_| random.random_range(0.0..30.0)).collect_vec();
        let starts = (0..fleet).map(|_| random.random_range(0.0..20.0)).collect_vec();
        let mut least = f64::INFINITY;
        for vehicles in (0..trips).map(|_| 0..fleet).multi_cartesian_product() {
            let mut ends = starts.clone();
            for (vehicle, duration) in vehicles.into_iter().zip(&durations) {
                ends[vehicle] += duration;
            }
            least = least.min(ends.into_iter().fold(0.0, f64::max));
        }
        assert!(has_subset_sums(&durations, &starts, least));
        if fleet == 2 && starts.iter().all(|&start| start < least - 1e-6) {
            assert!(!has_subset_sums(&durations, &starts, least - 1e-6));
        }
    }
}
