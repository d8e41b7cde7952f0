//! FT-PDP-RS: trucks carry full loads from pickups to deliveries, which share loaders.

use serde::Deserialize;

use super::travel::Travel;
use super::{Service, allows, check_services, item, require_not_negative};
use crate::budget::{Budget, FRACTION_WORK};
use crate::number::Number;
use crate::{Checked, require};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    pub problem: String,
    pub version: Option<u64>,
    pub name: Option<String>,
    #[serde(default)]
    pub paid_service: PaidService,
    pub distance: Travel,
    pub truck_types: Vec<TruckType>,
    pub requests: Vec<Request>,
}

/// The services whose time is paid.
#[derive(Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum PaidService {
    #[default]
    Pickup,
    Both,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TruckType {
    pub count: usize,
    pub fixed_cost: Number,
    pub cost_per_distance: Number,
    pub cost_per_time: Number,
    pub start: usize,
    pub end: usize,
    pub window: [Number; 2],
    pub travel: Travel,
    pub distance: Option<Travel>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    pub pickup: Stop,
    pub delivery: Stop,
    pub truck_types: Option<Vec<usize>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stop {
    pub site: usize,
    pub window: [Number; 2],
    pub service: Number,
    pub resource: Option<u64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solution {
    routes: Vec<Route>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Route {
    truck_type: usize,
    visits: Vec<Visit>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Visit {
    request: usize,
    pickup: Number,
    delivery: Number,
}

impl Instance {
    pub(super) fn validate(&self) -> Checked<()> {
        let sites = self.distance.places();
        self.distance.validate_complete(sites)?;
        for truck in &self.truck_types {
            require!(truck.start.max(truck.end) < sites, "a depot is at no site");
            let costs = [&truck.fixed_cost, &truck.cost_per_distance, &truck.cost_per_time];
            require_not_negative(costs, "a truck type")?;
            for matrix in truck.distance.iter().chain([&truck.travel]) {
                matrix.validate_complete(sites)?;
            }
        }
        for stop in self.requests.iter().flat_map(|request| [&request.pickup, &request.delivery]) {
            require!(stop.site < sites, "there is no site {}", stop.site);
            require_not_negative([&stop.service], "a service")?;
        }
        Ok(())
    }

    /// The cost of one drive, for its distance and its time.
    pub fn cost_of_drive(&self, truck: &TruckType, from: usize, to: usize) -> Number {
        let distance = truck.distance.as_ref().unwrap_or(&self.distance).between(from, to);
        &truck.cost_per_distance * distance + &truck.cost_per_time * truck.travel.between(from, to)
    }

    /// The cost of a request's paid services.
    pub fn cost_of_services(&self, truck: &TruckType, request: &Request) -> Number {
        let mut paid = request.pickup.service.clone();
        if self.paid_service == PaidService::Both {
            paid = paid + &request.delivery.service;
        }
        &truck.cost_per_time * paid
    }

    /// The cost of all trucks that are used.
    pub(super) fn objective_of(&self, solution: &Solution, budget: &Budget) -> Checked<Number> {
        let visits = solution.routes.iter().flat_map(|route| &route.visits);
        let mut served: Vec<_> = visits.map(|visit| visit.request).collect();
        served.sort();
        require!(served.into_iter().eq(0..self.requests.len()), "each request is carried once");

        let mut cost = Number::zero();
        let mut used = vec![0; self.truck_types.len()];
        let mut services = Vec::new();
        for route in solution.routes.iter().filter(|route| !route.visits.is_empty()) {
            budget.spend(FRACTION_WORK * route.visits.len())?;
            let truck = item(&self.truck_types, route.truck_type, "truck type")?;
            used[route.truck_type] += 1;
            require!(used[route.truck_type] <= truck.count, "too many trucks of one type are used");
            cost = cost + self.cost_of_route(truck, route, &mut services)?;
        }
        check_services(&services, budget)?;
        Ok(cost)
    }

    /// Checks one route, and adds its services on loaders to the list.
    fn cost_of_route(
        &self,
        truck: &TruckType,
        route: &Route,
        services: &mut Vec<Service>,
    ) -> Checked<Number> {
        let mut cost = truck.fixed_cost.clone();
        let mut site = truck.start;
        let mut free = truck.window[0].clone();
        for visit in &route.visits {
            let number = visit.request;
            let request = &self.requests[number];
            let is_allowed = allows(&request.truck_types, route.truck_type);
            require!(is_allowed, "request {number} is on a truck that may not carry it");
            cost = cost + self.cost_of_services(truck, request);
            let stops = [(&request.pickup, &visit.pickup), (&request.delivery, &visit.delivery)];
            for (stop, start) in stops {
                require!(start.is_nearly_within(&stop.window), "request {number} misses a window");
                let arrival = free + truck.travel.between(site, stop.site);
                require!(
                    arrival.is_nearly_at_most(start),
                    "the truck is late for request {number}"
                );
                cost = cost + self.cost_of_drive(truck, site, stop.site);
                site = stop.site;
                free = start + &stop.service;
                if let Some(resource) = stop.resource {
                    services.push(Service { resource, start: start.clone(), end: free.clone() });
                }
            }
        }
        let back = free + truck.travel.between(site, truck.end);
        require!(back.is_nearly_at_most(&truck.window[1]), "a truck is late at its depot");
        Ok(cost + self.cost_of_drive(truck, site, truck.end))
    }
}
