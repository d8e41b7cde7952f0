//! The labels of one layer of the beam search, in flat arrays.
//!
//! A *label* is a partial schedule in which some activities are *done*: they have their units and
//! their times. The others are *open*, and all but one of them have no units yet.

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

/// What one open activity has got from advance trips. Without any units there is no such activity.
#[derive(Clone, Copy, Default)]
pub(super) struct Advance {
    pub activity: u32,
    pub units: Units,
    /// The last arrival of those trips.
    pub arrival: Time,
}

impl Advance {
    /// The advance after a further trip to the same activity, or a first trip to any.
    pub fn with(self, to: usize, units: Units, arrival: Time) -> Self {
        Self { activity: to as u32, units: self.units + units, arrival: self.arrival.max(arrival) }
    }

    /// The part of the advance that an activity has got, which is all or nothing.
    pub fn of(self, activity: usize) -> Self {
        if self.activity as usize == activity { self } else { Self::default() }
    }

    /// What is left of the advance once an activity is done.
    pub fn after(self, activity: usize) -> Self {
        if self.activity as usize == activity { Self::default() } else { self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Label<'a> {
    pub activities: &'a [Status],
    /// The positions of the vehicles that can carry anything.
    pub vehicles: &'a [Position],
    pub advance: Advance,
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
    advances: Vec<Advance>,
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
            advances: vec![Advance::default()],
        }
    }

    /// Empties the layer, so that it can take the extensions of `parents`.
    pub fn follow(&mut self, parents: &Self) {
        self.sets.clear();
        self.activities.clear();
        self.vehicles.clear();
        self.advances.clear();
        self.activity_count = parents.activity_count;
        self.vehicle_count = parents.vehicle_count;
    }

    pub fn len(&self) -> usize {
        self.advances.len()
    }

    pub fn label(&self, number: usize) -> Label<'_> {
        Label {
            activities: &self.activities[number * self.activity_count..][..self.activity_count],
            vehicles: &self.vehicles[number * self.vehicle_count..][..self.vehicle_count],
            advance: self.advances[number],
        }
    }

    /// Appends the label in which `deliveries` bring an activity the rest of its units.
    pub fn push_done(
        &mut self,
        instance: &Rcpspr,
        parent: Label,
        to: usize,
        deliveries: &[Delivery],
    ) {
        let first = self.activities.len();
        let arrival = self.push_trips(instance, parent, to, deliveries);
        let start = arrival.max(parent.advance.of(to).arrival).max(parent.release(instance, to));
        let end = start + instance.duration[to];
        self.activities[first + to] = Status { end, stock: instance.demand[to] };
        self.advances.push(parent.advance.after(to));
    }

    /// Appends the label in which `deliveries`, if there are any, are advance trips.
    pub fn push_advance(
        &mut self,
        instance: &Rcpspr,
        parent: Label,
        to: usize,
        deliveries: &[Delivery],
    ) {
        let arrival = self.push_trips(instance, parent, to, deliveries);
        let units = deliveries.iter().map(|delivery| delivery.units).sum();
        self.advances.push(if units > 0 {
            parent.advance.with(to, units, arrival)
        } else {
            parent.advance
        });
    }

    /// Appends the activities and the vehicles of `parent` after some trips, each as early as
    /// possible. Returns their last arrival.
    fn push_trips(
        &mut self,
        instance: &Rcpspr,
        parent: Label,
        to: usize,
        deliveries: &[Delivery],
    ) -> Time {
        let first_activity = self.activities.len();
        let first_vehicle = self.vehicles.len();
        self.activities.extend_from_slice(parent.activities);
        self.vehicles.extend_from_slice(parent.vehicles);
        let activities = &mut self.activities[first_activity..];
        let vehicles = &mut self.vehicles[first_vehicle..];
        let mut last_arrival = 0;
        for delivery in deliveries {
            let from = delivery.from as usize;
            let vehicle = &mut vehicles[delivery.vehicle as usize];
            let at_origin = vehicle.free + instance.empty[(vehicle.place as usize, from)];
            let arrival = at_origin.max(activities[from].end) + instance.loaded[(from, to)];
            *vehicle = Position { place: to as u32, free: arrival };
            activities[from].stock -= delivery.units;
            last_arrival = last_arrival.max(arrival);
        }
        last_arrival
    }
}
