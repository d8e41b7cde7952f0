//! Where the units of a state are, and what follows from that over all flows: whether every
//! activity can still get its demand, and how early.
//!
//! "The labeling" in `models/rcpspr.md` proves these rules as *Deadlock* and *Paths*.

use super::label::Label;
use super::lanes::{self, Lanes, Table, mask_entry};
use super::state::State;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, START, Time, Units};
use crate::problems::rcpspr::tuning::labeling::{FEW_HOLDERS, MAX_HOLDERS, SEVERAL_HOLDERS};

/// An activity at which some units are now.
#[derive(Debug, Clone, Copy)]
pub(super) struct Holder {
    pub activity: usize,
    pub units: Units,
    pub is_done: bool,
    /// The time from the activity's entry in a label until the units can leave.
    wait: Time,
}

impl Holder {
    /// Lists the holders of a state.
    pub fn list<L: Lanes>(state: &State<L>, holders: &mut Vec<Self>) {
        holders.clear();
        for activity in state.holders() {
            let (units, is_done) = (state.units_at(activity), state.done[activity]);
            let wait = lanes::get(&state.pickup_delays, activity);
            holders.push(Self { activity, units, is_done, wait });
        }
    }
}

/// The tables of the two rules.
pub(super) struct Supply<'a, L> {
    instance: &'a Rcpspr,
    /// For each activity, the mask of itself and all that precede it.
    ancestors: Table<L>,
    /// The least time in which a unit gets from one activity to another, or `L::LARGEST` if that one is
    /// the same or precedes it.
    ways: Table<L>,
}

impl<'a, L: Lanes> Supply<'a, L> {
    pub fn new(instance: &'a Rcpspr) -> Self {
        let count = instance.count();
        let leads_to = |a: usize, b: usize| a == b || instance.later[a][b];
        let way = |from, to| if leads_to(to, from) { NEVER } else { instance.quickest[(from, to)] };
        Self {
            instance,
            ancestors: Table::new(count, 0, |activity, other| {
                mask_entry(leads_to(other, activity))
            }),
            ways: Table::new(count, NEVER, way),
        }
    }

    /// Whether the units are spread so that some activity can never get its demand.
    ///
    /// To finish an activity only frees the units that it holds. So, as in the banker's algorithm,
    /// it is enough to finish any holder that the free units allow, again and again.
    pub fn is_deadlocked(&self, state: &State<L>, holders: &mut [Holder]) -> bool {
        let done_holders = holders.iter().filter(|holder| holder.is_done);
        let mut free_units: Units = done_holders.map(|holder| holder.units).sum();
        // The holders before this position are the pending ones that were finished.
        let mut finished = 0;
        loop {
            let free = L::filled(free_units);
            let is_short_among = |activities: &[L]| {
                let blocks = state.need_blocks.iter().zip(activities);
                let short = blocks.map(|(&need, &mask)| need.above(free) & mask);
                short.fold(L::filled(0), |any, mask| any | mask).is_any_set()
            };
            if !is_short_among(self.ancestors.row(self.instance.end())) {
                return false;
            }
            let can_finish = |holder: &Holder| {
                !holder.is_done && !is_short_among(self.ancestors.row(holder.activity))
            };
            let Some(offset) = holders[finished..].iter().position(can_finish) else { return true };
            holders.swap(finished, finished + offset);
            free_units += holders[finished].units;
            finished += 1;
        }
    }

    /// Raises each start to the time by which the units that the activity needs can have come from
    /// where they are now, each by its quickest way. With too many holders it does nothing.
    pub fn wait_for_units(&self, state: &State<L>, holders: &[Holder], label: &mut Label<L>) {
        // Loops of a fixed length have no branch that the processor could mispredict.
        if holders.len() <= FEW_HOLDERS {
            self.wait_for::<FEW_HOLDERS>(state, holders, label);
        } else if holders.len() <= SEVERAL_HOLDERS {
            self.wait_for::<SEVERAL_HOLDERS>(state, holders, label);
        } else if holders.len() <= MAX_HOLDERS {
            self.wait_for::<MAX_HOLDERS>(state, holders, label);
        }
    }

    /// The same for up to `N` holders. The missing ones count as holders of no units.
    fn wait_for<const N: usize>(&self, state: &State<L>, holders: &[Holder], label: &mut Label<L>) {
        let zero = L::filled(0);
        let never = L::filled(L::LARGEST);
        let mut departures = [never; N];
        let mut units = [zero; N];
        let mut ways = [self.ways.row(START); N];
        for (index, holder) in holders.iter().enumerate().take(N) {
            departures[index] = L::filled(label.time(holder.activity) + holder.wait);
            units[index] = L::filled(holder.units);
            ways[index] = self.ways.row(holder.activity);
        }
        for (block, (times, &need)) in label.times.iter_mut().zip(&state.need_blocks).enumerate() {
            let arrivals: [L; N] = std::array::from_fn(|at| departures[at].plus(ways[at][block]));
            // The units that are there once those of a holder have arrived. Of two holders whose
            // units arrive together, the one earlier in the list counts as the first.
            let mut arrived = units;
            for first in 0..N {
                for second in first + 1..N {
                    let is_overtaken = arrivals[first].above(arrivals[second]);
                    arrived[first] = arrived[first].plus(units[second] & is_overtaken);
                    arrived[second] = arrived[second].plus(units[first].except(is_overtaken));
                }
            }
            let mut supplied = never;
            for (arrival, arrived) in arrivals.into_iter().zip(arrived) {
                supplied = supplied.smaller(arrival.larger(never & need.above(arrived)));
            }
            *times = times.larger(supplied & need.above(zero));
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::RngExt;

    use super::super::free_flow::FreeFlow;
    use super::super::lanes::{Lanes, Narrow};
    use super::super::rules::Rules;
    use super::super::state::State;
    use super::super::state_space::StateSpace;
    use super::{Holder, MAX_HOLDERS, Supply};
    use crate::problems::rcpspr::generate::RcpsprRecipe;
    use crate::search::Limit;
    use crate::search::testing::cases;

    /// The enumerated instances have too few units to be held at many places.
    #[test]
    fn the_wait_for_units_equals_that_of_sorted_arrivals() {
        for mut random in cases(60) {
            let recipe = RcpsprRecipe { activities: 12, resource: 30, ..RcpsprRecipe::default() };
            let instance = recipe.draw(random.random()).unwrap();
            let mut state = State::<Narrow>::new(&instance);
            let holding = random.random_range(1..=MAX_HOLDERS);
            for activity in 0..instance.end() {
                let demand = instance.demand[activity];
                let held = if activity < holding { random.random_range(1..=demand) } else { 0 };
                state.need[activity] = if activity == 0 { 0 } else { demand - held };
                state.stock[activity] = if activity == 0 { held } else { demand };
            }
            state.derive(&instance);
            let mut holders = Vec::new();
            Holder::list(&state, &mut holders);
            assert_eq!(holders.len(), holding);

            let space = FreeFlow::<Narrow>::new(&instance, Rules::ALL, &Limit::default());
            let mut row = vec![Narrow::filled(0); space.layout().width];
            let mut label = space.layout().label_mut(&mut row);
            let before = (0..instance.end()).map(|_| random.random_range(0..50)).collect_vec();
            for (activity, &time) in before.iter().enumerate() {
                super::lanes::set(label.times, activity, time);
            }
            Supply::new(&instance).wait_for_units(&state, &holders, &mut label);

            for (to, &earlier) in before.iter().enumerate().filter(|&(to, _)| state.need[to] > 0) {
                let arrival = |holder: &Holder| {
                    let from = holder.activity;
                    before[from] + holder.wait + instance.quickest[(from, to)]
                };
                let senders =
                    holders.iter().filter(|h| h.activity != to && !instance.later[to][h.activity]);
                let mut missing = state.need[to];
                let last = senders.sorted_by_key(|holder| arrival(holder)).find(|holder| {
                    missing -= holder.units;
                    missing <= 0
                });
                assert_eq!(label.time(to), last.map_or(Narrow::LARGEST, arrival).max(earlier));
            }
        }
    }
}
