//! Runs a method, and turns what it found into a result.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use super::context::Search;
use super::gap::{contradicts, exceeds};
use super::lattice::PROOF_TOLERANCE;
use super::limit::Limit;
use super::options::Options;
use super::outcome::{Outcome, Proof, Status};
use super::problem::Problem;
use super::reduction::{Reduction, Rescaling};
use super::routine::Routine;
use super::trace::{Improvement, seconds_since};
use super::watch::{Runnable, StopReason, reported_bound, watch};
use crate::base::error::Result;
use crate::base::number::show;
use crate::input::json;

/// The largest gap of an `optimal` result. It is a little below the proof tolerance, so that the
/// printed values, which drop digits, are within that too.
const OPTIMALITY_TOLERANCE: f64 = 0.99 * PROOF_TOLERANCE;

/// Runs one of the problem's own methods, on the reduced instance if there is one.
pub(crate) fn solve<P: Problem>(
    instance: &P,
    method: &Routine<P>,
    warm_start: Option<P::Solution>,
    options: &Options,
    limit: &Limit,
) -> Result<Outcome> {
    let options = &options.for_routine(method.name);
    let parameters = method.parameter_values(options)?;
    let runnable = Runnable { name: method.name, run: &method.run };
    let mut outcome =
        run(instance, reduction_of(instance), runnable, method.proof, warm_start, options, limit)?;
    outcome.parameters = parameters;
    Ok(outcome)
}

/// Runs a user's method, which knows only the instance as it was given.
pub(crate) fn solve_with<P: Problem>(
    instance: &P,
    method: Runnable<P>,
    warm_start: Option<P::Solution>,
    options: &Options,
    limit: &Limit,
) -> Result<Outcome> {
    run(instance, None, method, Proof::Exact, warm_start, options, limit)
}

/// A search's incumbent and bound, in the given instance's units.
struct Attained<S> {
    solution: Option<S>,
    /// The solution's value, or infinity.
    upper: f64,
    lower: f64,
}

/// Runs a method on the reduced instance, if there is one, and reports in the given one's units.
fn run<P: Problem>(
    instance: &P,
    reduction: Option<Reduction<P, P::Solution>>,
    method: Runnable<P>,
    proof: Proof,
    warm_start: Option<P::Solution>,
    options: &Options,
    limit: &Limit,
) -> Result<Outcome> {
    options.check()?;
    let began = Instant::now();
    let name = method.name;
    let (searched, rescaling) = searched_instance(instance, reduction.as_ref());
    let search = Search::new(searched, options, limit);
    if let Some(mut solution) = warm_start.clone() {
        if let Some(reduction) = &reduction {
            (reduction.reduce)(&mut solution);
        }
        search.offer(solution);
    }
    let mut notes = Vec::new();
    let mut interrupted = false;
    if let Some(reason) = instance.plain_infeasibility() {
        search.prove(f64::INFINITY);
        notes.push(reason);
    } else if let Some(stop_reason) = watch(&search, method, rescaling)? {
        notes.push(stop_reason.to_string());
        interrupted = stop_reason == StopReason::Interrupted;
    }

    let Attained { solution, upper, mut lower } = match &reduction {
        Some(reduction) => restore(instance, reduction, &search, warm_start),
        None => {
            Attained { solution: search.incumbent(), upper: search.upper(), lower: search.lower() }
        }
    };
    let mut stats = search.stats();
    let claim = search.claimed();
    let mut contradiction = None;
    let highest_bound = lower.max(claim);
    if contradicts(highest_bound, upper) {
        let message = format!(
            "{name} claimed the bound {}, above a checked solution of {}",
            show(highest_bound),
            show(upper)
        );
        // In an exact method this is a bug. A MILP solver's floating-point search is known to err.
        match proof {
            Proof::Exact => contradiction = Some(message),
            Proof::Numerical => {
                notes.push(format!("the solver's bound is withheld: {message}"));
                stats.insert("claims_withheld".into(), 1);
            }
        }
        lower = f64::NEG_INFINITY;
    }
    let status = status(upper, lower);
    if !status.is_proven() {
        note_why_unproven(&search, upper, &mut notes);
    }
    notes.extend(instance.warning());

    let objective = upper.is_finite().then_some(upper);
    let lower_bound = reported_bound(lower).map(|bound| bound.min(upper));
    let seconds = seconds_since(began);
    let trace = search.with_trace(|trace| trace.thinned());
    Ok(Outcome {
        problem: P::NAME,
        instance: instance.name().to_owned(),
        method: name,
        status,
        objective,
        lower_bound,
        proof,
        certified_bound: None,
        certified_status: None,
        claimed_bound: claim.is_finite().then_some(claim),
        claims_infeasible: claim == f64::INFINITY,
        seconds,
        seconds_to_best: objective.map(|objective| seconds_to_best(&search, rescaling, objective)),
        trace: reported_trace(trace, rescaling, Improvement { seconds, objective, lower_bound }),
        conflict: None,
        conflict_is_irreducible: None,
        solution: solution.as_ref().map(json::untyped),
        stats,
        note: (!notes.is_empty()).then(|| notes.join("; ")),
        interrupted,
        contradiction,
        rounding: instance.rounding(),
        prizes_collected: solution.as_ref().and_then(|best| instance.prizes_collected(best)),
        version: env!("CARGO_PKG_VERSION"),
        seed: options.seed,
        threads: options.thread_count(),
        backend: options.backend,
        parameters: BTreeMap::new(),
        typed: solution.map(|solution| Arc::new(solution) as _),
        rejected: search.rejected(),
        misreport: None,
    })
}

/// Adds what kept a search from a proof. `upper` is the best value in the given instance.
fn note_why_unproven<P: Problem>(search: &Search<P>, upper: f64, notes: &mut Vec<String>) {
    notes.extend(search.noted());
    let is_lost_in_restoring = upper.is_infinite() && search.upper().is_finite();
    if is_lost_in_restoring {
        let note = "a solution was found, but it needs so much of the tolerance that floats cannot \
                    hold its times; count from a later origin";
        notes.push(note.to_owned());
    }
    if notes.is_empty() && search.closed() {
        notes.push(format!(
            "floats cannot resolve {PROOF_TOLERANCE} in an objective this large; use a coarser unit"
        ));
    }
}

/// When the solution of the value `objective` was found.
fn seconds_to_best<P: Problem>(search: &Search<P>, rescaling: Rescaling, objective: f64) -> f64 {
    let found = search.upper();
    if !found.is_finite() || exceeds(rescaling.value(found), objective, 0.0) {
        // The solution is a warm start that the reduced instance could not represent.
        return 0.0;
    }
    search.with_trace(|trace| trace.seconds_to_best).unwrap_or(0.0)
}

/// The trace in the given instance's units, made to agree with the `result`: it ends with the
/// result's values, and shows no bound that the result withholds.
fn reported_trace(
    trace: Vec<Improvement>,
    rescaling: Rescaling,
    result: Improvement,
) -> Vec<Improvement> {
    let mut trace: Vec<_> = trace.into_iter().map(|entry| entry.rescaled(rescaling)).collect();
    if result.objective.is_some() {
        for entry in &mut trace {
            entry.lower_bound = entry.lower_bound.zip(result.lower_bound).map(|(a, b)| a.min(b));
        }
    }
    if let Some(last) = trace.last_mut()
        && (result.objective.is_some() || result.lower_bound.is_some())
    {
        *last = Improvement { seconds: last.seconds, ..result };
    }
    trace.dedup_by_key(|entry| (entry.objective, entry.lower_bound));
    trace
}

/// Derives the status from the incumbent's value and the bound. No method ever sets one.
pub(super) fn status(upper: f64, lower: f64) -> Status {
    // The test for equality covers an infeasible instance, where both are infinite.
    let is_met = lower == upper || upper - lower <= OPTIMALITY_TOLERANCE;
    match (upper.is_finite(), is_met) {
        (true, true) => Status::Optimal,
        (true, false) => Status::Feasible,
        (false, true) => Status::Infeasible,
        (false, false) => Status::Unknown,
    }
}

/// The instance's reduction, unless it is plainly infeasible and so will not be searched.
pub(super) fn reduction_of<P: Problem>(instance: &P) -> Option<Reduction<P, P::Solution>> {
    if instance.plain_infeasibility().is_some() { None } else { instance.reduction() }
}

/// The instance that the routines run on, and how its objective relates to the given one's.
pub(super) fn searched_instance<'a, P: Problem>(
    instance: &'a P,
    reduction: Option<&'a Reduction<P, P::Solution>>,
) -> (&'a P, Rescaling) {
    match reduction {
        Some(reduction) => (&reduction.instance, reduction.objective),
        None => (instance, Rescaling::NONE),
    }
}

/// Brings a reduced search's solution back to the given instance, and checks it there too.
fn restore<P: Problem>(
    instance: &P,
    reduction: &Reduction<P, P::Solution>,
    search: &Search<P>,
    warm_start: Option<P::Solution>,
) -> Attained<P::Solution> {
    let mut found = search.incumbent();
    if let Some(solution) = &mut found {
        (reduction.restore)(solution);
    }
    let mut attained = Attained {
        solution: None,
        upper: f64::INFINITY,
        lower: reduction.objective.bound(search.lower()),
    };
    // The warm start competes again, since the reduced instance's units may be too coarse for it.
    for solution in found.into_iter().chain(warm_start) {
        if let Some(objective) = instance.check(&solution).objective
            && objective < attained.upper
        {
            attained.solution = Some(solution);
            attained.upper = objective;
        }
    }
    // Rescaling rounds the bound down, which could reopen a gap that the search has closed. A
    // reduction keeps an optimum, so a reduced optimum is optimal here too, provided that it has
    // the value that the rescaling predicts.
    let predicted = reduction.objective.value(search.upper());
    let is_reduced_optimum =
        (search.upper() - search.lower()).abs() <= search.lattice().error(search.upper());
    let has_predicted_value = predicted.is_finite()
        && (attained.upper - predicted).abs() <= instance.lattice().error(predicted);
    if is_reduced_optimum && has_predicted_value {
        attained.lower = attained.upper;
    }
    attained
}
