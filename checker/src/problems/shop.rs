//! Shops: jobs are chains of operations on machines, and vehicles may carry them in between.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::travel::Travel;
use super::{ToleranceGain, item, require_not_negative};
use crate::budget::{Budget, FRACTION_WORK};
use crate::number::Number;
use crate::{Checked, require};

/// The place at which jobs and vehicles begin. Machine `k` is place `k + 1`.
pub const STATION: usize = 0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    pub problem: String,
    pub version: Option<u64>,
    pub name: Option<String>,
    pub machines: Vec<Machine>,
    pub jobs: Vec<Job>,
    pub transport: Option<Transport>,
    #[serde(default)]
    pub waiting: Waiting,
    #[serde(default)]
    pub permutation: bool,
    #[serde(default = "Number::one")]
    pub makespan_weight: Number,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Machine {
    pub name: Option<String>,
    /// The time between two consecutive operations, by their families. No rows are no setups.
    #[serde(default)]
    pub setups: Vec<Vec<Number>>,
    #[serde(default)]
    pub breaks: Vec<[Number; 2]>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Job {
    pub name: Option<String>,
    #[serde(default)]
    pub release: Number,
    pub due: Option<Number>,
    weight: Option<Number>,
    pub operations: Vec<Operation>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Operation {
    /// The default is the operation's number, counted job by job.
    pub family: Option<usize>,
    pub modes: Vec<Mode>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mode {
    pub machine: usize,
    pub duration: Number,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transport {
    /// Without a number, there are as many vehicles as needed.
    pub vehicles: Option<usize>,
    pub travel: Travel,
    pub empty_travel: Option<Travel>,
    #[serde(default)]
    pub returns: bool,
}

/// What a job does between two of its operations.
#[derive(Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Waiting {
    #[default]
    Free,
    Blocking,
    None,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solution {
    jobs: Vec<Vec<TimedOperation>>,
    #[serde(default)]
    routes: Vec<Vec<TimedTrip>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TimedOperation {
    machine: usize,
    start: Number,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TimedTrip {
    job: usize,
    operation: usize,
    departure: Number,
}

/// The time for which an operation holds its machine. These sort by their starts.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Stay {
    start: Number,
    end: Number,
    family: usize,
    job: usize,
}

/// What the jobs of a solution ask of the machines and the vehicles.
struct Usage<'a> {
    /// The departures in the solution's routes, by job and operation.
    departures: BTreeMap<[usize; 2], &'a Number>,
    /// The two places of each trip that a job needs, by job and operation.
    trips: BTreeMap<[usize; 2], [usize; 2]>,
    /// The stays on each machine.
    stays: Vec<Vec<Stay>>,
    operations_so_far: usize,
    gain: ToleranceGain,
}

impl Job {
    /// The cost of a unit of tardiness.
    pub fn weight(&self) -> Number {
        let default = if self.due.is_some() { Number::one() } else { Number::zero() };
        self.weight.clone().unwrap_or(default)
    }
}

impl Instance {
    pub(super) fn validate(&self) -> Checked<()> {
        require_not_negative([&self.makespan_weight], "the objective")?;
        for Machine { setups, .. } in &self.machines {
            require!(setups.iter().all(|row| row.len() == setups.len()), "setups are not square");
            require_not_negative(setups.iter().flatten(), "a setup")?;
        }
        for job in &self.jobs {
            require!(!job.operations.is_empty(), "a job has no operation");
            require_not_negative(job.weight.iter().chain([&job.release]), "a job")?;
        }
        for (number, operation) in self.jobs.iter().flat_map(|job| &job.operations).enumerate() {
            let mut machines: Vec<_> = operation.modes.iter().map(|mode| mode.machine).collect();
            machines.sort();
            let are_distinct = !machines.is_empty() && machines.is_sorted_by(|a, b| a < b);
            require!(are_distinct, "operation {number} needs modes with different machines");
            for mode in &operation.modes {
                require!(mode.duration > Number::zero(), "a duration must be positive");
                let setups = &item(&self.machines, mode.machine, "machine")?.setups;
                if !setups.is_empty() {
                    item(setups, operation.family.unwrap_or(number), "family")?;
                }
            }
        }
        if let Some(transport) = &self.transport {
            require!(self.waiting == Waiting::Free, "with transport, jobs must be free to wait");
            for matrix in transport.empty_travel.iter().chain([&transport.travel]) {
                matrix.validate_complete(self.machines.len() + 1)?;
            }
        }
        Ok(())
    }

    /// The weighted makespan and tardiness, if each job ends later by the gain from the tolerance.
    pub(super) fn objective_of(&self, solution: &Solution, budget: &Budget) -> Checked<Number> {
        require!(solution.jobs.len() == self.jobs.len(), "each job needs one entry");
        let trips = solution.routes.iter().flatten();
        let mut usage = Usage {
            departures: trips.map(|trip| ([trip.job, trip.operation], &trip.departure)).collect(),
            trips: BTreeMap::new(),
            stays: vec![Vec::new(); self.machines.len()],
            operations_so_far: 0,
            gain: ToleranceGain::default(),
        };
        let mut completions = Vec::new();
        for (j, chosen) in solution.jobs.iter().enumerate() {
            completions.push(self.follow_job(j, chosen, &mut usage, budget)?);
        }
        self.check_machines(&mut usage, budget)?;
        self.check_routes(&solution.routes, &mut usage, budget)?;

        let mut makespan = Number::zero();
        let mut tardiness_cost = Number::zero();
        for (job, completion) in self.jobs.iter().zip(completions) {
            let completion = completion + &usage.gain.0;
            let lateness = &completion - job.due.clone().unwrap_or_default();
            tardiness_cost = tardiness_cost + job.weight() * lateness.max(Number::zero());
            makespan = makespan.max(completion);
        }
        Ok(&self.makespan_weight * makespan + tardiness_cost)
    }

    /// Checks the chain of a job's operations and trips, and returns its completion time.
    fn follow_job(
        &self,
        j: usize,
        chosen: &[TimedOperation],
        usage: &mut Usage,
        budget: &Budget,
    ) -> Checked<Number> {
        let job = &self.jobs[j];
        require!(chosen.len() == job.operations.len(), "job {j} needs an entry for each operation");
        let mut place = STATION;
        let mut ready = job.release.clone();
        for (o, (operation, TimedOperation { machine, start })) in
            job.operations.iter().zip(chosen).enumerate()
        {
            let name = format!("operation {o} of job {j}");
            let mode = operation.modes.iter().find(|mode| mode.machine == *machine);
            let mode = mode.ok_or(format!("{name} has no mode on machine {machine}"))?;
            if place != machine + 1 {
                ready = self.carry([j, o], [place, machine + 1], ready, usage)?;
            }
            require!(usage.gain.accepts(&ready, start), "{name} starts too early");
            let may_wait = o == 0 || self.waiting != Waiting::None;
            require!(may_wait || usage.gain.accepts(start, &ready), "{name} must not wait");
            place = machine + 1;
            ready = start + &mode.duration;
            let breaks = &self.machines[*machine].breaks;
            budget.spend(FRACTION_WORK * (1 + breaks.len()))?;
            for [opens, closes] in breaks {
                let is_outside = ready.is_nearly_at_most(opens) || closes.is_nearly_at_most(start);
                require!(is_outside, "{name} runs in a break");
            }
            let end = match chosen.get(o + 1) {
                Some(next) if self.waiting == Waiting::Blocking => next.start.clone(),
                _ => ready.clone(),
            };
            let family = operation.family.unwrap_or(usage.operations_so_far);
            usage.stays[*machine].push(Stay { start: start.clone(), end, family, job: j });
            usage.operations_so_far += 1;
        }
        if self.transport.as_ref().is_some_and(|transport| transport.returns) {
            ready = self.carry([j, chosen.len()], [place, STATION], ready, usage)?;
        }
        Ok(ready)
    }

    /// Carries a job that is free at `ready` to one of its operations, and returns its arrival.
    fn carry(
        &self,
        trip @ [j, o]: [usize; 2],
        places @ [from, to]: [usize; 2],
        ready: Number,
        usage: &mut Usage,
    ) -> Checked<Number> {
        let Some(transport) = &self.transport else { return Ok(ready) };
        let mut departure = &ready;
        if transport.vehicles.is_some() {
            departure = usage.departures.get(&trip).ok_or(format!("job {j} lacks its trip {o}"))?;
            require!(usage.gain.accepts(&ready, departure), "trip {o} of job {j} leaves too early");
            usage.trips.insert(trip, places);
        }
        Ok(departure + transport.travel.between(from, to))
    }

    /// Checks that each machine runs one operation at a time, with setups in between.
    fn check_machines(&self, usage: &mut Usage, budget: &Budget) -> Checked<()> {
        let Usage { stays, gain, .. } = usage;
        for (k, (machine, stays)) in self.machines.iter().zip(&mut *stays).enumerate() {
            stays.sort();
            for (first, second) in stays.iter().zip(stays.iter().skip(1)) {
                budget.spend(FRACTION_WORK)?;
                let mut free = first.end.clone();
                if !machine.setups.is_empty() {
                    free = free + &machine.setups[first.family][second.family];
                }
                require!(gain.accepts(&free, &second.start), "operations overlap on machine {k}");
            }
        }
        if self.permutation {
            let order = |stays: &Vec<Stay>| stays.iter().map(|stay| stay.job).collect::<Vec<_>>();
            let mut orders: Vec<_> =
                stays.iter().map(order).filter(|jobs| !jobs.is_empty()).collect();
            orders.dedup();
            require!(orders.len() <= 1, "the machines take the jobs in different orders");
        }
        Ok(())
    }

    /// Checks that the vehicles make each needed trip once, and have time for their empty drives.
    fn check_routes(
        &self,
        routes: &[Vec<TimedTrip>],
        usage: &mut Usage,
        budget: &Budget,
    ) -> Checked<()> {
        // Each needed trip has been found in the routes, so equal counts leave room for no other.
        require!(
            routes.iter().flatten().count() == usage.trips.len(),
            "a route has a needless trip"
        );
        let Some(transport) = &self.transport else { return Ok(()) };
        let used = routes.iter().filter(|route| !route.is_empty()).count();
        require!(used <= transport.vehicles.unwrap_or(0), "there are too many routes");
        let empty_travel = transport.empty_travel.as_ref().unwrap_or(&transport.travel);
        for route in routes {
            let mut place = STATION;
            let mut free = Number::zero();
            for &TimedTrip { job, operation, ref departure } in route {
                budget.spend(FRACTION_WORK)?;
                let [from, to] = usage.trips[&[job, operation]];
                if place != from {
                    free = free + empty_travel.between(place, from);
                }
                require!(usage.gain.accepts(&free, departure), "no vehicle is there for job {job}");
                place = to;
                free = departure + transport.travel.between(from, to);
            }
        }
        Ok(())
    }
}
