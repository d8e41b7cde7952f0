//! Holds solutions, bounds and methods against each other, for any problem.

mod contradictions;
mod report;

use std::time::{Duration, Instant};

pub use report::{Judgement, Skipped, Validation, Verdict};

use crate::error::{Error, Result};
use crate::search::{self, Limit, Options, Outcome, Problem, Routine};
use crate::solution::Solution;

/// The least time for a second opinion on a proof.
const SECOND_OPINION: Duration = Duration::from_secs(2);
/// The time for a routine beside the first when there is no time limit and no proof: it may never end.
const UNLIMITED_SHARE: Duration = Duration::from_secs(60);

pub(crate) fn run<P: Problem>(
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
    let typed: Vec<P::Solution> = solutions.iter().map(|solution| solution.of(instance)).collect::<Result<_>>()?;
    let checks: Vec<_> = (typed.iter().zip(solutions))
        .map(|(typed, given)| instance.check(typed).against_claim(given.claimed_objective))
        .collect();
    let feasible = checks.iter().zip(&typed).filter_map(|(check, typed)| Some((check.objective?, typed)));
    let best_given = feasible.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, typed)| typed);

    // Once there is a proof, the rest only cross-check it, and need not use up the user's time.
    let mut second_opinion = None;
    let slice = |share: Limit, second_opinion: Option<Duration>| {
        share.or_after(second_opinion.or(options.time_limit.is_none().then_some(UNLIMITED_SHARE)))
    };
    let (mut runs, mut skipped) = (Vec::<Outcome>::new(), Vec::new());
    for (position, method) in methods.iter().enumerate() {
        // One part is kept for the bounds, which run last.
        let even = 1.0 / (methods.len() - position + 1) as f64;
        let share = limit.share(if method.name == "auto" { even.max(0.6) } else { even });
        let share = if chosen || position == 0 { share } else { slice(share, second_opinion) };
        // Only `auto` starts from the user's work; the other methods stay independent witnesses.
        let start = best_given.filter(|_| method.name == "auto").cloned();
        match search::solve(instance, method, start, options, &share) {
            Ok(outcome) => runs.push(outcome),
            Err(Error::Refused(reason) | Error::Solver(reason)) => {
                skipped.push(Skipped { method: method.name, reason })
            }
            Err(other) => return Err(other),
        }
        if second_opinion.is_none() && runs.iter().any(|run| run.status.is_proven()) {
            second_opinion = Some(began.elapsed().max(SECOND_OPINION));
        }
    }
    let routines: Vec<_> = P::BOUNDS.iter().collect();
    let bounds = search::bound(instance, &routines, options, &slice(limit, second_opinion))?;
    Ok(Validation::new(solutions, checks, runs, skipped, bounds.bounds))
}
