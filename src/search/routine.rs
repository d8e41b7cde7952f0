//! The methods and bounds of a problem, by name.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use haulproof_checker::problems::Instance as StatedInstance;
use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use super::context::Search;
use super::options::{AUTO, Options};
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

    /// Writes the steps of a certificate from `proof KIND` on, without the closing `end`. It proves
    /// as much as the limit allows, and its steps are valid whenever it stops. The search holds the
    /// best solution, and takes better ones.
    fn write_proof(search: &Search<Self>, task: &ProofTask) -> Result<String>;
}

/// What a problem's `write_proof` is given beside its search.
pub(crate) struct ProofTask<'a> {
    /// The instance as the checker reads it.
    pub stated: &'a StatedInstance,
    /// The bound of the first pass. It is only a guide to what may be provable: infinity says that
    /// there is no solution, and minus infinity that nothing is known.
    pub known_bound: f64,
    /// Takes a weaker proof that is quick to check, where the check of the written one may not end
    /// in time.
    pub fallback: &'a OnceLock<String>,
}

/// A method or a bound. It reports solutions and bounds to the search as it finds them.
pub(crate) struct Routine<P: Problem> {
    pub name: &'static str,
    /// One line for `solve --list-methods`.
    pub summary: &'static str,
    pub run: fn(&Search<P>) -> Result<()>,
    /// What its bounds rest on.
    pub proof: Proof,
    /// Lists its parameters, with the values that the options give them.
    parameters: fn(&Options) -> Result<Vec<Parameter>>,
    /// The routines whose parameters it also takes.
    included: &'static [Included],
}

/// A method or a bound that `auto` runs, and whose parameters it therefore takes.
pub(crate) struct Included {
    name: &'static str,
    parameters: fn(&Options) -> Result<Vec<Parameter>>,
    /// The parameters that `auto` sets itself. It refuses them, since they would change nothing.
    overridden: &'static [&'static str],
}

impl Included {
    /// The routine of this name, whose parameters are `T`.
    pub const fn new<T: ParameterSet>(name: &'static str) -> Self {
        Self { name, parameters: |options| Ok(T::of(options)?.list()), overridden: &[] }
    }

    /// Names the parameters that `auto` sets itself.
    pub const fn without(self, overridden: &'static [&'static str]) -> Self {
        Self { overridden, ..self }
    }

    /// Reads the values that `auto` runs the routine with. `T` is the type that was given to `new`.
    pub fn read<T: ParameterSet>(&self, options: &Options) -> Result<T> {
        T::of(&self.options(options))
    }

    /// The options that `auto` runs the routine with.
    pub fn options(&self, options: &Options) -> Options {
        options.within_auto(self.name)
    }

    /// The parameters that a user can set through `auto`, with their values.
    fn list(&self, options: &Options) -> Result<Vec<Parameter>> {
        let mut parameters = (self.parameters)(&self.options(options))?;
        parameters.retain(|parameter| !self.overridden.contains(&parameter.name));
        Ok(parameters)
    }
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
    /// The parameters that it takes for the methods and bounds that it runs, by their names. Only
    /// `auto` has any.
    pub included: BTreeMap<&'static str, Vec<Parameter>>,
}

impl Description {
    /// The names that set the routine's parameters: each alone, and each after the routine's name
    /// and a dot. The parameters of an included routine have a full name, and short ones if the call
    /// runs no other routine, to which those could belong.
    pub(crate) fn parameter_names(&self, runs_alone: bool) -> Vec<String> {
        let mut names = Vec::new();
        for parameter in &self.parameters {
            names.push(parameter.name.to_owned());
            names.push(format!("{}.{}", self.name, parameter.name));
        }
        for (full_name, short_names) in self.included_names() {
            names.push(full_name);
            if runs_alone {
                names.extend(short_names);
            }
        }
        names
    }

    /// The options of a call that runs only this routine, with each short name of an included
    /// routine's parameter also set under its full name. The longer of two names wins.
    pub(crate) fn with_full_names(&self, options: &Options) -> Options {
        let mut completed = options.clone();
        for (full_name, short_names) in self.included_names() {
            if let Some(value) = short_names.iter().find_map(|name| options.parameters.get(name)) {
                completed.parameters.entry(full_name).or_insert(value.clone());
            }
        }
        completed
    }

    /// The full name of each included parameter, and its short names, the longer one first.
    fn included_names(&self) -> Vec<(String, [String; 2])> {
        let mut names = Vec::new();
        for (routine, parameters) in &self.included {
            for Parameter { name, .. } in parameters {
                let short_names = [format!("{routine}.{name}"), (*name).to_owned()];
                names.push((format!("{AUTO}.{routine}.{name}"), short_names));
            }
        }
        names
    }
}

impl<P: Problem> Routine<P> {
    /// An exact routine without parameters.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        run: fn(&Search<P>) -> Result<()>,
    ) -> Self {
        Self {
            name,
            summary,
            run,
            proof: Proof::Exact,
            parameters: |_| Ok(Vec::new()),
            included: &[],
        }
    }

    /// Says that the routine reads the parameters `T`.
    pub const fn with<T: ParameterSet>(self) -> Self {
        Self { parameters: |options| Ok(T::of(options)?.list()), ..self }
    }

    /// Says that the routine, which is `auto`, also takes the parameters of these routines.
    pub const fn including(self, included: &'static [Included]) -> Self {
        Self { included, ..self }
    }

    /// Says that the routine's bounds rest on a MILP solver's floating-point search.
    pub const fn numerical(self) -> Self {
        Self { proof: Proof::Numerical, ..self }
    }

    /// The values that the routine runs with, by the names under which a result records them. The
    /// options must have been made for the routine.
    pub fn parameter_values(&self, options: &Options) -> Result<BTreeMap<String, Value>> {
        let mut values = BTreeMap::new();
        for parameter in (self.parameters)(options)? {
            values.insert(parameter.name.to_owned(), parameter.value);
        }
        for included in self.included {
            for parameter in included.list(options)? {
                values.insert(format!("{}.{}", included.name, parameter.name), parameter.value);
            }
        }
        Ok(values)
    }

    /// The routine's entry in a catalog, with the defaults of its parameters.
    pub fn description(&self) -> Description {
        let defaults = Options::default();
        let mut included = BTreeMap::new();
        for routine in self.included {
            included.insert(routine.name, routine.list(&defaults).unwrap_or_default());
        }
        Description {
            name: self.name,
            summary: self.summary,
            proof: self.proof,
            parameters: (self.parameters)(&defaults).unwrap_or_default(),
            included,
        }
    }
}

/// Refuses a parameter that none of the routines has, since it would silently change nothing.
/// `runs_alone` says that the call runs a single method.
pub(crate) fn check_parameter_names(
    options: &Options,
    routines: &[Description],
    runs_alone: bool,
) -> Result<()> {
    let known =
        routines.iter().flat_map(|routine| routine.parameter_names(runs_alone)).collect_vec();
    let Some(unknown) = options.parameters.keys().find(|name| !known.contains(name)) else {
        return Ok(());
    };
    let mut included = routines.iter().flat_map(Description::included_names);
    let suggestion = match included.find(|(_, short_names)| short_names.contains(unknown)) {
        Some((full_name, _)) => Some(full_name),
        None => nearest(unknown, known.iter().map(String::as_str)).map(str::to_owned),
    };
    let hint = match suggestion {
        Some(name) => format!("; the nearest known one is `{name}`"),
        None => String::new(),
    };
    let owners = routines.iter().map(|routine| routine.name).unique().join(", ");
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
