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
//! | Build one in code | [`ptspm::Data`], [`rcpspr::Data`], [`ftpdprs::Data`], [`rtp::Data`], [`vrp::Data`], [`shop::Data`] |
//! | Solve it, or bound it | [`Instance::solve`], [`Instance::solve_from`], [`Instance::bound`] |
//! | Read the solution | [`Outcome::typed`] |
//! | Set a method's parameters | [`Options::set`], [`Instance::catalog`] |
//! | Run your own method beside ours | [`Method`] |
//! | Run many instances | [`campaign::Campaign`] |
//! | Judge a [`Solution`] | [`Instance::check`], [`Instance::plot`], [`Instance::validate`] |
//! | Have a proof checked | [`Options::certificate`], [`Instance::verify`] |
//! | Use another solver | [`Options::backend`], [`Instance::export`] |
//! | Watch a call, or end it | [`Options::on_progress`], [`Options::on_improvement`], [`Options::gap`], [`Stop`] |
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

mod algorithms;
mod api;
mod backends;
mod base;
pub mod campaign;
#[doc(hidden)]
pub mod command;
mod formats;
mod input;
mod lcg;
mod plot;
mod problems;
mod search;

#[doc(hidden)]
pub use api::InstanceParts;
pub use api::{
    Catalog, Instance, Judgement, Method, Run, Skipped, Solution, Validation, Verdict,
    Verification, plot_trace,
};
pub use backends::milp::ModelFormat;
pub use base::error::Error;
pub use base::memory::{available as available_memory, default_limit as default_memory_limit};
pub use base::store::{probe as check_writable, write as write_text};
pub use formats::{Format, ReadOptions};
pub use input::plane::{Plane, Rounding};
pub use input::text::read as read_text;
pub use input::travel::Travel;
pub use plot::PlotView;
pub use problems::{ftpdprs, ptspm, rcpspr, rtp, shop, vrp};
pub use search::{
    Backend, Bounds, Check, Cost, Description, Improvement, NamedBound, Options, Outcome,
    Parameter, Progress, Proof, Requirement, Status, Stop, Table, Violation, gap,
};
#[doc(no_inline)]
pub use serde_json::{Value, json};

/// Seeded instance generators.
pub mod generate {
    pub use crate::problems::ftpdprs::generate::FtpdprsRecipe;
    pub use crate::problems::ftpdprs::generate_timber::TimberRecipe;
    pub use crate::problems::ptspm::generate::PtspmRecipe;
    pub use crate::problems::ptspm::generate_large::PtspmLargeRecipe;
    pub use crate::problems::rcpspr::generate::RcpsprRecipe;
    pub use crate::problems::rtp::generate::RtpRecipe;
    pub use crate::problems::shop::generate::ShopRecipe;
    pub use crate::problems::vrp::generate::VrpRecipe;
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/cookbook.md")]
struct Cookbook;

#[cfg(doctest)]
#[doc = include_str!("../tests/stored/programs.md")]
struct Released;
