//! The discrete state of a partial schedule: how far each activity has come.

use super::lanes::{self, LANES, Lanes, mask_entry};
use crate::problems::rcpspr::instance::{Rcpspr, Transfer, Units};

/// What follows from the counters alone, and so is shared by all labels of a bucket.
///
/// An activity is *done* once it has all its units and its predecessors are done. No later trip can
/// then delay it, and only then may it send units on. Other activities are *pending*.
///
/// A state is derived once for a bucket. Each trip is then applied to it and undone again, which
/// touches only the few entries that change.
pub(super) struct State<L> {
    /// The units that each activity still waits for. The last activity's entry is 0.
    pub need: Vec<Units>,
    /// The units that each activity must still send on. For a pending one that is its demand.
    pub stock: Vec<Units>,
    /// Whether each activity is done. The last never is.
    pub done: Vec<bool>,
    /// The done activities among the first 64, one bit each.
    pub done_set: u64,
    /// The activities that the applied trip has made done, in topological order.
    pub newly_done: Vec<usize>,
    /// The entries of `need`, in blocks.
    pub need_blocks: Vec<L>,
    /// For each activity, the time from its entry in a label until units can leave it: 0 if it is
    /// done, its duration if it is pending, and `L::LARGEST` if it has no stock. With that last value,
    /// loops over all activities need no branch.
    pub pickup_delays: Vec<L>,
    /// The mask of the done activities that still have stock. The next trip leaves one of them.
    pub ready: Vec<L>,
    /// The mask of the pending activities, without the last.
    pub pending_mask: Vec<L>,
    /// The pending activities before the applied trip, in topological order and without the last.
    pending: Vec<usize>,
    /// The activities that held units before the applied trip, and that trip's destination.
    holders: Vec<usize>,
}

impl<L: Lanes> State<L> {
    /// A state whose `need` and `stock` are still to be set.
    pub fn new(instance: &Rcpspr) -> Self {
        let count = instance.count();
        let blocks = |value| vec![L::filled(value); count.div_ceil(LANES)];
        Self {
            need: vec![0; count],
            stock: vec![0; count],
            done: vec![false; count],
            done_set: 0,
            newly_done: Vec::new(),
            need_blocks: blocks(0),
            pickup_delays: blocks(L::LARGEST),
            ready: blocks(0),
            pending_mask: blocks(0),
            pending: Vec::new(),
            holders: Vec::new(),
        }
    }

    /// Derives all other fields from `need` and `stock`.
    pub fn derive(&mut self, instance: &Rcpspr) {
        self.done_set = 0;
        self.newly_done.clear();
        self.pending.clear();
        self.holders.clear();
        for &activity in &instance.order[..instance.end()] {
            let is_done = self.can_finish(instance, activity);
            self.done[activity] = is_done;
            self.done_set |= u64::from(is_done).unbounded_shl(activity as u32);
            if !is_done {
                self.pending.push(activity);
            }
            if self.units_at(activity) > 0 {
                self.holders.push(activity);
            }
            lanes::set(&mut self.need_blocks, activity, self.need[activity]);
            self.update_blocks(instance, activity);
        }
    }

    /// Makes a trip. It must be undone before the next is applied.
    pub fn apply(&mut self, instance: &Rcpspr, Transfer { from, to, units }: Transfer) {
        self.stock[from] -= units;
        if self.stock[from] == 0 {
            self.update_blocks(instance, from);
        }
        if to == instance.end() {
            return;
        }
        if self.units_at(to) == 0 {
            self.holders.push(to);
        }
        self.need[to] -= units;
        lanes::set(&mut self.need_blocks, to, self.need[to]);
        if !self.can_finish(instance, to) {
            return;
        }
        // Successors that have their units already, or need none, may become done too.
        for index in 0..self.pending.len() {
            let activity = self.pending[index];
            if self.can_finish(instance, activity) {
                self.newly_done.push(activity);
                self.toggle_done(instance, activity);
            }
        }
    }

    /// Takes the applied trip back.
    pub fn undo(&mut self, instance: &Rcpspr, Transfer { from, to, units }: Transfer) {
        self.stock[from] += units;
        if self.stock[from] == units {
            self.update_blocks(instance, from);
        }
        if to == instance.end() {
            return;
        }
        while let Some(activity) = self.newly_done.pop() {
            self.toggle_done(instance, activity);
        }
        self.need[to] += units;
        lanes::set(&mut self.need_blocks, to, self.need[to]);
        if self.units_at(to) == 0 {
            self.holders.pop();
        }
    }

    /// The units that are at an activity now.
    pub fn units_at(&self, activity: usize) -> Units {
        self.stock[activity] - self.need[activity]
    }

    /// The activities at which there are units now, without the last.
    pub fn holders(&self) -> impl Iterator<Item = usize> {
        self.holders.iter().copied().filter(|&activity| self.stock[activity] > 0)
    }

    /// The pending activities in topological order, without the last.
    pub fn pending(&self) -> impl Iterator<Item = usize> + Clone {
        self.pending.iter().copied().filter(|&activity| !self.done[activity])
    }

    fn can_finish(&self, instance: &Rcpspr, activity: usize) -> bool {
        self.need[activity] == 0
            && instance.predecessors[activity].iter().all(|&before| self.done[before])
    }

    fn toggle_done(&mut self, instance: &Rcpspr, activity: usize) {
        self.done[activity] = !self.done[activity];
        self.done_set ^= 1_u64.unbounded_shl(activity as u32);
        self.update_blocks(instance, activity);
    }

    /// Sets an activity's entries in `pickup_delays` and the masks.
    #[inline(always)]
    fn update_blocks(&mut self, instance: &Rcpspr, activity: usize) {
        let has_stock = self.stock[activity] > 0;
        let is_done = self.done[activity];
        let wait = if is_done { 0 } else { instance.duration[activity] };
        lanes::set(&mut self.pickup_delays, activity, if has_stock { wait } else { L::LARGEST });
        lanes::set(&mut self.ready, activity, mask_entry(has_stock && is_done));
        lanes::set(&mut self.pending_mask, activity, mask_entry(!is_done));
    }
}
