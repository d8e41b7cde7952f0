//! Dominance between the labels of one state.
//!
//! Label `a` dominates `b` if it admits every completion that `b` admits. That holds if none of its
//! activities' times is later, and each vehicle of `b` has a substitute of its own in `a`. "The
//! labeling" in `models/rcpspr.md` has the proof.

use super::label::{LabelRef, Layout};
use super::lanes::{self, Lanes, is_any_above};
use super::rules::Rules;
use super::state::State;
use crate::base::bits::ones;
use crate::problems::rcpspr::tuning::labeling::MAX_PERMUTED_VEHICLES;

/// Finds the labels of a state that no other dominates. Its buffers serve one state after another.
pub(super) struct ParetoFilter<'a, L> {
    layout: &'a Layout<'a, L>,
    rules: Rules,
    /// The classes of vehicles that may substitute each other.
    classes: Vec<Vec<usize>>,
    /// For each label, each vehicle's earliest departures from all activities.
    departures: Vec<L>,
    /// The *profile* of each label that is not dominated so far: its times with 0 for the last
    /// activity, and for each class the earliest and the latest of its vehicles' departures. A
    /// label cannot dominate another if its profile is later anywhere, which settles most pairs.
    profiles: Vec<L>,
    new_profile: Vec<L>,
    /// The indices of those labels.
    kept: Vec<usize>,
}

impl<'a, L: Lanes> ParetoFilter<'a, L> {
    pub fn new(layout: &'a Layout<'a, L>, rules: Rules) -> Self {
        let mut classes: Vec<Vec<usize>> = Vec::new();
        for (vehicle, capacity) in layout.capacities.iter().enumerate() {
            let has_room = |class: &&mut Vec<usize>| {
                layout.capacities[class[0]] == *capacity && class.len() < MAX_PERMUTED_VEHICLES
            };
            match classes.iter_mut().rfind(has_room) {
                Some(class) if rules.symmetry => class.push(vehicle),
                _ => classes.push(vec![vehicle]),
            }
        }
        let (departures, profiles, new_profile) = (Vec::new(), Vec::new(), Vec::new());
        Self { layout, rules, classes, departures, profiles, new_profile, kept: Vec::new() }
    }

    /// The indices of the rows to keep. Of equal labels, the first is kept.
    pub fn undominated(&mut self, state: &State<L>, rows: &[&[L]]) -> &[usize] {
        self.departures.clear();
        self.profiles.clear();
        self.kept.clear();
        for (new, row) in rows.iter().enumerate() {
            self.describe(state, self.layout.label(row));
            let length = self.new_profile.len();
            let mut members = self.kept.iter().zip(self.profiles.chunks_exact(length)).rev();
            if members.any(|(&old, profile)| {
                !is_any_above(profile, &self.new_profile) && self.dominates(rows, old, new)
            }) {
                continue;
            }
            // The last member fills the gap of a dominated one, and has been tested already.
            for position in (0..self.kept.len()).rev() {
                let profile = &self.profiles[position * length..];
                if !is_any_above(&self.new_profile, profile)
                    && self.dominates(rows, new, self.kept[position])
                {
                    self.kept.swap_remove(position);
                    let last = self.kept.len() * length;
                    self.profiles.copy_within(last.., position * length);
                    self.profiles.truncate(last);
                }
            }
            self.kept.push(new);
            self.profiles.extend_from_slice(&self.new_profile);
        }
        &self.kept
    }

    /// Appends a label's departures, and sets `new_profile` to its profile.
    fn describe(&mut self, state: &State<L>, label: LabelRef<L>) {
        let blocks = self.layout.blocks;
        let first = self.departures.len();
        for vehicle in 0..self.layout.vehicles() {
            self.departures.extend(label.departures(state, vehicle));
        }
        self.new_profile.clear();
        self.new_profile.extend_from_slice(label.times);
        lanes::set(&mut self.new_profile, self.layout.instance.end(), 0);
        for class in &self.classes {
            for block in 0..blocks {
                let departures =
                    class.iter().map(|vehicle| self.departures[first + vehicle * blocks + block]);
                self.new_profile.extend(departures.clone().reduce(L::smaller));
                if class.len() > 1 {
                    self.new_profile.extend(departures.reduce(L::larger));
                }
            }
        }
    }

    /// Whether row `a` dominates row `b`, given that its profile is nowhere later.
    fn dominates(&self, rows: &[&[L]], a: usize, b: usize) -> bool {
        let layout = self.layout;
        let (a_label, b_label) = (layout.label(rows[a]), layout.label(rows[b]));
        // Every completion that `b` admits ends no earlier than its bound.
        if a_label.time(layout.instance.end()) > b_label.bound() {
            return false;
        }
        let departures = |label: usize, vehicle: usize| {
            &self.departures[(label * layout.vehicles() + vehicle) * layout.blocks..]
                [..layout.blocks]
        };
        // Nothing of a vehicle's past bears on the rest of its route but its next departure.
        let can_substitute = |a_vehicle: usize, b_vehicle: usize| {
            if self.rules.relocation {
                return !is_any_above(departures(a, a_vehicle), departures(b, b_vehicle));
            }
            let (ours, theirs) = (a_label.position(a_vehicle), b_label.position(b_vehicle));
            ours.place == theirs.place && ours.free <= theirs.free
        };
        self.classes.iter().all(|class| {
            let mut substitutes = [0; MAX_PERMUTED_VEHICLES];
            for (options, &b_vehicle) in substitutes.iter_mut().zip(class) {
                for (position, &a_vehicle) in class.iter().enumerate() {
                    *options |= u64::from(can_substitute(a_vehicle, b_vehicle)) << position;
                }
                if *options == 0 {
                    return false;
                }
            }
            has_matching(&substitutes[..class.len()], 0)
        })
    }
}

/// Whether each vehicle can have one of its substitutes to itself. Each has those as a bit set, and
/// the ones in `taken` are no longer free.
fn has_matching(substitutes: &[u64], taken: u64) -> bool {
    let Some((options, others)) = substitutes.split_first() else { return true };
    ones(options & !taken).any(|substitute| has_matching(others, taken | 1 << substitute))
}
