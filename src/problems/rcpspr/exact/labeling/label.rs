//! A label: a partial schedule, stored as a flat row of blocks.
//!
//! A row begins with a time for each activity. Its remaining blocks are read as 32-bit *fields*:
//! the label's bound, its [`Backlink`], the [`Position`] of each vehicle, and the key of its state.
//! Rows lie one after another, so a label needs no allocation of its own.

use bytemuck::{cast_slice, cast_slice_mut};

use super::backlink::Backlink;
use super::lanes::{self, LANES, Lanes, Table};
use super::packing::{Packing, Word};
use super::state::State;
use crate::problems::rcpspr::instance::{Rcpspr, Time, Transfer, Units};

// The positions of the fields. Each vehicle has two, and the key follows the last.
const BOUND_FIELD: usize = 0;
const BACKLINK_FIELD: usize = 1;
const FIRST_VEHICLE_FIELD: usize = BACKLINK_FIELD + Backlink::WIDTH;

/// The layout of the rows, and the data of the fleet that is needed to read them.
pub(super) struct Layout<'a, L> {
    pub instance: &'a Rcpspr,
    /// The instance's number of each vehicle that can carry anything. Labels have only those, and
    /// number them by their place in this list.
    pub carriers: Vec<usize>,
    /// The capacity of each of them.
    pub capacities: Vec<Units>,
    pub packing: Packing,
    /// The blocks of a list with an entry for each activity.
    pub blocks: usize,
    /// The blocks of a row.
    pub width: usize,
    empty_drives: Table<L>,
}

/// Where a vehicle ends its last trip so far, and when.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Position {
    pub place: usize,
    pub free: Time,
}

/// A shared view of a row.
#[derive(Clone, Copy)]
pub(super) struct LabelRef<'a, L> {
    pub layout: &'a Layout<'a, L>,
    /// For a pending activity, its earliest start. For a done one, its earliest pickup, or 0 if it
    /// has no stock.
    pub times: &'a [L],
    fields: &'a [i32],
}

/// A mutable view of a row, with the fields of [`LabelRef`].
pub(super) struct Label<'a, L> {
    layout: &'a Layout<'a, L>,
    pub times: &'a mut [L],
    fields: &'a mut [i32],
}

impl<'a, L: Lanes> Layout<'a, L> {
    /// The layout for states whose counters are at most `largest_counters`.
    pub fn new(instance: &'a Rcpspr, largest_counters: &[Units]) -> Self {
        let carriers: Vec<usize> = instance.carriers().collect();
        let packing = Packing::new(largest_counters);
        let blocks = instance.count().div_ceil(LANES);
        let fields = FIRST_VEHICLE_FIELD + 2 * carriers.len() + packing.words();
        Self {
            instance,
            capacities: carriers.iter().map(|&vehicle| instance.capacity[vehicle]).collect(),
            carriers,
            packing,
            blocks,
            width: blocks + (fields * size_of::<i32>()).div_ceil(size_of::<L>()),
            empty_drives: Table::new(instance.count(), 0, |from, to| instance.empty[(from, to)]),
        }
    }

    #[inline(always)]
    pub fn vehicles(&self) -> usize {
        self.carriers.len()
    }

    /// Views the first row of `rows`.
    #[inline(always)]
    pub fn label<'r>(&'r self, rows: &'r [L]) -> LabelRef<'r, L> {
        let (times, fields) = rows[..self.width].split_at(self.blocks);
        LabelRef { layout: self, times, fields: cast_slice(fields) }
    }

    #[inline(always)]
    pub fn label_mut<'r>(&'r self, rows: &'r mut [L]) -> Label<'r, L> {
        let (times, fields) = rows[..self.width].split_at_mut(self.blocks);
        Label { layout: self, times, fields: cast_slice_mut(fields) }
    }

    /// Views each row of `rows`.
    pub fn labels<'r>(&'r self, rows: &'r [L]) -> impl Iterator<Item = LabelRef<'r, L>> {
        rows.chunks_exact(self.width).map(|row| self.label(row))
    }

    fn key_fields(&self) -> std::ops::Range<usize> {
        let first = FIRST_VEHICLE_FIELD + 2 * self.vehicles();
        first..first + self.packing.words()
    }
}

impl<'a, L: Lanes> LabelRef<'a, L> {
    #[inline(always)]
    pub fn time(self, activity: usize) -> Time {
        lanes::get(self.times, activity)
    }

    /// The lower bound on the makespan of every completion that the label admits.
    #[inline(always)]
    pub fn bound(self) -> Time {
        self.fields[BOUND_FIELD]
    }

    pub fn backlink(self) -> Backlink {
        Backlink(std::array::from_fn(|index| self.fields[BACKLINK_FIELD + index]))
    }

    #[inline(always)]
    pub fn key(self) -> &'a [Word] {
        &self.fields[self.layout.key_fields()]
    }

    #[inline(always)]
    pub fn position(self, vehicle: usize) -> Position {
        let fields = &self.fields[FIRST_VEHICLE_FIELD + 2 * vehicle..][..2];
        Position { place: fields[0] as usize, free: fields[1] }
    }

    /// When the vehicle can leave a done activity with a load.
    #[inline(always)]
    pub fn departure(self, vehicle: usize, origin: usize) -> Time {
        let Position { place, free } = self.position(vehicle);
        self.time(origin).max(free + self.layout.instance.empty[(place, origin)])
    }

    /// For each activity, the earliest time at which the vehicle can leave it with a load. That is
    /// `L::LARGEST` for an activity without stock.
    #[inline(always)]
    pub fn departures(self, state: &'a State<L>, vehicle: usize) -> impl Iterator<Item = L> {
        let Position { place, free } = self.position(vehicle);
        self.departures_after(state, free, self.layout.empty_drives.row(place))
    }

    /// The same for a vehicle that can leave each activity no sooner than `gaps` after `time`.
    #[inline(always)]
    pub fn departures_after(
        self,
        state: &'a State<L>,
        time: Time,
        gaps: &'a [L],
    ) -> impl Iterator<Item = L> {
        let time = L::filled(time);
        let blocks = gaps.iter().zip(self.times).zip(&state.pickup_delays);
        blocks.map(move |((&gap, &entry), &delay)| time.plus(gap).larger(entry.plus(delay)))
    }
}

impl<L: Lanes> Label<'_, L> {
    #[inline(always)]
    pub fn view(&self) -> LabelRef<'_, L> {
        LabelRef { layout: self.layout, times: self.times, fields: self.fields }
    }

    #[inline(always)]
    pub fn time(&self, activity: usize) -> Time {
        self.view().time(activity)
    }

    #[inline(always)]
    pub fn bound(&self) -> Time {
        self.view().bound()
    }

    #[inline(always)]
    pub fn raise(&mut self, activity: usize, time: Time) {
        lanes::set(self.times, activity, self.time(activity).max(time));
    }

    #[inline(always)]
    pub fn raise_bound(&mut self, bound: Time) {
        self.fields[BOUND_FIELD] = self.bound().max(bound);
    }

    #[inline(always)]
    pub fn set_backlink(&mut self, backlink: Backlink) {
        self.fields[BACKLINK_FIELD..][..Backlink::WIDTH].copy_from_slice(&backlink.0);
    }

    #[inline(always)]
    pub fn key_mut(&mut self) -> &mut [Word] {
        &mut self.fields[self.layout.key_fields()]
    }

    /// Makes a trip that leaves at `departure`. The trip must have been applied to `state`.
    #[inline(always)]
    pub fn drive(&mut self, state: &State<L>, vehicle: usize, trip: Transfer, departure: Time) {
        let Transfer { from, to, .. } = trip;
        let arrival = (departure + self.layout.instance.loaded[(from, to)]).min(L::LARGEST);
        self.fields[FIRST_VEHICLE_FIELD + 2 * vehicle..][..2]
            .copy_from_slice(&[to as i32, arrival]);
        self.raise(to, arrival);
        // An empty origin bears on nothing that follows, so its time must not hinder dominance.
        if state.stock[from] == 0 {
            lanes::set(self.times, from, 0);
        }
    }

    /// Turns the entries of the activities that have just become done from starts into pickup times.
    ///
    /// Their ends go to their successors first. So the wait for a vehicle, which later raises a
    /// pickup time, never delays a successor.
    #[inline(always)]
    pub fn finish_activities(&mut self, state: &State<L>) {
        let instance = self.layout.instance;
        for &activity in &state.newly_done {
            let finish = self.time(activity) + instance.duration[activity];
            for &next in &instance.successors[activity] {
                self.raise(next, finish);
            }
            lanes::set(self.times, activity, if state.stock[activity] > 0 { finish } else { 0 });
        }
        self.raise_bound(self.time(instance.end()));
    }

    /// Raises each pickup time to `now`, and to the first time at which a vehicle can be there.
    /// Times that can no longer matter thus become equal, and more labels dominate each other.
    #[inline(always)]
    pub fn raise_pickups(&mut self, state: &State<L>, now: Time) {
        let layout = self.layout;
        let now = L::filled(now);
        let vehicles = &self.fields[FIRST_VEHICLE_FIELD..][..2 * layout.vehicles()];
        for (block, (times, &ready)) in self.times.iter_mut().zip(&state.ready).enumerate() {
            let mut first_arrival = L::filled(L::LARGEST);
            for &[place, free] in vehicles.as_chunks().0 {
                let drives = layout.empty_drives.row(place as usize)[block];
                first_arrival = first_arrival.smaller(L::filled(free).plus(drives));
            }
            *times = times.larger(first_arrival.larger(now) & ready);
        }
    }
}
