//! Chooses the target of each exact pass. No bound's validity depends on the choice.
//!
//! The number of labels grows by about the same factor with each unit of the target. A long rise
//! wastes less on earlier passes, but a pass that does not end proves nothing.

use std::time::Duration;

use super::report::PassReport;
use crate::problems::rcpspr::instance::Time;
use crate::problems::rcpspr::tuning::labeling as tuning;

/// The difference of targets over which a pass measures the growth of its labels.
pub(super) fn margin(target: Time) -> Time {
    (target / tuning::MARGIN_DIVISOR).max(1)
}

/// The measurements of one exact pass, from which the size of the next is extrapolated.
pub(super) struct Growth {
    pub target: Time,
    /// How far the target is above that of the first pass that had labels.
    pub rise_so_far: Time,
    pub report: PassReport,
    pub time: Duration,
}

impl Growth {
    /// Whether it is time to choose a direction, given a pass with the same target from the other
    /// end: if both are large, if they differ much, or if few passes are left until the cutoff.
    pub fn decides_direction(&self, other: &Self, factor: f64, cutoff: Time) -> bool {
        let fewer = self.report.created.min(other.report.created);
        let more = self.report.created.max(other.report.created);
        let passes_left = f64::from(cutoff - self.target) * self.rate(factor) / factor.ln();
        let is_clear = more >= tuning::DECISIVE_RATIO * fewer;
        fewer >= tuning::MAX_RACE_LABELS
            || (more >= tuning::MIN_RACE_LABELS
                && (is_clear || passes_left <= tuning::PASSES_AFTER_RACE))
    }

    /// The rise of the logarithm of the labels for each unit of the target. It is taken to be at
    /// least that at which the largest allowed rise multiplies them by `factor`.
    fn rate(&self, factor: f64) -> f64 {
        let growth_over_margin = (self.report.kept() as f64 + tuning::GROWTH_SMOOTHING)
            / (self.report.kept_below_margin as f64 + tuning::GROWTH_SMOOTHING);
        let measured_rate = growth_over_margin.ln() / f64::from(margin(self.target));
        // Passes with few labels say little about the rate, so the first rises are short.
        let target = f64::from(self.target.max(1));
        let longest_rise = f64::from(self.rise_so_far)
            .clamp(tuning::FIRST_TARGET_RISE * target, tuning::MAX_TARGET_RISE * target);
        measured_rate.max(factor.ln() / longest_rise)
    }

    /// The target at which a pass has about `factor` times as many labels as this one, or the
    /// highest that `time_left` allows.
    pub fn next_target(&self, factor: f64, cutoff: Time, time_left: Option<Duration>) -> Time {
        let target = f64::from(self.target.max(1));
        let rate = self.rate(factor);
        let planned_rise = factor.ln() / rate;

        // A pass just short of the cutoff would cost nearly as much as the final one.
        let gap = f64::from(cutoff) - target;
        let mut rise =
            if gap <= tuning::JUMP_TO_CUTOFF * planned_rise { gap } else { planned_rise.round() };
        if let Some(time_left) = time_left {
            let affordable_rise =
                ((time_left.as_secs_f64() / self.time.as_secs_f64()).ln() / rate).floor();
            // The last pass that fits should have most of the time, with no other just before it.
            let is_last = affordable_rise < tuning::JUMP_TO_DEADLINE * planned_rise;
            rise = if is_last { affordable_rise } else { rise.min(affordable_rise) };
        }
        (target + rise) as Time
    }
}
