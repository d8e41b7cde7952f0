//! A node of the completion: a partition of the core, with the decisions on the minor customers
//! that have been made so far.

use itertools::Itertools;

use super::core_instance::Core;
use super::places::{PlaceSet, only};
use super::relaxed_jobs::JobSet;
use crate::base::order::Order;
use crate::problems::ptspm::instance::Ptspm;

/// The minor customers, in the order in which they get their jobs.
pub(super) struct Minors {
    /// The customers, the heaviest first and with equal twins next to each other.
    pub customers: Vec<usize>,
    /// For each place, the demands of its minor customers in that order.
    demands: Vec<Vec<f64>>,
    /// The places that have minor customers, in the order in which they are branched on.
    pub places: Vec<usize>,
}

impl Minors {
    pub fn new(instance: &Ptspm, core: &Core) -> Self {
        let place_of = &core.places.of;
        let mut customers = core.minor.clone();
        customers.order_by(|&a, &b| {
            instance.demand[b].total_cmp(&instance.demand[a]).then(place_of[a].cmp(&place_of[b]))
        });
        let mut demands = vec![Vec::new(); core.places.count()];
        for &customer in &customers {
            demands[place_of[customer]].push(instance.demand[customer]);
        }
        let places = core.minor.iter().map(|&customer| place_of[customer]).unique().collect();
        Self { customers, demands, places }
    }
}

/// A job that may still gain minor customers.
#[derive(Clone, Copy, Default)]
pub(super) struct Job {
    /// The demand of the customers that it has.
    pub load: f64,
    /// The places at which it has a customer.
    pub served: PlaceSet,
    /// The places at which it has several.
    pub shared: PlaceSet,
    /// The places that it *awaits*: a branching has decided that it gets a further minor customer
    /// there.
    pub awaited: PlaceSet,
    /// The places at which a branching has decided that it gets no customer.
    pub forbidden: PlaceSet,
    /// The jobs that are made before it.
    pub predecessors: JobSet,
}

impl Job {
    /// Gives the job a customer.
    pub fn add(&mut self, place: usize, demand: f64) {
        self.load += demand;
        self.shared |= self.served & only(place);
        self.served |= only(place);
        self.awaited &= !only(place);
    }

    /// The places that the job visits in every completion.
    pub fn visited(&self) -> PlaceSet {
        self.served | self.awaited
    }

    pub fn awaits(&self, place: usize) -> bool {
        self.awaited & only(place) != 0
    }
}

/// The jobs and the branching decisions of one node. A minor customer without a job is
/// *unassigned*.
#[derive(Clone)]
pub(super) struct PartialAssignment<'a> {
    minors: &'a Minors,
    /// The jobs of the core's partition, and then those that minor customers have opened.
    pub jobs: Vec<Job>,
    /// The number of places of `Minors::places`, from the first on, whose last job has been
    /// branched on.
    pub branched_places: usize,
    /// The job of each customer of `Minors::customers`, from the first on, that has one.
    pub jobs_of_minors: Vec<usize>,
    /// For each place, the number of its minor customers that have a job.
    assigned: Vec<usize>,
    /// For each place, the last job to be made that has a minor customer with demand there.
    pub last_jobs: Vec<Option<usize>>,
}

impl<'a> PartialAssignment<'a> {
    pub fn new(minors: &'a Minors, jobs: Vec<Job>) -> Self {
        let places = minors.demands.len();
        Self {
            minors,
            jobs,
            branched_places: 0,
            jobs_of_minors: Vec::new(),
            assigned: vec![0; places],
            last_jobs: vec![None; places],
        }
    }

    /// The demands of the place's unassigned customers, the heaviest first.
    pub fn unassigned(&self, place: usize) -> &'a [f64] {
        &self.minors.demands[place][self.assigned[place]..]
    }

    /// The least positive demand of the place's unassigned customers.
    pub fn lightest_load(&self, place: usize) -> Option<f64> {
        self.unassigned(place).iter().copied().rfind(|&demand| demand > 0.0)
    }

    /// The number of the place's unassigned customers beyond those that jobs await. Returns `None`
    /// if they are too few, or if the place's last job awaits one with demand and none is left.
    pub fn spare(&self, place: usize) -> Option<usize> {
        if let Some(last) = self.last_jobs[place]
            && self.jobs[last].awaits(place)
            && self.lightest_load(place).is_none()
        {
            return None;
        }
        let awaiting = self.jobs.iter().filter(|job| job.awaits(place)).count();
        self.unassigned(place).len().checked_sub(awaiting)
    }

    /// A copy that has the job of this number. The number after the last job adds one.
    pub fn with_job(&self, job: usize) -> Self {
        let mut copy = self.clone();
        if job == copy.jobs.len() {
            copy.jobs.push(Job::default());
        }
        copy
    }

    /// Gives the next minor customer, which is at `place`, to `job`. If it has a demand, that job
    /// must be made no later than the place's last job.
    pub fn assign(&mut self, place: usize, job: usize) {
        let demand = self.unassigned(place)[0];
        self.jobs[job].add(place, demand);
        self.assigned[place] += 1;
        self.jobs_of_minors.push(job);
        if let Some(last) = self.last_jobs[place]
            && last != job
            && demand > 0.0
        {
            self.jobs[last].predecessors |= 1 << job;
        }
    }
}
