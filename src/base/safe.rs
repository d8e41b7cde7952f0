//! Floating-point arithmetic that errs on a known side, and the Lagrangian bound built on it.
//!
//! The method is that of Neumaier and Shcherbina, *Safe bounds in linear and mixed-integer linear
//! programming*. An LP solver only proposes multipliers. Weak duality holds for any multipliers of
//! the right sign, so a solver's slip can weaken a bound but never falsify it.

use std::ops::RangeInclusive;

/// Each term is itself the result of a few operations on numbers that were rounded when read.
const OPERATIONS_PER_TERM: usize = 16;

/// The most that rounding can move the result of `operations` sums and products, none of whose
/// intermediate values exceeds `magnitude`.
pub(crate) fn rounding_error(operations: usize, magnitude: f64) -> f64 {
    (operations + OPERATIONS_PER_TERM) as f64 * f64::EPSILON * magnitude
}

/// A power of two by which values near `typical` are divided to suit a solver's fixed tolerances.
/// Dividing by it loses no digit.
pub(crate) fn solver_unit(typical: f64) -> f64 {
    if !typical.is_normal() || (10.0..=1e5).contains(&typical) {
        return 1.0;
    }
    (typical.abs() / 1e3).log2().round().clamp(-200.0, 200.0).exp2()
}

/// A sum that knows how far it may be from its true value.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct SafeSum {
    value: f64,
    magnitude: f64,
    terms: usize,
}

impl SafeSum {
    pub fn of(term: f64) -> Self {
        Self { value: term, magnitude: term.abs(), terms: 1 }
    }

    pub fn add(&mut self, term: f64) {
        self.value += term;
        self.magnitude += term.abs();
        self.terms += 1;
    }

    /// A number that is no larger than the true sum. A NaN or an overflow gives minus infinity.
    pub fn least(&self) -> f64 {
        self.least_among(0)
    }

    /// The same, low enough to stay safe in a plain sum with up to `others` numbers of its kind.
    pub fn least_among(&self, others: usize) -> f64 {
        let least = self.value - rounding_error(self.terms + others, self.magnitude);
        if least.is_finite() { least } else { f64::NEG_INFINITY }
    }

    /// A number that is no smaller than the true sum.
    pub fn most(&self) -> f64 {
        -Self { value: -self.value, ..*self }.least()
    }
}

/// The bound of weak duality: the priced rows, plus the least that each variable can add at its
/// reduced cost. With all costs zero, a positive bound proves that there is no solution.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Lagrangian(SafeSum);

impl Lagrangian {
    /// Prices a row whose activity lies in `range`, and returns the multiplier that reduced costs
    /// must use. A dual that is not finite, or whose sign faces an open side, becomes zero.
    pub fn price_row(&mut self, dual: f64, range: &RangeInclusive<f64>) -> f64 {
        let side = if dual > 0.0 { *range.start() } else { *range.end() };
        if dual == 0.0 || !dual.is_finite() || !side.is_finite() {
            return 0.0;
        }
        self.0.add(dual * side);
        dual
    }

    /// Adds a variable with finite bounds.
    pub fn add_variable(&mut self, reduced_cost: &SafeSum, range: &RangeInclusive<f64>) {
        let at = |value: f64| match value {
            0.0 => 0.0,
            ..0.0 => value * reduced_cost.most(),
            _ => value * reduced_cost.least(),
        };
        self.0.add(at(*range.start()).min(at(*range.end())));
    }

    /// Adds a family of columns of which a solution takes at most `count`, and none of which has a
    /// true reduced cost below `least`.
    pub fn add_columns(&mut self, least: f64, count: f64) {
        if count > 0.0 {
            self.0.add(if least >= 0.0 { 0.0 } else { count * least });
        }
    }

    pub fn bound(&self) -> f64 {
        self.0.least()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::search::testing::cases;

    #[test]
    fn a_safe_sum_brackets_the_exact_one() {
        for mut random in cases(200) {
            let mut sum = SafeSum::default();
            let mut exact = 0_i128;
            for _ in 0..50 {
                let term = random.random_range(-1e3..1e3_f64).round()
                    * 2f64.powi(random.random_range(0..70));
                sum.add(term);
                exact += term as i128;
            }
            assert!(sum.least() as i128 <= exact && exact <= sum.most() as i128);
        }
    }

    #[test]
    fn no_multiplier_lifts_the_bound_above_the_optimum() {
        // The least x from 0 to 10 with 3 x ≥ 1.
        for dual in [1.0 / 3.0, 0.333_333_4, 1e300, -1.0, f64::NAN, f64::INFINITY] {
            let mut lagrangian = Lagrangian::default();
            let multiplier = lagrangian.price_row(dual, &(1.0..=f64::INFINITY));
            let mut reduced_cost = SafeSum::of(1.0);
            reduced_cost.add(-3.0 * multiplier);
            lagrangian.add_variable(&reduced_cost, &(0.0..=10.0));
            assert!(3.0 * lagrangian.bound() < 1.0, "{dual}");
        }
        let mut lagrangian = Lagrangian::default();
        lagrangian.add_columns(f64::NAN, 1.0);
        assert_eq!(lagrangian.bound(), f64::NEG_INFINITY);
    }
}
