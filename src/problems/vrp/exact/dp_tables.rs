//! What the method `dp` works out before its search: which visits must come first, and a bound on
//! the rest of a tour.
//!
//! The bound is that of Christofides, Mingozzi and Toth, *State-space relaxation procedures for the
//! computation of bounds to routing problems*. The rest of a tour may repeat visits as long as it
//! makes the right number of them in time, and each visit has a price, set by subgradient steps,
//! that pushes it towards being made once. The bound holds for any prices.

use itertools::Itertools;

use super::quickest::quickest;
use super::visit_set::VisitSet;
use crate::base::safe::rounding_error;
use crate::problems::vrp::instance::Vrp;
use crate::problems::vrp::window::Window;
use crate::search::Search;

const STEPS: usize = 300;

pub(super) struct Tables {
    pub successors: Vec<Vec<usize>>,
    /// By visit: those that cannot come after it.
    pub before: Vec<VisitSet>,
    /// By visit: the others, each with the latest start here that still reaches it, earliest first.
    pub deadlines: Vec<Vec<(usize, f64)>>,
    pub prices: Vec<f64>,
    pub completions: Completions,
    /// How far rounding may have raised a bound.
    pub error: f64,
}

/// A way to the depot, at its reduced cost.
#[derive(Clone, Copy)]
struct Way {
    latest: f64,
    cost: f64,
    next: usize,
    /// Its position among the ways of `next`.
    onward: usize,
}

/// By the number of visits to come and by node: the ways, each cheaper than all that may start
/// later.
#[derive(Default)]
pub(super) struct Completions(Vec<Vec<Vec<Way>>>);

impl Completions {
    pub fn least(&self, left: usize, node: usize, time: f64) -> f64 {
        let ways = &self.0[left][node];
        ways[..ways.partition_point(|way| way.latest >= time)]
            .last()
            .map_or(f64::INFINITY, |way| way.cost)
    }

    /// `windows` gives the times at which a node can have so many visits to come.
    fn new(
        instance: &Vrp,
        successors: &[Vec<usize>],
        prices: &[f64],
        window: impl Fn(usize, usize) -> Window,
    ) -> Self {
        let fleet = &instance.fleets[0];
        let depot = instance.depot();
        let mut layers: Vec<Vec<Vec<Way>>> = Vec::new();
        for left in 0..=depot {
            let ways_from = |node: usize| {
                let Window { opens, closes } = window(left, node);
                let way = |next, onward, latest: f64, cost| Way {
                    latest: closes.min(latest - instance.gap(fleet, node, next)),
                    cost: cost + instance.cost(fleet, node, next),
                    next,
                    onward,
                };
                let mut ways = Vec::new();
                match layers.last() {
                    _ if opens > closes => {}
                    None => ways.extend(
                        instance
                            .may_follow(0, node, depot)
                            .then(|| way(depot, 0, fleet.window.closes, 0.0)),
                    ),
                    Some(layer) => {
                        for &next in &successors[node] {
                            ways.extend(
                                layer[next]
                                    .iter()
                                    .enumerate()
                                    .map(|(at, on)| {
                                        way(next, at, on.latest, on.cost - prices[next])
                                    })
                                    .take_while(|way| way.latest >= opens),
                            );
                        }
                    }
                }
                ways.sort_unstable_by(|a, b| {
                    b.latest.total_cmp(&a.latest).then(a.cost.total_cmp(&b.cost))
                });
                let mut least = f64::INFINITY;
                ways.retain(|way| {
                    way.latest >= opens && {
                        let is_cheaper = way.cost < least;
                        least = least.min(way.cost);
                        is_cheaper
                    }
                });
                ways
            };
            layers.push((0..=depot).map(ways_from).collect());
        }
        Self(layers)
    }
}

impl Tables {
    pub fn new(search: &Search<Vrp>) -> Self {
        let instance = search.instance;
        let fleet = &instance.fleets[0];
        let depot = instance.depot();
        let quickest = quickest(instance, fleet);
        let deadline = |from: usize, to: usize| instance.windows[to].closes - quickest[(from, to)];
        let precedes = |first: usize, second: usize| {
            first != second
                && (instance.windows[second].opens > deadline(second, first)
                    || instance.unloads(second).is_some_and(|shipment| shipment.from == first))
        };
        let before: Vec<Vec<usize>> = (0..depot)
            .map(|visit| (0..depot).filter(|&other| precedes(other, visit)).collect())
            .collect();
        let after: Vec<usize> = (0..depot)
            .map(|visit| (0..depot).filter(|&other| precedes(visit, other)).count())
            .collect();
        let may_follow = |from: usize, to: usize| {
            instance.may_follow(0, from, to)
                && before[to].iter().all(|&between| from != depot && !precedes(from, between))
        };
        let successors: Vec<Vec<usize>> = (0..=depot)
            .map(|from| (0..depot).filter(|&to| may_follow(from, to)).collect())
            .collect();
        let window = |left: usize, node: usize| match instance.windows.get(node) {
            None if left == depot => fleet.window,
            Some(&window) if left >= after[node] && left + before[node].len() < depot => window,
            _ => Window { opens: 1.0, closes: 0.0 },
        };
        let (prices, completions) =
            ascend(search, |prices| Completions::new(instance, &successors, prices, window));
        let deadlines = |visit: usize| {
            (0..depot)
                .map(|other| (other, deadline(visit, other)))
                .sorted_by(|a, b| a.1.total_cmp(&b.1))
                .collect()
        };
        let error = rounding_error(
            4 * depot,
            instance.ceiling
                + depot as f64 * prices.iter().fold(0.0, |most, price| price.abs().max(most)),
        );
        let before = before.into_iter().map(VisitSet::from_iter).collect();
        Self {
            successors,
            before,
            deadlines: (0..depot).map(deadlines).collect(),
            prices,
            completions,
            error,
        }
    }
}

/// The best prices of a subgradient ascent, and their completions.
fn ascend(
    search: &Search<Vrp>,
    complete: impl Fn(&[f64]) -> Completions,
) -> (Vec<f64>, Completions) {
    let instance = search.instance;
    let depot = instance.depot();
    let limit = search.limit.share(0.3);
    let mut prices = vec![0.0; depot];
    let mut best = (prices.clone(), Completions::default());
    let mut best_bound = f64::NEG_INFINITY;
    let mut direction = vec![0.0; depot];
    let mut pace = 1.0;
    for step in 0..STEPS.min(5 * depot) + 1 {
        let completions = complete(&prices);
        let Some(&first) = completions.0[depot][depot].last() else { return (prices, completions) };
        let bound = first.cost + prices.iter().sum::<f64>();
        let mut missing = vec![1.0; depot];
        let mut way = first;
        for layer in completions.0[..depot].iter().rev() {
            missing[way.next] -= 1.0;
            way = layer[way.next][way.onward];
        }
        if bound > best_bound {
            best_bound = bound;
            best = (prices.clone(), completions);
        }
        if bound > search.cutoff() || missing.iter().all(|&count| count == 0.0) || limit.reached() {
            break;
        }
        // Keeping part of the last direction damps the zigzag of plain subgradients.
        direction.iter_mut().zip(missing).for_each(|(old, new)| *old = 0.6 * *old + 0.4 * new);
        pace *= if step % 10 == 9 { 0.87 } else { 1.0 };
        let target = search.upper().min(1.3 * best_bound.abs() + instance.cost_unit);
        let length = 0.4 * pace * (target - best_bound)
            / direction.iter().map(|part| part * part).sum::<f64>().max(0.1);
        prices.iter_mut().zip(&direction).for_each(|(price, part)| *price += length * part);
    }
    best
}
