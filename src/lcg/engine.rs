//! The engine as a model sees it: its variables, the steering of its search, and the calls that
//! solve. `constraints.rs` adds the constraints.

use super::branching::Strategy;
use super::literal::{Int, Lit};
use super::solver::{Answer, Solver, Status, Values};
use super::trail::{Conflict, Reason, Trail};
use super::tuning::{self, work};
use crate::search::Limit;

/// A variable that has the value of whichever option is taken.
#[derive(Clone)]
pub(super) struct Element {
    pub variable: Int,
    /// Each option's literal and value, by rising value.
    pub options: Vec<(Lit, i64)>,
}

/// A model with all that its searches have learnt. Between searches it is at the root, and
/// variables and constraints can be added.
#[derive(Clone)]
pub(crate) struct Engine {
    pub(super) solver: Solver,
    /// The elements are kept so that `guide` can derive their values.
    pub(super) elements: Vec<Element>,
}

impl Default for Engine {
    fn default() -> Self {
        let mut engine = Self { solver: Solver::default(), elements: Vec::new() };
        // The first variable is `SignedVar::ZERO`.
        engine.add_variable(0, 0, 1);
        engine
    }
}

impl Engine {
    pub(super) fn trail(&self) -> &Trail {
        &self.solver.state.trail
    }

    /// Records that the root's bounds violate the constraint that is being added.
    pub(super) fn refute(&mut self) {
        let reason = Reason::Unit(self.solver.state.source);
        self.solver.refute(Conflict { literal: Lit::FALSE, reason });
    }

    /// Adds a variable. An empty range refutes the model.
    pub(super) fn add_variable(&mut self, least: i64, most: i64, max_buckets: u32) -> Int {
        if least > most {
            self.refute();
        }
        let solver = &mut self.solver;
        let var = solver.state.add_variable(least, most.max(least), max_buckets);
        solver.brancher.add_variable(least, &solver.state.buckets);
        Int { var, offset: 0 }
    }

    /// A new integer variable in `least..=most`.
    pub fn int(&mut self, least: i64, most: i64) -> Int {
        self.add_variable(least, most, tuning::BUCKETS_PER_VARIABLE)
    }

    /// A new Boolean variable, as the literal that it is true.
    pub fn boolean(&mut self) -> Lit {
        self.add_variable(0, 1, 1).at_least(1)
    }

    /// The lower and the upper bound at the root.
    pub fn bounds(&self, int: Int) -> (i64, i64) {
        (self.trail().min(int), self.trail().max(int))
    }

    /// The literal, or the constant that the root shows it to be.
    pub fn simplified(&self, literal: Lit) -> Lit {
        let trail = self.trail();
        if trail.is_open(literal) { literal } else { trail.is_true(literal).into() }
    }

    pub fn at_least(&self, int: Int, value: i64) -> Lit {
        self.simplified(int.at_least(value))
    }

    pub fn at_most(&self, int: Int, value: i64) -> Lit {
        self.simplified(int.at_most(value))
    }

    /// Where conflicts suggest no decision, the search sets these literals in turn.
    pub fn try_first(&mut self, literals: Vec<Lit>) {
        self.solver.brancher.preferred = literals;
    }

    /// After the literals of `try_first`, the search fixes these times, the earliest first.
    pub fn schedule_first(&mut self, starts: Vec<Int>) {
        self.solver.brancher.starts = starts;
    }

    /// Sets the strategy. A change to or from `FailureDirected` must come before the first search,
    /// since its scores are not activities. Copies of different `variant` restart at different
    /// times, so that their searches diverge.
    pub fn use_strategy(&mut self, strategy: Strategy, variant: u64) {
        self.solver.restarts += tuning::RESTART_OFFSET_PER_VARIANT * variant;
        self.solver.brancher.strategy = strategy;
    }

    /// From now on the search decides all Booleans before any other variable, and learns clauses of
    /// Booleans. Those mean the same in any unit of time.
    pub fn keep_to_booleans(&mut self) {
        let Solver { brancher, state, .. } = &mut self.solver;
        brancher.keep_to_booleans(&state.trail, &state.buckets);
    }

    /// Sets the phases to those of a solution from elsewhere. `values` and `truths` give a part of
    /// it, from which the conditions of precedences and the elements are derived.
    pub fn guide(&mut self, values: impl IntoIterator<Item = (Int, i64)>, truths: &[(Lit, bool)]) {
        let Solver { brancher, state, .. } = &mut self.solver;
        for (int, value) in values {
            if !int.is_constant() {
                brancher.set_phase(int.var, value - int.offset);
            }
        }
        for arc in state.precedences.forward_arcs() {
            if state.buckets.is_boolean(arc.condition.var) {
                let holds = brancher.phase(arc.tail) + arc.gap <= brancher.phase(arc.head);
                brancher.set_literal_phase(arc.condition, holds);
            }
        }
        for &(literal, holds) in truths {
            if !literal.var.is_constant() {
                brancher.set_literal_phase(literal, holds);
            }
        }
        for Element { variable, options } in &self.elements {
            let taken = options.iter().find(|&&(literal, _)| brancher.holds_in_phase(literal));
            if let Some(&(_, value)) = taken {
                brancher.set_phase(variable.var, value);
            }
        }
    }

    /// Completes a `guide` for a model whose clauses define each variable by earlier ones. Where
    /// the phases break such a clause, its latest variable takes the phase that satisfies it.
    pub fn derive_phases(&mut self) {
        let Solver { brancher, state, .. } = &mut self.solver;
        for clause in state.clauses.of_model() {
            if !clause.iter().any(|&literal| brancher.holds_in_phase(literal))
                && let Some(&latest) = clause.iter().max()
            {
                brancher.set_literal_phase(latest, true);
            }
        }
    }

    /// Sets the phases to those of one of the engine's own solutions.
    pub fn follow(&mut self, values: &Values) {
        self.solver.brancher.phases.clone_from(&values.0);
    }

    /// Propagates what was added. Returns false if that refutes the model or is cut short.
    pub fn propagate_root(&mut self, limit: &Limit) -> bool {
        let is_at_fixed_point = self.solver.propagate_root(limit);
        let state = &mut self.solver.state;
        state.precedences.drop_inactive_arcs(&state.trail);
        is_at_fixed_point
    }

    /// Looks for a solution in which `assumption` holds, for about `ticks`. A tick is about a
    /// nanosecond's work.
    pub fn solve(&mut self, assumption: Lit, ticks: u64, limit: &Limit) -> Answer {
        self.solve_until(assumption, ticks, limit, &|| false)
    }

    /// Like `solve`, but it also ends once `is_outdated` returns true.
    pub(super) fn solve_until(
        &mut self,
        assumption: Lit,
        ticks: u64,
        limit: &Limit,
        is_outdated: &dyn Fn() -> bool,
    ) -> Answer {
        let end = self.trail().work.saturating_add(ticks.div_ceil(work::TICKS_PER_UNIT));
        self.solver.solve(assumption, limit, &|work_done| work_done >= end || is_outdated())
    }

    /// Whether the search has ended for good without an answer, because its trail overflowed.
    pub fn is_abandoned(&self) -> bool {
        self.solver.status == Status::Abandoned
    }

    /// The work of all searches so far.
    pub fn ticks(&self) -> u64 {
        self.trail().work * work::TICKS_PER_UNIT
    }

    pub fn conflicts(&self) -> u64 {
        self.solver.conflicts
    }
}
