//! Finds trips that are shorter than the prices of their customers, without listing all trips.

use rayon::prelude::*;

use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::search::Limit;

/// The capacity is cut into this many steps for the completion bounds.
const LOAD_STEPS: f64 = 150.0;
/// The routes that one first customer may extend. Past that, its completion bound stands in.
const MAX_EXTENSIONS: usize = 20_000;
const COLUMNS_PER_START: usize = 3;

pub(crate) struct Priced {
    pub routes: Vec<Vec<usize>>,
    /// No trip has a lower reduced cost than this or 0, even if the pricing was cut short.
    pub least_reduced_cost: f64,
}

pub(crate) fn price(instance: &Ptspm, prices: &[f64], limit: &Limit) -> Priced {
    let Some(completions) = Completions::new(instance, prices, limit) else {
        return Priced { routes: Vec::new(), least_reduced_cost: f64::NEG_INFINITY };
    };
    let from = |first: usize| {
        let extensions_left = if limit.reached() { 0 } else { MAX_EXTENSIONS };
        let route = Vec::new();
        let found = Vec::new();
        let mut dive = RouteSearch {
            instance,
            prices,
            completions: &completions,
            route,
            found,
            best: 0.0,
            open: 0.0,
            extensions_left,
        };
        dive.visit(first, Partial::default());
        let skipped = dive.found.len().saturating_sub(COLUMNS_PER_START);
        (dive.found.split_off(skipped), dive.best.min(dive.open))
    };
    let (columns, least): (Vec<Vec<_>>, Vec<f64>) =
        instance.customers().into_par_iter().map(from).unzip();
    Priced {
        routes: columns.into_iter().flatten().collect(),
        least_reduced_cost: least.into_iter().fold(0.0, f64::min),
    }
}

/// The least reduced cost of a way home from each customer, if customers may repeat and the
/// lifespan is ignored.
struct Completions {
    /// Demands rounded down to steps, so that every feasible trip still fits. Never 0.
    weight: Vec<usize>,
    budget: usize,
    /// By the weight that is left, then by place.
    cost: Vec<Vec<f64>>,
}

impl Completions {
    fn new(instance: &Ptspm, prices: &[f64], limit: &Limit) -> Option<Self> {
        let steps = |demand: &f64| (demand / instance.max_load() * LOAD_STEPS - 1e-9) as usize;
        // A weight of 0 would allow endless cycles. Those are raised to 1, and the budget by their
        // number.
        let budget = LOAD_STEPS as usize
            + instance.demand[1..].iter().filter(|demand| steps(demand) == 0).count();
        let weight: Vec<usize> =
            instance.demand.iter().map(|demand| steps(demand).max(1)).collect();
        let mut cost: Vec<Vec<f64>> = Vec::with_capacity(budget + 1);
        for left in 0..=budget {
            if limit.reached() {
                return None;
            }
            let onward = |next: usize| match left.checked_sub(weight[next]) {
                _ if next == PLANT => 0.0,
                Some(rest) => cost[rest][next] - prices[next],
                None => f64::INFINITY,
            };
            let onward: Vec<f64> = (0..weight.len()).map(onward).collect();
            let cheapest = |legs: &[f64], onward: &[f64]| {
                legs.iter()
                    .zip(onward)
                    .map(|(leg, rest)| leg + rest)
                    .fold(f64::INFINITY, |a, b| if b < a { b } else { a })
            };
            let from = |here: usize| {
                let legs = instance.travel.row(here);
                cheapest(&legs[..here], &onward[..here])
                    .min(cheapest(&legs[here + 1..], &onward[here + 1..]))
            };
            cost.push((0..weight.len()).map(from).collect());
        }
        Some(Self { weight, budget, cost })
    }
}

#[derive(Clone, Copy, Default)]
struct Partial {
    load: f64,
    weight: usize,
    delivery: f64,
    collected: f64,
}

/// A depth-first search over the routes with one first customer.
struct RouteSearch<'a> {
    instance: &'a Ptspm,
    prices: &'a [f64],
    completions: &'a Completions,
    route: Vec<usize>,
    /// Each better than the one before.
    found: Vec<Vec<usize>>,
    best: f64,
    /// The least completion bound of the routes that were left unexplored.
    open: f64,
    extensions_left: usize,
}

impl RouteSearch<'_> {
    fn visit(&mut self, next: usize, before: Partial) {
        let instance = self.instance;
        let here = self.route.last().copied().unwrap_or(PLANT);
        let now = Partial {
            load: before.load + instance.demand[next],
            weight: before.weight + self.completions.weight[next],
            delivery: before.delivery + instance.travel[(here, next)],
            collected: before.collected + self.prices[next],
        };
        if now.load > instance.max_load() || now.delivery > instance.max_delivery() {
            return;
        }
        let left = self.completions.budget.saturating_sub(now.weight);
        let bound = now.delivery - now.collected + self.completions.cost[left][next];
        if bound >= self.best || self.route.contains(&next) {
            return;
        }
        self.route.push(next);
        let duration = now.delivery + instance.travel[(next, PLANT)];
        if duration - now.collected < self.best {
            self.best = duration - now.collected;
            self.found.push(self.route.clone());
        }
        if self.extensions_left == 0 {
            self.open = self.open.min(bound);
        } else {
            self.extensions_left -= 1;
            instance.customers().for_each(|customer| self.visit(customer, now));
        }
        self.route.pop();
    }
}
