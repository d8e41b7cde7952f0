//! Lower bounds on the makespan, and the cuts and the pricing that they share with `partition`.

pub(super) mod arc_lp;
pub(super) mod completion_bounds;
pub(super) mod cuts;
pub(super) mod ending;
mod penalties;
pub(super) mod priced_lp;
mod pricing;
pub(super) mod quick;
mod reduced_costs;
pub(super) mod separation;
#[cfg(test)]
mod tests;
pub(super) mod trip_lp;
