//! The methods that prove optima.

pub(super) mod labeling;
pub(super) mod lcg;
pub(super) mod milp;
