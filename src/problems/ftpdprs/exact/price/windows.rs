//! Branching on time windows, after Dohn, Rasmussen and Larsen, *The vehicle routing problem with
//! time windows and temporal dependencies*.
//!
//! Identical requests have no windows of their own to split. A branch therefore rounds the number
//! of a group's services that start before some time, which for a single request splits its window.
//! See "Branching" in `models/ftpdprs.md`.

use itertools::Itertools;

use super::arc_set::is_fractional;
use super::path::Path;
use super::penalties::Penalty;
use crate::algorithms::branch_and_price::Weighted;
use crate::base::order::{Order, Ordered};
use crate::problems::ftpdprs::instance::Ftpdprs;

/// The number of a group's pickups, or of its deliveries, that start before a time.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct EarlyStarts {
    pub group: usize,
    /// The position of the stop in its group.
    pub stop: usize,
    pub before: f64,
}

impl EarlyStarts {
    pub fn coefficient(&self, path: &Path) -> f64 {
        path.loads_of(self.group).filter(|load| load.starts[self.stop] < self.before).count() as f64
    }

    /// The penalty for the row's dual value. A positive dual value rewards the early starts. The
    /// group's arcs then have that reward, and the late starts pay it back.
    pub fn penalty(&self, dual: f64) -> Penalty {
        let starts =
            if dual > 0.0 { self.before..f64::INFINITY } else { f64::NEG_INFINITY..self.before };
        Penalty { starts, amount: dual.abs() }
    }
}

/// A count of early starts that is fractional in an LP solution.
pub(super) struct WindowSplit {
    pub row: EarlyStarts,
    pub count: f64,
    /// It grows with the times by which both branches must move services, and with the overlaps.
    score: f64,
}

/// A service of a path in the LP solution.
#[derive(Clone, Copy)]
struct WeightedStart {
    start: f64,
    value: f64,
}

/// The best split of each stop whose services overlap others on their loader, the best first.
pub(super) fn candidates(instance: &Ftpdprs, support: &[Weighted<Path>]) -> Vec<WindowSplit> {
    let mut by_loader = vec![Vec::new(); instance.loaders];
    for path in support {
        for (stop, start) in path.column.services(instance) {
            if let Some(loader) = stop.loader {
                by_loader[loader].push((start..start + stop.service, path.value));
            }
        }
    }
    let mut splits = Vec::new();
    for (group, position) in instance.group_numbers().cartesian_product(0..2) {
        let stop = &instance.groups[group].stops[position];
        let Some(loader) = stop.loader else { continue };
        let starts = support.iter().flat_map(|path| {
            let loads = path.column.loads_of(group);
            loads.map(|load| WeightedStart { start: load.starts[position], value: path.value })
        });
        let starts = starts.ordered_by(|a, b| a.start.total_cmp(&b.start)).collect_vec();
        let mut overlap = 0.0;
        for own in &starts {
            let meets = |start: f64, end: f64| start < own.start + stop.service && own.start < end;
            let met = by_loader[loader].iter().filter(|(other, _)| meets(other.start, other.end));
            let others = met.map(|(_, value)| value).sum::<f64>() - own.value.min(1.0);
            overlap += own.value * others.max(0.0);
        }
        let overlap = overlap / instance.groups[group].requests.len() as f64;
        if overlap > 0.0
            && let Some((before, count, shift)) = best_split(&starts)
        {
            let row = EarlyStarts { group, stop: position, before };
            splits.push(WindowSplit { row, count, score: shift * overlap });
        }
    }
    splits.order_by(|a, b| b.score.total_cmp(&a.score));
    splits
}

/// The time between two sorted `starts` at which the weaker branch must move the services furthest.
/// Returns it with the fractional count of earlier starts, and with that distance.
fn best_split(starts: &[WeightedStart]) -> Option<(f64, f64, f64)> {
    let mut best: Option<(f64, f64, f64)> = None;
    let mut count = 0.0;
    for at in 1..starts.len() {
        count += starts[at - 1].value;
        let (last, next) = (starts[at - 1].start, starts[at].start);
        if last == next || !is_fractional(count) {
            continue;
        }
        let middle = last.midpoint(next);
        // A whole time keeps all times whole, if the instance's are.
        let before = if middle.ceil() <= next { middle.ceil() } else { next };
        let delay = shift(starts[..at].iter().rev(), count.fract(), before);
        let advance = shift(starts[at..].iter(), 1.0 - count.fract(), last.midpoint(before));
        let weaker = delay.min(advance);
        if last < before && best.is_none_or(|(.., other)| weaker > other) {
            best = Some((before, count, weaker));
        }
    }
    best
}

/// The total distance by which the first of `starts`, up to a total value, must move to a time.
fn shift<'a>(starts: impl Iterator<Item = &'a WeightedStart>, mut value: f64, time: f64) -> f64 {
    let mut total = 0.0;
    for own in starts {
        let moved = own.value.min(value);
        total += moved * (own.start - time).abs();
        value -= moved;
    }
    total
}
