//! The methods that prove optima.

pub(super) mod bnb;
pub(super) mod circuit;
pub(super) mod consistency;
pub(super) mod domains;
pub(super) mod lcg;
pub(super) mod milp;
