//! Routes that share the loaders in fixed orders, but whose times may still shift.
//!
//! The services are the vertices of a graph whose arcs are the orders on the routes and on the
//! loaders. Its longest paths give each service an earliest and a latest start. A further route is
//! inserted service by service, and may delay the others as far as their latest starts.

use itertools::Itertools;

use super::gaps::{Gap, Gaps};
use crate::base::order::Order;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::loaders::{self, Service, Tolerances};
use crate::problems::ftpdprs::solution::Schedule;
use crate::problems::ftpdprs::timing;

/// The work of updating one service's earliest and latest start, in ticks.
const TICKS_PER_SERVICE: u64 = 10;

/// How a timetable treats the loaders.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Loaders {
    Shared,
    /// They hold no truck up. In place of the waits, a new route leaves this share of its truck's
    /// window unused.
    Relaxed {
        reserve: f64,
    },
}

/// Some routes, with orders on the loaders that keep all windows.
#[derive(Clone)]
pub(super) struct Timetable<'a> {
    instance: &'a Ftpdprs,
    loaders: Loaders,
    pub routes: Vec<Route>,
    /// The services, route by route, with their own windows.
    services: Vec<Service>,
    /// The services of each loader, in their order.
    orders: Vec<Vec<usize>>,
    earliest: Vec<f64>,
    latest: Vec<f64>,
}

impl<'a> Timetable<'a> {
    /// The routes of a solution, with its orders. Returns `None` if those keep the windows only
    /// within the checker's tolerance.
    pub fn of(instance: &'a Ftpdprs, schedule: &Schedule, loaders: Loaders) -> Option<Self> {
        let visits = schedule.routes.iter().flat_map(|route| &route.visits);
        let starts = visits.flat_map(|visit| [visit.pickup, visit.delivery]).collect_vec();
        Self::with_starts(instance, loaders, schedule.untimed(instance), &starts)
    }

    /// The routes with the orders of `starts`, which has a time for each service, route by route.
    pub fn with_starts(
        instance: &'a Ftpdprs,
        loaders: Loaders,
        routes: Vec<Route>,
        starts: &[f64],
    ) -> Option<Self> {
        let services = loaders::all_services(instance, &routes, Tolerances::widened(instance));
        let mut orders = vec![Vec::new(); instance.loaders];
        for (number, service) in services.iter().enumerate() {
            if let (Some(loader), Loaders::Shared) = (service.loader, loaders) {
                orders[loader].push(number);
            }
        }
        // By its middle, a service that takes no time precedes a longer one with the same start.
        let middle = |service: usize| starts[service] + services[service].duration / 2.0;
        for order in &mut orders {
            order.order_by(|&a, &b| middle(a).total_cmp(&middle(b)));
        }
        let mut timetable = Self {
            instance,
            loaders,
            routes,
            services,
            orders,
            earliest: Vec::new(),
            latest: Vec::new(),
        };
        timetable.update().then_some(timetable)
    }

    /// The same timetable without the routes at the given positions.
    pub fn without(&self, positions: &[usize]) -> Option<Self> {
        let mut routes = Vec::new();
        let mut starts = Vec::new();
        let mut first = 0;
        for (position, route) in self.routes.iter().enumerate() {
            let end = first + 2 * route.groups.len();
            if !positions.contains(&position) {
                routes.push(route.clone());
                starts.extend(&self.earliest[first..end]);
            }
            first = end;
        }
        Self::with_starts(self.instance, self.loaders, routes, &starts)
    }

    /// The same timetable with a further route, if its services find places on their loaders. Each
    /// takes the place that leaves the most slack, and no place is revised.
    pub fn with(&self, route: &Route, ticks: &mut u64) -> Option<Self> {
        let mut extended = self.clone();
        let tolerances = Tolerances::widened(self.instance);
        loaders::list_services(self.instance, route, tolerances, &mut extended.services);
        extended.routes.push(route.clone());
        let ticks_per_update = TICKS_PER_SERVICE * extended.services.len() as u64;
        *ticks += ticks_per_update;
        if !extended.update() {
            return None;
        }
        for service in self.services.len()..extended.services.len() {
            let (Some(loader), Loaders::Shared) = (extended.services[service].loader, self.loaders)
            else {
                continue;
            };
            let position = extended.best_position(service, loader)?;
            extended.orders[loader].insert(position, service);
            *ticks += ticks_per_update;
            if !extended.update() {
                return None;
            }
        }
        Some(extended)
    }

    /// The position in a loader's order at which a service leaves the most slack to itself and to
    /// its two neighbours, unless each position makes one of them late.
    fn best_position(&self, service: usize, loader: usize) -> Option<usize> {
        let duration = self.services[service].duration;
        let mut best = None;
        let mut most_slack = 0.0;
        for (position, gap) in self.gaps_of(loader).enumerate() {
            let own_slack = self.latest[service] - gap.from;
            let next_slack = gap.until - duration - self.earliest[service].max(gap.from);
            let slack = own_slack.min(next_slack);
            if slack >= most_slack {
                most_slack = slack;
                best = Some(position);
            }
        }
        best
    }

    /// The gap at each position of a loader's order.
    fn gaps_of(&self, loader: usize) -> impl Iterator<Item = Gap> {
        let order = &self.orders[loader];
        let ends =
            order.iter().map(|&before| self.earliest[before] + self.services[before].duration);
        let starts = order.iter().map(|&after| self.latest[after]);
        let froms = std::iter::once(f64::NEG_INFINITY).chain(ends);
        froms.zip(starts.chain([f64::INFINITY])).map(|(from, until)| Gap { from, until })
    }

    /// The gaps that the loaders have if each service may be delayed by a share of its slack. With
    /// a share of zero, a route that keeps to the gaps delays no other.
    pub fn gaps(&self, slack_share: f64) -> Gaps {
        let of_loader = |loader: usize| {
            let mut gaps = self.gaps_of(loader).collect_vec();
            for (gap, &after) in gaps.iter_mut().zip(&self.orders[loader]) {
                gap.until -= (1.0 - slack_share) * (self.latest[after] - self.earliest[after]);
            }
            gaps.retain(|gap| gap.from < gap.until);
            gaps
        };
        let reserve = match self.loaders {
            Loaders::Shared => 0.0,
            Loaders::Relaxed { reserve } => reserve,
        };
        Gaps { by_loader: (0..self.orders.len()).map(of_loader).collect(), reserve }
    }

    /// Computes the earliest and latest starts in a topological order. Returns false if a window is
    /// missed, or if the orders form a cycle.
    fn update(&mut self) -> bool {
        let Self { services, orders, earliest, latest, .. } = self;
        let mut next_on_loader = vec![None; services.len()];
        let mut open_predecessors = vec![0_u8; services.len()];
        for (&before, &after) in orders.iter().flat_map(|order| order.iter().tuple_windows()) {
            next_on_loader[before] = Some(after);
            open_predecessors[after] += 1;
        }
        for (number, service) in services.iter().enumerate() {
            if service.to_next.is_some() {
                open_predecessors[number + 1] += 1;
            }
        }
        let successors = |number: usize| {
            let Service { to_next, duration, .. } = services[number];
            [to_next.map(|lag| (number + 1, lag)), next_on_loader[number].map(|at| (at, duration))]
        };

        earliest.clear();
        earliest.extend(services.iter().map(|service| service.earliest));
        let mut sorted = Vec::with_capacity(services.len());
        sorted.extend(open_predecessors.iter().positions(|&count| count == 0));
        for position in 0..services.len() {
            let Some(&number) = sorted.get(position) else { return false };
            if earliest[number] > services[number].latest {
                return false;
            }
            for (after, lag) in successors(number).into_iter().flatten() {
                earliest[after] = earliest[after].max(earliest[number] + lag);
                open_predecessors[after] -= 1;
                if open_predecessors[after] == 0 {
                    sorted.push(after);
                }
            }
        }

        latest.clear();
        latest.extend(services.iter().map(|service| service.latest));
        for &number in sorted.iter().rev() {
            for (after, lag) in successors(number).into_iter().flatten() {
                latest[number] = latest[number].min(latest[after] - lag);
            }
        }
        true
    }

    pub fn cost(&self) -> f64 {
        self.routes.iter().map(|route| self.instance.route_cost(route)).sum()
    }

    pub fn schedule(&self) -> Schedule {
        timing::schedule(self.instance, &self.routes, &self.earliest)
    }
}
