//! The root's restricted master, with its first columns and its first stability centre.

use std::cell::Cell;

use itertools::{Itertools, iproduct};

use super::network::Network;
use super::parameters::PriceParameters;
use super::recorder::Recorder;
use super::route_lp::RouteLp;
use super::row::{ArcSet, Row};
use super::vehicles;
use crate::algorithms::branch_and_price::{Decomposition, Master, MasterSettings};
use crate::problems::vrp::bounds::quick;
use crate::problems::vrp::bounds::two_index::{self, Duals};
use crate::problems::vrp::instance::{Route, Vrp};
use crate::problems::vrp::tuning::branch_and_price as tuning;
use crate::search::{Search, Stop};

/// The root's restricted master, with the `seeds` and the routes that make one visit. Its first
/// stability centre has the dual values and the cuts of the two-index LP.
pub(super) fn root_master<'a>(
    search: &'a Search<'a, Vrp>,
    network: &'a Network<'a>,
    parameters: &'a PriceParameters,
    seeds: &[Route],
    proof_in_reach: &'a Stop,
) -> Master<RouteLp<'a>> {
    let instance = network.instance;
    let share = search.incumbent().and_then(|best| vehicles::share_of_limit(instance, &best));
    let bounded = match share {
        Some(share) if parameters.vehicle_bound => {
            bound_vehicles_and_driving(search, parameters, share)
        }
        _ => None,
    };
    let (fewest_vehicles, duals) = match bounded {
        Some(bounded) => bounded,
        None => {
            (0.0, two_index::solve_lp(&search.within(search.limit.share(tuning::TWO_INDEX_SHARE))))
        }
    };
    // The incumbent may have improved meanwhile.
    let incumbent = search.incumbent().map(|best| best.untimed(instance)).unwrap_or_default();
    let seeds = seeds.iter().cloned().chain(incumbent).unique().collect_vec();
    let mut lp = RouteLp::new(search, network, parameters, &seeds, proof_in_reach);
    lp.fewest_vehicles = fewest_vehicles;
    master_around(lp, duals, seeds)
}

/// The root's restricted master for a tree that is recorded. It proves no bound on the way, since
/// the search must not end before the recorded bounds do.
pub(super) fn recording_master<'a>(
    search: &'a Search<'a, Vrp>,
    network: &'a Network<'a>,
    parameters: &'a PriceParameters,
    recorder: &'a Recorder<'a>,
    proof_in_reach: &'a Stop,
) -> Master<RouteLp<'a>> {
    let instance = network.instance;
    let limit = search.limit.share(tuning::TWO_INDEX_SHARE);
    let duals = two_index::solve_lp(&Search::new(instance, search.options, &limit));
    let seeds = search.incumbent().map(|best| best.untimed(instance)).unwrap_or_default();
    let mut lp = RouteLp::new(search, network, parameters, &seeds, proof_in_reach);
    lp.recorder = Some(recorder);
    master_around(lp, duals, seeds)
}

/// The master that starts from these dual values and columns.
fn master_around(lp: RouteLp, duals: Duals, seeds: Vec<Route>) -> Master<RouteLp> {
    let RouteLp { network, parameters, .. } = lp;
    let instance = network.instance;
    let types = 0..instance.fleets.len();
    let settings = MasterSettings {
        smoothing: parameters.smoothing,
        spare_columns: tuning::SPARE_COLUMNS,
        kept_columns: tuning::KEPT_COLUMNS,
        pool_size: tuning::REMEMBERED_COLUMNS,
        spare_rows: tuning::SPARE_ROWS,
        keeps_tight_rows: false,
    };
    let request_rows = (0..instance.requests.len()).map(Row::Request).zip(duals.visits);
    let fleet_rows =
        types.clone().map(|of_type| (Row::Flow(ArcSet::VehiclesOfType(of_type)), duals.vehicle));
    let mut centre = request_rows.chain(fleet_rows).collect_vec();
    if lp.fewest_vehicles > 0.0 {
        centre.push((Row::Flow(ArcSet::Vehicles), vehicles::least_fixed_cost(instance)));
    }
    let mut master = Master::new(lp, settings, centre.iter().map(|(row, _)| row.clone()));
    if parameters.capacity_cuts > 0 {
        centre.extend(duals.cuts.into_iter().map(|(cut, dual)| (Row::Capacity(cut), dual)));
    }
    master.decomposition.relax_pairing_if_slow(&centre);
    lift_towards_incumbent(&master.decomposition, &mut centre);
    master.start_from(&centre);
    let single_visits = iproduct!(types, 0..instance.visit_count())
        .map(|(vehicle_type, visit)| Route { vehicle_type, visits: vec![visit] });
    let seeds =
        seeds.into_iter().map(|route| if network.is_symmetric { route.canonical() } else { route });
    master.add_columns(single_visits.chain(seeds));
    master
}

/// Raises the dual values of the requests, which come first in the `centre`, so that the routes of
/// the incumbent have lower reduced costs. The LP's optimum is near the incumbent's value, so those
/// are near zero there, while the two-index LP knows neither the windows nor the types.
fn lift_towards_incumbent(lp: &RouteLp, centre: &mut [(Row, f64)]) {
    let instance = lp.network.instance;
    let Some(incumbent) = lp.search.incumbent() else { return };
    for route in incumbent.untimed(instance) {
        let collected = centre.iter().map(|(row, dual)| dual * lp.coefficient(row, &route));
        let reduced_cost = instance.route_cost(&route) - collected.sum::<f64>();
        let requests =
            route.visits.iter().filter_map(|&stop| instance.request_of(stop)).collect_vec();
        for &request in &requests {
            let (_, dual) = &mut centre[request];
            let most = instance.requests[request].omission_cost.unwrap_or(f64::INFINITY);
            *dual = most.min(*dual + tuning::CENTRE_LIFT * reduced_cost / requests.len() as f64);
        }
    }
}

/// Bounds the number of vehicles within a `share` of the limit, and also the cost without their
/// least fixed cost. It proves the sum, and returns the number with the dual values of the second
/// bound.
fn bound_vehicles_and_driving(
    search: &Search<Vrp>,
    parameters: &PriceParameters,
    share: f64,
) -> Option<(f64, Duals)> {
    let discounted = &vehicles::without_least_fixed_cost(search.instance)?;
    let counting = vehicles::counting(search.instance)?;
    let limit = search.limit.share(tuning::TWO_INDEX_SHARE);
    let driving = Search::new(discounted, search.options, &limit);
    let duals = two_index::solve_lp(&driving);
    let fixed_cost = vehicles::least_fixed_cost(search.instance);
    let prove = |fewest: f64| search.prove(fewest * fixed_cost + driving.lower().max(0.0));
    prove(0.0);
    let limit = search.limit.share(share);
    let counted = Search::new(&counting, search.options, &limit).reporting_bounds(&prove);
    bound_count(&counted, search, parameters);
    // An infinite bound has closed the search already.
    Some((counted.lower().clamp(0.0, counting.visit_count() as f64), duals))
}

/// Solves the root of `counted`, in which each route costs 1, until its bound meets the number of
/// vehicles in the incumbent of the `given` search.
fn bound_count(counted: &Search<Vrp>, given: &Search<Vrp>, parameters: &PriceParameters) {
    let instance = counted.instance;
    let last_upper = Cell::new(f64::INFINITY);
    let cutoff = || {
        if last_upper.replace(given.upper()) != given.upper()
            && let Some(incumbent) = given.incumbent()
        {
            counted.offer(incumbent);
        }
        counted.cutoff().min(instance.ceiling)
    };
    cutoff();
    quick::prove_both(counted).ok();
    let Some(incumbent) = counted.incumbent().filter(|_| !counted.stopped()) else { return };
    let seeds = incumbent.untimed(instance);
    let parameters =
        PriceParameters { subset_cuts: 0, fixing: false, repairs: false, ..parameters.clone() };
    let network = Network::new(instance);
    let proof_in_reach = Stop::default();
    let lp = RouteLp::new(counted, &network, &parameters, &seeds, &proof_in_reach);
    // At first the requests share the incumbent's vehicles equally.
    let share = (seeds.len() as f64 - tuning::EXPECTED_SAVING) / instance.requests.len() as f64;
    let visits = vec![share; instance.requests.len()];
    let mut master = master_around(lp, Duals { visits, vehicle: 0.0, cuts: Vec::new() }, seeds);
    let prove =
        |bound| counted.prove_unpruned(if bound > cutoff() { f64::INFINITY } else { bound });
    master.solve_with_cuts(&[], cutoff, &counted.limit, prove);
}
