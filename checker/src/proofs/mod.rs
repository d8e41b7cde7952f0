//! The kinds of proof. Each derives a relaxation from the instance, and follows the certificate's
//! steps to a bound on it.

pub mod routes;

use crate::Checked;
use crate::budget::Budget;
use crate::number::Number;
use crate::problems::Instance;
use crate::steps::{Steps, quoted};

/// What a proof shows of the instance's solutions. A stronger bound compares as greater.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    /// No solution has a lower value.
    AtLeast(Number),
    /// There is no solution.
    Infeasible,
}

/// Checks the step `proof KIND`, and the steps of that kind of proof.
pub(crate) fn check(instance: &Instance, steps: &mut Steps, budget: &Budget) -> Checked<Bound> {
    let kind = steps.expect("proof")?.rest().to_owned();
    match (kind.as_str(), instance) {
        ("none", _) => Ok(Bound::AtLeast(instance.trivial_bound())),

        // ("clauses", _) => clauses::check(instance, steps, budget),

        // ("trips", Instance::Ptspm(instance)) => trips::check(instance, steps, budget),
        ("routes", _) => routes::check(instance, steps, budget),
        _ => Err(format!("this problem has no proof of the kind {}", quoted(&kind))),
    }
}
