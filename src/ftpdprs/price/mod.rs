//! The method `branch-and-price`: routes without their loaders give the bound, and whole arc flows are then
//! arranged exactly.

mod branching;
mod cuts;
mod leaf;
mod master;
mod network;
mod pricing;

use branching::{Experience, Feature};
use leaf::Leaf;
use master::{ANY, Master, Relaxed, Restriction};
use network::Network;

use super::anneal::{self, Cooling};
use super::instance::Route;
use super::solution::Schedule;
use super::{Search, alns};
use crate::error::Result;
use crate::random::{self, Random};
use crate::search::Frontier;

const ROOT_ROUNDS: usize = 30;
/// A dive for a solution starts from every so many nodes.
const DIVE_EVERY: u64 = 100;
const LEAF_NODES: u64 = 20_000;

pub(super) fn solve(search: &Search) -> Result<()> {
    explore(search, &alns::first_routes(search));
    Ok(())
}

/// `seeds` are the first columns.
pub(super) fn explore(search: &Search, seeds: &[Route]) {
    if search.instance.groups.is_empty() {
        search.offer(Schedule { routes: Vec::new() });
        return search.prove(0.0);
    }
    let network = Network::new(search.instance);
    let mut tree = Tree::new(search, &network);
    tree.master.add_routes(seeds.iter().filter_map(|route| network.path(route)));
    tree.explore();
}

/// The bound `route-lp`: the root with its cuts, and then with the number of trucks rounded down or up.
pub(super) fn root_bound(search: &Search) -> Result<()> {
    search.prove(0.0);
    let network = Network::new(search.instance);
    let mut tree = Tree::new(search, &network);
    let root = tree.relax(&[], ROOT_ROUNDS);
    let trucks: f64 = root.routes.iter().map(|(_, value)| value).sum();
    let sides = tree.sides(Feature::Trucks, trucks).map(|side| tree.relax(&[side], 0).bound);
    let bound = root.bound.max(sides[0].min(sides[1]));
    search.prove_unpruned(if bound > tree.cutoff() { f64::INFINITY } else { bound });
    Ok(())
}

#[derive(Default)]
struct Node {
    restrictions: Vec<Restriction>,
    /// The branch that led here: its feature, its side, and how far it moved the feature.
    origin: Option<(Feature, usize, f64)>,
}

struct Tree<'a> {
    search: &'a Search<'a>,
    network: &'a Network<'a>,
    master: Master<'a>,
    experience: Experience,
    open: Frontier<Node>,
    /// Flows whose arrangement was put off, each with the nodes that it had.
    unsettled: Frontier<(Leaf, u64)>,
    /// The least bound of the nodes that the LP solver failed on.
    lost: f64,
    random: Random,
}

impl<'a> Tree<'a> {
    fn new(search: &'a Search<'a>, network: &'a Network<'a>) -> Self {
        let (experience, open, unsettled) = Default::default();
        let random = random::stream(!search.options.seed, 0);
        Self { search, network, master: Master::new(network), experience, open, unsettled, lost: f64::INFINITY, random }
    }

    fn cutoff(&self) -> f64 {
        self.search.cutoff().min(self.master.ceiling)
    }

    fn explore(&mut self) {
        self.open.push(0.0, Node::default());
        for number in 0.. {
            let [open, unsettled] = [self.open.least_bound(), self.unsettled.least_bound()]
                .map(|b| if b > self.cutoff() { f64::INFINITY } else { b });
            self.search.prove_unpruned(open.min(unsettled).min(self.lost));
            if self.search.stopped() || open.min(unsettled).is_infinite() {
                return;
            }
            // The cheapest unsettled flows hold the bound down, so they get ever longer turns.
            let is_leaf_turn =
                unsettled < open && (open.is_infinite() || u64::is_power_of_two(number / 16 + 1) && number % 16 == 0);
            if is_leaf_turn && let Some((_, (leaf, nodes))) = self.unsettled.pop_below(self.cutoff()) {
                self.arrange(leaf, nodes.saturating_mul(4));
            } else if let Some((bound, node)) = self.open.pop_below(self.cutoff()) {
                self.search.count("nodes", 1);
                self.expand(bound, node, number);
            }
        }
    }

    /// Solves a node's LP, with up to `rounds` rounds of cuts.
    fn relax(&mut self, restrictions: &[Restriction], rounds: usize) -> Relaxed {
        let mut relaxed = self.master.solve(restrictions, self.cutoff(), &self.search.limit);
        for _ in 0..rounds {
            let cuts = if relaxed.is_converged { cuts::separate(self.network, &relaxed.flows) } else { Vec::new() };
            if cuts.is_empty() {
                break;
            }
            self.search.count("cuts", cuts.len() as u64);
            cuts.into_iter().for_each(|(sum, least)| _ = self.master.require(sum, least..=f64::INFINITY));
            let next = self.master.solve(restrictions, self.cutoff(), &self.search.limit);
            relaxed = Relaxed { bound: next.bound.max(relaxed.bound), ..next };
        }
        relaxed
    }

    fn sides(&mut self, feature: Feature, value: f64) -> [Restriction; 2] {
        let row = self.master.require(feature.sum(self.network), ANY);
        [(row, f64::NEG_INFINITY..=value.floor()), (row, value.floor() + 1.0..=f64::INFINITY)]
    }

    fn expand(&mut self, inherited: f64, Node { restrictions, origin }: Node, number: u64) {
        let relaxed = self.relax(&restrictions, if number == 0 { ROOT_ROUNDS } else { usize::from(number < 30) });
        let (bound, scale) = (relaxed.bound.max(inherited), relaxed.bound / self.search.instance.group_of.len() as f64);
        if let Some((feature, side, distance)) = origin {
            self.experience.learn(
                feature,
                side,
                (bound.min(self.cutoff()) - inherited).clamp(0.0, 3.0 * scale.max(0.0)) / distance.max(0.1),
            );
        }
        if bound > self.cutoff() {
            return;
        } else if !relaxed.is_converged {
            self.lost = self.lost.min(bound);
            return;
        }
        let Some((feature, value)) = self.experience.choose(self.network, &relaxed.flows, scale) else {
            return self.exclude(bound, restrictions, &relaxed);
        };
        for (side, (restriction, distance)) in
            self.sides(feature, value).into_iter().zip([value.fract(), 1.0 - value.fract()]).enumerate()
        {
            self.open.push(
                bound,
                Node {
                    restrictions: [&restrictions[..], &[restriction]].concat(),
                    origin: Some((feature, side, distance)),
                },
            );
        }
        if number % DIVE_EVERY == 10 {
            self.dive(restrictions, relaxed);
        }
    }

    /// Rounds feature after feature until the flows are whole, and anneals from there.
    fn dive(&mut self, mut restrictions: Vec<Restriction>, mut relaxed: Relaxed) {
        while let Some((feature, value)) = self.experience.choose(self.network, &relaxed.flows, relaxed.bound / 50.0) {
            let tries = self.sides(feature, value).map(|side| {
                let restrictions = [&restrictions[..], &[side]].concat();
                (self.relax(&restrictions, 0), restrictions)
            });
            let better = tries
                .into_iter()
                .filter(|(relaxed, _)| relaxed.is_converged)
                .min_by(|a, b| a.0.bound.total_cmp(&b.0.bound));
            let Some(better) = better else { return };
            (relaxed, restrictions) = better;
        }
        self.polish(&whole_flows(&relaxed), f64::INFINITY, 10_000);
    }

    fn polish(&mut self, leaf: &Leaf, cap: f64, moves_per_request: usize) {
        let requests = self.search.instance.group_of.len();
        let routes = leaf.any_routes(self.network, &mut self.random);
        if let Some(routes) =
            routes.filter(|routes| routes.iter().map(|route| route.groups.len()).sum::<usize>() == requests)
        {
            anneal::cool(
                self.search,
                routes,
                &Cooling { moves: requests * moves_per_request, heat: 0.03, cap },
                &mut self.random,
            );
        }
    }

    /// Arranges whole flows, and leaves all others to the children: each of those has less on some first arc.
    fn exclude(&mut self, bound: f64, mut restrictions: Vec<Restriction>, relaxed: &Relaxed) {
        let leaf = whole_flows(relaxed);
        let served: u32 = leaf
            .0
            .iter()
            .filter(|&&(arc, _)| self.network.arcs[arc].to != self.search.instance.depot())
            .map(|(_, flow)| flow)
            .sum();
        // A stand-in serves the rest, which would cost more than the ceiling if the LP were right.
        if served as usize != self.search.instance.group_of.len() {
            self.lost = self.lost.min(bound);
            return;
        }
        for &(arc, flow) in &leaf.0 {
            let [less, no_less] = self.sides(Feature::Arc(arc), f64::from(flow) - 0.5);
            self.open.push(bound, Node { restrictions: [&restrictions[..], &[less]].concat(), origin: None });
            restrictions.push(no_less);
        }
        self.arrange(leaf, LEAF_NODES);
    }

    fn arrange(&mut self, leaf: Leaf, nodes: u64) {
        self.search.count("arrangements", 1);
        let cost = leaf.cost(self.network);
        if cost <= self.cutoff() && !leaf.settle(self.search, self.network, nodes) {
            self.polish(&leaf, cost * (1.0 + 1e-9), (nodes / 10).min(100_000) as usize);
            self.unsettled.push(cost, (leaf, nodes));
        }
    }
}

fn whole_flows(relaxed: &Relaxed) -> Leaf {
    Leaf(relaxed.flows.iter().map(|flow| flow.round() as u32).enumerate().filter(|(_, flow)| *flow > 0).collect())
}
