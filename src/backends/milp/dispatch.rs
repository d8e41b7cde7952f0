//! Runs a job on the chosen back end, on a thread of its own.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::job::{Event, Job, Task};
use super::program::Program;
use crate::base::error::{Error, Result};
use crate::search::{Backend, Limit, Options};

/// How long a solver may take to notice a stop. It is then left to end on its own.
pub(super) const GRACE: Duration = Duration::from_millis(300);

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
