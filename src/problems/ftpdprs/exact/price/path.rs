//! The columns of the master problem: routes with a time for each service.

use std::hash::{Hash, Hasher};

use super::network::{DEPOT, Network};
use crate::algorithms::branch_and_price::Weighted;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route, Stop};

/// One request on a path.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct TimedLoad {
    pub group: usize,
    /// The starts of the pickup and of the delivery.
    pub starts: [f64; 2],
}

/// A route's arcs, from the depot to the depot, with its times.
#[derive(Clone, PartialEq)]
pub(super) struct Path {
    pub truck_type: usize,
    pub arcs: Vec<usize>,
    pub loads: Vec<TimedLoad>,
    /// The bits of its groups' and of its loaders' numbers, modulo 64. They show at once that most
    /// rows have no coefficient.
    group_bits: u64,
    loader_bits: u64,
}

/// No time is NaN.
impl Eq for Path {}

impl Hash for Path {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.truck_type.hash(state);
        for load in &self.loads {
            // Adding zero turns -0 into 0, which equals it.
            (load.group, load.starts.map(|start| (start + 0.0).to_bits())).hash(state);
        }
    }
}

fn bit(number: usize) -> u64 {
    1 << (number % 64)
}

impl Path {
    /// The path through some loads, unless it needs an arc that no feasible route can use.
    pub fn new(network: &Network, truck_type: usize, loads: Vec<TimedLoad>) -> Option<Self> {
        let mut arcs = Vec::with_capacity(2 * loads.len() + 1);
        let mut group_bits = 0;
        let mut loader_bits = 0;
        let mut node = DEPOT;
        for &TimedLoad { group, .. } in &loads {
            let [pickup, delivery] = network.ends[group];
            arcs.push(network.drive(truck_type, node, pickup)?);
            arcs.push(network.load(truck_type, group)?);
            node = delivery;
            group_bits |= bit(group);
            for stop in &network.instance.groups[group].stops {
                loader_bits |= stop.loader.map_or(0, bit);
            }
        }
        arcs.push(network.drive(truck_type, node, DEPOT)?);
        Some(Self { truck_type, arcs, loads, group_bits, loader_bits })
    }

    /// A route at its earliest times.
    pub fn earliest(network: &Network, route: &Route) -> Option<Self> {
        let truck = &network.instance.trucks[route.truck_type];
        let mut site = truck.start;
        let mut free = truck.opens;
        let mut serve = |stop: Stop| {
            let start = stop.opens.max(free + truck.travel[(site, stop.site)]);
            site = stop.site;
            free = start + stop.service;
            start
        };
        let timed = |&group: &usize| TimedLoad {
            group,
            starts: network.instance.groups[group].stops.map(&mut serve),
        };
        Self::new(network, route.truck_type, route.groups.iter().map(timed).collect())
    }

    /// The path without its times.
    pub fn route(&self) -> Route {
        let groups = self.loads.iter().map(|load| load.group).collect();
        Route { truck_type: self.truck_type, groups }
    }

    /// Its loads of one group.
    pub fn loads_of(&self, group: usize) -> impl Iterator<Item = &TimedLoad> {
        let loads = if self.group_bits & bit(group) == 0 { &[] } else { &self.loads[..] };
        loads.iter().filter(move |load| load.group == group)
    }

    /// Returns false only if the path has no service on the loader.
    pub fn may_use(&self, loader: usize) -> bool {
        self.loader_bits & bit(loader) != 0
    }

    /// Its stops, each with the start of its service.
    pub fn services<'a>(&self, instance: &'a Ftpdprs) -> impl Iterator<Item = (&'a Stop, f64)> {
        self.loads.iter().flat_map(|load| instance.groups[load.group].stops.iter().zip(load.starts))
    }
}

/// The flow of an LP solution on each arc.
pub(super) fn flows(network: &Network, support: &[Weighted<Path>]) -> Vec<f64> {
    let mut flows = vec![0.0; network.arcs.len()];
    for path in support {
        for &arc in &path.column.arcs {
            flows[arc] += path.value;
        }
    }
    flows
}
