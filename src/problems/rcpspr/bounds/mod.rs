//! Lower bounds.

pub(super) mod clique;
pub(super) mod fleet;
pub(super) mod paths;
pub(super) mod project_model;
pub(super) mod quick;
pub(super) mod relaxation;
pub(super) mod transfer;
pub(super) mod visits;
