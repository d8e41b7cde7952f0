//! The method `grasp`: the GRASP×ELS of Lacomme, Moukrim, Quilliot and Vinot, with their parameters.

mod construct;
mod graph;
mod routing;
mod split;

use rand::RngExt;

use super::instance::Ptspm;
use super::solution::Schedule;
use super::timing::Shape;
use super::{Search, bounds};
use crate::error::Result;
use crate::hash::Set;
use crate::random::Random;
use crate::search::restart;

const STARTS: u64 = 150;
const GENERATIONS: usize = 30;
const CHILDREN: usize = 15;
const NEIGHBOURS: usize = 12;

#[derive(Clone)]
struct Job {
    customers: Vec<usize>,
    shape: Shape,
    vehicle: usize,
}

/// Jobs in production order.
struct Plan {
    jobs: Vec<Job>,
    makespan: f64,
}

impl Plan {
    /// The paper's Concat.
    fn giant_tour(&self) -> Vec<usize> {
        self.jobs.iter().flat_map(|job| &job.customers).copied().collect()
    }
}

pub(super) fn solve(search: &Search) -> Result<()> {
    bounds::quick(search)?;
    let neighbours = search.instance.neighbours(NEIGHBOURS);
    restart(search, STARTS, |random| evolve(search, &neighbours, random));
    Ok(())
}

/// The trips of one constructed tour, unless it has no feasible split.
pub(super) fn constructed(instance: &Ptspm, random: &mut Random) -> Option<Vec<Vec<usize>>> {
    let jobs = split::split(instance, &construct::giant_tour(instance, random))?;
    Some(jobs.into_iter().map(|job| job.customers).collect())
}

/// One start, and the evolutionary local search from it.
fn evolve(search: &Search, neighbours: &[Vec<usize>], random: &mut Random) {
    let mut tour = construct::giant_tour(search.instance, random);
    let mut seen: Set<Vec<usize>> = Set::default();
    if let Some(plan) = decode(search, neighbours, &tour, random) {
        tour = plan.giant_tour();
    }
    let mut best = f64::INFINITY;
    let mut idle_generations = 0;
    while idle_generations < GENERATIONS && !search.stopped() {
        seen.insert(tour.clone());
        let mut heir: Option<Plan> = None;
        for _ in (0..CHILDREN).take_while(|_| !search.stopped()) {
            let child = mutate(&tour, random);
            // A clone, before or after its local search, would only lead where this start has been.
            if seen.insert(child.clone())
                && let Some(plan) = decode(search, neighbours, &child, random)
                && heir.as_ref().is_none_or(|heir| plan.makespan < heir.makespan)
                && (plan.giant_tour() == child || !seen.contains(&plan.giant_tour()))
            {
                heir = Some(plan);
            }
        }
        idle_generations += 1;
        if let Some(heir) = heir {
            tour = heir.giant_tour();
            if heir.makespan < best - 1e-6 {
                (best, idle_generations) = (heir.makespan, 0);
            }
        }
    }
}

/// Split, the local search on the routing, and the one on the scheduling.
fn decode(search: &Search, neighbours: &[Vec<usize>], tour: &[usize], random: &mut Random) -> Option<Plan> {
    let instance = search.instance;
    let as_split = split::split(instance, tour)?;
    let rerouted = graph::improve(instance, routing::improve(instance, neighbours, as_split.clone(), random));
    // Less driving can cost makespan where the plant is the bottleneck, so the split itself competes too.
    let plan = if graph::makespan(instance, &as_split) < rerouted.makespan {
        graph::improve(instance, as_split)
    } else {
        rerouted
    };
    if plan.makespan <= search.cutoff() {
        search.offer(Schedule::earliest(instance, plan.jobs.iter().map(|job| (job.customers.clone(), job.vehicle))));
    }
    Some(plan)
}

/// Swaps customers, or moves a short stretch of the tour.
fn mutate(tour: &[usize], random: &mut Random) -> Vec<usize> {
    let mut child = tour.to_vec();
    for _ in 0..random.random_range(1..=3) {
        let (a, b) = (random.random_range(0..tour.len()), random.random_range(0..tour.len()));
        let stretch = &mut child[a.min(b)..=a.max(b)];
        let length = random.random_range(1..=3).min(stretch.len());
        match random.random_range(0..4) {
            0 => stretch.rotate_left(length),
            1 => stretch.rotate_right(length),
            _ => child.swap(a, b),
        }
    }
    child
}
