//! The dual solutions of `fleet-lp` from which the labeling takes its completion bounds.
//!
//! A dual solution that was made for a set of done activities is valid wherever at least those are
//! done, and strongest near the labels that it was fitted to. Labels with the same done set are
//! much alike. So each pass samples them, and a set with many labels gets a dual solution of its
//! own for the next pass.

use std::sync::{Mutex, PoisonError};

use itertools::Itertools;
use rayon::prelude::*;

use super::dual_bound::{DualBound, Duals};
use super::label::{LabelRef, Layout};
use super::lanes::{self, Lanes, Table};
use super::rules::Rules;
use super::state::State;
use crate::base::hash::Map;
use crate::base::order::Ordered;
use crate::problems::rcpspr::bounds::fleet::duals::Cost;
use crate::problems::rcpspr::bounds::fleet::fit;
use crate::problems::rcpspr::bounds::fleet::network::{Activities, Network};
use crate::problems::rcpspr::bounds::fleet::sample::{Sample, VehiclePosition};
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, START, Time};
use crate::problems::rcpspr::tuning::dual_pool as tuning;
use crate::search::Search;

/// All dual solutions so far, and the samples for the next.
pub(super) struct DualPool<'a, L> {
    network: Network<'a>,
    /// The network's connections, in blocks.
    connections: Table<L>,
    /// See [`Rules::refit_threshold`].
    refit_threshold: f64,
    /// The dual solutions, the oldest first.
    solutions: Vec<Duals<L>>,
    /// The done set that each solution was made for.
    done_sets: Vec<Activities>,
    /// The samples of the current pass, by done set.
    samplers: Mutex<Map<Activities, Sampler>>,
}

/// Counts the labels of one done set, and keeps samples at about even distances among them.
#[derive(Default)]
struct Sampler {
    labels: usize,
    /// How often every other sample was discarded. Each time doubles the distance.
    halvings: u32,
    samples: Vec<Sample>,
}

impl Sampler {
    fn record(&mut self, labels: usize, sample: impl FnOnce() -> Sample) {
        self.labels += labels;
        if self.labels > self.samples.len() << self.halvings {
            self.samples.push(sample());
        }
        if self.samples.len() >= tuning::MAX_SAMPLES {
            self.samples = std::mem::take(&mut self.samples).into_iter().step_by(2).collect();
            self.halvings += 1;
        }
    }
}

/// What one thread remembers of the pool during a pass, so that it seldom needs to search or lock it.
#[derive(Default)]
pub(super) struct PoolUser {
    /// The pool's best solutions for each done set that the thread has met.
    best: Map<Activities, Vec<usize>>,
    /// The labels that the thread has extended, and how many of them it has not reported.
    labels: usize,
    unreported: usize,
}

impl PoolUser {
    /// The indices of the solutions that suit a done set best.
    pub fn best_for<L: Lanes>(&mut self, pool: &DualPool<L>, done: Activities) -> &[usize] {
        self.best.entry(done).or_insert_with(|| pool.best_for(done))
    }

    /// Counts the labels of a bucket. Now and then it reports those since the last report, as if
    /// all were like the first of this bucket.
    pub fn sample<L: Lanes>(
        &mut self,
        pool: &DualPool<L>,
        layout: &Layout<L>,
        state: &State<L>,
        rows: &[L],
    ) {
        let labels = rows.len() / layout.width;
        self.labels += labels;
        self.unreported += labels;
        if self.unreported > (self.labels / tuning::REPORT_DIVISOR).min(tuning::MAX_UNREPORTED) {
            let mut samplers = pool.samplers.lock().unwrap_or_else(PoisonError::into_inner);
            let sampler = samplers.entry(state.done_set).or_default();
            sampler.record(self.unreported, || sample_of(state, layout.label(rows)));
            self.unreported = 0;
        }
    }
}

/// A label in the form to which the LP is fitted.
fn sample_of<L: Lanes>(state: &State<L>, label: LabelRef<L>) -> Sample {
    let layout = label.layout;
    let position = |(vehicle, &number): (usize, &usize)| {
        let departures: Vec<L> = label.departures(state, vehicle).collect();
        let departure = |origin: usize| match lanes::get(&departures, origin) {
            time if time < L::LARGEST => time,
            _ => NEVER,
        };
        VehiclePosition {
            vehicle: number,
            place: label.position(vehicle).place,
            free: label.position(vehicle).free,
            departures: (0..layout.instance.count()).map(departure).collect(),
        }
    };
    Sample {
        need: state.need.clone(),
        stock: state.stock.clone(),
        vehicles: layout.carriers.iter().enumerate().map(position).collect(),
        makespan: label.bound(),
    }
}

impl<'a, L: Lanes> DualPool<'a, L> {
    /// Returns `None` if the instance is too large for the LP.
    pub fn new(instance: &'a Rcpspr, rules: Rules) -> Option<Self> {
        let mut network = Network::new(instance)?;
        if !rules.shared_units {
            network.sharing_pairs.clear();
        }
        Some(Self {
            connections: Table::new(instance.count(), 0, |at, from| {
                network.connections[(at, from)]
            }),
            network,
            refit_threshold: rules.refit_threshold,
            solutions: Vec::new(),
            done_sets: Vec::new(),
            samplers: Mutex::default(),
        })
    }

    /// The bound of a solution in a state in which it is valid.
    pub fn bound(&self, index: usize, state: &State<L>) -> DualBound<'_, L> {
        let duals = &self.solutions[index];
        let instance = self.network.instance;
        let remaining_cost = duals.solution.remaining_cost(instance, &state.need, &state.stock);
        self.bound_at(index, remaining_cost)
    }

    /// The same, if the solution's remaining cost in the state is known.
    pub fn bound_at(&self, index: usize, remaining_cost: Cost) -> DualBound<'_, L> {
        DualBound { duals: &self.solutions[index], remaining_cost, connections: &self.connections }
    }

    /// The indices of the solutions that suit a done set best: those of its largest subsets, and of
    /// equals the newest. A solution for a set that is no subset would be invalid.
    fn best_for(&self, done: Activities) -> Vec<usize> {
        let valid = self.done_sets.iter().positions(|set| set & !done == 0);
        let merit = |&index: &usize| (self.done_sets[index].count_ones(), index);
        valid.k_largest_by_key(tuning::SOLUTIONS_PER_LABEL, merit).collect()
    }

    /// Fits the first dual solution to the root. From then on, fits one to each done set whose
    /// labels in the last pass cost enough beside its LP.
    pub fn refit(&mut self, search: &Search<Rcpspr>, layout: &Layout<L>) {
        let threshold = self.refit_threshold;
        let samplers =
            std::mem::take(self.samplers.get_mut().unwrap_or_else(PoisonError::into_inner));
        let network = &self.network;
        let (requests, cut_rounds) = if self.solutions.is_empty() {
            (vec![(1 << START, vec![Sample::root(network.instance)])], tuning::ROOT_CUT_ROUNDS)
        } else {
            let requests = samplers
                .into_iter()
                .filter(|(done, sampler)| sampler.labels as f64 >= threshold * self.lp_cost(*done))
                .map(|(done, sampler)| (done, sampler.samples))
                .ordered_by_key(|(done, _)| *done);
            (requests.collect_vec(), tuning::REFIT_CUT_ROUNDS)
        };
        let solve = |(done, samples): (Activities, Vec<Sample>)| {
            // The cuts that bind in the nearest solutions save most rounds of separation.
            let nearest =
                self.best_for(done).into_iter().map(|index| &self.solutions[index].solution);
            let cuts = nearest.flat_map(|solution| solution.cuts()).unique().collect_vec();
            Some((done, fit(network, done, &samples, &cuts, cut_rounds, &search.limit)?))
        };
        let fitted: Vec<_> = requests.into_par_iter().filter_map(solve).collect();
        search.count("lps", fitted.len() as u64);
        let horizon = network.instance.horizon.min(search.cutoff() as Time);
        for (done, solution) in fitted {
            self.done_sets.push(done);
            self.solutions.push(Duals::new(layout, solution, horizon));
        }
    }

    /// The estimated cost of one more LP for a done set, in labels.
    fn lp_cost(&self, done: Activities) -> f64 {
        let earlier_fits = self.done_sets.iter().filter(|&&set| set == done).count();
        tuning::lp_cost(self.network.receivers(done).count(), earlier_fits) as f64
    }
}
