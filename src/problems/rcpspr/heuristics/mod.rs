//! The methods that only find solutions.

pub(super) mod activity_list;
pub(super) mod anneal;
pub(super) mod decoder;
pub(super) mod flows;
pub(super) mod grasp;
pub(super) mod sequential;
