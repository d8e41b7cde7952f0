//! The state space over all flows.
//!
//! Each activity but the last has a counter: the units that it still needs plus those that it must
//! still send on. It sends nothing before it has everything, so the sum determines both. The
//! completion bounds are the dual bound or the workload, longest paths, and the disjunctive clique.
//! "The labeling" in `models/rcpspr.md` proves them, and the deadlock rule.

use std::sync::Arc;

use super::dual_bound::DualBound;
use super::dual_pool::{DualPool, PoolUser};
use super::holders::{Holder, Supply};
use super::label::{Label, Layout};
use super::lanes::{self, Lanes};
use super::longest_paths::LongestPaths;
use super::rules::Rules;
use super::state::State;
use super::state_space::{StateSpace, Transition};
use super::transfer_test::TransferTest;
use super::workload::{Workload, workload_bound};
use crate::problems::rcpspr::bounds::clique::DisjunctiveClique;
use crate::problems::rcpspr::bounds::fleet::duals::Cost;
use crate::problems::rcpspr::bounds::relaxation::{Relaxation, activities_by_priority};
use crate::problems::rcpspr::instance::{Rcpspr, START, Time, Transfer, Units};
use crate::problems::rcpspr::tuning::labeling::SUPPLY_ROUNDS;
use crate::problems::rcpspr::tuning::transfer_test::JOBS;
use crate::search::{Limit, Search};

/// The state space of the method `dp`.
pub(super) struct FreeFlow<'a, L> {
    instance: &'a Rcpspr,
    layout: Layout<'a, L>,
    rules: Rules,
    paths: LongestPaths<L>,
    supply: Supply<'a, L>,
    clique: Arc<DisjunctiveClique>,
    /// The relaxation that each thread copies for its [`TransferTest`].
    relaxation: Relaxation,
    workload: Workload<'a>,
    /// There is no pool if the rule is off, or the instance is too large for the LP.
    dual_pool: Option<DualPool<'a, L>>,
}

/// What the bounds know of a state.
pub(super) struct StateBounds<L> {
    holders: Vec<Holder>,
    // The next two take long to compute, so they are left until a label needs them.
    /// The remaining costs of the first few dual solutions for this state.
    remaining_costs: Vec<Cost>,
    /// The least total time of the vehicles from their next departures on.
    work: Option<Time>,
    // The last two belong to the thread, and outlive the state.
    pool_user: PoolUser,
    transfer_test: Option<TransferTest<L>>,
}

impl<L> Default for StateBounds<L> {
    fn default() -> Self {
        Self {
            holders: Vec::new(),
            remaining_costs: Vec::new(),
            work: None,
            pool_user: PoolUser::default(),
            transfer_test: None,
        }
    }
}

/// The counters before the first trip.
fn initial_counters(instance: &Rcpspr) -> Vec<Units> {
    let inner = instance.inner().map(|activity| 2 * instance.demand[activity]);
    std::iter::once(instance.resource).chain(inner).collect()
}

impl<'a, L: Lanes> FreeFlow<'a, L> {
    pub fn new(instance: &'a Rcpspr, rules: Rules, limit: &Limit) -> Self {
        let paths = LongestPaths::new(instance);
        let clique = Arc::new(DisjunctiveClique::new(instance, &paths.tails));
        let mut jobs = activities_by_priority(instance, &clique);
        jobs.truncate(JOBS.max(clique.members.len()));
        Self {
            instance,
            layout: Layout::new(instance, &initial_counters(instance)),
            rules,
            supply: Supply::new(instance),
            relaxation: Relaxation::new(instance, &jobs, &paths.tails, &clique, limit),
            clique,
            paths,
            workload: Workload::new(instance),
            dual_pool: if rules.prices { DualPool::new(instance, rules) } else { None },
        }
    }

    /// Raises the label's bound by the best dual solutions for its state, until it exceeds `cutoff`.
    /// Returns false if there is none.
    fn apply_duals(
        &self,
        state: &State<L>,
        bounds: &mut StateBounds<L>,
        label: &mut Label<L>,
        cutoff: Time,
    ) -> bool {
        let Some(pool) = &self.dual_pool else { return false };
        let best = bounds.pool_user.best_for(pool, state.done_set);
        for (rank, &index) in best.iter().enumerate() {
            if rank == bounds.remaining_costs.len() {
                bounds.remaining_costs.push(pool.bound(index, state).remaining_cost);
            }
            let dual_bound = pool.bound_at(index, bounds.remaining_costs[rank]);
            label.raise_bound(dual_bound.of(state, label.view()));
            if label.bound() > cutoff {
                break;
            }
        }
        !best.is_empty()
    }
}

impl<L: Lanes> StateSpace for FreeFlow<'_, L> {
    type Lanes = L;
    type StateBounds = StateBounds<L>;

    fn layout(&self) -> &Layout<'_, L> {
        &self.layout
    }

    fn initial_counters(&self) -> Vec<Units> {
        initial_counters(self.instance)
    }

    fn decode(&self, counters: &[Units], state: &mut State<L>) {
        let units = state.need.iter_mut().zip(&mut state.stock);
        for ((need, stock), (&left, &demand)) in
            units.zip(counters.iter().zip(&self.instance.demand))
        {
            *need = (left - demand).max(0);
            *stock = left.min(demand);
        }
        state.derive(self.instance);
    }

    fn is_final(&self, state: &State<L>) -> bool {
        let may_stay = |holder: usize| holder == START && self.instance.unused_units_stay();
        state.holders().all(may_stay) && state.pending().next().is_none()
    }

    fn transitions(
        &self,
        _: &[Units],
        state: &State<L>,
        from: usize,
        transitions: &mut Vec<Transition>,
    ) {
        let instance = self.instance;
        let end = instance.end();
        let most = state.stock[from].min(instance.largest_capacity());
        let to_end = Transition {
            transfer: Transfer { from, to: end, units: most },
            least_load: 1,
            counter: from,
            second_counter: None,
            allows_spare_room: true,
        };
        for to in state.pending() {
            let transfer = Transfer { from, to, units: most.min(state.need[to]) };
            transitions.push(Transition { transfer, second_counter: Some(to), ..to_end });
        }
        if instance.may_send(from, end) {
            transitions.push(to_end);
        }
    }

    fn begin_bucket(
        &self,
        state: &State<L>,
        rows: &[L],
        bounds: &mut StateBounds<L>,
    ) -> Option<DualBound<'_, L>> {
        let pool = self.dual_pool.as_ref()?;
        bounds.pool_user.sample(pool, &self.layout, state, rows);
        let &best = bounds.pool_user.best_for(pool, state.done_set).first()?;
        Some(pool.bound(best, state))
    }

    fn prepare_bounds(&self, _: &[Units], state: &State<L>, bounds: &mut StateBounds<L>) -> bool {
        bounds.remaining_costs.clear();
        bounds.work = None;
        Holder::list(state, &mut bounds.holders);
        !(self.rules.deadlock && self.supply.is_deadlocked(state, &mut bounds.holders))
    }

    /// Raises the starts to the arrival of their units and along the precedences, and the bound to
    /// the longest path and the clique.
    fn propagate(
        &self,
        state: &State<L>,
        bounds: &StateBounds<L>,
        label: &mut Label<L>,
        cutoff: Time,
    ) {
        let holders = &bounds.holders;
        let pending_members = self.clique.subset(|activity| !state.done[activity]);
        let pending_holders = || holders.iter().filter(|holder| !holder.is_done);
        let holders_starts = |label: &Label<L>| -> i64 {
            pending_holders().map(|holder| i64::from(label.time(holder.activity))).sum()
        };
        for _ in 0..SUPPLY_ROUNDS {
            let starts_before = holders_starts(label);
            if self.rules.paths {
                self.supply.wait_for_units(state, holders, label);
                self.paths.raise_bound(state, label);
            }
            if self.rules.clique {
                label.raise_bound(self.clique.bound(pending_members, |member| label.time(member)));
            }
            if label.bound() > cutoff || !self.rules.paths {
                return;
            }
            self.paths.raise_starts(state, label);
            // A pending holder that is delayed also delays the units that it passes on.
            if holders_starts(label) == starts_before {
                return;
            }
        }
    }

    fn raise_bound(
        &self,
        state: &State<L>,
        bounds: &mut StateBounds<L>,
        label: &mut Label<L>,
        cutoff: Time,
    ) {
        // The workload bound is seldom above a dual bound, and takes longer.
        if !self.apply_duals(state, bounds, label, cutoff) && self.rules.workload {
            let held = bounds.holders.iter().map(|holder| holder.units).sum();
            let work = *bounds.work.get_or_insert_with(|| self.workload.least_work(state, held));
            let next_departure = |vehicle| lanes::least(label.view().departures(state, vehicle));
            let departures = (0..self.layout.vehicles()).map(next_departure);
            label.raise_bound(workload_bound(departures, work.into()));
        }
        if self.rules.transfer_test && label.bound() <= cutoff {
            let new_test = || TransferTest::new(&self.relaxation, cutoff);
            let test = bounds.transfer_test.get_or_insert_with(new_test);
            if let Some(bound) = test.refute(state, label.view(), cutoff) {
                label.raise_bound(bound);
            }
        }
    }

    fn tail(&self, activity: usize) -> Time {
        self.paths.tails[activity]
    }

    fn refit_bounds(&mut self, search: &Search<Rcpspr>) {
        if let Some(pool) = &mut self.dual_pool {
            pool.refit(search, &self.layout);
        }
    }
}
