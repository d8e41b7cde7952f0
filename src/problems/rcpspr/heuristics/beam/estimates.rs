//! The scores that the passes of one direction have reached for sets of done activities.
//!
//! What is done in one direction is open in the other. So these scores estimate what the labels of
//! the opposite passes have left to do.

use crate::base::hash::Map;
use crate::problems::rcpspr::tuning::beam as tuning;

/// The sets of one size. Each has its *excess*: its best score, less its estimated work.
#[derive(Default)]
pub(super) struct Estimates {
    excesses: Map<u64, f32>,
    /// The excess that is assumed for a set that no pass has reached.
    unknown: f32,
}

impl Estimates {
    /// The number of sets that are known.
    pub fn len(&self) -> usize {
        self.excesses.len()
    }

    pub fn excess(&self, hash: u64) -> f32 {
        self.excesses.get(&hash).copied().unwrap_or(self.unknown)
    }

    /// Records the excesses of a layer, by the hashes of their sets. After the first layer, a set
    /// only moves part of the way towards a lower excess, so that passes do not merely repeat.
    pub fn record(&mut self, layer: &[(u64, f32)]) {
        if self.excesses.is_empty() {
            let count = layer.len() as f32;
            let mean = layer.iter().map(|entry| entry.1).sum::<f32>() / count;
            let variance = layer.iter().map(|entry| (entry.1 - mean).powi(2)).sum::<f32>() / count;
            self.unknown = mean + tuning::UNKNOWN_SET_DEVIATIONS * variance.sqrt();
            self.excesses.extend(layer.iter().copied());
            return;
        }
        for &(hash, excess) in layer {
            let known = self.excesses.entry(hash).or_insert(self.unknown);
            *known += tuning::LEARNING_RATE * (excess - *known).min(0.0);
        }
    }
}
