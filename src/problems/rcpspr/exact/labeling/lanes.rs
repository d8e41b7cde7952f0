//! Vectors of eight times, on which the labeling works with one instruction.
//!
//! A list with an entry for each activity is a slice of such *blocks*, padded at its end. Most
//! projects have times that fit 16 bits, and every processor can add and compare eight of those at
//! once. Other projects take 32 bits.
//!
//! Sums saturate at [`Lanes::LARGEST`]. The paragraph "Saturation" in `models/rcpspr.md` shows why
//! that is safe.

use std::ops::{BitAnd, BitOr};

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use wide::{i16x8, i32x8};

use crate::problems::rcpspr::instance::{NEVER, Time};

/// The entries of a block.
pub(super) const LANES: usize = 8;

/// A block of 16-bit entries.
pub(super) type Narrow = i16x8;
/// A block of 32-bit entries.
pub(super) type Wide = i32x8;

/// A block of times or amounts. A *mask* is a block whose entries have all bits set, or none.
pub(super) trait Lanes:
    Pod + Send + Sync + BitAnd<Output = Self> + BitOr<Output = Self>
{
    /// The type of one entry.
    type Entry: Pod + Into<Time>;
    /// The largest entry. It also stands for every larger value.
    const LARGEST: Time;

    /// Converts a value, which is clamped to the range from `-LARGEST` to `LARGEST`.
    fn entry(value: Time) -> Self::Entry;
    /// A block with the value in every entry.
    fn filled(value: Time) -> Self;
    /// The sums, which saturate at `LARGEST`.
    fn plus(self, other: Self) -> Self;
    fn larger(self, other: Self) -> Self;
    fn smaller(self, other: Self) -> Self;
    /// The entries times 2 to the power of `bits`. No result may exceed `LARGEST`.
    fn shifted(self, bits: u32) -> Self;
    /// The mask of the entries that are above those of `other`.
    fn above(self, other: Self) -> Self;
    /// The block with 0 wherever the mask is set.
    fn except(self, mask: Self) -> Self;
    /// Whether any entry of a mask is set.
    fn is_any_set(self) -> bool;
    fn least(self) -> Time;
    fn greatest(self) -> Time;
}

/// Implements `Lanes`. The two widths differ only in how a sum saturates.
macro_rules! implement_lanes {
    ($block:ty, $entry:ty, $max:expr, $plus:expr) => {
        impl Lanes for $block {
            type Entry = $entry;
            const LARGEST: Time = $max;

            #[inline(always)]
            fn entry(value: Time) -> $entry {
                value.clamp(-$max, $max) as $entry
            }
            #[inline(always)]
            fn filled(value: Time) -> Self {
                Self::splat(Self::entry(value))
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                $plus(self, other)
            }
            #[inline(always)]
            fn larger(self, other: Self) -> Self {
                self.max(other)
            }
            #[inline(always)]
            fn smaller(self, other: Self) -> Self {
                self.min(other)
            }
            #[inline(always)]
            fn shifted(self, bits: u32) -> Self {
                self << bits
            }
            #[inline(always)]
            fn above(self, other: Self) -> Self {
                self.simd_gt(other)
            }
            #[inline(always)]
            fn except(self, mask: Self) -> Self {
                self & !mask
            }
            #[inline(always)]
            fn is_any_set(self) -> bool {
                self.any()
            }
            #[inline(always)]
            fn least(self) -> Time {
                self.reduce_min().into()
            }
            #[inline(always)]
            fn greatest(self) -> Time {
                self.reduce_max().into()
            }
        }
    };
}

implement_lanes!(Narrow, i16, i16::MAX as Time, Narrow::saturating_add);
implement_lanes!(Wide, i32, NEVER, |a: Wide, b: Wide| (a + b).min(Wide::splat(NEVER)));

/// The entry of a mask that is set or not.
pub(super) fn mask_entry(is_set: bool) -> Time {
    -Time::from(is_set)
}

/// One entry of a list.
pub(super) fn get<L: Lanes>(list: &[L], index: usize) -> Time {
    cast_slice::<L, L::Entry>(list)[index].into()
}

pub(super) fn set<L: Lanes>(list: &mut [L], index: usize, value: Time) {
    cast_slice_mut::<L, L::Entry>(list)[index] = L::entry(value);
}

/// Whether some entry of `a` is above that of `b`, which may be longer.
#[inline(always)]
pub(super) fn is_any_above<L: Lanes>(a: &[L], b: &[L]) -> bool {
    a.iter().zip(b).fold(L::filled(0), |is_above, (&a, &b)| is_above | a.above(b)).is_any_set()
}

/// The least entry of some blocks.
#[inline(always)]
pub(super) fn least<L: Lanes>(blocks: impl Iterator<Item = L>) -> Time {
    blocks.fold(L::filled(L::LARGEST), L::smaller).least()
}

/// A list of `count` entries, with `padding` in the rest of its last block.
pub(super) fn list<L: Lanes>(count: usize, padding: Time, entry: impl Fn(usize) -> Time) -> Vec<L> {
    let mut blocks = vec![L::filled(padding); count.div_ceil(LANES)];
    for index in 0..count {
        set(&mut blocks, index, entry(index));
    }
    blocks
}

/// A square matrix whose rows are lists of blocks.
pub(super) struct Table<L> {
    blocks_per_row: usize,
    blocks: Vec<L>,
}

impl<L: Lanes> Table<L> {
    pub fn new(count: usize, padding: Time, entry: impl Fn(usize, usize) -> Time) -> Self {
        let rows = (0..count).flat_map(|row| list(count, padding, |column| entry(row, column)));
        Self { blocks_per_row: count.div_ceil(LANES), blocks: rows.collect() }
    }

    pub fn row(&self, row: usize) -> &[L] {
        &self.blocks[row * self.blocks_per_row..][..self.blocks_per_row]
    }
}
