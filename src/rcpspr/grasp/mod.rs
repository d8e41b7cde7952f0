//! The method `grasp`: the GRASP×ELS of Lacomme, Moukrim, Quilliot and Vinot, with their parameters.

mod critical;
mod split;
mod tour;

use rand::RngExt;

use super::instance::{Rcpspr, Time, Transfer, Units};
use super::solution::Schedule;
use super::timeline::{Haul, Timeline};
use super::{Search, activity_list, anneal, bounds, flows};
use crate::error::Result;
use crate::hash::Set;
use crate::random::Random;
use crate::search::restart;

const STARTS: u64 = 100;
const GENERATIONS: usize = 25;
const CHILDREN: usize = 10;
const LOCAL_MOVES: usize = 10;

/// Which stocks an activity draws on first. The paper has the oldest alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Draw {
    Oldest,
    Nearest,
    /// In an order that this number shuffles.
    Shuffled(u8),
}

/// The indirect representation of a solution.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Genome {
    list: Vec<usize>,
    /// The resource less the paper's δ.
    in_use: Units,
    draws: Vec<Draw>,
}

struct Individual {
    genome: Genome,
    hauls: Vec<Haul>,
    timeline: Timeline,
}

pub(super) fn solve(search: &Search) -> Result<()> {
    let instance = search.instance;
    bounds::quick(search)?;
    if instance.inner().is_empty() {
        anneal::first_solution(search);
        return Ok(());
    }
    let least = instance.inner().map(|activity| instance.demand[activity]).max().unwrap_or(0);
    restart(search, STARTS * (1 + instance.resource - least).min(10) as u64, |random| {
        let (list, in_use) =
            (activity_list::by_levels(instance, random), random.random_range(least..=instance.resource));
        let draws = vec![if random.random() { Draw::Oldest } else { Draw::Nearest }; instance.count()];
        Start { search, seen: Set::default() }.evolve(Genome { list, in_use, draws }, random);
    });
    Ok(())
}

struct Start<'a> {
    search: &'a Search<'a>,
    /// The clone detection: the giant tours that this start has split.
    seen: Set<Vec<Transfer>>,
}

impl Start<'_> {
    fn evolve(&mut self, genome: Genome, random: &mut Random) -> Option<()> {
        let instance = self.search.instance;
        let mut parent = self.descend(&genome)?;
        for _ in 0..GENERATIONS {
            let children = (0..CHILDREN).filter_map(|_| self.descend(&mutate(instance, &parent.genome, random)));
            parent = children.min_by_key(Individual::makespan).unwrap_or(parent);
        }
        Some(())
    }

    /// The local search: shifts that the critical path suggests, restarted after each gain.
    fn descend(&mut self, genome: &Genome) -> Option<Individual> {
        let instance = self.search.instance;
        let mut best = self.evaluate(genome.clone())?;
        let mut shifts = critical::shifts(instance, &best).into_iter();
        for _ in 0..LOCAL_MOVES {
            let Some((from, to)) = shifts.next() else { break };
            let mut genome = best.genome.clone();
            activity_list::shift(instance, &mut genome.list, from, to);
            if let Some(better) = self.evaluate(genome).filter(|neighbour| neighbour.makespan() < best.makespan()) {
                best = better;
                shifts = critical::shifts(instance, &best).into_iter();
            }
        }
        Some(best)
    }

    /// Flow, giant tour, Split and disjunctive graph. Returns `None` for a clone, or once the search has stopped.
    fn evaluate(&mut self, genome: Genome) -> Option<Individual> {
        let (search, instance) = (self.search, self.search.instance);
        let cost = |from: usize, to: usize| match genome.draws[to] {
            Draw::Oldest => 0,
            Draw::Nearest => i64::from(instance.loaded[(from, to)]),
            Draw::Shuffled(salt) => (from as i64 + 1) * (i64::from(salt) + 1) % 257,
        };
        let flow = instance.flow.clone().unwrap_or_else(|| flows::along(instance, &genome.list, genome.in_use, cost));
        let tour = tour::giant_tour(instance, &genome.list, flow);
        if search.stopped() || !self.seen.insert(tour.clone()) {
            return None;
        }
        let hauls = split::split(instance, &tour, &search.limit)?;
        let timeline = Timeline::of(instance, &hauls);
        if f64::from(timeline.makespan()) <= search.cutoff() {
            search.offer(Schedule::earliest(instance, &hauls));
        }
        Some(Individual { genome, hauls, timeline })
    }
}

impl Individual {
    fn makespan(&self) -> Time {
        self.timeline.makespan()
    }
}

fn mutate(instance: &Rcpspr, parent: &Genome, random: &mut Random) -> Genome {
    let (mut child, size) = (parent.clone(), parent.list.len());
    for _ in 0..random.random_range(1..=2) {
        let (a, b) = (random.random_range(0..size), random.random_range(0..size));
        match random.random_range(0..6) {
            0 => child.draws[parent.list[a]] = Draw::Nearest,
            1 | 2 => child.draws[parent.list[a]] = Draw::Shuffled(random.random()),
            _ => activity_list::shift(instance, &mut child.list, a, b),
        }
    }
    child
}
