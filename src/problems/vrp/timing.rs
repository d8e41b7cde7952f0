//! Finds the times of given routes, or shows that there are none.
//!
//! Without docks all constraints are differences of two times, so the earliest times are longest
//! paths (Bellman and Ford). Two services that overlap on a dock are tried in both orders. Visits
//! that are on no route are left out, together with their lags.

use itertools::Itertools;

use super::data::Lag;
use super::instance::{Route, Vrp};
use super::solution::{Schedule, TimedRoute, TimedVisit};
use super::window::Window;
use crate::search::FEASIBILITY_TOLERANCE;

pub(super) enum Timing {
    Possible(Schedule),
    Impossible,
    /// The budget did not suffice to order the services on the docks.
    Undecided,
}

/// The times of the routes, if possible without using the tolerance. `spend` pays for one node.
pub(super) fn schedule(
    instance: &Vrp,
    routes: &[&Route],
    spend: &mut dyn FnMut() -> bool,
) -> Timing {
    schedule_within(instance, routes, &|_, window| window, spend)
}

/// The same, where `pin` may narrow the window of a visit, or of a departure by the depot's node
/// plus the route's number.
pub(super) fn schedule_within(
    instance: &Vrp,
    routes: &[&Route],
    pin: &dyn Fn(usize, Window) -> Window,
    spend: &mut dyn FnMut() -> bool,
) -> Timing {
    let mut solve = |leeway, noise| {
        let mut network = Network::new(instance, routes, pin, leeway, noise);
        let times = network.windows.iter().map(|window| window.opens).collect();
        match network.order_docks(times, spend) {
            Ok(Some(times)) => Timing::Possible(timed(instance, routes, &times)),
            Ok(None) => Timing::Impossible,
            Err(OutOfBudget) => Timing::Undecided,
        }
    };
    // Only the loosest reading proves that there are no times. The checker refuses its own times if
    // they need more than the tolerance, and an exact search then proves nothing.
    let loosest = solve(instance.leeway, 0.0);
    if instance.leeway == 0.0 || !matches!(loosest, Timing::Possible(_)) {
        return loosest;
    }
    let readings =
        [(0.0, FEASIBILITY_TOLERANCE / 4.0), (0.95 * FEASIBILITY_TOLERANCE, 0.0)].into_iter();
    let mut stricter = readings.map(|(leeway, noise)| solve(leeway, noise));
    stricter.find(|timing| matches!(timing, Timing::Possible(_))).unwrap_or(loosest)
}

/// Whether a search of a few nodes finds times.
pub(super) fn seems_possible(instance: &Vrp, routes: &[&Route], mut nodes: u32) -> bool {
    let mut network = Network::new(instance, routes, &|_, window| window, instance.leeway, 0.0);
    let times = network.windows.iter().map(|window| window.opens).collect();
    let spend = &mut || {
        nodes = nodes.saturating_sub(1);
        nodes > 0
    };
    matches!(network.order_docks(times, spend), Ok(Some(_)))
}

fn timed(instance: &Vrp, routes: &[&Route], times: &[f64]) -> Schedule {
    let route = |(number, route): (usize, &&Route)| TimedRoute {
        vehicle_type: route.vehicle_type,
        departure: times[instance.depot() + number],
        visits: route
            .visits
            .iter()
            .map(|&visit| TimedVisit { visit, start: times[visit] })
            .collect(),
    };
    Schedule { routes: routes.iter().enumerate().map(route).collect() }
}

struct OutOfBudget;

struct Network<'a> {
    instance: &'a Vrp,
    leeway: f64,
    /// Differences up to this are those of floats, and are overlooked.
    noise: f64,
    windows: Vec<Window>,
    /// Those along the routes come first, in their order, so that one pass settles them all.
    arcs: Vec<Lag>,
    route_arcs: usize,
    /// The routed visits that need a dock.
    docked: Vec<usize>,
}

impl<'a> Network<'a> {
    fn new(
        instance: &'a Vrp,
        routes: &[&Route],
        pin: &dyn Fn(usize, Window) -> Window,
        leeway: f64,
        noise: f64,
    ) -> Self {
        let depot = instance.depot();
        let mut windows = vec![Window::stated(None); depot + routes.len()];
        let mut is_routed = vec![false; depot];
        let mut arcs = Vec::with_capacity(depot + instance.lags.len());
        let mut durations = Vec::new();
        for (number, route) in routes.iter().enumerate() {
            let fleet = &instance.fleets[route.vehicle_type];
            let shift = Window::stated(instance.data.vehicle_types[route.vehicle_type].window)
                .widened(leeway);
            let departure = depot + number;
            windows[departure] = pin(departure, shift);
            for (from, to) in instance.arcs(&route.visits).filter(|(from, to)| from != to) {
                let span = instance.span(fleet, from, to);
                if to == depot {
                    windows[from].closes = windows[from].closes.min(shift.closes - span);
                    durations.extend(
                        fleet
                            .max_duration
                            .is_finite()
                            .then(|| Lag::new(from, departure, span - fleet.max_duration)),
                    );
                } else {
                    is_routed[to] = true;
                    windows[to] =
                        pin(to, Window::stated(instance.data.visits[to].window).widened(leeway));
                    arcs.push(Lag::new(if from == depot { departure } else { from }, to, span));
                }
            }
        }
        let route_arcs = arcs.len();
        arcs.extend(
            instance
                .lags
                .iter()
                .filter(|lag| is_routed[lag.from] && is_routed[lag.to])
                .cloned()
                .chain(durations),
        );
        let docked = (0..depot)
            .filter(|&visit| is_routed[visit] && instance.data.visits[visit].resource.is_some())
            .collect();
        Self { instance, leeway, noise, windows, arcs, route_arcs, docked }
    }

    /// Raises the times until all arcs hold. Returns false if a window or a cycle forbids that.
    fn settle(&self, times: &mut [f64]) -> bool {
        // A longest path needs a further pass only for each arc that is not along a route.
        for _ in 0..(self.arcs.len() - self.route_arcs).min(times.len()) + 2 {
            let mut is_settled = true;
            for &Lag { from, to, min } in &self.arcs {
                let time = times[from] + min - self.leeway;
                if time > times[to] + self.noise {
                    times[to] = time;
                    is_settled = false;
                }
            }
            if times
                .iter()
                .zip(&self.windows)
                .any(|(time, window)| *time > window.closes + self.noise)
            {
                return false;
            } else if is_settled {
                return true;
            }
        }
        false
    }

    fn order_docks(
        &mut self,
        mut times: Vec<f64>,
        spend: &mut dyn FnMut() -> bool,
    ) -> Result<Option<Vec<f64>>, OutOfBudget> {
        if !self.settle(&mut times) {
            return Ok(None);
        }
        let visits = &self.instance.data.visits;
        let is_late_for =
            |a: usize, b: usize| times[a] + visits[a].service - self.leeway > times[b] + self.noise;
        let pairs = self.docked.iter().copied().array_combinations();
        let overlaps = pairs.filter(|&[a, b]| {
            visits[a].resource == visits[b].resource && is_late_for(a, b) && is_late_for(b, a)
        });
        let Some(mut pair) = overlaps
            .min_by(|x, y| times[x[0]].max(times[x[1]]).total_cmp(&times[y[0]].max(times[y[1]])))
        else {
            return Ok(Some(times));
        };
        pair.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        for [first, second] in [pair, [pair[1], pair[0]]] {
            if !spend() {
                return Err(OutOfBudget);
            }
            self.arcs.push(Lag::new(first, second, visits[first].service));
            if let Some(times) = self.order_docks(times.clone(), spend)? {
                return Ok(Some(times));
            }
            self.arcs.pop();
        }
        Ok(None)
    }
}
