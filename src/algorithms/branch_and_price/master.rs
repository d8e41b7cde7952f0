//! The restricted master LP: its rows, its columns, and the restrictions of the current node.
//!
//! Each row has an artificial column that raises its activity at a cost above that of any solution.
//! So the LP is feasible before any column is generated, and an infeasible node shows as a
//! Lagrangian bound above the ceiling. No proof relies on the LP solver's word that an LP is
//! infeasible. Where a solution may omit a row, that column has the cost of the omission instead.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::decomposition::{Decomposition, Restriction, Weighted};
use crate::backends::milp::{Lp, LpColumn, LpStatus};
use crate::base::hash::Set;
use crate::search::Limit;

/// Values, and reduced costs in the solver's unit, that are below this are the solver's noise.
pub(super) const NOISE: f64 = 1e-7;
/// The cost of an artificial column, as a multiple of the ceiling. It must exceed one, so that an
/// LP that needs a whole artificial column has a value above the ceiling.
const ARTIFICIAL_COST_IN_CEILINGS: f64 = 2.0;
/// The position of the makespan among the LP's columns.
const MAKESPAN_COLUMN: usize = 0;
/// A range that no feasible node gives to a row.
const EMPTY_RANGE: RangeInclusive<f64> = RangeInclusive::new(1.0, 0.0);

/// How a master smooths its dual values and limits the size of its LP. This bears only on speed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MasterSettings {
    /// The weight of the stability centre in the dual values that are priced, from 0 to below 1.
    pub smoothing: f64,
    /// Once the generated columns outnumber the rows by more than this, those of the highest
    /// reduced cost leave the LP.
    pub spare_columns: usize,
    /// The number by which the columns that then stay outnumber the rows.
    pub kept_columns: usize,
    /// The number of columns that are remembered after leaving the LP, and tried before pricing.
    pub pool_size: usize,
    /// Once more cuts and branching rows than this are inactive, they leave the LP.
    pub spare_rows: usize,
    /// Whether a tight row counts as active even if its dual value is zero. A tight row on the
    /// makespan always does.
    pub keeps_tight_rows: bool,
}

/// Identifies a row while other rows leave the LP and its position changes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct RowKey(u64);

/// A row of the problem, with what the master keeps for it.
pub(super) struct MasterRow<D: Decomposition> {
    pub row: D::Row,
    pub index: D::Index,
    /// The solver sees the row divided by this.
    pub unit: f64,
    /// The row's range in the current node.
    pub range: RangeInclusive<f64>,
    /// The row's dual value in the stability centre.
    pub centre: f64,
    pub key: RowKey,
}

impl<D: Decomposition> MasterRow<D> {
    /// The row's range as the solver sees it.
    pub fn scaled_range(&self) -> RangeInclusive<f64> {
        self.range.start() / self.unit..=self.range.end() / self.unit
    }
}

/// A variable of the LP.
pub(super) enum MasterColumn<C> {
    Makespan,
    /// Keeps one row feasible.
    Artificial {
        row_key: RowKey,
    },
    /// The slack or surplus of a permanent equation, through which `stabilisation` penalises that
    /// row's dual value. `row` is its position, and `sign` the coefficient there.
    Deviation {
        row: usize,
        sign: f64,
    },
    /// A column of the problem. It is fixed to zero while the current node does not allow it.
    Generated {
        column: C,
        is_allowed: bool,
    },
}

impl<C> MasterColumn<C> {
    pub fn generated(&self) -> Option<&C> {
        if let Self::Generated { column, .. } = self { Some(column) } else { None }
    }

    pub fn is_deviation(&self) -> bool {
        matches!(self, Self::Deviation { .. })
    }
}

/// The restricted master of one thread. It keeps its cuts and columns from node to node.
pub(crate) struct Master<D: Decomposition> {
    pub decomposition: D,
    pub(super) settings: MasterSettings,
    pub(super) lp: Lp,
    /// The rows in the LP's order: the permanent ones, and then cuts and branching rows.
    pub(super) rows: Vec<MasterRow<D>>,
    pub(super) permanent_rows: usize,
    next_key: u64,
    /// The columns in the LP's order.
    pub(super) columns: Vec<MasterColumn<D::Column>>,
    /// The generated columns among `columns`, for finding duplicates.
    pub(super) in_lp: Set<D::Column>,
    /// Columns that have left the LP, the latest first.
    pub(super) pool: VecDeque<D::Column>,
}

/// A master's rows and columns without its LP solver, from which another thread builds its own.
pub(super) struct Snapshot<D: Decomposition> {
    decomposition: D,
    settings: MasterSettings,
    permanent_rows: Vec<D::Row>,
    cuts: Vec<D::Row>,
    columns: Vec<D::Column>,
}

impl<D: Decomposition> Snapshot<D> {
    pub fn into_master(self) -> Master<D> {
        let mut master = Master::new(self.decomposition, self.settings, self.permanent_rows);
        master.add_rows(self.cuts);
        master.add_columns(self.columns);
        master
    }
}

impl<D: Decomposition> Master<D> {
    /// A master with the rows that never leave it, and no generated column.
    pub fn new(
        decomposition: D,
        settings: MasterSettings,
        permanent_rows: impl IntoIterator<Item = D::Row>,
    ) -> Self {
        // The solver counts the makespan in the objective's unit.
        let new_lp = if decomposition.suits_dense_solver() { Lp::dense } else { Lp::new };
        let mut lp = new_lp(decomposition.unit());
        lp.add_columns([LpColumn { cost: decomposition.unit(), entries: Vec::new() }]);
        let mut master = Self {
            decomposition,
            settings,
            lp,
            rows: Vec::new(),
            permanent_rows: 0,
            next_key: 0,
            columns: vec![MasterColumn::Makespan],
            in_lp: Set::default(),
            pool: VecDeque::new(),
        };
        master.append_rows(permanent_rows);
        master.permanent_rows = master.rows.len();
        master
    }

    /// Copies the rows and columns for another thread, which prices with `decomposition`.
    pub(super) fn snapshot(&self, decomposition: D) -> Snapshot<D> {
        let mut permanent_rows = self.rows.iter().map(|row| row.row.clone()).collect_vec();
        let cuts = permanent_rows.split_off(self.permanent_rows);
        let columns = self.columns.iter().filter_map(MasterColumn::generated).cloned().collect();
        Snapshot { decomposition, settings: self.settings, permanent_rows, cuts, columns }
    }

    /// Adds the rows that the LP does not have yet, and returns their number.
    pub(super) fn add_rows(&mut self, rows: impl IntoIterator<Item = D::Row>) -> u64 {
        let mut new = Vec::new();
        for row in rows {
            if !new.contains(&row) && self.rows.iter().all(|known| known.row != row) {
                new.push(row);
            }
        }
        let count = new.len() as u64;
        self.append_rows(new);
        count
    }

    /// Adds rows that are known to be new, and an artificial column for each.
    fn append_rows(&mut self, rows: impl IntoIterator<Item = D::Row>) {
        let first = self.rows.len();
        for row in rows {
            self.append_row(row);
        }
        if first == self.rows.len() {
            return;
        }
        let prohibitive = ARTIFICIAL_COST_IN_CEILINGS * self.decomposition.ceiling();
        let artificial = |position: usize| LpColumn {
            cost: self.decomposition.omission_cost(&self.rows[position].row).unwrap_or(prohibitive),
            entries: vec![(position, 1.0)],
        };
        self.lp.add_columns((first..self.rows.len()).map(artificial));
        for row in &self.rows[first..] {
            self.columns.push(MasterColumn::Artificial { row_key: row.key });
        }
    }

    fn append_row(&mut self, row: D::Row) {
        let problem = &self.decomposition;
        // A row on the makespan is scaled like the makespan, which so keeps its coefficient.
        let makespan_factor = problem.makespan_factor(&row);
        let unit = if makespan_factor == 0.0 { 1.0 } else { problem.unit() };
        let coefficient = |column: &MasterColumn<D::Column>| match column {
            MasterColumn::Makespan => makespan_factor,
            MasterColumn::Artificial { .. } | MasterColumn::Deviation { .. } => 0.0,
            MasterColumn::Generated { column, .. } => problem.coefficient(&row, column) / unit,
        };
        let range = problem.range(&row);
        let entries = self.columns.iter().map(coefficient).enumerate();
        self.lp.add_row(range.start() / unit, range.end() / unit, entries);
        let index = problem.index(&row);
        let key = RowKey(self.next_key);
        self.next_key += 1;
        self.rows.push(MasterRow { row, index, unit, range, centre: 0.0, key });
    }

    /// Adds the columns that are new and allowed, whatever their reduced costs.
    pub fn add_columns(&mut self, columns: impl IntoIterator<Item = D::Column>) {
        self.add_columns_if(columns, |_| true);
    }

    /// Adds the columns that are new, allowed and wanted, and returns their number.
    pub(super) fn add_columns_if(
        &mut self,
        columns: impl IntoIterator<Item = D::Column>,
        is_wanted: impl Fn(&LpColumn) -> bool,
    ) -> usize {
        let mut added = Vec::new();
        for column in columns {
            if !self.decomposition.allows(&column) || self.in_lp.contains(&column) {
                continue;
            }
            let lp_column = self.lp_column(&column);
            if is_wanted(&lp_column) {
                added.push(lp_column);
                self.in_lp.insert(column.clone());
                self.columns.push(MasterColumn::Generated { column, is_allowed: true });
            }
        }
        let count = added.len();
        if count > 0 {
            self.lp.add_columns(added);
        }
        count
    }

    /// A column's cost and its coefficients in the present rows, as the solver sees them.
    fn lp_column(&self, column: &D::Column) -> LpColumn {
        let problem = &self.decomposition;
        let coefficients =
            self.rows.iter().map(|row| problem.coefficient(&row.row, column) / row.unit);
        let entries = coefficients.enumerate().filter(|&(_, coefficient)| coefficient != 0.0);
        LpColumn { cost: problem.cost(column), entries: entries.collect() }
    }

    /// Makes the LP that of a node: gives the rows the node's ranges, and fixes the columns that it
    /// does not allow to zero. Returns false if some range is empty, so that it has no solution.
    pub(super) fn restrict(&mut self, restrictions: &[Restriction<D::Row>]) -> bool {
        self.add_rows(restrictions.iter().map(|restriction| restriction.row.clone()));
        let is_consistent = self.restrict_rows(restrictions);
        self.restrict_columns();
        is_consistent
    }

    /// Intersects each row's own range with its restrictions. Returns false if that leaves nothing.
    fn restrict_rows(&mut self, restrictions: &[Restriction<D::Row>]) -> bool {
        let mut has_changed = false;
        for row in &mut self.rows {
            let (mut lower, mut upper) = self.decomposition.range(&row.row).into_inner();
            for restriction in restrictions {
                if restriction.row == row.row {
                    lower = lower.max(*restriction.range.start());
                    upper = upper.min(*restriction.range.end());
                }
            }
            has_changed |= row.range != (lower..=upper);
            row.range = lower..=upper;
        }
        if self.rows.iter().any(|row| row.range.is_empty()) {
            // The solver still has the ranges of an earlier node. This makes the next node see a
            // change in every row, and so pass its own ranges on.
            for row in &mut self.rows {
                row.range = EMPTY_RANGE;
            }
            return false;
        }
        if has_changed {
            self.lp.set_row_ranges(&self.rows.iter().map(MasterRow::scaled_range).collect_vec());
        }
        true
    }

    /// Fixes to zero the columns that the problem does not allow, and frees the others.
    pub(super) fn restrict_columns(&mut self) {
        let mut has_changed = false;
        for column in &mut self.columns {
            if let MasterColumn::Generated { column, is_allowed } = column {
                let is_allowed_now = self.decomposition.allows(column);
                has_changed |= *is_allowed != is_allowed_now;
                *is_allowed = is_allowed_now;
            }
        }
        if has_changed {
            self.lp.allow_columns(|position| {
                !matches!(self.columns[position], MasterColumn::Generated { is_allowed: false, .. })
            });
        }
    }

    /// Solves the LP, and returns false if the limit is reached or the solver fails.
    pub(super) fn solve_lp(&mut self, limit: &Limit) -> bool {
        !limit.reached() && self.lp.solve(limit) == LpStatus::Optimal
    }

    /// The makespan in the last LP solution.
    pub(super) fn makespan(&self) -> f64 {
        self.lp.values[MAKESPAN_COLUMN] * self.decomposition.unit()
    }

    /// The generated columns that have a positive value in the last LP solution.
    pub(super) fn support(&self) -> Vec<Weighted<D::Column>> {
        let mut support = Vec::new();
        for (column, &value) in self.columns.iter().zip(&self.lp.values) {
            if value > NOISE
                && let Some(column) = column.generated()
            {
                support.push(Weighted { column: column.clone(), value });
            }
        }
        support
    }
}
