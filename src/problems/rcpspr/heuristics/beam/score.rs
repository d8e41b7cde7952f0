//! A label while it is being extended, and its score.
//!
//! The score is in the vehicles' total time. `models/rcpspr.md` has its formula.

use super::guide::{Guide, NearestOpen};
use super::label::{Advance, Label};
use crate::base::hash;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, START, Time, Units};

/// The weights of the parts of a score, beside the sum of the vehicles' next departures.
#[derive(Clone, Copy)]
pub(super) struct ScoreWeights {
    /// Of the time between the earliest and the latest of those departures.
    pub spread: f32,
    /// Of the mean time for which a unit is still in use after the mean departure.
    pub busy_units: f32,
    /// What the score is lowered by if some activity has units in advance.
    pub advance: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Vehicle {
    pub place: usize,
    pub free: Time,
    pub capacity: Units,
    /// What the vehicle is expected to add to the score at least: its next departure.
    pub departure: Time,
}

/// The units at a done activity.
#[derive(Clone, Copy)]
pub(super) struct Stock {
    pub place: usize,
    pub units: Units,
    /// The time from which they can leave.
    pub ready: Time,
    /// The least delay of any vehicle's next departure if it is to leave with these units.
    pub detour: Time,
    pub nearest: NearestOpen,
    /// Their distance to the activities that stay open after the current move.
    pub distance: f32,
    /// The time of a drive to the activity that the current move supplies.
    pub drive: Time,
}

impl Stock {
    /// What the score falls by if the stock sends a load.
    pub fn saving(&self, guide: &Guide, load: Units) -> f32 {
        let trips = &guide.trips;
        (trips[self.units as usize] - trips[(self.units - load) as usize]) * self.distance
    }
}

/// The activity that a move supplies.
#[derive(Clone, Copy)]
pub(super) struct Receiver {
    pub activity: usize,
    /// Its demand, which becomes its stock.
    pub units: Units,
    /// What its units add to the score once it is done.
    pub stock_score: f32,
}

impl Receiver {
    /// Stands for no receiver, when a label is scored as it is.
    pub const NONE: Self = Self { activity: START, units: 0, stock_score: 0.0 };

    /// An inner activity, as the receiver for all labels with the same done activities as `label`.
    pub fn new(instance: &Rcpspr, guide: &Guide, label: Label, activity: usize) -> Self {
        let distance = guide.nearest_open(instance, label, activity).distance_without(activity);
        let units = instance.demand[activity];
        Self { activity, units, stock_score: guide.trips[units as usize] * distance }
    }
}

/// The vehicles and the stocks of a label, which a move changes trip by trip.
#[derive(Default)]
pub(super) struct Workspace {
    pub vehicles: Vec<Vehicle>,
    pub stocks: Vec<Stock>,
    pub advance: Advance,
}

impl Workspace {
    pub fn load(&mut self, instance: &Rcpspr, guide: &Guide, label: Label) {
        self.advance = label.advance;
        self.stocks.clear();
        for (place, status) in label.activities.iter().enumerate() {
            if status.stock > 0 {
                self.stocks.push(Stock {
                    place,
                    units: status.stock,
                    ready: status.end,
                    detour: NEVER,
                    nearest: guide.nearest_open(instance, label, place),
                    distance: 0.0,
                    drive: 0,
                });
            }
        }
        self.vehicles.clear();
        for (position, &carrier) in label.vehicles.iter().zip(&guide.carriers) {
            let place = position.place as usize;
            let free = position.free;
            let drives = instance.empty.row(place);
            let departure = self.next_departure(drives, free);
            for stock in &mut self.stocks {
                let pickup = stock.ready.max(free + drives[stock.place]);
                stock.detour = stock.detour.min(pickup - departure);
            }
            let capacity = instance.capacity[carrier];
            self.vehicles.push(Vehicle { place, free, capacity, departure });
        }
    }

    /// The earliest time at which a vehicle with these empty drives can leave with a stock.
    fn next_departure(&self, drives: &[Time], free: Time) -> Time {
        let mut earliest = NEVER;
        for stock in &self.stocks {
            let departure = stock.ready.max(free + drives[stock.place]);
            earliest = earliest.min(if stock.units > 0 { departure } else { NEVER });
        }
        earliest
    }

    /// The number of pairs of a vehicle and a stock.
    pub fn pairs(&self) -> usize {
        self.vehicles.len() * self.stocks.len()
    }

    /// What the advance trips that are left after a move to the receiver take off the score.
    pub fn credit(&self, weights: ScoreWeights, receiver: Receiver) -> f32 {
        if self.advance.after(receiver.activity).units > 0 { weights.advance } else { 0.0 }
    }

    /// The score of the label in which the receiver has all its units, and ends at `end`.
    pub fn score(
        &self,
        instance: &Rcpspr,
        guide: &Guide,
        weights: ScoreWeights,
        receiver: Receiver,
        end: Time,
    ) -> f32 {
        let demand = receiver.units;
        let mut total = 0.0;
        let mut earliest = NEVER;
        let mut latest = 0;
        for vehicle in &self.vehicles {
            let drives = instance.empty.row(vehicle.place);
            let mut departure = self.next_departure(drives, vehicle.free);
            if demand > 0 {
                departure = departure.min(end.max(vehicle.free + drives[receiver.activity]));
            }
            total += departure as f32;
            earliest = earliest.min(departure);
            latest = latest.max(departure);
        }
        let count = self.vehicles.len().max(1) as f32;
        let mean = total / count;
        let mut score = total + receiver.stock_score - self.credit(weights, receiver);
        let mut busy = demand as f32 * (end as f32 - mean).max(0.0);
        for stock in &self.stocks {
            score += guide.trips[stock.units as usize] * stock.distance;
            busy += stock.units as f32 * (stock.ready as f32 - mean).max(0.0);
        }
        score += count * weights.spread * (latest - earliest).max(0) as f32;
        score + count * weights.busy_units * busy / instance.resource.max(1) as f32
    }

    /// A hash of the stocks and the vehicles' places, in which equal vehicles are interchangeable.
    pub fn state(&self, guide: &Guide, receiver: Receiver) -> u64 {
        let advance = self.advance.after(receiver.activity);
        let mut state = guide.keys[receiver.activity].wrapping_mul(receiver.units as u64);
        state = state
            .wrapping_add(guide.keys[advance.activity as usize].wrapping_mul(advance.units as u64));
        for stock in &self.stocks {
            state = state.wrapping_add(guide.keys[stock.place].wrapping_mul(stock.units as u64));
        }
        for vehicle in &self.vehicles {
            let key = hash::spread(guide.keys[vehicle.place] ^ vehicle.capacity as u64);
            state = state.wrapping_add(key);
        }
        state
    }
}
