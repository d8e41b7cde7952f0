//! VRP: vehicle routing, with routes that wait for each other. `models/vrp.md` has the mathematics.

mod arcs;
mod auto;
mod bounds;
mod certificate;
mod check;
mod data;
mod exact;
mod fields;
mod forms;
pub(crate) mod generate;
mod heuristics;
mod infeasibility;
mod instance;
mod itinerary;
mod loads;
#[cfg(test)]
mod naive;
mod numbering;
mod origin;
mod partial;
mod picture;
mod preprocessing;
mod problem;
mod profile;
mod propagation;
mod requests;
mod requirements;
mod rounding;
mod routes;
mod sol_file;
mod solution;
mod table;
mod temporal;
#[cfg(test)]
mod tests;
mod timetable;
mod timing;
mod tolerance;
mod tour_file;
mod tuning;
mod validation;
mod vehicles;
mod window;

pub use data::{Data, Group, Lag, Shipment, VehicleType, Visit};
pub use instance::Vrp;
pub use solution::{Schedule, TimedRoute, TimedVisit};
