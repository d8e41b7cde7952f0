//! Adds a certificate to a result: runs the second pass, stores its file, and reports the verdict.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::certificate::{Certification, bound_of, certify};
use super::driver::status;
use super::gap::contradicts;
use super::limit::Limit;
use super::options::Options;
use super::outcome::{Outcome, Proof, Status};
use super::problem::Problem;
use super::routine::Solvable;
use super::trace::{Improvement, seconds_since};
use crate::base::error::Result;
use crate::base::number::show;
use crate::base::store;
use crate::input::json;

/// The share of a certified call's time for the first pass. A logged proof takes longer than the
/// search that found the optimum, and is useless without a good solution.
const FIRST_PASS_SHARE: f64 = 0.4;

/// The options and the limit of the first pass. It fails now if the certificate cannot be written.
pub(crate) fn first_pass(options: &Options, limit: &Limit) -> Result<(Options, Limit)> {
    let without_certificate = Options { certificate: None, ..options.clone() };
    let Some(file) = &options.certificate else { return Ok((without_certificate, limit.clone())) };
    store::probe(file)?;
    Ok((without_certificate, limit.share(FIRST_PASS_SHARE)))
}

/// Certifies the result of a first pass, and writes the certificate to `file`. The result also
/// takes a better solution or a higher bound from the second pass. `guide` is the best bound that
/// any method has proven, which only steers that pass.
pub(crate) fn add_certificate<P: Solvable>(
    instance: &P,
    outcome: &mut Outcome,
    guide: f64,
    file: &Path,
    options: &Options,
    limit: &Limit,
) -> Result<()> {
    let began = Instant::now();
    let best = outcome.typed::<P::Solution>().cloned();
    let Certification { solution, accepted, note, contradiction } =
        certify(instance, best, guide, options, limit)?;
    outcome.seconds += seconds_since(began);
    outcome.interrupted |= options.stop.is_requested();
    let mut notes = Vec::from_iter(note);
    let mut certified_bound = f64::NEG_INFINITY;
    if let Some((text, verdict)) = accepted {
        let bound = bound_of(&verdict);
        certified_bound = Status::from(verdict.status).bound_as_number(bound);
        match store::write(file, &text) {
            Ok(()) => {
                outcome.certified_bound = bound;
                outcome.certified_status = Some(verdict.status.into());
            }
            // The result of a long run must not be lost with its certificate.
            Err(error) => notes.push(error.to_string()),
        }
    }
    match outcome.certified_status {
        None => {
            notes.push("no certificate is written, and any earlier file is as it was".to_owned())
        }
        Some(Status::Infeasible) => {
            notes.push(
                "the certificate proves that there is no solution, and has no bound".to_owned(),
            );
        }
        Some(_) => {}
    }
    outcome.contradiction = outcome.contradiction.take().or(contradiction);
    take_improvements(instance, outcome, solution, certified_bound);
    outcome.add_notes(notes);
    Ok(())
}

/// Gives the result the second pass's solution and bound, where those are better, and derives its
/// status again.
fn take_improvements<P: Problem>(
    instance: &P,
    outcome: &mut Outcome,
    solution: Option<P::Solution>,
    certified_bound: f64,
) {
    let mut known_bound = outcome.proven_bound();
    let before = (outcome.objective, outcome.lower_bound);
    if let Some(solution) = solution
        && let Some(value) = instance.check(&solution).objective
        && outcome.objective.is_none_or(|earlier| value < earlier)
    {
        outcome.objective = Some(value);
        outcome.seconds_to_best = Some(outcome.seconds);
        outcome.solution = Some(json::untyped(&solution));
        outcome.prizes_collected = instance.prizes_collected(&solution);
        outcome.typed = Some(Arc::new(solution));
    }
    let upper = outcome.objective.unwrap_or(f64::INFINITY);
    if contradicts(known_bound, upper) {
        outcome.contradiction = Some(format!(
            "{} claimed the bound {}, above a solution of {} that certifying found",
            outcome.method,
            show(known_bound),
            show(upper)
        ));
        known_bound = f64::NEG_INFINITY;
    }
    if certified_bound >= known_bound {
        outcome.proof = Proof::Exact;
    }
    let lower = known_bound.max(certified_bound);
    let was_proven = outcome.status.is_proven();
    outcome.status = outcome
        .certified_status
        .filter(|status| status.is_proven())
        .unwrap_or(status(upper, lower));
    outcome.lower_bound = lower.is_finite().then(|| lower.min(upper));
    if outcome.status.is_proven() && !was_proven {
        // The note on the limit that ended the first pass no longer holds.
        outcome.note = instance.warning();
    }
    let Outcome { seconds, objective, lower_bound, .. } = *outcome;
    if (objective, lower_bound) != before && lower != f64::INFINITY {
        outcome.trace.push(Improvement { seconds, objective, lower_bound });
    }
}
