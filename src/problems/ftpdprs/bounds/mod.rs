//! Lower bounds.

pub(super) mod assignment;
