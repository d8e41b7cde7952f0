//! A checked RTP instance.

use smallvec::SmallVec;

use super::file::{ByModes, Event, File, covers};
use crate::error::{Error, Result};
use crate::hash::Map;

pub(super) type Time = i32;

/// Later than any schedule, and far from overflow when a few are added up.
pub(super) const NEVER: Time = 1 << 29;
const MAX_HORIZON: i64 = 250_000_000;

#[derive(Debug)]
pub(crate) struct Rtp {
    pub(super) file: File,
    /// The entries of `file.transfers` for each ordered pair of events.
    transfers: Map<(u32, u32), SmallVec<[u32; 4]>>,
    /// Some optimal schedule, if there is one, has no later event.
    pub(super) horizon: Time,
    pub(crate) notes: Vec<String>,
    /// Where each event is, if its file said so. Only pictures use it.
    pub(crate) coordinates: Option<Vec<[f64; 2]>>,
}

impl Rtp {
    pub(crate) fn new(file: File) -> Result<Self> {
        file.check()?;
        let mut transfers: Map<(u32, u32), SmallVec<[u32; 4]>> = Map::default();
        for (number, entry) in file.transfers.iter().enumerate() {
            let earlier = transfers.entry((entry.from as u32, entry.to as u32)).or_default();
            for &other in earlier.iter() {
                let both =
                    |&k: &usize| covers(&entry.resources, k) && covers(&file.transfers[other as usize].resources, k);
                if let Some(resource) = (0..file.renewable.len()).find(both) {
                    let cause =
                        format!("transfers[{other}] already gives the time of this pair for resource {resource}");
                    return Err(Error::at(format!("transfers[{number}]"), cause));
                }
            }
            earlier.push(number as u32);
        }
        Ok(Self { horizon: horizon(&file)?, file, transfers, notes: Vec::new(), coordinates: None })
    }

    pub(super) fn events(&self) -> &[Event] {
        &self.file.events
    }

    pub(super) fn capacity(&self, resource: usize) -> i64 {
        self.file.renewable[resource].capacity as i64
    }

    pub(super) fn demand(&self, event: usize, mode: usize, resource: usize) -> i64 {
        self.events()[event].modes[mode].renewable.get(resource).map_or(0, |&units| units as i64)
    }

    pub(super) fn change(&self, event: usize, mode: usize, storage: usize) -> i64 {
        self.events()[event].modes[mode].storage.get(storage).copied().unwrap_or(0)
    }

    pub(super) fn transfer(&self, from: usize, to: usize, resource: usize) -> &ByModes {
        let entries = self.transfers.get(&(from as u32, to as u32)).into_iter().flatten();
        let entry =
            entries.map(|&number| &self.file.transfers[number as usize]).find(|e| covers(&e.resources, resource));
        entry.map_or(&ByModes::Same(0), |entry| &entry.time)
    }

    /// The first and the last time of an event, within the horizon.
    pub(super) fn window(&self, event: usize) -> (Time, Time) {
        let [first, last] = self.events()[event].window.unwrap_or([0, i64::MAX]);
        (first.max(0) as Time, last.clamp(-1, self.horizon.into()) as Time)
    }

    /// The pairs whose first event's units of the resource must all be the second's too.
    pub(super) fn inclusions(&self, resource: usize) -> impl Iterator<Item = [usize; 2]> {
        self.file
            .inclusions
            .iter()
            .filter(move |rule| covers(&rule.resources, resource))
            .map(|rule| [rule.from, rule.to])
    }

    pub(super) fn incompatibilities(&self, resource: usize) -> impl Iterator<Item = [usize; 2]> {
        self.file.incompatibilities.iter().filter(move |rule| covers(&rule.resources, resource)).map(|rule| rule.events)
    }

    pub(super) fn event_name(&self, event: usize) -> String {
        self.events()[event].name.clone().unwrap_or_else(|| format!("event {event}"))
    }

    pub(super) fn resource_name(&self, resource: usize) -> String {
        self.file.renewable[resource].name.clone().unwrap_or_else(|| format!("resource {resource}"))
    }

    pub(super) fn storage_name(&self, storage: usize) -> String {
        self.file.storage[storage].name.clone().unwrap_or_else(|| format!("storage {storage}"))
    }

    pub(super) fn obstacle(&self) -> Option<String> {
        let of_event = |event: usize| {
            let (first, last) = self.window(event);
            let lack =
                |mode: usize| (0..self.file.renewable.len()).find(|&k| self.demand(event, mode, k) > self.capacity(k));
            let lacks: Option<Vec<usize>> = (0..self.events()[event].modes.len()).map(lack).collect();
            let cause = match lacks {
                _ if first > last => "has an empty window".to_owned(),
                Some(lacks) if lacks.len() == 1 => {
                    format!("needs more of {} than there is", self.resource_name(lacks[0]))
                }
                Some(_) => "needs more of some resource than there is, in each of its modes".to_owned(),
                None => return None,
            };
            Some(format!("{} {cause}", self.event_name(event)))
        };
        (0..self.events().len()).find_map(of_event).or_else(|| self.lag_conflict())
    }

    /// Longest paths over the least value of each lag (Bellman and Ford).
    fn lag_conflict(&self) -> Option<String> {
        let count = self.events().len();
        let lags: Vec<_> =
            self.file.lags.iter().map(|lag| (lag.from, lag.to, lag.min.values().min().unwrap_or(0))).collect();
        let mut earliest: Vec<i64> = (0..count).map(|event| self.window(event).0.into()).collect();
        let (mut cause, mut raised) = (vec![0; count], None);
        for _ in 0..count {
            raised = None;
            for &(from, to, min) in &lags {
                if earliest[from] + min > earliest[to] {
                    (earliest[to], cause[to], raised) = (earliest[from] + min, from, Some(to));
                }
            }
            if raised.is_none() {
                break;
            }
        }
        if let Some(event) = raised {
            let on_cycle = (0..count).fold(event, |event, _| cause[event]);
            return Some(format!("the lags form a cycle of positive length through {}", self.event_name(on_cycle)));
        }
        let late = (0..count).find(|&event| earliest[event] > self.window(event).1.into())?;
        Some(format!("the lags put {} at {} or later, after its window", self.event_name(late), earliest[late]))
    }
}

/// In a left-shifted schedule each event hangs on a chain of lags and transfers from some window's opening.
fn horizon(file: &File) -> Result<Time> {
    let mut longest = vec![0; file.events.len()];
    let lags = file.lags.iter().map(|lag| (lag.from, &lag.min));
    for (from, times) in lags.chain(file.transfers.iter().map(|transfer| (transfer.from, &transfer.time))) {
        longest[from] = times.values().fold(longest[from], i64::max);
    }
    let opening = file.events.iter().filter_map(|event| event.window).map(|[first, _]| first).fold(0, i64::max);
    let horizon = opening + longest.iter().sum::<i64>();
    if horizon > MAX_HORIZON {
        let cause =
            format!("a schedule may last {horizon}, beyond the limit of {MAX_HORIZON}; use a coarser unit of time");
        return Err(Error::at("events", cause));
    }
    Ok(horizon as Time)
}
