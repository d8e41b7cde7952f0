//! The variables and constraints of an RTP.
//!
//! The comment on each variable says what value it has in a solution of the RTP. With those values,
//! every solution whose times are within the horizon meets every constraint.

use std::collections::{BTreeMap, BTreeSet};

use super::model::{Literal, Model, Variable};
use crate::Checked;
use crate::budget::{Budget, FRACTION_WORK};
use crate::int::Int;
use crate::number::Number;
use crate::problems::rtp::{ByModes, Instance, Lag, Transfers};

/// The objective is counted in at most this many units, so that its sums stay within 64 bits.
const MAX_OBJECTIVE_UNITS: Int = Int(100_000_000_000_000_000);

/// An event in a mode that needs a renewable resource.
#[derive(Clone, Copy)]
pub struct User {
    pub event: usize,
    pub mode: usize,
    pub demand: Int,
    /// The shortest transfer to another event, for which the user keeps its units to itself.
    pub hold: Int,
}

/// A task uses `demand` units from `start` on, for `duration`.
pub struct Task {
    pub start: Variable,
    pub duration: Variable,
    pub demand: Variable,
}

/// A renewable resource. The tasks that run at any one time need no more than its capacity.
pub struct Resource {
    pub capacity: Int,
    pub users: Vec<User>,
    pub tasks: Vec<Task>,
    /// For two users, whether both are taken and neither leaves a unit time to reach the other.
    pub clashes: BTreeMap<[usize; 2], Literal>,
}

pub struct Encoding<'a> {
    pub rtp: &'a Instance,
    pub transfers: Transfers<'a>,
    pub model: Model<'a>,
    /// The time of each event, and the latest of those.
    pub times: Vec<Variable>,
    pub makespan: Variable,
    /// For each event and mode, whether the event takes the mode.
    pub taken: Vec<Vec<Variable>>,
    pub resources: Vec<Resource>,
    /// The RTP's objective is at least `offset + unit × objective`.
    pub objective: Variable,
    pub offset: Number,
    pub unit: Number,
    /// For an event and a value for each of its modes, the value of the mode that is taken.
    mode_values: BTreeMap<(usize, Vec<Int>), Variable>,
    /// For two events and a gap, whether the second is at least so much later than the first.
    pub(super) orders: BTreeMap<([usize; 2], Int), Literal>,
}

impl<'a> Encoding<'a> {
    pub fn new(rtp: &'a Instance, budget: &'a Budget<'a>) -> Checked<Self> {
        let mut model = Model::new(budget);
        let horizon = horizon(rtp);
        let mut times = Vec::new();
        for event in &rtp.events {
            let [opens, closes] = event.window.unwrap_or([Int::ZERO, horizon]);
            let first = opens.max(Int::ZERO);
            times.push(model.variable(first, closes.clamp(first, horizon.max(first)))?);
            if closes < first {
                model.clause([])?;
            }
        }
        let makespan = model.variable(Int::ZERO, horizon)?;
        let mut encoding = Self {
            rtp,
            transfers: rtp.indexed_transfers(),
            model,
            times,
            makespan,
            taken: Vec::new(),
            resources: Vec::new(),
            objective: makespan,
            offset: Number::zero(),
            unit: Number::one(),
            mode_values: BTreeMap::new(),
            orders: BTreeMap::new(),
        };
        for event in 0..rtp.events.len() {
            encoding.add_event(event)?;
        }
        for lag in &rtp.lags {
            encoding.add_lag(lag)?;
        }
        for resource in 0..rtp.renewable.len() {
            encoding.add_resource(resource)?;
        }
        for storage in 0..rtp.storage.len() {
            let changes = encoding.changes(storage)?;
            encoding.model.sum_within(&changes, rtp.storage[storage].capacity)?;
        }
        encoding.add_objective(horizon)?;
        Ok(encoding)
    }

    /// Adds that an event is no later than the makespan, and takes exactly one mode.
    fn add_event(&mut self, event: usize) -> Checked<()> {
        let model = &mut self.model;
        let one = model.constant(Int::ONE)?;
        model.precede(one.is_set(), self.times[event], Int::ZERO, self.makespan)?;
        let taken = match self.rtp.events[event].modes.len() {
            1 => vec![one],
            count => (0..count).map(|_| model.boolean()).collect::<Checked<_>>()?,
        };
        model.clause(taken.iter().map(|mode| mode.is_set()))?;
        for (count, mode) in taken.iter().enumerate() {
            for earlier in &taken[..count] {
                model.clause([!earlier.is_set(), !mode.is_set()])?;
            }
        }
        self.taken.push(taken);
        Ok(())
    }

    /// The variable that has the `value` of whichever mode an event takes.
    pub(super) fn by_mode(
        &mut self,
        event: usize,
        value: impl Fn(usize) -> Int,
    ) -> Checked<Variable> {
        let taken = &self.taken[event];
        self.model.budget.spend(taken.len())?;
        let values: Vec<_> = (0..taken.len()).map(value).collect();
        let least = values.iter().copied().fold(values[0], Int::min);
        let most = values.iter().copied().fold(values[0], Int::max);
        if least == most {
            return self.model.constant(least);
        }
        if let Some(&known) = self.mode_values.get(&(event, values.clone())) {
            return Ok(known);
        }
        let variable = self.model.variable(least, most)?;
        let negated: Vec<_> = values.iter().map(|&value| -value).collect();
        for (signed, values) in [(variable, &values), (-variable, &negated)] {
            for (mode, &value) in taken.iter().zip(values) {
                let reaches = signed.at_least(value);
                self.model.clause([reaches, !mode.is_set()])?;
                let lesser = taken.iter().zip(values).filter(|&(_, &other)| other < value);
                self.model.clause(lesser.map(|(other, _)| other.is_set()).chain([reaches]))?;
            }
        }
        self.mode_values.insert((event, values), variable);
        Ok(variable)
    }

    /// The variable of each event's change to a storage.
    pub(super) fn changes(&mut self, storage: usize) -> Checked<Vec<Variable>> {
        let events = self.rtp.events.iter().enumerate();
        events.map(|(i, event)| self.by_mode(i, |mode| event.modes[mode].change(storage))).collect()
    }

    /// For each mode of a lag's first event, the least gap to any mode of its second.
    pub fn least_gaps(&self, lag: &Lag) -> Checked<Vec<Int>> {
        let [rows, columns] = [lag.from, lag.to].map(|event| self.taken[event].len());
        self.model.budget.spend(rows.saturating_mul(columns))?;
        Ok((0..rows).filter_map(|m| (0..columns).map(|n| lag.min.at(&[m, n])).min()).collect())
    }

    fn add_lag(&mut self, lag: &Lag) -> Checked<()> {
        let [earlier, later] = [lag.from, lag.to].map(|event| self.times[event]);
        let least_gaps = self.least_gaps(lag)?;
        let least = self.by_mode(lag.from, |mode| least_gaps[mode])?;
        for &gap in BTreeSet::from_iter(&least_gaps) {
            self.model.precede(least.at_least(gap), earlier, gap, later)?;
        }
        for (m, first) in self.taken[lag.from].iter().enumerate() {
            for (n, second) in self.taken[lag.to].iter().enumerate() {
                let gap = lag.min.at(&[m, n]);
                if gap > least_gaps[m] {
                    // This Boolean is 1 if both modes are taken.
                    let both = self.model.boolean()?.is_set();
                    self.model.clause([!first.is_set(), !second.is_set(), both])?;
                    self.model.precede(both, earlier, gap, later)?;
                }
            }
        }
        Ok(())
    }

    /// Lists a resource's users and tasks. On a resource of one unit each user is a task, and on
    /// any other each event is one.
    fn add_resource(&mut self, resource: usize) -> Checked<()> {
        let rtp = self.rtp;
        let budget = self.model.budget;
        let capacity = rtp.renewable[resource].capacity;
        let mut needing = Vec::new();
        for (event, taken) in self.taken.iter().enumerate() {
            budget.spend(taken.len())?;
            let needs = |&mode: &usize| rtp.events[event].modes[mode].demand(resource) > Int::ZERO;
            needing.extend((0..taken.len()).filter(needs).map(|mode| (event, mode)));
        }
        budget.reserve::<(User, Task)>(needing.len())?;

        let mut users = Vec::new();
        let mut tasks = Vec::new();
        for of_event in needing.chunk_by(|a, b| a.0 == b.0) {
            let (event, _) = of_event[0];
            let start = self.times[event];
            let demand = |mode: usize| rtp.events[event].modes[mode].demand(resource);
            let mut holds = Vec::new();
            for mode in 0..self.taken[event].len() {
                if capacity == Int::ONE && demand(mode) == Int::ZERO {
                    holds.push(Int::ZERO);
                    continue;
                }
                budget.spend(needing.len())?;
                let others = needing.iter().filter(|&&(other, _)| other != event);
                let times =
                    others.map(|&(to, n)| self.transfers.time([event, to], [mode, n], resource));
                holds.push(times.min().unwrap_or_default());
            }
            for &(_, mode) in of_event {
                let taken = self.taken[event][mode];
                users.push(User { event, mode, demand: demand(mode), hold: holds[mode] });
                if demand(mode) > capacity {
                    self.model.clause([!taken.is_set()])?;
                }
                if capacity == Int::ONE {
                    let duration = self.model.constant(holds[mode])?;
                    tasks.push(Task { start, duration, demand: taken });
                }
            }
            if capacity != Int::ONE {
                let duration = self.by_mode(event, |mode| holds[mode])?;
                let demand = self.by_mode(event, |mode| demand(mode).min(capacity))?;
                tasks.push(Task { start, duration, demand });
            }
        }
        self.resources.push(Resource { capacity, users, tasks, clashes: BTreeMap::new() });
        Ok(())
    }

    /// Counts the objective above the least costs in whole units. Weights and costs are rounded
    /// down to those, which changes them only if their common unit is too fine.
    fn add_objective(&mut self, horizon: Int) -> Checked<()> {
        let rtp = self.rtp;
        let mut unit = rtp.makespan_weight.clone();
        let mut largest = &rtp.makespan_weight * Number::from(horizon);
        let mut extra_costs = Vec::new();
        for event in &rtp.events {
            self.model.budget.spend(FRACTION_WORK * event.modes.len())?;
            let costs = event.modes.iter().map(|mode| &mode.cost);
            let least = costs.clone().min().cloned().unwrap_or_default();
            let extras: Vec<_> = costs.map(|cost| cost - &least).collect();
            unit = extras.iter().fold(unit.gcd(&event.weight), |unit, extra| unit.gcd(extra));
            largest = largest + &event.weight * Number::from(horizon);
            largest = largest + extras.iter().max().cloned().unwrap_or_default();
            self.offset = &self.offset + least;
            extra_costs.push(extras);
        }
        if unit > Number::zero() {
            self.unit = unit.max(&largest / Number::from(MAX_OBJECTIVE_UNITS));
        }

        let unit = self.unit.clone();
        let mut terms = vec![(rtp.makespan_weight.floor_in(&unit), self.makespan)];
        for (event, extras) in extra_costs.iter().enumerate() {
            terms.push((rtp.events[event].weight.floor_in(&unit), self.times[event]));
            terms.push((Int::ONE, self.by_mode(event, |mode| extras[mode].floor_in(&unit))?));
        }
        terms.retain(|&(weight, variable)| weight * self.model.max(variable) > Int::ZERO);
        if terms != [(Int::ONE, self.makespan)] {
            // The objective's variable is the sum of the terms.
            self.objective = self.model.variable(Int::ZERO, largest.floor_in(&unit))?;
            terms.push((Int::ONE, -self.objective));
            self.model.sum_at_most(terms, Int::ZERO)?;
        }
        Ok(())
    }
}

/// A time by which all events of some optimal solution have occurred, if there is a solution.
fn horizon(rtp: &Instance) -> Int {
    // For each event, the longest that it can make another wait.
    let mut delays = Vec::new();
    for event in &rtp.events {
        delays.push(event.modes.iter().filter_map(|mode| mode.duration).fold(Int::ONE, Int::max));
    }
    let lags = rtp.lags.iter().map(|lag| (lag.from, &lag.min));
    for (from, time) in lags.chain(rtp.transfers.iter().map(|entry| (entry.from, &entry.time))) {
        delays[from] = delays[from].max(longest(time));
    }
    let openings = rtp.events.iter().filter_map(|event| event.window).map(|[opens, _]| opens);
    openings.fold(Int::ZERO, Int::max) + delays.into_iter().sum()
}

/// The greatest entry. The lists are nested at most two deep.
fn longest(time: &ByModes) -> Int {
    match time {
        ByModes::Same(time) => *time,
        ByModes::List(entries) => entries.iter().map(longest).max().unwrap_or_default(),
    }
}
