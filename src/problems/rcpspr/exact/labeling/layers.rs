//! The labels that wait to be extended, and how they are sorted into buckets.
//!
//! A *layer* holds the labels whose counters have the same sum. Every trip lowers that sum, so the
//! highest layer is complete. A *bucket* is the Pareto set of one state.
//!
//! Each thread only appends new labels to lists of its own, which takes no lock and no search.
//! When a layer's turn comes, a sort by the hashes of their states brings the labels of each state
//! together, and dominance is tested within those groups.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::dominance::ParetoFilter;
use super::lanes::Lanes;
use super::rules::Rules;
use super::state::State;
use super::state_space::StateSpace;
use crate::problems::rcpspr::tuning::labeling::LABELS_PER_TASK;
use crate::search::Limit;

/// The labels that one thread has made for one layer.
pub(super) struct Batch<L> {
    pub rows: Vec<L>,
    /// The hash of each row's state, by which the layer is sorted.
    pub sort_values: Vec<u64>,
}

/// The labels that one thread has made, by layer.
pub(super) struct Outbox<L> {
    batches: BTreeMap<i64, Batch<L>>,
}

impl<L> Outbox<L> {
    pub fn new() -> Self {
        Self { batches: BTreeMap::new() }
    }

    pub fn batch(&mut self, layer: i64) -> &mut Batch<L> {
        let empty = || Batch { rows: Vec::new(), sort_values: Vec::new() };
        self.batches.entry(layer).or_insert_with(empty)
    }

    pub fn highest_layer(&self) -> Option<i64> {
        self.batches.keys().next_back().copied()
    }

    pub fn take(&mut self, layer: i64) -> Option<Batch<L>> {
        self.batches.remove(&layer)
    }

    pub fn take_all(&mut self) -> Self {
        std::mem::replace(self, Self::new())
    }
}

/// Some buckets of a layer, which one thread extends in one go.
pub(super) struct Task<L> {
    /// The rows of all its buckets, one after another.
    pub rows: Vec<L>,
    /// The number of labels in each bucket.
    pub bucket_sizes: Vec<usize>,
}

/// Where a label of a layer is stored.
#[derive(Clone, Copy)]
struct Entry {
    sort_value: u64,
    batch: u32,
    row: u32,
}

/// Sorts the labels of a layer into buckets, without the dominated ones. The result is incomplete
/// if the limit cuts the work short.
pub(super) fn sort_into_buckets<S: StateSpace>(
    space: &S,
    rules: Rules,
    batches: &[Batch<S::Lanes>],
    limit: &Limit,
) -> Vec<Task<S::Lanes>> {
    let mut entries = Vec::with_capacity(batches.iter().map(|batch| batch.sort_values.len()).sum());
    for (batch, labels) in (0..).zip(batches) {
        let values = labels.sort_values.iter().zip(0..);
        entries.extend(values.map(|(&sort_value, row)| Entry { sort_value, batch, row }));
    }
    entries.par_sort_unstable_by_key(|entry| entry.sort_value);

    let mut shares = Vec::new();
    let mut rest = entries.as_slice();
    while !rest.is_empty() {
        // A share ends with the last label of a state.
        let last = rest[LABELS_PER_TASK.min(rest.len()) - 1].sort_value;
        let (share, after) = rest.split_at(rest.partition_point(|entry| entry.sort_value <= last));
        shares.push(share);
        rest = after;
    }
    let filter = |share| {
        if limit.is_cut_short() { None } else { Some(filter_share(space, rules, batches, share)) }
    };
    shares.into_par_iter().filter_map(filter).collect()
}

/// Copies the labels of some sorted entries into buckets, without the dominated ones.
fn filter_share<S: StateSpace>(
    space: &S,
    rules: Rules,
    batches: &[Batch<S::Lanes>],
    share: &[Entry],
) -> Task<S::Lanes> {
    let layout = space.layout();
    // The rows lie all over the memory. A loop that only copies them waits for many at once.
    let mut gathered = Vec::with_capacity(share.len() * layout.width);
    for entry in share {
        let rows = &batches[entry.batch as usize].rows;
        gathered.extend_from_slice(&rows[entry.row as usize * layout.width..][..layout.width]);
    }
    let rows: Vec<&[S::Lanes]> = gathered.chunks_exact(layout.width).collect();

    let mut task = Task { rows: Vec::with_capacity(gathered.len()), bucket_sizes: Vec::new() };
    let mut pareto_filter = ParetoFilter::new(layout, rules);
    let mut counters = Vec::new();
    let mut state = State::new(layout.instance);
    // The keys decide. If two states share a hash, each may get several buckets, which does no harm.
    for group in rows.chunk_by(|a, b| layout.label(a).key() == layout.label(b).key()) {
        if group.len() == 1 || !rules.dominance {
            task.push_bucket(group.iter().copied());
            continue;
        }
        layout.packing.unpack(layout.label(group[0]).key(), &mut counters);
        space.decode(&counters, &mut state);
        task.push_bucket(pareto_filter.undominated(&state, group).iter().map(|&at| group[at]));
    }
    task
}

impl<L: Lanes> Task<L> {
    /// Appends a bucket with these rows, unless there are none.
    pub fn push_bucket<'a>(&mut self, rows: impl Iterator<Item = &'a [L]>) {
        let mut size = 0;
        for row in rows {
            self.rows.extend_from_slice(row);
            size += 1;
        }
        if size > 0 {
            self.bucket_sizes.push(size);
        }
    }

    pub fn labels(&self) -> usize {
        self.bucket_sizes.iter().sum()
    }
}
