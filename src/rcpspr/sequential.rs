//! The method `sequential`, the papers' baseline: schedule without transport, then route that flow.

use rand::RngExt;

use super::instance::{Rcpspr, Time};
use super::{Search, activity_list, bounds, flows, labels};
use crate::error::Result;
use crate::random;

/// The activity lists tried for the project alone.
const LISTS: usize = 5_000;

pub(super) fn solve(search: &Search) -> Result<()> {
    let instance = search.instance;
    if instance.flow.is_some() {
        return labels::over_given_flow(search);
    }
    bounds::quick(search)?;
    let (mut list, starts) = schedule_project(&search.within(search.limit.share(0.3)));
    let finish = |activity: usize| starts[activity] + instance.duration[activity];
    list.sort_by_key(|&activity| (starts[activity], finish(activity)));
    // Units that are free in time come first, so that the flow keeps the schedule; of those, the nearest.
    let cost = |from, to| i64::from(finish(from) > starts[to]) << 32 | i64::from(instance.loaded[(from, to)]);
    let fixed = instance.with_flow(&flows::along(instance, &list, instance.resource, cost))?;
    // A search of its own, since that flow's bound says nothing of the instance.
    let routing = Search::new(&fixed, search.options, &search.limit);
    labels::over_given_flow(&routing)?;
    routing.incumbent().map(|schedule| search.offer(schedule));
    routing.stats().iter().for_each(|(name, &amount)| search.count(name, amount));
    search.count("project_makespan", starts[instance.end()] as u64);
    Ok(())
}

/// A short schedule of the plain RCPSP, by a walk over activity lists that never gets worse.
fn schedule_project(search: &Search) -> (Vec<usize>, Vec<Time>) {
    let (instance, mut random) = (search.instance, random::stream(search.options.seed, 0));
    let mut list = activity_list::by_levels(instance, &mut random);
    let mut starts = serial_schedule(instance, &list);
    for _ in (0..LISTS).take_while(|_| instance.count() > 3 && !search.stopped()) {
        let mut trial = list.clone();
        for _ in 0..random.random_range(1..=2) {
            activity_list::shift(
                instance,
                &mut trial,
                random.random_range(0..list.len()),
                random.random_range(0..list.len()),
            );
        }
        let trial_starts = serial_schedule(instance, &trial);
        if trial_starts[instance.end()] <= starts[instance.end()] {
            (list, starts) = (trial, trial_starts);
        }
    }
    (list, starts)
}

/// Starts each activity of the list as early as its predecessors and the resource allow.
fn serial_schedule(instance: &Rcpspr, list: &[usize]) -> Vec<Time> {
    let mut starts = vec![0; instance.count()];
    // The units in use from each time on.
    let mut profile = vec![(0, 0)];
    for &activity in list.iter().chain([&instance.end()]) {
        let (duration, demand) = (instance.duration[activity], instance.demand[activity]);
        let mut start =
            instance.predecessors[activity].iter().map(|&p| starts[p] + instance.duration[p]).max().unwrap_or(0);
        for pair in profile.windows(2) {
            let [(from, used), (until, _)] = [pair[0], pair[1]];
            if until > start && from < start + duration && used + demand > instance.resource {
                start = until;
            }
        }
        for time in [start, start + duration] {
            if let Err(slot) = profile.binary_search_by_key(&time, |&(from, _)| from) {
                profile.insert(slot, (time, profile[slot - 1].1));
            }
        }
        profile
            .iter_mut()
            .filter(|(from, _)| (start..start + duration).contains(from))
            .for_each(|(_, used)| *used += demand);
        starts[activity] = start;
    }
    starts
}
