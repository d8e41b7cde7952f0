//! The LP of `partition` by column generation, for instances whose trips are too many to list.
//!
//! Once it is solved, only the trips whose reduced cost is within the gap can be in a better
//! solution, and those may be few enough to enumerate. The section "Pricing" of `models/ptspm.md`
//! has the proofs.

use std::ops::RangeInclusive;
use std::sync::Arc;

use itertools::Itertools;

use super::completion_bounds::{LabelingSettings, Network};
use super::cuts::{Cut, Row};
use super::pricing;
use super::quick::round_trip;
use super::reduced_costs::{PricingMode, ReducedCosts, WithinGap};
use super::separation;
use crate::algorithms::branch_and_price::{
    Decomposition, Master, MasterSettings, PricedRow, Relaxation, Stabilisation,
};
use crate::base::order::Ordered;
use crate::base::safe::Lagrangian;
use crate::problems::ptspm::exact::trips::{self, Route, Trip};
use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::problems::ptspm::timing::JobTimes;
use crate::problems::ptspm::tuning::pricing as tuning;
use crate::search::{Limit, Search};

/// The cuts that the LP may add.
#[derive(Clone, Copy, Default)]
pub(crate) struct CutSettings {
    /// The most rounds of separation at the root.
    pub root_rounds: usize,
    /// The same in every other node.
    pub node_rounds: usize,
    /// Whether lead cuts are among them.
    pub leads: bool,
}

/// The master problem over ng-routes. A column lists a route's customers in the order of their
/// visits.
#[derive(Clone)]
pub(crate) struct PricedLp<'a> {
    pub search: &'a Search<'a, Ptspm>,
    network: &'a Network<'a>,
    cut_settings: CutSettings,
    /// The fewest jobs of any solution, which estimates the number of its columns.
    jobs: f64,
    is_root: bool,
    /// Whether column generation has converged once. After that it needs no penalties.
    has_converged: bool,
    /// The number of subset-row cuts that had a dual value in the last pricing.
    active_subset_rows: usize,
    /// Whether the last exact pricing had ramp or lead cuts, and took many labels.
    is_pricing_slow: bool,
    /// The best Lagrangian bound of the current node, with the reduced costs that gave it.
    best: Option<(f64, Arc<ReducedCosts<'a>>)>,
}

impl<'a> PricedLp<'a> {
    /// The root's master, with the incumbent's routes and those that serve one customer.
    pub fn master(
        search: &'a Search<'a, Ptspm>,
        network: &'a Network<'a>,
        cut_settings: CutSettings,
        smoothing: f64,
    ) -> Master<Self> {
        let instance = search.instance;
        let settings = MasterSettings {
            smoothing,
            spare_columns: tuning::SPARE_COLUMNS,
            kept_columns: tuning::KEPT_COLUMNS,
            pool_size: tuning::POOL_SIZE,
            spare_rows: tuning::SPARE_ROWS,
            keeps_tight_rows: false,
        };
        let total = instance.demand.iter().sum();
        let lp = Self {
            search,
            network,
            cut_settings,
            jobs: instance.fewest_jobs(total) as f64,
            is_root: true,
            has_converged: false,
            active_subset_rows: 0,
            is_pricing_slow: false,
            best: None,
        };
        // The dual values that prove the bound `radial` are the first stability centre.
        let weight = 1.0 / instance.fleet() as f64;
        let radial =
            |c: usize| weight * round_trip(instance, c) * instance.demand[c] / instance.max_load();
        let customers = instance.customers().map(|c| (Row::Customer(c), radial(c)));
        let workload = Row::Cut(Cut::Workload { levels: Vec::new() });
        let centre = customers.chain([(workload, weight)]).collect_vec();
        let mut master = Master::new(lp, settings, centre.iter().map(|(row, _)| row.clone()));
        master.start_from(&centre);
        let known =
            search.incumbent().into_iter().flat_map(|best| best.jobs).map(|job| job.customers);
        let routes = instance.customers().map(|customer| vec![customer]).chain(known);
        let routes = routes.filter(|route| JobTimes::of(instance, route).is_some());
        master.add_columns(routes.take_while(|_| !search.limit.is_cut_short()));
        master
    }

    /// Solves the root, and tells `report` each bound on the makespan. Without rounds of cuts, the
    /// makespan is only the mean driving of a vehicle.
    pub fn solve_root(
        search: &Search<Ptspm>,
        cut_settings: CutSettings,
        labeling: LabelingSettings,
        smoothing: f64,
        report: impl Fn(f64),
    ) {
        let network = Network::new(search.instance, labeling);
        let mut master = PricedLp::master(search, &network, cut_settings, smoothing);
        let ceiling = master.decomposition.ceiling();
        let cutoff = || search.cutoff().min(ceiling);
        let report = |bound| report(if bound > ceiling { f64::INFINITY } else { bound });
        master.solve_with_cuts(&[], cutoff, &search.limit, report);
    }

    /// Forgets the last node, whose bound does not hold for the next.
    pub fn begin_node(&mut self, is_root: bool) {
        self.is_root = is_root;
        self.best = None;
    }

    /// The cutoff less the current node's best Lagrangian bound, which is infinite without one.
    pub fn gap(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(bound, _)| self.search.cutoff() - bound)
    }

    /// Enumerates the trips that the current node's gap and `decisions` leave. Returns `None` if
    /// that takes more than `max_sets` sets of customers, or if no pricing has finished.
    pub fn list(&self, decisions: &[Cut], max_sets: usize) -> Option<Vec<Trip>> {
        let (_, costs) = self.best.as_ref()?;
        let filter = WithinGap { costs, gap: self.gap(), decisions };
        trips::enumerate_filtered(self.search.instance, &filter, max_sets, &self.search.limit)
    }

    /// The routes of an LP solution as trips, with their values.
    pub fn trips(&self, relaxation: &Relaxation<Vec<usize>>) -> Vec<(Trip, f64)> {
        let trip = |stops: &Vec<usize>| Trip {
            customers: stops.iter().copied().ordered().dedup().collect(),
            routes: vec![Route { stops: stops.clone(), times: self.times(stops) }],
        };
        relaxation.support.iter().map(|used| (trip(&used.column), used.value)).collect()
    }

    /// The reduced costs of routes under the dual values of `rows`.
    fn reduced_costs(
        &mut self,
        rows: &[PricedRow<Self>],
        mode: PricingMode,
        limit: &Limit,
    ) -> Option<ReducedCosts<'a>> {
        let instance = self.search.instance;
        let mut customer_duals = vec![0.0; instance.demand.len()];
        let mut cuts = Vec::new();
        for priced in rows {
            match priced.row {
                Row::Customer(customer) => customer_duals[*customer] = priced.dual,
                Row::Cut(cut) | Row::Decision(cut) => cuts.push((cut, priced.dual)),
                Row::Opening => {}
            }
        }
        self.active_subset_rows =
            cuts.iter().filter(|(cut, _)| matches!(cut, Cut::SubsetRow(_))).count();
        ReducedCosts::new(self.network, customer_duals, &cuts, mode, limit)
    }

    fn times(&self, route: &[usize]) -> JobTimes {
        JobTimes::of(self.search.instance, route).expect("a column is a feasible trip")
    }
}

impl Decomposition for PricedLp<'_> {
    type Column = Vec<usize>;
    type Row = Row;
    type Index = ();

    fn ceiling(&self) -> f64 {
        self.search.instance.ceiling()
    }

    fn unit(&self) -> f64 {
        self.network.time_unit
    }

    fn suits_dense_solver(&self) -> bool {
        true
    }

    fn cost(&self, _route: &Vec<usize>) -> f64 {
        0.0
    }

    fn coefficient(&self, row: &Row, route: &Vec<usize>) -> f64 {
        let cut = match row {
            Row::Customer(customer) => {
                return route.iter().filter(|&c| c == customer).count() as f64;
            }
            Row::Opening => return 0.0,
            Row::Cut(cut) | Row::Decision(cut) => cut,
        };
        match cut {
            Cut::Capacity { members, .. } => {
                // Counting each entry into the set makes the coefficient a sum over arcs.
                let arcs = [PLANT].iter().chain(route).tuple_windows();
                arcs.filter(|&(&from, &to)| !members[from] && members[to]).count() as f64
            }
            Cut::AtMost { members, .. } => -f64::from(route.iter().any(|&c| members[c])),
            Cut::SubsetRow(_) | Cut::Apart(_) => -cut.pairs_in(route),
            _ => -cut.makespan_term(self.search.instance, &self.times(route)),
        }
    }

    fn makespan_factor(&self, row: &Row) -> f64 {
        row.makespan_factor(self.search.instance)
    }

    fn range(&self, row: &Row) -> RangeInclusive<f64> {
        row.range(self.search.instance)
    }

    fn index(&self, _row: &Row) {}

    fn stabilisation(&self) -> Stabilisation {
        let penalties = if self.has_converged { Vec::new() } else { tuning::PENALTIES.to_vec() };
        let has_cuts = self.cut_settings.root_rounds > 0;
        Stabilisation {
            keeps_centre: self.is_root,
            penalties,
            prices_stages_exactly: false,
            mispricing_columns: tuning::MISPRICING_COLUMNS,
            max_gap: tuning::MAX_CONVERGENCE_GAP,
            tolerance: if has_cuts { tuning::CONVERGENCE_TOLERANCE } else { 0.0 },
            columns_in_solution: Some(self.jobs),
        }
    }

    fn prefers_heuristic_pricing(&self) -> bool {
        self.is_pricing_slow
    }

    fn price_heuristically(
        &mut self,
        rows: &[PricedRow<Self>],
        limit: &Limit,
    ) -> Option<Vec<Vec<usize>>> {
        let costs = self.reduced_costs(rows, PricingMode::Heuristic, limit)?;
        Some(pricing::price(&costs, limit)?.routes)
    }

    fn price(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        limit: &Limit,
    ) -> Option<Vec<Vec<usize>>> {
        let instance = self.search.instance;
        let costs = self.reduced_costs(rows, PricingMode::Exact, limit)?;
        let priced = pricing::price(&costs, limit)?;
        self.is_pricing_slow = costs.has_ramps()
            && priced.labels > tuning::SLOW_LABELS_PER_CUSTOMER * instance.customers().len();
        // A solution has at most one trip for each customer.
        let customers = instance.customers().len() as f64;
        bound.add_columns(priced.least_reduced_cost - costs.error, customers);
        if self.best.as_ref().is_none_or(|(best, _)| bound.bound() > *best) {
            self.best = Some((bound.bound(), Arc::new(costs)));
        }
        Some(priced.routes)
    }

    fn separate(
        &mut self,
        relaxation: &Relaxation<Vec<usize>>,
        history: &[f64],
        limit: &Limit,
    ) -> Vec<Row> {
        let instance = self.search.instance;
        self.has_converged = true;
        let CutSettings { root_rounds, node_rounds, leads } = self.cut_settings;
        let gap = (self.search.cutoff() - relaxation.bound)
            .min(tuning::MAX_CONVERGENCE_GAP * relaxation.bound);
        let before = history.iter().nth_back(tuning::STALL_ROUNDS - 1);
        let is_stalled =
            before.is_some_and(|before| relaxation.bound - before < tuning::MIN_GAIN * gap);
        let rounds = if self.is_root { root_rounds } else { node_rounds };
        if history.len() >= rounds || is_stalled {
            return Vec::new();
        }
        let trips = self.trips(relaxation);
        let support = trips.iter().map(|(trip, value)| (trip, *value)).collect_vec();
        // Every trip of a customer reaches this level, so ramp and tail cuts up to it are valid.
        let reach = |c: usize| round_trip(instance, c).max(instance.demand[c] / instance.rate);
        let max_level = instance.customers().map(reach).fold(0.0, f64::max);
        let mut cuts =
            separation::makespan_cuts(instance, &support, relaxation.makespan, max_level, leads);
        cuts.extend(separation::capacity_cuts_on_arcs(instance, &support, limit));
        // Subset-row cuts slow the labeling, so they wait until the other cuts have had a turn.
        let is_early =
            self.is_root && history.len() < tuning::ROUNDS_BEFORE_SUBSET_ROWS && !cuts.is_empty();
        if !is_early && self.active_subset_rows < tuning::MAX_ACTIVE_SUBSET_ROWS {
            cuts.extend(separation::subset_row_cuts(instance, &support));
        }
        cuts.into_iter().map(Row::Cut).collect()
    }
}
