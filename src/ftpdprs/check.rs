//! The independent checker. It shares no computation with any method.

use std::collections::BTreeMap;

use super::file::PaidService;
use super::instance::Ftpdprs;
use super::solution::{Schedule, TimedRoute};
use crate::number::show;
use crate::search::Subject::{Request, Service, WayHome};
use crate::search::{Check, Findings};

/// For each resource, the begin and end of each service, with its request and side.
type Bookings = BTreeMap<u64, Vec<(f64, f64, usize, &'static str)>>;

pub(super) fn check(instance: &Ftpdprs, schedule: &Schedule) -> Check {
    let (file, mut findings, mut bookings) = (&instance.file, Findings::default(), Bookings::new());
    let (mut served, mut used, mut cost) = (vec![0_i64; file.requests.len()], vec![0; file.truck_types.len()], 0.0);
    for (number, route) in schedule.routes.iter().enumerate().filter(|(_, route)| !route.visits.is_empty()) {
        route.visits.iter().for_each(|visit| served[visit.request] += 1);
        used[route.truck_type] += 1;
        cost += drive(instance, number, route, &mut bookings, &mut findings);
    }
    for (request, &times) in served.iter().enumerate() {
        findings
            .about([Request(request)])
            .excess("coverage", (times - 1).abs(), |_| format!("request {request} is served {times} times"));
    }
    for (k, truck) in file.truck_types.iter().enumerate() {
        let excess = usize::saturating_sub(used[k], truck.count) as i64;
        findings.about([]).excess("fleet", excess, |_| {
            format!("{} trucks of type {k} are used, but there are {}", used[k], truck.count)
        });
    }
    for (resource, services) in &mut bookings {
        services.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (position, first) in services.iter().enumerate() {
            for second in services[position + 1..].iter().take_while(|second| second.0 < first.1) {
                let both = [first, second].map(|&(_, _, request, side)| Service { request, side });
                findings.about(both).overrun("resource", (first.1 - second.0).min(second.1 - first.0), |by| {
                    format!(
                        "the {} of request {} and the {} of request {} overlap by {by} on resource {resource}",
                        first.3, first.2, second.3, second.2
                    )
                });
            }
        }
    }
    findings.conclude(cost)
}

/// Returns the route's cost.
fn drive(
    instance: &Ftpdprs,
    number: usize,
    route: &TimedRoute,
    bookings: &mut Bookings,
    findings: &mut Findings,
) -> f64 {
    let (k, file) = (route.truck_type, &instance.file);
    let (truck, travel, distance) = (&file.truck_types[k], &instance.trucks[k].travel, &instance.trucks[k].distance);
    let (mut site, mut free, mut length, mut paid_time) = (truck.start, truck.window[0], 0.0, 0.0);
    for visit in &route.visits {
        let (r, request) = (visit.request, &file.requests[visit.request]);
        findings.about([Request(r)]).excess("truck type", i64::from(!request.allows(k)), |_| {
            format!("request {r} cannot go on a truck of type {k}")
        });
        for (side, stop, begin) in
            [("pickup", &request.pickup, visit.pickup), ("delivery", &request.delivery, visit.delivery)]
        {
            let mut findings = findings.about([Service { request: r, side }]);
            let what = || format!("the {side} of request {r}, at {},", show(begin));
            findings.overrun("window", stop.window[0] - begin, |by| format!("{} is {by} before its window", what()));
            findings.overrun("window", begin - stop.window[1], |by| format!("{} is {by} after its window", what()));
            findings.overrun("travel", free + travel[(site, stop.site)] - begin, |by| {
                format!("{} is {by} before truck {number} can be there", what())
            });
            length += distance[(site, stop.site)];
            paid_time += travel[(site, stop.site)]
                + if side == "pickup" || file.paid_service == PaidService::Both { stop.service } else { 0.0 };
            (site, free) = (stop.site, begin + stop.service);
            if let Some(resource) = stop.resource {
                bookings.entry(resource).or_default().push((begin, free, r, side));
            }
        }
    }
    findings.about([WayHome(number)]).overrun("depot", free + travel[(site, truck.end)] - truck.window[1], |by| {
        format!("truck {number} is {by} late at its depot")
    });
    truck.fixed_cost
        + truck.cost_per_distance * (length + distance[(site, truck.end)])
        + truck.cost_per_time * (paid_time + travel[(site, truck.end)])
}
