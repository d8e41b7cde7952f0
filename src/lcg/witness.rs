//! What a certificate needs to know of a deduction, beside its premises.

use super::literal::Lit;

/// The number by which a certificate cites a constraint, a lemma or a resource.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Source(pub u32);

impl Source {
    /// The source of whatever needs no hint, and of everything while no proof is recorded.
    pub const NONE: Self = Self(u32::MAX);
}

impl Default for Source {
    fn default() -> Self {
        Self::NONE
    }
}

/// The times `from..until`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Window {
    pub from: i64,
    pub until: i64,
}

impl Window {
    pub fn at(time: i64) -> Self {
        Self { from: time, until: time + 1 }
    }

    /// The window in forward time, for a rule that may have worked on negated times.
    pub fn forward(self, is_mirrored: bool) -> Self {
        if is_mirrored { Self { from: -self.until, until: -self.from } } else { self }
    }
}

/// Why the premises of a deduction contradict its negation.
#[derive(Debug, Clone, Copy)]
pub(super) enum Witness {
    /// The propagator's sum exceeds its limit.
    Sum,
    /// The propagator's resource is overloaded in the window.
    Overload(Window),
    /// The orders among the premises push operations into the window, which they overload.
    Predecessors(Window),
    /// An operation that `ends_early` overloads the window `together` with a set of others. One
    /// that ends later, but starts too early, overloads the window of those `preceding` it.
    LastOfSet { ends_early: Lit, together: Window, preceding: Window },
    /// The premises are the edges of a clique that outweighs the propagator's resource.
    Clique,
    /// The premises are the conditions of a cycle of precedences that has a positive length.
    Cycle,
}
