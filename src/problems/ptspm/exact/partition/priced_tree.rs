//! The tree of `partition` where the trips are too many to list, and each node prices them.
//!
//! A node is a list of the decisions that the module `decisions` describes. Once its gap leaves
//! few enough trips, they are listed, and the tree over that list solves the node as a leaf. The
//! section "The priced tree" of `models/ptspm.md` has the proofs.

use bitvec::bitvec;
use itertools::Itertools;

use super::decisions::{self, Split};
use super::listed_tree;
use super::master::{Column, Partitioning};
use super::parameters::PartitionParameters;
use crate::algorithms::branch_and_price::{
    Branches, Branching, Master, Relaxation, Restriction, SolvedNode, TreeSettings, exhaust,
    explore,
};
use crate::base::hash::Set;
use crate::problems::ptspm::bounds::completion_bounds::Network;
use crate::problems::ptspm::bounds::cuts::{Cut, Row};
use crate::problems::ptspm::bounds::priced_lp::PricedLp;
use crate::problems::ptspm::bounds::separation::VALUE_TOLERANCE;
use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::heuristics::anneal;
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tuning::partition::LABELING_SMOOTHING;
use crate::problems::ptspm::tuning::priced_tree as tuning;
use crate::search::Search;

/// Searches the tree. If the root's trips are too many to list, `improve` may narrow the gap first.
pub(super) fn solve(
    search: &Search<Ptspm>,
    parameters: &PartitionParameters,
    threads: usize,
    improve: impl Fn() + Sync,
) {
    if search.stopped() {
        return;
    }
    let network = Network::new(search.instance, parameters.labeling_settings());
    let context = Context {
        parameters,
        threads,
        improve: &improve,
        clusters: decisions::clusters(search.instance),
    };
    let master = PricedLp::master(search, &network, parameters.cut_settings(), LABELING_SMOOTHING);
    let root = Node { context: &context, decisions: Vec::new(), listing_gap: f64::INFINITY };
    let settings = TreeSettings { threads, leaf_budget: u64::MAX, revisits_leaves: false };
    explore(search, master, root, settings);
}

/// What all nodes of the tree share.
struct Context<'a> {
    parameters: &'a PartitionParameters,
    threads: usize,
    improve: &'a (dyn Fn() + Sync),
    /// The sets of customers, beside pairs, that nodes may be split on.
    clusters: Vec<Vec<usize>>,
}

/// The solutions that meet some decisions.
pub(crate) struct Node<'a> {
    context: &'a Context<'a>,
    decisions: Vec<Cut>,
    /// The gap up to which the node tries to list its trips. A failure here or above lowers it.
    listing_gap: f64,
}

/// A node with the list of all trips that its solutions within the cutoff can use.
pub(crate) struct ListedNode<'a> {
    node: Node<'a>,
    pool: Vec<Trip>,
    /// The cuts that had a dual value in the node's LP.
    cuts: Vec<(Row, f64)>,
    /// The customers of each trip in that LP's solution.
    support: Set<Vec<usize>>,
}

impl<'a> Branching for PricedLp<'a> {
    type Node = Node<'a>;
    type Leaf = ListedNode<'a>;

    fn fork(&self) -> Self {
        self.clone()
    }

    fn enter(&mut self, node: &Node<'a>, number: u64) -> Vec<Restriction<Row>> {
        self.begin_node(number == 0);
        restrictions(self.search.instance, &node.decisions)
    }

    fn branch(
        master: &mut Master<Self>,
        mut node: Node<'a>,
        relaxation: Relaxation<Vec<usize>>,
        solved: &SolvedNode,
    ) -> Branches<Self> {
        let lp = &master.decomposition;
        let search = lp.search;
        search.count("priced_nodes", 1);
        let support = lp.trips(&relaxation);
        if node.context.parameters.polish {
            offer_if_partition(search, &support, solved.number);
        }
        let mut pool = node.try_listing(lp);
        if pool.is_none() && node.decisions.is_empty() {
            (node.context.improve)();
            pool = node.try_listing(lp);
        }
        if pool.is_none() && relaxation.is_converged {
            let splits = decisions::candidates(
                search.instance,
                &node.context.clusters,
                &support,
                &node.decisions,
            );
            if let Some(split) = node.strongest(master, splits) {
                return Branches::Nodes(split.map(|decision| node.child(decision)).into());
            }
        }
        if pool.is_none() {
            pool = master.decomposition.list(&node.decisions, tuning::MAX_SETS_WITHOUT_SPLIT);
        }
        let Some(mut pool) = pool else { return Branches::GivenUp };
        pool.retain(|trip| node.decisions.iter().all(|cut| decisions::admits(cut, trip)));
        let active =
            master.centre().filter(|(row, dual)| matches!(row, Row::Cut(_)) && *dual != 0.0);
        let cuts = active.map(|(row, dual)| (row.clone(), dual)).collect();
        let support = support.into_iter().map(|(trip, _)| trip.customers).collect();
        let leaf = ListedNode { node, pool, cuts, support };
        Branches::Leaf { leaf, bound: solved.bound, others: Vec::new() }
    }

    fn solve_leaf(&mut self, leaf: &ListedNode<'a>, _budget: u64) -> bool {
        let ListedNode { node, pool, cuts, support } = leaf;
        let search = self.search;
        let Context { parameters, threads, .. } = *node.context;
        search.count("trips", pool.len() as u64);
        if node.decisions.is_empty() && search.instance.fleet() > 1 {
            listed_tree::solve_over(search, pool, parameters, threads);
            return search.closed();
        }
        let mut master = Partitioning::new(search, search.instance, pool, parameters)
            .into_master(&node.decisions);
        master.start_from(cuts);
        let known = pool.iter().positions(|trip| support.contains(&trip.customers));
        master.add_columns(known.map(Column::Trip));
        let root = bitvec![1; pool.len()];
        if node.decisions.is_empty() {
            explore(search, master, root, listed_tree::settings(search.instance, threads));
            search.closed()
        } else {
            exhaust(search, master, root, listed_tree::settings(search.instance, 1))
        }
    }
}

fn restrictions(instance: &Ptspm, decisions: &[Cut]) -> Vec<Restriction<Row>> {
    let restriction = |cut: &Cut| Restriction {
        row: Row::Decision(cut.clone()),
        range: cut.right_hand_side(instance)..=f64::INFINITY,
    };
    decisions.iter().map(restriction).collect()
}

/// Anneals from an LP solution that is a partition. `round` selects the random stream.
fn offer_if_partition(search: &Search<Ptspm>, support: &[(Trip, f64)], round: u64) {
    let visits = support.iter().flat_map(|(trip, _)| &trip.routes[0].stops);
    if support.iter().all(|(_, value)| *value > 1.0 - VALUE_TOLERANCE)
        && visits.clone().count() == search.instance.customers().len()
        && visits.clone().all_unique()
    {
        let routes = support.iter().map(|(trip, _)| trip.routes[0].stops.clone());
        anneal::polish(search, routes.collect(), round);
    }
}

impl<'a> Node<'a> {
    fn child(&self, decision: Cut) -> Self {
        let decisions = self.decisions.iter().cloned().chain([decision]).collect();
        Self { context: self.context, decisions, listing_gap: self.listing_gap }
    }

    /// Lists the trips within the node's gap, unless a gap nearly as narrow has had too many.
    fn try_listing(&mut self, lp: &PricedLp) -> Option<Vec<Trip>> {
        let gap = lp.gap();
        if gap > self.listing_gap {
            return None;
        }
        let pool = lp.list(&self.decisions, self.context.parameters.listed_sets);
        if pool.is_none() {
            self.listing_gap = tuning::LISTING_GAP_FACTOR * gap;
        }
        pool
    }

    /// Strong branching: the split whose children raise the restricted master's value the most.
    fn strongest(&self, master: &mut Master<PricedLp<'a>>, splits: Vec<Split>) -> Option<Split> {
        if splits.len() <= 1 {
            return splits.into_iter().next();
        }
        let search = master.decomposition.search;
        let mut value_under = |decisions: &[Cut]| {
            let restrictions = restrictions(search.instance, decisions);
            let value =
                master.estimate(&restrictions, tuning::STRONG_BRANCHING_ITERATIONS, &search.limit);
            value.unwrap_or(0.0).min(search.cutoff())
        };
        let own = value_under(&self.decisions);
        let min_gain = tuning::MIN_GAIN * own;
        let mut best: Option<(f64, Split)> = None;
        for split in splits {
            let children = split.clone().map(|decision| self.child(decision));
            let gains = children.map(|child| (value_under(&child.decisions) - own).max(min_gain));
            let score = gains[0] * gains[1];
            if best.as_ref().is_none_or(|(most, _)| score > *most) {
                best = Some((score, split));
            }
        }
        best.map(|(_, split)| split)
    }
}
