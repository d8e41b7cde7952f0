//! The services of fixed routes, with their windows and the precedences between them.
//!
//! They form a job shop with time windows, whose jobs are the routes and whose machines are the
//! loaders. Once each loader has an order, longest paths give the earliest schedule.

use super::instance::{Ftpdprs, Route};

/// One pickup or delivery of a route.
#[derive(Clone, Copy)]
pub(super) struct Service {
    pub loader: Option<usize>,
    pub duration: f64,
    /// The least time from its start to the start of the route's next service, if there is one.
    pub to_next: Option<f64>,
    /// The window of its start.
    pub earliest: f64,
    pub latest: f64,
}

/// The service `after` starts at least `lag` later than the service `before`.
#[derive(Clone, Copy)]
pub(super) struct Precedence {
    pub before: usize,
    pub after: usize,
    pub lag: f64,
}

impl Precedence {
    /// The precedence by which one service ends before another starts.
    pub fn on_loader(services: &[Service], before: usize, after: usize) -> Self {
        Self { before, after, lag: services[before].duration }
    }
}

/// The amounts by which a schedule may miss its constraints.
#[derive(Clone, Copy)]
pub(super) struct Tolerances {
    /// The tolerance of each opening, each drive and each wait for a loader.
    pub each: f64,
    /// The tolerance of the end of each window.
    pub closing: f64,
}

impl Tolerances {
    /// Exact durations, within windows that are wide enough to hold every solution.
    pub fn widened(instance: &Ftpdprs) -> Self {
        Self { each: 0.0, closing: instance.time_scale.widening }
    }
}

/// Appends a route's services to `services`. The truck's window narrows the first and the last.
pub(super) fn list_services(
    instance: &Ftpdprs,
    route: &Route,
    tolerances: Tolerances,
    services: &mut Vec<Service>,
) {
    let truck = &instance.trucks[route.truck_type];
    let first = services.len();
    let mut site = truck.start;
    for stop in route.groups.iter().flat_map(|&group| &instance.groups[group].stops) {
        let drive = truck.travel[(site, stop.site)];
        let mut earliest = stop.opens - tolerances.each;
        match services[first..].last_mut() {
            Some(previous) => previous.to_next = Some(previous.duration + drive),
            None => earliest = earliest.max(truck.opens + drive - tolerances.each),
        }
        services.push(Service {
            loader: stop.loader,
            duration: stop.service - tolerances.each,
            to_next: None,
            earliest,
            latest: stop.due + tolerances.closing,
        });
        site = stop.site;
    }
    if let Some(last) = services[first..].last_mut() {
        let latest_departure = truck.due + tolerances.closing - truck.travel[(site, truck.end)];
        last.latest = last.latest.min(latest_departure - last.duration - tolerances.each);
    }
}

/// The services of all routes, route by route.
pub(super) fn all_services(
    instance: &Ftpdprs,
    routes: &[Route],
    tolerances: Tolerances,
) -> Vec<Service> {
    let mut services = Vec::new();
    for route in routes {
        list_services(instance, route, tolerances, &mut services);
    }
    services
}

/// The precedences between consecutive services of each route.
pub(super) fn route_precedences(services: &[Service]) -> Vec<Precedence> {
    let to_next = |(before, service): (usize, &Service)| {
        Some(Precedence { before, after: before + 1, lag: service.to_next? })
    };
    services.iter().enumerate().filter_map(to_next).collect()
}

/// Narrows the windows by the longest paths in both directions (Bellman and Ford). Returns false if
/// a window empties, or if the precedences form a cycle of positive length.
pub(super) fn propagate(services: &mut [Service], precedences: &[Precedence]) -> bool {
    for _ in 0..=services.len() {
        let mut changed = false;
        for &Precedence { before, after, lag } in precedences {
            let earliest = services[before].earliest + lag;
            changed |= earliest > services[after].earliest;
            services[after].earliest = services[after].earliest.max(earliest);
        }
        for &Precedence { before, after, lag } in precedences.iter().rev() {
            let latest = services[after].latest - lag;
            changed |= latest < services[before].latest;
            services[before].latest = services[before].latest.min(latest);
        }
        if services.iter().any(|service| service.earliest > service.latest) {
            return false;
        }
        if !changed {
            return true;
        }
    }
    false
}
