//! The bounds that need no search.

use super::Search;
use super::instance::{Rcpspr, START, Time, Transfer};
use super::labels;
use crate::error::Result;

/// The longest chain of precedences and transfers, with the travel that each needs.
pub(super) fn critical_path(search: &Search) -> Result<()> {
    search.prove(f64::from(tails(search.instance)[START].max(heads(search.instance)[search.instance.end()])));
    Ok(())
}

/// Each unit is at an activity, or on its way to one, for no longer than the project lasts.
pub(super) fn energy(search: &Search) -> Result<()> {
    let instance = search.instance;
    let unit_time = |units: i32, time: Time| f64::from(units) * f64::from(time);
    let working: f64 = (0..instance.end()).map(|a| unit_time(instance.demand[a], instance.duration[a])).sum();
    let moving: f64 = match &instance.flow {
        Some(flow) => flow.iter().map(|t| unit_time(t.units, instance.loaded[(t.from, t.to)])).sum(),
        None => (instance.inner().filter(|&to| instance.demand[to] > 0))
            .map(|to| {
                let senders = (0..instance.end()).filter(|&from| instance.may_send(from, to));
                unit_time(instance.demand[to], senders.map(|from| instance.loaded[(from, to)]).min().unwrap_or(0))
            })
            .sum(),
    };
    search.prove(if instance.resource > 0 { (working + moving) / f64::from(instance.resource) } else { 0.0 });
    Ok(())
}

/// The trips that the demands call for, shared among the vehicles.
pub(super) fn workload(search: &Search) -> Result<()> {
    search.prove(f64::from(labels::workload(search.instance)));
    Ok(())
}

/// All of the above, for a method to begin with.
pub(super) fn quick(search: &Search) -> Result<()> {
    [critical_path, energy, workload].into_iter().try_for_each(|bound| bound(search))
}

/// The least time from the end of `from` to the start of `to`, if `from` comes first.
pub(super) fn separation(instance: &Rcpspr, from: usize, to: usize) -> Time {
    // Demands that exceed the resource together share some unit, which has to travel.
    let share = instance.demand[from] + instance.demand[to] > instance.resource;
    if share { instance.quickest[(from, to)] } else { 0 }
}

/// For each activity, those that it must wait for, and the time from their start to its own.
fn delays(instance: &Rcpspr) -> Vec<Vec<(usize, Time)>> {
    let mut delays = vec![Vec::new(); instance.count()];
    for from in 0..instance.end() {
        let supplied = |to: &usize| from == START && instance.demand[*to] > 0;
        for to in (1..instance.count()).filter(|to| instance.later[from][*to] || supplied(to)) {
            delays[to].push((from, instance.duration[from] + separation(instance, from, to)));
        }
    }
    for transfer in instance.flow.iter().flatten() {
        delays[transfer.to].push((transfer.from, instance.duration[transfer.from] + shuttle(instance, transfer)));
    }
    delays
}

/// The time from the first departure of a transfer's units to the last arrival.
pub(super) fn shuttle(instance: &Rcpspr, transfer: &Transfer) -> Time {
    let (there, back) = (instance.loaded[(transfer.from, transfer.to)], instance.empty[(transfer.to, transfer.from)]);
    there + (instance.rounds(transfer.units) - 1) * (there + back)
}

/// The earliest start of each activity.
pub(super) fn heads(instance: &Rcpspr) -> Vec<Time> {
    let (delays, mut heads) = (delays(instance), vec![0; instance.count()]);
    for &to in &instance.order {
        heads[to] = delays[to].iter().map(|&(from, delay)| heads[from] + delay).max().unwrap_or(0);
    }
    heads
}

/// The least time from the start of each activity to the project's end.
pub(super) fn tails(instance: &Rcpspr) -> Vec<Time> {
    let (delays, mut tails) = (delays(instance), vec![0; instance.count()]);
    for &to in instance.order.iter().rev() {
        delays[to].iter().for_each(|&(from, delay)| tails[from] = tails[from].max(delay + tails[to]));
    }
    tails
}

/// For each source, the least time from its start to the start of each activity after it; 0 for the others.
pub(super) fn delays_from(instance: &Rcpspr, sources: &[usize]) -> Vec<Vec<Time>> {
    let delays = delays(instance);
    let from_source = |&source: &usize| {
        let mut times = vec![0; instance.count()];
        for &to in instance.order.iter().filter(|&&to| instance.later[source][to]) {
            let reached = delays[to].iter().filter(|&&(from, _)| from == source || instance.later[source][from]);
            times[to] = reached.map(|&(from, delay)| times[from] + delay).max().unwrap_or(0);
        }
        times
    };
    sources.iter().map(from_source).collect()
}
