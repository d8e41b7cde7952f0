//! The method `sequential`, the papers' baseline: schedule without transport, then route that flow.

use rand::RngExt;

use super::{activity_list, flows};
use crate::algorithms::annealing::{self, Annealed, Cooling, Metropolis};
use crate::base::error::Result;
use crate::base::random::{self, Random};
use crate::problems::rcpspr::bounds::quick;
use crate::problems::rcpspr::exact::labeling;
use crate::problems::rcpspr::instance::{Rcpspr, Time};
use crate::search::{ParameterSet, Search, define_parameters};

define_parameters! {
    /// The parameters of `sequential`.
    pub(crate) struct SequentialParameters(options) {
        /// The activity lists that are tried for the project alone.
        lists: usize = 5_000,
        /// The labels that a layer of the routing may keep; none for all that matter.
        label_limit: Option<usize> = options.label_limit => 0.0..=1e18,
    }
}

pub(crate) fn solve(search: &Search<Rcpspr>) -> Result<()> {
    let instance = search.instance;
    if instance.flow.is_some() {
        return labeling::over_given_flow(search);
    }
    quick::quick(search)?;
    let (mut list, starts) = schedule_project(
        &search.within(search.limit.share(0.3)),
        SequentialParameters::of(search.options)?.lists,
    );
    let finish = |activity: usize| starts[activity] + instance.duration[activity];
    list.sort_by_key(|&activity| (starts[activity], finish(activity)));
    // Units that are free in time come first, so that the flow keeps the schedule; of those, the
    // nearest.
    let cost = |from, to| {
        i64::from(finish(from) > starts[to]) << 32 | i64::from(instance.loaded[(from, to)])
    };
    let fixed = instance.with_flow(&flows::along(instance, &list, instance.resource, cost))?;
    // A search of its own, since that flow's bound says nothing of the instance.
    let routing = Search::new(&fixed, search.options, &search.limit);
    labeling::over_given_flow(&routing)?;
    routing.incumbent().map(|schedule| search.offer(schedule));
    routing.stats().iter().for_each(|(name, &amount)| search.count(name, amount));
    search.count("project_makespan", starts[instance.end()] as u64);
    Ok(())
}

/// A short schedule of the plain RCPSP, by a walk over activity lists that never gets worse.
fn schedule_project(search: &Search<Rcpspr>, lists: usize) -> (Vec<usize>, Vec<Time>) {
    let instance = search.instance;
    let mut random = random::stream(search.options.seed, 0);
    let list = activity_list::by_levels(instance, &mut random);
    let mut project = Project { instance, starts: serial_schedule(instance, &list), list };
    let descent = Cooling {
        first_temperature: 0.0,
        final_share: 1.0,
        moves: if instance.count() > 3 { lists } else { 0 },
    };
    annealing::anneal(&mut project, &descent, &search.limit, &mut random);
    (project.list, project.starts)
}

struct Project<'a> {
    instance: &'a Rcpspr,
    list: Vec<usize>,
    starts: Vec<Time>,
}

impl Annealed for Project<'_> {
    type Move = Self;

    fn batch(&self) -> usize {
        1
    }

    fn propose(&mut self, _test: &mut Metropolis, random: &mut Random) -> Option<(Self, f64)> {
        let instance = self.instance;
        let mut list = self.list.clone();
        for _ in 0..random.random_range(1..=2) {
            let [from, to] = [(); 2].map(|()| random.random_range(0..list.len()));
            activity_list::shift(instance, &mut list, from, to);
        }
        let starts = serial_schedule(instance, &list);
        let rise = f64::from(starts[instance.end()] - self.starts[instance.end()]);
        Some((Self { instance, list, starts }, rise))
    }

    fn accept(&mut self, trial: Self) {
        *self = trial;
    }
}

/// Starts each activity of the list as early as its predecessors and the resource allow.
fn serial_schedule(instance: &Rcpspr, list: &[usize]) -> Vec<Time> {
    let mut starts = vec![0; instance.count()];
    // The units in use from each time on.
    let mut profile = vec![(0, 0)];
    for &activity in list.iter().chain([&instance.end()]) {
        let duration = instance.duration[activity];
        let demand = instance.demand[activity];
        let mut start = instance.predecessors[activity]
            .iter()
            .map(|&p| starts[p] + instance.duration[p])
            .max()
            .unwrap_or(0);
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
