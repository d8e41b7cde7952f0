//! A minimisation MILP in good_lp's algebra, free of any back end.

use good_lp::{Constraint, Expression, IntoAffineExpression, ProblemVariables, Variable, VariableDefinition, variable};

use crate::error::{Error, Result};
use crate::hash::Map;
use crate::search::{Limit, Problem, Search};

/// Larger models take longer to build and presolve than any useful time limit.
const MAX_NONZEROS: f64 = 3e6;
/// What one coefficient costs in good_lp and in the solver's copies together.
const BYTES_PER_NONZERO: f64 = 400.0;
/// Beyond this, a solver's tolerances no longer tell neighbouring objective values apart.
const MAX_SAFE_COEFFICIENT: f64 = 1e7;

/// A problem's MILP: how to build it, and how solutions map to its variables.
pub(crate) trait Formulation<P: Problem>: Sized {
    /// Work before a solve or an export, such as finding a solution whose value shortens the horizon.
    fn prepare(_: &Search<P>) {}

    /// Builds the model. It may leave out solutions worse than the search's incumbent.
    fn build(search: &Search<P>) -> Result<(Self, Model)>;

    /// The solution's integer variables that are not 0. The solver fills in the continuous ones.
    fn encode(&self, instance: &P, solution: &P::Solution) -> Vec<(Variable, f64)>;

    /// Rebuilds a solution from the rounded discrete choices.
    fn decode(&self, instance: &P, values: &Values) -> Option<P::Solution>;
}

/// What a problem hands to a back end.
pub(crate) trait Formulated: Problem {
    /// The methods that solve a MILP.
    const MODELS: &'static [NamedModel<Self>];
    /// The bounds that solve one LP.
    const RELAXATIONS: &'static [&'static str] = &["lp"];
}

/// A formulation, by the name of the method that solves it.
pub(crate) struct NamedModel<P: Problem> {
    pub method: &'static str,
    pub(super) build: fn(&Search<P>) -> Result<Model>,
}

impl<P: Problem> NamedModel<P> {
    pub const fn of<F: Formulation<P>>(method: &'static str) -> Self {
        let build = |search: &Search<P>| {
            F::prepare(search);
            Ok(F::build(search)?.1)
        };
        Self { method, build }
    }
}

/// A variable with the bounds that its big-M values come from.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub variable: Variable,
    pub least: f64,
    pub most: f64,
}

#[derive(Default)]
pub(crate) struct Model {
    pub(super) variables: ProblemVariables,
    pub(super) constraints: Vec<Constraint>,
    pub(super) objective: Expression,
    largest_coefficient: f64,
    limit: Limit,
}

impl Model {
    /// An empty model, or a refusal if the size that the caller expects is too large.
    pub fn sized<P: Problem>(variables: f64, nonzeros: f64, search: &Search<P>) -> Result<Self> {
        let allowed = search
            .options
            .memory_limit
            .map_or(MAX_NONZEROS, |bytes| MAX_NONZEROS.min(bytes as f64 / BYTES_PER_NONZERO));
        if nonzeros > allowed {
            return Err(Error::Refused(format!(
                "the MILP is too large to build: about {variables:.0} variables and {nonzeros:.0} coefficients, \
                 where the limit is {allowed:.0} coefficients; the method `auto` has no such limit"
            )));
        }
        Ok(Self { limit: search.limit.clone(), ..Self::default() })
    }

    /// Whether the search has ended. The model is then never solved, so its builder may leave the rest out.
    pub fn is_abandoned(&self) -> bool {
        self.limit.is_cut_short()
    }

    pub fn binary(&mut self, name: String) -> Variable {
        self.variables.add(variable().binary().name(name))
    }

    pub fn integer(&mut self, name: String, least: f64, most: f64) -> Variable {
        self.bounded(variable().integer().name(name), least, most)
    }

    pub fn continuous(&mut self, name: String, least: f64, most: f64) -> Variable {
        self.bounded(variable().name(name), least, most)
    }

    pub fn moment(&mut self, name: String, least: impl Into<f64>, most: impl Into<f64>) -> Moment {
        let least = least.into();
        let most = most.into().max(least);
        Moment { variable: self.continuous(name, least, most), least, most }
    }

    /// `later` is at least `gap` after `earlier`, unless `excuse` is 1 or more. The big-M is as small as can be.
    pub fn separate(
        &mut self,
        name: String,
        (earlier, later): (Moment, Moment),
        gap: impl Into<f64>,
        excuse: Expression,
    ) {
        let gap = gap.into();
        let big_m = earlier.most + gap - later.least;
        if big_m > 0.0 {
            self.add(name, (later.variable - earlier.variable + big_m * excuse).geq(gap));
        }
    }

    fn bounded(&mut self, definition: VariableDefinition, least: f64, most: f64) -> Variable {
        self.variables.add(definition.min(least).max(most))
    }

    pub fn add(&mut self, name: String, constraint: Constraint) {
        self.note_magnitudes(constraint.expression());
        self.constraints.push(constraint.set_name(name));
    }

    pub fn minimise(&mut self, objective: impl Into<Expression>) {
        let objective = objective.into();
        self.note_magnitudes(&objective);
        self.objective = objective;
    }

    fn note_magnitudes(&mut self, expression: &Expression) {
        let factors = expression.linear_coefficients().map(|(_, factor)| factor).chain([expression.constant()]);
        self.largest_coefficient = factors.map(f64::abs).fold(self.largest_coefficient, f64::max);
    }

    /// Whether a solver's bound on this model can be taken as a proof.
    pub(super) fn is_numerically_safe(&self) -> bool {
        self.largest_coefficient <= MAX_SAFE_COEFFICIENT
    }

    pub(super) fn has_integers(&self) -> bool {
        self.variables.iter_variables_with_def().any(|(_, definition)| definition.is_integer())
    }

    /// The same model with every variable continuous.
    pub(super) fn relaxed(mut self) -> Self {
        let mut continuous = ProblemVariables::new();
        for (_, definition) in self.variables.iter_variables_with_def() {
            continuous.add(variable().min(definition.get_min()).max(definition.get_max()));
        }
        self.variables = continuous;
        self
    }

    pub(super) fn columns(&self) -> Map<Variable, usize> {
        self.variables.iter_variables_with_def().map(|(variable, _)| variable).zip(0..).collect()
    }
}

/// The values that a solver gave to the variables.
pub(crate) struct Values<'a> {
    pub(super) columns: &'a Map<Variable, usize>,
    pub(super) values: &'a [f64],
}

impl Values<'_> {
    pub fn get(&self, variable: Variable) -> f64 {
        self.values[self.columns[&variable]]
    }

    pub fn is_set(&self, variable: Variable) -> bool {
        self.get(variable) > 0.5
    }
}
