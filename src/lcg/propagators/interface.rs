//! What the engine asks of a propagator.
//!
//! A propagator gives each deduction a reason in one of two ways. It writes the premises out at
//! once with `Trail::set_because`, or it sets the bound with a `Reason::Propagator` and works them
//! out in `explain`. Either way, the premises and its constraint must imply the bound at the root,
//! and the premises must have been true before the bound was set.

use crate::lcg::literal::{Lit, SignedVar};
use crate::lcg::trail::{Position, Propagated, PropagatorId, Trail};
use crate::lcg::witness::Witness;

/// What a propagator is needed for. Propagators run in the order of these variants.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::lcg) enum Role {
    /// It runs after every change, and fails on any full assignment that breaks its constraint.
    Enforcing,
    /// Other constraints imply it, so it skips calls while it deduces nothing.
    Redundant,
    /// Other constraints imply it, but it skips no call, since its solution guides the decisions.
    Relaxation,
}

impl Role {
    pub const COUNT: usize = 3;
}

pub(in crate::lcg) trait Propagator: Send + Sync {
    fn role(&self) -> Role {
        Role::Enforcing
    }

    /// Calls `watch` with each signed variable whose rising lower bound is to wake the propagator,
    /// and with a token by which it recognises the change.
    fn subscribe(&self, watch: &mut dyn FnMut(SignedVar, u32));

    /// Tightens bounds, or reports a conflict. `changed` has the tokens of the changes since the
    /// last run, with repeats. Its own deductions wake it again, so one run need not reach a fixed
    /// point.
    fn propagate(&mut self, trail: &mut Trail, id: PropagatorId, changed: &[u32]) -> Propagated;

    /// Appends the premises of a literal that it set at `position`, or of a weaker literal. `token`
    /// is that of its `Reason::Propagator`, and need not be one of its subscriptions.
    fn explain(
        &self,
        _literal: Lit,
        _token: u32,
        _position: Position,
        _trail: &Trail,
        _premises: &mut Vec<Lit>,
    ) {
        unreachable!("this propagator stores its premises at once");
    }

    /// Why the premises that `explain` gives imply the literal.
    fn witness(&self, _literal: Lit, _token: u32) -> Witness {
        Witness::Sum
    }

    /// Undoes what it recorded above a level.
    fn backtrack(&mut self, _level: u32) {}

    /// The values that a relaxation gave the Booleans in its last run, rounded to 0 or 1.
    fn rounded_solution(&self) -> &[(SignedVar, i64)] {
        &[]
    }

    fn clone_box(&self) -> Box<dyn Propagator>;
}
