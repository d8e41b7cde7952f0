//! Finds the tree: a best-first branch and cut on pairs of customers, whose nodes are closed by
//! their dual values or by the checker's sequencing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use haulproof_checker::int::Int;
use haulproof_checker::proofs::trips::listing::{Trip, list_trips};
use haulproof_checker::proofs::trips::sequencing::{Direction, Sequencing};
use haulproof_checker::proofs::trips::split;
use itertools::Itertools;

use super::context::{Context, with_budget};
use super::master::TripLp;
use super::record::{LastStep, NodeRecord, TreeRecord};
use crate::algorithms::branch_and_price::{Master, Weighted};
use crate::base::hash::{Map, Set};
use crate::problems::ptspm::bounds::separation::VALUE_TOLERANCE;
use crate::problems::ptspm::exact::partition::Leaf;
use crate::problems::ptspm::exact::trips::{self, TripFilter};
use crate::problems::ptspm::timing::JobTimes;
use crate::problems::ptspm::tuning::certificate as tuning;

/// A node that is still to be solved. The least bound comes first, and then the newest node.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct OpenNode {
    bound: Reverse<Int>,
    position: usize,
    allowed: Vec<usize>,
}

struct TreeSearch<'a> {
    context: &'a Context<'a>,
    trips: &'a [Trip],
    master: Master<TripLp<'a>>,
    nodes: Vec<NodeRecord>,
    open: BinaryHeap<OpenNode>,
    /// The least bound of a node that could be neither closed nor split.
    given_up: Int,
    /// The partitions that have been searched for a better solution.
    searched: Set<Vec<usize>>,
}

/// Returns the tree that the limit and the budgets allow, or `None` if the trips are too many.
pub(super) fn prove(context: &Context) -> Option<TreeRecord> {
    let Context { search, model, .. } = *context;
    let trips = with_budget(&search.limit, tuning::LISTING_POLLS, |budget| {
        list_trips(model, &model.customers().collect_vec(), model.horizon, budget)
    });
    let trips = &trips.ok()?;
    let mut tree = TreeSearch {
        context,
        trips,
        master: TripLp::master(context, trips),
        nodes: Vec::new(),
        open: BinaryHeap::new(),
        given_up: model.horizon,
        searched: Set::default(),
    };
    tree.add_node(Int::ZERO, (0..trips.len()).collect());
    let mut solved = 0;
    let mut stored_trips = 0;
    let bound = loop {
        let goal = context.goal().min(tree.given_up);
        let Some(node) = tree.open.pop().filter(|node| node.bound.0 < goal) else { break goal };
        stored_trips += node.allowed.len();
        if solved == tuning::MAX_NODES
            || stored_trips > tuning::MAX_STORED_TRIPS
            || search.stopped()
        {
            break node.bound.0;
        }
        tree.solve(node);
        solved += 1;
    };
    Some(TreeRecord { nodes: tree.nodes, bound })
}

impl TreeSearch<'_> {
    fn add_node(&mut self, bound: Int, allowed: Vec<usize>) -> usize {
        let position = self.nodes.len();
        self.nodes.push(NodeRecord { duals: Vec::new(), last: LastStep::Leaf });
        self.open.push(OpenNode { bound: Reverse(bound), position, allowed });
        position
    }

    fn solve(&mut self, OpenNode { bound: Reverse(inherited), position, allowed }: OpenNode) {
        let support = TripLp::solve(&mut self.master, allowed);
        let duals = std::mem::take(&mut self.master.decomposition.steps);
        let allowed = std::mem::take(&mut self.master.decomposition.allowed);
        let bound = duals.iter().map(|step| step.bound).fold(inherited, Int::max);
        self.nodes[position].duals = duals;
        self.improve_incumbent(&support);
        if bound >= self.context.goal() {
            return;
        }

        let pair = self.fractional_pair(&support, &allowed);
        let pair = pair.or_else(|| self.separating_pair(&support, &allowed));
        let customers = self.context.model.customers().len();
        let polls = if pair.is_none() {
            tuning::PARTITION_POLLS
        } else if customers <= tuning::FEW_CUSTOMERS && position == 0 {
            tuning::ROOT_POLLS
        } else {
            0
        };
        if let Some(direction) = self.sequence(&allowed, polls) {
            self.nodes[position].last = LastStep::Sequence(direction);
        } else if let Some(pair) = pair {
            let children = split(self.trips, &allowed, pair).map(|part| self.add_node(bound, part));
            self.nodes[position].last = LastStep::Branch { pair, children };
        } else {
            self.given_up = self.given_up.min(bound);
        }
    }

    /// A direction in which sequencing closes a node. One is often far quicker than the other, so
    /// both are tried with growing budgets of up to `most_polls`.
    fn sequence(&self, allowed: &[usize], most_polls: u64) -> Option<Direction> {
        let Context { search, model, .. } = *self.context;
        let mut polls = 1;
        while polls <= most_polls && !search.limit.is_spent() {
            for direction in [Direction::Forward, Direction::Backward] {
                let trips = allowed.iter().map(|&trip| &self.trips[trip]).collect();
                let sequencing = Sequencing::new(model, direction, Some(trips));
                let goal = self.context.goal();
                if with_budget(&search.limit, polls, |budget| sequencing.refute(goal, budget))
                    .is_ok()
                {
                    return Some(direction);
                }
            }
            polls *= tuning::POLLS_FACTOR;
        }
        None
    }

    /// The pair of customers that shares a trip to the extent nearest one half, if it is fractional
    /// and both its children lose a trip.
    fn fractional_pair(
        &self,
        support: &[Weighted<usize>],
        allowed: &[usize],
    ) -> Option<[usize; 2]> {
        let mut values: Map<[usize; 2], f64> = Map::default();
        for used in support {
            for [&a, &b] in self.trips[used.column].customers.iter().array_combinations() {
                *values.entry([a, b]).or_default() += used.value;
            }
        }
        let imbalances = values.into_iter().map(|(pair, value)| ((value - 0.5).abs(), pair));
        let (imbalance, pair) =
            imbalances.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?;
        let is_fractional = imbalance < 0.5 - VALUE_TOLERANCE;
        let shrinks =
            || split(self.trips, allowed, pair).iter().all(|part| part.len() < allowed.len());
        (is_fractional && shrinks()).then_some(pair)
    }

    /// A pair that tells two overlapping trips apart, one of them from the support if possible.
    /// Without such a pair, the node has at most one partition.
    fn separating_pair(
        &self,
        support: &[Weighted<usize>],
        allowed: &[usize],
    ) -> Option<[usize; 2]> {
        let used = support.iter().map(|used| used.column);
        let used = used.filter(|trip| allowed.binary_search(trip).is_ok());
        let mut first_trips: Vec<Option<&Trip>> = vec![None; self.context.model.places()];
        // The pairs are counted over the allowed trips, since a frequent one splits off the most.
        let mut counts: Map<[usize; 2], usize> = Map::default();
        for trip in used.chain(allowed.iter().copied()).map(|trip| &self.trips[trip]) {
            for &shared in &trip.customers {
                let first = *first_trips[shared].get_or_insert(trip);
                for &other in first.customers.iter().chain(&trip.customers) {
                    if first.serves(other) != trip.serves(other) {
                        *counts.entry([shared.min(other), shared.max(other)]).or_default() += 1;
                    }
                }
            }
        }
        counts.into_iter().max_by_key(|&(pair, count)| (count, pair)).map(|(pair, _)| pair)
    }

    /// Offers the best schedule of an integral LP solution, unless the incumbent is known to be
    /// optimal. The checker's sequencing would only fail on a better schedule, and not return it.
    fn improve_incumbent(&mut self, support: &[Weighted<usize>]) {
        let search = self.context.search;
        let is_integral = support.iter().all(|used| used.value > 1.0 - VALUE_TOLERANCE);
        let chosen = support.iter().map(|used| used.column).sorted_unstable().collect_vec();
        if !is_integral
            || self.context.known_bound >= self.context.goal()
            || !self.searched.insert(chosen.clone())
        {
            return;
        }
        let mut trip_of = vec![None; self.context.model.places()];
        for &trip in &chosen {
            self.trips[trip].customers.iter().for_each(|&customer| trip_of[customer] = Some(trip));
        }
        let instance = search.instance;
        let filter = WithinTrips(&trip_of);
        let parts = trips::enumerate_filtered(instance, &filter, usize::MAX, &search.limit);
        let is_whole = |part: &&trips::Trip| {
            trip_of[part.customers[0]]
                .is_some_and(|trip| self.trips[trip].customers == part.customers)
        };
        let partition = parts.iter().flatten().filter(is_whole).collect_vec();
        let served: usize = partition.iter().map(|trip| trip.customers.len()).sum();
        if served == instance.customers().len() {
            Leaf::new(partition, instance.fleet(), true).solve(search, tuning::LEAF_NODES);
        }
    }
}

/// Admits the sets of customers that lie within one trip. It holds each place's trip.
struct WithinTrips<'a>(&'a [Option<usize>]);

impl TripFilter for WithinTrips<'_> {
    type Summary = ();

    fn summarise(&self, _customers: &[usize]) {}

    fn admits(&self, _customers: &[usize], (): &(), arc: (usize, usize), _delivery: f64) -> bool {
        self.0[arc.0].is_some() && self.0[arc.0] == self.0[arc.1]
    }

    fn keeps(&self, (): &(), _times: &JobTimes) -> bool {
        true
    }
}
