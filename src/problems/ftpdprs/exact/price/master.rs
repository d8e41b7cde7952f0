//! The master problem: the prices that its dual values give, and the choice of cuts.
//!
//! Its columns are timed routes that keep their own windows. It shares the loaders only
//! fractionally, so it is a relaxation. See "The master problem" in `models/ftpdprs.md`.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use itertools::Itertools;

use super::arc_set::{ArcSet, is_fractional};
use super::conflict::Conflicts;
use super::leaf_model::LeafRules;
use super::network::Network;
use super::parameters::PriceParameters;
use super::path::{self, Path};
use super::penalties::StartPenalty;
use super::pricing::Pricing;
use super::row::{Row, Term};
use super::sequencing::Sequencer;
use super::{connectivity, loader_cuts};
use crate::algorithms::branch_and_price::{
    Decomposition, Master, MasterSettings, PricedRow, PseudoCosts, Relaxation, Restriction,
    Stabilisation,
};
use crate::base::order::{Order, Ordered};
use crate::base::safe::{Lagrangian, SafeSum, rounding_error};
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::tuning::column_generation::{
    COLUMNS_PER_GROUP, MAX_COUNTED_GAP, MAX_DENSE_CEILING, MIN_COLUMN_LIMIT, RETIMED_ROUTES,
    ROUTES_PER_PRICING, SPARE_ROWS,
};
use crate::problems::ftpdprs::tuning::cuts::{
    CONFLICT_ROUNDS, EXTENDED_LOADER_ROUNDS, MIN_ROUND_GAIN,
};
use crate::problems::ftpdprs::tuning::tree::FIRST_DIVE_NODE;
use crate::search::{Limit, Search};

/// A column is added only if its reduced cost is below this, in the LP's unit of cost. The bound
/// counts the others too.
const IMPROVING_REDUCED_COST: f64 = -1e-6;

/// One thread's view of the master problem, in the node that it is solving.
#[derive(Clone)]
pub(super) struct RouteLp<'a> {
    pub search: &'a Search<'a, Ftpdprs>,
    pub network: &'a Network<'a>,
    pub parameters: &'a PriceParameters,
    /// The pseudo-costs are shared, so that all threads learn from each other's branches.
    pseudo_costs: Arc<Mutex<PseudoCosts<ArcSet>>>,
    pub conflicts: Arc<Conflicts>,
    /// The leaves and conflicts of all threads that have failed at the loaders.
    pub loader_failures: Arc<AtomicU64>,
    /// The rounds of connectivity cuts that the current node may have.
    pub connectivity_rounds: usize,
    /// The rounds of loader cuts that the current node may have.
    pub loader_rounds: usize,
    /// The share of the gap by which column generation may stop short.
    pub gap_tolerance: f64,
    /// The number of the current node, from which its random choices derive.
    pub node_number: u64,
    /// The number of the first node that may start another dive.
    pub next_dive: u64,
    /// This thread's searches among the drives of LP solutions, and its pricings since the last.
    pub support_searches: u64,
    pub pricings_since_support_search: u64,
    /// The cost of each arc, or infinity if the current node forbids it.
    arc_costs: Vec<f64>,
    /// The routes of the last LP solution that was separated. The pricing times them anew.
    recent_routes: Vec<Route>,
    /// The cuts that had a dual value in the last pricing.
    pub binding_cuts: Vec<Row>,
    /// Each warm start holds a clone of this, so that its count is that of those in memory.
    pub warm_start_counter: Arc<()>,
}

impl<'a> RouteLp<'a> {
    /// The restricted master of the root, with no columns yet.
    pub fn master(
        search: &'a Search<'a, Ftpdprs>,
        network: &'a Network<'a>,
        parameters: &'a PriceParameters,
    ) -> Master<Self> {
        let instance = network.instance;
        let groups = instance.groups.len();
        let max_columns = (COLUMNS_PER_GROUP * groups).max(MIN_COLUMN_LIMIT);
        let settings = MasterSettings {
            smoothing: parameters.smoothing,
            spare_columns: max_columns - groups,
            kept_columns: max_columns / 2 - groups,
            // Pricing a column anew is cheaper than testing it against all rows.
            pool_size: 0,
            spare_rows: SPARE_ROWS,
            keeps_tight_rows: false,
        };
        let mut lp = Self {
            search,
            network,
            parameters,
            pseudo_costs: Arc::default(),
            conflicts: Arc::default(),
            loader_failures: Arc::default(),
            connectivity_rounds: parameters.root_rounds,
            loader_rounds: parameters.loader_rounds,
            gap_tolerance: 0.0,
            node_number: 0,
            next_dive: FIRST_DIVE_NODE,
            arc_costs: Vec::new(),
            recent_routes: Vec::new(),
            support_searches: 0,
            pricings_since_support_search: 0,
            binding_cuts: Vec::new(),
            warm_start_counter: Arc::default(),
        };
        lp.forbid_arcs(&[]);
        let fleet_rows = (0..instance.trucks.len()).map(ArcSet::TrucksOfType).map(Row::Flow);
        Master::new(lp, settings, instance.group_numbers().map(Row::Demand).chain(fleet_rows))
    }

    /// Locks the shared pseudo-costs.
    pub fn pseudo_costs(&self) -> MutexGuard<'_, PseudoCosts<ArcSet>> {
        self.pseudo_costs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One request's share of a cost.
    pub fn per_request(&self, cost: f64) -> f64 {
        cost.max(0.0) / self.network.instance.group_of.len() as f64
    }

    pub fn sequencer(&self) -> Sequencer<'a> {
        let parameters = self.parameters;
        let rules = LeafRules {
            symmetry: parameters.leaf_rules && parameters.leaf_symmetry,
            idle_time: parameters.leaf_rules && parameters.leaf_idle_time,
            trucks: parameters.leaf_rules && parameters.leaf_trucks,
        };
        Sequencer { network: self.network, rules, limit: &self.search.limit }
    }

    /// Forbids the arcs of each set whose flow is restricted to zero, and allows all others.
    pub fn forbid_arcs(&mut self, restrictions: &[Restriction<Row>]) {
        self.arc_costs = self.network.arcs.iter().map(|arc| arc.cost).collect();
        for Restriction { row, range } in restrictions {
            if matches!(row, Row::Flow(_)) && *range.end() <= 0.0 {
                for term in row.terms(self.network) {
                    self.arc_costs[term.arc] = f64::INFINITY;
                }
            }
        }
    }

    /// The rounds of loader cuts that the node may have, given its flows, its bound and the bounds
    /// of its earlier rounds. It gets more while they pay, and while its flows are integral, since
    /// only the loaders can refute those.
    fn max_loader_rounds(&self, flows: &[f64], bound: f64, history: &[f64]) -> usize {
        let gain = history.last().map_or(0.0, |last| bound - last);
        let is_extended = gain > MIN_ROUND_GAIN * self.per_request(bound)
            || !flows.iter().any(|&flow| is_fractional(flow));
        if is_extended && self.loader_rounds > 0 {
            self.loader_rounds.max(EXTENDED_LOADER_ROUNDS)
        } else {
            self.loader_rounds
        }
    }

    /// The reduced cost of each arc, or infinity if it is forbidden. Each is rounded down so far
    /// that the floating-point sum along a solution's route is no higher than the true one.
    fn reduced_costs(&self, rows: &[PricedRow<Self>]) -> Vec<f64> {
        let mut sums = self.arc_costs.iter().map(|&cost| SafeSum::of(cost)).collect_vec();
        for priced in rows {
            // A penalty alone accounts for a negative dual value of early starts.
            if matches!(priced.row, Row::EarlyStarts(_)) && priced.dual < 0.0 {
                continue;
            }
            for term in priced.index {
                sums[term.arc].add(-priced.dual * term.coefficient);
            }
        }
        // Each request of a route adds two arcs and a penalty to its sum.
        let other_terms = 3 * self.network.instance.group_of.len();
        let rounded_down = |(sum, &cost): (&SafeSum, &f64)| {
            if cost.is_finite() { sum.least_among(other_terms) } else { cost }
        };
        sums.iter().zip(&self.arc_costs).map(rounded_down).collect()
    }

    /// The penalties of each group's two stops, and a bound on their sum along a solution's route.
    fn penalties(&self, rows: &[PricedRow<Self>]) -> (Vec<[StartPenalty; 2]>, f64) {
        let instance = self.network.instance;
        let mut by_stop = vec![[Vec::new(), Vec::new()]; instance.groups.len()];
        let mut total = 0.0;
        for priced in rows {
            match priced.row {
                Row::Loader(cut) => {
                    for (group, penalties) in instance.groups.iter().zip(&mut by_stop) {
                        for (stop, penalties) in group.stops.iter().zip(penalties) {
                            if stop.loader == Some(cut.loader) {
                                penalties.push(cut.penalty(stop.service, priced.dual));
                            }
                        }
                    }
                    total -= priced.dual * cut.capacity;
                }
                Row::EarlyStarts(row) => {
                    by_stop[row.group][row.stop].push(row.penalty(priced.dual));
                    total += priced.dual.abs() * instance.groups[row.group].requests.len() as f64;
                }
                _ => {}
            }
        }
        let sums =
            by_stop.iter().map(|stops| stops.each_ref().map(|own| StartPenalty::sum_of(own)));
        (sums.collect(), total)
    }

    /// Returns the improving columns, the best first, and for each truck type a lower bound on its
    /// routes' reduced costs, wherever those are negative. Returns `None` at the limit.
    pub fn find_routes(
        &self,
        rows: &[PricedRow<Self>],
        limit: &Limit,
    ) -> Option<(Vec<Path>, Vec<f64>)> {
        let instance = self.network.instance;
        let reduced_costs = self.reduced_costs(rows);
        let (penalties, total_penalty) = self.penalties(rows);
        // The arcs' reduced costs are already rounded down, but the penalties are not.
        let error = rounding_error(rows.len() + 4 * instance.group_of.len(), total_penalty);
        let pricing = Pricing {
            network: self.network,
            reduced_costs: &reduced_costs,
            penalties: &penalties,
            uses_completion_bounds: self.parameters.completions,
            limit,
        };
        let improving = IMPROVING_REDUCED_COST * instance.cost_unit;
        let mut routes = Vec::new();
        let mut least_costs = vec![0.0; instance.trucks.len()];
        for truck_type in instance.trucks.iter().positions(|truck| truck.count > 0) {
            let priced = pricing.routes_of(truck_type)?;
            least_costs[truck_type] = priced.least_cost - error;
            routes.extend(priced.routes.into_iter().filter(|(cost, _)| *cost < improving));
        }
        routes.order_by(|a, b| a.0.total_cmp(&b.0));
        routes.truncate(ROUTES_PER_PRICING);
        // After a new cut, the LP mostly needs the routes that it had, at other times.
        if total_penalty > 0.0 {
            let retimed = self.recent_routes.iter().filter_map(|route| pricing.best_timing(route));
            let retimed = retimed.filter(|(cost, _)| *cost < improving);
            routes.extend(retimed.ordered_by(|a, b| a.0.total_cmp(&b.0)).take(RETIMED_ROUTES));
        }
        Some((routes.into_iter().map(|(_, path)| path).collect(), least_costs))
    }
}

/// Solves the LP under some restrictions, with the rounds of cuts of the current node.
pub(super) fn relax(
    master: &mut Master<RouteLp>,
    restrictions: &[Restriction<Row>],
    cutoff: f64,
) -> Relaxation<Path> {
    master.decomposition.forbid_arcs(restrictions);
    master.solve_with_cuts(restrictions, || cutoff, &master.decomposition.search.limit, |_| {}).0
}

impl Decomposition for RouteLp<'_> {
    type Column = Path;
    type Row = Row;
    type Index = Vec<Term>;

    fn ceiling(&self) -> f64 {
        self.network.instance.ceiling
    }

    fn unit(&self) -> f64 {
        self.network.instance.cost_unit
    }

    fn suits_dense_solver(&self) -> bool {
        self.parameters.dense_simplex && self.ceiling() <= MAX_DENSE_CEILING * self.unit()
    }

    fn allows(&self, path: &Path) -> bool {
        path.arcs.iter().all(|&arc| self.arc_costs[arc] < f64::INFINITY)
    }

    fn stabilisation(&self) -> Stabilisation {
        Stabilisation {
            tolerance: self.gap_tolerance,
            max_gap: MAX_COUNTED_GAP,
            ..Stabilisation::default()
        }
    }

    fn cost(&self, path: &Path) -> f64 {
        path.arcs.iter().map(|&arc| self.network.arcs[arc].cost).sum()
    }

    fn coefficient(&self, row: &Row, path: &Path) -> f64 {
        row.coefficient(self.network, path)
    }

    fn range(&self, row: &Row) -> RangeInclusive<f64> {
        row.range(self.network)
    }

    fn index(&self, row: &Row) -> Vec<Term> {
        // No LP is solved, and so nothing priced, once the limit is cut short.
        if self.search.limit.is_cut_short() { Vec::new() } else { row.terms(self.network) }
    }

    fn price(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        limit: &Limit,
    ) -> Option<Vec<Path>> {
        let (routes, least_costs) = self.find_routes(rows, limit)?;
        self.pricings_since_support_search += 1;
        let binding = rows.iter().filter(|priced| priced.row.is_cut(self.network));
        self.binding_cuts = binding.map(|priced| priced.row.clone()).collect();
        for (truck, least) in self.network.instance.trucks.iter().zip(least_costs) {
            bound.add_columns(least, truck.count as f64);
        }
        Some(routes)
    }

    fn separate(
        &mut self,
        relaxation: &Relaxation<Path>,
        history: &[f64],
        _limit: &Limit,
    ) -> Vec<Row> {
        let mut rows = Vec::new();
        let flows = path::flows(self.network, &relaxation.support);
        let round = history.len();
        if round < self.connectivity_rounds {
            let cuts = connectivity::separate(self.network, &flows);
            rows.extend(cuts.into_iter().map(Row::Connectivity));
        }
        if self.parameters.conflicts
            && round < CONFLICT_ROUNDS
            && let Some(conflict) = self.conflicts.separate(&self.sequencer(), &flows)
        {
            self.search.count("conflicts", 1);
            self.loader_failures.fetch_add(1, Relaxed);
            rows.push(Row::Distance(conflict));
        }
        let is_congested = self.loader_failures.load(Relaxed) >= self.parameters.loader_patience;
        if is_congested && round < self.max_loader_rounds(&flows, relaxation.bound, history) {
            let max_capacity = if self.parameters.loader_intervals { u32::MAX } else { 1 };
            let cuts =
                loader_cuts::separate(self.network.instance, &relaxation.support, max_capacity);
            rows.extend(cuts.into_iter().map(Row::Loader));
        }
        let routes = relaxation.support.iter().map(|path| path.column.route());
        self.recent_routes = routes.unique().collect();
        rows
    }
}
