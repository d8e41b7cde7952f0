//! Simulated annealing on routes that may be late, with the loaders dispatched greedily: the polish inside `auto`.

use rand::RngExt;

use super::Search;
use super::instance::{Ftpdprs, Route};
use super::loaders::{self, Leeway, Service};
use super::timing;
use crate::random::Random;

pub(super) struct Cooling {
    pub moves: usize,
    /// The first temperature, as a share of a request's mean cost.
    pub heat: f64,
    /// Routes that cost more than this are not visited.
    pub cap: f64,
}

/// A route's cost, and how late it is even without loaders.
#[derive(Clone, Copy, Default)]
struct Worth {
    cost: f64,
    lateness: f64,
}

fn appraise(instance: &Ftpdprs, route: &Route) -> Worth {
    let truck = &instance.trucks[route.truck];
    let (mut worth, mut site, mut time) = (Worth::default(), truck.start, truck.opens);
    for &group in &route.groups {
        let stops = &instance.groups[group].stops;
        worth.cost += truck.driving_cost[(site, stops[0].site)] + truck.load_cost[group];
        for stop in stops {
            time = (time + truck.travel[(site, stop.site)]).max(stop.opens);
            if time > stop.closes {
                (worth.lateness, time) = (worth.lateness + time - stop.closes, stop.closes);
            }
            (site, time) = (stop.site, time + stop.service);
        }
    }
    if !route.groups.is_empty() {
        worth.cost += truck.fixed_cost + truck.driving_cost[(site, truck.end)];
        worth.lateness += (time + truck.travel[(site, truck.end)] - truck.closes).max(0.0);
    }
    worth
}

/// Runs all routes together, first come, first served unless that makes another truck late.
#[derive(Default)]
struct Dispatcher {
    services: Vec<Service>,
    /// The latest start of each service that leaves the rest of its route in time.
    deadlines: Vec<f64>,
    /// Each truck's next service, and when it can begin.
    next: Vec<(usize, f64)>,
    loader_free: Vec<f64>,
    times: Vec<f64>,
}

impl Dispatcher {
    /// The total lateness, or something above `enough`.
    fn run(&mut self, instance: &Ftpdprs, routes: &[Route], enough: f64) -> f64 {
        let Self { services, deadlines, next, loader_free, times } = self;
        services.clear();
        next.clear();
        for route in routes.iter().filter(|route| !route.groups.is_empty()) {
            let first = services.len();
            loaders::list_services(instance, route, Leeway::widened(instance), services);
            next.push((first, services[first].earliest));
        }
        times.resize(services.len(), 0.0);
        deadlines.resize(services.len(), 0.0);
        for (at, service) in services.iter().enumerate().rev() {
            deadlines[at] =
                service.onward.map_or(service.latest, |onward| service.latest.min(deadlines[at + 1] - onward));
        }
        loader_free.clear();
        loader_free.resize(instance.loaders, 0.0);
        let mut lateness = 0.0;
        while !next.is_empty() && lateness <= enough {
            let mut turn =
                (1..next.len()).fold(0, |best, other| if next[other].1 < next[best].1 { other } else { best });
            let loader = services[next[turn].0].loader;
            let free = loader.map_or(0.0, |loader| loader_free[loader]);
            for rival in (0..next.len()).filter(|&rival| loader.is_some() && services[next[rival].0].loader == loader) {
                let overrun = |(first, ready): (usize, f64), second: usize| {
                    ready.max(free) + services[first].duration - deadlines[second]
                };
                let is_waiting = next[rival].1 < next[turn].1.max(free) + services[next[turn].0].duration;
                let (ours, theirs) = (overrun(next[turn], next[rival].0), overrun(next[rival], next[turn].0));
                if is_waiting && theirs < ours && (ours > 0.0 || next[rival].1 <= next[turn].1.max(free)) {
                    turn = rival;
                }
            }
            let (at, service) = (next[turn].0, &services[next[turn].0]);
            let begin = next[turn].1.max(free);
            lateness += (begin - service.latest).max(0.0);
            times[at] = begin.min(service.latest);
            loader.inspect(|&loader| loader_free[loader] = times[at] + service.duration);
            match service.onward {
                Some(onward) => next[turn] = (at + 1, services[at + 1].earliest.max(times[at] + onward)),
                None => drop(next.swap_remove(turn)),
            }
        }
        lateness
    }
}

/// Walks from `routes`, which serve every request, and offers each better solution on the way.
pub(super) fn cool(search: &Search, mut routes: Vec<Route>, cooling: &Cooling, random: &mut Random) {
    let instance = search.instance;
    for (k, truck) in instance.trucks.iter().enumerate() {
        let has_spare = routes.iter().filter(|route| route.truck == k).count() < truck.count;
        routes.extend((has_spare && cooling.cap.is_infinite()).then(|| Route { truck: k, groups: Vec::new() }));
    }
    let mut worths: Vec<Worth> = routes.iter().map(|route| appraise(instance, route)).collect();
    let (mut dispatcher, mut drafts) = (Dispatcher::default(), [Route::default(), Route::default()]);
    let mut cost: f64 = worths.iter().map(|worth| worth.cost).sum();
    let mut lateness = dispatcher.run(instance, &routes, f64::INFINITY);
    let working: f64 = routes
        .iter()
        .flat_map(|r| instance.arcs(&r.groups).map(|(a, b)| instance.arc_time(&instance.trucks[r.truck], a, b)))
        .sum();
    // Lateness starts at the going rate for time, and gets dearer while the walk stays late.
    let rate = (cost + instance.cost_unit) / if working > 0.0 { working } else { 1.0 };
    let (mut penalty, mut temperature, mut was_feasible) = (rate, 0.0, false);
    let first_temperature = cooling.heat * (cost + instance.cost_unit) / instance.group_of.len().max(1) as f64;
    for step in 0..if routes.is_empty() { 0 } else { cooling.moves } {
        if step % 1024 == 0 {
            if search.stopped() || (cooling.cap.is_finite() && search.upper() <= cooling.cap) {
                return;
            }
            temperature = first_temperature * 0.05_f64.powf(step as f64 / cooling.moves as f64);
            let factor = if std::mem::take(&mut was_feasible) { 0.9 } else { 1.02 };
            penalty = (penalty * factor).clamp(0.1 * rate, if cooling.cap.is_finite() { rate } else { 20.0 * rate });
        }
        was_feasible |= lateness == 0.0;
        let (a, b) = (random.random_range(0..routes.len()), random.random_range(0..routes.len()));
        let changed = if a == b {
            reorder(&routes[a], &mut drafts[0], random)
        } else {
            exchange([&routes[a], &routes[b]], &mut drafts, random)
        };
        let touched = &[a, b][..changed];
        let new = [0, 1].map(|side| if side < changed { appraise(instance, &drafts[side]) } else { Worth::default() });
        let new_cost = cost + new[0].cost + new[1].cost - touched.iter().map(|&route| worths[route].cost).sum::<f64>();
        if changed == 0 || !new_cost.is_finite() || new_cost > cooling.cap {
            continue;
        }
        let allowed = (cost - new_cost - temperature * random.random::<f64>().ln()) / penalty + lateness;
        let others = (0..routes.len()).filter(|route| !touched.contains(route)).map(|route| worths[route].lateness);
        if new[0].lateness + new[1].lateness > allowed
            || new[0].lateness + new[1].lateness + others.sum::<f64>() > allowed
        {
            continue;
        }
        touched.iter().zip(&mut drafts).for_each(|(&route, draft)| std::mem::swap(&mut routes[route], draft));
        let new_lateness = dispatcher.run(instance, &routes, allowed);
        if new_lateness > allowed {
            touched.iter().zip(&mut drafts).for_each(|(&route, draft)| std::mem::swap(&mut routes[route], draft));
            continue;
        }
        touched.iter().zip(new).for_each(|(&route, worth)| worths[route] = worth);
        (cost, lateness) = (new_cost, new_lateness);
        if lateness == 0.0 && cost <= search.cutoff() {
            search.offer(timing::schedule(instance, &routes, &dispatcher.times));
        }
    }
}

/// Swaps two neighbouring stretches of one route. Returns the number of routes that change.
fn reorder(route: &Route, draft: &mut Route, random: &mut Random) -> usize {
    let mut cuts = [(); 3].map(|()| random.random_range(0..=route.groups.len()));
    cuts.sort_unstable();
    draft.truck = route.truck;
    draft.groups.clone_from(&route.groups);
    draft.groups[cuts[0]..cuts[2]].rotate_left(cuts[1] - cuts[0]);
    usize::from(draft.groups != route.groups)
}

/// Swaps a stretch of each route, which may be empty, its tail, or all of it.
fn exchange(routes: [&Route; 2], drafts: &mut [Route; 2], random: &mut Random) -> usize {
    let kind = random.random_range(0..20);
    let stretches = routes.map(|route| {
        let (length, from) = (route.groups.len(), random.random_range(0..=route.groups.len()));
        match kind {
            0 => 0..length,
            1..5 => from..length,
            5..7 => 0..from,
            _ => from..length.min(from + random.random_range(0..=3)),
        }
    });
    for side in 0..2 {
        let (own, draft) = (&routes[side].groups, &mut drafts[side]);
        draft.truck = routes[side].truck;
        draft.groups.clear();
        draft.groups.extend(&own[..stretches[side].start]);
        draft.groups.extend(&routes[1 - side].groups[stretches[1 - side].clone()]);
        draft.groups.extend(&own[stretches[side].end..]);
    }
    if drafts[0].groups == routes[0].groups { 0 } else { 2 }
}
