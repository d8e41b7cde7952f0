//! RCPSPR: a project whose activities pass the units of one resource on, by vehicle.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::travel::Travel;
use crate::budget::{Budget, FRACTION_WORK};
use crate::int::Int;
use crate::number::Number;
use crate::{Checked, require};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    pub problem: String,
    pub version: Option<u64>,
    pub name: Option<String>,
    pub resource: Int,
    /// The capacity of each vehicle.
    pub vehicles: Vec<Int>,
    /// The first activity is the project's start, and the last its end.
    pub activities: Vec<Activity>,
    pub travel: Travel,
    pub empty_travel: Option<Travel>,
    pub flow: Option<Vec<FlowEntry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Activity {
    pub duration: Int,
    pub demand: Int,
    #[serde(default)]
    pub successors: Vec<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FlowEntry {
    pub from: usize,
    pub to: usize,
    pub units: Int,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solution {
    starts: Vec<Int>,
    routes: Vec<Vec<Trip>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Trip {
    from: usize,
    to: usize,
    units: Int,
    departure: Int,
}

/// The units that go from one activity to another, where those are any.
type Flow = BTreeMap<(usize, usize), Int>;

impl Instance {
    pub(super) fn validate(&self) -> Checked<()> {
        let count = self.activities.len();
        require!(count >= 2, "a project needs its start and its end");
        require!(self.resource >= Int::ZERO, "the resource is negative");
        for activity in &self.activities {
            require!(activity.duration.min(activity.demand) >= Int::ZERO, "a number is negative");
            require!(
                activity.successors.iter().all(|&next| next < count),
                "a successor is unknown"
            );
        }
        for entry in self.flow.iter().flatten() {
            require!(entry.from.max(entry.to) < count, "the flow has an unknown activity");
            require!(entry.units >= Int::ZERO, "the flow is negative");
        }
        for matrix in self.empty_travel.iter().chain([&self.travel]) {
            matrix.validate_complete(count)?;
        }
        Ok(())
    }

    pub fn end(&self) -> usize {
        self.activities.len() - 1
    }

    /// The units that an activity holds. The start and the end hold them all.
    pub fn demand(&self, activity: usize) -> Int {
        let is_inner = 0 < activity && activity < self.end();
        if is_inner { self.activities[activity].demand } else { self.resource }
    }

    /// The entries of a matrix, with 0 from a place to itself.
    pub fn times(&self, matrix: &Travel, budget: &Budget) -> Checked<Vec<Vec<Int>>> {
        let count = self.activities.len();
        budget.reserve::<Int>(count.saturating_mul(count))?;
        let mut times = vec![vec![Int::ZERO; count]; count];
        for (from, row) in times.iter_mut().enumerate() {
            budget.spend(FRACTION_WORK * count)?;
            for to in (0..count).filter(|&to| to != from) {
                row[to] = matrix.between(from, to).whole().ok_or("a travel time is not whole")?;
            }
        }
        Ok(times)
    }

    /// The times of an empty vehicle, which takes the quickest way and is never slower than a
    /// loaded one.
    fn empty_times(&self, loaded: &[Vec<Int>], budget: &Budget) -> Checked<Vec<Vec<Int>>> {
        let mut times = self.times(self.empty_travel.as_ref().unwrap_or(&self.travel), budget)?;
        for (time, &with_load) in times.iter_mut().flatten().zip(loaded.iter().flatten()) {
            *time = with_load.min(*time);
        }
        shorten_to_quickest_ways(&mut times, budget)?;
        Ok(times)
    }

    /// The start of the last activity.
    pub(super) fn objective_of(&self, solution: &Solution, budget: &Budget) -> Checked<Number> {
        let Solution { starts, routes } = solution;
        let end = self.end();
        require!(starts.len() == end + 1, "each activity needs one start");
        require!(routes.len() <= self.vehicles.len(), "there are more routes than vehicles");
        let done = |activity: usize| starts[activity] + self.activities[activity].duration;

        // The nodes of this graph are the activities and then the trips. An arc is an order in time.
        let mut followers = Vec::new();
        for (i, activity) in self.activities.iter().enumerate() {
            let is_inside =
                Int::ZERO <= starts[0] && starts[0] <= starts[i] && done(i) <= starts[end];
            require!(is_inside, "activity {i} lies outside the project");
            for &j in &activity.successors {
                require!(done(i) <= starts[j], "activity {j} starts before {i} has ended");
            }
            followers.push(activity.successors.clone());
        }

        let loaded = self.times(&self.travel, budget)?;
        let empty = self.empty_times(&loaded, budget)?;
        let mut flow = Flow::new();
        for (route, &capacity) in routes.iter().zip(&self.vehicles) {
            let mut place = 0;
            let mut free = Int::ZERO;
            for (position, &Trip { from, to, units, departure }) in route.iter().enumerate() {
                let trip = format!("the trip from {from} to {to}");
                require!(
                    from != to && from < end && (1..=end).contains(&to),
                    "{trip} is not allowed"
                );
                require!(Int::ONE <= units && units <= capacity, "{trip} has a wrong load");
                require!(departure >= done(from).max(free + empty[place][from]), "{trip} is early");
                place = to;
                free = departure + loaded[from][to];
                require!(free <= starts[to], "{trip} is late");
                *flow.entry((from, to)).or_default() += units;
                let node = followers.len();
                followers[from].push(node);
                if position > 0 {
                    followers[node - 1].push(node);
                }
                followers.push(vec![to]);
            }
        }
        require!(is_acyclic(&followers), "the precedences, trips and routes form a cycle");
        self.check_flow(flow, loaded[0][end] == Int::ZERO)?;
        Ok(starts[end].into())
    }

    /// Checks that each activity receives and sends its demand, and that a given flow is kept.
    fn check_flow(&self, mut flow: Flow, unused_units_need_no_trip: bool) -> Checked<()> {
        let end = self.end();
        let carried_away: Int = flow.range((0, 0)..(1, 0)).map(|(_, &units)| units).sum();
        if unused_units_need_no_trip && carried_away < self.resource {
            *flow.entry((0, end)).or_default() += self.resource - carried_away;
        }
        let mut sent = vec![Int::ZERO; end + 1];
        let mut received = sent.clone();
        for (&(from, to), &units) in &flow {
            sent[from] += units;
            received[to] += units;
        }
        for i in 0..=end {
            require!(i == end || sent[i] == self.demand(i), "activity {i} sends a wrong amount");
            require!(i == 0 || received[i] == self.demand(i), "activity {i} gets a wrong amount");
        }
        if let Some(entries) = &self.flow {
            let mut given = Flow::new();
            for entry in entries.iter().filter(|entry| entry.units > Int::ZERO) {
                *given.entry((entry.from, entry.to)).or_default() += entry.units;
            }
            require!(flow == given, "the trips do not carry the given flow");
        }
        Ok(())
    }
}

/// Replaces each time by that of the quickest way, with the algorithm of Floyd and Warshall.
pub fn shorten_to_quickest_ways(times: &mut [Vec<Int>], budget: &Budget) -> Checked<()> {
    let count = times.len();
    for via in 0..count {
        for from in 0..count {
            budget.spend(count)?;
            for to in 0..count {
                times[from][to] = times[from][to].min(times[from][via] + times[via][to]);
            }
        }
    }
    Ok(())
}

/// Whether a graph has no cycle: removing nodes without predecessors then removes them all.
fn is_acyclic(followers: &[Vec<usize>]) -> bool {
    let mut predecessors = vec![0_usize; followers.len()];
    for &node in followers.iter().flatten() {
        predecessors[node] += 1;
    }
    let mut removable: Vec<_> =
        (0..followers.len()).filter(|&node| predecessors[node] == 0).collect();
    while let Some(node) = removable.pop() {
        for &next in &followers[node] {
            predecessors[next] -= 1;
            if predecessors[next] == 0 {
                removable.push(next);
            }
        }
    }
    predecessors.iter().all(|&count| count == 0)
}
