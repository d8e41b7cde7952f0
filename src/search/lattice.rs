//! The values that an objective can take, and the error with which floats compute them.

use crate::base::safe::rounding_error;
use crate::base::step::Step;

/// A bound this close to a solution proves it optimal.
pub(crate) const PROOF_TOLERANCE: f64 = 1e-4;

/// Turns a value that was computed in floats into a proven bound, and an incumbent into a cutoff.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Lattice {
    /// The optimum is a multiple of this, if there is such a step.
    step: Option<Step>,
    operations: usize,
    cancelling: f64,
}

impl Lattice {
    /// The lattice of an objective that is a sum of whole multiples of `terms`. No method takes
    /// more than `operations` roundings to compute an objective or a bound from the instance's
    /// numbers.
    pub fn spanning(terms: impl IntoIterator<Item = f64>, operations: usize) -> Self {
        Self { step: Step::common(terms), operations, cancelling: 0.0 }
    }

    /// The same lattice where negative terms add up to `total`, so that sums can exceed their
    /// result.
    pub fn with_negative_terms(self, total: f64) -> Self {
        Self { cancelling: 2.0 * total.abs(), ..self }
    }

    pub fn step(self) -> Option<Step> {
        self.step
    }

    /// The distance between neighbouring values, or else the proof tolerance.
    pub fn spacing(self) -> f64 {
        self.step.map_or(PROOF_TOLERANCE, Step::size)
    }

    /// How far a computed `value` may lie from the true one.
    pub fn error(self, value: f64) -> f64 {
        rounding_error(self.operations, value.abs() + self.cancelling)
    }

    /// The step, unless rounding errors near `value` blur it.
    fn step_near(self, value: f64) -> Option<Step> {
        // Terms that only nearly lie on the step could hide a difference beyond the tolerance.
        let largest = |step: Step| {
            if step.is_exact() { 4e15 } else { PROOF_TOLERANCE / (8.0 * f64::EPSILON) }
        };
        self.step.filter(|&step| {
            step.size() > 4.0 * self.error(value) && value.abs() + self.cancelling < largest(step)
        })
    }

    /// The bound that a computed `value` proves: its error is taken off, and the rest is rounded
    /// up to the step. A NaN proves nothing.
    pub fn round_up(self, value: f64) -> f64 {
        if !value.is_finite() {
            return if value > 0.0 { value } else { f64::NEG_INFINITY };
        }
        let safe = value - self.error(value);
        self.step_near(value).map_or(safe, |step| step.times(step.count(safe).ceil()) + 0.0)
    }

    /// The gap at which a search ends. It is half of the proof tolerance, and less for a small
    /// objective, so that tiny costs are told apart too.
    pub fn closing_gap(objective: f64) -> f64 {
        (1e-6 * objective.abs()).clamp(1e-12, PROOF_TOLERANCE / 2.0)
    }

    /// A part of the search whose computed bound exceeds this is not worth searching.
    pub fn cutoff(self, objective: f64) -> f64 {
        let margin = Self::closing_gap(objective) / 5.0;
        let Some(step) = self.step_near(objective) else { return objective - margin };
        // A user's solution may lie off the lattice, so the step down is from the point above it.
        let next_better = self.round_up(objective) - step.size()
            + 2.0 * self.error(objective.abs() + step.size());
        next_better.min(objective - margin.min(step.size() / 2.0))
    }
}

#[cfg(test)]
mod tests {
    use super::Lattice;

    #[test]
    fn bounds_round_up_but_not_on_account_of_noise() {
        let lattice = Lattice::spanning([0.25, 1.0 / 3.0, 7.0], 10);
        assert_eq!(lattice.round_up(1.01), 13.0 / 12.0);
        assert_eq!(lattice.round_up(1.0 + 4.0 * f64::EPSILON), 1.0);
        assert!((1.009_999..1.01).contains(&Lattice::spanning([2f64.sqrt()], 10).round_up(1.01)));
        assert_eq!(lattice.round_up(f64::NAN), f64::NEG_INFINITY);
    }

    #[test]
    fn the_cutoff_keeps_the_next_better_value() {
        let lattice = Lattice::spanning([1.0], 10);
        assert!((23.0..23.001).contains(&lattice.cutoff(24.0)));
        assert!((24.0..24.001).contains(&lattice.cutoff(24.5)));
        assert_eq!(
            [0.0, 1e12].map(|objective| lattice.round_up(lattice.cutoff(objective))),
            [0.0, 1e12]
        );
    }

    #[test]
    fn a_step_that_floats_cannot_resolve_lifts_no_bound() {
        let lattice = Lattice::spanning([1.0], 10);
        assert!(lattice.round_up(lattice.cutoff(1e17)) < 1e17);
    }
}
