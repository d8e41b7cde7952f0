//! The state space over a given flow, with a counter for the units left on each transfer.
//!
//! Its completion bounds are the longest path and the workload. "The labeling" in
//! `models/rcpspr.md` proves them, and the rule of full loads.

use itertools::Itertools;

use super::dual_bound::DualBound;
use super::label::{Label, Layout};
use super::lanes::{self, Lanes};
use super::longest_paths::LongestPaths;
use super::rules::Rules;
use super::state::State;
use super::state_space::{StateSpace, Transition};
use super::trip_work::{Connections, TripWork};
use super::workload::workload_bound;
use crate::base::order::Ordered;
use crate::problems::rcpspr::bounds::paths;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, Time, Transfer, Units};
use crate::search::Search;

/// The state space of the method `labeling`.
pub(super) struct GivenFlow<'a, L> {
    instance: &'a Rcpspr,
    layout: Layout<'a, L>,
    rules: Rules,
    /// The transfers. Each has the counter of its index.
    flow: &'a [Transfer],
    /// For each activity, the indices of the transfers that leave it.
    leaving: Vec<Vec<usize>>,
    paths: LongestPaths<L>,
    /// The distinct capacities of the vehicles, the smallest first.
    capacities: Vec<Units>,
    trip_work: TripWork<L>,
    /// Whether the LP for the best `trip_work` has been tried.
    is_fitted: bool,
}

/// What the bounds know of a state.
pub(super) struct StateBounds<L> {
    /// The done activities that have units left.
    origins: Vec<usize>,
    /// For each of those, the least time from its pickup time to the start of each activity.
    lags: Vec<L>,
    /// The cost of the trips that are left at those activities.
    ready_work: i64,
    /// The cost of all trips that are left, once a label needs it.
    work: Option<i64>,
}

impl<L> Default for StateBounds<L> {
    fn default() -> Self {
        Self { origins: Vec::new(), lags: Vec::new(), ready_work: 0, work: None }
    }
}

impl<'a, L: Lanes> GivenFlow<'a, L> {
    pub fn new(instance: &'a Rcpspr, flow: &'a [Transfer], rules: Rules) -> Self {
        let mut leaving = vec![Vec::new(); instance.count()];
        for (counter, transfer) in flow.iter().enumerate() {
            leaving[transfer.from].push(counter);
        }
        let capacities = instance.carriers().map(|vehicle| instance.capacity[vehicle]);
        let paths = LongestPaths::new(instance);
        let connections = Connections { instance, flow, leaving: &leaving, paths: &paths };
        Self {
            instance,
            layout: Layout::new(
                instance,
                &flow.iter().map(|transfer| transfer.units).collect_vec(),
            ),
            rules,
            flow,
            trip_work: connections.charge(&connections.plain_split()),
            leaving,
            paths,
            capacities: capacities.ordered().dedup().collect(),
            is_fitted: false,
        }
    }

    /// The largest load, which is at least 1.
    fn largest_load(&self) -> Units {
        self.capacities.last().copied().unwrap_or(1)
    }

    /// Passes on the starts that the last trip has raised: its destination's, or those of the
    /// successors of the activities that it has made done. The parent had passed on all others.
    fn pass_on_last_trip(&self, state: &State<L>, label: &mut Label<L>) {
        let Some((_, trip)) = label.view().backlink().unpack() else {
            return self.paths.raise_starts(state, label);
        };
        let successors = state.newly_done.iter().flat_map(|&done| &self.instance.successors[done]);
        for &activity in successors.chain([&trip.transfer.to]) {
            if !state.done[activity] {
                let start = label.time(activity);
                self.paths.raise_after(label.times, activity, start);
            }
        }
    }
}

impl<L: Lanes> StateSpace for GivenFlow<'_, L> {
    type Lanes = L;
    type StateBounds = StateBounds<L>;

    fn layout(&self) -> &Layout<'_, L> {
        &self.layout
    }

    fn initial_counters(&self) -> Vec<Units> {
        self.flow.iter().map(|transfer| transfer.units).collect()
    }

    fn decode(&self, counters: &[Units], state: &mut State<L>) {
        state.need.fill(0);
        state.stock.fill(0);
        for (transfer, &units) in self.flow.iter().zip(counters) {
            state.need[transfer.to] += units;
            state.stock[transfer.from] += units;
        }
        state.need[self.instance.end()] = 0;
        state.derive(self.instance);
    }

    fn is_final(&self, state: &State<L>) -> bool {
        state.holders().next().is_none()
    }

    fn transitions(
        &self,
        counters: &[Units],
        _: &State<L>,
        origin: usize,
        transitions: &mut Vec<Transition>,
    ) {
        let largest = self.largest_load();
        for &counter in self.leaving[origin].iter().filter(|&&counter| counters[counter] > 0) {
            let left = counters[counter];
            let carrying = |units: Units| Transition {
                transfer: Transfer { units, ..self.flow[counter] },
                least_load: units,
                counter,
                second_counter: None,
                allows_spare_room: true,
            };
            if !self.rules.full_loads {
                transitions.push(Transition { least_load: 1, ..carrying(left.min(largest)) });
                continue;
            }
            // A trip either fills its vehicle or takes all that is left.
            for &capacity in self.capacities.iter().take_while(|&&capacity| capacity < left) {
                transitions.push(Transition { allows_spare_room: false, ..carrying(capacity) });
            }
            if left <= largest {
                transitions.push(carrying(left));
            }
        }
    }

    fn begin_bucket(
        &self,
        _: &State<L>,
        _: &[L],
        _: &mut StateBounds<L>,
    ) -> Option<DualBound<'_, L>> {
        None
    }

    /// An acyclic flow can always be completed, so this never returns false.
    fn prepare_bounds(
        &self,
        counters: &[Units],
        state: &State<L>,
        bounds: &mut StateBounds<L>,
    ) -> bool {
        let blocks = self.layout.blocks;
        bounds.origins.clear();
        bounds.origins.extend(state.holders().filter(|&holder| state.done[holder]));
        bounds.lags.clear();
        bounds.lags.resize(bounds.origins.len() * blocks, L::filled(-NEVER));
        bounds.ready_work = 0;
        bounds.work = None;
        for (&origin, lags) in bounds.origins.iter().zip(bounds.lags.chunks_exact_mut(blocks)) {
            for &counter in self.leaving[origin].iter().filter(|&&counter| counters[counter] > 0) {
                let transfer = Transfer { units: counters[counter], ..self.flow[counter] };
                let span = if transfer.units <= self.largest_load() {
                    self.instance.loaded[(origin, transfer.to)]
                } else {
                    paths::transfer_span(self.instance, &transfer)
                };
                self.paths.raise_after(lags, transfer.to, span);
                bounds.ready_work += self.trip_work.of(counter, transfer.units);
            }
        }
        true
    }

    fn propagate(&self, state: &State<L>, bounds: &StateBounds<L>, label: &mut Label<L>, _: Time) {
        if !self.rules.paths {
            return;
        }
        let lags = bounds.lags.chunks_exact(self.layout.blocks);
        for (&origin, lags) in bounds.origins.iter().zip(lags) {
            let pickup = L::filled(label.time(origin));
            for (times, &lags) in label.times.iter_mut().zip(lags) {
                *times = times.larger(pickup.plus(lags));
            }
        }
        self.pass_on_last_trip(state, label);
        self.paths.raise_bound(state, label);
    }

    fn raise_bound(
        &self,
        state: &State<L>,
        bounds: &mut StateBounds<L>,
        label: &mut Label<L>,
        _: Time,
    ) {
        if !self.rules.workload {
            return;
        }
        let TripWork { whole_origin, least_offset, start_offsets, .. } = &self.trip_work;
        let work = *bounds.work.get_or_insert_with(|| {
            bounds.ready_work + state.pending().map(|activity| whole_origin[activity]).sum::<i64>()
        });
        let start = |vehicle| {
            let departures = label.view().departures(state, vehicle).zip(start_offsets);
            least_offset + lanes::least(departures.map(|(times, &offsets)| times.plus(offsets)))
        };
        label.raise_bound(workload_bound((0..self.layout.vehicles()).map(start), work));
    }

    fn tail(&self, activity: usize) -> Time {
        self.paths.tails[activity]
    }

    fn refit_bounds(&mut self, search: &Search<Rcpspr>) {
        if self.rules.prices && !self.is_fitted {
            self.is_fitted = true;
            let Self { instance, flow, ref leaving, ref paths, .. } = *self;
            let connections = Connections { instance, flow, leaving, paths };
            if let Some(split) = connections.best_split(&search.limit) {
                self.trip_work = connections.charge(&split);
            }
        }
    }
}
