//! An instance of any problem, and the calls that work on it.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use crate::error::{Error, Result};
use crate::formats::{self, ReadOptions};
use crate::input::text;
use crate::milp::{self, Formulated, ModelFormat};
use crate::plot::{self, Drawn};
use crate::search::{self, Bounds, Check, Options, Outcome, Table};
use crate::solution::Solution;
use crate::validate::{self, Validation};

/// A checked instance of one of the problems. Clones are cheap.
#[derive(Clone)]
pub struct Instance(Arc<dyn AnyProblem>);

impl Instance {
    pub(crate) fn new(instance: impl Formulated + Drawn) -> Self {
        Self(Arc::new(instance))
    }

    /// Reads a file in any supported format.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        formats::parse(&text::read(path)?, path, options).map_err(|error| error.in_file(path))
    }

    /// Reads native JSON text.
    pub fn from_json(text: &str) -> Result<Self> {
        formats::parse(text, Path::new("instance.json"), &ReadOptions::default())
    }

    /// Builds an instance from the fields of the native format.
    ///
    /// ```
    /// use haulproof::{Instance, Options, json};
    ///
    /// let travel = [[0, 3], [3, 0]];
    /// let instance = Instance::from_value(&json!({
    ///     "problem": "ptspm", "rate": 2, "capacity": 9, "lifespan": 5, "vehicles": 1,
    ///     "demands": [8], "travel": travel,
    /// }))?;
    /// assert_eq!(instance.bound(&["jackson"], &Options::default())?.lower_bound, Some(10.0));
    /// # Ok::<(), haulproof::Error>(())
    /// ```
    pub fn from_value(fields: &Value) -> Result<Self> {
        Self::from_json(&fields.to_string())
    }

    /// The instance as native JSON.
    pub fn to_json(&self) -> Value {
        self.0.json()
    }

    /// The problem, such as `ptspm`.
    pub fn problem(&self) -> &'static str {
        self.0.problem()
    }

    /// The methods of its problem, `auto` first.
    pub fn methods(&self) -> Vec<&'static str> {
        self.0.methods()
    }

    /// What a user should know of how it was read.
    pub fn notes(&self) -> Vec<String> {
        self.0.remarks()
    }

    /// Runs one method.
    pub fn solve(&self, method: &str, options: &Options) -> Result<Outcome> {
        self.0.solve(method, None, options)
    }

    /// Runs one method from a feasible solution.
    pub fn solve_from(&self, start: &Solution, method: &str, options: &Options) -> Result<Outcome> {
        self.0.solve(method, Some(start), options)
    }

    /// Computes the lower bounds in `names`, or all of them if it is empty.
    pub fn bound(&self, names: &[&str], options: &Options) -> Result<Bounds> {
        self.0.bound(names, options)
    }

    /// Holds a solution against every constraint.
    pub fn check(&self, solution: &Solution) -> Result<Check> {
        self.0.examine(solution)
    }

    /// Lays a solution out for reading.
    pub fn tabulate(&self, solution: &Solution) -> Result<Table> {
        self.0.table(solution)
    }

    /// Draws a solution as SVG, with its violations marked.
    pub fn plot(&self, solution: &Solution) -> Result<String> {
        self.0.plot(solution)
    }

    /// The text of the model that `method`, `milp` or `milp-strong`, solves.
    pub fn export(&self, method: &str, format: ModelFormat) -> Result<String> {
        self.0.export(method, format)
    }

    /// Checks `solutions`, runs the bounds and `methods` (all that apply, if empty), and holds all against
    /// each other.
    pub fn validate(&self, solutions: &[Solution], methods: &[&str], options: &Options) -> Result<Validation> {
        self.0.validate(solutions, methods, options)
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Instance").field(&self.problem()).finish()
    }
}

/// `Problem` with its types erased.
trait AnyProblem: Send + Sync {
    fn problem(&self) -> &'static str;
    fn json(&self) -> Value;
    fn methods(&self) -> Vec<&'static str>;
    fn remarks(&self) -> Vec<String>;
    fn solve(&self, method: &str, start: Option<&Solution>, options: &Options) -> Result<Outcome>;
    fn bound(&self, names: &[&str], options: &Options) -> Result<Bounds>;
    fn examine(&self, solution: &Solution) -> Result<Check>;
    fn table(&self, solution: &Solution) -> Result<Table>;
    fn plot(&self, solution: &Solution) -> Result<String>;
    fn export(&self, method: &str, format: ModelFormat) -> Result<String>;
    fn validate(&self, solutions: &[Solution], methods: &[&str], options: &Options) -> Result<Validation>;
}

impl<P: Formulated + Drawn> AnyProblem for P {
    fn problem(&self) -> &'static str {
        P::NAME
    }

    fn json(&self) -> Value {
        self.to_json()
    }

    fn methods(&self) -> Vec<&'static str> {
        P::METHODS.iter().map(|method| method.name).collect()
    }

    fn remarks(&self) -> Vec<String> {
        self.notes()
    }

    fn solve(&self, method: &str, start: Option<&Solution>, options: &Options) -> Result<Outcome> {
        let (limit, method) = (options.limit(), search::find_method::<P>(method)?);
        let feasible = |start: &Solution| {
            let solution = start.of(self)?;
            match self.check(&solution).violations.first() {
                Some(first) => {
                    Err(start.blame(Error::input(format!("the warm start is infeasible: {}", first.message))))
                }
                None => Ok(solution),
            }
        };
        search::solve(self, method, start.map(feasible).transpose()?, options, &limit)
    }

    fn bound(&self, names: &[&str], options: &Options) -> Result<Bounds> {
        let known: Vec<&str> = P::BOUNDS.iter().map(|bound| bound.name).collect();
        if let Some(name) = names.iter().find(|name| !known.contains(name)) {
            return Err(Error::Usage(format!(
                "{} has no bound `{name}`; its bounds are {}",
                P::NAME,
                known.join(", ")
            )));
        }
        let chosen = P::BOUNDS.iter().filter(|bound| names.is_empty() || names.contains(&bound.name));
        let chosen: Vec<_> =
            chosen.map(|bound| (bound, P::RELAXATIONS.contains(&bound.name).then_some(options.backend))).collect();
        search::bound(self, &chosen, options, &options.limit())
    }

    fn examine(&self, solution: &Solution) -> Result<Check> {
        Ok(self.check(&solution.of(self)?).against_claim(solution.claimed_objective))
    }

    fn table(&self, solution: &Solution) -> Result<Table> {
        Ok(self.tabulate(&solution.of(self)?))
    }

    fn plot(&self, solution: &Solution) -> Result<String> {
        let typed = solution.of(self)?;
        let check = self.check(&typed).against_claim(solution.claimed_objective);
        Ok(plot::svg(self.name(), &self.picture(&typed), &check))
    }

    fn export(&self, method: &str, format: ModelFormat) -> Result<String> {
        milp::export(self, method, format)
    }

    fn validate(&self, solutions: &[Solution], methods: &[&str], options: &Options) -> Result<Validation> {
        validate::run(self, solutions, methods, options)
    }
}
