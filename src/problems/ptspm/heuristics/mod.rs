//! The methods that only find solutions.

pub(super) mod anneal;
pub(super) mod grasp;
mod rebuild;
