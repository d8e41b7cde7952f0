//! Raises a label's times along the precedences and the given transfers between pending activities.
//!
//! Whatever follows a pending activity is pending too, and has sent nothing. So the longest paths
//! from a pending activity are the same in every state, and are computed once.

use super::label::Label;
use super::lanes::{self, LANES, Lanes, Table};
use super::state::State;
use crate::base::matrix::Matrix;
use crate::problems::rcpspr::bounds::paths;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, START, Time};

/// The longest paths between the activities, and to the project's end.
pub(super) struct LongestPaths<L> {
    /// For each activity, the least time from its start to the project's end.
    pub tails: Vec<Time>,
    /// The same, in blocks.
    tail_blocks: Vec<L>,
    /// For each activity, the least time from a pickup there to the project's end.
    pickup_tails: Vec<L>,
    /// For each block, the activities that precede an inner one in it. Each has the longest paths
    /// from its start to the starts in the block, which are negative where there is none.
    lags_into: Vec<Vec<(usize, L)>>,
    /// The same paths from each activity, with 0 for the activity itself.
    lags_from: Table<L>,
    lags: Matrix<Time>,
}

impl<L: Lanes> LongestPaths<L> {
    pub fn new(instance: &Rcpspr) -> Self {
        let count = instance.count();
        let tails = paths::tails(instance);
        let lags = longest_lags(instance);
        let mut lags_into = vec![Vec::new(); count.div_ceil(LANES)];
        for from in instance.inner() {
            let blocks = lanes::list::<L>(count, -NEVER, |to| lags[(from, to)]);
            for (into, block) in lags_into.iter_mut().zip(blocks) {
                if block.greatest() >= 0 {
                    into.push((from, block));
                }
            }
        }
        // The units at the first activity may never need a trip.
        let pickup_tail = |origin| match origin {
            START => -NEVER,
            _ => instance.quickest[(origin, instance.end())],
        };
        Self {
            tail_blocks: lanes::list(count, 0, |activity| tails[activity]),
            tails,
            pickup_tails: lanes::list(count, 0, pickup_tail),
            lags_into,
            lags_from: Table::new(count, -NEVER, |a, b| if a == b { 0 } else { lags[(a, b)] }),
            lags,
        }
    }

    /// The least time from the start of `from` to that of `to`, if `to` is the same activity or an
    /// inner one that follows it.
    pub fn between(&self, from: usize, to: usize) -> Option<Time> {
        let lag = if from == to { 0 } else { self.lags[(from, to)] };
        (lag >= 0).then_some(lag)
    }

    /// Raises `times` to what follows if a pending activity starts no earlier than `start`.
    #[inline(always)]
    pub fn raise_after(&self, times: &mut [L], activity: usize, start: Time) {
        let start = L::filled(start);
        for (times, &lags) in times.iter_mut().zip(self.lags_from.row(activity)) {
            *times = times.larger(start.plus(lags));
        }
    }

    /// Raises the label's bound to the longest path from one of its entries to the project's end.
    pub fn raise_bound(&self, state: &State<L>, label: &mut Label<L>) {
        let mut longest = L::filled(0);
        for (block, &times) in label.times.iter().enumerate() {
            let from_starts = self.tail_blocks[block] & state.pending_mask[block];
            let tails = from_starts | self.pickup_tails[block] & state.ready[block];
            longest = longest.larger(times.plus(tails));
        }
        label.raise_bound(longest.greatest());
    }

    /// Raises the start of each pending activity to what the pending ones before it allow.
    pub fn raise_starts(&self, state: &State<L>, label: &mut Label<L>) {
        for block in 0..label.times.len() {
            let mut starts = L::filled(0);
            for &(activity, lags) in &self.lags_into[block] {
                // The entry of a done activity is no start.
                let start = if state.done[activity] {
                    -L::LARGEST
                } else {
                    lanes::get(label.times, activity)
                };
                starts = starts.larger(L::filled(start).plus(lags));
            }
            label.times[block] = label.times[block].larger(starts & state.pending_mask[block]);
        }
    }
}

/// The longest path from the start of each activity to that of each inner activity that it
/// precedes. All other entries are negative.
fn longest_lags(instance: &Rcpspr) -> Matrix<Time> {
    let mut lags = Matrix::from_fn(instance.count(), |_, _| -NEVER);
    for (to, arcs) in paths::time_lags(instance).iter().enumerate().take(instance.end()) {
        for &(from, lag) in arcs {
            lags[(from, to)] = lags[(from, to)].max(lag);
        }
    }
    // Only an activity that lies between two others can lengthen a path.
    let is_between = |&via: &usize| {
        instance.inner().any(|a| instance.later[a][via]) && instance.later[via].count_ones() > 1
    };
    lags.floyd_warshall(instance.inner().filter(is_between), |longest, first, second| {
        let through = if first.min(second) < 0 { -NEVER } else { first + second };
        *longest = (*longest).max(through);
    });
    lags
}
