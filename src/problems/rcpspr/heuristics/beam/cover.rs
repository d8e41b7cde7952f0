//! The least cost of trips that together bring some number of units: a small covering knapsack.

use crate::problems::rcpspr::instance::Units;

/// The numbers of units that are told apart. A larger need is counted in lots, to the cheap side.
const LEVELS: usize = 12;

/// For each number of lots from 1 to `LEVELS`, the least cost of the trips that cover them.
#[derive(Default)]
pub(super) struct CoverCosts {
    /// A lot has `1 << shift` units.
    shift: u32,
    /// The entry `LEVELS - 1 + lots` is the cost of so many lots. The entries before the first lot
    /// are zero, so that a trip updates all costs without a branch.
    costs: [f32; 2 * LEVELS],
}

impl CoverCosts {
    /// Forgets all trips, and makes room for up to `need` units.
    pub fn reset(&mut self, need: Units) {
        self.shift = 0;
        while self.lots(need) > LEVELS {
            self.shift += 1;
        }
        self.costs[LEVELS..].fill(f32::INFINITY);
    }

    fn lots(&self, units: Units) -> usize {
        (units as usize + (1 << self.shift) - 1) >> self.shift
    }

    /// Allows up to `count` trips with this load and cost.
    pub fn add(&mut self, load: Units, cost: f32, count: usize) {
        let lots = self.lots(load).min(LEVELS);
        for _ in 0..count.min(LEVELS) {
            let mut rest = [0.0; LEVELS];
            rest.copy_from_slice(&self.costs[LEVELS - lots..][..LEVELS]);
            for (least, rest) in self.costs[LEVELS..].iter_mut().zip(rest) {
                *least = if rest + cost < *least { rest + cost } else { *least };
            }
        }
    }

    /// The least cost of at least `units` units, which must not exceed the need.
    pub fn least(&self, units: Units) -> f32 {
        self.costs[LEVELS - 1 + self.lots(units)]
    }
}
