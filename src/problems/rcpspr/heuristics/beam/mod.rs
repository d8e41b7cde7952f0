//! The method `beam`: a beam search over activities, forwards and backwards in turn.
//!
//! A *pass* builds schedules one activity at a time, and keeps the most promising of each length.
//! A *round* is a series of passes in alternating directions, in which each pass learns from the
//! one before what the open activities will take. Each round is wider than the last, and the
//! threads run different rounds. `models/rcpspr.md` has the details.

mod advance;
mod branching;
mod cover;
mod estimates;
mod guide;
mod label;
mod pass;
mod round;
mod score;
mod selection;
mod supply;

use super::anneal;
use crate::algorithms::portfolio::Portfolio;
use crate::base::error::Result;
use crate::problems::rcpspr::bounds::quick;
use crate::problems::rcpspr::exact::labeling::label_limits::LabelLimits;
use crate::problems::rcpspr::exact::labeling::passes;
use crate::problems::rcpspr::exact::labeling::rules::Rules;
use crate::problems::rcpspr::instance::Rcpspr;
use crate::problems::rcpspr::tuning::beam as tuning;
use crate::search::{ParameterSet, Search};
pub(crate) use round::{Beam, BeamParameters};

pub(crate) fn solve(search: &Search<Rcpspr>) -> Result<()> {
    let parameters = BeamParameters::of(search.options)?;
    quick::all(search)?;
    anneal::first_solution(search);
    let rounds = match parameters.rounds {
        Some(rounds) => rounds,
        None if search.limit.is_finite() => u64::MAX,
        None => tuning::ROUNDS_WITHOUT_LIMIT,
    };
    if search.instance.flow.is_some() {
        // No supply is left to choose, so the labeling's own beam search routes the flow.
        for round in 0..rounds {
            if search.stopped() {
                break;
            }
            passes::single_pass(
                search,
                Rules::ALL,
                LabelLimits::per_layer(parameters.width(round)),
            );
        }
        return Ok(());
    }
    let beam = Beam::new(search, parameters)?;
    let subsolvers = vec![beam.subsolver(search, rounds)];
    Portfolio { dedicated: None, subsolvers, max_incomplete_turns: u64::MAX }.run(&search.limit)
}
