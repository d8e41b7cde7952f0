//! Chooses the labels of the next layer among the moves that are offered.
//!
//! A move is a *candidate* until the layer is complete, and only those that remain become labels.
//! The candidates of one set of done activities form a *bucket*, in which they compete by their
//! scores. Between buckets they compete by their *priorities*: the score plus the bucket's estimate
//! of what is left to do. Less is better.

use std::ops::Range;

use super::label::{Delivery, DoneSet};
use crate::base::hash::Map;
use crate::problems::rcpspr::tuning::beam::{MAX_SPARE_CAPACITY, SURPLUS_DIVISOR};

/// How good the label is that a move leads to.
#[derive(Clone, Copy)]
pub(super) struct Rating {
    pub score: f32,
    /// A hash of the stocks and of the vehicles' places. A bucket keeps one candidate for each
    /// state, so that near copies of one label do not fill the beam.
    pub state: u64,
}

/// The label that a move extends, and the activity that it supplies.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub parent: u32,
    pub activity: u32,
}

struct Candidate {
    rating: Rating,
    step: Step,
    /// The positions of its trips in `Selection::deliveries`.
    deliveries: Range<u32>,
}

struct Bucket {
    set: DoneSet,
    estimate: f32,
    /// The least score that was offered.
    best_score: f32,
    /// Once the bucket is full, the score of its worst candidate.
    threshold: f32,
    /// The best is first.
    candidates: Vec<Candidate>,
}

#[derive(Default)]
pub(super) struct Selection {
    /// The most labels of the layer, and of one bucket.
    width: usize,
    bucket_size: usize,
    buckets: Vec<Bucket>,
    bucket_of_hash: Map<u64, u32>,
    /// The candidates in all buckets together.
    len: usize,
    deliveries: Vec<Delivery>,
    /// A priority that `width` candidates are known to reach.
    threshold: f32,
    /// The emptied lists of earlier buckets, which save allocations.
    spare_lists: Vec<Vec<Candidate>>,
}

impl Selection {
    /// Begins a layer.
    pub fn reset(&mut self, width: usize, bucket_size: usize) {
        self.width = width;
        self.bucket_size = bucket_size.min(width);
        for Bucket { mut candidates, .. } in self.buckets.drain(..) {
            // A long list would seldom be filled again, and only hold memory.
            if (1..=MAX_SPARE_CAPACITY).contains(&candidates.capacity()) {
                candidates.clear();
                self.spare_lists.push(candidates);
            }
        }
        self.bucket_of_hash.clear();
        self.len = 0;
        self.deliveries.clear();
        self.threshold = f32::INFINITY;
    }

    /// The number of a set's bucket. `estimate` is called if the set is new.
    pub fn bucket(&mut self, set: DoneSet, estimate: impl FnOnce() -> f32) -> usize {
        *self.bucket_of_hash.entry(set.hash).or_insert_with(|| {
            self.buckets.push(Bucket {
                set,
                estimate: estimate(),
                best_score: f32::INFINITY,
                threshold: f32::INFINITY,
                candidates: Vec::new(),
            });
            self.buckets.len() as u32 - 1
        }) as usize
    }

    /// The score that a move must stay below to enter a bucket.
    pub fn threshold(&self, bucket: usize) -> f32 {
        let bucket = &self.buckets[bucket];
        bucket.threshold.min(self.threshold - bucket.estimate)
    }

    /// Adds a move whose score is below the bucket's threshold, unless its state has a better one.
    pub fn offer(&mut self, bucket: usize, rating: Rating, step: Step, deliveries: &[Delivery]) {
        let bucket = &mut self.buckets[bucket];
        let candidates = &mut bucket.candidates;
        let mut rank = 0;
        while rank < candidates.len() && candidates[rank].rating.score <= rating.score {
            if candidates[rank].rating.state == rating.state {
                return;
            }
            rank += 1;
        }
        let superseded = candidates[rank..].iter().position(|c| c.rating.state == rating.state);
        if let Some(offset) = superseded {
            candidates.remove(rank + offset);
        } else if candidates.len() == self.bucket_size {
            candidates.pop();
        } else {
            self.len += 1;
        }
        if candidates.capacity() == 0 {
            *candidates = self.spare_lists.pop().unwrap_or_default();
        }
        let first = self.deliveries.len() as u32;
        self.deliveries.extend_from_slice(deliveries);
        let deliveries = first..self.deliveries.len() as u32;
        candidates.insert(rank, Candidate { rating, step, deliveries });

        bucket.best_score = bucket.best_score.min(rating.score);
        if let Some(worst) = candidates.get(self.bucket_size - 1) {
            bucket.threshold = worst.rating.score;
        }
        if self.len > self.width + self.width / SURPLUS_DIVISOR {
            self.truncate();
        }
    }

    /// Keeps the `width` candidates of least priority.
    fn truncate(&mut self) {
        if self.len <= self.width {
            return;
        }
        let mut priorities = Vec::with_capacity(self.len);
        for Bucket { candidates, estimate, .. } in &self.buckets {
            priorities.extend(candidates.iter().map(|candidate| candidate.rating.score + estimate));
        }
        let threshold = *priorities.select_nth_unstable_by(self.width - 1, f32::total_cmp).1;
        // Of the candidates at the threshold, only so many fit.
        let mut ties = priorities[..self.width].iter().filter(|&&p| p == threshold).count();
        for Bucket { candidates, estimate, .. } in &mut self.buckets {
            let below = candidates.partition_point(|c| c.rating.score + *estimate < threshold);
            let up_to = candidates.partition_point(|c| c.rating.score + *estimate <= threshold);
            let kept_ties = ties.min(up_to - below);
            ties -= kept_ties;
            candidates.truncate(below + kept_ties);
        }
        self.threshold = threshold;
        self.len = self.width;
    }

    /// Ends the layer, and returns the buckets that have candidates. The most promising is first,
    /// so that the next layer's threshold falls early.
    pub fn finish(&mut self) -> Vec<usize> {
        self.truncate();
        let mut filled = Vec::new();
        for (number, bucket) in self.buckets.iter().enumerate() {
            if !bucket.candidates.is_empty() {
                filled.push((bucket.best_score + bucket.estimate, number));
            }
        }
        filled.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        filled.into_iter().map(|(_, number)| number).collect()
    }

    pub fn set(&self, bucket: usize) -> DoneSet {
        self.buckets[bucket].set
    }

    /// The moves of a bucket, the best first.
    pub fn moves(&self, bucket: usize) -> impl Iterator<Item = (Step, &[Delivery])> {
        self.buckets[bucket].candidates.iter().map(|Candidate { step, deliveries, .. }| {
            (*step, &self.deliveries[deliveries.start as usize..deliveries.end as usize])
        })
    }

    /// The hash of each set that a move was offered for, with its best score less its work.
    pub fn excesses(&self) -> Vec<(u64, f32)> {
        let reached = self.buckets.iter().filter(|bucket| bucket.best_score.is_finite());
        reached.map(|bucket| (bucket.set.hash, bucket.best_score - bucket.set.work)).collect()
    }
}
