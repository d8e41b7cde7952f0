//! VRP: vehicle routing with loads, windows, shipments, optional visits, lags and docks.

use serde::{Deserialize, Deserializer, de};
use serde_json::value::RawValue;

use super::travel::Travel;
use super::{Service, allows, check_services, from_json, item, require_not_negative};
use crate::budget::{Budget, FRACTION_WORK};
use crate::number::Number;
use crate::{Checked, require};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    pub problem: String,
    pub version: Option<u64>,
    pub name: Option<String>,
    pub distance: Travel,
    pub travel: Option<Travel>,
    pub vehicle_types: Vec<VehicleType>,
    pub visits: Vec<Visit>,
    #[serde(default)]
    pub shipments: Vec<Shipment>,
    #[serde(default)]
    pub lags: Vec<Lag>,
    #[serde(default)]
    pub groups: Vec<Group>,
    /// The points for a map, and the numbering of a `.sol` file. They bear on no constraint.
    pub coordinates: Option<de::IgnoredAny>,
    pub customers_by_place: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VehicleType {
    pub count: Option<usize>,
    pub capacity: Option<Amount>,
    #[serde(default)]
    pub start: usize,
    #[serde(default)]
    pub end: usize,
    pub window: Option<[Number; 2]>,
    #[serde(default)]
    pub fixed_cost: Number,
    #[serde(default = "Number::one")]
    pub cost_per_distance: Number,
    pub max_duration: Option<Number>,
    pub max_distance: Option<Number>,
    pub distance: Option<Travel>,
    pub travel: Option<Travel>,
    #[serde(default)]
    pub open: bool,
    #[serde(default)]
    pub reloads: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Visit {
    pub name: Option<String>,
    pub place: usize,
    #[serde(default)]
    pub delivery: Amount,
    #[serde(default)]
    pub pickup: Amount,
    #[serde(default)]
    pub service: Number,
    pub window: Option<[Number; 2]>,
    pub vehicle_types: Option<Vec<usize>>,
    pub resource: Option<u64>,
    pub prize: Option<Number>,
    #[serde(default)]
    pub release: Number,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shipment {
    pub from: usize,
    pub to: usize,
    #[serde(default)]
    pub load: Amount,
    pub max_ride: Option<Number>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lag {
    pub from: usize,
    pub to: usize,
    #[serde(default)]
    pub min: Number,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub visits: Vec<usize>,
    /// Whether one of the visits must be made. The default is true.
    pub required: Option<bool>,
}

/// A load or a capacity: a number for each dimension, or a single one that stands for all.
pub struct Amount(Vec<Number>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solution {
    routes: Vec<Route>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Route {
    vehicle_type: usize,
    departure: Number,
    visits: Vec<Stop>,
}

/// A visit with its start, or else a reload with the time at which the vehicle leaves again.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stop {
    visit: Option<usize>,
    start: Option<Number>,
    reload: Option<Number>,
}

/// The part of a route from one departure at the depot to the next.
struct Trip<'a> {
    departure: &'a Number,
    visits: Vec<usize>,
}

impl Amount {
    pub fn in_dimension(&self, dimension: usize) -> &Number {
        self.0.get(dimension).unwrap_or(&self.0[0])
    }
}

impl Default for Amount {
    fn default() -> Self {
        Self(vec![Number::zero()])
    }
}

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = Box::<RawValue>::deserialize(deserializer)?;
        let numbers = if json.get().starts_with('[') {
            from_json(json.get())
        } else {
            from_json(json.get()).map(|number| vec![number])
        };
        numbers.map(Self).map_err(de::Error::custom)
    }
}

impl Instance {
    fn amounts(&self) -> impl Iterator<Item = &Amount> {
        let capacities = self.vehicle_types.iter().filter_map(|vehicle| vehicle.capacity.as_ref());
        let at_visits = self.visits.iter().flat_map(|visit| [&visit.delivery, &visit.pickup]);
        capacities.chain(at_visits).chain(self.shipments.iter().map(|shipment| &shipment.load))
    }

    /// The number of dimensions of the loads.
    pub fn dimensions(&self) -> usize {
        self.amounts().map(|amount| amount.0.len()).fold(1, usize::max)
    }

    pub fn distances_of<'a>(&'a self, vehicle: &'a VehicleType) -> &'a Travel {
        vehicle.distance.as_ref().unwrap_or(&self.distance)
    }

    pub fn times_of<'a>(&'a self, vehicle: &'a VehicleType) -> &'a Travel {
        vehicle.travel.as_ref().or(self.travel.as_ref()).unwrap_or(self.distances_of(vehicle))
    }

    pub(super) fn validate(&self) -> Checked<()> {
        let places = self.distance.places();
        for matrix in self.travel.iter().chain([&self.distance]) {
            matrix.validate(places)?;
        }
        let dimensions = self.dimensions();
        for Amount(numbers) in self.amounts() {
            require!(
                [1, dimensions].contains(&numbers.len()),
                "the lists of loads differ in length"
            );
            require_not_negative(numbers, "a load")?;
        }
        for vehicle in &self.vehicle_types {
            require!(vehicle.start.max(vehicle.end) < places, "a depot is at no place");
            require_not_negative([&vehicle.fixed_cost, &vehicle.cost_per_distance], "a cost")?;
            for matrix in vehicle.distance.iter().chain(&vehicle.travel) {
                matrix.validate(places)?;
            }
        }
        for visit in &self.visits {
            require!(visit.place < places, "there is no place {}", visit.place);
            require_not_negative(visit.prize.iter().chain([&visit.service]), "a visit")?;
        }
        let mut is_taken = vec![false; self.visits.len()];
        let shipped = self.shipments.iter().flat_map(|shipment| [shipment.from, shipment.to]);
        let grouped = self.groups.iter().flat_map(|group| group.visits.iter().copied());
        for visit in shipped.clone().chain(grouped) {
            require!(
                !*item(&is_taken, visit, "visit")?,
                "visit {visit} is in two shipments or groups"
            );
            is_taken[visit] = true;
        }
        for visit in shipped {
            require!(self.visits[visit].prize.is_none(), "visit {visit} of a shipment has a prize");
        }
        for lag in &self.lags {
            item(&self.visits, lag.from.max(lag.to), "visit")?;
        }
        Ok(())
    }

    /// The cost of the routes, and the prizes of the visits that are left out.
    pub(super) fn objective_of(&self, solution: &Solution, budget: &Budget) -> Checked<Number> {
        let mut starts = vec![None; self.visits.len()];
        let mut used = vec![0; self.vehicle_types.len()];
        let mut cost = Number::zero();
        for route in solution.routes.iter().filter(|route| !route.visits.is_empty()) {
            let vehicle = item(&self.vehicle_types, route.vehicle_type, "vehicle type")?;
            used[route.vehicle_type] += 1;
            let is_available = vehicle.count.is_none_or(|count| used[route.vehicle_type] <= count);
            require!(is_available, "too many vehicles of type {} are used", route.vehicle_type);
            let trips = split_into_trips(route, &mut starts)?;
            require!(trips.len() - 1 <= vehicle.reloads, "a route has too many reloads");
            for trip in &trips {
                self.check_loads(route.vehicle_type, trip, budget)?;
            }
            let length = self.check_times(vehicle, &trips, &starts, budget)?;
            require!(is_within(&length, &vehicle.max_distance), "a route is too long");
            cost = cost + &vehicle.fixed_cost + &vehicle.cost_per_distance * length;
        }
        self.check_pairs_of_visits(&starts, budget)?;
        Ok(cost + self.lost_prizes(&starts)?)
    }

    /// Checks that a trip's visits suit the vehicle, and that its loads fit.
    fn check_loads(&self, vehicle_type: usize, trip: &Trip, budget: &Budget) -> Checked<()> {
        require!(!trip.visits.is_empty(), "a trip makes no visit");
        for &i in &trip.visits {
            require!(
                allows(&self.visits[i].vehicle_types, vehicle_type),
                "visit {i} has a wrong vehicle"
            );
        }
        // Each shipment of the trip, with the positions at which it is loaded and unloaded.
        let mut carried = Vec::new();
        for shipment @ &Shipment { from, to, .. } in &self.shipments {
            budget.spend(trip.visits.len())?;
            match [from, to].map(|visit| trip.visits.iter().position(|&i| i == visit)) {
                [None, None] => {}
                [Some(first), Some(last)] if first < last => carried.push((shipment, first, last)),
                _ => return Err(format!("visit {to} does not follow visit {from} in one trip")),
            }
        }
        let Some(capacity) = &self.vehicle_types[vehicle_type].capacity else { return Ok(()) };
        let visits: Vec<_> = trip.visits.iter().map(|&i| &self.visits[i]).collect();
        for dimension in 0..self.dimensions() {
            budget.spend(FRACTION_WORK * visits.len())?;
            let of = |amount: &Amount| amount.in_dimension(dimension).clone();
            let mut changes: Vec<_> =
                visits.iter().map(|v| of(&v.pickup) - of(&v.delivery)).collect();
            for &(shipment, first, last) in &carried {
                changes[first] = &changes[first] + of(&shipment.load);
                changes[last] = &changes[last] - of(&shipment.load);
            }
            let mut load: Number = visits.iter().map(|visit| of(&visit.delivery)).sum();
            require!(load.is_nearly_at_most(&of(capacity)), "a vehicle leaves with too much");
            for (change, i) in changes.iter().zip(&trip.visits) {
                load = load + change;
                require!(
                    load.is_nearly_at_most(&of(capacity)),
                    "the load is too large at visit {i}"
                );
            }
        }
        Ok(())
    }

    /// Follows a route in time, and returns its length.
    fn check_times(
        &self,
        vehicle: &VehicleType,
        trips: &[Trip],
        starts: &[Option<Number>],
        budget: &Budget,
    ) -> Checked<Number> {
        let mut place = vehicle.start;
        let mut length = Number::zero();
        // This drives to a place, and returns how long that takes.
        let mut drive = |to: usize| -> Checked<Number> {
            budget.spend(FRACTION_WORK)?;
            let way = self
                .distances_of(vehicle)
                .way(place, to)
                .zip(self.times_of(vehicle).way(place, to));
            let (distance, time) = way.ok_or(format!("there is no way from {place} to {to}"))?;
            length = &length + distance;
            place = to;
            Ok(time)
        };
        let first_departure = trips[0].departure;
        require!(is_in(first_departure, &vehicle.window), "a vehicle leaves outside its window");
        let mut free = Number::zero();
        for (number, trip) in trips.iter().enumerate() {
            if number > 0 {
                free = free + drive(vehicle.start)?;
            }
            let ready = trip.visits.iter().map(|&i| &self.visits[i].release).fold(&free, Ord::max);
            require!(ready.is_nearly_at_most(trip.departure), "a trip leaves too early");
            free = trip.departure.clone();
            for &i in &trip.visits {
                let visit = &self.visits[i];
                let start = starts[i].clone().unwrap_or_default();
                let arrival = free + drive(visit.place)?;
                require!(arrival.is_nearly_at_most(&start), "the vehicle is late for visit {i}");
                require!(is_in(&start, &visit.window), "visit {i} misses its window");
                free = start + &visit.service;
            }
        }
        if !vehicle.open {
            free = free + drive(vehicle.end)?;
        }
        require!(is_in(&free, &vehicle.window), "a route ends outside its vehicle's window");
        require!(
            is_within(&(free - first_departure), &vehicle.max_duration),
            "a route lasts too long"
        );
        Ok(length)
    }

    /// Checks the rides, the lags and the docks, among the visits that are made.
    fn check_pairs_of_visits(&self, starts: &[Option<Number>], budget: &Budget) -> Checked<()> {
        let between = |from: usize, to: usize| Some(starts[to].as_ref()? - starts[from].as_ref()?);
        for &Shipment { from, to, ref max_ride, .. } in &self.shipments {
            let ride = between(from, to).unwrap_or_default() - &self.visits[from].service;
            require!(is_within(&ride, max_ride), "the ride from visit {from} lasts too long");
        }
        for &Lag { from, to, ref min } in &self.lags {
            budget.spend(FRACTION_WORK)?;
            let holds = between(from, to).is_none_or(|time| min.is_nearly_at_most(&time));
            require!(holds, "the lag from visit {from} to visit {to} fails");
        }
        let mut services = Vec::new();
        for (visit, start) in self.visits.iter().zip(starts) {
            if let (Some(resource), Some(start)) = (visit.resource, start) {
                services.push(Service {
                    resource,
                    start: start.clone(),
                    end: start + &visit.service,
                });
            }
        }
        check_services(&services, budget)
    }

    /// Checks that only optional visits are left out, and returns their prizes.
    fn lost_prizes(&self, starts: &[Option<Number>]) -> Checked<Number> {
        let mut is_grouped = vec![false; starts.len()];
        for (number, group) in self.groups.iter().enumerate() {
            let made = group.visits.iter().filter(|&&i| starts[i].is_some()).count();
            let least = usize::from(group.required.unwrap_or(true));
            require!((least..=1).contains(&made), "{made} visits of group {number} are made");
            group.visits.iter().for_each(|&i| is_grouped[i] = true);
        }
        let mut lost = Number::zero();
        for (i, visit) in self.visits.iter().enumerate().filter(|&(i, _)| starts[i].is_none()) {
            require!(visit.prize.is_some() || is_grouped[i], "visit {i} is not made");
            lost = lost + visit.prize.clone().unwrap_or_default();
        }
        Ok(lost)
    }
}

/// Splits a route at its reloads, and records the start of each of its visits.
fn split_into_trips<'a>(route: &'a Route, starts: &mut [Option<Number>]) -> Checked<Vec<Trip<'a>>> {
    let mut trips = Vec::new();
    let mut trip = Trip { departure: &route.departure, visits: Vec::new() };
    for stop in &route.visits {
        match stop {
            &Stop { visit: Some(i), start: Some(ref start), reload: None } => {
                require!(item(starts, i, "visit")?.is_none(), "visit {i} is made twice");
                starts[i] = Some(start.clone());
                trip.visits.push(i);
            }
            Stop { visit: None, start: None, reload: Some(departure) } => {
                trips.push(trip);
                trip = Trip { departure, visits: Vec::new() };
            }
            _ => return Err("a stop has a visit and its start, or else a reload".to_owned()),
        }
    }
    trips.push(trip);
    Ok(trips)
}

fn is_in(time: &Number, window: &Option<[Number; 2]>) -> bool {
    window.as_ref().is_none_or(|window| time.is_nearly_within(window))
}

fn is_within(value: &Number, limit: &Option<Number>) -> bool {
    limit.as_ref().is_none_or(|limit| value.is_nearly_at_most(limit))
}
