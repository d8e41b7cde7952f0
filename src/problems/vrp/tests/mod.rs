//! Holds every method and bound against naive enumeration.

mod arc_methods;
mod bounds;
mod certificate;
mod dominance;
mod floors;
mod heuristic;
mod large;
mod views;

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::RngExt;
use serde_json::Value;

use super::bounds::q_routes;
use super::data::Lag;
use super::exact::circuit::OneFleet;
use super::exact::lcg::{self, Goal, LcgParameters};
use super::exact::price::parameters::PriceParameters;
use super::exact::{dp, price};
use super::generate::VrpRecipe;
use super::heuristics::sisr;
use super::instance::Vrp;
use super::naive::{at_the_edge, random_instance, rich_instance, with_optimum};
use super::tuning::dp::Stage;
use crate::algorithms::circuit::{CircuitBudget, CircuitParameters};
use crate::base::random::Random;
use crate::input::json;
use crate::search::testing::units::{self, Change, map_fields};
use crate::search::testing::{
    self, ExpectedRefusals, assert_all_agree, assert_proves, cases, generator_seeds,
};
use crate::search::{ParameterSet, Problem, Search};

/// Random instances with any of the constraints, each with its optimum.
fn tiny(count: u64, visits: usize) -> impl Iterator<Item = (Vrp, f64)> {
    cases(count).map(move |mut random| with_optimum(random_instance(&mut random, visits, false)))
}

/// Random instances with only loads and windows, each with its optimum.
fn plain(count: u64) -> impl Iterator<Item = (Vrp, f64)> {
    cases(count).map(|mut random| with_optimum(random_instance(&mut random, 7, true)))
}

/// Random instances that draw the rich fields together with all others, each with its optimum.
fn rich(count: u64, visits: usize) -> impl Iterator<Item = (Vrp, f64)> {
    cases(count).map(move |mut random| with_optimum(rich_instance(&mut random, visits)))
}

impl ExpectedRefusals for Vrp {
    fn may_refuse(&self, routine: &str) -> bool {
        let types = &self.data.vehicle_types;
        let has_one_vehicle = matches!(&types[..], [only] if only.count == Some(1));
        let has_optional_stops = self.has_optional_visits() || self.has_reloads();
        let limits_distance = types.iter().any(|kind| kind.max_distance.is_some());
        match routine {
            "circuit" => types.len() > 1 || has_optional_stops,
            "dp" => {
                !has_one_vehicle
                    || has_optional_stops
                    || limits_distance
                    || self.is_coupled()
                    || self.limits_durations()
            }
            "single-trips" => !self.has_reloads() || price::refusal(self).is_some(),
            _ => false,
        }
    }
}

#[test]
fn differential() {
    assert_all_agree(tiny(40, 5), &["sisr"]);
}

#[test]
fn differential_with_rich_fields() {
    assert_all_agree(rich(60, 5), &["sisr"]);
}

/// Random instances whose feasibility turns on the tolerance, each with its optimum.
fn edges(count: u64, visits: usize) -> impl Iterator<Item = (Vrp, f64)> {
    cases(count).enumerate().filter_map(move |(number, mut random)| {
        let base = random_instance(&mut random, visits, number % 2 == 0);
        at_the_edge(&base, &mut random).map(with_optimum)
    })
}

/// Rich instances whose feasibility turns on the tolerance, each with its optimum.
fn rich_edges(count: u64, visits: usize) -> impl Iterator<Item = (Vrp, f64)> {
    cases(count).filter_map(move |mut random| {
        let base = rich_instance(&mut random, visits);
        at_the_edge(&base, &mut random).map(with_optimum)
    })
}

/// A MILP solver has tolerances of its own, so the MILP need only stay on the right sides.
#[test]
fn differential_at_the_edge_of_the_tolerance() {
    assert_all_agree(edges(60, 5), &["sisr", "milp"]);
}

#[test]
fn differential_at_the_edge_of_the_tolerance_with_rich_fields() {
    assert_all_agree(rich_edges(60, 5), &["sisr", "milp"]);
}

/// Without an incumbent, the listed routes alone must hold the optimum.
#[test]
fn labels_and_leaves_agree_at_the_edge_of_the_tolerance() {
    let parameters = PriceParameters { repairs: false, ..PriceParameters::defaults() };
    for (instance, optimum) in edges(300, 5) {
        assert_proves(&instance, optimum, "branch-and-price", |search| {
            price::from_routes(search, &[], &parameters, 1, &Default::default());
            Ok(())
        });
    }
}

/// No heuristic helps here, so a cut that removes a solution cannot hide behind the incumbent.
#[test]
fn each_rule_of_circuit_keeps_the_optimum() {
    let all = CircuitParameters::defaults;
    let variants = [
        all(),
        CircuitParameters { cuts: false, ..all() },
        CircuitParameters { fixing: false, ..all() },
    ];
    let mut symmetric = 0;
    for (instance, optimum) in tiny(150, 6).chain(plain(120)).chain(edges(60, 5)) {
        let Some(fleet) = OneFleet::of(&instance) else { continue };
        symmetric += usize::from(instance.is_symmetric());
        for parameters in &variants {
            assert_proves(&instance, optimum, &format!("circuit, {parameters:?}"), |search| {
                fleet.search(search, parameters, &CircuitBudget::unlimited());
                Ok(())
            });
        }
    }
    assert!(symmetric > 5);
}

/// These are too large to enumerate, but large enough for blossoms and for fractional subtours.
#[test]
fn circuit_agrees_with_branch_and_price() {
    for (number, seed) in generator_seeds(12).enumerate() {
        let capacity = [40, 60, 200][number % 3];
        let recipe = VrpRecipe { customers: 16, capacity, ..VrpRecipe::default() };
        let instance = recipe.draw(seed).unwrap();
        let (_, optimum) = testing::reach(&instance, price::solve).unwrap();
        let fleet = OneFleet::of(&instance).unwrap();
        assert_proves(&instance, optimum, "circuit", |search| {
            fleet.search(search, &CircuitParameters::defaults(), &CircuitBudget::unlimited());
            Ok(())
        });
    }
}

/// The fields that hold times.
const TIMES: [&str; 7] =
    ["travel", "window", "service", "release", "max_duration", "max_ride", "min"];

/// The instance in its JSON form, with all travel times stated apart from the distances.
fn with_stated_travel(instance: &Vrp) -> Value {
    let mut data = instance.data.clone();
    if data.travel.is_none() {
        for kind in data.vehicle_types.iter_mut().filter(|kind| kind.travel.is_none()) {
            kind.travel = kind.distance.clone();
        }
        data.travel = Some(data.distance.clone());
    }
    json::untyped(&data)
}

/// The instance after a change of its units, with its new optimum.
fn in_other_units(
    base: &Vrp,
    optimum: f64,
    change: Change,
    random: &mut Random,
) -> Option<(Vrp, f64)> {
    let mut data = with_stated_travel(base);
    let limits_distance = base.fleets.iter().any(|fleet| fleet.max_distance.is_finite());
    match change {
        Change::Times(factor) | Change::RoughTimes(factor) => {
            map_fields(&mut data, &TIMES, |time| time * factor)
        }
        // The tolerance would loosen a limit on tiny distances, so their price changes instead.
        Change::Costs(factor) if factor < 1.0 && limits_distance => {
            for (number, fleet) in base.fleets.iter().enumerate() {
                data["vehicle_types"][number]["cost_per_distance"] = fleet.cost_per_distance.into();
            }
            map_fields(&mut data, &["cost_per_distance", "fixed_cost", "prize"], |cost| {
                cost * factor
            })
        }
        Change::Costs(factor) => {
            map_fields(&mut data, &["distance", "max_distance", "fixed_cost", "prize"], |cost| {
                cost * factor
            })
        }
        Change::OpenWindows => units::open_windows(&mut data, random),
        Change::Shift => {
            map_fields(&mut data, &["window", "release"], |time| time + units::UNIX_TIME)
        }
    }
    if matches!(change, Change::RoughTimes(_)) {
        units::roughen(&mut data, &["travel"], random);
    }
    let instance = Vrp::new(json::typed(&data).unwrap()).unwrap();
    Some(match change {
        Change::Times(_) => (instance, optimum),
        Change::Costs(factor) => (instance, optimum * factor),
        _ => with_optimum(instance),
    })
}

#[test]
fn differential_over_units() {
    units::assert_units_do_not_matter(tiny(5, 4), &["sisr"], in_other_units);
}

#[test]
fn differential_over_units_with_rich_fields() {
    units::assert_units_do_not_matter(rich(8, 4), &["sisr"], in_other_units);
}

/// No heuristic helps here, so a rule that prunes too much cannot hide behind a good incumbent.
#[test]
fn each_rule_of_branch_and_price_keeps_the_optimum() {
    let all = || PriceParameters { repairs: false, ..PriceParameters::defaults() };
    let variants = [
        all(),
        PriceParameters { ng_size: 0, ..all() },
        PriceParameters { ng_size: 0, ng_most: 0, ..all() },
        PriceParameters { pairing_labels: 0, ..all() },
        PriceParameters { pairing_labels: 0, path_cuts: 0, cut_rows: 3, ..all() },
        PriceParameters { ng_size: 2, capacity_cuts: 0, ..all() },
        PriceParameters { subset_cuts: 0, strong_candidates: 0, ..all() },
        PriceParameters { enumeration: 0, ..all() },
        PriceParameters { fixing: false, smoothing: 0.0, ..all() },
        PriceParameters { dominance: false, ..all() },
        PriceParameters { bidirectional: false, ..all() },
    ];
    for (instance, optimum) in tiny(100, 6).chain(plain(60)).chain(rich(150, 5)) {
        for parameters in &variants {
            assert_proves(&instance, optimum, &format!("{parameters:?}"), |search| {
                price::from_routes(search, &[], parameters, 2, &Default::default());
                Ok(())
            });
        }
    }
}

/// One vehicle could make all visits within its limit, if its second trip did not have to wait at
/// the depot for the release of that trip's last visit.
#[test]
fn the_wait_for_a_release_counts_towards_the_duration() {
    let data = serde_json::json!({
        "problem": "vrp",
        "distance": [[0, 20, 20, 20], [20, 0, 39, 39], [20, 39, 0, 30], [20, 39, 30, 0]],
        "vehicle_types": [{"capacity": 2, "reloads": 1, "max_duration": 160, "fixed_cost": 30}],
        "visits": [
            {"place": 1, "delivery": 2, "window": [20, 20]},
            {"place": 2, "delivery": 1},
            {"place": 3, "delivery": 1, "release": 100},
        ],
    });
    let (instance, optimum) = with_optimum(Vrp::new(json::typed(&data).unwrap()).unwrap());
    assert_proves(&instance, optimum, "branch-and-price", price::solve);
}

/// The bound needs an incumbent, which is that of a heuristic run without any moves.
#[test]
fn the_bound_on_the_vehicles_keeps_the_optimum() {
    let bounded = AtomicUsize::new(0);
    for mut random in cases(150) {
        let mut data = rich_instance(&mut random, 5).data;
        for kind in &mut data.vehicle_types {
            kind.fixed_cost += 1_000.0;
        }
        let (instance, optimum) = with_optimum(Vrp::new(data).unwrap());
        for vehicle_bound in [false, true] {
            let parameters =
                PriceParameters { vehicle_bound, repairs: false, ..PriceParameters::defaults() };
            assert_proves(&instance, optimum, &format!("{parameters:?}"), |search| {
                sisr::repair(search, [].iter(), 0, 0);
                let is_suboptimal = search.upper().is_finite() && search.upper() > optimum;
                bounded.fetch_add(usize::from(is_suboptimal), Ordering::Relaxed);
                price::from_routes(search, &[], &parameters, 1, &Default::default());
                Ok(())
            });
        }
    }
    assert!(bounded.into_inner() > 20);
}

/// Labels have bits for 128 shipments, and the sets of an enumeration for 256 visits at first. The
/// windows here allow only one order, and the route through all visits saves each way home.
#[test]
fn branch_and_price_takes_hundreds_of_visits_and_shipments() {
    const VISITS: usize = 300;
    for shipments in [0, VISITS / 2] {
        let coordinates = (0..=VISITS).map(|place| [place, 0]).collect::<Vec<_>>();
        let visit = |place: usize| serde_json::json!({"place": place, "window": [place, place]});
        let shipment =
            |number: usize| serde_json::json!({"from": 2 * number, "to": 2 * number + 1});
        let data = serde_json::json!({
            "problem": "vrp",
            "distance": {"coordinates": coordinates, "rounding": "nearest"},
            "vehicle_types": [{}],
            "visits": (1..=VISITS).map(visit).collect::<Vec<_>>(),
            "shipments": (0..shipments).map(shipment).collect::<Vec<_>>(),
        });
        let instance = Vrp::new(json::typed(&data).unwrap()).unwrap();
        assert_proves(&instance, 2.0 * VISITS as f64, "branch-and-price", price::solve);
    }
}

#[test]
fn decimal_times_have_the_optimum_of_whole_ones() {
    for (base, optimum) in tiny(100, 5) {
        let mut data = with_stated_travel(&base);
        map_fields(&mut data, &TIMES, |time| time * 0.1);
        let instance = Vrp::new(json::typed(&data).unwrap()).unwrap();
        assert_proves(&instance, optimum, "branch-and-price", testing::routine("branch-and-price"));
    }
}

#[test]
fn one_vehicle_needs_no_incumbent() {
    let alone =
        plain(150).chain(tiny(150, 6)).filter(|(instance, _)| dp::refusal(instance).is_none());
    let proven = alone.inspect(|(instance, optimum)| {
        for neighbours in [0, 2, 7] {
            assert_proves(instance, *optimum, "dp", |search| {
                let stages =
                    [0, usize::MAX].map(|max_labels| Stage { neighbours, steps: 10, max_labels });
                dp::in_stages(search, &stages);
                Ok(())
            });
        }
    });
    assert!(proven.count() > 10);
}

/// The factors take the loads through whole weights, scaled ones, and ones that round to nothing.
#[test]
fn q_routes_hold_in_any_unit_of_load() {
    let mut tight = 0;
    for ((base, optimum), factor) in
        plain(90).chain(tiny(60, 5)).zip([1.0, 0.37, 1e3].into_iter().cycle())
    {
        let mut data = base.to_json();
        map_fields(&mut data, &["capacity", "delivery", "pickup", "load"], |load| load * factor);
        let instance = Vrp::new(json::typed(&data).unwrap()).unwrap();
        let (bound, _) = testing::reach(&instance, q_routes::bound).unwrap();
        assert!(bound <= optimum, "{bound} is above {optimum} on {data}");
        tight += usize::from(bound == optimum && optimum.is_finite());
    }
    assert!(tight > 10);
}

/// These are too large to enumerate, but large enough for cuts, ruling out arcs and listing routes
/// to matter.
#[test]
fn cuts_and_fixing_agree_with_plain_branching() {
    let all = || PriceParameters { repairs: false, ..PriceParameters::defaults() };
    let bare = PriceParameters {
        capacity_cuts: 0,
        subset_cuts: 0,
        fixing: false,
        bidirectional: false,
        ..all()
    };
    for (number, seed) in generator_seeds(24).enumerate() {
        let shipments = [0, 0, 3][number % 3];
        let recipe = VrpRecipe {
            customers: 13 - 2 * shipments,
            capacity: 25,
            window: [0, 300][number % 2],
            shipments,
            synchronised: u16::from(number % 4 == 3),
            ..VrpRecipe::default()
        };
        let instance = recipe.draw(seed).unwrap();
        let run = |parameters: PriceParameters| {
            move |search: &Search<Vrp>| {
                price::from_routes(search, &[], &parameters, 1, &Default::default());
                Ok(())
            }
        };
        let (_, optimum) = testing::reach(&instance, run(bare.clone())).unwrap();
        for parameters in
            [all(), PriceParameters { enumeration: 0, ..all() }, PriceParameters::defaults()]
        {
            assert_proves(&instance, optimum, &format!("{parameters:?}"), run(parameters.clone()));
        }
    }
}

#[test]
fn conflicts_are_infeasible_and_irreducible() {
    assert!(crate::search::testing::assert_conflicts_hold(tiny(80, 4)) > 3);
}

/// Adds lags that may contradict each other, and services that may not fit on their dock.
fn crowded(instance: &Vrp, random: &mut Random) -> Vrp {
    let mut data = instance.data.clone();
    for _ in 0..random.random_range(0..8) {
        let [from, to] = [(); 2].map(|()| random.random_range(0..data.visits.len()));
        data.lags.push(Lag::new(from, to, random.random_range(-14..=2).into()));
    }
    for visit in &mut data.visits {
        if random.random_bool(0.7) {
            visit.resource = Some(0);
            visit.service = random.random_range(4..=12).into();
        }
    }
    Vrp::new(data).unwrap()
}

#[test]
fn an_infeasibility_leaves_no_solution_and_propagation_loses_none() {
    let mut reasons = Vec::new();
    for mut random in cases(300) {
        let base = random_instance(&mut random, 4, false);
        let (instance, optimum) = with_optimum(crowded(&base, &mut random));
        assert_proves(&instance, optimum, "branch-and-price", price::solve);
        reasons.extend(instance.infeasibility());
    }
    for words in ["no time", "contradict", "too little time", "overlap"] {
        assert!(reasons.iter().any(|reason| reason.contains(words)), "{words}");
    }
}

#[test]
fn clause_learning_decides_feasibility_and_proves_the_optimum_without_an_incumbent() {
    let crowded_cases = cases(100).map(|mut random| {
        let base = random_instance(&mut random, 4, false);
        with_optimum(crowded(&base, &mut random))
    });
    assert_lcg_decides(tiny(200, 5).chain(edges(100, 5)).chain(crowded_cases));
}

/// Holds both goals of `lcg` against the cases, some of which only its search can refute.
fn assert_lcg_decides(cases: impl Iterator<Item = (Vrp, f64)>) {
    let mut refuted = 0;
    for (instance, optimum) in cases {
        let (bound, objective) = testing::reach(&instance, |search| {
            lcg::learn(search, &LcgParameters::defaults(), Goal::Feasibility, u64::MAX);
            Ok(())
        })
        .unwrap();
        let answers = [bound == f64::INFINITY, objective == f64::INFINITY];
        assert_eq!(answers, [optimum.is_infinite(); 2], "{}", instance.to_json());
        for relaxation in [false, true] {
            assert_proves(&instance, optimum, "lcg", |search| {
                lcg::learn(search, &LcgParameters { relaxation }, Goal::Optimality, u64::MAX);
                Ok(())
            });
        }
        refuted += usize::from(optimum.is_infinite() && instance.infeasibility().is_none());
    }
    assert!(refuted > 5);
}

#[test]
fn a_timetable_gives_a_large_instance_with_docks_and_pairs_a_solution_at_once() {
    let recipe = VrpRecipe {
        customers: 400,
        synchronised: 80,
        docks: 70,
        shipments: 10,
        ..VrpRecipe::default()
    };
    let seed = testing::generator().random();
    for window in [0, 100] {
        let instance = VrpRecipe { window, ..recipe.clone() }.draw(seed).unwrap();
        let (_, objective) = testing::reach(&instance, sisr::solve).unwrap();
        assert!(objective.is_finite(), "{window}");
    }
}

#[test]
fn a_way_that_costs_too_much_is_refused_by_name() {
    let data = serde_json::json!({
        "problem": "vrp",
        "distance": [[0, 1e9], [1, 0]],
        "vehicle_types": [{"cost_per_distance": 1e4}],
        "visits": [{"place": 1}],
    });
    let error = Vrp::new(json::typed(&data).unwrap()).unwrap_err();
    assert!(error.to_string().contains("vehicle_types[0].cost_per_distance"), "{error}");
}
