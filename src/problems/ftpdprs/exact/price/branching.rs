//! What the tree does with a node. It branches on a set of arcs with a fractional flow. Integral
//! flows are tried as a leaf, and while that is undecided, the node branches on a time window. See
//! "Branching" in `models/ftpdprs.md`.

use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;

use super::conflict::Conflict;
use super::dive::dive;
use super::leaf::Leaf;
use super::master::RouteLp;
use super::node::{Branch, Candidate, Node, WarmStart};
use super::path::{self, Path};
use super::row::Row;
use super::sequencing::Feasibility;
use super::{arc_set, support_search, windows};
use crate::algorithms::branch_and_price::{
    Branches, Branching, Master, Relaxation, Restriction, SolvedNode, Weighted,
};
use crate::base::random;
use crate::problems::ftpdprs::heuristics::anneal::{self, AnnealingRun};
use crate::problems::ftpdprs::timing;
use crate::problems::ftpdprs::tuning::column_generation::GAP_TOLERANCE;
use crate::problems::ftpdprs::tuning::cuts::NODES_WITH_CONNECTIVITY_CUTS;
use crate::problems::ftpdprs::tuning::support_search::{
    FIRST_PAUSE, MAX_EXCESS, PAUSE_GROWTH, TICKS,
};
use crate::problems::ftpdprs::tuning::tree::{
    DIVE_MOVES_PER_NODE, LEAF_UNITS_PER_MOVE, MAX_DIVE_MOVES, MAX_GAIN_IN_REQUESTS, MAX_LEAF_MOVES,
    TEMPERATURE_SHARE, VISITS_PER_ATTEMPT, WINDOW_CANDIDATES,
};

/// The relative error by which two sums of the same arcs' costs may differ.
const COST_TOLERANCE: f64 = 1e-9;

impl Branching for RouteLp<'_> {
    type Node = Node;
    type Leaf = Leaf;

    fn fork(&self) -> Self {
        self.clone()
    }

    fn enter(&mut self, node: &Node, number: u64) -> Vec<Restriction<Row>> {
        self.node_number = number;
        self.connectivity_rounds = match number {
            0 => self.parameters.root_rounds,
            1..NODES_WITH_CONNECTIVITY_CUTS => 1,
            _ => 0,
        };
        self.loader_rounds = self.parameters.loader_rounds;
        self.gap_tolerance = GAP_TOLERANCE;
        self.forbid_arcs(&node.restrictions);
        let cuts = node.warm_start.iter().flat_map(|start| &start.cuts);
        let cuts = cuts.map(|cut| Restriction { row: cut.clone(), range: cut.range(self.network) });
        node.restrictions.iter().cloned().chain(cuts).collect()
    }

    fn first_columns(node: &Node) -> &[Path] {
        node.warm_start.as_ref().map_or(&[], |start| &start.paths)
    }

    fn observe(&mut self, node: &Node, solved: &SolvedNode) {
        if let Some(Branch { set, direction, flow, bound }) = node.last_branch {
            let gain = (solved.own_bound.min(solved.cutoff) - bound)
                .clamp(0.0, MAX_GAIN_IN_REQUESTS * self.per_request(solved.bound));
            self.pseudo_costs().learn(set, direction, flow, gain);
        }
    }

    fn bound_of_children(&self, bound: f64) -> f64 {
        self.search.lattice().round_up(bound).max(bound)
    }

    fn branch(
        master: &mut Master<Self>,
        mut node: Node,
        relaxation: Relaxation<Path>,
        solved: &SolvedNode,
    ) -> Branches<Self> {
        if !relaxation.is_converged {
            return Branches::GivenUp;
        }
        let lp = &mut master.decomposition;
        node.warm_start = WarmStart::new(lp, &relaxation.support);
        let flows = path::flows(lp.network, &relaxation.support);
        lp.search_support(&flows, solved.bound);
        if solved.bound > lp.search.cutoff() {
            return Branches::Nodes(Vec::new());
        }
        let lp = &master.decomposition;
        let typical_gain = lp.per_request(solved.bound);
        let sets = arc_set::candidates(lp.network, &flows, &lp.pseudo_costs(), typical_gain);
        if sets.is_empty() {
            return branch_integral(master, &node, Leaf::rounding(&flows), &relaxation);
        }
        let candidates = (sets.into_iter())
            .map(|(set, value)| Candidate { row: Row::Flow(set), value })
            .filter(|candidate| node.is_split_by(candidate))
            .take(lp.parameters.candidates.max(1))
            .collect_vec();
        if candidates.is_empty() {
            return Branches::GivenUp;
        }
        let children = node.round(master, &candidates, relaxation.bound, solved.cutoff);
        if solved.number >= master.decomposition.next_dive {
            dive_for_solution(master, node, relaxation, solved);
        }
        Branches::Nodes(children)
    }

    fn solve_leaf(&mut self, leaf: &Leaf, budget: u64) -> bool {
        // Another node with these flows may have refuted them since the leaf was deferred.
        self.conflicts.find(self.network, leaf).is_some() || self.attempt(leaf, &[], budget)
    }
}

/// Splits a node whose flows are those of a leaf.
fn branch_integral<'a>(
    master: &mut Master<RouteLp<'a>>,
    node: &Node,
    leaf: Leaf,
    relaxation: &Relaxation<Path>,
) -> Branches<RouteLp<'a>> {
    let lp = &master.decomposition;
    let network = lp.network;
    // If an artificial column serves some requests, the LP's value is above the ceiling, but the
    // bound has failed to prove that.
    if !leaf.is_complete(network) {
        return Branches::GivenUp;
    }
    let is_decided =
        lp.conflicts.find(network, &leaf).is_some() || lp.visit(&leaf, &relaxation.support);
    let cost = leaf.cost(network);
    let cutoff = lp.search.cutoff();
    if relaxation.bound > cutoff {
        return Branches::Nodes(Vec::new());
    }
    if !is_decided && cost <= cutoff && lp.parameters.windows {
        let splits = windows::candidates(network.instance, &relaxation.support);
        let candidates = (splits.into_iter())
            .map(|split| Candidate { row: Row::EarlyStarts(split.row), value: split.count })
            .filter(|candidate| node.is_split_by(candidate))
            .take(WINDOW_CANDIDATES)
            .collect_vec();
        if !candidates.is_empty() {
            lp.search.count("window_branches", 1);
            return Branches::Nodes(node.round(master, &candidates, relaxation.bound, cutoff));
        }
    }
    if let Some(conflict) = lp.conflicts.find(network, &leaf) {
        lp.search.count("conflict_branches", 1);
        return Branches::Nodes(node.children_without(network, &conflict));
    }
    let others = node.children_without(network, &Conflict::new(network, leaf.clone()));
    if is_decided { Branches::Nodes(others) } else { Branches::Leaf { bound: cost, leaf, others } }
}

/// Dives from a node, and anneals from the integral flows that the dive reaches. The next dive is
/// put off in proportion to the work of this one.
fn dive_for_solution(
    master: &mut Master<RouteLp>,
    node: Node,
    relaxation: Relaxation<Path>,
    solved: &SolvedNode,
) {
    let outcome = dive(master, node.restrictions, relaxation, solved.cutoff);
    let lp = &mut master.decomposition;
    let pause = lp.parameters.dive_interval.saturating_mul(outcome.relaxations + 1);
    lp.next_dive = solved.number.saturating_add(pause);
    if let Some(integral) = outcome.integral {
        let leaf = Leaf::rounding(&path::flows(lp.network, &integral.support));
        if leaf.is_complete(lp.network) {
            let moves_per_request = (DIVE_MOVES_PER_NODE * lp.node_number).min(MAX_DIVE_MOVES);
            lp.anneal_from(&leaf, f64::INFINITY, moves_per_request as usize);
            lp.count_if_failed(&leaf);
        }
    }
}

impl RouteLp<'_> {
    /// Searches the drives of a node's LP solution, if the pricings since the last such search are
    /// enough. The pauses grow, so that a long run spends most of its time on the bound.
    fn search_support(&mut self, flows: &[f64], bound: f64) {
        let pause = FIRST_PAUSE + PAUSE_GROWTH * self.support_searches;
        if !self.parameters.support_search
            || self.pricings_since_support_search < pause
            || !support_search::applies(self.network)
        {
            return;
        }
        self.pricings_since_support_search = 0;
        self.support_searches += 1;
        let max_cost = self.search.cutoff().min(bound * (1.0 + MAX_EXCESS));
        support_search::improve(self.search, self.network, flows, max_cost, TICKS);
    }

    /// Counts a node that has a leaf's flows, and now and then attempts the leaf from that node's
    /// times. Returns whether that decided it. Every second attempt has at least twice the first
    /// budget, every fourth at least four times, and so on.
    fn visit(&self, leaf: &Leaf, support: &[Weighted<Path>]) -> bool {
        let earlier = self.conflicts.count_visit(leaf);
        let factor = 1 << (earlier / VISITS_PER_ATTEMPT + 1).trailing_zeros();
        earlier.is_multiple_of(VISITS_PER_ATTEMPT)
            && self.attempt(leaf, support, self.parameters.leaf_nodes.saturating_mul(factor))
    }

    /// Offers a solution with a leaf's flows, or learns a conflict within them. Returns false if
    /// the budget was too small for either.
    fn attempt(&self, leaf: &Leaf, support: &[Weighted<Path>], budget: u64) -> bool {
        self.search.count("arrangements", 1);
        let sequencer = self.sequencer();
        let answer = sequencer.decide(leaf, support, budget);
        let is_decided = !matches!(answer, Feasibility::Undecided);
        match answer {
            Feasibility::Feasible(routes, times) => {
                let schedule = timing::schedule(self.network.instance, &routes, &times);
                self.search.offer_exact(schedule, leaf.cost(self.network));
            }
            Feasibility::Infeasible if self.parameters.conflicts => {
                self.search.count("conflicts", 1);
                self.conflicts.learn(&sequencer, leaf.clone());
            }
            Feasibility::Infeasible => {}
            Feasibility::Undecided => {
                // Any solution that costs no more than the leaf makes its search needless.
                let max_cost = leaf.cost(self.network) * (1.0 + COST_TOLERANCE);
                let moves_per_request = (budget / LEAF_UNITS_PER_MOVE).min(MAX_LEAF_MOVES);
                self.anneal_from(leaf, max_cost, moves_per_request as usize);
            }
        }
        self.count_if_failed(leaf);
        is_decided
    }

    /// Counts a leaf that has been tried and would still improve on the incumbent. The loaders are
    /// then the likely reason why it gave no solution.
    fn count_if_failed(&self, leaf: &Leaf) {
        if leaf.cost(self.network) <= self.search.cutoff() {
            self.loader_failures.fetch_add(1, Relaxed);
        }
    }

    /// Anneals from random routes along a leaf's flows, without going above `max_cost`.
    fn anneal_from(&self, leaf: &Leaf, max_cost: f64, moves_per_request: usize) {
        let seed = !self.search.options.seed ^ moves_per_request as u64;
        let mut random = random::stream(seed, self.node_number);
        let Some(routes) = leaf.random_routes(self.network, &mut random) else { return };
        let moves = self.network.instance.group_of.len() * moves_per_request;
        let run = AnnealingRun { moves, temperature_share: TEMPERATURE_SHARE, max_cost };
        anneal::improve(self.search, routes, &run, &mut random);
    }
}
