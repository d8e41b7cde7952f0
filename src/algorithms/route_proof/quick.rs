//! Leaves that need no search. Under their dual values no cycle has a negative reduced cost, so the
//! checker needs no resource, and few labels for each visit.
//!
//! Each visit has a *radius*. For every radius, the visits that reach it form a capacity cut, which
//! is worth twice the distance to the next lower radius. A route then collects the change of radius
//! along each of its arcs, and each request is worth the least that is left of an arc into it. With
//! all radii zero this is the bound `degree`. With the costs from the depot it refines `radial`.

use haulproof_checker::int::Int;
use haulproof_checker::proofs::routes::model::Model;
use itertools::Itertools;

use super::leaf::Leaf;
use crate::base::order::Ordered;

/// The leaf in which each request is worth the cheapest arc into it, with its bound.
pub(super) fn degree_leaf(model: &Model) -> (Leaf, Int) {
    leaf(model, &vec![Int::ZERO; model.depot() + 1])
}

/// The leaf in which a visit's radius is its cheapest arc from or to the depot, with its bound.
pub(super) fn radial_leaf(model: &Model) -> (Leaf, Int) {
    let depot = model.depot();
    let radius = |vertex: usize| {
        let arcs =
            model.fleets.iter().flat_map(|own| [own.arcs[depot][vertex], own.arcs[vertex][depot]]);
        arcs.flatten().map(|arc| arc.cost).min().unwrap_or_default()
    };
    leaf(model, &(0..=depot).map(radius).collect_vec())
}

fn leaf(model: &Model, radii: &[Int]) -> (Leaf, Int) {
    let depot = model.depot();
    // A request without an arc into it is worth more than any solution costs.
    let mut requests = vec![model.ceiling + Int::ONE; model.requests.len()];
    // Each route is worth the least that is left of a vehicle's fixed cost and its way home.
    let mut per_route = model.ceiling;
    for fleet in &model.fleets {
        for (tail, row) in fleet.arcs.iter().enumerate() {
            for (head, arc) in row.iter().enumerate() {
                let Some(arc) = arc else { continue };
                let change = (radii[head] - radii[tail]).max(radii[tail] - radii[head]);
                let left = arc.cost - change + model.vertex_costs[head];
                match requests.get_mut(model.request_of[head]) {
                    Some(dual) => *dual = left.min(*dual),
                    None => per_route = per_route.min(fleet.fixed_cost + left),
                }
            }
        }
    }
    let mut bound = Int::ZERO;
    for (dual, request) in requests.iter_mut().zip(&model.requests) {
        *dual = request.omission_cost.map_or(*dual, |cost| cost.min(*dual));
        bound += *dual;
    }
    // The depot's radius is zero, so the first cut has all visits.
    let levels = radii.iter().copied().ordered_by(Ord::cmp).dedup().collect_vec();
    let mut capacity_cuts = Vec::new();
    for (number, &level) in levels.iter().enumerate() {
        let dual = if number == 0 { per_route } else { Int(2) * (level - levels[number - 1]) };
        let is_inside = (0..=depot).map(|own| own < depot && radii[own] >= level).collect_vec();
        bound += dual * model.entries_needed(&is_inside);
        capacity_cuts.push((is_inside.iter().positions(|&is_inside| is_inside).collect(), dual));
    }
    (Leaf { requests, capacity_cuts, ..Leaf::default() }, bound)
}
