//! The set partitioning LP over the checker's trips and cuts, with times in ticks.
//!
//! The LP only suggests dual values. A node's bound rises, and its trips are disallowed, only by
//! the checker's own computation on those values once they are scaled to integers.

use std::ops::RangeInclusive;

use haulproof_checker::int::Int;
use haulproof_checker::proofs::trips::cuts::{self, Cut, Duals};
use haulproof_checker::proofs::trips::listing::Trip;
use itertools::Itertools;

use super::context::{Context, with_budget};
use super::record::DualStep;
use crate::algorithms::branch_and_price::{
    Decomposition, Master, MasterSettings, PricedRow, Relaxation, Weighted,
};
use crate::base::safe::Lagrangian;
use crate::problems::ptspm::bounds::cuts::Cut as SolverCut;
use crate::problems::ptspm::bounds::separation;
use crate::problems::ptspm::exact::trips::{Route, Trip as SolverTrip};
use crate::problems::ptspm::timing::JobTimes;
use crate::problems::ptspm::tuning::certificate as tuning;
use crate::search::Limit;

#[derive(Clone, PartialEq)]
pub(super) enum Row {
    Customer(usize),
    Cut(Cut),
}

/// The dual values of one pricing, and their Lagrangian bound in floats.
#[derive(Clone)]
struct Priced {
    duals: Vec<(Row, f64)>,
    bound: f64,
}

/// The master problem at the current node. A column is a position in `trips`.
pub(super) struct TripLp<'a> {
    context: &'a Context<'a>,
    trips: &'a [Trip],
    /// The trips that the current node may use, in increasing order.
    pub allowed: Vec<usize>,
    /// The steps that the current node has taken.
    pub steps: Vec<DualStep>,
    /// The trips that the root allows, or `None` while the root is the current node.
    in_play: Option<Vec<usize>>,
    ceiling: f64,
    /// The reduced costs of the allowed trips in the last pricing.
    reduced_costs: Vec<f64>,
    /// The node's last pricing and its best one, unless they have become steps.
    last: Option<Priced>,
    best: Option<Priced>,
}

impl<'a> TripLp<'a> {
    pub fn master(context: &'a Context<'a>, trips: &'a [Trip]) -> Master<Self> {
        let lp = Self {
            context,
            trips,
            allowed: (0..trips.len()).collect(),
            steps: Vec::new(),
            in_play: None,
            ceiling: tuning::CEILING_IN_GOALS * (context.goal().0 as f64).max(1.0),
            reduced_costs: vec![0.0; trips.len()],
            last: None,
            best: None,
        };
        let settings = MasterSettings {
            smoothing: 0.0,
            spare_columns: tuning::SPARE_COLUMNS,
            kept_columns: tuning::KEPT_COLUMNS,
            // The pricing looks at every trip anyway.
            pool_size: 0,
            spare_rows: tuning::SPARE_ROWS,
            keeps_tight_rows: false,
        };
        let workload = Row::Cut(Cut::Workload { levels: Vec::new() });
        let rows = context.model.customers().map(Row::Customer).chain([workload]);
        let mut master = Master::new(lp, settings, rows);
        master.add_columns(trips.iter().positions(|trip| trip.customers.len() == 1));
        master
    }

    /// Solves the node of the `allowed` trips, and returns the support of its LP. The first call
    /// must be for the root.
    pub fn solve(master: &mut Master<Self>, allowed: Vec<usize>) -> Vec<Weighted<usize>> {
        let context = master.decomposition.context;
        master.decomposition.allowed = allowed;
        let limit = &context.search.limit;
        let (relaxation, _) = master.solve_with_cuts(&[], || cutoff(context), limit, |_| {});
        let lp = &mut master.decomposition;
        lp.last = None;
        if let Some(best) = lp.best.take() {
            lp.take_step(&best);
        }
        lp.in_play.get_or_insert_with(|| lp.allowed.clone());
        relaxation.support
    }

    /// Scales dual values to integers, as finely as 64 bits allow, and has the checker apply them.
    fn take_step(&mut self, priced: &Priced) {
        let Context { model, .. } = *self.context;
        let goal = self.context.goal();
        let ticks = (goal.0 as f64).max(1.0);
        let mut scale = (tuning::DUAL_SCALE_PER_TICK * ticks).min(tuning::MAX_DUAL_TOTAL / ticks);
        while scale >= 1.0 {
            let mut duals =
                Duals { of_customers: vec![Int::ZERO; model.places()], of_cuts: vec![] };
            for (row, dual) in &priced.duals {
                let dual = Int((dual * scale).round() as i64);
                match row {
                    Row::Customer(customer) => duals.of_customers[*customer] = dual,
                    Row::Cut(cut) if dual > Int::ZERO => duals.of_cuts.push((cut, dual)),
                    Row::Cut(_) => {}
                }
            }
            // A step is finished even after the limit, or the node would lose its bound.
            let mut allowed = self.allowed.clone();
            if let Ok(bound) = with_budget(&Limit::default(), u64::MAX, |budget| {
                duals.bound_and_fix(model, self.trips, &mut allowed, goal, budget)
            }) {
                self.allowed = allowed;
                let of_cuts =
                    duals.of_cuts.iter().map(|&(cut, dual)| (cut.clone(), dual)).collect();
                self.steps.push(DualStep { of_customers: duals.of_customers, of_cuts, bound });
                return;
            }
            scale /= tuning::DUAL_SCALE_DIVISOR;
        }
    }

    /// A trip as the separation of `partition` takes it. That reads neither stops nor slack.
    fn solver_trip(&self, trip: &Trip) -> SolverTrip {
        let [production, duration] =
            [trip.production, trip.duration].map(|ticks| ticks.0 as f64 * self.context.tick.size());
        let times = JobTimes { production, duration, slack: 0.0 };
        let routes = vec![Route { stops: trip.customers.clone(), times }];
        SolverTrip { customers: trip.customers.clone(), routes }
    }

    /// The checker's form of a cut, if it knows the family. It meets the checker's conditions.
    fn checked_cut(&self, cut: SolverCut) -> Option<Cut> {
        let Context { model, tick, .. } = *self.context;
        let ticks = |time: f64| Int((time / tick.size()).round() as i64);
        let capped = |level: f64| ticks(level).min(cuts::max_level(model));
        Some(match cut {
            SolverCut::Workload { levels } => {
                let most = model.fleet.min(model.fewest_jobs(model.customers()).0 as usize);
                Cut::Workload { levels: levels.into_iter().take(most).map(ticks).collect() }
            }
            SolverCut::Ramp { level } => Cut::Ramp { level: capped(level) },
            SolverCut::Tail { level } => Cut::Tail { level: capped(level) },
            SolverCut::Capacity { members, .. } => {
                Cut::Capacity { is_member: members.into_iter().collect() }
            }
            SolverCut::SubsetRow(three) => Cut::SubsetRow(three),
            _ => return None,
        })
    }
}

/// A bound in floats above this should still reach the goal once its dual values are rounded.
fn cutoff(context: &Context) -> f64 {
    let goal = context.goal().0 as f64;
    goal - 1.0 + tuning::ROUNDING_TICKS + tuning::RELATIVE_ROUNDING * goal
}

impl Decomposition for TripLp<'_> {
    type Column = usize;
    type Row = Row;
    /// A cut's coefficients on the trips that are in play.
    type Index = Vec<(u32, f64)>;

    fn ceiling(&self) -> f64 {
        self.ceiling
    }

    fn unit(&self) -> f64 {
        self.context.search.instance.time_unit() / self.context.tick.size()
    }

    fn suits_dense_solver(&self) -> bool {
        true
    }

    fn cost(&self, _trip: &usize) -> f64 {
        0.0
    }

    fn coefficient(&self, row: &Row, &trip: &usize) -> f64 {
        match row {
            Row::Customer(customer) => f64::from(self.trips[trip].serves(*customer)),
            Row::Cut(cut) => cut.coefficient(self.context.model, &self.trips[trip]).0 as f64,
        }
    }

    fn makespan_factor(&self, row: &Row) -> f64 {
        match row {
            Row::Customer(_) => 0.0,
            Row::Cut(cut) => cut.makespan_factor(self.context.model).0 as f64,
        }
    }

    fn range(&self, row: &Row) -> RangeInclusive<f64> {
        match row {
            Row::Customer(_) => 1.0..=1.0,
            Row::Cut(cut) => cut.right_hand_side(self.context.model).0 as f64..=f64::INFINITY,
        }
    }

    fn index(&self, row: &Row) -> Self::Index {
        if matches!(row, Row::Customer(_)) {
            return Vec::new();
        }
        let trips = self.in_play.as_ref().unwrap_or(&self.allowed).iter();
        let entries = trips.map(|trip| (*trip as u32, self.coefficient(row, trip)));
        entries.filter(|&(_, coefficient)| coefficient != 0.0).collect()
    }

    fn allows(&self, trip: &usize) -> bool {
        self.allowed.binary_search(trip).is_ok()
    }

    fn price(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        _limit: &Limit,
    ) -> Option<Vec<usize>> {
        let model = self.context.model;
        let mut duals = vec![0.0; model.places()];
        for priced in rows {
            if let Row::Customer(customer) = *priced.row {
                duals[customer] = priced.dual;
            }
        }
        let costs = &mut self.reduced_costs;
        for &trip in &self.allowed {
            costs[trip] = -self.trips[trip].customers.iter().map(|&c| duals[c]).sum::<f64>();
        }
        for priced in rows {
            for &(trip, coefficient) in priced.index {
                costs[trip as usize] -= priced.dual * coefficient;
            }
        }
        let mut entering = self.allowed.iter().copied().filter(|&t| costs[t] < 0.0).collect_vec();
        let rates = entering.iter().map(|&t| costs[t] / self.trips[t].customers.len() as f64);
        bound.add_columns(rates.fold(0.0, f64::min), model.customers().len() as f64);
        if entering.len() > tuning::MAX_COLUMNS {
            entering.select_nth_unstable_by(tuning::MAX_COLUMNS, |&a, &b| {
                costs[a].total_cmp(&costs[b])
            });
            entering.truncate(tuning::MAX_COLUMNS);
        }

        let duals = rows.iter().map(|priced| (priced.row.clone(), priced.dual)).collect();
        let priced = Priced { duals, bound: bound.bound() };
        if self.best.as_ref().is_none_or(|best| priced.bound >= best.bound) {
            self.best = Some(priced.clone());
        }
        self.last = Some(priced);
        Some(entering)
    }

    /// Each step costs the checker a pricing, so one is taken only if it disallows many trips.
    fn fix_by_reduced_cost<'i>(
        &mut self,
        bound: f64,
        cutoff: f64,
        indexes: impl Iterator<Item = &'i mut Self::Index>,
    ) {
        let fixed =
            self.allowed.iter().filter(|&&t| bound + self.reduced_costs[t] > cutoff).count();
        if (fixed as f64) < tuning::MIN_FIXED_SHARE * self.allowed.len() as f64 {
            return;
        }
        let Some(last) = self.last.take() else { return };
        self.take_step(&last);
        self.best.take_if(|best| best.bound <= last.bound);
        if self.in_play.is_none() {
            let mut is_allowed = vec![false; self.trips.len()];
            self.allowed.iter().for_each(|&trip| is_allowed[trip] = true);
            for entries in indexes {
                entries.retain(|&(trip, _)| is_allowed[trip as usize]);
            }
        }
    }

    fn separate(
        &mut self,
        relaxation: &Relaxation<usize>,
        history: &[f64],
        limit: &Limit,
    ) -> Vec<Row> {
        let Context { search, model, tick, .. } = *self.context;
        let instance = search.instance;
        let rounds = if self.in_play.is_none() { tuning::ROOT_ROUNDS } else { tuning::NODE_ROUNDS };
        if history.len() > rounds + tuning::EXTRA_MAKESPAN_ROUNDS {
            return Vec::new();
        }
        let used = &relaxation.support;
        let trips =
            used.iter().map(|used| self.solver_trip(&self.trips[used.column])).collect_vec();
        let support = trips.iter().zip(used.iter().map(|used| used.value)).collect_vec();
        let makespan = relaxation.makespan * tick.size();
        let max_level = cuts::max_level(model).0 as f64 * tick.size();
        let mut cuts = separation::makespan_cuts(instance, &support, makespan, max_level, false);
        let is_stalled = history
            .iter()
            .nth_back(tuning::STALL_ROUNDS - 1)
            .is_some_and(|before| relaxation.bound - before < tuning::MIN_GAIN * relaxation.bound);
        if history.len() < rounds && !is_stalled {
            cuts.extend(separation::subset_row_cuts(instance, &support));
            cuts.extend(separation::capacity_cuts(instance, &support, limit));
        }
        cuts.into_iter().filter_map(|cut| self.checked_cut(cut)).map(Row::Cut).collect()
    }
}
