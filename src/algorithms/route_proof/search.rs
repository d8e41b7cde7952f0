//! A plain best-first branch and price over the checker's model, on one thread and without cuts.

use std::collections::BTreeMap;

use haulproof_checker::proofs::routes::lagrangian::{Branch, Pattern};

use super::prover::Prover;
use super::route_lp::{Route, RouteLp, Row};
use super::tree::ROOT;
use super::tuning;
use crate::algorithms::branch_and_price::{Master, MasterSettings, Restriction, Weighted};
use crate::search::Frontier;

/// A flow this close to a whole number counts as whole.
const INTEGRALITY_TOLERANCE: f64 = 1e-5;

/// Records a tree until its bound passes the `cutoff`, or can rise no more. The `seeds` are the
/// routes of the best solution, if there is one.
pub(crate) fn search_plainly(prover: &Prover, seeds: Vec<Route>, cutoff: f64) {
    let model = &prover.model;
    let mut cutoff = cutoff.min(prover.ceiling());
    if prover.bound(ROOT) > cutoff || prover.limit.is_cut_short() {
        return;
    }
    let settings = MasterSettings {
        smoothing: tuning::SMOOTHING,
        spare_columns: tuning::SPARE_COLUMNS,
        kept_columns: tuning::SPARE_COLUMNS / 2,
        pool_size: tuning::SPARE_COLUMNS,
        spare_rows: tuning::SPARE_ROWS,
        keeps_tight_rows: false,
    };
    let requests = (0..model.requests.len()).map(Row::Request);
    let rows = requests.chain((0..model.fleets.len()).map(Row::Fleet));
    let mut master = Master::new(RouteLp::new(prover), settings, rows);
    if !seeds.is_empty() {
        master.decomposition.has_centre = true;
        master.start_from(&shared_costs(prover, &seeds));
        master.add_columns(seeds);
    }
    let (mut last_bound, mut nodes_at_bound) = (0.0, 0);
    let mut open = Frontier::default();
    open.push(0.0, ROOT);
    for _ in 0..tuning::MAX_NODES {
        let Some((inherited, node)) = open.pop_below(cutoff) else { return };
        nodes_at_bound = if inherited > last_bound { 1 } else { nodes_at_bound + 1 };
        last_bound = inherited;
        if nodes_at_bound > tuning::MAX_NODES_AT_ONE_BOUND {
            return;
        }
        let path = prover.path(node);
        let restrictions: Vec<_> = path.iter().map(restriction).collect();
        (master.decomposition.node, master.decomposition.path) = (node, path);
        let (relaxation, _) =
            master.solve_with_cuts(&restrictions, || cutoff, &prover.limit, |_| {});
        let bound = prover.bound(node).max(inherited);
        if bound > cutoff {
            continue;
        }
        // If the node is not solved, or its routes are whole, the tree cannot pass its bound.
        let Some((pattern, flow)) = fractional_flow(&relaxation.support, model.depot()) else {
            if prover.limit.is_spent() {
                return;
            }
            cutoff = bound.next_down();
            continue;
        };
        for child in prover.split(node, vec![pattern], flow.floor()) {
            open.push(bound, child);
        }
    }
}

/// Dual values under which these routes have no reduced cost. Each request has the arc into it, and
/// an equal share of its route's fixed cost and way home.
fn shared_costs(prover: &Prover, routes: &[Route]) -> Vec<(Row, f64)> {
    let model = &prover.model;
    let mut duals = Vec::new();
    for route in routes {
        let fleet = &model.fleets[route.fleet];
        let cost = |(tail, head): (usize, usize)| {
            prover.cost(fleet.arcs[tail][head].unwrap_or_default().cost)
        };
        let visits = route.vertices.len() - 2;
        let shared = prover.cost(fleet.fixed_cost) + route.arcs().last().map_or(0.0, cost);
        for arc @ (_, head) in route.arcs().take(visits) {
            duals.push((Row::Request(model.request_of[head]), cost(arc) + shared / visits as f64));
        }
    }
    duals
}

/// The row of a branch that has one pattern.
fn restriction(branch: &Branch) -> Restriction<Row> {
    let limit = branch.limit.0 as f64;
    let range =
        if branch.is_above { limit + 1.0..=f64::INFINITY } else { f64::NEG_INFINITY..=limit };
    Restriction { row: Row::Flow(branch.patterns[0]), range }
}

/// The arcs to branch on, with their flow: the most fractional of the coarsest kind that has any.
/// The kinds are all vehicles, those of a fleet, a visit, an arc, and a visit by a fleet.
fn fractional_flow(support: &[Weighted<Route>], depot: usize) -> Option<(Pattern, f64)> {
    let mut kinds: [BTreeMap<Pattern, f64>; 5] = Default::default();
    for Weighted { column: route, value } in support {
        let mut add = |kind: usize, fleet, tail, head| {
            *kinds[kind].entry(Pattern { fleet, tail, head }).or_default() += value;
        };
        add(0, None, Some(depot), None);
        add(1, Some(route.fleet), Some(depot), None);
        for (tail, head) in route.arcs().filter(|&(_, head)| head != depot) {
            add(2, None, None, Some(head));
            add(3, None, Some(tail), Some(head));
            add(4, Some(route.fleet), None, Some(head));
        }
    }
    let distance = |flow: f64| (flow - flow.round()).abs();
    kinds.into_iter().find_map(|flows| {
        let fractional =
            flows.into_iter().filter(|&(_, flow)| distance(flow) > INTEGRALITY_TOLERANCE);
        fractional.max_by(|a, b| distance(a.1).total_cmp(&distance(b.1)))
    })
}
