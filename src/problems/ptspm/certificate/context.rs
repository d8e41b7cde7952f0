//! What all parts of the prover share: the search, the checker's model, and its budgets.

use std::cell::Cell;

use haulproof_checker::budget::Budget;
use haulproof_checker::int::{self, Int};
use haulproof_checker::proofs::trips::model::Model;
use haulproof_checker::{Checked, Limits};

use super::units::Unit;
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tuning::certificate as tuning;
use crate::search::{Limit, Search};

pub(super) struct Context<'a> {
    pub search: &'a Search<'a, Ptspm>,
    pub model: &'a Model,
    pub tick: Unit,
    /// The bound of the first pass, in ticks.
    pub known_bound: Int,
}

impl Context<'_> {
    /// The bound that proves the incumbent optimal or, without one, the instance infeasible.
    pub fn goal(&self) -> Int {
        self.tick.goal_for(self.search.upper()).min(self.model.horizon)
    }
}

/// Runs a part of the checker until the limit, or until it has looked at the clock `polls` times.
/// It does so after a fixed amount of work, so this budget is the same on every machine.
pub(super) fn with_budget<T>(
    limit: &Limit,
    polls: u64,
    work: impl FnOnce(&Budget) -> Checked<T>,
) -> Checked<T> {
    let polled = Cell::new(0);
    let is_cancelled = || {
        polled.set(polled.get() + 1);
        polled.get() > polls || limit.reached()
    };
    let mut limits = Limits::default();
    limits.time = None;
    limits.memory = tuning::MAX_BYTES;
    limits.is_cancelled = &is_cancelled;
    int::clear_overflow();
    let result = work(&Budget::new(&limits));
    int::require_no_overflow().and(result)
}
