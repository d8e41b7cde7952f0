//! The labels of the pricing, and the sets that keep the undominated ones.

/// A partial route from the depot.
#[derive(Clone, Copy)]
pub(super) struct Label {
    /// The time at which its truck is ready to leave its node.
    pub time: f64,
    /// Its reduced cost.
    pub cost: f64,
    /// Its last request, as a position in the labeling's steps.
    pub step: Option<u32>,
}

/// The undominated labels of one node, and of one number of visits where those are counted.
#[derive(Clone)]
pub(super) struct ParetoSet {
    /// The least cost of the labels that have been extended. They are no later than any label to
    /// come, so their costs alone decide dominance.
    pub least_extended: f64,
    /// The labels still to be extended, in the order of time. Each is cheaper than the one before.
    pending: Vec<Label>,
}

impl ParetoSet {
    pub const EMPTY: Self = Self { least_extended: f64::INFINITY, pending: Vec::new() };

    /// The time of the earliest label that is still to be extended.
    pub fn earliest(&self) -> Option<f64> {
        self.pending.first().map(|label| label.time)
    }

    /// Adds a label unless it is dominated, and removes those that it dominates. Returns whether it
    /// was added.
    #[inline]
    pub fn insert(&mut self, label: Label) -> bool {
        // Labels come roughly in the order of time, so the place is sought from the end.
        let at =
            self.pending.iter().rposition(|other| other.time <= label.time).map_or(0, |at| at + 1);
        let earlier = self.pending[..at].last();
        if label.cost >= earlier.map_or(self.least_extended, |earlier| earlier.cost) {
            return false;
        }
        let is_tied = earlier.is_some_and(|earlier| earlier.time == label.time);
        let later = self.pending[at..].iter().take_while(|later| later.cost >= label.cost).count();
        let dominated = (if is_tied { at - 1 } else { at })..at + later;
        if dominated.is_empty() {
            self.pending.insert(at, label);
        } else {
            self.pending[dominated.start] = label;
            self.pending.drain(dominated.start + 1..dominated.end);
        }
        true
    }

    /// Removes and returns the pending labels up to a time, which count as extended from now on.
    pub fn take_until(&mut self, time: f64) -> impl Iterator<Item = Label> {
        let count = self.pending.partition_point(|label| label.time <= time);
        if let Some(cheapest) = self.pending[..count].last() {
            self.least_extended = cheapest.cost;
        }
        self.pending.drain(..count)
    }
}
