//! The one door to Huub, the lazy clause generation engine.

mod alarm;
mod cliques;
mod engine;
mod minimise;

pub(crate) use cliques::MAX_VERTICES;
pub(crate) use engine::{Engine, Int, Lit, Span};
pub(crate) use minimise::{Direction, Objective, Values};
