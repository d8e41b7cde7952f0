//! The LP that proposes the dual values: the least makespan for the mean of some partial schedules.
//!
//! It has a column for each trip with each load and type of vehicle, and for each connection
//! between an arrival and a departure. The time of each type is at most its number of vehicles
//! times the makespan.
//!
//! The loads into an activity, and those out of it, form a path through its levels of units. That
//! is as strong as the patterns of Roberti, Bartolini and Mingozzi, *The fixed charge
//! transportation problem: an exact algorithm based on a new integer programming formulation*.
//!
//! No bound rests on this file, since [`DualSolution::new`] makes any proposal feasible.

use itertools::{Itertools, iproduct};

use super::cuts::Cut;
use super::duals::{DualSolution, Multipliers};
use super::network::{Activities, Network};
use super::sample::{Sample, VehiclePosition};
use super::separation::separate;
use crate::backends::milp::{Lp, LpColumn, LpStatus};
use crate::base::order::Ordered;
use crate::base::safe::solver_unit;
use crate::problems::rcpspr::instance::{NEVER, START, Time, Transfer, Units};
use crate::problems::rcpspr::tuning::fleet::{MIN_ROUND_GAIN, MIN_SUPPORT, TOTAL_TIME_SHARE};
use crate::search::Limit;

/// Solves the LP with `first_cuts` and up to `cut_rounds` rounds of separation, and rounds its last
/// duals. Returns `None` if not even the first LP is solved within the limit.
pub(crate) fn fit(
    network: &Network,
    done: Activities,
    samples: &[Sample],
    first_cuts: &[Cut],
    cut_rounds: usize,
    limit: &Limit,
) -> Option<DualSolution> {
    let mut model = FleetLp::new(network, done, samples);
    for &cut in first_cuts {
        if cut.mean_requirement(network.instance, samples) > 0.0 {
            model.add_cut(cut, samples);
        }
    }
    let elapsed: f64 = samples[0].vehicles.iter().map(|position| f64::from(position.free)).sum();
    let mut proposal = None;
    let mut last_value = f64::NEG_INFINITY;
    for round in 0..=cut_rounds {
        if limit.reached() || model.lp.solve(limit) != LpStatus::Optimal {
            break;
        }
        proposal = Some(model.multipliers());
        let value = model.lp.objective;
        if round == cut_rounds || value - last_value < MIN_ROUND_GAIN * (value - elapsed) {
            break;
        }
        last_value = value;
        let violated = separate(network, samples, &model.support());
        if violated.is_empty() {
            break;
        }
        for cut in violated {
            model.add_cut(cut, samples);
        }
    }
    proposal.map(|proposal| DualSolution::new(network, done, &proposal))
}

/// For each load from 0 up, the row that counts the trips with it, if the load is possible.
type LoadRows = Vec<Option<usize>>;

/// The LP, with the meaning of its rows and columns. Its first rows are those of the types' times.
struct FleetLp<'a> {
    network: &'a Network<'a>,
    lp: Lp,
    /// The trips of the first columns.
    trips: Vec<Transfer>,
    /// For each type and activity, the row that follows each arrival by a connection or an end.
    arrival_rows: Vec<Vec<usize>>,
    /// The rows of the loads into each activity.
    incoming_rows: Vec<LoadRows>,
    /// The cuts, which are the last rows.
    cuts: Vec<Cut>,
    first_cut_row: usize,
}

impl<'a> FleetLp<'a> {
    fn new(network: &'a Network<'a>, done: Activities, samples: &[Sample]) -> Self {
        let instance = network.instance;
        let activities = || 0..instance.count();
        let mut builder = LpBuilder { network, samples, totals: Vec::new(), columns: Vec::new() };
        builder.add_time_rows();
        let arrival_rows = builder.add_balance_rows();
        let departure_rows = builder.add_balance_rows();

        let mut incoming_rows = Vec::new();
        for a in activities() {
            let may_receive = a != instance.end() && done >> a & 1 == 0;
            let most = if may_receive { instance.demand[a] } else { 0 };
            incoming_rows.push(builder.add_load_paths(most, |sample| sample.need[a], false));
        }
        let most_stock = |a: usize| samples.iter().map(|sample| sample.stock[a]).max().unwrap_or(0);
        let stocks = activities().map(most_stock).collect_vec();
        let mut outgoing_rows = Vec::new();
        for a in activities() {
            let may_stay = a == START && instance.unused_units_stay();
            outgoing_rows.push(builder.add_load_paths(stocks[a], |s| s.stock[a], may_stay));
        }
        let origins = activities().filter(|&from| stocks[from] > 0).collect_vec();
        builder.add_connections(done, &origins, &arrival_rows, &departure_rows);
        builder.add_route_starts(&origins, &departure_rows);

        let mut trips = Vec::new();
        let mut columns = Vec::new();
        for trip in network.trips(done).filter(|trip| trip.units <= stocks[trip.from]) {
            let Transfer { from, to, units } = trip;
            let loads = [outgoing_rows[from][units as usize], incoming_rows[to][units as usize]];
            for vehicle_type in network.types_for(units) {
                let ends = [departure_rows[vehicle_type][from], arrival_rows[vehicle_type][to]];
                let entries = loads.into_iter().flatten().chain(ends).map(|row| (row, 1.0));
                columns.push(timed_column(
                    vehicle_type,
                    instance.loaded[(from, to)].into(),
                    entries,
                ));
                trips.push(trip);
            }
        }
        let mut lp = Lp::new(solver_unit(network.tails[START].into()));
        for &total in &builder.totals {
            lp.add_row(total, total, []);
        }
        lp.add_columns(columns.into_iter().chain(builder.columns));
        let first_cut_row = lp.rows();
        Self { network, lp, trips, arrival_rows, incoming_rows, cuts: Vec::new(), first_cut_row }
    }

    /// The duals of the last solution, with the signs and units that [`Multipliers`] has.
    fn multipliers(&self) -> Multipliers {
        let duals = &self.lp.duals;
        let of_arrivals = |rows: &Vec<usize>| rows.iter().map(|&row| -duals[row]).collect();
        let of_loads =
            |rows: &LoadRows| rows.iter().map(|row| row.map_or(0.0, |row| duals[row])).collect();
        let of_cut =
            |(cut, dual): (&Cut, &f64)| (*cut, dual / cut.magnitude(self.network.instance) as f64);
        Multipliers {
            weights: self.network.types().map(|row| TOTAL_TIME_SHARE - duals[row]).collect(),
            arrivals: self.arrival_rows.iter().map(of_arrivals).collect(),
            incoming: self.incoming_rows.iter().map(of_loads).collect(),
            cuts: self.cuts.iter().zip(&duals[self.first_cut_row..]).map(of_cut).collect(),
        }
    }

    /// The trips that the last solution uses, with their values.
    fn support(&self) -> Vec<(Transfer, f64)> {
        let values = self.trips.iter().copied().zip(self.lp.values.iter().copied());
        values.filter(|&(_, value)| value > MIN_SUPPORT).collect()
    }

    /// Adds a cut, divided by its magnitude so that no coefficient exceeds 1.
    fn add_cut(&mut self, cut: Cut, samples: &[Sample]) {
        let instance = self.network.instance;
        let magnitude = cut.magnitude(instance) as f64;
        let weights = self.trips.iter().map(|&trip| cut.weight(instance, trip) as f64 / magnitude);
        let least = cut.mean_requirement(instance, samples) / magnitude;
        self.lp.add_row(least, f64::INFINITY, weights.enumerate());
        self.cuts.push(cut);
    }
}

/// A column that takes some of a type's time. The type's index is that of its time row.
fn timed_column(
    vehicle_type: usize,
    time: f64,
    entries: impl IntoIterator<Item = (usize, f64)>,
) -> LpColumn {
    LpColumn {
        cost: TOTAL_TIME_SHARE * time,
        entries: entries.into_iter().chain([(vehicle_type, time)]).collect(),
    }
}

/// Collects the equations of the LP, and all columns but the trips, before the solver gets them.
struct LpBuilder<'a> {
    network: &'a Network<'a>,
    samples: &'a [Sample],
    /// The right-hand side of each row.
    totals: Vec<f64>,
    columns: Vec<LpColumn>,
}

impl LpBuilder<'_> {
    fn add_row(&mut self, total: f64) -> usize {
        self.totals.push(total);
        self.totals.len() - 1
    }

    fn add_column(&mut self, cost: f64, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.columns.push(LpColumn { cost, entries: entries.into_iter().collect() });
    }

    /// Adds the makespan, and for each type: its time plus a slack is its size times the makespan.
    fn add_time_rows(&mut self) {
        let network = self.network;
        for _ in network.types() {
            let row = self.add_row(0.0);
            self.add_column(0.0, [(row, 1.0)]);
        }
        let vehicles = network.instance.carriers();
        let size = |own: usize| vehicles.clone().filter(|&v| network.type_of[v] == own).count();
        let cost = (1.0 - TOTAL_TIME_SHARE) * vehicles.clone().count() as f64;
        self.add_column(cost, network.types().map(|own| (own, -(size(own) as f64))));
    }

    /// Adds a row with a total of zero for each type and activity.
    fn add_balance_rows(&mut self) -> Vec<Vec<usize>> {
        let network = self.network;
        let activities = network.instance.count();
        network.types().map(|_| (0..activities).map(|_| self.add_row(0.0)).collect()).collect()
    }

    /// Adds a network with a node for each level of units up to `most`, and an arc for each load.
    /// Each sample sends its share of a unit of flow from its level, `units`, down to level 0. If
    /// units `may_stay`, the flow may end at any level.
    fn add_load_paths(
        &mut self,
        most: Units,
        units: impl Fn(&Sample) -> Units,
        may_stay: bool,
    ) -> LoadRows {
        let mut load_rows = vec![None];
        for load in 1..=self.network.largest_load {
            load_rows.push(if load <= most { Some(self.add_row(0.0)) } else { None });
        }
        // Level 0 is the sink, and needs no row.
        let mut level_rows = vec![None];
        for level in 1..=most {
            let starting = self.samples.iter().filter(|sample| units(sample) == level).count();
            let row = self.add_row(starting as f64 / self.samples.len() as f64);
            for (&load, &below) in load_rows.iter().flatten().zip(level_rows.iter().rev()) {
                let entered = std::iter::once(load).chain(below).map(|row| (row, -1.0));
                self.add_column(0.0, entered.chain([(row, 1.0)]));
            }
            if may_stay {
                self.add_column(0.0, [(row, 1.0)]);
            }
            level_rows.push(Some(row));
        }
        load_rows
    }

    /// Lets each arrival be followed by the route's end, or by a departure from any origin.
    fn add_connections(
        &mut self,
        done: Activities,
        origins: &[usize],
        arrival_rows: &[Vec<usize>],
        departure_rows: &[Vec<usize>],
    ) {
        let network = self.network;
        for (vehicle_type, at) in iproduct!(network.types(), network.receivers(done)) {
            let arrival = (arrival_rows[vehicle_type][at], -1.0);
            self.columns.push(timed_column(vehicle_type, network.tails[at].into(), [arrival]));
            for &from in origins {
                let departure = (departure_rows[vehicle_type][from], -1.0);
                let time = network.connections[(at, from)].into();
                self.columns.push(timed_column(vehicle_type, time, [arrival, departure]));
            }
        }
    }

    /// Lets the vehicles of each type and place make a first departure from any origin, or no more
    /// trips. Their times are the means over the samples.
    fn add_route_starts(&mut self, origins: &[usize], departure_rows: &[Vec<usize>]) {
        let network = self.network;
        let vehicles = self.samples.iter().flat_map(|sample| {
            let group = |at: &VehiclePosition| (network.type_of[at.vehicle], at.place);
            sample.vehicles.iter().map(move |at| (group(at), (sample.makespan, at)))
        });
        let groups = vehicles.into_group_map().into_iter().ordered_by_key(|(group, _)| *group);
        for ((vehicle_type, _), members) in groups {
            let row = self.add_row(members.len() as f64 / self.samples.len() as f64);
            let free = mean(members.iter().map(|(_, at)| at.free)).unwrap_or(0.0);
            let makespan = mean(members.iter().map(|&(makespan, _)| makespan)).unwrap_or(0.0);
            self.columns.push(timed_column(vehicle_type, makespan, [(row, 1.0)]));
            for &from in origins {
                let able = members.iter().filter(|(_, at)| at.departures[from] < NEVER);
                if let Some(wait) = mean(able.map(|(_, at)| at.departures[from] - at.free)) {
                    let entries = [(row, 1.0), (departure_rows[vehicle_type][from], -1.0)];
                    self.columns.push(timed_column(vehicle_type, free + wait, entries));
                }
            }
        }
    }
}

/// The mean of the times, unless there are none.
fn mean(times: impl Iterator<Item = Time>) -> Option<f64> {
    let times = times.map(f64::from).collect_vec();
    if times.is_empty() { None } else { Some(times.iter().sum::<f64>() / times.len() as f64) }
}
