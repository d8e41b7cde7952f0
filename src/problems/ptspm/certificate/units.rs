//! Chooses the units in which the checker counts times and loads.

use std::fmt;

use haulproof_checker::int::Int;
use haulproof_checker::number::Number;

use crate::base::step::Step;
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tuning::certificate as tuning;
use crate::search::Problem;

/// A fraction of the instance's own unit.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    numerator: i64,
    denominator: i64,
}

impl Unit {
    /// The unit of time, the *tick*.
    pub fn of_time(instance: &Ptspm) -> Self {
        Self::choose(instance.lattice().step(), instance.horizon())
    }

    pub fn of_load(instance: &Ptspm) -> Self {
        Self::choose(Step::common(instance.demand.iter().copied()), instance.demand.iter().sum())
    }

    /// The `step`, with which nothing is rounded, if `largest` has few enough of them. Otherwise it
    /// is a power of ten.
    fn choose(step: Option<Step>, largest: f64) -> Self {
        let fits = |size: f64| largest / size <= tuning::MAX_UNITS;
        if let Some(step) = step.filter(|step| fits(step.size())) {
            let [numerator, denominator] = step.fraction().map(|part| part as i64);
            return Self { numerator, denominator };
        }
        let mut powers = (0..=tuning::MAX_DECIMALS).rev().map(|decimals| 10_i64.pow(decimals));
        let denominator = powers.find(|&power| fits(1.0 / power as f64)).unwrap_or(1);
        Self { numerator: 1, denominator }
    }

    pub fn exact(self) -> Number {
        Number::from(Int(self.numerator)) / Number::from(Int(self.denominator))
    }

    pub fn size(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// The least number of ticks that, as a bound, proves a solution of this makespan optimal.
    pub fn goal_for(self, makespan: f64) -> Int {
        let margin = tuning::GOAL_MARGIN.max(tuning::RELATIVE_GOAL_MARGIN * makespan);
        let ticks = if makespan.is_finite() { (makespan - margin) / self.size() } else { makespan };
        Int(ticks.ceil().max(0.0) as i64)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.numerator, self.denominator)
    }
}
