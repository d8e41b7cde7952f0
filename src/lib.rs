//! Exact methods, lower bounds and heuristic validation for scheduling with transport.
//!
//! ```
//! use haulproof::{Instance, Options, Solution, Verdict};
//!
//! let instance = Instance::from_json(
//!     r#"{"problem": "ptspm", "rate": 1, "capacity": 6, "lifespan": 7, "vehicles": 1,
//!         "demands": [2, 4], "travel": [[0, 3, 2], [3, 0, 2], [2, 2, 0]]}"#,
//! )?;
//! let mine = Solution::from_json("[[2], [1]]")?;
//! let report = instance.validate(&[mine], &["auto"], &Options::default())?;
//! assert_eq!(report.objective, Some(12.0));
//! assert_eq!(report.solutions[0].verdict, Verdict::Suboptimal);
//! # Ok::<(), haulproof::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Get an instance | [`Instance::read`], [`Instance::from_value`], [`rtp::RtpBuilder`], [`generate`] |
//! | Solve it, or bound it | [`Instance::solve`], [`Instance::solve_from`], [`Instance::bound`] |
//! | Judge a [`Solution`] | [`Instance::check`], [`Instance::plot`], [`Instance::validate`] |
//! | Use another solver | [`Options::backend`], [`Instance::export`] |
//! | Watch a call, or end it | [`Options::on_progress`], [`Stop`] |
//!
//! Every failure is an [`Error`]. A call that is stopped is no failure: it returns what it has.
//!
//! ```
//! use haulproof::{Error, Instance, Options, ReadOptions};
//!
//! let instance = Instance::read("instances/ftpdprs/22-requests.json", &ReadOptions::default())?;
//! let mut options = Options::default();
//! let stop = options.stop.clone();
//! options.on_progress(move |now| {
//!     if now.gap.is_some_and(|percent| percent < 5.0) {
//!         stop.request();
//!     }
//! });
//! assert!(instance.solve("auto", &options)?.gap().is_some_and(|percent| percent < 5.0));
//! assert!(matches!(instance.solve("simplex", &options), Err(Error::Usage(_))));
//! # Ok::<(), Error>(())
//! ```
#![warn(missing_docs)]

mod axis;
mod bits;
mod error;
mod formats;
mod ftpdprs;
mod graph;
mod hash;
mod input;
mod instance;
mod lcg;
mod matrix;
mod milp;
mod number;
mod plot;
mod ptspm;
mod random;
mod rcpspr;
pub mod rtp;
mod safe;
mod search;
mod solution;
mod step;
#[cfg(test)]
mod testing;
mod validate;

pub use error::Error;
pub use formats::{Format, ReadOptions};
pub use input::text::read as read_text;
pub use input::travel::Rounding;
pub use instance::Instance;
pub use milp::ModelFormat;
pub use search::{
    Backend, Bounds, Check, NamedBound, Options, Outcome, Progress, Proof, Status, Stop, Table, Violation,
};
#[doc(no_inline)]
pub use serde_json::{Value, json};
pub use solution::Solution;
pub use validate::{Judgement, Skipped, Validation, Verdict};

/// Seeded instance generators.
pub mod generate {
    pub use crate::ftpdprs::FtpdprsRecipe;
    pub use crate::ptspm::PtspmRecipe;
    pub use crate::rcpspr::RcpsprRecipe;
    pub use crate::rtp::generate::RtpRecipe;
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
