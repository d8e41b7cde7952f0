//! Numbers, distances and limits, through `verify`.

use std::io::{BufReader, Read, repeat};
use std::time::Duration;

use haulproof_checker::budget::Budget;
use haulproof_checker::problems::Instance;
use haulproof_checker::proofs::clauses::relaxations::as_rtp;
use haulproof_checker::{Limits, Rejection, verify};

/// The value of the one round trip to a visit at `point`, under this rule of rounding.
fn round_trip(point: &str, rounding: &str, decimals: u32) -> String {
    let instance = format!(
        r#"{{"problem": "vrp", "vehicle_types": [{{}}], "visits": [{{"place": 1}}], "distance":
        {{"coordinates": [[654321.1, 0], {point}], "rounding": "{rounding}", "decimals": {decimals}}}}}"#
    );
    let route = r#"{"vehicle_type": 0, "departure": 0, "visits": [{"visit": 0, "start": 1e9}]}"#;
    let certificate =
        format!("haulproof-certificate 1\nsolution {{\"routes\": [{route}]}}\nproof none\nend");
    verify(&instance, certificate.as_bytes(), &Limits::default()).unwrap().objective.unwrap()
}

#[test]
fn a_distance_is_rounded_from_the_digits_as_written() {
    let half_away = "[654321.4, 0.4]";
    assert_eq!(["up", "down"].map(|rule| round_trip(half_away, rule, 2)), ["1", "1"]);
    assert_eq!(
        ["up", "down", "nearest"].map(|rule| round_trip(half_away, rule, 0)),
        ["2", "0", "2"]
    );
    assert_eq!(round_trip("[654321.4, 0.39999999999999999999]", "nearest", 0), "0");
    assert_eq!(round_trip("[654322.1, 1]", "none", 0), "2.828427124747");
}

const EVENT: &str = r#"{"problem": "rtp", "events": [{"modes": [{"cost": -2.5}]}]}"#;
const HEADING: &[u8] = b"haulproof-certificate 1\nsolution none\n";

#[test]
fn the_trivial_bound_counts_negative_costs() {
    let certificate = HEADING.chain(&b"proof none\nend"[..]);
    let verdict = verify(EVENT, certificate, &Limits::default()).unwrap();
    assert_eq!(verdict.lower_bound.as_deref(), Some("-2.5"));
}

#[test]
fn an_endless_certificate_ends_at_a_limit() {
    let cause = |byte: u8, change: fn(&mut Limits)| {
        let mut limits = Limits::default();
        change(&mut limits);
        match verify(EVENT, BufReader::new(HEADING.chain(repeat(byte))), &limits) {
            Err(Rejection::Limit { cause, .. }) => cause,
            other => panic!("{other:?}"),
        }
    };
    assert!(cause(b'x', |_| {}).contains("the line exceeds"));
    assert!(cause(b'\n', |limits| limits.size = 1000).contains("exceeds 1000 bytes"));
    assert!(cause(b'\n', |limits| limits.time = Some(Duration::ZERO)).contains("time limit"));
    assert!(cause(b'\n', |limits| limits.is_cancelled = &|| true).contains("interrupted"));
}

#[test]
fn an_overflow_is_never_a_verdict() {
    let instance = r#"{"problem": "rtp", "storage": [{"capacity": 5}], "events":
        [{"modes": [{"storage": [9e18]}]}, {"modes": [{"storage": [9e18]}]}]}"#;
    let at_once = r#"{"time": 0, "mode": 0}"#;
    let certificate = format!(
        "haulproof-certificate 1\nsolution {{\"events\": [{at_once}, {at_once}]}}\nproof none\nend"
    );
    let rejection = verify(instance, certificate.as_bytes(), &Limits::default()).unwrap_err();
    assert_eq!(rejection.to_string(), "line 2: a number exceeds 64 bits");
}

#[test]
fn an_unknown_field_or_a_wild_numeral_is_no_instance() {
    for (from, to) in [("cost", "price"), ("-2.5", "1e401"), ("-2.5", "\"1\""), ("rtp", "tsp")] {
        let rejection = verify(&EVENT.replace(from, to), HEADING, &Limits::default()).unwrap_err();
        assert!(matches!(rejection, Rejection::Instance(_)), "{to}: {rejection}");
    }
}

#[test]
fn a_schedule_gains_nothing_from_the_tolerance() {
    let value = |instance: &str, solution: &str| {
        let certificate = format!("haulproof-certificate 1\nsolution {solution}\nproof none\nend");
        verify(instance, certificate.as_bytes(), &Limits::default()).unwrap().objective.unwrap()
    };
    let job = r#"{"operations": [{"modes": [{"machine": 0, "duration": 1}]}]}"#;
    let shop = format!(
        r#"{{"problem": "shop", "machines": [{{}}], "jobs": [{job}, {job}], "makespan_weight": 1e6}}"#
    );
    let overlapping =
        r#"{"jobs": [[{"machine": 0, "start": 0}], [{"machine": 0, "start": 0.999999}]]}"#;
    assert_eq!(value(&shop, overlapping), "2000000");

    let plant = r#"{"problem": "ptspm", "rate": 1, "capacity": 1, "lifespan": 9, "vehicles": 1,
        "demands": [1], "travel": [[0, 2], [2, 0]]}"#;
    let early = r#"{"customers": [1], "vehicle": 0, "production_start": 0, "departure": 0.999999}"#;
    assert_eq!(value(plant, &format!(r#"{{"jobs": [{early}]}}"#)), "5");
}

#[test]
fn a_message_quotes_little_of_a_long_text() {
    let certificate =
        format!("haulproof-certificate 1\nsolution {{\"{}\": 1}}", "x".repeat(100_000));
    let rejection = verify(EVENT, certificate.as_bytes(), &Limits::default()).unwrap_err();
    assert!(rejection.to_string().len() < 1000);
}

#[test]
fn a_shop_may_list_vehicles_that_it_does_not_use() {
    let shop = r#"{"problem": "shop", "machines": [{}], "transport": {"travel": [[0, 1], [1, 0]]},
        "jobs": [{"operations": [{"modes": [{"machine": 0, "duration": 1}]}]}]}"#;
    let solution = r#"{"jobs": [[{"machine": 0, "start": 1}]], "routes": [[]]}"#;
    let certificate = format!("haulproof-certificate 1\nsolution {solution}\nproof none\nend");
    let verdict = verify(shop, certificate.as_bytes(), &Limits::default()).unwrap();
    assert_eq!(verdict.objective.as_deref(), Some("2"));
}

#[test]
fn jobs_may_wait_in_a_proof_if_the_tolerance_can_gain_a_tick() {
    // The job of this duration fits between two operations of the other, within the tolerance.
    let lags = |duration: &str| {
        let on = |machine: usize, time: &str| {
            format!(r#"{{"modes": [{{"machine": {machine}, "duration": {time}}}]}}"#)
        };
        let (long, short) = ([on(0, "1"), on(1, "1"), on(0, "1")].join(","), on(0, duration));
        let shop = format!(
            r#"{{"problem": "shop", "waiting": "none", "machines": [{{}}, {{}}],
            "jobs": [{{"operations": [{long}]}}, {{"operations": [{short}]}}]}}"#
        );
        let (instance, limits) = (Instance::read(&shop).unwrap(), Limits::default());
        let mut relaxation = None;
        let rtp = as_rtp(&instance, &mut relaxation, &Budget::new(&limits)).unwrap();
        rtp.lags.iter().filter(|lag| lag.to < lag.from).count()
    };
    assert_eq!([lags("1"), lags("1.000001")], [2, 0]);
}
