//! Relaxes a VRP to the routing model.
//!
//! Shipments, lags, docks, releases, and the limits on a route's duration and length are dropped.
//! The deliveries and the pickups of each dimension are two separate loads. A reload is part of the
//! arc between two visits, and adds one more capacity to its vehicle.

use super::model::{Arc, Fleet, Model, NO_LIMIT, Request, Units, arc_table};
use crate::Checked;
use crate::budget::{Budget, FRACTION_WORK};
use crate::int::Int;
use crate::number::Number;
use crate::problems::allows;
use crate::problems::vrp::{Instance, VehicleType};

pub(super) fn derive(instance: &Instance, units: &Units, budget: &Budget) -> Checked<Model> {
    let visits = &instance.visits;
    let prize = |visit: usize| visits[visit].prize.clone().unwrap_or_default();
    let mut groups = vec![None; visits.len()];
    for group in &instance.groups {
        group.visits.iter().for_each(|&visit| groups[visit] = Some(group));
    }
    // A request is a group, or a visit that is in none. They are ordered by their lowest visits.
    let mut requests = Vec::new();
    let mut forgone_prizes = vec![Int::ZERO; visits.len()];
    for (visit, group) in groups.into_iter().enumerate() {
        let (members, is_required) = match group {
            Some(group) => (group.visits.clone(), group.required.unwrap_or(true)),
            None => (vec![visit], visits[visit].prize.is_none()),
        };
        budget.spend(FRACTION_WORK * members.len())?;
        if members.iter().all(|&member| member >= visit) {
            let total: Number = members.iter().map(|&member| prize(member)).sum();
            for &member in &members {
                forgone_prizes[member] = (&total - prize(member)).floor_in(&units.cost);
            }
            let omission_cost = (!is_required).then(|| total.floor_in(&units.cost));
            requests.push(Request { visits: members, omission_cost });
        }
    }

    let mut demands = Vec::new();
    for dimension in 0..instance.dimensions() {
        budget.spend(FRACTION_WORK * visits.len())?;
        budget.reserve::<Int>(2 * (visits.len() + instance.vehicle_types.len()))?;
        let deliveries = visits.iter().map(|visit| visit.delivery.in_dimension(dimension));
        demands.push(deliveries.map(|load| load.floor_in(&units.resource)).collect());
        let pickups = visits.iter().map(|visit| visit.pickup.in_dimension(dimension));
        demands.push(pickups.map(|load| load.floor_in(&units.resource)).collect());
    }

    let mut fleets = Vec::new();
    for (number, vehicle) in instance.vehicle_types.iter().enumerate() {
        budget.spend(FRACTION_WORK * (visits.len() + demands.len()))?;
        let windows = visits.iter().map(|visit| &visit.window).chain([&vehicle.window]);
        let window = |stated: &Option<[Number; 2]>| match stated {
            Some(window) => units.window(window, visits.len()),
            None => [Int::ZERO, NO_LIMIT],
        };
        let trips = Number::from(Int::from(vehicle.reloads.min(visits.len()) + 1));
        let capacity = |load: usize| match &vehicle.capacity {
            Some(capacity) => {
                let per_trip = capacity.in_dimension(load / 2) + Number::tolerance();
                units.limit(per_trip * &trips)
            }
            None => NO_LIMIT,
        };
        fleets.push(Fleet {
            count: vehicle.count.unwrap_or(usize::MAX),
            fixed_cost: vehicle.fixed_cost.floor_in(&units.cost),
            arcs: arcs(instance, number, units, budget)?,
            windows: windows.map(window).collect(),
            capacities: (0..demands.len()).map(capacity).collect(),
        });
    }
    Model::new(requests, forgone_prizes, demands, fleets, budget)
}

/// The arcs of the vehicle type with this number.
fn arcs(
    instance: &Instance,
    number: usize,
    units: &Units,
    budget: &Budget,
) -> Checked<Vec<Vec<Option<Arc>>>> {
    let (visits, vehicle) = (&instance.visits, &instance.vehicle_types[number]);
    let drive = |from: usize, to: usize| drive(instance, vehicle, units, from, to);
    let is_allowed = visits.iter().map(|visit| allows(&visit.vehicle_types, number)).chain([true]);
    let services = visits.iter().map(|visit| visit.service.floor_in(&units.resource));
    let services: Vec<Int> = services.chain([Int::ZERO]).collect();
    arc_table(&is_allowed.collect::<Vec<_>>(), budget, |tail, head| {
        let Arc { cost, time } = match (visits.get(tail), visits.get(head)) {
            (None, None) => return None,
            (None, Some(to)) => drive(vehicle.start, to.place)?,
            (Some(_), None) if vehicle.open => Arc::default(),
            (Some(from), None) => drive(from.place, vehicle.end)?,
            (Some(from), Some(to)) if vehicle.reloads == 0 => drive(from.place, to.place)?,
            (Some(from), Some(to)) => {
                let legs = drive(from.place, vehicle.start).zip(drive(vehicle.start, to.place));
                let reload =
                    legs.map(|(a, b)| Arc { cost: a.cost + b.cost, time: a.time + b.time });
                let ways = drive(from.place, to.place).into_iter().chain(reload);
                ways.reduce(|a, b| Arc { cost: a.cost.min(b.cost), time: a.time.min(b.time) })?
            }
        };
        Some(Arc { cost, time: services[tail] + time })
    })
}

/// The cost and the time of driving between two places, if there is such a way.
fn drive(
    instance: &Instance,
    vehicle: &VehicleType,
    units: &Units,
    from: usize,
    to: usize,
) -> Option<Arc> {
    let (distances, times) = (instance.distances_of(vehicle), instance.times_of(vehicle));
    let distance = distances.way(from, to)?;
    let cost = (&vehicle.cost_per_distance * &distance).floor_in(&units.cost);
    let time = if std::ptr::eq(distances, times) { distance } else { times.way(from, to)? };
    Some(Arc { cost, time: time.floor_in(&units.resource) })
}
