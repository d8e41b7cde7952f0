//! Chooses the units in which the checker counts times and loads.

use std::fmt;

use haulproof_checker::int::Int;
use haulproof_checker::number::Number;
use haulproof_checker::problems::ptspm::Instance as StatedInstance;
use haulproof_checker::problems::travel::Travel;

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
    pub fn of_time(instance: &Ptspm, stated: &StatedInstance) -> Self {
        let mut times: Vec<_> = stated.demands.iter().map(|demand| demand / &stated.rate).collect();
        if let Travel::Rows(rows) = &stated.travel {
            times.extend(rows.iter().flatten().flatten().cloned());
        }
        Self::choose(instance.lattice().step(), instance.horizon(), &times)
    }

    pub fn of_load(instance: &Ptspm, stated: &StatedInstance) -> Self {
        let step = Step::common(instance.demand.iter().copied());
        Self::choose(step, instance.demand.iter().sum(), &stated.demands)
    }

    /// The `step`, with which nothing is rounded, if `largest` has few enough of them. Otherwise it
    /// is a power of ten. The step comes from floats, so one of the `stated` numbers may lie just
    /// below a multiple of it. That would lose a whole step, and also rules the step out.
    fn choose(step: Option<Step>, largest: f64, stated: &[Number]) -> Self {
        let fits = |size: f64| largest / size <= tuning::MAX_UNITS;
        if let Some(step) = step.filter(|step| fits(step.size())) {
            let [numerator, denominator] = step.fraction().map(|part| part as i64);
            let unit = Self { numerator, denominator };
            let half = unit.exact() / Number::from(Int(2));
            if stated.iter().all(|value| value.floor_in(&half).0 % 2 == 0) {
                return unit;
            }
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
