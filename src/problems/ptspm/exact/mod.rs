//! The methods that prove optima.

pub(super) mod dp;
pub(super) mod milp;
pub(super) mod partition;
pub(super) mod sequence;
pub(super) mod trips;
