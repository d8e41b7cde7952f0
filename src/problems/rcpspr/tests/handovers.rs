//! The models of `visits` against the optimum, where handovers and extra visits matter.

use rand::RngExt;
use serde_json::json;

use super::{one_exact_pass, random_instance, visits_alone, with_optimum};
use crate::base::random::Random;
use crate::input::json;
use crate::problems::rcpspr::Rcpspr;
use crate::problems::rcpspr::exact::labeling::rules::Rules;
use crate::search::testing::{cases, reach, reach_with};
use crate::search::{Options, Problem};

/// An instance with a free flow, in which most activities need over half of the resource.
fn with_large_demands(random: &mut Random, inner: usize, resource: u64) -> Rcpspr {
    let mut data = random_instance(random, inner, 1).data;
    data.flow = None;
    data.resource = resource;
    for activity in &mut data.activities[1..=inner] {
        let least = if random.random_bool(0.6) { resource.div_ceil(2) } else { 1 };
        activity.demand = random.random_range(least..=resource);
    }
    for capacity in &mut data.vehicles {
        *capacity = random.random_range(resource / 2..=resource);
    }
    Rcpspr::new(data).unwrap()
}

/// The bound without handovers and with them.
fn both_bounds(instance: &Rcpspr) -> [f64; 2] {
    [false, true].map(|handovers| {
        let mut options = Options::default();
        options.set("handovers", handovers);
        reach_with(instance, &options, visits_alone).unwrap().0
    })
}

/// Holds both bounds to each optimum, and returns how often the handovers raise the bound.
fn count_gains(solved: impl Iterator<Item = (Rcpspr, f64)>) -> usize {
    let mut gains = 0;
    for (instance, optimum) in solved {
        let [without, with] = both_bounds(&instance);
        assert!(
            without <= with && with <= optimum,
            "{without} and {with} on {}",
            instance.to_json()
        );
        gains += usize::from(without < with);
    }
    gains
}

#[test]
fn handovers_keep_the_enumerated_optimum() {
    let solved = cases(150).map(|mut random| with_optimum(with_large_demands(&mut random, 3, 3)));
    assert!(count_gains(solved) > 0);
}

#[test]
fn handovers_keep_the_optimum_of_larger_instances() {
    let solved = cases(60).map(|mut random| {
        let instance = with_large_demands(&mut random, 4, 4);
        let (_, optimum) = reach(&instance, one_exact_pass(Rules::ALL)).unwrap();
        (instance, optimum)
    });
    assert!(count_gains(solved) > 0);
}

/// The one vehicle brings two units to the first activity and takes them on to the second, which
/// needs a third. Each drive takes 5, and the third unit costs two more of them.
#[test]
fn a_larger_successor_needs_an_extra_delivery() {
    let activity = |demand: u32, successors: &[usize]| json!({"duration": 0, "demand": demand, "successors": successors});
    let activities = [activity(0, &[]), activity(2, &[2]), activity(3, &[]), activity(0, &[])];
    let data = json!({"problem": "rcpspr", "resource": 3, "vehicles": [3], "activities": activities,
        "travel": [[0, 5, 5, 0], [5, 0, 5, 5], [5, 5, 0, 5], [0, 5, 5, 0]]});
    let instance = Rcpspr::new(json::typed(&data).unwrap()).unwrap();
    assert_eq!(both_bounds(&instance), [15.0, 25.0]);
}
