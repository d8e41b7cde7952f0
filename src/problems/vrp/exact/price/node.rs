//! A node of the search tree: its branching decisions, and what reduced costs have left to it.

use std::sync::Arc;

use bitvec::vec::BitVec;
use itertools::iproduct;

use super::network::Network;
use super::pricing::graph::ArcOpenings;
use super::reduction::pool::RoutePool;
use super::row::{ArcSet, Row};
use crate::algorithms::branch_and_price::Restriction;
use crate::algorithms::route_proof::ROOT;
use crate::problems::vrp::data::Lag;
use crate::problems::vrp::instance::{Route, Vrp};
use crate::problems::vrp::window::Window;

/// A route may miss a node's window by the instance's tolerance on times, divided by this. That is
/// twice what concatenation allows, so a node accepts every route that its pricing returns.
const TOLERANCE_DIVISOR: f64 = 50.0;

/// A node shares its large tables with its parent until it changes them.
#[derive(Clone)]
pub(crate) struct Node {
    /// The number of the node in the recorded tree, if there is one.
    pub recorded_as: usize,
    /// The ranges that branches have put on the flows of sets of arcs.
    pub restrictions: Vec<Restriction<Row>>,
    /// Whether routes may use each arc, indexed by `Network::arc_index`.
    pub allowed_arcs: Arc<BitVec>,
    /// The openings from reduced-cost fixing, indexed by `Network::arc_index`.
    pub openings: Arc<[ArcOpenings]>,
    /// The time window of each stop.
    pub windows: Arc<[Window]>,
    /// The orders on the docks that branches have chosen.
    pub dock_orders: Vec<Lag>,
    /// The only routes that the node needs, once they have been enumerated.
    pub pool: Option<RoutePool>,
    /// The cuts that had a dual value in the last exact pricing. The children start with them.
    pub cuts: Arc<[Row]>,
    /// The gap at the last attempt to fix arcs, here or in an ancestor.
    pub last_fixing_gap: f64,
    /// The gap at the last attempt to enumerate routes, here or in an ancestor.
    pub last_enumeration_gap: f64,
}

impl Node {
    pub fn root(network: &Network) -> Self {
        let instance = network.instance;
        let arcs = iproduct!(0..instance.fleets.len(), 0..=instance.depot(), 0..=instance.depot());
        let allowed_arcs: BitVec = arcs
            .map(|(vehicle_type, from, to)| network.may_follow(vehicle_type, from, to))
            .collect();
        Self {
            recorded_as: ROOT,
            restrictions: Vec::new(),
            allowed_arcs: Arc::new(allowed_arcs),
            openings: vec![ArcOpenings::UNRESTRICTED; network.arc_count()].into(),
            windows: network.windows.as_slice().into(),
            dock_orders: Vec::new(),
            pool: None,
            cuts: Arc::default(),
            last_fixing_gap: f64::INFINITY,
            last_enumeration_gap: f64::INFINITY,
        }
    }

    /// The child in which the flow on a set of arcs is at most `flow` rounded down, and the child
    /// in which it is greater. A child without any flow loses the arcs instead of gaining a row.
    pub fn split(&self, network: &Network, arcs: ArcSet, flow: f64) -> [Self; 2] {
        [f64::NEG_INFINITY..=flow.floor(), flow.floor() + 1.0..=f64::INFINITY].map(|range| {
            let mut child = self.clone();
            if *range.end() > 0.0 {
                child.restrictions.push(Restriction { row: Row::Flow(arcs), range });
            } else {
                child.forbid(network, arcs);
            }
            child
        })
    }

    fn forbid(&mut self, network: &Network, arcs: ArcSet) {
        let allowed_arcs = Arc::make_mut(&mut self.allowed_arcs);
        for vehicle_type in 0..network.instance.fleets.len() {
            for (from, to) in arcs.arcs(network.instance, vehicle_type) {
                allowed_arcs.set(network.arc_index(vehicle_type, from, to), false);
            }
        }
    }

    /// Whether a branch has demanded some flow on a set of arcs.
    pub fn requires(&self, arcs: ArcSet) -> bool {
        let row = Row::Flow(arcs);
        self.restrictions.iter().any(|own| own.row == row && *own.range.start() >= 1.0)
    }

    /// Whether every solution of the node has this stop.
    pub fn makes(&self, instance: &Vrp, stop: usize) -> bool {
        instance.is_mandatory(stop) || self.requires(ArcSet::Visit(stop))
    }

    /// Whether a route has only this node's arcs, and keeps its windows.
    pub fn allows(&self, network: &Network, route: &Route) -> bool {
        let instance = network.instance;
        let fleet = &instance.fleets[route.vehicle_type];
        let mut time = fleet.window.opens;
        for (from, to) in instance.arcs(&route.visits) {
            if network.is_timed {
                let window = self.windows.get(to).unwrap_or(&fleet.window);
                time = window.opens.max(time + instance.arc_time(fleet, from, to));
                if time > window.closes + instance.allowance.0 / TOLERANCE_DIVISOR {
                    return false;
                }
            }
            if !self.allowed_arcs[network.arc_index(route.vehicle_type, from, to)] {
                return false;
            }
        }
        true
    }
}
