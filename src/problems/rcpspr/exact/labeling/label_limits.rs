//! The limits on the labels of a layer, which turn a pass into a beam search.

use super::label::{LabelRef, Layout};
use super::lanes::Lanes;
use super::layers::Task;
use crate::base::hash::Map;
use crate::problems::rcpspr::instance::{NEVER, Time};

/// The most labels that a layer keeps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct LabelLimits {
    /// The limit for the whole layer, which is the width of the beam.
    pub per_layer: usize,
    /// The limit for each *node*: the labels whose last trips join the same two activities.
    pub per_node: usize,
}

/// The order in which labels are kept: by their bounds, then by the sum of the times at which
/// their vehicles are free, and then by their positions in the layer.
type Rank = (Time, i64, usize);

impl LabelLimits {
    pub const NONE: Self = Self::per_layer(usize::MAX);

    pub const fn per_layer(width: usize) -> Self {
        Self { per_layer: width, per_node: usize::MAX }
    }

    /// Drops the labels beyond the limits, and returns the least bound among them.
    pub(super) fn apply<L: Lanes>(self, layout: &Layout<L>, tasks: &mut [Task<L>]) -> Time {
        let count: usize = tasks.iter().map(Task::labels).sum();
        if count <= self.per_layer.min(self.per_node) {
            return NEVER;
        }
        let mut nodes: Map<Option<(usize, usize)>, Vec<Rank>> = Map::default();
        for (position, label) in tasks.iter().flat_map(|task| layout.labels(&task.rows)).enumerate()
        {
            let node = if count > self.per_node { node_of(label) } else { None };
            let free_times = (0..layout.vehicles()).map(|v| i64::from(label.position(v).free));
            nodes.entry(node).or_default().push((label.bound(), free_times.sum(), position));
        }
        let mut least_dropped = NEVER;
        let mut kept = Vec::new();
        for mut ranks in nodes.into_values() {
            least_dropped = least_dropped.min(keep_best(&mut ranks, self.per_node));
            kept.append(&mut ranks);
        }
        least_dropped = least_dropped.min(keep_best(&mut kept, self.per_layer));

        let mut is_kept = vec![false; count];
        for (_, _, position) in kept {
            is_kept[position] = true;
        }
        let mut is_kept = is_kept.into_iter();
        for task in tasks {
            let all = std::mem::replace(task, Task { rows: Vec::new(), bucket_sizes: Vec::new() });
            let mut rows = all.rows.chunks_exact(layout.width);
            for size in all.bucket_sizes {
                task.push_bucket(rows.by_ref().take(size).filter(|_| is_kept.next() == Some(true)));
            }
        }
        least_dropped
    }
}

/// The origin and the destination of a label's last trip, if it has one.
fn node_of<L: Lanes>(label: LabelRef<L>) -> Option<(usize, usize)> {
    let (_, trip) = label.backlink().unpack()?;
    Some((trip.transfer.from, trip.transfer.to))
}

/// Keeps the `limit` best ranks, and returns the least bound of the others.
fn keep_best(ranks: &mut Vec<Rank>, limit: usize) -> Time {
    if ranks.len() <= limit {
        return NEVER;
    }
    let (least_dropped, _, _) = *ranks.select_nth_unstable(limit).1;
    ranks.truncate(limit);
    least_dropped
}
