//! Conflict analysis. It learns a clause at the first unique implication point, and shortens it as
//! in Sörensson and Biere, *Minimizing learned clauses*.
//!
//! The analysis keeps a *nogood*: a set of true literals that cannot all hold in a solution. It
//! starts as the premises of the conflict, and changes in only three ways, each of which leaves it
//! a nogood:
//!
//! - A literal is replaced by the premises of its reason (`resolve_to_implication_point` and
//!   `resolve_to_booleans`).
//! - A literal is left out because the root or a stronger literal implies it (`add_premises`).
//! - A literal is left out because reasons derive it from earlier ones (`is_redundant`).
//!
//! The learnt clause is the negation of the final nogood.

use super::branching::Brancher;
use super::literal::{Lit, SignedVar};
use super::propagation::Propagation;
use super::trail::{Conflict, Entry, Position, Reason, Trail};
use super::tuning::{self, work};
use super::witness::Source;

/// The result of an analysis.
#[derive(Debug, Clone, Default)]
pub(super) struct LearntClause {
    /// The asserting literal comes first, and then one of the highest level among the others. These
    /// two are to be watched.
    pub literals: Vec<Lit>,
    /// The lowest level at which all literals but the first are false.
    pub backjump_level: u32,
    /// The number of decision levels among the literals, also known as the literal block distance.
    pub glue: u32,
    pub source: Source,
}

/// The nogood's literal on one signed variable, and where on the trail it became true.
#[derive(Debug, Clone, Copy)]
struct NogoodBound {
    value: i64,
    position: Position,
    level: u32,
}

impl NogoodBound {
    /// The nogood has no literal on the variable.
    const NONE: Self = Self { value: i64::MIN, position: Position::ROOT, level: 0 };
}

/// What minimisation has found out about the literals that one entry made true.
#[derive(Debug, Clone, Copy, Default)]
struct Redundancy {
    /// The analysis for which the two values hold.
    stamp: u64,
    /// The literals up to this value follow from the nogood.
    implied_up_to: i64,
    /// The literals from this value on are taken not to follow, which can only lengthen the clause.
    needed_from: i64,
}

/// The analysis and its buffers, which are kept between conflicts to save allocations.
#[derive(Debug, Clone, Default)]
pub(super) struct Analysis {
    pub learnt: LearntClause,
    /// The nogood's literal on each signed variable. Between analyses all are `NogoodBound::NONE`.
    nogood: Vec<NogoodBound>,
    /// The variables that have had a literal below the conflict's level in the nogood, with
    /// repeats.
    lower_level_vars: Vec<SignedVar>,
    /// Premises that wait to join the nogood. Minimisation uses the buffer as a stack.
    premises: Vec<Lit>,
    /// While a proof is recorded, the literals that the clause rests on through their premises.
    explained: Vec<(Position, Lit)>,
    /// The cache of minimisation, for each position of the trail.
    redundancy: Vec<Redundancy>,
    /// For each level, the stamp of the last analysis whose nogood had a literal of that level.
    level_stamps: Vec<u64>,
    /// The number of this analysis. Stamps spare it the clearing of the two tables above.
    stamp: u64,
}

/// The last level at which one of the literals became true, or `None` if all hold at the root.
fn highest_level(literals: &[Lit], trail: &Trail) -> Option<u32> {
    literals.iter().filter_map(|&literal| trail.level_of(literal)).max()
}

/// Whether the entry's literals may stay in a clause of Booleans. A decision has no premises to
/// replace it.
fn is_boolean_or_decision(entry: &Entry, state: &Propagation) -> bool {
    entry.reason == Reason::Decision || state.buckets.is_boolean(entry.var)
}

impl Analysis {
    /// Derives `self.learnt` from a conflict. Returns false, and learns nothing, if all premises of
    /// the conflict hold at the root.
    pub fn analyse(
        &mut self,
        conflict: Conflict,
        state: &mut Propagation,
        brancher: &mut Brancher,
    ) -> bool {
        self.nogood.resize(2 * state.trail.variable_count(), NogoodBound::NONE);
        self.stamp += 1;
        self.premises.clear();
        state.explain_conflict(conflict, &mut self.premises);
        if let Reason::Clause(clause) = conflict.reason {
            state.clauses.bump_activity(clause);
        }
        // This can be below the current level, if a propagator that skipped some calls fails late.
        let Some(level) = highest_level(&self.premises, &state.trail) else { return false };
        let (point, position) = self.resolve_to_implication_point(level, state, brancher);
        if brancher.keeps_to_booleans {
            self.resolve_to_booleans(point, position, state, brancher);
        }
        self.write_clause(point, state);
        self.explained.sort_unstable();
        self.learnt.source = state.record_lemma(&self.learnt.literals, &self.explained, conflict);
        self.explained.clear();
        true
    }

    fn note_explained(&mut self, literal: Lit, position: Position, state: &Propagation) {
        if state.recorder.is_some() {
            self.explained.push((position, literal));
        }
    }

    /// Replaces the nogood's latest literal by its premises, until only one literal of the
    /// conflict's `level` is left. That is the implication point. It is taken out of `self.nogood`,
    /// and returned with its position.
    ///
    /// A search that keeps to Booleans goes on to the first such point that is a Boolean or a
    /// decision.
    fn resolve_to_implication_point(
        &mut self,
        level: u32,
        state: &mut Propagation,
        brancher: &mut Brancher,
    ) -> (Lit, Position) {
        let mut position = state.trail.end();
        let mut literals_of_level = 0;
        loop {
            literals_of_level += self.add_premises(position, level, state, brancher);
            position = self.latest_literal_before(position, &state.trail);
            let entry = state.trail[position];
            let literal = self.take_literal(entry.var);
            literals_of_level -= 1;

            let is_last = literals_of_level == 0;
            let may_stay = !brancher.keeps_to_booleans || is_boolean_or_decision(&entry, state);
            if is_last && may_stay {
                return (literal, position);
            }
            state.explain(literal, entry.reason, position, &mut self.premises);
            // The clause needs a literal of this level to assert. A bound that was propagated late
            // may have no premise of the level, and then it stays although it is no Boolean.
            if is_last && highest_level(&self.premises, &state.trail) != Some(level) {
                self.premises.clear();
                return (literal, position);
            }
            self.note_explained(literal, position, state);
            if let Reason::Clause(clause) = entry.reason {
                state.clauses.bump_activity(clause);
            }
        }
    }

    /// The position of the nogood's latest literal before `end`. There must be one.
    fn latest_literal_before(&self, end: Position, trail: &Trail) -> Position {
        let mut position = end.previous();
        while self.nogood[trail[position].var.index()].position != position {
            position = position.previous();
        }
        position
    }

    /// Takes the literal on `var` out of the nogood.
    fn take_literal(&mut self, var: SignedVar) -> Lit {
        let bound = std::mem::replace(&mut self.nogood[var.index()], NogoodBound::NONE);
        var.at_least(bound.value)
    }

    /// Replaces each literal of the lower levels by its premises, the latest first, until only
    /// Booleans and decisions are left. The implication `point` became true at `end`.
    fn resolve_to_booleans(
        &mut self,
        point: Lit,
        end: Position,
        state: &mut Propagation,
        brancher: &mut Brancher,
    ) {
        let level = state.trail[end].level;
        // The point rejoins the nogood meanwhile, so that it absorbs weaker bounds of its variable.
        self.nogood[point.var.index()] = NogoodBound { value: point.value, position: end, level };
        state.trail.work += u64::from(end.0);
        for position in (0..end.0).rev().map(Position) {
            let entry = state.trail[position];
            let is_in_nogood = self.nogood[entry.var.index()].position == position;
            if is_in_nogood && !is_boolean_or_decision(&entry, state) {
                let literal = self.take_literal(entry.var);
                state.explain(literal, entry.reason, position, &mut self.premises);
                self.note_explained(literal, position, state);
                self.add_premises(position, level, state, brancher);
            }
        }
        self.nogood[point.var.index()] = NogoodBound::NONE;
    }

    /// Moves `self.premises`, which explain the entry at `consequence`, into the nogood. Returns
    /// how many literals of the conflict's `level` the nogood has gained.
    fn add_premises(
        &mut self,
        consequence: Position,
        level: u32,
        state: &mut Propagation,
        brancher: &mut Brancher,
    ) -> usize {
        let trail = &mut state.trail;
        trail.work += work::EXPLAIN + work::RESOLVE_PREMISE * self.premises.len() as u64;
        let mut gained = 0;
        for premise in self.premises.drain(..) {
            // Of two literals on one signed variable the stronger stays, since it implies the
            // other.
            let bound = &mut self.nogood[premise.var.index()];
            if bound.value >= premise.value {
                continue;
            }
            let position = trail.position(premise);
            // A wrong reason must end the run, and not turn into a wrong proof.
            assert!(trail.is_true(premise) && position.precedes(consequence));
            // A premise without an entry holds at the root.
            let Some(entry) = trail.entry(position) else { continue };
            if entry.level == level && bound.level != level {
                gained += 1;
            }
            if entry.level < level && bound.level == 0 {
                self.lower_level_vars.push(premise.var);
            }
            *bound = NogoodBound { value: premise.value, position, level: entry.level };
            brancher.bump_activity(premise, &state.buckets);
        }
        gained
    }

    /// Writes the negations of the implication `point` and of the nogood's other literals into
    /// `self.learnt`, without the redundant ones, and empties the nogood.
    fn write_clause(&mut self, point: Lit, state: &mut Propagation) {
        let mut vars = std::mem::take(&mut self.lower_level_vars);
        vars.sort_unstable();
        vars.dedup();
        // The literals of some of these variables have been resolved away since.
        vars.retain(|var| self.nogood[var.index()].level > 0);
        self.prepare_minimisation(&vars, &state.trail);

        self.learnt.literals.clear();
        self.learnt.literals.push(!point);
        self.learnt.backjump_level = 0;
        for &var in &vars {
            let NogoodBound { value, position, level } = self.nogood[var.index()];
            let literal = var.at_least(value);
            if self.is_redundant(literal, position, tuning::MAX_MINIMISATION_DEPTH, state) {
                continue;
            }
            self.learnt.literals.push(!literal);
            if level > self.learnt.backjump_level {
                self.learnt.backjump_level = level;
                let last = self.learnt.literals.len() - 1;
                self.learnt.literals.swap(1, last);
            }
        }
        self.learnt.glue = self.count_levels();

        for var in vars.drain(..) {
            self.nogood[var.index()] = NogoodBound::NONE;
        }
        self.lower_level_vars = vars;
    }

    /// Sizes the cache to the trail, and stamps the levels of the nogood's literals on `vars`.
    fn prepare_minimisation(&mut self, vars: &[SignedVar], trail: &Trail) {
        if self.redundancy.len() < trail.entries.len() {
            self.redundancy.resize(trail.entries.len(), Redundancy::default());
        }
        self.level_stamps.resize(trail.level() as usize + 1, 0);
        for var in vars {
            self.level_stamps[self.nogood[var.index()].level as usize] = self.stamp;
        }
    }

    /// The number of levels in the learnt clause. It clears a level's stamp to count it only once.
    fn count_levels(&mut self) -> u32 {
        let mut count = 1;
        for literal in &self.learnt.literals[1..] {
            let level = self.nogood[(-literal.var).index()].level as usize;
            if std::mem::take(&mut self.level_stamps[level]) == self.stamp {
                count += 1;
            }
        }
        count
    }

    /// Whether reasons, at most `depth` deep, derive `literal` from literals of the nogood that
    /// come before its `position`. That order keeps two literals from each being dropped for the
    /// other.
    fn is_redundant(
        &mut self,
        literal: Lit,
        position: Position,
        depth: u32,
        state: &mut Propagation,
    ) -> bool {
        let entry = state.trail[position];
        let cached = &mut self.redundancy[position.index()];
        if cached.stamp != self.stamp {
            *cached =
                Redundancy { stamp: self.stamp, implied_up_to: i64::MIN, needed_from: i64::MAX };
        }
        if literal.value <= cached.implied_up_to {
            return true;
        }
        // A literal of a level that the nogood lacks nearly always rests on that level's decision.
        if literal.value >= cached.needed_from
            || depth == 0
            || entry.reason == Reason::Decision
            || self.level_stamps[entry.level as usize] != self.stamp
        {
            return false;
        }

        let first = self.premises.len();
        state.explain(literal, entry.reason, position, &mut self.premises);
        let end = self.premises.len();
        state.trail.work += work::EXPLAIN + work::MINIMISE_PREMISE * (end - first) as u64;
        let is_redundant = (first..end)
            .all(|index| self.is_premise_implied(self.premises[index], position, depth, state));
        self.premises.truncate(first);

        let cached = &mut self.redundancy[position.index()];
        if is_redundant {
            cached.implied_up_to = literal.value;
            self.note_explained(literal, position, state);
        } else {
            cached.needed_from = literal.value;
        }
        is_redundant
    }

    /// Whether a premise of the entry at `consequence` is implied by an earlier literal of the
    /// nogood, holds at the root, or is redundant in turn.
    #[inline]
    fn is_premise_implied(
        &mut self,
        premise: Lit,
        consequence: Position,
        depth: u32,
        state: &mut Propagation,
    ) -> bool {
        let bound = self.nogood[premise.var.index()];
        if bound.value >= premise.value && bound.position < consequence {
            return true;
        }
        let position = state.trail.position(premise);
        if position == Position::ROOT {
            return true;
        }
        position < consequence && self.is_redundant(premise, position, depth - 1, state)
    }
}
