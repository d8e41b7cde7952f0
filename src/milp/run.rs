//! Solves a formulation on a back end, and feeds what it finds to the search.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use good_lp::IntoAffineExpression;

use super::{Formulation, Model, Values, highs_job};
use crate::error::{Error, Result};
use crate::search::{Limit, Problem, Search, drop_later};

/// How long a solver may take to notice a stop. It is then left to end on its own.
const GRACE: Duration = Duration::from_millis(300);

/// One solve, with all that a back end needs. It runs on a thread of its own.
pub(super) struct Job {
    pub model: Model,
    pub start: Option<Vec<f64>>,
    pub threads: usize,
    pub seed: u64,
    pub limit: Limit,
    pub events: Sender<Event>,
}

pub(super) enum Event {
    Solution(Vec<f64>),
    /// A dual bound, without the objective's constant. Infinity if the model is infeasible.
    Bound(f64),
    Nodes(u64),
    Failure(String),
}

/// The method `milp`, warm-started from the search's incumbent.
pub(crate) fn solve<P: Problem, F: Formulation<P>>(search: &Search<P>) -> Result<()> {
    F::prepare(search);
    solve_unprepared::<P, F>(search)
}

pub(crate) fn solve_unprepared<P: Problem, F: Formulation<P>>(search: &Search<P>) -> Result<()> {
    let incumbent = search.incumbent();
    let (formulation, model) = F::build(search)?;
    let Some(model) = unless_abandoned(model) else { return Ok(()) };
    let columns = model.columns();
    let start = incumbent.map(|solution| {
        let mut values = vec![0.0; columns.len()];
        for (variable, value) in formulation.encode(search.instance, &solution) {
            values[columns[&variable]] = value;
        }
        values
    });
    run(search, model, start, |values| {
        if let Some(solution) = formulation.decode(search.instance, &Values { columns: &columns, values }) {
            search.offer(solution);
        }
    })
}

/// The bound `lp`: the formulation's linear relaxation.
pub(crate) fn relax<P: Problem, F: Formulation<P>>(search: &Search<P>) -> Result<()> {
    bound_by(search, F::build(search)?.1)
}

/// Proves the value of a model's linear relaxation.
pub(crate) fn bound_by<P: Problem>(search: &Search<P>, model: Model) -> Result<()> {
    let Some(model) = unless_abandoned(model) else { return Ok(()) };
    if !model.is_numerically_safe() {
        return Err(Error::Refused("the numbers are too large for an LP solver's tolerances".into()));
    }
    run(search, model.relaxed(), None, |_| {})
}

fn unless_abandoned(model: Model) -> Option<Model> {
    if model.is_abandoned() {
        drop_later(model);
        return None;
    }
    Some(model)
}

fn run<P: Problem>(search: &Search<P>, model: Model, start: Option<Vec<f64>>, found: impl Fn(&[f64])) -> Result<()> {
    search.count("variables", model.variables.len() as u64);
    search.count("constraints", model.constraints.len() as u64);
    let (constant, trusted) = (model.objective.constant(), model.is_numerically_safe());
    if !trusted {
        search.count("bound_withheld_for_large_numbers", 1);
    }
    let (events, inbox) = channel();
    let (threads, seed) = (search.options.thread_count(), search.options.seed);
    let job = Job { model, start, threads, seed, limit: search.limit.clone(), events };
    let back_end = match search.options.backend {
        #[cfg(feature = "scip")]
        crate::search::Backend::Scip => super::scip_job::run,
        // The driver has refused any back end that is not built in.
        _ => highs_job::run,
    };
    // A fresh thread also gives HiGHS a fresh scheduler, whose thread count is fixed once set.
    let worker = std::thread::Builder::new().stack_size(64 << 20).spawn(move || back_end(job));
    let worker = worker.map_err(|error| Error::Solver(format!("cannot start the solver's thread: {error}")))?;
    let mut stopped_at = None;
    loop {
        // A solver that has failed may leak its handler, and with it a sender.
        let has_ended = worker.is_finished();
        match inbox.recv_timeout(Duration::from_millis(20)) {
            Ok(Event::Solution(values)) => found(&values),
            Ok(Event::Bound(bound)) if trusted => search.prove(bound + constant),
            // A proof stops the solver from outside, at a node that differs from run to run.
            Ok(Event::Nodes(_)) if search.options.work_limit.is_some() && search.closed() => {}
            Ok(Event::Nodes(nodes)) => search.count("nodes", nodes),
            Ok(Event::Failure(cause)) if search.upper().is_infinite() => return Err(Error::Solver(cause)),
            Ok(Event::Failure(_)) => search.count("solver_failures", 1),
            Ok(Event::Bound(_)) => {}
            Err(RecvTimeoutError::Timeout) if !has_ended => {}
            Err(_) => {
                return worker.join().map_err(|_| Error::Solver("the MILP solver crashed".into()));
            }
        }
        if search.limit.is_cut_short() && stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE {
            return Ok(());
        }
    }
}
