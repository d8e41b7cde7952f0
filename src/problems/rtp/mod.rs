//! RTP: the resource transfer problem. `models/rtp.md` has the mathematics.
//!
//! An instance consists of events, each of which occurs at one time and in one of its modes. Time
//! lags tie the events together. An event takes units of renewable resources, which need a transfer
//! time from one event to another, and it changes the levels of storage resources.

mod auto;
mod bounds;
mod builder;
mod certificate;
mod definition;
mod exact;
pub(crate) mod generate;
mod heuristics;
mod problem;
mod schedules;
mod structures;
#[cfg(test)]
mod tests;
mod tuning;

pub use crate::search::ConsistencyTest;
pub use builder::{Budget, Good, Mode, Resource, RtpBuilder, Stock, Task, Vehicle};
pub(crate) use certificate::DrcpProof;
pub use definition::by_modes::ByModes;
pub use definition::data::{
    Capacity, Data, Event, Inclusion, Incompatibility, Lag, Mode as EventMode, Transfer,
};
pub use definition::instance::Rtp;
pub use definition::solution::{Occurrence, Schedule};
pub use definition::unit_set::UnitSet;
pub(crate) use definition::validation::MAX_EVENTS;
