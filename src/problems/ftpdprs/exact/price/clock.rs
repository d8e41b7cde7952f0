//! The conversion of times to the integers of the clause-learning engine.
//!
//! It gives each constraint the checker's tolerance, and rounds all times down. Rounding down the
//! starts of an accepted schedule then keeps all constraints, so no schedule is lost.

use crate::problems::ftpdprs::instance::Ftpdprs;

/// Times that are not whole are counted in units of which the horizon has up to 2 to this power.
/// A unit is then below the rounding error of a time, and sums of times still fit an `i64`.
const HORIZON_BITS: f64 = 56.0;

#[derive(Clone, Copy)]
pub(super) struct Clock {
    /// A power of two, so that multiplying by it is exact.
    units_per_time: f64,
    pub tolerance: f64,
    /// No two starts are this far apart, so any longer time may be cut down to it.
    max_time: f64,
}

impl Clock {
    pub fn new(instance: &Ftpdprs) -> Self {
        let tolerance = instance.time_scale.tolerance;
        let max_time = instance.time_scale.horizon + 2.0;
        let bits = if tolerance == 0.0 { 0.0 } else { HORIZON_BITS - max_time.log2().ceil() };
        Self { units_per_time: bits.exp2(), tolerance, max_time }
    }

    /// The least that a time or a duration may be, with the tolerance.
    pub fn at_least(self, time: f64) -> i64 {
        self.units(time - self.tolerance)
    }

    /// The most that a time or a duration may be, with the tolerance.
    pub fn at_most(self, time: f64) -> i64 {
        self.units(time + self.tolerance)
    }

    fn units(self, time: f64) -> i64 {
        (time.clamp(-self.max_time, self.max_time) * self.units_per_time).floor() as i64
    }

    pub fn time(self, units: i64) -> f64 {
        units as f64 / self.units_per_time
    }
}
