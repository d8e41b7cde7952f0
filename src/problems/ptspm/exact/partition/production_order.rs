//! Orders the productions of trips whose vehicles are given, by a short depth-first search. It is a
//! heuristic: the next job always goes to the vehicle that is back first.

use crate::problems::ptspm::exact::sequence::Clocks;
use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::tuning::sequence as tuning;

/// The relative error by which a vehicle may overrun the time that it is to be back by.
const END_TOLERANCE: f64 = 1e-12;

/// Looks for an order in which all vehicles are back by `end`. Returns each trip with its vehicle.
/// `trips` has the longest first.
pub(super) fn production_order<'a>(
    trips: &[&'a Trip],
    vehicle_of: &[usize],
    clocks: &Clocks,
    end: f64,
) -> Option<Vec<(&'a Trip, usize)>> {
    let mut search = OrderSearch {
        trips,
        vehicle_of,
        end: end * (1.0 + END_TOLERANCE),
        back: clocks.vehicles.to_vec(),
        is_made: vec![false; trips.len()],
        order: Vec::new(),
        nodes: 0,
    };
    let is_found = search.extend(clocks.plant);
    is_found.then(|| search.order.iter().map(|&trip| (trips[trip], vehicle_of[trip])).collect())
}

struct OrderSearch<'a> {
    trips: &'a [&'a Trip],
    vehicle_of: &'a [usize],
    end: f64,
    /// The time at which each vehicle is back.
    back: Vec<f64>,
    is_made: Vec<bool>,
    /// The trips so far.
    order: Vec<usize>,
    nodes: u64,
}

impl OrderSearch<'_> {
    fn left(&self) -> impl Iterator<Item = usize> {
        (0..self.trips.len()).filter(|&trip| !self.is_made[trip])
    }

    /// Whether Jackson's rule has the remaining trips back in time, with unlimited vehicles.
    fn has_time_to_produce(&self, mut plant: f64) -> bool {
        self.left().all(|trip| {
            plant += self.trips[trip].production();
            plant + self.trips[trip].duration() <= self.end
        })
    }

    /// Tries each next trip once the plant is free at `plant`, and returns whether one succeeds.
    fn extend(&mut self, plant: f64) -> bool {
        let vehicles = self.left().map(|trip| self.vehicle_of[trip]);
        let Some(vehicle) = vehicles.min_by(|&a, &b| self.back[a].total_cmp(&self.back[b])) else {
            return true;
        };
        self.nodes += 1;
        if self.nodes > tuning::ORDER_NODES || !self.has_time_to_produce(plant) {
            return false;
        }
        let free = self.back[vehicle];
        let own = self.left().filter(|&trip| self.vehicle_of[trip] == vehicle);
        let driving: f64 = own.map(|trip| self.trips[trip].duration()).sum();
        for trip in 0..self.trips.len() {
            if self.is_made[trip] || self.vehicle_of[trip] != vehicle {
                continue;
            }
            let times = self.trips[trip].routes[0].times;
            let (made, back) = times.run(plant, free);
            if back - times.duration + driving > self.end {
                continue;
            }
            self.back[vehicle] = back;
            self.is_made[trip] = true;
            self.order.push(trip);
            if self.extend(made) {
                return true;
            }
            self.order.pop();
            self.is_made[trip] = false;
            self.back[vehicle] = free;
        }
        false
    }
}
