//! Longest paths through the precedences and the given flow, with the travel that each arc needs.

use crate::problems::rcpspr::instance::{Rcpspr, START, Time, Transfer};

/// The least time from the end of `from` to the start of `to`, if `from` comes first.
pub(crate) fn separation(instance: &Rcpspr, from: usize, to: usize) -> Time {
    // Demands that exceed the resource together share some unit, which has to travel.
    let share = instance.demand[from] + instance.demand[to] > instance.resource;
    if share { instance.quickest[(from, to)] } else { 0 }
}

/// For each activity, those that it must wait for, and the time from their start to its own.
pub(super) fn delays(instance: &Rcpspr) -> Vec<Vec<(usize, Time)>> {
    let mut delays = vec![Vec::new(); instance.count()];
    for from in 0..instance.end() {
        let supplied = |to: &usize| from == START && instance.demand[*to] > 0;
        for to in (1..instance.count()).filter(|to| instance.later[from][*to] || supplied(to)) {
            delays[to].push((from, instance.duration[from] + separation(instance, from, to)));
        }
    }
    for transfer in instance.flow.iter().flatten() {
        delays[transfer.to]
            .push((transfer.from, instance.duration[transfer.from] + shuttle(instance, transfer)));
    }
    delays
}

/// The time from the first departure of a transfer's units to the last arrival.
pub(crate) fn shuttle(instance: &Rcpspr, transfer: &Transfer) -> Time {
    let there = instance.loaded[(transfer.from, transfer.to)];
    let back = instance.empty[(transfer.to, transfer.from)];
    there + (instance.rounds(transfer.units) - 1) * (there + back)
}

/// The earliest start of each activity.
pub(crate) fn heads(instance: &Rcpspr) -> Vec<Time> {
    let delays = delays(instance);
    let mut heads = vec![0; instance.count()];
    for &to in &instance.order {
        heads[to] = delays[to].iter().map(|&(from, delay)| heads[from] + delay).max().unwrap_or(0);
    }
    heads
}

/// The least time from the start of each activity to the project's end.
pub(crate) fn tails(instance: &Rcpspr) -> Vec<Time> {
    let delays = delays(instance);
    let mut tails = vec![0; instance.count()];
    for &to in instance.order.iter().rev() {
        delays[to]
            .iter()
            .for_each(|&(from, delay)| tails[from] = tails[from].max(delay + tails[to]));
    }
    tails
}

/// For each source, the least time from its start to the start of each activity after it; 0 for the
/// others.
pub(crate) fn delays_from(instance: &Rcpspr, sources: &[usize]) -> Vec<Vec<Time>> {
    let delays = delays(instance);
    let from_source = |&source: &usize| {
        let mut times = vec![0; instance.count()];
        for &to in instance.order.iter().filter(|&&to| instance.later[source][to]) {
            let reached = delays[to]
                .iter()
                .filter(|&&(from, _)| from == source || instance.later[source][from]);
            times[to] = reached.map(|&(from, delay)| times[from] + delay).max().unwrap_or(0);
        }
        times
    };
    sources.iter().map(from_source).collect()
}
