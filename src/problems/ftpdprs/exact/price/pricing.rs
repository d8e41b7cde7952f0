//! The cheapest routes of one truck type under reduced costs: labels by time, each better than all
//! before it.
//!
//! A route may serve a group more often than it has requests. That only adds columns, so bounds
//! stay valid.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::Network;
use crate::search::Limit;

const ROUTES_PER_TYPE: usize = 8;

struct Label {
    node: usize,
    free: f64,
    cost: f64,
    visits: usize,
    /// The label before it and the arc from there.
    parent: Option<(usize, usize)>,
}

pub(super) struct Priced {
    pub least_cost: f64,
    /// The arcs of the cheapest routes, at most one for each last group, with their costs.
    pub routes: Vec<(f64, Vec<usize>)>,
}

/// An infinite cost forbids an arc. Returns `None` if the limit is reached.
pub(super) fn price(network: &Network, k: usize, costs: &[f64], limit: &Limit) -> Option<Priced> {
    let instance = network.instance;
    let depot = network.instance.depot();
    let truck = &instance.trucks[k];
    let requests = instance.group_of.len();
    // Where time alone would let a route grow too long, its visits are counted too.
    let own_time = |group: usize| {
        instance.arc_time(truck, depot, group)
            - truck.travel[instance.empty_leg(truck, depot, group)]
    };
    let shortest = instance
        .group_numbers()
        .filter(|&group| truck.load_cost[group].is_finite())
        .map(own_time)
        .fold(f64::INFINITY, f64::min);
    let counts_visits = shortest * (4 * requests) as f64 <= truck.closes - truck.opens;
    let levels = if counts_visits { requests + 1 } else { 1 };
    // By node and visits: the least cost of the labels so far, which are all no later.
    let mut least = vec![f64::INFINITY; (depot + 1) * levels];
    // By node and visits: the time and the cost of the cheapest label in the queue.
    let mut queued = vec![(f64::INFINITY, f64::INFINITY); least.len()];
    let mut best_ends: Vec<(f64, Option<(usize, usize)>)> = vec![(f64::INFINITY, None); depot];
    let mut labels =
        vec![Label { node: depot, free: truck.opens, cost: 0.0, visits: 0, parent: None }];
    // Times are not negative, so their bits sort as they do.
    let mut queue = BinaryHeap::from([Reverse((0, 0))]);
    let mut popped = 0_u32;
    while let Some(Reverse((_, number))) = queue.pop() {
        let Label { node, free, cost, visits, .. } = labels[number];
        popped += 1;
        if popped.is_multiple_of(1024) && limit.reached() {
            return None;
        }
        if cost >= least[node * levels + visits] {
            continue;
        }
        least[node * levels + visits..(node + 1) * levels]
            .iter_mut()
            .for_each(|known| *known = known.min(cost));
        for arc in network.leaving(k, node) {
            let to = network.arcs[arc].to;
            let cost = cost + costs[arc];
            let visits = visits + usize::from(counts_visits);
            let rival = if to == depot {
                best_ends[node].0
            } else {
                least
                    .get(to * levels + visits)
                    .copied()
                    .filter(|_| visits < levels)
                    .unwrap_or(f64::NEG_INFINITY)
            };
            let Some(free) =
                (cost < rival).then(|| instance.advance(truck, node, free, to)).flatten()
            else {
                continue;
            };
            if to == depot {
                best_ends[node] = (cost, Some((number, arc)));
                continue;
            }
            let cheapest = &mut queued[to * levels + visits];
            if cost < cheapest.1 {
                *cheapest = (free, cost);
            } else if free >= cheapest.0 {
                continue;
            }
            queue.push(Reverse((free.to_bits(), labels.len())));
            labels.push(Label { node: to, free, cost, visits, parent: Some((number, arc)) });
        }
    }
    best_ends.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let trace = |&(cost, end): &(f64, Option<(usize, usize)>)| {
        let backwards =
            std::iter::successors(end, |&(label, _)| labels[label].parent).map(|(_, arc)| arc);
        (cost, backwards.collect::<Vec<_>>().into_iter().rev().collect())
    };
    let routes = best_ends
        .iter()
        .take(ROUTES_PER_TYPE)
        .filter(|(_, end)| end.is_some())
        .map(trace)
        .collect();
    Some(Priced { least_cost: best_ends.first().map_or(f64::INFINITY, |(cost, _)| *cost), routes })
}
