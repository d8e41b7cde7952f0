//! Inserts the waiting visits one after another, each where it costs least.

use std::rc::Rc;

use itertools::Itertools;
use rand::RngExt;
use rand::prelude::SliceRandom;

use super::tour::{Plan, Position, Tour};
use crate::base::random::Random;
use crate::problems::vrp::instance::{Fleet, Route, Stop, Vrp};
use crate::problems::vrp::timing;
use crate::problems::vrp::window::Window;
use crate::search::Limit;

/// The cheapest insertions that are timed in full before a visit is left to wait.
const MAX_TRIES: usize = 12;
/// The nodes for the order on the docks, in each of those tries.
const DOCK_NODES: u32 = 30;

#[derive(Clone, Copy)]
struct Insertion {
    cost: f64,
    /// A tour of the plan, or after those an empty one of each type.
    tour: usize,
    /// The positions that the visit, and a shipment's second visit, come after.
    after: [usize; 2],
}

pub(super) struct Inserter<'a> {
    instance: &'a Vrp,
    blink: f64,
    is_coupled: bool,
    /// Whether a position that keeps the windows and the capacity may still be wrong.
    needs_timing: bool,
    /// By vehicle type.
    empty: Vec<Tour>,
    /// By visit, the price of leaving it to wait. Heavy ones are dearer, since they are harder to
    /// place.
    prices: Vec<f64>,
    found: Vec<Insertion>,
}

impl<'a> Inserter<'a> {
    pub fn new(instance: &'a Vrp, blink: f64) -> Self {
        let depot = instance.depot();
        let empty = |(vehicle_type, fleet): (usize, &Fleet)| {
            let Window { opens: earliest, closes: latest } = fleet.window;
            let position = |place| Position {
                node: depot,
                place,
                onward: -fleet.fixed_cost,
                earliest,
                latest,
                load: 0.0,
                peak_before: 0.0,
                peak_after: 0.0,
            };
            Tour {
                route: Route { vehicle_type, visits: Vec::new() },
                cost: 0.0,
                positions: vec![position(fleet.start), position(fleet.end)],
            }
        };
        let load = |stop: &Stop| stop.delivery + stop.taken.abs();
        let mean_load =
            instance.stops.iter().map(load).sum::<f64>() / depot as f64 + f64::MIN_POSITIVE;
        let price = |stop| instance.ceiling / depot as f64 * (1.0 + load(stop) / mean_load);
        Self {
            instance,
            blink,
            is_coupled: instance.is_coupled(),
            needs_timing: instance.is_coupled() || instance.limits_durations(),
            empty: instance.fleets.iter().enumerate().map(empty).collect(),
            prices: instance.stops.iter().map(price).collect(),
            found: Vec::new(),
        }
    }

    pub fn value(&self, plan: &Plan) -> f64 {
        plan.tours
            .iter()
            .map(|tour| tour.cost)
            .chain(plan.waiting.iter().map(|&visit| self.prices[visit]))
            .sum()
    }

    pub fn recreate(&mut self, plan: &mut Plan, limit: &Limit, random: &mut Random) {
        let instance = self.instance;
        let mut waiting = std::mem::take(&mut plan.waiting);
        waiting.shuffle(random);
        let order = random.random_range(0..14);
        let key = |visit: usize| match order {
            0..4 => 0.0,
            4..8 => -self.prices[visit],
            8..10 => -instance.cost(&instance.fleets[0], instance.depot(), visit),
            10 => instance.cost(&instance.fleets[0], instance.depot(), visit),
            11 => instance.windows[visit].opens,
            _ => instance.windows[visit].closes - instance.windows[visit].opens,
        };
        waiting.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
        for (number, visit) in waiting.into_iter().enumerate() {
            if (number >= 64 && limit.is_cut_short()) || !self.insert(plan, visit, random) {
                plan.waiting.push(visit);
            }
        }
    }

    fn insert(&mut self, plan: &mut Plan, visit: usize, random: &mut Random) -> bool {
        let instance = self.instance;
        let partner = instance.loads(visit).map(|shipment| shipment.to);
        let mut found = std::mem::take(&mut self.found);
        found.clear();
        let mut dearest = f64::INFINITY;
        let tour_at = |number: usize| {
            plan.tours
                .get(number)
                .map_or_else(|| &self.empty[number - plan.tours.len()], |tour| &**tour)
        };
        for number in 0..plan.tours.len() + self.empty.len() {
            let tour = tour_at(number);
            let vehicle_type = tour.route.vehicle_type;
            let in_use =
                || plan.tours.iter().filter(|tour| tour.route.vehicle_type == vehicle_type).count();
            let is_allowed = [visit]
                .into_iter()
                .chain(partner)
                .all(|visit| instance.data.visits[visit].allows(vehicle_type));
            if is_allowed
                && (number < plan.tours.len() || in_use() < instance.fleets[vehicle_type].count)
            {
                self.scan(tour, visit, partner, &mut dearest, |cost, after, dearest| {
                    if !random.random_bool(self.blink) {
                        found.push(Insertion { cost, tour: number, after });
                        if !self.needs_timing {
                            *dearest = cost;
                        }
                    }
                });
            }
        }
        let cheapest =
            found.iter().k_smallest_by(if self.needs_timing { MAX_TRIES } else { 1 }, |a, b| {
                a.cost.total_cmp(&b.cost)
            });
        let inserted =
            cheapest.into_iter().find_map(|&Insertion { tour: number, after, .. }| {
                let old = &tour_at(number).route;
                let parts = [
                    &old.visits[..after[0]],
                    &[visit],
                    &old.visits[after[0]..after[1]],
                    partner.as_slice(),
                    &old.visits[after[1]..],
                ];
                let tour = Tour::new(
                    instance,
                    Route { vehicle_type: old.vehicle_type, visits: parts.concat() },
                )?;
                let others = plan
                    .tours
                    .iter()
                    .enumerate()
                    .filter(|&(other, _)| self.is_coupled && other != number);
                let is_timed = || {
                    timing::seems_possible(
                        instance,
                        &others.map(|(_, tour)| &tour.route).chain([&tour.route]).collect_vec(),
                        DOCK_NODES,
                    )
                };
                (!self.needs_timing || is_timed()).then_some((number, tour))
            });
        self.found = found;
        match inserted {
            Some((number, tour)) if number < plan.tours.len() => plan.tours[number] = Rc::new(tour),
            Some((_, tour)) => plan.tours.push(Rc::new(tour)),
            None => return false,
        }
        true
    }

    /// Reports each insertion below `dearest` that keeps the tour's windows and its capacity.
    fn scan(
        &self,
        tour: &Tour,
        visit: usize,
        partner: Option<usize>,
        dearest: &mut f64,
        mut report: impl FnMut(f64, [usize; 2], &mut f64),
    ) {
        let instance = self.instance;
        let fleet = &instance.fleets[tour.route.vehicle_type];
        let distance = &instance.distance;
        let stop = instance.stops[visit];
        let positions = &tour.positions;
        if positions[0].load + stop.delivery > fleet.capacity {
            return;
        }
        let start_after = |node: usize, time: f64, visit: usize| {
            let window = instance.windows[visit];
            Some(window.opens.max(time + instance.gap(fleet, node, visit)))
                .filter(|&start| start <= window.closes)
        };
        let reaches = |visit: usize, time: f64, next: &Position| {
            time + instance.gap(fleet, visit, next.node) <= next.latest
        };
        for (first, [here, next]) in positions.array_windows().enumerate() {
            let way_in = distance[(here.place, stop.place)] - here.onward;
            let detour = way_in + distance[(stop.place, next.place)];
            if (partner.is_none() && detour >= *dearest)
                || here.peak_before + stop.delivery > fleet.capacity
            {
                continue;
            }
            let Some(start) = start_after(here.node, here.earliest, visit) else { continue };
            let Some(partner) = partner else {
                if here.peak_after + stop.taken <= fleet.capacity && reaches(visit, start, next) {
                    report(detour, [first; 2], dearest);
                }
                continue;
            };
            let place = instance.stops[partner].place;
            let longest_ride = instance
                .loads(visit)
                .and_then(|shipment| shipment.max_ride)
                .unwrap_or(f64::INFINITY)
                + stop.service;
            let mut node = visit;
            let mut time = start;
            let mut ride = 0.0;
            for (second, [here, next]) in positions.array_windows().enumerate().skip(first) {
                if here.load + stop.taken > fleet.capacity
                    || ride > longest_ride
                    || (second > first && detour >= *dearest)
                {
                    break;
                }
                let before = if second == first {
                    way_in + distance[(stop.place, place)]
                } else {
                    detour - here.onward + distance[(here.place, place)]
                };
                let cost = before + distance[(place, next.place)];
                let is_short = ride + instance.gap(fleet, node, partner) <= longest_ride;
                if cost < *dearest
                    && is_short
                    && start_after(node, time, partner)
                        .is_some_and(|start| reaches(partner, start, next))
                {
                    report(cost, [first, second], dearest);
                }
                let Some(start) = Some(next.node)
                    .filter(|&next| next != instance.depot())
                    .and_then(|next| start_after(node, time, next))
                else {
                    break;
                };
                ride += instance.gap(fleet, node, next.node);
                node = next.node;
                time = start;
            }
        }
    }
}
