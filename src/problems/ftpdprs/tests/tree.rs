//! The tree's rules on congested loaders, against enumeration and with no first incumbent.

use std::f64::consts::FRAC_1_PI;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::json;

use super::with_optimum;
use crate::base::random::Random;
use crate::input::json;
use crate::problems::ftpdprs::Ftpdprs;
use crate::problems::ftpdprs::exact::price;
use crate::problems::ftpdprs::exact::price::parameters::PriceParameters;
use crate::search::testing::{assert_proves, cases, rough_matrix};
use crate::search::{ParameterSet, Search};

/// Four requests, often identical, whose services keep two loaders busy for most of a short day.
/// In some instances the times are not whole, and in some they have no common step.
pub(in crate::problems::ftpdprs) fn congested(random: &mut Random) -> Ftpdprs {
    let day = random.random_range(28..48);
    let fraction = *[0.0, 0.0, 0.3, FRAC_1_PI].choose(random).unwrap();
    let truck = |random: &mut Random| {
        json!({"count": 2, "fixed_cost": random.random_range(0..30), "cost_per_distance": 1,
            "cost_per_time": 0, "start": 0, "end": 0,
            "window": [0, day - random.random_range(0..8)], "travel": rough_matrix(random, 3, 5)})
    };
    let stop = |random: &mut Random| {
        json!({"site": random.random_range(0..3), "window": [random.random_range(0..6), day],
            "service": f64::from(random.random_range(3..7)) + fraction,
            "resource": random.random_range(0..2)})
    };
    let mut requests: Vec<serde_json::Value> = Vec::new();
    for _ in 0..4 {
        let twin = requests.last().filter(|_| random.random_bool(0.5)).cloned();
        requests.push(
            twin.unwrap_or_else(|| json!({"pickup": stop(random), "delivery": stop(random)})),
        );
    }
    let data = json!({"problem": "ftpdprs", "distance": rough_matrix(random, 3, 9),
        "requests": requests, "truck_types": [truck(random), truck(random)]});
    Ftpdprs::new(json::typed(&data).unwrap()).unwrap()
}

/// Asserts that the tree alone proves each optimum. Returns the total of one of its statistics.
fn total_while_proving(parameters: &PriceParameters, statistic: &str) -> u64 {
    let total = AtomicU64::new(0);
    for mut random in cases(150) {
        let (instance, optimum) = with_optimum(congested(&mut random));
        assert_proves(&instance, optimum, statistic, |search: &Search<Ftpdprs>| {
            price::from_routes(search, &[], parameters, 1);
            total.fetch_add(search.stats().get(statistic).copied().unwrap_or(0), Relaxed);
            Ok(())
        });
    }
    total.into_inner()
}

#[test]
fn branches_on_windows_keep_the_optimum() {
    // With the least budget, the first attempt decides no leaf.
    let parameters =
        PriceParameters { leaf_nodes: 1, conflicts: false, ..PriceParameters::defaults() };
    assert!(total_while_proving(&parameters, "window_branches") > 0);
    let without = PriceParameters { windows: false, ..parameters };
    assert_eq!(total_while_proving(&without, "window_branches"), 0);
}

#[test]
fn conflicts_with_identical_requests_keep_the_optimum() {
    // Without loader cuts, the conflicts alone must refute the flows.
    let parameters = PriceParameters { loader_rounds: 0, ..PriceParameters::defaults() };
    assert!(total_while_proving(&parameters, "conflict_branches") > 0);
    let without = PriceParameters { conflicts: false, leaf_rules: false, ..parameters };
    assert_eq!(total_while_proving(&without, "conflicts"), 0);
}

#[test]
fn loader_cuts_keep_the_optimum_with_and_without_intervals() {
    for loader_intervals in [true, false] {
        let parameters = PriceParameters {
            loader_intervals,
            loader_rounds: 10,
            root_rounds: 0,
            conflicts: false,
            ..PriceParameters::defaults()
        };
        assert!(total_while_proving(&parameters, "cuts") > 0);
    }
}
