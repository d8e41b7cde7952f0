//! The annealer's largest move, which removes strings of customers from neighbouring jobs and
//! inserts each where it costs least.
//!
//! It follows Christiaens and Vanden Berghe, *Slack induction by string removals for vehicle
//! routing problems*. Where nearly all vehicles are full, it changes partitions that moving one or
//! two customers cannot.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::base::random::Random;
use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::problems::ptspm::timing::JobTimes;
use crate::problems::ptspm::tuning::rebuild as tuning;

/// The job of a customer that no move may touch.
pub(super) const PINNED: usize = usize::MAX;

/// A feasible route with its times. It may be empty.
#[derive(Default)]
pub(super) struct Job {
    pub customers: Vec<usize>,
    pub times: JobTimes,
}

impl Job {
    pub fn new(instance: &Ptspm, customers: Vec<usize>) -> Self {
        Self { times: JobTimes::of(instance, &customers).unwrap_or_default(), customers }
    }

    /// Turns the route round if that is better, and updates its times. Returns `None` if it is
    /// infeasible in both directions.
    fn orient(&mut self, instance: &Ptspm) -> Option<()> {
        let forwards = JobTimes::of(instance, &self.customers);
        self.customers.reverse();
        let backwards = JobTimes::of(instance, &self.customers);
        let rank = |times: JobTimes| (times.duration, -times.slack);
        match forwards {
            Some(times) if backwards.is_none_or(|other| rank(times) <= rank(other)) => {
                self.customers.reverse();
                self.times = times;
            }
            _ => self.times = backwards?,
        }
        Some(())
    }
}

/// One move, with what it takes to undo it.
#[derive(Default)]
pub(super) struct Rebuild {
    /// The indices of the jobs that the move has changed.
    pub changed: Vec<usize>,
    /// Those jobs as they were before. Further entries only keep their memory for later moves.
    originals: Vec<Job>,
    removed: Vec<usize>,
    /// The load of each job.
    loads: Vec<f64>,
}

impl Rebuild {
    /// Changes `jobs`, which are made in `order`. Returns `None` if the result is infeasible, and
    /// the move must then be undone. `job_of` has each customer's job before the move.
    pub fn apply(
        &mut self,
        instance: &Ptspm,
        jobs: &mut [Job],
        order: &[usize],
        job_of: &[usize],
        random: &mut Random,
    ) -> Option<()> {
        self.changed.clear();
        self.remove_strings(instance, jobs, job_of, random);
        self.loads.clear();
        self.loads.extend(jobs.iter().map(|job| job.times.production * instance.rate));
        for &job in &self.changed {
            let customers = &jobs[job].customers;
            self.loads[job] = instance.load(customers);
            let home = customers.last().map_or(0.0, |&last| instance.travel[(last, PLANT)]);
            jobs[job].times.duration = instance.delivery_time(customers) + home;
        }
        self.order_removed(instance, random);
        // Whether the first jobs' productions count depends on the bottleneck, so both are tried.
        let waiting =
            if random.random_bool(tuning::WAITING_PROBABILITY) { instance.fleet() } else { 0 };
        while let Some(customer) = self.removed.pop() {
            self.insert(instance, jobs, order, customer, waiting, random)?;
        }
        self.changed.iter().try_for_each(|&job| jobs[job].orient(instance))
    }

    pub fn undo(&mut self, jobs: &mut [Job]) {
        for (&job, original) in self.changed.iter().zip(&mut self.originals) {
            std::mem::swap(&mut jobs[job], original);
        }
    }

    /// Keeps a copy of a job, unless the move has changed it already.
    fn save(&mut self, jobs: &[Job], job: usize) {
        if self.changed.contains(&job) {
            return;
        }
        if self.originals.len() == self.changed.len() {
            self.originals.push(Job::default());
        }
        let original = &mut self.originals[self.changed.len()];
        original.customers.clone_from(&jobs[job].customers);
        original.times = jobs[job].times;
        self.changed.push(job);
    }

    /// Removes a string of customers from each of the jobs nearest to a random customer.
    fn remove_strings(
        &mut self,
        instance: &Ptspm,
        jobs: &mut [Job],
        job_of: &[usize],
        random: &mut Random,
    ) {
        self.removed.clear();
        let strings = random.random_range(tuning::MIN_STRINGS..=tuning::MAX_STRINGS);
        let seed = random.random_range(instance.customers());
        let nearest = instance.nearest(seed, tuning::NEIGHBOURS).iter().map(|&c| usize::from(c));
        for customer in [seed].into_iter().chain(nearest) {
            let job = job_of[customer];
            if job == PINNED || self.changed.contains(&job) {
                continue;
            }
            self.save(jobs, job);
            let route = &mut jobs[job].customers;
            let at = route.iter().position(|&c| c == customer).unwrap_or(0);
            let length = random.random_range(1..=route.len().min(tuning::MAX_STRING_LENGTH));
            let first =
                random.random_range((at + 1).saturating_sub(length)..=at.min(route.len() - length));
            self.removed.extend(route.drain(first..first + length));
            if self.changed.len() == strings {
                break;
            }
        }
    }

    /// Orders the removed customers at random, or so that the heaviest or the farthest is the last,
    /// which is inserted first.
    fn order_removed(&mut self, instance: &Ptspm, random: &mut Random) {
        self.removed.shuffle(random);
        let draw: f64 = random.random();
        let keys = if draw < tuning::HEAVIEST_FIRST {
            &instance.demand
        } else if draw < tuning::HEAVIEST_FIRST + tuning::FARTHEST_FIRST {
            &instance.outward
        } else {
            return;
        };
        self.removed.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
    }

    /// Inserts a customer where it adds the least driving and waiting, but overlooks a few places.
    /// So many vehicles are `waiting` for the first job, and one fewer for each next one.
    fn insert(
        &mut self,
        instance: &Ptspm,
        jobs: &mut [Job],
        order: &[usize],
        customer: usize,
        mut waiting: usize,
        random: &mut Random,
    ) -> Option<()> {
        let travel = &instance.travel;
        let demand = instance.demand[customer];
        let mut least = f64::INFINITY;
        let mut best = None;
        for &job in order {
            let route = &jobs[job].customers;
            let wait = waiting as f64 * demand / instance.rate;
            if !route.is_empty() {
                waiting = waiting.saturating_sub(1);
            }
            if self.loads[job] + demand > instance.max_load() {
                continue;
            }
            let mut before = PLANT;
            for position in 0..=route.len() {
                let after = route.get(position).copied().unwrap_or(PLANT);
                let detour = travel[(before, customer)] + travel[(customer, after)]
                    - travel[(before, after)];
                before = after;
                if detour + wait >= least || random.random_bool(tuning::BLINK_PROBABILITY) {
                    continue;
                }
                // The route may be driven either way. With asymmetric times this is an estimate.
                let first = if position == 0 { customer } else { route[0] };
                let last = if after == PLANT { customer } else { route[route.len() - 1] };
                let home = travel[(last, PLANT)].max(travel[(first, PLANT)]);
                if jobs[job].times.duration + detour - home <= instance.max_delivery() {
                    least = detour + wait;
                    best = Some((job, position, detour));
                }
            }
        }
        let (job, position, detour) = best?;
        self.save(jobs, job);
        jobs[job].customers.insert(position, customer);
        jobs[job].times.duration += detour;
        self.loads[job] += demand;
        Some(())
    }
}
