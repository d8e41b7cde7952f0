//! The trail: the current bounds, in the order in which they were set, each with its reason.
//!
//! The entries of one signed variable form a chain of rising bounds, linked from the latest to the
//! earliest. A literal became true at the one entry of that chain whose rise passed its value.

use std::ops::{Index, Range};

use super::literal::{Int, Lit, SignedVar};
use super::tuning::work;
use super::witness::{Source, Witness};

/// The index of an entry on the trail.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position(pub u32);

impl Position {
    /// Stands for the bounds of the root, which have no entry. It compares *above* every entry.
    pub const ROOT: Self = Self(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn previous(self) -> Self {
        Self(self.0 - 1)
    }

    /// Whether a bound of this position held before the entry at `later` was made.
    pub fn precedes(self, later: Self) -> bool {
        self == Self::ROOT || self < later
    }
}

/// A clause's offset in the arena of `Clauses`. It is valid until the next `Clauses::rebuild`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct ClauseId(pub u32);

/// An index into `Precedences::arcs`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct ArcId(pub u32);

/// A propagator's number, in the order in which they were added.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct PropagatorId(pub u32);

impl ClauseId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ArcId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl PropagatorId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Why a bound holds. `Propagation::explain` expands it into *premises*, the literals that imply
/// the bound, but only if conflict analysis asks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Reason {
    /// The first entry of a level: a decision of the search, or its assumption.
    Decision,
    /// A clause of one literal, given or learnt. It is set at the root, and never explained.
    Unit(Source),
    /// All other literals of the clause are false.
    Clause(ClauseId),
    /// The arc's condition holds, and its tail has raised its head.
    Arc(ArcId),
    /// The bounds violate the arc, so its condition is false.
    ViolatedArc(ArcId),
    /// The propagator explains the bound on demand, and recognises the deduction by the token.
    Propagator { id: PropagatorId, token: u32 },
    /// The premises were written out at once, and `Trail::stored` finds them by this index.
    Stored(u32),
}

/// A reason that was written out when its bound was set.
#[derive(Debug, Clone)]
pub(super) struct StoredReason {
    /// A range of `Trail::stored_premises`.
    premises: Range<usize>,
    pub witness: Witness,
    pub propagator: PropagatorId,
}

/// A literal that follows from its reason, but is false.
#[derive(Debug, Clone, Copy)]
pub(super) struct Conflict {
    pub literal: Lit,
    pub reason: Reason,
}

pub(super) type Propagated = Result<(), Conflict>;

/// One rise of a lower bound, from `old` to `new`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub var: SignedVar,
    /// The entry that set `old`.
    pub previous: Position,
    pub old: i64,
    pub new: i64,
    pub reason: Reason,
    /// The decision level, which is 0 at the root.
    pub level: u32,
}

/// The lengths of the trail's stacks when a level was opened.
#[derive(Debug, Clone, Copy)]
struct LevelStart {
    entries: usize,
    stored_reasons: usize,
    stored_premises: usize,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Trail {
    /// The current lower bound of each signed variable.
    lower: Vec<i64>,
    /// The latest entry of each signed variable.
    latest: Vec<Position>,
    pub entries: Vec<Entry>,
    level_starts: Vec<LevelStart>,
    /// All reasons of the kind `Reason::Stored`, and their premises.
    stored_reasons: Vec<StoredReason>,
    stored_premises: Vec<Lit>,
    /// The propagator that runs, or ran last.
    pub running: PropagatorId,
    /// Whether a proof is being recorded, which also needs the reasons of the root.
    pub explains_root: bool,
    /// The work so far, in the units of `tuning::work`. It is counted here because every part of
    /// the engine has the trail at hand.
    pub work: u64,
}

impl Index<Position> for Trail {
    type Output = Entry;

    fn index(&self, position: Position) -> &Entry {
        &self.entries[position.index()]
    }
}

impl Trail {
    pub fn add_variable(&mut self, least: i64, most: i64) -> SignedVar {
        let var = SignedVar::positive(self.variable_count());
        self.lower.extend([least, -most]);
        self.latest.extend([Position::ROOT; 2]);
        var
    }

    pub fn variable_count(&self) -> usize {
        self.lower.len() / 2
    }

    /// The lower bounds of all signed variables.
    pub fn lower_bounds(&self) -> &[i64] {
        &self.lower
    }

    pub fn lower(&self, var: SignedVar) -> i64 {
        self.lower[var.index()]
    }

    pub fn upper(&self, var: SignedVar) -> i64 {
        -self.lower(-var)
    }

    pub fn min(&self, int: Int) -> i64 {
        self.lower(int.var) + int.offset
    }

    pub fn max(&self, int: Int) -> i64 {
        self.upper(int.var) + int.offset
    }

    pub fn is_true(&self, literal: Lit) -> bool {
        self.lower(literal.var) >= literal.value
    }

    pub fn is_false(&self, literal: Lit) -> bool {
        self.lower(-literal.var) + literal.value > 0
    }

    /// Whether the literal is neither true nor false.
    pub fn is_open(&self, literal: Lit) -> bool {
        !self.is_true(literal) && !self.is_false(literal)
    }

    /// The current decision level.
    pub fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    /// The position that the next entry will have.
    pub fn end(&self) -> Position {
        Position(self.entries.len() as u32)
    }

    /// The entry at a position, or `None` for `Position::ROOT`.
    pub fn entry(&self, position: Position) -> Option<&Entry> {
        self.entries.get(position.index())
    }

    /// Makes a literal true, unless it is already. If it is false, that is a conflict.
    #[inline(always)]
    pub fn set(&mut self, literal: Lit, reason: Reason) -> Propagated {
        let Lit { var, value: new } = literal;
        let old = self.lower(var);
        if new <= old {
            return Ok(());
        }
        if self.is_false(literal) {
            return Err(Conflict { literal, reason });
        }
        let position = self.end();
        let previous = std::mem::replace(&mut self.latest[var.index()], position);
        self.lower[var.index()] = new;
        self.entries.push(Entry { var, previous, old, new, reason, level: self.level() });
        Ok(())
    }

    /// Sets a literal that follows from `premises`, which must all be true.
    pub fn set_because(&mut self, literal: Lit, premises: &[Lit], witness: Witness) -> Propagated {
        let start = self.stored_premises.len();
        self.stored_premises.extend_from_slice(premises);
        self.work += work::STORE_PREMISE * premises.len() as u64;
        let premises = start..self.stored_premises.len();
        self.stored_reasons.push(StoredReason { premises, witness, propagator: self.running });
        self.set(literal, Reason::Stored(self.stored_reasons.len() as u32 - 1))
    }

    /// Reports the conflict that `premises` are all true, and cannot hold together.
    pub fn fail_because(&mut self, premises: &[Lit], witness: Witness) -> Propagated {
        self.set_because(Lit::FALSE, premises, witness)
    }

    /// The reason that `Reason::Stored` names, and its premises.
    pub fn stored(&self, index: u32) -> (&StoredReason, &[Lit]) {
        let reason = &self.stored_reasons[index as usize];
        (reason, &self.stored_premises[reason.premises.clone()])
    }

    /// The position at which a true literal became true.
    pub fn position(&self, literal: Lit) -> Position {
        let mut position = self.latest[literal.var.index()];
        while let Some(entry) = self.entry(position)
            && entry.old >= literal.value
        {
            position = entry.previous;
        }
        position
    }

    /// The level at which a true literal became true, or `None` if it has no entry.
    pub fn level_of(&self, literal: Lit) -> Option<u32> {
        self.entry(self.position(literal)).map(|entry| entry.level)
    }

    /// The lower bound that `var` had before the entry at `position` was made.
    pub fn lower_before(&self, var: SignedVar, position: Position) -> i64 {
        let mut value = self.lower(var);
        let mut current = self.latest[var.index()];
        while let Some(entry) = self.entry(current)
            && current >= position
        {
            value = entry.old;
            current = entry.previous;
        }
        value
    }

    /// Opens a new level with a decision, which must not be false.
    pub fn decide(&mut self, decision: Lit) {
        self.level_starts.push(LevelStart {
            entries: self.entries.len(),
            stored_reasons: self.stored_reasons.len(),
            stored_premises: self.stored_premises.len(),
        });
        self.set(decision, Reason::Decision).expect("a decision is not false");
    }

    /// The entries of all levels above `level`.
    pub fn entries_above(&self, level: u32) -> &[Entry] {
        match self.level_starts.get(level as usize) {
            Some(start) => &self.entries[start.entries..],
            None => &[],
        }
    }

    /// Undoes all levels above `level`.
    pub fn backtrack(&mut self, level: u32) {
        let Some(&start) = self.level_starts.get(level as usize) else { return };
        for entry in self.entries.drain(start.entries..).rev() {
            self.lower[entry.var.index()] = entry.old;
            self.latest[entry.var.index()] = entry.previous;
        }
        self.stored_reasons.truncate(start.stored_reasons);
        self.stored_premises.truncate(start.stored_premises);
        self.level_starts.truncate(level as usize);
    }

    /// Drops the entries and reasons of the root, and keeps its bounds. Conflict analysis takes
    /// those for granted. The trail must be at level 0.
    pub fn forget_root(&mut self) {
        for entry in self.entries.drain(..) {
            self.latest[entry.var.index()] = Position::ROOT;
        }
        self.stored_reasons.clear();
        self.stored_premises.clear();
    }
}
