//! Turns routes, and an order on each loader, into times that the checker accepts.

use itertools::Itertools;

use super::instance::{Ftpdprs, Route};
use super::loaders::{self, Leeway};
use super::solution::Schedule;
use crate::search::FEASIBILITY_TOLERANCE;

/// The shares of the checker's tolerance to try, for each constraint and for the windows' ends.
const SHARES: [[f64; 2]; 5] = [[0.0, 0.0], [0.0, 0.5], [0.5, 0.5], [0.9, 0.9], [0.998, 0.998]];

/// The earliest schedule that keeps the loaders' orders of `times`, which has the start of each
/// service, route by route. It uses no more of the tolerance than those orders need. If they cannot
/// hold at all, it has `times` themselves, and the checker says why.
pub(super) fn schedule(instance: &Ftpdprs, routes: &[Route], times: &[f64]) -> Schedule {
    let earliest = |[each, closing]: [f64; 2]| {
        let leeway =
            Leeway { each: each * FEASIBILITY_TOLERANCE, closing: closing * FEASIBILITY_TOLERANCE };
        let mut services = Vec::new();
        routes
            .iter()
            .for_each(|route| loaders::list_services(instance, route, leeway, &mut services));
        let mut orders =
            (0..services.len()).filter_map(|a| Some((a, a + 1, services[a].onward?))).collect_vec();
        let queues =
            (0..services.len()).filter_map(|a| Some((services[a].loader?, a))).into_group_map();
        for [&a, &b] in queues.values().flat_map(|queue| queue.iter().array_combinations()) {
            let overlap = |first: usize, second: usize| {
                times[first] - times[second] + services[first].duration
            };
            let (first, second) = if overlap(a, b) <= overlap(b, a) { (a, b) } else { (b, a) };
            orders.push((first, second, services[first].duration));
        }
        orders.sort_by(|a, b| times[a.0].total_cmp(&times[b.0]));
        loaders::tighten(&mut services, &orders)
            .then(|| services.iter().map(|service| service.earliest).collect_vec())
    };
    Schedule::timed(
        instance,
        routes,
        SHARES.into_iter().find_map(earliest).as_deref().unwrap_or(times),
    )
}
