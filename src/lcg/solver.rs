//! Conflict-driven search: decide, propagate, learn a clause from each conflict, and restart now
//! and then.
//!
//! An assumption is the decision of level 1, so the learnt clauses hold without it.

use super::analysis::{Analysis, LearntClause};
use super::branching::{Brancher, Strategy};
use super::exchange::Exchange;
use super::literal::{Int, Lit};
use super::propagation::{Halt, Propagation};
use super::trail::{Conflict, Reason};
use super::tuning;
use crate::search::Limit;

/// The result of one call to solve.
pub(crate) enum Answer {
    Found(Values),
    /// No solution satisfies the assumption.
    Refuted,
    /// The ticks or the limit ran out, or the search was abandoned. What was learnt stays.
    Unknown,
}

/// A solution: the value of each signed variable.
#[derive(Debug, Clone)]
pub(crate) struct Values(pub(super) Vec<i64>);

impl Values {
    pub fn get(&self, int: Int) -> i64 {
        self.0[int.var.index()] + int.offset
    }

    /// Whether the literal holds in the solution.
    pub fn is_set(&self, literal: Lit) -> bool {
        self.0[literal.var.index()] >= literal.value
    }
}

/// What is known of the model, whatever is assumed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Status {
    #[default]
    Open,
    /// The constraints have no solution.
    Refuted,
    /// A propagation overflowed the trail, so the search has ended without an answer.
    Abandoned,
}

/// The state of the search. Between calls it is at the root.
#[derive(Clone, Default)]
pub(super) struct Solver {
    pub state: Propagation,
    pub brancher: Brancher,
    /// The link to other copies, if learnt clauses are shared.
    pub exchange: Option<Exchange>,
    analysis: Analysis,
    pub status: Status,
    pub conflicts: u64,
    /// The index into Luby's sequence.
    pub restarts: u64,
    /// How often the clause database has been reduced.
    reductions: usize,
    /// The trail's work at which the limit is checked next.
    next_limit_check: u64,
}

impl Solver {
    /// Records that the constraints have no solution, by a conflict that rests on the root alone.
    pub fn refute(&mut self, conflict: Conflict) {
        if self.status != Status::Refuted {
            self.state.record_root(Some(conflict));
        }
        self.status = Status::Refuted;
    }

    /// Propagates at the root, and returns whether that reached a fixed point.
    pub fn propagate_root(&mut self, limit: &Limit) -> bool {
        if self.status != Status::Open {
            return false;
        }
        match self.state.propagate(limit) {
            Ok(()) => return true,
            Err(Halt::Conflict(conflict)) => self.refute(conflict),
            Err(Halt::TrailOverflow) => self.status = Status::Abandoned,
            Err(Halt::Interrupted) => {}
        }
        false
    }

    /// Looks for a solution in which `assumption` holds. `should_stop` is asked now and then, and
    /// gets the trail's work.
    pub fn solve(
        &mut self,
        assumption: Lit,
        limit: &Limit,
        should_stop: &dyn Fn(u64) -> bool,
    ) -> Answer {
        loop {
            self.import_clauses();
            if !self.propagate_root(limit) {
                return match self.status {
                    Status::Refuted => Answer::Refuted,
                    Status::Open | Status::Abandoned => Answer::Unknown,
                };
            }
            self.simplify();
            self.restarts += 1;
            let answer = self.search_until_restart(assumption, limit, should_stop);
            self.backtrack(0);
            if let Some(answer) = answer {
                return answer;
            }
        }
    }

    /// Reduces the clause database once it is full, and refines the buckets once the root has
    /// narrowed enough variables. The trail must be at the root's fixed point.
    fn simplify(&mut self) {
        let Propagation { trail, buckets, clauses, precedences, .. } = &mut self.state;
        let capacity =
            tuning::INITIAL_CLAUSE_LIMIT + tuning::CLAUSE_LIMIT_INCREMENT * self.reductions;
        let is_full = clauses.deletable_count > capacity;
        if let Some(refined) = buckets.refined(trail) {
            *buckets = refined;
            self.brancher.move_to_buckets(trail, buckets);
        } else if !is_full {
            return;
        }
        if is_full {
            self.reductions += 1;
            clauses.reduce(trail, buckets);
        } else {
            clauses.rebuild(None, trail, buckets);
        }
        precedences.drop_inactive_arcs(trail);
    }

    /// Searches from the root. Returns `None` if a restart is due before there is an answer.
    fn search_until_restart(
        &mut self,
        assumption: Lit,
        limit: &Limit,
        should_stop: &dyn Fn(u64) -> bool,
    ) -> Option<Answer> {
        let units = luby(self.restarts).min(tuning::MAX_RESTART_UNITS);
        let restart_at = self.conflicts + tuning::RESTART_UNIT * units;
        // Whether the next propagation is that of a decision, and not that of the assumption or of
        // a learnt clause.
        let mut follows_decision = false;
        loop {
            let outcome = self.state.propagate(limit);
            if follows_decision && self.brancher.strategy == Strategy::FailureDirected {
                let Propagation { trail, buckets, .. } = &self.state;
                self.brancher.rate_decision(outcome.is_err(), trail, buckets);
            }
            follows_decision = false;
            match outcome {
                Ok(()) => {}
                Err(Halt::Conflict(conflict)) => {
                    self.resolve_conflict(conflict);
                    if self.status == Status::Refuted {
                        return Some(Answer::Refuted);
                    }
                    continue;
                }
                Err(Halt::Interrupted) => return Some(Answer::Unknown),
                Err(Halt::TrailOverflow) => {
                    self.status = Status::Abandoned;
                    return Some(Answer::Unknown);
                }
            }

            if self.state.trail.is_false(assumption) {
                return Some(Answer::Refuted);
            }
            if self.conflicts >= restart_at {
                return None;
            }
            if self.is_out_of_time(limit, should_stop) {
                return Some(Answer::Unknown);
            }

            if self.state.trail.level() == 0 {
                self.state.trail.decide(assumption);
            } else if let Some(decision) = self.next_decision() {
                self.state.trail.decide(decision);
                follows_decision = true;
            } else {
                return Some(Answer::Found(Values(self.state.trail.lower_bounds().to_vec())));
            }
        }
    }

    /// Checks the limits, if enough work has been done since the last check.
    fn is_out_of_time(&mut self, limit: &Limit, should_stop: &dyn Fn(u64) -> bool) -> bool {
        let work = self.state.trail.work;
        if work < self.next_limit_check {
            return false;
        }
        self.next_limit_check = work + tuning::WORK_BETWEEN_LIMIT_CHECKS;
        should_stop(work) || limit.reached()
    }

    /// An open literal, or `None` if every variable is fixed. An open Boolean takes its phase from
    /// the linear relaxation, if there is one.
    fn next_decision(&mut self) -> Option<Lit> {
        for &(var, value) in self.state.rounded_relaxation() {
            if self.state.trail.is_open(var.at_least(1)) {
                self.brancher.set_phase(var, value);
            }
        }
        self.brancher.next_decision(&mut self.state.trail)
    }

    /// Learns a clause from the conflict, backjumps, and sets the clause's asserting literal. A
    /// conflict that rests on the root alone refutes the model.
    fn resolve_conflict(&mut self, conflict: Conflict) {
        self.conflicts += 1;
        if self.state.trail.level() == 0
            || !self.analysis.analyse(conflict, &mut self.state, &mut self.brancher)
        {
            self.refute(conflict);
            return;
        }
        self.backtrack(self.analysis.learnt.backjump_level);
        let LearntClause { literals, glue, source, .. } = &self.analysis.learnt;
        let state = &mut self.state;
        let reason = match literals.len() {
            1 => Reason::Unit(*source),
            _ => Reason::Clause(state.clauses.add(literals, *glue, *source, &state.buckets)),
        };
        state.trail.set(literals[0], reason).expect("a learnt clause asserts an open literal");
        if let Some(exchange) = &self.exchange
            && (*glue <= tuning::MAX_SHARED_GLUE || literals.len() <= tuning::MAX_SHARED_LENGTH)
        {
            exchange.export(literals, *glue, *source);
        }
        state.clauses.decay_activities();
        self.brancher.decay_activities();
    }

    fn backtrack(&mut self, level: u32) {
        self.brancher.backtrack(level, &self.state.trail);
        self.state.backtrack(level);
    }

    /// Adds the clauses that other copies have shared. The trail must be at the root.
    fn import_clauses(&mut self) {
        let Some(exchange) = &mut self.exchange else { return };
        let mut literals = Vec::new();
        for clause in exchange.import() {
            literals.clear();
            literals.extend_from_slice(&clause.literals);
            if let Err(conflict) = self.state.add_clause(&mut literals, clause.glue, clause.source)
            {
                self.refute(conflict);
            }
        }
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, and so on, of Luby, Sinclair and Zuckerman, *Optimal speedup
/// of Las Vegas algorithms*. The index counts from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
