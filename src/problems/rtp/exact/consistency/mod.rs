//! The consistency tests, and the loop that runs them to a fixed point. `models/rtp.md` says why
//! each is valid.

pub(super) mod disjunctive;
mod edge_finding;
mod lags;
pub(crate) mod objective;
pub(super) mod past;
pub(crate) mod propagator;
mod shaving;
mod storage;
mod timetable;
mod tours;
