//! The candidates for branching: sets of arcs whose total flow is integral in every solution.

use super::network::{Arc, DEPOT, Network};
use crate::algorithms::branch_and_price::PseudoCosts;
use crate::base::hash::Map;
use crate::base::order::Order;
use crate::problems::ftpdprs::tuning::tree::{ARC_PRIOR, LOADS_PRIOR, SITES_PRIOR, TRUCKS_PRIOR};

/// A value this near to an integer counts as integral.
pub(super) const INTEGRALITY_TOLERANCE: f64 = 1e-4;

pub(super) fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > INTEGRALITY_TOLERANCE
}

/// A set of arcs, named after what its flow counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum ArcSet {
    /// The trucks in use, which is the flow out of the depot.
    Trucks,
    /// The trucks in use of one type.
    TrucksOfType(usize),
    /// The requests that one type serves.
    LoadsOfType(usize),
    /// The visits of one type to the site of some pickups or of some deliveries.
    Visits { truck_type: usize, node: usize },
    /// The empty drives of all types between two nodes. Where types cost alike, a branch on one arc
    /// would only move the flow to another type.
    Drives { from: usize, to: usize },
    /// The trucks on a single arc.
    Arc(usize),
}

impl ArcSet {
    /// Calls `visit` with each set that contains an arc.
    fn for_each_containing(network: &Network, arc: usize, mut visit: impl FnMut(Self)) {
        let Arc { truck_type, from, to, group, .. } = network.arcs[arc];
        if from == DEPOT {
            visit(Self::Trucks);
            visit(Self::TrucksOfType(truck_type));
        }
        if group.is_some() {
            visit(Self::LoadsOfType(truck_type));
            for node in [from, to] {
                visit(Self::Visits { truck_type, node });
            }
        } else {
            visit(Self::Drives { from, to });
        }
        visit(Self::Arc(arc));
    }

    pub fn contains(self, network: &Network, number: usize) -> bool {
        let arc = &network.arcs[number];
        match self {
            Self::Trucks => arc.from == DEPOT,
            Self::TrucksOfType(truck_type) => arc.truck_type == truck_type && arc.from == DEPOT,
            Self::LoadsOfType(truck_type) => arc.truck_type == truck_type && arc.group.is_some(),
            Self::Visits { truck_type, node } => {
                arc.truck_type == truck_type
                    && arc.group.is_some()
                    && (arc.from == node || arc.to == node)
            }
            Self::Drives { from, to } => arc.from == from && arc.to == to,
            Self::Arc(member) => member == number,
        }
    }

    /// The only truck type that has arcs in the set, if there is only one.
    pub fn truck_type(self, network: &Network) -> Option<usize> {
        match self {
            Self::Trucks | Self::Drives { .. } => None,
            Self::TrucksOfType(truck_type)
            | Self::LoadsOfType(truck_type)
            | Self::Visits { truck_type, .. } => Some(truck_type),
            Self::Arc(arc) => Some(network.arcs[arc].truck_type),
        }
    }

    /// The gain that is expected before pseudo-costs are known, as a share of a typical large gain.
    fn prior(self) -> f64 {
        match self {
            Self::Trucks | Self::TrucksOfType(_) => TRUCKS_PRIOR,
            Self::LoadsOfType(_) => LOADS_PRIOR,
            Self::Visits { .. } | Self::Drives { .. } => SITES_PRIOR,
            Self::Arc(_) => ARC_PRIOR,
        }
    }
}

/// The sets with a fractional flow, each with that flow. The best pseudo-cost score comes first.
pub(super) fn candidates(
    network: &Network,
    flows: &[f64],
    pseudo_costs: &PseudoCosts<ArcSet>,
    typical_gain: f64,
) -> Vec<(ArcSet, f64)> {
    let mut totals = Map::<ArcSet, f64>::default();
    for (arc, flow) in flows.iter().enumerate().filter(|(_, flow)| **flow > 0.0) {
        ArcSet::for_each_containing(network, arc, |set| *totals.entry(set).or_default() += flow);
    }
    let mut scored = Vec::new();
    for (set, flow) in totals.into_iter().filter(|&(_, flow)| is_fractional(flow)) {
        scored.push((pseudo_costs.score(&set, flow, typical_gain * set.prior()), set, flow));
    }
    scored.order_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    scored.into_iter().map(|(_, set, flow)| (set, flow)).collect()
}
