//! Each rule of the proof `trips`, with steps that hold and steps that are forged.

use haulproof_checker::{Limits, Rejection, Status, Verdict, verify};

/// Three customers, of which a job can take two. One customer takes 4 to make and 20 to drive, and
/// two take 8 and 22. The optimum is 46.
const THREE: &str = r#"{"problem": "ptspm", "rate": 1, "capacity": 10, "lifespan": 100,
    "vehicles": 1, "demands": [4, 4, 4],
    "travel": [[0, 10, 10, 10], [10, 0, 2, 2], [10, 2, 0, 2], [10, 2, 2, 0]]}"#;

fn changed(from: &str, to: &str) -> String {
    assert!(THREE.contains(from));
    THREE.replace(from, to)
}

/// Checks the steps after `proof trips`, which are separated by semicolons here.
fn check(instance: &str, steps: &str) -> Result<Verdict, Rejection> {
    let steps = steps.replace(';', "\n");
    let certificate = format!("haulproof-certificate 1\nsolution none\nproof trips\n{steps}\nend");
    verify(instance, certificate.as_bytes(), &Limits::default())
}

#[track_caller]
fn assert_proves(instance: &str, steps: &str, bound: &str) {
    assert_eq!(check(instance, steps).unwrap().lower_bound.as_deref(), Some(bound));
}

#[track_caller]
fn assert_rejects(instance: &str, steps: &str, cause: &str) {
    let rejection = check(instance, steps).unwrap_err().to_string();
    assert!(rejection.contains(cause), "{rejection}");
}

#[test]
fn each_family_of_cuts_gives_its_bound() {
    let tree = |steps: &str| format!("units 1 1; tree 99; {steps}; leaf");
    assert_proves(THREE, &tree("cut workload; duals 11 11 11  0 1"), "33");
    assert_proves(THREE, &tree("cut workload 4; cut capacity 1 2 3; duals 2 2 2  0 1 1 18"), "46");
    assert_proves(THREE, &tree("cut ramp 4; cut subset-row 1 2 3; duals 20 20 20  0 1 1 18"), "46");
    assert_proves(THREE, &tree("cut tail 20; duals 0 0 0  0 1"), "32");
    let two_vehicles = changed(r#""vehicles": 1"#, r#""vehicles": 2"#);
    assert_proves(&two_vehicles, &tree("cut workload 4 4; duals 11 11 11  0 1"), "23");
    assert_proves(&two_vehicles, &tree("cut tail 20; duals 0 0 0  0 1"), "32");
}

#[test]
fn a_cut_is_rejected_outside_its_conditions() {
    let tree = |cut: &str| format!("units 1 1; tree 99; cut {cut}; leaf");
    let three_vehicles = changed(r#""vehicles": 1"#, r#""vehicles": 3"#);
    assert_rejects(THREE, &tree("ramp 21"), "need not have a job that reaches 21");
    assert_rejects(THREE, &tree("tail 21"), "need not have a job that reaches 21");
    assert_rejects(&three_vehicles, &tree("ramp 4"), "single vehicle only");
    assert_rejects(THREE, &tree("workload 4 4"), "more levels than vehicles");
    assert_rejects(&three_vehicles, &tree("workload 4 4 4"), "more levels than jobs");
    assert_rejects(THREE, &tree("subset-row 1 1 2"), "increasing order");
    assert_rejects(THREE, &tree("subset-row 0 1 2"), "no customer 0");
    assert_rejects(THREE, &tree("capacity 1 4"), "no customer 4");
    assert_rejects(THREE, &tree("lead 1 2"), "family of cuts");
}

#[test]
fn bad_dual_values_weaken_the_bound_or_are_rejected() {
    let tree = |duals: &str| {
        format!("units 1 1; tree 99; cut workload 4; cut capacity 1 2 3; duals {duals}; leaf")
    };
    assert_proves(THREE, &tree("900 900 900  0 1 1 18"), "46");
    assert_proves(THREE, &tree("2 2 2  0 1 1 30"), "34");
    assert_proves(THREE, &tree("200 200 200  0 100 1 1800"), "46");
    assert_rejects(THREE, &tree("2 2 2  0 1 1 -1"), "must not be negative");
    assert_rejects(THREE, &tree("2 2 2  1 18"), "no cut on the makespan");
    assert_rejects(THREE, &tree("2 2 2  0 1 0 1"), "increasing order");
    assert_rejects(THREE, &tree("2 2 2  2 1"), "no cut 2");
    assert_rejects(THREE, &tree("2 2"), "expected an integer");
    assert_rejects(THREE, &tree("2 2 2  0 9223372036854775807"), "64 bits");
}

#[test]
fn a_trip_is_disallowed_only_if_it_reaches_the_goal() {
    // The first step has the bound 37, and gives a trip of one customer the reduced cost 9. Without
    // those trips, the second step would show that there is no partition.
    let steps = "cut workload 4; cut subset-row 1 2 3; duals 11 11 11  0 1; \
                 duals 111 111 111  0 1 1 200; leaf";
    assert_proves(THREE, &format!("units 1 1; tree 46; {steps}"), "46");
    assert_proves(THREE, &format!("units 1 1; tree 47; {steps}"), "37");
}

#[test]
fn a_tree_proves_the_least_bound_of_its_leaves() {
    let tree = |steps: &str| format!("units 1 1; tree 99; cut workload 4; {steps}");
    let together = "duals 11 11 20  0 1; leaf";
    let apart = "duals 20 20 2  0 1; leaf";
    assert_proves(THREE, &tree(&format!("branch 1 2; {together}; {apart}")), "46");
    assert_proves(THREE, &tree(&format!("branch 1 2; {apart}; {together}")), "19");
    assert_proves(THREE, &tree(&format!("branch 1 2; {together}; leaf")), "0");
    assert_proves(THREE, &tree("duals 11 11 11  0 1; branch 1 2; leaf; leaf"), "37");
    assert_rejects(THREE, &tree(&format!("branch 1 2; {together}")), "found `end`");
    assert_rejects(THREE, &tree("leaf; leaf"), "expected `end`");
}

#[test]
fn sequencing_reaches_the_optimum_and_no_more() {
    // The bound allows for the tolerance of the lifespan in each job that is put in a row.
    for (steps, bound) in [
        ("ending G", "45.999999"),
        ("tree G; sequence forward", "45.999998"),
        ("tree G; sequence backward", "45.999999"),
    ] {
        let with_goal = |goal| format!("units 1 1; {}", steps.replace('G', goal));
        assert_proves(THREE, &with_goal("46"), bound);
        assert_rejects(THREE, &with_goal("47"), "a schedule ends before the goal 47");
    }
    assert_proves(THREE, "units 1 1; ending 32", "32");
}

#[test]
fn sequencing_counts_the_idle_time_that_the_lifespan_forces() {
    // Each job takes 10 to make. The first drives for 40, so the third is made while the second
    // drives, and as much sooner as the second may wait.
    let instance = |lifespan: u32| {
        format!(
            r#"{{"problem": "ptspm", "rate": 1, "capacity": 10, "lifespan": {lifespan},
            "vehicles": 1, "demands": [10, 10, 10],
            "travel": [[0, 1, 1, 1], [1, 0, 50, 50], [1, 50, 0, 50], [39, 50, 50, 0]]}}"#
        )
    };
    for steps in ["ending 62", "tree 62; sequence forward", "tree 62; sequence backward"] {
        let steps = format!("units 1 1; {steps}");
        assert!(check(&instance(1), &steps).is_ok());
        assert_rejects(&instance(2), &steps, "a schedule ends before");
    }
}

#[test]
fn limits_are_kept_within_the_tolerance() {
    // A job that takes all three customers ends at 36.
    let with_capacity =
        |capacity| changed(r#""capacity": 10"#, &format!(r#""capacity": {capacity}"#));
    assert_rejects(&with_capacity("11.999999"), "units 1 1; ending 37", "a schedule ends before");
    assert!(check(&with_capacity("11.999998"), "units 1 1; ending 46").is_ok());
    let with_lifespan = |lifespan| changed("100", lifespan);
    assert_rejects(&with_lifespan("11.999998"), "units 1 1; ending 64", "a schedule ends before");
    assert!(check(&with_lifespan("11.999997"), "units 1 1; ending 64").is_ok());
}

#[test]
fn coarse_units_only_relax() {
    assert_proves(THREE, "units 3 1; ending 13", "38.999999");
    assert_rejects(THREE, "units 3 1; ending 14", "a schedule ends before");
    assert_rejects(THREE, "units 1 5; ending 37", "a schedule ends before");
    assert_proves(THREE, "units 1/300 2/3; ending 9600", "32");
    for unit in ["0", "1/0", "-1/-1", "0.5", ""] {
        assert_rejects(THREE, &format!("units 1 {unit}"), "expected a unit");
    }
}

#[test]
fn only_an_instance_without_a_partition_is_infeasible() {
    let steps = "units 1 1; ending 1000000";
    assert_rejects(THREE, steps, "a schedule ends before");
    assert_eq!(check(&changed("100", "9"), steps).unwrap().status, Status::Infeasible);
    // Customers 2 and 3 can be reached in time only by way of customer 1.
    let detours = changed("[0, 10, 10, 10]", "[0, 10, 200, 200]");
    assert_eq!(check(&detours, steps).unwrap().status, Status::Infeasible);
    let with_room = detours.replace(r#""capacity": 10"#, r#""capacity": 12"#);
    assert_rejects(&with_room, steps, "a schedule ends before");
}

#[test]
fn too_many_trips_end_at_the_memory_limit() {
    let instance = format!(
        r#"{{"problem": "ptspm", "rate": 1, "capacity": 1, "lifespan": 1, "vehicles": 1,
        "demands": {:?}, "travel": {:?}}}"#,
        [0; 40], [[0; 41]; 41]
    );
    let certificate =
        "haulproof-certificate 1\nsolution none\nproof trips\nunits 1 1\ntree 0\nleaf\nend";
    let mut limits = Limits::default();
    limits.memory = 1 << 20;
    let outcome = verify(&instance, certificate.as_bytes(), &limits);
    assert!(matches!(outcome, Err(Rejection::Limit { .. })), "{outcome:?}");
}
