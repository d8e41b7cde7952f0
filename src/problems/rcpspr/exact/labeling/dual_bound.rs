//! The completion bound that a dual solution of `fleet-lp` gives to a label.
//!
//! "The dual bound" in `models/rcpspr.md` proves it. Its costly part is the least start cost of a
//! vehicle over all origins. Divided by the vehicle's weight, a start cost is a departure plus an
//! offset for the origin. The offsets are rounded down to a binary fraction of a unit of time, so
//! the least sum can be found in blocks, and is still a lower bound.

use smallvec::SmallVec;

use super::label::{LabelRef, Layout};
use super::lanes::{self, Lanes, Table};
use super::state::State;
use crate::problems::rcpspr::bounds::fleet::duals::{
    Cost, DualSolution, RouteStart, makespan_bound,
};
use crate::problems::rcpspr::instance::Time;

/// A dual solution, with the start costs of each vehicle in blocks.
pub(super) struct Duals<L> {
    pub solution: DualSolution,
    starts: Vec<StartCosts<L>>,
    /// The binary places of the offsets.
    fraction_bits: u32,
    /// The latest departure that fits a block with those places. Later ones count as this one.
    latest: L,
}

/// The start costs of one vehicle.
struct StartCosts<L> {
    weight: Cost,
    /// The least cost of a start at time 0, over all origins.
    least: Cost,
    /// For each origin, by how much a start there exceeds `least`, divided by the weight.
    offsets: Vec<L>,
}

/// A dual solution that is valid in some state, and a lower bound on its cost of the trips left.
#[derive(Clone, Copy)]
pub(super) struct DualBound<'a, L> {
    pub duals: &'a Duals<L>,
    pub remaining_cost: Cost,
    /// The least time from a vehicle's arrival at one activity to its departure from another.
    pub connections: &'a Table<L>,
}

impl<L: Lanes> Duals<L> {
    /// Takes as many binary places as leave room for twice the `horizon` of the labels.
    pub fn new(layout: &Layout<L>, solution: DualSolution, horizon: Time) -> Self {
        let count = layout.instance.count();
        let fraction_bits = (L::LARGEST / 2 / horizon.max(1)).max(1).ilog2();
        let start_costs = |&vehicle: &usize| {
            let weight = solution.weight(vehicle);
            let at_zero = |origin: usize| solution.start_cost(vehicle, origin, 0);
            let least = (0..count).map(at_zero).min().unwrap_or(0);
            let offset = |origin: usize| {
                let scaled = i128::from(at_zero(origin) - least) << fraction_bits;
                (scaled / i128::from(weight)).min(L::LARGEST.into()) as Time
            };
            StartCosts { weight, least, offsets: lanes::list(count, L::LARGEST, offset) }
        };
        let starts = layout.carriers.iter().map(start_costs).collect();
        Self { solution, starts, fraction_bits, latest: L::filled(L::LARGEST >> fraction_bits) }
    }

    /// A lower bound on a vehicle's start cost, given its earliest departure from each activity.
    #[inline(always)]
    pub fn cheapest_start(
        &self,
        vehicle: usize,
        departures: impl Iterator<Item = L>,
    ) -> RouteStart {
        let StartCosts { weight, least, ref offsets } = self.starts[vehicle];
        let mut cheapest = L::filled(L::LARGEST);
        for (departures, &offsets) in departures.zip(offsets) {
            let departures = departures.smaller(self.latest).shifted(self.fraction_bits);
            cheapest = cheapest.smaller(departures.plus(offsets));
        }
        let cost = least + ((weight * Cost::from(cheapest.least())) >> self.fraction_bits);
        RouteStart { cost, weight }
    }
}

impl<L: Lanes> DualBound<'_, L> {
    /// The bound on the makespan of a label with some trip left.
    pub fn of(self, state: &State<L>, label: LabelRef<L>) -> Time {
        let mut starts: SmallVec<[RouteStart; 8]> = SmallVec::new();
        for vehicle in 0..label.layout.vehicles() {
            starts.push(self.duals.cheapest_start(vehicle, label.departures(state, vehicle)));
        }
        makespan_bound(self.remaining_cost, &mut starts)
    }
}
