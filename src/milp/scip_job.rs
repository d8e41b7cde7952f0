//! The SCIP back end, through russcip. SCIP searches on one thread.

use std::ptr::null_mut;
use std::rc::{Rc, Weak};
use std::sync::mpsc::Sender;

use russcip::{
    EventMask, Eventhdlr, ProblemCreated, ProblemOrSolving, Retcode, SCIPEventhdlr, Solving, VarType, Variable,
    WithSolutions, ffi,
};

use super::program::{Column, Program};
use super::run::{Event, Job};
use crate::search::Limit;

type Scip<Stage> = russcip::Model<Stage>;

/// SCIP takes any number from here on for infinity.
const INFINITY: f64 = 1e20;

struct Listener {
    limit: Limit,
    events: Sender<Event>,
    /// Weak, since SCIP owns this handler and each variable owns SCIP.
    variables: Weak<[Variable]>,
    is_mip: bool,
    /// The last values sent.
    objective: f64,
    bound: f64,
}

impl Eventhdlr for Listener {
    /// russcip names events by their numbers in SCIP 9, which SCIP 10 has moved. In both, these are harmless moments
    /// at which to look at the solver: in SCIP 10 a presolve round, a focused node, a solved LP and a best solution.
    fn get_type(&self) -> EventMask {
        let in_both = EventMask::NODE_FOCUSED | EventMask::NODE_FEASIBLE | EventMask::SOL_FOUND;
        // SAFETY: the call reads a constant.
        if unsafe { ffi::SCIPmajorVersion() } >= 10 { in_both | EventMask::ROW_DELETED_SEPA } else { in_both }
    }

    fn execute(&mut self, scip: Scip<Solving>, _: SCIPEventhdlr, _: russcip::Event) {
        // SAFETY, for each call: the pointer is the live solver, in a stage that allows the call.
        let stage = unsafe { ffi::SCIPgetStage(scip.scip_ptr()) };
        let is_searching = stage == ffi::SCIP_Stage_SCIP_STAGE_SOLVING;
        if self.is_mip
            && let Some(objective) = scip.best_sol().map(|best| best.obj_val()).filter(|&value| value < self.objective)
            && let Some(variables) = self.variables.upgrade()
        {
            self.objective = objective;
            send_solution(&scip, &variables, &self.events);
        }
        if self.is_mip && is_searching {
            let bound = unsafe { ffi::SCIPgetDualbound(scip.scip_ptr()) };
            if bound > self.bound && bound.abs() < INFINITY {
                self.bound = bound;
                drop(self.events.send(Event::Bound(bound)));
            }
        }
        if (is_searching || stage == ffi::SCIP_Stage_SCIP_STAGE_PRESOLVING) && self.limit.reached() {
            unsafe { ffi::SCIPinterruptSolve(scip.scip_ptr()) };
        }
    }
}

fn send_solution(scip: &impl WithSolutions, variables: &[Variable], events: &Sender<Event>) {
    if let Some(best) = scip.best_sol() {
        // The search may have stopped listening, which is its right.
        drop(events.send(Event::Solution(variables.iter().map(|variable| best.val(variable)).collect())));
    }
}

pub(super) fn run(job: Job) {
    let events = job.events.clone();
    if let Err(code) = solve(job) {
        drop(events.send(Event::Failure(format!("SCIP failed: {code:?}"))));
    }
}

fn succeed(code: ffi::SCIP_RETCODE) -> Result<(), Retcode> {
    if code == ffi::SCIP_Retcode_SCIP_OKAY { Ok(()) } else { Err(code.into()) }
}

fn solve(Job { model, start, seed, limit, events, .. }: Job) -> Result<(), Retcode> {
    let is_mip = model.has_integers();
    let program = Program::from(model);
    let mut scip = Scip::try_new()?
        .hide_output()
        .include_default_plugins()
        .create_prob("haulproof")
        .minimize()
        // Signals are the caller's.
        .set_bool_param("misc/catchctrlc", false)?
        .set_real_param("numerics/feastol", 1e-7)?
        .set_int_param("randomization/randomseedshift", (seed % (1 << 30)) as i32)?
        // A warm start names the integer variables alone, however few they are.
        .set_real_param("heuristics/completesol/maxunknownrate", 1.0)?;
    let add = |column: &Column| {
        let kind = if column.is_integer { VarType::Integer } else { VarType::Continuous };
        scip.add_var(column.least, column.most, column.cost, &column.name, kind)
    };
    let variables: Rc<[Variable]> = program.columns.iter().map(add).collect();
    for row in program.rows {
        let (terms, factors): (Vec<_>, Vec<_>) = row.entries.iter().map(|&(at, by)| (&variables[at], by)).unzip();
        scip.add_cons(terms, &factors, if row.is_equality { row.limit } else { -INFINITY }, row.limit, &row.name);
    }
    if let Some(start) = start {
        let integers = variables.iter().zip(start).zip(&program.columns).filter(|(_, column)| column.is_integer);
        suggest(&scip, integers.map(|(value, _)| value))?;
    }
    if let Some(time) = limit.remaining() {
        scip = scip.set_real_param("limits/time", time.as_secs_f64().min(INFINITY))?;
    }
    let listener = Listener {
        limit,
        events: events.clone(),
        variables: Rc::downgrade(&variables),
        is_mip,
        objective: INFINITY,
        bound: -INFINITY,
    };
    scip.include_eventhdlr("haulproof", "reports solutions and bounds", Box::new(listener));

    // SAFETY, for each call: the pointer is the live solver. russcip's own `solve` panics on a numerical failure,
    // and its `status` on some of SCIP's words.
    let solver = scip.scip_ptr();
    succeed(unsafe { ffi::SCIPsolve(solver) })?;
    let (status, bound) = unsafe { (ffi::SCIPgetStatus(solver), ffi::SCIPgetDualbound(solver)) };
    if is_mip {
        drop(events.send(Event::Nodes(unsafe { ffi::SCIPgetNTotalNodes(solver) }.max(0) as u64)));
        send_solution(&scip, &variables, &events);
    }
    // Every variable of our models is bounded.
    if matches!(status, ffi::SCIP_Status_SCIP_STATUS_INFEASIBLE | ffi::SCIP_Status_SCIP_STATUS_INFORUNBD) {
        drop(events.send(Event::Bound(f64::INFINITY)));
    } else if bound.abs() < INFINITY && (is_mip || status == ffi::SCIP_Status_SCIP_STATUS_OPTIMAL) {
        drop(events.send(Event::Bound(bound)));
    }
    Ok(())
}

/// Hands SCIP a partial solution to complete, which russcip has no call for.
fn suggest<'a>(scip: &Scip<ProblemCreated>, values: impl Iterator<Item = (&'a Variable, f64)>) -> Result<(), Retcode> {
    let (solver, mut solution, mut is_stored) = (scip.scip_ptr(), null_mut(), 0);
    // SAFETY: the solver is live and owns the variables, and it takes the solution over at the end.
    unsafe {
        succeed(ffi::SCIPcreatePartialSol(solver, &raw mut solution, null_mut()))?;
        for (variable, value) in values {
            succeed(ffi::SCIPsetSolVal(solver, solution, variable.inner(), value))?;
        }
        succeed(ffi::SCIPaddSolFree(solver, &raw mut solution, &raw mut is_stored))
    }
}
