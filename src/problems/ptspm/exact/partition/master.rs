//! The master problem of `partition`: the set partitioning LP over a pool of trips, which is priced
//! by inspection. The trips cost nothing; the objective is the makespan, which the cuts bound.

use std::ops::RangeInclusive;
use std::sync::Arc;

use bitvec::bitvec;
use bitvec::vec::BitVec;
use itertools::Itertools;

use super::completion::Completion;
use super::index::PoolIndex;
use super::opening_pricing::{Candidate, OpeningCosts};
use super::openings::OpeningRule;
use super::parameters::PartitionParameters;
use crate::algorithms::branch_and_price::{
    Decomposition, Master, MasterSettings, PricedRow, Relaxation,
};
use crate::base::bits::members;
use crate::base::order::Ordered;
use crate::base::safe::{Lagrangian, rounding_error};
use crate::problems::ptspm::bounds::cuts::{Cut, Row};
use crate::problems::ptspm::bounds::separation;
use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tuning::partition as tuning;
use crate::search::{Limit, Search, Stop};

/// A variable of the master problem. It names its trips by their positions in the pool.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Column {
    Trip(usize),
    /// The trips of an opening, in the order of their departures.
    Opening(Vec<usize>),
}

impl Column {
    fn trips(&self) -> &[usize] {
        match self {
            Self::Trip(trip) => std::slice::from_ref(trip),
            Self::Opening(trips) => trips,
        }
    }
}

/// Whether this is the workload cut without levels, in which openings count their idle time.
fn counts_idle_time(row: &Row) -> bool {
    matches!(row, Row::Cut(Cut::Workload { levels }) if levels.is_empty())
}

/// A trip's coefficient in a cut.
pub(super) struct Entry {
    trip: u32,
    factor: f64,
}

/// One thread's view of the master problem, at its current node.
#[derive(Clone)]
pub(super) struct Partitioning<'a> {
    pub search: &'a Search<'a, Ptspm>,
    /// The instance whose customers the trips serve: the search's own, or its core.
    pub instance: &'a Ptspm,
    pub pool: &'a [Trip],
    /// With a core, the search that adds the minor customers to its partitions.
    pub completion: Option<Completion<'a>>,
    /// If the master has openings: their rule, and the handle that ends the tree if they are too
    /// slow to price.
    pub openings: Option<(OpeningRule, Stop)>,
    pub parameters: &'a PartitionParameters,
    index: Arc<PoolIndex>,
    /// The trips that have survived reduced-cost fixing at the root.
    in_play: BitVec,
    /// The trips that the current node may use.
    pub allowed: BitVec,
    pub is_root: bool,
    ceiling: f64,
    /// The unit of time in which the LP solver counts.
    unit: f64,
    /// The longest production plus duration of any trip, which bounds the cuts' coefficients.
    longest: f64,
    /// The level up to which ramp and tail cuts are valid.
    max_level: f64,
    /// For each allowed trip, the least that it adds to the bound of the last pricing.
    reduced_costs: Vec<f64>,
    /// The number of leaves that have been annealed, which gives each its own random stream.
    pub polished_leaves: u64,
}

impl<'a> Partitioning<'a> {
    pub fn new(
        search: &'a Search<'a, Ptspm>,
        instance: &'a Ptspm,
        pool: &'a [Trip],
        parameters: &'a PartitionParameters,
    ) -> Self {
        Self {
            search,
            instance,
            pool,
            completion: None,
            openings: None,
            parameters,
            index: Arc::new(PoolIndex::new(instance, pool)),
            in_play: bitvec![1; pool.len()],
            allowed: bitvec![1; pool.len()],
            is_root: true,
            ceiling: instance.ceiling(),
            unit: instance.time_unit(),
            longest: pool
                .iter()
                .map(|trip| trip.production() + trip.duration())
                .fold(0.0, f64::max),
            max_level: separation::max_level(instance, pool),
            reduced_costs: vec![0.0; pool.len()],
            polished_leaves: 0,
        }
    }

    /// The root's master, with the trips that serve one customer. Its partitions must meet the
    /// `decisions`.
    pub fn into_master(self, decisions: &[Cut]) -> Master<Self> {
        let settings = MasterSettings {
            smoothing: self.parameters.smoothing,
            spare_columns: tuning::SPARE_COLUMNS,
            kept_columns: tuning::KEPT_COLUMNS,
            // The pricing looks at every trip anyway.
            pool_size: 0,
            spare_rows: tuning::SPARE_ROWS,
            keeps_tight_rows: false,
        };
        let mut rows = self.instance.customers().map(Row::Customer).collect_vec();
        rows.push(Row::Cut(Cut::Workload { levels: Vec::new() }));
        rows.extend(decisions.iter().cloned().map(Row::Cut));
        if self.openings.is_some() {
            rows.push(Row::Opening);
        }
        let alone = self.pool.iter().positions(|trip| trip.customers.len() == 1);
        let mut master = Master::new(self, settings, rows);
        master.add_columns(alone.map(Column::Trip));
        master
    }

    /// The positions of an LP solution's trips, each with the total value of its columns.
    pub fn trip_values(relaxation: &Relaxation<Column>) -> Vec<(usize, f64)> {
        let mut values = Vec::new();
        for used in &relaxation.support {
            values.extend(used.column.trips().iter().map(|&trip| (trip, used.value)));
        }
        let by_trip = values.into_iter().ordered_by(|a, b| a.0.cmp(&b.0));
        let totals =
            by_trip.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
        totals.filter(|(_, value)| *value > separation::VALUE_TOLERANCE).collect()
    }

    /// The trips of an LP solution, with their values.
    pub fn support(&self, relaxation: &Relaxation<Column>) -> Vec<(&'a Trip, f64)> {
        let values = Self::trip_values(relaxation).into_iter();
        values.map(|(trip, value)| (&self.pool[trip], value)).collect()
    }

    fn trip_coefficient(&self, row: &Row, trip: usize) -> f64 {
        match row {
            Row::Customer(customer) => f64::from(self.pool[trip].customers.contains(customer)),
            Row::Opening => 0.0,
            Row::Cut(cut) | Row::Decision(cut) => cut.coefficient(self.instance, &self.pool[trip]),
        }
    }

    /// Adds the openings' term to the bound, and returns some of negative reduced cost. Without
    /// `searches`, the term is only a quick bound. The trips' reduced costs must be up to date and
    /// have at most this `error`. They are lowered to what a trip may add as part of an opening.
    fn price_openings(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        error: f64,
        searches: bool,
        limit: &Limit,
    ) -> Option<Vec<Vec<usize>>> {
        let Some((rule, abandon)) = &self.openings else { return Some(Vec::new()) };
        let dual_of = |is_wanted: fn(&Row) -> bool| {
            rows.iter().find(|priced| is_wanted(priced.row)).map_or(0.0, |priced| priced.dual)
        };
        let idle_cost = dual_of(counts_idle_time);
        let reward = dual_of(|row| *row == Row::Opening);
        let candidate = |trip: usize| Candidate {
            trip,
            production: self.pool[trip].production(),
            duration: self.pool[trip].duration(),
            cost: self.reduced_costs[trip].max(0.0),
        };
        let candidates = members(&self.allowed).map(candidate).collect_vec();
        let costs = OpeningCosts::new(*rule, idle_cost, reward, &candidates);
        let mut least = costs.quick_bound();
        let mut openings = Vec::new();
        if searches {
            let places = self.instance.demand.len();
            let dominance = self.parameters.opening_dominance;
            let Some(priced) = costs.price(self.pool, &candidates, places, dominance, limit) else {
                abandon.request();
                return None;
            };
            least = priced.least_reduced_cost;
            openings = priced.openings;
        }
        // Each job has the error of its trip, and its idle time has that of all jobs before it.
        bound.add_columns(least.min(0.0) - (rule.max_jobs * rule.max_jobs) as f64 * error, 1.0);
        for candidate in &candidates {
            let cost = &mut self.reduced_costs[candidate.trip];
            *cost = cost.min(costs.bound_with(candidate));
        }
        Some(openings)
    }

    /// A bound on the rounding error of a reduced cost under the dual values of `rows`.
    fn pricing_error(&self, rows: &[PricedRow<Self>]) -> f64 {
        let mut magnitude = 0.0;
        for priced in rows {
            let factor = self.makespan_factor(priced.row);
            let largest_coefficient = if factor > 0.0 { 2.0 * factor * self.longest } else { 1.0 };
            magnitude += priced.dual.abs() * largest_coefficient;
            if let Row::Cut(Cut::Lead { max_lead, .. }) = priced.row {
                magnitude += 2.0 * priced.dual * max_lead;
            }
        }
        rounding_error(2 * self.instance.customers().len() + rows.len(), magnitude)
    }

    /// Computes the reduced cost of each allowed trip under the dual values of `rows`.
    fn update_reduced_costs(&mut self, rows: &[PricedRow<Self>]) {
        let mut duals = vec![0.0; self.instance.demand.len()];
        for priced in rows {
            if let Row::Customer(customer) = *priced.row {
                duals[customer] = priced.dual;
            }
        }
        let index = &*self.index;
        let costs = &mut self.reduced_costs;
        for trip in members(&self.allowed) {
            let customers = index.customers(trip).iter();
            costs[trip] = -customers.map(|&customer| duals[usize::from(customer)]).sum::<f64>();
        }
        for priced in rows {
            for entry in priced.index.iter() {
                costs[entry.trip as usize] -= priced.dual * entry.factor;
            }
        }
    }
}

impl Decomposition for Partitioning<'_> {
    type Column = Column;
    type Row = Row;
    /// A cut's coefficients on the trips that are in play.
    type Index = Vec<Entry>;

    fn ceiling(&self) -> f64 {
        self.ceiling
    }

    fn unit(&self) -> f64 {
        self.unit
    }

    fn suits_dense_solver(&self) -> bool {
        true
    }

    fn cost(&self, _column: &Column) -> f64 {
        0.0
    }

    fn coefficient(&self, row: &Row, column: &Column) -> f64 {
        let of_trips = column.trips().iter().map(|&trip| self.trip_coefficient(row, trip)).sum();
        match (column, &self.openings) {
            (Column::Opening(_), _) if *row == Row::Opening => 1.0,
            (Column::Opening(trips), Some((rule, _))) if counts_idle_time(row) => {
                of_trips - rule.idle_time(self.pool, trips)
            }
            _ => of_trips,
        }
    }

    fn makespan_factor(&self, row: &Row) -> f64 {
        row.makespan_factor(self.instance)
    }

    fn range(&self, row: &Row) -> RangeInclusive<f64> {
        row.range(self.instance)
    }

    fn index(&self, row: &Row) -> Vec<Entry> {
        let Row::Cut(cut) = row else { return Vec::new() };
        let entry = |trip: usize, factor| Entry { trip: trip as u32, factor };
        match self.index.touched_by(cut) {
            Some((trips, factor)) => {
                members(&(trips & &self.in_play)).map(|trip| entry(trip, factor)).collect()
            }
            None => {
                let entries = members(&self.in_play)
                    .map(|trip| entry(trip, self.trip_coefficient(row, trip)));
                entries.filter(|entry| entry.factor != 0.0).collect()
            }
        }
    }

    fn allows(&self, column: &Column) -> bool {
        column.trips().iter().all(|&trip| self.allowed[trip])
    }

    fn price(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        limit: &Limit,
    ) -> Option<Vec<Column>> {
        let customers = self.instance.customers().len();
        self.update_reduced_costs(rows);
        let index = &*self.index;
        let costs = &self.reduced_costs;
        let mut entering: Vec<usize> =
            members(&self.allowed).filter(|&trip| costs[trip] < 0.0).collect();
        // A partition serves each customer once, so its reduced costs add up to at least the
        // number of customers times the least reduced cost per customer.
        let rates = entering.iter().map(|&trip| costs[trip] / index.customers(trip).len() as f64);
        let error = self.pricing_error(rows);
        bound.add_columns(rates.fold(0.0, f64::min) - error, customers as f64);
        if entering.len() > tuning::MAX_COLUMNS {
            entering.select_nth_unstable_by(tuning::MAX_COLUMNS, |&a, &b| {
                costs[a].total_cmp(&costs[b])
            });
            entering.truncate(tuning::MAX_COLUMNS);
        }
        // The search over openings is slow, so it waits until the trips have nearly converged.
        let noise = tuning::REDUCED_COST_NOISE * self.unit;
        let improving = entering.iter().filter(|&&trip| costs[trip] < -noise).count();
        let searches = improving <= tuning::TRIPS_BEFORE_OPENINGS;
        let openings = self.price_openings(rows, bound, error, searches, limit)?;
        let trips = entering.into_iter().map(Column::Trip);
        Some(trips.chain(openings.into_iter().map(Column::Opening)).collect())
    }

    /// A partition with a trip has a makespan of at least the bound plus that trip's reduced cost,
    /// since its other trips serve fewer customers than the bound allows for.
    fn fix_by_reduced_cost<'i>(
        &mut self,
        bound: f64,
        cutoff: f64,
        indexes: impl Iterator<Item = &'i mut Vec<Entry>>,
    ) {
        let fixed = members(&self.allowed)
            .filter(|&trip| bound + self.reduced_costs[trip] > cutoff)
            .collect_vec();
        for trip in fixed {
            self.allowed.set(trip, false);
        }
        if self.is_root {
            self.in_play.clone_from(&self.allowed);
            for entries in indexes {
                entries.retain(|entry| self.allowed[entry.trip as usize]);
            }
        }
    }

    fn separate(
        &mut self,
        relaxation: &Relaxation<Column>,
        history: &[f64],
        limit: &Limit,
    ) -> Vec<Row> {
        let instance = self.instance;
        let rounds =
            if self.is_root { self.parameters.root_rounds } else { self.parameters.node_rounds };
        if history.len() > rounds.saturating_add(tuning::EXTRA_MAKESPAN_ROUNDS) {
            return Vec::new();
        }
        let support = self.support(relaxation);
        let leads = self.is_root && self.parameters.leads;
        let mut cuts = separation::makespan_cuts(
            instance,
            &support,
            relaxation.makespan,
            self.max_level,
            leads,
        );
        let is_stalled = history
            .iter()
            .nth_back(tuning::STALL_ROUNDS - 1)
            .is_some_and(|before| relaxation.bound - before < tuning::MIN_GAIN * relaxation.bound);
        if history.len() < rounds && !is_stalled {
            cuts.extend(separation::subset_row_cuts(instance, &support));
            cuts.extend(separation::capacity_cuts(instance, &support, limit));
        }
        cuts.into_iter().map(Row::Cut).collect()
    }
}
