//! An LP that is changed and solved again, for column generation and cutting planes.
//!
//! Callers take only hints from it: they compute their bounds from its dual values themselves, so
//! that a numerical slip in the solver weakens a bound and never falsifies it.

use highs::{ColProblem, Sense};
use highs_sys as ffi;
use highs_sys::HighsInt;

use crate::base::revised_simplex::RevisedSimplex;
use crate::search::Limit;

/// Coefficients up to this magnitude are left out, as HiGHS itself would leave them out.
const NEGLIGIBLE_COEFFICIENT: f64 = 1e-9;
/// The `simplex_strategy` by which HiGHS chooses the method whose basis is feasible: the primal one
/// after new columns, and the dual one after new rows.
const CHOOSE_SIMPLEX: i32 = 0;
/// A solve starts from the last basis, and then once more from scratch.
const ATTEMPTS: usize = 2;
/// With more rows than this, a dense inverse costs more than HiGHS's setup. It was chosen by hand.
const MAX_DENSE_ROWS: usize = 400;

/// How a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    /// The solve was stopped, found the LP infeasible, or failed numerically.
    Unsolved,
}

/// A column to add to the LP.
pub(crate) struct LpColumn {
    pub cost: f64,
    /// Its rows, each with its coefficient there.
    pub entries: Vec<(usize, f64)>,
}

/// A minimisation LP over non-negative columns, which its solver keeps with the last basis.
pub(crate) struct Lp {
    model: highs::Model,
    /// While this is set, it holds the LP, and `model` is empty.
    dense: Option<RevisedSimplex>,
    /// The solver sees costs divided by this.
    cost_unit: f64,
    /// The objective's value, after an optimal solve.
    pub objective: f64,
    /// The columns' values, after an optimal solve.
    pub values: Vec<f64>,
    /// The columns' reduced costs, after an optimal solve.
    pub reduced_costs: Vec<f64>,
    /// The rows' dual values, after an optimal solve.
    pub duals: Vec<f64>,
    /// The rows' values, after an optimal solve.
    pub activities: Vec<f64>,
}

/// Splits sparse entries for the C API, and checks the indices that it will follow.
fn split(
    entries: impl IntoIterator<Item = (usize, f64)>,
    count: usize,
) -> (Vec<HighsInt>, Vec<f64>) {
    let checked = |(index, value): (usize, f64)| {
        assert!(index < count, "an LP entry refers to a missing row or column");
        (index as HighsInt, value)
    };
    entries
        .into_iter()
        .filter(|(_, value)| value.abs() > NEGLIGIBLE_COEFFICIENT)
        .map(checked)
        .unzip()
}

// SAFETY, for each call below: the pointer is a live model, and each array has the length passed
// with it or the model's own number of rows or columns.
impl Lp {
    /// An empty LP. `cost_unit` scales the costs for the solver, and no result is in that unit.
    pub fn new(cost_unit: f64) -> Self {
        let mut model = ColProblem::default().optimise(Sense::Minimise);
        model.set_option("presolve", "off");
        model.set_option("solver", "simplex");
        model.set_option("simplex_strategy", CHOOSE_SIMPLEX);
        model.set_option("threads", 1);
        Self {
            model,
            dense: None,
            cost_unit,
            objective: 0.0,
            values: Vec::new(),
            reduced_costs: Vec::new(),
            duals: Vec::new(),
            activities: Vec::new(),
        }
    }

    /// An empty LP for our own dense solver, which is faster on few rows. HiGHS takes the LP over
    /// if it grows large, or if that solver fails.
    pub fn dense(cost_unit: f64) -> Self {
        Self { dense: Some(RevisedSimplex::default()), ..Self::new(cost_unit) }
    }

    /// Moves the LP from the dense solver to HiGHS.
    fn hand_over(&mut self) {
        let Some(dense) = self.dense.take() else { return };
        for row in dense.rows() {
            self.add_row(*row.range.start(), *row.range.end(), []);
        }
        for (position, column) in dense.columns().enumerate() {
            let cost = column.cost * self.cost_unit;
            self.add_columns([LpColumn { cost, entries: column.entries.to_vec() }]);
            if column.most.is_finite() {
                self.set_columns(position, std::iter::once(cost), column.most);
            }
        }
    }

    pub fn columns(&self) -> usize {
        self.dense.as_ref().map_or_else(|| self.model.num_cols(), RevisedSimplex::column_count)
    }

    pub fn rows(&self) -> usize {
        self.dense.as_ref().map_or_else(|| self.model.num_rows(), RevisedSimplex::row_count)
    }

    /// Adds a row whose activity lies from `least` to `most`. Its entries are columns with their
    /// coefficients.
    pub fn add_row(
        &mut self,
        least: f64,
        most: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) {
        if self.rows() >= MAX_DENSE_ROWS {
            self.hand_over();
        }
        if let Some(dense) = &mut self.dense {
            let entries = entries.into_iter().filter(|&(_, coefficient)| coefficient != 0.0);
            return dense.add_row(least, most, entries);
        }
        let (columns, factors) = split(entries, self.columns());
        let count = columns.len() as HighsInt;
        unsafe {
            ffi::Highs_addRow(
                self.model.as_mut_ptr(),
                least,
                most,
                count,
                columns.as_ptr(),
                factors.as_ptr(),
            )
        };
    }

    pub fn add_columns(&mut self, columns: impl IntoIterator<Item = LpColumn>) {
        self.add_columns_dyn(&mut columns.into_iter());
    }

    /// The body of `add_columns`. It is not generic, so that it is compiled once.
    fn add_columns_dyn(&mut self, columns: &mut dyn Iterator<Item = LpColumn>) {
        if let Some(dense) = &mut self.dense {
            for LpColumn { cost, entries } in columns {
                dense.add_column(cost / self.cost_unit, entries);
            }
            return;
        }
        let mut costs = Vec::new();
        let mut starts = Vec::new();
        let mut rows = Vec::new();
        let mut factors = Vec::new();
        for LpColumn { cost, entries } in columns {
            costs.push(cost / self.cost_unit);
            starts.push(rows.len() as HighsInt);
            let (more_rows, more_factors) = split(entries, self.rows());
            rows.extend(more_rows);
            factors.extend(more_factors);
        }
        let least = vec![0.0; costs.len()];
        let most = vec![f64::INFINITY; costs.len()];
        unsafe {
            ffi::Highs_addCols(
                self.model.as_mut_ptr(),
                costs.len() as HighsInt,
                costs.as_ptr(),
                least.as_ptr(),
                most.as_ptr(),
                rows.len() as HighsInt,
                starts.as_ptr(),
                rows.as_ptr(),
                factors.as_ptr(),
            )
        };
    }

    /// Fixes at 0 the columns for which `allowed` is false, and frees the others.
    pub fn allow_columns(&mut self, allowed: impl Fn(usize) -> bool) {
        let count = self.columns();
        let least = vec![0.0; count];
        let most: Vec<f64> =
            (0..count).map(|column| if allowed(column) { f64::INFINITY } else { 0.0 }).collect();
        if let Some(dense) = &mut self.dense {
            for (column, most) in most.into_iter().enumerate() {
                dense.set_upper_bound(column, most);
            }
            return;
        }
        let last = count as HighsInt - 1;
        unsafe {
            ffi::Highs_changeColsBoundsByRange(
                self.model.as_mut_ptr(),
                0,
                last,
                least.as_ptr(),
                most.as_ptr(),
            )
        };
    }

    /// Sets the costs and the upper bound of the columns from `first` on.
    pub fn set_columns(&mut self, first: usize, costs: impl Iterator<Item = f64>, most: f64) {
        let costs: Vec<f64> = costs.map(|cost| cost / self.cost_unit).collect();
        assert!(first + costs.len() <= self.columns());
        if let Some(dense) = &mut self.dense {
            for (column, cost) in (first..).zip(costs) {
                dense.set_cost(column, cost);
                dense.set_upper_bound(column, most);
            }
            return;
        }
        let [least, most] = [0.0, most].map(|bound| vec![bound; costs.len()]);
        let last = (first + costs.len()) as HighsInt - 1;
        let first = first as HighsInt;
        let highs = self.model.as_mut_ptr();
        unsafe {
            ffi::Highs_changeColsCostByRange(highs, first, last, costs.as_ptr());
            ffi::Highs_changeColsBoundsByRange(highs, first, last, least.as_ptr(), most.as_ptr());
        }
    }

    /// Sets the range of every row.
    pub fn set_row_ranges(&mut self, ranges: &[std::ops::RangeInclusive<f64>]) {
        assert_eq!(ranges.len(), self.rows());
        if let Some(dense) = &mut self.dense {
            for (row, range) in ranges.iter().enumerate() {
                dense.set_range(row, range);
            }
            return;
        }
        let (least, most): (Vec<f64>, Vec<f64>) =
            ranges.iter().map(|range| (range.start(), range.end())).unzip();
        let last = ranges.len() as HighsInt - 1;
        unsafe {
            ffi::Highs_changeRowsBoundsByRange(
                self.model.as_mut_ptr(),
                0,
                last,
                least.as_ptr(),
                most.as_ptr(),
            )
        };
    }

    /// Deletes the columns that `keep` rejects, and renumbers the others. These keep their values
    /// and reduced costs.
    pub fn retain_columns(&mut self, keep: impl Fn(usize) -> bool) {
        if let Some(dense) = &mut self.dense {
            dense.retain_columns(&keep);
        } else {
            let mut is_deleted: Vec<HighsInt> =
                (0..self.columns()).map(|column| HighsInt::from(!keep(column))).collect();
            let highs = self.model.as_mut_ptr();
            unsafe { ffi::Highs_deleteColsByMask(highs, is_deleted.as_mut_ptr()) };
        }
        for of_columns in [&mut self.values, &mut self.reduced_costs] {
            let mut column = 0;
            of_columns.retain(|_| {
                column += 1;
                keep(column - 1)
            });
        }
    }

    /// Deletes the rows that `keep` rejects, and renumbers the others. Dual values and activities
    /// are out of date until the next solve.
    pub fn retain_rows(&mut self, keep: impl Fn(usize) -> bool) {
        if let Some(dense) = &mut self.dense {
            return dense.retain_rows(&keep);
        }
        let mut is_deleted: Vec<HighsInt> =
            (0..self.rows()).map(|row| HighsInt::from(!keep(row))).collect();
        unsafe { ffi::Highs_deleteRowsByMask(self.model.as_mut_ptr(), is_deleted.as_mut_ptr()) };
    }

    /// Solves from the last basis, and once more from scratch if that fails.
    pub fn solve(&mut self, limit: &Limit) -> LpStatus {
        if self.solve_dense() {
            return LpStatus::Optimal;
        }
        self.hand_over();
        for _ in 0..ATTEMPTS {
            if self.run_simplex(limit) == LpStatus::Optimal {
                self.read_solution();
                return LpStatus::Optimal;
            }
            if limit.reached() {
                break;
            }
            unsafe { ffi::Highs_clearSolver(self.model.as_mut_ptr()) };
        }
        LpStatus::Unsolved
    }

    /// Returns whether the dense solver has the LP and has solved it, and then copies the solution.
    fn solve_dense(&mut self) -> bool {
        let Some(dense) = &mut self.dense else { return false };
        if !dense.solve() {
            return false;
        }
        let unit = self.cost_unit;
        self.objective = dense.objective() * unit;
        (self.values, self.reduced_costs) =
            dense.columns().map(|column| (column.value, column.reduced_cost * unit)).unzip();
        (self.activities, self.duals) =
            dense.rows().map(|row| (row.activity, row.dual * unit)).unzip();
        true
    }

    /// The objective after at most so many iterations from the last basis, or `None` if the solver
    /// fails. After a change of bounds, it rises towards the optimum. No other result is read.
    pub fn estimate(&mut self, iterations: usize, limit: &Limit) -> Option<f64> {
        if let Some(dense) = &mut self.dense {
            return Some(dense.estimate(iterations)? * self.cost_unit);
        }
        self.model
            .set_option("simplex_iteration_limit", i32::try_from(iterations).unwrap_or(i32::MAX));
        let is_optimal = self.run_simplex(limit) == LpStatus::Optimal;
        self.model.set_option("simplex_iteration_limit", i32::MAX);
        let highs = self.model.as_mut_ptr();
        let status = unsafe { ffi::Highs_getModelStatus(highs) };
        let objective = unsafe { ffi::Highs_getObjectiveValue(highs) } * self.cost_unit;
        (is_optimal || status == ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT).then_some(objective)
    }

    fn run_simplex(&mut self, limit: &Limit) -> LpStatus {
        let highs = self.model.as_mut_ptr();
        // HiGHS holds its limit against the time of all solves together.
        let spent = unsafe { ffi::Highs_getRunTime(highs) };
        let seconds = limit.remaining().map_or(f64::INFINITY, |left| spent + left.as_secs_f64());
        self.model.set_option("time_limit", seconds);
        let status = unsafe {
            ffi::Highs_run(highs);
            ffi::Highs_getModelStatus(highs)
        };
        if status == ffi::MODEL_STATUS_OPTIMAL { LpStatus::Optimal } else { LpStatus::Unsolved }
    }

    /// Copies the optimal solution into the public fields, in the caller's unit of cost.
    fn read_solution(&mut self) {
        self.values.resize(self.columns(), 0.0);
        self.reduced_costs.resize(self.columns(), 0.0);
        self.activities.resize(self.rows(), 0.0);
        self.duals.resize(self.rows(), 0.0);
        let highs = self.model.as_mut_ptr();
        unsafe {
            ffi::Highs_getSolution(
                highs,
                self.values.as_mut_ptr(),
                self.reduced_costs.as_mut_ptr(),
                self.activities.as_mut_ptr(),
                self.duals.as_mut_ptr(),
            )
        };
        for dual in self.duals.iter_mut().chain(&mut self.reduced_costs) {
            *dual *= self.cost_unit;
        }
        self.objective = unsafe { ffi::Highs_getObjectiveValue(highs) } * self.cost_unit;
    }
}
