//! The search tree. A node is the set of trips that its partitions may use.

use bitvec::bitvec;
use bitvec::vec::BitVec;

use super::leaf::Leaf;
use super::master::{Master, Relaxed};
use super::separate;
use crate::bits::members;
use crate::ptspm::Search;
use crate::ptspm::trips::Trip;
use crate::search::Frontier;

const ROOT_ROUNDS: usize = 60;
const NODE_ROUNDS: usize = 3;
/// Timing cuts are few and decide the bound, so they go on for longer than the others.
const TIMING_ROUNDS: usize = 30;
/// The first try at sequencing a partition. Several vehicles seldom reward a long one.
const LEAF_NODES: [u64; 2] = [20_000, 500];

pub(super) struct Tree<'a> {
    search: &'a Search<'a>,
    pool: &'a [Trip],
    master: Master<'a>,
    top_level: f64,
    open: Frontier<BitVec>,
    /// Partitions whose sequencing was put off.
    unsettled: Frontier<Leaf<'a>>,
    leaves: u64,
}

impl<'a> Tree<'a> {
    pub fn new(search: &'a Search<'a>, pool: &'a [Trip]) -> Self {
        let (master, top_level) = (Master::new(search.instance, pool), separate::top_level(search.instance, pool));
        Self { search, pool, master, top_level, open: Frontier::default(), unsettled: Frontier::default(), leaves: 0 }
    }

    fn cutoff(&self) -> f64 {
        self.search.cutoff().min(self.master.ceiling)
    }

    /// Proves the root's bound, and returns it with the trips that are left.
    pub fn root(&mut self) -> (f64, BitVec) {
        let mut allowed = bitvec![1; self.pool.len()];
        let bound = self.relax(&mut allowed, true).map_or(0.0, |relaxed| relaxed.bound);
        (bound, allowed)
    }

    pub fn explore(&mut self) {
        let (bound, allowed) = self.root();
        self.open.push(bound, allowed);
        while let Some((bound, allowed)) = self.open.pop_below(self.cutoff()) {
            self.search.prove_unpruned(bound.min(self.unsettled.least_bound()));
            self.search.count("nodes", 1);
            self.expand(bound, allowed);
            if self.search.stopped() {
                return;
            }
        }
        while let Some((bound, leaf)) = self.unsettled.pop_below(self.cutoff()) {
            self.search.prove_unpruned(bound);
            if !leaf.settle(self.search, u64::MAX) {
                return;
            }
        }
        self.search.prove_unpruned(f64::INFINITY);
    }

    /// Solves a node's LP, and adds cuts while they pay. Returns `None` if the solver gave no answer.
    fn relax(&mut self, allowed: &mut BitVec, is_root: bool) -> Option<Relaxed> {
        let (instance, limit) = (self.search.instance, &self.search.limit);
        let rounds = if is_root { ROOT_ROUNDS } else { NODE_ROUNDS };
        let mut history: Vec<f64> = Vec::new();
        loop {
            let cutoff = self.cutoff();
            let relaxed = self.master.solve(allowed, cutoff, limit)?;
            if is_root {
                self.search.prove_unpruned(if relaxed.bound > cutoff { f64::INFINITY } else { relaxed.bound });
                self.master.restrict(allowed);
            }
            if relaxed.bound > cutoff || history.len() > rounds + TIMING_ROUNDS {
                return Some(relaxed);
            }
            let support: Vec<(&Trip, f64)> = relaxed.support.iter().map(|&(trip, x)| (&self.pool[trip], x)).collect();
            let mut cuts = separate::timing(instance, &support, relaxed.makespan, self.top_level);
            let stalled = history.len() >= 4 && relaxed.bound - history[history.len() - 4] < 1e-5 * relaxed.bound;
            if history.len() < rounds && !stalled {
                cuts.extend(separate::triples(instance, &support));
                cuts.extend(separate::capacities(instance, &support, limit));
            }
            let added = cuts.into_iter().map(|cut| u64::from(self.master.add_cut(cut))).sum();
            if added == 0 {
                return Some(relaxed);
            }
            self.search.count("cuts", added);
            history.push(relaxed.bound);
        }
    }

    fn expand(&mut self, inherited: f64, mut allowed: BitVec) {
        let (bound, support) = match self.relax(&mut allowed, false) {
            Some(relaxed) => (relaxed.bound.max(inherited), relaxed.support),
            None => (inherited, Vec::new()),
        };
        if bound > self.cutoff() || self.search.stopped() {
            return;
        }
        let valued: Vec<(&Trip, f64)> = support.iter().map(|&(trip, value)| (&self.pool[trip], value)).collect();
        let balance = |share: f64| (share - 0.5).abs();
        let pairs = separate::togetherness(&valued).into_iter().filter(|(_, share)| balance(*share) < 0.499);
        let pair = pairs.min_by(|a, b| balance(a.1).total_cmp(&balance(b.1)).then(a.0.cmp(&b.0)));
        if !pair.is_some_and(|(pair, _)| self.branch_on_pair(bound, &allowed, pair)) {
            let whole = support.iter().filter(|(_, value)| *value > 0.51).map(|&(trip, _)| trip);
            self.branch_on_trips(bound, allowed, whole.collect());
        }
    }

    /// Two customers share a trip, or they do not (Ryan and Foster). Returns false if that splits nothing.
    fn branch_on_pair(&mut self, bound: f64, allowed: &BitVec, (a, b): (usize, usize)) -> bool {
        let (mut apart, mut together) = (allowed.clone(), allowed.clone());
        for trip in members(allowed) {
            match self.pool[trip].customers.iter().filter(|&&customer| customer == a || customer == b).count() {
                1 => together.set(trip, false),
                2 => apart.set(trip, false),
                _ => {}
            }
        }
        let splits = apart != *allowed && together != *allowed;
        if splits {
            self.open.push(bound, apart);
            self.open.push(bound, together);
        }
        splits
    }

    /// Builds one partition, from `preferred` trips as far as they go. Every other partition of the node
    /// lacks a first one of its trips, and goes to the child for that trip.
    fn branch_on_trips(&mut self, bound: f64, mut allowed: BitVec, preferred: Vec<usize>) {
        let mut served = bitvec![0; self.search.instance.demand.len()];
        let mut chosen = Vec::new();
        let mut preferred = preferred.into_iter();
        let mut free = allowed.clone();
        while let Some(trip) = preferred.find(|&trip| free[trip]).or_else(|| free.first_one()) {
            self.pool[trip].customers.iter().for_each(|&customer| served.set(customer, true));
            free.set(trip, false);
            let rivals: Vec<usize> =
                members(&free).filter(|&t| self.pool[t].customers.iter().any(|&c| served[c])).collect();
            // Without a rival, its customers cannot do without this trip.
            if !rivals.is_empty() {
                let mut without = allowed.clone();
                without.set(trip, false);
                self.open.push(bound, without);
            }
            for rival in rivals {
                free.set(rival, false);
                allowed.set(rival, false);
            }
            chosen.push(&self.pool[trip]);
        }
        if served[1..].all() {
            self.sequence(bound, Leaf::new(chosen, self.search.instance.fleet()));
        }
    }

    fn sequence(&mut self, bound: f64, leaf: Leaf<'a>) {
        self.search.count("partitions", 1);
        if !leaf.settle(self.search, LEAF_NODES[usize::from(self.search.instance.fleet() > 1)]) {
            self.leaves += 1;
            leaf.polish(self.search, self.leaves);
            self.unsettled.push(bound.max(leaf.root_bound()), leaf);
        }
    }
}
