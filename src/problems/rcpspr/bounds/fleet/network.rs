//! The least times that a vehicle spends on a trip, between two trips, and after its last.

use std::ops::Range;

use itertools::{Itertools, iproduct};

use crate::base::matrix::Matrix;
use crate::base::order::Ordered;
use crate::problems::rcpspr::bounds::paths;
use crate::problems::rcpspr::instance::{Rcpspr, START, Time, Transfer, Units};
use crate::problems::rcpspr::tuning::fleet::{MAX_COLUMNS, MAX_TYPES, SAME_TYPE_TENTHS};

/// A set of activities, one bit each.
pub(crate) type Activities = u64;

/// Within these limits, no sum of the costs in `duals.rs` overflows.
const MAX_UNITS: Units = 1_000;
const MAX_VEHICLES: usize = 64;

/// Two activities of which the first precedes the second, and whose demands together exceed the
/// resource. Some units therefore serve both.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SharingPair {
    pub first: usize,
    pub second: usize,
    /// The least number of units that serve both.
    pub units: Units,
    /// The activities that precede the first.
    pub before: Activities,
    /// The activities that those units may pass: all that neither precede the first nor follow the
    /// second.
    pub between: Activities,
}

/// All sharing pairs but that of the project's start and end, whose units may need no trip.
fn sharing_pairs(instance: &Rcpspr) -> Vec<SharingPair> {
    let end = instance.end();
    // No unit passes the project's start or end, whatever the precedences say.
    let precedes = |a: usize, b: usize| a != b && (a == START || instance.later[a][b]);
    let all_that =
        |test: &dyn Fn(usize) -> bool| (0..=end).filter(|&a| test(a)).map(|a| 1 << a).sum();
    let mut pairs = Vec::new();
    for (first, second) in iproduct!(0..end, 1..=end) {
        let units = instance.demand[first] + instance.demand[second] - instance.resource;
        if units > 0 && precedes(first, second) && (first, second) != (START, end) {
            let before = all_that(&|a| precedes(a, first));
            let between = all_that(&|a| !precedes(a, first) && !precedes(second, a));
            pairs.push(SharingPair { first, second, units, before, between });
        }
    }
    pairs
}

/// The times and the types of vehicle over which the LP and its dual solutions are built.
pub(crate) struct Network<'a> {
    pub instance: &'a Rcpspr,
    /// The least time from a vehicle's arrival at one activity to its departure from another.
    pub connections: Matrix<Time>,
    /// The least time from an arrival at an activity to the project's end.
    pub tails: Vec<Time>,
    /// The largest load of any trip.
    pub largest_load: Units,
    /// The capacities of the types of vehicle, the smallest first.
    pub type_capacities: Vec<Units>,
    /// For each vehicle, the smallest type that is at least as large. To enlarge a vehicle only
    /// relaxes the problem.
    pub type_of: Vec<usize>,
    /// The pairs for which shared-unit cuts are separated. To clear them switches those cuts off.
    pub sharing_pairs: Vec<SharingPair>,
}

impl<'a> Network<'a> {
    /// Returns `None` if the instance is too large.
    pub fn new(instance: &'a Rcpspr) -> Option<Self> {
        let count = instance.count();
        let largest_load = instance.largest_capacity();
        let columns = count * largest_load as usize * count.max(instance.resource as usize);
        if count > Activities::BITS as usize
            || instance.resource > MAX_UNITS
            || instance.capacity.len() > MAX_VEHICLES
            || columns > MAX_COLUMNS
        {
            return None;
        }
        let connections = paths::connections(instance, &(0..count).collect_vec());
        // A type that is nearly as large as the next would only enlarge the LP.
        let capacities = instance.carriers().map(|v| instance.capacity[v]).chain([largest_load]);
        let distinct = capacities
            .ordered()
            .rev()
            .dedup_by(|large, small| 10 * small > SAME_TYPE_TENTHS * large);
        let type_capacities = distinct.take(MAX_TYPES).ordered().collect_vec();
        let type_for = |&own: &Units| type_capacities.partition_point(|&capacity| capacity < own);
        let type_of = instance.capacity.iter().map(type_for).collect();
        let tails = paths::tails(instance);
        let sharing_pairs = sharing_pairs(instance);
        Some(Self {
            instance,
            connections,
            tails,
            largest_load,
            type_capacities,
            type_of,
            sharing_pairs,
        })
    }

    /// The indices of all types of vehicle.
    pub fn types(&self) -> Range<usize> {
        0..self.type_capacities.len()
    }

    /// The activities that may still get units.
    pub fn receivers(&self, done: Activities) -> impl Iterator<Item = usize> + Clone {
        (1..self.instance.count())
            .filter(move |&to| done >> to & 1 == 0 && self.instance.demand[to] > 0)
    }

    /// The types that can carry a load.
    pub fn types_for(&self, units: Units) -> Range<usize> {
        self.type_capacities.partition_point(|&capacity| capacity < units)
            ..self.type_capacities.len()
    }

    /// Every trip that may still be made, with each of its loads.
    pub fn trips(&self, done: Activities) -> impl Iterator<Item = Transfer> {
        let instance = self.instance;
        let pairs = iproduct!(0..instance.end(), self.receivers(done));
        pairs.filter(|&(from, to)| instance.may_send(from, to)).flat_map(|(from, to)| {
            let most = instance.demand[from].min(instance.demand[to]).min(self.largest_load);
            (1..=most).map(move |units| Transfer { from, to, units })
        })
    }
}
