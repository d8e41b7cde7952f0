//! The least work that a state of the free flow leaves to the vehicles, and the bound that any such
//! work gives.
//!
//! Each trip is charged to its destination, with its drive and the turnaround after it. No time is
//! then counted twice, so the least charges of all destinations add up. "Workload" in
//! `models/rcpspr.md` has the proof.

use itertools::Itertools;
use smallvec::SmallVec;

use super::lanes::Lanes;
use super::state::State;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, START, Time, Units};

/// The workload bound on the makespan, if the vehicles together have `work` to do from their
/// `starts` on. Some trip must be left.
///
/// If k vehicles take part, one of them ends no earlier than the mean. That mean is least for the k
/// that can start first, and the bound is the least over all k.
pub(super) fn workload_bound(starts: impl Iterator<Item = Time>, work: i64) -> Time {
    let mut starts: SmallVec<[Time; 8]> = starts.collect();
    starts.sort_unstable();
    let mut total = work;
    let mut bound = NEVER as u64;
    for (used, start) in (1..).zip(starts) {
        total += i64::from(start);
        bound = bound.min((total.max(0) as u64).div_ceil(used));
    }
    bound as Time
}

/// The activities in the orders in which the bound scans them.
pub(super) struct Workload<'a> {
    instance: &'a Rcpspr,
    /// For each activity, those that may send units to it, the nearest first.
    senders: Vec<Vec<usize>>,
    /// For each activity, the empty drive to each other one and its number, the nearest first.
    neighbours: Vec<Vec<(Time, usize)>>,
}

impl<'a> Workload<'a> {
    pub fn new(instance: &'a Rcpspr) -> Self {
        let senders = |to: usize| {
            let mut senders: Vec<usize> =
                (0..instance.end()).filter(|&from| instance.may_send(from, to)).collect();
            senders.sort_by_key(|&from| instance.loaded[(from, to)]);
            senders
        };
        let neighbours = |from: usize| {
            let others = (0..instance.end()).filter(|&to| to != from);
            others.map(|to| (instance.empty[(from, to)], to)).sorted_unstable().collect()
        };
        Self {
            instance,
            senders: (0..instance.count()).map(senders).collect(),
            neighbours: (0..instance.count()).map(neighbours).collect(),
        }
    }

    /// The least total time of the vehicles from their next departures on. `held` is the number of
    /// units that have not reached the last activity.
    pub fn least_work(&self, state: &State<impl Lanes>, held: Units) -> Time {
        let instance = self.instance;
        // The last activity gets all units that are in use now, and at least any one demand.
        let may_stay = if instance.unused_units_stay() { state.stock[START] } else { 0 };
        let demands = state.pending().map(|activity| instance.demand[activity]);
        let returning = demands.fold(held - may_stay, Units::max);
        let needs = state.pending().map(|to| (to, state.need[to]));
        let mut work = 0;
        for (to, need) in needs.chain([(instance.end(), returning)]) {
            if need > 0 {
                work = (work + self.supply_work(state, to, need)).min(NEVER);
            }
        }
        work
    }

    /// The least time from a delivery at a pending activity to the vehicle's next departure or to
    /// the project's end. The vehicle drives to another stock, or else the activity runs first.
    fn turnaround(&self, state: &State<impl Lanes>, activity: usize) -> Time {
        let duration = self.instance.duration[activity];
        for &(drive, other) in &self.neighbours[activity] {
            if drive >= duration {
                break;
            }
            if state.stock[other] > 0 {
                return drive;
            }
        }
        duration
    }

    /// The least work of the trips that bring `need` units to `to` from the stocks that are left.
    ///
    /// Let k be the fewest trips that can. With exactly k, they cost at least the k nearest loads,
    /// and one comes from a stock with a k-th of the need. With more, they cost at least the k + 1
    /// nearest loads. The result is the smaller of the two cases.
    fn supply_work(&self, state: &State<impl Lanes>, to: usize, need: Units) -> Time {
        let instance = self.instance;
        let largest = instance.largest_capacity();
        let fewest_trips = (need + largest - 1) / largest;
        let turnaround = if to == instance.end() { 0 } else { self.turnaround(state, to) };
        let mut loads_counted = 0;
        // The work of the k nearest loads, and of the farthest among them.
        let mut nearest_loads = 0;
        let mut farthest_load = 0;
        let mut nearest_large_load = NEVER;
        let mut with_extra_trip = NEVER;
        for &from in self.senders[to].iter().filter(|&&from| state.stock[from] > 0) {
            let stock = state.stock[from];
            let trip_work = instance.loaded[(from, to)] + turnaround;
            if nearest_large_load == NEVER && stock.min(largest) * fewest_trips >= need {
                nearest_large_load = trip_work;
            }
            let loads = (stock.min(need) + largest - 1) / largest;
            for _ in 0..loads.min(fewest_trips + 1 - loads_counted) {
                loads_counted += 1;
                if loads_counted <= fewest_trips {
                    nearest_loads += trip_work;
                    farthest_load = trip_work;
                } else {
                    with_extra_trip = nearest_loads + trip_work;
                }
            }
            // An extra trip from a farther stock cannot be the cheaper case any more.
            if nearest_large_load < NEVER && loads_counted >= fewest_trips {
                break;
            }
        }
        let with_fewest_trips =
            nearest_loads - farthest_load + farthest_load.max(nearest_large_load);
        with_fewest_trips.min(with_extra_trip)
    }
}
