//! The least work that a given flow leaves to the vehicles.
//!
//! The time from a vehicle's arrival to its next departure is split in two: a value for the origin
//! that it leaves, and the rest, which is charged to the trip before. Any values of the origins are
//! valid. The best are the dual values of the transportation problem that gives each trip a
//! successor. "Workload of a given flow" in `models/rcpspr.md` has the proof.

use itertools::Itertools;

use super::lanes::{self, Lanes};
use super::longest_paths::LongestPaths;
use crate::backends::milp::{Lp, LpColumn, LpStatus};
use crate::base::safe::solver_unit;
use crate::problems::rcpspr::instance::{Rcpspr, START, Time, Transfer, Units};
use crate::problems::rcpspr::tuning::fleet::MAX_COLUMNS;
use crate::search::Limit;

/// The least times between the trips of a given flow.
pub(super) struct Connections<'a, L> {
    pub instance: &'a Rcpspr,
    pub flow: &'a [Transfer],
    /// For each activity, the indices of the transfers that leave it.
    pub leaving: &'a [Vec<usize>],
    pub paths: &'a LongestPaths<L>,
}

/// The values by which the time between two trips is split.
pub(super) struct Split {
    /// The value of a departure from each activity (β).
    origins: Vec<Time>,
    /// The value of a route's end (γ).
    route_end: Time,
}

/// What each trip and each start of a route costs under a [`Split`].
pub(super) struct TripWork<L> {
    /// For each transfer, the cost of one of its trips.
    per_trip: Vec<i64>,
    largest_load: Units,
    /// For each activity, the cost of all transfers that leave it.
    pub whole_origin: Vec<i64>,
    /// What is added to the departure of a vehicle's next trip: at least `least_offset`, and for
    /// each origin so much more.
    pub least_offset: Time,
    pub start_offsets: Vec<L>,
}

impl<L: Lanes> Connections<'_, L> {
    /// The origins from which a vehicle can make a trip after one of the transfer with this index,
    /// each with the least time from the arrival to the departure.
    fn after(&self, index: usize) -> impl Iterator<Item = (usize, Time)> {
        let instance = self.instance;
        let last = self.flow[index];
        let may_follow = move |&next: &usize| {
            let to = self.flow[next].to;
            let must_precede = to == last.from || instance.later[to][last.from];
            !must_precede && (next != index || last.units > 1)
        };
        let origins = (0..instance.end()).filter(move |&a| self.leaving[a].iter().any(may_follow));
        origins.map(move |origin| {
            let wait =
                self.paths.between(last.to, origin).map(|lag| lag + instance.duration[origin]);
            (origin, instance.empty[(last.to, origin)].max(wait.unwrap_or(0)))
        })
    }

    /// The split that charges everything to the trip before.
    pub fn plain_split(&self) -> Split {
        Split { origins: vec![0; self.instance.count()], route_end: 0 }
    }

    /// The split that is best for the whole flow, unless its LP is too large or is not solved.
    ///
    /// The LP has a row for the arrivals of each transfer, one for the departures from each
    /// activity, and one for the ends of the routes. Every vehicle arrives once at the first
    /// activity without a trip.
    pub fn best_split(&self, limit: &Limit) -> Option<Split> {
        let instance = self.instance;
        if self.flow.len() * instance.count() > MAX_COLUMNS {
            return None;
        }
        let largest_load = instance.largest_capacity();
        let trips = |index: usize| f64::from(fewest_trips(self.flow[index].units, largest_load));
        let vehicles = instance.carriers().count() as f64;
        let end_row = instance.end();
        let first_trips_row = instance.count();
        let arrival_row = |index: usize| first_trips_row + 1 + index;
        let departures =
            self.leaving[..end_row].iter().map(|list| list.iter().map(|&at| trips(at)).sum());
        let totals = departures.chain([vehicles, vehicles]).chain((0..self.flow.len()).map(trips));
        let mut lp = Lp::new(solver_unit(self.paths.tails[START].into()));
        for total in totals {
            lp.add_row(total, total, []);
        }

        let column = |time: Time, from_row: usize, to_row: usize| LpColumn {
            cost: time.into(),
            entries: vec![(from_row, 1.0), (to_row, 1.0)],
        };
        let mut columns = vec![column(self.paths.tails[START], first_trips_row, end_row)];
        for origin in 0..end_row {
            let head = self.paths.between(START, origin).unwrap_or(0);
            columns.push(column(head + instance.duration[origin], first_trips_row, origin));
        }
        for (index, transfer) in self.flow.iter().enumerate() {
            columns.push(column(self.paths.tails[transfer.to], arrival_row(index), end_row));
            let connections = self.after(index);
            columns
                .extend(connections.map(|(origin, time)| column(time, arrival_row(index), origin)));
        }
        lp.add_columns(columns);
        if lp.solve(limit) != LpStatus::Optimal {
            return None;
        }
        // The values are fixed only up to a constant, so they are taken relative to the start's.
        let horizon = f64::from(instance.horizon);
        let value =
            |row: usize| (lp.duals[row] - lp.duals[START]).round().clamp(-horizon, horizon) as Time;
        Some(Split {
            origins: (0..instance.count()).map(value).collect(),
            route_end: value(end_row),
        })
    }

    /// Charges to each trip the least that a split leaves of whatever follows it.
    pub fn charge(&self, split: &Split) -> TripWork<L> {
        let instance = self.instance;
        let cost_of = |(index, &Transfer { from, to, .. }): (usize, &Transfer)| {
            let rests = self.after(index).map(|(origin, time)| time - split.origins[origin]);
            let rest = rests.fold(self.paths.tails[to] - split.route_end, Time::min);
            i64::from(split.origins[from] + instance.loaded[(from, to)] + rest)
        };
        let offset = |origin: usize| split.route_end - split.origins[origin];
        let origins = self.flow.iter().map(|transfer| transfer.from);
        let least_offset = origins.map(offset).min().unwrap_or(0);
        let mut work = TripWork {
            per_trip: self.flow.iter().enumerate().map(cost_of).collect_vec(),
            largest_load: instance.largest_capacity(),
            whole_origin: vec![0; instance.count()],
            least_offset,
            start_offsets: lanes::list(instance.count(), 0, |a| (offset(a) - least_offset).max(0)),
        };
        for (index, transfer) in self.flow.iter().enumerate() {
            work.whole_origin[transfer.from] += work.of(index, transfer.units);
        }
        work
    }
}

impl<L> TripWork<L> {
    /// The least cost of the trips that carry `units` on the transfer with this index.
    pub fn of(&self, index: usize, units: Units) -> i64 {
        let cost = self.per_trip[index];
        // A negative cost is least with a trip for each unit.
        cost * i64::from(if cost < 0 { units } else { fewest_trips(units, self.largest_load) })
    }
}

fn fewest_trips(units: Units, largest_load: Units) -> Units {
    // Most transfers fit one trip, and that case needs no division.
    if units <= largest_load { 1 } else { (units + largest_load - 1) / largest_load }
}
