//! Partial routes, and the buckets in which each node keeps them.

use crate::problems::vrp::exact::visit_set::VisitSet;
use crate::problems::vrp::window::Window;

pub(super) const BUCKETS: usize = 24;
/// A bit for each subset-row cut that the pricing knows.
pub(super) type Cuts = u128;

/// A route from one of its ends to `node`. From the far end, clocks are negated and the roles of
/// deliveries and pickups are swapped, so that less is better in both directions.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub cost: f64,
    pub clock: f64,
    /// The highest load so far, if no further visit added to it.
    pub peak: f64,
    /// The load that stays on board beyond this part of the route.
    pub carried: f64,
    /// The visits that it may not make next.
    pub memory: VisitSet,
    /// The cuts of which it has made an odd number of visits.
    pub odd: Cuts,
    /// A hash of the shipments on board, which tells most sets of them apart at once.
    pub cargo: u64,
    /// Its entry in the trail.
    pub id: u32,
    pub node: u16,
    pub visits: u16,
}

/// The penalties of some cuts, or something above `enough`.
#[inline]
pub(super) fn penalty(mut cuts: Cuts, penalties: &[f64], enough: f64) -> f64 {
    let mut total = 0.0;
    while cuts != 0 && total <= enough {
        total += penalties[cuts.trailing_zeros() as usize];
        cuts &= cuts - 1;
    }
    total
}

/// The labels at one node, by their clocks, and within a bucket by their costs.
#[derive(Clone)]
pub(super) struct Buckets {
    labels: [Vec<Label>; BUCKETS],
    /// The least cost in each bucket and in those before it.
    least: [f64; BUCKETS],
    first_clock: f64,
    per_clock: f64,
}

impl Buckets {
    pub fn over(window: Window) -> Self {
        let per_clock = BUCKETS as f64 / (window.closes - window.opens).max(1e-9);
        Self {
            labels: Default::default(),
            least: [f64::INFINITY; BUCKETS],
            first_clock: window.opens,
            per_clock,
        }
    }

    #[inline]
    fn bucket(&self, clock: f64) -> usize {
        (((clock - self.first_clock) * self.per_clock) as usize).min(BUCKETS - 1)
    }

    /// Whether the bucket of a label has `room` cheaper ones already.
    pub fn is_full(&self, label: &Label, room: usize) -> bool {
        self.labels[self.bucket(label.clock)]
            .get(room - 1)
            .is_some_and(|last| last.cost <= label.cost)
    }

    pub fn insert(&mut self, label: Label) {
        let bucket = self.bucket(label.clock);
        let labels = &mut self.labels[bucket];
        labels.insert(labels.partition_point(|other| other.cost <= label.cost), label);
        self.least[bucket..].iter_mut().for_each(|least| *least = least.min(label.cost));
    }

    /// Whether `is_sought` holds for one of the labels that are no later than `clock` and no dearer
    /// than `cost`. It may lower that cost as it goes.
    #[inline]
    pub fn any(
        &self,
        clock: f64,
        mut cost: f64,
        mut is_sought: impl FnMut(&Label, &mut f64) -> bool,
    ) -> bool {
        for bucket in (0..=self.bucket(clock)).rev() {
            if self.least[bucket] > cost {
                break;
            }
            for label in &self.labels[bucket] {
                if label.cost > cost {
                    break;
                } else if label.clock <= clock && is_sought(label, &mut cost) {
                    return true;
                }
            }
        }
        false
    }

    pub fn iter(&self) -> impl Iterator<Item = &Label> {
        self.labels.iter().flatten()
    }
}
