//! Exact labeling over partial schedules: the method `labeling` for a given flow, and `dp` for any
//! flow.
//!
//! The first follows Lacomme, Moukrim, Quilliot and Vinot, *A new shortest path algorithm to solve
//! the resource-constrained project scheduling problem with routing from a flow solution*, with a
//! corrected dominance rule. The second extends it to choose the flow as well.
//!
//! A label is a partial schedule, and an extension adds one trip. Its *counters* say which units
//! are still to move, and its times are lower bounds on what follows. A label *admits* a timed
//! sequence of the remaining trips if that keeps all of those times.
//!
//! The invariant of a pass: if some solution is better than the incumbent and than every bound that
//! was pruned or dropped, then a stored label admits a completion that is as good. "The labeling"
//! in `models/rcpspr.md` proves that each rule keeps it.

mod backlink;
mod dominance;
mod dual_bound;
mod dual_pool;
mod extension;
mod free_flow;
mod given_flow;
mod holders;
mod label;
pub(crate) mod label_limits;
mod lanes;
mod layers;
mod longest_paths;
mod packing;
mod pass;
pub(crate) mod passes;
mod report;
pub(crate) mod rules;
mod state;
mod state_space;
mod targets;
mod transfer_test;
mod trip_filter;
mod trip_work;
mod workload;

use crate::base::error::{Error, Result};
use crate::problems::rcpspr::bounds::quick;
use crate::problems::rcpspr::heuristics::anneal;
use crate::problems::rcpspr::instance::Rcpspr;
use crate::search::{ParameterSet, Search, define_parameters};
use label_limits::LabelLimits;
use passes::{Beams, deepen, single_pass};
use rules::{Direction, Rules};

define_parameters! {
    /// The parameters of `labeling` and `dp`.
    pub(crate) struct LabelingParameters(options) {
        /// The labels that a layer may keep, which makes the method a heuristic; none for all that
        /// matter.
        label_limit: Option<usize> = options.label_limit => 0.0..=1e18,
        /// The labels that a layer may keep for each pair of activities that its last trips join,
        /// which is the paper's limit for each node; none for all that matter.
        node_label_limit: Option<usize> = None => 1.0..=1e18,
        /// Whether labels are pruned by the prices of an LP: `fleet-lp`, or over a given flow the
        /// LP that connects its trips. Under a label limit no LP is solved.
        prices: bool = true,
        /// Whether those prices include the cuts on the units that two activities must share.
        shared_units: bool = true,
        /// Whether `dp` prunes the labels that could not be completed with unlimited vehicles.
        transfer_test: bool = true,
        /// Whether a trip is ruled out by the least time that the project needs after its departure.
        remaining_time: bool = true,
        /// Whether vehicles of one capacity count as interchangeable.
        symmetry: bool = true,
        /// Whether the labeling also tries the project from its end, and goes on in the direction
        /// that needs fewer labels.
        both_ends: bool = true,
    }
}

impl LabelingParameters {
    pub fn rules(&self) -> Rules {
        Rules {
            prices: self.prices,
            shared_units: self.shared_units,
            transfer_test: self.transfer_test,
            remaining_time: self.remaining_time,
            symmetry: self.symmetry,
            directions: if self.both_ends { Rules::ALL.directions } else { &[Direction::Forward] },
            ..Rules::ALL
        }
    }
}

/// The method `labeling`, which refuses an instance without a flow.
pub(crate) fn over_given_flow(search: &Search<Rcpspr>) -> Result<()> {
    if search.instance.flow.is_none() {
        return Err(Error::Refused(
            "`labeling` needs an instance with a `flow`; `dp` chooses the flow too".into(),
        ));
    }
    over_any_flow(search)
}

/// The method `dp`. It keeps to the instance's flow if there is one.
pub(crate) fn over_any_flow(search: &Search<Rcpspr>) -> Result<()> {
    // The `stats` show the counts even if no pass is needed.
    report::PassReport::EMPTY.add_to_stats(search);
    quick::all(search)?;
    anneal::first_solution(search);
    let parameters = LabelingParameters::of(search.options)?;
    let limits = LabelLimits {
        per_layer: parameters.label_limit.unwrap_or(usize::MAX),
        per_node: parameters.node_label_limit.unwrap_or(usize::MAX),
    };
    if limits == LabelLimits::NONE {
        deepen(search, parameters.rules(), Beams::With);
    } else {
        single_pass(search, parameters.rules(), limits);
    }
    Ok(())
}
