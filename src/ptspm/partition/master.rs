//! The master LP over a pool of trips, of which only a working set is in the solver at a time.

use bitvec::bitvec;
use bitvec::vec::BitVec;

use super::cuts::Cut;
use super::index::PoolIndex;
use crate::bits::members;
use crate::milp::{Lp, LpStatus};
use crate::ptspm::instance::Ptspm;
use crate::ptspm::trips::Trip;
use crate::safe::{Lagrangian, SafeSum, rounding_error};
use crate::search::Limit;

const COLUMNS_PER_ROUND: usize = 80;
/// Above these, what the last solve did not use leaves the solver.
const SPARE_COLUMNS: usize = 500;
const SPARE_CUTS: usize = 40;

struct Row {
    cut: Cut,
    /// The coefficients of every trip that is still in play.
    entries: Vec<(u32, f64)>,
}

/// The solver's columns are the makespan, a stand-in per customer, then `working`.
/// Its rows are one per customer, then `rows`.
pub(super) struct Master<'a> {
    instance: &'a Ptspm,
    pool: &'a [Trip],
    index: PoolIndex,
    /// The trips that some node may still use.
    in_play: BitVec,
    /// No optimum lies above this.
    pub ceiling: f64,
    /// The solver counts the makespan, and the cuts on it, in this.
    unit: f64,
    /// No trip takes longer to make and to drive.
    longest: f64,
    lp: Lp,
    rows: Vec<Row>,
    working: Vec<usize>,
    is_working: BitVec,
    reduced_costs: Vec<f64>,
}

/// A node's LP solution.
pub(super) struct Relaxed {
    /// Computed from the duals, so valid whatever their accuracy.
    pub bound: f64,
    pub makespan: f64,
    /// The trips with a positive value.
    pub support: Vec<(usize, f64)>,
}

impl<'a> Master<'a> {
    pub fn new(instance: &'a Ptspm, pool: &'a [Trip]) -> Self {
        let unit = instance.time_unit();
        let ceiling = 1.01 * instance.horizon() + unit;
        let mut lp = Lp::new(unit);
        instance.customers().for_each(|_| lp.add_row(1.0, 1.0, []));
        lp.add_columns([(unit, Vec::new())]);
        lp.add_columns(instance.customers().map(|customer| (2.0 * ceiling, vec![(customer - 1, 1.0)])));
        let (in_play, is_working) = (bitvec![1; pool.len()], bitvec![0; pool.len()]);
        let (rows, working, reduced_costs) = (Vec::new(), Vec::new(), vec![0.0; pool.len()]);
        let mut master = Self {
            instance,
            pool,
            index: PoolIndex::new(instance, pool),
            in_play,
            ceiling,
            unit,
            longest: pool.iter().map(|trip| trip.production() + trip.duration()).fold(0.0, f64::max),
            lp,
            rows,
            working,
            is_working,
            reduced_costs,
        };
        master.add_cut(Cut::Workload { levels: Vec::new() });
        master.add_trips((0..pool.len()).filter(|&trip| pool[trip].customers.len() == 1).collect());
        master
    }

    fn customers(&self) -> usize {
        self.instance.customers().len()
    }

    /// Returns false if the LP has the cut already.
    pub fn add_cut(&mut self, cut: Cut) -> bool {
        if self.rows.iter().any(|row| row.cut == cut) {
            return false;
        }
        let (instance, pool, first_trip) = (self.instance, self.pool, 1 + self.customers());
        let coefficient = |trip: usize| cut.coefficient(instance, &pool[trip]);
        let unit = cut.unit(self.unit);
        let stand_ins = instance.customers().map(|customer| (customer, cut.stand_in_coefficient(customer)));
        let trips = self.working.iter().enumerate().map(|(slot, &trip)| (first_trip + slot, coefficient(trip) / unit));
        let entries = [(0, cut.makespan_factor(instance))].into_iter().chain(stand_ins).chain(trips);
        self.lp.add_row(cut.least(instance) / unit, f64::INFINITY, entries);
        let entries = match self.index.touched_by(&cut) {
            Some((trips, factor)) => members(&(trips & &self.in_play)).map(|trip| (trip as u32, factor)).collect(),
            None => {
                let entries = members(&self.in_play).map(|trip| (trip as u32, coefficient(trip)));
                entries.filter(|(_, factor)| *factor != 0.0).collect()
            }
        };
        self.rows.push(Row { cut, entries });
        true
    }

    fn add_trips(&mut self, trips: Vec<usize>) {
        let (instance, customers) = (self.instance, self.customers());
        self.lp.add_columns(trips.iter().map(|&trip| {
            let trip = &self.pool[trip];
            let cuts = self
                .rows
                .iter()
                .enumerate()
                .map(|(at, row)| (customers + at, row.cut.coefficient(instance, trip) / row.cut.unit(self.unit)));
            (0.0, trip.customers.iter().map(|customer| (customer - 1, 1.0)).chain(cuts).collect())
        }));
        trips.iter().for_each(|&trip| self.is_working.set(trip, true));
        self.working.extend(trips);
    }

    /// Forgets, for every node to come, the trips outside `allowed`.
    pub fn restrict(&mut self, allowed: &BitVec) {
        self.in_play.clone_from(allowed);
        self.rows.iter_mut().for_each(|row| row.entries.retain(|&(trip, _)| allowed[trip as usize]));
    }

    /// Solves over the `allowed` trips, and strikes from them those that cannot get below `cutoff`.
    /// Returns `None` if the solver gave no answer.
    pub fn solve(&mut self, allowed: &mut BitVec, cutoff: f64, limit: &Limit) -> Option<Relaxed> {
        let first_trip = 1 + self.customers();
        self.lp.allow_columns(|column| column < first_trip || allowed[self.working[column - first_trip]]);
        loop {
            if limit.reached() || self.lp.solve(limit) != LpStatus::Optimal {
                return None;
            }
            let bound = self.price(allowed);
            let attractive = |&trip: &usize| self.reduced_costs[trip] < -1e-7 * self.unit && !self.is_working[trip];
            let mut entering: Vec<usize> = members(allowed).filter(attractive).collect();
            if entering.is_empty() || bound > cutoff {
                let values = self.working.iter().copied().zip(self.lp.values[first_trip..].iter().copied());
                let support = values.filter(|&(trip, value)| value > 1e-6 && allowed[trip]).collect();
                let relaxed = Relaxed { bound, makespan: self.lp.values[0] * self.unit, support };
                let hopeless: Vec<usize> =
                    members(allowed).filter(|&t| bound + self.reduced_costs[t] > cutoff).collect();
                hopeless.into_iter().for_each(|trip| allowed.set(trip, false));
                self.prune(allowed);
                return Some(relaxed);
            }
            if entering.len() > COLUMNS_PER_ROUND {
                let cost = |trip: &usize| self.reduced_costs[*trip];
                entering.select_nth_unstable_by(COLUMNS_PER_ROUND, |a, b| cost(a).total_cmp(&cost(b)));
                entering.truncate(COLUMNS_PER_ROUND);
            }
            self.add_trips(entering);
        }
    }

    /// Updates the reduced costs of the allowed trips, and returns the Lagrangian bound.
    fn price(&mut self, allowed: &BitVec) -> f64 {
        let (instance, (duals, cut_duals)) = (self.instance, self.lp.duals.split_at(self.customers()));
        let mut bound = Lagrangian::default();
        let prices: Vec<f64> = duals.iter().map(|&dual| bound.price_row(dual, &(1.0..=1.0))).collect();
        for trip in members(allowed) {
            self.reduced_costs[trip] =
                -self.index.customers(trip).iter().map(|&c| prices[usize::from(c) - 1]).sum::<f64>();
        }
        let mut makespan_cost = SafeSum::of(1.0);
        let mut magnitude: f64 = prices.iter().map(|price| price.abs()).sum();
        for (row, &dual) in self.rows.iter().zip(cut_duals) {
            let factor = row.cut.makespan_factor(instance);
            let multiplier =
                bound.price_row(dual / row.cut.unit(self.unit), &(row.cut.least(instance)..=f64::INFINITY));
            if multiplier > 0.0 {
                makespan_cost.add(-multiplier * factor);
                magnitude += multiplier * if factor > 0.0 { 2.0 * factor * self.longest } else { 1.0 };
                row.entries.iter().for_each(|&(trip, factor)| self.reduced_costs[trip as usize] -= multiplier * factor);
            }
        }
        let per_customer = |trip: usize| self.reduced_costs[trip] / self.index.customers(trip).len() as f64;
        let deficit =
            members(allowed).filter(|&trip| self.reduced_costs[trip] < 0.0).map(per_customer).fold(0.0, f64::min);
        let error = rounding_error(2 * prices.len() + self.rows.len(), magnitude);
        bound.add_columns(deficit - error, prices.len() as f64);
        bound.add_variable(&makespan_cost, &(0.0..=self.ceiling));
        bound.bound()
    }

    /// Keeps the solver's LP small. What leaves can be priced or separated again.
    fn prune(&mut self, allowed: &BitVec) {
        let (customers, first_trip) = (self.customers(), 1 + self.customers());
        if self.working.len() > self.lp.rows() + SPARE_COLUMNS {
            let mut costs: Vec<f64> =
                self.working.iter().filter(|&&t| allowed[t]).map(|&t| self.reduced_costs[t]).collect();
            costs.sort_by(f64::total_cmp);
            let dearest =
                costs.get(self.lp.rows() + SPARE_COLUMNS / 4).map_or(f64::INFINITY, |cost| cost.max(1e-7 * self.unit));
            for (&trip, &value) in self.working.iter().zip(&self.lp.values[first_trip..]) {
                self.is_working.set(trip, value > 0.0 || (allowed[trip] && self.reduced_costs[trip] < dearest));
            }
            self.lp.retain_columns(|column| column < first_trip || self.is_working[self.working[column - first_trip]]);
            self.working.retain(|&trip| self.is_working[trip]);
        }
        // Timing cuts stay unless they are slack, as they may tie at a dual of 0.
        let binding = |(at, row): (usize, &Row)| {
            let is_tight =
                self.lp.activities[customers + at] < row.cut.least(self.instance) / row.cut.unit(self.unit) + 1e-6;
            self.lp.duals[customers + at] > 0.0 || (is_tight && row.cut.makespan_factor(self.instance) > 0.0) || at == 0
        };
        let keep: Vec<bool> = self.rows.iter().enumerate().map(binding).collect();
        if keep.iter().filter(|kept| !**kept).count() > SPARE_CUTS {
            self.lp.retain_rows(|row| row < customers || keep[row - customers]);
            let mut keep = keep.into_iter();
            self.rows.retain(|_| keep.next() == Some(true));
        }
    }
}
