//! The revised simplex method with a dense inverse, for LPs of few rows and many columns that are
//! solved again after each small change. On those, HiGHS spends most of a solve on setting it up.
//!
//! Each row has a *logical* variable, which equals its activity, so that all rows are equations
//! with the right-hand side zero. Callers take only hints from the solver, and work out each bound
//! from the dual values themselves. They should scale costs to between about 1 and a million.
//!
//! This file has the LP and its changes, `basis` the linear algebra, and `pivoting` the primal and
//! the dual method.

mod basis;
mod pivoting;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use basis::{Basis, Variable};
use pivoting::Progress;

/// A solve gives up after this many pivots for each row and for so many more rows. It is then
/// likely to be cycling.
const MAX_PIVOTS_PER_ROW: usize = 30;
const EXTRA_ROWS: usize = 20;

/// A minimisation LP over non-negative columns, with its last basis.
#[derive(Default)]
pub(crate) struct RevisedSimplex(Basis);

/// The data and the last solution of one column.
pub(crate) struct ColumnView<'a> {
    pub cost: f64,
    pub most: f64,
    pub entries: &'a [(usize, f64)],
    pub value: f64,
    pub reduced_cost: f64,
}

/// The data and the last solution of one row.
pub(crate) struct RowView {
    pub range: RangeInclusive<f64>,
    pub activity: f64,
    pub dual: f64,
}

impl RevisedSimplex {
    pub fn row_count(&self) -> usize {
        self.0.rows()
    }

    pub fn column_count(&self) -> usize {
        self.0.variables.len() - self.0.rows()
    }

    pub fn rows(&self) -> impl Iterator<Item = RowView> {
        // A logical variable has no cost and the coefficient -1, so its reduced cost is the dual.
        self.0.variables[..self.0.rows()].iter().map(|logical| RowView {
            range: logical.least..=logical.most,
            activity: logical.value,
            dual: logical.reduced_cost,
        })
    }

    pub fn columns(&self) -> impl Iterator<Item = ColumnView<'_>> {
        self.0.variables[self.0.rows()..].iter().map(|column| ColumnView {
            cost: column.cost,
            most: column.most,
            entries: &column.entries,
            value: column.value,
            reduced_cost: column.reduced_cost,
        })
    }

    /// The objective's value in the last solution.
    pub fn objective(&self) -> f64 {
        self.0.variables.iter().map(|variable| variable.cost * variable.value).sum()
    }

    /// Adds a row. Its entries are distinct columns, each with its coefficient.
    pub fn add_row(&mut self, least: f64, most: f64, entries: impl Iterator<Item = (usize, f64)>) {
        let row = self.0.rows();
        for (column, coefficient) in entries {
            self.0.variables[row + column].entries.push((row, coefficient));
        }
        self.0.add_logical(Variable::new(0.0, least, most, vec![(row, -1.0)]));
    }

    /// Adds a column. Its entries are distinct rows, each with its coefficient.
    pub fn add_column(&mut self, cost: f64, entries: Vec<(usize, f64)>) {
        self.0.variables.push(Variable::new(cost, 0.0, f64::INFINITY, entries));
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        let rows = self.0.rows();
        self.0.variables[rows + column].cost = cost;
    }

    pub fn set_upper_bound(&mut self, column: usize, most: f64) {
        let rows = self.0.rows();
        self.0.variables[rows + column].most = most;
    }

    pub fn set_range(&mut self, row: usize, range: &RangeInclusive<f64>) {
        self.0.variables[row].least = *range.start();
        self.0.variables[row].most = *range.end();
    }

    /// Deletes the columns that `keep` rejects, and renumbers the others.
    pub fn retain_columns(&mut self, keep: &dyn Fn(usize) -> bool) {
        self.0.retain_columns(keep);
    }

    /// Deletes the rows that `keep` rejects, and renumbers the others.
    pub fn retain_rows(&mut self, keep: &dyn Fn(usize) -> bool) {
        self.0.retain_rows(keep);
    }

    /// Solves from the last basis. Returns false if the LP seems infeasible or unbounded, or if the
    /// method stalls.
    pub fn solve(&mut self) -> bool {
        let mut pivots = MAX_PIVOTS_PER_ROW * (self.0.rows() + EXTRA_ROWS);
        pivoting::optimise(&mut self.0, &mut pivots)
    }

    /// The objective after at most so many pivots of the dual method, or `None` if the LP seems
    /// infeasible. The basis is put back, so that several estimates all start from the same one.
    pub fn estimate(&mut self, mut pivots: usize) -> Option<f64> {
        let saved = self.0.save();
        self.0.recompute();
        let progress = pivoting::dual(&mut self.0, &mut pivots);
        let objective = self.objective();
        self.0.restore(saved);
        (progress != Progress::Failed).then_some(objective)
    }
}
