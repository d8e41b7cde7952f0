//! The one door to Huub, the lazy clause generation engine.

mod cliques;
mod differences;
mod engine;
mod interrupter;
mod minimise;
mod timetable;
mod views;

pub(crate) use cliques::CliqueEdge;
pub(crate) use cliques::MAX_VERTICES;
pub(crate) use engine::Engine;
pub(crate) use minimise::{Direction, Objective, Values};
pub(crate) use timetable::Span;
pub(crate) use views::{Int, Lit};
