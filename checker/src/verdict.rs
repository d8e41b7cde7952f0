//! What the checker answers.

use std::fmt;

use crate::Checked;
use crate::number::Number;
use crate::proofs::Bound;

/// A bound this close to a solution proves it optimal: 10⁻⁴.
const OPTIMALITY_DECIMALS: u32 = 4;
/// The decimals with which a verdict shows a value.
const SHOWN_DECIMALS: u32 = 12;

/// What a certificate proves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The solution is feasible, and the bound is within 10⁻⁴ of its value.
    Optimal,
    /// The solution is feasible, and the bound leaves a gap.
    Feasible,
    /// There is no solution.
    Infeasible,
    /// The certificate has a bound, but no solution.
    Unknown,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The result of an accepted certificate. Its values are decimal numbers, as JSON writes them.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// What is proven.
    pub status: Status,
    /// The value of the certificate's solution, rounded up.
    pub objective: Option<String>,
    /// The proven bound, rounded down. An infeasible instance has none.
    pub lower_bound: Option<String>,
}

impl Verdict {
    /// Compares the value of the checked solution with the checked bound.
    pub(crate) fn new(objective: Option<Number>, bound: Bound) -> Checked<Self> {
        let tolerance = Number::decimal_unit(OPTIMALITY_DECIMALS);
        let (status, bound) = match (&objective, bound) {
            (None, Bound::Infeasible) => (Status::Infeasible, None),
            (None, Bound::AtLeast(bound)) => (Status::Unknown, Some(bound)),
            (Some(value), Bound::AtLeast(bound)) if bound < value - &tolerance => {
                (Status::Feasible, Some(bound))
            }
            (Some(value), Bound::AtLeast(bound)) if bound <= value + &tolerance => {
                (Status::Optimal, Some(bound.min(value.clone())))
            }
            (Some(_), _) => return Err("the proof excludes the certificate's own solution".into()),
        };
        let unit = Number::decimal_unit(SHOWN_DECIMALS);
        Ok(Self {
            status,
            objective: objective.map(|value| value.round_up_to(&unit).to_string()),
            lower_bound: bound.map(|bound| bound.round_down_to(&unit).to_string()),
        })
    }
}

/// Why there is no verdict.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// The instance is not a valid native instance.
    Instance(String),
    /// A step of the certificate does not hold.
    Step {
        /// The step's line, counted from 1.
        line: u64,
        /// What is wrong with it.
        cause: String,
    },
    /// The check of a step exceeds a limit on size, time or memory, or the range of 64 bits.
    Limit {
        /// The step's line, counted from 1.
        line: u64,
        /// The limit.
        cause: String,
    },
}

impl fmt::Display for Rejection {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Instance(cause) => write!(formatter, "the instance: {cause}"),
            Self::Step { line, cause } | Self::Limit { line, cause } => {
                write!(formatter, "line {line}: {cause}")
            }
        }
    }
}

impl std::error::Error for Rejection {}
