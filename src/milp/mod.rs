//! The one door to the LP and MILP solvers, and the only home of `unsafe`.
#![allow(unsafe_code)]

mod highs_job;
mod lp;
mod model;
mod run;

pub(crate) use lp::{Lp, LpStatus};
pub(crate) use model::{Formulation, Model, Moment, Values};
pub(crate) use run::{bound_by, relax, solve};
