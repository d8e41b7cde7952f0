//! Packs the counters of a state into a short key.

use crate::base::hash::spread;
use crate::problems::rcpspr::instance::Units;

/// A word of a key. Its sign bit stays clear.
pub(super) type Word = i32;

const WORD_BITS: u32 = Word::BITS - 1;

/// The bits of one counter. They lie within one word, so a subtraction changes that word alone.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    mask: Word,
}

/// The layout of a key.
pub(super) struct Packing {
    fields: Vec<Field>,
}

impl Packing {
    /// Gives each counter just enough bits for its largest value.
    pub fn new(largest: &[Units]) -> Self {
        let mut fields = Vec::with_capacity(largest.len());
        let mut word = 0;
        let mut shift = 0;
        for units in largest {
            let width = (Units::BITS - units.leading_zeros()).max(1);
            if shift + width > WORD_BITS {
                word += 1;
                shift = 0;
            }
            fields.push(Field { word, shift, mask: Word::MAX >> (WORD_BITS - width) });
            shift += width;
        }
        Self { fields }
    }

    /// The length of a key.
    pub fn words(&self) -> usize {
        self.fields.last().map_or(0, |field| field.word + 1)
    }

    /// Adds `units`, which may be negative, to a counter.
    pub fn add(&self, key: &mut [Word], counter: usize, units: Units) {
        let Field { word, shift, .. } = self.fields[counter];
        key[word] += units << shift;
    }

    pub fn unpack(&self, key: &[Word], counters: &mut Vec<Units>) {
        counters.clear();
        counters
            .extend(self.fields.iter().map(|field| key[field.word] >> field.shift & field.mask));
    }
}

/// The bits of a [`sort_value`] that come from the key.
const KEY_HASH_BITS: u32 = 44;

/// A hash of a state. Its high bits depend only on the set of done activities, so that a sort by it
/// also brings together the states that use the same dual solutions.
pub(super) fn sort_value(done_set: u64, key: &[Word]) -> u64 {
    let key_hash = key.iter().fold(0, |hash, &word| spread(hash ^ word as u64));
    spread(done_set) << KEY_HASH_BITS | key_hash >> (u64::BITS - KEY_HASH_BITS)
}
