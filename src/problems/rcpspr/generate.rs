//! Random instances with the characteristics that Lacomme, Moukrim, Quilliot and Vinot give for
//! theirs.

use std::ops::Range;

use rand::RngExt;

use super::data::{Activity, Data, MAX_ACTIVITIES};
use super::heuristics::{activity_list, flows};
use super::instance::Rcpspr;
use crate::base::error::{Error, Result};
use crate::base::random::{self, Random};
use crate::input::limits;
use crate::input::plane::{Plane, Rounding};
use crate::input::travel::Travel;

/// The largest demand, unless the resource is smaller.
const MAX_DEMAND: u32 = 10;
/// The centres of the two clusters on the diagonal, and their half-width, as shares of the side.
const CLUSTER_CENTRES: [f64; 2] = [-0.3, 0.3];
const CLUSTER_RADIUS: f64 = 0.12;
/// The range of a duration, in multiples of the mean.
const DURATION_SPREAD: Range<f64> = 0.2..1.8;
/// An activity precedes a later one with the probability `DENSITY / activities`, which gives about
/// 1.5 successors each, but with no more than `MAX_PRECEDENCE_PROBABILITY`.
const DENSITY: f64 = 3.0;
const MAX_PRECEDENCE_PROBABILITY: f64 = 0.2;
/// A random flow ranks the stocks by random numbers below this.
const STOCK_RANKS: i64 = 1000;

/// Activities around a depot, with random demands, durations and precedences.
#[derive(Debug, Clone, clap::Args)]
#[non_exhaustive]
pub struct RcpsprRecipe {
    /// The number of activities, without the project's start and end
    #[arg(long, default_value_t = Self::default().activities)]
    pub activities: usize,
    /// The units of the resource; demands are uniform from 1 to this or 10, whichever is less
    #[arg(long, default_value_t = Self::default().resource)]
    pub resource: u32,
    /// The vehicles' capacities, separated by commas
    #[arg(long, value_delimiter = ',', default_values_t = Self::default().capacities)]
    pub capacities: Vec<u32>,
    /// The side of the square that holds the places
    #[arg(long, default_value_t = Self::default().side)]
    pub side: u32,
    /// The mean duration of an activity, over the mean travel time per vehicle
    #[arg(long, default_value_t = Self::default().ratio)]
    pub ratio: f64,
    /// Put the places in two clusters, not uniformly
    #[arg(long)]
    pub clustered: bool,
    /// Put the places in two clusters, and the depot at the centre of one of them
    #[arg(long)]
    pub depot_in_cluster: bool,
    /// The demand of each activity, separated by commas [default: random]
    #[arg(long, value_delimiter = ',')]
    pub demands: Vec<u32>,
    /// Add vehicles to the same project; they take the capacities in turn, and do not count in the
    /// ratio
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub added_vehicles: usize,
    /// Fix a random flow
    #[arg(long)]
    pub flow: bool,
    /// Fix a random flow that has a seed of its own, so that one project can have several
    #[arg(long, value_name = "N")]
    pub flow_seed: Option<u64>,
}

impl Default for RcpsprRecipe {
    fn default() -> Self {
        Self {
            activities: 6,
            resource: 12,
            capacities: vec![6, 5],
            side: 30,
            ratio: 1.0,
            clustered: false,
            depot_in_cluster: false,
            demands: Vec::new(),
            added_vehicles: 0,
            flow: false,
            flow_seed: None,
        }
    }
}

impl RcpsprRecipe {
    /// The instance of a seed.
    pub(crate) fn draw(&self, seed: u64) -> Result<Rcpspr, Error> {
        if !(1..=MAX_ACTIVITIES - 2).contains(&self.activities) || self.resource == 0 {
            return Err(Error::Usage(format!(
                "give 1 to {} activities, and at least 1 unit",
                MAX_ACTIVITIES - 2
            )));
        }
        self.check_demands()?;
        let added_vehicles = limits::count("added vehicles", self.added_vehicles, 0)?;
        let fleet = self.capacities.iter().cycle().take(self.capacities.len() + added_vehicles);
        let mut random = random::stream(seed, 0);
        let plane = self.places(&mut random);
        let mean_travel = (1..=self.activities).map(|to| plane.distance(to - 1, to)).sum::<f64>()
            / self.activities as f64;
        let mean_duration = limits::not_negative("ratio", self.ratio)? * mean_travel
            / self.capacities.len().max(1) as f64;
        let data = Data {
            problem: "rcpspr".into(),
            version: None,
            name: format!("rcpspr-{}-seed{seed}", self.activities),
            resource: self.resource.into(),
            vehicles: fleet.map(|&capacity| capacity.into()).collect(),
            activities: self.project(mean_duration, &mut random),
            travel: Travel::Plane(plane),
            empty_travel: None,
            flow: None,
        };
        let instance = Rcpspr::new(data)?;
        if let Some(flow_seed) = self.flow_seed {
            // The project has the stream 0.
            random = random::stream(seed, flow_seed.wrapping_add(1));
        } else if !self.flow {
            return Ok(instance);
        }
        let list = activity_list::by_levels(&instance, &mut random);
        let flow = flows::along(&instance, &list, instance.resource, |_, _| {
            random.random_range(0..STOCK_RANKS)
        });
        instance.with_flow(&flow)
    }

    /// Refuses given demands that do not fit the activities or the resource.
    fn check_demands(&self) -> Result<()> {
        let fit = self.demands.len() == self.activities
            && self.demands.iter().all(|&demand| demand <= self.resource);
        if fit || self.demands.is_empty() {
            return Ok(());
        }
        Err(Error::Usage(format!(
            "--demands needs {} numbers, one for each activity, of at most the {} units",
            self.activities, self.resource
        )))
    }

    /// The activities' places, with the first and the last at the depot.
    fn places(&self, random: &mut Random) -> Plane {
        let side = f64::from(self.side);
        let place = |number: usize| {
            let (centre, radius) = if self.clustered || self.depot_in_cluster {
                (CLUSTER_CENTRES[number % 2], CLUSTER_RADIUS)
            } else {
                (0.0, 0.5)
            };
            // Adding zero turns a negative zero into a plain one.
            [(); 2]
                .map(|()| (side * (centre + random.random_range(-radius..=radius))).round() + 0.0)
        };
        let depot_share = if self.depot_in_cluster { CLUSTER_CENTRES[0] } else { 0.0 };
        let depot = [(side * depot_share).round() + 0.0; 2];
        let coordinates =
            [depot].into_iter().chain((0..self.activities).map(place)).chain([depot]).collect();
        Plane { coordinates, rounding: Rounding::Up, decimals: 0 }
    }

    /// The activities, with the two that mark the start and the end.
    fn project(&self, mean_duration: f64, random: &mut Random) -> Vec<Activity> {
        let count = self.activities;
        let dummy = |successors| Activity { duration: 0, demand: 0, successors };
        let mut activities = vec![dummy((1..=count).collect())];
        let probability = (DENSITY / count as f64).min(MAX_PRECEDENCE_PROBABILITY);
        for number in 1..=count {
            let mut successors: Vec<usize> =
                (number + 1..=count).filter(|_| random.random_bool(probability)).collect();
            if successors.is_empty() {
                successors.push(count + 1);
            }
            let duration =
                (mean_duration * random.random_range(DURATION_SPREAD)).round().max(1.0) as u64;
            // A demand is drawn even if one is given, so that the rest of the project stays the same.
            let drawn = random.random_range(1..=self.resource.min(MAX_DEMAND));
            let demand = self.demands.get(number - 1).copied().unwrap_or(drawn);
            activities.push(Activity { duration, demand: demand.into(), successors });
        }
        activities.push(dummy(Vec::new()));
        activities
    }
}
