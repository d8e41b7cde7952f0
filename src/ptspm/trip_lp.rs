//! The bound `trip-lp`: the least driving time of a fractional partition into trips.

use super::instance::Ptspm;
use super::pricing::{self, Column, Priced};
use super::timing::Shape;
use super::trips::{self, Trip};
use super::{Search, bounds};
use crate::error::Result;
use crate::hash::Set;
use crate::milp::{Lp, LpStatus};
use crate::safe::{Lagrangian, rounding_error};

pub(super) fn bound(search: &Search) -> Result<()> {
    match trips::enumerate(search.instance, &search.limit.share(0.5)) {
        Some(pool) => generate_columns(search, |prices| inspect(search.instance, &pool, prices)),
        None => by_pricing(search),
    }
    Ok(())
}

/// The same bound without a list of all trips.
pub(super) fn by_pricing(search: &Search) {
    generate_columns(search, |prices| pricing::price(search.instance, prices, &search.limit));
}

/// Prices by looking at every trip, and returns the best of each first customer.
fn inspect(instance: &Ptspm, pool: &[Trip], prices: &[f64]) -> Priced {
    let mut best: Vec<Option<(f64, &Trip)>> = vec![None; instance.demand.len()];
    let mut least = 0.0_f64;
    for trip in pool {
        let reduced = trip.duration() - trip.customers.iter().map(|&c| prices[c]).sum::<f64>();
        least = least.min(reduced);
        let slot = &mut best[trip.customers[0]];
        if reduced < slot.map_or(-pricing::WORTHWHILE, |(cost, _)| cost) {
            *slot = Some((reduced, trip));
        }
    }
    let column = |(_, trip): (f64, &Trip)| Column { customers: trip.customers.clone(), duration: trip.duration() };
    Priced { columns: best.into_iter().flatten().map(column).collect(), least_reduced_cost: least }
}

fn generate_columns(search: &Search, price: impl Fn(&[f64]) -> Priced) {
    let instance = search.instance;
    let (customers, ceiling) = (instance.customers().len(), 1.01 * instance.horizon() + instance.time_unit());
    let mut known = Set::default();
    let mut lp = Lp::new(instance.time_unit());
    instance.customers().for_each(|_| lp.add_row(1.0, 1.0, []));
    // A customer with no trip of its own starts on a stand-in that is dearer than any solution.
    let alone = |c: usize| Column {
        customers: vec![c],
        duration: Shape::of(instance, &[c]).map_or(2.0 * ceiling, |shape| shape.duration),
    };
    let mut columns: Vec<Column> = instance.customers().map(alone).collect();
    while !columns.is_empty() && !search.stopped() {
        lp.add_columns(
            columns.iter().map(|trip| (trip.duration, trip.customers.iter().map(|c| (c - 1, 1.0)).collect())),
        );
        if lp.solve(&search.limit) != LpStatus::Optimal {
            return;
        }
        let mut driving = Lagrangian::default();
        let prices: Vec<f64> =
            [0.0].into_iter().chain(lp.duals.iter().map(|&dual| driving.price_row(dual, &(1.0..=1.0)))).collect();
        let mut priced = price(&prices);
        // A trip with a reduced cost near zero is no longer than all prices together.
        let error = rounding_error(2 * customers, 2.0 * prices.iter().map(|price| price.abs()).sum::<f64>());
        driving.add_columns(priced.least_reduced_cost - error, customers as f64);
        search.prove(if driving.bound() > ceiling {
            f64::INFINITY
        } else {
            bounds::from_driving(instance, driving.bound())
        });
        priced.columns.retain(|trip| known.insert(trip.customers.clone()));
        search.count("columns", priced.columns.len() as u64);
        columns = priced.columns;
    }
}
