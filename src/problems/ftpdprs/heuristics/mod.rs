//! The methods that only find solutions.

pub(super) mod alns;
pub(super) mod anneal;
pub(super) mod dispatch;
pub(super) mod lns;
