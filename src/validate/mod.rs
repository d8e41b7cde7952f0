//! Holds solutions, bounds and methods against each other, for any problem.

mod contradictions;
mod report;

use std::time::{Duration, Instant};

pub use report::{Judgement, Skipped, Validation, Verdict};

use crate::error::{Error, Result};
use crate::milp::Formulated;
use crate::search::{self, Backend, Limit, Options, Outcome, Problem, Routine};
use crate::solution::Solution;

/// The least time for a second opinion on a proof.
const SECOND_OPINION: Duration = Duration::from_secs(2);
/// The time for a routine beside the first when there is no time limit and no proof: it may never end.
const UNLIMITED_SHARE: Duration = Duration::from_secs(60);

pub(crate) fn run<P: Formulated>(
    instance: &P,
    solutions: &[Solution],
    names: &[&str],
    options: &Options,
) -> Result<Validation> {
    let (began, limit) = (Instant::now(), options.limit());
    let chosen = !names.is_empty();
    let methods: Vec<&Routine<P>> = if chosen {
        names.iter().map(|name| search::find_method(name)).collect::<Result<_>>()?
    } else {
        P::METHODS.iter().collect()
    };
    let methods = on_each_back_end(methods, |name| P::MODELS.iter().any(|model| model.method == name), options);
    let typed: Vec<P::Solution> = solutions.iter().map(|solution| solution.of(instance)).collect::<Result<_>>()?;
    let checks: Vec<_> = (typed.iter().zip(solutions))
        .map(|(typed, given)| instance.check(typed).against_claim(given.claimed_objective))
        .collect();
    let feasible = checks.iter().zip(&typed).filter_map(|(check, typed)| Some((check.objective?, typed)));
    let best_given = feasible.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, typed)| typed);

    // Once there is a proof, the rest only cross-check it, and need not use up the user's time.
    let mut second_opinion = None;
    let slice = |share: Limit, second_opinion: Option<Duration>| {
        let time = second_opinion.or(options.time_limit.is_none().then_some(UNLIMITED_SHARE));
        share.or_after(time.filter(|_| options.work_limit.is_none()))
    };
    let (mut runs, mut skipped) = (Vec::<Outcome>::new(), Vec::<Skipped>::new());
    for (position, &(method, backend)) in methods.iter().enumerate() {
        // One part is kept for the bounds, which run last.
        let even = 1.0 / (methods.len() - position + 1) as f64;
        let share = limit.share(if method.name == "auto" { even.max(0.6) } else { even });
        let share = if chosen || position == 0 { share } else { slice(share, second_opinion) };
        // Only `auto` starts from the user's work; the other methods stay independent witnesses.
        let start = best_given.filter(|_| method.name == "auto").cloned();
        match search::solve(instance, method, start, &options.on(backend), &share) {
            Ok(outcome) => runs.push(outcome),
            // The size of a model is the same on every back end.
            Err(Error::Refused(_)) if skipped.last().is_some_and(|last| last.method == method.name) => {}
            Err(Error::Refused(reason) | Error::Solver(reason)) => {
                skipped.push(Skipped { method: method.name, reason })
            }
            Err(other) => return Err(other),
        }
        if second_opinion.is_none() && runs.iter().any(|run| run.status.is_proven()) {
            second_opinion = Some(began.elapsed().max(SECOND_OPINION));
        }
    }
    let routines = on_each_back_end(P::BOUNDS, |name| P::RELAXATIONS.contains(&name), options);
    let bounds = search::bound(instance, &routines, options, &slice(limit, second_opinion))?;
    let mut report = Validation::new(solutions, checks, runs, skipped, bounds.bounds);
    report.contradictions.extend(contradictions::between_back_ends(
        &report.bounds,
        instance.reduction().map_or_else(
            || instance.grid().spacing(),
            |reduced| reduced.objective.scale * reduced.instance.grid().spacing(),
        ),
    ));
    Ok(report)
}

/// Repeats each routine that needs a back end for all that are built in, the chosen one first.
fn on_each_back_end<'a, P: Problem>(
    routines: impl IntoIterator<Item = &'a Routine<P>>,
    needs_one: impl Fn(&str) -> bool,
    options: &Options,
) -> Vec<(&'a Routine<P>, Option<Backend>)> {
    let others = Backend::built_in().iter().copied().filter(|&backend| backend != options.backend);
    let all: Vec<Backend> = std::iter::once(options.backend).chain(others).collect();
    let repeat = |routine: &'a Routine<P>| match needs_one(routine.name) {
        true => all.iter().map(|&backend| (routine, Some(backend))).collect(),
        false => vec![(routine, None)],
    };
    routines.into_iter().flat_map(repeat).collect()
}
