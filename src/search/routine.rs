//! The methods and bounds of a problem, by name.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use super::context::Search;
use super::options::Options;
use super::outcome::Proof;
use super::parameters::{Parameter, ParameterSet};
use super::problem::Problem;
use crate::base::error::{Error, Result, nearest};

/// A problem together with the ways to solve it.
pub(crate) trait Solvable: Problem {
    /// The methods, in the order that `validate` runs them: `auto` first.
    const METHODS: &'static [Routine<Self>];
    /// The bounds, cheapest first.
    const BOUNDS: &'static [Routine<Self>];
}

/// A method or a bound. It reports solutions and bounds to the search as it finds them.
pub(crate) struct Routine<P: Problem> {
    pub name: &'static str,
    pub summary: &'static str,
    pub run: fn(&Search<P>) -> Result<()>,
    pub proof: Proof,
    parameters: fn(&Options) -> Result<Vec<Parameter>>,
}

/// What a method or a bound does, and what can be set in it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// Its name.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// What its bounds rest on.
    pub proof: Proof,
    /// Its parameters, with their defaults.
    pub parameters: Vec<Parameter>,
}

impl Description {
    /// The names that set its parameters: each alone, and each after its own name and a dot.
    pub(crate) fn parameter_names(&self) -> Vec<String> {
        let both = |parameter: &Parameter| {
            [parameter.name.to_owned(), format!("{}.{}", self.name, parameter.name)]
        };
        self.parameters.iter().flat_map(both).collect()
    }
}

impl<P: Problem> Routine<P> {
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        run: fn(&Search<P>) -> Result<()>,
    ) -> Self {
        Self { name, summary, run, proof: Proof::Exact, parameters: |_| Ok(Vec::new()) }
    }

    /// Says that the routine reads the parameters `T`.
    pub const fn with<T: ParameterSet>(self) -> Self {
        Self { parameters: |options| Ok(T::of(options)?.list()), ..self }
    }

    /// Says that its bounds are a solver's.
    pub const fn numerical(self) -> Self {
        Self { proof: Proof::Numerical, ..self }
    }

    /// The values that it runs with, under options that were made for it.
    pub fn parameters(&self, options: &Options) -> Result<Vec<Parameter>> {
        (self.parameters)(options)
    }

    /// The same by name, as a result records them.
    pub fn parameter_values(&self, options: &Options) -> Result<BTreeMap<String, Value>> {
        let parameters = self.parameters(options)?.into_iter();
        Ok(parameters.map(|parameter| (parameter.name.to_owned(), parameter.value)).collect())
    }

    pub fn description(&self) -> Description {
        let parameters = self.parameters(&Options::default()).unwrap_or_default();
        Description { name: self.name, summary: self.summary, proof: self.proof, parameters }
    }
}

/// Refuses a parameter that none of the routines has, since it would silently change nothing.
pub(crate) fn check_parameter_names(options: &Options, routines: &[Description]) -> Result<()> {
    let known = routines.iter().flat_map(Description::parameter_names).collect_vec();
    let Some(unknown) = options.parameters.keys().find(|name| !known.contains(name)) else {
        return Ok(());
    };
    let owners = routines.iter().map(|routine| routine.name).unique().join(", ");
    let hint = nearest(unknown, known.iter().map(String::as_str))
        .map_or_else(String::new, |known| format!("; the nearest known one is `{known}`"));
    Err(Error::Usage(format!("there is no parameter `{unknown}` in {owners}{hint}")))
}

/// The routine of that name. `kind` is the word for it in the error, which also lists `others`.
pub(crate) fn find_routine<'a, P: Problem>(
    routines: &'a [Routine<P>],
    name: &str,
    kind: &str,
    others: &[&str],
) -> Result<&'a Routine<P>> {
    routines.iter().find(|routine| routine.name == name).ok_or_else(|| {
        let known =
            routines.iter().map(|routine| routine.name).chain(others.iter().copied()).join(", ");
        Error::Usage(format!("{} has no {kind} `{name}`; its {kind}s are {known}", P::NAME))
    })
}
