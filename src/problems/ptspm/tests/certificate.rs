//! Certificates, and forgeries of them, against naive enumeration.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{random_instance, tiny, with_optimum};
use crate::problems::ptspm::exact::dp;
use crate::problems::ptspm::instance::Ptspm;
use crate::search::testing::certificates::assert_certificates_are_sound;
use crate::search::testing::{cases, edge, reach};
use crate::search::{Limit, Options, PROOF_TOLERANCE, Stop, certify};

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
