//! FT-PDP-RS: full truckloads with shared loaders. `models/ftpdprs.md` has the mathematics.

mod auto;
mod bounds;
mod certificate;
mod check;
mod data;
mod exact;
pub(crate) mod generate;
pub(crate) mod generate_timber;
mod heuristics;
mod infeasibility;
mod instance;
mod loaders;
mod matrices;
mod picture;
mod problem;
mod requirements;
mod services;
mod solution;
mod table;
#[cfg(test)]
mod tests;
mod time_scale;
mod timing;
mod tuning;

pub use data::{Data, PaidService, Request, Stop, TruckType};
pub use instance::Ftpdprs;
pub use solution::{Schedule, TimedRoute, Visit};
