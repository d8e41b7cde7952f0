//! The visits of the vehicles, and the time that one vehicle needs between two of them.

use itertools::Itertools;

use super::stays::Stays;
use crate::base::matrix::Matrix;
use crate::lcg::{CliqueEdge, Engine, Int, Lit};
use crate::problems::rcpspr::bounds::paths;
use crate::problems::rcpspr::instance::{Rcpspr, Time};

/// The end of a trip at which a vehicle is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Delivery,
    Pickup,
}

/// The arrival of some trip at an activity, or the departure of some trip from it.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub activity: usize,
    pub stop: Stop,
    pub time: Int,
}

/// For each two visits, a literal that one vehicle makes the first and later the second.
pub(super) fn route_orders(
    engine: &mut Engine,
    instance: &Rcpspr,
    visits: &[Visit],
) -> Matrix<Lit> {
    let activities = visits.iter().map(|visit| visit.activity).unique().collect_vec();
    let connections = paths::connections(instance, &activities);
    let mut orders = Matrix::from_fn(visits.len(), |_, _| Lit::from(false));
    for [i, j] in (0..visits.len()).array_combinations() {
        for (first, second) in [(i, j), (j, i)] {
            if let Some(gap) = least_gap(instance, &connections, visits[first], visits[second]) {
                let order = engine.boolean();
                engine.precede(order, visits[first].time, gap.into(), visits[second].time);
                orders[(first, second)] = order;
            }
        }
        engine.clause([!orders[(i, j)], !orders[(j, i)]]);
    }
    orders
}

/// The least time between two visits of one vehicle, or `None` if their order would close a cycle.
/// A route alternates between pickups and deliveries, so two of a kind have a third between them.
fn least_gap(
    instance: &Rcpspr,
    connections: &Matrix<Time>,
    first: Visit,
    second: Visit,
) -> Option<Time> {
    let (from, to) = (first.activity, second.activity);
    match (first.stop, second.stop) {
        (Stop::Delivery, Stop::Pickup) => Some(connections[(from, to)]),
        (Stop::Pickup, Stop::Delivery) if from == to || instance.later[to][from] => None,
        (Stop::Pickup, Stop::Delivery) => Some(instance.empty[(from, to)]),
        (Stop::Pickup, Stop::Pickup) => {
            let receivers = (1..instance.count()).filter(|&via| instance.may_send(from, via));
            receivers.map(|via| instance.loaded[(from, via)] + connections[(via, to)]).min()
        }
        (Stop::Delivery, Stop::Delivery) => {
            let senders = (0..instance.end()).filter(|&via| instance.may_send(via, to));
            senders.map(|via| connections[(from, via)] + instance.loaded[(via, to)]).min()
        }
    }
}

/// Visits of which no vehicle makes two need a vehicle each.
pub(super) fn count_vehicles(engine: &mut Engine, instance: &Rcpspr, stays: &Stays) {
    let mut visits = Vec::new();
    for stay in &stays.all {
        visits.push(Visit { activity: stay.activity, stop: Stop::Delivery, time: stay.delivery });
        visits.push(Visit { activity: stay.activity, stop: Stop::Pickup, time: stay.pickup });
    }
    let orders = route_orders(engine, instance, &visits);
    let edge = |[first, second]: [usize; 2]| {
        let literal = engine.and(!orders[(first, second)], !orders[(second, first)]);
        CliqueEdge { first, second, literal }
    };
    let edges = (0..visits.len()).array_combinations().map(edge).collect();
    engine.limit_cliques(vec![1; visits.len()], edges, instance.carriers().count() as i64);
}
