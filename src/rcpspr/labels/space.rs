//! What the labeling needs to know of a state space: a given flow, or any flow.

use bitvec::field::BitField;
use bitvec::order::Lsb0;
use bitvec::view::BitView;
use smallvec::{SmallVec, smallvec};

use super::label::Label;
use crate::rcpspr::instance::{NEVER, Rcpspr, Time, Transfer, Units};

/// Each pruning rule, so that a test can switch it off.
#[derive(Debug, Clone, Copy)]
pub(in crate::rcpspr) struct Rules {
    pub dominance: bool,
    /// A vehicle elsewhere dominates if it can be wherever the other is needed in time.
    pub relocation: bool,
    pub symmetry: bool,
    /// Trips are added in the order of their departures.
    pub chronology: bool,
    /// Over a given flow, a trip takes all that it can.
    pub full_loads: bool,
    pub deadlock: bool,
    pub paths: bool,
    pub chain: bool,
    pub workload: bool,
}

impl Rules {
    pub const ALL: Self = Self {
        dominance: true,
        relocation: true,
        symmetry: true,
        chronology: true,
        full_loads: true,
        deadlock: true,
        paths: true,
        chain: true,
        workload: true,
    };
}

/// The trips between two activities that can come next.
#[derive(Clone, Copy)]
pub(super) struct Move {
    /// With the largest load.
    pub transfer: Transfer,
    pub least_load: Units,
    /// The counters that its units are taken from.
    pub counters: (usize, Option<usize>),
    /// Whether a vehicle with room to spare may make it.
    pub suits_larger: bool,
}

/// How far each activity is. All labels with the same counters share it.
#[derive(Default, Clone)]
pub(super) struct Stage {
    /// The units that each activity still waits for; 0 for the last.
    pub need: Vec<Units>,
    /// The units that each must still send on.
    pub stock: Vec<Units>,
    /// Whether its times are settled: it has its units, and so have all its predecessors.
    pub done: Vec<bool>,
    /// The activities that are not done, in topological order, without the last.
    pub pending: Vec<usize>,
    /// The places of trips to come, each with the time from its entry in a label to its first pickup.
    pub pickups: Vec<(usize, Time)>,
    /// How many of `pickups`, which come first, are done.
    pub open: usize,
    /// The times of `pickups` by activity, and `NEVER` for the others: loops over this need no branch.
    pub waits: Vec<Time>,
}

impl Stage {
    /// Derives the rest from `need` and `stock`.
    pub fn settle(&mut self, instance: &Rcpspr) {
        self.done.resize(instance.count(), false);
        self.pending.clear();
        self.pickups.clear();
        for &activity in &instance.order[..instance.end()] {
            let done =
                self.need[activity] == 0 && instance.predecessors[activity].iter().all(|&before| self.done[before]);
            self.done[activity] = done;
            if !done {
                self.pending.push(activity);
            } else if self.stock[activity] > 0 {
                self.pickups.push((activity, 0));
            }
        }
        self.open = self.pickups.len();
        self.pickups.extend(self.pending.iter().filter(|&&a| self.stock[a] > 0).map(|&a| (a, instance.duration[a])));
        self.waits.clear();
        self.waits.resize(instance.count(), NEVER);
        self.pickups.iter().for_each(|&(place, wait)| self.waits[place] = wait);
    }

    /// A bound on the makespan if the vehicles have `work` to do from their next pickups on.
    pub fn share_work(&self, instance: &Rcpspr, label: &Label, work: Time) -> Time {
        if self.pickups.is_empty() {
            return 0;
        }
        let first_pickup = |vehicle: usize| {
            let (free, drives) = (label.free[vehicle], instance.empty.row(label.places[vehicle] as usize));
            let places = drives.iter().zip(&*label.times).zip(&self.waits);
            places.fold(NEVER, |first, ((drive, time), wait)| first.min((free + drive).max(time + wait)))
        };
        let mut begins: SmallVec<[Time; 8]> = SmallVec::new();
        instance.carriers().for_each(|vehicle| begins.push(first_pickup(vehicle)));
        begins.sort_unstable();
        // A vehicle that comes late may be left out.
        let (mut total, mut bound) = (i64::from(work), i64::from(NEVER));
        for (used, begin) in (1..).zip(begins) {
            total += i64::from(begin);
            bound = bound.min((total + used - 1) / used);
        }
        bound as Time
    }
}

pub(super) trait Space: Sync {
    /// What the bounds know from the counters alone.
    type Outlook: Default + Send;

    /// The units that are still to move, in whatever way the space counts them.
    fn counters(&self) -> Vec<Units>;

    /// Fills in the stage's `need` and `stock`.
    fn tally(&self, counters: &[Units], stage: &mut Stage);

    fn is_finished(&self, stage: &Stage) -> bool;

    fn moves(&self, counters: &[Units], stage: &Stage, moves: &mut Vec<Move>);

    /// Returns false if the project cannot be finished from here.
    fn survey(&self, counters: &[Units], stage: &Stage, outlook: &mut Self::Outlook) -> bool;

    /// Raises the label's times to what every completion needs. May stop once the makespan exceeds `cutoff`.
    fn tighten(&self, stage: &Stage, outlook: &Self::Outlook, label: &mut Label, cutoff: Time);

    /// The least time from an activity's start to the project's end.
    fn tail(&self, activity: usize) -> Time;
}

/// The counters as a bit set, with a field for each.
pub(super) type Key = SmallVec<[u64; 2]>;

pub(super) struct Packing {
    fields: Vec<std::ops::Range<usize>>,
}

impl Packing {
    pub fn new(largest: &[Units]) -> Self {
        let mut used = 0;
        let field = |&units: &Units| {
            let width = (Units::BITS - units.leading_zeros()).max(1) as usize;
            used += width;
            used - width..used
        };
        Self { fields: largest.iter().map(field).collect() }
    }

    pub fn pack(&self, counters: &[Units]) -> Key {
        let mut key = smallvec![0; self.fields.last().map_or(0, |field| field.end.div_ceil(64))];
        counters.iter().enumerate().for_each(|(counter, &units)| self.set(&mut key, counter, units));
        key
    }

    pub fn set(&self, key: &mut Key, counter: usize, units: Units) {
        key.view_bits_mut::<Lsb0>()[self.fields[counter].clone()].store_le(units as u32);
    }

    pub fn unpack(&self, key: &Key, counters: &mut Vec<Units>) {
        counters.clear();
        counters
            .extend(self.fields.iter().map(|field| key.view_bits::<Lsb0>()[field.clone()].load_le::<u32>() as Units));
    }
}
