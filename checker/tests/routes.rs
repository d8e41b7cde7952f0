//! Holds each rule of `proof routes` against forged steps.
//!
//! The checker computes each bound itself. So a forged number is seldom rejected: it must rather
//! fail to lift the bound above the optimum.

use haulproof_checker::{Limits, Rejection, Status, Verdict, verify};
use serde_json::{Value, json};

fn check(instance: &Value, decimals: &str, steps: &str) -> Result<Verdict, Rejection> {
    let certificate = format!(
        "haulproof-certificate 1\nsolution none\nproof routes\ndecimals {decimals}\n{steps}\nend"
    );
    verify(&instance.to_string(), certificate.as_bytes(), &Limits::default())
}

/// The bound of steps whose costs are whole numbers. That of an infeasible instance is `none`.
fn bound(instance: &Value, steps: &str) -> String {
    check(instance, "0 6", steps).unwrap().lower_bound.unwrap_or("none".to_owned())
}

fn assert_is_rejected(instance: &Value, steps: &str, words: &str) {
    match check(instance, "0 6", steps) {
        Err(Rejection::Step { cause, .. }) => assert!(cause.contains(words), "{cause}"),
        other => panic!("{steps} gives {other:?}"),
    }
}

/// Three visits, of which a vehicle takes two. A route costs 20 with one and 21 with two, so the
/// optimum is 41, and the LP without cuts has 31.5.
fn triangle() -> Value {
    json!({"problem": "vrp",
        "distance": [[0, 10, 10, 10], [10, 0, 1, 1], [10, 1, 0, 1], [10, 1, 1, 0]],
        "vehicle_types": [{"capacity": 2}],
        "visits": [{"place": 1, "delivery": 1}, {"place": 2, "delivery": 1},
            {"place": 3, "delivery": 1}]})
}

/// The triangle with some fields of its vehicle replaced.
fn with_vehicle(fields: Value) -> Value {
    let mut instance = triangle();
    instance["vehicle_types"][0] = fields;
    instance
}

#[test]
fn dual_values_that_are_too_high_are_paid_back() {
    assert_eq!(bound(&triangle(), "leaf 10 10 11\nresource 2"), "31");
    assert_eq!(bound(&triangle(), "leaf 12 12 12\nresource 2"), "27");
    // Without the load, one route takes all three visits for 22.
    assert_eq!(bound(&triangle(), "leaf 10 10 11\nresource 1"), "1");
}

#[test]
fn neighbours_forbid_cycles() {
    let mut instance = with_vehicle(json!({"count": 1}));
    instance["distance"][1][3] = json!(50);
    instance["distance"][3][1] = json!(50);
    // A walk that serves visit 0 twice collects 41 for 22.
    assert_eq!(bound(&instance, "leaf 20 1 1\nresource 1"), "3");
    assert_eq!(bound(&instance, "leaf 20 1 1\nresource 1\nneighbours 1 0"), "22");
    assert_is_rejected(&instance, "leaf 20 1 1\nneighbours 1 0 0", "a neighbour already");
}

#[test]
fn a_capacity_cut_has_the_side_that_its_loads_give() {
    let steps = "leaf 1 1 1\nresource 2\ncapacity 19 0 1 2";
    assert_eq!(bound(&triangle(), steps), "41");
    assert_eq!(bound(&with_vehicle(json!({"capacity": 3})), steps), "22");
    // The tolerance lets all three loads fit.
    assert_eq!(bound(&with_vehicle(json!({"capacity": 2.999999})), steps), "22");
    // A visit that may be left out does not count.
    let mut optional = triangle();
    optional["visits"][2]["prize"] = json!(0);
    assert_eq!(bound(&optional, steps), "21");
    assert_is_rejected(&triangle(), "leaf 1 1 1\ncapacity -19 0 1 2", "must not be negative");
    assert_is_rejected(&triangle(), "leaf 1 1 1\ncapacity 19 0 1 2 3", "no visit 3");
}

#[test]
fn a_subset_row_cut_counts_each_member_once() {
    let leaf = "leaf 20 20 20\nresource 2\nsubset 19";
    assert_eq!(bound(&triangle(), &format!("{leaf} 0 1 2 /")), "41");
    assert_eq!(bound(&triangle(), &format!("{leaf} 0 1 2 2 2 /")), "41");
    assert_eq!(bound(&triangle(), &format!("{leaf} 0 1 / 2")), "0");
    assert_is_rejected(&triangle(), "leaf 1 1 1\nsubset -1 0 1 2 /", "must not be negative");
    let many = "subset 1 0 1 2 /\n".repeat(129);
    assert_is_rejected(&triangle(), &format!("leaf 1 1 1\n{many}"), "over 128");
}

#[test]
fn a_route_forgets_a_cut_outside_its_memory() {
    // The one route makes the visits in their order, for 4.
    let instance = json!({"problem": "vrp",
        "distance": [[0, 1, null, null], [null, 0, 1, null], [null, null, 0, 1],
            [1, null, null, 0]],
        "vehicle_types": [{"count": 1}], "visits": [{"place": 1}, {"place": 2}, {"place": 3}]});
    assert_eq!(bound(&instance, "leaf 7 0 0\nsubset 3 0 2 / 1"), "4");
    assert_eq!(bound(&instance, "leaf 7 0 0\nsubset 3 0 2 /"), "1");
}

#[test]
fn a_branch_needs_both_of_its_sides() {
    let branch = "branch 1 * 3 *";
    let one_route = "leaf 100 100 100\nresource 2\nflow 179 0";
    let more_routes = "leaf 1 1 1\nresource 2\nflow 19 0";
    assert_eq!(bound(&triangle(), &format!("{branch}\n{one_route}\n{more_routes}")), "41");
    assert_eq!(bound(&triangle(), &format!("{branch}\n{more_routes}\n{one_route}")), "0");
    assert_is_rejected(&triangle(), &format!("{branch}\n{one_route}"), "expected `leaf`");
    assert_is_rejected(&triangle(), more_routes, "no branch at depth 0");
    assert_is_rejected(&triangle(), "leaf 0 0 0\nleaf 99 99 99", "expected `end`");
    assert_is_rejected(&triangle(), "branch 0 1 0 1", "no vehicle type 1");
}

#[test]
fn only_the_side_without_flow_loses_the_arcs() {
    let steps = "branch 0 * * 0\nleaf 99 0 0\nresource 2\nleaf 99 0 0\nresource 2";
    assert_eq!(bound(&triangle(), steps), "0");
    let steps = "branch 0 * * 0\nleaf 99 0 0\nresource 2\nleaf 10 10 11\nresource 2";
    assert_eq!(bound(&triangle(), steps), "31");
}

#[test]
fn a_bound_above_every_solution_proves_that_there_is_none() {
    let steps = "leaf 999 999 999\nresource 2";
    let too_few = with_vehicle(json!({"capacity": 2, "count": 1}));
    assert_eq!(check(&too_few, "0 6", steps).unwrap().status, Status::Infeasible);
    // With a reload, one vehicle does.
    let reloading = with_vehicle(json!({"capacity": 2, "count": 1, "reloads": 1}));
    assert_eq!(bound(&reloading, steps), "22");
}

#[test]
fn a_reload_can_be_the_cheapest_way_between_two_visits() {
    let instance = json!({"problem": "vrp", "distance": [[0, 1, 1], [1, 0, 50], [1, null, 0]],
        "vehicle_types": [{"count": 1, "reloads": 1}], "visits": [{"place": 1}, {"place": 2}]});
    assert_eq!(bound(&instance, "leaf 99 99\nresource 1"), "4");
}

#[test]
fn a_request_is_worth_no_more_than_its_omission() {
    let mut instance = with_vehicle(json!({"count": 0}));
    for visit in 0..3 {
        instance["visits"][visit]["prize"] = json!(2);
    }
    assert_eq!(bound(&instance, "leaf 99 99 99"), "6");
    // One visit of a group will do, and the prizes of the others are lost.
    instance["vehicle_types"][0] = json!({});
    instance["groups"] = json!([{"visits": [0, 1, 2]}]);
    assert_eq!(bound(&instance, "leaf 99\nresource 1"), "24");
}

#[test]
fn coarse_units_round_down() {
    let instance = json!({"problem": "vrp", "distance": [[0, 1.9], [1.9, 0]],
        "vehicle_types": [{"window": [0, 3.8]}], "visits": [{"place": 1}]});
    let bound = |decimals| check(&instance, decimals, "leaf 99\nresource 0").unwrap().lower_bound;
    assert_eq!(bound("0 0").as_deref(), Some("2"));
    assert_eq!(bound("1 1").as_deref(), Some("3.8"));
}

/// A prover that took the tolerance for none would call this instance infeasible.
#[test]
fn a_return_within_the_tolerance_is_not_too_late() {
    let returning_after = |time: f64| {
        json!({"problem": "vrp", "distance": [[0, 1], [1, 0]], "travel": [[0, 1], [time, 0]],
            "vehicle_types": [{"window": [0, 15]}], "visits": [{"place": 1, "window": [10, 12]}]})
    };
    assert_eq!(bound(&returning_after(5.000002), "leaf 99\nresource 0"), "2");
    assert_eq!(bound(&returning_after(5.001), "leaf 99\nresource 0"), "none");
}

#[test]
fn a_truck_waits_for_the_window_of_a_delivery() {
    let back_by = |closes: u32| {
        let ways = json!([[0, 1, 1], [1, 0, 1], [1, 1, 0]]);
        json!({"problem": "ftpdprs", "distance": ways,
            "truck_types": [{"count": 1, "fixed_cost": 5, "cost_per_distance": 1,
                "cost_per_time": 0, "start": 0, "end": 0, "window": [0, closes], "travel": ways}],
            "requests": [{"pickup": {"site": 1, "window": [0, 2], "service": 1},
                "delivery": {"site": 2, "window": [10, 10], "service": 1}}]})
    };
    assert_eq!(bound(&back_by(12), "leaf 99\nresource 0"), "8");
    assert_eq!(bound(&back_by(11), "leaf 99\nresource 0"), "none");
}

#[test]
fn endless_walks_and_huge_numbers_meet_a_limit() {
    for steps in ["leaf 9 9 9", "leaf 9000000000000000000 9000000000000000000 0"] {
        let outcome = check(&triangle(), "0 6", steps);
        assert!(matches!(outcome, Err(Rejection::Limit { .. })), "{outcome:?}");
    }
}

#[test]
fn a_limit_beyond_64_bits_is_no_limit() {
    let instance = with_vehicle(json!({"capacity": 1e20, "window": [0, 1e20]}));
    assert_eq!(bound(&instance, "leaf 1 1 1\nresource 2"), "3");
}
