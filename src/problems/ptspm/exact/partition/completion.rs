//! Adds the minor customers to a partition of the core in every way, by branch and bound.
//!
//! A node is a partial assignment of the minor customers to jobs. Its bound sequences relaxed jobs,
//! none of whose times exceeds what it will be in any completion. The section "Twins and minor
//! customers" of `models/ptspm.md` proves the bound and the rules that skip children.

use std::sync::Arc;

use itertools::Itertools;

use super::assignment::{Job, Minors, PartialAssignment};
use super::core_instance::Core;
use super::leaf::Leaf;
use super::places::{PlaceSet, members, only};
use super::relaxed_jobs::{JobSet, RelaxedJob, RelaxedJobs};
use super::walks::{self, BestWalks, Walk};
use crate::base::hash::Map;
use crate::problems::ptspm::bounds::quick::round_trip;
use crate::problems::ptspm::exact::trips::{Route, Trip};
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::timing::JobTimes;
use crate::problems::ptspm::tuning::completion as tuning;
use crate::search::{Search, Stop};

/// One thread's search for the best completion of each partition that it is given.
#[derive(Clone)]
pub(super) struct Completion<'a> {
    search: &'a Search<'a, Ptspm>,
    core: &'a Core,
    minors: &'a Minors,
    /// Ends the tree over the core. It is requested when the work runs out, or a job is too large
    /// to route.
    abandon: Stop,
    /// A cache of the best walks, by the places that a job visits and those that it may pass.
    walks: Map<(PlaceSet, PlaceSet), Arc<[Walk]>>,
    /// The work on all partitions so far, in the units of `tuning::MAX_WORK`.
    work: u64,
    /// The customers of each job of the core's partition that is being completed.
    partition: Vec<Vec<usize>>,
    /// The nodes that the search of that partition may visit.
    budget: u64,
    /// The nodes that it has visited.
    nodes: u64,
}

/// A partial assignment that may still beat the cutoff, with its relaxation.
struct Node<'a> {
    assignment: PartialAssignment<'a>,
    /// The best walks of each job.
    walks: Vec<Arc<[Walk]>>,
    relaxed: RelaxedJobs,
    bound: f64,
}

/// The search of a partition ended before it was done.
struct Unfinished;

impl<'a> Completion<'a> {
    pub fn new(
        search: &'a Search<'a, Ptspm>,
        core: &'a Core,
        minors: &'a Minors,
        abandon: Stop,
    ) -> Self {
        let walks = Map::default();
        Self {
            search,
            core,
            minors,
            abandon,
            walks,
            work: 0,
            partition: Vec::new(),
            budget: 0,
            nodes: 0,
        }
    }

    /// Offers the best solution that has the core's customers in these trips, if it beats the
    /// cutoff. Returns false if the search did not finish within `budget` nodes.
    pub fn solve<'t>(&mut self, trips: impl Iterator<Item = &'t Trip>, budget: u64) -> bool {
        let customers =
            |trip: &Trip| trip.customers.iter().map(|&c| self.core.customers[c]).collect();
        self.partition = trips.map(customers).collect();
        self.budget = budget;
        self.nodes = 0;
        self.work += tuning::PARTITION_WORK;
        let mut jobs = vec![Job::default(); self.partition.len()];
        for (job, customers) in jobs.iter_mut().zip(&self.partition) {
            for &customer in customers {
                job.add(self.core.places.of[customer], self.search.instance.demand[customer]);
            }
        }
        let is_solved = self.explore(vec![PartialAssignment::new(self.minors, jobs)]).is_ok();
        self.search.count("drafts", self.nodes);
        is_solved
    }

    /// Searches below each of some siblings depth first, the least bound first.
    fn explore(&mut self, siblings: Vec<PartialAssignment<'a>>) -> Result<(), Unfinished> {
        let mut nodes = Vec::new();
        for assignment in siblings {
            nodes.extend(self.evaluate(assignment)?);
        }
        nodes.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        for node in nodes {
            if self.work > tuning::MAX_WORK {
                self.abandon.request();
            }
            if self.nodes == self.budget || self.search.stopped() {
                return Err(Unfinished);
            }
            self.nodes += 1;
            if node.bound > self.search.cutoff() {
                continue;
            }
            let refutation = node.relaxed.refute(self.search);
            self.work += tuning::SEQUENCING_WORK * refutation.nodes;
            if refutation.is_refuted {
                continue;
            }
            match self.children(&node) {
                Some(children) => self.explore(children)?,
                None => self.sequence(&node)?,
            }
        }
        Ok(())
    }

    /// The children of a node, or `None` if every customer has a job. The three branchings apply in
    /// turn.
    fn children(&self, node: &Node<'a>) -> Option<Vec<PartialAssignment<'a>>> {
        let assignment = &node.assignment;
        if let Some(&place) = self.minors.places.get(assignment.branched_places) {
            return Some(Self::branch_on_last_job(assignment, place));
        }
        // A best walk may pass a place as a shortcut: the job either has a customer there, or none.
        for (job, walks) in node.walks.iter().enumerate() {
            let mut stops = walks.iter().flat_map(|walk| &walk.stops);
            if let Some(&place) = stops.find(|&&at| assignment.jobs[job].visited() & only(at) == 0)
            {
                let (mut with, mut without) = (assignment.clone(), assignment.clone());
                with.jobs[job].awaited |= only(place);
                without.jobs[job].forbidden |= only(place);
                return Some(vec![with, without]);
            }
        }
        // Finally, the next minor customer gets its job.
        let &customer = self.minors.customers.get(assignment.jobs_of_minors.len())?;
        let place = self.core.places.of[customer];
        let child = |job: usize| {
            let mut child = assignment.with_job(job);
            child.assign(place, job);
            child
        };
        Some(self.jobs_for(assignment, customer).into_iter().map(child).collect())
    }

    /// Branches on the last job to be made that has a minor customer with demand at `place`. If no
    /// customer there has a demand, it branches on some job that visits the place.
    fn branch_on_last_job(
        assignment: &PartialAssignment<'a>,
        place: usize,
    ) -> Vec<PartialAssignment<'a>> {
        let has_demand = assignment.lightest_load(place).is_some();
        if !has_demand && assignment.jobs.iter().any(|job| job.visited() & only(place) != 0) {
            let mut child = assignment.clone();
            child.branched_places += 1;
            return vec![child];
        }
        let child = |job: usize| {
            let mut child = assignment.with_job(job);
            child.branched_places += 1;
            child.jobs[job].awaited |= only(place);
            child.last_jobs[place] = if has_demand { Some(job) } else { None };
            child
        };
        (0..=assignment.jobs.len()).map(child).collect()
    }

    /// The jobs to try for the next minor customer. The number after the last job is a new one.
    fn jobs_for(&self, assignment: &PartialAssignment, customer: usize) -> Vec<usize> {
        let places = &self.core.places;
        let kind = |customer: usize| (places.of[customer], self.search.instance.demand[customer]);
        let (place, demand) = kind(customer);
        let jobs = &assignment.jobs;
        let first_awaiting = jobs.iter().position(|job| job.awaits(place));
        // A customer that adds no load and is no shortcut can join any job that visits its place.
        if demand == 0.0 && places.shortcuts & only(place) == 0 {
            let visiting = jobs.iter().position(|job| job.visited() & only(place) != 0);
            return first_awaiting.or(visiting).into_iter().collect();
        }
        // Equal twins are interchangeable, so they take their jobs in rising order.
        let done = assignment.jobs_of_minors.len();
        let follows_twin = done > 0 && kind(self.minors.customers[done - 1]) == kind(customer);
        let first = if follows_twin { assignment.jobs_of_minors[done - 1] } else { 0 };
        // A customer without demand opens no job, since it could join a twin at no cost.
        let mut last = if demand == 0.0 { jobs.len() - 1 } else { jobs.len() };
        // No later equal twin can come back for an earlier job, so this customer must not pass a
        // job that only those can satisfy.
        if assignment.unassigned(place).last() == Some(&demand) {
            last = first_awaiting.unwrap_or(last);
        } else if assignment.lightest_load(place) == Some(demand) {
            last =
                assignment.last_jobs[place].filter(|&job| jobs[job].awaits(place)).unwrap_or(last);
        }
        let is_allowed =
            |&job: &usize| jobs.get(job).is_none_or(|job| job.forbidden & only(place) == 0);
        (first..=last).filter(is_allowed).collect()
    }

    /// Bounds a partial assignment. Returns `None` if it has no completion within the cutoff.
    fn evaluate(
        &mut self,
        assignment: PartialAssignment<'a>,
    ) -> Result<Option<Node<'a>>, Unfinished> {
        let instance = self.search.instance;
        self.work += tuning::NODE_WORK;
        // The places with an unassigned customer that no job awaits, which any job could still get.
        let mut spare_places = 0;
        for &place in &self.minors.places {
            match assignment.spare(place) {
                None => return Ok(None),
                Some(0) => {}
                Some(_) => spare_places |= only(place),
            }
        }
        let loads =
            (0..assignment.jobs.len()).map(|job| least_load(&assignment, job)).collect_vec();
        if loads.iter().any(|&load| load > instance.max_load()) {
            return Ok(None);
        }
        let charged = self.charged_loads(&assignment);
        let mut walks = Vec::new();
        let mut jobs = Vec::new();
        for (number, job) in assignment.jobs.iter().enumerate() {
            // A walk can pass a place only where the job has, or may get, a customer to spare.
            let passable =
                (spare_places & !job.forbidden) | job.shared | (job.served & job.awaited);
            let own = self.walks_of(job.visited(), passable & self.core.places.shortcuts)?;
            if own.is_empty() {
                return Ok(None);
            }
            let times = own
                .iter()
                .map(|walk| JobTimes::new(instance, loads[number], walk.delivery, walk.duration));
            jobs.push(RelaxedJob::new(
                times.collect(),
                charged[number] / instance.rate,
                job.predecessors,
            ));
            walks.push(own);
        }
        jobs.extend(self.further_jobs(&assignment));
        // A child needs a bit for one more job.
        if jobs.len() >= JobSet::BITS as usize {
            return Err(self.give_up());
        }
        let relaxed = RelaxedJobs(jobs);
        let bound = relaxed.bound(instance.fleet());
        if bound > self.search.cutoff() {
            return Ok(None);
        }
        Ok(Some(Node { assignment, walks, relaxed, bound }))
    }

    /// Each job's load, plus the unassigned demand of each place whose last job it is. All of that
    /// is made by the time that the job is, and no demand is charged twice.
    fn charged_loads(&self, assignment: &PartialAssignment) -> Vec<f64> {
        let mut charged = assignment.jobs.iter().map(|job| job.load).collect_vec();
        for &place in &self.minors.places {
            if let Some(last) = assignment.last_jobs[place] {
                charged[last] += assignment.unassigned(place).iter().sum::<f64>();
            }
        }
        charged
    }

    /// Relaxations of the new jobs that the total demand calls for. Each serves some unassigned
    /// customer with demand, so it has at least the least load and the shortest round trip of
    /// those.
    fn further_jobs(&self, assignment: &PartialAssignment) -> Vec<RelaxedJob> {
        let instance = self.search.instance;
        let needed = instance.fewest_jobs(instance.demand.iter().sum());
        let mut load = f64::INFINITY;
        let mut duration = f64::INFINITY;
        for &customer in &self.minors.customers[assignment.jobs_of_minors.len()..] {
            if instance.demand[customer] > 0.0 {
                load = load.min(instance.demand[customer]);
                duration = duration.min(round_trip(instance, customer));
            }
        }
        if load.is_infinite() {
            return Vec::new();
        }
        let times = JobTimes::new(instance, load, 0.0, duration);
        (assignment.jobs.len()..needed).map(|_| RelaxedJob::new(vec![times], 0.0, 0)).collect()
    }

    /// The best walks through `visited` that may pass `via`. A cached answer stays valid, since the
    /// cutoff never rises.
    fn walks_of(&mut self, visited: PlaceSet, via: PlaceSet) -> Result<Arc<[Walk]>, Unfinished> {
        if let Some(known) = self.walks.get(&(visited, via)) {
            return Ok(Arc::clone(known));
        }
        let found: Arc<[Walk]> = self.find_walks(&members(visited).collect_vec(), via)?.into();
        if self.walks.len() >= tuning::MAX_CACHED_WALKS {
            self.walks.clear();
        }
        self.walks.insert((visited, via), Arc::clone(&found));
        Ok(found)
    }

    /// Searches for walks and counts the work. If that search gives up, so does the whole tree.
    fn find_walks(&mut self, required: &[usize], via: PlaceSet) -> Result<Vec<Walk>, Unfinished> {
        let Some(BestWalks { walks, nodes }) =
            walks::best(self.search, &self.core.places, required, via)
        else {
            return Err(self.give_up());
        };
        self.work += tuning::NODE_WORK + nodes;
        Ok(walks)
    }

    fn give_up(&self) -> Unfinished {
        self.abandon.request();
        Unfinished
    }

    /// Routes and sequences the jobs of a node in which every customer has one.
    fn sequence(&mut self, node: &Node) -> Result<(), Unfinished> {
        let mut jobs = self.partition.clone();
        jobs.resize(node.assignment.jobs.len(), Vec::new());
        for (&customer, &job) in self.minors.customers.iter().zip(&node.assignment.jobs_of_minors) {
            jobs[job].push(customer);
        }
        let mut trips = Vec::new();
        for (mut customers, walks) in jobs.into_iter().zip(&node.walks) {
            let routes = self.routes(&customers, walks)?;
            if routes.is_empty() {
                return Ok(());
            }
            customers.sort_unstable();
            trips.push(Trip { customers, routes });
        }
        let leaf = Leaf::new(trips.iter().collect(), self.search.instance.fleet(), true);
        if leaf.solve(self.search, self.budget) { Ok(()) } else { Err(Unfinished) }
    }

    /// The best routes through `customers`, given the best walks through their places.
    fn routes(&mut self, customers: &[usize], walks: &[Walk]) -> Result<Vec<Route>, Unfinished> {
        let core = self.core;
        let place_of = &core.places.of;
        let mut orders: Option<Vec<_>> =
            walks.iter().map(|walk| route_of_walk(customers, place_of, walk)).collect();
        if orders.is_none() || walks.iter().any(|walk| walk.ends_with_detour) {
            // Some walk passes a place more often than the job has customers there, or delivers
            // later than it says. So the search is repeated with a stop for each customer that can
            // serve as a shortcut. No best route stops at a place more often than it has places.
            let mut stops = Vec::new();
            let counts = customers.iter().map(|&customer| place_of[customer]).counts();
            for (&place, &count) in counts.iter().sorted() {
                let is_shortcut = core.places.shortcuts & only(place) != 0;
                let visits = if is_shortcut { count.min(counts.len()) } else { 1 };
                stops.extend(std::iter::repeat_n(place, visits));
            }
            let exact = self.find_walks(&stops, 0)?;
            orders = exact.iter().map(|walk| route_of_walk(customers, place_of, walk)).collect();
        }
        let mut routes = Vec::new();
        for stops in orders.expect("these walks stop once for each customer at the most") {
            match JobTimes::of(self.search.instance, &stops) {
                Some(times) => routes.push(Route { stops, times }),
                None => self.search.discredit("a trip lies at the very edge of the tolerance"),
            }
        }
        Ok(routes)
    }
}

/// A lower bound on a job's load: it gets at least the lightest unassigned customer at each
/// place that it awaits, and one with demand where it is the place's last job.
fn least_load(assignment: &PartialAssignment, job: usize) -> f64 {
    let lightest = |place: usize| {
        if assignment.last_jobs[place] == Some(job) {
            assignment.lightest_load(place)
        } else {
            assignment.unassigned(place).last().copied()
        }
    };
    assignment.jobs[job].load
        + members(assignment.jobs[job].awaited).filter_map(lightest).sum::<f64>()
}

/// Turns a walk into a route: puts a customer at each stop, and the remaining ones beside their
/// twins. Returns `None` if the customers at some place are too few.
fn route_of_walk(customers: &[usize], place_of: &[usize], walk: &Walk) -> Option<Vec<usize>> {
    let mut left = customers.to_vec();
    let mut route = Vec::new();
    for &place in walk.stops.iter().dedup() {
        let twin = left.iter().position(|&customer| place_of[customer] == place)?;
        route.push(left.swap_remove(twin));
    }
    for customer in left {
        let twin = route.iter().position(|&other| place_of[other] == place_of[customer])?;
        route.insert(twin, customer);
    }
    Some(route)
}
