//! Random instances with the fleet and the day of the public-works study of Grimault, Bostel and
//! Lehuédé.

use rand::RngExt;

use super::data::{Data, MAX_REQUESTS, PaidService, Request, Stop, TruckType};
use super::instance::Ftpdprs;
use crate::base::error::{Error, Result};
use crate::base::random::{self, Random};
use crate::input::limits;
use crate::input::plane::{Plane, Rounding};
use crate::input::travel::Travel;

const DAY: [f64; 2] = [0.0, 720.0];
/// The study's counts of each type, with made-up fixed, distance and time costs, and minutes per
/// unit of distance.
const FLEET: [(usize, [f64; 4]); 4] = [
    (18, [175.0, 0.6, 0.46, 1.3]),
    (9, [155.0, 0.54, 0.44, 1.2]),
    (13, [125.0, 0.46, 0.42, 1.15]),
    (5, [105.0, 0.4, 0.4, 1.1]),
];

/// A day of 720 minutes, four types of truck, and demands of up to seven identical truckloads.
#[derive(Debug, Clone, clap::Args)]
#[non_exhaustive]
pub struct FtpdprsRecipe {
    /// The number of truckloads; the fleet grows with each 85
    #[arg(long, default_value_t = Self::default().requests)]
    pub requests: usize,
    /// How many of them are delivered at set times, one after another
    #[arg(long, default_value_t = Self::default().scheduled)]
    pub scheduled: usize,
    /// The number of sites, the depot included; each has one loader [default: 20 for each 85
    /// truckloads]
    #[arg(long)]
    pub sites: Option<usize>,
    /// The minutes of each loading and unloading
    #[arg(long, default_value_t = Self::default().service)]
    pub service: f64,
}

impl Default for FtpdprsRecipe {
    fn default() -> Self {
        Self { requests: 22, scheduled: 0, sites: None, service: 10.0 }
    }
}

impl FtpdprsRecipe {
    pub(crate) fn draw(&self, seed: u64) -> Result<Ftpdprs, Error> {
        limits::at_most("requests", self.requests as u64, MAX_REQUESTS as u64)?;
        let mut random = random::stream(seed, 0);
        let sites = limits::count(
            "sites",
            self.sites.unwrap_or(20 * self.requests.div_ceil(85).max(1)),
            3,
        )?;
        let point = |site: usize| {
            [(); 2].map(|()| if site == 0 { 0.0 } else { f64::from(random.random_range(-22..=22)) })
        };
        let plane = Plane {
            coordinates: (0..sites).map(point).collect(),
            rounding: Rounding::Up,
            decimals: 0,
        };
        let truck =
            |(count, [fixed_cost, cost_per_distance, cost_per_time, pace]): (usize, [f64; 4])| {
                let coordinates = plane
                    .coordinates
                    .iter()
                    .map(|point| point.map(|value| (value * pace * 100.0).round() / 100.0))
                    .collect();
                let count = count * self.requests.div_ceil(85);
                let travel = Travel::Plane(Plane { coordinates, ..plane });
                TruckType {
                    count,
                    fixed_cost,
                    cost_per_distance,
                    cost_per_time,
                    start: 0,
                    end: 0,
                    window: DAY,
                    travel,
                    distance: None,
                }
            };
        let mut requests = Vec::new();
        while requests.len() < self.requests {
            self.add_demand(sites, &mut requests, &mut random);
        }
        let name = format!("ftpdprs-{}-seed{seed}", self.requests);
        let truck_types = FLEET.map(truck).into();
        let paid_service = PaidService::Pickup;
        let distance = Travel::Plane(plane);
        Ftpdprs::new(Data {
            problem: "ftpdprs".into(),
            version: None,
            name,
            paid_service,
            distance,
            truck_types,
            requests,
        })
    }

    fn add_demand(&self, sites: usize, requests: &mut Vec<Request>, random: &mut Random) {
        // Quarries and plants are the first third of the sites.
        let from = random.random_range(1..=sites / 3);
        let to = 1 + (from + random.random_range(0..sites - 2)) % (sites - 1);
        let stop = |site: usize, window| Stop {
            site,
            window,
            service: self.service,
            resource: Some(site as u64),
        };
        let allowed = random.random_range(1..1 << FLEET.len());
        let truck_types = Some((0..FLEET.len()).filter(|k| allowed >> k & 1 == 1).collect());
        let is_scheduled = requests.len() < self.scheduled;
        let opening = f64::from(random.random_range(0..3) * 120);
        let left = self.requests.min(if is_scheduled { self.scheduled } else { usize::MAX })
            - requests.len();
        let first_time = f64::from(random.random_range(150..400));
        for load in 0..random.random_range(2..=7).min(left) {
            let window = if is_scheduled {
                [first_time + 30.0 * load as f64; 2]
            } else {
                [opening, opening + 480.0]
            };
            requests.push(Request {
                pickup: stop(from, DAY),
                delivery: stop(to, window),
                truck_types: Option::clone(&truck_types),
            });
        }
    }
}
