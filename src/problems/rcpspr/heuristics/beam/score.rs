//! A label while it is being extended, and its score.
//!
//! The score is in the vehicles' total time. `models/rcpspr.md` has its formula.

use super::guide::{Guide, NearestOpen};
use super::label::Label;
use crate::base::hash;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, Time, Units};

/// The weights of the parts of a score, beside the sum of the vehicles' next departures.
#[derive(Clone, Copy)]
pub(super) struct ScoreWeights {
    /// Of the time between the earliest and the latest of those departures.
    pub spread: f32,
    /// Of the mean time for which a unit is still in use after the mean departure.
    pub busy_units: f32,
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
#[derive(Clone, Copy, Default)]
pub(super) struct Receiver {
    pub activity: usize,
    /// What its units add to the score once it is done.
    pub stock_score: f32,
}

impl Receiver {
    /// An inner activity, as the receiver for all labels with the same done activities as `label`.
    pub fn new(instance: &Rcpspr, guide: &Guide, label: Label, activity: usize) -> Self {
        let distance = guide.nearest_open(instance, label, activity).distance_without(activity);
        Self { activity, stock_score: guide.trips[instance.demand[activity] as usize] * distance }
    }
}

/// The vehicles and the stocks of a label, which a move changes trip by trip.
#[derive(Default)]
pub(super) struct Workspace {
    pub vehicles: Vec<Vehicle>,
    pub stocks: Vec<Stock>,
}

impl Workspace {
    pub fn load(&mut self, instance: &Rcpspr, guide: &Guide, label: Label) {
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

    /// The score of the label in which the receiver has all its units, and ends at `end`.
    pub fn score(
        &self,
        instance: &Rcpspr,
        guide: &Guide,
        weights: ScoreWeights,
        receiver: Receiver,
        end: Time,
    ) -> f32 {
        let demand = instance.demand[receiver.activity];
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
        let mut score = total + receiver.stock_score;
        let mut busy = demand as f32 * (end as f32 - mean).max(0.0);
        for stock in &self.stocks {
            score += guide.trips[stock.units as usize] * stock.distance;
            busy += stock.units as f32 * (stock.ready as f32 - mean).max(0.0);
        }
        score += count * weights.spread * (latest - earliest).max(0) as f32;
        score + count * weights.busy_units * busy / instance.resource.max(1) as f32
    }

    /// A hash of the stocks and the vehicles' places, in which equal vehicles are interchangeable.
    pub fn state(&self, instance: &Rcpspr, guide: &Guide, receiver: usize) -> u64 {
        let mut state = guide.keys[receiver].wrapping_mul(instance.demand[receiver] as u64);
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
