//! The doors to other people's solvers.

pub(crate) mod lcg;
pub(crate) mod milp;
