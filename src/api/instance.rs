//! An instance of any problem, and the calls that work on it.

use std::any::{Any, TypeId};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use super::catalog::Catalog;
use super::erased::AnyProblem;
use super::method::{Method, OwnMethod};
use super::solution::Solution;
use super::validate::report::Validation;
use super::verification::{self, Verification};
use crate::backends::milp::{Formulated, ModelFormat};
use crate::base::error::{Error, Result};
use crate::formats::{self, Parsed, ReadOptions};
use crate::input::text;
use crate::plot::PlotView;
use crate::search::{Bounds, Check, Options, Outcome, Table};

/// A checked instance of one of the problems. Clones are cheap.
#[derive(Clone)]
pub struct Instance {
    problem: Arc<dyn AnyProblem>,
    file: Option<PathBuf>,
    /// The methods that the user has added.
    own_methods: Vec<OwnMethod>,
}

impl Instance {
    pub(crate) fn new(instance: impl Formulated) -> Self {
        Self { problem: Arc::new(instance), file: None, own_methods: Vec::new() }
    }

    fn parse(text: &str, path: &Path, options: &ReadOptions) -> Result<Self> {
        Ok(match formats::parse(text, path, options)? {
            Parsed::Ptspm(instance) => Self::new(instance),
            Parsed::Rcpspr(instance) => Self::new(instance),
            Parsed::Ftpdprs(instance) => Self::new(instance),
            Parsed::Rtp(instance) => Self::new(instance),
            Parsed::Vrp(instance) => Self::new(instance),
            Parsed::Shop(instance) => Self::new(instance),
        })
    }

    /// Reads a file in any supported format, packed with gzip or not. `-` is standard input, and
    /// `sets.zip/a.sm` a file in an archive.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::from_text(&text::read(&path)?, path, options)
    }

    /// Reads what [`read_text`](crate::read_text) gave for `file`. The file is not opened, but its
    /// name may tell the format and names the instance.
    pub fn from_text(text: &str, file: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let file = file.as_ref();
        let instance = Self::parse(text, file, options).map_err(|error| error.in_file(file))?;
        Ok(Self { file: Some(file.to_owned()), ..instance })
    }

    /// Reads native JSON text.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::parse(text, Path::new("instance.json"), &ReadOptions::default())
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
        self.problem.native_json()
    }

    /// The problem, such as `ptspm`.
    pub fn problem(&self) -> &'static str {
        self.problem.problem()
    }

    /// The name that results carry.
    pub fn name(&self) -> &str {
        self.problem.instance_name()
    }

    /// The file that it was read from.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The instance in its problem's type, such as [`Ptspm`](crate::ptspm::Ptspm), if that is `P`.
    pub fn typed<P: Any>(&self) -> Option<&P> {
        (&*self.problem as &dyn Any).downcast_ref()
    }

    /// The same instance, with a method of yours beside those of its problem.
    pub fn with_method(&self, method: impl Method) -> Result<Self> {
        self.with_own(OwnMethod::new(method))
    }

    /// How its distances are rounded, as results say it.
    pub(crate) fn rounding(&self) -> Option<String> {
        self.problem.distance_rounding()
    }

    /// The value of which every solution's is a whole multiple, if there is one.
    pub(crate) fn objective_step(&self) -> Option<f64> {
        self.problem.objective_step()
    }

    /// Whether a user's method takes this instance: it is for this problem, or for every one.
    pub(crate) fn is_for(&self, method: &OwnMethod) -> bool {
        [(&*self.problem as &dyn Any).type_id(), TypeId::of::<Self>()].contains(&method.problem)
    }

    /// Like `with_method`, for a method whose types are erased already.
    pub(crate) fn with_own(&self, method: OwnMethod) -> Result<Self> {
        if !self.is_for(&method) {
            return Err(Error::Usage(format!(
                "the method `{}` is not for {} instances",
                method.name,
                self.problem()
            )));
        }
        if self.methods().contains(&method.name) {
            return Err(Error::Usage(format!(
                "{} has a method `{}` already; give yours another name",
                self.problem(),
                method.name
            )));
        }
        let is_for_any_problem = method.problem == TypeId::of::<Self>();
        let mut instance = self.clone();
        instance.own_methods.push(if is_for_any_problem {
            method.bound_to(self.clone())
        } else {
            method
        });
        Ok(instance)
    }

    /// The methods of its problem, `auto` first, and then your own.
    pub fn methods(&self) -> Vec<&'static str> {
        let ours = self.catalog().methods.into_iter().map(|method| method.name);
        ours.chain(self.own_methods.iter().map(|method| method.name)).collect()
    }

    /// The methods and bounds of its problem, with their parameters.
    pub fn catalog(&self) -> Catalog {
        self.problem.catalog()
    }

    /// What a user should know of how it was read.
    pub fn notes(&self) -> Vec<String> {
        self.problem.reading_notes()
    }

    /// Runs one method.
    pub fn solve(&self, method: &str, options: &Options) -> Result<Outcome> {
        self.problem.solve(method, &self.own_methods, None, options)
    }

    /// Runs one method from a feasible solution.
    pub fn solve_from(&self, start: &Solution, method: &str, options: &Options) -> Result<Outcome> {
        self.problem.solve(method, &self.own_methods, Some(start), options)
    }

    /// Computes the lower bounds in `names`, or all of them if it is empty.
    pub fn bound(&self, names: &[&str], options: &Options) -> Result<Bounds> {
        self.problem.bound(names, options)
    }

    /// Holds a solution against every constraint.
    pub fn check(&self, solution: &Solution) -> Result<Check> {
        self.problem.check_solution(solution)
    }

    /// Checks a certificate that [`Options::certificate`] has asked for, with a checker that trusts
    /// no method. The file may be packed with gzip. Of the `options`, only the limits on time and
    /// memory and the `stop` apply.
    pub fn verify(&self, certificate: impl AsRef<Path>, options: &Options) -> Result<Verification> {
        verification::run(&self.to_json(), certificate.as_ref(), options)
    }

    /// Translates the certificate of a project for `pumpkin-checker`, which others wrote: the model
    /// goes to `STEM.fzn` in FlatZinc, and the proof to `STEM.drcp` in DRCP.
    ///
    /// The instance must be an RTP with one mode for each event, and the proof must rest on lags and
    /// time-tabling alone. Anything else is refused.
    pub fn write_drcp(&self, certificate: impl AsRef<Path>, stem: impl AsRef<Path>) -> Result<()> {
        verification::write_drcp(&self.to_json(), self.file(), certificate.as_ref(), stem.as_ref())
    }

    /// Lays a solution out in full: by job or by vehicle, with end times and the parts of its cost.
    pub fn timetable(&self, solution: &Solution) -> Result<Table> {
        self.problem.full_table(solution)
    }

    /// The timetable of a result that this instance gave, if it has a solution. It spares the
    /// command reading a large solution back from JSON.
    #[doc(hidden)]
    pub fn timetable_of(&self, outcome: &Outcome) -> Option<Table> {
        self.problem.outcome_table(outcome)
    }

    /// Lays a solution out in brief, in columns that stay as they are for a given instance.
    pub fn tabulate(&self, solution: &Solution) -> Result<Table> {
        self.problem.short_table(solution)
    }

    /// Draws a solution as SVG, with its violations marked.
    pub fn plot(&self, solution: &Solution) -> Result<String> {
        self.plot_beside(&[("", solution)])
    }

    /// Draws solutions one below the other on one scale of time, each under its label.
    pub fn plot_beside(&self, solutions: &[(&str, &Solution)]) -> Result<String> {
        self.plot_view(solutions, PlotView::Auto)
    }

    /// Like [`Self::plot_beside`], with a choice of the chart, the map or both. To ask for a map is
    /// an error if the instance has no coordinates.
    pub fn plot_view(&self, solutions: &[(&str, &Solution)], view: PlotView) -> Result<String> {
        self.problem.plot(solutions, view)
    }

    /// The text of the model that `method`, `milp` or `milp-strong`, solves.
    pub fn export(&self, method: &str, format: ModelFormat) -> Result<String> {
        self.problem.export(method, format)
    }

    /// Checks `solutions`, runs the bounds and `methods` (all that apply, if empty), and holds all
    /// against each other. The best solution of each of your own methods gets a verdict too, after
    /// `solutions`.
    pub fn validate(
        &self,
        solutions: &[Solution],
        methods: &[&str],
        options: &Options,
    ) -> Result<Validation> {
        self.problem.validate(solutions, methods, &self.own_methods, options)
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Instance").field(&self.problem()).finish()
    }
}
