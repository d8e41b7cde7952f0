//! The HiGHS back end. Bounds, progress and interruption need its C API.

use std::ffi::{c_char, c_int, c_void};
use std::sync::Mutex;
use std::sync::mpsc::Sender;

use highs::{HighsModelStatus, HighsSolutionStatus, RowProblem, Sense};
use highs_sys::{
    Highs_setCallback, Highs_startCallback, HighsCallbackDataIn, HighsCallbackDataOut,
};

use super::job::{Event, Job, Task};
use super::program::Column;
use crate::search::Limit;

const SIMPLEX_INTERRUPT: c_int = 1;
const IPM_INTERRUPT: c_int = 2;
const IMPROVING_SOLUTION: c_int = 4;
const MIP_INTERRUPT: c_int = 6;

struct Listener {
    limit: Limit,
    events: Sender<Event>,
    columns: usize,
    /// The last bound sent. HiGHS may call back from its worker threads.
    bound: Mutex<f64>,
}

impl Listener {
    fn send(&self, event: Event) {
        // The search may have stopped listening, which is its right.
        drop(self.events.send(event));
    }
}

pub(super) fn run(job: Job) {
    let listener = Listener {
        limit: job.limit.clone(),
        events: job.events.clone(),
        columns: job.program.columns.len(),
        bound: Mutex::new(f64::NEG_INFINITY),
    };
    if let Err(cause) = solve(job, &listener) {
        listener.send(Event::Failure(format!("HiGHS failed: {cause}")));
    }
}

fn solve(job: Job, listener: &Listener) -> Result<(), String> {
    let is_mip = matches!(job.task, Task::Search { .. });
    let mut problem = RowProblem::default();
    let add = |column: &Column| {
        problem.add_column_with_integrality(
            column.cost,
            column.least..=column.most,
            is_mip && column.is_integer,
        )
    };
    let columns: Vec<_> = job.program.columns.iter().map(add).collect();
    for row in &job.program.rows {
        problem.add_row(
            row.range(),
            row.entries.iter().map(|&(column, factor)| (columns[column], factor)),
        );
    }
    let mut model =
        problem.try_optimise(Sense::Minimise).map_err(|status| format!("{status:?}"))?;
    model.make_quiet();
    if matches!(job.task, Task::Search { presolve: false, .. }) {
        model.set_option("presolve", "off");
    }
    // The search decides when a bound is close enough, not the solver.
    model.set_option("mip_rel_gap", 0.0);
    model.set_option("mip_abs_gap", 1e-6);
    model.set_option("mip_feasibility_tolerance", 1e-7);
    model.set_option("threads", job.threads as i32);
    model.set_option("random_seed", (job.seed % i32::MAX as u64) as i32);
    if let Some(time) = job.limit.remaining() {
        model.set_option("time_limit", time.as_secs_f64());
    }
    if let Task::Search { start: Some(start), .. } = &job.task {
        model
            .try_set_solution(Some(start), None, None, None)
            .map_err(|status| format!("{status:?}"))?;
    }
    let callbacks = if is_mip {
        [IMPROVING_SOLUTION, MIP_INTERRUPT]
    } else {
        [SIMPLEX_INTERRUPT, IPM_INTERRUPT]
    };
    // SAFETY: the pointer is a live model, and `listener` outlives it.
    unsafe {
        Highs_setCallback(
            model.as_mut_ptr(),
            Some(on_event),
            std::ptr::from_ref(listener).cast_mut().cast(),
        );
        for kind in callbacks {
            Highs_startCallback(model.as_mut_ptr(), kind);
        }
    }
    let solved = model.try_solve().map_err(|status| format!("{status:?}"))?;
    if is_mip {
        // The count has 64 bits, which the `highs` crate cannot read.
        let mut nodes = 0_i64;
        // SAFETY: the pointer is a live model, and the name ends with a zero byte.
        unsafe {
            highs_sys::Highs_getInt64InfoValue(
                solved.as_ptr(),
                c"mip_node_count".as_ptr(),
                &raw mut nodes,
            )
        };
        listener.send(Event::Nodes(nodes.max(0) as u64));
        if solved.primal_solution_status() == HighsSolutionStatus::Feasible {
            listener.send(Event::Solution(solved.get_solution().columns().to_vec()));
        }
    }
    use HighsModelStatus::{
        Infeasible, Optimal, ReachedInterrupt, ReachedTimeLimit, UnboundedOrInfeasible,
    };
    match solved.status() {
        // Every variable of our models is bounded.
        Infeasible | UnboundedOrInfeasible => listener.send(Event::Infeasible),
        status @ (Optimal | ReachedTimeLimit | ReachedInterrupt) if is_mip => {
            if let Some(bound) =
                solved.double_info_value(c"mip_dual_bound").ok().filter(|bound| bound.is_finite())
            {
                listener.send(if status == Optimal {
                    Event::Optimum(bound)
                } else {
                    Event::Bound(bound)
                });
            }
        }
        Optimal => {
            listener.send(Event::Duals(solved.get_solution().dual_rows().to_vec()));
            listener.send(Event::Optimum(solved.objective_value()));
        }
        ReachedTimeLimit | ReachedInterrupt => {}
        other => return Err(format!("it ended with the status {other:?}")),
    }
    Ok(())
}

unsafe extern "C" fn on_event(
    kind: c_int,
    _message: *const c_char,
    report: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: HiGHS passes back the listener that `solve` gave it, and data that lives for this
    // call.
    let (listener, report, reply) =
        unsafe { (&*listener.cast::<Listener>(), report.as_ref(), reply.as_mut()) };
    let Some(report) = report else { return };
    if kind == IMPROVING_SOLUTION {
        if !report.mip_solution.is_null() && report.mip_solution_size as usize == listener.columns {
            // SAFETY: the length is the one that HiGHS states.
            let values =
                unsafe { std::slice::from_raw_parts(report.mip_solution, listener.columns) };
            listener.send(Event::Solution(values.to_vec()));
        }
        return;
    }
    if kind == MIP_INTERRUPT
        && let Ok(mut sent) = listener.bound.lock()
        && report.mip_dual_bound.is_finite()
        && report.mip_dual_bound > *sent
    {
        *sent = report.mip_dual_bound;
        listener.send(Event::Bound(report.mip_dual_bound));
    }
    if let Some(reply) = reply {
        reply.user_interrupt = c_int::from(listener.limit.reached());
    }
}
