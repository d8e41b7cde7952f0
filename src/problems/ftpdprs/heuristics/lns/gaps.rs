//! The times at which the loaders could serve a further route, as the pricing sees them.

use crate::problems::ftpdprs::instance::{Ftpdprs, Route, Stop, Truck};

/// A time between two consecutive services of a loader, in which it could do another.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub from: f64,
    pub until: f64,
}

/// The times that a timetable leaves to a new route.
pub(super) struct Gaps {
    /// The gaps of each loader, in the order of time. The last has no end.
    pub by_loader: Vec<Vec<Gap>>,
    /// The share of its truck's window that the route must leave unused.
    pub reserve: f64,
}

impl Gaps {
    /// The time by which a new route must end.
    pub fn deadline(&self, truck: &Truck) -> f64 {
        truck.closes - self.reserve * (truck.closes - truck.opens)
    }

    /// The earliest start of a stop's service, for a truck that is there from `arrival` on.
    fn earliest_start(&self, stop: &Stop, arrival: f64) -> f64 {
        let ready = arrival.max(stop.opens);
        let Some(loader) = stop.loader else { return ready };
        let gaps = &self.by_loader[loader];
        let first = gaps.partition_point(|gap| gap.until < ready + stop.service);
        let long_enough = gaps[first..].iter().find(|gap| gap.from + stop.service <= gap.until);
        long_enough.map_or(ready, |gap| ready.max(gap.from))
    }

    /// The time at which a truck is free after a group's delivery, if it is at the pickup from
    /// `arrival` on. Returns `None` if it misses a window.
    pub fn serve(&self, [pickup, delivery]: &[Stop; 2], haul: f64, arrival: f64) -> Option<f64> {
        let loading = self.earliest_start(pickup, arrival);
        if loading > pickup.closes {
            return None;
        }
        let unloading = self.earliest_start(delivery, loading + pickup.service + haul);
        (unloading <= delivery.closes).then_some(unloading + delivery.service)
    }

    /// Whether a route can keep to the gaps and to its windows.
    pub fn admit(&self, instance: &Ftpdprs, route: &Route) -> bool {
        let truck = &instance.trucks[route.truck_type];
        let mut site = truck.start;
        let mut free = truck.opens;
        for &group in &route.groups {
            let stops @ [pickup, delivery] = &instance.groups[group].stops;
            let arrival = free + truck.travel[(site, pickup.site)];
            let haul = truck.travel[(pickup.site, delivery.site)];
            let Some(end) = self.serve(stops, haul, arrival) else { return false };
            site = delivery.site;
            free = end;
        }
        free + truck.travel[(site, truck.end)] <= self.deadline(truck)
    }
}
