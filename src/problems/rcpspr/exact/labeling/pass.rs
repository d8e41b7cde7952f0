//! One pass of the labeling, layer by layer.
//!
//! Each label is extended, dominated, pruned for its bound, or dropped from the beam. The pass
//! records the least bound of the last two kinds. So once it ends, each solution is either no
//! better than one that it offered, or no better than that bound.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::backlink::{Backlink, trips_up_to};
use super::extension::{Context, Worker};
use super::label_limits::LabelLimits;
use super::lanes::Lanes;
use super::layers::{Batch, Task, sort_into_buckets};
use super::report::PassReport;
use super::rules::{Direction, Rules};
use super::state_space::StateSpace;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, Time};
use crate::problems::rcpspr::solution::Schedule;
use crate::search::{Search, drop_later};

/// The settings of one pass over the state space `S`.
pub(super) struct Pass<'a, S> {
    pub search: &'a Search<'a, Rcpspr>,
    pub space: &'a S,
    pub direction: Direction,
    pub rules: Rules,
    /// Labels whose bound is above this are pruned, even below the search's cutoff.
    pub target: Time,
    pub limits: LabelLimits,
}

/// A worker for each thread of the pool. No two threads ever want the same one.
struct Workers<S: StateSpace>(Vec<Mutex<Worker<S>>>);

impl<S: StateSpace> Workers<S> {
    fn of_this_thread(&self) -> MutexGuard<'_, Worker<S>> {
        let worker = &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()];
        worker.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn all(&mut self) -> impl Iterator<Item = &mut Worker<S>> {
        self.0.iter_mut().map(|worker| worker.get_mut().unwrap_or_else(PoisonError::into_inner))
    }

    /// Removes the highest layer, and returns its sum of counters and its labels.
    fn take_highest_layer(&mut self) -> Option<(i64, Vec<Batch<S::Lanes>>)> {
        let layer = self.all().filter_map(|worker| worker.outbox.highest_layer()).max()?;
        Some((layer, self.all().filter_map(|worker| worker.outbox.take(layer)).collect()))
    }
}

impl<S: StateSpace> Pass<'_, S> {
    /// Returns `None` if the pass was cut short.
    pub fn run(&self) -> Option<PassReport> {
        let layout = self.space.layout();
        let new_worker = |_| Mutex::new(Worker::new(layout));
        let mut workers = Workers((0..rayon::current_num_threads()).map(new_worker).collect());
        // The backlink of every label that was extended, by the label's number.
        let mut backlinks = Vec::new();
        let first_layer = self.space.initial_counters().into_iter().map(i64::from).sum();
        self.in_layer(first_layer, &backlinks, |context| {
            workers.of_this_thread().store_root(context)
        });

        let mut report = PassReport::EMPTY;
        let mut is_cut_short = false;
        while !is_cut_short && let Some((layer, batches)) = workers.take_highest_layer() {
            let stored: usize = batches.iter().map(|batch| batch.sort_values.len()).sum();
            let mut tasks = sort_into_buckets(self.space, self.rules, &batches, &self.search.limit);
            drop(batches);
            if !self.search.limit.is_cut_short() {
                report.dominated += (stored - tasks.iter().map(Task::labels).sum::<usize>()) as u64;
                report.bound = report.bound.min(self.limits.apply(layout, &mut tasks));
                self.extend_layer(&workers, &mut backlinks, layer, tasks);
            }
            is_cut_short = self.search.stopped() || backlinks.len() >= Backlink::MAX_PARENTS;
        }
        report = workers.all().fold(report, |report, worker| report.join(worker.report));
        report.add_to_stats(self.search);
        if is_cut_short {
            let outboxes: Vec<_> = workers.all().map(|worker| worker.outbox.take_all()).collect();
            drop_later((outboxes, backlinks), &self.search.limit);
            return None;
        }
        // Dominance cannot tell saturated times apart, so the pass proves nothing beyond them.
        if S::Lanes::LARGEST < NEVER {
            report.bound = report.bound.min(S::Lanes::LARGEST);
        }
        Some(report)
    }

    /// Numbers the labels of a layer, and extends them on all threads.
    fn extend_layer(
        &self,
        workers: &Workers<S>,
        backlinks: &mut Vec<Backlink>,
        layer: i64,
        tasks: Vec<Task<S::Lanes>>,
    ) {
        let mut first_numbers = Vec::with_capacity(tasks.len());
        for task in &tasks {
            first_numbers.push(backlinks.len());
            backlinks.extend(self.space.layout().labels(&task.rows).map(|label| label.backlink()));
        }
        self.in_layer(layer, backlinks, |context| {
            let numbered = tasks.into_par_iter().zip(first_numbers).with_max_len(1);
            numbered.for_each(|(task, first_number)| {
                workers.of_this_thread().extend(context, &task, first_number);
            });
        });
    }

    /// Calls `work` with the context of a layer.
    fn in_layer(&self, layer: i64, backlinks: &[Backlink], work: impl FnOnce(&Context<S>)) {
        let Self { search, space, rules, .. } = *self;
        let on_solution = &|last: Backlink, makespan: Time| {
            let mut trips = trips_up_to(backlinks, last);
            if self.direction == Direction::Backward {
                search.instance.reverse_trips(&mut trips);
            }
            search.offer_exact(Schedule::earliest(search.instance, &trips), f64::from(makespan));
        };
        // The largest entry of a block marks a label without a completion, which must be pruned.
        let target = self.target.min(S::Lanes::LARGEST - 1);
        work(&Context { search, space, rules, target, layer, on_solution });
    }
}
