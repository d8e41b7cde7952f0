//! Packs the counters of a state into a key.

use bitvec::field::BitField;
use bitvec::order::Lsb0;
use bitvec::view::BitView;
use smallvec::{SmallVec, smallvec};

use crate::problems::rcpspr::instance::Units;

/// The counters as a bit set, with a field for each.
pub(super) type Key = SmallVec<[u64; 2]>;

pub(super) struct Packing {
    fields: Vec<std::ops::Range<usize>>,
}

impl Packing {
    pub fn new(largest: &[Units]) -> Self {
        let mut used = 0;
        let field = |&units: &Units| {
            let width = (Units::BITS - units.leading_zeros()).max(1) as usize;
            used += width;
            used - width..used
        };
        Self { fields: largest.iter().map(field).collect() }
    }

    pub fn pack(&self, counters: &[Units]) -> Key {
        let mut key = smallvec![0; self.fields.last().map_or(0, |field| field.end.div_ceil(64))];
        counters
            .iter()
            .enumerate()
            .for_each(|(counter, &units)| self.set(&mut key, counter, units));
        key
    }

    pub fn set(&self, key: &mut Key, counter: usize, units: Units) {
        key.view_bits_mut::<Lsb0>()[self.fields[counter].clone()].store_le(units as u32);
    }

    pub fn unpack(&self, key: &Key, counters: &mut Vec<Units>) {
        counters.clear();
        counters.extend(
            self.fields
                .iter()
                .map(|field| key.view_bits::<Lsb0>()[field.clone()].load_le::<u32>() as Units),
        );
    }
}
