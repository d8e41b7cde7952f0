//! Rejects most extensions of a bucket's labels before their children are built.
//!
//! These bounds need only the parent and the trip: the arrival plus the destination's tail, the
//! parent's dual bound plus the trip's reduced cost, and the dual bound with the vehicle's start
//! cost after the trip. "Reduced costs" in `models/rcpspr.md` proves the last two.
//!
//! The filter narrows its candidates in three steps: by the origin, the destination and the load.

use super::dual_bound::DualBound;
use super::label::{LabelRef, Layout};
use super::lanes::Lanes;
use super::rules::Rules;
use super::state::State;
use crate::problems::rcpspr::bounds::fleet::duals::{Cost, PairCosts};
use crate::problems::rcpspr::instance::{NEVER, Time, Transfer};

/// A label of the bucket and one of its vehicles, which may make a trip from the current origin.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// The label's position in the bucket.
    pub label: usize,
    pub vehicle: usize,
    /// When the vehicle can leave the origin.
    pub departure: Time,
    /// The dual bound on the weighted time of the fleet if the vehicle leaves then, without the
    /// reduced cost of its trip.
    fleet_cost: Cost,
    /// The part of that which is not the vehicle's own start cost.
    cost_of_others: Cost,
}

/// A thread's buffers for the filter.
#[derive(Default)]
pub(super) struct Candidates {
    /// The candidates for any trip from the current origin.
    at_origin: Vec<Candidate>,
    /// The least `fleet_cost` among them.
    least_fleet_cost: Cost,
    /// The candidates for any trip to the current destination. Each has a lower bound on its
    /// vehicle's weighted time after the trip, once that was needed.
    at_destination: Vec<(Candidate, Option<Cost>)>,
    /// The candidates that passed the filter for the current trip.
    pub selected: Vec<Candidate>,
}

/// The filter for the labels of one bucket.
pub(super) struct TripFilter<'a, L> {
    layout: &'a Layout<'a, L>,
    rules: Rules,
    /// The labels of the bucket.
    rows: &'a [L],
    dual_bound: Option<DualBound<'a, L>>,
    /// Its costs between the current origin and destination.
    pair_costs: Option<PairCosts<'a>>,
    /// The least time from the next departure to the project's end.
    remaining_time: Time,
    cutoff: Time,
    /// The weighted time of the fleet until the cutoff.
    budget: Cost,
    /// The least bound of the rejections by a tail, and the least cost of those by the dual bound.
    least_rejected_time: Time,
    least_rejected_cost: Cost,
}

impl<'a, L: Lanes> TripFilter<'a, L> {
    pub fn new(
        layout: &'a Layout<'a, L>,
        rules: Rules,
        rows: &'a [L],
        dual_bound: Option<DualBound<'a, L>>,
        remaining_time: Time,
        cutoff: Time,
    ) -> Self {
        let budget = dual_bound.map_or(0, |bound| bound.duals.solution.fleet_cost_until(cutoff));
        let (least_rejected_time, least_rejected_cost) = (NEVER, Cost::MAX);
        Self {
            layout,
            rules,
            rows,
            dual_bound,
            pair_costs: None,
            remaining_time,
            cutoff,
            budget,
            least_rejected_time,
            least_rejected_cost,
        }
    }

    /// A lower bound on the makespan of all that the filter has rejected.
    pub fn least_rejected(&self) -> Time {
        match self.dual_bound {
            Some(DualBound { duals, .. }) if self.least_rejected_cost < Cost::MAX => {
                self.least_rejected_time.min(duals.solution.makespan_for(self.least_rejected_cost))
            }
            _ => self.least_rejected_time,
        }
    }

    /// Whether a bound on the fleet's weighted time allows the cutoff. If not, it is recorded.
    fn is_within_budget(&mut self, cost: Cost) -> bool {
        let rejected = if cost > self.budget { cost } else { Cost::MAX };
        self.least_rejected_cost = self.least_rejected_cost.min(rejected);
        cost <= self.budget
    }

    /// Lists the candidates for trips from `origin`, with all that does not depend on the
    /// destination or the load. Returns whether there are any.
    pub fn set_origin(
        &mut self,
        candidates: &mut Candidates,
        state: &State<L>,
        origin: usize,
    ) -> bool {
        let layout = self.layout;
        candidates.at_origin.clear();
        candidates.least_fleet_cost = Cost::MAX;
        for (position, label) in layout.labels(self.rows).enumerate() {
            for vehicle in 0..layout.vehicles() {
                let departure = label.departure(vehicle, origin);
                let bound = departure + self.remaining_time;
                if bound > self.cutoff {
                    self.least_rejected_time = self.least_rejected_time.min(bound);
                    continue;
                }
                if self.rules.symmetry && self.should_spare(state, label, vehicle, origin) {
                    continue;
                }
                let (own_cost, cost_of_others) =
                    self.costs(state, label, vehicle, origin, departure);
                let fleet_cost = own_cost + cost_of_others;
                if self.is_within_budget(fleet_cost) {
                    candidates.least_fleet_cost = candidates.least_fleet_cost.min(fleet_cost);
                    candidates.at_origin.push(Candidate {
                        label: position,
                        vehicle,
                        departure,
                        fleet_cost,
                        cost_of_others,
                    });
                }
            }
        }
        !candidates.at_origin.is_empty()
    }

    /// Whether a vehicle had better be kept for later, because another of its capacity can leave
    /// `origin` as early, and can leave no other activity earlier. Of equals, the first one goes.
    fn should_spare(
        &self,
        state: &State<L>,
        label: LabelRef<L>,
        vehicle: usize,
        origin: usize,
    ) -> bool {
        let layout = self.layout;
        let departure = label.departure(vehicle, origin);
        let now = L::filled(if self.rules.chronology { departure } else { 0 });
        let is_ever_later = |a: usize, b: usize| {
            let pairs = label.departures(state, a).zip(label.departures(state, b));
            let is_later = pairs.map(|(a, b)| a.above(b.larger(now)));
            is_later.fold(L::filled(0), |any, mask| any | mask).is_any_set()
        };
        (0..layout.vehicles()).any(|other| {
            other != vehicle
                && layout.capacities[other] == layout.capacities[vehicle]
                && label.departure(other, origin) == departure
                && !is_ever_later(vehicle, other)
                && (other < vehicle || is_ever_later(other, vehicle))
        })
    }

    /// The two parts of a candidate's `fleet_cost`: the vehicle's start cost, and all the rest.
    fn costs(
        &self,
        state: &State<L>,
        label: LabelRef<L>,
        vehicle: usize,
        origin: usize,
        departure: Time,
    ) -> (Cost, Cost) {
        let Some(DualBound { duals, remaining_cost, .. }) = self.dual_bound else { return (0, 0) };
        let now = L::filled(if self.rules.chronology { departure } else { 0 });
        let mut cost_of_others = remaining_cost;
        for other in (0..self.layout.vehicles()).filter(|&other| other != vehicle) {
            let departures = label.departures(state, other).map(|times| times.larger(now));
            cost_of_others += duals.cheapest_start(other, departures).cost_or_idle(self.cutoff);
        }
        (
            duals.solution.start_cost(self.layout.carriers[vehicle], origin, departure),
            cost_of_others,
        )
    }

    /// Keeps the candidates that may go from the current origin to `to`, after an arrival at which
    /// the project lasts at least `tail`. Returns whether there are any.
    #[inline(always)]
    pub fn set_destination(
        &mut self,
        candidates: &mut Candidates,
        state: &State<L>,
        (from, to): (usize, usize),
        tail: Time,
    ) -> bool {
        let mut least_reduced_cost = 0;
        if let Some(DualBound { duals, .. }) = self.dual_bound {
            least_reduced_cost = duals.solution.least_reduced_cost(from, to);
            if !self.is_within_budget(candidates.least_fleet_cost + least_reduced_cost) {
                return false;
            }
            self.pair_costs = Some(duals.solution.between(from, to, &state.need, &state.stock));
        }
        let after_departure = self.layout.instance.loaded[(from, to)] + tail;
        candidates.at_destination.clear();
        for &candidate in &candidates.at_origin {
            let bound = candidate.departure + after_departure;
            if self.rules.paths && bound > self.cutoff {
                self.least_rejected_time = self.least_rejected_time.min(bound);
            } else if self.is_within_budget(candidate.fleet_cost + least_reduced_cost) {
                candidates.at_destination.push((candidate, None));
            }
        }
        !candidates.at_destination.is_empty()
    }

    /// Selects the candidates that may make a trip between the current origin and destination.
    /// Returns whether there are any.
    #[inline(always)]
    pub fn select(
        &mut self,
        candidates: &mut Candidates,
        state: &State<L>,
        trip: Transfer,
        allows_spare_room: bool,
    ) -> bool {
        let mut decrease = 0;
        if let Some(costs) = &self.pair_costs {
            decrease = costs.load_cost_decrease(trip.units);
            let least_reduced_cost = costs.least_trip_cost(trip.units) - decrease;
            if !self.is_within_budget(candidates.least_fleet_cost + least_reduced_cost) {
                return false;
            }
        }
        candidates.selected.clear();
        for (candidate, cost_after) in &mut candidates.at_destination {
            let capacity = self.layout.capacities[candidate.vehicle];
            let fits = capacity == trip.units || (capacity > trip.units && allows_spare_room);
            if fits && self.passes_dual_bound(state, candidate, trip, decrease, cost_after) {
                candidates.selected.push(*candidate);
            }
        }
        !candidates.selected.is_empty()
    }

    /// Whether the dual bound allows a candidate's trip, which lowers the cost of the loads that
    /// are left by `decrease`. `cost_after` is the same for all loads, and is computed only once.
    #[inline(always)]
    fn passes_dual_bound(
        &mut self,
        state: &State<L>,
        candidate: &Candidate,
        trip: Transfer,
        decrease: Cost,
        cost_after: &mut Option<Cost>,
    ) -> bool {
        let (Some(bound), Some(costs)) = (self.dual_bound, self.pair_costs) else { return true };
        let layout = self.layout;
        let trip_cost = bound.duals.solution.trip_cost(layout.carriers[candidate.vehicle], trip);
        if !self.is_within_budget(candidate.fleet_cost + trip_cost - decrease) {
            return false;
        }
        let cost_after = *cost_after.get_or_insert_with(|| {
            let label = layout.label(&self.rows[candidate.label * layout.width..]);
            let arrival = candidate.departure + layout.instance.loaded[(trip.from, trip.to)];
            let departures = label.departures_after(state, arrival, bound.connections.row(trip.to));
            bound.duals.cheapest_start(candidate.vehicle, departures).cost_or_idle(self.cutoff)
        });
        let served = costs.served(trip.units);
        self.is_within_budget(candidate.cost_of_others + cost_after - decrease - served)
    }
}
