//! What every reader shares: decoding, JSON, limits and travel values.

pub(crate) mod json;
pub(crate) mod limits;
pub(crate) mod outline;
pub(super) mod plane;
pub(crate) mod sol;
mod strict;
pub(crate) mod text;
pub(crate) mod travel;
