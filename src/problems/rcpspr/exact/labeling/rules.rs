//! The switches of the labeling's pruning rules. `models/rcpspr.md` proves each under its name.

use super::lanes::{Lanes, Narrow};
use crate::problems::rcpspr::instance::Time;
use crate::problems::rcpspr::tuning;

/// The instance over which a state space is built: that of the search, or its reversal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// Which pruning rules are in force. The tests switch off one at a time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rules {
    /// A label is dropped if another with the same counters admits all of its completions.
    pub dominance: bool,
    /// In dominance, a vehicle may replace one at another place if it reaches each pickup in time.
    pub relocation: bool,
    /// Vehicles of equal capacity are interchangeable.
    pub symmetry: bool,
    /// Trips are added in the order of their departures.
    pub chronology: bool,
    /// Over a given flow, a trip takes all the units that it can.
    pub full_loads: bool,
    /// A state is dropped if its units are spread so that some activity can never get its demand.
    pub deadlock: bool,
    /// The completion bound from longest paths over precedences and transfers.
    pub paths: bool,
    /// The bounds from paths and the clique also count from the next departure on.
    pub remaining_time: bool,
    /// The completion bound from activities of which no two can overlap.
    pub clique: bool,
    /// The completion bound from the pending activities with unlimited vehicles.
    pub transfer_test: bool,
    /// The completion bound from the fewest trips that are left.
    pub workload: bool,
    /// The completion bound from dual solutions: of `fleet-lp`, or over a given flow of the LP that
    /// connects its trips.
    pub prices: bool,
    /// Those solutions use the shared-unit cuts.
    pub shared_units: bool,
    /// The directions that the passes with a rising target try.
    pub directions: &'static [Direction],
    /// Times are kept in 16 bits if the longest makespan of interest is below this.
    pub narrow_below: Time,
    /// The labels that a set of done activities needs to get a dual solution of its own, in
    /// multiples of the cost of an LP. At zero, every set gets one.
    pub refit_threshold: f64,
}

impl Rules {
    pub const ALL: Self = Self {
        dominance: true,
        relocation: true,
        symmetry: true,
        chronology: true,
        full_loads: true,
        deadlock: true,
        paths: true,
        remaining_time: true,
        clique: true,
        transfer_test: true,
        workload: true,
        prices: true,
        shared_units: true,
        directions: &[Direction::Forward, Direction::Backward],
        // The other half of the range is left for the bounds of pruned labels, which guide the next
        // target.
        narrow_below: Narrow::LARGEST / 2 + 1,
        refit_threshold: tuning::dual_pool::REFIT_THRESHOLD,
    };
}
