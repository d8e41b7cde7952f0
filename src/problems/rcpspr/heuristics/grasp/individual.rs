//! A solution as the heuristic keeps it.

use crate::problems::rcpspr::instance::{Time, Units};
use crate::problems::rcpspr::timeline::{Timeline, UntimedTrip};

/// Which stocks an activity draws on first. The paper has the oldest alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Draw {
    Oldest,
    Nearest,
    /// In an order that this number shuffles.
    Shuffled(u8),
}

/// The indirect representation of a solution.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Encoding {
    pub list: Vec<usize>,
    /// The resource less the paper's δ.
    pub in_use: Units,
    pub draws: Vec<Draw>,
}

pub(super) struct Individual {
    pub encoding: Encoding,
    pub hauls: Vec<UntimedTrip>,
    pub timeline: Timeline,
}

impl Individual {
    pub fn makespan(&self) -> Time {
        self.timeline.makespan()
    }
}
