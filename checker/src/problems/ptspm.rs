//! PTSPm: one plant makes a perishable product job by job, and vehicles deliver each job.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::travel::Travel;
use super::{ToleranceGain, require_not_negative};
use crate::budget::{Budget, FRACTION_WORK};
use crate::number::Number;
use crate::{Checked, require};

/// The place of the plant. Customer `c` is place `c`.
pub const PLANT: usize = 0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    pub problem: String,
    pub version: Option<u64>,
    pub name: Option<String>,
    pub rate: Number,
    pub capacity: Number,
    pub lifespan: Number,
    pub vehicles: usize,
    /// The demands, of which the first is that of customer 1.
    pub demands: Vec<Number>,
    pub travel: Travel,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solution {
    jobs: Vec<Job>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    customers: Vec<usize>,
    vehicle: usize,
    production_start: Number,
    departure: Number,
}

impl Instance {
    pub(super) fn validate(&self) -> Checked<()> {
        require!(self.rate > Number::zero(), "the rate must be positive");
        require!(self.vehicles > 0, "there must be a vehicle");
        let amounts = self.demands.iter().chain([&self.capacity, &self.lifespan]);
        require_not_negative(amounts, "the instance")?;
        self.travel.validate_complete(self.demands.len() + 1)
    }

    /// The time at which the last vehicle is back, plus what the schedule gains from the tolerance.
    pub(super) fn objective_of(&self, solution: &Solution, budget: &Budget) -> Checked<Number> {
        let mut served: Vec<_> = solution.jobs.iter().flat_map(|job| &job.customers).collect();
        served.sort();
        let is_partition = served.into_iter().copied().eq(1..=self.demands.len());
        require!(is_partition, "each customer must be in exactly one job");

        let mut gain = ToleranceGain::default();
        let mut plant_free = Number::zero();
        let mut vehicle_free: BTreeMap<usize, Number> = BTreeMap::new();
        for (number, job) in solution.jobs.iter().enumerate() {
            require!(!job.customers.is_empty(), "job {number} has no customer");
            require!(job.vehicle < self.vehicles, "there is no vehicle {}", job.vehicle);
            let mut load = Number::zero();
            let mut arrival = job.departure.clone();
            let mut place = PLANT;
            for &customer in &job.customers {
                budget.spend(FRACTION_WORK)?;
                load = load + &self.demands[customer - 1];
                arrival = arrival + self.travel.between(place, customer);
                place = customer;
            }
            require!(load.is_nearly_at_most(&self.capacity), "job {number} exceeds the capacity");
            require!(
                gain.accepts(&plant_free, &job.production_start),
                "job {number} is made while the plant is busy"
            );
            plant_free = &job.production_start + load / &self.rate;
            let back = vehicle_free.entry(job.vehicle).or_default();
            require!(
                gain.accepts(&plant_free, &job.departure) && gain.accepts(back, &job.departure),
                "job {number} leaves before it is made, or before its vehicle is back"
            );
            let expiry = &plant_free + &self.lifespan;
            require!(arrival.is_nearly_at_most(&expiry), "job {number} exceeds the lifespan");
            *back = arrival + self.travel.between(place, PLANT);
        }
        Ok(vehicle_free.into_values().max().unwrap_or_default() + gain.0)
    }
}
