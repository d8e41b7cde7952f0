//! Whether fixed routes can share the loaders: a job shop with time windows.

use super::instance::{Ftpdprs, Route};

/// One service of a route.
#[derive(Clone, Copy)]
pub(super) struct Service {
    pub loader: Option<usize>,
    pub duration: f64,
    /// The time from its start to the next one's on the route, if there is one.
    pub onward: Option<f64>,
    pub earliest: f64,
    pub latest: f64,
}

/// By how much a schedule may miss its constraints.
#[derive(Clone, Copy)]
pub(super) struct Leeway {
    /// For each opening, drive and wait for a loader.
    pub each: f64,
    /// For the end of each window.
    pub closing: f64,
}

impl Leeway {
    /// Exact durations, within windows that hold every solution.
    pub fn widened(instance: &Ftpdprs) -> Self {
        Self { each: 0.0, closing: instance.clock.widening }
    }
}

/// Adds a route's services with their own windows, and the depot's at either end.
pub(super) fn list_services(
    instance: &Ftpdprs,
    route: &Route,
    leeway: Leeway,
    services: &mut Vec<Service>,
) {
    let truck = &instance.trucks[route.truck];
    let first = services.len();
    let mut site = truck.start;
    for stop in route.groups.iter().flat_map(|&group| &instance.groups[group].stops) {
        let time = truck.travel[(site, stop.site)];
        let mut earliest = stop.opens - leeway.each;
        match services[first..].last_mut() {
            Some(previous) => previous.onward = Some(previous.duration + time),
            None => earliest = earliest.max(truck.opens + time - leeway.each),
        }
        services.push(Service {
            loader: stop.loader,
            duration: stop.service - leeway.each,
            onward: None,
            earliest,
            latest: stop.due + leeway.closing,
        });
        site = stop.site;
    }
    if let Some(last) = services[first..].last_mut() {
        last.latest = last.latest.min(
            truck.due + leeway.closing
                - truck.travel[(site, truck.end)]
                - last.duration
                - leeway.each,
        );
    }
}

pub(super) enum Sharing {
    /// The start of each service.
    Possible(Vec<f64>),
    Impossible,
    /// The budget ran out.
    Undecided,
}

/// Branches on the order of the first two services that overlap at their earliest times.
/// Each constraint has the checker's tolerance, so routes that it would accept are never refused.
/// `spend` is asked before each node.
pub(super) fn share(
    instance: &Ftpdprs,
    routes: &[Route],
    spend: &mut dyn FnMut() -> bool,
) -> Sharing {
    let mut services = Vec::new();
    let leeway = Leeway { each: instance.clock.leeway, closing: instance.clock.leeway };
    routes.iter().for_each(|route| list_services(instance, route, leeway, &mut services));
    let mut rivals = Vec::new();
    for (a, first) in services.iter().enumerate().filter(|(_, service)| service.loader.is_some()) {
        rivals.extend(
            (a + 1..services.len()).filter(|&b| services[b].loader == first.loader).map(|b| (a, b)),
        );
    }
    let orders =
        (0..services.len()).filter_map(|a| Some((a, a + 1, services[a].onward?))).collect();
    branch(services, orders, rivals, spend)
}

fn branch(
    mut services: Vec<Service>,
    mut orders: Vec<(usize, usize, f64)>,
    mut rivals: Vec<(usize, usize)>,
    spend: &mut dyn FnMut() -> bool,
) -> Sharing {
    loop {
        if !spend() {
            return Sharing::Undecided;
        }
        if !tighten(&mut services, &orders) {
            return Sharing::Impossible;
        }
        let may_lead =
            |a: usize, b: usize| services[a].earliest + services[a].duration <= services[b].latest;
        let known = orders.len();
        rivals.retain(|&(a, b)| {
            let (first, second) = if may_lead(a, b) { (a, b) } else { (b, a) };
            let is_open = may_lead(second, first);
            let is_at_stake =
                services[first].latest + services[first].duration > services[second].earliest;
            orders.extend((!is_open && is_at_stake).then_some((
                first,
                second,
                services[first].duration,
            )));
            is_open
        });
        if orders.len() == known {
            break;
        }
    }
    let overruns =
        |a: usize, b: usize| services[a].earliest + services[a].duration > services[b].earliest;
    let clashes = (0..rivals.len())
        .filter(|&at| overruns(rivals[at].0, rivals[at].1) && overruns(rivals[at].1, rivals[at].0));
    let Some(first) = clashes
        .min_by(|&x, &y| services[rivals[x].0].earliest.total_cmp(&services[rivals[y].0].earliest))
    else {
        return Sharing::Possible(services.iter().map(|service| service.earliest).collect());
    };
    let (a, b) = rivals.swap_remove(first);
    let room =
        |a: usize, b: usize| services[b].latest - services[a].earliest - services[a].duration;
    for (a, b) in if room(a, b) >= room(b, a) { [(a, b), (b, a)] } else { [(b, a), (a, b)] } {
        let orders = orders.iter().copied().chain([(a, b, services[a].duration)]).collect();
        match branch(services.clone(), orders, rivals.clone(), spend) {
            Sharing::Impossible => {}
            settled => return settled,
        }
    }
    Sharing::Impossible
}

/// Longest paths both ways (Bellman and Ford). Returns false if a window empties or the orders form
/// a cycle.
pub(super) fn tighten(services: &mut [Service], orders: &[(usize, usize, f64)]) -> bool {
    for _ in 0..=services.len() {
        let mut changed = false;
        for &(a, b, gap) in orders {
            changed |= services[a].earliest + gap > services[b].earliest;
            services[b].earliest = services[b].earliest.max(services[a].earliest + gap);
        }
        for &(a, b, gap) in orders.iter().rev() {
            changed |= services[b].latest - gap < services[a].latest;
            services[a].latest = services[a].latest.min(services[b].latest - gap);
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
