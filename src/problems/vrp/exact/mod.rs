//! The methods that prove optima.

pub(super) mod dp;
pub(super) mod dp_tables;
pub(super) mod milp;
pub(super) mod price;
pub(super) mod quickest;
pub(super) mod visit_set;
