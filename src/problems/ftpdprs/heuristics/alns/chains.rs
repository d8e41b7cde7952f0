//! Inserts several requests at once. Where times break the triangle inequality, a request may be in
//! time only before or after another one, and no single insertion can serve it.

use super::graph::{Graph, Insertion, Plan, stop};
use crate::problems::ftpdprs::instance::{Ftpdprs, Truck};

/// The partial chains that one position of one route may try.
const MAX_NODES: usize = 500;

/// Whether some truck type can serve a request only together with others.
pub(super) fn are_needed(instance: &Ftpdprs) -> bool {
    let is_dependent = |truck: &Truck, group: usize| {
        truck.load_cost[group].is_finite()
            && !is_in_time(instance, truck, instance.depot(), truck.opens, [group])
    };
    instance
        .trucks
        .iter()
        .any(|truck| instance.group_numbers().any(|group| is_dependent(truck, group)))
}

/// Whether a truck that is `free` after the node `from` can serve `groups` and get home.
fn is_in_time(
    instance: &Ftpdprs,
    truck: &Truck,
    from: usize,
    free: f64,
    groups: impl IntoIterator<Item = usize>,
) -> bool {
    let mut nodes = groups.into_iter().chain([instance.depot()]);
    nodes
        .try_fold((from, free), |(from, free), to| {
            Some((to, instance.advance(truck, from, free, to)?))
        })
        .is_some()
}

/// Puts a chain of requests from the bank into some route, and returns whether there was one.
/// The graph has the plan's times before and after.
pub(super) fn insert(plan: &mut Plan, graph: &mut Graph) -> bool {
    let instance = graph.instance;
    for route in 0..plan.routes.len() {
        let (truck_type, requests) = &plan.routes[route];
        if requests.is_empty() && route > 0 && plan.routes[route - 1] == plan.routes[route] {
            continue;
        }
        for position in 0..=requests.len() {
            let truck = &instance.trucks[*truck_type];
            let before = position.checked_sub(1).map(|at| requests[at]);
            let from = before.map_or(instance.depot(), |request| instance.group_of[request]);
            let free = before.map_or(truck.opens, |request| {
                graph.earliest[2 * request + 1] + stop(instance, 2 * request + 1).service
            });
            let mut walk = Chains { plan, graph, route, position, chain: Vec::new(), nodes: 0 };
            if let Some(extended) = walk.extend(from, free) {
                *plan = extended;
                return true;
            }
        }
    }
    false
}

/// A depth-first search over the chains for one position.
struct Chains<'a, 'b> {
    plan: &'a Plan,
    graph: &'a mut Graph<'b>,
    route: usize,
    position: usize,
    /// Each request with the time at which its truck is free again.
    chain: Vec<(usize, f64)>,
    nodes: usize,
}

impl Chains<'_, '_> {
    fn extend(&mut self, from: usize, free: f64) -> Option<Plan> {
        let instance = self.graph.instance;
        let (truck_type, requests) = &self.plan.routes[self.route];
        let truck = &instance.trucks[*truck_type];
        let rest = requests[self.position..].iter().map(|&request| instance.group_of[request]);
        if self.chain.len() > 1 && is_in_time(instance, truck, from, free, rest) {
            let extended = self.with_chain();
            if self.graph.schedule(&extended) {
                return Some(extended);
            }
            self.graph.schedule(self.plan);
        }
        for &request in &self.plan.bank {
            let group = instance.group_of[request];
            let is_open = truck.load_cost[group].is_finite()
                && self.chain.iter().all(|&(taken, _)| taken != request);
            let Some(free) = instance.advance(truck, from, free, group).filter(|_| is_open) else {
                continue;
            };
            self.nodes += 1;
            if self.nodes > MAX_NODES {
                break;
            }
            self.chain.push((request, free));
            if let Some(extended) = self.extend(group, free) {
                return Some(extended);
            }
            self.chain.pop();
        }
        None
    }

    /// The plan with the chain, whose services queue at their loaders in the order of time.
    fn with_chain(&self) -> Plan {
        let instance = self.graph.instance;
        let truck = &instance.trucks[self.plan.routes[self.route].0];
        let mut plan = self.plan.clone();
        let mut starts = self.graph.earliest.clone();
        for (offset, &(request, free)) in self.chain.iter().enumerate() {
            let [pickup, delivery] = &instance.groups[instance.group_of[request]].stops;
            starts[2 * request + 1] = free - delivery.service;
            let haul = pickup.service + truck.travel[(pickup.site, delivery.site)];
            starts[2 * request] = pickup.closes.min(starts[2 * request + 1] - haul);
            let slots = [2 * request, 2 * request + 1].map(|vertex| {
                let queue =
                    stop(instance, vertex).loader.map_or(&[][..], |loader| &plan.queues[loader]);
                queue.partition_point(|&other| starts[other] <= starts[vertex])
            });
            plan.insert(
                instance,
                Insertion { request, route: self.route, position: self.position + offset, slots },
            );
        }
        plan
    }
}
