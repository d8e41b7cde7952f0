//! What every method shares: the problem trait, limits, the incumbent and results.

mod check;
mod context;
mod driver;
mod frontier;
mod grid;
mod limit;
mod options;
mod outcome;
mod problem;
mod reduction;
mod restarts;

pub use check::{Check, Table, Violation};
pub(crate) use check::{Findings, Subject};
pub(crate) use context::Search;
pub(crate) use driver::{bound, find_method, solve, thread_pool};
pub(crate) use frontier::Frontier;
pub(crate) use grid::{Grid, PROOF_TOLERANCE};
pub use limit::Stop;
pub(crate) use limit::{Limit, drop_later};
pub use options::{Backend, ConsistencyTest, Options, Progress};
pub(crate) use outcome::gap;
pub use outcome::{Bounds, NamedBound, Outcome, Proof, Status};
pub(crate) use problem::{FEASIBILITY_TOLERANCE, Problem, Routine};
pub(crate) use reduction::{Reduction, Rescaling};
pub(crate) use restarts::restart;
