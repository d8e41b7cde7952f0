//! The cumulative constraint, by time-tabling with the explanations of Schutt, Feydy, Stuckey and
//! Wallace, *Explaining the cumulative propagator*. See "Time-tabling" in `models/engine.md`.
//!
//! The profile is the sum of the tasks' compulsory parts as of their last update, and so is never
//! above the load of a solution. It grows by blocks as the bounds tighten, and is never rebuilt. A
//! task that does not fit on a segment is moved past the whole segment at once, so the work does
//! not depend on the unit of time.

use std::ops::Range;

use smallvec::SmallVec;

use super::interface::Propagator;
use super::profile::{Block, Profile};
use super::task::CumulativeTask;
use crate::lcg::literal::{Lit, SignedVar};
use crate::lcg::trail::{Position, Propagated, PropagatorId, Reason, Trail};
use crate::lcg::tuning::work;
use crate::lcg::witness::{Window, Witness};

/// From its latest start to its earliest end, a task uses its least demand in every solution.
#[derive(Debug, Clone, Copy, Default)]
struct CompulsoryPart {
    from: i64,
    until: i64,
    demand: i64,
}

#[derive(Debug, Clone)]
struct Task {
    variables: CumulativeTask,
    /// What the profile holds of the task. Its demand is 0 while there is nothing.
    part: CompulsoryPart,
    max_demand: i64,
    has_variable_size: bool,
    /// The last run before which the task's own bounds had changed.
    changed_in_run: u64,
}

/// The task to which a block of the profile belongs.
#[derive(Debug, Clone, Copy)]
struct BlockOwner {
    task: u32,
    level: u32,
    /// The part to restore when the block is removed.
    previous_part: CompulsoryPart,
    /// The task's least size when the block was added, on which the block rests.
    duration: i64,
    demand: i64,
}

/// The record of a start that was moved past a segment, from which `explain` works out the
/// premises.
#[derive(Debug, Clone, Copy)]
struct Adjustment {
    task: u32,
    level: u32,
    /// The number of blocks in the profile at the time.
    block_count: u32,
    /// The segment's beginning if the earliest start was raised, and its end if the latest start
    /// was lowered.
    boundary: i64,
    /// The bound of the start before it was moved.
    old_start: i64,
    /// The task's least size at the time.
    duration: i64,
    demand: i64,
}

/// Where the profile has grown during one run, and the highest load that it has reached there.
struct Growth {
    from: i64,
    until: i64,
    peak: i64,
}

#[derive(Debug, Clone)]
pub(in crate::lcg) struct Timetable {
    /// The tasks by falling `max_demand`. A task's index is its token in subscriptions.
    tasks: Vec<Task>,
    capacity: i64,
    profile: Profile,
    /// The owner of each block of the profile.
    owners: Vec<BlockOwner>,
    /// The adjustments that bounds on the trail rest on. An index is the token of a reason.
    adjustments: Vec<Adjustment>,
    /// The number of the current run.
    run: u64,
    /// The tasks that the current run has to filter.
    to_filter: Vec<u32>,
}

impl Timetable {
    pub fn new(tasks: Vec<CumulativeTask>, capacity: i64, trail: &Trail) -> Self {
        let task = |variables: CumulativeTask| Task {
            variables,
            part: CompulsoryPart::default(),
            max_demand: trail.max(variables.demand),
            has_variable_size: !(variables.duration.is_constant()
                && variables.demand.is_constant()),
            changed_in_run: 0,
        };
        let mut tasks: Vec<Task> = tasks.into_iter().map(task).collect();
        tasks.sort_by_key(|task| -task.max_demand);
        Self {
            tasks,
            capacity,
            profile: Profile::default(),
            owners: Vec::new(),
            adjustments: Vec::new(),
            run: 0,
            to_filter: Vec::new(),
        }
    }

    /// Adds to the profile what a task's compulsory part has gained, and fails on an overload.
    fn update_part(&mut self, task: u32, growth: &mut Growth, trail: &mut Trail) -> Propagated {
        let Task { variables, part: previous_part, .. } = self.tasks[task as usize];
        let duration = trail.min(variables.duration);
        let demand = trail.min(variables.demand);
        let from = trail.max(variables.start);
        let until = trail.min(variables.start) + duration;
        if from >= until || demand == 0 {
            return Ok(());
        }
        // The new part contains the old one, so it adds a block before, on top of and after that.
        let has_no_part = previous_part.demand == 0;
        let old = if has_no_part { until..until } else { previous_part.from..previous_part.until };
        let blocks = [
            Block { from, until: old.start, height: demand },
            Block { from: old.start, until: old.end, height: demand - previous_part.demand },
            Block { from: old.end, until, height: demand },
        ];
        for block in blocks {
            if block.from >= block.until || block.height <= 0 {
                continue;
            }
            trail.work += work::TIMETABLE_ADD_BLOCK;
            self.tasks[task as usize].part = CompulsoryPart { from, until, demand };
            let level = trail.level();
            self.owners.push(BlockOwner { task, level, previous_part, duration, demand });
            let peak = self.profile.push(block);
            if peak.load > self.capacity {
                return self.fail_on_overload(peak.from, trail);
            }
            growth.from = growth.from.min(block.from);
            growth.until = growth.until.max(block.until);
            growth.peak = growth.peak.max(peak.load);
        }
        Ok(())
    }

    /// Reports the overload of the segment that begins at `from`, by the load at its middle.
    fn fail_on_overload(&self, from: i64, trail: &mut Trail) -> Propagated {
        let until = self.profile.segments[self.profile.segment_at(from) + 1].from;
        let time = from.midpoint(until - 1);
        let mut premises = Vec::new();
        self.explain_load(time..time + 1, self.capacity, None, self.owners.len(), &mut premises);
        trail.fail_because(&premises, Witness::Overload(Window::at(time)))
    }

    /// Appends premises by which tasks other than `excluded` use more than `allowed` throughout
    /// `times`. The times lay within one segment when the profile had `block_count` blocks.
    ///
    /// It takes the oldest blocks that suffice, since their bounds were set earliest, and then
    /// drops those that the others can do without.
    fn explain_load(
        &self,
        times: Range<i64>,
        allowed: i64,
        excluded: Option<u32>,
        block_count: usize,
        premises: &mut Vec<Lit>,
    ) {
        let mut covering = SmallVec::<[usize; 16]>::new();
        let mut excess = -allowed - 1;
        for (index, block) in self.profile.blocks[..block_count].iter().enumerate() {
            let covers = (block.from <= times.start) & (times.start < block.until);
            if covers && Some(self.owners[index].task) != excluded {
                covering.push(index);
                excess += block.height;
                if excess >= 0 {
                    break;
                }
            }
        }
        assert!(excess >= 0);
        for index in covering.into_iter().rev() {
            let height = self.profile.blocks[index].height;
            if height <= excess {
                excess -= height;
                continue;
            }
            let BlockOwner { task, duration, demand, .. } = self.owners[index];
            let variables = &self.tasks[task as usize].variables;
            premises.push(variables.start.at_most(times.start));
            premises.push(variables.start.at_least(times.end - duration));
            variables.explain_size(duration, demand, premises);
        }
    }

    /// The load of a segment without a task's own `part`.
    fn load_of_others(&self, part: &CompulsoryPart, segment: usize) -> i64 {
        let segment = self.profile.segments[segment];
        let is_in_part = (part.from <= segment.from) & (segment.from < part.until);
        segment.load - if is_in_part { part.demand } else { 0 }
    }

    /// Moves both bounds of a task's start past the segments on which the task does not fit.
    fn filter_start(&mut self, task: u32, id: PropagatorId, trail: &mut Trail) -> Propagated {
        let variables = self.tasks[task as usize].variables;
        let duration = trail.min(variables.duration);
        let demand = trail.min(variables.demand);
        // A fixed task is wholly in the profile, where `update_part` has checked it.
        if duration == 0 || demand == 0 || trail.min(variables.start) == trail.max(variables.start)
        {
            return Ok(());
        }
        trail.work += work::TIMETABLE_FILTER_START;
        let template = Adjustment {
            task,
            level: trail.level(),
            block_count: self.owners.len() as u32,
            boundary: 0,
            old_start: 0,
            duration,
            demand,
        };
        self.raise_earliest_start(template, id, trail)?;
        self.lower_latest_start(template, id, trail)
    }

    /// While the task at its earliest start overlaps segments on which it does not fit, starts it
    /// after the last of them. `template` has the task and its size.
    #[inline]
    fn raise_earliest_start(
        &mut self,
        template: Adjustment,
        id: PropagatorId,
        trail: &mut Trail,
    ) -> Propagated {
        let Task { variables, part, .. } = self.tasks[template.task as usize];
        let allowed = self.capacity - template.demand;
        let mut start = trail.min(variables.start);
        let mut segment = self.profile.segment_at(start);
        loop {
            let mut blocking = None;
            while self.profile.segments[segment].from < start + template.duration {
                if self.load_of_others(&part, segment) > allowed {
                    blocking = Some(segment);
                }
                segment += 1;
            }
            let Some(blocking) = blocking else { return Ok(()) };
            let boundary = self.profile.segments[blocking].from;
            let reason = self.record(Adjustment { boundary, old_start: start, ..template }, id);
            segment = blocking + 1;
            start = self.profile.segments[segment].from;
            trail.set(variables.start.at_least(start), reason)?;
        }
    }

    /// The mirror image of `raise_earliest_start`: ends the task before the first blocking segment.
    #[inline]
    fn lower_latest_start(
        &mut self,
        template: Adjustment,
        id: PropagatorId,
        trail: &mut Trail,
    ) -> Propagated {
        let Task { variables, part, .. } = self.tasks[template.task as usize];
        let allowed = self.capacity - template.demand;
        let mut start = trail.max(variables.start);
        let mut segment = self.profile.segment_at(start + template.duration - 1);
        loop {
            let mut blocking = None;
            loop {
                if self.load_of_others(&part, segment) > allowed {
                    blocking = Some(segment);
                }
                if self.profile.segments[segment].from <= start {
                    break;
                }
                segment -= 1;
            }
            let Some(blocking) = blocking else { return Ok(()) };
            let boundary = self.profile.segments[blocking + 1].from;
            let reason = self.record(Adjustment { boundary, old_start: start, ..template }, id);
            segment = blocking - 1;
            start = self.profile.segments[blocking].from - template.duration;
            trail.set(variables.start.at_most(start), reason)?;
        }
    }

    /// Keeps an adjustment, and returns the reason that names it.
    fn record(&mut self, adjustment: Adjustment, id: PropagatorId) -> Reason {
        let token = self.adjustments.len() as u32;
        self.adjustments.push(adjustment);
        Reason::Propagator { id, token }
    }

    /// Lowers the upper bounds of a task's demand and duration. It looks at the times from the
    /// latest start on, by which the task has surely begun.
    fn filter_size(&self, task: u32, trail: &mut Trail) -> Propagated {
        let Task { variables, part, .. } = &self.tasks[task as usize];
        let CumulativeTask { start, duration, demand } = *variables;
        let (earliest, latest) = (trail.min(start), trail.max(start));
        let (least_duration, least_demand) = (trail.min(duration), trail.min(demand));
        let is_fixed = least_duration == trail.max(duration) && least_demand == trail.max(demand);
        if is_fixed || latest >= earliest + trail.max(duration) {
            return Ok(());
        }
        trail.work += work::TIMETABLE_FILTER_SIZE;
        let block_count = self.owners.len();
        for segment in self.profile.segment_at(latest).. {
            let time = self.profile.segments[segment].from.max(latest);
            if time >= earliest + trail.max(duration) {
                break;
            }
            let free = self.capacity - self.load_of_others(part, segment);
            let witness = Witness::Overload(Window::at(time));
            if time < earliest + least_duration && trail.max(demand) > free {
                // The task surely runs at this time, so it can use only what the others leave free.
                let mut premises = vec![
                    start.at_most(time),
                    start.at_least(time + 1 - least_duration),
                    duration.at_least(least_duration),
                ];
                let allowed = self.capacity - free - 1;
                self.explain_load(time..time + 1, allowed, Some(task), block_count, &mut premises);
                trail.set_because(demand.at_most(free), &premises, witness)?;
            } else if least_demand > free {
                // The task has begun by this time and cannot run at it, so it has ended.
                let mut premises = vec![
                    start.at_most(time),
                    start.at_least(earliest),
                    demand.at_least(least_demand),
                ];
                let allowed = self.capacity - least_demand;
                self.explain_load(time..time + 1, allowed, Some(task), block_count, &mut premises);
                trail.set_because(duration.at_most(time - earliest), &premises, witness)?;
            }
        }
        Ok(())
    }

    /// The shortest interval of an adjustment's blocking segment that the task would overlap at
    /// every start between its old bound and the literal.
    fn blocked_window(&self, literal: Lit, token: u32) -> Window {
        let Adjustment { task, boundary, old_start, duration, .. } =
            self.adjustments[token as usize];
        let start = self.tasks[task as usize].variables.start;
        if literal.var == start.var {
            let earliest_start = literal.value + start.offset;
            let until = earliest_start.max(boundary + 1);
            Window { from: until.min(old_start + duration) - 1, until }
        } else {
            let latest_start = start.offset - literal.value;
            let from = (latest_start + duration).min(boundary - 1);
            Window { from, until: from.max(old_start) + 1 }
        }
    }

    /// Adds to `to_filter` the unchanged tasks that the growth of the profile may affect: those
    /// that overlap it at their earliest or their latest start, and may not fit on its peak.
    fn select_affected_tasks(&mut self, growth: &Growth, trail: &mut Trail) {
        let free = self.capacity - growth.peak;
        for (task, index) in self.tasks.iter().zip(0..) {
            if task.max_demand <= free {
                break;
            }
            trail.work += work::TIMETABLE_SCAN_TASK;
            let earliest = trail.min(task.variables.start);
            let latest = trail.max(task.variables.start);
            let longest = trail.max(task.variables.duration);
            let overlaps = |start: i64| (start < growth.until) & (growth.from < start + longest);
            let can_change = (earliest < latest) | task.has_variable_size;
            let is_unlisted = task.changed_in_run != self.run;
            if (overlaps(earliest) | overlaps(latest)) & can_change & is_unlisted {
                self.to_filter.push(index);
            }
        }
    }
}

impl Propagator for Timetable {
    fn subscribe(&self, watch: &mut dyn FnMut(SignedVar, u32)) {
        for (task, token) in self.tasks.iter().zip(0..) {
            task.variables.subscribe(token, watch);
        }
    }

    fn propagate(&mut self, trail: &mut Trail, id: PropagatorId, changed: &[u32]) -> Propagated {
        self.run += 1;
        self.to_filter.clear();
        let mut growth = Growth { from: i64::MAX, until: i64::MIN, peak: 0 };
        for &task in changed {
            if self.tasks[task as usize].changed_in_run != self.run {
                self.tasks[task as usize].changed_in_run = self.run;
                self.to_filter.push(task);
                self.update_part(task, &mut growth, trail)?;
            }
        }
        self.select_affected_tasks(&growth, trail);
        for index in 0..self.to_filter.len() {
            let task = self.to_filter[index];
            self.filter_start(task, id, trail)?;
            if self.tasks[task as usize].has_variable_size {
                self.filter_size(task, trail)?;
            }
        }
        // Conflict analysis never asks for the reason of a bound at the root.
        if trail.level() == 0 && !trail.explains_root {
            self.adjustments.clear();
        }
        Ok(())
    }

    /// The premises are that the task cannot pass the blocked window on the other side, its size,
    /// and the load of the others throughout the window.
    fn explain(&self, literal: Lit, token: u32, _: Position, _: &Trail, premises: &mut Vec<Lit>) {
        let Adjustment { task, block_count, duration, demand, .. } =
            self.adjustments[token as usize];
        let variables = &self.tasks[task as usize].variables;
        let start = variables.start;
        let Window { from, until } = self.blocked_window(literal, token);
        if literal.var == start.var {
            premises.push(start.at_least(from + 1 - duration));
        } else {
            premises.push(start.at_most(until - 1));
        }
        variables.explain_size(duration, demand, premises);
        self.explain_load(
            from..until,
            self.capacity - demand,
            Some(task),
            block_count as usize,
            premises,
        );
    }

    fn witness(&self, literal: Lit, token: u32) -> Witness {
        Witness::Overload(self.blocked_window(literal, token))
    }

    fn backtrack(&mut self, level: u32) {
        while let Some(owner) = self.owners.pop_if(|owner| owner.level > level) {
            self.tasks[owner.task as usize].part = owner.previous_part;
            self.profile.pop();
        }
        while self.adjustments.pop_if(|adjustment| adjustment.level > level).is_some() {}
    }

    fn clone_box(&self) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }
}
