//! Checked integers of 64 bits.
//!
//! An operation that overflows sets a flag, and the certificate is then rejected. So formulas read
//! as they do on paper, and no verdict rests on a wrong result.

use std::cell::Cell;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use serde::{Deserialize, Deserializer, de};
use serde_json::value::RawValue;

use crate::number::Number;
use crate::{Checked, require};

thread_local! {
    /// Whether an operation has overflowed since this thread's check began.
    static HAS_OVERFLOWED: Cell<bool> = const { Cell::new(false) };
}

/// Forgets an earlier overflow. A check calls this once, before it computes anything.
pub fn clear_overflow() {
    HAS_OVERFLOWED.set(false);
}

pub fn require_no_overflow() -> Checked<()> {
    require!(!HAS_OVERFLOWED.get(), "a number exceeds 64 bits");
    Ok(())
}

/// An integer whose arithmetic is checked.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Int(pub i64);

impl Int {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    /// The result of a checked operation. Without one, the overflow is recorded.
    #[inline]
    pub fn checked(result: Option<i64>) -> Self {
        result.map_or_else(Self::overflow, Self)
    }

    #[cold]
    fn overflow() -> Self {
        HAS_OVERFLOWED.set(true);
        Self::ZERO
    }

    /// The quotient, rounded down. A divisor that is not positive counts as an overflow.
    pub fn div_floor(self, divisor: Self) -> Self {
        if divisor.0 > 0 { Self(self.0.div_euclid(divisor.0)) } else { Self::overflow() }
    }

    /// The quotient, rounded up.
    pub fn div_ceil(self, divisor: Self) -> Self {
        -(-self).div_floor(divisor)
    }
}

/// Implements an operator by a checked operation of `i64`.
macro_rules! checked_operator {
    ($operator:ident, $method:ident, $checked:ident) => {
        impl $operator for Int {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Self::checked(self.0.$checked(other.0))
            }
        }
    };
}

checked_operator!(Add, add, checked_add);
checked_operator!(Sub, sub, checked_sub);
checked_operator!(Mul, mul, checked_mul);

impl Neg for Int {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl AddAssign for Int {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Int {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Int {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl From<usize> for Int {
    fn from(count: usize) -> Self {
        Self::checked(count.try_into().ok())
    }
}

impl fmt::Display for Int {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let numeral = Box::<RawValue>::deserialize(deserializer)?;
        // Only a numeral such as `1e3` or `5.0` needs a fraction, which is much slower.
        let plain = numeral.get().parse().ok().map(Int);
        let whole = plain.or_else(|| Number::parse(numeral.get())?.whole());
        whole.ok_or_else(|| de::Error::custom("expected a whole number within 64 bits"))
    }
}
