//! The methods that prove optima.

pub(super) mod milp;
pub(super) mod price;
