//! Project scheduling with transfer times, which is RCPSPR with unlimited vehicles.
//!
//! Two activities are *linked* if a unit could go from one to the other in time. Activities of
//! which no two are linked share no unit, so their demands must fit the resource together. A
//! depth-first search with dominance decides whether a schedule that keeps this rule meets a target.
//! The section on `transfer` in `models/rcpspr.md` has the proofs.

use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;

use super::clique::DisjunctiveClique;
use super::paths;
use crate::base::bits::ones;
use crate::base::hash::Map;
use crate::base::order::{Order, Ordered};
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, Time, Units};
use crate::search::Limit;

/// A set of jobs, one bit each.
pub(crate) type Jobs = u64;
const MAX_JOBS: usize = Jobs::BITS as usize;

/// The activities in the order in which they join a relaxation: the clique's members, and then the
/// others from the largest demand down. The list is no longer than a relaxation can take.
pub(crate) fn activities_by_priority(instance: &Rcpspr, clique: &DisjunctiveClique) -> Vec<usize> {
    let others = instance.inner().filter(|activity| !clique.members.contains(activity));
    let others = others.ordered_by_key(|&activity| instance.largest_first(activity));
    clique.members.iter().copied().chain(others).take(MAX_JOBS).collect()
}

/// The answer to whether some schedule of the relaxation ends by a target.
pub(crate) enum Verdict {
    Met {
        makespan: Time,
    },
    /// No schedule ends before `bound`, which is above the target.
    Refuted {
        bound: Time,
    },
    Stopped,
}

/// An activity that is part of the relaxation.
#[derive(Clone)]
struct Job {
    activity: usize,
    demand: Units,
    tail: Time,
    predecessors: Jobs,
    /// For each other job, the time from this one's start until one of its units can be there.
    link_time: Vec<Time>,
    /// For each other job, the least time between the two starts if this one starts first: the link
    /// time if they must share a unit, and the longest path if the other is a successor.
    lag: Vec<Time>,
}

/// A scheduled job that ended so late that some unscheduled job may not be linked to it.
#[derive(Clone, Copy)]
struct RecentJob {
    job: usize,
    start: Time,
    /// All jobs but the earlier ones that are not linked to it.
    linked: Jobs,
}

/// All of a partial schedule that bears on its completions.
#[derive(Clone)]
struct State {
    /// The earliest start of each unscheduled job, and 0 for the others.
    earliest: SmallVec<[Time; 32]>,
    /// The recent jobs, in the order in which they were scheduled.
    recent: SmallVec<[RecentJob; 4]>,
}

/// A child of a node: one more job at one start.
struct Child {
    job: usize,
    start: Time,
    /// A lower bound on the makespan below the child.
    bound: Time,
    state: State,
}

/// The search over one set of jobs.
#[derive(Clone)]
pub(crate) struct Relaxation {
    resource: Units,
    limit: Limit,
    jobs: Vec<Job>,
    /// The clique, whose members are the first jobs.
    clique: Arc<DisjunctiveClique>,
    /// The starts of the jobs on the current path of the search.
    starts: Vec<Time>,
    /// The nodes of all searches so far.
    pub nodes: u64,
    /// The job of each activity that has one.
    job_of: Vec<usize>,
    target: Time,
    /// The least bound of the children that the target has pruned.
    least_pruned: Time,
    /// For each set of unscheduled jobs, the Pareto set of states that cannot meet the target.
    refuted: Map<Jobs, Vec<State>>,
}

impl Relaxation {
    /// `activities` must begin with the clique's members.
    pub fn new(
        instance: &Rcpspr,
        activities: &[usize],
        tails: &[Time],
        clique: &Arc<DisjunctiveClique>,
        limit: &Limit,
    ) -> Self {
        let mut jobs = Vec::with_capacity(activities.len());
        let mut job_of = vec![0; instance.count()];
        for (&a, longest_path) in activities.iter().zip(paths::longest_from(instance, activities)) {
            let link_time = |b: usize| instance.duration[a] + instance.quickest[(a, b)];
            let lag = |b: usize| {
                longest_path[b].max(if instance.must_share_units(a, b) { link_time(b) } else { 0 })
            };
            let predecessors = activities.iter().positions(|&b| instance.later[b][a]);
            job_of[a] = jobs.len();
            jobs.push(Job {
                activity: a,
                demand: instance.demand[a],
                tail: tails[a],
                predecessors: predecessors.map(|job| 1 << job).sum(),
                link_time: activities.iter().map(|&b| link_time(b)).collect(),
                lag: activities.iter().map(|&b| lag(b)).collect(),
            });
        }
        Self {
            resource: instance.resource,
            limit: limit.clone(),
            starts: vec![0; jobs.len()],
            jobs,
            clique: Arc::clone(clique),
            nodes: 0,
            job_of,
            target: 0,
            least_pruned: NEVER,
            refuted: Map::default(),
        }
    }

    pub fn activity(&self, job: usize) -> usize {
        self.jobs[job].activity
    }

    /// The jobs whose activities pass a test.
    pub fn jobs_among(&self, includes: impl Fn(usize) -> bool) -> Jobs {
        let jobs = self.jobs.iter().enumerate();
        jobs.map(|(number, job)| Jobs::from(includes(job.activity)) << number).sum()
    }

    /// Sets the makespan that the next searches must meet. They share what they refute.
    pub fn set_target(&mut self, target: Time) {
        self.target = target;
        self.least_pruned = NEVER;
        self.refuted.clear();
    }

    /// Searches for a schedule of some jobs, given the earliest start of each one's activity.
    pub fn solve(&mut self, jobs: Jobs, earliest_start: impl Fn(usize) -> Time) -> Verdict {
        let mut earliest = SmallVec::from_elem(0, self.jobs.len());
        for job in ones(jobs) {
            earliest[job] = earliest_start(self.jobs[job].activity);
        }
        let found = self.explore(jobs, State { earliest, recent: SmallVec::new() }, 0);
        if self.limit.reached() {
            return Verdict::Stopped;
        }
        match found {
            Some(makespan) => Verdict::Met { makespan },
            None => Verdict::Refuted { bound: self.least_pruned },
        }
    }

    /// The latest starts that meet the target with all links and precedences of the schedule that
    /// was just found for these jobs.
    pub fn latest_starts(&self, jobs: Jobs) -> Vec<Time> {
        let mut latest = self.jobs.iter().map(|job| self.target - job.tail).collect_vec();
        for first in ones(jobs).ordered_by_key(|&job| -self.starts[job]) {
            let job = &self.jobs[first];
            for second in ones(jobs & !(1 << first)) {
                if self.starts[first] + job.link_time[second] <= self.starts[second] {
                    latest[first] = latest[first].min(latest[second] - job.link_time[second]);
                }
                if self.jobs[second].predecessors >> first & 1 == 1 {
                    latest[first] = latest[first].min(latest[second] - job.lag[second]);
                }
            }
        }
        latest
    }

    /// Schedules the jobs that are `left`, in the order of their starts. Returns the makespan of
    /// the first schedule within the target. The jobs so far, with their tails, need `makespan`.
    fn explore(&mut self, left: Jobs, state: State, makespan: Time) -> Option<Time> {
        if left == 0 {
            return Some(makespan);
        }
        self.nodes += 1;
        let is_dominated = self.refuted.get(&left).is_some_and(|refuted| {
            refuted.iter().rev().any(|old| self.dominates(old, &state, left))
        });
        if is_dominated || self.limit.reached() {
            return None;
        }
        for child in self.children(left, &state) {
            self.starts[child.job] = child.start;
            let makespan = makespan.max(child.start + self.jobs[child.job].tail);
            if let Some(found) = self.explore(left & !(1 << child.job), child.state, makespan) {
                return Some(found);
            }
        }
        let mut refuted = self.refuted.remove(&left).unwrap_or_default();
        refuted.retain(|old| !self.dominates(&state, old, left));
        refuted.push(state);
        self.refuted.insert(left, refuted);
        None
    }

    /// The children that the target does not prune, the least bound first.
    fn children(&mut self, left: Jobs, state: &State) -> Vec<Child> {
        let mut children = Vec::new();
        for job in ones(left) {
            if self.jobs[job].predecessors & left != 0 {
                continue;
            }
            // A start after the earliest helps only if it links the job to one more.
            let earliest = state.earliest[job];
            let links = state.recent.iter().map(|recent| self.linked_from(recent, job));
            let mut starts: SmallVec<[Time; 8]> = links.filter(|&time| time > earliest).collect();
            starts.push(earliest);
            starts.sort_unstable();
            starts.dedup();
            for start in starts {
                children.extend(self.child(left, state, job, start));
            }
        }
        children.order_by_key(|child| (child.bound, child.start));
        children
    }

    /// Starts a job, unless that overloads the resource or misses the target.
    fn child(&mut self, left: Jobs, state: &State, job: usize, start: Time) -> Option<Child> {
        let jobs = &self.jobs;
        let left = left & !(1 << job);
        let is_unlinked = |recent: &RecentJob| self.linked_from(recent, job) > start;
        let unlinked: SmallVec<[RecentJob; 8]> =
            state.recent.iter().copied().filter(is_unlinked).collect();
        if jobs[job].demand + self.heaviest_antichain(&unlinked, 0) > self.resource {
            return None;
        }

        let mut earliest = [0; MAX_JOBS];
        let mut bound = start + jobs[job].tail;
        for other in ones(left) {
            earliest[other] = state.earliest[other].max(start + jobs[job].lag[other]);
            bound = bound.max(earliest[other] + jobs[other].tail);
        }
        let members_left = (left as usize) & ((1 << self.clique.members.len()) - 1);
        bound = bound.max(self.clique.bound(members_left, |member| earliest[self.job_of[member]]));
        if bound > self.target {
            self.least_pruned = self.least_pruned.min(bound);
            return None;
        }

        let linked = unlinked.iter().fold(Jobs::MAX, |linked, recent| linked & !(1 << recent.job));
        let recent = state.recent.iter().copied().chain([RecentJob { job, start, linked }]);
        let state = State {
            earliest: SmallVec::from_slice(&earliest[..jobs.len()]),
            recent: recent.filter(|recent| self.is_still_recent(recent, &earliest, left)).collect(),
        };
        Some(Child { job, start, bound, state })
    }

    /// The earliest start at which `job` is linked to a recent job.
    fn linked_from(&self, recent: &RecentJob, job: usize) -> Time {
        recent.start + self.jobs[recent.job].link_time[job]
    }

    /// Whether some job that is left can start too early to be linked to this one.
    fn is_still_recent(&self, recent: &RecentJob, earliest: &[Time], left: Jobs) -> bool {
        let link_time = &self.jobs[recent.job].link_time;
        ones(left).any(|other| recent.start + link_time[other] > earliest[other])
    }

    /// The largest total demand of some of `jobs`, none `excluded`, of which no two are linked.
    fn heaviest_antichain(&self, jobs: &[RecentJob], excluded: Jobs) -> Units {
        let Some((last, rest)) = jobs.split_last() else { return 0 };
        let without_last = self.heaviest_antichain(rest, excluded);
        if excluded >> last.job & 1 == 1 {
            return without_last;
        }
        let with_last =
            self.jobs[last.job].demand + self.heaviest_antichain(rest, excluded | last.linked);
        without_last.max(with_last)
    }

    /// Whether every completion of `b` is one of `a`. It is if no earliest start of `a` is later,
    /// and the recent jobs of `a` start no later in it and are linked wherever they are in `b`.
    fn dominates(&self, a: &State, b: &State, left: Jobs) -> bool {
        // Without an early exit, this compiles to vector instructions.
        if a.earliest.iter().zip(&b.earliest).fold(false, |is_later, (a, b)| is_later | (a > b)) {
            return false;
        }
        let mut shared: SmallVec<[(&RecentJob, &RecentJob); 8]> = SmallVec::new();
        for in_a in a.recent.iter().filter(|in_a| self.is_still_recent(in_a, &b.earliest, left)) {
            match b.recent.iter().find(|in_b| in_b.job == in_a.job) {
                Some(in_b) if in_a.start <= in_b.start => shared.push((in_a, in_b)),
                _ => return false,
            }
        }
        let are_linked =
            |x: &RecentJob, y: &RecentJob| (x.linked >> y.job & y.linked >> x.job & 1) == 1;
        shared.iter().array_combinations().all(|[&(x_in_a, x_in_b), &(y_in_a, y_in_b)]| {
            are_linked(x_in_a, y_in_a) || !are_linked(x_in_b, y_in_b)
        })
    }
}
