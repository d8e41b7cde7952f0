//! The methods that only find solutions.

pub(super) mod sisr;
