//! The state of a run of annealing, and the test of a move.

use rand::RngExt;

use super::bookings::Bookings;
use super::exchange::{Exchange, Prefixes};
use crate::algorithms::annealing::{AnnealingState, Cooling, Metropolis};
use crate::base::random::Random;
use crate::problems::ftpdprs::heuristics::dispatch::Dispatcher;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::timing;
use crate::problems::ftpdprs::tuning::annealing as tuning;
use crate::search::Search;

/// How the routes get their times, and so their lateness.
pub(super) enum Timing {
    Dispatched(Dispatcher),
    Booked(Bookings),
}

/// How the penalty and the highest cost change during a run.
pub(super) enum Control {
    /// The penalty rises while the routes stay late, and falls otherwise. If `max_cost` is finite,
    /// the run ends once the incumbent is within it.
    Adaptive { max_cost: f64 },
    /// The penalty rises as the temperature falls, and the highest cost goes from `first_cost` to
    /// `last_cost`. So the lateness that costs nothing to remove goes first.
    Rising { cooling: Cooling, first_cost: f64, last_cost: f64 },
}

/// The current state of a run. Its objective is `cost + penalty * lateness`.
pub(super) struct Annealer<'a> {
    search: &'a Search<'a, Ftpdprs>,
    pub routes: Vec<Route>,
    prefixes: Vec<Prefixes>,
    /// The routes that a move proposes. Once they are swapped in, the routes that they replaced.
    candidates: [Route; 2],
    pub timing: Timing,
    control: Control,
    cost: f64,
    /// Routes that cost more are not visited.
    max_cost: f64,
    /// The total lateness with the loaders.
    lateness: f64,
    /// The first routes' cost for each unit of working time, which is the scale of the penalty.
    cost_per_time: f64,
    /// The weight of lateness.
    penalty: f64,
    /// Whether some state of the current batch had no lateness.
    was_feasible: bool,
}

/// A move that has been swapped in, with the values that hold if it is accepted.
pub(super) struct Move {
    exchange: Exchange,
    cost: f64,
    lateness: f64,
}

impl<'a> Annealer<'a> {
    pub fn new(
        search: &'a Search<'a, Ftpdprs>,
        routes: Vec<Route>,
        mut timing: Timing,
        control: Control,
    ) -> Self {
        let instance = search.instance;
        let prefixes: Vec<_> = routes.iter().map(|route| Prefixes::of(instance, route)).collect();
        let cost: f64 = prefixes.iter().map(|prefixes| prefixes.total().cost).sum();
        let time: f64 = prefixes.iter().map(|prefixes| prefixes.total().time).sum();
        // The unit keeps the penalty positive where all costs are zero.
        let cost_per_time = (cost + instance.cost_unit) / if time > 0.0 { time } else { 1.0 };
        let lateness = match &mut timing {
            Timing::Dispatched(dispatcher) => dispatcher.run(instance, &routes, f64::INFINITY),
            Timing::Booked(bookings) => bookings.lateness(),
        };
        Self {
            search,
            routes,
            prefixes,
            candidates: Default::default(),
            timing,
            control,
            cost,
            max_cost: f64::INFINITY,
            lateness,
            cost_per_time,
            penalty: cost_per_time,
            was_feasible: false,
        }
    }

    /// Swaps the candidates with the routes at the given positions. A second call undoes that.
    fn swap_candidates(&mut self, positions: &[usize]) {
        for (&position, candidate) in positions.iter().zip(&mut self.candidates) {
            std::mem::swap(&mut self.routes[position], candidate);
        }
    }

    /// A random exchange. With bookings, only a move of a late route makes that route less late, so
    /// those routes are preferred.
    fn draw_exchange(&self, random: &mut Random) -> Exchange {
        let mut first = random.random_range(0..self.routes.len());
        if let Timing::Booked(bookings) = &self.timing
            && self.lateness > 0.0
        {
            for _ in 0..tuning::DRAWS_FOR_LATE_ROUTE {
                if bookings.lateness_of(&[first]) == 0.0 {
                    first = random.random_range(0..self.routes.len());
                }
            }
        }
        let second = random.random_range(0..self.routes.len());
        if first == second || random.random::<f64>() < tuning::WITHIN_ROUTE_SHARE {
            Exchange::within(first, &self.routes, random)
        } else {
            Exchange::between([first, second], &self.routes, &self.prefixes, random)
        }
    }
}

impl AnnealingState for Annealer<'_> {
    type Move = Move;

    fn batch(&self) -> usize {
        let work_per_move = self.search.instance.group_of.len() * self.routes.len();
        (tuning::BATCH_WORK / work_per_move.max(1)).clamp(1, tuning::MAX_BATCH)
    }

    fn begin_batch(&mut self, temperature: f64) -> bool {
        let scale = self.cost_per_time;
        match self.control {
            Control::Adaptive { max_cost } => {
                let was_feasible = std::mem::take(&mut self.was_feasible);
                let factor = if was_feasible { tuning::PENALTY_FALL } else { tuning::PENALTY_RISE };
                let highest = if max_cost.is_finite() { 1.0 } else { tuning::MAX_PENALTY };
                self.penalty =
                    (self.penalty * factor).clamp(tuning::MIN_PENALTY * scale, highest * scale);
                self.max_cost = max_cost;
                max_cost.is_infinite() || self.search.upper() > max_cost
            }
            Control::Rising { cooling, first_cost, last_cost } => {
                let cooled = temperature / cooling.first_temperature;
                self.penalty = tuning::FIRST_REPAIR_PENALTY * scale / cooled;
                let progress = cooled.log(cooling.final_share);
                let share = (tuning::FIRST_RISE_SHARE + progress).min(1.0);
                self.max_cost = first_cost + share * (last_cost - first_cost);
                true
            }
        }
    }

    fn propose(&mut self, test: &mut Metropolis, random: &mut Random) -> Option<(Move, f64)> {
        let instance = self.search.instance;
        self.was_feasible |= self.lateness == 0.0;
        let exchange = self.draw_exchange(random);
        let changed = exchange.changed();
        let mut cost = self.cost;
        let mut overtime = 0.0;
        for (side, &position) in changed.iter().enumerate() {
            let effort = exchange.effort(side, instance, &self.routes, &self.prefixes)?;
            let truck = &instance.trucks[self.routes[position].truck_type];
            cost += effort.cost - self.prefixes[position].total().cost;
            overtime += (effort.time - (truck.closes - truck.opens)).max(0.0);
        }
        if !cost.is_finite() || cost > self.max_cost {
            return None;
        }

        // Windows and loaders only add lateness, so most moves fail before their routes are timed.
        let max_lateness =
            (self.cost - cost + test.max_rise(random)) / self.penalty + self.lateness;
        let unchanged_lateness = match &self.timing {
            Timing::Dispatched(_) => 0.0,
            Timing::Booked(bookings) => self.lateness - bookings.lateness_of(changed),
        };
        let allowance = max_lateness - unchanged_lateness;
        if overtime > allowance {
            return None;
        }
        exchange.build(&self.routes, &mut self.candidates);
        let candidates = &self.candidates[..changed.len()];
        // The same routes may still get better bookings, but the dispatcher would repeat itself.
        if candidates[0] == self.routes[changed[0]]
            && (matches!(self.timing, Timing::Dispatched(_))
                || random.random::<f64>() > tuning::REBOOKING_SHARE)
        {
            return None;
        }
        if candidates.iter().map(|route| own_lateness(instance, route)).sum::<f64>() > allowance {
            return None;
        }

        self.swap_candidates(changed);
        let new_lateness = match &mut self.timing {
            Timing::Dispatched(dispatcher) => dispatcher.run(instance, &self.routes, allowance),
            Timing::Booked(bookings) => {
                bookings.propose(instance, &self.routes, changed, allowance)
            }
        };
        let lateness = unchanged_lateness + new_lateness;
        let rise = if new_lateness > allowance {
            f64::INFINITY
        } else {
            cost - self.cost + self.penalty * (lateness - self.lateness)
        };
        Some((Move { exchange, cost, lateness }, rise))
    }

    fn accept(&mut self, proposed: Move) {
        let instance = self.search.instance;
        let changed = proposed.exchange.changed();
        for &position in changed {
            self.prefixes[position].update(instance, &self.routes[position]);
        }
        self.cost = proposed.cost;
        self.lateness = proposed.lateness;
        if let Timing::Booked(bookings) = &mut self.timing {
            bookings.accept(changed);
            // A fresh sum is exactly zero once no route is late.
            self.lateness = bookings.lateness();
        }
        if self.lateness == 0.0 && self.cost <= self.search.cutoff() {
            let starts = match &self.timing {
                Timing::Dispatched(dispatcher) => &dispatcher.times,
                Timing::Booked(bookings) => &bookings.starts(),
            };
            self.search.offer(timing::schedule(instance, &self.routes, starts));
        }
    }

    fn reject(&mut self, proposed: Move) {
        self.swap_candidates(proposed.exchange.changed());
    }
}

/// A route's lateness if no loader holds it up. A late service then counts as just in time.
fn own_lateness(instance: &Ftpdprs, route: &Route) -> f64 {
    if route.groups.is_empty() {
        return 0.0;
    }
    let truck = &instance.trucks[route.truck_type];
    let mut lateness = 0.0;
    let mut site = truck.start;
    let mut time = truck.opens;
    for stop in route.groups.iter().flat_map(|&group| &instance.groups[group].stops) {
        time = (time + truck.travel[(site, stop.site)]).max(stop.opens);
        lateness += (time - stop.closes).max(0.0);
        time = time.min(stop.closes) + stop.service;
        site = stop.site;
    }
    lateness + (time + truck.travel[(site, truck.end)] - truck.closes).max(0.0)
}
