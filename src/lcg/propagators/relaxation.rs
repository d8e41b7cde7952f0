//! The linear relaxation of some constraints, as a propagator.
//!
//! The LP, which is solved in floating point, only proposes multipliers for its rows. They are
//! truncated to integers, and the rows are added up exactly. That *aggregate* holds whatever the
//! multipliers were, and is propagated and explained like any linear sum. With the optimal
//! multipliers it gives the LP's bound and reduced-cost fixing, and with those of an infeasible LP
//! it fails. See "The linear relaxation" in `models/engine.md`.

use super::interface::{Propagator, Role};
use super::linear::{Linear, SimplifiedSum};
use crate::base::hash::Map;
use crate::base::simplex::{Simplex, SimplexStatus};
use crate::lcg::literal::{Int, Lit, SignedVar};
use crate::lcg::trail::{Position, Propagated, PropagatorId, Reason, Trail};
use crate::lcg::tuning::{self, work};
use crate::lcg::witness::Witness;

/// No partial sum of an aggregate exceeds this, so that none overflows an `i64`.
const MAX_MAGNITUDE: f64 = 1e18;
/// The objective's column.
const OBJECTIVE: usize = 0;

/// A weighted sum that is at most `limit`, or equal to it.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub terms: Vec<(i64, Int)>,
    pub limit: i64,
    pub is_equality: bool,
}

impl Row {
    /// A bound on every partial sum of the row, also when its variables count from their origins.
    fn magnitude(&self, trail: &Trail) -> f64 {
        let of_term = |&(weight, int): &(i64, Int)| {
            let largest = trail.min(int).abs().max(trail.max(int).abs()) + int.offset.abs();
            weight.abs() as f64 * largest as f64
        };
        2.0 * self.terms.iter().map(of_term).sum::<f64>() + self.limit.abs() as f64
    }
}

/// A variable. The LP sees it shifted and scaled, so that its initial range runs from 0 to 1.
#[derive(Debug, Clone, Copy)]
struct Column {
    var: SignedVar,
    /// The lower bound and the width of the initial range.
    origin: i64,
    width: f64,
}

impl Column {
    fn new(var: SignedVar, trail: &Trail) -> Self {
        let origin = trail.lower(var);
        Self { var, origin, width: (trail.upper(var) - origin) as f64 }
    }

    fn scaled(&self, value: i64) -> f64 {
        (value - self.origin) as f64 / self.width
    }
}

/// A row in integers, over the columns' variables less their origins.
#[derive(Debug, Clone)]
struct ExactRow {
    /// Each term's column and coefficient.
    terms: Vec<(usize, i64)>,
    limit: i64,
    is_equality: bool,
    /// The LP sees the row divided by this, so that its largest coefficient there is 1.
    divisor: f64,
    /// The `Row::magnitude` of the given row.
    magnitude: f64,
}

/// Translates rows, and gives each variable a column when it first appears.
struct ColumnTable {
    columns: Vec<Column>,
    column_of_variable: Map<usize, usize>,
}

impl ColumnTable {
    fn column_of(&mut self, var: SignedVar, trail: &Trail) -> usize {
        *self.column_of_variable.entry(var.variable()).or_insert_with(|| {
            self.columns.push(Column::new(SignedVar::positive(var.variable()), trail));
            self.columns.len() - 1
        })
    }

    /// Returns `None` if the row's sums could overflow, or if no variable is left in it.
    fn translate(&mut self, row: &Row, trail: &Trail) -> Option<ExactRow> {
        let magnitude = row.magnitude(trail);
        if magnitude > MAX_MAGNITUDE {
            return None;
        }
        let mut limit = row.limit;
        let mut unmerged = Vec::new();
        for &(weight, int) in &row.terms {
            if weight == 0 || trail.min(int) == trail.max(int) {
                limit -= weight * trail.min(int);
                continue;
            }
            let column = self.column_of(int.var, trail);
            let Column { var, origin, .. } = self.columns[column];
            let coefficient = if var == int.var { weight } else { -weight };
            limit -= weight * int.offset + coefficient * origin;
            unmerged.push((column, coefficient));
        }
        unmerged.sort_unstable();

        let mut terms = Vec::new();
        for same_column in unmerged.chunk_by(|a, b| a.0 == b.0) {
            let (column, _) = same_column[0];
            let total: i64 = same_column.iter().map(|&(_, coefficient)| coefficient).sum();
            if total != 0 {
                terms.push((column, total));
            }
        }
        let range_of = |&(column, coefficient): &(usize, i64)| {
            coefficient.abs() as f64 * self.columns[column].width
        };
        let divisor = terms.iter().map(range_of).reduce(f64::max)?;
        Some(ExactRow { terms, limit, is_equality: row.is_equality, divisor, magnitude })
    }
}

/// An aggregate on which bounds of the trail rest.
#[derive(Debug, Clone)]
struct Aggregate {
    level: u32,
    sum: Linear,
}

#[derive(Debug, Clone)]
pub(in crate::lcg) struct Relaxation {
    columns: Vec<Column>,
    rows: Vec<ExactRow>,
    simplex: Simplex,
    /// The lower bound of each signed variable when the propagator last ran at the root. Aggregates
    /// are simplified by these alone, so that they hold at every node.
    root_bounds: Vec<i64>,
    aggregates: Vec<Aggregate>,
    /// The Booleans' values, rounded, if the last run solved the LP.
    rounded_solution: Vec<(SignedVar, i64)>,
}

impl Relaxation {
    /// Returns `None` if the objective is fixed. Rows whose sums could overflow are left out.
    pub fn new(rows: &[Row], objective: Int, trail: &Trail) -> Option<Self> {
        if trail.min(objective) == trail.max(objective) {
            return None;
        }
        let mut table = ColumnTable {
            columns: vec![Column::new(objective.var, trail)],
            column_of_variable: Map::from_iter([(objective.var.variable(), OBJECTIVE)]),
        };
        let rows: Vec<ExactRow> =
            rows.iter().filter_map(|row| table.translate(row, trail)).collect();
        Some(Self {
            simplex: Self::scaled_lp(&table.columns, &rows),
            columns: table.columns,
            rows,
            root_bounds: trail.lower_bounds().to_vec(),
            aggregates: Vec::new(),
            rounded_solution: Vec::new(),
        })
    }

    fn scaled_lp(columns: &[Column], rows: &[ExactRow]) -> Simplex {
        let cost = |column: usize| {
            // Multiples of an irrational number have fractions that all differ.
            let fraction = (column as f64 * std::f64::consts::SQRT_2).fract();
            if column == OBJECTIVE { 1.0 } else { tuning::LP_COST_PERTURBATION * (1.0 + fraction) }
        };
        let mut simplex = Simplex::new((0..columns.len()).map(cost).collect());
        for row in rows {
            let scaled = |&(column, coefficient): &(usize, i64)| {
                (column, coefficient as f64 * columns[column].width / row.divisor)
            };
            let most = row.limit as f64 / row.divisor;
            let least = if row.is_equality { most } else { f64::NEG_INFINITY };
            simplex.add_row(row.terms.iter().map(scaled).collect(), least, most);
        }
        // The objective's range is widened, since at a bound it would leave all multipliers at 0.
        simplex.set_bounds(OBJECTIVE, -1.0, 2.0);
        simplex
    }

    /// Drops the aggregates, whose deductions at the root are never explained, and reads the
    /// bounds.
    fn reset_at_root(&mut self, trail: &Trail) {
        self.aggregates.clear();
        for column in &self.columns {
            for var in [column.var, -column.var] {
                self.root_bounds[var.index()] = trail.lower(var);
            }
        }
    }

    /// The objective's upper bound, as the LP sees it.
    fn objective_limit(&self, trail: &Trail) -> f64 {
        let objective = self.columns[OBJECTIVE];
        objective.scaled(trail.upper(objective.var))
    }

    /// Solves the LP within the current bounds, from its last basis.
    fn solve_lp(&mut self, trail: &mut Trail) -> SimplexStatus {
        for (index, column) in self.columns.iter().enumerate().skip(OBJECTIVE + 1) {
            let least = column.scaled(trail.lower(column.var));
            self.simplex.set_bounds(index, least, column.scaled(trail.upper(column.var)));
        }
        let width = self.columns[OBJECTIVE].width;
        let excess = (tuning::LP_EXCESS_UNITS / width).max(tuning::LP_EXCESS_SHARE);
        let cutoff = self.objective_limit(trail) + excess;
        let ticks_before = self.simplex.ticks;
        let outcome = self.simplex.solve(cutoff, tuning::LP_TICKS_PER_RUN);
        trail.work += (self.simplex.ticks - ticks_before) / work::TICKS_PER_UNIT
            + work::LP_READ_COLUMN * self.columns.len() as u64;
        outcome
    }

    fn round_solution(&mut self) {
        for (column, &value) in self.columns.iter().zip(self.simplex.values()) {
            if column.width == 1.0 && column.origin == 0 {
                self.rounded_solution.push((column.var, i64::from(value > 0.5)));
            }
        }
    }

    /// Whether an aggregate is worth building: the LP's value exceeds the objective's upper bound,
    /// raises its lower bound at the root, or fixes a Boolean by its reduced cost.
    fn may_deduce(&self, trail: &Trail) -> bool {
        let gap = self.objective_limit(trail) - self.simplex.objective();
        if gap < 0.0 || gap.is_nan() {
            return true;
        }
        let objective = self.columns[OBJECTIVE];
        let raises = self.simplex.objective() > objective.scaled(trail.lower(objective.var));
        let fixes = |(column, reduced_cost): (usize, f64)| {
            let Column { var, origin, width } = self.columns[column];
            reduced_cost > gap && width == 1.0 && trail.is_open(var.at_least(origin + 1))
        };
        (raises && trail.level() == 0) || self.simplex.reduced_costs().any(fixes)
    }

    /// Adds up the rows, with integer weights in about the proportions of the LP's multipliers.
    fn aggregate_rows(&self, trail: &mut Trail) -> SimplifiedSum {
        let mut multipliers = self.simplex.multipliers();
        let largest =
            multipliers.iter().map(|(_, multiplier)| multiplier.abs()).fold(0.0, f64::max);
        multipliers.retain(|&(row, multiplier)| {
            // The validity of the aggregate rests on this: an inequality is never subtracted.
            let has_valid_sign = multiplier > 0.0 || self.rows[row].is_equality;
            has_valid_sign && multiplier.abs() > tuning::LP_MIN_MULTIPLIER_SHARE * largest
        });
        let magnitude_of = |&(row, multiplier): &(usize, f64)| {
            multiplier.abs() / self.rows[row].divisor * self.rows[row].magnitude
        };
        let scale = MAX_MAGNITUDE / multipliers.iter().map(magnitude_of).sum::<f64>();
        if !scale.is_finite() {
            // Without a usable multiplier, the aggregate is 0 ≤ 0.
            return SimplifiedSum::Entailed;
        }

        let mut coefficients = vec![0; self.columns.len()];
        let mut limit = 0;
        for (row, multiplier) in multipliers {
            let row = &self.rows[row];
            let weight = (multiplier / row.divisor * scale) as i64;
            limit += weight * row.limit;
            for &(column, coefficient) in &row.terms {
                coefficients[column] += weight * coefficient;
            }
            trail.work += row.terms.len() as u64;
        }
        trail.work += work::LP_AGGREGATE_COLUMN * self.columns.len() as u64;
        let shifted =
            self.columns.iter().map(|column| Int { var: column.var, offset: -column.origin });
        let terms =
            coefficients.into_iter().zip(shifted).filter(|&(coefficient, _)| coefficient != 0);
        Linear::simplify(terms, limit, &self.root_bounds)
    }

    /// Propagates an aggregate, and keeps it if it will have to explain something.
    fn enforce(&mut self, sum: Linear, id: PropagatorId, trail: &mut Trail) -> Propagated {
        let first_token = self.aggregates.len() as u32 * self.tokens_per_aggregate();
        let end_before = trail.end();
        let outcome =
            sum.enforce(trail, |term| Reason::Propagator { id, token: first_token + term });
        if outcome.is_err() || trail.end() > end_before {
            self.aggregates.push(Aggregate { level: trail.level(), sum });
        }
        outcome
    }

    /// A reason's token names an aggregate, and then one of its terms or its conflict.
    fn tokens_per_aggregate(&self) -> u32 {
        self.columns.len() as u32 + 1
    }
}

impl Propagator for Relaxation {
    fn role(&self) -> Role {
        Role::Relaxation
    }

    fn subscribe(&self, watch: &mut dyn FnMut(SignedVar, u32)) {
        for column in &self.columns {
            watch(column.var, 0);
            watch(-column.var, 0);
        }
    }

    fn propagate(&mut self, trail: &mut Trail, id: PropagatorId, _: &[u32]) -> Propagated {
        if trail.level() == 0 {
            self.reset_at_root(trail);
        }
        let outcome = self.solve_lp(trail);
        self.rounded_solution.clear();
        if outcome == SimplexStatus::Optimal {
            self.round_solution();
        }
        if outcome != SimplexStatus::Infeasible && !self.may_deduce(trail) {
            return Ok(());
        }
        match self.aggregate_rows(trail) {
            SimplifiedSum::Entailed => Ok(()),
            // The root's bounds alone violate the aggregate, so the conflict has no premises.
            SimplifiedSum::Violated => trail.fail_because(&[], Witness::Sum),
            SimplifiedSum::Open(sum) => self.enforce(sum, id, trail),
        }
    }

    fn explain(
        &self,
        literal: Lit,
        token: u32,
        position: Position,
        trail: &Trail,
        premises: &mut Vec<Lit>,
    ) {
        let aggregate = &self.aggregates[(token / self.tokens_per_aggregate()) as usize];
        let term = token % self.tokens_per_aggregate();
        aggregate.sum.explain(literal, term, position, trail, premises);
    }

    fn backtrack(&mut self, level: u32) {
        while self.aggregates.pop_if(|aggregate| aggregate.level > level).is_some() {}
    }

    fn rounded_solution(&self) -> &[(SignedVar, i64)] {
        &self.rounded_solution
    }

    fn clone_box(&self) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }
}
