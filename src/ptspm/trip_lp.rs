//! The bound `trip-lp`: the least driving time of a fractional partition into trips.

use super::instance::Ptspm;
use super::pricing::{self, Column, Priced};
use super::timing::Shape;
use super::trips::{self, Trip};
use super::{Search, bounds};
use crate::error::Result;
use crate::milp::{Lp, LpStatus};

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
    let (customers, horizon) = (instance.customers().len(), instance.horizon());
    let mut lp = Lp::new();
    instance.customers().for_each(|_| lp.add_row(1.0, 1.0, []));
    // A customer with no trip of its own starts on a stand-in that is dearer than any solution.
    let alone = |c: usize| Column {
        customers: vec![c],
        duration: Shape::of(instance, &[c]).map_or(2.0 * horizon + 1.0, |shape| shape.duration),
    };
    let mut columns: Vec<Column> = instance.customers().map(alone).collect();
    while !columns.is_empty() && !search.stopped() {
        lp.add_columns(
            columns.iter().map(|trip| (trip.duration, trip.customers.iter().map(|c| (c - 1, 1.0)).collect())),
        );
        if lp.solve(&search.limit) != LpStatus::Optimal {
            return;
        }
        let prices: Vec<f64> = [0.0].iter().chain(&lp.duals).copied().collect();
        let priced = price(&prices);
        // Valid for any prices, since no solution has more trips than customers.
        let driving = prices.iter().sum::<f64>() + customers as f64 * priced.least_reduced_cost.min(0.0);
        search.prove(if driving > horizon + 0.5 { f64::INFINITY } else { bounds::from_driving(instance, driving) });
        search.count("columns", priced.columns.len() as u64);
        columns = priced.columns;
    }
}
