//! The stored result of one run. Its JSON is also a whole result, which `check` and `plot` read.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::failure::Result;
use crate::input::text;
use crate::search::Proof;

/// The version of a campaign's files.
pub const FORMAT: u32 = 1;

/// Further decimals are far below the tolerance of every comparison.
const MAX_DECIMALS: u8 = 6;
/// A scaled number is taken for whole if it is off by no more than this share of itself.
const RELATIVE_NOISE: f64 = 1e-12;

/// Options by their long names, as on the command line.
pub type Flags = BTreeMap<String, String>;

/// Identifies a run within its campaign.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Key {
    pub instance: String,
    /// The column: a method, or the name of a user's work.
    pub method: String,
    /// The seed, or a solution's path within its folder.
    pub run: String,
}

/// Where a column's results come from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Origin {
    /// One of our methods, whose bounds are proven.
    Method,
    /// A user's command, or a user's method in the library.
    External { command: String },
    /// A file in a folder of solutions, with the hash of that file.
    Solution { folder: String, sha256: String },
    /// A table of published values.
    Reference { file: String },
}

/// One run: what was run, under which settings, and its answer.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    pub format: u32,
    /// The version of haulproof that made the run.
    pub version: String,
    pub settings: Flags,
    #[serde(flatten)]
    pub key: Key,
    pub problem: String,
    /// The instance's file.
    pub file: String,
    /// The hash of that file's bytes.
    pub sha256: String,
    pub origin: Origin,
    #[serde(flatten)]
    pub distances: Distances,
    #[serde(flatten)]
    pub answer: Answer,
}

/// How an instance's distances were taken. It is empty for a problem whose files leave no choice,
/// and in the files of earlier builds.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Distances {
    /// The rounding of the distances, in the words of a result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounding: Option<String>,
    /// No solution's value has more decimals than this, if there is such a number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objective_decimals: Option<u8>,
}

/// How a run ended, from best to worst. Reports rely on that order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RunStatus {
    Optimal,
    /// The instance is proven to have no solution.
    Infeasible,
    Feasible,
    /// A value that nobody here has checked.
    Published,
    /// A user's solution is feasible, but not worth what it claims.
    Misreported,
    /// A user's solution violates a constraint.
    Violated,
    /// The run ended in order, without a solution.
    #[default]
    Unknown,
    /// The method does not take the instance.
    Refused,
    /// The run's output is no solution that can be read.
    Unreadable,
    Crashed,
    /// The run did not stop at its time limit.
    Overran,
    OutOfMemory,
}

/// What a run has found. Its fields are named as in the result of `solve`, which it is read from.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Answer {
    pub status: RunStatus,
    /// The value of a solution that passed the checker.
    pub objective: Option<f64>,
    /// A bound that one of our methods has proven. A user's bound is among the `claims`.
    pub lower_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
    /// What the checker has accepted from the run's certificate, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified_status: Option<RunStatus>,
    pub seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds_to_best: Option<f64>,
    #[serde(skip_serializing_if = "Value::is_null")]
    pub trace: Value,
    pub claims: Claims,
    pub note: Option<String>,
    pub contradiction: Option<String>,
    pub solution: Value,
    pub stats: Value,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, Value>,
}

/// What a user's work says of itself. It is held against everything, and never relied on.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Claims {
    pub objective: Option<f64>,
    pub lower_bound: Option<f64>,
    pub infeasible: bool,
    /// How far rounding for print may have moved these values.
    pub rounding: f64,
}

impl RunStatus {
    /// Whether the run closed the instance by itself.
    pub fn is_proof(self) -> bool {
        matches!(self, Self::Optimal | Self::Infeasible)
    }

    /// Whether the run gave a wrong answer.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Misreported | Self::Violated)
    }

    /// Whether the run gave no answer at all.
    pub fn is_failure(self) -> bool {
        self >= Self::Refused
    }

    /// The status as JSON and reports spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Feasible => "feasible",
            Self::Published => "published",
            Self::Misreported => "misreported",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
            Self::Refused => "refused",
            Self::Unreadable => "unreadable",
            Self::Crashed => "crashed",
            Self::Overran => "overran",
            Self::OutOfMemory => "out-of-memory",
        }
    }
}

impl Answer {
    /// An answer that has only a status, and the reason for it.
    pub fn noted(status: RunStatus, note: impl Into<String>) -> Self {
        Self { status, note: Some(note.into()), ..Self::default() }
    }
}

/// The fewest decimals that write a number in full, unless those are very many.
pub fn decimals_of(value: f64) -> Option<u8> {
    (0..=MAX_DECIMALS).find(|&decimals| {
        let scaled = value * 10f64.powi(decimals.into());
        (scaled - scaled.round()).abs() <= RELATIVE_NOISE * scaled.abs()
    })
}

/// The SHA-256 hash, in hexadecimal digits.
pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn sha256_of(file: &Path) -> Result<String> {
    text::bytes(file).map(|bytes| sha256(&bytes)).map_err(|error| error.to_string())
}
