//! Certificates against naive enumeration.

use haulproof_checker::Status;
use serde_json::json;

use super::enumeration::tiny;
use super::instances::{FAMILIES, random_instance, random_long_horizon};
use super::{is_optimum, with_tests};
use crate::base::error::Error;
use crate::problems::rtp::exact::bnb;
use crate::problems::rtp::{DrcpProof, Rtp};
use crate::search::testing::cases;
use crate::search::testing::certificates::assert_certificates_are_sound;
use crate::search::{ConsistencyTest, Limit, Options, Problem, certify};

fn assert_all_are_certified(solved: impl Iterator<Item = (Rtp, f64)>) {
    let solved: Vec<_> = solved.collect();
    let count = solved.len();
    assert_eq!(assert_certificates_are_sound(solved), count);
}

/// The instance with the optimum that the search tree finds, which shares no code with the engine.
fn solved_by_the_tree(instance: Rtp) -> (Rtp, f64) {
    let (_, optimum) = with_tests(&instance, &[ConsistencyTest::Lags], bnb::solve);
    (instance, optimum)
}

#[test]
fn every_tiny_instance_is_certified_and_no_forgery_proves_more() {
    assert_all_are_certified(tiny(150));
}

#[test]
fn instances_that_need_lemmas_are_certified_on_short_and_long_horizons() {
    let drawn = cases(40).zip(FAMILIES.into_iter().cycle()).flat_map(|(mut random, family)| {
        [random_instance(&mut random, family, 7), random_long_horizon(&mut random, family)]
    });
    assert_all_are_certified(drawn.map(solved_by_the_tree));
}

#[test]
fn two_threads_share_their_lemmas_in_one_valid_proof() {
    let options = Options { threads: 2, ..Options::default() };
    for (mut random, family) in cases(10).zip(FAMILIES.into_iter().cycle()) {
        let (instance, optimum) = solved_by_the_tree(random_instance(&mut random, family, 8));
        // Without a first solution the prover must also find the optimum, and offer it.
        let found =
            certify(&instance, None, f64::NEG_INFINITY, &options, &Limit::default()).unwrap();
        assert_eq!(found.contradiction, None, "on {}", instance.to_json());
        let (_, verdict) = found.accepted.unwrap();
        let value = verdict.objective.map_or(f64::INFINITY, |value| value.parse().unwrap());
        assert!(matches!(verdict.status, Status::Optimal | Status::Infeasible));
        assert!(is_optimum(value, optimum), "{value} on {}", instance.to_json());
    }
}

#[test]
fn a_certificate_of_a_project_becomes_drcp() {
    let event = json!({"modes": [{"renewable": [1], "duration": 4}]});
    let instance =
        json!({"problem": "rtp", "renewable": [{"capacity": 2}], "events": vec![event; 3]});
    let translate = |steps: &str| {
        let certificate =
            format!("haulproof-certificate 1\nsolution none\nproof clauses\n{steps}\nend");
        DrcpProof::translate(&instance.to_string(), &certificate)
    };
    let proof = translate("below 4\nroot 0 2 4 window 0 3 4").unwrap();
    assert!(proof.flatzinc.contains("pumpkin_cumulative([x0, x1, x2], [4, 4, 4], [1, 1, 1], 2)"));
    assert!(proof.drcp.contains("c:4 l:time_table") && proof.drcp.contains("[x3 >= 4]\nc "));
    assert!(matches!(translate("workload 1\nroot ( 3<=1 6 )"), Err(Error::Refused(_))));
    assert!(matches!(translate("lemma 9 3>=9 by"), Err(Error::Input { .. })));
}
