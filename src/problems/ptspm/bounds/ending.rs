//! The bound `ending`: the best that the last few jobs can do, if all others only have to be made.
//!
//! Where the plant is the bottleneck, those jobs decide the makespan. A depth-first branch and
//! bound adds them in reverse order, so all its times are counted back from the end. Every solution
//! has some ending of k jobs, or is one of fewer, so the least value of those is a bound. The
//! section "The last jobs" of `models/ptspm.md` has the proof.
//!
//! Each best ending is also put behind the incumbent's other jobs, which often gives the solution
//! that meets the bound.

use std::collections::hash_map::Entry;
use std::ops::ControlFlow;

use bitvec::bitvec;
use bitvec::vec::BitVec;
use itertools::Itertools;

use super::quick::{self, round_trip};
use crate::base::error::Result;
use crate::base::hash::Map;
use crate::base::order::{Order, Ordered};
use crate::problems::ptspm::heuristics::anneal;
use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::problems::ptspm::timing::JobTimes;
use crate::problems::ptspm::tuning::ending as tuning;
use crate::search::{ParameterSet, Search, define_parameters};

/// The memory of a state, without its customers and its vehicles' clocks.
const STATE_BYTES: usize = 160;

define_parameters! {
    /// The parameters of `ending`.
    pub(crate) struct EndingParameters(options) {
        /// The most jobs of an ending.
        jobs: usize = 12,
        /// The partial trips that the search may try for each number of jobs.
        nodes: u64 = 100_000,
        /// The moves, for each trip, that fit the incumbent to an ending.
        moves: usize = 300,
        /// Whether a state is dropped when an earlier one dominates it.
        dominance: bool = true,
    }
}

pub(crate) fn bound(search: &Search<Ptspm>) -> Result<()> {
    let parameters = EndingParameters::of(search.options)?;
    quick::jackson(search)?;
    // An incumbent's cutoff rules out all but the shortest trips.
    anneal::first_solution(search);
    raise_bound(search, &parameters);
    Ok(())
}

/// Searches the endings of 1, 2 and more jobs, and proves the least value of each complete search.
pub(crate) fn raise_bound(search: &Search<Ptspm>, parameters: &EndingParameters) {
    let instance = search.instance;
    let by_distance =
        |a: &usize, b: &usize| round_trip(instance, *b).total_cmp(&round_trip(instance, *a));
    let farthest_first = instance.customers().ordered_by(by_distance).collect_vec();
    let state_bytes = STATE_BYTES + instance.demand.len() / 8 + 8 * instance.fleet();
    for depth in 1..=parameters.jobs.min(farthest_first.len()) {
        let mut endings = EndingSearch {
            search,
            parameters,
            farthest_first: &farthest_first,
            room: tuning::MAX_BYTES / state_bytes,
            depth,
            served: bitvec![0; instance.demand.len()],
            jobs: Vec::new(),
            best: None,
            known_bound: search.lower(),
            nodes: 0,
            seen: Map::default(),
        };
        let start = ReverseClocks { plant: 0.0, vehicles: vec![0.0; instance.fleet()] };
        let is_finished = endings.add_job(&start, instance.total_production()).is_continue();
        search.count("ending_nodes", endings.nodes);
        let value = endings.best.as_ref().map_or(f64::INFINITY, |best| best.value);
        if is_finished {
            search.prove_unpruned(value);
        }
        if let Some(best) = endings.best
            && !search.stopped()
        {
            anneal::end_with(search, best.jobs.into_iter().rev().collect(), parameters.moves);
        }
        // A search that ran out of nodes would do so again at a greater depth.
        if search.stopped() || (!is_finished && value > endings.known_bound) {
            return;
        }
    }
}

/// The state of the plant and the vehicles before an ending, in time until the end.
#[derive(Clone)]
struct ReverseClocks {
    /// The time from the start of the ending's first production.
    plant: f64,
    /// The time from each vehicle's first departure in the ending, in increasing order.
    vehicles: Vec<f64>,
}

impl ReverseClocks {
    /// The clocks once a job is put first, on the vehicle of `rank`. This is `JobTimes::run` with
    /// time reversed: a trip that would outlast the lifespan leaves sooner.
    fn before(&self, times: &JobTimes, rank: usize) -> Self {
        let departure = self.vehicles[rank] + times.duration;
        let made = self.plant.max(departure);
        let mut vehicles = self.vehicles.clone();
        vehicles[rank] = departure.max(made - times.slack);
        vehicles.order_by(f64::total_cmp);
        Self { plant: made + times.production, vehicles }
    }

    fn dominates(&self, other: &Self) -> bool {
        self.plant <= other.plant && self.vehicles.iter().zip(&other.vehicles).all(|(a, b)| a <= b)
    }
}

/// The last jobs of a schedule.
struct Ending {
    /// A bound on the makespan of every schedule that ends so.
    value: f64,
    /// The customers of each job, the last job first.
    jobs: Vec<Vec<usize>>,
}

/// The branch and bound over the endings of one length.
struct EndingSearch<'a> {
    search: &'a Search<'a, Ptspm>,
    parameters: &'a EndingParameters,
    /// The customers in the order of Jackson's rule.
    farthest_first: &'a [usize],
    /// The number of states that may still be stored for dominance.
    room: usize,
    /// The number of jobs of a complete ending.
    depth: usize,
    /// The customers of `jobs`.
    served: BitVec,
    /// The current partial ending, the last job first.
    jobs: Vec<Vec<usize>>,
    best: Option<Ending>,
    /// The bound that is already proven. An ending of no greater value shows that this depth cannot
    /// raise it.
    known_bound: f64,
    nodes: u64,
    /// The clocks that have been explored, for each set of served customers and number of jobs.
    seen: Map<(BitVec, usize), Vec<ReverseClocks>>,
}

/// The context of the job whose route is being built.
struct OpenJob<'a> {
    /// The clocks of the jobs that follow it.
    clocks: &'a ReverseClocks,
    /// The production time of this job and all before it.
    remaining_production: f64,
    /// The value of the ending that follows it.
    value: f64,
    /// The quickest delivery so far, for each set of served customers and last stop.
    quickest: Map<(BitVec, usize), f64>,
}

impl EndingSearch<'_> {
    /// Whether a node with this bound can beat neither the incumbent nor the best ending.
    fn prunes(&self, bound: f64) -> bool {
        bound > self.search.cutoff() || self.best.as_ref().is_some_and(|best| bound >= best.value)
    }

    /// The value of the current ending: the plant's work, or Jackson's bound on the other
    /// customers, whose vehicles are needed again for the ending.
    fn value(&self, clocks: &ReverseClocks, remaining_production: f64) -> f64 {
        let instance = self.search.instance;
        let mut bound = clocks.plant + remaining_production;
        let mut made = 0.0;
        for &customer in self.farthest_first.iter().filter(|&&customer| !self.served[customer]) {
            made += instance.demand[customer] / instance.rate;
            bound = bound.max(made + round_trip(instance, customer) + clocks.vehicles[0]);
        }
        bound
    }

    /// Tries each job before those so far. It breaks off if the budget is spent, or if this depth
    /// cannot raise the bound.
    fn add_job(&mut self, clocks: &ReverseClocks, remaining_production: f64) -> ControlFlow<()> {
        let value = self.value(clocks, remaining_production);
        if self.prunes(value) {
            return ControlFlow::Continue(());
        }
        if self.jobs.len() == self.depth || self.served[1..].all() {
            self.best = Some(Ending { value, jobs: self.jobs.clone() });
            if value > self.known_bound {
                return ControlFlow::Continue(());
            }
            return ControlFlow::Break(());
        }
        if self.parameters.dominance && self.room > 0 {
            let explored = self.seen.entry((self.served.clone(), self.jobs.len())).or_default();
            if explored.iter().any(|old| old.dominates(clocks)) {
                return ControlFlow::Continue(());
            }
            explored.push(clocks.clone());
            self.room -= 1;
        }
        self.jobs.push(Vec::new());
        let mut job = OpenJob { clocks, remaining_production, value, quickest: Map::default() };
        let flow = self.add_stop(&mut job, PLANT, 0.0, 0.0);
        self.room += job.quickest.len();
        self.jobs.pop();
        flow
    }

    /// Tries each next stop of the open job, which has reached `here`. Fuller jobs come first,
    /// since they leave the job before them more time.
    fn add_stop(
        &mut self,
        job: &mut OpenJob,
        here: usize,
        load: f64,
        delivery: f64,
    ) -> ControlFlow<()> {
        let instance = self.search.instance;
        let newest = self.jobs.len() - 1;
        for &next in instance.nearest(here, usize::MAX) {
            // An earlier stop may have led to an ending that no other with this job can beat.
            if self.prunes(job.value) {
                break;
            }
            let next = usize::from(next);
            let load = load + instance.demand[next];
            let delivery = delivery + instance.travel[(here, next)];
            // The job leaves at least this long before the end, and after all remaining production.
            let departure = job.clocks.vehicles[0] + delivery + instance.homeward[next];
            if self.served[next] || self.prunes(departure + job.remaining_production) {
                continue;
            }
            let Some(times) = JobTimes::ending_at(instance, next, load, delivery) else { continue };
            self.nodes += 1;
            if self.nodes > self.parameters.nodes
                || (self.nodes.is_multiple_of(tuning::NODES_PER_LIMIT_CHECK)
                    && self.search.stopped())
            {
                return ControlFlow::Break(());
            }
            self.served.set(next, true);
            self.jobs[newest].push(next);
            let mut flow = ControlFlow::Continue(());
            if self.record_if_quickest(job, next, delivery) || !self.parameters.dominance {
                flow = self.add_stop(job, next, load, delivery);
                if flow.is_continue() {
                    flow = self.close_job(job, &times);
                }
            }
            self.jobs[newest].pop();
            self.served.set(next, false);
            flow?;
        }
        ControlFlow::Continue(())
    }

    /// Whether no earlier path through the same customers has reached `last` as soon. If none has,
    /// this one is recorded while there is room.
    fn record_if_quickest(&mut self, job: &mut OpenJob, last: usize, delivery: f64) -> bool {
        match job.quickest.entry((self.served.clone(), last)) {
            Entry::Occupied(known) if *known.get() <= delivery => return false,
            Entry::Occupied(mut known) => *known.get_mut() = delivery,
            Entry::Vacant(unknown) if self.room > 0 => {
                unknown.insert(delivery);
                self.room -= 1;
            }
            Entry::Vacant(_) => {}
        }
        true
    }

    /// Ends the open job's route, and tries it on each vehicle. Vehicles with equal clocks are
    /// interchangeable.
    fn close_job(&mut self, job: &OpenJob, times: &JobTimes) -> ControlFlow<()> {
        let vehicles = &job.clocks.vehicles;
        for rank in 0..vehicles.len() {
            if rank == 0 || vehicles[rank] > vehicles[rank - 1] {
                let clocks = job.clocks.before(times, rank);
                self.add_job(&clocks, job.remaining_production - times.production)?;
            }
        }
        ControlFlow::Continue(())
    }
}
