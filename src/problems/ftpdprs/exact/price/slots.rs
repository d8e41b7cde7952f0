//! A truck's window in coarse time slots, over which the pricing computes completion bounds.
//!
//! Each time is rounded down to the start of its slot. A truck that is free earlier can wait, so
//! the rounding loses no route.

use crate::problems::ftpdprs::instance::Truck;
use crate::problems::ftpdprs::tuning::column_generation::SLOTS;

/// The slot after an arc that cannot be driven in time.
pub(super) const TOO_LATE: u8 = SLOTS as u8;

/// The least length of a slot, as a share of the latest time. With it, the rounding error of a time
/// is far below `ROUNDING_MARGIN`.
const MIN_RELATIVE_LENGTH: f64 = 1e-9;
/// The share of a slot by which a time is lowered, so that no rounding error puts it a slot late.
const ROUNDING_MARGIN: f64 = 1e-3;
/// Every request must last longer than this many slots. It then ends in a later slot than it began
/// in, despite the margin, and the recursion over the slots has no cycle.
const MIN_SLOTS_PER_REQUEST: f64 = 1.1;

/// Slots of equal length. The first begins when the truck's window opens, and the last when it
/// closes.
#[derive(Clone)]
pub(super) struct Slots {
    opens: f64,
    length: f64,
}

impl Slots {
    /// Returns `None` if the slots would be too short for the precision of the times, or so long
    /// that a request could begin and end in one.
    pub fn new(truck: &Truck, shortest_request: f64) -> Option<Self> {
        let length = (truck.closes - truck.opens) / (SLOTS - 1) as f64;
        let is_usable = length > MIN_RELATIVE_LENGTH * truck.closes
            && MIN_SLOTS_PER_REQUEST * length < shortest_request;
        is_usable.then_some(Self { opens: truck.opens, length })
    }

    /// The slot of a time. In doubt it is the earlier one.
    pub fn of(&self, time: f64) -> usize {
        (((time - self.opens) / self.length - ROUNDING_MARGIN) as usize).min(SLOTS - 1)
    }

    /// For each slot in which a truck is ready for an arc, the slot in which it is at the arc's
    /// end. `advance` gives that time, unless the truck misses a window.
    pub fn after(&self, advance: impl Fn(f64) -> Option<f64>) -> [u8; SLOTS] {
        std::array::from_fn(|slot| {
            let end = advance(self.opens + slot as f64 * self.length);
            end.map_or(TOO_LATE, |end| self.of(end).max(slot) as u8)
        })
    }
}
