//! Simulated annealing on trips and their order together: the heuristic inside the exact methods.
//!
//! A state is a sequence of feasible jobs, each of which takes the vehicle that is back first. A
//! move reorders the jobs, or changes the customers of one or two. The cost is a weighted mean of
//! the makespan and the driving time per vehicle.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::grasp;
use super::rebuild::{Job, PINNED, Rebuild};
use crate::algorithms::annealing::{AnnealingState, Cooling, Metropolis, anneal};
use crate::base::random::{self, Random};
use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::problems::ptspm::solution::Schedule;
use crate::problems::ptspm::timing::{Dispatcher, JobTimes, MIN_IMPROVEMENT};
use crate::problems::ptspm::tuning::annealing::{self as tuning, Settings};
use crate::search::Search;

/// A relative rise in cost up to this is the noise of another order of summation.
const COST_NOISE: f64 = 1e-13;

/// Anneals briefly from a constructed tour, to give the search its first incumbent.
pub(crate) fn first_solution(search: &Search<Ptspm>) {
    let instance = search.instance;
    let mut random = random::stream(search.options.seed, 0);
    let Some(start) = grasp::constructed(instance, &mut random) else { return };
    let moves = (instance.customers().len().pow(2) * tuning::FIRST_MOVES_PER_PAIR)
        .min(tuning::FIRST_MAX_MOVES);
    let search = &search.within(search.limit.share(tuning::FIRST_SHARE));
    Annealer::new(search, start).run(tuning::FIRST, moves, &mut random);
}

/// Anneals briefly and at a low temperature from `trips`, which mostly reorders them. `round`
/// selects the random stream.
pub(crate) fn polish(search: &Search<Ptspm>, trips: Vec<Vec<usize>>, round: u64) {
    let moves = tuning::POLISH_MOVES_PER_TRIP * trips.len().min(tuning::MAX_COUNTED_TRIPS);
    let mut random = random::stream(!search.options.seed, round);
    Annealer::new(search, trips).run(tuning::POLISH, moves, &mut random);
}

/// Takes the customers of `ending` out of the incumbent, and anneals the rest ahead of those jobs,
/// with so many `moves` for each trip.
pub(crate) fn end_with(search: &Search<Ptspm>, ending: Vec<Vec<usize>>, moves: usize) {
    let Some(incumbent) = search.incumbent() else { return };
    let taken = ending.concat();
    let mut trips: Vec<_> = incumbent.jobs.into_iter().map(|job| job.customers).collect();
    for trip in &mut trips {
        trip.retain(|customer| !taken.contains(customer));
    }
    trips.retain(|trip| !trip.is_empty());
    // Without the triangle inequality, losing a customer can make a trip outlast the lifespan.
    if trips.iter().any(|trip| JobTimes::of(search.instance, trip).is_none()) {
        return;
    }
    let moves = moves.saturating_mul(trips.len().min(tuning::MAX_COUNTED_TRIPS));
    let mut random = random::stream(!search.options.seed, ending.len() as u64);
    let mut annealer = Annealer::new(search, trips);
    for customer in taken {
        annealer.job_of[customer] = PINNED;
    }
    annealer.ending =
        ending.into_iter().map(|customers| Job::new(search.instance, customers)).collect();
    annealer.run(tuning::ENDING, moves, &mut random);
}

/// Anneals the incumbent once, for longer in later rounds.
pub(crate) fn improve(search: &Search<Ptspm>, round: u64, random: &mut Random) {
    let instance = search.instance;
    let incumbent =
        search.incumbent().map(|best| best.jobs.into_iter().map(|job| job.customers).collect());
    let Some(start) = incumbent.or_else(|| grasp::constructed(instance, random)) else { return };
    let doublings = (round / tuning::ROUNDS_PER_DOUBLING).min(tuning::MAX_DOUBLINGS);
    let customers = instance.customers().len().min(tuning::MAX_COUNTED_CUSTOMERS);
    let moves = customers * (tuning::ROUND_MOVES_PER_CUSTOMER << doublings);
    let in_turn = |values: &[f64]| values[round as usize % values.len()];
    let settings = Settings {
        temperature_share: in_turn(&tuning::ROUND_TEMPERATURE_SHARES),
        driving_weight: in_turn(&tuning::ROUND_DRIVING_WEIGHTS),
        rebuild_share: tuning::ROUND_REBUILD_SHARE,
    };
    Annealer::new(search, start).run(settings, moves, random);
}

/// Runs the first few rounds of [`improve`].
pub(crate) fn improve_briefly(search: &Search<Ptspm>) {
    let mut random = random::stream(search.options.seed, 1);
    for round in 0..tuning::BRIEF_ROUNDS {
        if search.stopped() {
            return;
        }
        improve(search, round, &mut random);
    }
}

/// The state of one run.
struct Annealer<'a> {
    search: &'a Search<'a, Ptspm>,
    instance: &'a Ptspm,
    jobs: Vec<Job>,
    /// The indices of `jobs`, in production order.
    order: Vec<usize>,
    /// The jobs that come after all others, and stay as they are.
    ending: Vec<Job>,
    /// Each customer's index in `jobs`, or `PINNED`.
    job_of: Vec<usize>,
    /// The two jobs that a move proposes, and after the swap the two that they replaced.
    proposals: [Job; 2],
    rebuild: Rebuild,
    /// The share of the moves that rebuild several jobs.
    rebuild_share: f64,
    dispatcher: Dispatcher,
    /// The weight of the driving time in the cost, against 1 for the makespan.
    driving_weight: f64,
    cost: f64,
    /// The cost after the move that is being tried.
    trial_cost: f64,
    /// The makespan that a schedule must beat to be offered.
    best_makespan: f64,
    /// The best schedule of the current batch. Checking each one at once would cost more than the
    /// moves.
    unoffered: Option<Schedule>,
}

impl AnnealingState for Annealer<'_> {
    type Move = Move;

    fn batch(&self) -> usize {
        let per_move = self.jobs.len() * self.instance.fleet() + self.instance.customers().len();
        (tuning::BATCH_WORK / per_move).clamp(1, tuning::MAX_BATCH)
    }

    fn begin_batch(&mut self, _temperature: f64) -> bool {
        self.offer();
        true
    }

    fn propose(&mut self, _test: &mut Metropolis, random: &mut Random) -> Option<(Move, f64)> {
        let change = self.draw(random)?;
        self.apply(change);
        self.trial_cost = self.evaluate();
        Some((change, self.trial_cost - self.cost * (1.0 + COST_NOISE)))
    }

    fn accept(&mut self, change: Move) {
        if let Move::Rebuild { .. } = change {
            for &job in &self.rebuild.changed {
                for &customer in &self.jobs[job].customers {
                    self.job_of[customer] = job;
                }
            }
        }
        self.cost = self.trial_cost;
    }

    fn reject(&mut self, change: Move) {
        if let Move::Rebuild { .. } = change {
            self.rebuild.undo(&mut self.jobs);
        }
        self.apply(match change {
            Move::Shift { from, to } => Move::Shift { from: to, to: from },
            Move::Exchange(..) | Move::Replace(..) | Move::Rebuild { .. } => change,
        });
    }
}

#[derive(Clone, Copy)]
enum Move {
    /// The job at one position of the order moves to another.
    Shift { from: usize, to: usize },
    /// The jobs at two positions of the order change places.
    Exchange(usize, usize),
    /// The proposed jobs replace those with these indices; the first alone if they are the same.
    Replace(usize, usize),
    /// Several jobs have been rebuilt, and those at two positions of the order change places.
    Rebuild { exchanged: (usize, usize) },
}

impl<'a> Annealer<'a> {
    fn new(search: &'a Search<'a, Ptspm>, trips: Vec<Vec<usize>>) -> Self {
        let instance = search.instance;
        let job = |customers| Job::new(instance, customers);
        let jobs: Vec<Job> = trips
            .into_iter()
            .chain(vec![Vec::new(); tuning::SPARE_JOBS + instance.fleet()])
            .map(job)
            .collect();
        let mut job_of = vec![0; instance.demand.len()];
        for (number, job) in jobs.iter().enumerate() {
            for &customer in &job.customers {
                job_of[customer] = number;
            }
        }
        let order = (0..jobs.len()).collect();
        let dispatcher = Dispatcher::new(instance);
        Self {
            search,
            instance,
            jobs,
            order,
            ending: Vec::new(),
            job_of,
            proposals: Default::default(),
            rebuild: Rebuild::default(),
            rebuild_share: 0.0,
            dispatcher,
            driving_weight: 0.0,
            cost: 0.0,
            trial_cost: 0.0,
            best_makespan: f64::INFINITY,
            unoffered: None,
        }
    }

    /// Anneals for this many moves, and offers each improvement on the incumbent.
    fn run(mut self, settings: Settings, moves: usize, random: &mut Random) {
        let mean_duration =
            self.jobs.iter().map(|job| job.times.duration).sum::<f64>() / self.jobs.len() as f64;
        let cooling = Cooling {
            first_temperature: settings.temperature_share * mean_duration,
            final_share: tuning::FINAL_TEMPERATURE_SHARE,
            moves,
        };
        self.driving_weight = settings.driving_weight;
        self.rebuild_share = settings.rebuild_share;
        self.cost = self.evaluate();
        let limit = &self.search.limit;
        anneal(&mut self, &cooling, limit, random);
        self.offer();
    }

    fn offer(&mut self) {
        if let Some(schedule) = self.unoffered.take() {
            self.search.offer(schedule);
        }
        self.best_makespan = self.search.upper();
    }

    /// Draws a random move, and prepares the jobs that it proposes. Returns `None` if those would
    /// be infeasible, or if the move touches the ending.
    fn draw(&mut self, random: &mut Random) -> Option<Move> {
        if self.rebuild_share > 0.0 && random.random_bool(self.rebuild_share) {
            return self.draw_rebuild(random);
        }
        let position = random.random_range(0..self.order.len());
        let kind = random.random_range(0..tuning::MOVE_DRAWS);
        if kind < tuning::EXCHANGE_END {
            let other = random.random_range(0..self.order.len());
            return Some(if kind < tuning::SHIFT_END {
                Move::Shift { from: position, to: other }
            } else {
                Move::Exchange(position, other)
            });
        }
        let customer = random.random_range(self.instance.customers());
        let partner =
            usize::from(*self.instance.nearest(customer, tuning::NEIGHBOURS).choose(random)?);
        let a = self.job_of[customer];
        let b = if kind < tuning::RELOCATE_ANYWHERE_END {
            self.order[position]
        } else {
            self.job_of[partner]
        };
        if a == PINNED || b == PINNED {
            return None;
        }
        let [first, second] = &mut self.proposals;
        first.customers.clone_from(&self.jobs[a].customers);
        let at = first.customers.iter().position(|&c| c == customer)?;
        if a == b {
            // Within one job, the move is a 2-opt.
            let other = random.random_range(0..first.customers.len());
            first.customers[at.min(other)..=at.max(other)].reverse();
        } else {
            second.customers.clone_from(&self.jobs[b].customers);
            first.customers.remove(at);
            let returned = if kind < tuning::RELOCATE_END {
                None
            } else if kind < tuning::SWAP_PARTNER_END {
                second.customers.iter().position(|&c| c == partner)
            } else {
                Some(random.random_range(0..second.customers.len()))
            };
            if let Some(returned) = returned {
                insert_cheapest(
                    self.instance,
                    &mut first.customers,
                    second.customers.remove(returned),
                )?;
            }
            insert_cheapest(self.instance, &mut second.customers, customer)?;
            second.times = JobTimes::of(self.instance, &second.customers)?;
        }
        first.times = JobTimes::of(self.instance, &first.customers)?;
        Some(Move::Replace(a, b))
    }

    /// Rebuilds several jobs. If that makes one of them lighter than the first job, the two may
    /// change places, since the vehicles wait for the first.
    fn draw_rebuild(&mut self, random: &mut Random) -> Option<Move> {
        let Self { instance, jobs, order, job_of, rebuild, .. } = self;
        if rebuild.apply(instance, jobs, order, job_of, random).is_none() {
            rebuild.undo(jobs);
            return None;
        }
        let is_used = |job: &usize| !jobs[*job].customers.is_empty();
        let production = |job: usize| jobs[job].times.production;
        let changed = rebuild.changed.iter().copied().filter(is_used);
        let mut exchanged = (0, 0);
        if let Some(lightest) = changed.min_by(|&a, &b| production(a).total_cmp(&production(b)))
            && let Some(first) = order.iter().position(is_used)
            && production(lightest) < production(order[first])
            && random.random_bool(tuning::LIGHTEST_FIRST_PROBABILITY)
        {
            exchanged = (first, order.iter().position(|&job| job == lightest).unwrap_or(first));
        }
        Some(Move::Rebuild { exchanged })
    }

    /// Applying an `Exchange` or a `Replace` a second time takes it back.
    fn apply(&mut self, change: Move) {
        match change {
            Move::Shift { from, to } if from < to => self.order[from..=to].rotate_left(1),
            Move::Shift { from, to } => self.order[to..=from].rotate_right(1),
            Move::Exchange(a, b) | Move::Rebuild { exchanged: (a, b) } => self.order.swap(a, b),
            Move::Replace(a, b) => {
                self.swap_with_proposal(a, 0);
                if a != b {
                    self.swap_with_proposal(b, 1);
                }
            }
        }
    }

    fn swap_with_proposal(&mut self, job: usize, proposal: usize) {
        std::mem::swap(&mut self.jobs[job], &mut self.proposals[proposal]);
        for &customer in &self.jobs[job].customers {
            self.job_of[customer] = job;
        }
    }

    /// Returns the cost that guides the walk, and keeps the schedule if it is the best.
    fn evaluate(&mut self) -> f64 {
        self.dispatcher.reset();
        let mut driving = 0.0;
        for job in self.order.iter().map(|&job| &self.jobs[job]).chain(&self.ending) {
            self.dispatcher.dispatch(&job.times);
            driving += job.times.duration;
        }
        let makespan = self.dispatcher.makespan();
        if makespan < self.best_makespan - MIN_IMPROVEMENT {
            self.best_makespan = makespan;
            self.unoffered = Some(self.schedule());
        }
        (makespan + self.driving_weight * driving / self.dispatcher.back.len() as f64)
            / (1.0 + self.driving_weight)
    }

    fn schedule(&self) -> Schedule {
        let mut dispatcher = Dispatcher::new(self.instance);
        let jobs = self
            .order
            .iter()
            .map(|&job| &self.jobs[job])
            .chain(&self.ending)
            .filter(|job| !job.customers.is_empty());
        Schedule::earliest(
            self.instance,
            jobs.map(|job| (job.customers.clone(), dispatcher.dispatch(&job.times))),
        )
    }
}

/// Inserts a customer where its detour is least. Returns `None` if it does not fit the vehicle.
fn insert_cheapest(instance: &Ptspm, route: &mut Vec<usize>, customer: usize) -> Option<()> {
    if instance.load(route) + instance.demand[customer] > instance.max_load() {
        return None;
    }
    let place = |position: usize| route.get(position).copied().unwrap_or(PLANT);
    let detour = |position: usize| {
        let before = place(position.wrapping_sub(1));
        let after = place(position);
        let travel = &instance.travel;
        travel[(before, customer)] + travel[(customer, after)] - travel[(before, after)]
    };
    let position = (0..=route.len()).min_by(|&a, &b| detour(a).total_cmp(&detour(b)))?;
    route.insert(position, customer);
    Some(())
}
