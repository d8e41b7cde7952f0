//! Each rule of the clause proofs, with a step that it accepts and forged ones that it rejects.

use haulproof_checker::{Limits, Rejection, verify};

/// Three events that hold one of two units for 4, and may be as late as 12. The variables are their
/// times 0 to 2, the makespan 3 and three constants. The constraints 0, 2 and 4 put the events
/// before the makespan, and the next free number is 6.
const THREE_ON_TWO: &str = r#"{"problem": "rtp", "renewable": [{"capacity": 2}], "events": [
    {"modes": [{"renewable": [1], "duration": 4}]}, {"modes": [{"renewable": [1], "duration": 4}]},
    {"modes": [{"renewable": [1], "duration": 4}]}]}"#;

/// Two events on one machine. Their pair has the precedences 4 and 5.
const TWO_ON_ONE: &str = r#"{"problem": "rtp", "renewable": [{"capacity": 1}], "events": [
    {"modes": [{"renewable": [1], "duration": 4}]},
    {"modes": [{"renewable": [1], "duration": 6}]}]}"#;

/// The bound that the steps prove, which is `None` for infeasibility, or why they are rejected.
fn outcome(instance: &str, steps: &str) -> Result<Option<String>, String> {
    let certificate =
        format!("haulproof-certificate 1\nsolution none\nproof clauses\n{steps}\nend");
    match verify(instance, certificate.as_bytes(), &Limits::default()) {
        Ok(verdict) => Ok(verdict.lower_bound),
        Err(Rejection::Step { cause, .. } | Rejection::Limit { cause, .. }) => Err(cause),
        Err(other) => panic!("{other}"),
    }
}

#[track_caller]
fn assert_proves(instance: &str, steps: &str, bound: &str) {
    assert_eq!(outcome(instance, steps), Ok(Some(bound.to_owned())));
}

#[track_caller]
fn assert_rejects(instance: &str, steps: &str, cause: &str) {
    let outcome = outcome(instance, steps);
    assert!(outcome.as_ref().is_err_and(|found| found.contains(cause)), "{outcome:?}");
}

const NO_CONTRADICTION: &str = "no contradiction";

#[test]
fn a_ceiling_proves_nothing_until_it_is_refuted() {
    assert_proves(THREE_ON_TWO, "below 4", "0");
    assert_proves(THREE_ON_TWO, "below 4\nroot 0 2 4 window 0 3 4", "4");
    // A later and higher ceiling does not replace the one that was refuted.
    assert_proves(THREE_ON_TWO, "below 4\nroot 0 2 4 window 0 3 4\nbelow 9", "4");
}

#[test]
fn a_window_needs_an_overload() {
    assert_proves(THREE_ON_TWO, "lemma 20 3>=4 by 0 2 4 window 0 3 4\nroot 20", "4");
    assert_rejects(THREE_ON_TWO, "lemma 20 3>=5 by 0 2 4 window 0 3 4", NO_CONTRADICTION);
    assert_rejects(THREE_ON_TWO, "lemma 20 3>=4 by 0 2 window 0 3 4", NO_CONTRADICTION);
    assert_rejects(THREE_ON_TWO, "lemma 20 3>=4 by 0 2 4 window 0 4 3", "must end after");
    assert_rejects(THREE_ON_TWO, "lemma 20 3>=4 by 0 2 4 window 1 3 4", "no resource 1");
    // Two tasks that each overlap a window need not meet in it.
    assert_rejects(TWO_ON_ONE, "lemma 20 0>=1 1<=3 1>=5 by window 0 0 10", NO_CONTRADICTION);
}

#[test]
fn a_window_counts_energy() {
    assert_proves(TWO_ON_ONE, "lemma 20 0>=6 1>=4 by window 0 0 9", "0");
    assert_rejects(TWO_ON_ONE, "lemma 20 0>=7 1>=5 by window 0 0 10", NO_CONTRADICTION);
}

#[test]
fn a_supposition_is_negated_only_after_a_contradiction() {
    assert_proves(THREE_ON_TWO, "root ( 3<=3 0 2 4 window 0 3 4 )", "4");
    assert_rejects(THREE_ON_TWO, "root ( 3<=4 0 2 4 window 0 3 4 )", NO_CONTRADICTION);
    assert_rejects(THREE_ON_TWO, "root ( 3<=3 0 2 4 window 0 3 4", "has no `)`");
    assert_rejects(THREE_ON_TWO, "root )", "has no `(`");
    // What a supposition gave is gone after it.
    let steps = "root ( 3<=3 0 2 4 window 0 3 4 ) ( 3<=9 window 0 3 4 )";
    assert_rejects(THREE_ON_TWO, steps, NO_CONTRADICTION);
}

#[test]
fn a_lemma_cites_only_earlier_ones_and_needs_all_but_one_literal_false() {
    assert_rejects(THREE_ON_TWO, "lemma 20 3>=9 by 20", "no constraint 20");
    assert_rejects(THREE_ON_TWO, "lemma 20 3>=0 by\nroot 19", "no constraint 19");
    assert_rejects(THREE_ON_TWO, "lemma 0 3>=0 by", "must be at least");
    assert_rejects(THREE_ON_TWO, "lemma 20 3>=9 3<=8 by\nroot 20", "two literals");
    assert_rejects(THREE_ON_TWO, "lemma 20 99>=0 by", "expected a literal");
    assert_rejects(THREE_ON_TWO, "lemma 20 3>=0", "expected a literal");
    assert_rejects(THREE_ON_TWO, "lemma 99999999999 3>=0 by", "memory limit");
}

#[test]
fn a_precedence_needs_its_condition() {
    let both_orders = "pair 0 0 1\nroot ( 2<=3 0 2 4 5 )";
    assert_proves(TWO_ON_ONE, both_orders, "4");
    assert_rejects(TWO_ON_ONE, &both_orders.replace("2<=3", "2<=4"), NO_CONTRADICTION);
    assert_proves(TWO_ON_ONE, "pair 0 0 1\nroot 4 5 0 2", "0");
    assert_rejects(TWO_ON_ONE, "pair 0 0 0", "earlier event");
}

#[test]
fn a_cycle_must_be_closed_positive_and_in_force() {
    let with_lags = |back: i32| {
        format!(
            r#"{{"problem": "rtp", "events": [{{"modes": [{{}}]}}, {{"modes": [{{}}]}}],
            "lags": [{{"from": 0, "to": 1, "min": 3}}, {{"from": 1, "to": 0, "min": {back}}}]}}"#
        )
    };
    assert_eq!(outcome(&with_lags(-2), "root cycle 2 4 5"), Ok(None));
    assert_rejects(&with_lags(-3), "lemma 9 by cycle 2 4 5", NO_CONTRADICTION);
    assert_rejects(&with_lags(-3), "lemma 9 by cycle 3 4 4 5", NO_CONTRADICTION);
    assert_rejects(&with_lags(-3), "lemma 9 by cycle 1 1", "no precedence");
    assert_rejects(TWO_ON_ONE, "pair 0 0 1\nlemma 9 by cycle 2 4 5", NO_CONTRADICTION);
}

#[test]
fn a_clique_needs_every_clash() {
    // The clashes of the three pairs are the Booleans 9, 12 and 15.
    let lemma = |text: &str| format!("pair 0 0 1\npair 0 0 2\npair 0 1 2\nlemma 99 {text}");
    assert_proves(THREE_ON_TWO, &lemma("9<=0 12<=0 15<=0 by clique 0 3 0 1 2"), "0");
    for forged in
        ["9<=0 12<=0 by clique 0 3 0 1 2", "9<=0 by clique 0 2 0 1", "9<=0 by clique 0 3 0 1 1"]
    {
        assert_rejects(THREE_ON_TWO, &lemma(forged), NO_CONTRADICTION);
    }
}

#[test]
fn a_workload_allows_for_what_runs_after_the_makespan() {
    // The energy 12 must fit into 2 × (makespan + 4).
    assert_proves(THREE_ON_TWO, "workload 1\nroot ( 3<=1 6 )", "2");
    assert_rejects(THREE_ON_TWO, "workload 1\nroot ( 3<=2 6 )", NO_CONTRADICTION);
    assert_rejects(THREE_ON_TWO, "workload -1", "must not be negative");
}

#[test]
fn declarations_come_first_and_name_what_exists() {
    assert_rejects(THREE_ON_TWO, "below 4\npair 0 0 1", "no step here");
    assert_rejects(THREE_ON_TWO, "units 1", "no resource 1");
    assert_rejects(THREE_ON_TWO, "levels 0", "no storage 0");
    assert_rejects(THREE_ON_TWO, "pair 0 0 3", "no user 3");
}

#[test]
fn an_overflow_is_rejected() {
    assert_rejects(THREE_ON_TWO, "workload 9223372036854775807", "64 bits");
    assert_rejects(THREE_ON_TWO, "below -9223372036854775808", "64 bits");
}
