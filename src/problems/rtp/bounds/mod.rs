//! Lower bounds.

pub(super) mod quick;
pub(super) mod workload;
