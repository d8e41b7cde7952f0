//! What every method shares: the problem trait, limits, the incumbent and results.

mod check;
mod context;
mod driver;
mod frontier;
mod lattice;
pub(super) mod limit;
pub(crate) mod options;
mod outcome;
pub(crate) mod parameters;
pub(super) mod problem;
mod reduction;
mod routine;
#[cfg(test)]
pub(super) mod testing;
mod watch;

pub(crate) use check::FEASIBILITY_TOLERANCE;
pub(crate) use check::Findings;
pub use check::{Check, Table, Violation};
pub(crate) use context::Search;
pub(crate) use driver::{RoutineRun, bound, solve, solve_with};
pub(crate) use frontier::Frontier;
pub(crate) use lattice::Lattice;
pub(crate) use lattice::PROOF_TOLERANCE;
pub use limit::Stop;
pub(crate) use limit::{Limit, drop_later};
pub(crate) use options::name_of;
pub use options::{Backend, ConsistencyTest, Options, Progress};
pub(crate) use outcome::gap;
pub use outcome::{Bounds, NamedBound, Outcome, Proof, Status};
pub use parameters::Parameter;
pub(crate) use parameters::ParameterSet;
pub(crate) use parameters::TestChoice;
pub(crate) use parameters::define_parameters;
pub(crate) use problem::Problem;
pub(crate) use reduction::{Reduction, Rescaling};
pub use routine::Description;
pub(crate) use routine::Routine;
pub(crate) use routine::{Solvable, check_parameter_names, find_routine};
pub(crate) use watch::STACK_BYTES;
pub(crate) use watch::{Work, thread_pool};
