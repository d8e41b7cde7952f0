//! The bound `trip-lp`: the least driving time of a fractional partition into trips.
//!
//! A column is a route and a row is a customer. The bound holds after every round of pricing.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::completion_bounds::LabelingSettings;
use super::priced_lp::{CutSettings, PricedLp};
use super::quick;
use crate::algorithms::branch_and_price::{Decomposition, Master, MasterSettings, PricedRow};
use crate::base::error::Result;
use crate::base::safe::{Lagrangian, rounding_error};
use crate::problems::ptspm::exact::trips::{self, Trip};
use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::problems::ptspm::timing::JobTimes;
use crate::problems::ptspm::tuning::trips as tuning;
use crate::search::{Limit, ParameterSet, Search, define_parameters};

define_parameters! {
    /// The parameters of `trip-lp`.
    pub(crate) struct TripLpParameters(options) {
        /// The weight of the best dual values so far in those that are priced.
        smoothing: f64 = 0.0 => 0.0..=0.99,
    }
}

/// Solves the LP over all trips if they can be listed, and over ng-routes otherwise.
pub(crate) fn bound(search: &Search<Ptspm>) -> Result<()> {
    let parameters = TripLpParameters::of(search.options)?;
    match trips::enumerate(search.instance, &search.limit.share(tuning::TRIP_LP_SHARE)) {
        Some(pool) => by_inspection(search, &pool, &parameters),
        None => by_pricing(search, parameters.smoothing),
    }
    Ok(())
}

/// Solves the LP without a list of all trips. Its ng-routes may repeat a customer, so the bound can
/// be a little lower.
pub(crate) fn by_pricing(search: &Search<Ptspm>, smoothing: f64) {
    let instance = search.instance;
    PricedLp::solve_root(
        search,
        CutSettings::default(),
        LabelingSettings::default(),
        smoothing,
        |mean| {
            search.prove(quick::from_driving(instance, mean * instance.fleet() as f64));
        },
    );
}

/// Solves the LP over the listed trips. No column ever leaves the restricted master.
fn by_inspection(search: &Search<Ptspm>, pool: &[Trip], parameters: &TripLpParameters) {
    let instance = search.instance;
    let settings = MasterSettings {
        smoothing: parameters.smoothing,
        spare_columns: usize::MAX / 2,
        kept_columns: 0,
        pool_size: 0,
        spare_rows: 0,
        keeps_tight_rows: true,
    };
    let mut master = Master::new(DrivingLp { instance, pool }, settings, instance.customers());
    let alone = instance.customers().map(|customer| vec![customer]);
    master.add_columns(alone.filter(|route| JobTimes::of(instance, route).is_some()));
    let ceiling = master.decomposition.ceiling();
    master.solve(&[], ceiling, &search.limit, |driving| {
        search.prove(if driving > ceiling {
            f64::INFINITY
        } else {
            quick::from_driving(instance, driving)
        });
    });
}

/// The set partitioning LP that minimises the driving time, priced by inspection.
struct DrivingLp<'a> {
    instance: &'a Ptspm,
    pool: &'a [Trip],
}

impl Decomposition for DrivingLp<'_> {
    type Column = Vec<usize>;
    type Row = usize;
    type Index = ();

    fn ceiling(&self) -> f64 {
        self.instance.ceiling()
    }

    fn unit(&self) -> f64 {
        self.instance.time_unit()
    }

    fn cost(&self, route: &Vec<usize>) -> f64 {
        let places = [PLANT].iter().chain(route).chain(&[PLANT]).copied();
        places.tuple_windows().map(|leg: (usize, usize)| self.instance.travel[leg]).sum()
    }

    fn coefficient(&self, customer: &usize, route: &Vec<usize>) -> f64 {
        f64::from(route.contains(customer))
    }

    fn range(&self, _customer: &usize) -> RangeInclusive<f64> {
        1.0..=1.0
    }

    fn index(&self, _customer: &usize) {}

    fn price(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        _limit: &Limit,
    ) -> Option<Vec<Vec<usize>>> {
        let customers = self.instance.customers().len();
        let mut duals = vec![0.0; 1 + customers];
        for priced in rows {
            duals[*priced.row] = priced.dual;
        }
        let (least, routes) = inspect(self.pool, &duals);
        // A trip with a reduced cost near zero is no longer than all dual values together.
        let error =
            rounding_error(2 * customers, 2.0 * duals.iter().map(|price| price.abs()).sum::<f64>());
        bound.add_columns(least - error, customers as f64);
        Some(routes)
    }
}

/// Prices by looking at every trip, and returns the least reduced cost and the best trip of each
/// first customer.
fn inspect(pool: &[Trip], duals: &[f64]) -> (f64, Vec<Vec<usize>>) {
    let mut best: Vec<Option<(f64, &Trip)>> = vec![None; duals.len()];
    let mut least = 0.0_f64;
    for trip in pool {
        let reduced = trip.duration() - trip.customers.iter().map(|&c| duals[c]).sum::<f64>();
        least = least.min(reduced);
        let slot = &mut best[trip.customers[0]];
        if reduced < slot.map_or(0.0, |(cost, _)| cost) {
            *slot = Some((reduced, trip));
        }
    }
    let routes = best.into_iter().flatten().map(|(_, trip)| trip.routes[0].stops.clone()).collect();
    (least, routes)
}
