//! The earliest times of a sequence of trips: the longest paths of its disjunctive graph.

use super::instance::{Rcpspr, START, Time, Transfer};
use super::solution::{Schedule, Trip};

/// A trip without its time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct UntimedTrip {
    pub vehicle: usize,
    pub transfer: Transfer,
}

pub(super) struct Timeline {
    pub starts: Vec<Time>,
    /// By position in the sequence.
    pub departures: Vec<Time>,
}

impl Timeline {
    /// `hauls` must list all trips into an activity and its predecessors before any trip out of it.
    pub fn of(instance: &Rcpspr, hauls: &[UntimedTrip]) -> Self {
        let mut timeline =
            Self { starts: vec![0; instance.count()], departures: Vec::with_capacity(hauls.len()) };
        let mut settled = vec![false; instance.count()];
        let mut vehicles = vec![(START, 0); instance.capacity.len()];
        for &UntimedTrip { vehicle, transfer: Transfer { from, to, .. } } in hauls {
            let (place, free) = vehicles[vehicle];
            let departure = timeline
                .finish(instance, from, &mut settled)
                .max(free + instance.empty[(place, from)]);
            vehicles[vehicle] = (to, departure + instance.loaded[(from, to)]);
            timeline.starts[to] = timeline.starts[to].max(vehicles[vehicle].1);
            timeline.departures.push(departure);
        }
        timeline.finish(instance, instance.end(), &mut settled);
        timeline
    }

    fn finish(&mut self, instance: &Rcpspr, activity: usize, settled: &mut [bool]) -> Time {
        if !std::mem::replace(&mut settled[activity], true) {
            for &before in &instance.predecessors[activity] {
                self.starts[activity] =
                    self.finish(instance, before, settled).max(self.starts[activity]);
            }
        }
        self.starts[activity] + instance.duration[activity]
    }

    pub fn makespan(&self) -> Time {
        self.starts[self.starts.len() - 1]
    }
}

impl Schedule {
    pub(super) fn earliest(instance: &Rcpspr, hauls: &[UntimedTrip]) -> Self {
        let timeline = Timeline::of(instance, hauls);
        let mut routes = vec![Vec::new(); instance.capacity.len()];
        for (&UntimedTrip { vehicle, transfer: Transfer { from, to, units } }, &departure) in
            hauls.iter().zip(&timeline.departures)
        {
            routes[vehicle].push(Trip {
                from,
                to,
                units: units.into(),
                departure: departure.into(),
            });
        }
        Self { starts: timeline.starts.into_iter().map(i64::from).collect(), routes }
    }
}
