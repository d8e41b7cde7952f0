//! What every method shares: the problem trait, limits, the incumbent and results.
//!
//! A method is a function of a [`Search`]. It offers solutions and proves bounds there, until its
//! [`Limit`] is reached. `driver` makes that search, runs the method, and derives the result's
//! status from the incumbent and the bound. `bounding` does the same for a list of lower bounds.

mod bounding;
mod certificate;
mod certified;
mod check;
mod conflict;
mod consistency;
mod context;
mod driver;
mod frontier;
mod gap;
mod lattice;
pub(super) mod limit;
pub(crate) mod options;
mod outcome;
pub(crate) mod parameters;
pub(super) mod problem;
mod reduction;
mod requirement;
mod routine;
pub(crate) mod settings;
mod table;
#[cfg(test)]
pub(super) mod testing;
mod threads;
mod trace;
mod watch;

pub(crate) use bounding::{Bounding, RoutineRun, bound};
pub(crate) use certificate::bound_of;
#[cfg(test)]
pub(crate) use certificate::certify;
pub(crate) use certified::{add_certificate, first_pass};
pub use check::{Check, Violation};
pub(crate) use check::{FEASIBILITY_TOLERANCE, Findings, shift_that_fits};
pub(crate) use conflict::add_conflict;
pub use consistency::ConsistencyTest;
pub(crate) use context::Search;
pub(crate) use driver::{solve, solve_with};
pub(crate) use frontier::Frontier;
pub use gap::gap;
pub(crate) use gap::{contradicts, exceeds, signed_gap};
pub(crate) use lattice::{Lattice, PROOF_TOLERANCE};
pub use limit::Stop;
pub(crate) use limit::{Limit, drop_later};
pub(crate) use options::{AUTO, DEFAULT_TIME_LIMIT, limit_in_seconds, parse_time_limit};
pub use options::{Backend, Options, Progress};
pub use outcome::{Bounds, NamedBound, Outcome, Proof, Status};
pub use parameters::Parameter;
pub(crate) use parameters::{ParameterSet, TestChoice, define_parameters};
pub(crate) use problem::Problem;
pub(crate) use reduction::{Reduction, Rescaling};
pub use requirement::Requirement;
pub(crate) use requirement::RequirementFilter;
pub use routine::Description;
pub(crate) use routine::{
    Included, ProofTask, Routine, Solvable, check_parameter_names, find_routine,
};
pub(crate) use settings::{Flag, Settings, define_settings, name_of, parse_assignment, parse_size};
pub use table::{Cost, Table};
pub(crate) use threads::{affordable_threads, stack_bytes, thread_pool};
pub use trace::Improvement;
pub(crate) use watch::Runnable;
