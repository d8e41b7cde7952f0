//! The bound of a model's linear relaxation, computed here from a back end's multipliers.

use std::sync::Arc;

use super::dispatch;
use super::job::{Event, Task};
use super::model::{Formulation, Model};
use super::program::{Column, Program};
use super::scaled::Scaled;
use crate::base::error::{Error, Result};
use crate::base::safe::{Lagrangian, SafeSum};
use crate::search::{Problem, Search};

/// The bound `lp`: the formulation's linear relaxation.
pub(crate) fn relax_model<P: Problem, F: Formulation<P>>(search: &Search<P>) -> Result<()> {
    bound_by(search, F::build(search)?.1)
}

/// Proves the value of a model's linear relaxation.
pub(crate) fn bound_by<P: Problem>(search: &Search<P>, model: Model) -> Result<()> {
    let Some(program) = Program::unless_abandoned(model) else { return Ok(()) };
    search.count("variables", program.columns.len() as u64);
    search.count("constraints", program.rows.len() as u64);
    prove_relaxation(search, &program, &Scaled::of(&program))
}

/// What a solver says of an LP.
#[derive(Default)]
struct Answer {
    duals: Option<Vec<f64>>,
    value: Option<f64>,
    is_infeasible: bool,
}

pub(super) fn prove_relaxation<P: Problem>(
    search: &Search<P>,
    given: &Program,
    scaled: &Scaled,
) -> Result<()> {
    let in_given_units = |duals: Vec<f64>, cost_unit: f64| {
        duals
            .iter()
            .zip(&scaled.row_units)
            .map(|(dual, unit)| dual * cost_unit / unit)
            .collect::<Vec<f64>>()
    };
    let answer = ask(search, &scaled.program)?;
    if let Some(duals) = answer.duals {
        let bound = lagrangian(given, &in_given_units(duals, scaled.cost_unit), 1.0);
        search.prove(bound);
        if answer
            .value
            .is_some_and(|value| scaled.objective(value) - bound > 1e-6 * (1.0 + bound.abs()))
        {
            search.note(
                "the solver's multipliers prove less than the value that it claims for the LP"
                    .into(),
            );
        }
    } else if answer.is_infeasible {
        let duals = ask(search, &Arc::new(elastic(&scaled.program)))?.duals;
        if duals.is_some_and(|duals| lagrangian(given, &in_given_units(duals, 1.0), 0.0) > 0.0) {
            search.prove(f64::INFINITY);
        } else {
            search.note(
                "the solver calls the LP infeasible, but its multipliers do not prove that".into(),
            );
        }
    }
    Ok(())
}

fn ask<P: Problem>(search: &Search<P>, program: &Arc<Program>) -> Result<Answer> {
    let mut answer = Answer::default();
    let mut failure = None;
    dispatch::run(program, Task::Relaxation, search.options, &search.limit, |event| match event {
        Event::Duals(duals) => answer.duals = Some(duals),
        Event::Optimum(value) => answer.value = Some(value),
        Event::Infeasible => answer.is_infeasible = true,
        Event::Failure(cause) => failure = Some(cause),
        Event::Solution(_) | Event::Bound(_) | Event::Nodes(_) => {}
    })?;
    failure.map_or(Ok(answer), |cause| Err(Error::Solver(cause)))
}

/// The bound that `duals` prove on the objective times `weight`. With a weight of zero, a positive
/// bound is Farkas's proof that the program has no solution.
fn lagrangian(program: &Program, duals: &[f64], weight: f64) -> f64 {
    let mut bound = Lagrangian::default();
    let mut reduced_costs: Vec<SafeSum> =
        program.columns.iter().map(|column| SafeSum::of(weight * column.cost)).collect();
    for (row, &dual) in program.rows.iter().zip(duals) {
        let multiplier = bound.price_row(dual, &row.range());
        for &(column, factor) in row.entries.iter().filter(|_| multiplier != 0.0) {
            reduced_costs[column].add(-multiplier * factor);
        }
    }
    for (column, reduced_cost) in program.columns.iter().zip(&reduced_costs) {
        bound.add_variable(reduced_cost, &(column.least..=column.most));
    }
    bound.add_variable(&SafeSum::of(weight * program.constant), &(1.0..=1.0));
    bound.bound()
}

/// The program that minimises by how much the rows are missed. It always has a solution, and its
/// duals are a proof of infeasibility if that minimum is positive.
fn elastic(program: &Program) -> Program {
    let mut columns: Vec<Column> =
        program.columns.iter().map(|column| Column { cost: 0.0, ..column.clone() }).collect();
    let mut rows = program.rows.clone();
    for row in &mut rows {
        for sign in [-1.0].into_iter().chain(row.is_equality.then_some(1.0)) {
            row.entries.push((columns.len(), sign));
            columns.push(Column {
                name: String::new(),
                least: 0.0,
                most: 1e18,
                is_integer: false,
                cost: 1.0,
                unit: 1.0,
            });
        }
    }
    Program { columns, rows, constant: 0.0 }
}
