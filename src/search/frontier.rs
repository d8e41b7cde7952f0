//! The open nodes of a best-first search.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// The bits of a bound that its order ignores.
const NOISE: u64 = (1 << 20) - 1;

/// Gives back the node of least bound, and of equal ones the newest, so that a plateau is searched
/// in depth.
pub(crate) struct Frontier<T> {
    heap: BinaryHeap<Entry<T>>,
    pushed: u64,
}

struct Entry<T> {
    /// The bound without its last bits, so that noise does not break a tie.
    key: f64,
    bound: f64,
    number: u64,
    node: T,
}

impl<T> Default for Frontier<T> {
    fn default() -> Self {
        Self { heap: BinaryHeap::new(), pushed: 0 }
    }
}

impl<T> Frontier<T> {
    pub fn push(&mut self, bound: f64, node: T) {
        self.pushed += 1;
        let bits = bound.to_bits();
        let key = f64::from_bits(if bound > 0.0 { bits & !NOISE } else { bits | NOISE }).min(bound);
        self.heap.push(Entry { key, bound, number: self.pushed, node });
    }

    /// The best node, unless even that is above `cutoff`.
    pub fn pop_below(&mut self, cutoff: f64) -> Option<(f64, T)> {
        if self.least_bound() > cutoff {
            self.heap.clear();
        }
        std::iter::from_fn(|| self.heap.pop())
            .find(|entry| entry.bound <= cutoff)
            .map(|entry| (entry.bound, entry.node))
    }

    /// No node has a lower bound than this. It is infinite if there is no node.
    pub fn least_bound(&self) -> f64 {
        self.heap.peek().map_or(f64::INFINITY, |entry| entry.key)
    }
}

impl<T> Ord for Entry<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.key.total_cmp(&self.key).then(self.number.cmp(&other.number))
    }
}

impl<T> PartialOrd for Entry<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl<T> Eq for Entry<T> {}
