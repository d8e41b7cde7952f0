//! Relaxes an FT-PDP-RS instance to the routing model, by dropping its loaders.
//!
//! A request is one visit. Its time is the start of its pickup, and the arcs that leave it begin at
//! its delivery.

use super::model::{Arc, Fleet, Model, Request, Units, arc_table};
use crate::Checked;
use crate::budget::{Budget, FRACTION_WORK};
use crate::int::Int;
use crate::number::Number;
use crate::problems::allows;
use crate::problems::ftpdprs::Instance;

pub(super) fn derive(instance: &Instance, units: &Units, budget: &Budget) -> Checked<Model> {
    let count = instance.requests.len();
    let fleets =
        (0..instance.truck_types.len()).map(|number| fleet(instance, number, units, budget));
    let requests = (0..count).map(|visit| Request { visits: vec![visit], omission_cost: None });
    let fleets = fleets.collect::<Checked<_>>()?;
    Model::new(requests.collect(), vec![Int::ZERO; count], Vec::new(), fleets, budget)
}

fn fleet(instance: &Instance, number: usize, units: &Units, budget: &Budget) -> Checked<Fleet> {
    let (requests, truck) = (&instance.requests, &instance.truck_types[number]);
    let time = |value: &Number| value.floor_in(&units.resource);
    let drive = |from: usize, to: usize| Arc {
        cost: instance.cost_of_drive(truck, from, to).floor_in(&units.cost),
        time: time(&truck.travel.between(from, to)),
    };
    // For each vertex: its window, its own cost, and the time until its truck is free again.
    let (mut windows, mut own_costs, mut durations) = (Vec::new(), Vec::new(), Vec::new());
    for request in requests {
        budget.spend(FRACTION_WORK)?;
        let (pickup, delivery) = (&request.pickup, &request.delivery);
        let loaded = drive(pickup.site, delivery.site);
        let to_delivery = time(&pickup.service) + loaded.time;
        let [opens, closes] = units.window(&pickup.window, requests.len());
        let [delivery_opens, delivery_closes] = units.window(&delivery.window, requests.len());
        // A wait for the delivery is moved before the pickup, as far as its window allows.
        let closes = closes.min(delivery_closes - to_delivery);
        windows.push([opens.max(closes.min(delivery_opens - to_delivery)), closes]);
        durations.push(to_delivery.max(delivery_opens - closes) + time(&delivery.service));
        own_costs
            .push(loaded.cost + instance.cost_of_services(truck, request).floor_in(&units.cost));
    }
    windows.push(units.window(&truck.window, requests.len()));
    own_costs.push(Int::ZERO);
    durations.push(Int::ZERO);

    let is_allowed = requests.iter().map(|request| allows(&request.truck_types, number));
    let arcs = arc_table(&is_allowed.chain([true]).collect::<Vec<_>>(), budget, |tail, head| {
        let from = requests.get(tail).map_or(truck.start, |request| request.delivery.site);
        let to = requests.get(head).map_or(truck.end, |request| request.pickup.site);
        let empty = drive(from, to);
        Some(Arc { cost: empty.cost + own_costs[head], time: durations[tail] + empty.time })
    })?;
    let fixed_cost = truck.fixed_cost.floor_in(&units.cost);
    Ok(Fleet { count: truck.count, fixed_cost, arcs, windows, capacities: Vec::new() })
}
