//! What the passes of one direction derive from their instance once.

use super::label::{DoneSet, Label};
use crate::base::order::Ordered;
use crate::problems::rcpspr::instance::{Rcpspr, START, Units};
use crate::problems::rcpspr::tuning::beam as tuning;

/// The tables by which labels are scored. The instance is the given one or its reversal.
pub(super) struct Guide {
    /// The vehicles that can carry anything.
    pub carriers: Vec<usize>,
    /// A random key for each activity.
    pub keys: Vec<u64>,
    /// The hash of the set of all inner activities.
    pub all_keys: u64,
    /// For each activity, an estimate of the vehicles' time that it takes.
    pub work: Vec<f32>,
    /// For each number of units, the fewest trips that carry them.
    pub trips: Vec<f32>,
    /// For each activity, those that it may send units to, with the time of the drive. The nearest
    /// is first.
    receivers: Vec<Vec<(u32, f32)>>,
}

/// The three open activities that are nearest to a stock. The project's end makes up the number.
#[derive(Clone, Copy)]
pub(super) struct NearestOpen([(u32, f32); 3]);

impl NearestOpen {
    pub fn activities(&self) -> [usize; 3] {
        self.0.map(|(activity, _)| activity as usize)
    }

    /// The mean distance to the two nearest that stay open once `supplied` is done.
    pub fn distance_without(&self, supplied: usize) -> f32 {
        let [first, second, third] = self.0;
        if first.0 as usize == supplied {
            0.5 * (second.1 + third.1)
        } else if second.0 as usize == supplied {
            0.5 * (first.1 + third.1)
        } else {
            0.5 * (first.1 + second.1)
        }
    }
}

impl Guide {
    /// `keys` and `work` are given, since they must agree between the two directions.
    pub fn new(instance: &Rcpspr, keys: Vec<u64>, work: Vec<f32>) -> Self {
        let capacity = instance.largest_capacity();
        let fewest_trips = |units: Units| ((units + capacity - 1) / capacity) as f32;
        let receivers = |from: usize| {
            let inner = instance.inner().filter(|&to| instance.may_send(from, to));
            inner
                .ordered_by_key(|&to| instance.loaded[(from, to)])
                .map(|to| (to as u32, instance.loaded[(from, to)] as f32))
                .collect()
        };
        Self {
            carriers: instance.carriers().collect(),
            all_keys: instance.inner().fold(0, |hash, activity| hash ^ keys[activity]),
            keys,
            work,
            trips: (0..=instance.resource).map(fewest_trips).collect(),
            receivers: (0..instance.count()).map(receivers).collect(),
        }
    }

    /// The set with one more member.
    pub fn with(&self, set: DoneSet, activity: usize) -> DoneSet {
        DoneSet { hash: set.hash ^ self.keys[activity], work: set.work + self.work[activity] }
    }

    /// Where the units at `from` may go next. Units that may stay at the start have no distance.
    pub fn nearest_open(&self, instance: &Rcpspr, label: Label, from: usize) -> NearestOpen {
        let end = instance.end();
        let mut nearest = [(end as u32, instance.loaded[(from, end)] as f32); 3];
        let may_stay = from == START && instance.unused_units_stay();
        let open = self.receivers[from].iter().filter(|(to, _)| label.is_open(*to as usize));
        for (entry, &(to, distance)) in nearest.iter_mut().zip(open) {
            *entry = (to, if may_stay { 0.0 } else { distance });
        }
        NearestOpen(nearest)
    }
}

/// Estimates the vehicles' time that each activity takes. It counts the mean distance to the
/// activity's nearer neighbours once for each trip, and again for each vehicle load, since a large
/// demand must be gathered. The duration counts by the activity's share of the resource.
pub(super) fn estimate_work(instance: &Rcpspr) -> Vec<f32> {
    let capacity = instance.largest_capacity();
    let vehicles = instance.carriers().count() as f32;
    let neighbours = instance.count().div_ceil(tuning::NEIGHBOUR_DIVISOR);
    let mut work = vec![0.0; instance.count()];
    for activity in instance.inner() {
        let others = (0..instance.count()).filter(|&other| other != activity);
        let round_trips = others
            .map(|other| instance.loaded[(other, activity)] + instance.loaded[(activity, other)]);
        let total: f32 = round_trips.ordered().take(neighbours).map(|time| time as f32).sum();
        let distance = total / (2 * neighbours) as f32;
        let demand = instance.demand[activity];
        let trips = ((demand + capacity - 1) / capacity) as f32;
        let share = demand as f32 / instance.resource.max(1) as f32;
        work[activity] = (trips + demand as f32 / capacity as f32) * distance
            + share * vehicles * instance.duration[activity] as f32;
    }
    work
}
