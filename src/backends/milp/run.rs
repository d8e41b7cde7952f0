//! Solves a formulation on a back end, and passes on those of its claims that can be trusted.

use super::dispatch;
use super::job::{Event, Task};
use super::model::{Formulation, Values};
use super::program::Program;
use super::relaxation::prove_relaxation;
use super::scaled::Scaled;
use crate::base::error::{Error, Result};
use crate::search::{PROOF_TOLERANCE, Problem, Search};

/// How far a solver's bound may overshoot, in its own units: in any case, and as a share of the
/// bound while it runs and once it has ended.
const OVERSHOOT: f64 = 2e-6;
const RUNNING_OVERSHOOT: f64 = 1e-5;
const FINAL_OVERSHOOT: f64 = 1e-9;

/// How a solver's search ended.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Optimal,
    Infeasible,
    Stopped,
}

/// The method `milp`, warm-started from the search's incumbent.
pub(crate) fn solve_model<P: Problem, F: Formulation<P>>(search: &Search<P>) -> Result<()> {
    F::prepare(search);
    solve_unprepared::<P, F>(search)
}

pub(crate) fn solve_unprepared<P: Problem, F: Formulation<P>>(search: &Search<P>) -> Result<()> {
    let incumbent = search.incumbent();
    let (formulation, model) = F::build(search)?;
    let columns = model.columns();
    let Some(program) = Program::unless_abandoned(model) else { return Ok(()) };
    search.count("variables", program.columns.len() as u64);
    search.count("constraints", program.rows.len() as u64);
    let scaled = Scaled::of(&program);
    let start = incumbent.and_then(|solution| {
        let mut values = vec![0.0; columns.len()];
        for (variable, value) in formulation.encode(search.instance, &solution) {
            values[columns[&variable]] = value;
        }
        scaled.start(&values)
    });
    let flaw = scaled.flaw();
    if let Some(flaw) = &flaw {
        search.count("claims_withheld", 1);
        search.note(format!(
            "the solver's bound is withheld, since the model is badly scaled: {flaw}"
        ));
        // The relaxation's bound is ours, and holds however the model is scaled.
        drop(prove_relaxation(&search.within(search.limit.share(0.3)), &program, &scaled));
    }
    let decode = |values: &[f64]| {
        formulation
            .decode(search.instance, &Values { columns: &columns, values: &scaled.restore(values) })
    };
    let run = |start, presolve| {
        branch(search, &scaled, flaw.is_none(), Task::Search { start, presolve }, decode)
    };
    let is_open =
        || search.upper() - search.lower() > PROOF_TOLERANCE && !search.limit.is_cut_short();
    let has_start = start.is_some();
    let mut ending = run(start, true)?;
    // HiGHS can report the optimum's value together with the warm start's vector.
    if has_start && ending == Ending::Optimal && is_open() {
        ending = run(None, true)?;
    }
    // A presolve has called small, well-scaled models infeasible.
    if ending == Ending::Infeasible && is_open() {
        ending = run(None, false)?;
        if ending == Ending::Infeasible && flaw.is_none() {
            search.prove(f64::INFINITY);
        }
    }
    if ending == Ending::Optimal && is_open() {
        search.note("the solver's optimum does not hold to the accuracy that a proof needs".into());
    }
    Ok(())
}

fn branch<P: Problem>(
    search: &Search<P>,
    scaled: &Scaled,
    is_trusted: bool,
    task: Task,
    decode: impl Fn(&[f64]) -> Option<P::Solution>,
) -> Result<Ending> {
    let prove = |bound: f64, share: f64| {
        let overshoot = scaled.cost_unit * (OVERSHOOT + share * bound.abs());
        // Where values lie on a lattice, a bound must pass the middle between two to count as the
        // upper.
        let half_step = search.lattice().step().map_or(0.0, |step| step.size() / 2.0);
        if is_trusted {
            search.prove(scaled.objective(bound) - overshoot.max(half_step));
        }
    };
    let mut ending = Ending::Stopped;
    let mut failure = None;
    dispatch::run(&scaled.program, task, search.options, &search.limit, |event| match event {
        Event::Solution(values) => drop(decode(&values).map(|solution| search.offer(solution))),
        Event::Bound(bound) => prove(bound, RUNNING_OVERSHOOT),
        Event::Optimum(value) => {
            ending = Ending::Optimal;
            prove(value, FINAL_OVERSHOOT);
        }
        Event::Infeasible => ending = Ending::Infeasible,
        // A proof stops the solver from outside, at a node that differs from run to run.
        Event::Nodes(_) if search.options.work_limit.is_some() && search.closed() => {}
        Event::Nodes(nodes) => search.count("nodes", nodes),
        Event::Failure(cause) => failure = Some(cause),
        Event::Duals(_) => {}
    })?;
    match failure {
        Some(cause) if is_trusted && search.upper().is_infinite() => {
            return Err(Error::Solver(cause));
        }
        Some(cause) => {
            search.count("solver_failures", 1);
            search.note(cause);
        }
        None => {}
    }
    Ok(ending)
}
