//! A leaf of the tree: one partition, whose trips are still to be sequenced and given vehicles.
//!
//! Its bounds drop the lifespan. One vehicle and the plant then form a two-machine flow shop, which
//! Johnson's rule solves. With several vehicles, Jackson's rule solves the plant alone, with each
//! trip's duration as its tail.

use itertools::Itertools;
use rand::RngExt;
use smallvec::SmallVec;

use super::balance;
use crate::base::random::Random;
use crate::base::step::Step;
use crate::problems::ptspm::exact::sequence::{self, Candidates, Clocks, Items};
use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::heuristics::anneal;
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tuning::sequence as tuning;
use crate::search::Search;

/// The trips of a partition, each with its bit in a set of `Items`.
pub(crate) struct Leaf<'a> {
    /// The trips in Johnson's order for one vehicle, and in Jackson's for several. Every subset of
    /// them is then in its own optimal order too.
    trips: Vec<(Items, &'a Trip)>,
    /// The same trips' production times, the shortest first.
    productions: Vec<(Items, f64)>,
    fleet: usize,
    /// The common step of the trips' shortest durations, if several vehicles are to be balanced.
    step: Option<Step>,
}

impl<'a> Leaf<'a> {
    pub fn new(mut trips: Vec<&'a Trip>, fleet: usize, balances: bool) -> Self {
        // Johnson's rule puts first the trips that are no quicker to drive than to make, by rising
        // production time. All others follow by falling duration.
        let key = |trip: &Trip| {
            if fleet == 1 && trip.production() <= trip.duration() {
                (0, trip.production())
            } else {
                (1, -trip.duration())
            }
        };
        trips.sort_by(|a, b| key(a).0.cmp(&key(b).0).then(key(a).1.total_cmp(&key(b).1)));
        let bit = |position: usize| Items::checked_shl(1, position as u32).unwrap_or(0);
        let step = if balances && fleet > 1 {
            Step::common(trips.iter().map(|trip| trip.duration()))
        } else {
            None
        };
        let trips = trips
            .into_iter()
            .enumerate()
            .map(|(position, trip)| (bit(position), trip))
            .collect_vec();
        let productions = trips.iter().map(|(bit, trip)| (*bit, trip.production()));
        let productions = productions.sorted_by(|a, b| a.1.total_cmp(&b.1)).collect();
        Self { trips, productions, fleet, step }
    }

    /// The trips of `left`, in order. Trips beyond the last bit have none, and always count as
    /// left.
    fn remaining(&self, left: Items) -> impl Iterator<Item = &'a Trip> {
        self.trips.iter().filter(move |(bit, _)| bit & !left == 0).map(|(_, trip)| *trip)
    }

    /// The earliest times at which the vehicles can leave with trips of `left`.
    fn starts(&self, left: Items, clocks: &Clocks) -> SmallVec<[f64; 8]> {
        let shortest = self.productions.iter().filter(|(bit, _)| bit & !left == 0);
        clocks.starts(shortest.map(|(_, production)| *production), f64::INFINITY)
    }

    fn all_items(&self) -> Items {
        self.trips.iter().map(|(bit, _)| bit).sum()
    }

    /// A lower bound on the makespan of every schedule of the partition.
    pub fn root_bound(&self) -> f64 {
        self.bound(self.all_items(), &Clocks { plant: 0.0, vehicles: &vec![0.0; self.fleet] })
    }

    /// Offers the partition's best schedule if that beats the cutoff. Returns false if the search
    /// did not finish within `max_nodes`, or if the trips are more than `Items` has bits.
    pub fn solve(&self, search: &Search<Ptspm>, max_nodes: u64) -> bool {
        let fits = self.trips.len() <= Items::BITS as usize;
        self.root_bound() > search.cutoff()
            || (fits && sequence::exhaust(search, self, self.all_items(), max_nodes))
    }

    /// Anneals from a partition that was too hard to solve, for a good schedule near it.
    pub fn polish(&self, search: &Search<Ptspm>, round: u64) {
        anneal::polish(
            search,
            self.trips.iter().map(|(_, trip)| trip.routes[0].stops.clone()).collect(),
            round,
        );
    }
}

impl Candidates for Leaf<'_> {
    fn trips(&self) -> &[(Items, &Trip)] {
        &self.trips
    }

    /// The greater of Johnson's or Jackson's makespan and the workload bound, rounded up to a
    /// makespan at which the vehicles have room for whole steps.
    fn bound(&self, left: Items, clocks: &Clocks) -> f64 {
        let mut made = clocks.plant;
        let mut end = clocks.vehicles[0];
        let mut driving = 0.0;
        for trip in self.remaining(left) {
            made += trip.production();
            end = if self.fleet == 1 {
                end.max(made) + trip.duration()
            } else {
                end.max(made + trip.duration())
            };
            driving += trip.duration();
        }
        let starts = self.starts(left, clocks);
        let bound = end.max(sequence::workload_bound(&starts, driving));
        self.step.map_or(bound, |step| balance::round_up(step, &starts, driving, bound))
    }

    fn may_meet(&self, left: Items, clocks: &Clocks, cutoff: f64) -> bool {
        if self.step.is_none() || left.count_ones() > tuning::MAX_SUBSET_SUM_TRIPS {
            return true;
        }
        let durations = self.remaining(left).map(Trip::duration).collect_vec();
        balance::has_subset_sums(&durations, &self.starts(left, clocks), cutoff)
    }

    fn has_heuristic(&self) -> bool {
        self.step.is_some()
    }

    fn complete_heuristically(
        &self,
        left: Items,
        clocks: &Clocks,
        cutoff: f64,
        random: &mut Random,
    ) -> Option<Vec<(&Trip, usize)>> {
        if left == 0 {
            return None;
        }
        let starts = self.starts(left, clocks);
        let mut end = self.bound(left, clocks);
        if end > cutoff {
            return None;
        }
        // A perfect balance may be rare or impossible, so some tries settle for a lower cutoff.
        if random.random_bool(tuning::SETTLING_PROBABILITY) {
            end += (cutoff.min(tuning::MAX_SETTLING_FACTOR * end) - end) * tuning::SETTLING_SHARE;
        }
        balance::complete(
            self.step?,
            &self.remaining(left).collect_vec(),
            clocks,
            &starts,
            end,
            random,
        )
    }
}
