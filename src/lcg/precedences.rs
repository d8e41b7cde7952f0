//! Conditional precedences, also known as difference constraints: if a literal holds, then
//! `earlier + gap ≤ later`.
//!
//! Each precedence is two arcs between signed variables. The forward arc raises the lower bound of
//! `later`. Its mirror image, from −`later` to −`earlier`, lowers the upper bound of `earlier`.

use super::literal::{Lit, SignedVar};
use super::trail::{ArcId, Entry, Position, Propagated, Reason, Trail};
use super::tuning::work;
use super::witness::Source;
use crate::base::hash::Map;

/// If `condition` holds, then `tail + gap ≤ head`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Arc {
    pub tail: SignedVar,
    pub head: SignedVar,
    pub gap: i64,
    pub condition: Lit,
    id: ArcId,
}

impl Arc {
    /// Raises the head if the condition holds. If the condition is open and the head cannot be
    /// raised far enough, makes the condition false.
    #[inline(always)]
    fn enforce(&self, tail_bound: i64, trail: &mut Trail) -> Propagated {
        let head = self.head.at_least(tail_bound + self.gap);
        let is_active = trail.is_true(self.condition);
        // Most visits deduce nothing. With `&` and `|`, they take a single branch.
        let raises_head = is_active & !trail.is_true(head);
        let is_violated = trail.is_false(head) & !trail.is_false(self.condition);
        if !(raises_head | is_violated) {
            Ok(())
        } else if is_active {
            trail.set(head, Reason::Arc(self.id))
        } else {
            trail.set(!self.condition, Reason::ViolatedArc(self.id))
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Precedences {
    /// Each forward arc, followed by its mirror image.
    arcs: Vec<Arc>,
    /// The source of each precedence, which its two arcs share.
    sources: Vec<Source>,
    /// The arcs that leave each signed variable. They are copies, to be read in one pass.
    outgoing: Vec<Vec<Arc>>,
    /// For each signed variable, the arcs whose condition is a bound on it.
    conditioned_on: Vec<Vec<ArcId>>,
    /// The number of signed variables that arcs leave. No path without a cycle has more arcs.
    pub tail_count: usize,
}

impl Precedences {
    /// Makes room for so many signed variables.
    pub fn grow(&mut self, signed_count: usize) {
        self.outgoing.resize_with(signed_count, Vec::new);
        self.conditioned_on.resize_with(signed_count, Vec::new);
    }

    /// One arc for each precedence.
    pub fn forward_arcs(&self) -> impl Iterator<Item = &Arc> {
        self.arcs.iter().step_by(2)
    }

    pub fn source(&self, id: ArcId) -> Source {
        self.sources[id.index() / 2]
    }

    pub fn condition(&self, id: ArcId) -> Lit {
        self.arcs[id.index()].condition
    }

    /// Adds a precedence at the root, and applies it once.
    pub fn add(
        &mut self,
        condition: Lit,
        earlier: SignedVar,
        gap: i64,
        later: SignedVar,
        source: Source,
        trail: &mut Trail,
    ) -> Propagated {
        self.sources.push(source);
        for (tail, head) in [(earlier, later), (-later, -earlier)] {
            let arc = Arc { tail, head, gap, condition, id: ArcId(self.arcs.len() as u32) };
            self.arcs.push(arc);
            if self.outgoing[tail.index()].is_empty() {
                self.tail_count += 1;
            }
            self.outgoing[tail.index()].push(arc);
            if condition != Lit::TRUE {
                self.conditioned_on[condition.var.index()].push(arc.id);
            }
            arc.enforce(trail.lower(tail), trail)?;
        }
        Ok(())
    }

    /// Enforces the arcs whose condition or whose tail `entry` has moved.
    #[inline]
    pub fn propagate(&self, entry: &Entry, trail: &mut Trail) -> Propagated {
        for id in &self.conditioned_on[entry.var.index()] {
            let arc = &self.arcs[id.index()];
            trail.work += work::ARC_BY_CONDITION;
            arc.enforce(trail.lower(arc.tail), trail)?;
        }
        // If the bound has risen again since, its later entry will visit these arcs.
        if trail.lower(entry.var) == entry.new {
            let outgoing = &self.outgoing[entry.var.index()];
            trail.work += work::ARC_BY_TAIL * outgoing.len() as u64;
            for arc in outgoing {
                arc.enforce(entry.new, trail)?;
            }
        }
        Ok(())
    }

    /// Stops visiting the arcs whose condition is false at the root, or which all values within the
    /// root's bounds satisfy.
    pub fn drop_inactive_arcs(&mut self, trail: &Trail) {
        for arcs in &mut self.outgoing {
            arcs.retain(|arc| {
                !trail.is_false(arc.condition)
                    && trail.upper(arc.tail) + arc.gap > trail.lower(arc.head)
            });
        }
    }

    /// Explains `head ≥ v` by `tail ≥ v − gap` and the arc's condition.
    pub fn explain_head(&self, id: ArcId, literal: Lit, premises: &mut Vec<Lit>) {
        let arc = &self.arcs[id.index()];
        premises.extend([arc.tail.at_least(literal.value - arc.gap), arc.condition]);
    }

    /// Explains that the arc's condition is false by `tail ≥ u + 1 − gap` and `head ≤ u`, where u
    /// was the head's upper bound at `position`.
    pub fn explain_violation(
        &self,
        id: ArcId,
        position: Position,
        trail: &Trail,
        premises: &mut Vec<Lit>,
    ) {
        let arc = &self.arcs[id.index()];
        let head_upper = -trail.lower_before(-arc.head, position);
        premises.push(arc.tail.at_least(head_upper + 1 - arc.gap));
        premises.push((-arc.head).at_least(-head_upper));
    }

    /// Follows the arcs that led to the trail's last entry backwards. If they pass a variable
    /// twice, returns the arcs of that cycle. The variable has raised its own bound along it,
    /// so the gaps have a positive sum, and the conditions cannot all hold. Propagation would find
    /// that out too, but only after raising the bounds across the whole horizon.
    pub fn positive_cycle(&self, trail: &Trail) -> Option<Vec<ArcId>> {
        let mut path = Vec::new();
        // For each variable on the path, the number of arcs that had been followed to reach it.
        let mut visited = Map::default();
        let mut entry = trail.entries.last()?;
        loop {
            if let Some(cycle_start) = visited.insert(entry.var, path.len()) {
                return Some(path.split_off(cycle_start));
            }
            let Reason::Arc(id) = entry.reason else { return None };
            let arc = &self.arcs[id.index()];
            path.push(id);
            entry = trail.entry(trail.position(arc.tail.at_least(entry.new - arc.gap)))?;
        }
    }
}
