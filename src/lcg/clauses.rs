//! The clause database, propagated by two watched literals as in Moskewicz and others, *Chaff:
//! engineering an efficient SAT solver*.
//!
//! A clause watches its first two literals. At a fixed point neither is false, unless the clause
//! has a true literal. No two literals of a clause are on the same signed variable, so a variable
//! names its literal in the clause.

use super::buckets::Buckets;
use super::literal::{Lit, SignedVar};
use super::trail::{ClauseId, Entry, Propagated, Reason, Trail};
use super::tuning::{self, work};
use super::witness::Source;

/// The bit of `Watch::tagged_clause` that marks a clause of two literals.
const BINARY: u32 = 1 << 31;
/// Activities are scaled down once their increment passes this, before an `f32` can overflow.
const MAX_ACTIVITY: f32 = 1e20;
const ACTIVITY_RESCALING: f32 = 1e-20;

/// A clause's watch on one of its literals.
#[derive(Debug, Clone, Copy)]
struct Watch {
    /// The value of the watched literal's negation. A bucket holds watches of several values.
    threshold: i64,
    /// Another literal of the clause. If it is true, the clause need not be read.
    blocker: Lit,
    /// The clause's id, with the bit `BINARY` if the blocker is its only other literal.
    tagged_clause: u32,
}

impl Watch {
    fn clause(&self) -> ClauseId {
        ClauseId(self.tagged_clause & !BINARY)
    }

    fn is_binary(&self) -> bool {
        self.tagged_clause & BINARY != 0
    }
}

/// What precedes a clause's literals in the arena. It is stored there in the shape of a literal.
struct Header {
    length: usize,
    /// The index into `Clauses::records`.
    record: usize,
}

impl Header {
    fn encode(self) -> Lit {
        SignedVar(self.length as u32).at_least(self.record as i64)
    }

    fn decode(stored: Lit) -> Self {
        Self { length: stored.var.index(), record: stored.value as usize }
    }
}

/// What decides whether a clause is kept, and how it is cited. Propagation never reads it.
#[derive(Debug, Clone, Copy)]
struct Record {
    clause: ClauseId,
    /// The decision levels that the clause spanned when it was learnt, or 0 for one of the model.
    glue: u32,
    /// How much conflict analysis has used the clause of late.
    activity: f32,
    source: Source,
}

impl Record {
    fn is_deletable(&self) -> bool {
        self.glue > tuning::MAX_PERMANENT_GLUE
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Clauses {
    /// All clauses, each as its `Header` and then its literals.
    arena: Vec<Lit>,
    records: Vec<Record>,
    /// For each bucket, the watches whose literal becomes false when one of the bucket becomes
    /// true.
    watches: Vec<Vec<Watch>>,
    /// The number of learnt clauses that a reduction may delete.
    pub deletable_count: usize,
    /// What a use adds to an activity. It grows with each conflict, so recent uses count for more.
    activity_increment: f32,
}

impl Clauses {
    /// Makes sure that there is one watch list for each bucket.
    pub fn resize_watches(&mut self, buckets: &Buckets) {
        self.watches.resize_with(buckets.count(), Vec::new);
    }

    /// Adds a clause of two or more literals, and watches the first two.
    pub fn add(
        &mut self,
        literals: &[Lit],
        glue: u32,
        source: Source,
        buckets: &Buckets,
    ) -> ClauseId {
        let clause = ClauseId(self.arena.len() as u32);
        self.arena.push(Header { length: literals.len(), record: self.records.len() }.encode());
        self.arena.extend_from_slice(literals);
        let record = Record { clause, glue, activity: self.activity_increment, source };
        self.records.push(record);
        if record.is_deletable() {
            self.deletable_count += 1;
        }
        let tagged_clause = if literals.len() == 2 { clause.0 | BINARY } else { clause.0 };
        for (watched, blocker) in [(literals[0], literals[1]), (literals[1], literals[0])] {
            let watch = Watch { threshold: (!watched).value, blocker, tagged_clause };
            self.watches[buckets.of(!watched)].push(watch);
        }
        clause
    }

    fn header(&self, clause: ClauseId) -> Header {
        Header::decode(self.arena[clause.index()])
    }

    fn literals(&self, clause: ClauseId) -> &[Lit] {
        &self.arena[clause.index() + 1..][..self.header(clause).length]
    }

    pub fn source(&self, clause: ClauseId) -> Source {
        self.records[self.header(clause).record].source
    }

    /// The clauses of the model, in the order in which they were added.
    pub fn of_model(&self) -> impl Iterator<Item = &[Lit]> {
        let given = self.records.iter().filter(|record| record.glue == 0);
        given.map(|record| self.literals(record.clause))
    }

    /// Appends the premises by which a clause set `literal`: the negations of its other literals.
    pub fn explain(&self, clause: ClauseId, literal: Lit, premises: &mut Vec<Lit>) {
        let others = self.literals(clause).iter().filter(|other| other.var != literal.var);
        premises.extend(others.map(|&other| !other));
    }

    /// Records that conflict analysis has used a clause.
    pub fn bump_activity(&mut self, clause: ClauseId) {
        let record = self.header(clause).record;
        self.records[record].activity += self.activity_increment;
    }

    /// Lets all activities decay after a conflict, by raising the increment instead.
    pub fn decay_activities(&mut self) {
        self.activity_increment = self.activity_increment.max(1.0) * tuning::CLAUSE_ACTIVITY_GROWTH;
        if self.activity_increment > MAX_ACTIVITY {
            for record in &mut self.records {
                record.activity *= ACTIVITY_RESCALING;
            }
            self.activity_increment *= ACTIVITY_RESCALING;
        }
    }

    /// Visits the clauses that watch a literal which `entry` has made false.
    #[inline]
    pub fn propagate(&mut self, entry: &Entry, trail: &mut Trail, buckets: &Buckets) -> Propagated {
        for bucket in buckets.between(entry.var, entry.old, entry.new) {
            if !self.watches[bucket].is_empty() {
                // No watch can move into this list meanwhile, since a watch moves to another
                // variable.
                let mut watches = std::mem::take(&mut self.watches[bucket]);
                let outcome = self.propagate_watches(&mut watches, entry, trail, buckets);
                self.watches[bucket] = watches;
                outcome?;
            }
        }
        Ok(())
    }

    /// For each watch whose literal `entry` has made false, moves the watch to another literal that
    /// is not false. If there is none, sets the clause's other watched literal.
    fn propagate_watches(
        &mut self,
        watches: &mut Vec<Watch>,
        entry: &Entry,
        trail: &mut Trail,
        buckets: &Buckets,
    ) -> Propagated {
        trail.work += work::OPEN_WATCH_LIST + watches.len() as u64;
        let mut next = 0;
        while let Some(watch) = watches.get_mut(next) {
            next += 1;
            // `&` and `|` save branches that the processor could not predict.
            let is_falsified = (entry.old < watch.threshold) & (watch.threshold <= entry.new);
            if !is_falsified | trail.is_true(watch.blocker) {
                continue;
            }
            let clause = watch.clause();
            if watch.is_binary() {
                trail.set(watch.blocker, Reason::Clause(clause))?;
                continue;
            }

            let length = self.header(clause).length;
            let literals = &mut self.arena[clause.index() + 1..][..length];
            // The false watched literal goes second.
            if literals[0].var == -entry.var {
                literals.swap(0, 1);
            }
            watch.blocker = literals[0];
            trail.work += work::READ_CLAUSE;
            if trail.is_true(literals[0]) {
                continue;
            }
            match literals[2..].iter().position(|&literal| !trail.is_false(literal)) {
                Some(replacement) => {
                    trail.work += work::MOVE_WATCH + replacement as u64;
                    literals.swap(1, replacement + 2);
                    let trigger = !literals[1];
                    let moved = Watch { threshold: trigger.value, ..*watch };
                    self.watches[buckets.of(trigger)].push(moved);
                    next -= 1;
                    watches.swap_remove(next);
                }
                None => {
                    trail.work += length as u64;
                    trail.set(literals[0], Reason::Clause(clause))?;
                }
            }
        }
        Ok(())
    }

    /// Rebuilds the database without the less active half of the deletable clauses.
    pub fn reduce(&mut self, trail: &Trail, buckets: &Buckets) {
        let deletable = self.records.iter().filter(|record| record.is_deletable());
        let mut activities: Vec<f32> = deletable.map(|record| record.activity).collect();
        activities.sort_unstable_by(f32::total_cmp);
        let median = activities.get(activities.len() / 2).copied();
        self.rebuild(median, trail, buckets);
    }

    /// Copies the clauses into a new arena, under new ids, and watches them in `buckets`. It leaves
    /// out true clauses, false literals, and deletable clauses no more active than `threshold`.
    ///
    /// The trail must be at the root's fixed point. There no reason names a clause, and each clause
    /// is true or has two open literals.
    pub fn rebuild(&mut self, threshold: Option<f32>, trail: &Trail, buckets: &Buckets) {
        self.watches.iter_mut().for_each(Vec::clear);
        self.resize_watches(buckets);
        let watches = std::mem::take(&mut self.watches);
        let old = std::mem::replace(self, Self { watches, ..Self::default() });
        let mut open = Vec::new();
        for record in &old.records {
            let literals = old.literals(record.clause);
            let is_inactive = threshold.is_some_and(|threshold| record.activity <= threshold);
            if (record.is_deletable() && is_inactive)
                || literals.iter().any(|&literal| trail.is_true(literal))
            {
                continue;
            }
            open.clear();
            open.extend(literals.iter().filter(|&&literal| !trail.is_false(literal)));
            // `add` starts a clause at the increment, so this carries its activity over.
            self.activity_increment = record.activity;
            self.add(&open, record.glue, record.source, buckets);
        }
        self.activity_increment = old.activity_increment;
    }
}
