//! Holds solutions, bounds and methods against each other, for any problem.
//!
//! One time limit covers four stages: a short first turn of each bound, the user's own methods, our
//! methods, and the bounds that their first turns have cut short. `report` then compares all that
//! they say. With a certificate, those stages are the first pass, and the second follows them.

mod contradictions;
pub(super) mod report;

use std::path::Path;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::method::{OwnMethod, check_parameters};
use super::solution::Solution;
use crate::backends::milp::Formulated;
use crate::base::error::{Error, Result};
use crate::search::{
    AUTO, Backend, Bounding, Check, Limit, Options, Outcome, Problem, Routine, RoutineRun,
    Runnable, add_certificate, add_conflict, find_routine, first_pass, solve, solve_with,
};
use report::Submission;

pub use report::{Judgement, Skipped, Validation, Verdict};

// These values divide the time between a strong first answer and independent second opinions. They
// were chosen by hand.

/// The share of the limit for the first turns of all bounds together.
const FIRST_TURNS_SHARE: f64 = 0.2;
/// The first turn of one bound, if there is no limit.
const UNLIMITED_FIRST_TURN: Duration = Duration::from_secs(1);
/// The least share of what is left that `auto` gets, since it is the likeliest to find a proof.
const MIN_AUTO_SHARE: f64 = 0.6;
/// The least time for a second opinion on a proof.
const MIN_SECOND_OPINION: Duration = Duration::from_secs(2);
/// The time for a further routine while there is neither a time limit nor a proof. Without this, it
/// might never end.
const UNLIMITED_TURN: Duration = Duration::from_secs(60);

/// The name under which a validation lists the pass that writes its certificate.
const CERTIFICATE_RUN: &str = "certificate";

/// Validates `solutions` with the methods in `names`, or with all if that is empty.
pub(crate) fn run<P: Formulated>(
    instance: &P,
    solutions: &[Solution],
    names: &[&str],
    own: &[OwnMethod],
    options: &Options,
) -> Result<Validation> {
    let whole_limit = options.limit();
    let certificate = options.certificate.as_deref();
    let (ref options, limit) = first_pass(options, &whole_limit)?;
    let (methods, own) = select_methods::<P>(names, own)?;
    check_all_parameters(&methods, &own, options)?;
    let is_milp = |name: &str| P::MODELS.iter().any(|model| model.method == name);
    let methods = on_each_back_end(methods, is_milp, options);
    let (typed, checks): (Vec<_>, Vec<Check>) =
        solutions.iter().map(|given| given.checked(instance)).collect::<Result<_>>()?;
    let feasible =
        checks.iter().zip(&typed).filter_map(|(check, typed)| Some((check.objective?, typed)));
    let best_given = feasible.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, typed)| typed);

    // The cheap bounds end within their first turns, so no method can take their time.
    let bound_runs = on_each_back_end(P::BOUNDS, |name| P::RELAXATIONS.contains(&name), options);
    let bounding = Bounding::begin(instance, &bound_runs, options, || {
        let longest = if limit.is_finite() { None } else { Some(UNLIMITED_FIRST_TURN) };
        limit.share(FIRST_TURNS_SHARE / bound_runs.len() as f64).or_after(longest)
    })?;

    let mut runner = MethodRunner {
        instance,
        options,
        limit: &limit,
        are_methods_chosen: !names.is_empty(),
        second_opinion: None,
        runs: Vec::new(),
        skipped: Vec::new(),
    };
    runner.run_own_methods(&own)?;
    let mut submitted = Submission::all(solutions, checks);
    submitted.extend(runner.runs.iter().filter_map(Submission::of_run));
    runner.run_methods(&methods, best_given)?;
    let bounds = bounding.finish(&runner.capped(&limit))?;
    if let Some(file) = certificate {
        runner.certify(best_given, file, &whole_limit)?;
    }

    let mut report = Validation::new(submitted, runner.runs, runner.skipped, bounds.bounds);
    // The note of the certificate's run begins with the instance's warning, if there is one.
    let certifying = report.runs.iter().find(|run| run.method == CERTIFICATE_RUN);
    report.note = certifying.and_then(|run| run.note.clone()).or(instance.warning());
    report.rounding = bounds.rounding;
    let disagreements = contradictions::between_back_ends(&report.bounds, searched_step(instance));
    report.contradictions.extend(disagreements);
    Ok(report)
}

/// Our methods and the user's that have these `names`, or all if there are none.
fn select_methods<'a, P: Formulated>(
    names: &[&str],
    own: &'a [OwnMethod],
) -> Result<(Vec<&'static Routine<P>>, Vec<&'a OwnMethod>)> {
    if names.is_empty() {
        return Ok((P::METHODS.iter().collect(), own.iter().collect()));
    }
    let own_names = own.iter().map(|method| method.name).collect_vec();
    let mut methods = Vec::new();
    for name in names.iter().filter(|name| !own_names.contains(name)) {
        methods.push(find_routine(P::METHODS, name, "method", &own_names)?);
    }
    Ok((methods, own.iter().filter(|method| names.contains(&method.name)).collect()))
}

/// Refuses an unknown parameter or a wrong value before anything runs.
fn check_all_parameters<P: Formulated>(
    methods: &[&Routine<P>],
    own: &[&OwnMethod],
    options: &Options,
) -> Result<()> {
    let routines = methods.iter().copied().chain(P::BOUNDS);
    check_parameters(options, &routines.clone().map(Routine::description).collect_vec(), own)?;
    for routine in routines {
        routine.parameter_values(&options.for_routine(routine.name))?;
    }
    Ok(())
}

/// Repeats each routine that needs a back end for all that are built in, the chosen one first.
fn on_each_back_end<'a, P: Problem>(
    routines: impl IntoIterator<Item = &'a Routine<P>>,
    needs_back_end: impl Fn(&str) -> bool,
    options: &Options,
) -> Vec<RoutineRun<'a, P>> {
    let others = Backend::built_in().iter().copied().filter(|&backend| backend != options.backend);
    let all: Vec<Backend> = std::iter::once(options.backend).chain(others).collect();
    let mut runs = Vec::new();
    for routine in routines {
        if needs_back_end(routine.name) {
            runs.extend(all.iter().map(|&backend| RoutineRun { routine, backend: Some(backend) }));
        } else {
            runs.push(RoutineRun { routine, backend: None });
        }
    }
    runs
}

/// The step to which the bounds were rounded up, in the given instance's units.
fn searched_step(instance: &impl Problem) -> f64 {
    match instance.reduction() {
        Some(reduced) => reduced.objective.scale * reduced.instance.lattice().spacing(),
        None => instance.lattice().spacing(),
    }
}

/// Runs the methods of a validation one after another, each on a share of the limit.
struct MethodRunner<'a, P> {
    instance: &'a P,
    options: &'a Options,
    limit: &'a Limit,
    /// Whether the user has named the methods. Each of ours then gets its full share.
    are_methods_chosen: bool,
    /// The time for each further routine once there is a proof. They only cross-check it then, and
    /// need not use up the user's time.
    second_opinion: Option<Duration>,
    runs: Vec<Outcome>,
    skipped: Vec<Skipped>,
}

impl<P: Formulated> MethodRunner<'_, P> {
    /// Cuts a share down to a second opinion, or to a finite turn if there is no time limit. Under
    /// a work limit no clock may cut it, so that the validation repeats exactly.
    fn capped(&self, share: &Limit) -> Limit {
        if self.options.work_limit.is_some() {
            share.clone()
        } else if self.second_opinion.is_none() && self.options.time_limit.is_none() {
            share.or_after(Some(UNLIMITED_TURN))
        } else {
            share.or_after(self.second_opinion)
        }
    }

    fn run_own_methods(&mut self, methods: &[&OwnMethod]) -> Result<()> {
        for (position, method) in methods.iter().enumerate() {
            // One part is kept for all our methods, and one for the bounds.
            let parts = methods.len() - position + 2;
            let share = self.capped(&self.limit.share(1.0 / parts as f64));
            match method.solve(self.instance, None, self.options, &share) {
                Ok(outcome) => self.runs.push(outcome),
                Err(Error::Refused(reason)) => {
                    self.skipped.push(Skipped { method: method.name, reason });
                }
                Err(other) => return Err(other),
            }
        }
        Ok(())
    }

    /// Runs our methods. Only `auto` starts from the user's best solution, so that the others stay
    /// independent witnesses.
    fn run_methods(
        &mut self,
        methods: &[RoutineRun<P>],
        best_given: Option<&P::Solution>,
    ) -> Result<()> {
        let began = Instant::now();
        for (position, run) in methods.iter().enumerate() {
            // One part is kept for the bounds that their first turn has cut short.
            let mut fraction = 1.0 / (methods.len() - position + 1) as f64;
            let mut warm_start = None;
            if run.routine.name == AUTO {
                fraction = fraction.max(MIN_AUTO_SHARE);
                warm_start = best_given.cloned();
            }
            let mut share = self.limit.share(fraction);
            if position > 0 && !self.are_methods_chosen {
                share = self.capped(&share);
            }
            self.run_method(run, warm_start, &share)?;
            if self.second_opinion.is_none() && self.runs.iter().any(|run| run.status.is_proven()) {
                self.second_opinion = Some(began.elapsed().max(MIN_SECOND_OPINION));
            }
        }
        Ok(())
    }

    /// Certifies the best solution of the user and of all methods. That counts as one more run, so
    /// that it is held against all others.
    fn certify(
        &mut self,
        best_given: Option<&P::Solution>,
        file: &Path,
        limit: &Limit,
    ) -> Result<()> {
        let found = self.runs.iter().filter_map(Outcome::typed::<P::Solution>);
        let value = |solution: &P::Solution| {
            self.instance.check(solution).objective.unwrap_or(f64::INFINITY)
        };
        let best = best_given.into_iter().chain(found).min_by(|a, b| value(a).total_cmp(&value(b)));
        let only_start = Runnable { name: CERTIFICATE_RUN, run: &|_| Ok(()) };
        let mut run =
            match solve_with(self.instance, only_start, best.cloned(), self.options, limit) {
                Err(Error::Refused(reason)) => {
                    self.skipped.push(Skipped { method: CERTIFICATE_RUN, reason });
                    return Ok(());
                }
                other => other?,
            };
        let proven = self.runs.iter().map(Outcome::proven_bound);
        let guide = proven.fold(f64::NEG_INFINITY, f64::max);
        add_certificate(self.instance, &mut run, guide, file, self.options, limit)?;
        self.runs.push(run);
        Ok(())
    }

    /// Runs one method, and records its result or why it gave none.
    fn run_method(
        &mut self,
        run: &RoutineRun<P>,
        warm_start: Option<P::Solution>,
        share: &Limit,
    ) -> Result<()> {
        let method = run.routine.name;
        match solve(self.instance, run.routine, warm_start, &self.options.on(run.backend), share) {
            Ok(mut outcome) => {
                if self.runs.iter().all(|earlier| earlier.conflict.is_none()) {
                    add_conflict(self.instance, &mut outcome, self.options, share);
                }
                self.runs.push(outcome);
            }
            // A model is refused for its size, which is the same on every back end.
            Err(Error::Refused(_))
                if self.skipped.last().is_some_and(|last| last.method == method) => {}
            Err(Error::Refused(reason) | Error::Solver(reason)) => {
                self.skipped.push(Skipped { method, reason });
            }
            Err(other) => return Err(other),
        }
        Ok(())
    }
}
