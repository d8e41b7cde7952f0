//! How a node is split: on a clear conflict of times, or else on a set of arcs with a fractional
//! flow. If all flows are whole, the LP's routes become a leaf, which is timed exactly. See
//! "Branching" in `models/vrp_branch_and_price.md`.

mod strong;
mod windows;

use std::collections::BTreeMap;

use itertools::Itertools;

use super::network::Network;
use super::node::Node;
use super::pricing::state_space::StateSpace;
use super::recorder::Recorder;
use super::reduction::enumeration::drops_dominated_paths;
use super::route_lp::RouteLp;
use super::row::{ArcSet, INTEGRALITY_TOLERANCE, Row};
use crate::algorithms::branch_and_price::{
    Branches, Branching, Decomposition, Master, Relaxation, Restriction, SolvedNode, Weighted,
};
use crate::problems::vrp::exact::incompatible::{TypedArc, incompatible_arcs};
use crate::problems::vrp::instance::{Route, Vrp};
use crate::problems::vrp::timing::{self, Timing};
use crate::problems::vrp::tuning::branch_and_price::{
    CLEAR_CONFLICT_FLOW, LEAF_NODES_PER_LIMIT_CHECK, NODES_SHORT_OF_GOAL, REPAIR_PERIOD,
};
use crate::search::PROOF_TOLERANCE;
use strong::Candidate;

const NODE_GIVEN_UP: &str =
    "a node was given up, since its pricing took too many labels or its LP failed numerically";
const LABELS_ERRED: &str = "a route that the labels took for feasible is not";

/// Whole routes that serve the requests rightly, and have yet to be timed together.
pub(crate) struct Leaf {
    routes: Vec<Route>,
    /// Whether the labels took these routes for feasible, so that the enumeration of any node may
    /// have dropped other routes in their favour.
    is_presumed_feasible: bool,
}

impl Branching for RouteLp<'_> {
    type Node = Node;
    type Leaf = Leaf;

    fn fork(&self) -> Self {
        self.clone()
    }

    fn enter(&mut self, node: &Node, number: u64) -> Vec<Restriction<Row>> {
        self.node = node.clone();
        self.is_root = number == 0;
        let cuts =
            node.cuts.iter().map(|row| Restriction { row: row.clone(), range: self.range(row) });
        node.restrictions.iter().cloned().chain(cuts).collect()
    }

    fn branch(
        master: &mut Master<Self>,
        _node: Node,
        relaxation: Relaxation<Route>,
        solved: &SolvedNode,
    ) -> Branches<Self> {
        if !relaxation.is_converged {
            master.decomposition.search.note(NODE_GIVEN_UP.into());
            return Branches::GivenUp;
        }
        let network = master.decomposition.network;
        let instance = network.instance;
        // The children start from the node as reduced-cost fixing has left it.
        let node = master.decomposition.node.clone();
        let flows = arc_set_flows(instance, &relaxation.support);
        let candidates = fractional_candidates(&flows);
        // The heuristic starts from the LP's routes often in the first nodes, and then
        // periodically.
        if solved.number.is_power_of_two() || solved.number % REPAIR_PERIOD == REPAIR_PERIOD - 1 {
            master.decomposition.repair(&relaxation.support);
        }
        if let Some(recorder) = master.decomposition.recorder {
            return branch_and_record(master, recorder, node, &flows, solved);
        }
        if let Some(on_times) = windows::branch(network, &node, &relaxation.support)
            && (candidates.is_empty() || on_times.flow >= CLEAR_CONFLICT_FLOW)
        {
            return Branches::Nodes(on_times.children);
        }
        if !candidates.is_empty() {
            let Candidate { arcs, flow } = strong::choose(master, &node, candidates, solved);
            return Branches::Nodes(node.split(network, arcs, flow).into());
        }
        match whole_routes(instance, &flows) {
            Some(routes) => master.decomposition.branch_on_whole_routes(node, routes),
            // An artificial column serves the other visits. That would cost more than the ceiling
            // if the LP were right.
            None => Branches::GivenUp,
        }
    }

    fn solve_leaf(&mut self, leaf: &Leaf, budget: u64) -> bool {
        let instance = self.network.instance;
        let routes = &leaf.routes;
        let mut nodes = 0;
        let may_go_on = &mut || {
            nodes += 1;
            nodes <= budget && (nodes % LEAF_NODES_PER_LIMIT_CHECK != 0 || !self.search.stopped())
        };
        let timing = if routes.iter().all(|route| instance.keeps_limits(route)) {
            timing::schedule(instance, &routes.iter().collect_vec(), may_go_on)
        } else {
            Timing::Impossible
        };
        match timing {
            Timing::Possible(schedule) => {
                self.search.offer_exact(schedule, instance.solution_cost(routes))
            }
            Timing::Impossible if leaf.is_presumed_feasible => self.search.discredit(LABELS_ERRED),
            // The columns are a relaxation, so whole routes may be infeasible. The leaf is then
            // solved, and has no solution.
            Timing::Impossible => {}
            Timing::Undecided => return false,
        }
        true
    }
}

impl RouteLp<'_> {
    /// Splits a node whose LP solution is whole routes. If a few of their arcs are incompatible,
    /// every solution lacks one of those. Otherwise the routes become a leaf, and every other
    /// solution lacks one of their arcs or has a further route.
    fn branch_on_whole_routes(&self, node: Node, routes: Vec<Route>) -> Branches<Self> {
        let network = self.network;
        let instance = network.instance;
        // The pricing may relax resources and shipments, but enumeration does not.
        let space = StateSpace::for_elementary_routes(network);
        let is_enumerated = node.pool.is_some();
        let is_presumed_feasible = drops_dominated_paths(instance)
            && (is_enumerated || routes.iter().all(|route| space.allows(network, route)));
        if !(is_enumerated && is_presumed_feasible)
            && let Some(arcs) = incompatible_arcs(instance, &routes, &self.search.limit)
        {
            if is_presumed_feasible {
                self.search.discredit(LABELS_ERRED);
            }
            return Branches::Nodes(split_on_arcs(network, node, &arcs).0);
        }
        let may_make_more = instance.has_optional_visits();
        let mut arcs = Vec::new();
        for Route { vehicle_type, visits } in &routes {
            // If all visits are made, the last arc, into the depot, follows from the others.
            let count = visits.len() + usize::from(may_make_more);
            for (from, to) in instance.arcs(visits).take(count) {
                arcs.push(TypedArc { vehicle_type: *vehicle_type, from, to });
            }
        }
        let (mut others, mut with_all_arcs) = split_on_arcs(network, node, &arcs);
        if may_make_more {
            let range = routes.len() as f64 + 1.0..=f64::INFINITY;
            with_all_arcs
                .restrictions
                .push(Restriction { row: Row::Flow(ArcSet::Vehicles), range });
            others.push(with_all_arcs);
        }
        Branches::Leaf {
            bound: instance.solution_cost(&routes),
            others,
            leaf: Leaf { routes, is_presumed_feasible },
        }
    }
}

/// Splits a node of a recorded tree, in which each branch must be on one flow. The instance has
/// neither lags nor docks.
fn branch_and_record<'a>(
    master: &mut Master<RouteLp<'a>>,
    recorder: &Recorder,
    node: Node,
    flows: &BTreeMap<ArcSet, f64>,
    solved: &SolvedNode,
) -> Branches<RouteLp<'a>> {
    let RouteLp { search, network, .. } = master.decomposition;
    let candidates = fractional_candidates(flows);
    if candidates.is_empty() {
        if let Some(routes) = whole_routes(network.instance, flows) {
            master
                .decomposition
                .solve_leaf(&Leaf { routes, is_presumed_feasible: false }, u64::MAX);
        }
        // Under a lower cutoff, column generation goes on until the bound passes it.
        let has_improved = search.cutoff() < solved.cutoff;
        return if has_improved { Branches::Nodes(vec![node]) } else { Branches::GivenUp };
    }
    if solved.number > NODES_SHORT_OF_GOAL && search.upper() < recorder.goal - PROOF_TOLERANCE {
        return Branches::GivenUp;
    }
    let Candidate { arcs, flow } = strong::choose(master, &node, candidates, solved);
    let numbers = recorder.split(network.instance, node.recorded_as, arcs, flow);
    let children = node.split(network, arcs, flow).into_iter().zip(numbers);
    Branches::Nodes(children.map(|(child, recorded_as)| Node { recorded_as, ..child }).collect())
}

/// The LP solution's flow on each set of arcs that has any.
fn arc_set_flows(instance: &Vrp, support: &[Weighted<Route>]) -> BTreeMap<ArcSet, f64> {
    let mut flows = BTreeMap::<ArcSet, f64>::new();
    for Weighted { column: route, value } in support {
        for (from, to) in instance.arcs(&route.visits) {
            for arcs in ArcSet::containing(instance, route.vehicle_type, from, to) {
                *flows.entry(arcs).or_default() += value;
            }
        }
    }
    flows
}

/// The sets of arcs to branch on. Single arcs are a last resort: a route can often be reversed, so
/// forbidding one direction would gain nothing.
fn fractional_candidates(flows: &BTreeMap<ArcSet, f64>) -> Vec<Candidate> {
    let mut candidates = flows
        .iter()
        .map(|(&arcs, &flow)| Candidate { arcs, flow })
        .filter(|Candidate { flow, .. }| (flow - flow.round()).abs() > INTEGRALITY_TOLERANCE)
        .collect_vec();
    let is_single_arc = |candidate: &Candidate| matches!(candidate.arcs, ArcSet::Arc { .. });
    if !candidates.iter().all(is_single_arc) {
        candidates.retain(|candidate| !is_single_arc(candidate));
    }
    candidates
}

/// The routes along the arcs of a whole flow, or `None` if they omit a required request.
fn whole_routes(instance: &Vrp, flows: &BTreeMap<ArcSet, f64>) -> Option<Vec<Route>> {
    let used = flows.iter().filter_map(|(&arcs, &flow)| match arcs {
        ArcSet::Arc { vehicle_type, from, to } if flow > 0.5 => Some((vehicle_type, from, to)),
        _ => None,
    });
    instance.routes_along(used)
}

/// For each of the arcs, the child that lacks it and has all arcs before it. Together they hold the
/// node's solutions that do not have all of the arcs. The child with all of them is returned apart.
fn split_on_arcs(network: &Network, mut node: Node, arcs: &[TypedArc]) -> (Vec<Node>, Node) {
    let mut children = Vec::new();
    for &TypedArc { vehicle_type, from, to } in arcs {
        let arc = ArcSet::Arc { vehicle_type, from, to };
        if !node.requires(arc) {
            // Any flow between 0 and 1 gives the children without and with the arc.
            let [without, with] = node.split(network, arc, 0.5);
            children.push(without);
            node = with;
        }
    }
    (children, node)
}
