//! Whole flows on the arcs fix the cost. This finds out whether they can be driven as routes that
//! share the loaders.

use itertools::Itertools;
use rand::seq::IndexedRandom;

use super::network::Network;
use crate::base::hash::Set;
use crate::base::random::Random;
use crate::base::safe::rounding_error;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::loaders::{self, Sharing};
use crate::problems::ftpdprs::timing;
use crate::search::Search;

/// How many trucks drive an arc.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ArcFlow {
    pub arc: usize,
    pub flow: u32,
}

/// The arcs in use, in the network's order, each with its flow.
#[derive(Clone)]
pub(super) struct Leaf(pub Vec<ArcFlow>);

impl Leaf {
    pub fn rounding(flows: &[f64]) -> Self {
        Self(
            flows
                .iter()
                .map(|flow| flow.round() as u32)
                .enumerate()
                .filter(|(_, flow)| *flow > 0)
                .map(|(arc, flow)| ArcFlow { arc, flow })
                .collect(),
        )
    }

    pub fn cost(&self, network: &Network) -> f64 {
        self.0.iter().map(|&ArcFlow { arc, flow }| network.arcs[arc].cost * f64::from(flow)).sum()
    }

    /// Offers a solution with these flows if there is one. Returns false if `max_nodes` did not
    /// settle that.
    pub fn settle(&self, search: &Search<Ftpdprs>, network: &Network, max_nodes: u64) -> bool {
        let mut nodes = 0;
        let spend = &mut || {
            nodes += 1;
            nodes <= max_nodes && (nodes % 256 != 0 || !search.stopped())
        };
        let mut arrangement = Arrangement {
            network,
            left: self.0.clone(),
            routes: Vec::new(),
            dead_ends: Set::default(),
            loader_failures: 0,
            spend,
        };
        match arrangement.next_route() {
            Sharing::Possible(times) => search.offer_exact(
                timing::schedule(search.instance, &arrangement.routes, &times),
                self.cost(network),
            ),
            Sharing::Impossible => {}
            Sharing::Undecided => return false,
        }
        true
    }

    /// Random routes with these flows, in time or not (Hierholzer). `None` if some arcs are cut off
    /// from the depot.
    pub fn any_routes(&self, network: &Network, random: &mut Random) -> Option<Vec<Route>> {
        let depot = network.instance.depot();
        let mut left = self.0.clone();
        let mut walk = |truck: usize, start: usize| {
            let mut nodes = Vec::new();
            while nodes.last() != Some(&start) {
                let here = nodes.last().copied().unwrap_or(start);
                let open = left
                    .iter()
                    .positions(|&ArcFlow { arc, flow }| {
                        flow > 0 && network.leaving(truck, here).contains(&arc)
                    })
                    .collect_vec();
                let ArcFlow { arc, flow } = &mut left[*open.choose(random)?];
                *flow -= 1;
                nodes.push(network.arcs[*arc].to);
            }
            Some(nodes)
        };
        let mut routes = Vec::new();
        for truck in 0..network.instance.trucks.len() {
            while let Some(mut groups) = walk(truck, depot) {
                groups.pop();
                routes.push(Route { truck, groups });
            }
        }
        for Route { truck, groups } in &mut routes {
            let mut at = 0;
            while at < groups.len() {
                match walk(*truck, groups[at]) {
                    Some(detour) => drop(groups.splice(at + 1..at + 1, detour)),
                    None => at += 1,
                }
            }
        }
        left.iter().all(|&ArcFlow { flow, .. }| flow == 0).then_some(routes)
    }
}

/// Builds the routes one after another, in every way.
struct Arrangement<'a> {
    network: &'a Network<'a>,
    left: Vec<ArcFlow>,
    routes: Vec<Route>,
    /// Flows that were left between two routes, and that no routes can use up even with loaders in
    /// plenty.
    dead_ends: Set<Vec<u32>>,
    loader_failures: u64,
    spend: &'a mut dyn FnMut() -> bool,
}

impl Arrangement<'_> {
    fn next_route(&mut self) -> Sharing {
        let network = self.network;
        let instance = self.network.instance;
        let Some(&ArcFlow { arc: first, .. }) =
            self.left.iter().find(|ArcFlow { flow, .. }| *flow > 0)
        else {
            let sharing = loaders::share(instance, &self.routes, self.spend);
            self.loader_failures += 1;
            return sharing;
        };
        let k = network.arcs[first].truck;
        let key = self.left.iter().map(|&ArcFlow { flow, .. }| flow).collect_vec();
        let of_type = self
            .left
            .iter()
            .filter(|&&ArcFlow { arc, flow }| flow > 0 && network.arcs[arc].truck == k)
            .map(|&ArcFlow { arc, flow }| (network.arcs[arc], f64::from(flow)));
        let truck = &instance.trucks[k];
        let depot = instance.depot();
        let trucks: f64 =
            of_type.clone().filter(|(arc, _)| arc.from == depot).map(|(_, flow)| flow).sum();
        let slack = trucks * (truck.closes - truck.opens)
            - of_type
                .map(|(arc, flow)| flow * instance.arc_time(truck, arc.from, arc.to))
                .sum::<f64>();
        if trucks == 0.0 || self.dead_ends.contains(&key) {
            return Sharing::Impossible;
        }
        match loaders::share(instance, &self.routes, self.spend) {
            Sharing::Possible(_) => {}
            other => {
                self.loader_failures += 1;
                return other;
            }
        }
        let failures = self.loader_failures;
        self.routes.push(Route { truck: k, groups: Vec::new() });
        let sharing = self.extend(
            depot,
            truck.opens,
            slack + rounding_error(8 * instance.group_of.len(), trucks * truck.closes),
        );
        if matches!(sharing, Sharing::Impossible) {
            self.routes.pop();
            if failures == self.loader_failures && self.dead_ends.len() < 1 << 22 {
                self.dead_ends.insert(key);
            }
        }
        sharing
    }

    /// `slack` is the time that this type's trucks can still lose, together, by waiting or by
    /// ending early.
    fn extend(&mut self, here: usize, free: f64, slack: f64) -> Sharing {
        let network = self.network;
        let instance = self.network.instance;
        let last = self.routes.len() - 1;
        let k = self.routes[last].truck;
        let depot = instance.depot();
        let truck = &instance.trucks[k];
        let leaving = network.leaving(k, here);
        if !(self.spend)() {
            return Sharing::Undecided;
        }
        let slots = self.left.partition_point(|&ArcFlow { arc, .. }| arc < leaving.start)
            ..self.left.partition_point(|&ArcFlow { arc, .. }| arc < leaving.end);
        // Some route begins with the first arc that is left, and the order of the routes does not
        // matter.
        let open = slots
            .filter(|&slot| self.left[slot].flow > 0)
            .take(if here == depot { 1 } else { usize::MAX })
            .collect_vec();
        for slot in open {
            let to = network.arcs[self.left[slot].arc].to;
            let Some(next_free) = instance.advance(truck, here, free, to) else { continue };
            let slack = slack
                - (if to == depot { truck.closes } else { next_free }
                    - free
                    - instance.arc_time(truck, here, to));
            if slack < 0.0 {
                continue;
            }
            self.left[slot].flow -= 1;
            self.routes[last].groups.extend((to != depot).then_some(to));
            match if to == depot { self.next_route() } else { self.extend(to, next_free, slack) } {
                Sharing::Impossible => {}
                settled => return settled,
            }
            self.routes[last].groups.pop_if(|_| to != depot);
            self.left[slot].flow += 1;
        }
        Sharing::Impossible
    }
}
