//! Longest paths through the precedences and the given flow, with the travel that each arc needs.

use crate::base::matrix::Matrix;
use crate::problems::rcpspr::instance::{Rcpspr, START, Time, Transfer};

/// The least time from the end of `from` to the start of `to`, if `from` comes first. A unit that
/// both must use has to travel between them.
pub(crate) fn separation(instance: &Rcpspr, from: usize, to: usize) -> Time {
    if instance.must_share_units(from, to) { instance.quickest[(from, to)] } else { 0 }
}

/// The least time from the first departure of a transfer's units to their last arrival. Some
/// vehicle must make several trips if the whole fleet cannot carry them at once.
pub(crate) fn transfer_span(instance: &Rcpspr, transfer: &Transfer) -> Time {
    let there = instance.loaded[(transfer.from, transfer.to)];
    let back = instance.empty[(transfer.to, transfer.from)];
    there + (instance.trips_of_busiest_vehicle(transfer.units) - 1) * (there + back)
}

/// For each activity, those that it must wait for, each with the least time between their starts.
pub(crate) fn time_lags(instance: &Rcpspr) -> Vec<Vec<(usize, Time)>> {
    let mut lags = vec![Vec::new(); instance.count()];
    for from in 0..instance.end() {
        let must_wait =
            |&to: &usize| instance.later[from][to] || (from == START && instance.demand[to] > 0);
        for to in (1..instance.count()).filter(must_wait) {
            lags[to].push((from, instance.duration[from] + separation(instance, from, to)));
        }
    }
    for transfer in instance.flow.iter().flatten() {
        let lag = instance.duration[transfer.from] + transfer_span(instance, transfer);
        lags[transfer.to].push((transfer.from, lag));
    }
    lags
}

/// The earliest start of each activity.
pub(crate) fn heads(instance: &Rcpspr) -> Vec<Time> {
    let lags = time_lags(instance);
    let mut heads = vec![0; instance.count()];
    for &to in &instance.order {
        heads[to] = lags[to].iter().map(|&(from, lag)| heads[from] + lag).max().unwrap_or(0);
    }
    heads
}

/// The least time from the start of each activity to the project's end.
pub(crate) fn tails(instance: &Rcpspr) -> Vec<Time> {
    let lags = time_lags(instance);
    let mut tails = vec![0; instance.count()];
    for &to in instance.order.iter().rev() {
        for &(from, lag) in &lags[to] {
            tails[from] = tails[from].max(lag + tails[to]);
        }
    }
    tails
}

/// For each source, the least time from its start to the start of each activity that must follow
/// it. The entries of all other activities are 0.
pub(crate) fn longest_from(instance: &Rcpspr, sources: &[usize]) -> Vec<Vec<Time>> {
    let lags = time_lags(instance);
    let from_source = |&source: &usize| {
        let follows = &instance.later[source];
        let mut times = vec![0; instance.count()];
        for &to in instance.order.iter().filter(|&&to| follows[to]) {
            let reached = lags[to].iter().filter(|&&(from, _)| from == source || follows[from]);
            times[to] = reached.map(|&(from, lag)| times[from] + lag).max().unwrap_or(0);
        }
        times
    };
    sources.iter().map(from_source).collect()
}

/// The least time from a vehicle's arrival at one activity to its departure from another. Only for
/// an arrival at one of the `sources` does it count the path of precedences between the two.
pub(crate) fn connections(instance: &Rcpspr, sources: &[usize]) -> Matrix<Time> {
    let mut longest_paths = vec![vec![0; instance.count()]; instance.count()];
    for (&source, paths) in sources.iter().zip(longest_from(instance, sources)) {
        longest_paths[source] = paths;
    }
    // An activity starts after each arrival there. Neither it nor a later activity sends units
    // before it has ended.
    Matrix::from_fn(instance.count(), |at, from| {
        let waits = at == from || instance.later[at][from];
        let wait = if waits { longest_paths[at][from] + instance.duration[from] } else { 0 };
        instance.empty[(at, from)].max(wait)
    })
}
