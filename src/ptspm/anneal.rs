//! Simulated annealing on trips and their order together: the heuristic inside `auto`.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::instance::Ptspm;
use super::solution::Schedule;
use super::timing::{Dispatcher, Shape};
use super::{Search, grasp};
use crate::random::{self, Random};

/// Empty jobs drift through the order, so that a customer can start a new trip anywhere.
const SPARE_JOBS: usize = 3;
const NEIGHBOURS: usize = 15;

/// One cooling.
struct Cooling {
    moves: usize,
    /// The first temperature, as a share of a trip's mean duration.
    heat: f64,
    /// The weight of the driving time beside the makespan, which alone has wide plateaus.
    pull: f64,
}

/// A quick run from a constructed tour.
pub(super) fn first_solution(search: &Search) {
    let (instance, mut random) = (search.instance, random::stream(search.options.seed, 0));
    let Some(start) = grasp::constructed(instance, &mut random) else { return };
    let moves = (instance.customers().len().pow(2) * 100).min(500_000);
    Annealer::new(search, start).cool(&Cooling { moves, heat: 0.05, pull: 0.2 }, &mut random);
}

/// A short, cold run from `trips`, which mostly reorders them.
pub(super) fn polish(search: &Search, trips: Vec<Vec<usize>>, round: u64) {
    let cooling = Cooling { moves: 2_000 * trips.len().min(100), heat: 0.01, pull: 0.2 };
    Annealer::new(search, trips).cool(&cooling, &mut random::stream(!search.options.seed, round));
}

/// Reheats the incumbent again and again, for longer each time, until the search stops.
pub(super) fn improve(search: &Search, worker: usize) {
    let (instance, mut random) = (search.instance, random::stream(search.options.seed, 1 + worker as u64));
    for round in (0..search.options.iterations.unwrap_or(u64::MAX)).take_while(|_| !search.stopped()) {
        let incumbent = search.incumbent().map(|best| best.jobs.into_iter().map(|job| job.customers).collect());
        let Some(start) = incumbent.or_else(|| grasp::constructed(instance, &mut random)) else { continue };
        let cooling = Cooling {
            moves: instance.customers().len().min(300) * (4_000 << (round / 2).min(5)),
            heat: [0.06, 0.02, 0.1, 0.007][round as usize % 4],
            pull: [0.3, 0.05, 1.0, 0.0, 0.1][round as usize % 5],
        };
        Annealer::new(search, start).cool(&cooling, &mut random);
    }
}

#[derive(Default)]
struct Job {
    customers: Vec<usize>,
    shape: Shape,
}

struct Annealer<'a> {
    search: &'a Search<'a>,
    instance: &'a Ptspm,
    neighbours: Vec<Vec<usize>>,
    jobs: Vec<Job>,
    order: Vec<usize>,
    job_of: Vec<usize>,
    /// The two jobs that a move proposes, and after the swap the two that they replaced.
    drafts: [Job; 2],
    dispatcher: Dispatcher,
}

#[derive(Clone, Copy)]
enum Move {
    Shift {
        from: usize,
        to: usize,
    },
    Exchange(usize, usize),
    /// The drafts replace these jobs; the first draft alone if they are the same.
    Redraw(usize, usize),
}

impl<'a> Annealer<'a> {
    fn new(search: &'a Search<'a>, trips: Vec<Vec<usize>>) -> Self {
        let instance = search.instance;
        let job = |customers: Vec<usize>| Job { shape: Shape::of(instance, &customers).unwrap_or_default(), customers };
        let jobs: Vec<Job> =
            trips.into_iter().chain(vec![Vec::new(); SPARE_JOBS + instance.fleet()]).map(job).collect();
        let mut job_of = vec![0; instance.demand.len()];
        for (number, job) in jobs.iter().enumerate() {
            job.customers.iter().for_each(|&customer| job_of[customer] = number);
        }
        let (order, neighbours) = ((0..jobs.len()).collect(), instance.neighbours(NEIGHBOURS));
        let dispatcher = Dispatcher::new(instance);
        Self { search, instance, neighbours, jobs, order, job_of, drafts: Default::default(), dispatcher }
    }

    fn cool(&mut self, cooling: &Cooling, random: &mut Random) {
        let mean_duration = self.jobs.iter().map(|job| job.shape.duration).sum::<f64>() / self.jobs.len() as f64;
        let (first, mut temperature) = (cooling.heat * mean_duration, 0.0);
        let (makespan, mut cost) = self.evaluate(cooling.pull);
        let (mut best, mut unoffered) = (makespan, Some(self.schedule()));
        for step in 0..cooling.moves {
            if step % 1024 == 0 {
                unoffered.take().map(|schedule| self.search.offer(schedule));
                if self.search.stopped() {
                    return;
                }
                best = self.search.upper();
                temperature = first * 0.02_f64.powf(step as f64 / cooling.moves as f64);
            }
            let Some(change) = self.propose(random) else { continue };
            self.apply(change);
            let (makespan, new_cost) = self.evaluate(cooling.pull);
            if makespan < best - 1e-6 {
                (best, unoffered) = (makespan, Some(self.schedule()));
            }
            let rise = new_cost - cost;
            if rise <= 1e-9 || (rise < 12.0 * temperature && random.random::<f64>() < (-rise / temperature).exp()) {
                cost = new_cost;
            } else {
                self.apply(if let Move::Shift { from, to } = change {
                    Move::Shift { from: to, to: from }
                } else {
                    change
                });
            }
        }
        unoffered.map(|schedule| self.search.offer(schedule));
    }

    fn propose(&mut self, random: &mut Random) -> Option<Move> {
        let position = random.random_range(0..self.order.len());
        let kind = random.random_range(0..20);
        if kind < 4 {
            let other = random.random_range(0..self.order.len());
            return Some(if kind < 2 {
                Move::Shift { from: position, to: other }
            } else {
                Move::Exchange(position, other)
            });
        }
        let customer = random.random_range(self.instance.customers());
        let partner = *self.neighbours[customer].choose(random)?;
        let (a, b) = (self.job_of[customer], if kind < 6 { self.order[position] } else { self.job_of[partner] });
        let [first, second] = &mut self.drafts;
        first.customers.clone_from(&self.jobs[a].customers);
        let at = first.customers.iter().position(|&c| c == customer)?;
        if a == b {
            let other = random.random_range(0..first.customers.len());
            first.customers[at.min(other)..=at.max(other)].reverse();
        } else {
            second.customers.clone_from(&self.jobs[b].customers);
            first.customers.remove(at);
            // The partner comes over in return, or any customer of its job does, or none.
            let returned = match kind {
                ..10 => None,
                10..15 => second.customers.iter().position(|&c| c == partner),
                _ => Some(random.random_range(0..second.customers.len())),
            };
            if let Some(returned) = returned {
                insert_cheapest(self.instance, &mut first.customers, second.customers.remove(returned))?;
            }
            insert_cheapest(self.instance, &mut second.customers, customer)?;
            second.shape = Shape::of(self.instance, &second.customers)?;
        }
        first.shape = Shape::of(self.instance, &first.customers)?;
        Some(Move::Redraw(a, b))
    }

    /// Applying an `Exchange` or a `Redraw` a second time takes it back.
    fn apply(&mut self, change: Move) {
        match change {
            Move::Shift { from, to } if from < to => self.order[from..=to].rotate_left(1),
            Move::Shift { from, to } => self.order[to..=from].rotate_right(1),
            Move::Exchange(a, b) => self.order.swap(a, b),
            Move::Redraw(a, b) => {
                for (job, draft) in [a, b].into_iter().zip(&mut self.drafts).take(1 + usize::from(a != b)) {
                    std::mem::swap(&mut self.jobs[job], draft);
                    self.jobs[job].customers.iter().for_each(|&customer| self.job_of[customer] = job);
                }
            }
        }
    }

    /// The makespan, and the cost that guides the walk.
    fn evaluate(&mut self, pull: f64) -> (f64, f64) {
        self.dispatcher.reset();
        let mut driving = 0.0;
        for job in self.order.iter().map(|&job| &self.jobs[job]) {
            self.dispatcher.dispatch(&job.shape);
            driving += job.shape.duration;
        }
        let makespan = self.dispatcher.makespan();
        (makespan, (makespan + pull * driving / self.dispatcher.back.len() as f64) / (1.0 + pull))
    }

    fn schedule(&self) -> Schedule {
        let mut dispatcher = Dispatcher::new(self.instance);
        let jobs = self.order.iter().map(|&job| &self.jobs[job]).filter(|job| !job.customers.is_empty());
        Schedule::earliest(self.instance, jobs.map(|job| (job.customers.clone(), dispatcher.dispatch(&job.shape))))
    }
}

/// Returns `None` if the customer does not fit the vehicle.
fn insert_cheapest(instance: &Ptspm, route: &mut Vec<usize>, customer: usize) -> Option<()> {
    if instance.load(route) + instance.demand[customer] > instance.max_load() {
        return None;
    }
    let place = |position: usize| route.get(position).copied().unwrap_or(super::instance::PLANT);
    let detour = |position: usize| {
        let (before, after, travel) = (place(position.wrapping_sub(1)), place(position), &instance.travel);
        travel[(before, customer)] + travel[(customer, after)] - travel[(before, after)]
    };
    let position = (0..=route.len()).min_by(|&a, &b| detour(a).total_cmp(&detour(b)))?;
    route.insert(position, customer);
    Some(())
}
