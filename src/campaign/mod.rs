//! Campaigns: many runs over many instances, stored one file each, and the reports on them.
//!
//! ```
//! use haulproof::campaign::{Campaign, Layout};
//!
//! let folder = tempfile::tempdir()?;
//! let mut campaign = Campaign::new(["instances/ptspm"], folder.path());
//! campaign.methods = vec!["bounds".into()];
//! campaign.options.time_limit = Some(std::time::Duration::from_millis(200));
//! let report = campaign.plan()?.run(|_| {})?;
//! assert!(report.contradictions.is_empty());
//! println!("{}", report.render(Layout::Markdown, true));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Campaign`] is what the user asks for. Its [`Plan`] lists one run for each instance, column
//! and seed, where a *column* is one of our methods, a user's method or command, a folder of
//! solutions, or a table of published values. Each finished run is stored as a record in the
//! campaign's folder, and a [`Report`] is computed from those records alone.

mod answers;
mod capture;
mod execute;
mod external;
mod failure;
mod flags;
mod folder;
mod grid;
mod guard;
mod instances;
mod machine;
mod names;
mod paths;
mod plan;
mod processes;
mod provenance;
mod record;
mod reference;
mod remarks;
mod report;
mod request;
mod reservation;
mod runner;
mod slurm;
mod solutions;
mod supervise;

pub use execute::Step;
#[doc(hidden)]
pub use guard::guard;
pub use plan::Plan;
pub use report::{CustomTable, Layout, Report, TableRequest};
pub use request::{Campaign, Shard};
pub use slurm::JobArray;
