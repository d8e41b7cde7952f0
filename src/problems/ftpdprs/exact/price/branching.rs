//! How a node splits: on a fractional feature, or else around its whole flows.

use std::sync::{MutexGuard, PoisonError};

use super::feature::{self, Feature};
use super::leaf::{ArcFlow, Leaf};
use super::master::{RouteLp, Row};
use crate::algorithms::branch_and_price::{
    Branches, Branching, Master, PseudoCosts, Relaxation, Restriction, Side, Visit,
};
use crate::base::random;
use crate::problems::ftpdprs::heuristics::anneal::{self, Heating};

/// Only the first nodes are worth a round of cuts.
const NODES_WITH_CUTS: u64 = 30;

#[derive(Default)]
pub(super) struct Node {
    restrictions: Vec<Restriction<Row>>,
    origin: Option<Origin>,
}

/// The branch that led to a node.
struct Origin {
    feature: Feature,
    side: Side,
    /// The feature's value in the parent.
    value: f64,
}

/// A feature is at most its value rounded down, or more.
pub(super) fn sides(feature: Feature, value: f64) -> [Restriction<Row>; 2] {
    [f64::NEG_INFINITY..=value.floor(), value.floor() + 1.0..=f64::INFINITY]
        .map(|range| Restriction { row: Row::Count(feature), range })
}

/// Solves the LP under some restrictions, without cuts.
pub(super) fn relax(
    master: &mut Master<RouteLp>,
    restrictions: &[Restriction<Row>],
    cutoff: f64,
) -> Relaxation<Vec<usize>> {
    master.decomposition.forbid(restrictions);
    master.solve(restrictions, cutoff, &master.decomposition.search.limit, |_| {})
}

impl Branching for RouteLp<'_> {
    type Node = Node;
    type Leaf = Leaf;

    fn fork(&self) -> Self {
        self.clone()
    }

    fn enter(&mut self, node: &Node, number: u64) -> Vec<Restriction<Row>> {
        self.node = number;
        self.cut_rounds = if number == 0 {
            self.parameters.root_rounds
        } else {
            usize::from(number < NODES_WITH_CUTS)
        };
        self.forbid(&node.restrictions);
        node.restrictions.clone()
    }

    fn observe(&mut self, node: &Node, visit: &Visit) {
        if let Some(Origin { feature, side, value }) = node.origin {
            let gain = (visit.bound.min(visit.cutoff) - visit.inherited)
                .clamp(0.0, 3.0 * self.per_request(visit.bound));
            self.known().learn(feature, side, value, gain);
        }
    }

    fn branch(
        master: &mut Master<Self>,
        node: Node,
        relaxation: Relaxation<Vec<usize>>,
        visit: &Visit,
    ) -> Branches<Self> {
        if !relaxation.is_converged {
            return Branches::GivenUp;
        }
        let routes = &master.decomposition;
        let flows = routes.network.flows(&relaxation.support);
        let choice = feature::choose(
            routes.network,
            &flows,
            &routes.known(),
            routes.per_request(visit.bound),
        );
        let Some((feature, value)) = choice else {
            return routes.around(Leaf::rounding(&flows), node.restrictions);
        };
        let children = sides(feature, value).into_iter().zip([Side::Down, Side::Up]).map(
            |(restriction, side)| Node {
                restrictions: [&node.restrictions[..], &[restriction]].concat(),
                origin: Some(Origin { feature, side, value }),
            },
        );
        let children = children.collect();
        let interval = routes.parameters.dive_interval;
        if visit.number % interval == 10 % interval {
            dive(master, node.restrictions, relaxation, visit.cutoff);
        }
        Branches::Nodes(children)
    }

    fn settle(&mut self, leaf: &Leaf, budget: u64) -> bool {
        self.search.count("arrangements", 1);
        let is_settled = leaf.settle(self.search, self.network, budget);
        if !is_settled {
            self.polish(
                leaf,
                leaf.cost(self.network) * (1.0 + 1e-9),
                (budget / 10).min(100_000) as usize,
            );
        }
        is_settled
    }
}

/// Rounds feature after feature until the flows are whole, and anneals from there.
fn dive(
    master: &mut Master<RouteLp>,
    mut restrictions: Vec<Restriction<Row>>,
    mut relaxation: Relaxation<Vec<usize>>,
    cutoff: f64,
) {
    loop {
        let routes = &master.decomposition;
        let flows = routes.network.flows(&relaxation.support);
        let choice =
            feature::choose(routes.network, &flows, &routes.known(), relaxation.bound / 50.0);
        let Some((feature, value)) = choice else {
            // A small tree may close before a long polish would end, so the effort grows with it.
            let moves_per_request = (100 * routes.node).min(10_000) as usize;
            return routes.polish(&Leaf::rounding(&flows), f64::INFINITY, moves_per_request);
        };
        let tries = sides(feature, value).map(|side| {
            let restrictions = [&restrictions[..], &[side]].concat();
            (relax(master, &restrictions, cutoff), restrictions)
        });
        let solved = tries.into_iter().filter(|(relaxation, _)| relaxation.is_converged);
        let Some(better) = solved.min_by(|a, b| a.0.bound.total_cmp(&b.0.bound)) else { return };
        (relaxation, restrictions) = better;
    }
}

impl RouteLp<'_> {
    fn known(&self) -> MutexGuard<'_, PseudoCosts<Feature>> {
        self.pseudo_costs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn per_request(&self, cost: f64) -> f64 {
        cost.max(0.0) / self.network.instance.group_of.len() as f64
    }

    /// Anneals from some routes along a leaf's flows, without going above the cost `cap`.
    fn polish(&self, leaf: &Leaf, cap: f64, moves_per_request: usize) {
        let requests = self.network.instance.group_of.len();
        let mut random =
            random::stream(!self.search.options.seed ^ moves_per_request as u64, self.node);
        let routes = leaf.any_routes(self.network, &mut random);
        if let Some(routes) = routes.filter(|routes| {
            routes.iter().map(|route| route.groups.len()).sum::<usize>() == requests
        }) {
            anneal::cool(
                self.search,
                routes,
                &Heating { moves: requests * moves_per_request, heat: 0.03, cap },
                &mut random,
            );
        }
    }

    /// Splits whole flows off as a leaf. Every other solution has less flow on some first arc of
    /// theirs.
    fn around(&self, leaf: Leaf, mut restrictions: Vec<Restriction<Row>>) -> Branches<Self> {
        let instance = self.network.instance;
        let serving = leaf
            .0
            .iter()
            .filter(|&&ArcFlow { arc, .. }| self.network.arcs[arc].to != instance.depot());
        // An artificial column serves the rest, which would cost more than the ceiling if the LP
        // were right.
        if serving.map(|&ArcFlow { flow, .. }| flow as usize).sum::<usize>()
            != instance.group_of.len()
        {
            return Branches::GivenUp;
        }
        let mut others = Vec::new();
        for &ArcFlow { arc, flow } in &leaf.0 {
            let [less, no_less] = sides(Feature::Arc(arc), f64::from(flow) - 0.5);
            others.push(Node { restrictions: [&restrictions[..], &[less]].concat(), origin: None });
            restrictions.push(no_less);
        }
        Branches::Leaf { bound: leaf.cost(self.network), leaf, others }
    }
}
