//! Runs a method or the bounds under the limits, and turns what they found into a result.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::{
    Backend, Bounds, Limit, NamedBound, Options, Outcome, PROOF_TOLERANCE, Problem, Progress, Proof, Reduction,
    Rescaling, Routine, Search, Status, Stop, gap,
};
use crate::error::{Error, Result};
use crate::input::json;
use crate::number::{show, tidy_bound, tidy_objective};

const WATCH_INTERVAL: Duration = Duration::from_millis(10);
const MAX_THREADS: usize = 1024;
/// Depth-first searches recurse once per decision.
const STACK_BYTES: usize = 256 << 20;

pub(crate) fn find_method<P: Problem>(name: &str) -> Result<&'static Routine<P>> {
    P::METHODS.iter().find(|method| method.name == name).ok_or_else(|| {
        let known = P::METHODS.iter().map(|method| method.name).join(", ");
        Error::Usage(format!("{} has no method `{name}`; its methods are {known}", P::NAME))
    })
}

pub(crate) fn solve<P: Problem>(
    instance: &P,
    method: &Routine<P>,
    warm_start: Option<P::Solution>,
    options: &Options,
    limit: &Limit,
) -> Result<Outcome> {
    check_options(options)?;
    let began = Instant::now();
    let infeasibility = instance.plain_infeasibility();
    let reduction = infeasibility.is_none().then(|| instance.reduction()).flatten();
    let (searched, rescaling) = searched(instance, reduction.as_ref());
    let search = Search::new(searched, options, limit);
    if let Some(mut solution) = warm_start.clone() {
        reduction.iter().for_each(|reduction| (reduction.reduce)(&mut solution));
        search.offer(solution);
    }
    let mut notes = Vec::new();
    match infeasibility {
        Some(reason) => {
            search.prove(f64::INFINITY);
            notes.push(reason);
        }
        None => notes.extend(watch(&search, method, rescaling)?),
    }
    let (mut upper, mut lower) = (search.upper(), search.lower());
    let mut solution = search.incumbent();
    if let Some(reduction) = &reduction {
        let is_met = upper.is_finite() && (upper - lower).abs() <= search.grid().error(upper);
        solution.iter_mut().for_each(&reduction.restore);
        let objective = |solution: &P::Solution| instance.check(solution).objective.unwrap_or(f64::INFINITY);
        // A warm start that splits the reduced instance's units has no place in the search.
        let candidates = solution.into_iter().chain(warm_start).map(|solution| (objective(&solution), solution));
        let best = candidates.filter(|(value, _)| value.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0));
        let searched_upper = rescaling.value(upper);
        upper = best.as_ref().map_or(f64::INFINITY, |(value, _)| *value);
        solution = best.map(|(_, solution)| solution);
        let is_same = (upper - searched_upper).abs() <= instance.grid().error(searched_upper);
        lower = if is_met && is_same { upper } else { rescaling.bound(lower) };
    }
    let mut open = if lower == upper { 0.0 } else { upper - lower };
    let mut stats = search.stats();
    let mut contradiction = None;
    if open < -PROOF_TOLERANCE {
        let claim =
            format!("{} claimed the bound {}, above a checked solution of {}", method.name, show(lower), show(upper));
        match method.proof {
            Proof::Exact => contradiction = Some(claim),
            Proof::Numerical => {
                notes.push(format!("the solver's bound is withheld: {claim}"));
                stats.insert("claims_withheld".into(), 1);
            }
        }
        (lower, open) = (f64::NEG_INFINITY, f64::INFINITY);
    }
    // A little of the tolerance is kept for the digits that printing drops.
    let status = match (solution.is_some(), open <= 0.99 * PROOF_TOLERANCE) {
        (true, true) => Status::Optimal,
        (true, false) => Status::Feasible,
        (false, true) => Status::Infeasible,
        (false, false) => Status::Unknown,
    };
    if !status.is_proven() {
        notes.extend(search.noted());
        if notes.is_empty() && search.closed() {
            notes.push(format!(
                "floats cannot resolve {PROOF_TOLERANCE} in an objective this large; use a coarser unit"
            ));
        }
    }
    Ok(Outcome {
        problem: P::NAME,
        instance: instance.name().to_owned(),
        method: method.name,
        status,
        objective: upper.is_finite().then_some(upper),
        lower_bound: reported_bound(lower).map(|bound| bound.min(upper)),
        proof: method.proof,
        seconds: seconds_since(began),
        solution: solution.map(|solution| json::untyped(&solution)),
        stats,
        note: (!notes.is_empty()).then(|| notes.join("; ")),
        contradiction,
        version: env!("CARGO_PKG_VERSION"),
        seed: options.seed,
        threads: options.thread_count(),
        backend: options.backend,
    })
}

/// The instance that the routines run on, and how its objective relates to the given one's.
fn searched<'a, P: Problem>(instance: &'a P, reduction: Option<&'a Reduction<P>>) -> (&'a P, Rescaling) {
    reduction.map_or((instance, Rescaling::NONE), |reduction| (&reduction.instance, reduction.objective))
}

/// Computes `routines` in turn, on the back end beside each that needs one.
/// Each may use half of the time that is left, and the last all of it.
pub(crate) fn bound<P: Problem>(
    instance: &P,
    routines: &[(&Routine<P>, Option<Backend>)],
    options: &Options,
    limit: &Limit,
) -> Result<Bounds> {
    check_options(options)?;
    let infeasibility = instance.plain_infeasibility();
    let reduction = infeasibility.is_none().then(|| instance.reduction()).flatten();
    let (instance, rescaling) = searched(instance, reduction.as_ref());
    if let Some(cause) = instance.refusal().filter(|_| infeasibility.is_none()) {
        return Err(Error::Refused(cause));
    }
    let mut bounds = Vec::new();
    for (position, &(routine, backend)) in routines.iter().enumerate() {
        let options = &options.on(backend);
        let began = Instant::now();
        let fraction = if position + 1 == routines.len() { 1.0 } else { 0.5 };
        let search = Search::new(instance, options, &limit.share(fraction));
        let note = if infeasibility.is_some() {
            search.prove(f64::INFINITY);
            infeasibility.clone()
        } else {
            watch(&search, routine, rescaling).unwrap_or_else(|refusal| Some(refusal.to_string())).or(search.noted())
        };
        let (value, infeasible) = (reported_bound(rescaling.bound(search.lower())), search.lower() == f64::INFINITY);
        bounds.push(NamedBound {
            name: routine.name,
            value,
            proof: routine.proof,
            seconds: seconds_since(began),
            infeasible,
            note,
            backend,
        });
    }
    let infeasible = bounds.iter().any(|bound| bound.infeasible);
    let lower_bound = bounds.iter().filter_map(|bound| bound.value).reduce(f64::max).filter(|_| !infeasible);
    Ok(Bounds { lower_bound, infeasible, proof: Proof::Exact, bounds })
}

fn check_options(options: &Options) -> Result<()> {
    if options.threads > MAX_THREADS {
        return Err(Error::Usage(format!("{} threads are more than the limit of {MAX_THREADS}", options.threads)));
    }
    if !Backend::built_in().contains(&options.backend) {
        let remedy = "run `make install-scip` in haulproof's source folder, or build with `--features scip` \
                      (links an installed SCIP) or `--features scip-bundled` (downloads one)";
        return Err(Error::Usage(format!("this build has no SCIP; to get it, {remedy}")));
    }
    Ok(())
}

/// Runs the routine on its own pool, while this thread reports progress and watches the memory.
/// Returns the limit that cut it short, if one did.
fn watch<P: Problem>(search: &Search<P>, routine: &Routine<P>, rescaling: Rescaling) -> Result<Option<String>> {
    if let Some(cause) = search.instance.refusal() {
        return Err(Error::Refused(cause));
    }
    let began = Instant::now();
    let options = search.options;
    let pool = thread_pool(options.thread_count())?;
    let out_of_memory = Stop::default();
    let search = &search.within(search.limit.with_steps(options.work_limit).or_stop(&out_of_memory));
    let (sender, receiver) = channel();
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send((routine.run)(search))));
        loop {
            match receiver.recv_timeout(WATCH_INTERVAL) {
                Ok(result) => return result,
                // The routine panicked, and the scope passes that on.
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            // The rest is for what the threads take before they notice.
            if options.memory_limit.is_some_and(|bytes| resident_bytes() >= bytes - bytes / 10) {
                out_of_memory.request();
            }
            if let Some(observer) = &options.observer {
                let objective =
                    Some(rescaling.value(search.upper())).filter(|value| value.is_finite()).map(tidy_objective);
                let lower_bound = reported_bound(rescaling.bound(search.lower()));
                let (gap, elapsed) = (gap(objective, lower_bound), began.elapsed());
                observer(Progress { routine: routine.name, objective, lower_bound, gap, elapsed });
            }
        }
    })?;
    let cause = if out_of_memory.is_requested() {
        "stopped at the memory limit"
    } else if options.stop.is_requested() {
        "interrupted"
    } else if search.limit.is_cut_short() {
        "stopped at the time limit"
    } else {
        "stopped at the work limit"
    };
    Ok(((search.limit.is_cut_short() || search.limit.is_out_of_steps()) && !search.closed()).then(|| cause.to_owned()))
}

pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|error| Error::Solver(format!("cannot start the threads: {error}")))
}

fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

fn reported_bound(bound: f64) -> Option<f64> {
    bound.is_finite().then(|| tidy_bound(bound))
}

fn seconds_since(began: Instant) -> f64 {
    began.elapsed().as_micros() as f64 / 1e6
}
