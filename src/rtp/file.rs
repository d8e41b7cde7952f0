//! An RTP instance as filed, and the checks that its parts fit together.

use std::fmt;

use itertools::Itertools;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::error::{Error, Result};
use crate::input::limits;

/// Transfers join every two events, and modes multiply that.
pub(super) const MAX_EVENTS: usize = 2_000;
const MAX_MODES: usize = 20_000;
/// Each has a transfer time in memory.
const MAX_PAIRS: u64 = 500_000_000;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct File {
    pub problem: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<u64>,
    #[serde(default)]
    pub name: String,
    #[serde(default = "one")]
    pub makespan_weight: f64,
    #[serde(default)]
    pub renewable: Vec<Capacity>,
    #[serde(default)]
    pub storage: Vec<Capacity>,
    pub events: Vec<Event>,
    #[serde(default)]
    pub lags: Vec<Lag>,
    #[serde(default)]
    pub transfers: Vec<Transfer>,
    #[serde(default)]
    pub inclusions: Vec<Inclusion>,
    #[serde(default)]
    pub incompatibilities: Vec<Incompatibility>,
}

fn one() -> f64 {
    1.0
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Capacity {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default)]
    pub capacity: u64,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Event {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// It only closes the schedule, so a list of start times may stop short of it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub implied: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<[i64; 2]>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub weight: f64,
    pub modes: Vec<Mode>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mode {
    #[serde(default, skip_serializing_if = "is_default")]
    pub renewable: Vec<u64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub storage: Vec<i64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cost: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lag {
    pub from: usize,
    pub to: usize,
    #[serde(default)]
    pub min: ByModes,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Transfer {
    pub from: usize,
    pub to: usize,
    #[serde(default)]
    pub time: ByModes,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Vec<usize>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inclusion {
    pub from: usize,
    pub to: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Vec<usize>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Incompatibility {
    pub events: [usize; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Vec<usize>>,
}

/// Whether an entry's `resources`, which default to all, hold this one.
pub(super) fn covers(resources: &Option<Vec<usize>>, resource: usize) -> bool {
    resources.as_ref().is_none_or(|listed| listed.contains(&resource))
}

/// One number, or one by the modes of two events.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum ByModes {
    Same(i64),
    Table(Vec<Vec<i64>>),
}

impl Default for ByModes {
    fn default() -> Self {
        Self::Same(0)
    }
}

impl ByModes {
    /// A table, or one number if that says it all.
    pub fn from_fn(rows: usize, columns: usize, value: impl Fn(usize, usize) -> i64) -> Self {
        if (0..rows).all(|row| (0..columns).all(|column| value(row, column) == value(0, 0))) {
            return Self::Same(value(0, 0));
        }
        Self::Table((0..rows).map(|row| (0..columns).map(|column| value(row, column)).collect()).collect())
    }

    pub fn at(&self, first: usize, second: usize) -> i64 {
        match self {
            Self::Same(value) => *value,
            Self::Table(rows) => rows[first][second],
        }
    }

    pub fn values(&self) -> impl Iterator<Item = i64> {
        let (same, rows) = match self {
            Self::Same(value) => (Some(*value), &[][..]),
            Self::Table(rows) => (None, &rows[..]),
        };
        rows.iter().flatten().copied().chain(same)
    }
}

// Not `untagged`, which would hide the place and the cause of an error.
impl<'de> Deserialize<'de> for ByModes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;

        impl<'de> Visitor<'de> for Either {
            type Value = ByModes;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a whole number, or a matrix of them by modes")
            }

            fn visit_i64<E: de::Error>(self, value: i64) -> Result<ByModes, E> {
                Ok(ByModes::Same(value))
            }

            fn visit_u64<E: de::Error>(self, value: u64) -> Result<ByModes, E> {
                Ok(ByModes::Same(i64::try_from(value).unwrap_or(i64::MAX)))
            }

            fn visit_f64<E: de::Error>(self, value: f64) -> Result<ByModes, E> {
                let error = || E::invalid_type(de::Unexpected::Float(value), &self);
                crate::number::whole(value).map(ByModes::Same).ok_or_else(error)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, rows: A) -> Result<ByModes, A::Error> {
                Deserialize::deserialize(SeqAccessDeserializer::new(rows)).map(ByModes::Table)
            }
        }

        deserializer.deserialize_any(Either)
    }
}

impl File {
    pub(super) fn check(&self) -> Result<()> {
        limits::at_most("events", limits::count("events", self.events.len(), 1)? as u64, MAX_EVENTS as u64)?;
        limits::at_most(
            "the modes of all events",
            self.events.iter().map(|e| e.modes.len() as u64).sum(),
            MAX_MODES as u64,
        )?;
        let needs =
            self.events.iter().flat_map(|event| &event.modes).flat_map(|mode| mode.renewable.iter().enumerate());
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
        self.events.iter().enumerate().try_for_each(|(number, event)| self.check_event(number, event))?;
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
        incompatibilities
            .try_for_each(|(n, rule)| self.check_entry(("incompatibilities", n), rule.events, None, &rule.resources))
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
            if let Some((field, given, due)) = lists.into_iter().find(|&(_, given, due)| given != 0 && given != due) {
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
        let (rows, columns) = (self.events[from].modes.len(), self.events[to].modes.len());
        if matches!(times, Some(ByModes::Table(table)) if table.len() != rows || table.iter().any(|row| row.len() != columns))
        {
            return Err(Error::at(
                place,
                format!("needs a matrix of {rows} by {columns}, the modes of events {from} and {to}"),
            ));
        }
        times.into_iter().flat_map(ByModes::values).try_for_each(|time| limits::magnitude(place, time as f64).map(drop))
    }
}

/// `uses` has the resource of each mode's each need.
pub(super) fn check_pairs(uses: impl Iterator<Item = usize>) -> Result<()> {
    let pairs = uses.counts().into_values().map(|users| (users as u64).pow(2)).sum();
    limits::at_most("the pairs of modes that share a resource, over all resources", pairs, MAX_PAIRS)
}
