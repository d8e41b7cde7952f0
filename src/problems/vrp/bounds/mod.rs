//! Lower bounds.

pub(super) mod capacity_cuts;
pub(super) mod quick;
pub(super) mod two_index;
