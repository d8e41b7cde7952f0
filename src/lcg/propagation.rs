//! Brings precedences, clauses and propagators to their common fixed point, and expands the reasons
//! that they give into literals.
//!
//! Precedences and clauses are cheap, so they see each entry of the trail at once. A propagator
//! runs only when no entry is left, and in the order of its `Role`.

use std::collections::VecDeque;

use super::buckets::Buckets;
use super::clauses::Clauses;
use super::literal::{Lit, SignedVar};
use super::precedences::Precedences;
use super::propagators::{Propagator, Role};
use super::recorder::Recorder;
use super::trail::{Conflict, Entry, Position, Propagated, PropagatorId, Reason, Trail};
use super::tuning::{self, work};
use super::witness::{Source, Witness};
use crate::search::Limit;

/// A trail of this many entries comes from bounds that raise each other in small steps, and would
/// go on to fill the memory.
const MAX_ENTRIES: usize = 1 << 24;
/// The level of the assumption. Up to it, no propagator skips a call.
const ASSUMPTION_LEVEL: u32 = 1;

/// Why a propagation ended short of its fixed point.
pub(super) enum Halt {
    Conflict(Conflict),
    /// The limit cut it short.
    Interrupted,
    /// The trail has more than `MAX_ENTRIES` entries.
    TrailOverflow,
}

impl From<Conflict> for Halt {
    fn from(conflict: Conflict) -> Self {
        Self::Conflict(conflict)
    }
}

/// A propagator's request to be woken, with a token, when a lower bound rises.
#[derive(Debug, Clone, Copy)]
struct Subscription {
    propagator: PropagatorId,
    token: u32,
}

/// A propagator, with what decides when it runs.
struct ScheduledPropagator {
    propagator: Box<dyn Propagator>,
    role: Role,
    source: Source,
    /// The tokens of what has changed since its last run. It is in a queue unless this is empty.
    changed: Vec<u32>,
    /// A count that rises with each run that deduces nothing, and falls with each other run.
    idle_runs: u32,
    /// The calls that it has skipped since its last run.
    skipped_calls: u32,
}

impl Clone for ScheduledPropagator {
    fn clone(&self) -> Self {
        Self { propagator: self.propagator.clone_box(), changed: self.changed.clone(), ..*self }
    }
}

/// The model's constraints, and the bounds that they have reached.
#[derive(Clone, Default)]
pub(super) struct Propagation {
    pub trail: Trail,
    pub buckets: Buckets,
    pub clauses: Clauses,
    pub precedences: Precedences,
    propagators: Vec<ScheduledPropagator>,
    /// The subscriptions to each signed variable.
    subscriptions: Vec<Vec<Subscription>>,
    /// The propagators that wait to run, in one queue for each `Role`.
    queues: [VecDeque<PropagatorId>; Role::COUNT],
    relaxation: Option<PropagatorId>,
    /// How many of the trail's entries have been propagated.
    propagated: usize,
    /// The source of the constraints that the model adds next.
    pub source: Source,
    /// What writes the proof, if one is wanted.
    pub recorder: Option<Box<Recorder>>,
}

impl Propagation {
    pub fn add_variable(&mut self, least: i64, most: i64, max_buckets: u32) -> SignedVar {
        let var = self.trail.add_variable(least, most);
        let signed_count = 2 * self.trail.variable_count();
        self.buckets.add_variable(least, most, max_buckets);
        self.clauses.resize_watches(&self.buckets);
        self.precedences.grow(signed_count);
        self.subscriptions.resize_with(signed_count, Vec::new);
        var
    }

    /// Adds a propagator at the root. Its first run gets all its tokens as changed.
    pub fn add_propagator(&mut self, propagator: Box<dyn Propagator>) {
        let id = PropagatorId(self.propagators.len() as u32);
        let mut changed = Vec::new();
        propagator.subscribe(&mut |var, token| {
            self.subscriptions[var.index()].push(Subscription { propagator: id, token });
            changed.push(token);
        });
        let role = propagator.role();
        if role == Role::Relaxation {
            self.relaxation = Some(id);
        }
        if !changed.is_empty() {
            self.queues[role as usize].push_back(id);
        }
        self.propagators.push(ScheduledPropagator {
            propagator,
            role,
            source: self.source,
            changed,
            idle_runs: 0,
            skipped_calls: 0,
        });
    }

    /// The Booleans' values in the linear relaxation's last solution, rounded, if there is one.
    pub fn rounded_relaxation(&self) -> &[(SignedVar, i64)] {
        match self.relaxation {
            Some(id) => self.propagators[id.index()].propagator.rounded_solution(),
            None => &[],
        }
    }

    /// Adds a clause at the root, after simplifying `literals` in place.
    pub fn add_clause(&mut self, literals: &mut Vec<Lit>, glue: u32, source: Source) -> Propagated {
        if literals.iter().any(|&literal| self.trail.is_true(literal)) {
            return Ok(());
        }
        literals.retain(|&literal| !self.trail.is_false(literal));
        // Of two literals on one signed variable the weaker stays, since the other implies it.
        literals.sort_unstable();
        literals.dedup_by_key(|literal| literal.var);
        match literals[..] {
            [] => self.trail.set(Lit::FALSE, Reason::Unit(source)),
            [unit] => self.trail.set(unit, Reason::Unit(source)),
            _ => {
                self.clauses.add(literals, glue, source, &self.buckets);
                Ok(())
            }
        }
    }

    /// Propagates to the fixed point. At the root it then drops the trail's entries and reasons.
    pub fn propagate(&mut self, limit: &Limit) -> Result<(), Halt> {
        let check_interval = tuning::CYCLE_CHECK_ENTRIES
            + tuning::CYCLE_CHECK_ENTRIES_PER_TAIL * self.precedences.tail_count;
        let mut next_check = self.propagated + check_interval;
        loop {
            while let Some(&entry) = self.trail.entries.get(self.propagated) {
                self.propagated += 1;
                self.propagate_entry(&entry)?;
                if self.propagated >= next_check {
                    next_check += check_interval;
                    self.check_long_propagation(limit)?;
                }
            }
            let Some(id) = self.queues.iter_mut().find_map(VecDeque::pop_front) else { break };
            self.run_propagator(id)?;
        }
        if self.trail.level() == 0 {
            self.record_root(None);
            self.trail.forget_root();
            self.propagated = 0;
        }
        Ok(())
    }

    /// Applies the precedences and the clauses to one entry, and queues the propagators that it
    /// wakes.
    #[inline]
    fn propagate_entry(&mut self, entry: &Entry) -> Propagated {
        self.trail.work += work::PROPAGATE_ENTRY;
        self.precedences.propagate(entry, &mut self.trail)?;
        self.clauses.propagate(entry, &mut self.trail, &self.buckets)?;
        for &Subscription { propagator, token } in &self.subscriptions[entry.var.index()] {
            let scheduled = &mut self.propagators[propagator.index()];
            if scheduled.changed.is_empty() {
                self.queues[scheduled.role as usize].push_back(propagator);
            }
            scheduled.changed.push(token);
        }
        Ok(())
    }

    /// Ends a long propagation if it runs around a cycle of precedences, or is out of memory or
    /// time.
    fn check_long_propagation(&mut self, limit: &Limit) -> Result<(), Halt> {
        if let Some(cycle) = self.precedences.positive_cycle(&self.trail) {
            if let Some(recorder) = &mut self.recorder {
                recorder.cycle = cycle.iter().map(|&arc| self.precedences.source(arc)).collect();
            }
            let conditions: Vec<_> =
                cycle.iter().map(|&arc| self.precedences.condition(arc)).collect();
            self.trail.fail_because(&conditions, Witness::Cycle)?;
        }
        if self.propagated > MAX_ENTRIES {
            return Err(Halt::TrailOverflow);
        }
        if limit.is_cut_short() {
            return Err(Halt::Interrupted);
        }
        Ok(())
    }

    /// Runs a propagator. A redundant one skips more calls the longer it has deduced nothing, which
    /// is safe because other constraints imply it.
    fn run_propagator(&mut self, id: PropagatorId) -> Propagated {
        let scheduled = &mut self.propagators[id.index()];
        let may_skip = scheduled.role == Role::Redundant && self.trail.level() > ASSUMPTION_LEVEL;
        if may_skip && scheduled.skipped_calls < scheduled.idle_runs / tuning::IDLE_RUNS_PER_SKIP {
            scheduled.skipped_calls += 1;
            scheduled.changed.clear();
            return Ok(());
        }
        let end_before = self.trail.end();
        self.trail.running = id;
        let outcome = scheduled.propagator.propagate(&mut self.trail, id, &scheduled.changed);
        scheduled.changed.clear();
        if may_skip {
            scheduled.skipped_calls = 0;
            scheduled.idle_runs = if outcome.is_err() {
                scheduled.idle_runs / tuning::IDLE_RUNS_DIVISOR
            } else if self.trail.end() > end_before {
                scheduled.idle_runs.saturating_sub(tuning::IDLE_RUNS_PER_SKIP)
            } else {
                (scheduled.idle_runs + 1).min(tuning::MAX_IDLE_RUNS)
            };
        }
        outcome
    }

    /// Returns to a level. That level was at its fixed point when the next was opened, so nothing
    /// is left to propagate.
    pub fn backtrack(&mut self, level: u32) {
        if level >= self.trail.level() {
            return;
        }
        self.trail.backtrack(level);
        self.propagated = self.trail.entries.len();
        for queue in &mut self.queues {
            for id in queue.drain(..) {
                self.propagators[id.index()].changed.clear();
            }
        }
        for scheduled in &mut self.propagators {
            scheduled.propagator.backtrack(level);
        }
    }

    /// Appends premises that imply `literal` by one constraint, and were true before `position`.
    /// The literal may be weaker than the bound that was set there for `reason`, and may then get
    /// weaker premises. Every step of conflict analysis passes through here.
    pub fn explain(
        &self,
        literal: Lit,
        reason: Reason,
        position: Position,
        premises: &mut Vec<Lit>,
    ) {
        let trail = &self.trail;
        match reason {
            Reason::Decision | Reason::Unit(_) => {
                unreachable!("decisions and units have no premises")
            }
            Reason::Clause(clause) => self.clauses.explain(clause, literal, premises),
            Reason::Arc(arc) => self.precedences.explain_head(arc, literal, premises),
            Reason::ViolatedArc(arc) => {
                self.precedences.explain_violation(arc, position, trail, premises);
            }
            Reason::Propagator { id, token } => {
                let propagator = &self.propagators[id.index()].propagator;
                propagator.explain(literal, token, position, trail, premises);
            }
            Reason::Stored(index) => premises.extend_from_slice(trail.stored(index).1),
        }
    }

    /// Appends true literals that cannot hold together: the premises of the conflict's literal, and
    /// its negation.
    pub fn explain_conflict(&self, conflict: Conflict, premises: &mut Vec<Lit>) {
        let literal = self.false_literal(conflict);
        self.explain(literal, conflict.reason, self.trail.end(), premises);
        premises.push(!literal);
    }

    /// The literal of a conflict that is explained. Two kinds of reason give weaker premises for a
    /// weaker literal, so they explain only the weakest one that is false.
    fn false_literal(&self, Conflict { literal, reason }: Conflict) -> Lit {
        match reason {
            Reason::Arc(_) | Reason::Propagator { .. } => {
                literal.var.at_least(self.trail.upper(literal.var) + 1)
            }
            _ => literal,
        }
    }

    /// Records the root's new bounds, and then the `conflict` that refutes the model, if any.
    pub fn record_root(&mut self, conflict: Option<Conflict>) {
        let Some(mut recorder) = self.recorder.take() else { return };
        for entry in self.trail.entries.iter().take_while(|entry| entry.level == 0) {
            recorder.continue_root();
            self.write_hint(entry.var.at_least(entry.new), entry.reason, &mut recorder);
        }
        let mut bound = self.trail.lower(recorder.objective);
        if let Some(conflict) = conflict {
            recorder.continue_root();
            self.write_hint(self.false_literal(conflict), conflict.reason, &mut recorder);
            bound = i64::MAX;
        }
        recorder.end_root(bound);
        self.recorder = Some(recorder);
    }

    /// Records a learnt clause, and returns its source. From its negation, the `explained` literals
    /// follow in their order, and then the conflict.
    pub fn record_lemma(
        &mut self,
        clause: &[Lit],
        explained: &[(Position, Lit)],
        conflict: Conflict,
    ) -> Source {
        let Some(mut recorder) = self.recorder.take() else { return Source::NONE };
        recorder.begin_lemma(clause);
        for &(position, literal) in explained {
            self.write_hint(literal, self.trail[position].reason, &mut recorder);
        }
        self.write_hint(self.false_literal(conflict), conflict.reason, &mut recorder);
        let source = recorder.end_lemma();
        self.recorder = Some(recorder);
        source
    }

    /// Writes the hint by which the checker derives `literal` from the premises of `explain`.
    fn write_hint(&self, literal: Lit, reason: Reason, recorder: &mut Recorder) {
        match reason {
            Reason::Decision => unreachable!("a decision is never explained"),
            Reason::Unit(source) => recorder.cite(source),
            Reason::Clause(clause) => recorder.cite(self.clauses.source(clause)),
            Reason::Arc(arc) | Reason::ViolatedArc(arc) => {
                recorder.cite(self.precedences.source(arc));
            }
            Reason::Propagator { id, token } => {
                let ScheduledPropagator { propagator, source, .. } = &self.propagators[id.index()];
                recorder.derive(literal, *source, propagator.witness(literal, token), &[]);
            }
            Reason::Stored(index) => {
                let (stored, premises) = self.trail.stored(index);
                // A cycle is no propagator's, and there may be none at all.
                let owner = self.propagators.get(stored.propagator.index());
                let source = owner.map_or(Source::NONE, |owner| owner.source);
                recorder.derive(literal, source, stored.witness, premises);
            }
        }
    }
}
