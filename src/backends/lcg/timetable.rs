//! The cumulative constraint, by time-tabling with the explanations of Schutt, Feydy, Stuckey and
//! Wallace, *Explaining the cumulative propagator*.
//!
//! A task that cannot overlap a stretch of the profile is moved past the whole stretch in one step,
//! so the work does not depend on the unit of time.

use huub::actions::{
    BoolInitActions, BoolInspectionActions, BoolPropagationActions, InitActions,
    IntDecisionActions, IntInitActions, IntInspectionActions, IntPropCond, IntPropagationActions,
    PropagationActions, ReasoningEngine,
};
use huub::constraints::{BoolSolverActions, IntSolverActions, Propagator};
use huub::solver::{IntLitMeaning, View};

/// A task on a cumulative resource.
#[derive(Debug, Clone)]
pub(crate) struct Span {
    pub start: View<i64>,
    pub duration: i64,
    pub demand: i64,
    pub is_present: View<bool>,
}

/// What was known of a task when the profile was built.
#[derive(Debug, Clone, Copy)]
struct Window {
    earliest: i64,
    latest: i64,
    is_present: Option<bool>,
}

/// A time in which the same tasks surely run.
#[derive(Debug, Clone, Copy)]
struct Stretch {
    from: i64,
    until: i64,
    load: i64,
}

#[derive(Debug, Clone)]
pub(super) struct Timetable {
    /// The largest demands come first, for short reasons.
    tasks: Vec<Span>,
    capacity: i64,
    windows: Vec<Window>,
    /// Each time at which the load changes, and by how much.
    changes: Vec<(i64, i64)>,
    /// Only the stretches that some task does not fit beside.
    stretches: Vec<Stretch>,
}

impl Timetable {
    pub fn new(mut tasks: Vec<Span>, capacity: i64) -> Self {
        tasks.sort_by_key(|task| -task.demand);
        Self { tasks, capacity, windows: Vec::new(), changes: Vec::new(), stretches: Vec::new() }
    }

    fn build_profile(&mut self) {
        self.changes.clear();
        for (task, window) in self.tasks.iter().zip(&self.windows) {
            let end = window.earliest + task.duration;
            if window.is_present == Some(true) && window.latest < end {
                self.changes.extend([(window.latest, task.demand), (end, -task.demand)]);
            }
        }
        self.changes.sort_unstable_by_key(|&(time, _)| time);
        self.stretches.clear();
        let mut load = 0;
        for pair in self.changes.windows(2) {
            load += pair[0].1;
            if pair[0].0 < pair[1].0 && load + self.tasks[0].demand > self.capacity {
                self.stretches.push(Stretch { from: pair[0].0, until: pair[1].0, load });
            }
        }
    }

    /// Whether the task is a part of the profile at `time`.
    fn runs_at(&self, task: usize, time: i64) -> bool {
        let window = self.windows[task];
        window.is_present == Some(true)
            && window.latest <= time
            && time < window.earliest + self.tasks[task].duration
    }

    /// Literals by which tasks take more than `room` units throughout `from..until`, which lies
    /// within one stretch.
    fn reason<E>(
        &self,
        context: &mut E::PropagationContext<'_>,
        from: i64,
        until: i64,
        mut room: i64,
    ) -> Vec<View<bool>>
    where
        E: ReasoningEngine<Atom = View<bool>>,
        View<i64>: IntSolverActions<E>,
    {
        let mut reason = Vec::new();
        for (number, task) in self.tasks.iter().enumerate() {
            if room >= 0 && self.runs_at(number, from) {
                room -= task.demand;
                reason.push(task.start.lit(context, IntLitMeaning::Less(from + 1)));
                reason
                    .push(task.start.lit(context, IntLitMeaning::GreaterEq(until - task.duration)));
                reason.push(task.is_present);
            }
        }
        reason
    }

    /// Moves a task past the stretches that it does not fit beside. A task that may be absent is
    /// only made absent, once it cannot avoid such a stretch.
    fn filter<E>(
        &self,
        context: &mut E::PropagationContext<'_>,
        number: usize,
    ) -> Result<(), E::Conflict>
    where
        E: ReasoningEngine<Atom = View<bool>>,
        View<i64>: IntSolverActions<E>,
        View<bool>: BoolSolverActions<E>,
    {
        let Span { start, duration, demand, is_present } = self.tasks[number];
        let Window { mut earliest, mut latest, .. } = self.windows[number];
        let room = self.capacity - demand;
        let blocking = self
            .stretches
            .iter()
            .filter(|stretch| stretch.load > room && !self.runs_at(number, stretch.from));
        if self.windows[number].is_present.is_none() {
            let mut unavoidable = blocking
                .filter(|stretch| stretch.from < earliest + duration && latest < stretch.until);
            let Some(stretch) = unavoidable.next() else { return Ok(()) };
            let from = stretch.from.max(latest);
            let until = from + 1;
            let from = from.min(earliest + duration - 1);
            let mut reason = self.reason::<E>(context, from, until, room);
            reason.push(start.lit(context, IntLitMeaning::GreaterEq(from + 1 - duration)));
            reason.push(start.lit(context, IntLitMeaning::Less(until)));
            return is_present.fix(context, false, reason);
        }
        for stretch in blocking.clone() {
            if stretch.from < earliest + duration && earliest < stretch.until && earliest <= latest
            {
                let from = stretch.until.min(earliest + duration) - 1;
                let mut reason = self.reason::<E>(context, from, stretch.until, room);
                reason.extend([
                    is_present,
                    start.lit(context, IntLitMeaning::GreaterEq(from + 1 - duration)),
                ]);
                earliest = stretch.until;
                start.tighten_min(context, earliest, reason)?;
            }
        }
        for stretch in blocking.rev() {
            if stretch.from < latest + duration && latest < stretch.until && earliest <= latest {
                let until = stretch.from.max(latest) + 1;
                let mut reason = self.reason::<E>(context, stretch.from, until, room);
                reason.extend([is_present, start.lit(context, IntLitMeaning::Less(until))]);
                latest = stretch.from - duration;
                start.tighten_max(context, latest, reason)?;
            }
        }
        Ok(())
    }
}

impl<E> Propagator<E> for Timetable
where
    E: ReasoningEngine<Atom = View<bool>>,
    View<i64>: IntSolverActions<E>,
    View<bool>: BoolSolverActions<E>,
{
    fn initialize(&mut self, context: &mut E::InitializationContext<'_>) {
        for task in &self.tasks {
            task.start.enqueue_when(context, IntPropCond::Bounds);
            task.is_present.enqueue_when_fixed(context);
        }
        context.enqueue_now(true);
    }

    fn propagate(&mut self, context: &mut E::PropagationContext<'_>) -> Result<(), E::Conflict> {
        self.windows.clear();
        self.windows.extend(self.tasks.iter().map(|task| {
            let (earliest, latest) = task.start.bounds(context);
            Window { earliest, latest, is_present: task.is_present.val(context) }
        }));
        self.build_profile();
        if let Some(overload) = self.stretches.iter().find(|stretch| stretch.load > self.capacity) {
            let middle = overload.from.midpoint(overload.until - 1);
            let reason = self.reason::<E>(context, middle, middle + 1, self.capacity);
            return Err(context.declare_conflict(reason));
        }
        for (number, window) in self.windows.iter().enumerate() {
            let is_settled = window
                .is_present
                .is_some_and(|is_present| !is_present || window.earliest == window.latest);
            if !is_settled && !self.stretches.is_empty() {
                self.filter::<E>(context, number)?;
            }
        }
        Ok(())
    }
}
