//! Time-table edge finding, after Vilím, *Timetable edge finding filtering algorithm for discrete
//! cumulative resources*, explained as in Schutt, Feydy and Stuckey, *Explaining
//! time-table-edge-finding propagation for the cumulative resource constraint*.
//!
//! A window runs from some earliest start to some latest end. It must hold all compulsory parts
//! within it, and the rest of each task that lies inside. The sweep only proposes windows: each
//! deduction is worked out afresh from the least overlap of every task, and that is its reason. See
//! "Time-table edge finding" in `models/engine.md`.

use super::interface::{Propagator, Role};
use super::task::CumulativeTask;
use crate::lcg::literal::{Int, Lit, SignedVar};
use crate::lcg::trail::{Propagated, PropagatorId, Trail};
use crate::lcg::tuning::work;
use crate::lcg::witness::{Window, Witness};

/// No sum of energies exceeds this many times the largest time, times the capacity plus all
/// demands.
const OVERFLOW_MARGIN: i64 = 8;

/// A task's bounds and least size, in the direction of time that is being swept.
#[derive(Debug, Clone, Copy)]
struct TaskBounds {
    /// The index into `EdgeFinding::tasks`.
    task: u32,
    earliest_start: i64,
    latest_start: i64,
    duration: i64,
    demand: i64,
    /// The energy of all compulsory parts before its earliest start, and before its latest end.
    /// They are filled in only for `EdgeFinding::unfixed`.
    energy_before_start: i64,
    energy_before_end: i64,
}

impl TaskBounds {
    fn latest_end(&self) -> i64 {
        self.latest_start + self.duration
    }

    /// How long the task runs within a window if it begins at `start`.
    fn overlap(&self, start: i64, window: Window) -> i64 {
        (window.until.min(start + self.duration) - window.from.max(start)).max(0)
    }

    /// The overlap first rises and then falls with the start, so it is least at one of its bounds.
    fn least_overlap(&self, window: Window) -> i64 {
        self.overlap(self.earliest_start, window).min(self.overlap(self.latest_start, window))
    }

    /// The length of its compulsory part before a time.
    fn compulsory_before(&self, time: i64) -> i64 {
        (time.min(self.earliest_start + self.duration) - self.latest_start).max(0)
    }
}

/// From `time` on, the compulsory parts have this `load`, and `energy` of them lies before it.
#[derive(Debug, Clone, Copy)]
struct Breakpoint {
    time: i64,
    load: i64,
    energy: i64,
}

#[derive(Debug, Clone)]
pub(in crate::lcg) struct EdgeFinding {
    tasks: Vec<CumulativeTask>,
    capacity: i64,
    /// Whether the current sweep sees time backwards. All fields below belong to that sweep.
    is_mirrored: bool,
    /// The tasks that surely have some energy.
    bounds: Vec<TaskBounds>,
    /// Those of `bounds` whose start is not fixed, by their earliest start.
    unfixed: Vec<TaskBounds>,
    /// The profile of the compulsory parts, after a sentinel that lies before all times.
    breakpoints: Vec<Breakpoint>,
    /// The distinct latest ends of `unfixed` in rising order, each with the energy before it.
    window_ends: Vec<(i64, i64)>,
}

impl EdgeFinding {
    /// Returns `None` if energies could overflow.
    pub fn new(tasks: Vec<CumulativeTask>, capacity: i64, trail: &Trail) -> Option<Self> {
        let largest_time = |task: &CumulativeTask| {
            trail.min(task.start).abs().max(trail.max(task.start).abs()) + trail.max(task.duration)
        };
        let horizon = tasks.iter().map(largest_time).max()?;
        let demands: i64 = tasks.iter().map(|task| trail.max(task.demand)).sum();
        horizon.checked_mul(demands + capacity)?.checked_mul(OVERFLOW_MARGIN)?;
        Some(Self {
            tasks,
            capacity,
            is_mirrored: false,
            bounds: Vec::new(),
            unfixed: Vec::new(),
            breakpoints: Vec::new(),
            window_ends: Vec::new(),
        })
    }

    /// The start of a task in the direction of the sweep. Cut to its least duration, a task still
    /// fits the resource, so the mirror image takes that as its length.
    fn start(&self, task: u32, duration: i64) -> Int {
        let start = self.tasks[task as usize].start;
        if self.is_mirrored { -(start + duration) } else { start }
    }

    fn read_bounds(&mut self, trail: &Trail) {
        self.bounds.clear();
        for (variables, task) in self.tasks.iter().zip(0..) {
            let duration = trail.min(variables.duration);
            let demand = trail.min(variables.demand);
            if duration > 0 && demand > 0 {
                let start = self.start(task, duration);
                self.bounds.push(TaskBounds {
                    task,
                    earliest_start: trail.min(start),
                    latest_start: trail.max(start),
                    duration,
                    demand,
                    energy_before_start: 0,
                    energy_before_end: 0,
                });
            }
        }
    }

    fn build_profile(&mut self) {
        self.breakpoints.clear();
        self.breakpoints.push(Breakpoint { time: i64::MIN, load: 0, energy: 0 });
        // At first a breakpoint's `load` is the change of the load.
        for task in &self.bounds {
            let earliest_end = task.earliest_start + task.duration;
            if task.latest_start < earliest_end {
                self.breakpoints.extend([
                    Breakpoint { time: task.latest_start, load: task.demand, energy: 0 },
                    Breakpoint { time: earliest_end, load: -task.demand, energy: 0 },
                ]);
            }
        }
        self.breakpoints.sort_unstable_by_key(|point| point.time);
        for index in 2..self.breakpoints.len() {
            let previous = self.breakpoints[index - 1];
            let point = &mut self.breakpoints[index];
            point.energy = previous.energy + previous.load * (point.time - previous.time);
            point.load += previous.load;
        }
    }

    /// Lists the tasks and the times between which the windows lie.
    fn list_windows(&mut self) {
        let energy_before = |time: i64| {
            let next = self.breakpoints.partition_point(|point| point.time <= time);
            let point = self.breakpoints[next - 1];
            point.energy + point.load * time.saturating_sub(point.time)
        };
        self.unfixed.clear();
        let unfixed = self.bounds.iter().filter(|task| task.earliest_start < task.latest_start);
        self.unfixed.extend(unfixed.map(|task| TaskBounds {
            energy_before_start: energy_before(task.earliest_start),
            energy_before_end: energy_before(task.latest_end()),
            ..*task
        }));
        self.unfixed.sort_unstable_by_key(|task| task.earliest_start);
        self.window_ends.clear();
        let ends = self.unfixed.iter().map(|task| (task.latest_end(), task.energy_before_end));
        self.window_ends.extend(ends);
        self.window_ends.sort_unstable();
        self.window_ends.dedup();
    }

    /// For each end of a window, moves the window's beginning back over the earliest starts, and
    /// calls `deduce` wherever the energy runs short.
    fn sweep(&mut self, trail: &mut Trail) -> Propagated {
        self.read_bounds(trail);
        self.build_profile();
        self.list_windows();
        trail.work += work::ENERGY_READ_TASK * self.tasks.len() as u64
            + work::ENERGY_WINDOW * (self.window_ends.len() * self.unfixed.len()) as u64;
        for &(until, energy_before_end) in &self.window_ends {
            // What the tasks that start in the window need of it beyond their compulsory parts.
            let mut free_energy = 0;
            // The most that one of them would add by starting at its earliest, and that task's
            // index.
            let mut largest_extra = (0, 0);
            let count = self.unfixed.partition_point(|task| task.earliest_start < until);
            for (index, task) in self.unfixed[..count].iter().enumerate().rev() {
                let window = Window { from: task.earliest_start, until };
                let if_latest = (until - task.latest_start).clamp(0, task.duration);
                let if_earliest = (until - task.earliest_start).min(task.duration);
                free_energy += task.demand * (if_latest - task.compulsory_before(until));
                largest_extra = largest_extra.max((task.demand * (if_earliest - if_latest), index));
                let compulsory_energy = energy_before_end - task.energy_before_start;
                let slack = self.capacity * (until - window.from) - free_energy - compulsory_energy;
                if slack < 0 {
                    return self.deduce(window, None, trail);
                }
                let (extra, candidate) = largest_extra;
                if slack < extra {
                    self.deduce(window, Some(&self.unfixed[candidate]), trail)?;
                    largest_extra = (0, candidate);
                }
            }
        }
        Ok(())
    }

    /// Fails if the tasks other than `candidate` overload the window. Otherwise delays the
    /// candidate until its overlap fits into the energy that they leave.
    fn deduce(
        &self,
        window: Window,
        candidate: Option<&TaskBounds>,
        trail: &mut Trail,
    ) -> Propagated {
        trail.work += work::ENERGY_EXPLAIN_TASK * self.bounds.len() as u64;
        let others =
            self.bounds.iter().filter(|other| candidate.is_none_or(|own| own.task != other.task));
        let needed: i64 = others.clone().map(|task| task.demand * task.least_overlap(window)).sum();
        let slack = self.capacity * (window.until - window.from) - needed;
        let mut premises = Vec::new();
        let witness = Witness::Overload(window.forward(self.is_mirrored));
        if slack < 0 {
            self.explain_energy(others, window, -slack - 1, &mut premises);
            return trail.fail_because(&premises, witness);
        }

        let Some(own) = candidate else { return Ok(()) };
        // The shortest overlap that would overload the window.
        let too_long = slack / own.demand + 1;
        let start = self.start(own.task, own.duration);
        let literal = start.at_least(window.until - too_long + 1);
        if own.overlap(own.earliest_start, window) < too_long || trail.is_true(literal) {
            return Ok(());
        }
        // The candidate starts too late to get a shorter overlap by ending early.
        premises.push(start.at_least(window.from + too_long - own.duration));
        self.tasks[own.task as usize].explain_size(own.duration, own.demand, &mut premises);
        self.explain_energy(others, window, own.demand * too_long - slack - 1, &mut premises);
        trail.set_because(literal, &premises, witness)
    }

    /// Appends premises by which `tasks` need their least energy in the window, less at most
    /// `excess`. The excess is spent on dropping tasks, and on shortening the overlaps of the
    /// others.
    fn explain_energy<'a>(
        &self,
        tasks: impl Iterator<Item = &'a TaskBounds>,
        window: Window,
        mut excess: i64,
        premises: &mut Vec<Lit>,
    ) {
        for task in tasks {
            let mut overlap = task.least_overlap(window);
            if task.demand * overlap <= excess {
                excess -= task.demand * overlap;
                continue;
            }
            overlap -= excess / task.demand;
            excess %= task.demand;
            let start = self.start(task.task, task.duration);
            premises.push(start.at_least(window.from + overlap - task.duration));
            premises.push(start.at_most(window.until - overlap));
            self.tasks[task.task as usize].explain_size(task.duration, task.demand, premises);
        }
    }
}

impl Propagator for EdgeFinding {
    fn role(&self) -> Role {
        Role::Redundant
    }

    fn subscribe(&self, watch: &mut dyn FnMut(SignedVar, u32)) {
        for task in &self.tasks {
            task.subscribe(0, watch);
        }
    }

    fn propagate(&mut self, trail: &mut Trail, _: PropagatorId, _: &[u32]) -> Propagated {
        for is_mirrored in [false, true] {
            self.is_mirrored = is_mirrored;
            self.sweep(trail)?;
        }
        Ok(())
    }

    fn clone_box(&self) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }
}
