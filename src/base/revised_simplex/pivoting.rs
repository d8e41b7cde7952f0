//! The dual simplex method, which makes a basis feasible, and the primal one, which then makes it
//! optimal. The dual method prices by steepest edge and the primal one by Devex. Both use Harris's
//! ratio test, which takes the largest pivot element among those that tie within the tolerance.

use super::basis::{Basis, DROP_TOLERANCE, MIN_PIVOT, dot};
use crate::base::hash::spread;

/// A value may miss its bounds by this much.
const PRIMAL_TOLERANCE: f64 = 1e-8;
/// A reduced cost may have the wrong sign by this much.
const DUAL_TOLERANCE: f64 = 2e-8;
/// The share of a tolerance that a ratio test may use. The rest is room for rounding errors.
const RATIO_TEST_SHARE: f64 = 0.1;
/// The dual method moves each reduced cost away from zero by between this and twice this. That
/// breaks the ties on which it would stall.
const PERTURBATION: f64 = 1e-5;
/// The Devex weights start again from one once a weight passes this.
const MAX_WEIGHT: f64 = 1e6;
/// The times that a solve may find its basis not optimal after all, or may fail and invert anew.
const MAX_ROUNDS: usize = 6;

/// How a run of one method ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    Finished,
    OutOfPivots,
    /// The ratio test found no pivot element.
    Failed,
}

/// Makes the basis optimal within so many pivots, and returns whether that worked. The values and
/// the reduced costs are then freshly computed.
pub(super) fn optimise(basis: &mut Basis, pivots: &mut usize) -> bool {
    basis.recompute();
    for _ in 0..MAX_ROUNDS {
        let mut progress = Progress::Finished;
        if leaving_position(basis).is_some() {
            progress = dual(basis, pivots);
            basis.recompute();
        }
        if progress == Progress::Finished {
            let before = *pivots;
            progress = primal(basis, pivots);
            if progress == Progress::Finished && *pivots == before {
                if leaving_position(basis).is_none() {
                    return basis.variables.iter().all(|own| own.reduced_cost.is_finite());
                }
                continue;
            }
        }
        match progress {
            Progress::Finished => {}
            Progress::Failed => basis.invert(),
            Progress::OutOfPivots => return false,
        }
        basis.recompute();
    }
    false
}

/// Pivots until all basic values are within their bounds. It works on shifted reduced costs, which
/// must be computed afresh afterwards.
pub(super) fn dual(basis: &mut Basis, pivots: &mut usize) -> Progress {
    make_dual_feasible(basis);
    let mut row = Vec::new();
    while let Some((position, bound)) = leaving_position(basis) {
        if *pivots == 0 {
            return Progress::OutOfPivots;
        }
        *pivots -= 1;
        let excess = basis.variables[basis.basic[position]].value - bound;
        tableau_row(basis, position, &mut row);
        let Some(entering) = dual_ratio_test(basis, &row, excess) else { return Progress::Failed };
        let column = basis.tableau_column(entering);
        let variable = &mut basis.variables[entering];
        let step = excess / column[position];
        // A reduced cost of the wrong sign would lower the dual objective, so it is shifted away.
        if variable.reduced_cost * step < 0.0 {
            variable.reduced_cost = 0.0;
        }
        move_along(basis, entering, step, &column);
        exchange(basis, position, bound, entering, &row, &column);
    }
    Progress::Finished
}

/// Moves each variable to the bound that its reduced cost favours. Where that bound is infinite,
/// the reduced cost is shifted instead.
fn make_dual_feasible(basis: &mut Basis) {
    for (number, variable) in basis.variables.iter_mut().enumerate() {
        if variable.is_basic {
            continue;
        }
        if variable.reduced_cost > DUAL_TOLERANCE && variable.least.is_finite() {
            variable.value = variable.least;
        } else if variable.reduced_cost < -DUAL_TOLERANCE && variable.most.is_finite() {
            variable.value = variable.most;
        }
        let noise = PERTURBATION * (1.0 + spread(number as u64) as f64 / u64::MAX as f64);
        variable.reduced_cost = if variable.value == variable.least {
            variable.reduced_cost.max(0.0) + noise
        } else if variable.value == variable.most {
            variable.reduced_cost.min(0.0) - noise
        } else {
            0.0
        };
    }
    basis.correct_values();
}

/// The position whose violation is the steepest, with the bound that it violates.
fn leaving_position(basis: &Basis) -> Option<(usize, f64)> {
    let mut best = None;
    let mut best_score = 0.0;
    for (position, (&basic, row)) in basis.basic.iter().zip(&basis.inverse).enumerate() {
        let variable = &basis.variables[basic];
        let bound = variable.value.max(variable.least).min(variable.most);
        let excess = variable.value - bound;
        if excess.abs() > PRIMAL_TOLERANCE {
            let score = excess * excess / dot(row, row);
            if score > best_score {
                best_score = score;
                best = Some((position, bound));
            }
        }
    }
    best
}

/// Fills `row` with the variables outside the basis that can move the one at a position, each with
/// its entry in the tableau.
fn tableau_row(basis: &Basis, position: usize, row: &mut Vec<(usize, f64)>) {
    row.clear();
    let of_inverse = &basis.inverse[position];
    for (number, variable) in basis.variables.iter().enumerate() {
        if !variable.is_basic && variable.least < variable.most {
            let entry = variable.dot(of_inverse);
            if entry.abs() > DROP_TOLERANCE {
                row.push((number, entry));
            }
        }
    }
}

/// The variable of a row of the tableau that removes the basic variable's `excess` most cheaply.
fn dual_ratio_test(basis: &Basis, row: &[(usize, f64)], excess: f64) -> Option<usize> {
    let mut max_ratio = f64::INFINITY;
    let mut candidates = Vec::new();
    for &(number, entry) in row {
        let variable = &basis.variables[number];
        let sign = (entry * excess).signum();
        let cost = (sign * variable.reduced_cost).max(0.0);
        let pivot = entry.abs();
        if cost <= max_ratio * pivot && pivot > MIN_PIVOT && variable.can_move(sign) {
            max_ratio = max_ratio.min((cost + RATIO_TEST_SHARE * DUAL_TOLERANCE) / pivot);
            candidates.push((number, cost, pivot));
        }
    }
    let ties = candidates.into_iter().filter(|&(_, cost, pivot)| cost <= max_ratio * pivot);
    ties.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(number, ..)| number)
}

/// Pivots from a feasible basis until no reduced cost promises a gain.
fn primal(basis: &mut Basis, pivots: &mut usize) -> Progress {
    let mut weights = vec![1.0; basis.variables.len()];
    let mut row = Vec::new();
    while let Some(entering) = entering_variable(basis, &weights) {
        if *pivots == 0 {
            return Progress::OutOfPivots;
        }
        *pivots -= 1;
        let column = basis.tableau_column(entering);
        let variable = &basis.variables[entering];
        let sign = -variable.reduced_cost.signum();
        let own_bound = if sign > 0.0 { variable.most } else { variable.least };
        let own_room = (own_bound - variable.value).abs();
        match primal_ratio_test(basis, &column, sign) {
            Some(Blocking { position, bound, step }) if step < own_room => {
                tableau_row(basis, position, &mut row);
                let weight = weights[entering] / column[position].powi(2);
                if weight > MAX_WEIGHT {
                    weights.fill(1.0);
                } else {
                    for &(number, entry) in &row {
                        weights[number] = f64::max(weights[number], entry * entry * weight);
                    }
                    weights[basis.basic[position]] = weight.max(1.0);
                }
                move_along(basis, entering, sign * step, &column);
                exchange(basis, position, bound, entering, &row, &column);
            }
            _ if own_room.is_finite() => {
                move_along(basis, entering, sign * own_room, &column);
                basis.variables[entering].value = own_bound;
            }
            _ => return Progress::Failed,
        }
    }
    Progress::Finished
}

/// The variable whose reduced cost promises the most for its weight.
fn entering_variable(basis: &Basis, weights: &[f64]) -> Option<usize> {
    let mut best = None;
    let mut best_score = 0.0;
    for (number, (variable, weight)) in basis.variables.iter().zip(weights).enumerate() {
        let cost = variable.reduced_cost;
        if cost * cost > best_score * weight
            && cost.abs() > DUAL_TOLERANCE
            && variable.can_move(-cost)
        {
            best_score = cost * cost / weight;
            best = Some(number);
        }
    }
    best
}

/// A basic variable that reaches a bound once the entering one has moved by `step`.
struct Blocking {
    position: usize,
    bound: f64,
    step: f64,
}

/// The basic variable that first blocks a move in the direction of `sign`.
fn primal_ratio_test(basis: &Basis, column: &[f64], sign: f64) -> Option<Blocking> {
    let mut max_step = f64::INFINITY;
    let mut candidates = Vec::new();
    for (position, &entry) in column.iter().enumerate() {
        let variable = &basis.variables[basis.basic[position]];
        let fall = sign * entry;
        let bound = if fall > 0.0 { variable.least } else { variable.most };
        if entry.abs() > MIN_PIVOT && bound.is_finite() {
            let step = ((variable.value - bound) / fall).max(0.0);
            if step <= max_step {
                max_step = max_step.min(step + RATIO_TEST_SHARE * PRIMAL_TOLERANCE / entry.abs());
                candidates.push(Blocking { position, bound, step });
            }
        }
    }
    let ties = candidates.into_iter().filter(|blocking| blocking.step <= max_step);
    ties.max_by(|a, b| column[a.position].abs().total_cmp(&column[b.position].abs()))
}

/// Moves a variable outside the basis by `step`, and the basic ones with it.
fn move_along(basis: &mut Basis, variable: usize, step: f64, column: &[f64]) {
    basis.variables[variable].value += step;
    for (&basic, entry) in basis.basic.iter().zip(column) {
        basis.variables[basic].value -= step * entry;
    }
}

/// Replaces the variable at a position, which has reached `bound`, and updates the reduced costs.
fn exchange(
    basis: &mut Basis,
    position: usize,
    bound: f64,
    entering: usize,
    row: &[(usize, f64)],
    column: &[f64],
) {
    let dual_step = basis.variables[entering].reduced_cost / column[position];
    for &(number, entry) in row {
        basis.variables[number].reduced_cost -= dual_step * entry;
    }
    basis.variables[entering].reduced_cost = 0.0;
    let leaving = &mut basis.variables[basis.basic[position]];
    leaving.reduced_cost = -dual_step;
    leaving.value = bound;
    basis.replace(position, entering, column);
}
