//! Random instances in the shape of the log-truck instances of Hirsch, *Minimizing empty truck
//! loads in round timber transport with tabu search strategies*, with the mills' loaders that
//! Grimault, Bostel and Lehuédé add.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::data::{Data, MAX_REQUESTS, PaidService, Request, Stop, TruckType};
use super::instance::Ftpdprs;
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::input::limits;
use crate::input::plane::{Plane, Rounding};
use crate::input::travel::Travel;

// The papers give none of these values, so they are made up. Times are minutes of the day.
const FIRST_DEPARTURE: f64 = 300.0;
const FOREST_HOURS: [f64; 2] = [0.0, 1440.0];
const MILL_HOURS: [f64; 2] = [360.0, 1080.0];
const LOADING_MINUTES: RangeInclusive<i32> = 25..=45;
const COORDINATES: RangeInclusive<i32> = -30..=30;
/// The share of the trucks that are light enough for weak roads.
const LIGHT_TRUCKS: f64 = 0.4;
/// The probability that a load lies on a weak road.
const WEAK_ROADS: f64 = 0.25;

/// Loads from the forest to a few mills, by trucks that each have their own home.
#[derive(Debug, Clone, clap::Args)]
#[non_exhaustive]
pub struct TimberRecipe {
    /// The number of truckloads, each from its own place
    #[arg(long, default_value_t = Self::default().requests)]
    pub requests: usize,
    /// The number of trucks; only the light ones may take a load from a weak road
    #[arg(long, default_value_t = Self::default().trucks)]
    pub trucks: usize,
    /// The number of mills, each with one loader; the first set has 3, the second 4
    #[arg(long, default_value_t = Self::default().mills)]
    pub mills: usize,
    /// The minutes that a truck may work; the first set has 500, the second 780
    #[arg(long, default_value_t = Self::default().shift)]
    pub shift: f64,
    /// The minutes of each unloading, before the occupancy factor
    #[arg(long, default_value_t = Self::default().service)]
    pub service: f64,
    /// The factor on unloading times; the paper has 0.5 to 3
    #[arg(long, default_value_t = Self::default().occupancy)]
    pub occupancy: f64,
    /// Let a mill unload any number of trucks at once, as in Hirsch's own problem
    #[arg(long)]
    pub unsynchronised: bool,
}

impl Default for TimberRecipe {
    fn default() -> Self {
        Self {
            requests: 30,
            trucks: 10,
            mills: 3,
            shift: 500.0,
            service: 12.0,
            occupancy: 1.0,
            unsynchronised: false,
        }
    }
}

impl TimberRecipe {
    /// The instance for a seed. Its sites are the mills, then the trucks' homes, and then the
    /// loads.
    pub(crate) fn draw(&self, seed: u64) -> Result<Ftpdprs, Error> {
        limits::at_most("requests", self.requests as u64, MAX_REQUESTS as u64)?;
        let mills = limits::count("mills", self.mills, 1)?;
        let trucks = limits::count("trucks", self.trucks, 1)?;
        let sites = limits::count("sites", mills + trucks + self.requests, 1)?;
        let mut random = random::stream(seed, 0);
        let point = |_| [(); 2].map(|()| f64::from(random.random_range(COORDINATES)));
        let coordinates = (0..sites).map(point).collect();
        let plane = Travel::Plane(Plane { coordinates, rounding: Rounding::Up, decimals: 0 });
        let truck = |number: usize| TruckType {
            count: 1,
            fixed_cost: 0.0,
            cost_per_distance: 1.0,
            cost_per_time: 0.0,
            start: mills + number,
            end: mills + number,
            window: [FIRST_DEPARTURE, FIRST_DEPARTURE + self.shift],
            travel: plane.clone(),
            distance: None,
        };
        let light = (LIGHT_TRUCKS * trucks as f64).ceil() as usize;
        let request = |site: usize| {
            let mill = random.random_range(0..mills);
            let loading = f64::from(random.random_range(LOADING_MINUTES));
            Request {
                pickup: Stop { site, window: FOREST_HOURS, service: loading, resource: None },
                delivery: Stop {
                    site: mill,
                    window: MILL_HOURS,
                    service: self.service * self.occupancy,
                    resource: if self.unsynchronised { None } else { Some(mill as u64) },
                },
                truck_types: random.random_bool(WEAK_ROADS).then(|| (0..light).collect()),
            }
        };
        Ftpdprs::new(Data {
            problem: "ftpdprs".into(),
            version: None,
            name: format!("timber-{}-seed{seed}", self.requests),
            paid_service: PaidService::Pickup,
            requests: (mills + trucks..sites).map(request).collect(),
            truck_types: (0..trucks).map(truck).collect(),
            distance: plane,
        })
    }
}
