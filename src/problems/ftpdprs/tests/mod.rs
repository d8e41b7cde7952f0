//! Every method and bound against naive enumeration.

mod certificate;
mod floors;
pub(super) mod tree;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::json;

use super::exact::price;
use super::exact::price::parameters::PriceParameters;
use super::generate_timber::TimberRecipe;
use super::instance::Ftpdprs;
use super::solution::{Schedule, TimedRoute, Visit};
use crate::base::error::Result;
use crate::base::hash::Set;
use crate::base::random::Random;
use crate::input::json;
use crate::search::testing::edge;
use crate::search::testing::units::{self, Change, map_fields};
use crate::search::testing::{
    ExpectedRefusals, assert_all_agree, assert_brackets, assert_proves, cases, generator_seeds,
    reach, rough_matrix, routine,
};
use crate::search::{FEASIBILITY_TOLERANCE, ParameterSet, Problem, Search};

/// An instance of `count` requests with two truck types. It may have identical requests, loaders at
/// both ends, tight windows, services of no time, and times that break the triangle inequality.
pub(super) fn random_instance(random: &mut Random, count: usize) -> Ftpdprs {
    let day = 12 * count as i32 + 10;
    let longest = *[1, 6, 12].choose(random).unwrap();
    let truck = |random: &mut Random| {
        json!({
            "count": random.random_range(1..=2), "fixed_cost": random.random_range(0..30),
            "cost_per_distance": 0.5, "cost_per_time": random.random_range(0..3),
            "start": random.random_range(0..4), "end": random.random_range(0..4),
            "window": [random.random_range(0..4), day], "travel": rough_matrix(random, 4, longest),
            "distance": random.random_bool(0.3).then(|| rough_matrix(random, 4, 9)),
        })
    };
    let stop = |random: &mut Random| {
        let opens = random.random_range(0..day * 2 / 3);
        let window = if random.random_bool(0.3) {
            [opens, opens + random.random_range(0..12)]
        } else {
            [0, day]
        };
        json!({"site": random.random_range(0..4), "window": window,
            "service": ([0.0, 2.5, 5.0, 8.0].choose(random)),
            "resource": ([None, Some(7), Some(7), Some(9)].choose(random))})
    };
    let mut requests: Vec<serde_json::Value> = Vec::new();
    for _ in 0..count {
        let types = [None, None, Some(vec![0]), Some(vec![1])].choose(random).cloned();
        let twin = requests.last().filter(|_| random.random_bool(0.35)).cloned();
        requests.push(twin.unwrap_or_else(
            || json!({"pickup": stop(random), "delivery": stop(random), "truck_types": types}),
        ));
    }
    let data = json!({"problem": "ftpdprs", "name": "random",
        "distance": rough_matrix(random, 4, 9),
        "requests": requests, "truck_types": [truck(random), truck(random)],
        "paid_service": (["pickup", "both"].choose(random))});
    Ftpdprs::new(json::typed(&data).unwrap()).unwrap()
}

/// One truck in the enumeration.
#[derive(Clone)]
struct TruckState {
    truck_type: usize,
    visits: Vec<Visit>,
    /// Whether the last visit's delivery is still to come.
    is_loaded: bool,
}

impl TruckState {
    /// The earliest time at which the truck can be at a site.
    fn arrival(&self, instance: &Ftpdprs, site: usize) -> f64 {
        let truck = &instance.data.truck_types[self.truck_type];
        let travel = &instance.trucks[self.truck_type].travel;
        let Some(last) = self.visits.last() else {
            return truck.window[0] + travel[(truck.start, site)];
        };
        let request = &instance.data.requests[last.request];
        let (stop, start) = if self.is_loaded {
            (request.pickup, last.pickup)
        } else {
            (request.delivery, last.delivery)
        };
        start + stop.service + travel[(stop.site, site)]
    }
}

/// Tries every next service on every truck, as early as the truck and the loader allow if each
/// constraint may be missed by `tolerance`. `left` has the requests that are not yet picked up.
fn enumerate(
    instance: &Ftpdprs,
    tolerance: f64,
    trucks: &mut [TruckState],
    left: &[usize],
    loader_free: [f64; 10],
    visit: &mut dyn FnMut(Schedule),
) {
    if left.is_empty() && trucks.iter().all(|truck| !truck.is_loaded) {
        let route = |truck: &TruckState| TimedRoute {
            truck_type: truck.truck_type,
            visits: truck.visits.clone(),
        };
        let routes = trucks.iter().map(route).collect();
        visit(Schedule { routes });
    }
    for number in 0..trucks.len() {
        let before = trucks[number].clone();
        // Of the unused trucks of one type, only the first need be tried.
        let is_spare =
            |other: &TruckState| other.truck_type == before.truck_type && other.visits.is_empty();
        if before.visits.is_empty() && trucks[..number].iter().any(is_spare) {
            continue;
        }
        let choices = match before.visits.last() {
            Some(last) if before.is_loaded => std::slice::from_ref(&last.request),
            _ => left,
        };
        for &request in choices {
            let data = &instance.data.requests[request];
            let stop = if before.is_loaded { data.delivery } else { data.pickup };
            let loader_ready = stop.resource.map_or(0.0, |loader| loader_free[loader as usize]);
            let arrival = before.arrival(instance, stop.site);
            let begin = arrival.max(stop.window[0]).max(loader_ready) - tolerance;
            if begin > stop.window[1] + tolerance || !data.allows(before.truck_type) {
                continue;
            }
            let mut loader_free = loader_free;
            if let Some(loader) = stop.resource {
                loader_free[loader as usize] = begin + stop.service;
            }
            let truck = &mut trucks[number];
            if before.is_loaded {
                truck.visits.last_mut().unwrap().delivery = begin;
            } else {
                truck.visits.push(Visit { request, pickup: begin, delivery: 0.0 });
            }
            truck.is_loaded = !before.is_loaded;
            let left = left.iter().copied().filter(|&other| other != request).collect_vec();
            enumerate(instance, tolerance, trucks, &left, loader_free, visit);
            trucks[number] = before.clone();
        }
    }
}

/// The cost of a schedule whose services are in time, or infinity if some truck is home late. The
/// checker has the last word on all that it could accept.
fn cost_within(instance: &Ftpdprs, schedule: &Schedule, tolerance: f64) -> f64 {
    for route in &schedule.routes {
        let Some(last) = route.visits.last() else { continue };
        let truck = &instance.data.truck_types[route.truck_type];
        let stop = instance.data.requests[last.request].delivery;
        let way_home = instance.trucks[route.truck_type].travel[(stop.site, truck.end)];
        if last.delivery + stop.service + way_home > truck.window[1] + tolerance {
            return f64::INFINITY;
        }
    }
    if tolerance <= FEASIBILITY_TOLERANCE {
        return instance.check(schedule).objective.unwrap_or(f64::INFINITY);
    }
    schedule.untimed(instance).iter().map(|route| instance.route_cost(route)).sum()
}

/// `branch-and-price` with no heuristic to hide a lost optimum.
fn bare_tree(search: &Search<Ftpdprs>) -> Result<()> {
    // Smoothing is off by default, so this is where it is held against the optimum.
    tree_with(PriceParameters { smoothing: 0.7, ..PriceParameters::defaults() })(search)
}

/// The tree alone, on two threads and without first columns.
fn tree_with(parameters: PriceParameters) -> impl Fn(&Search<Ftpdprs>) -> Result<()> {
    move |search| {
        price::from_routes(search, &[], &parameters, 2);
        Ok(())
    }
}

/// Asserts that the tree proves the optimum with loader cuts from the root on, both with and
/// without conflict cuts and completion bounds, and then with none of the three and no
/// pruning rule in the leaves, no warm starts and no dense simplex method.
fn assert_each_rule_keeps(instance: &Ftpdprs, optimum: f64) {
    let eager = PriceParameters {
        loader_patience: 0,
        loader_rounds: 6,
        support_search: false,
        ..PriceParameters::defaults()
    };
    let alone = PriceParameters { conflicts: false, completions: false, ..eager.clone() };
    let none = PriceParameters {
        loader_rounds: 0,
        leaf_rules: false,
        warm_starts: false,
        dense_simplex: false,
        ..alone.clone()
    };
    for parameters in [eager, alone, none] {
        assert_proves(instance, optimum, &format!("{parameters:?}"), tree_with(parameters.clone()));
    }
}

/// Instances of up to four requests, each with its optimum.
fn tiny(count: u64) -> impl Iterator<Item = (Ftpdprs, f64)> {
    cases(count).map(|mut random| {
        let count = random.random_range(0..=6).min(4);
        with_optimum(random_instance(&mut random, count))
    })
}

fn with_optimum(instance: Ftpdprs) -> (Ftpdprs, f64) {
    let optimum = optimum_within(&instance, 0.0);
    (instance, optimum)
}

/// The optimum by enumeration, if each constraint may be missed by `tolerance`.
fn optimum_within(instance: &Ftpdprs, tolerance: f64) -> f64 {
    let mut optimum = f64::INFINITY;
    for_each_schedule(instance, tolerance, |schedule| {
        optimum = optimum.min(cost_within(instance, &schedule, tolerance));
    });
    optimum
}

/// The earliest schedule of all routes and orders on the loaders that are feasible.
pub(super) fn feasible_schedules(instance: &Ftpdprs) -> Vec<Schedule> {
    let mut schedules = Vec::new();
    let mut seen = Set::default();
    for_each_schedule(instance, 0.0, |schedule| {
        let bits =
            |visit: &Visit| (visit.request, visit.pickup.to_bits(), visit.delivery.to_bits());
        let routes =
            schedule.routes.iter().map(|route| route.visits.iter().map(bits).collect_vec());
        if seen.insert(routes.collect_vec()) && cost_within(instance, &schedule, 0.0).is_finite() {
            schedules.push(schedule);
        }
    });
    schedules
}

/// Visits each earliest schedule whose services are in time, some of them more than once.
fn for_each_schedule(instance: &Ftpdprs, tolerance: f64, mut visit: impl FnMut(Schedule)) {
    let mut trucks = Vec::new();
    for (truck_type, truck) in instance.data.truck_types.iter().enumerate() {
        let unused = TruckState { truck_type, visits: Vec::new(), is_loaded: false };
        trucks.extend(vec![unused; truck.count]);
    }
    enumerate(
        instance,
        tolerance,
        &mut trucks,
        &(0..instance.group_of.len()).collect_vec(),
        [0.0; 10],
        &mut visit,
    );
}

impl ExpectedRefusals for Ftpdprs {}

#[test]
fn differential_on_every_back_end() {
    assert_all_agree(tiny(40), &["alns"]);
}

#[test]
fn exact_methods_equal_enumeration_and_the_rest_bracket_it() {
    for (instance, optimum) in tiny(200) {
        assert_proves(&instance, optimum, "the bare tree", bare_tree);
        assert_each_rule_keeps(&instance, optimum);
        for method in ["auto", "branch-and-price", "milp", "milp-strong"] {
            assert_proves(&instance, optimum, method, routine(method));
        }
        for name in ["loads", "assignment", "route-lp", "lp", "alns"] {
            assert_brackets(&instance, optimum, name, routine(name));
        }
    }
}

/// At this size the tree cuts and branches in earnest.
#[test]
fn the_tree_agrees_with_the_strong_milp() {
    for mut random in cases(30) {
        let instance = random_instance(&mut random, 6);
        let (optimum, _) = reach(&instance, routine("milp-strong")).unwrap();
        assert_proves(&instance, optimum, "the bare tree", bare_tree);
        assert_each_rule_keeps(&instance, optimum);
    }
}

#[test]
fn differential_over_units() {
    units::assert_units_do_not_matter(tiny(5), &["alns"], |base, mut optimum, change, random| {
        let mut data = base.to_json();
        match change {
            Change::Times(factor) | Change::RoughTimes(factor) => {
                map_fields(&mut data, &["travel", "window", "service"], |time| time * factor);
                map_fields(&mut data, &["cost_per_time"], |cost| cost / factor);
            }
            Change::Costs(factor) => {
                map_fields(
                    &mut data,
                    &["fixed_cost", "cost_per_distance", "cost_per_time"],
                    |cost| cost * factor,
                );
                optimum *= factor;
            }
            Change::OpenWindows => units::open_windows(&mut data, random),
            Change::Shift => map_fields(&mut data, &["window"], |time| time + units::UNIX_TIME),
        }
        if matches!(change, Change::RoughTimes(_)) {
            units::roughen(&mut data, &["travel"], random);
        }
        let instance = Ftpdprs::new(json::typed(&data).unwrap()).unwrap();
        let is_other = matches!(change, Change::RoughTimes(_) | Change::OpenWindows);
        Some(if is_other { with_optimum(instance) } else { (instance, optimum) })
    });
}

/// A window of a stop or of a truck closes just before an optimal solution needs it.
#[test]
fn differential_at_the_edge_of_the_tolerance() {
    let at_the_edge = cases(200).filter_map(|mut random| {
        let count = random.random_range(1..=3);
        let mut data = random_instance(&mut random, count).data;
        // The enumeration puts a loader's services in a row, which the checker does not ask of
        // those that take no time.
        for request in &mut data.requests {
            for stop in [&mut request.pickup, &mut request.delivery] {
                stop.resource = stop.resource.filter(|_| stop.service > 0.0);
            }
        }
        let base = Ftpdprs::new(data.clone()).unwrap();
        let routes = edge::optimal_solution(&base)?.routes;
        let route = routes.choose(&mut random)?;
        let visit = route.visits.choose(&mut random)?;
        let miss = edge::MISSES.choose(&mut random)?;
        match random.random_range(0..3) {
            0 => data.requests[visit.request].pickup.window[1] = visit.pickup - miss,
            1 => data.requests[visit.request].delivery.window[1] = visit.delivery - miss,
            _ => {
                let last = route.visits.last()?;
                let stop = data.requests[last.request].delivery;
                let truck = &mut data.truck_types[route.truck_type];
                let way_home = base.trucks[route.truck_type].travel[(stop.site, truck.end)];
                truck.window[1] = last.delivery + stop.service + way_home - miss;
            }
        }
        Ftpdprs::new(data).ok()
    });
    edge::assert_tolerance_holds(at_the_edge, &["alns"], optimum_within);
}

/// Three trucks can each bring one load of 10 minutes to a mill 20 minutes from home.
fn mill(shift: u32) -> Ftpdprs {
    let request = |window: u32| {
        json!({"pickup": {"site": 0, "window": [0, window], "service": 0},
            "delivery": {"site": 1, "window": [0, 1000], "service": 10, "resource": 4}})
    };
    let travel = json!([[0, 20], [20, 0]]);
    let truck = json!({"count": 3, "fixed_cost": 0, "cost_per_distance": 1, "cost_per_time": 0,
        "start": 0, "end": 0, "window": [0, shift], "travel": travel});
    let data = json!({"problem": "ftpdprs", "name": "mill", "distance": travel,
        "truck_types": [truck], "requests": ([100, 101, 102].map(request))});
    Ftpdprs::new(json::typed(&data).unwrap()).unwrap()
}

#[test]
fn a_loader_has_only_the_time_in_which_trucks_can_be_there() {
    let reason = mill(69).plain_infeasibility();
    assert_eq!(reason.as_deref(), Some("resource 4 has 30 of service to do between 20 and 49"));
    assert_eq!(mill(70).plain_infeasibility(), None);
    assert_proves(&mill(70), 120.0, "the bare tree", bare_tree);
}

/// Busy loaders and short shifts, so that the loader cuts and the conflict cuts decide.
#[test]
fn the_rules_agree_on_timber() {
    for seed in generator_seeds(25) {
        let recipe = TimberRecipe {
            requests: 5,
            trucks: 3,
            mills: 1,
            shift: 330.0,
            occupancy: 3.0,
            ..Default::default()
        };
        let instance = recipe.draw(seed).unwrap();
        let (optimum, _) = reach(&instance, routine("milp-strong")).unwrap();
        assert_each_rule_keeps(&instance, optimum);
    }
}

#[test]
fn conflicts_are_infeasible_and_irreducible() {
    assert!(crate::search::testing::assert_conflicts_hold(tiny(80)) > 3);
}
