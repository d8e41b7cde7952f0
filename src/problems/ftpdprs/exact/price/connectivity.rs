//! The connectivity cuts, on the number of trucks that enter a set of nodes.
//!
//! They are separated by a minimum cut between the depot and each pickup. See "Connectivity cuts"
//! in `models/ftpdprs.md`.

use itertools::Itertools;

use super::network::{Arc, DEPOT, Network};
use crate::base::order::{Order, Ordered};
use crate::problems::ftpdprs::instance::Ftpdprs;
use crate::problems::ftpdprs::tuning::cuts::{MAX_CONNECTIVITY_CUTS, MIN_CONNECTIVITY_VIOLATION};

/// A flow or a residual capacity up to this counts as zero.
const NEGLIGIBLE_FLOW: f64 = 1e-6;

/// A cut on the flow into a set of nodes.
#[derive(Clone, PartialEq)]
pub(super) struct ConnectivityCut {
    /// Whether each node is in the set. The depot never is.
    members: Vec<bool>,
    kind: Kind,
}

/// The trucks that a cut counts.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Some truck enters the set.
    AnyType,
    /// If a type serves a request of `group`, whose pickup is in the set, a truck of that type
    /// enters the set. So the entering trucks, times the group's requests, are at least the
    /// requests served.
    OneType { truck_type: usize, group: usize },
}

impl ConnectivityCut {
    /// The least value of the cut's left-hand side.
    pub fn right_hand_side(&self) -> f64 {
        match self.kind {
            Kind::AnyType => 1.0,
            Kind::OneType { .. } => 0.0,
        }
    }

    /// The only truck type that the cut counts, if there is only one.
    pub fn truck_type(&self) -> Option<usize> {
        match self.kind {
            Kind::AnyType => None,
            Kind::OneType { truck_type, .. } => Some(truck_type),
        }
    }

    /// The coefficient of an arc's flow.
    pub fn coefficient(&self, instance: &Ftpdprs, arc: &Arc) -> f64 {
        let enters = f64::from(self.members[arc.to] && !self.members[arc.from]);
        match self.kind {
            Kind::AnyType => enters,
            Kind::OneType { truck_type, .. } if truck_type != arc.truck_type => 0.0,
            Kind::OneType { group, .. } => {
                enters * instance.groups[group].requests.len() as f64
                    - f64::from(arc.group == Some(group))
            }
        }
    }
}

/// An arc of the support graph. Its flow in the LP is its capacity in the minimum cut problem.
struct SupportArc {
    from: usize,
    to: usize,
    capacity: f64,
}

/// The cuts that `flows` violates most.
pub(super) fn separate(network: &Network, flows: &[f64]) -> Vec<ConnectivityCut> {
    let mut violated = Vec::new();
    for truck_type in 0..network.instance.trucks.len() {
        violated.extend(violated_cuts(network, flows, Some(truck_type)));
    }
    violated.extend(violated_cuts(network, flows, None));
    violated.order_by(|a, b| b.0.total_cmp(&a.0));
    violated.into_iter().take(MAX_CONNECTIVITY_CUTS).map(|(_, cut)| cut).collect()
}

/// The violated cuts on the flow of one truck type, or else of all, each with its violation. No two
/// have the same set.
fn violated_cuts(
    network: &Network,
    flows: &[f64],
    truck_type: Option<usize>,
) -> Vec<(f64, ConnectivityCut)> {
    let instance = network.instance;
    let mut support = Vec::new();
    let mut served = vec![0.0; instance.groups.len()];
    for arc in truck_type.map_or(0..network.arcs.len(), |own| network.of_type(own)) {
        let Arc { from, to, group, .. } = network.arcs[arc];
        if flows[arc] > NEGLIGIBLE_FLOW {
            support.push(SupportArc { from, to, capacity: flows[arc] });
            if let Some(group) = group {
                served[group] += flows[arc];
            }
        }
    }
    let share = |group: usize| served[group] / instance.groups[group].requests.len() as f64;
    let groups = instance.group_numbers().filter(|&group| served[group] > 0.0);
    let by_share = groups.ordered_by(|&a, &b| share(b).total_cmp(&share(a)));
    let mut violated: Vec<(f64, ConnectivityCut)> = Vec::new();
    for group in by_share.unique_by(|&group| network.ends[group][0]) {
        let needed = share(group);
        let enough = needed - MIN_CONNECTIVITY_VIOLATION;
        let pickup = network.ends[group][0];
        let (entering, members) = minimum_cut(&support, network.nodes(), pickup, enough);
        if entering < enough && violated.iter().all(|(_, cut)| cut.members != members) {
            let kind = match truck_type {
                Some(truck_type) => Kind::OneType { truck_type, group },
                None => Kind::AnyType,
            };
            violated.push((needed - entering, ConnectivityCut { members, kind }));
        }
    }
    violated
}

/// An arc of the residual graph.
#[derive(Clone, Copy)]
struct ResidualArc {
    /// The position of the support arc.
    arc: usize,
    /// Whether it has the support arc's direction.
    is_forward: bool,
    to: usize,
}

/// Sends flow from the depot to `target` along augmenting paths, until it is maximal or `enough`.
/// Returns its value, and the nodes that can still reach the target. If the value is below
/// `enough`, those nodes are the target's side of a minimum cut.
fn minimum_cut(arcs: &[SupportArc], nodes: usize, target: usize, enough: f64) -> (f64, Vec<bool>) {
    let mut sent = vec![0.0; arcs.len()];
    let mut total = 0.0;
    loop {
        let (reaches_target, next_arcs) = search_backwards(arcs, &sent, nodes, target);
        if !reaches_target[DEPOT] || total >= enough {
            return (total, reaches_target);
        }
        let path = std::iter::successors(next_arcs[DEPOT], |step| next_arcs[step.to]).collect_vec();
        let residual = |&ResidualArc { arc, is_forward, .. }: &ResidualArc| {
            if is_forward { arcs[arc].capacity - sent[arc] } else { sent[arc] }
        };
        let amount = path.iter().map(residual).fold(f64::INFINITY, f64::min);
        for step in path {
            sent[step.arc] += if step.is_forward { amount } else { -amount };
        }
        total += amount;
    }
}

/// Finds the nodes that reach `target` in the residual graph, and for each its next arc on the way.
fn search_backwards(
    arcs: &[SupportArc],
    sent: &[f64],
    nodes: usize,
    target: usize,
) -> (Vec<bool>, Vec<Option<ResidualArc>>) {
    let mut next_arcs = vec![None; nodes];
    let mut reaches_target = vec![false; nodes];
    reaches_target[target] = true;
    let mut stack = vec![target];
    while let Some(node) = stack.pop() {
        for (arc, &SupportArc { from, to, capacity }) in arcs.iter().enumerate() {
            let (neighbour, is_forward) = if to == node && capacity - sent[arc] > NEGLIGIBLE_FLOW {
                (from, true)
            } else if from == node && sent[arc] > NEGLIGIBLE_FLOW {
                (to, false)
            } else {
                continue;
            };
            if !reaches_target[neighbour] {
                reaches_target[neighbour] = true;
                next_arcs[neighbour] = Some(ResidualArc { arc, is_forward, to: node });
                stack.push(neighbour);
            }
        }
    }
    (reaches_target, next_arcs)
}
