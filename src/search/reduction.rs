//! An equivalent instance in smaller numbers, which the methods search in the given one's place.

use crate::base::safe::SafeSum;

type Mapping<S> = Box<dyn Fn(&mut S)>;

/// An instance whose times count from a later origin, or whose numbers count in larger units.
/// Each problem says why its reduction keeps an optimal solution.
pub(crate) struct Reduction<P, S> {
    pub instance: P,
    pub objective: Rescaling,
    /// Turns a solution of the given instance into one that may solve the reduced instance.
    pub reduce: Mapping<S>,
    /// Turns a solution of the reduced instance into one of the given instance.
    pub restore: Mapping<S>,
}

/// A value `v` of the searched instance is `offset + scale × v` in the given one.
#[derive(Clone, Copy)]
pub(crate) struct Rescaling {
    pub offset: f64,
    pub scale: f64,
}

impl Rescaling {
    pub const NONE: Self = Self { offset: 0.0, scale: 1.0 };

    pub fn value(self, value: f64) -> f64 {
        self.offset + self.scale * value
    }

    /// Like `value`, but rounded down unless the arithmetic is exact.
    pub fn bound(self, bound: f64) -> f64 {
        let value = self.value(bound);
        let is_whole = self.offset.fract() == 0.0 && bound.fract() == 0.0 && value.abs() < 9e15;
        if is_whole || !bound.is_finite() || (self.offset == 0.0 && self.scale == 1.0) {
            return value;
        }
        let mut sum = SafeSum::of(self.offset);
        sum.add(self.scale * bound);
        sum.least()
    }
}
