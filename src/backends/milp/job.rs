//! One call of a back end, as the messages that go to it and come back.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::program::Program;
use crate::search::Limit;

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
