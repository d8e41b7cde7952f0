//! Campaigns: many runs over many instances, stored one file each, and the reports on them.
//! This is part of the command, and uses only the library's public API.

mod archive;
mod execute;
mod external;
mod instances;
mod numerals;
mod plan;
mod record;
mod reference;
pub mod report;
pub mod slurm;
mod solutions;
pub mod supervise;

pub use archive::Archive;
pub use execute::Runner;
pub use plan::{Plan, Request, Shard};
pub use record::Flags;

/// The error is a message for the user.
pub type Result<T> = std::result::Result<T, String>;
