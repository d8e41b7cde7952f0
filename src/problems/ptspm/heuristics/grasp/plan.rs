//! A solution as the heuristic keeps it.

use crate::problems::ptspm::timing::JobTimes;

#[derive(Clone)]
pub(super) struct Job {
    pub customers: Vec<usize>,
    pub times: JobTimes,
    pub vehicle: usize,
}

/// Jobs in production order.
pub(super) struct Plan {
    pub jobs: Vec<Job>,
    pub makespan: f64,
}

impl Plan {
    /// The paper's Concat.
    pub fn giant_tour(&self) -> Vec<usize> {
        self.jobs.iter().flat_map(|job| &job.customers).copied().collect()
    }
}
