//! The loader cuts: a loader has only one service under way at an instant, and so only a few within
//! an interval.
//!
//! These rows depend on a route's times and not only on its arcs. In the pricing, a row's dual
//! value is a penalty on each service that meets its interval, which a truck can avoid by waiting.
//! See "Loader cuts" in `models/ftpdprs.md`.

use itertools::Itertools;

use super::path::Path;
use super::penalties::Penalty;
use crate::algorithms::branch_and_price::Weighted;
use crate::base::order::Ordered;
use crate::problems::ftpdprs::instance::Ftpdprs;
use crate::problems::ftpdprs::tuning::cuts::{
    CAPACITY_EXPONENT, MAX_CUTS_PER_LOADER, MAX_LOADER_CUTS, MIN_LOADER_VIOLATION,
};

/// At most `capacity` services on a loader both end no earlier than `ends_from` and start before
/// `starts_before`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct LoaderCut {
    pub loader: usize,
    pub ends_from: f64,
    pub starts_before: f64,
    pub capacity: f64,
}

impl LoaderCut {
    /// The penalty on a service of this duration, for the cut's dual value.
    pub fn penalty(&self, duration: f64, dual: f64) -> Penalty {
        Penalty { starts: self.ends_from - duration..self.starts_before, amount: -dual }
    }

    /// The number of the path's services that the cut counts.
    pub fn coefficient(&self, instance: &Ftpdprs, path: &Path) -> f64 {
        let mut count = 0;
        if path.may_use(self.loader) {
            for (stop, start) in path.services(instance) {
                if start >= self.starts_before {
                    break;
                }
                let is_counted = self.ends_from - stop.service <= start;
                count += u32::from(is_counted && stop.loader == Some(self.loader));
            }
        }
        f64::from(count)
    }
}

/// A service of a path in the LP solution, with the value of that path.
#[derive(Clone, Copy)]
struct WeightedService {
    start: f64,
    end: f64,
    value: f64,
}

/// The most violated cuts of all loaders, of at most the given capacity.
pub(super) fn separate(
    instance: &Ftpdprs,
    support: &[Weighted<Path>],
    max_capacity: u32,
) -> Vec<LoaderCut> {
    let mut by_loader = vec![Vec::new(); instance.loaders];
    for path in support {
        for (stop, start) in path.column.services(instance) {
            if let Some(loader) = stop.loader {
                let end = start + stop.service;
                by_loader[loader].push(WeightedService { start, end, value: path.value });
            }
        }
    }
    let mut shortest = vec![f64::INFINITY; instance.loaders];
    for stop in instance.groups.iter().flat_map(|group| &group.stops) {
        if let Some(loader) = stop.loader {
            shortest[loader] = shortest[loader].min(stop.service);
        }
    }
    let margin = 2.0 * instance.time_scale.widening;
    let mut cuts = Vec::new();
    for (loader, services) in by_loader.into_iter().enumerate() {
        let violated = violated_cuts(loader, services, shortest[loader], margin, max_capacity);
        // Cuts that count the same services would give almost the same row.
        let mut own: Vec<(f64, LoaderCut)> = Vec::new();
        for (score, cut) in violated.into_iter().ordered_by(|a, b| b.0.total_cmp(&a.0)) {
            let is_apart = |(_, other): &(f64, LoaderCut)| {
                let gap = f64::max(
                    cut.ends_from - other.starts_before,
                    other.ends_from - cut.starts_before,
                );
                gap >= shortest[loader] && gap > margin
            };
            if own.len() < MAX_CUTS_PER_LOADER && own.iter().all(is_apart) {
                own.push((score, cut));
            }
        }
        cuts.extend(own);
    }
    let best_first = cuts.into_iter().ordered_by(|a, b| b.0.total_cmp(&a.0));
    best_first.take(MAX_LOADER_CUTS).map(|(_, cut)| cut).collect()
}

/// For each end of a service, the best cut that begins there, with its violation for its length.
/// No service on the loader is shorter than `shortest`, and `margin` exceeds all rounding errors.
fn violated_cuts(
    loader: usize,
    mut services: Vec<WeightedService>,
    shortest: f64,
    margin: f64,
    max_capacity: u32,
) -> Vec<(f64, LoaderCut)> {
    let by_end = services.iter().copied().ordered_by(|a, b| a.end.total_cmp(&b.end)).collect_vec();
    services.sort_unstable_by(|a, b| a.start.total_cmp(&b.start));
    // Each entry is the total value of the services before that position.
    let mut started = vec![0.0];
    for service in &services {
        started.push(started[started.len() - 1] + service.value);
    }
    let max_capacity = if shortest > 0.0 { max_capacity } else { 1 };
    let mut violated = Vec::new();
    let mut ended = 0.0;
    for together in by_end.chunk_by(|a, b| a.end == b.end) {
        // The services that end here must be counted, whatever the rounding.
        let ends_from = together[0].end - margin;
        let mut best = None;
        let mut best_score = MIN_LOADER_VIOLATION;
        for capacity in (1..=max_capacity).map(f64::from) {
            let starts_before = ends_from + (capacity - 1.0) * shortest - margin;
            let usage = started[services.partition_point(|own| own.start < starts_before)] - ended;
            let violation = usage - capacity;
            if violation <= 0.0 {
                break;
            }
            let score = violation / capacity.powf(CAPACITY_EXPONENT);
            if score > best_score {
                best_score = score;
                best = Some((score, LoaderCut { loader, ends_from, starts_before, capacity }));
            }
        }
        violated.extend(best);
        ended += together.iter().map(|service| service.value).sum::<f64>();
    }
    violated
}
