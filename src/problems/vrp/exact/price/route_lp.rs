//! The state of one thread's column generation, and the pricings and reductions that it runs.
//! `master.rs` presents it to the shared algorithm.

use std::sync::{Arc, Mutex};

use haulproof_checker::proofs::routes::labeling::MAX_CUTS;
use itertools::Itertools;

use super::cuts::Separation;
use super::cuts::penalties::CutSet;
use super::network::Network;
use super::node::Node;
use super::parameters::PriceParameters;
use super::pricing::cargo::Cargo;
use super::pricing::concatenation::{PricingResult, price};
use super::pricing::graph::Graph;
use super::pricing::heuristic::CoreArcs;
use super::pricing::labeling::LabelingSettings;
use super::pricing::state_space::StateSpace;
use super::pricing::vertex::PricingMode;
use super::recorder::Recorder;
use super::reduced_costs::ReducedCosts;
use super::reduction;
use super::row::{ArcSet, Row};
use super::vehicles::most_routes;
use crate::algorithms::branch_and_price::{PseudoCosts, Weighted};
use crate::base::order::Ordered;
use crate::base::safe::Lagrangian;
use crate::problems::vrp::heuristics::sisr;
use crate::problems::vrp::instance::{Route, Vrp};
use crate::problems::vrp::tuning::branch_and_price as tuning;
use crate::search::{Limit, Search, Stop};

/// The LP over routes. Each thread of the tree has a copy, which it takes from node to node.
#[derive(Clone)]
pub(crate) struct RouteLp<'a> {
    pub search: &'a Search<'a, Vrp>,
    pub network: &'a Network<'a>,
    pub parameters: &'a PriceParameters,
    /// This signal is raised once the gap is so small that a proof seems within reach.
    pub proof_in_reach: &'a Stop,
    /// Records the tree, if it is searched for a certificate.
    pub recorder: Option<&'a Recorder<'a>>,
    /// The pseudo-costs, which all threads share.
    pub pseudo_costs: Arc<Mutex<PseudoCosts<ArcSet>>>,
    /// The node that is being solved.
    pub node: Node,
    pub is_root: bool,
    /// A number of vehicles that every solution uses.
    pub fewest_vehicles: f64,
    pub space: StateSpace,
    /// For each type, the share of the main resource's range that the forward labels cover.
    forward_shares: Vec<f64>,
    /// The cutoff at the last pricing. It may have fallen since.
    cutoff: f64,
    /// The reduced costs of the last pricing.
    pub costs: ReducedCosts,
    /// One more than the number of labels in the last exact labeling, or zero before the first.
    pub exact_labels: usize,
    pub core: CoreArcs,
    /// Whether this round of cuts has disallowed routes that the LP may be using.
    pub is_tightened: bool,
    /// Whether the root's first column generation has ended.
    pub has_converged: bool,
    /// The rounds of early cuts, which are made during that column generation.
    pub early_rounds: usize,
    /// The number of routes in the last LP solution, or an estimate before the first.
    pub routes_in_solution: f64,
    /// The number of stops in it, likewise.
    pub stops_in_solution: f64,
    /// The number of repairs so far, which seeds the next one.
    repairs: u64,
}

impl<'a> RouteLp<'a> {
    /// The state at the root. The arcs of the `seeds` form the first core.
    pub fn new(
        search: &'a Search<'a, Vrp>,
        network: &'a Network<'a>,
        parameters: &'a PriceParameters,
        seeds: &[Route],
        proof_in_reach: &'a Stop,
    ) -> Self {
        let (routes_in_solution, stops_in_solution) = match search.incumbent() {
            Some(best) => {
                let stops = best.routes.iter().map(|route| route.visits.len());
                (best.routes.len().max(1), stops.sum())
            }
            None => (tuning::ASSUMED_ROUTES, network.instance.requests.len()),
        };
        Self {
            search,
            network,
            parameters,
            proof_in_reach,
            recorder: None,
            pseudo_costs: Arc::default(),
            node: Node::root(network),
            is_root: true,
            fewest_vehicles: 0.0,
            space: StateSpace::initial(network, parameters.ng_size, seeds),
            forward_shares: vec![tuning::FIRST_FORWARD_SHARE; network.instance.fleets.len()],
            cutoff: search.cutoff(),
            costs: ReducedCosts::default(),
            exact_labels: 0,
            core: CoreArcs::new(network, seeds),
            is_tightened: false,
            has_converged: false,
            early_rounds: 0,
            routes_in_solution: routes_in_solution as f64,
            stops_in_solution: stops_in_solution as f64,
            repairs: 0,
        }
    }

    /// Stops tracking shipments if a trial pricing at these dual values takes too many labels.
    /// Shipments then return one by one, as the LP leaves them unpaired.
    pub fn relax_pairing_if_slow(&mut self, duals: &[(Row, f64)]) {
        if self.space.tracked_shipments.is_empty() {
            return;
        }
        self.set_duals(duals.iter().map(|(row, dual)| (row, *dual)));
        let settings = LabelingSettings {
            max_labels: self.parameters.pairing_labels,
            ..self.settings(self.exact_mode(), &self.search.limit)
        };
        let is_slow = |of_type| price(self.graph(of_type), settings, 1).is_err();
        if self.vehicle_types().any(is_slow) {
            self.space.tracked_shipments = Cargo::default();
        }
    }

    /// Whether the mean route of a solution makes at least so many visits.
    pub fn has_routes_of(&self, visits: f64) -> bool {
        self.stops_in_solution >= visits * self.routes_in_solution
    }

    /// The types that have vehicles, and whose cheapest route was within the cutoff when the dual
    /// values were last set. No improving solution uses another.
    fn vehicle_types(&self) -> impl Iterator<Item = usize> + use<'a> {
        let Network { instance, least_route_costs, .. } = self.network;
        let cutoff = self.cutoff;
        let types = instance.fleets.iter().zip(least_route_costs);
        types.positions(move |(fleet, &least)| {
            fleet.count > 0 && most_routes(instance, least, cutoff) > 0.0
        })
    }

    /// Sets the dual values of the pricings that follow.
    pub fn set_duals<'r>(&mut self, duals: impl Iterator<Item = (&'r Row, f64)>) {
        let duals = duals.collect_vec();
        self.cutoff = self.search.cutoff();
        self.costs = ReducedCosts::new(self.network, &self.space, &self.node.allowed_arcs, &duals);
    }

    fn graph(&self, vehicle_type: usize) -> Graph<'_> {
        let range = self.network.main_resources[vehicle_type].range;
        let binding = self.network.binding_resources[vehicle_type];
        let is_bidirectional = self.parameters.bidirectional && binding.can_be_joined();
        let midpoint =
            range.opens + self.forward_shares[vehicle_type] * (range.closes - range.opens);
        Graph {
            network: self.network,
            space: &self.space,
            vehicle_type,
            costs: &self.costs.arcs[vehicle_type],
            windows: &self.node.windows,
            openings: &self.node.openings,
            penalties: &self.costs.penalties,
            core: &self.core,
            midpoint: if is_bidirectional { midpoint } else { f64::INFINITY },
            // Below the root, each thread has a node of its own.
            is_parallel: self.is_root && rayon::current_num_threads() > 1,
        }
    }

    fn exact_mode(&self) -> PricingMode {
        if self.parameters.dominance { PricingMode::Exact } else { PricingMode::WithoutDominance }
    }

    fn settings<'l>(&self, mode: PricingMode, limit: &'l Limit) -> LabelingSettings<'l> {
        let intervals = if let PricingMode::Heuristic(_) = mode {
            tuning::HEURISTIC_INTERVALS
        } else {
            let labels_per_visit = self.exact_labels / self.network.instance.depot().max(1);
            (labels_per_visit / tuning::LABELS_PER_BUCKET)
                .clamp(tuning::MIN_EXACT_INTERVALS, tuning::MAX_EXACT_INTERVALS)
        };
        LabelingSettings { mode, intervals, max_labels: tuning::MAX_LABELS, limit }
    }

    /// One result for each of the `vehicle_types`, or `None` if a labeling is interrupted.
    fn label_all_types(&self, mode: PricingMode, limit: &Limit) -> Option<Vec<PricingResult>> {
        let settings = self.settings(mode, limit);
        let of_type = |of_type| {
            price(
                self.graph(of_type),
                settings,
                tuning::COLUMNS_FROM_LABELING
                    .max(self.network.instance.requests.len() / tuning::REQUESTS_PER_COLUMN),
            )
            .ok()
        };
        self.vehicle_types().map(of_type).collect()
    }

    /// Heuristic pricing: tries ever wider beams until they have found enough routes.
    pub fn price_by_beams(&mut self, limit: &Limit) -> Option<Vec<Route>> {
        let has_long_routes = self.has_routes_of(tuning::VERY_LONG_ROUTE);
        let tracks_shipments = !self.space.tracked_shipments.is_empty();
        let mut results = Vec::new();
        for beam in self.core.beams(self.exact_labels, has_long_routes, tracks_shipments) {
            results.extend(self.label_all_types(PricingMode::Heuristic(beam), limit)?);
            let found: usize = results.iter().map(|result| result.routes.len()).sum();
            if found >= tuning::ENOUGH_HEURISTIC_COLUMNS {
                break;
            }
        }
        let max_cost = -tuning::MIN_HEURISTIC_GAIN * self.network.instance.cost_unit;
        let routes = routes_below(results, max_cost);
        self.core.update(self.network, &routes);
        Some(routes)
    }

    /// Exact pricing, by inspection if the node's routes are enumerated, and else by labeling. It
    /// adds the columns' term to the Lagrangian `bound`.
    pub fn price_exactly(&mut self, bound: &mut Lagrangian, limit: &Limit) -> Option<Vec<Route>> {
        if let Some(pool) = &self.node.pool {
            let routes = pool.price(&self.costs, tuning::COLUMNS_FROM_POOL);
            let least_cost = routes.first().map_or(0.0, |(cost, _)| *cost);
            self.add_routes_to(bound, self.vehicle_types().map(|of_type| (of_type, least_cost)));
            return Some(routes.into_iter().map(|(_, route)| route).collect());
        }
        let results = self.label_all_types(self.exact_mode(), limit)?;
        self.add_routes_to(
            bound,
            self.vehicle_types().zip(results.iter().map(|result| result.least_cost)),
        );
        self.exact_labels = 1;
        for (vehicle_type, result) in self.vehicle_types().zip(&results) {
            self.exact_labels += result.forward_labels + result.backward_labels;
            self.balance_directions(vehicle_type, result);
        }
        self.search.count("labels", self.exact_labels as u64);
        self.search.count("pricings", 1);
        let routes = routes_below(results, 0.0);
        self.core.update(self.network, &routes);
        Some(routes)
    }

    /// Adds to a Lagrangian bound the least that the routes of a solution within the cutoff can
    /// add. `least_costs` has each type with the least reduced cost of its routes.
    fn add_routes_to(
        &self,
        bound: &mut Lagrangian,
        least_costs: impl Iterator<Item = (usize, f64)>,
    ) {
        let Network { instance, least_route_costs, .. } = self.network;
        let cutoff = self.cutoff;
        let of_any_type = self.vehicle_types().map(|of_type| least_route_costs[of_type]);
        let mut remaining =
            most_routes(instance, of_any_type.fold(f64::INFINITY, f64::min), cutoff);
        for (of_type, least_cost) in least_costs.ordered_by(|a, b| a.1.total_cmp(&b.1)) {
            let affordable = most_routes(instance, least_route_costs[of_type], cutoff);
            let routes = remaining.min(affordable).min(instance.fleets[of_type].count as f64);
            bound.add_columns(least_cost - self.costs.error, routes);
            remaining -= routes;
        }
    }

    /// Moves a type's midpoint so that the direction with more labels covers less.
    fn balance_directions(&mut self, vehicle_type: usize, result: &PricingResult) {
        let (forward, backward) = (result.forward_labels, result.backward_labels);
        if backward > 0 {
            let imbalance = (backward as f64 - forward as f64) / (forward + backward) as f64;
            let share = &mut self.forward_shares[vehicle_type];
            *share = (*share + tuning::FORWARD_SHARE_STEP * imbalance)
                .clamp(tuning::MIN_FORWARD_SHARE, tuning::MAX_FORWARD_SHARE);
        }
    }

    /// Fixes arcs by the last reduced costs, and enumerates the routes within the gap if it can.
    pub fn reduce_node(&mut self, gap: f64) {
        let max_labels =
            tuning::FIXING_LABEL_FACTOR * self.exact_labels + tuning::FIXING_BASE_LABELS;
        let settings = LabelingSettings {
            max_labels: max_labels.min(tuning::MAX_LABELS),
            ..self.settings(self.exact_mode(), &self.search.limit)
        };
        let graphs = self.vehicle_types().map(|of_type| self.graph(of_type)).collect_vec();
        let slowness = (self.exact_labels / tuning::LABELS_PER_ENUMERATION_BUDGET)
            .clamp(1, tuning::MAX_ENUMERATION_BUDGETS);
        let max_paths = self.parameters.enumeration.saturating_mul(slowness);
        if let Some(node) = reduction::reduce(&self.node, &graphs, gap, settings, max_paths) {
            self.is_tightened = node.pool.is_some();
            self.node = node;
        }
    }

    /// Lets the string-removal heuristic build a solution from the routes of the LP.
    pub fn repair(&mut self, support: &[Weighted<Route>]) {
        if self.parameters.repairs {
            self.repairs += 1;
            let routes = support.iter().ordered_by(|a, b| b.value.total_cmp(&a.value));
            let moves = tuning::REPAIR_MOVES_PER_VISIT * self.network.instance.visit_count();
            sisr::repair(self.search, routes.map(|route| &route.column), moves, self.repairs);
        }
    }

    pub fn separation(&self) -> Separation<'_> {
        Separation {
            search: self.search,
            network: self.network,
            relaxes_shipments: self.node.pool.is_none()
                && self.space.tracked_shipments.shipments().count()
                    < self.network.instance.data.shipments.len(),
            parameters: self.parameters,
            is_root: self.is_root,
            is_enumerated: self.node.pool.is_some(),
            exact_labels: self.exact_labels,
            max_active: if self.recorder.is_some() { MAX_CUTS } else { CutSet::CAPACITY },
            active: &self.costs.penalties,
        }
    }
}

/// The routes with a reduced cost below `max_cost`, the cheapest first.
fn routes_below(results: Vec<PricingResult>, max_cost: f64) -> Vec<Route> {
    let routes =
        results.into_iter().flat_map(|result| result.routes).filter(|(cost, _)| *cost < max_cost);
    routes.ordered_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, route)| route).collect()
}
