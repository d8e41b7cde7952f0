//! The method `grasp`: the GRASP×ELS of Lacomme, Moukrim, Quilliot and Vinot, *Integration of
//! routing into a resource-constrained project scheduling problem*, with their parameters.
//!
//! A solution is an activity list, which gives a flow, a giant tour of its transfers, and through
//! Split the trips. Every list gives a feasible schedule. `models/rcpspr.md` lists where the method
//! departs from the paper.

mod critical;
mod individual;
mod split;
mod tour;

use rand::RngExt;

use super::{activity_list, anneal, flows};
use crate::algorithms::grasp_els::{self, GraspSettings, GraspStart};
use crate::base::error::Result;
use crate::base::hash::Set;
use crate::base::random::Random;
use crate::problems::rcpspr::bounds::quick;
use crate::problems::rcpspr::instance::{Rcpspr, Transfer, Units};
use crate::problems::rcpspr::solution::Schedule;
use crate::problems::rcpspr::timeline::Timeline;
use crate::problems::rcpspr::tuning::grasp as tuning;
use crate::search::{ParameterSet, Search, define_parameters};
use individual::{Encoding, Individual, SupplyRule};

/// A prime above every seed of a shuffled order, so that the seed's multiples are spread evenly.
const SHUFFLE_MODULUS: i64 = 257;

define_parameters! {
    /// The defaults are those of the paper, but for the number of starts.
    pub(crate) struct GraspParameters(options) {
        /// The number of starts; none to go on until `patience` ends the method.
        starts: Option<u64> = options.iterations,
        /// Unless `starts` is given, the number of starts for each possible amount of the resource
        /// in use; 100 gives the paper's rule.
        starts_per_amount: Option<u64> = None => 1.0..=1e18,
        /// The starts in a row without a gain that end the method, for each of up to ten amounts of
        /// the resource in use.
        patience: u64 = 100,
        /// The generations of each start.
        generations: usize = 25,
        /// The children of each generation.
        children: usize = 10,
        /// The shifts that one local search tries.
        local_moves: usize = 10,
        /// The labels that Split keeps at each node.
        split_labels: usize = 20 => 1.0..=1e6,
    }
}

pub(crate) fn solve(search: &Search<Rcpspr>) -> Result<()> {
    let instance = search.instance;
    quick::all(search)?;
    if instance.inner().is_empty() {
        // There is no list to vary.
        anneal::first_solution(search);
        return Ok(());
    }
    let least_in_use =
        instance.inner().map(|activity| instance.demand[activity]).max().unwrap_or(0);
    let parameters = &GraspParameters::of(search.options)?;
    // This is the paper's δ + 1.
    let amounts = 1 + instance.resource - least_in_use;
    let starts_for_all_amounts =
        parameters.starts_per_amount.map(|starts| starts.saturating_mul(amounts as u64));
    let settings = GraspSettings {
        starts: parameters.starts.or(starts_for_all_amounts),
        patience: parameters
            .patience
            .saturating_mul(amounts.min(tuning::MAX_PATIENCE_FACTOR) as u64),
        generations: parameters.generations,
        generations_without_gain: usize::MAX,
        children: parameters.children,
    };
    grasp_els::run(search, settings, || Start {
        search,
        parameters,
        least_in_use,
        seen: Set::default(),
    });
    Ok(())
}

/// The state of one start of the GRASP.
struct Start<'a> {
    search: &'a Search<'a, Rcpspr>,
    parameters: &'a GraspParameters,
    /// The fewest units with which the project can run: its largest demand.
    least_in_use: Units,
    /// The clone detection: the giant tours that this start has split.
    seen: Set<Vec<Transfer>>,
}

impl GraspStart for Start<'_> {
    type Individual = Individual;

    fn construct(&mut self, random: &mut Random) -> Option<Individual> {
        let instance = self.search.instance;
        let list = activity_list::by_levels(instance, random);
        let in_use = random.random_range(self.least_in_use..=instance.resource);
        let supply_rules =
            vec![
                if random.random() { SupplyRule::Oldest } else { SupplyRule::Nearest };
                instance.count()
            ];
        self.descend(&Encoding { list, in_use, supply_rules })
    }

    fn child(&mut self, parent: &Individual, random: &mut Random) -> Option<Individual> {
        self.descend(&mutate(self.search.instance, &parent.encoding, random))
    }

    fn cost(individual: &Individual) -> f64 {
        individual.makespan().into()
    }
}

impl Start<'_> {
    /// The local search: shifts that the critical path suggests, restarted after each gain.
    fn descend(&mut self, encoding: &Encoding) -> Option<Individual> {
        let instance = self.search.instance;
        let mut best = self.evaluate(encoding.clone())?;
        let mut shifts = critical::shifts(instance, &best).into_iter();
        for _ in 0..self.parameters.local_moves {
            let Some((from, to)) = shifts.next() else { break };
            let mut encoding = best.encoding.clone();
            activity_list::shift(instance, &mut encoding.list, from, to);
            if let Some(better) =
                self.evaluate(encoding).filter(|neighbour| neighbour.makespan() < best.makespan())
            {
                best = better;
                shifts = critical::shifts(instance, &best).into_iter();
            }
        }
        Some(best)
    }

    /// Decodes through the flow, the giant tour, Split and the disjunctive graph. Returns `None`
    /// for a clone, or once the search has stopped.
    fn evaluate(&mut self, encoding: Encoding) -> Option<Individual> {
        let search = self.search;
        let instance = self.search.instance;
        let cost = |from: usize, to: usize| match encoding.supply_rules[to] {
            SupplyRule::Oldest => 0,
            SupplyRule::Nearest => i64::from(instance.loaded[(from, to)]),
            SupplyRule::Shuffled(seed) => {
                (from as i64 + 1) * (i64::from(seed) + 1) % SHUFFLE_MODULUS
            }
        };
        let flow = match &instance.flow {
            Some(given) => given.clone(),
            None => flows::along(instance, &encoding.list, encoding.in_use, cost),
        };
        let tour = tour::giant_tour(instance, &encoding.list, flow);
        if search.stopped() || !self.seen.insert(tour.clone()) {
            return None;
        }
        let trips = split::split(instance, &tour, self.parameters.split_labels, &search.limit)?;
        let timeline = Timeline::of(instance, &trips);
        if f64::from(timeline.makespan()) <= search.cutoff() {
            search.offer(Schedule::earliest(instance, &trips));
        }
        Some(Individual { encoding, trips, timeline })
    }
}

/// Changes the supply rules of random activities, or shifts them in the list.
fn mutate(instance: &Rcpspr, parent: &Encoding, random: &mut Random) -> Encoding {
    let mut child = parent.clone();
    let size = parent.list.len();
    for _ in 0..random.random_range(1..=tuning::MAX_CHANGES) {
        let a = random.random_range(0..size);
        let b = random.random_range(0..size);
        let draw = random.random_range(0..tuning::CHANGE_DRAWS);
        if draw < tuning::NEAREST_DRAWS {
            child.supply_rules[parent.list[a]] = SupplyRule::Nearest;
        } else if draw < tuning::NEAREST_DRAWS + tuning::SHUFFLED_DRAWS {
            child.supply_rules[parent.list[a]] = SupplyRule::Shuffled(random.random());
        } else {
            activity_list::shift(instance, &mut child.list, a, b);
        }
    }
    child
}
