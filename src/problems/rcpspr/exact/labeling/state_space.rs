//! What a pass of the labeling needs to know of its state space: a given flow, or all flows.

use super::dual_bound::DualBound;
use super::label::{Label, Layout};
use super::lanes::Lanes;
use super::state::State;
use crate::problems::rcpspr::instance::{Rcpspr, Time, Transfer, Units};
use crate::search::Search;

/// The trips between two activities that can come next, one for each load in a range.
#[derive(Clone, Copy)]
pub(super) struct Transition {
    /// The two activities, and the largest load.
    pub transfer: Transfer,
    pub least_load: Units,
    /// The counter that the load is subtracted from.
    pub counter: usize,
    /// Another counter that it is subtracted from, if the space counts a unit at both ends.
    pub second_counter: Option<usize>,
    /// Whether a vehicle may make the trip with room to spare.
    pub allows_spare_room: bool,
}

impl Transition {
    /// Calls `change` with each counter that the load is subtracted from.
    pub fn for_each_counter(&self, mut change: impl FnMut(usize)) {
        change(self.counter);
        if let Some(second_counter) = self.second_counter {
            change(second_counter);
        }
    }
}

/// The states, the transitions and the completion bounds of one form of the labeling.
///
/// A state is a list of counters of units that are still to move. Every trip lowers their sum.
pub(super) trait StateSpace: Send + Sync {
    /// The blocks in which its labels keep their times.
    type Lanes: Lanes;
    /// The part of the completion bounds that depends on the state alone. It is computed once for
    /// all labels that one trip takes into the state.
    type StateBounds: Default + Send;

    fn layout(&self) -> &Layout<'_, Self::Lanes>;

    /// The counters before the first trip, which are also their largest values.
    fn initial_counters(&self) -> Vec<Units>;

    /// Sets `state` to that of the counters.
    fn decode(&self, counters: &[Units], state: &mut State<Self::Lanes>);

    /// Whether no trip is left to make.
    fn is_final(&self, state: &State<Self::Lanes>) -> bool;

    /// Appends the transitions that leave a done activity with stock.
    fn transitions(
        &self,
        counters: &[Units],
        state: &State<Self::Lanes>,
        origin: usize,
        transitions: &mut Vec<Transition>,
    );

    /// Is called before the labels of a bucket are extended. Returns a dual bound by which to
    /// filter their trips, if the space has one.
    fn begin_bucket(
        &self,
        state: &State<Self::Lanes>,
        rows: &[Self::Lanes],
        bounds: &mut Self::StateBounds,
    ) -> Option<DualBound<'_, Self::Lanes>>;

    /// Sets `bounds` to those of a state, which is that of the current bucket or one trip further.
    /// Returns false if the state has no completion, and a larger load on that trip leads to none.
    fn prepare_bounds(
        &self,
        counters: &[Units],
        state: &State<Self::Lanes>,
        bounds: &mut Self::StateBounds,
    ) -> bool;

    /// Raises the label's times, and its bound to what follows from those times alone. It may stop
    /// early once the bound exceeds `cutoff`. Some trip must be left.
    fn propagate(
        &self,
        state: &State<Self::Lanes>,
        bounds: &Self::StateBounds,
        label: &mut Label<Self::Lanes>,
        cutoff: Time,
    );

    /// Raises the label's bound by the completion bounds that take longer, in the same way.
    fn raise_bound(
        &self,
        state: &State<Self::Lanes>,
        bounds: &mut Self::StateBounds,
        label: &mut Label<Self::Lanes>,
        cutoff: Time,
    );

    /// The least time from an activity's start to the project's end.
    fn tail(&self, activity: usize) -> Time;

    /// Is called before each pass, to fit the bounds to the labels that were sampled in the last.
    fn refit_bounds(&mut self, _search: &Search<Rcpspr>) {}
}
