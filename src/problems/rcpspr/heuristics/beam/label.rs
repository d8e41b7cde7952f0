//! The labels of one layer of the beam search, in flat arrays.
//!
//! A *label* is a partial schedule in which some activities are *done*: they have their units and
//! their times. The others are *open*, and have no units yet.

use std::ops::Range;

use crate::problems::rcpspr::instance::{NEVER, Rcpspr, START, Time, Units};

/// A trip to the activity that a move supplies. The fields are small, since a pass keeps the trips
/// of all its labels.
#[derive(Clone, Copy)]
pub(super) struct Delivery {
    /// The vehicle's position among the instance's carriers.
    pub vehicle: u32,
    pub from: u32,
    pub units: Units,
}

/// Where a vehicle is, and from when on.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub place: u32,
    pub free: Time,
}

/// What a label knows of one activity.
#[derive(Clone, Copy)]
pub(super) struct Status {
    /// The activity's end, or `NEVER` while it is open.
    pub end: Time,
    /// The units that it has not sent on yet.
    pub stock: Units,
}

#[derive(Clone, Copy)]
pub(super) struct Label<'a> {
    pub activities: &'a [Status],
    /// The positions of the vehicles that can carry anything.
    pub vehicles: &'a [Position],
}

impl Label<'_> {
    pub fn is_open(&self, activity: usize) -> bool {
        self.activities[activity].end == NEVER
    }

    /// The time at which an activity's predecessors have ended, or `NEVER` while one is open.
    pub fn release(&self, instance: &Rcpspr, activity: usize) -> Time {
        let predecessors = instance.predecessors[activity].iter();
        predecessors.fold(0, |release, &before| release.max(self.activities[before].end))
    }
}

/// A set of done inner activities, by two sums over its members.
#[derive(Clone, Copy, Default)]
pub(super) struct DoneSet {
    /// The exclusive or of the members' random keys.
    pub hash: u64,
    /// The estimated work of the members.
    pub work: f32,
}

/// The labels that have the same number of done activities.
#[derive(Default)]
pub(super) struct Layer {
    /// Each set of done activities, with the numbers of its labels.
    pub sets: Vec<(DoneSet, Range<usize>)>,
    activities: Vec<Status>,
    vehicles: Vec<Position>,
    activity_count: usize,
    vehicle_count: usize,
}

impl Layer {
    /// The layer of the empty schedule.
    pub fn first(instance: &Rcpspr) -> Self {
        let mut activities = vec![Status { end: NEVER, stock: 0 }; instance.count()];
        activities[START] = Status { end: instance.duration[START], stock: instance.resource };
        let vehicles = vec![Position { place: START as u32, free: 0 }; instance.carriers().count()];
        Self {
            sets: vec![(DoneSet::default(), 0..1)],
            activity_count: activities.len(),
            vehicle_count: vehicles.len(),
            activities,
            vehicles,
        }
    }

    /// Empties the layer, so that it can take the extensions of `parents`.
    pub fn follow(&mut self, parents: &Self) {
        self.sets.clear();
        self.activities.clear();
        self.vehicles.clear();
        self.activity_count = parents.activity_count;
        self.vehicle_count = parents.vehicle_count;
    }

    pub fn len(&self) -> usize {
        self.activities.len() / self.activity_count
    }

    pub fn label(&self, number: usize) -> Label<'_> {
        Label {
            activities: &self.activities[number * self.activity_count..][..self.activity_count],
            vehicles: &self.vehicles[number * self.vehicle_count..][..self.vehicle_count],
        }
    }

    /// Appends the label in which `deliveries` supply a further activity, as early as possible.
    pub fn push(&mut self, instance: &Rcpspr, parent: Label, to: usize, deliveries: &[Delivery]) {
        let first_activity = self.activities.len();
        let first_vehicle = self.vehicles.len();
        self.activities.extend_from_slice(parent.activities);
        self.vehicles.extend_from_slice(parent.vehicles);
        let activities = &mut self.activities[first_activity..];
        let vehicles = &mut self.vehicles[first_vehicle..];
        let mut start = parent.release(instance, to);
        for delivery in deliveries {
            let from = delivery.from as usize;
            let vehicle = &mut vehicles[delivery.vehicle as usize];
            let at_origin = vehicle.free + instance.empty[(vehicle.place as usize, from)];
            let arrival = at_origin.max(activities[from].end) + instance.loaded[(from, to)];
            *vehicle = Position { place: to as u32, free: arrival };
            activities[from].stock -= delivery.units;
            start = start.max(arrival);
        }
        activities[to] = Status { end: start + instance.duration[to], stock: instance.demand[to] };
    }
}
