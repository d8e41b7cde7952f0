//! Certificates, and forgeries of them, against naive enumeration.

use haulproof_checker::Limits;
use haulproof_checker::budget::Budget;
use haulproof_checker::int::Int;
use haulproof_checker::number::Number;
use haulproof_checker::problems::Instance as StatedInstance;
use haulproof_checker::proofs::trips::cuts::{Cut, max_level};
use haulproof_checker::proofs::trips::listing::{Trip, list_trips};
use haulproof_checker::proofs::trips::model::Model;
use haulproof_checker::proofs::trips::sequencing::{Direction, Sequencing};
use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{each_schedule, random_instance, tiny, with_optimum};
use crate::base::random::Random;
use crate::problems::ptspm::exact::{dp, partition};
use crate::problems::ptspm::instance::Ptspm;
use crate::search::testing::certificates::assert_certificates_are_sound;
use crate::search::testing::{cases, edge, reach};
use crate::search::{Limit, Options, PROOF_TOLERANCE, Problem, Stop, certify};

#[test]
fn tiny_instances_are_certified_and_no_forgery_is() {
    let solved: Vec<_> = tiny(200, 6).collect();
    let count = solved.len();
    assert_eq!(assert_certificates_are_sound(solved), count);
}

/// Instances that are large enough for the LP to be fractional, with their optima by `dp`.
fn larger(count: u64) -> impl Iterator<Item = (Ptspm, f64)> {
    cases(count).map(|mut random| {
        let instance = random_instance(&mut random, 9);
        let (_, optimum) = reach(&instance, dp::solve).unwrap();
        (instance, optimum)
    })
}

#[test]
fn larger_instances_are_certified_and_no_forgery_is() {
    let solved: Vec<_> = larger(20).collect();
    let count = solved.len();
    assert!(assert_certificates_are_sound(solved) * 10 >= count * 8);
}

/// The lifespan or the capacity is lowered until an optimal solution just keeps or misses it.
#[test]
fn certificates_hold_at_the_edge_of_the_tolerance() {
    let at_the_edge = cases(80).filter_map(|mut random| {
        let customers = random.random_range(1..=4);
        let base = random_instance(&mut random, customers);
        let jobs = edge::optimal_solution(&base)?.jobs;
        let miss = [0.0, 0.9e-6, 3e-6].choose(&mut random)?;
        let mut data = base.data.clone();
        let deliveries = jobs.iter().map(|job| base.delivery_time(&job.customers));
        let loads = jobs.iter().map(|job| base.load(&job.customers));
        if random.random_bool(0.5) {
            data.lifespan = deliveries.fold(0.0, f64::max) - miss;
        } else {
            data.capacity = loads.fold(0.0, f64::max) - miss;
        }
        Ptspm::new(data).ok().map(with_optimum)
    });
    assert!(assert_certificates_are_sound(at_the_edge) > 0);
}

/// The certified bound of a second pass that starts without a solution, and its solution's value.
fn certify_alone(instance: &Ptspm, limit: &Limit) -> (f64, f64) {
    let options = Options { threads: 1, ..Options::default() };
    let certification = certify(instance, None, f64::NEG_INFINITY, &options, limit).unwrap();
    assert_eq!(certification.contradiction, None);
    let (_, verdict) = certification.accepted.unwrap();
    let value = |text: Option<String>| text.map_or(f64::INFINITY, |text| text.parse().unwrap());
    (value(verdict.lower_bound), value(verdict.objective))
}

#[test]
fn the_prover_finds_the_optimum_without_an_incumbent() {
    for (instance, optimum) in tiny(100, 6) {
        let (bound, objective) = certify_alone(&instance, &Limit::default());
        for value in [bound, objective] {
            let is_optimal = value == optimum || (value - optimum).abs() <= PROOF_TOLERANCE;
            assert!(is_optimal, "[{bound}, {objective}] is not {optimum} on {:?}", instance.data);
        }
    }
}

#[test]
fn the_steps_are_valid_wherever_the_limit_ends_them() {
    for (instance, optimum) in larger(6) {
        for steps in [0, 3, 10, 30, 100, 300] {
            let limit = Limit::of_call(&Stop::default(), None).with_steps(Some(steps));
            assert!(certify_alone(&instance, &limit).0 <= optimum + PROOF_TOLERANCE);
        }
    }
}

/// With this many customers the root is not sequenced, so the tree branches.
#[test]
fn the_tree_finds_the_optimum_without_an_incumbent() {
    let mut proven = 0;
    for mut random in cases(12) {
        let mut data = random_instance(&mut random, 15).data;
        (data.vehicles, data.capacity) = (1, 20.0);
        data.demands.iter_mut().for_each(|demand| *demand = demand.max(5.0));
        let instance = Ptspm::new(data).unwrap();
        let (_, optimum) = reach(&instance, partition::solve).unwrap();
        let (bound, _) = certify_alone(&instance, &Limit::default());
        assert!(bound <= optimum + PROOF_TOLERANCE, "{bound} > {optimum} on {:?}", instance.data);
        proven += usize::from(bound >= optimum - PROOF_TOLERANCE);
    }
    assert!(proven >= 6, "only {proven} are proven");
}

/// The checker's model in random units, some of them coarse, with its trips and its tick.
fn model_of(instance: &Ptspm, random: &mut Random, budget: &Budget) -> (Model, Vec<Trip>, f64) {
    let Ok(StatedInstance::Ptspm(stated)) = StatedInstance::read(&instance.to_json().to_string())
    else {
        panic!("the checker cannot read {:?}", instance.data);
    };
    let ticks_per_unit = *[1, 7, 300].choose(random).unwrap();
    let tick = Number::one() / Number::from(Int(ticks_per_unit));
    let load_unit = Number::from(Int(*[1, 1, 3].choose(random).unwrap()));
    let model = Model::new(&stated, &tick, &load_unit, budget).unwrap();
    let trips = list_trips(&model, &model.customers().collect_vec(), model.horizon, budget);
    (model, trips.unwrap(), 1.0 / ticks_per_unit as f64)
}

/// Cuts of each family that meet the checker's conditions, some of them only just.
fn random_cuts(model: &Model, random: &mut Random) -> Vec<Cut> {
    let most = max_level(model);
    let mut level = || Int(random.random_range(0..=2 * most.0)).min(most);
    let waiting = model.fleet.min(model.fewest_jobs(model.customers()).0 as usize);
    let levels = (0..waiting).map(|_| level()).collect();
    let mut cuts = vec![Cut::Workload { levels }, Cut::Tail { level: level() }];
    if model.fleet == 1 {
        cuts.push(Cut::Ramp { level: level() });
    }
    let is_member = (0..model.places()).map(|place| place > 0 && random.random_bool(0.7));
    cuts.push(Cut::Capacity { is_member: is_member.collect() });
    cuts.extend(model.customers().array_combinations().map(Cut::SubsetRow).take(1));
    cuts
}

#[test]
fn every_schedule_has_listed_trips_and_meets_every_cut() {
    let limits = Limits::default();
    for mut random in cases(200) {
        let customers = random.random_range(1..=5);
        let instance = random_instance(&mut random, customers);
        let (model, trips, tick) = model_of(&instance, &mut random, &Budget::new(&limits));
        let cuts = random_cuts(&model, &mut random);
        each_schedule(&instance, |jobs, makespan| {
            let trip_of = |job: &&[usize]| {
                let customers = job.iter().copied().sorted().collect_vec();
                trips.iter().find(|trip| trip.customers == customers).expect("a trip is missing")
            };
            let used = jobs.iter().map(trip_of).collect_vec();
            let ticks = Int((makespan / tick + PROOF_TOLERANCE) as i64);
            for cut in &cuts {
                let activity: Int = used.iter().map(|trip| cut.coefficient(&model, trip)).sum();
                let left_side = cut.makespan_factor(&model) * ticks + activity;
                assert!(left_side >= cut.right_hand_side(&model), "on {:?}", instance.data);
            }
        });
    }
}

#[test]
fn no_sequencing_passes_the_optimum() {
    let limits = Limits::default();
    let budget = &Budget::new(&limits);
    for mut random in cases(300) {
        let customers = random.random_range(1..=5);
        let (instance, optimum) = with_optimum(random_instance(&mut random, customers));
        if optimum.is_infinite() {
            continue;
        }
        let (model, trips, tick) = model_of(&instance, &mut random, budget);
        let beyond = Int((optimum / tick + PROOF_TOLERANCE) as i64 + 1).min(model.horizon);
        for direction in [Direction::Forward, Direction::Backward] {
            for allowed in [None, Some(trips.iter().collect())] {
                let outcome = Sequencing::new(&model, direction, allowed).refute(beyond, budget);
                assert!(outcome.is_err(), "{beyond} passes {optimum} on {:?}", instance.data);
            }
        }
    }
}
