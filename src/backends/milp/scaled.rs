//! A program in the units that suit a solver, and whether the solver's claims on it can be trusted.

use std::sync::Arc;

use super::program::{Column, Program, Row};
use crate::base::number::show;
use crate::base::step::Step;

/// HiGHS gives wrong optima on big-M models with coefficients from about three times this.
const MAX_COEFFICIENT: f64 = 3e4;
/// Costs are made whole numbers if none is then larger than this.
const MAX_WHOLE_COST: f64 = 1e5;
const MAX_COST: f64 = 1e7;
/// A solver takes costs a few orders below this for zero.
const MIN_COST: f64 = 1e-3;

/// Each column starts at zero and counts in its unit, each row is divided by its common unit, and
/// fixed columns stand in no row. Rows and columns keep their numbers.
pub(super) struct Scaled {
    pub program: Arc<Program>,
    /// By column, the value that has become zero.
    origins: Vec<f64>,
    /// By row, what it was divided by.
    pub row_units: Vec<f64>,
    pub cost_unit: f64,
}

impl Scaled {
    pub fn of(given: &Program) -> Self {
        let cost_of =
            |column: &Column| if column.is_fixed() { 0.0 } else { column.cost * column.unit };
        let cost_unit = cost_unit(given.columns.iter().map(cost_of));
        let column = |column: &Column| Column {
            least: 0.0,
            most: (column.most - column.least) / column.unit,
            cost: cost_of(column) / cost_unit,
            ..column.clone()
        };
        let (rows, row_units) =
            given.rows.iter().map(|row| scaled_row(row, &given.columns)).unzip();
        let at_origin: f64 = given.columns.iter().map(|column| column.cost * column.least).sum();
        let program = Program {
            columns: given.columns.iter().map(column).collect(),
            rows,
            constant: given.constant + at_origin,
        };
        let origins = given.columns.iter().map(|column| column.least).collect();
        Self { program: Arc::new(program), origins, row_units, cost_unit }
    }

    /// The given program's objective for a solver's.
    pub fn objective(&self, value: f64) -> f64 {
        self.program.constant + self.cost_unit * value
    }

    /// The given program's values for a solver's.
    pub fn restore(&self, values: &[f64]) -> Vec<f64> {
        let columns = self.program.columns.iter().zip(&self.origins);
        columns.zip(values).map(|((column, origin), value)| origin + column.unit * value).collect()
    }

    /// A warm start for the solver, unless an integer is out of its bounds. HiGHS would then solve
    /// a restricted model, and report that one's bounds as if they were the model's.
    pub fn start(&self, values: &[f64]) -> Option<Vec<f64>> {
        let value = |((column, origin), value): ((&Column, &f64), &f64)| {
            let value = if column.is_integer { value - origin } else { 0.0 };
            (0.0..=column.most).contains(&value).then_some(value)
        };
        self.program.columns.iter().zip(&self.origins).zip(values).map(value).collect()
    }

    /// Why a solver's search of this program proves nothing, if so.
    pub fn flaw(&self) -> Option<String> {
        let cost = self.program.columns.iter().map(|column| column.cost.abs()).fold(0.0, f64::max);
        if is_badly_scaled(&self.program) {
            let largest = show(largest_number(&self.program).round());
            Some(format!(
                "it has numbers up to {largest} in its common units, and at most {MAX_COEFFICIENT} are safe"
            ))
        } else {
            (cost > MAX_COST)
                .then(|| "its costs span more orders of magnitude than a solver tells apart".into())
        }
    }
}

pub(super) fn is_badly_scaled(program: &Program) -> bool {
    largest_number(program) > MAX_COEFFICIENT
}

/// The largest coefficient of a row, or range of a column.
fn largest_number(program: &Program) -> f64 {
    let factors = program.rows.iter().flat_map(|row| &row.entries).map(|(_, factor)| factor.abs());
    factors
        .chain(program.columns.iter().map(|column| column.most - column.least))
        .fold(0.0, f64::max)
}

fn cost_unit(costs: impl Iterator<Item = f64> + Clone) -> f64 {
    let sizes = costs.map(f64::abs).filter(|&cost| cost > 0.0);
    let largest = sizes.clone().fold(0.0, f64::max);
    match Step::common(sizes.clone()).map(Step::size) {
        Some(step) if largest <= MAX_WHOLE_COST * step => step,
        _ => (sizes.fold(MIN_COST, f64::min) / MIN_COST).max(1e-100).log2().floor().exp2(),
    }
}

fn scaled_row(row: &Row, columns: &[Column]) -> (Row, f64) {
    let at_origin: f64 =
        row.entries.iter().map(|&(column, factor)| factor * columns[column].least).sum();
    let free = row.entries.iter().filter(|&&(column, _)| !columns[column].is_fixed());
    let mut entries: Vec<(usize, f64)> =
        free.map(|&(column, factor)| (column, factor * columns[column].unit)).collect();
    let mut unit = entries.iter().map(|&(column, _)| columns[column].unit).fold(1.0, f64::max);
    if unit == 1.0 && entries.iter().all(|(_, factor)| factor.abs() > 1.0) {
        unit = Step::common(entries.iter().map(|&(_, factor)| factor))
            .map_or(1.0, Step::size)
            .max(1.0);
    }
    entries.iter_mut().for_each(|(_, factor)| *factor /= unit);
    let limit = (row.limit - at_origin) / unit;
    (Row { name: row.name.clone(), entries, is_equality: row.is_equality, limit }, unit)
}
