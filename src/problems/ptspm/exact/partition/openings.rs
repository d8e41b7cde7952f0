//! Openings: the first jobs of a schedule with several vehicles, as one column of the master.
//!
//! Vehicles idle at the start, until the plant has got ahead of them. An opening's column charges
//! that idle time, which the trips' own columns cannot. The section "Openings" of `models/ptspm.md`
//! has the proofs.

use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tuning::openings::{self as tuning, MAX_VEHICLES};

/// Which sequences of trips are openings: those that end as soon as no vehicle can idle before its
/// next job, or else at a greatest length.
#[derive(Clone, Copy)]
pub(super) struct OpeningRule {
    pub fleet: usize,
    /// The most jobs of an opening. No solution has fewer jobs.
    pub max_jobs: usize,
    /// The longest production time of any trip.
    pub max_production: f64,
}

impl OpeningRule {
    /// Returns `None` unless there are several vehicles, but few, and each solution has more jobs.
    pub fn new(instance: &Ptspm, pool: &[Trip]) -> Option<Self> {
        let fleet = instance.fleet();
        let fewest_jobs = instance.fewest_jobs(instance.demand.iter().sum());
        if !(2..=MAX_VEHICLES).contains(&fleet) || fewest_jobs <= fleet {
            return None;
        }
        let max_jobs = fewest_jobs.min(tuning::JOBS_PER_VEHICLE * fleet + tuning::EXTRA_JOBS);
        let max_production = pool.iter().map(Trip::production).fold(0.0, f64::max);
        Some(Self { fleet, max_jobs, max_production })
    }

    /// Whether so many `jobs`, which leave these clocks, are a whole opening.
    pub fn ends_after(&self, jobs: usize, clocks: &ListSchedule) -> bool {
        let is_ahead = |rank: usize| {
            clocks.plant + (rank + 1) as f64 * self.max_production <= clocks.vehicles[rank]
        };
        jobs == self.max_jobs || (jobs >= self.fleet && (0..self.fleet).all(is_ahead))
    }

    /// Whether a job is so heavy that it may share customers with the opening's other jobs. That
    /// relaxes the master a little, and lets the pricing skip most heavy trips.
    pub fn may_overlap(&self, production: f64) -> bool {
        production >= tuning::HEAVY_SHARE * self.max_production
    }

    /// The total time for which the vehicles idle before the departures of an opening.
    pub fn idle_time(&self, pool: &[Trip], opening: &[usize]) -> f64 {
        let mut clocks = ListSchedule::new(self.fleet);
        opening.iter().map(|&trip| clocks.run(pool[trip].production(), pool[trip].duration())).sum()
    }
}

/// The clocks of a schedule that ignores the lifespan, and gives each job to the vehicle that is
/// back first.
#[derive(Clone, Copy)]
pub(super) struct ListSchedule {
    pub plant: f64,
    /// The time at which each vehicle is back, the earliest first. The unused entries are infinite.
    pub vehicles: [f64; MAX_VEHICLES],
}

impl ListSchedule {
    pub fn new(fleet: usize) -> Self {
        let mut vehicles = [f64::INFINITY; MAX_VEHICLES];
        vehicles[..fleet].fill(0.0);
        Self { plant: 0.0, vehicles }
    }

    /// Runs the next job, and returns the time for which its vehicle idles.
    pub fn run(&mut self, production: f64, duration: f64) -> f64 {
        self.plant += production;
        let idle = (self.plant - self.vehicles[0]).max(0.0);
        self.vehicles[0] += idle + duration;
        for rank in 1..MAX_VEHICLES {
            if self.vehicles[rank] < self.vehicles[rank - 1] {
                self.vehicles.swap(rank, rank - 1);
            }
        }
        idle
    }
}
