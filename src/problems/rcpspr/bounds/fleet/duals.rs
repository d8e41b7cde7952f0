//! A feasible dual solution of the fleet's LP, in integers, and the bounds that it gives.
//!
//! Each vehicle's time is weighted, and the weighted time of a route is split into a cost for its
//! start and a cost for each trip. The trips' costs are bounded in turn by dual values on the loads
//! out of and into each activity, and on the cuts. So in any partial schedule, the weighted time
//! of the vehicles that make more trips is at least
//!
//! ```text
//! remaining_cost(need, stock) + the sum of their start costs.
//! ```
//!
//! The LP solver only proposes the weights and the dual values of arrivals, incoming loads and
//! cuts. Those are rounded, and all others are set to the most that leaves no reduced cost
//! negative. The bound is therefore exact whatever the solver returns. The section on `fleet-lp` in
//! `models/rcpspr.md` has the proof, with the symbols that the comments here give.

use super::cuts::Cut;
use super::network::{Activities, Network};
use crate::base::matrix::Matrix;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, START, Time, Transfer, Units};

/// A time, multiplied by a vehicle's weight.
pub(crate) type Cost = i64;

// With these limits and those of `Network`, no sum of costs overflows.
/// The weights are scaled so that the longest drive or connection costs about this much.
const LONGEST_COST: i64 = 1 << 26;
/// Dual values are clamped to this magnitude.
const MAX_DUAL: f64 = (1_u64 << 32) as f64;
const MAX_CUTS: usize = 256;
/// The cost of an impossible trip or load. Any value is valid, since no solution has one.
const IMPOSSIBLE: Cost = 1 << 42;
/// The scaling divides by the largest proposed weight, but by no less than this.
const MIN_LARGEST_WEIGHT: f64 = 1e-9;

/// The LP solver's proposal, in units of time.
pub(super) struct Multipliers {
    /// The weight of each type of vehicle.
    pub weights: Vec<f64>,
    /// For each type and activity, the dual value of an arrival there.
    pub arrivals: Vec<Vec<f64>>,
    /// For each activity and load, the dual value of such a trip into it.
    pub incoming: Vec<Vec<f64>>,
    pub cuts: Vec<(Cut, f64)>,
}

/// A dual solution. It is valid for every partial schedule in which at least those activities are
/// done that it was made for, since it leaves out only the trips into those.
pub(crate) struct DualSolution {
    types: Vec<TypeCosts>,
    /// The index in `types` of each vehicle.
    type_of: Vec<usize>,
    /// The total weight of the vehicles that can carry anything.
    fleet_weight: Cost,
    /// For each activity, the least cost of the loads into it (U) and out of it (V).
    incoming: Vec<LoadCosts>,
    outgoing: Vec<LoadCosts>,
    /// The cuts with a positive dual value (μ).
    cuts: Vec<(Cut, Cost)>,
    /// For each trip, its least cost over the types, and the dual values of the cuts that it serves.
    least_trip_costs: Vec<Cost>,
    served: Vec<Cost>,
    /// For each origin and destination, the least reduced cost of a trip in any state.
    least_reduced_costs: Matrix<Cost>,
    layout: TripLayout,
}

/// The costs for one type of vehicle.
struct TypeCosts {
    /// The cost of a unit of time (w), which is positive.
    weight: Cost,
    /// For each origin, what is taken off the cost of a route that starts there (β − γ). Its first
    /// trip is charged for a connection that it does not have, and no trip for the route's end.
    start_discounts: Vec<Cost>,
    /// The cost of each trip, less the dual values of the cuts that it serves (c).
    trips: Vec<Cost>,
}

/// The positions of trips in a flat table: by origin, destination and load.
#[derive(Clone, Copy)]
struct TripLayout {
    activities: usize,
    /// The number of loads, from 0 to the largest.
    loads: usize,
}

impl TripLayout {
    fn size(self) -> usize {
        self.activities * self.activities * self.loads
    }

    fn index(self, Transfer { from, to, units }: Transfer) -> usize {
        (from * self.activities + to) * self.loads + units as usize
    }
}

/// The least cost with which one vehicle can start on its remaining trips, and its weight.
#[derive(Clone, Copy)]
pub(crate) struct RouteStart {
    pub cost: Cost,
    pub weight: Cost,
}

impl RouteStart {
    /// A lower bound on the vehicle's weighted time until a makespan of at least `cutoff`, less the
    /// cost of its trips. It holds whether or not the vehicle makes another trip.
    #[inline]
    pub fn cost_or_idle(self, cutoff: Time) -> Cost {
        self.cost.min(self.weight * Cost::from(cutoff))
    }
}

/// For each number of units, the least total dual value of loads that add up to it.
struct LoadCosts(Vec<Cost>);

impl LoadCosts {
    /// Solves the knapsack problem over `load_duals`, the dual value of each load, for up to
    /// `demand` units. If units `may_stay`, the loads may also add up to less.
    fn new(load_duals: &[Cost], demand: Units, may_stay: bool) -> Self {
        let without_trips = if may_stay { 0 } else { IMPOSSIBLE };
        let mut least = vec![0];
        for units in 1..=demand as usize {
            let loads = 1..=units.min(load_duals.len() - 1);
            let costs = loads.map(|load| load_duals[load] + least[units - load]);
            least.push(costs.fold(without_trips, Cost::min));
        }
        Self(least)
    }

    fn of(&self, units: Units) -> Cost {
        self.0[units as usize]
    }
}

/// The costs of the trips between two activities in some state, by their loads.
#[derive(Clone, Copy)]
pub(crate) struct PairCosts<'a> {
    /// The least costs of the loads at each end, up to the units that are left there.
    outgoing: &'a [Cost],
    incoming: &'a [Cost],
    least_trip_costs: &'a [Cost],
    served: &'a [Cost],
}

impl PairCosts<'_> {
    /// By how much a trip lowers the cost of the loads that are left at its two ends.
    #[inline]
    pub fn load_cost_decrease(&self, units: Units) -> Cost {
        let decrease = |costs: &[Cost]| {
            let left = costs.len() - 1;
            costs[left] - costs[left.saturating_sub(units as usize)]
        };
        decrease(self.outgoing) + decrease(self.incoming)
    }

    /// The least [`DualSolution::trip_cost`] over all vehicles.
    #[inline]
    pub fn least_trip_cost(&self, units: Units) -> Cost {
        self.least_trip_costs[units as usize]
    }

    /// The dual values of the cuts that a trip serves. The other trips must meet each cut's
    /// requirement less this trip's weight, so their cost falls by no more than this.
    #[inline]
    pub fn served(&self, units: Units) -> Cost {
        self.served[units as usize]
    }
}

/// Rounds a proposal to integers, and completes it to a feasible dual solution.
struct Rounding<'a> {
    network: &'a Network<'a>,
    done: Activities,
    proposal: &'a Multipliers,
    layout: TripLayout,
    /// The largest weight after scaling.
    max_weight: f64,
    /// The factor from a proposed value to a cost.
    factor: f64,
}

impl<'a> Rounding<'a> {
    fn new(network: &'a Network<'a>, done: Activities, proposal: &'a Multipliers) -> Self {
        let instance = network.instance;
        let longest = instance.loaded.cells().iter().chain(network.connections.cells()).max();
        let longest = i64::from(longest.map_or(1, |&time| time.max(1)));
        let max_weight = (LONGEST_COST / longest).max(1) as f64;
        let largest_proposed = proposal.weights.iter().copied().fold(MIN_LARGEST_WEIGHT, f64::max);
        let layout =
            TripLayout { activities: instance.count(), loads: network.largest_load as usize + 1 };
        Self { network, done, proposal, layout, max_weight, factor: max_weight / largest_proposed }
    }

    /// Scales a proposed value to a cost of at most the given magnitude. A NaN becomes zero.
    fn round(&self, value: f64, max_magnitude: f64) -> Cost {
        (value * self.factor).clamp(-max_magnitude, max_magnitude) as Cost
    }

    /// The cuts whose rounded dual value is positive, as weak duality requires of an inequality.
    fn cuts(&self) -> Vec<(Cut, Cost)> {
        let rounded = self.proposal.cuts.iter().map(|&(cut, dual)| {
            (cut, self.round(dual, MAX_DUAL / cut.magnitude(self.network.instance) as f64))
        });
        rounded.filter(|&(_, dual)| dual > 0).take(MAX_CUTS).collect()
    }

    /// For each trip, the dual values of the cuts that it serves.
    fn served(&self, cuts: &[(Cut, Cost)]) -> Vec<Cost> {
        let instance = self.network.instance;
        let mut served = vec![0; self.layout.size()];
        for trip in self.network.trips(self.done) {
            let values = cuts.iter().map(|(cut, dual)| dual * cut.weight(instance, trip));
            served[self.layout.index(trip)] = values.sum();
        }
        served
    }

    /// Charges each connection and each route's end to the trips on either side of it.
    fn type_costs(&self, vehicle_type: usize, served: &[Cost]) -> TypeCosts {
        let network = self.network;
        let instance = network.instance;
        let weight = self.round(self.proposal.weights[vehicle_type], self.max_weight).max(1);
        let weighted = |time: Time| weight * Cost::from(time);
        // An arrival is charged α for what follows it. The rest of that, at its least over all
        // arrivals, is charged to the next departure (β) or to the route's end (γ).
        let arrival = |at: usize| self.round(self.proposal.arrivals[vehicle_type][at], MAX_DUAL);
        let least_rest = |time_after: &dyn Fn(usize) -> Time| {
            let rests =
                network.receivers(self.done).map(|at| weighted(time_after(at)) - arrival(at));
            rests.min().unwrap_or(0)
        };
        let departures: Vec<Cost> = (0..instance.count())
            .map(|from| least_rest(&|at| network.connections[(at, from)]))
            .collect();
        let route_end = least_rest(&|at| network.tails[at]);

        let mut trips = vec![IMPOSSIBLE; self.layout.size()];
        let capacity = network.type_capacities[vehicle_type];
        for trip in network.trips(self.done).filter(|trip| trip.units <= capacity) {
            let Transfer { from, to, .. } = trip;
            let index = self.layout.index(trip);
            let drive = weighted(instance.loaded[(from, to)]);
            trips[index] = departures[from] + drive + arrival(to) - served[index];
        }
        let start_discounts = departures.iter().map(|departure| departure - route_end).collect();
        TypeCosts { weight, start_discounts, trips }
    }

    /// The dual values of the incoming (u) and the outgoing (v) loads, by activity and load. Those
    /// of a trip's two ends add up to at most its cost, for every type of vehicle.
    fn load_duals(&self, least_trip_costs: &[Cost]) -> (Vec<Vec<Cost>>, Vec<Vec<Cost>>) {
        let instance = self.network.instance;
        let least_cost = |trip: Transfer| least_trip_costs[self.layout.index(trip)];
        let mut outgoing = vec![vec![IMPOSSIBLE; self.layout.loads]; instance.count()];
        let mut incoming = outgoing.clone();
        for trip @ Transfer { from, to, units } in self.network.trips(self.done) {
            let load = units as usize;
            // The last activity needs no set number of units, so its loads have no dual value.
            let proposed =
                if to == instance.end() { 0.0 } else { self.proposal.incoming[to][load] };
            let most = least_cost(trip) - self.round(proposed, MAX_DUAL);
            outgoing[from][load] = outgoing[from][load].min(most);
        }
        for trip @ Transfer { from, to, units } in self.network.trips(self.done) {
            let load = units as usize;
            incoming[to][load] = incoming[to][load].min(least_cost(trip) - outgoing[from][load]);
        }
        (incoming, outgoing)
    }
}

impl DualSolution {
    /// Makes a feasible dual solution from any proposal, for the states with this done set.
    pub(super) fn new(network: &Network, done: Activities, proposal: &Multipliers) -> Self {
        let instance = network.instance;
        let rounding = Rounding::new(network, done, proposal);
        let cuts = rounding.cuts();
        let served = rounding.served(&cuts);
        let types: Vec<TypeCosts> = network
            .types()
            .map(|vehicle_type| rounding.type_costs(vehicle_type, &served))
            .collect();
        let least_of_types =
            |index| types.iter().map(|own| own.trips[index]).fold(IMPOSSIBLE, Cost::min);
        let least_trip_costs: Vec<Cost> = (0..rounding.layout.size()).map(least_of_types).collect();
        let (incoming, outgoing) = rounding.load_duals(&least_trip_costs);
        // A load lowers the cost of the loads that are left by at most its own dual value.
        let mut least_reduced_costs = Matrix::from_fn(instance.count(), |_, _| IMPOSSIBLE);
        for trip @ Transfer { from, to, units } in network.trips(done) {
            let load = units as usize;
            let at_destination = if to == instance.end() { 0 } else { incoming[to][load] };
            let cost = least_trip_costs[rounding.layout.index(trip)];
            let least = &mut least_reduced_costs[(from, to)];
            *least = (*least).min(cost - outgoing[from][load] - at_destination);
        }
        let costs_in = |a: usize| LoadCosts::new(&incoming[a], instance.demand[a], false);
        let costs_out = |a: usize| {
            let may_stay = a == START && instance.unused_units_stay();
            LoadCosts::new(&outgoing[a], instance.demand[a], may_stay)
        };
        Self {
            fleet_weight: instance.carriers().map(|v| types[network.type_of[v]].weight).sum(),
            type_of: network.type_of.clone(),
            types,
            incoming: (0..instance.count()).map(costs_in).collect(),
            outgoing: (0..instance.count()).map(costs_out).collect(),
            cuts,
            least_trip_costs,
            served,
            least_reduced_costs,
            layout: rounding.layout,
        }
    }

    /// The weighted time of all vehicles until `makespan`.
    #[inline]
    pub fn fleet_cost_until(&self, makespan: Time) -> Cost {
        self.fleet_weight * Cost::from(makespan)
    }

    /// The least makespan until which the weighted time of all vehicles reaches `cost`.
    pub fn makespan_for(&self, cost: Cost) -> Time {
        time_for(cost, self.fleet_weight)
    }

    /// A lower bound on the cost of the trips that are left in a state (Φ).
    pub fn remaining_cost(&self, instance: &Rcpspr, need: &[Units], stock: &[Units]) -> Cost {
        let loads = self.incoming.iter().zip(need).chain(self.outgoing.iter().zip(stock));
        let cuts =
            self.cuts.iter().map(|(cut, dual)| dual * cut.requirement(instance, need, stock));
        loads.map(|(costs, &units)| costs.of(units)).sum::<Cost>() + cuts.sum::<Cost>()
    }

    /// The cost of a vehicle's trip, less the dual values of the cuts that it serves. Less its
    /// [`PairCosts::load_cost_decrease`] too, it is the trip's reduced cost.
    #[inline]
    pub fn trip_cost(&self, vehicle: usize, trip: Transfer) -> Cost {
        self.types[self.type_of[vehicle]].trips[self.layout.index(trip)]
    }

    /// A lower bound on the reduced cost of every trip between two activities, in every state.
    #[inline]
    pub fn least_reduced_cost(&self, from: usize, to: usize) -> Cost {
        self.least_reduced_costs[(from, to)]
    }

    /// The costs of the trips between two activities, in the state with this `need` and `stock`.
    #[inline]
    pub fn between(
        &self,
        from: usize,
        to: usize,
        need: &[Units],
        stock: &[Units],
    ) -> PairCosts<'_> {
        let first = self.layout.index(Transfer { from, to, units: 0 });
        PairCosts {
            outgoing: &self.outgoing[from].0[..=stock[from] as usize],
            incoming: &self.incoming[to].0[..=need[to] as usize],
            least_trip_costs: &self.least_trip_costs[first..][..self.layout.loads],
            served: &self.served[first..][..self.layout.loads],
        }
    }

    /// The cuts with a positive dual value.
    pub fn cuts(&self) -> impl Iterator<Item = Cut> {
        self.cuts.iter().map(|&(cut, _)| cut)
    }

    /// The cost of a unit of a vehicle's time (w).
    pub fn weight(&self, vehicle: usize) -> Cost {
        self.types[self.type_of[vehicle]].weight
    }

    /// The start cost of a vehicle whose next trip leaves `from` at `time` (σ).
    #[inline]
    pub fn start_cost(&self, vehicle: usize, from: usize, time: Time) -> Cost {
        let own = &self.types[self.type_of[vehicle]];
        own.weight * Cost::from(time) - own.start_discounts[from]
    }

    /// The least start cost of a vehicle, given its earliest departure from each activity.
    pub fn cheapest_start(
        &self,
        vehicle: usize,
        departures: impl Iterator<Item = Time>,
    ) -> RouteStart {
        let own = &self.types[self.type_of[vehicle]];
        let costs = departures
            .zip(&own.start_discounts)
            .map(|(time, discount)| own.weight * Cost::from(time) - discount);
        RouteStart { cost: costs.fold(Cost::MAX, Cost::min), weight: own.weight }
    }
}

/// The dual bound on the makespan of a partial schedule in which some trip is left.
///
/// It is not known which vehicles make more trips. For each nonempty set of them, the bound is the
/// remaining cost plus their start costs, over their weights, and the least of these is valid. That
/// set has the vehicles of least cost per weight, or one vehicle if the remaining cost is negative.
pub(crate) fn makespan_bound(remaining_cost: Cost, starts: &mut [RouteStart]) -> Time {
    let mut bound = NEVER;
    if remaining_cost < 0 {
        for start in starts.iter() {
            bound = bound.min(time_for(remaining_cost + start.cost, start.weight));
        }
    }
    let cross_product = |a: &RouteStart, b: &RouteStart| i128::from(a.cost) * i128::from(b.weight);
    starts.sort_unstable_by(|a, b| cross_product(a, b).cmp(&cross_product(b, a)));
    let mut cost = remaining_cost;
    let mut weight = 0;
    for start in starts {
        cost += start.cost;
        weight += start.weight;
        bound = bound.min(time_for(cost, weight));
    }
    bound
}

/// The least whole time that costs at least `cost` at this weight.
fn time_for(cost: Cost, weight: Cost) -> Time {
    (cost.max(0) as u64).div_ceil(weight as u64).min(NEVER as u64) as Time
}
