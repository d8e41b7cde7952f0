//! Restates the dual values and the branches of the tree in the checker's terms, for a certificate.
//!
//! The instance is the checker's model: it has only windows, deliveries, prizes and groups.

use std::time::Duration;

use haulproof_checker::proofs::routes::labeling::MAX_CUTS;
use haulproof_checker::proofs::routes::lagrangian::Pattern;
use haulproof_checker::proofs::routes::model::{STOPS, TIME};
use itertools::Itertools;

use super::network::Network;
use super::pricing::resources::Kinds;
use super::pricing::state_space::StateSpace;
use super::row::{ArcSet, Row};
use crate::algorithms::route_proof::{Leaf, Prover, SubsetCut};
use crate::base::order::Order;
use crate::problems::vrp::instance::Vrp;
use crate::problems::vrp::tuning::branch_and_price::CHECKING_SLOWDOWN;

pub(crate) struct Recorder<'a> {
    pub prover: &'a Prover,
    /// The model's load behind each dimension of the instance, the tightest first.
    pub loads: &'a [usize],
    /// The bound that the certificate should reach. A cheaper solution shows that it cannot.
    pub goal: f64,
}

/// An exact pricing that has just ended.
pub(super) struct ExactPricing<'a> {
    pub network: &'a Network<'a>,
    pub space: &'a StateSpace,
    /// Each row with its dual value.
    pub duals: Vec<(&'a Row, f64)>,
    pub bound: f64,
    /// The time that it took, on all of its threads together.
    pub time: Duration,
}

impl Recorder<'_> {
    /// Records a pricing at the node with this number.
    pub(super) fn record(&self, node: usize, pricing: &ExactPricing) {
        let checking_time = pricing.time.mul_f64(CHECKING_SLOWDOWN);
        self.prover.record(node, pricing.bound, checking_time, || self.leaf(node, pricing));
    }

    /// Records a branch on the flow of some arcs, and returns the numbers of the two children.
    pub(super) fn split(&self, instance: &Vrp, node: usize, arcs: ArcSet, flow: f64) -> [usize; 2] {
        self.prover.split(node, patterns(instance, arcs), flow.floor())
    }

    fn leaf(&self, node: usize, pricing: &ExactPricing) -> Leaf {
        let (prover, instance) = (self.prover, pricing.network.instance);
        let visits = 0..instance.visit_count();
        let neighbours_of = |visit| {
            let others = pricing.space.other_neighbours(visit).iter();
            others.filter_map(|&other| instance.request_of(other)).collect()
        };
        let mut leaf = Leaf {
            requests: vec![prover.units(0.0); instance.requests.len()],
            resources: self.resources(pricing.network, pricing.space),
            neighbours: visits.clone().map(neighbours_of).collect(),
            ..Leaf::default()
        };
        let path = prover.path(node);
        for &(row, dual) in &pricing.duals {
            match row {
                Row::Request(request) => leaf.requests[*request] = prover.units(dual),
                Row::Flow(arcs) => {
                    leaf.flows.extend(prover.flow(&path, &patterns(instance, *arcs), dual))
                }
                Row::Capacity(cut) => {
                    let inside = visits.clone().filter(|&visit| cut.members[visit]);
                    leaf.capacity_cuts.push((inside.collect(), prover.units(dual)));
                }
                Row::RankOne(cut) => {
                    let remembered = visits.clone().filter(|&visit| cut.role(visit).remembers);
                    let (members, memory) =
                        remembered.partition(|&visit| cut.role(visit).numerator > 0);
                    leaf.subset_cuts.push(SubsetCut { members, memory, dual: prover.units(-dual) });
                }
                // Only shipments have path cuts.
                Row::Path(_) => {}
            }
        }
        // With the dearest cuts first, the checker's sums of penalties end soonest.
        leaf.subset_cuts.order_by(|a, b| b.dual.cmp(&a.dual));
        leaf.subset_cuts.truncate(MAX_CUTS);
        leaf
    }

    /// The model's resources that cover those of the labels.
    fn resources(&self, network: &Network, space: &StateSpace) -> Vec<usize> {
        let mut kinds = Kinds::NONE;
        let mut counts_stops = false;
        for (vehicle_type, main) in network.main_resources.iter().enumerate() {
            let secondary = space.resources.common(network.secondary_resources(vehicle_type));
            kinds = kinds.union(secondary).union(main.enforces);
            counts_stops |=
                main.counts_stops || (!network.is_timed && main.enforces == Kinds::NONE);
        }
        let mut resources = Vec::new();
        if network.is_timed || kinds.contains(Kinds::WORKING_TIME) {
            resources.push(TIME);
        }
        if kinds.contains(Kinds::LOAD) || kinds.contains(Kinds::FURTHER_LOADS) {
            resources.extend(self.loads.iter().map(|load| STOPS + load));
        }
        if counts_stops || resources.is_empty() {
            resources.push(STOPS);
        }
        resources
    }
}

/// The patterns that match just the arcs of a set.
fn patterns(instance: &Vrp, arcs: ArcSet) -> Vec<Pattern> {
    let depot = Some(instance.depot());
    let into = |fleet, visit| Pattern { fleet, tail: None, head: Some(visit) };
    let arc = |fleet, (tail, head)| Pattern { fleet, tail: Some(tail), head: Some(head) };
    match arcs {
        ArcSet::Vehicles => vec![Pattern { fleet: None, tail: depot, head: None }],
        ArcSet::VehiclesOfType(fleet) => {
            vec![Pattern { fleet: Some(fleet), tail: depot, head: None }]
        }
        ArcSet::Visits => (0..instance.visit_count()).map(|visit| into(None, visit)).collect(),
        ArcSet::Visit(visit) => vec![into(None, visit)],
        ArcSet::VisitByType { visit, vehicle_type } => vec![into(Some(vehicle_type), visit)],
        ArcSet::Edge(..) => {
            arcs.arcs(instance, 0).into_iter().map(|ends| arc(None, ends)).collect_vec()
        }
        ArcSet::Arc { vehicle_type, from, to } => vec![arc(Some(vehicle_type), (from, to))],
    }
}
