//! Writes the proof of a certificate. `branch-and-price` solves the checker's model, restated as a
//! VRP, and records its tree. So the two speak of the same routes, whatever the model has dropped.

use haulproof_checker::int::Int;
use haulproof_checker::proofs::routes::model::{Arc, Fleet};
use itertools::Itertools;

use super::data::{Data, VehicleType, Visit};
use super::exact::price::{self, Recorder};
use super::instance::{Route, Vrp};
use super::solution::Schedule;
use super::timing::{self, Timing};
use super::tuning::branch_and_price::LEAF_BUDGET;
use crate::algorithms::route_proof::{Prover, ROOT, binding_loads, search_plainly};
use crate::base::error::Result;
use crate::input::travel::Travel;
use crate::search::{PROOF_TOLERANCE, Problem, ProofTask, Search};

pub(super) fn write_proof(search: &Search<Vrp>, task: &ProofTask) -> Result<String> {
    let given = search.instance;
    let prover = Prover::new(task.stated, given.visit_count(), given.ceiling, &search.limit)?;
    let is_open = prover.bound(ROOT) <= search.cutoff().min(prover.ceiling());
    if !is_open || prover.limit.is_cut_short() || price::refusal(given).is_some() {
        return Ok(prover.write(search.cutoff(), task));
    }
    let loads = binding_loads(&prover.model);
    let Some(instance) = &restated(given, &prover, &loads) else {
        search_plainly(&prover, Vec::new(), search.cutoff());
        return Ok(prover.write(search.cutoff(), task));
    };
    let relaxed = Search::new(instance, search.options, &prover.limit);
    offer_routes(&relaxed, search.incumbent());
    let goal = search.upper().min(task.known_bound.max(0.0));
    let is_gap_closed = goal >= search.upper() - PROOF_TOLERANCE;
    price::record_tree(
        &relaxed,
        &Recorder { prover: &prover, loads: &loads, goal },
        !is_gap_closed,
    );
    if relaxed.upper() < search.upper() {
        offer_routes(search, relaxed.incumbent());
    }
    Ok(prover.write(relaxed.cutoff(), task))
}

/// Offers the routes of another instance's solution without their reloads, if they can be timed.
fn offer_routes(search: &Search<Vrp>, solution: Option<Schedule>) {
    let Some(solution) = solution else { return };
    let routes: Vec<Route> = solution.untimed(search.instance);
    let mut nodes = 0..LEAF_BUDGET;
    let may_go_on = &mut || nodes.next().is_some();
    let timing = timing::schedule(search.instance, &routes.iter().collect_vec(), may_go_on);
    if let Timing::Possible(schedule) = timing {
        search.offer(schedule);
    }
}

/// The model with these of its `loads` as an instance, unless its numbers are beyond the limits of
/// one. Each vertex is a place, and times count from the first departure.
fn restated(given: &Vrp, prover: &Prover, loads: &[usize]) -> Option<Vrp> {
    let model = &prover.model;
    let depot = model.depot();
    let origin = model.fleets.iter().map(|fleet| fleet.windows[depot][0]).min()?;
    let window = |window: [Int; 2]| window.map(|time| prover.amount(time.max(origin) - origin));
    let matrix = |fleet: &Fleet, entry: &dyn Fn(Arc) -> f64| {
        let rows = fleet.arcs.iter().enumerate().map(|(tail, arcs)| {
            let mut row = arcs.iter().map(|arc| arc.map_or(f64::INFINITY, entry)).collect_vec();
            row[tail] = 0.0;
            row
        });
        Travel::Rows(rows.collect())
    };
    let mut data = Data { groups: given.data.groups.clone(), ..Data::default() };
    for (fleet, stated) in model.fleets.iter().zip(&given.data.vehicle_types) {
        data.vehicle_types.push(VehicleType {
            count: Some(fleet.count),
            capacities: loads.iter().map(|&load| prover.amount(fleet.capacities[load])).collect(),
            start: depot,
            end: depot,
            window: stated.window.map(|_| window(fleet.windows[depot])),
            fixed_cost: prover.cost(fleet.fixed_cost),
            distance: Some(matrix(fleet, &|arc| prover.cost(arc.cost))),
            travel: Some(matrix(fleet, &|arc| prover.amount(arc.time))),
            ..VehicleType::default()
        });
    }
    data.distance = data.vehicle_types[0].distance.take()?;
    for (visit, stated) in given.data.visits.iter().enumerate() {
        // The fleets' windows of a visit differ only in their horizons.
        let widest = model.fleets.iter().map(|fleet| fleet.windows[visit]).max()?;
        data.visits.push(Visit {
            deliveries: loads
                .iter()
                .map(|&load| prover.amount(model.demands[load][visit]))
                .collect(),
            window: stated.window.map(|_| window(widest)),
            prize: stated.prize,
            ..Visit::at(visit)
        });
    }
    let mut instance = Vrp::new(data).ok().filter(|instance| instance.refusal().is_none())?;
    // The tree must prune by what the checker knows.
    instance.ceiling = prover.ceiling();
    let step = Some(prover.cost(model.step)).filter(|&step| step >= PROOF_TOLERANCE);
    instance.lattice = instance.lattice.with_step(step);
    Some(instance)
}
