//! PTSPm: production and delivery of a perishable product. `models/ptspm.md` has the mathematics.

mod auto;
mod bounds;
mod certificate;
mod check;
mod data;
mod exact;
pub(crate) mod generate;
pub(crate) mod generate_large;
mod heuristics;
mod instance;
mod neighbours;
mod picture;
mod problem;
mod requirements;
mod solution;
mod table;
#[cfg(test)]
mod tests;
mod timing;
mod tuning;

pub use data::Data;
pub use instance::Ptspm;
pub use solution::{Job, Schedule};
