//! The labels that wait to be extended: by layer, and within it in hashed buckets of equal
//! counters.

use crate::base::hash::Hasher;
use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::label::Dominance;
use super::packing::Key;
use crate::base::hash::Map;

/// Enough that threads seldom meet.
const SHARDS: usize = 32;

/// Rows, one after another, of which none dominates another.
pub(super) type Bucket = Vec<i32>;
/// A layer is named by the sum of its counters, which every trip lowers.
type Shard = BTreeMap<i64, Map<Key, Bucket>>;

pub(super) struct Layers {
    shards: Vec<Mutex<Shard>>,
    width: usize,
}

fn lock(shard: &Mutex<Shard>) -> MutexGuard<'_, Shard> {
    shard.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Layers {
    pub fn new(width: usize) -> Self {
        Self { shards: (0..SHARDS).map(|_| Mutex::default()).collect(), width }
    }

    /// Adds rows to one bucket, and returns how many labels dominance removed.
    pub fn insert(&self, layer: i64, key: Key, rows: &[i32], dominance: &Dominance) -> u64 {
        let hash = Hasher::default().hash_one(&key);
        let mut shard = lock(&self.shards[(hash >> 40) as usize % SHARDS]);
        let bucket = shard.entry(layer).or_default().entry(key).or_default();
        let width = self.width;
        let expected = bucket.len() + rows.len();
        for row in rows.chunks_exact(width) {
            if dominance.rules.dominance {
                if bucket.chunks_exact(width).rev().any(|old| dominance.holds(old, row)) {
                    continue;
                }
                for at in (0..bucket.len()).step_by(width).rev() {
                    if dominance.holds(row, &bucket[at..at + width]) {
                        let last = bucket.len() - width;
                        bucket.copy_within(last.., at);
                        bucket.truncate(last);
                    }
                }
            }
            bucket.extend_from_slice(row);
        }
        ((expected - bucket.len()) / width) as u64
    }

    /// Removes the layer that no other leads to.
    pub fn take_next(&self) -> Option<(i64, Vec<(Key, Bucket)>)> {
        let layer =
            self.shards.iter().filter_map(|shard| lock(shard).keys().next_back().copied()).max()?;
        Some((
            layer,
            self.shards.iter().filter_map(|shard| lock(shard).remove(&layer)).flatten().collect(),
        ))
    }
}
