//! Joins the labels from both ends into routes, after Righini and Salani, *Symmetry helps*, and
//! rules out arcs by reduced costs, after Irnich, Desaulniers, Desrosiers and Hadjar, *Path-reduced
//! costs for eliminating arcs in routing and scheduling*.
//!
//! Each side stops at the middle of the clock. Every route crosses it on one arc, or ends before
//! it, and is found there. Labels with rides grow from the start alone.

use itertools::{Itertools, iproduct};

use super::label::Label;
use super::side::{Edge, Effort, Graph, Side};
use crate::problems::vrp::instance::Route;
use crate::search::Limit;

/// About a gigabyte for one side.
const MAX_LABELS: usize = 5_000_000;

pub(super) struct Priced {
    /// After an exact pricing, no route has a lower reduced cost than this or zero.
    pub least_cost: f64,
    pub routes: Vec<(f64, Route)>,
    pub labels: [usize; 2],
}

/// Both sides up to the `middle`. Returns `None` if the limit or the memory ends that.
fn halves<'a>(
    graph: &'a Graph,
    middle: f64,
    effort: Effort,
    limit: &Limit,
) -> Option<[Side<'a>; 2]> {
    let mut sides = [true, false].map(|is_forward| Side::new(graph, is_forward, effort));
    for (side, until) in sides.iter_mut().zip(ends(graph, middle)) {
        side.grow((f64::NEG_INFINITY, until), MAX_LABELS, limit, |_| true).then_some(())?;
    }
    Some(sides)
}

/// The last clock of each side. They overlap a little, since rounding blurs the middle, and the
/// leeway lets a clock step back across it.
fn ends(graph: &Graph, middle: f64) -> [f64; 2] {
    let instance = graph.network.instance;
    let overlap = 1e-9 * middle.abs() + (instance.depot() + 1) as f64 * instance.leeway;
    [middle, if middle.is_finite() { overlap - middle } else { -middle }]
}

/// Up to `most` of the routes with the lowest negative reduced costs.
pub(super) fn price(
    graph: &Graph,
    middle: f64,
    effort: Effort,
    most: usize,
    limit: &Limit,
) -> Option<Priced> {
    let [forward, backward] = halves(graph, middle, effort, limit)?;
    let depot = graph.network.instance.depot();
    let mut joins: Vec<(f64, u32, u32)> = Vec::new();
    let mut threshold = 0.0;
    let keep_best = |joins: &mut Vec<(f64, u32, u32)>| {
        joins.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        joins.truncate(most);
    };
    for (buckets, edges) in forward.buckets.iter().zip(&forward.edges) {
        if limit.is_cut_short() {
            return None;
        }
        for (label, edge) in iproduct!(buckets.iter().collect_vec(), edges) {
            let is_crossing = if edge.to == depot {
                forward.rides_after(label, edge).is_some()
            } else {
                forward.arrival(label, edge) > middle
            };
            if is_crossing {
                backward.join(label, edge, threshold, |other, cost, most_cost| {
                    joins.push((cost, label.id, other.id));
                    if joins.len() >= 2 * most {
                        keep_best(&mut joins);
                        threshold = joins[most - 1].0;
                    }
                    *most_cost = threshold;
                    false
                });
            }
        }
    }
    keep_best(&mut joins);
    let route = |&(cost, head, tail): &(f64, u32, u32)| {
        let mut visits = forward.trace(head).collect_vec();
        visits.reverse();
        visits.extend(backward.trace(tail));
        (cost, Route { vehicle_type: graph.vehicle_type, visits })
    };
    Some(Priced {
        least_cost: joins.first().map_or(0.0, |join| join.0),
        routes: joins.iter().map(route).collect(),
        labels: [forward.kept, backward.kept],
    })
}

/// The arcs of the graph that are on no route with a reduced cost of at most `gap`. Returns `None`
/// if that takes more than `most` labels.
pub(super) fn hopeless_arcs(
    graph: &Graph,
    middle: f64,
    gap: f64,
    most: usize,
    limit: &Limit,
) -> Option<Vec<(usize, usize)>> {
    let [mut forward, mut backward] = halves(graph, middle, Effort::Exact, limit)?;
    // Beyond the middle, the other side's labels hold every completion, so only labels that have a
    // good enough one go on.
    let [forward_end, backward_end] = ends(graph, middle);
    let go_on = |side: &mut Side, other: &Side, after: f64| {
        let edges = side.edges.clone();
        let is_promising = |label: &Label| {
            edges[usize::from(label.node)]
                .iter()
                .any(|edge| other.join(label, edge, gap, |_, _, _| true))
        };
        side.grow((after, f64::INFINITY), most, limit, is_promising).then_some(())
    };
    go_on(&mut forward, &backward, forward_end)?;
    go_on(&mut backward, &forward, backward_end)?;
    let mut hopeless = Vec::new();
    for (from, (buckets, edges)) in forward.buckets.iter().zip(&forward.edges).enumerate() {
        let is_useful = |edge: &Edge| {
            buckets.iter().any(|label| backward.join(label, edge, gap, |_, _, _| true))
        };
        hopeless.extend(edges.iter().filter(|edge| !is_useful(edge)).map(|edge| (from, edge.to)));
    }
    Some(hopeless)
}
