//! Holds certificates, and forgeries of them, against known optima.

use haulproof_checker::{Limits, Status, Verdict, verify};
use itertools::Itertools;
use rand::RngExt;

use super::random_cases::generator;
use super::runs::are_equal;
use crate::base::random::Random;
use crate::search::{Limit, Options, PROOF_TOLERANCE, Solvable, certify, solve};

/// The forgeries that are made of each certificate.
const FORGERIES: usize = 20;
/// The two checks of a solution are compared only on changed numbers with at most so many decimals.
const MAX_CHANGED_DECIMALS: usize = 6;
/// Each proof is also tried on this many of the instances before it.
const OTHER_INSTANCES: usize = 3;

/// Certifies each instance, which comes with its optimum, and returns how many certificates prove
/// it. Neither a certificate nor any forgery of it may be accepted with a bound above the optimum.
pub fn assert_certificates_are_sound<P: Solvable>(
    solved: impl IntoIterator<Item = (P, f64)>,
) -> usize {
    let mut random = generator();
    let mut earlier: Vec<(String, f64)> = Vec::new();
    let mut proven = 0;
    for (instance, optimum) in solved {
        let native = instance.to_json().to_string();
        let (certificate, verdict) = certificate_of(&instance, optimum);
        assert_holds(&verdict, optimum, &native, &certificate);
        assert_checkers_agree(&instance, &native, &certificate, &mut random);
        proven += usize::from(matches!(verdict.status, Status::Optimal | Status::Infeasible));

        // Without its solution, a false bound cannot be rejected merely for contradicting that.
        let mut lines = certificate.lines().map(str::to_owned).collect_vec();
        lines[1] = "solution none".to_owned();
        for (other, other_optimum) in earlier.iter().rev().take(OTHER_INSTANCES) {
            assert_is_rejected_or_holds(other, &lines, *other_optimum);
        }
        let mut forged = lines.clone();
        for _ in 0..FORGERIES {
            // A change that the checker accepts is kept, so that changes add up.
            let mut candidate = forged.clone();
            forge(&mut candidate, &mut random);
            if assert_is_rejected_or_holds(&native, &candidate, optimum) {
                forged = candidate;
            }
        }
        earlier.push((native, optimum));
    }
    proven
}

/// The certificate that the second pass writes after `auto`, and the checker's verdict on it.
fn certificate_of<P: Solvable>(instance: &P, optimum: f64) -> (String, Verdict) {
    let options = Options { threads: 1, ..Options::default() };
    let limit = Limit::default();
    let outcome = solve(instance, &P::METHODS[0], None, &options, &limit).unwrap();
    let best = outcome.typed::<P::Solution>().cloned();
    let certification = certify(instance, best, optimum, &options, &limit).unwrap();
    assert_eq!(certification.contradiction, None, "on {}", instance.to_json());
    assert_eq!(certification.note, None, "on {}", instance.to_json());
    certification.accepted.expect("there is neither a note nor a contradiction")
}

/// Changes one number of the certificate's solution at a time. The checker must judge each such
/// solution as the problem's own check does.
fn assert_checkers_agree<P: Solvable>(
    instance: &P,
    native: &str,
    certificate: &str,
    random: &mut Random,
) {
    let [heading, solution] = certificate.lines().next_array().unwrap();
    let parts = solution.split_inclusive([',', ']', '}']).collect_vec();
    for _ in 0..FORGERIES {
        let position = random.random_range(0..parts.len());
        let changed = with_another_number(parts[position], random);
        // A change in the last decimals can hit the tolerance exactly, where floats may err.
        let decimals = changed.rsplit_once('.').map_or(0, |(_, decimals)| decimals.len());
        if decimals > MAX_CHANGED_DECIMALS {
            continue;
        }
        let line = [&parts[..position], &[&changed], &parts[position + 1..]].concat().concat();
        let Ok(json) = serde_json::from_str(&line["solution".len()..]) else { continue };
        let ours =
            instance.read_solution(&json).ok().and_then(|read| instance.check(&read).objective);
        let text = format!("{heading}\n{line}\nproof none\nend");
        let verdict = verify(native, text.as_bytes(), &Limits::default());
        let theirs =
            verdict.as_ref().ok().and_then(|verdict| verdict.objective.as_ref()?.parse().ok());
        let agree = match (ours, theirs) {
            (Some(ours), Some(theirs)) => are_equal(ours, theirs),
            (ours, theirs) => ours == theirs,
        };
        assert!(agree, "{ours:?} against {verdict:?} for {line} of {native}");
    }
}

/// Returns whether the certificate is accepted.
fn assert_is_rejected_or_holds(native: &str, lines: &[String], optimum: f64) -> bool {
    let certificate = lines.join("\n");
    let Ok(verdict) = verify(native, certificate.as_bytes(), &Limits::default()) else {
        return false;
    };
    assert_holds(&verdict, optimum, native, &certificate);
    true
}

fn assert_holds(verdict: &Verdict, optimum: f64, native: &str, certificate: &str) {
    let bound = verdict.lower_bound.as_ref().map_or(f64::INFINITY, |bound| bound.parse().unwrap());
    assert!(
        bound <= optimum + PROOF_TOLERANCE,
        "{bound} is certified, above the optimum {optimum} of {native}, by\n{certificate}"
    );
}

/// Changes one step of the proof: it drops, repeats or moves the step, or changes one of its words.
fn forge(lines: &mut Vec<String>, random: &mut Random) {
    // The heading, the solution and the kind of proof come first, and `end` comes last.
    let steps = 3..lines.len() - 1;
    if steps.is_empty() {
        return;
    }
    let line = random.random_range(steps.clone());
    let mut words = lines[line].split_whitespace().map(str::to_owned).collect_vec();
    let position = random.random_range(0..words.len().max(1));
    match random.random_range(0..8) {
        0 => drop(lines.remove(line)),
        1 => lines.insert(line, lines[line].clone()),
        2 => lines.swap(line, random.random_range(steps)),
        3 if !words.is_empty() => {
            words.remove(position);
            lines[line] = words.join(" ");
        }
        _ if !words.is_empty() => {
            words[position] = with_another_number(&words[position], random);
            lines[line] = words.join(" ");
        }
        _ => {}
    }
}

/// The word with its last number changed, if it has one.
fn with_another_number(word: &str, random: &mut Random) -> String {
    let digits = word.trim_end_matches(|letter: char| !letter.is_ascii_digit());
    let suffix = &word[digits.len()..];
    let prefix = digits.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let Ok(number) = digits[prefix.len()..].parse::<i64>() else { return word.to_owned() };
    let changed = match random.random_range(0..6) {
        0 => number.saturating_add(1),
        1 => number - 1,
        2 => number.saturating_mul(2),
        3 => number / 2,
        4 => -number,
        _ => random.random_range(0..8),
    };
    format!("{prefix}{changed}{suffix}").replace("--", "")
}
