//! A leaf of the tree: integral flows on the arcs, which fix the cost.

use itertools::Itertools;
use rand::seq::IndexedRandom;

use super::network::{DEPOT, Network};
use crate::base::hash::Map;
use crate::base::random::Random;
use crate::base::safe::SafeSum;
use crate::problems::ftpdprs::instance::Route;

/// The number of trucks that drive an arc.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ArcFlow {
    pub arc: usize,
    pub flow: u32,
}

/// The arcs in use, in the network's order, each with its flow.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Leaf(pub Vec<ArcFlow>);

impl Leaf {
    /// The leaf whose flows are nearest to the given flow on each arc.
    pub fn rounding(flows: &[f64]) -> Self {
        let rounded = |(arc, flow): (usize, &f64)| ArcFlow { arc, flow: flow.round() as u32 };
        Self(flows.iter().enumerate().map(rounded).filter(|used| used.flow > 0).collect())
    }

    /// The cost of every solution with these flows.
    pub fn cost(&self, network: &Network) -> f64 {
        self.0.iter().map(|&ArcFlow { arc, flow }| network.arcs[arc].cost * f64::from(flow)).sum()
    }

    /// The truck types that have flow, in order.
    pub fn truck_types(&self, network: &Network) -> Vec<usize> {
        self.0.iter().map(|used| network.arcs[used.arc].truck_type).dedup().collect()
    }

    /// The flows of some truck types.
    pub fn of_types(&self, network: &Network, keep: impl Fn(usize) -> bool) -> Self {
        Self(
            self.0.iter().copied().filter(|used| keep(network.arcs[used.arc].truck_type)).collect(),
        )
    }

    /// The time that the trucks of one type are idle in all: their windows, less the arcs' times.
    /// It is rounded up.
    pub fn idle_time(&self, network: &Network, truck_type: usize) -> f64 {
        let truck = &network.instance.trucks[truck_type];
        let mut idle_time = SafeSum::default();
        for &ArcFlow { arc, flow } in &self.0 {
            let arc = &network.arcs[arc];
            if arc.truck_type == truck_type {
                let window = if arc.from == DEPOT { truck.closes - truck.opens } else { 0.0 };
                idle_time.add(f64::from(flow) * window);
                idle_time.add(-f64::from(flow) * arc.time);
            }
        }
        idle_time.most()
    }

    /// Whether the flows leave each node as often as they enter it, and serve each request once.
    pub fn is_complete(&self, network: &Network) -> bool {
        let instance = network.instance;
        let mut served = vec![0; instance.groups.len()];
        let mut balances = Map::<_, i64>::default();
        for &ArcFlow { arc, flow } in &self.0 {
            let arc = &network.arcs[arc];
            *balances.entry((arc.truck_type, arc.from)).or_default() -= i64::from(flow);
            *balances.entry((arc.truck_type, arc.to)).or_default() += i64::from(flow);
            if let Some(group) = arc.group {
                served[group] += flow as usize;
            }
        }
        balances.values().all(|&balance| balance == 0)
            && instance.groups.iter().map(|group| group.requests.len()).eq(served)
    }

    /// Decomposes the flows into random routes, which may be late, by Hierholzer's algorithm.
    /// Returns `None` if some arcs are not connected to the depot.
    pub fn random_routes(&self, network: &Network, random: &mut Random) -> Option<Vec<Route>> {
        let mut residual = self.0.clone();
        let mut routes = Vec::new();
        for truck_type in self.truck_types(network) {
            let mut walks = Vec::new();
            while let Some(walk) = random_cycle(network, &mut residual, truck_type, DEPOT, random) {
                walks.push(walk);
            }
            // The flow that is left forms cycles, which are spliced in where they touch a route.
            for mut walk in walks {
                let mut at = 1;
                while at < walk.len() {
                    let node = network.arcs[walk[at]].from;
                    match random_cycle(network, &mut residual, truck_type, node, random) {
                        Some(cycle) => drop(walk.splice(at..at, cycle)),
                        None => at += 1,
                    }
                }
                let groups = walk.iter().filter_map(|&arc| network.arcs[arc].group).collect();
                routes.push(Route { truck_type, groups });
            }
        }
        residual.iter().all(|used| used.flow == 0).then_some(routes)
    }
}

/// Walks at random from `start` until it is back there, and takes the walk out of `residual`.
/// Returns the arcs, or `None` at a node that no flow leaves.
fn random_cycle(
    network: &Network,
    residual: &mut [ArcFlow],
    truck_type: usize,
    start: usize,
    random: &mut Random,
) -> Option<Vec<usize>> {
    let mut arcs = Vec::new();
    let mut node = start;
    loop {
        let leaving = network.leaving(truck_type, node);
        let is_open = |used: &ArcFlow| used.flow > 0 && leaving.contains(&used.arc);
        let choices = residual.iter().positions(is_open).collect_vec();
        let taken = &mut residual[*choices.choose(random)?];
        taken.flow -= 1;
        node = network.arcs[taken.arc].to;
        arcs.push(taken.arc);
        if node == start {
            return Some(arcs);
        }
    }
}
