//! The conversion of times to the integers of the clause-learning engine.
//!
//! If all times are multiples of a step far above the checker's tolerance, the engine counts steps.
//! Otherwise each constraint gets that tolerance, and all times are rounded down. Neither loses the
//! routes and orders of an accepted schedule: see "Leaves" in `models/ftpdprs.md`.

use crate::base::step::Step;
use crate::problems::ftpdprs::instance::Ftpdprs;

/// Times without a step are counted in units of which the horizon has up to 2 to this power. A unit
/// is then below the rounding error of a time, and sums of times still fit an `i64`.
const HORIZON_BITS: f64 = 56.0;
/// A step is used if it is more than this many widenings. A widened time then rounds to its own
/// multiple of the step, with room to spare for rounding errors.
const MIN_WIDENINGS_PER_STEP: f64 = 8.0;

#[derive(Clone, Copy)]
enum Unit {
    /// The instance's own step, to whose nearest multiple a time is rounded.
    Step(Step),
    /// The units in one unit of time. It is a power of two, so that multiplying by it is exact.
    Binary(f64),
}

#[derive(Clone, Copy)]
pub(super) struct Clock {
    unit: Unit,
    /// The time by which the model lets each constraint be missed.
    pub tolerance: f64,
    /// No two starts are this far apart, so any longer time may be cut down to it.
    max_time: f64,
}

impl Clock {
    pub fn new(instance: &Ftpdprs) -> Self {
        let scale = instance.time_scale;
        let max_time = scale.horizon + 2.0;
        if scale.tolerance == 0.0 {
            return Self { unit: Unit::Binary(1.0), tolerance: 0.0, max_time };
        }
        match scale.step {
            Some(step) if step.size() > MIN_WIDENINGS_PER_STEP * scale.widening => {
                Self { unit: Unit::Step(step), tolerance: 0.0, max_time: max_time + step.size() }
            }
            _ => {
                let unit = Unit::Binary((HORIZON_BITS - max_time.log2().ceil()).exp2());
                Self { unit, tolerance: scale.tolerance, max_time }
            }
        }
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
        let time = time.clamp(-self.max_time, self.max_time);
        match self.unit {
            Unit::Step(step) => step.count(time).round() as i64,
            Unit::Binary(per_time) => (time * per_time).floor() as i64,
        }
    }

    pub fn time(self, units: i64) -> f64 {
        match self.unit {
            Unit::Step(step) => step.times(units as f64),
            Unit::Binary(per_time) => units as f64 / per_time,
        }
    }
}
