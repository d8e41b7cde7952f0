//! Turns an activity list, and each activity's preferred suppliers, into trips.

use crate::problems::rcpspr::instance::{NEVER, Rcpspr, START, Time, Transfer, Units};
use crate::problems::rcpspr::timeline::UntimedTrip;

/// An activity's first trips can be steered; any more are chosen greedily.
pub(super) const STEERED_TRIPS: usize = 4;

/// What a trip should do if it can.
#[derive(Clone, Copy, Default)]
pub(super) struct Preference {
    pub from: Option<u16>,
    pub vehicle: Option<u16>,
}

#[derive(Clone)]
pub(super) struct Encoding {
    pub list: Vec<usize>,
    pub preferences: Vec<[Preference; STEERED_TRIPS]>,
}

/// Where a vehicle is, and from when on.
#[derive(Clone, Copy)]
struct Vehicle {
    place: usize,
    free: Time,
}

const AT_START: Vehicle = Vehicle { place: START, free: 0 };

#[derive(Clone, Copy)]
struct Stock {
    place: usize,
    units: Units,
}

/// Supplies the activities one after another.
pub(super) struct Decoder<'a> {
    instance: &'a Rcpspr,
    /// An activity's start until it is finished, and then its end.
    times: Vec<Time>,
    vehicles: Vec<Vehicle>,
    stocks: Vec<Stock>,
    pub hauls: Vec<UntimedTrip>,
    driving: i64,
}

impl<'a> Decoder<'a> {
    pub fn new(instance: &'a Rcpspr) -> Self {
        let times = vec![0; instance.count()];
        let vehicles = vec![AT_START; instance.capacity.len()];
        Self { instance, times, vehicles, stocks: Vec::new(), hauls: Vec::new(), driving: 0 }
    }

    pub fn makespan(&self) -> Time {
        self.times[self.instance.end()]
    }

    pub fn departure(&self, vehicle: usize, from: usize) -> Time {
        let Vehicle { place, free } = self.vehicles[vehicle];
        self.times[from].max(free + self.instance.empty[(place, from)])
    }

    pub fn drive(&mut self, haul: UntimedTrip) {
        let Transfer { from, to, .. } = haul.transfer;
        let instance = self.instance;
        let arrival = self.departure(haul.vehicle, from) + instance.loaded[(from, to)];
        self.driving += i64::from(
            instance.empty[(self.vehicles[haul.vehicle].place, from)] + instance.loaded[(from, to)],
        );
        self.vehicles[haul.vehicle] = Vehicle { place: to, free: arrival };
        self.times[to] = self.times[to].max(arrival);
        self.hauls.push(haul);
    }

    pub fn finish(&mut self, activity: usize) {
        let start = self.instance.predecessors[activity]
            .iter()
            .map(|&before| self.times[before])
            .fold(self.times[activity], Time::max);
        self.times[activity] = start + self.instance.duration[activity];
    }

    /// Returns the cost that guides the walk: the makespan, and a little of the driving against
    /// plateaus.
    pub fn decode(&mut self, encoding: &Encoding) -> f64 {
        let instance = self.instance;
        self.times.fill(0);
        self.vehicles.fill(AT_START);
        self.hauls.clear();
        self.driving = 0;
        self.stocks.clear();
        self.stocks.push(Stock { place: START, units: instance.resource });
        self.finish(START);
        for &activity in &encoding.list {
            self.supply(activity, instance.demand[activity], &encoding.preferences[activity]);
            self.stocks.extend(
                (instance.demand[activity] > 0)
                    .then_some(Stock { place: activity, units: instance.demand[activity] }),
            );
        }
        self.stocks.retain(|stock| stock.place != START || !instance.spare_stays());
        self.supply(
            instance.end(),
            self.stocks.iter().map(|stock| stock.units).sum(),
            &encoding.preferences[instance.end()],
        );
        0.7 * f64::from(self.makespan())
            + 0.3 * self.driving as f64 / self.vehicles.len().max(1) as f64
    }

    fn supply(&mut self, to: usize, mut need: Units, preferences: &[Preference]) {
        let instance = self.instance;
        let mut preferences = preferences.iter();
        while need > 0 {
            let preference = preferences.next().copied().unwrap_or_default();
            let mut best = (i64::MAX, 0, 0, 0);
            for (slot, &Stock { place: from, units: stock }) in self.stocks.iter().enumerate() {
                let time = instance.loaded[(from, to)];
                for (vehicle, &Vehicle { place, .. }) in self.vehicles.iter().enumerate() {
                    let units = need.min(stock).min(instance.capacity[vehicle]);
                    let driving = i64::from(instance.empty[(place, from)] + time);
                    let granted = i64::from(preference.from == Some(from as u16))
                        + i64::from(preference.vehicle == Some(vehicle as u16));
                    let score = 2 * i64::from(self.departure(vehicle, from) + time)
                        + driving
                        + if units < need { 2 * driving + 4 } else { 0 }
                        - granted * i64::from(NEVER);
                    if units > 0 && score < best.0 {
                        best = (score, slot, vehicle, units);
                    }
                }
            }
            let (_, slot, vehicle, units) = best;
            self.drive(UntimedTrip {
                vehicle,
                transfer: Transfer { from: self.stocks[slot].place, to, units },
            });
            need -= units;
            self.stocks[slot].units -= units;
            if self.stocks[slot].units == 0 {
                self.stocks.swap_remove(slot);
            }
        }
        self.finish(to);
    }
}
