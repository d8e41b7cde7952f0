//! Simulated annealing on routes, for `auto` and for the dives and leaves of `branch-and-price`.
//!
//! The routes always serve every request, but may be late, and their lateness is penalised. Only
//! routes without lateness are offered. [`improve`] times all routes anew after each move, which
//! suits small and congested instances. [`repair`] times only those that the move changes. See
//! "Annealing" in `models/ftpdprs.md`.

mod bookings;
mod exchange;
mod state;

use super::dispatch::Dispatcher;
use crate::algorithms::annealing::{Cooling, anneal};
use crate::base::random::Random;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::tuning::annealing as tuning;
use crate::search::Search;
use bookings::Bookings;
use state::{Annealer, Control, Timing};

/// The settings of one run.
pub(crate) struct AnnealingRun {
    pub moves: usize,
    /// The first temperature, as a share of a request's mean cost.
    pub temperature_share: f64,
    /// Routes that cost more are not visited. If this is finite, the run only looks for a feasible
    /// solution of such a cost, and ends once there is one.
    pub max_cost: f64,
}

/// Routes that serve all requests, and of which some may be late.
#[derive(Default)]
pub(crate) struct Draft {
    pub on_time: Vec<Route>,
    /// The start of each of their services, route by route.
    pub starts: Vec<f64>,
    pub late: Vec<Route>,
}

/// Anneals from `routes`, which serve every request, and offers each better solution on the way.
pub(crate) fn improve(
    search: &Search<Ftpdprs>,
    mut routes: Vec<Route>,
    run: &AnnealingRun,
    random: &mut Random,
) {
    let instance = search.instance;
    if run.max_cost.is_infinite() {
        add_spare_trucks(instance, &mut routes);
    }
    let cooling = Cooling {
        first_temperature: temperature(instance, &routes, run.temperature_share),
        final_share: tuning::FINAL_TEMPERATURE_SHARE,
        moves: if routes.is_empty() { 0 } else { run.moves },
    };
    let timing = Timing::Dispatched(Dispatcher::default());
    let control = Control::Adaptive { max_cost: run.max_cost };
    anneal(&mut Annealer::new(search, routes, timing, control), &cooling, &search.limit, random);
}

/// Anneals routes that may not fit together at the loaders, at nearly their cost, and offers each
/// better solution on the way. Returns the last routes.
pub(crate) fn repair(
    search: &Search<Ftpdprs>,
    mut routes: Vec<Route>,
    moves: usize,
    random: &mut Random,
) -> Draft {
    let instance = search.instance;
    add_spare_trucks(instance, &mut routes);
    let cooling = Cooling {
        first_temperature: temperature(instance, &routes, tuning::REPAIR_TEMPERATURE_SHARE),
        final_share: tuning::REPAIR_FINAL_SHARE,
        moves: if routes.is_empty() { 0 } else { moves },
    };
    let first_cost = cost(instance, &routes);
    let last_cost = (first_cost * (1.0 + tuning::MAX_REPAIR_RISE))
        .min(search.upper() * (1.0 + tuning::MAX_REPAIR_EXCESS));
    let control = Control::Rising { cooling, first_cost, last_cost };
    let timing = Timing::Booked(Bookings::new(instance, &routes));
    let mut annealer = Annealer::new(search, routes, timing, control);
    anneal(&mut annealer, &cooling, &search.limit, random);

    let mut draft = Draft::default();
    let Timing::Booked(bookings) = annealer.timing else { unreachable!("the timing stays") };
    for (position, route) in annealer.routes.into_iter().enumerate() {
        if bookings.lateness_of(&[position]) > 0.0 {
            draft.late.push(route);
        } else if !route.groups.is_empty() {
            draft.on_time.push(route);
            draft.starts.extend(bookings.starts_of(position));
        }
    }
    draft
}

/// Adds an empty route for each truck type that has a truck left, so that moves can use it.
fn add_spare_trucks(instance: &Ftpdprs, routes: &mut Vec<Route>) {
    for (truck_type, truck) in instance.trucks.iter().enumerate() {
        if routes.iter().filter(|route| route.truck_type == truck_type).count() < truck.count {
            routes.push(Route { truck_type, groups: Vec::new() });
        }
    }
}

fn cost(instance: &Ftpdprs, routes: &[Route]) -> f64 {
    routes.iter().map(|route| instance.route_cost(route)).sum()
}

/// A share of a request's mean cost. The unit keeps it positive where all costs are zero.
fn temperature(instance: &Ftpdprs, routes: &[Route], share: f64) -> f64 {
    share * (cost(instance, routes) + instance.cost_unit) / instance.group_of.len().max(1) as f64
}
