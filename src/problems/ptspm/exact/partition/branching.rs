//! The branching of `partition`. A node is the set of trips that its partitions may use.
//!
//! A fractional node is split on a pair of customers, as in Ryan and Foster, *An integer
//! programming approach to scheduling*. Any other node gives up one partition as a leaf, and shares
//! the rest among its children. Both rules cover all partitions of the node, whatever the LP's
//! solution.

use bitvec::bitvec;
use bitvec::vec::BitVec;

use super::leaf::Leaf;
use super::master::{Column, Partitioning};
use crate::algorithms::branch_and_price::{
    Branches, Branching, Master, Relaxation, Restriction, SolvedNode,
};
use crate::base::bits::members;
use crate::problems::ptspm::bounds::cuts::Row;
use crate::problems::ptspm::bounds::separation;
use crate::problems::ptspm::exact::sequence::Candidates;
use crate::problems::ptspm::tuning::partition as tuning;

/// A trip above this value is taken into the leaf first. No two such trips share a customer.
const CHOSEN_VALUE: f64 = 0.51;

impl<'a> Branching for Partitioning<'a> {
    type Node = BitVec;
    type Leaf = Leaf<'a>;

    fn fork(&self) -> Self {
        self.clone()
    }

    fn enter(&mut self, allowed: &BitVec, number: u64) -> Vec<Restriction<Row>> {
        self.allowed.clone_from(allowed);
        self.is_root = number == 0;
        Vec::new()
    }

    /// The children start from the trips that reduced-cost fixing has left to the node.
    fn branch(
        master: &mut Master<Self>,
        _node: BitVec,
        relaxation: Relaxation<Column>,
        _solved: &SolvedNode,
    ) -> Branches<Self> {
        let partitioning = &master.decomposition;
        let imbalance = |share: f64| (share - 0.5).abs();
        let pairs = separation::pair_values(&partitioning.support(&relaxation)).into_iter();
        let pair = pairs
            .filter(|(_, share)| imbalance(*share) < tuning::MAX_DISTANCE_FROM_HALF)
            .min_by(|a, b| imbalance(a.1).total_cmp(&imbalance(b.1)).then(a.0.cmp(&b.0)));
        if let Some(((a, b), _)) = pair
            && let Some(branches) = partitioning.branch_on_pair(a, b)
        {
            return branches;
        }
        let values = Self::trip_values(&relaxation).into_iter();
        let chosen = values.filter(|(_, value)| *value > CHOSEN_VALUE);
        partitioning.branch_on_trips(chosen.map(|(trip, _)| trip))
    }

    fn solve_leaf(&mut self, leaf: &Leaf<'a>, budget: u64) -> bool {
        if let Some(completion) = &mut self.completion {
            return completion.solve(leaf.trips().iter().map(|(_, trip)| *trip), budget);
        }
        let is_solved = leaf.solve(self.search, budget);
        if !is_solved && budget < u64::MAX && self.parameters.polish {
            self.polished_leaves += 1;
            leaf.polish(self.search, self.polished_leaves);
        }
        is_solved
    }
}

impl Partitioning<'_> {
    /// Splits the node into one where `a` and `b` are in different trips, and one where they share
    /// a trip. Returns `None` if either child would equal the node.
    fn branch_on_pair(&self, a: usize, b: usize) -> Option<Branches<Self>> {
        let mut apart = self.allowed.clone();
        let mut together = self.allowed.clone();
        for trip in members(&self.allowed) {
            let customers = &self.pool[trip].customers;
            match customers.iter().filter(|&&customer| customer == a || customer == b).count() {
                1 => together.set(trip, false),
                2 => apart.set(trip, false),
                _ => {}
            }
        }
        if apart == self.allowed || together == self.allowed {
            return None;
        }
        Some(Branches::Nodes(vec![apart, together]))
    }

    /// Builds one partition, from `preferred` trips as far as they go. Every other partition of the
    /// node lacks a first one of its trips, and goes to the child for that trip.
    fn branch_on_trips(&self, mut preferred: impl Iterator<Item = usize>) -> Branches<Self> {
        let mut served = bitvec![0; self.instance.demand.len()];
        let mut chosen = Vec::new();
        let mut others = Vec::new();
        let mut allowed = self.allowed.clone();
        // The allowed trips that are disjoint from those chosen so far.
        let mut free = allowed.clone();
        while let Some(trip) = preferred.find(|&trip| free[trip]).or_else(|| free.first_one()) {
            for &customer in &self.pool[trip].customers {
                served.set(customer, true);
            }
            free.set(trip, false);
            let overlapping: Vec<usize> = members(&free)
                .filter(|&t| self.pool[t].customers.iter().any(|&c| served[c]))
                .collect();
            // If no free trip overlaps this one, the child without it has no partition.
            if !overlapping.is_empty() {
                let mut without = allowed.clone();
                without.set(trip, false);
                others.push(without);
            }
            for other in overlapping {
                free.set(other, false);
                allowed.set(other, false);
            }
            chosen.push(&self.pool[trip]);
        }
        if !served[1..].all() {
            return Branches::Nodes(others);
        }
        self.search.count("partitions", 1);
        let leaf = Leaf::new(chosen, self.instance.fleet(), self.parameters.balance);
        Branches::Leaf { bound: leaf.root_bound(), leaf, others }
    }
}
