//! The leaf in which each request is worth the cheapest arc into it, and each route that a solution
//! needs is worth the cheapest vehicle with its way home. No arc then has a negative reduced cost,
//! so the checker needs no resource, and one label for each visit.

use haulproof_checker::int::Int;
use haulproof_checker::proofs::routes::model::Model;

use super::leaf::Leaf;

/// The leaf, and its bound.
pub(super) fn leaf(model: &Model) -> (Leaf, Int) {
    let depot = model.depot();
    // A request without an arc into it is worth more than any solution costs.
    let mut requests = vec![model.ceiling + Int::ONE; model.requests.len()];
    let mut per_route = model.ceiling;
    for fleet in &model.fleets {
        for row in &fleet.arcs {
            for (head, arc) in row.iter().enumerate() {
                let Some(arc) = arc else { continue };
                if head == depot {
                    per_route = per_route.min(fleet.fixed_cost + arc.cost);
                } else {
                    let dual = &mut requests[model.request_of[head]];
                    *dual = (arc.cost + model.vertex_costs[head]).min(*dual);
                }
            }
        }
    }
    let is_visit: Vec<bool> = (0..=depot).map(|vertex| vertex < depot).collect();
    let mut bound = per_route * model.entries_needed(&is_visit);
    for (dual, request) in requests.iter_mut().zip(&model.requests) {
        *dual = request.omission_cost.map_or(*dual, |cost| cost.min(*dual));
        bound += *dual;
    }
    let capacity_cuts = vec![((0..depot).collect(), per_route)];
    (Leaf { requests, capacity_cuts, ..Leaf::default() }, bound)
}
