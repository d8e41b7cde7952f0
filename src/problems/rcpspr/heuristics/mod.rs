//! The methods that only find solutions.

pub(super) mod activity_list;
pub(super) mod anneal;
pub(super) mod beam;
mod decoder;
pub(super) mod flows;
pub(super) mod grasp;
mod moves;
pub(super) mod project;
pub(super) mod sequential;
