//! A problem with its types erased, so that one handle serves all.

use std::any::Any;

use itertools::Itertools;
use serde_json::Value;

use super::caption::caption;
use super::catalog::Catalog;
use super::method::{OwnMethod, check_parameters};
use super::solution::Solution;
use super::validate;
use super::validate::report::Validation;
use crate::backends::milp::{self, Formulated, ModelFormat};
use crate::base::error::{Error, Result};
use crate::plot::{self, PlotView};
use crate::search::{
    Bounds, Check, Options, Outcome, Routine, RoutineRun, Table, add_certificate, add_conflict,
    bound, find_routine, first_pass, solve,
};

/// `Problem` with its types erased. `Instance` forwards each of its calls here, and documents it.
/// The names differ from those of `Problem`, since every problem has both traits.
pub(super) trait AnyProblem: Any + Send + Sync {
    fn problem(&self) -> &'static str;
    fn instance_name(&self) -> &str;
    fn native_json(&self) -> Value;
    fn catalog(&self) -> Catalog;
    fn reading_notes(&self) -> Vec<String>;
    fn distance_rounding(&self) -> Option<String>;
    fn objective_step(&self) -> Option<f64>;
    fn solve(
        &self,
        method: &str,
        own: &[OwnMethod],
        start: Option<&Solution>,
        options: &Options,
    ) -> Result<Outcome>;
    fn bound(&self, names: &[&str], options: &Options) -> Result<Bounds>;
    fn check_solution(&self, solution: &Solution) -> Result<Check>;
    fn short_table(&self, solution: &Solution) -> Result<Table>;
    fn full_table(&self, solution: &Solution) -> Result<Table>;
    fn outcome_table(&self, outcome: &Outcome) -> Option<Table>;
    fn plot(&self, solutions: &[(&str, &Solution)], view: PlotView) -> Result<String>;
    fn export(&self, method: &str, format: ModelFormat) -> Result<String>;
    fn validate(
        &self,
        solutions: &[Solution],
        methods: &[&str],
        own: &[OwnMethod],
        options: &Options,
    ) -> Result<Validation>;
}

impl<P: Formulated> AnyProblem for P {
    fn problem(&self) -> &'static str {
        P::NAME
    }

    fn instance_name(&self) -> &str {
        self.name()
    }

    fn native_json(&self) -> Value {
        self.to_json()
    }

    fn catalog(&self) -> Catalog {
        Catalog::of::<P>()
    }

    fn reading_notes(&self) -> Vec<String> {
        self.notes()
    }

    fn distance_rounding(&self) -> Option<String> {
        self.rounding()
    }

    fn objective_step(&self) -> Option<f64> {
        self.lattice().step().map(|step| step.size())
    }

    fn solve(
        &self,
        method: &str,
        own: &[OwnMethod],
        start: Option<&Solution>,
        options: &Options,
    ) -> Result<Outcome> {
        let limit = options.limit();
        let (start, notes) = warm_start(self, start)?;
        let (mut first_options, first_limit) = first_pass(options, &limit)?;
        let mut outcome = if let Some(own_method) = own.iter().find(|own| own.name == method) {
            check_parameters(options, &[], &[own_method])?;
            own_method.solve(self, start, &first_options, &first_limit)?
        } else {
            let own_names = own.iter().map(|own| own.name).collect_vec();
            let method = find_routine(P::METHODS, method, "method", &own_names)?;
            let description = method.description();
            check_parameters(options, std::slice::from_ref(&description), &[])?;
            first_options = description.with_full_names(&first_options);
            solve(self, method, start, &first_options, &first_limit)?
        };
        if let Some(file) = &options.certificate {
            let guide = outcome.proven_bound();
            add_certificate(self, &mut outcome, guide, file, &first_options, &limit)?;
        }
        if own.iter().all(|own| own.name != method) {
            add_conflict(self, &mut outcome, &first_options, &limit);
        }
        outcome.add_notes(notes);
        Ok(outcome)
    }

    fn bound(&self, names: &[&str], options: &Options) -> Result<Bounds> {
        if options.certificate.is_some() {
            return Err(Error::Usage(
                "`solve` and `validate` write certificates, but not `bound`".into(),
            ));
        }
        for name in names {
            find_routine(P::BOUNDS, name, "bound", &[])?;
        }
        let chosen =
            P::BOUNDS.iter().filter(|bound| names.is_empty() || names.contains(&bound.name));
        check_parameters(options, &chosen.clone().map(Routine::description).collect_vec(), &[])?;
        let runs = chosen.map(|routine| RoutineRun {
            routine,
            backend: P::RELAXATIONS.contains(&routine.name).then_some(options.backend),
        });
        bound(self, &runs.collect_vec(), options, &options.limit())
    }

    fn check_solution(&self, solution: &Solution) -> Result<Check> {
        let (_, check) = solution.checked(self)?;
        Ok(Check { rounding: self.rounding(), ..check })
    }

    fn short_table(&self, solution: &Solution) -> Result<Table> {
        Ok(self.tabulate(&solution.of(self)?))
    }

    fn full_table(&self, solution: &Solution) -> Result<Table> {
        Ok(self.timetable(&solution.of(self)?))
    }

    fn outcome_table(&self, outcome: &Outcome) -> Option<Table> {
        Some(self.timetable(outcome.typed()?))
    }

    fn plot(&self, solutions: &[(&str, &Solution)], view: PlotView) -> Result<String> {
        let panel = |&(label, solution): &(&str, &Solution)| {
            let (typed, reading) = solution.read_with_times(self)?;
            let check = solution.verdict(self, &typed, reading);
            let name = if label.is_empty() {
                self.name().to_owned()
            } else {
                format!("{}, {label}", self.name())
            };
            Ok(plot::Panel { name, picture: self.picture(&typed), caption: caption(&check) })
        };
        plot::svg(&solutions.iter().map(panel).collect::<Result<Vec<_>>>()?, view)
    }

    fn export(&self, method: &str, format: ModelFormat) -> Result<String> {
        milp::export(self, method, format)
    }

    fn validate(
        &self,
        solutions: &[Solution],
        methods: &[&str],
        own: &[OwnMethod],
        options: &Options,
    ) -> Result<Validation> {
        validate::run(self, solutions, methods, own, options)
    }
}

/// Reads a warm start, which must be feasible. Also returns the notes on how it was read.
fn warm_start<P: Formulated>(
    instance: &P,
    start: Option<&Solution>,
) -> Result<(Option<P::Solution>, Vec<String>)> {
    let Some(start) = start else { return Ok((None, Vec::new())) };
    let (solution, check) = start.checked(instance)?;
    if let Some(first) = check.violations.first() {
        let causes = std::iter::once(&first.message).chain(&check.notes).join("; ");
        return Err(
            start.name_file_in(Error::input(format!("the warm start is infeasible: {causes}")))
        );
    }
    let notes = check.notes.iter().map(|note| format!("of the warm start: {note}"));
    Ok((Some(solution), notes.collect()))
}
