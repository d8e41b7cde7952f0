//! Lower bounds.

pub(super) mod pricing;
pub(super) mod quick;
pub(super) mod trip_lp;
