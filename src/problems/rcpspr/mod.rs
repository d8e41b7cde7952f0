//! RCPSPR: project scheduling with routed resources. `models/rcpspr.md` has the mathematics.

mod auto;
mod bounds;
mod check;
mod data;
mod exact;
pub(crate) mod generate;
mod heuristics;
mod instance;
mod picture;
mod problem;
mod reduction;
mod requirements;
mod reversal;
mod solution;
mod table;
#[cfg(test)]
mod tests;
mod timeline;
mod tuning;

pub use data::{Activity, Data, FlowEntry};
pub use instance::Rcpspr;
pub use solution::{Schedule, Trip};
