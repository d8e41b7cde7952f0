//! Exact fractions of any size, in which instances are read and solutions are checked.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Sub};

use num_bigint::BigInt;
use num_integer::{Integer, Roots};
use num_rational::Ratio;
use serde::{Deserialize, Deserializer, de};
use serde_json::value::RawValue;

use crate::int::Int;

/// The longest numeral, and the largest exponent of either sign. Every double fits.
const MAX_NUMERAL_LENGTH: usize = 64;
const MAX_EXPONENT: u32 = 400;
/// A solution may miss each constraint on decimal numbers by 10⁻⁶.
const TOLERANCE_DECIMALS: u32 = 6;
/// A fraction is shown with at most this many decimals.
const MAX_SHOWN_DECIMALS: u32 = 18;

/// An exact fraction.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number(Ratio<BigInt>);

impl Number {
    pub fn zero() -> Self {
        Self::default()
    }

    pub fn one() -> Self {
        Int::ONE.into()
    }

    /// 10 to the power of minus `decimals`.
    pub fn decimal_unit(decimals: u32) -> Self {
        Self(Ratio::new(1.into(), BigInt::from(10).pow(decimals)))
    }

    /// The amount by which a solution may miss a constraint.
    pub fn tolerance() -> Self {
        Self::decimal_unit(TOLERANCE_DECIMALS)
    }

    /// Whether this is at most `limit`, within the tolerance.
    pub fn is_nearly_at_most(&self, limit: &Self) -> bool {
        self <= limit || self - limit <= Self::tolerance()
    }

    /// Whether this lies in `window`, within the tolerance.
    pub fn is_nearly_within(&self, [opens, closes]: &[Self; 2]) -> bool {
        opens.is_nearly_at_most(self) && self.is_nearly_at_most(closes)
    }

    pub fn is_negative(&self) -> bool {
        self.0.numer() < &BigInt::ZERO
    }

    /// The number as an integer, if it is one of 64 bits.
    pub fn whole(&self) -> Option<Int> {
        if self.0.is_integer() { self.0.numer().try_into().ok().map(Int) } else { None }
    }

    /// The quotient as two integers, which are not reduced, since that is slow.
    fn over(&self, unit: &Self) -> (BigInt, BigInt) {
        (self.0.numer() * unit.0.denom(), self.0.denom() * unit.0.numer())
    }

    /// The number of `unit`s in this, rounded down. The unit must be positive.
    pub fn floor_in(&self, unit: &Self) -> Int {
        let (dividend, divisor) = self.over(unit);
        Int::checked(dividend.div_floor(&divisor).try_into().ok())
    }

    /// The number of `unit`s in this, rounded up.
    pub fn ceil_in(&self, unit: &Self) -> Int {
        Int::checked((&self.0 / &unit.0).ceil().numer().try_into().ok())
    }

    pub fn round_down_to(&self, unit: &Self) -> Self {
        Self((&self.0 / &unit.0).floor() * &unit.0)
    }

    pub fn round_up_to(&self, unit: &Self) -> Self {
        Self((&self.0 / &unit.0).ceil() * &unit.0)
    }

    /// The largest fraction of which both are whole multiples. It is 0 only if both are.
    pub fn gcd(&self, other: &Self) -> Self {
        let numerator = self.0.numer().gcd(other.0.numer());
        Self(Ratio::new(numerator, self.0.denom().lcm(other.0.denom())))
    }

    /// The square root of a number that is not negative, rounded to so many decimals. `rounds_up`
    /// is told whether the root is inexact, and whether it is at least halfway to the next value.
    pub fn sqrt(&self, decimals: u32, rounds_up: impl Fn(bool, bool) -> bool) -> Self {
        let power = BigInt::from(10).pow(decimals);
        let scaled = self.0.numer() * &power * &power;
        // This counts halves of the last decimal. For x ≥ 0, ⌊√x⌋ = ⌊√⌊x⌋⌋.
        let halves: BigInt = Roots::sqrt(&(&scaled * 4 / self.0.denom()));
        let below: BigInt = &halves / 2;
        let is_inexact = &below * &below * self.0.denom() < scaled;
        let root = below + u8::from(rounds_up(is_inexact, halves.is_odd()));
        Self(if decimals == 0 { Ratio::from(root) } else { Ratio::new(root, power) })
    }

    /// Reads a JSON numeral, such as `-12.5e-3`.
    pub fn parse(numeral: &str) -> Option<Self> {
        let (mantissa, exponent) = numeral.split_once(['e', 'E']).unwrap_or((numeral, "0"));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent: i32 = exponent.parse().ok()?;
        if numeral.len() > MAX_NUMERAL_LENGTH || exponent.unsigned_abs() > MAX_EXPONENT {
            return None;
        }
        let digits: BigInt = format!("{whole}{decimals}").parse().ok()?;
        let shift = exponent - decimals.len() as i32;
        let power = BigInt::from(10).pow(shift.unsigned_abs());
        Some(Self(if shift < 0 { Ratio::new(digits, power) } else { Ratio::from(digits * power) }))
    }
}

/// Implements an operator for numbers and for references to them.
macro_rules! operator {
    ($operator:ident, $method:ident, $keeps_integers:expr) => {
        operator!($operator, $method, $keeps_integers, Number, Number);
        operator!($operator, $method, $keeps_integers, Number, &Number);
        operator!($operator, $method, $keeps_integers, &Number, Number);
        operator!($operator, $method, $keeps_integers, &Number, &Number);
    };
    ($operator:ident, $method:ident, $keeps_integers:expr, $left:ty, $right:ty) => {
        impl $operator<$right> for $left {
            type Output = Number;

            fn $method(self, other: $right) -> Number {
                // An integer needs no reduction, which would take most of the time.
                if $keeps_integers && self.0.is_integer() && other.0.is_integer() {
                    return Number($operator::$method(self.0.numer(), other.0.numer()).into());
                }
                Number($operator::$method(&self.0, &other.0))
            }
        }
    };
}

operator!(Add, add, true);
operator!(Sub, sub, true);
operator!(Mul, mul, true);
operator!(Div, div, false);

impl Sum for Number {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::zero(), Add::add)
    }
}

impl From<Int> for Number {
    fn from(Int(value): Int) -> Self {
        Self(Ratio::from(BigInt::from(value)))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let power = BigInt::from(10).pow(MAX_SHOWN_DECIMALS);
        let (whole, decimals) =
            (&self.0 * &power).to_integer().magnitude().div_rem(power.magnitude());
        let sign = if self.is_negative() { "-" } else { "" };
        let text = format!("{sign}{whole}.{decimals:0>0$}", MAX_SHOWN_DECIMALS as usize);
        formatter.write_str(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

// The numeral is taken as raw text, so that it never passes through a float.
impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let numeral = Box::<RawValue>::deserialize(deserializer)?;
        Self::parse(numeral.get()).ok_or_else(|| {
            de::Error::custom(format!(
                "expected a number of at most {MAX_NUMERAL_LENGTH} characters"
            ))
        })
    }
}
