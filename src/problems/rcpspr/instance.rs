//! A checked RCPSPR instance.

use std::ops::Range;

use bitvec::bitvec;
use bitvec::vec::BitVec;

use super::data::{Data, FlowEntry};
use crate::base::error::{Error, Result};
use crate::base::graph;
use crate::base::matrix::Matrix;

pub(super) type Time = i32;
pub(super) type Units = i32;

/// The first activity, where units and vehicles begin.
pub(super) const START: usize = 0;
/// Later than any schedule, and far from overflow when a few are added up.
pub(super) const NEVER: Time = 1 << 29;
const MAX_HORIZON: i128 = 250_000_000;
/// The labeling tries every load, and has 22 bits for one.
const MAX_UNITS: i64 = 1_000_000;
/// A solution lists every trip, and a heuristic builds one with each move.
const MAX_TRIPS: i64 = 50_000;

/// Units that go from one activity to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Transfer {
    pub from: usize,
    pub to: usize,
    pub units: Units,
}

/// A checked instance. [`Instance::from`](crate::Instance) turns it into the handle that solves it.
#[derive(Debug)]
pub struct Rcpspr {
    pub(super) data: Data,
    pub(super) resource: Units,
    /// By vehicle, and at most `resource`.
    pub(super) capacity: Vec<Units>,
    pub(super) duration: Vec<Time>,
    /// The first and last activities have the whole resource.
    pub(super) demand: Vec<Units>,
    /// Every other activity precedes the last one.
    pub(super) successors: Vec<Vec<usize>>,
    pub(super) predecessors: Vec<Vec<usize>>,
    /// Respects the precedences and the given flow, from the first activity to the last.
    pub(super) order: Vec<usize>,
    /// For each activity, those that it comes before in every solution.
    pub(super) later: Vec<BitVec>,
    pub(super) loaded: Matrix<Time>,
    pub(super) empty: Matrix<Time>,
    /// The quickest time for a unit, by way of any other activities.
    pub(super) quickest: Matrix<Time>,
    /// The part of the given flow that needs vehicles.
    pub(super) flow: Option<Vec<Transfer>>,
    /// No earliest schedule ends later, unless the instance is refused for its size.
    pub(super) horizon: Time,
    pub(super) obstacle: Option<String>,
    pub(super) empty_travel_note: Option<String>,
}

impl Rcpspr {
    /// The key that sorts activities by falling demand, and then by falling duration.
    pub(crate) fn largest_first(&self, activity: usize) -> (Units, Time) {
        (-self.demand[activity], -self.duration[activity])
    }

    /// The data that it was built from.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// Checks the data. The error names the first field that is wrong.
    pub fn new(data: Data) -> Result<Self> {
        data.check()?;
        let count = data.activities.len();
        let end = data.activities.len() - 1;
        let loaded = data.travel.whole_matrix("travel", count)?;
        let given_empty = match &data.empty_travel {
            Some(travel) => travel.whole_matrix("empty_travel", count)?,
            None => loaded.clone(),
        };
        let demand: Vec<Units> =
            (0..count).map(|activity| data.throughput(activity) as Units).collect();
        let horizon = horizon(&data, &demand, &loaded).min(NEVER.into()) as Time;
        let empty =
            Matrix::from_fn(count, |from, to| loaded[(from, to)].min(given_empty[(from, to)]))
                .closure();

        let mut successors: Vec<Vec<usize>> =
            data.activities.iter().map(|activity| activity.successors.clone()).collect();
        for nexts in &mut successors[..end] {
            nexts.push(end);
            nexts.sort_unstable();
            nexts.dedup();
        }
        let by_precedence = graph::topological_order(&successors).map_err(|cycle| {
            let cause = format!(
                "precedence cycle {}",
                graph::show_cycle(&cycle, |activity| activity.to_string())
            );
            Error::at(format!("activities[{}].successors", cycle[0]), cause)
        })?;
        let flow: Option<Vec<Transfer>> = data.flow.as_ref().map(|entries| {
            let transfers = entries.iter().map(|e| Transfer {
                from: e.from,
                to: e.to,
                units: e.units as Units,
            });
            transfers
                .filter(|t| {
                    t.units > 0 && ((t.from, t.to) != (START, end) || loaded[(START, end)] > 0)
                })
                .collect()
        });
        let mut links = successors.clone();
        flow.iter().flatten().for_each(|transfer| links[transfer.from].push(transfer.to));
        let (order, obstacle) = match graph::topological_order(&links) {
            Ok(order) => (order, None),
            Err(cycle) => {
                let cycle = graph::show_cycle(&cycle, |activity| activity.to_string());
                (
                    by_precedence,
                    Some(format!("the flow and the precedences form the cycle {cycle}")),
                )
            }
        };
        let mut instance = Self {
            resource: data.resource as Units,
            capacity: data
                .vehicles
                .iter()
                .map(|&capacity| capacity.min(data.resource) as Units)
                .collect(),
            duration: data.activities.iter().map(|activity| activity.duration as Time).collect(),
            predecessors: graph::reversed(&successors),
            later: descendants(&links, &order),
            quickest: loaded.clone().closure(),
            empty_travel_note: changed_entries(&given_empty, &empty),
            demand,
            successors,
            order,
            loaded,
            empty,
            flow,
            horizon,
            obstacle,
            data,
        };
        instance.obstacle = instance.obstacle.take().or_else(|| instance.shortage());
        Ok(instance)
    }

    /// The same instance with its flow fixed.
    pub(super) fn with_flow(&self, flow: &[Transfer]) -> Result<Self> {
        let used: Units = flow
            .iter()
            .filter(|transfer| transfer.from == START)
            .map(|transfer| transfer.units)
            .sum();
        let unused = (used < self.resource).then_some(Transfer {
            from: START,
            to: self.end(),
            units: self.resource - used,
        });
        let entry = |t: &Transfer| FlowEntry { from: t.from, to: t.to, units: t.units as u64 };
        Self::new(Data {
            flow: Some(flow.iter().chain(&unused).map(entry).collect()),
            ..self.data.clone()
        })
    }

    pub(super) fn count(&self) -> usize {
        self.duration.len()
    }

    pub(super) fn end(&self) -> usize {
        self.count() - 1
    }

    /// The activities between the first and the last.
    pub(super) fn inner(&self) -> Range<usize> {
        1..self.end()
    }

    /// Whether units that are never used may stay where they are.
    pub(super) fn spare_stays(&self) -> bool {
        self.loaded[(START, self.end())] == 0
    }

    /// Whether a free flow may take units from one activity to the other.
    pub(super) fn may_send(&self, from: usize, to: usize) -> bool {
        let is_idle = (from, to) == (START, self.end()) && self.spare_stays();
        from != to
            && to != START
            && !self.later[to][from]
            && !is_idle
            && self.demand[from].min(self.demand[to]) > 0
    }

    /// The pairs that units may go between, with the most that can.
    pub(super) fn channels(&self) -> Vec<Transfer> {
        let pairs = itertools::iproduct!(0..self.end(), 1..self.count())
            .filter(|&(from, to)| self.may_send(from, to));
        let free = pairs.map(|(from, to)| Transfer {
            from,
            to,
            units: self.demand[from].min(self.demand[to]),
        });
        self.flow.clone().unwrap_or_else(|| free.collect())
    }

    /// If something takes no time, so that times alone allow a cycle: enough ranks for all
    /// activities and trips.
    pub(super) fn rank_count(&self, channels: &[Transfer]) -> Option<Time> {
        let has_instant = self.inner().any(|a| self.duration[a] == 0)
            || channels.iter().any(|c| self.loaded[(c.from, c.to)] == 0);
        has_instant.then(|| self.count() as Time + self.demand[1..].iter().sum::<Units>())
    }

    /// The vehicles that can carry anything.
    pub(super) fn carriers(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.capacity.len()).filter(|&vehicle| self.capacity[vehicle] > 0)
    }

    pub(super) fn largest_capacity(&self) -> Units {
        self.capacity.iter().copied().max().unwrap_or(0).max(1)
    }

    /// The trips that some one vehicle must make when `units` go through one place.
    pub(super) fn rounds(&self, units: Units) -> Time {
        let fleet: i64 = self.capacity.iter().map(|&capacity| i64::from(capacity)).sum();
        (units as u64).div_ceil(fleet.max(1) as u64) as Time
    }

    /// The limit on the methods' numbers that the instance is beyond, if any.
    pub(super) fn oversize(&self) -> Option<String> {
        let demands = self.demand[1..].iter().map(|&units| i64::from(units));
        let units: i64 = demands.clone().sum();
        let smallest =
            self.carriers().map(|vehicle| i64::from(self.capacity[vehicle])).min().unwrap_or(1);
        let used: i64 = demands.clone().take(self.inner().len()).sum();
        // Units that are never used make no trip if they may stay.
        let returning =
            if self.spare_stays() { used.min(self.resource.into()) } else { self.resource.into() };
        let trips: i64 = demands
            .take(self.inner().len())
            .chain([returning])
            .map(|units| (units + smallest - 1) / smallest)
            .sum();
        let horizon = horizon(&self.data, &self.demand, &self.loaded);
        if units > MAX_UNITS {
            Some(format!(
                "the resource and the demands make {units} units with no common divisor, beyond the limit of {MAX_UNITS}; count them in larger lots"
            ))
        } else if trips > MAX_TRIPS {
            Some(format!(
                "the smallest vehicle would need {trips} trips, beyond the limit of {MAX_TRIPS}"
            ))
        } else {
            (horizon > MAX_HORIZON).then(|| {
                format!("a schedule may last {horizon}, beyond the limit of {MAX_HORIZON}; use a coarser unit of time")
            })
        }
    }

    fn shortage(&self) -> Option<String> {
        if let Some(activity) = self.inner().find(|&activity| self.demand[activity] > self.resource)
        {
            let demand = self.demand[activity];
            let resource = self.resource;
            return Some(format!(
                "activity {activity} needs {demand} units, but there are only {resource}"
            ));
        }
        let must_move = self.inner().any(|activity| self.demand[activity] > 0)
            || (self.resource > 0 && !self.spare_stays());
        (must_move && self.carriers().next().is_none())
            .then(|| "units must move, but no vehicle can carry one".to_owned())
    }
}

/// Everything in turn, with each unit on a trip of its own.
fn horizon(data: &Data, demand: &[Units], loaded: &Matrix<Time>) -> i128 {
    let longest = i128::from(loaded.cells().iter().copied().max().unwrap_or(0));
    let units: i128 = demand[1..].iter().map(|&units| i128::from(units)).sum();
    data.activities.iter().map(|activity| i128::from(activity.duration)).sum::<i128>()
        + 2 * longest * units.max(1)
}

fn descendants(successors: &[Vec<usize>], order: &[usize]) -> Vec<BitVec> {
    let mut later = vec![bitvec![0; order.len()]; order.len()];
    for &activity in order.iter().rev() {
        let mut reached = bitvec![0; order.len()];
        for &next in &successors[activity] {
            reached |= &later[next];
            reached.set(next, true);
        }
        later[activity] = reached;
    }
    later
}

fn changed_entries(given: &Matrix<Time>, used: &Matrix<Time>) -> Option<String> {
    let mut changed =
        (0..given.cells().len()).filter(|&cell| given.cells()[cell] != used.cells()[cell]);
    let first = changed.next()?;
    let from = first / given.size();
    let to = first % given.size();
    Some(format!(
        "empty vehicles take the quickest way, which shortens {} of their times; from {from} to {to} it is {}, not {}",
        1 + changed.count(),
        used[(from, to)],
        given[(from, to)]
    ))
}
