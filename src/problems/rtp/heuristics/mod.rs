//! The methods that only find solutions.

pub(super) mod routes;
