//! An RTP instance as filed, and the checks that its parts fit together.

use crate::input::json::is_default;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::by_modes::ByModes;
use crate::base::error::{Error, Result};
use crate::input::limits;

/// Transfers join every two events, and modes multiply that.
pub(super) const MAX_EVENTS: usize = 2_000;
const MAX_MODES: usize = 20_000;
/// Each has a transfer time in memory.
const MAX_PAIRS: u64 = 500_000_000;

/// The fields of an instance. Start from `Data::default()`, and set them.
/// [`RtpBuilder`](crate::rtp::RtpBuilder) states projects in activities instead.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Data {
    pub(crate) problem: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) version: Option<u64>,
    /// The name that results carry.
    #[serde(default)]
    pub name: String,
    /// The weight of the latest event in the objective.
    #[serde(default = "one")]
    pub makespan_weight: f64,
    /// The renewable resources.
    #[serde(default)]
    pub renewable: Vec<Capacity>,
    /// The storage resources.
    #[serde(default)]
    pub storage: Vec<Capacity>,
    /// The events.
    pub events: Vec<Event>,
    /// The time lags.
    #[serde(default)]
    pub lags: Vec<Lag>,
    /// The transfer times.
    #[serde(default)]
    pub transfers: Vec<Transfer>,
    /// The units that must go from one event to another.
    #[serde(default)]
    pub inclusions: Vec<Inclusion>,
    /// The events that may share no unit.
    #[serde(default)]
    pub incompatibilities: Vec<Incompatibility>,
}

fn one() -> f64 {
    1.0
}

/// A resource.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Capacity {
    /// Its name in tables and pictures.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Its units, or its highest level.
    #[serde(default)]
    pub capacity: u64,
}

/// A point in time that takes units and changes storage levels.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Event {
    /// Its name in tables and pictures.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// It only closes the schedule, so a list of start times may stop short of it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub implied: bool,
    /// Its earliest and its latest time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<[i64; 2]>,
    /// The weight of its time in the objective.
    #[serde(default, skip_serializing_if = "is_default")]
    pub weight: f64,
    /// The ways in which it can occur.
    pub modes: Vec<Mode>,
}

/// One way in which an event can occur. Start from `EventMode::default()`.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Mode {
    /// The units that it needs, by renewable resource.
    #[serde(default, skip_serializing_if = "is_default")]
    pub renewable: Vec<u64>,
    /// The change of level, by storage resource.
    #[serde(default, skip_serializing_if = "is_default")]
    pub storage: Vec<i64>,
    /// What choosing it costs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cost: f64,
}

/// A least distance in time. A negative one is a greatest distance the other way.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Lag {
    /// The event that it counts from.
    pub from: usize,
    /// The event that it holds back.
    pub to: usize,
    /// The least time between them.
    #[serde(default)]
    pub min: ByModes,
}

/// The time that a unit needs between two events.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Transfer {
    /// The event that it leaves.
    pub from: usize,
    /// The event that it goes to.
    pub to: usize,
    /// The time.
    #[serde(default)]
    pub time: ByModes,
    /// The renewable resources that it bears on, if not all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Vec<usize>>,
}

/// Every unit of one event also serves another.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Inclusion {
    /// The event whose units are included.
    pub from: usize,
    /// The event that includes them.
    pub to: usize,
    /// The renewable resources that it bears on, if not all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Vec<usize>>,
}

/// Two events that share no unit.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Incompatibility {
    /// The events.
    pub events: [usize; 2],
    /// The renewable resources that it bears on, if not all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Vec<usize>>,
}

/// Whether an entry's `resources`, which default to all, hold this one.
pub(super) fn covers(resources: &Option<Vec<usize>>, resource: usize) -> bool {
    resources.as_ref().is_none_or(|listed| listed.contains(&resource))
}

impl Data {
    pub(super) fn check(&self) -> Result<()> {
        limits::at_most(
            "events",
            limits::count("events", self.events.len(), 1)? as u64,
            MAX_EVENTS as u64,
        )?;
        limits::at_most(
            "the modes of all events",
            self.events.iter().map(|e| e.modes.len() as u64).sum(),
            MAX_MODES as u64,
        )?;
        let needs = self
            .events
            .iter()
            .flat_map(|event| &event.modes)
            .flat_map(|mode| mode.renewable.iter().enumerate());
        check_pairs(needs.filter(|(_, units)| **units > 0).map(|(resource, _)| resource))?;
        limits::count("renewable", self.renewable.len(), 0)?;
        limits::count("storage", self.storage.len(), 0)?;
        limits::not_negative("makespan_weight", self.makespan_weight)?;
        for (k, resource) in self.renewable.iter().enumerate() {
            limits::magnitude(format_args!("renewable[{k}].capacity"), resource.capacity as f64)?;
        }
        for (l, resource) in self.storage.iter().enumerate() {
            limits::magnitude(format_args!("storage[{l}].capacity"), resource.capacity as f64)?;
        }
        self.events
            .iter()
            .enumerate()
            .try_for_each(|(number, event)| self.check_event(number, event))?;
        for (n, lag) in self.lags.iter().enumerate() {
            self.check_entry(("lags", n), [lag.from, lag.to], Some(&lag.min), &None)?;
        }
        for (n, transfer) in self.transfers.iter().enumerate() {
            self.check_entry(
                ("transfers", n),
                [transfer.from, transfer.to],
                Some(&transfer.time),
                &transfer.resources,
            )?;
            for time in transfer.time.values() {
                limits::not_negative(format_args!("transfers[{n}].time"), time as f64)?;
            }
        }
        for (n, rule) in self.inclusions.iter().enumerate() {
            self.check_entry(("inclusions", n), [rule.from, rule.to], None, &rule.resources)?;
        }
        let mut incompatibilities = self.incompatibilities.iter().enumerate();
        incompatibilities.try_for_each(|(n, rule)| {
            self.check_entry(("incompatibilities", n), rule.events, None, &rule.resources)
        })
    }

    fn check_event(&self, number: usize, event: &Event) -> Result<()> {
        limits::count(format_args!("events[{number}].modes"), event.modes.len(), 1)?;
        limits::not_negative(format_args!("events[{number}].weight"), event.weight)?;
        for time in event.window.into_iter().flatten() {
            limits::moment(format_args!("events[{number}].window"), time as f64)?;
        }
        for (m, mode) in event.modes.iter().enumerate() {
            let place = |field: &str| format!("events[{number}].modes[{m}].{field}");
            let lists = [
                ("renewable", mode.renewable.len(), self.renewable.len()),
                ("storage", mode.storage.len(), self.storage.len()),
            ];
            if let Some((field, given, due)) =
                lists.into_iter().find(|&(_, given, due)| given != 0 && given != due)
            {
                return Err(Error::at(
                    place(field),
                    format!("has {given} entries, but the instance has {due} such resources"),
                ));
            }
            let amounts = mode
                .renewable
                .iter()
                .map(|&units| units as f64)
                .chain(mode.storage.iter().map(|&change| change as f64));
            for value in amounts.chain([mode.cost]) {
                limits::magnitude(format_args!("events[{number}].modes[{m}]"), value)?;
            }
        }
        Ok(())
    }

    fn check_entry(
        &self,
        (list, n): (&str, usize),
        [from, to]: [usize; 2],
        times: Option<&ByModes>,
        resources: &Option<Vec<usize>>,
    ) -> Result<()> {
        let place = format_args!("{list}[{n}]");
        limits::index(place, from.max(to), self.events.len(), "event")?;
        for &resource in resources.iter().flatten() {
            limits::index(place, resource, self.renewable.len(), "renewable resource")?;
        }
        let rows = self.events[from].modes.len();
        let columns = self.events[to].modes.len();
        if matches!(times, Some(ByModes::Table(table)) if table.len() != rows || table.iter().any(|row| row.len() != columns))
        {
            return Err(Error::at(
                place,
                format!(
                    "needs a matrix of {rows} by {columns}, the modes of events {from} and {to}"
                ),
            ));
        }
        times
            .into_iter()
            .flat_map(ByModes::values)
            .try_for_each(|time| limits::magnitude(place, time as f64).map(drop))
    }
}

/// `uses` has the resource of each mode's each need.
pub(super) fn check_pairs(uses: impl Iterator<Item = usize>) -> Result<()> {
    let pairs = uses.counts().into_values().map(|users| (users as u64).pow(2)).sum();
    limits::at_most(
        "the pairs of modes that share a resource, over all resources",
        pairs,
        MAX_PAIRS,
    )
}

impl Default for Data {
    fn default() -> Self {
        Self {
            problem: "rtp".into(),
            version: None,
            name: "instance".into(),
            makespan_weight: one(),
            renewable: Vec::new(),
            storage: Vec::new(),
            events: Vec::new(),
            lags: Vec::new(),
            transfers: Vec::new(),
            inclusions: Vec::new(),
            incompatibilities: Vec::new(),
        }
    }
}

impl Capacity {
    /// A resource without a name.
    pub fn new(capacity: u64) -> Self {
        Self { capacity, ..Self::default() }
    }
}

impl Event {
    /// An event without a name, a window or a weight.
    pub fn new(modes: Vec<Mode>) -> Self {
        Self { modes, ..Self::default() }
    }
}

impl Lag {
    /// A lag with these fields.
    pub fn new(from: usize, to: usize, min: ByModes) -> Self {
        Self { from, to, min }
    }
}

impl Transfer {
    /// A transfer time for all resources.
    pub fn new(from: usize, to: usize, time: ByModes) -> Self {
        Self { from, to, time, resources: None }
    }
}

impl Inclusion {
    /// An inclusion for all resources.
    pub fn new(from: usize, to: usize) -> Self {
        Self { from, to, resources: None }
    }
}

impl Incompatibility {
    /// An incompatibility for all resources.
    pub fn new(events: [usize; 2]) -> Self {
        Self { events, resources: None }
    }
}
