//! The values that an objective can take, and the error with which floats compute them.

use crate::base::safe::rounding_error;
use crate::base::step::Step;

/// A bound this close to a solution proves it optimal.
pub(crate) const PROOF_TOLERANCE: f64 = 1e-4;

/// A search ends at a gap of this share of the objective, within the two limits below.
const RELATIVE_CLOSING_GAP: f64 = 1e-6;
const MIN_CLOSING_GAP: f64 = 1e-12;
const MAX_CLOSING_GAP: f64 = PROOF_TOLERANCE / 2.0;

/// The cutoff stays below the incumbent by the closing gap over this. The margin prunes ties, and is
/// small enough that an exhausted search closes the gap.
const CUTOFF_MARGIN_DIVISOR: f64 = 5.0;

/// A step is used only if it exceeds this many rounding errors. Otherwise the errors could confuse
/// two neighbouring values.
const MIN_ERRORS_PER_STEP: f64 = 4.0;
/// An exact step is used only below this magnitude, which is under 2⁵², where floats still hold
/// every whole number and every half.
const MAX_MAGNITUDE_EXACT_STEP: f64 = 4e15;
/// The same for terms that lie on the step only up to rounding. In a larger sum, their deviations
/// could hide a difference beyond the proof tolerance.
const MAX_MAGNITUDE_INEXACT_STEP: f64 = PROOF_TOLERANCE / (8.0 * f64::EPSILON);

/// Turns a value that was computed in floats into a proven bound, and an incumbent into a cutoff.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Lattice {
    /// The optimum is a multiple of this, if there is such a step.
    step: Option<Step>,
    /// The most roundings in the computation of an objective or a bound.
    operations: usize,
    /// By how much the magnitudes of an objective's terms can add up to more than its own. Rounding
    /// errors grow with the former.
    cancellation: f64,
}

impl Lattice {
    /// The lattice of an objective that is a sum of whole multiples of `terms`. No method takes
    /// more than `operations` roundings to compute an objective or a bound from the instance's
    /// numbers.
    pub fn spanning(terms: impl IntoIterator<Item = f64>, operations: usize) -> Self {
        Self { step: Step::common(terms), operations, cancellation: 0.0 }
    }

    /// The same lattice where negative terms add up to `total`, so that sums can exceed their
    /// result.
    pub fn with_negative_terms(self, total: f64) -> Self {
        Self { cancellation: 2.0 * total.abs(), ..self }
    }

    /// The same lattice with another step, or with none.
    pub fn with_step(self, step: Option<f64>) -> Self {
        Self { step: step.and_then(|step| Step::common([step])), ..self }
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
        rounding_error(self.operations, value.abs() + self.cancellation)
    }

    /// The step, if floats resolve it near `value`.
    fn step_near(self, value: f64) -> Option<Step> {
        let step = self.step?;
        let max_magnitude =
            if step.is_exact() { MAX_MAGNITUDE_EXACT_STEP } else { MAX_MAGNITUDE_INEXACT_STEP };
        let is_resolved = step.size() > MIN_ERRORS_PER_STEP * self.error(value)
            && value.abs() + self.cancellation < max_magnitude;
        is_resolved.then_some(step)
    }

    /// The bound that a computed `value` proves: its error is taken off, and the rest is rounded
    /// up to the step. A NaN proves nothing.
    pub fn round_up(self, value: f64) -> f64 {
        if !value.is_finite() {
            return if value > 0.0 { value } else { f64::NEG_INFINITY };
        }
        let safe = value - self.error(value);
        match self.step_near(value) {
            // Adding zero turns -0 into 0.
            Some(step) => step.times(step.count(safe).ceil()) + 0.0,
            None => safe,
        }
    }

    /// The gap at which a search ends. It is half of the proof tolerance, and less for a small
    /// objective, so that tiny costs are told apart too.
    pub fn closing_gap(objective: f64) -> f64 {
        (RELATIVE_CLOSING_GAP * objective.abs()).clamp(MIN_CLOSING_GAP, MAX_CLOSING_GAP)
    }

    /// The cutoff under an incumbent of the value `objective`: a part of the search whose computed
    /// bound exceeds it is pruned.
    ///
    /// With a step, this is the next lower value of the lattice plus room for rounding errors, so
    /// that no better solution is lost. Without one, solutions that are better by less than a part
    /// of the closing gap may be.
    pub fn cutoff(self, objective: f64) -> f64 {
        let margin = Self::closing_gap(objective) / CUTOFF_MARGIN_DIVISOR;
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
