//! What a problem supplies, so that every command is written once.

use serde::Serialize;
use serde_json::Value;

use super::{Check, Grid, Proof, Reduction, Search, Table};
use crate::error::Result;

/// How far a constraint over decimals may be missed.
pub(crate) const FEASIBILITY_TOLERANCE: f64 = 1e-6;

/// A method or a bound. It reports solutions and bounds to the search as it finds them.
pub(crate) struct Routine<P: Problem> {
    pub name: &'static str,
    pub run: fn(&Search<P>) -> Result<()>,
    pub proof: Proof,
}

impl<P: Problem> Routine<P> {
    pub const fn exact(name: &'static str, run: fn(&Search<P>) -> Result<()>) -> Self {
        Self { name, run, proof: Proof::Exact }
    }

    pub const fn numerical(name: &'static str, run: fn(&Search<P>) -> Result<()>) -> Self {
        Self { name, run, proof: Proof::Numerical }
    }
}

/// A checked instance of one of the problems.
pub(crate) trait Problem: Sized + Send + Sync + 'static {
    type Solution: Clone + Send + Serialize;

    const NAME: &'static str;
    /// The methods, in the order that `validate` runs them: `auto` first.
    const METHODS: &'static [Routine<Self>];
    /// The bounds, cheapest first.
    const BOUNDS: &'static [Routine<Self>];

    fn name(&self) -> &str;

    /// The instance as native JSON.
    fn to_json(&self) -> Value;

    /// Reads a bare solution, and fills in what its author may leave out.
    fn read_solution(&self, json: &Value) -> Result<Self::Solution>;

    /// The independent checker.
    fn check(&self, solution: &Self::Solution) -> Check;

    fn tabulate(&self, solution: &Self::Solution) -> Table;

    fn grid(&self) -> Grid;

    /// A reason, seen without search, why there is no solution.
    fn plain_infeasibility(&self) -> Option<String>;

    /// An equivalent instance in smaller numbers, if there is one.
    fn reduction(&self) -> Option<Reduction<Self>> {
        None
    }

    /// The limit that keeps every method from this instance, although its solutions can be checked.
    fn refusal(&self) -> Option<String> {
        None
    }

    /// What the user should know of how the instance was read.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}
