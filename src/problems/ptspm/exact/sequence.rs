//! The exact search over job sequences, for a fixed partition or for all trips at once.
//!
//! It is a depth-first branch and bound that appends one job at a time to an earliest schedule. A
//! state is the set of items left, the plant's clock and the vehicles' clocks. Every completion's
//! makespan grows with those clocks, so a state is dominated by an explored one with the same items
//! and no later clock. The section "Sequencing" of `models/ptspm.md` has the proofs.

use rand::RngExt;
use smallvec::SmallVec;

use super::trips::{Route, Trip};
use crate::base::hash::Map;
use crate::base::random::{self, Random};
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::solution::Schedule;
use crate::problems::ptspm::timing::VehicleQueue;
use crate::problems::ptspm::tuning::sequence as tuning;
use crate::search::Search;

/// The things to serve, one bit each: customers, or the trips of a partition.
pub(crate) type Items = u128;

/// Equal times differ in their last bits if they were added up in different orders, so dominance
/// overlooks this factor. The problem's `Lattice` allows for that error.
const ROUNDING_NOISE: f64 = 1.0 + 8.0 * f64::EPSILON;
/// A new set of items in the table of states takes about as much memory as this many times.
const TIMES_PER_KEY: usize = 10;

/// When the plant is free, and when each vehicle is, earliest first and never before the plant.
pub(crate) struct Clocks<'a> {
    pub plant: f64,
    pub vehicles: &'a [f64],
}

impl Clocks<'_> {
    /// Lower bounds on when the vehicles can leave next, in increasing order. The k-th waits for k
    /// productions, which take at least the first k of `shortest`, or else for all that are left,
    /// which take `production`.
    pub fn starts(
        &self,
        shortest: impl IntoIterator<Item = f64>,
        production: f64,
    ) -> SmallVec<[f64; 8]> {
        let mut shortest = shortest.into_iter();
        let mut made = 0.0;
        let mut starts = SmallVec::with_capacity(self.vehicles.len());
        for free in self.vehicles {
            made = production.min(made + shortest.next().unwrap_or(0.0));
            starts.push(free.max(self.plant + made));
        }
        starts
    }
}

/// The mean time at which the vehicles are back, given their starts and the driving that is left.
/// The makespan is no less.
pub(crate) fn workload_bound(starts: &[f64], driving: f64) -> f64 {
    (starts.iter().sum::<f64>() + driving) / starts.len() as f64
}

/// The trips to choose from, and a bound on finishing with them.
pub(crate) trait Candidates {
    /// Each trip with the items that it serves. Ties in the search go to the earlier trip.
    fn trips(&self) -> &[(Items, &Trip)];

    /// A bound on the makespan with `left`, which is not empty, still to serve.
    fn bound(&self, left: Items, clocks: &Clocks) -> f64;

    /// A test that takes longer than `bound`. If it fails, no way to serve `left` meets the cutoff.
    fn may_meet(&self, _left: Items, _clocks: &Clocks, _cutoff: f64) -> bool {
        true
    }

    /// A time before which the plant cannot have made all but `left`, beside what the jobs' own
    /// production times say.
    fn min_production_end(&self, _left: Items) -> f64 {
        0.0
    }

    /// Whether `complete_heuristically` can succeed.
    fn has_heuristic(&self) -> bool {
        false
    }

    /// Looks for a way to serve `left` that meets `bound`, or else the cutoff. Returns the jobs in
    /// production order, each with the position of its vehicle among the clocks.
    fn complete_heuristically(
        &self,
        _left: Items,
        _clocks: &Clocks,
        _cutoff: f64,
        _random: &mut Random,
    ) -> Option<Vec<(&Trip, usize)>> {
        None
    }
}

/// Offers the search every schedule from `candidates` that beats the cutoff, unless a better one
/// was offered. Returns whether it finished within `max_nodes` and the search's limit.
pub(crate) fn exhaust(
    search: &Search<Ptspm>,
    candidates: &impl Candidates,
    items: Items,
    max_nodes: u64,
) -> bool {
    let mut sequencer = Sequencer::new(search, candidates, Goal::Optimise, max_nodes);
    let start = vec![0.0; 1 + search.instance.fleet()];
    if sequencer.next_heuristic == 0 {
        sequencer.find_best_beginning(items, &start, 0.0);
        // That search has not explored all completions of its states.
        sequencer.seen.clear();
        sequencer.stored_times = 0;
    }
    let finished = sequencer.extend(items, &start);
    search.count("sequence_nodes", sequencer.nodes);
    finished
}

/// The result of an attempt to show that no sequence beats the cutoff.
pub(crate) struct Refutation {
    pub is_refuted: bool,
    /// The nodes that the attempt used.
    pub nodes: u64,
}

/// Tries to show within `max_nodes` that no sequence of `candidates` beats the cutoff. Nothing is
/// offered, so the trips may be mere relaxations of real ones.
pub(crate) fn refute(
    search: &Search<Ptspm>,
    candidates: &impl Candidates,
    items: Items,
    max_nodes: u64,
) -> Refutation {
    let mut sequencer = Sequencer::new(search, candidates, Goal::Refute, max_nodes);
    let finished = sequencer.extend(items, &vec![0.0; 1 + search.instance.fleet()]);
    Refutation { is_refuted: finished, nodes: sequencer.nodes }
}

/// What the search does with a complete sequence within the cutoff.
#[derive(Clone, Copy)]
enum Goal {
    /// The trips are real, so the sequence is offered as a solution, and the search goes on.
    Optimise,
    /// The trips are relaxations, so the sequence ends the search as a failure.
    Refute,
}

/// The state of the search. It keeps clocks in slices: the plant's, and then the vehicles' in
/// increasing order. A vehicle's *rank* is its position in that order.
struct Sequencer<'a, M> {
    search: &'a Search<'a, Ptspm>,
    candidates: &'a M,
    goal: Goal,
    /// For each set of items left, the clocks that were explored from, one after another.
    seen: Map<Items, Vec<f64>>,
    /// The memory of `seen`, counted in times.
    stored_times: usize,
    /// The sequence so far.
    path: Vec<PathJob<'a>>,
    nodes: u64,
    max_nodes: u64,
    /// The number of nodes from which the heuristic may run again.
    next_heuristic: u64,
    /// The first jobs of least bound that are known, from which the heuristic prefers to start.
    best_beginning: Vec<PathJob<'a>>,
    /// Their bound, or infinity.
    beginning_bound: f64,
}

/// A job of the current sequence, with the rank that its vehicle had and the items left after it.
#[derive(Clone)]
struct PathJob<'a> {
    route: &'a Route,
    rank: usize,
    left: Items,
}

/// The customers and the vehicle of each job of a sequence, which `queue` replays.
fn assign_vehicles(path: &[PathJob], queue: &mut VehicleQueue) -> Vec<(Vec<usize>, usize)> {
    let mut jobs = Vec::with_capacity(path.len());
    for job in path {
        jobs.push((job.route.stops.clone(), queue.assign(&job.route.times, job.rank)));
    }
    jobs
}

/// A job that may come next, with the bound and the items left after it.
struct Child<'a> {
    bound: f64,
    left: Items,
    route: &'a Route,
    rank: usize,
}

/// The clocks, plant first, after `route` runs on the vehicle of `rank`. It is made no earlier
/// than `min_production_end`.
fn advance(
    clocks: &[f64],
    route: &Route,
    rank: usize,
    min_production_end: f64,
    next: &mut Vec<f64>,
) {
    let plant_free = clocks[0].max(min_production_end - route.times.production);
    let (made, back) = route.times.run(plant_free, clocks[1 + rank]);
    next.clear();
    // No later job leaves before this one is made, so being free earlier is worth nothing.
    next.extend(clocks.iter().map(|free| free.max(made)));
    next[1 + rank] = back;
    next[1..].sort_by(f64::total_cmp);
}

impl<'a, M: Candidates> Sequencer<'a, M> {
    fn new(search: &'a Search<'a, Ptspm>, candidates: &'a M, goal: Goal, max_nodes: u64) -> Self {
        // Balancing pays only in a long search for real schedules.
        let balances = candidates.has_heuristic()
            && matches!(goal, Goal::Optimise)
            && max_nodes >= tuning::MIN_NODES_FOR_HEURISTIC;
        Self {
            search,
            candidates,
            goal,
            seen: Map::default(),
            stored_times: 0,
            path: Vec::new(),
            nodes: 0,
            max_nodes,
            next_heuristic: if balances { 0 } else { u64::MAX },
            best_beginning: Vec::new(),
            beginning_bound: f64::INFINITY,
        }
    }

    /// Searches all completions of the current sequence. Returns whether it finished.
    fn extend(&mut self, left: Items, clocks: &[f64]) -> bool {
        if left == 0 {
            return match self.goal {
                Goal::Optimise => {
                    self.search.offer_exact(self.schedule(), clocks[clocks.len() - 1]);
                    true
                }
                Goal::Refute => false,
            };
        }
        if self.is_dominated(left, clocks) {
            return true;
        }
        self.nodes += 1;
        if self.nodes > self.max_nodes || self.search.stopped() {
            return false;
        }
        if self.nodes >= self.next_heuristic {
            self.complete_heuristically();
        }
        let now = Clocks { plant: clocks[0], vehicles: &clocks[1..] };
        if !self.candidates.may_meet(left, &now, self.search.cutoff()) {
            return true;
        }
        let mut next = Vec::with_capacity(clocks.len());
        for child in self.children(left, clocks) {
            if child.bound > self.search.cutoff() {
                continue;
            }
            let min_production_end = self.candidates.min_production_end(child.left);
            advance(clocks, child.route, child.rank, min_production_end, &mut next);
            self.path.push(PathJob { route: child.route, rank: child.rank, left: child.left });
            let finished = self.extend(child.left, &next);
            self.path.pop();
            if !finished {
                return false;
            }
        }
        true
    }

    /// Looks for the first jobs that cause the least idle time, with a share of the nodes. The
    /// depth-first search over whole sequences seldom returns to those. The current sequence has
    /// this `bound`.
    fn find_best_beginning(&mut self, left: Items, clocks: &[f64], bound: f64) {
        let depth = tuning::HEURISTIC_DEPTH_PER_VEHICLE * self.search.instance.fleet();
        if self.path.len() == depth || left == 0 {
            self.best_beginning.clone_from(&self.path);
            self.beginning_bound = bound;
            return;
        }
        if self.nodes > self.max_nodes / tuning::BEGINNING_NODES_DIVISOR
            || self.search.stopped()
            || self.is_dominated(left, clocks)
        {
            return;
        }
        self.nodes += 1;
        let mut next = Vec::with_capacity(clocks.len());
        for child in self.children(left, clocks) {
            let bound = bound.max(child.bound);
            if (self.beginning_bound - bound) * tuning::BOUND_RESOLUTION < 1.0 {
                continue;
            }
            advance(clocks, child.route, child.rank, 0.0, &mut next);
            self.path.push(PathJob { route: child.route, rank: child.rank, left: child.left });
            self.find_best_beginning(child.left, &next, bound);
            self.path.pop();
        }
    }

    /// Offers a heuristic completion of a random number of first jobs, with which every vehicle is
    /// under way. They are those of the best beginning while that is within the cutoff, or else of
    /// the current sequence. A completion that meets a node's bound prunes all below the node.
    fn complete_heuristically(&mut self) {
        let instance = self.search.instance;
        let fleet = instance.fleet();
        let is_promising = self.beginning_bound <= self.search.cutoff();
        let path = if is_promising { &self.best_beginning } else { &self.path };
        if path.len() < fleet {
            return;
        }
        let pause = tuning::MAX_HEURISTIC_PAUSE.min(self.nodes / tuning::HEURISTIC_PAUSE_DIVISOR);
        self.next_heuristic = self.nodes + pause;
        let mut random = random::stream(self.search.options.seed, self.nodes);
        let max_depth = path.len().min(tuning::HEURISTIC_DEPTH_PER_VEHICLE * fleet);
        let beginning = &path[..random.random_range(fleet..=max_depth)];
        let mut clocks = vec![0.0; 1 + fleet];
        for job in beginning {
            advance(&clocks.clone(), job.route, job.rank, 0.0, &mut clocks);
        }
        let left = beginning[beginning.len() - 1].left;
        let now = Clocks { plant: clocks[0], vehicles: &clocks[1..] };
        let Some(jobs) =
            self.candidates.complete_heuristically(left, &now, self.search.cutoff(), &mut random)
        else {
            return;
        };
        let mut queue = VehicleQueue::new(instance);
        let mut all = assign_vehicles(beginning, &mut queue);
        all.extend(
            jobs.into_iter()
                .map(|(trip, rank)| (trip.routes[0].stops.clone(), queue.vehicle(rank))),
        );
        self.search.offer(Schedule::earliest(instance, all));
    }

    /// The next jobs that may still beat the cutoff, the least bound first.
    fn children(&self, left: Items, clocks: &[f64]) -> Vec<Child<'a>> {
        let cutoff = self.search.cutoff();
        let vehicles = &clocks[1..];
        let mut children = Vec::new();
        let mut next = Vec::new();
        for &(served, trip) in
            self.candidates.trips().iter().filter(|(served, _)| served & !left == 0)
        {
            let left = left & !served;
            let min_production_end = self.candidates.min_production_end(left);
            let made = clocks[0] + trip.production();
            // Vehicles that are free together, or by the time that the job is made, are
            // interchangeable.
            let ranks = (0..vehicles.len())
                .filter(|&rank| rank == 0 || vehicles[rank] > vehicles[rank - 1].max(made));
            for rank in ranks {
                for route in &trip.routes {
                    advance(clocks, route, rank, min_production_end, &mut next);
                    let mut bound = next[next.len() - 1];
                    if left != 0 {
                        let after = Clocks { plant: next[0], vehicles: &next[1..] };
                        bound = bound.max(self.candidates.bound(left, &after));
                    }
                    if bound <= cutoff {
                        children.push(Child { bound, left, route, rank });
                    }
                }
            }
        }
        children.sort_by_key(|child| (child.bound * tuning::BOUND_RESOLUTION).round() as i64);
        children
    }

    /// Whether these items were left before with no clock later. If not, the state is stored while
    /// there is room, in place of one that it dominates if there is one.
    fn is_dominated(&mut self, left: Items, clocks: &[f64]) -> bool {
        let no_later =
            |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| *a <= b * ROUNDING_NOISE);
        let explored = self.seen.get(&left).map_or(&[][..], Vec::as_slice);
        if explored.chunks_exact(clocks.len()).rev().any(|earlier| no_later(earlier, clocks)) {
            return true;
        }
        if self.stored_times < tuning::MAX_STORED_TIMES {
            self.stored_times += clocks.len() + if explored.is_empty() { TIMES_PER_KEY } else { 0 };
            let explored = self.seen.entry(left).or_default();
            match explored.chunks_exact_mut(clocks.len()).find(|earlier| no_later(clocks, earlier))
            {
                Some(dominated) => dominated.copy_from_slice(clocks),
                None => explored.extend(clocks),
            }
        }
        false
    }

    fn schedule(&self) -> Schedule {
        let instance = self.search.instance;
        Schedule::earliest(instance, assign_vehicles(&self.path, &mut VehicleQueue::new(instance)))
    }
}
