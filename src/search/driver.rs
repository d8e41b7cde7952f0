//! Runs a method or the bounds under the limits, and turns what they found into a result.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::{
    Backend, Bounds, Limit, NamedBound, Options, Outcome, PROOF_TOLERANCE, Problem, Progress, Routine, Search, Status,
    Stop, gap,
};
use crate::error::{Error, Result};
use crate::input::json;
use crate::number::{show, tidy};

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
    let search = Search::new(instance, options, limit);
    if let Some(solution) = warm_start {
        search.offer(solution);
    }
    let note = match instance.plain_infeasibility() {
        Some(reason) => {
            search.prove(f64::INFINITY);
            Some(reason)
        }
        None => watch(&search, method)?,
    };
    let (upper, lower) = (search.upper(), search.lower());
    let contradiction = (lower > upper + PROOF_TOLERANCE).then(|| {
        format!("{} claimed the bound {}, above a checked solution of {}", method.name, show(lower), show(upper))
    });
    let (status, lower_bound) = match (upper.is_finite(), search.closed()) {
        _ if contradiction.is_some() => (Status::Feasible, None),
        (true, true) => (Status::Optimal, finite(lower.min(upper))),
        (true, false) => (Status::Feasible, finite(lower)),
        (false, true) => (Status::Infeasible, None),
        (false, false) => (Status::Unknown, finite(lower)),
    };
    Ok(Outcome {
        problem: P::NAME,
        instance: instance.name().to_owned(),
        method: method.name,
        status,
        objective: finite(upper),
        lower_bound,
        seconds: seconds_since(began),
        solution: search.incumbent().map(|solution| json::untyped(&solution)),
        stats: search.stats(),
        note,
        contradiction,
        version: env!("CARGO_PKG_VERSION"),
        seed: options.seed,
        threads: options.thread_count(),
        backend: options.backend,
    })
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
            watch(&search, routine).unwrap_or_else(|refusal| Some(refusal.to_string()))
        };
        let (value, infeasible) = (finite(search.lower()), search.lower() == f64::INFINITY);
        bounds.push(NamedBound { name: routine.name, value, seconds: seconds_since(began), infeasible, note, backend });
    }
    let infeasible = bounds.iter().any(|bound| bound.infeasible);
    let lower_bound = bounds.iter().filter_map(|bound| bound.value).reduce(f64::max).filter(|_| !infeasible);
    Ok(Bounds { lower_bound, infeasible, bounds })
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
fn watch<P: Problem>(search: &Search<P>, routine: &Routine<P>) -> Result<Option<String>> {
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
                let (objective, lower_bound) = (finite(search.upper()), finite(search.lower()));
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

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then(|| tidy(value))
}

fn seconds_since(began: Instant) -> f64 {
    began.elapsed().as_micros() as f64 / 1e6
}
