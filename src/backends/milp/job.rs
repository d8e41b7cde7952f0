//! One call of a back end, as the messages that go to it and come back.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use super::program::Program;
use crate::base::error::{Error, Result};
use crate::search::{Backend, Limit, Options};

/// How long a solver may take to notice a stop. It is then left to end on its own.
const GRACE: Duration = Duration::from_millis(300);

pub(super) enum Task {
    /// The LP without integrality, for its duals.
    Relaxation,
    /// The MILP. A start has a value for every column, of which the integer ones count.
    Search { start: Option<Vec<f64>>, presolve: bool },
}

/// One solve, with all that a back end needs. It runs on a thread of its own.
pub(super) struct Job {
    pub program: Arc<Program>,
    pub task: Task,
    pub threads: usize,
    pub seed: u64,
    pub limit: Limit,
    pub events: Sender<Event>,
}

/// What a solver claims. Objective values are without the program's constant.
pub(super) enum Event {
    Solution(Vec<f64>),
    /// The dual bound of a search that has not ended.
    Bound(f64),
    /// The value at which the solver has ended by itself.
    Optimum(f64),
    Infeasible,
    /// By row, the multipliers of a relaxation.
    Duals(Vec<f64>),
    Nodes(u64),
    Failure(String),
}

/// Runs the task on the options' back end, and hands each event to `listen` on this thread.
pub(super) fn run(
    program: &Arc<Program>,
    task: Task,
    options: &Options,
    limit: &Limit,
    mut listen: impl FnMut(Event),
) -> Result<()> {
    let (events, inbox) = channel();
    let job = Job {
        program: Arc::clone(program),
        task,
        threads: options.thread_count(),
        seed: options.seed,
        limit: limit.clone(),
        events,
    };
    let back_end = match options.backend {
        #[cfg(feature = "scip")]
        Backend::Scip => super::scip_job::run,
        #[cfg(not(feature = "scip"))]
        Backend::Scip => return Err(Error::Usage("this build has no SCIP".into())),
        Backend::Highs => super::highs_job::run,
    };
    // A fresh thread also gives HiGHS a fresh scheduler, whose thread count is fixed once set.
    let worker = std::thread::Builder::new().stack_size(64 << 20).spawn(move || back_end(job));
    let worker = worker
        .map_err(|error| Error::Solver(format!("cannot start the solver's thread: {error}")))?;
    let mut stopped_at = None;
    loop {
        // A solver that has failed may leak its handler, and with it a sender.
        let has_ended = worker.is_finished();
        match inbox.recv_timeout(Duration::from_millis(20)) {
            Ok(event) => listen(event),
            Err(RecvTimeoutError::Timeout) if !has_ended => {}
            Err(_) => {
                return worker.join().map_err(|_| Error::Solver("the MILP solver crashed".into()));
            }
        }
        if limit.is_cut_short() && stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE {
            return Ok(());
        }
    }
}
