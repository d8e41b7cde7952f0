//! Extends the labels of a bucket by every trip that can come next.

use super::backlink::Backlink;
use super::label::Layout;
use super::lanes::Lanes;
use super::layers::{Outbox, Task};
use super::packing::sort_value;
use super::report::PassReport;
use super::rules::Rules;
use super::state::State;
use super::state_space::{StateSpace, Transition};
use super::targets::margin;
use super::trip_filter::{Candidate, Candidates, TripFilter};
use crate::problems::rcpspr::instance::{Rcpspr, Time, Transfer, Units};
use crate::problems::rcpspr::timeline::UntimedTrip;
use crate::problems::rcpspr::tuning::labeling::{
    MIN_CANDIDATES_FOR_REMAINING_TIME, TRIPS_PER_POLL,
};
use crate::search::Search;

/// What all threads share while they extend one layer.
pub(super) struct Context<'a, S> {
    pub search: &'a Search<'a, Rcpspr>,
    pub space: &'a S,
    pub rules: Rules,
    /// Labels whose bound is above this are pruned, even below the search's cutoff.
    pub target: Time,
    /// The sum of the counters of the labels that are extended.
    pub layer: i64,
    /// Receives the backlink and the makespan of each label without a trip left.
    pub on_solution: &'a (dyn Fn(Backlink, Time) + Sync),
}

/// A bucket whose labels are being extended.
#[derive(Clone, Copy)]
struct Parents<'a, L> {
    rows: &'a [L],
    /// The number of the first label. The others follow in order.
    first_number: usize,
}

/// A thread's new labels, its share of the report, and its buffers.
pub(super) struct Worker<S: StateSpace> {
    pub outbox: Outbox<S::Lanes>,
    pub report: PassReport,
    /// The largest bound that a label may have. It falls with the incumbent during the pass.
    cutoff: Time,
    /// The parents' counters and state, less the current trip while its children are made.
    counters: Vec<Units>,
    state: State<S::Lanes>,
    state_bounds: S::StateBounds,
    origins: Vec<usize>,
    transitions: Vec<Transition>,
    candidates: Candidates,
    /// The row of the child that is being made.
    child: Vec<S::Lanes>,
    /// The trips that were tried since the last look at the limit.
    trips_since_poll: usize,
    is_stopped: bool,
}

impl<S: StateSpace> Worker<S> {
    pub fn new(layout: &Layout<S::Lanes>) -> Self {
        Self {
            outbox: Outbox::new(),
            report: PassReport::EMPTY,
            cutoff: 0,
            counters: Vec::new(),
            state: State::new(layout.instance),
            state_bounds: Default::default(),
            origins: Vec::new(),
            transitions: Vec::new(),
            candidates: Candidates::default(),
            child: vec![S::Lanes::filled(0); layout.width],
            trips_since_poll: 0,
            is_stopped: false,
        }
    }

    /// Stores the label without a trip, as the child of a state in which no activity is done. The
    /// worker must be new.
    pub fn store_root(&mut self, context: &Context<S>) {
        let space = context.space;
        let layout = space.layout();
        self.update_cutoff(context);
        self.counters = space.initial_counters();
        space.decode(&self.counters, &mut self.state);
        let is_done = |activity: &usize| self.state.done[*activity];
        self.state.newly_done = layout.instance.order.iter().copied().filter(is_done).collect();
        space.begin_bucket(&self.state, &[], &mut self.state_bounds);
        if !space.prepare_bounds(&self.counters, &self.state, &mut self.state_bounds) {
            return;
        }
        let mut root = layout.label_mut(&mut self.child);
        root.set_backlink(Backlink::ROOT);
        for (counter, &units) in self.counters.iter().enumerate() {
            layout.packing.add(root.key_mut(), counter, units);
        }
        if self.evaluate_child(context, space.is_final(&self.state), 0) {
            self.store_child(context, context.layer);
        }
    }

    /// Extends the buckets of a task, whose labels are numbered from `first_number` on.
    pub fn extend(&mut self, context: &Context<S>, task: &Task<S::Lanes>, first_number: usize) {
        let width = context.space.layout().width;
        let mut first = 0;
        for &size in &task.bucket_sizes {
            if self.is_stopped {
                return;
            }
            let rows = &task.rows[first * width..][..size * width];
            self.extend_bucket(context, rows, first_number + first);
            self.report.extended += size as u64;
            first += size;
        }
    }

    fn update_cutoff(&mut self, context: &Context<S>) {
        self.cutoff = context.target.min(context.search.cutoff() as Time);
    }

    fn extend_bucket(&mut self, context: &Context<S>, rows: &[S::Lanes], first_number: usize) {
        let space = context.space;
        let layout = space.layout();
        self.update_cutoff(context);
        layout.packing.unpack(layout.label(rows).key(), &mut self.counters);
        space.decode(&self.counters, &mut self.state);
        let dual_bound = space.begin_bucket(&self.state, rows, &mut self.state_bounds);
        let parents = Parents { rows, first_number };
        let remaining_time = self.remaining_time(context, rows);
        let mut filter =
            TripFilter::new(layout, context.rules, rows, dual_bound, remaining_time, self.cutoff);
        self.origins.clear();
        self.origins.extend(self.state.holders().filter(|&holder| self.state.done[holder]));
        for index in 0..self.origins.len() {
            let origin = self.origins[index];
            if filter.set_origin(&mut self.candidates, &self.state, origin) {
                self.extend_from(context, parents, &mut filter, origin);
            }
        }
        self.report.bound = self.report.bound.min(filter.least_rejected());
    }

    /// A lower bound on the time from the next departure to the project's end in the current state.
    /// By the chronology rule nothing happens before that departure, so it may count as time 0.
    fn remaining_time(&mut self, context: &Context<S>, rows: &[S::Lanes]) -> Time {
        let space = context.space;
        let layout = space.layout();
        let is_worthwhile =
            rows.len() * layout.vehicles() >= MIN_CANDIDATES_FOR_REMAINING_TIME * layout.width;
        if !context.rules.chronology || !context.rules.remaining_time || !is_worthwhile {
            return 0;
        }
        space.prepare_bounds(&self.counters, &self.state, &mut self.state_bounds);
        self.child.fill(S::Lanes::filled(0));
        let mut label = layout.label_mut(&mut self.child);
        label.set_backlink(Backlink::ROOT);
        space.propagate(&self.state, &self.state_bounds, &mut label, self.cutoff);
        label.bound()
    }

    /// Tries every trip that leaves the filter's current origin.
    fn extend_from(
        &mut self,
        context: &Context<S>,
        parents: Parents<S::Lanes>,
        filter: &mut TripFilter<S::Lanes>,
        origin: usize,
    ) {
        let space = context.space;
        self.transitions.clear();
        space.transitions(&self.counters, &self.state, origin, &mut self.transitions);
        for index in 0..self.transitions.len() {
            let to = self.transitions[index].transfer.to;
            if !filter.set_destination(
                &mut self.candidates,
                &self.state,
                (origin, to),
                space.tail(to),
            ) {
                continue;
            }
            let transition = self.transitions[index];
            for units in transition.least_load..transition.transfer.units + 1 {
                if self.poll_limit(context) {
                    return;
                }
                let trip = Transfer { units, ..transition.transfer };
                if filter.select(
                    &mut self.candidates,
                    &self.state,
                    trip,
                    transition.allows_spare_room,
                ) && !self.extend_selected(context, parents, &transition, trip)
                {
                    break;
                }
            }
        }
    }

    /// Counts a trip, and says whether the pass must end.
    fn poll_limit(&mut self, context: &Context<S>) -> bool {
        self.trips_since_poll += 1;
        if self.trips_since_poll >= TRIPS_PER_POLL {
            self.trips_since_poll = 0;
            self.is_stopped = context.search.stopped();
        }
        self.is_stopped
    }

    /// Extends the selected candidates by one trip, and stores the children that survive. They all
    /// have the same state. Returns false if that has no completion, and then no larger load has.
    fn extend_selected(
        &mut self,
        context: &Context<S>,
        parents: Parents<S::Lanes>,
        transition: &Transition,
        trip: Transfer,
    ) -> bool {
        let space = context.space;
        let instance = space.layout().instance;
        transition.for_each_counter(|counter| self.counters[counter] -= trip.units);
        self.state.apply(instance, trip);
        let has_completion =
            space.prepare_bounds(&self.counters, &self.state, &mut self.state_bounds);
        if has_completion {
            self.add_children(context, parents, transition, trip);
        }
        self.state.undo(instance, trip);
        transition.for_each_counter(|counter| self.counters[counter] += trip.units);
        has_completion
    }

    /// Makes a child of each selected candidate. The trip must have been applied to the state.
    fn add_children(
        &mut self,
        context: &Context<S>,
        parents: Parents<S::Lanes>,
        transition: &Transition,
        trip: Transfer,
    ) {
        let layout = context.space.layout();
        let is_final = context.space.is_final(&self.state);
        for index in 0..self.candidates.selected.len() {
            let Candidate { label, vehicle, departure, .. } = self.candidates.selected[index];
            self.child.copy_from_slice(&parents.rows[label * layout.width..][..layout.width]);
            let mut child = layout.label_mut(&mut self.child);
            child.drive(&self.state, vehicle, trip, departure);
            let last_trip = UntimedTrip { vehicle: layout.carriers[vehicle], transfer: trip };
            child.set_backlink(Backlink::new(parents.first_number + label, last_trip));
            // By the chronology rule, no later trip leaves before this one.
            let now = if context.rules.chronology { departure } else { 0 };
            if self.evaluate_child(context, is_final, now) {
                let mut child = layout.label_mut(&mut self.child);
                let mut layer = context.layer;
                transition.for_each_counter(|counter| {
                    layout.packing.add(child.key_mut(), counter, -trip.units);
                    layer -= i64::from(trip.units);
                });
                self.store_child(context, layer);
            }
        }
    }

    /// Propagates the times of the child, none of whose pickups may be before `now`. Returns
    /// whether it is to be stored, which it is unless it is pruned or a whole solution.
    fn evaluate_child(&mut self, context: &Context<S>, is_final: bool, now: Time) -> bool {
        let Self { state, cutoff, report, .. } = self;
        let layout = context.space.layout();
        let mut child = layout.label_mut(&mut self.child);
        child.finish_activities(state);
        if !is_final {
            child.raise_pickups(state, now);
            context.space.propagate(state, &self.state_bounds, &mut child, *cutoff);
            if child.bound() <= *cutoff {
                context.space.raise_bound(state, &mut self.state_bounds, &mut child, *cutoff);
            }
        }
        let bound = child.bound();
        report.created += 1;
        if bound > *cutoff {
            report.pruned += 1;
            report.bound = report.bound.min(bound);
            return false;
        }
        if is_final {
            (context.on_solution)(child.view().backlink(), bound);
            self.update_cutoff(context);
            return false;
        }
        if bound <= *cutoff - margin(*cutoff) {
            report.kept_below_margin += 1;
        }
        true
    }

    fn store_child(&mut self, context: &Context<S>, layer: i64) {
        let key = context.space.layout().label(&self.child).key();
        let batch = self.outbox.batch(layer);
        batch.sort_values.push(sort_value(self.state.done_set, key));
        batch.rows.extend_from_slice(&self.child);
    }
}
