//! A large neighbourhood search that rebuilds a few routes by column generation.
//!
//! Each iteration removes some related routes from the current solution. The others keep their
//! orders on the loaders, but their times may shift. A dive then serves the removed requests anew,
//! and its result is accepted by the rule of annealing. The search only offers solutions, and
//! proves nothing. See "Rebuilding routes" in `models/ftpdprs.md`.

mod dive;
mod gaps;
mod master;
mod pricing;
#[cfg(test)]
mod tests;
mod timetable;

use std::collections::HashSet;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::anneal::Draft;
use crate::algorithms::annealing::{Cooling, Metropolis};
use crate::base::random::Random;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::tuning::lns as tuning;
use crate::search::Search;
use dive::Dive;
use master::{FleetRow, Residual};
use timetable::{Loaders, Timetable};

/// Timetables whose costs differ by less than this share count as equal.
const COST_RESOLUTION: f64 = 1e-9;
/// The work of an iteration outside its dive, in ticks for each request.
const TICKS_PER_REQUEST: u64 = 300;

/// An iteration removes routes until they are so many, or have so many requests.
#[derive(Clone, Copy)]
struct Size {
    routes: usize,
    requests: usize,
}

impl Size {
    fn is_reached_by(self, routes: &[Route]) -> bool {
        let requests: usize = routes.iter().map(|route| route.groups.len()).sum();
        // A single route could only be reordered.
        routes.len() >= self.routes || (routes.len() > 1 && requests >= self.requests)
    }
}

/// One worker of the search.
pub(crate) struct Lns<'a> {
    search: &'a Search<'a, Ftpdprs>,
    random: Random,
    current: Option<Timetable<'a>>,
    /// The value of the last incumbent that the worker has seen.
    seen_upper: f64,
    /// The work so far.
    ticks: u64,
}

impl<'a> Lns<'a> {
    pub fn new(search: &'a Search<'a, Ftpdprs>, random: Random) -> Self {
        Self { search, random, current: None, seen_upper: f64::INFINITY, ticks: 0 }
    }

    /// Iterates for about so many ticks, over which the temperature falls. It does nothing without
    /// an incumbent.
    pub fn run(&mut self, ticks: u64) {
        let cooling = Cooling {
            first_temperature: tuning::TEMPERATURE_SHARE,
            final_share: tuning::FINAL_TEMPERATURE_SHARE,
            moves: ticks as usize,
        };
        let start = self.ticks;
        while self.ticks - start < ticks && !self.search.stopped() {
            self.adopt_incumbent();
            let Some(current) = self.current.take() else { return };
            let cost = current.cost();
            let share = cooling.temperature((self.ticks - start) as usize);
            let temperature = share * cost / self.search.instance.group_of.len() as f64;
            let cutoff = cost + Metropolis::at(temperature).max_rise(&mut self.random);
            let size = self.draw_size();
            match self.rebuild(&current, &[], size, cutoff) {
                Some(rebuilt) => self.move_to(rebuilt),
                None => self.current = Some(current),
            }
        }
    }

    /// Improves the incumbent's routes for about so many ticks, as if there were no loaders.
    /// The result may not fit together at the loaders. Returns `None` without an incumbent.
    pub fn relaxed_routes(&mut self, ticks: u64) -> Option<Vec<Route>> {
        let loaders = Loaders::Relaxed { reserve: self.random.random_range(tuning::RESERVES) };
        let mut current = Timetable::of(self.search.instance, &self.search.incumbent()?, loaders)?;
        let end = self.ticks.saturating_add(ticks);
        let mut size = Size { routes: tuning::FIRST_RELAXED_ROUTES, requests: usize::MAX };
        while self.ticks < end && !self.search.stopped() {
            current = self.rebuild(&current, &[], size, current.cost()).unwrap_or(current);
            size = self.draw_size();
        }
        Some(current.routes)
    }

    /// Tries for about so many ticks to serve the requests of the late routes in time. If that gives
    /// a solution near the incumbent, the search goes on from there.
    pub fn complete(&mut self, draft: Draft, ticks: u64) {
        let instance = self.search.instance;
        self.adopt_incumbent();
        let on_time =
            Timetable::with_starts(instance, Loaders::Shared, draft.on_time, &draft.starts);
        let Some(mut timetable) = on_time else { return };
        let mut missing = Vec::new();
        if is_too_large(&draft.late) {
            return;
        }
        for route in draft.late {
            if self.search.limit.is_cut_short() {
                return;
            }
            match timetable.with(&route, &mut self.ticks) {
                Some(extended) => timetable = extended,
                None => missing.push(route),
            }
        }
        if missing.is_empty() {
            return self.move_to(timetable);
        }
        let end = self.ticks.saturating_add(ticks);
        while self.ticks < end && !self.search.stopped() {
            let cutoff = self.search.upper() * (1.0 + tuning::MAX_COMPLETION_EXCESS);
            let size = self.draw_size();
            if let Some(completed) = self.rebuild(&timetable, &missing, size, cutoff) {
                return self.move_to(completed);
            }
        }
    }

    /// Makes a timetable the current one, and offers it if it beats the incumbent.
    fn move_to(&mut self, timetable: Timetable<'a>) {
        if timetable.cost() <= self.search.cutoff()
            && let Some(value) = self.search.offer(timetable.schedule())
        {
            self.search.count("lns_solutions", 1);
            self.seen_upper = self.seen_upper.min(value);
        }
        self.current = Some(timetable);
    }

    /// Goes on from the incumbent, if it has come from elsewhere since the last look.
    fn adopt_incumbent(&mut self) {
        let upper = self.search.upper();
        if upper < self.seen_upper
            && let Some(incumbent) = self.search.incumbent()
        {
            self.seen_upper = upper;
            let adopted = Timetable::of(self.search.instance, &incumbent, Loaders::Shared);
            self.current = adopted.or(self.current.take());
        }
    }

    fn draw_size(&mut self) -> Size {
        Size {
            routes: self.random.random_range(tuning::REMOVED_ROUTES),
            requests: self.random.random_range(tuning::REMOVED_REQUESTS),
        }
    }

    /// One iteration. It removes routes from a timetable, and looks for other routes that serve
    /// their requests and those of the `missing` routes, and keep the cost within `cutoff`.
    fn rebuild(
        &mut self,
        timetable: &Timetable<'a>,
        missing: &[Route],
        size: Size,
        cutoff: f64,
    ) -> Option<Timetable<'a>> {
        let instance = self.search.instance;
        self.ticks += TICKS_PER_REQUEST * instance.group_of.len() as u64;
        let positions = self.choose_routes(&timetable.routes, missing, size);
        let chosen = positions.iter().map(|&position| &timetable.routes[position]);
        let removed = missing.iter().chain(chosen).cloned().collect_vec();
        if is_too_large(&removed) {
            return None;
        }
        let kept = timetable.without(&positions)?;
        let residual = self.residual(&kept.routes, &removed);
        let dearest = removed.iter().map(|route| instance.route_cost(route)).reduce(f64::max)?;
        let resolution = COST_RESOLUTION * cutoff;
        let mut dive = Dive {
            instance,
            limit: &self.search.limit,
            slack_share: self.random.random_range(tuning::MIN_SLACK_SHARE..=1.0),
            random: &mut self.random,
            known: if missing.is_empty() { Some(&removed) } else { None },
            max_dual: dearest + instance.cost_unit,
            cutoff: cutoff + resolution,
            resolution: 2.0 * resolution,
            nodes_left: tuning::NODES_PER_ROUTE * removed.len() + tuning::FLEET_NODES,
            tabu: Vec::new(),
            best: None,
            ticks: 0,
        };
        dive.search(&kept, &residual, &removed);
        self.ticks += dive.ticks;
        dive.best
    }

    /// The positions of the routes to remove, so that they reach `size` with the `missing` ones.
    /// A route is the likelier, the more of its stops are at sites that those before it visit. The
    /// choice ends early if the routes would be too many to rebuild.
    fn choose_routes(&mut self, routes: &[Route], missing: &[Route], size: Size) -> Vec<usize> {
        let instance = self.search.instance;
        let sites = |route: &Route| {
            let stops = route.groups.iter().flat_map(|&group| &instance.groups[group].stops);
            stops.map(|stop| stop.site).collect_vec()
        };
        let mut open = routes.iter().map(sites).enumerate().collect_vec();
        let mut visited: HashSet<usize> = missing.iter().flat_map(sites).collect();
        let mut removed = missing.to_vec();
        let mut positions = Vec::new();
        while !size.is_reached_by(&removed) {
            let scores = open.iter().map(|(_, sites)| {
                let shared = sites.iter().filter(|site| visited.contains(site)).count();
                shared as f64 / sites.len() as f64 + self.random.random::<f64>()
            });
            let Some(best) = scores.position_max_by(f64::total_cmp) else { break };
            let (position, sites) = open.swap_remove(best);
            removed.push(routes[position].clone());
            if is_too_large(&removed) {
                break;
            }
            visited.extend(sites);
            positions.push(position);
        }
        positions
    }

    /// The requests of the removed routes, for their own truck types and a few spare ones.
    fn residual(&mut self, kept: &[Route], removed: &[Route]) -> Residual {
        let instance = self.search.instance;
        let mut demands = vec![0; instance.groups.len()];
        for &group in removed.iter().flat_map(|route| &route.groups) {
            demands[group] += 1;
        }
        let mut free = instance.trucks.iter().map(|truck| truck.count).collect_vec();
        for route in kept {
            free[route.truck_type] = free[route.truck_type].saturating_sub(1);
        }
        let mut truck_types = removed.iter().map(|route| route.truck_type).unique().collect_vec();
        let mut spare = free.iter().positions(|&count| count > 0).collect_vec();
        spare.retain(|truck_type| !truck_types.contains(truck_type));
        spare.shuffle(&mut self.random);
        truck_types.extend(spare.into_iter().take(tuning::SPARE_TYPES));
        truck_types.shuffle(&mut self.random);
        let at_most_free = |&truck_type: &usize| FleetRow {
            truck_type: Some(truck_type),
            sign: -1.0,
            trucks: free[truck_type] as f64,
            is_rounding: false,
        };
        let fleet_rows = truck_types.iter().map(at_most_free).collect();
        Residual { demands, truck_types, fleet_rows }
    }
}

/// Whether a dive would take too long to rebuild these routes.
fn is_too_large(routes: &[Route]) -> bool {
    let groups = || routes.iter().flat_map(|route| &route.groups);
    groups().count() > tuning::MAX_REQUESTS || groups().unique().count() > tuning::MAX_GROUPS
}
