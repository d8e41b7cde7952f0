//! The results of `solve` and `bound`.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use super::check::Check;
use super::gap::gap;
use super::options::Backend;
use super::requirement::Requirement;
use super::trace::Improvement;
use crate::base::number::plain;

/// What a run established.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// A checked solution that a proven bound meets.
    Optimal,
    /// A checked solution.
    Feasible,
    /// Proven to have no solution.
    Infeasible,
    /// Stopped without a solution.
    Unknown,
}

impl Status {
    /// Whether the instance is closed: optimal or infeasible.
    pub fn is_proven(self) -> bool {
        matches!(self, Self::Optimal | Self::Infeasible)
    }

    /// The bound that comes with this status. It is infinity for an infeasible instance, and minus
    /// infinity if there is none.
    pub(super) fn bound_as_number(self, bound: Option<f64>) -> f64 {
        if self == Self::Infeasible { f64::INFINITY } else { bound.unwrap_or(f64::NEG_INFINITY) }
    }
}

impl From<haulproof_checker::Status> for Status {
    fn from(status: haulproof_checker::Status) -> Self {
        match status {
            haulproof_checker::Status::Optimal => Self::Optimal,
            haulproof_checker::Status::Feasible => Self::Feasible,
            haulproof_checker::Status::Infeasible => Self::Infeasible,
            _ => Self::Unknown,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// What a bound, or a claim of infeasibility, rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Proof {
    /// Integers, or floats rounded to the safe side. An LP solver only proposed multipliers.
    Exact,
    /// A MILP solver's floating-point search.
    Numerical,
}

impl fmt::Display for Proof {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The result of one method on one instance.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The problem, such as `ptspm`.
    pub problem: &'static str,
    /// The instance's name.
    pub instance: String,
    /// The method.
    pub method: &'static str,
    /// What was established.
    pub status: Status,
    /// The value of the solution.
    #[serde(serialize_with = "plain")]
    pub objective: Option<f64>,
    /// The best proven bound.
    #[serde(serialize_with = "plain")]
    pub lower_bound: Option<f64>,
    /// What the bound, or the infeasibility, rests on.
    pub proof: Proof,
    /// The bound that the checker has accepted from the certificate, if one was asked for.
    #[serde(serialize_with = "plain")]
    pub certified_bound: Option<f64>,
    /// What the checker has found that certificate to prove.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified_status: Option<Status>,
    /// The bound that a user's own method claims. Neither the status nor the gap rests on it.
    #[serde(serialize_with = "plain", skip_serializing_if = "Option::is_none")]
    pub claimed_bound: Option<f64>,
    /// Whether a user's own method claims that there is no solution.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub claims_infeasible: bool,
    /// The wall-clock time.
    pub seconds: f64,
    /// When the solution was found.
    pub seconds_to_best: Option<f64>,
    /// The best solution, in the problem's JSON form. It has passed the checker.
    pub solution: Option<Value>,
    /// The method's counters.
    pub stats: BTreeMap<String, u64>,
    /// Each improvement of the solution or the bound. A long trace is thinned.
    pub trace: Vec<Improvement>,
    /// With `infeasible`: some of the instance's requirements that cannot hold together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conflict: Option<Vec<Requirement>>,
    /// Whether it is proven that the conflict's other parts can hold without any one of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conflict_is_irreducible: Option<bool>,
    /// Why the instance is infeasible, which limit ended the run, or why a claim was withheld.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// Whether a signal or [`Stop`](crate::Stop) cut the run short.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub interrupted: bool,
    /// Set if the method's bound exceeded a checked solution. The bound is then withheld.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contradiction: Option<String>,
    /// For a VRP, the rule that made the distances, such as `down to 1 decimal`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounding: Option<String>,
    /// For a VRP with prizes, those that the solution collects.
    #[serde(serialize_with = "plain", skip_serializing_if = "Option::is_none")]
    pub prizes_collected: Option<f64>,
    /// The version of haulproof.
    pub version: &'static str,
    /// The seed.
    pub seed: u64,
    /// The number of threads.
    pub threads: usize,
    /// The MILP solver.
    pub backend: Backend,
    /// The values of the method's parameters.
    pub parameters: BTreeMap<String, Value>,
    /// The solution in its problem's type.
    #[serde(skip)]
    pub(crate) typed: Option<Arc<dyn TypedSolution>>,
    /// The checker's findings on the last infeasible solution that the method offered.
    #[serde(skip)]
    pub(crate) rejected: Option<Check>,
    /// The checker's findings on the first solution that was not worth what a user's method
    /// claimed.
    #[serde(skip)]
    pub(crate) misreport: Option<Check>,
}

/// A solution of any problem, which a result holds without knowing its type.
pub(crate) trait TypedSolution: Any + fmt::Debug + Send + Sync + RefUnwindSafe {}

impl<S: Any + fmt::Debug + Send + Sync + RefUnwindSafe> TypedSolution for S {}

impl Outcome {
    /// The best solution in its problem's type, such as
    /// [`ptspm::Schedule`](crate::ptspm::Schedule). It is `None` if there is no solution, or if `S`
    /// belongs to another problem.
    pub fn typed<S: Any>(&self) -> Option<&S> {
        (self.typed.as_deref()? as &dyn Any).downcast_ref()
    }

    /// The proven bound: minus infinity without one, infinity for an infeasible instance.
    pub(crate) fn proven_bound(&self) -> f64 {
        self.status.bound_as_number(self.lower_bound)
    }

    /// Appends to the result's note.
    pub(crate) fn add_notes(&mut self, notes: Vec<String>) {
        if !notes.is_empty() {
            let all: Vec<String> = self.note.take().into_iter().chain(notes).collect();
            self.note = Some(all.join("; "));
        }
    }

    /// What a user's own method claims. Infinity says that there is no solution.
    pub(crate) fn claim(&self) -> Option<f64> {
        if self.claims_infeasible { Some(f64::INFINITY) } else { self.claimed_bound }
    }

    /// The percentage of the objective that the bound leaves open.
    pub fn gap(&self) -> Option<f64> {
        gap(self.objective, self.lower_bound)
    }

    /// Its method, with its back end if that is not the default, as in `milp on scip`.
    pub fn label(&self) -> String {
        label(self.method, self.backend)
    }
}

impl Improvement {
    /// The percentage of the objective that the bound leaves open.
    pub fn gap(&self) -> Option<f64> {
        gap(self.objective, self.lower_bound)
    }
}

impl NamedBound {
    /// Its name, with its back end if that is not the default, as in `lp on scip`.
    pub fn label(&self) -> String {
        label(self.name, self.backend.unwrap_or_default())
    }
}

/// A routine's name, with its back end if that is not the default.
fn label(routine: &str, backend: Backend) -> String {
    if backend == Backend::default() {
        routine.to_owned()
    } else {
        format!("{routine} on {backend}")
    }
}

/// Every lower bound of an instance.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// The best of them; `None` if there is none, or if the instance is infeasible.
    #[serde(serialize_with = "plain")]
    pub lower_bound: Option<f64>,
    /// Whether some bound proves that there is no solution.
    pub infeasible: bool,
    /// What they rest on.
    pub proof: Proof,
    /// For a VRP, the rule that made the distances, such as `down to 1 decimal`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounding: Option<String>,
    /// Where the instance may differ from what its author meant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// Each bound, by name.
    pub bounds: Vec<NamedBound>,
}

/// One lower bound.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct NamedBound {
    /// Its name, such as `jackson`.
    pub name: &'static str,
    /// Its value, rounded up to the objective's lattice.
    #[serde(serialize_with = "plain")]
    pub value: Option<f64>,
    /// What it rests on.
    pub proof: Proof,
    /// The wall-clock time.
    pub seconds: f64,
    /// Whether it proves that there is no solution.
    pub infeasible: bool,
    /// Why it has no value, or was cut short.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// Whether a signal or [`Stop`](crate::Stop) cut the bound short.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub interrupted: bool,
    /// The solver, if the bound is one LP on a back end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backend: Option<Backend>,
    /// The values of its parameters.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, Value>,
}
