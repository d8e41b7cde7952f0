//! The network in which routes are paths. Its nodes are the depot, the sites of the deliveries and
//! the sites of the pickups. Its arcs are each truck type's empty drives and loads.
//!
//! Groups that share a site share its node, so the network has no parallel drives that differ only
//! in the load before or after them.

use std::ops::Range;

use itertools::Itertools;

use super::slots::{Slots, TOO_LATE};
use crate::base::order::Ordered;
use crate::problems::ftpdprs::instance::{Ftpdprs, Group, Truck};
use crate::problems::ftpdprs::tuning::column_generation::{MAX_ARCS, MAX_ARCS_WITH_SLOTS, SLOTS};
use crate::search::Search;

/// The node that stands for each truck's own start and end.
pub(super) const DEPOT: usize = 0;

/// An empty drive, or a load from its pickup to its delivery.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub truck_type: usize,
    pub from: usize,
    pub to: usize,
    /// The group of a load, or `None` for an empty drive.
    pub group: Option<usize>,
    pub cost: f64,
    /// The time of the drive, and of a load's two services.
    pub time: f64,
    /// No solution has more flow on the arc.
    pub capacity: u32,
}

/// The arcs of all truck types. An arc's number is its position in `arcs`.
pub(super) struct Network<'a> {
    pub instance: &'a Ftpdprs,
    /// The site of each node. The depot's entry means nothing.
    sites: Vec<usize>,
    /// The nodes before this one are the depot and the deliveries' sites.
    pub first_pickup: usize,
    /// The nodes of each group's pickup and delivery.
    pub ends: Vec<[usize; 2]>,
    /// The arcs, sorted by truck type and origin, and then by group or else by destination.
    pub arcs: Vec<Arc>,
    /// The first arc of each truck type and origin. One more entry ends the last range.
    first_arcs: Vec<usize>,
    /// The time slots of each truck type that has completion bounds.
    pub slots: Vec<Option<Slots>>,
    /// For each slot and arc, the slot in which a truck is at the end of the arc.
    pub next_slots: Vec<Vec<u8>>,
}

/// What the groups that one type can serve ask of a node.
#[derive(Clone, Copy)]
struct NodeUse {
    requests: usize,
    /// The earliest time at which a truck can leave on an empty drive.
    earliest_departure: f64,
    /// The latest time at which a truck may arrive from an empty drive.
    latest_arrival: f64,
    /// One of the groups.
    group: usize,
}

/// The least time that a truck needs for any request, from its arrival at the pickup to the end of
/// the delivery.
pub(super) fn shortest_request(instance: &Ftpdprs, truck: &Truck) -> f64 {
    let served = instance.group_numbers().filter(|&group| truck.can_serve(group));
    served.map(|group| truck.request_time(&instance.groups[group])).fold(f64::INFINITY, f64::min)
}

impl<'a> Network<'a> {
    /// Returns `None` if the limit is reached first, or if the arcs are too many.
    pub fn new(search: &Search<'a, Ftpdprs>) -> Option<Self> {
        let instance = search.instance;
        let [pickups, deliveries] = [0, 1].map(|stop| {
            let sites = instance.groups.iter().map(|group| group.stops[stop].site);
            sites.ordered().dedup().collect_vec()
        });
        let first_pickup = 1 + deliveries.len();
        let ends = |Group { stops: [pickup, delivery], .. }: &Group| {
            [
                first_pickup + pickups.partition_point(|&site| site < pickup.site),
                1 + deliveries.partition_point(|&site| site < delivery.site),
            ]
        };
        let mut network = Self {
            instance,
            sites: [&[0], &deliveries[..], &pickups[..]].concat(),
            first_pickup,
            ends: instance.groups.iter().map(ends).collect(),
            arcs: Vec::new(),
            first_arcs: vec![0],
            slots: vec![None; instance.trucks.len()],
            next_slots: vec![Vec::new(); SLOTS],
        };
        for (truck_type, truck) in instance.trucks.iter().enumerate() {
            let uses = network.node_uses(truck);
            for from in 0..network.nodes() {
                if search.limit.is_cut_short() {
                    return None;
                }
                if network.arcs.len() > MAX_ARCS {
                    let note =
                        format!("the routes have more than {MAX_ARCS} arcs, too many to price");
                    search.note(note);
                    return None;
                }
                if truck.count > 0 && from < first_pickup {
                    network.add_drives(truck_type, from, &uses);
                } else if truck.count > 0 {
                    network.add_loads(truck_type, from);
                }
                network.first_arcs.push(network.arcs.len());
            }
        }
        if network.arcs.len() <= MAX_ARCS_WITH_SLOTS {
            network.add_slots();
        }
        Some(network)
    }

    pub fn nodes(&self) -> usize {
        self.sites.len()
    }

    /// The use that one type can make of each node. The depot counts its trucks as requests.
    fn node_uses(&self, truck: &Truck) -> Vec<NodeUse> {
        let instance = self.instance;
        let unused = NodeUse {
            requests: 0,
            earliest_departure: f64::INFINITY,
            latest_arrival: f64::NEG_INFINITY,
            group: usize::MAX,
        };
        let mut uses = vec![unused; self.nodes()];
        uses[DEPOT] = NodeUse {
            requests: truck.count,
            earliest_departure: truck.opens,
            latest_arrival: truck.closes,
            ..unused
        };
        for group in instance.group_numbers().filter(|&group| truck.can_serve(group)) {
            let Group { requests, stops: [pickup, _] } = &instance.groups[group];
            for node in self.ends[group] {
                let used = &mut uses[node];
                used.requests += requests.len();
                used.earliest_departure =
                    used.earliest_departure.min(instance.earliest_free(truck, group));
                used.latest_arrival = used.latest_arrival.max(pickup.closes);
                used.group = group;
            }
        }
        uses
    }

    /// Adds the empty drives from the depot or from a delivery's site that can be in time.
    fn add_drives(&mut self, truck_type: usize, from: usize, uses: &[NodeUse]) {
        let truck = &self.instance.trucks[truck_type];
        let origin = uses[from];
        for to in std::iter::once(DEPOT).chain(self.first_pickup..self.nodes()) {
            let target = uses[to];
            let leg = (
                if from == DEPOT { truck.start } else { self.sites[from] },
                if to == DEPOT { truck.end } else { self.sites[to] },
            );
            let time = truck.travel[leg];
            // No request follows itself.
            let is_loop =
                origin.requests == 1 && target.requests == 1 && origin.group == target.group;
            if from == to || is_loop || origin.earliest_departure + time > target.latest_arrival {
                continue;
            }
            let fixed_cost = if from == DEPOT { truck.fixed_cost } else { 0.0 };
            self.arcs.push(Arc {
                truck_type,
                from,
                to,
                group: None,
                cost: fixed_cost + truck.driving_cost(leg),
                time,
                capacity: origin.requests.min(target.requests) as u32,
            });
        }
    }

    /// Adds the loads that are picked up at a node.
    fn add_loads(&mut self, truck_type: usize, from: usize) {
        let truck = &self.instance.trucks[truck_type];
        for (number, group) in self.instance.groups.iter().enumerate() {
            let [pickup, to] = self.ends[number];
            if pickup == from && truck.can_serve(number) {
                self.arcs.push(Arc {
                    truck_type,
                    from,
                    to,
                    group: Some(number),
                    cost: truck.load_cost[number],
                    time: truck.request_time(group),
                    capacity: group.requests.len() as u32,
                });
            }
        }
    }

    /// Fills `slots` and `next_slots`.
    fn add_slots(&mut self) {
        let instance = self.instance;
        for (slots, truck) in self.slots.iter_mut().zip(&instance.trucks) {
            *slots = Slots::new(truck, shortest_request(instance, truck));
        }
        for arc in 0..self.arcs.len() {
            let next_slots = match &self.slots[self.arcs[arc].truck_type] {
                Some(slots) => slots.after(|time| self.advance(arc, time)),
                None => [TOO_LATE; SLOTS],
            };
            for (row, next_slot) in self.next_slots.iter_mut().zip(next_slots) {
                row.push(next_slot);
            }
        }
    }

    /// The time at which a truck that is ready for an arc at `time` is at its end, if no loader
    /// holds it up. Returns `None` if it misses a window.
    pub fn advance(&self, arc: usize, time: f64) -> Option<f64> {
        let arc = &self.arcs[arc];
        let truck = &self.instance.trucks[arc.truck_type];
        match arc.group {
            Some(group) => self.instance.serve(truck, group, time),
            None => Some(time + arc.time).filter(|&arrival| arrival <= truck.closes),
        }
    }

    /// The arcs of one truck type.
    pub fn of_type(&self, truck_type: usize) -> Range<usize> {
        self.first_arcs[truck_type * self.nodes()]..self.first_arcs[(truck_type + 1) * self.nodes()]
    }

    /// The arcs of one truck type that leave a node.
    pub fn leaving(&self, truck_type: usize, from: usize) -> Range<usize> {
        let origin = truck_type * self.nodes() + from;
        self.first_arcs[origin]..self.first_arcs[origin + 1]
    }

    /// The empty drive of one truck type between two nodes, if there is one.
    pub fn drive(&self, truck_type: usize, from: usize, to: usize) -> Option<usize> {
        let leaving = self.leaving(truck_type, from);
        Some(leaving.start + self.arcs[leaving].binary_search_by_key(&to, |arc| arc.to).ok()?)
    }

    /// The arc on which one truck type hauls a group's loads, if it can.
    pub fn load(&self, truck_type: usize, group: usize) -> Option<usize> {
        let leaving = self.leaving(truck_type, self.ends[group][0]);
        let found = self.arcs[leaving.clone()].binary_search_by_key(&Some(group), |arc| arc.group);
        Some(leaving.start + found.ok()?)
    }

    /// The arcs of a group's loads, on all truck types.
    pub fn loads(&self, group: usize) -> impl Iterator<Item = usize> {
        (0..self.instance.trucks.len()).filter_map(move |truck_type| self.load(truck_type, group))
    }
}
