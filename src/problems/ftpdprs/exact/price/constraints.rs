//! The constraints that the models of a leaf and of an LP's support have in common.

use itertools::Itertools;

use super::clock::Clock;
use crate::lcg::{Engine, Int, Lit, Operation};
use crate::problems::ftpdprs::instance::Ftpdprs;
use crate::search::Limit;

/// The starts of two services on a loader, with the literal that they have this order.
pub(super) struct LoaderOrder {
    pub first: Int,
    pub second: Int,
    pub holds: Lit,
}

/// Exactly `count` of the literals hold.
pub(super) fn exactly(engine: &mut Engine, count: u32, literals: &[Lit]) {
    let terms = literals.iter().map(|&own| (1, engine.indicator(own))).collect_vec();
    if count == 1 {
        engine.clause(literals.iter().copied());
        engine.sum_at_most(terms, 1);
    } else {
        engine.equal(terms, count.into());
    }
}

/// Orders each two services on a loader. The disjunctive constraint only propagates more. Each of
/// the `loads` is a group with the starts of its two stops. Returns `None` at the limit.
pub(super) fn add_loaders(
    engine: &mut Engine,
    instance: &Ftpdprs,
    clock: Clock,
    loads: impl Iterator<Item = (usize, [Int; 2])>,
    limit: &Limit,
) -> Option<Vec<LoaderOrder>> {
    let mut by_loader = vec![Vec::new(); instance.loaders];
    for (group, starts) in loads {
        for (stop, start) in instance.groups[group].stops.iter().zip(starts) {
            if let Some(loader) = stop.loader {
                let duration = clock.at_least(stop.service);
                by_loader[loader].push(Operation { start, duration, is_present: Lit::TRUE });
            }
        }
    }
    let mut orders = Vec::new();
    for mut services in by_loader {
        // The services that take no time come last, and stay out of the disjunctive constraint.
        services.sort_by_key(|service| service.duration <= 0);
        let count = services.len();
        let mut before = vec![Lit::FALSE; count * count];
        for a in 0..count {
            if limit.is_cut_short() {
                return None;
            }
            for b in a + 1..count {
                let order = engine.boolean();
                let (first, second) = (services[a].start, services[b].start);
                orders.push(LoaderOrder { first, second, holds: !order });
                for (first, second, holds) in [(a, b, !order), (b, a, order)] {
                    let Operation { start, duration, .. } = services[first];
                    engine.precede(holds, start, duration, services[second].start);
                    before[first * count + second] = holds;
                }
            }
        }
        services.retain(|service| service.duration > 0);
        engine.disjunctive(services, |a, b| before[a * count + b]);
    }
    Some(orders)
}
