//! A checked FT-PDP-RS instance, with identical requests merged into groups.
//!
//! The heuristics, the MILPs and the bound `assignment` see it as a network. Its *nodes* are the
//! groups and one depot. An *arc* is the empty drive from one node to the next, together with a
//! request of the latter. Branch and price has a network of its own.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use itertools::{Itertools, iproduct};

use super::data::{self, Data, PaidService};
use super::matrices::{self, TravelMatrices};
use super::time_scale::TimeScale;
use super::tuning::instance::MAX_MEASURED_ARCS;
use crate::base::error::Result;
use crate::base::matrix::{Direction, Matrix};
use crate::base::order::Ordered;
use crate::base::safe::solver_unit;
use crate::search::Lattice;

/// The factor that lifts the ceiling safely above the dearest solution.
const CEILING_MARGIN: f64 = 1.01;

/// The earliest start of a group's pickup and the latest start of its delivery, over all routes of
/// one truck type.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TightWindow {
    pub earliest: f64,
    pub latest: f64,
}

/// The pickup or the delivery of a group. Its window is for the start of the service.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stop {
    pub site: usize,
    pub opens: f64,
    /// The window's end, clamped to the horizon.
    pub due: f64,
    /// `due` plus the widening, which makes up for the checker's tolerance.
    pub closes: f64,
    pub service: f64,
    /// The loader that it needs. Loaders are numbered from 0 without gaps.
    pub loader: Option<usize>,
}

/// Requests that are the same in every respect.
#[derive(Debug)]
pub(super) struct Group {
    pub requests: Vec<usize>,
    /// The pickup and the delivery.
    pub stops: [Stop; 2],
}

/// A truck type, with what the methods precompute for it.
#[derive(Debug)]
pub(super) struct Truck {
    /// The number of trucks, but no more than the requests that the type can serve.
    pub count: usize,
    pub fixed_cost: f64,
    pub start: usize,
    pub end: usize,
    pub opens: f64,
    /// The window's end, clamped to the horizon.
    pub due: f64,
    /// `due` plus the widening, which makes up for the checker's tolerance.
    pub closes: f64,
    pub travel: Arc<Matrix<f64>>,
    pub distance: Arc<Matrix<f64>>,
    cost_per_distance: f64,
    cost_per_time: f64,
    /// For each group, the cost of the loaded drive and the paid service. It is infinite if no
    /// route of this type can serve the group.
    pub load_cost: Vec<f64>,
    /// For each group, the times within which this type can serve it.
    pub tight_windows: Vec<TightWindow>,
}

/// A truck's type and the groups that it serves, in order.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Route {
    pub truck_type: usize,
    pub groups: Vec<usize>,
}

/// A checked instance. [`Instance::from`](crate::Instance) turns it into the handle that solves it.
#[derive(Debug)]
pub struct Ftpdprs {
    pub(super) data: Data,
    pub(super) trucks: Vec<Truck>,
    pub(super) groups: Vec<Group>,
    /// The group of each request.
    pub(super) group_of: Vec<usize>,
    /// The number of loaders.
    pub(super) loaders: usize,
    pub(super) time_scale: TimeScale,
    /// A value above the cost of every solution.
    pub(super) ceiling: f64,
    /// The unit in which an LP solver should count costs.
    pub(super) cost_unit: f64,
    /// The objective's lattice. It takes a pass over all matrices, so it is computed on first use.
    pub(super) lattice: OnceLock<Lattice>,
}

impl Ftpdprs {
    /// The data that it was built from.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// Checks the data. The error names the first field that is wrong.
    pub fn new(data: Data) -> Result<Self> {
        data.check()?;
        let matrices = matrices::by_type(&data)?;
        let time_scale = TimeScale::new(&data, &matrices);
        let resources = data
            .requests
            .iter()
            .flat_map(|request| [request.pickup.resource, request.delivery.resource])
            .flatten();
        let resources = resources.ordered().dedup().collect_vec();
        let (groups, group_of) = merge_requests(&data, &resources, &time_scale);
        let truck =
            |(truck_type, matrices)| Truck::new(&data, truck_type, matrices, &groups, &time_scale);
        let trucks = matrices.into_iter().enumerate().map(truck).collect();
        let mut instance = Self {
            data,
            trucks,
            groups,
            group_of,
            loaders: resources.len(),
            time_scale,
            ceiling: 0.0,
            cost_unit: 1.0,
            lattice: OnceLock::new(),
        };
        instance.measure_costs();
        Ok(instance)
    }

    /// The node that stands for a truck's start and end, after the groups.
    pub(super) fn depot(&self) -> usize {
        self.groups.len()
    }

    pub(super) fn group_numbers(&self) -> Range<usize> {
        0..self.groups.len()
    }

    /// The sites of the empty drive between two nodes.
    pub(super) fn empty_leg(&self, truck: &Truck, from: usize, to: usize) -> (usize, usize) {
        (
            self.groups.get(from).map_or(truck.start, |g| g.stops[1].site),
            self.groups.get(to).map_or(truck.end, |g| g.stops[0].site),
        )
    }

    /// The cost of going on from one node and serving the next. An arc out of the depot also has
    /// the fixed cost.
    pub(super) fn arc_cost(&self, truck: &Truck, from: usize, to: usize) -> f64 {
        let fixed = if from == self.depot() { truck.fixed_cost } else { 0.0 };
        fixed
            + truck.driving_cost(self.empty_leg(truck, from, to))
            + truck.load_cost.get(to).copied().unwrap_or(0.0)
    }

    /// The driving and service from the end of one node to the end of the next.
    pub(super) fn arc_time(&self, truck: &Truck, from: usize, to: usize) -> f64 {
        let request_time = self.groups.get(to).map_or(0.0, |group| truck.request_time(group));
        truck.travel[self.empty_leg(truck, from, to)] + request_time
    }

    /// The time at which a truck that is `free` after `from` is free again after `to`, if no loader
    /// holds it up. Returns `None` if it misses a window.
    pub(super) fn advance(&self, truck: &Truck, from: usize, free: f64, to: usize) -> Option<f64> {
        let arrival = free + truck.travel[self.empty_leg(truck, from, to)];
        if to == self.depot() {
            return (arrival <= truck.closes).then_some(arrival);
        }
        self.serve(truck, to, arrival)
    }

    /// Like `advance`, for a truck that is at a group's pickup at the time `arrival`.
    pub(super) fn serve(&self, truck: &Truck, group: usize, arrival: f64) -> Option<f64> {
        let [pickup, delivery] = &self.groups[group].stops;
        let loading = arrival.max(pickup.opens);
        let unloading = (loading + pickup.service + truck.travel[(pickup.site, delivery.site)])
            .max(delivery.opens);
        (loading <= pickup.closes && unloading <= truck.tight_windows[group].latest)
            .then_some(unloading + delivery.service)
    }

    /// Whether some route of this type may go from one node to the other. An arc is ruled out if it
    /// misses a window even when its truck is free as early as any route allows.
    pub(super) fn may_follow(&self, truck: &Truck, from: usize, to: usize) -> bool {
        let is_served = |node: usize| node == self.depot() || truck.can_serve(node);
        // Only a group of several requests can follow itself.
        let is_needless_loop =
            from == to && self.groups.get(to).is_none_or(|group| group.requests.len() == 1);
        truck.count > 0
            && is_served(from)
            && is_served(to)
            && !is_needless_loop
            && self.advance(truck, from, self.earliest_free(truck, from), to).is_some()
    }

    /// The earliest time at which a truck is free after a node, in any route.
    pub(super) fn earliest_free(&self, truck: &Truck, node: usize) -> f64 {
        let Some(Group { stops: [pickup, delivery], .. }) = self.groups.get(node) else {
            return truck.opens;
        };
        let loaded = truck.tight_windows[node].earliest + pickup.service;
        let arrival = loaded + truck.travel[(pickup.site, delivery.site)];
        arrival.max(delivery.opens) + delivery.service
    }

    /// The arcs of a route, from the depot to the depot. An empty route has none.
    pub(super) fn arcs<'a>(
        &self,
        groups: &'a [usize],
    ) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        let depot = (!groups.is_empty()).then_some(self.depot());
        depot.into_iter().chain(groups.iter().copied()).chain(depot).tuple_windows()
    }

    /// The longest that one truck can work, for a solver's model. No route outlasts the chain of
    /// all services that the horizon is made of.
    pub(super) fn shift(&self, truck: &Truck) -> f64 {
        (truck.due - truck.opens).min(self.time_scale.horizon - self.time_scale.last_opening)
            + self.time_scale.model_widening()
    }

    pub(super) fn route_cost(&self, route: &Route) -> f64 {
        self.arcs(&route.groups)
            .map(|(from, to)| self.arc_cost(&self.trucks[route.truck_type], from, to))
            .sum()
    }

    /// The pairs of nodes over all truck types, which is the most arcs that there can be.
    pub(super) fn most_arcs(&self) -> usize {
        self.trucks.len() * (self.depot() + 1).pow(2)
    }

    /// Sets the ceiling and the cost unit.
    fn measure_costs(&mut self) {
        let (least, most) = if self.most_arcs() <= MAX_MEASURED_ARCS {
            self.cost_range_by_arcs()
        } else {
            self.cost_range_by_loads()
        };
        self.cost_unit = solver_unit(if least > 0.0 { least } else { most });
        self.ceiling = CEILING_MARGIN * most + self.cost_unit;
    }

    /// A lower and an upper bound on a solution's cost. In the lower, each request has only its
    /// cheapest load. In the upper, it has a truck of its own, with that truck's dearest drive both
    /// before and after it.
    fn cost_range_by_loads(&self) -> (f64, f64) {
        let overhead = |truck: &Truck| {
            let usable = truck.drives().filter(|&(time, _)| time <= truck.closes - truck.opens);
            truck.fixed_cost + 2.0 * usable.map(|(_, cost)| cost).fold(0.0, f64::max)
        };
        let overheads = self.trucks.iter().map(overhead).collect_vec();
        let mut least = 0.0;
        let mut most = 0.0;
        for (number, group) in self.groups.iter().enumerate() {
            let mut cheapest = f64::INFINITY;
            let mut dearest = 0.0_f64;
            for (truck, overhead) in self.trucks.iter().zip(&overheads) {
                if truck.can_serve(number) {
                    cheapest = cheapest.min(truck.load_cost[number]);
                    dearest = dearest.max(truck.load_cost[number] + overhead);
                }
            }
            least += group.requests.len() as f64 * cheapest.min(dearest);
            most += group.requests.len() as f64 * dearest;
        }
        (least, most)
    }

    /// A lower and an upper bound on a solution's cost, from the cheapest and the dearest arc into
    /// each node.
    fn cost_range_by_arcs(&self) -> (f64, f64) {
        let entering = |to: usize| {
            let arcs = iproduct!(&self.trucks, 0..=self.depot())
                .filter(|&(truck, from)| self.may_follow(truck, from, to));
            arcs.map(|(truck, from)| self.arc_cost(truck, from, to))
                .minmax()
                .into_option()
                .unwrap_or_default()
        };
        let (_, dearest_way_home) = entering(self.depot());
        let mut least = 0.0;
        let mut most = 0.0;
        for (number, group) in self.groups.iter().enumerate() {
            let (cheapest, dearest) = entering(number);
            least += group.requests.len() as f64 * cheapest;
            most += group.requests.len() as f64 * (dearest + dearest_way_home);
        }
        (least, most)
    }
}

/// Merges identical requests. Returns the groups, and the group of each request. `resources` has
/// the file's resource numbers, sorted, and a loader is a position in it.
fn merge_requests(
    data: &Data,
    resources: &[u64],
    time_scale: &TimeScale,
) -> (Vec<Group>, Vec<usize>) {
    let convert = |stop: data::Stop| {
        let due = stop.window[1].min(time_scale.horizon);
        Stop {
            site: stop.site,
            opens: stop.window[0],
            due,
            closes: due + time_scale.widening,
            service: stop.service,
            loader: stop.resource.and_then(|resource| resources.binary_search(&resource).ok()),
        }
    };
    let mut groups = Vec::<Group>::new();
    let mut group_of = Vec::new();
    for (number, request) in data.requests.iter().enumerate() {
        match groups.iter().position(|group| data.requests[group.requests[0]] == *request) {
            Some(group) => {
                groups[group].requests.push(number);
                group_of.push(group);
            }
            None => {
                group_of.push(groups.len());
                let stops = [request.pickup, request.delivery].map(convert);
                groups.push(Group { requests: vec![number], stops });
            }
        }
    }
    (groups, group_of)
}

impl Truck {
    fn new(
        data: &Data,
        truck_type: usize,
        TravelMatrices { travel, distance }: TravelMatrices,
        groups: &[Group],
        time_scale: &TimeScale,
    ) -> Self {
        let given = &data.truck_types[truck_type];
        // Times need not keep the triangle inequality, so the quickest way may pass other requests.
        let outward = travel.shortest_paths(given.start, Direction::Outward);
        let homeward = travel.shortest_paths(given.end, Direction::Homeward);
        let opens = given.window[0];
        let due = given.window[1].min(time_scale.horizon);
        let closes = due + time_scale.widening;
        let mut load_cost = Vec::with_capacity(groups.len());
        let mut tight_windows = Vec::with_capacity(groups.len());
        let mut servable_requests = 0;
        for Group { requests, stops: [pickup, delivery] } in groups {
            let haul = (pickup.site, delivery.site);
            let earliest = pickup.opens.max(opens + outward[pickup.site]);
            let latest = delivery.closes.min(closes - homeward[delivery.site] - delivery.service);
            let is_in_time = earliest <= pickup.closes
                && (earliest + pickup.service + travel[haul]).max(delivery.opens) <= latest;
            let paid_service = pickup.service
                + if data.paid_service == PaidService::Both { delivery.service } else { 0.0 };
            let driving =
                given.cost_per_distance * distance[haul] + given.cost_per_time * travel[haul];
            let cost = if is_in_time && data.requests[requests[0]].allows(truck_type) {
                driving + given.cost_per_time * paid_service
            } else {
                f64::INFINITY
            };
            if cost.is_finite() {
                servable_requests += requests.len();
            }
            load_cost.push(cost);
            tight_windows.push(TightWindow { earliest, latest });
        }
        Self {
            count: given.count.min(servable_requests),
            fixed_cost: given.fixed_cost,
            start: given.start,
            end: given.end,
            opens,
            due,
            closes,
            travel,
            distance,
            cost_per_distance: given.cost_per_distance,
            cost_per_time: given.cost_per_time,
            load_cost,
            tight_windows,
        }
    }

    /// Whether this type may carry a group's requests, and can be in time for them.
    pub fn can_serve(&self, group: usize) -> bool {
        self.load_cost[group].is_finite()
    }

    /// The least time from the start of a pickup to the start of its delivery.
    pub fn pickup_to_delivery(&self, group: &Group) -> f64 {
        let [pickup, delivery] = &group.stops;
        pickup.service + self.travel[(pickup.site, delivery.site)]
    }

    /// The least time from the start of a pickup to the end of its delivery.
    pub fn request_time(&self, group: &Group) -> f64 {
        self.pickup_to_delivery(group) + group.stops[1].service
    }

    /// The cost of the drive between two sites.
    pub fn driving_cost(&self, leg: (usize, usize)) -> f64 {
        self.cost_per_distance * self.distance[leg] + self.cost_per_time * self.travel[leg]
    }

    /// Whether each drive is known to have the same time and cost as for another type.
    pub fn drives_like(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.travel, &other.travel)
            && Arc::ptr_eq(&self.distance, &other.distance)
            && self.cost_per_distance == other.cost_per_distance
            && self.cost_per_time == other.cost_per_time
    }

    /// The time and the cost of the drive between each two sites.
    pub fn drives(&self) -> impl Iterator<Item = (f64, f64)> {
        let cells = self.travel.cells().iter().zip(self.distance.cells());
        cells.map(|(&time, &distance)| {
            (time, self.cost_per_distance * distance + self.cost_per_time * time)
        })
    }
}
