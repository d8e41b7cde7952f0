//! RTP: events with modes and time lags, between which the units of resources are transferred.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Deserializer, de};
use serde_json::value::RawValue;

use super::{allows, from_json, item, require_not_negative};
use crate::budget::{Budget, FRACTION_WORK};
use crate::int::Int;
use crate::number::Number;
use crate::{Checked, require};

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    pub problem: String,
    pub version: Option<u64>,
    pub name: Option<String>,
    #[serde(default = "Number::one")]
    pub makespan_weight: Number,
    #[serde(default)]
    pub renewable: Vec<Resource>,
    #[serde(default)]
    pub storage: Vec<Resource>,
    pub events: Vec<Event>,
    #[serde(default)]
    pub lags: Vec<Lag>,
    #[serde(default)]
    pub transfers: Vec<Transfer>,
    #[serde(default)]
    pub inclusions: Vec<Inclusion>,
    #[serde(default)]
    pub incompatibilities: Vec<Incompatibility>,
    #[serde(default)]
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Resource {
    pub name: Option<String>,
    #[serde(default)]
    pub capacity: Int,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Event {
    pub name: Option<String>,
    /// Whether a user's list of times may leave the event out. It bears on no constraint.
    #[serde(default)]
    pub implied: bool,
    pub window: Option<[Int; 2]>,
    #[serde(default)]
    pub weight: Number,
    pub modes: Vec<Mode>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mode {
    #[serde(default)]
    pub renewable: Vec<Int>,
    #[serde(default)]
    pub storage: Vec<Int>,
    #[serde(default)]
    pub cost: Number,
    /// The transfer time to each event for which the instance lists none.
    pub duration: Option<Int>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lag {
    pub from: usize,
    pub to: usize,
    #[serde(default)]
    pub min: ByModes,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transfer {
    pub from: usize,
    pub to: usize,
    #[serde(default)]
    pub time: ByModes,
    pub resources: Option<Vec<usize>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inclusion {
    pub from: usize,
    pub to: usize,
    pub resources: Option<Vec<usize>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Incompatibility {
    pub events: [usize; 2],
    pub resources: Option<Vec<usize>>,
}

/// A time between two events: one number, or a list by the mode of the first event, whose entries
/// are numbers or lists by the mode of the second.
pub enum ByModes {
    Same(Int),
    List(Vec<ByModes>),
}

/// An event's time, its mode, and the units that it holds of each renewable resource.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Occurrence {
    time: Int,
    mode: usize,
    #[serde(default)]
    units: Vec<BTreeSet<Int>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solution {
    events: Vec<Occurrence>,
}

/// The listed transfers by their two events.
pub struct Transfers<'a> {
    events: &'a [Event],
    listed: BTreeMap<[usize; 2], Vec<&'a Transfer>>,
}

impl Mode {
    /// The units that the mode needs of a renewable resource.
    pub fn demand(&self, resource: usize) -> Int {
        self.renewable.get(resource).copied().unwrap_or_default()
    }

    /// The mode's change to the level of a storage resource.
    pub fn change(&self, storage: usize) -> Int {
        self.storage.get(storage).copied().unwrap_or_default()
    }
}

impl ByModes {
    /// The time in the given modes of the first and the second event.
    pub fn at(&self, modes: &[usize]) -> Int {
        match self {
            Self::Same(time) => *time,
            Self::List(entries) => entries[modes[0]].at(&modes[1..]),
        }
    }

    /// Whether the lists have the lengths `sizes`, from the outermost on.
    fn fits(&self, sizes: &[usize]) -> bool {
        let Self::List(entries) = self else { return true };
        sizes.first() == Some(&entries.len()) && entries.iter().all(|entry| entry.fits(&sizes[1..]))
    }

    fn is_negative(&self) -> bool {
        match self {
            Self::Same(time) => *time < Int::ZERO,
            Self::List(entries) => entries.iter().any(Self::is_negative),
        }
    }

    /// Reads a number, or lists that are nested at most `depth` deep.
    fn read(json: &RawValue, depth: usize) -> Checked<Self> {
        if depth == 0 || !json.get().starts_with('[') {
            return from_json(json.get()).map(Self::Same);
        }
        let entries: Vec<Box<RawValue>> = from_json(json.get())?;
        let entries = entries.iter().map(|entry| Self::read(entry, depth - 1));
        entries.collect::<Checked<_>>().map(Self::List)
    }
}

impl Default for ByModes {
    fn default() -> Self {
        Self::Same(Int::ZERO)
    }
}

impl<'de> Deserialize<'de> for ByModes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::read(&Box::<RawValue>::deserialize(deserializer)?, 2).map_err(de::Error::custom)
    }
}

impl Transfers<'_> {
    /// The time that a unit of `resource` needs from the first event to the second, in these modes.
    pub fn time(&self, events: [usize; 2], modes: [usize; 2], resource: usize) -> Int {
        let mut entries = self.listed.get(&events).into_iter().flatten();
        match entries.find(|entry| allows(&entry.resources, resource)) {
            Some(entry) => entry.time.at(&modes),
            None => self.events[events[0]].modes[modes[0]].duration.unwrap_or_default(),
        }
    }
}

impl Instance {
    pub fn indexed_transfers(&self) -> Transfers<'_> {
        let mut listed: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for entry in &self.transfers {
            listed.entry([entry.from, entry.to]).or_default().push(entry);
        }
        Transfers { events: &self.events, listed }
    }

    pub(super) fn validate(&self) -> Checked<()> {
        require!(!self.events.is_empty(), "there must be an event");
        let weights = self.events.iter().map(|event| &event.weight);
        require_not_negative(weights.chain([&self.makespan_weight]), "the objective")?;
        for resource in self.renewable.iter().chain(&self.storage) {
            require!(resource.capacity >= Int::ZERO, "a capacity is negative");
        }
        for (i, event) in self.events.iter().enumerate() {
            require!(!event.modes.is_empty(), "event {i} has no mode");
            for mode in &event.modes {
                let fits = [0, self.renewable.len()].contains(&mode.renewable.len())
                    && [0, self.storage.len()].contains(&mode.storage.len());
                require!(fits, "a mode of event {i} needs a number for each resource");
                let mut amounts = mode.renewable.iter().chain(&mode.duration);
                require!(
                    amounts.all(|&amount| amount >= Int::ZERO),
                    "event {i} has a negative number"
                );
            }
        }
        let modes =
            |event: usize| item(&self.events, event, "event").map(|event| event.modes.len());
        let lags = self.lags.iter().map(|lag| (lag.from, lag.to, &lag.min));
        let transfers = self.transfers.iter().map(|entry| (entry.from, entry.to, &entry.time));
        for (from, to, time) in lags.chain(transfers) {
            require!(time.fits(&[modes(from)?, modes(to)?]), "a time from {from} to {to} misfits");
        }
        for ([from, to], entries) in self.indexed_transfers().listed {
            require!(
                !entries.iter().any(|entry| entry.time.is_negative()),
                "a transfer is negative"
            );
            for resource in 0..self.renewable.len() {
                let count =
                    entries.iter().filter(|entry| allows(&entry.resources, resource)).count();
                require!(count <= 1, "two transfers from {from} to {to} have resource {resource}");
            }
        }
        let included = self.inclusions.iter().flat_map(|rule| [rule.from, rule.to]);
        for event in included.chain(self.incompatibilities.iter().flat_map(|rule| rule.events)) {
            modes(event)?;
        }
        Ok(())
    }

    /// The weighted makespan and times, and the costs of the modes.
    pub(super) fn objective_of(&self, solution: &Solution, budget: &Budget) -> Checked<Number> {
        let chosen = &solution.events;
        require!(chosen.len() == self.events.len(), "each event needs one entry");
        let mut modes = Vec::new();
        let mut cost = Number::zero();
        let mut makespan = Int::ZERO;
        for (i, (event, at)) in self.events.iter().zip(chosen).enumerate() {
            budget.spend(FRACTION_WORK)?;
            let mode = item(&event.modes, at.mode, "mode")?;
            let [first, last] = event.window.unwrap_or([Int::ZERO, at.time]);
            require!(
                first.max(Int::ZERO) <= at.time && at.time <= last,
                "event {i} misses its window"
            );
            require!(at.units.len() <= self.renewable.len(), "event {i} holds an unknown resource");
            cost = cost + &mode.cost + &event.weight * Number::from(at.time);
            makespan = makespan.max(at.time);
            modes.push(mode);
        }
        for &Lag { from, to, ref min } in &self.lags {
            let least = min.at(&[chosen[from].mode, chosen[to].mode]);
            require!(
                chosen[to].time - chosen[from].time >= least,
                "the lag from {from} to {to} fails"
            );
        }
        for (storage, Resource { capacity, .. }) in self.storage.iter().enumerate() {
            budget.spend(modes.len())?;
            let mut changes: BTreeMap<Int, Int> = BTreeMap::new();
            for (at, mode) in chosen.iter().zip(&modes) {
                *changes.entry(at.time).or_default() += mode.change(storage);
            }
            let mut level = Int::ZERO;
            for (time, change) in changes {
                level += change;
                let is_within = Int::ZERO <= level && level <= *capacity;
                require!(is_within, "storage {storage} is at {level} at time {time}");
            }
        }
        let transfers = self.indexed_transfers();
        for resource in 0..self.renewable.len() {
            self.check_units(resource, chosen, &transfers, budget)?;
        }
        Ok(cost + &self.makespan_weight * Number::from(makespan))
    }

    /// Checks the demands, transfers, inclusions and incompatibilities of one renewable resource.
    fn check_units(
        &self,
        resource: usize,
        chosen: &[Occurrence],
        transfers: &Transfers,
        budget: &Budget,
    ) -> Checked<()> {
        let no_units = BTreeSet::new();
        let units = |event: usize| chosen[event].units.get(resource).unwrap_or(&no_units);
        let has_time = |from: usize, to: usize| {
            let needed = transfers.time([from, to], [chosen[from].mode, chosen[to].mode], resource);
            chosen[to].time - chosen[from].time >= needed
        };
        let existing = Int::ZERO..self.renewable[resource].capacity;
        let mut holders = Vec::new();
        for (i, event) in self.events.iter().enumerate() {
            budget.spend(1 + units(i).len())?;
            let is_right = Int::from(units(i).len())
                == event.modes[chosen[i].mode].demand(resource)
                && units(i).iter().all(|unit| existing.contains(unit));
            require!(is_right, "event {i} holds wrong units of resource {resource}");
            if units(i).is_empty() {
                continue;
            }
            for &j in &holders {
                budget.spend(units(i).len())?;
                let is_possible =
                    units(i).is_disjoint(units(j)) || has_time(i, j) || has_time(j, i);
                require!(is_possible, "events {j} and {i} share a unit, and are too close");
            }
            holders.push(i);
        }
        for &Inclusion { from, to, ref resources } in &self.inclusions {
            budget.spend(1 + units(from).len())?;
            let holds = !allows(resources, resource) || units(from).is_subset(units(to));
            require!(holds, "event {to} lacks a unit of event {from}");
        }
        for &Incompatibility { events: [i, j], ref resources } in &self.incompatibilities {
            budget.spend(1 + units(i).len())?;
            let holds = !allows(resources, resource) || units(i).is_disjoint(units(j));
            require!(holds, "events {i} and {j} must share no unit");
        }
        Ok(())
    }
}
