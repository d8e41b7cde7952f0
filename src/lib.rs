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
#![warn(missing_docs)]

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
mod ptspm;
mod random;
mod rcpspr;
pub mod rtp;
mod search;
mod solution;
#[cfg(test)]
mod testing;
mod validate;

pub use error::Error;
pub use formats::{Format, ReadOptions};
pub use input::travel::Rounding;
pub use instance::Instance;
pub use search::{Backend, Bounds, Check, NamedBound, Options, Outcome, Progress, Status, Stop, Table, Violation};
pub use solution::Solution;
pub use validate::{Judgement, Skipped, Validation, Verdict};

/// Seeded instance generators.
pub mod generate {
    pub use crate::ftpdprs::FtpdprsRecipe;
    pub use crate::ptspm::PtspmRecipe;
    pub use crate::rcpspr::RcpsprRecipe;
    pub use crate::rtp::generate::RtpRecipe;
}
