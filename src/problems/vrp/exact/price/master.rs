//! The route LP: its pricing in steps of rising effort, its cuts, and the ruling out of arcs.

use crate::search::Stop;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use itertools::{Itertools, iproduct};

use super::label::Cuts;
use super::network::Network;
use super::node::{Feature, Node, Row};
use super::parameters::PriceParameters;
use super::side::{CutTable, Effort, Graph};
use super::{pricing, subset_cuts};
use crate::algorithms::branch_and_price::{
    Decomposition, Master, MasterSettings, PricedRow, PseudoCosts, Relaxation,
};
use crate::base::matrix::Matrix;
use crate::base::safe::{Lagrangian, rounding_error};
use crate::problems::vrp::bounds::capacity_cuts::{self, Flow};
use crate::problems::vrp::instance::{Fleet, Route, Vrp};
use crate::problems::vrp::window::Window;
use crate::search::{Limit, Search};

const ROUTES_PER_PRICING: usize = 60;
/// Arcs are tested again once the gap has shrunk to this share.
const FIXING_PROGRESS: f64 = 0.8;
/// A round of cuts that closes less of the gap than this is weak, and three in a row end the
/// cutting.
const WEAK_ROUND: f64 = 0.02;

#[derive(Clone)]
pub(super) struct RouteLp<'a> {
    pub search: &'a Search<'a, Vrp>,
    pub network: &'a Network<'a>,
    pub parameters: &'a PriceParameters,
    pub is_branching: &'a Stop,
    /// All threads learn from each other's branches.
    pub pseudo_costs: Arc<Mutex<PseudoCosts<Feature>>>,
    pub node: Node,
    pub is_root: bool,
    /// By type, the share of the clock that the forward labels cover.
    middles: Vec<f64>,
    /// The last pricing: each type's reduced costs, the cuts, the rounding error and the labels.
    costs: Vec<Matrix<f64>>,
    cuts: CutTable,
    error: f64,
    labels: usize,
}

impl<'a> RouteLp<'a> {
    /// The root's master, with the routes that make one visit.
    pub fn master(
        search: &'a Search<'a, Vrp>,
        network: &'a Network<'a>,
        parameters: &'a PriceParameters,
        is_branching: &'a Stop,
    ) -> Master<Self> {
        let instance = network.instance;
        let types = 0..instance.fleets.len();
        let routes = Self {
            search,
            network,
            parameters,
            is_branching,
            pseudo_costs: Arc::default(),
            node: Node::root(network),
            is_root: true,
            middles: vec![0.5; types.len()],
            costs: Vec::new(),
            cuts: CutTable::default(),
            error: 0.0,
            labels: 0,
        };
        let settings = MasterSettings {
            smoothing: parameters.smoothing,
            spare_columns: 900,
            kept_columns: 400,
            pool_size: 3_000,
            spare_rows: 15,
            keeps_tight_rows: false,
        };
        let fleets =
            types.clone().map(|vehicle_type| Row::Count(Feature::VehiclesOfType(vehicle_type)));
        let mut master =
            Master::new(routes, settings, (0..instance.depot()).map(Row::Serve).chain(fleets));
        master.add_columns(
            iproduct!(types, 0..instance.depot())
                .map(|(vehicle_type, visit)| Route { vehicle_type, visits: vec![visit] }),
        );
        master
    }

    /// Works out the reduced costs of the arcs, and the penalties of the subset-row cuts.
    fn take_multipliers(&mut self, rows: &[PricedRow<Self>]) {
        let Self { network, node, .. } = &*self;
        let instance = network.instance;
        let depot = instance.depot();
        let of_type = |(vehicle_type, fleet): (usize, &Fleet)| {
            let cost = |from, to| {
                if node.arcs[network.arc(vehicle_type, from, to)] {
                    instance.cost(fleet, from, to)
                } else {
                    f64::INFINITY
                }
            };
            let mut costs = Matrix::from_fn(depot + 1, cost);
            for &PricedRow { row, multiplier, .. } in rows {
                match row {
                    Row::Serve(visit) => {
                        (0..=depot).for_each(|from| costs[(from, *visit)] -= multiplier)
                    }
                    Row::Count(feature) => feature
                        .arcs(depot, vehicle_type)
                        .into_iter()
                        .for_each(|arc| costs[arc] -= multiplier),
                    Row::Capacity(cut) => {
                        let (inside, outside): (Vec<usize>, Vec<usize>) =
                            (0..=depot).partition(|&node| cut.members[node]);
                        iproduct!(&outside, &inside)
                            .for_each(|(&from, &to)| costs[(from, to)] -= multiplier);
                    }
                    Row::Subset(_) => {}
                }
            }
            costs
        };
        self.costs = instance.fleets.iter().enumerate().map(of_type).collect();
        self.cuts = CutTable {
            penalties: Vec::new(),
            members: vec![0; depot + 1],
            memories: vec![0; depot + 1],
        };
        let subset_cuts = rows.iter().filter_map(|priced| {
            if let Row::Subset(cut) = priced.row { Some((cut, -priced.multiplier)) } else { None }
        });
        // Leaving out a penalty only lowers reduced costs, so the bound still holds.
        for (bit, (cut, penalty)) in
            subset_cuts.sorted_by(|a, b| b.1.total_cmp(&a.1)).take(Cuts::BITS as usize).enumerate()
        {
            self.cuts.penalties.push(penalty);
            cut.members.iter().for_each(|&visit| self.cuts.members[visit] |= 1 << bit);
            (0..depot)
                .filter(|&visit| cut.memory.contains(visit))
                .for_each(|visit| self.cuts.memories[visit] |= 1 << bit);
        }
        // A route of a solution meets each row at most so often, and one that matters costs no more
        // than those multipliers together.
        let weight = |priced: &PricedRow<Self>| {
            priced.multiplier.abs()
                * if matches!(priced.row, Row::Capacity(_)) { depot as f64 } else { 2.0 }
        };
        self.error =
            rounding_error(rows.len() + 2 * depot, 2.0 * rows.iter().map(weight).sum::<f64>());
    }

    /// One type's pricing problem, and the middle of its clock.
    fn graph(&self, vehicle_type: usize) -> (Graph<'_>, f64) {
        let clock = &self.network.clocks[vehicle_type];
        let window = |&window: &Window| if self.network.is_timed { window } else { clock.span };
        let windows = self.node.windows.iter().map(window).chain([clock.span]).collect();
        let graph = Graph {
            network: self.network,
            vehicle_type,
            costs: self.costs[vehicle_type].clone(),
            windows,
            cuts: &self.cuts,
        };
        let middle =
            clock.span.opens + self.middles[vehicle_type] * (clock.span.closes - clock.span.opens);
        (
            graph,
            if self.parameters.bidirectional && clock.quickest.is_none() {
                middle
            } else {
                f64::INFINITY
            },
        )
    }

    fn has_stalled(&self, bound: f64, history: &[f64], rounds: usize) -> bool {
        let cutoff = self.search.cutoff().min(1.05 * bound);
        history
            .iter()
            .nth_back(rounds - 1)
            .is_some_and(|before| bound - before < rounds as f64 * WEAK_ROUND * (cutoff - before))
    }
}

impl Decomposition for RouteLp<'_> {
    type Column = Route;
    type Row = Row;
    type Index = ();

    fn ceiling(&self) -> f64 {
        self.network.instance.ceiling
    }

    fn unit(&self) -> f64 {
        self.network.instance.cost_unit
    }

    fn cost(&self, route: &Route) -> f64 {
        self.network.instance.route_cost(route)
    }

    fn coefficient(&self, row: &Row, route: &Route) -> f64 {
        let instance = self.network.instance;
        match row {
            Row::Serve(visit) => route.visits.iter().filter(|&made| made == visit).count() as f64,
            Row::Count(feature) => feature.count(instance, route) as f64,
            Row::Capacity(cut) => {
                instance.arcs(&route.visits).filter(|&(from, to)| cut.is_entered(from, to)).count()
                    as f64
            }
            Row::Subset(cut) => cut.coefficient(&route.visits),
        }
    }

    fn range(&self, row: &Row) -> RangeInclusive<f64> {
        match *row {
            Row::Serve(_) => 1.0..=1.0,
            Row::Count(Feature::VehiclesOfType(vehicle_type)) => {
                0.0..=self.network.instance.fleets[vehicle_type].count as f64
            }
            Row::Count(_) => f64::NEG_INFINITY..=f64::INFINITY,
            Row::Capacity(ref cut) => cut.vehicles..=f64::INFINITY,
            Row::Subset(_) => f64::NEG_INFINITY..=1.0,
        }
    }

    fn index(&self, _row: &Row) {}

    fn allows(&self, route: &Route) -> bool {
        self.node.allows(self.network, route)
    }

    fn price(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        limit: &Limit,
    ) -> Option<Vec<Route>> {
        self.take_multipliers(rows);
        let fleets = &self.network.instance.fleets;
        let exact = if self.parameters.dominance { Effort::Exact } else { Effort::Exhaustive };
        let has_rides = self.network.clocks.iter().any(|clock| clock.quickest.is_some());
        let cheap = [if has_rides { 4 } else { 1 }, 16].map(Effort::Heuristic);
        // Where an exact pricing is quick, the heuristic ones would only delay its bound.
        let skipped = if (1..2_000).contains(&self.labels) { cheap.len() } else { 0 };
        for effort in cheap.into_iter().chain([exact]).skip(skipped) {
            let mut routes = Vec::new();
            let mut labels = 0;
            for (vehicle_type, fleet) in
                fleets.iter().enumerate().filter(|(_, fleet)| fleet.count > 0)
            {
                let (graph, middle) = self.graph(vehicle_type);
                let priced = pricing::price(&graph, middle, effort, ROUTES_PER_PRICING, limit)?;
                let worthwhile = if effort == exact { 0.0 } else { -1e-4 * self.unit() };
                routes.extend(
                    priced
                        .routes
                        .into_iter()
                        .filter(|(cost, _)| *cost < worthwhile)
                        .map(|(_, route)| route),
                );
                if effort == exact {
                    bound.add_columns(priced.least_cost - self.error, fleet.count as f64);
                    let [forward, backward] = priced.labels.map(|count| count as f64);
                    let middle = &mut self.middles[vehicle_type];
                    *middle = (*middle + 0.05 * (backward - forward) / (forward + backward + 1.0))
                        .clamp(0.05, 0.95);
                    labels += priced.labels.iter().sum::<usize>();
                }
            }
            if effort == exact {
                self.labels = labels;
                self.search.count("labels", labels as u64);
                return Some(routes);
            } else if routes.len() >= 5 {
                // A heuristic pricing says nothing of the routes that it has not found.
                bound.add_columns(f64::NEG_INFINITY, 1.0);
                return Some(routes);
            }
        }
        None
    }

    /// A solution with a route is worth at least the bound plus that route's reduced cost.
    fn fix<'i>(&mut self, bound: f64, cutoff: f64, _indexes: impl Iterator<Item = &'i mut ()>) {
        let gap = cutoff - bound + self.error;
        if !self.parameters.fixing
            || gap > FIXING_PROGRESS * self.node.fixed_at
            || gap > 0.1 * bound.abs() + self.unit()
        {
            return;
        }
        self.node.fixed_at = gap;
        for vehicle_type in 0..self.costs.len() {
            let (graph, middle) = self.graph(vehicle_type);
            let most = 20 * self.labels + 100_000;
            let hopeless = middle
                .is_finite()
                .then(|| pricing::hopeless_arcs(&graph, middle, gap, most, &self.search.limit));
            for (from, to) in hopeless.flatten().unwrap_or_default() {
                Arc::make_mut(&mut self.node.arcs)
                    .set(self.network.arc(vehicle_type, from, to), false);
            }
        }
    }

    fn separate(
        &mut self,
        relaxation: &Relaxation<Route>,
        history: &[f64],
        limit: &Limit,
    ) -> Vec<Row> {
        let instance = self.network.instance;
        let Relaxation { bound, ref support, .. } = *relaxation;
        let rounds = if self.is_root { 4 } else { 1 };
        if self.has_stalled(bound, history, 2 * rounds) {
            return Vec::new();
        }
        let mut flows = BTreeMap::<(usize, usize), f64>::new();
        for route in support {
            instance
                .arcs(&route.column.visits)
                .for_each(|arc| *flows.entry(arc).or_default() += route.value);
        }
        let flows =
            flows.into_iter().map(|((from, to), value)| Flow { from, to, value }).collect_vec();
        let capacity_cuts =
            capacity_cuts::separate(instance, &flows, self.parameters.capacity_cuts, limit);
        // Subset-row cuts slow the pricing, so they wait until the capacity cuts have done their
        // part.
        let is_turn = capacity_cuts.len() < 3 || self.has_stalled(bound, history, 1);
        let room = (Cuts::BITS as usize)
            .saturating_sub(self.cuts.penalties.len() + 8)
            .min(self.parameters.subset_cuts);
        let may_cut = is_turn && room > 0 && self.labels < self.parameters.label_budget;
        let subset_cuts = if may_cut {
            subset_cuts::separate(instance.depot(), support, room)
        } else {
            Vec::new()
        };
        capacity_cuts
            .into_iter()
            .map(Row::Capacity)
            .chain(subset_cuts.into_iter().map(Row::Subset))
            .collect()
    }
}
