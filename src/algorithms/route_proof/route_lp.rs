//! The set partitioning LP over the routes of the checker's model. It is priced by the checker's
//! own labeling, and each exact pricing is recorded.

use std::ops::RangeInclusive;
use std::time::Instant;

use haulproof_checker::Checked;
use haulproof_checker::budget::Budget;
use haulproof_checker::int::Int;
use haulproof_checker::proofs::routes::labeling::{
    Graph, Label, Labeling, MAX_RESOURCES, StateSpace,
};
use haulproof_checker::proofs::routes::lagrangian::{self, Branch, Pattern};
use haulproof_checker::proofs::routes::model::{Model, STOPS, TIME};
use itertools::Itertools;

use super::leaf::Leaf;
use super::prover::{Prover, within};
use super::tree::ROOT;
use super::tuning;
use crate::algorithms::branch_and_price::{Decomposition, PricedRow, Relaxation, Stabilisation};
use crate::base::order::{Order, Ordered};
use crate::base::safe::{Lagrangian, solver_unit};
use crate::search::Limit;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Route {
    pub fleet: usize,
    /// The vertices, with the depot at both ends.
    pub vertices: Vec<usize>,
}

impl Route {
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.vertices.iter().copied().tuple_windows()
    }

    fn flow(&self, pattern: &Pattern) -> usize {
        let fits = |index: Option<usize>, own: usize| index.is_none_or(|index| index == own);
        if !fits(pattern.fleet, self.fleet) {
            return 0;
        }
        self.arcs()
            .filter(|&(tail, head)| fits(pattern.tail, tail) && fits(pattern.head, head))
            .count()
    }
}

#[derive(Clone, PartialEq)]
pub(super) enum Row {
    /// The request is served once, or omitted at its cost.
    Request(usize),
    /// The fleet has no more routes than vehicles.
    Fleet(usize),
    /// The flow that a branch limits.
    Flow(Pattern),
}

pub(super) struct RouteLp<'a> {
    prover: &'a Prover,
    /// The node that is being solved, and the branches that lead to it.
    pub node: usize,
    pub path: Vec<Branch>,
    /// Whether the root starts from dual values that a solution suggests.
    pub has_centre: bool,
    resources: Vec<usize>,
    /// For each visit, the other requests that a path does not forget there. They only grow.
    neighbours: Vec<Vec<usize>>,
    /// The heuristic pricings since the last exact one.
    heuristic_pricings: usize,
}

/// What labeling all fleets has shown.
struct Pricing {
    /// The routes of negative reduced cost, the best first.
    routes: Vec<Route>,
    /// The least reduced cost of each fleet's routes, without the dual value of its count.
    least_costs: Vec<Int>,
    /// The bound of the leaf, if the labeling was exact.
    bound: Int,
}

impl<'a> RouteLp<'a> {
    pub fn new(prover: &'a Prover) -> Self {
        let model = &prover.model;
        let neighbours = vec![Vec::new(); model.depot()];
        let resources = resources(model);
        Self {
            prover,
            node: ROOT,
            path: Vec::new(),
            has_centre: false,
            resources,
            neighbours,
            heuristic_pricings: 0,
        }
    }

    /// Each request that a route serves again, with the visits that it makes in between.
    fn cycles<'r>(
        &self,
        route: &'r Route,
    ) -> impl Iterator<Item = (usize, &'r [usize])> + use<'a, 'r> {
        let request_of = &self.prover.model.request_of;
        (1..route.vertices.len()).filter_map(move |first| {
            let (request, later) =
                (request_of[route.vertices[first]], &route.vertices[first + 1..]);
            let length = later.iter().position(|&vertex| request_of[vertex] == request)?;
            Some((request, &later[..length]))
        })
    }

    /// Those of the `visits` at which a path forgets a request.
    fn forgetting(&self, request: usize, visits: &[usize]) -> Vec<usize> {
        let forgets = |visit: &usize| !self.neighbours[*visit].contains(&request);
        visits.iter().copied().filter(forgets).unique().collect()
    }

    /// The leaf with these dual values, and the dual value of each fleet's count.
    fn leaf(&self, rows: &[PricedRow<Self>]) -> (Leaf, Vec<f64>) {
        let model = &self.prover.model;
        let mut leaf = Leaf {
            requests: vec![Int::ZERO; model.requests.len()],
            resources: self.resources.clone(),
            neighbours: self.neighbours.clone(),
            ..Leaf::default()
        };
        let mut fleet_duals = vec![0.0; model.fleets.len()];
        for &PricedRow { row, dual, .. } in rows {
            match *row {
                Row::Request(request) => leaf.requests[request] = self.prover.units(dual),
                Row::Fleet(fleet) => fleet_duals[fleet] = dual,
                Row::Flow(pattern) => {
                    leaf.flows.extend(self.prover.flow(&self.path, &[pattern], dual))
                }
            }
        }
        (leaf, fleet_duals)
    }

    /// Labels each fleet forwards, with at most `max_arcs` arcs from each visit to others.
    fn label(
        &self,
        leaf: &Leaf,
        fleet_duals: &[f64],
        max_arcs: usize,
        budget: &Budget,
    ) -> Checked<Pricing> {
        let model = &self.prover.model;
        let mut priced = lagrangian::Lagrangian::new(model, &self.path, &leaf.requests, budget)?;
        for &(depth, dual) in &leaf.flows {
            priced.price_branch(&self.path[depth], dual)?;
        }
        for &resource in &leaf.resources {
            priced.track(resource)?;
        }
        for (visit, requests) in leaf.neighbours.iter().enumerate() {
            for &request in requests {
                priced.space.add_neighbour(visit, request)?;
            }
        }
        let (mut routes, mut least_costs) = (Vec::new(), Vec::new());
        for (fleet, &fleet_dual) in fleet_duals.iter().enumerate() {
            let mut graph = priced.graph(fleet)?;
            keep_cheapest_arcs(&mut graph, max_arcs);
            let mut labeling = Labeling::new(&graph, &priced.space, budget)?;
            while labeling.next_amount().is_some() {
                labeling.advance()?;
            }
            least_costs.push(labeling.least_cost);
            for (cost, vertices) in cheapest_routes(&graph, &priced.space, &labeling.settled) {
                let reduced_cost = self.prover.cost(cost) - fleet_dual;
                if reduced_cost < 0.0 {
                    routes.push((reduced_cost, Route { fleet, vertices }));
                }
            }
        }
        let routes = routes.into_iter().ordered_by(|a, b| a.0.total_cmp(&b.0));
        let bound = priced.bound_from(&least_costs);
        Ok(Pricing { routes: routes.map(|(_, route)| route).collect(), least_costs, bound })
    }
}

impl Decomposition for RouteLp<'_> {
    type Column = Route;
    type Row = Row;
    type Index = ();

    fn ceiling(&self) -> f64 {
        self.prover.ceiling()
    }

    fn unit(&self) -> f64 {
        solver_unit(self.ceiling() / (4 * self.prover.model.depot() + 1) as f64)
    }

    fn cost(&self, route: &Route) -> f64 {
        let (model, fleet) = (&self.prover.model, &self.prover.model.fleets[route.fleet]);
        let costs = route.arcs().filter_map(|(tail, head)| model.cost(fleet, tail, head));
        costs.map(|cost| self.prover.cost(cost)).sum()
    }

    fn coefficient(&self, row: &Row, route: &Route) -> f64 {
        let request_of = &self.prover.model.request_of;
        let count = match row {
            Row::Request(request) => {
                route.vertices.iter().filter(|&&vertex| request_of[vertex] == *request).count()
            }
            Row::Fleet(fleet) => usize::from(route.fleet == *fleet),
            Row::Flow(pattern) => route.flow(pattern),
        };
        count as f64
    }

    fn range(&self, row: &Row) -> RangeInclusive<f64> {
        match *row {
            Row::Request(_) => 1.0..=1.0,
            Row::Fleet(fleet) => f64::NEG_INFINITY..=self.prover.model.fleets[fleet].count as f64,
            Row::Flow(_) => f64::NEG_INFINITY..=f64::INFINITY,
        }
    }

    fn omission_cost(&self, row: &Row) -> Option<f64> {
        let Row::Request(request) = *row else { return None };
        Some(self.prover.cost(self.prover.model.requests[request].omission_cost?))
    }

    fn index(&self, _row: &Row) {}

    fn allows(&self, route: &Route) -> bool {
        let forbidding = self.path.iter().filter(|own| !own.is_above && own.limit == Int::ZERO);
        forbidding.flat_map(|branch| &branch.patterns).all(|pattern| route.flow(pattern) == 0)
            && self
                .cycles(route)
                .all(|(request, between)| !self.forgetting(request, between).is_empty())
    }

    /// Forbids the cycles of the LP's routes, as far as their visits have room for neighbours.
    fn tighten(&mut self, relaxation: &Relaxation<Route>, history: &[f64]) -> bool {
        self.has_centre = false;
        if history.len() >= tuning::MAX_TIGHTENINGS {
            return false;
        }
        let mut has_changed = false;
        for route in &relaxation.support {
            for (request, between) in self.cycles(&route.column) {
                let visits = self.forgetting(request, between);
                if visits.iter().all(|&visit| self.neighbours[visit].len() < tuning::MAX_NEIGHBOURS)
                {
                    has_changed |= !visits.is_empty();
                    visits.into_iter().for_each(|visit| self.neighbours[visit].push(request));
                }
            }
        }
        has_changed
    }

    fn stabilisation(&self) -> Stabilisation {
        let vehicles = self.prover.model.fleets.iter().map(|fleet| fleet.count).sum::<usize>();
        let columns_in_solution = Some(vehicles.min(self.prover.model.requests.len()) as f64);
        let penalties =
            if self.has_centre && self.node == ROOT { &tuning::PENALTIES[..] } else { &[] };
        Stabilisation {
            columns_in_solution,
            keeps_centre: !penalties.is_empty(),
            penalties: penalties.to_vec(),
            prices_stages_exactly: true,
            ..Stabilisation::default()
        }
    }

    fn prefers_heuristic_pricing(&self) -> bool {
        self.prover.model.depot() > 2 * tuning::HEURISTIC_ARCS
            && self.heuristic_pricings + 1 < tuning::EXACT_PRICING_PERIOD
    }

    fn price_heuristically(
        &mut self,
        rows: &[PricedRow<Self>],
        limit: &Limit,
    ) -> Option<Vec<Route>> {
        self.heuristic_pricings += 1;
        let (leaf, fleet_duals) = self.leaf(rows);
        let pricing =
            within(limit, |budget| self.label(&leaf, &fleet_duals, tuning::HEURISTIC_ARCS, budget));
        Some(pricing.ok()?.routes)
    }

    fn price(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        limit: &Limit,
    ) -> Option<Vec<Route>> {
        self.heuristic_pricings = 0;
        let (prover, began) = (self.prover, Instant::now());
        let (leaf, fleet_duals) = self.leaf(rows);
        let pricing =
            within(limit, |budget| self.label(&leaf, &fleet_duals, usize::MAX, budget)).ok()?;
        for (number, fleet) in prover.model.fleets.iter().enumerate() {
            let least_cost = prover.cost(pricing.least_costs[number]) - fleet_duals[number];
            bound.add_columns(least_cost, fleet.count as f64);
        }
        let proven = prover.cost(prover.model.round_up(pricing.bound));
        prover.record(self.node, proven, began.elapsed(), || leaf);
        Some(pricing.routes)
    }
}

/// The resources that can forbid a route. The stops are counted unless the time ends every walk
/// soon, since a path may circle on arcs that take none.
fn resources(model: &Model) -> Vec<usize> {
    let depot = model.depot();
    let counts_stops = model.fleets.iter().any(|fleet| {
        let between_visits =
            fleet.arcs[..depot].iter().flat_map(|row| row[..depot].iter().flatten());
        let [opens, closes] = fleet.windows[depot];
        between_visits
            .into_iter()
            .any(|arc| arc.time.0 <= (closes.0 - opens.0) / (tuning::LONGEST_WALK * depot as i64))
    });
    let mut resources = vec![TIME];
    if counts_stops {
        resources.push(STOPS);
    }
    resources.extend(binding_loads(model).into_iter().map(|load| STOPS + load));
    resources
}

/// The loads beside the stops that some vehicle cannot take in full, the tightest first. There are
/// so few that labels can keep them with the time and the stops.
pub(crate) fn binding_loads(model: &Model) -> Vec<usize> {
    let fillings = |load: usize| {
        let total: f64 = model.demands[load].iter().map(|demand| demand.0 as f64).sum();
        let capacities = model.fleets.iter().map(|fleet| fleet.capacities[load].0.max(1) as f64);
        total / capacities.fold(f64::INFINITY, f64::min)
    };
    let loads = (1..model.demands.len()).filter(|&load| fillings(load) > 1.0);
    loads.ordered_by(|&a, &b| fillings(b).total_cmp(&fillings(a))).take(MAX_RESOURCES - 2).collect()
}

/// Leaves each visit its arc to the depot, and so many of the cheapest others.
fn keep_cheapest_arcs(graph: &mut Graph, count: usize) {
    let depot = graph.vertices.len() - 1;
    for vertex in graph.vertices[..depot].iter_mut().filter(|vertex| vertex.links.len() > count) {
        vertex.links.select_nth_unstable_by_key(count, |link| (link.head != depot, link.cost));
        vertex.links.truncate(count + 1);
    }
}

/// The cheapest routes with distinct last visits, each with its reduced cost.
fn cheapest_routes(
    graph: &Graph,
    space: &StateSpace,
    settled: &[Vec<Label>],
) -> Vec<(Int, Vec<usize>)> {
    let depot = graph.vertices.len() - 1;
    let mut ends = Vec::new();
    for (vertex, labels) in graph.vertices.iter().zip(settled) {
        if let Some(home) = vertex.links.iter().find(|link| link.head == depot) {
            ends.extend(
                labels.iter().find_map(|label| space.extend(graph, &space.serve(label), home)),
            );
        }
    }
    ends.order_by(|a, b| a.cost.cmp(&b.cost));
    let mut links_into = vec![Vec::new(); depot + 1];
    for (tail, vertex) in graph.vertices.iter().enumerate() {
        vertex.links.iter().for_each(|link| links_into[link.head].push((tail, link)));
    }
    // Labels have no pointer to their parents. Without cuts, a parent's cost is that of its child
    // less the arc's. Its path is shorter, so the way back ends.
    let parent = |child: &Label| {
        links_into[child.vertex].iter().find_map(|&(tail, link)| {
            let (labels, cost) = (&settled[tail], child.cost - link.cost);
            let from_cost = &labels[labels.partition_point(|label| label.cost < cost)..];
            let mut of_cost = from_cost.iter().take_while(|label| label.cost == cost);
            of_cost.find(|label| space.extend(graph, &space.serve(label), link) == Some(*child))
        })
    };
    let route = |end: &Label| {
        let mut vertices = vec![depot];
        let mut label = end;
        while vertices.len() == 1 || label.vertex != depot {
            label = parent(label)?;
            vertices.push(label.vertex);
        }
        vertices.reverse();
        Some((end.cost, vertices))
    };
    ends.iter().take(tuning::COLUMNS_PER_FLEET).filter_map(route).collect()
}
