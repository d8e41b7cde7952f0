//! The common unit of a set of numbers: their greatest common divisor, as a fraction.
//!
//! If all terms of an objective are multiples of one step, so is its value, and a bound may be
//! rounded up to the next multiple. Proofs rest on that, so a number counts as a multiple only if
//! it is one to within its own last bits.

use num_integer::Integer;

/// Every factor up to this one is tried for a denominator. A production time is a demand over a
/// rate, so denominators other than powers of ten occur too.
const MAX_SMALL_FACTOR: u64 = 3_000;
/// Beyond the small factors, ten to these powers are tried.
const DECIMAL_POWERS: std::ops::RangeInclusive<u32> = 4..=12;
const MAX_DENOMINATOR: u64 = 1_000_000_000_000;
/// A term below this, times any denominator, fits a `u128`.
const MAX_TERM: f64 = 1e24;
/// The relative error that reading a number and scaling it may have caused.
const RELATIVE_ERROR: f64 = 4.0 * f64::EPSILON;

/// A fraction of which some numbers, its *terms*, are all whole multiples.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Step {
    numerator: f64,
    denominator: f64,
    is_exact: bool,
}

/// Whether a number that is not negative is whole, but for its rounding error.
fn is_whole(value: f64) -> bool {
    (value - nearest_whole(value)).abs() <= RELATIVE_ERROR * value
}

/// Rounds a number that is not negative. `f64::round` is a library call on many processors, which
/// costs seconds over the largest matrices.
fn nearest_whole(value: f64) -> f64 {
    // From here on, floats have no bits for a fraction.
    const ALL_WHOLE: f64 = (1_u64 << 52) as f64;
    if value < ALL_WHOLE { (value + ALL_WHOLE) - ALL_WHOLE } else { value }
}

/// The greatest common divisor of the positive terms so far.
struct RunningDivisor {
    numerator: u128,
    denominator: u64,
    /// The same fraction in floats, once there is a term. It spares most terms the integer work.
    step: Option<Step>,
    is_exact: bool,
}

impl RunningDivisor {
    /// Takes in one more term. Returns `None` if no simple fraction divides it and the others.
    #[inline]
    fn include(&mut self, term: f64) -> Option<()> {
        if let Some(step) = self.step {
            let count = step.count(term);
            if is_whole(count) {
                self.is_exact &= count == nearest_whole(count);
                return Some(());
            }
        }
        self.refine(term)
    }

    /// Makes the step finer, so that it divides `term` too.
    fn refine(&mut self, term: f64) -> Option<()> {
        if term >= MAX_TERM {
            return None;
        }
        let factors = (1..=MAX_SMALL_FACTOR).chain(DECIMAL_POWERS.map(|power| 10_u64.pow(power)));
        let factor = factors
            .take_while(|&factor| factor <= MAX_DENOMINATOR / self.denominator)
            .find(|&factor| is_whole(term * (self.denominator * factor) as f64))?;
        self.denominator *= factor;
        let scaled = term * self.denominator as f64;
        let multiple = scaled.round() as u128;
        self.is_exact &= multiple as f64 == scaled;
        self.numerator = (self.numerator * u128::from(factor)).gcd(&multiple);
        self.step = Some(Step {
            numerator: self.numerator as f64,
            denominator: self.denominator as f64,
            is_exact: self.is_exact,
        });
        Some(())
    }
}

impl Step {
    pub const ONE: Self = Self { numerator: 1.0, denominator: 1.0, is_exact: true };

    /// The largest step that divides all `terms`, or `None` if no simple fraction does. It is 1 if
    /// all terms are zero.
    pub fn common(terms: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut divisor =
            RunningDivisor { numerator: 0, denominator: 1, step: None, is_exact: true };
        let mut magnitudes = terms.into_iter().map(f64::abs).filter(|&term| term != 0.0);
        // A `for` loop would be several times slower over a chain of whole matrices.
        magnitudes.try_for_each(|term| divisor.include(term))?;
        Some(Self { is_exact: divisor.is_exact, ..divisor.step.unwrap_or(Self::ONE) })
    }

    /// Whether every term is a multiple to its last bit.
    pub fn is_exact(self) -> bool {
        self.is_exact
    }

    pub fn size(self) -> f64 {
        self.numerator / self.denominator
    }

    /// The numerator and the denominator, which are whole numbers.
    pub fn fraction(self) -> [f64; 2] {
        [self.numerator, self.denominator]
    }

    /// How many steps make `value`.
    pub fn count(self, value: f64) -> f64 {
        value * self.denominator / self.numerator
    }

    /// The value of `count` steps.
    pub fn times(self, count: f64) -> f64 {
        count * self.numerator / self.denominator
    }
}

/// The greatest common divisor of whole numbers, which is 1 if all are zero.
pub(crate) fn common_divisor(values: impl IntoIterator<Item = i64>) -> i64 {
    let mut divisor = 0;
    for value in values {
        divisor = value.gcd(&divisor);
        if divisor == 1 {
            break;
        }
    }
    divisor.max(1)
}

#[cfg(test)]
mod tests {
    use super::Step;

    #[test]
    fn the_step_is_found_in_any_units() {
        let size = |terms: &[f64]| Step::common(terms.iter().copied()).map(Step::size);
        assert_eq!(size(&[0.25, 1.0 / 3.0, 7.0]), Some(1.0 / 12.0));
        assert_eq!(size(&[7200.0, 0.0, -10_800.0]), Some(3600.0));
        assert_eq!(size(&[2e-7, 5.0, 3.0 * 1e-7]), Some(1e-7));
        assert_eq!(size(&[2f64.sqrt()]), None);
    }

    #[test]
    fn a_number_is_never_snapped_to_a_step_that_it_is_not_on() {
        assert_eq!(Step::common([0.999_999_999_91, 1.0]).map(Step::size), Some(1e-11));
        assert_eq!(Step::common([1e-11, 1.0]).map(Step::size), Some(1e-11));
    }
}
