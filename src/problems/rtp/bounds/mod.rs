//! Lower bounds.

pub(super) mod quick;
