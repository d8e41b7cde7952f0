//! Reasoning over sets of operations on one machine: edge finding as in Nuijten, *Time and resource
//! constrained scheduling*, and the energy of known predecessors as in Laborie, *Algorithms for
//! propagating resource constraints in AI planning and scheduling*. Pairs are left to precedences.
//!
//! Both rules rest on the *earliest completion* of a set: the end of its operations if they run in
//! the order of their earliest starts, each as early as it can. The operations after the last idle
//! time form the *critical block*, which alone explains that end. See "Machines" in
//! `models/engine.md`.

use std::hint::select_unpredictable;

use super::interface::{Propagator, Role};
use crate::base::matrix::Matrix;
use crate::lcg::literal::{Int, Lit, SignedVar};
use crate::lcg::trail::{Propagated, PropagatorId, Trail};
use crate::lcg::tuning::work;
use crate::lcg::witness::{Window, Witness};

/// The deadline of an operation that may be absent. It keeps the operation out of every set.
const NO_DEADLINE: i64 = i64::MAX;

/// A task on a machine. Its duration is positive.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Operation {
    pub start: Int,
    pub duration: i64,
    pub is_present: Lit,
}

/// An operation that is not known to be absent, with its bounds at the beginning of a run.
#[derive(Debug, Clone, Copy)]
struct Task {
    /// The index into `View::operations`.
    operation: usize,
    earliest_start: i64,
    duration: i64,
    /// Its latest end, or `NO_DEADLINE`.
    deadline: i64,
}

impl Task {
    fn is_optional(&self) -> bool {
        self.deadline == NO_DEADLINE
    }

    /// Its earliest end on a machine that is busy until `time`.
    fn end_after(&self, time: i64) -> i64 {
        time.max(self.earliest_start) + self.duration
    }
}

/// The earliest completion of a set of tasks.
struct Completion {
    end: i64,
    /// The index in `View::tasks` at which the critical block begins.
    block_start: usize,
}

/// The machine in one direction of time. The rules only raise starts, so the backward view lowers
/// ends.
#[derive(Debug, Clone)]
struct View {
    is_mirrored: bool,
    operations: Vec<Operation>,
    /// At `(a, b)`, a literal that implies that `a` starts after `b` has ended.
    follows: Matrix<Lit>,
    /// The operations by their earliest starts in the last run, so that they are nearly sorted.
    order: Vec<usize>,
    /// The tasks of the current run, by their earliest starts.
    tasks: Vec<Task>,
    /// A buffer for the premises of one deduction.
    premises: Vec<Lit>,
}

#[derive(Debug, Clone)]
pub(in crate::lcg) struct Disjunctive {
    forward: View,
    backward: View,
}

impl Disjunctive {
    /// `before(a, b)` implies that `a` ends before `b` starts.
    pub fn new(operations: Vec<Operation>, before: impl Fn(usize, usize) -> Lit) -> Self {
        let count = operations.len();
        let precedes = |a: usize, b: usize| if a == b { Lit::FALSE } else { before(a, b) };
        let mirror = |operation: &Operation| Operation {
            start: -(operation.start + operation.duration),
            ..*operation
        };
        let mirrored = operations.iter().map(mirror).collect();
        let backward = View::new(mirrored, Matrix::from_fn(count, precedes), true);
        let forward = View::new(operations, Matrix::from_fn(count, |a, b| precedes(b, a)), false);
        Self { forward, backward }
    }
}

impl View {
    fn new(operations: Vec<Operation>, follows: Matrix<Lit>, is_mirrored: bool) -> Self {
        let order = (0..operations.len()).collect();
        Self { is_mirrored, operations, follows, order, tasks: Vec::new(), premises: Vec::new() }
    }

    /// The times from the earliest start of the task at `first` on, as the model sees them.
    fn window(&self, first: usize, until: i64) -> Window {
        Window { from: self.tasks[first].earliest_start, until }.forward(self.is_mirrored)
    }

    fn propagate(&mut self, trail: &mut Trail) -> Propagated {
        self.read_bounds(trail);
        let end_before = trail.end();
        self.start_after_predecessors(trail)?;
        // The predecessors give the shorter reasons, so they reach their fixed point first.
        if trail.end() == end_before {
            self.find_edges(trail)?;
        }
        Ok(())
    }

    fn read_bounds(&mut self, trail: &mut Trail) {
        self.order.sort_by_key(|&operation| trail.min(self.operations[operation].start));
        self.tasks.clear();
        for &operation in &self.order {
            let Operation { start, duration, is_present } = self.operations[operation];
            if !trail.is_false(is_present) {
                let earliest_start = trail.min(start);
                let deadline = if trail.is_true(is_present) {
                    trail.max(start) + duration
                } else {
                    NO_DEADLINE
                };
                self.tasks.push(Task { operation, earliest_start, duration, deadline });
            }
        }
        trail.work += work::DISJUNCTIVE_READ_OPERATION * self.order.len() as u64
            + work::DISJUNCTIVE_PAIR * self.tasks.len().pow(2) as u64;
    }

    /// The earliest completion of the members among the tasks from the index `first` on.
    fn completion(&self, first: usize, is_member: impl Fn(&Task) -> bool) -> Completion {
        let mut completion = Completion { end: i64::MIN, block_start: first };
        for (index, task) in self.tasks.iter().enumerate().skip(first) {
            if is_member(task) {
                if task.earliest_start >= completion.end {
                    completion.block_start = index;
                }
                completion.end = task.end_after(completion.end);
            }
        }
        completion
    }

    /// Starts each operation no earlier than the earliest completion of its known predecessors.
    fn start_after_predecessors(&mut self, trail: &mut Trail) -> Propagated {
        for own in &self.tasks {
            let follows = self.follows.row(own.operation);
            let is_predecessor = |task: &Task, trail: &Trail| {
                !task.is_optional() & trail.is_true(follows[task.operation])
            };
            // This is `completion` without branches, since it seldom deduces anything.
            let mut end = i64::MIN;
            for task in &self.tasks {
                end = select_unpredictable(is_predecessor(task, trail), task.end_after(end), end);
            }
            let own_start = self.operations[own.operation].start;
            if end <= trail.min(own_start) {
                continue;
            }

            let first = self.completion(0, |task| is_predecessor(task, trail)).block_start;
            // A conflict needs only a bound just above the latest start, which weaker premises
            // give.
            let excess = (end - trail.max(own_start) - 1).max(0);
            let block_from = self.tasks[first].earliest_start - excess;
            self.premises.clear();
            for task in self.tasks[first..].iter().filter(|task| is_predecessor(task, trail)) {
                let Operation { start, is_present, .. } = self.operations[task.operation];
                self.premises.extend([
                    start.at_least(block_from),
                    follows[task.operation],
                    is_present,
                ]);
            }
            let window = Window { from: block_from, until: end - excess - 1 };
            let witness = Witness::Predecessors(window.forward(self.is_mirrored));
            trail.set_because(own_start.at_least(end - excess), &self.premises, witness)?;
        }
        Ok(())
    }

    /// For each deadline, takes the tasks that are due by it as the *members* of a set. Fails if
    /// they cannot be done in time, and otherwise looks for *outsiders* that must follow them.
    fn find_edges(&mut self, trail: &mut Trail) -> Propagated {
        for index in 0..self.tasks.len() {
            let deadline = self.tasks[index].deadline;
            if deadline == NO_DEADLINE {
                continue;
            }
            // The earliest completion of the members, and the highest that one outsider can make of
            // it.
            let mut end = i64::MIN;
            let mut end_with_outsider = i64::MIN;
            for task in &self.tasks {
                let is_member = task.deadline <= deadline;
                let appended = task.end_after(end);
                let extended = select_unpredictable(
                    is_member,
                    end_with_outsider + task.duration,
                    end_with_outsider,
                );
                let can_start_in_time = task.earliest_start < deadline;
                end_with_outsider =
                    if can_start_in_time { extended.max(appended) } else { extended };
                end = select_unpredictable(is_member, appended, end);
            }
            if end > deadline {
                let first = self.completion(0, |task| task.deadline <= deadline).block_start;
                self.explain_members(first, deadline, end - 1);
                let witness = Witness::Overload(self.window(first, end - 1));
                return trail.fail_because(&self.premises, witness);
            }
            if end_with_outsider > deadline {
                self.delay_outsiders(deadline, end, trail)?;
            }
        }
        Ok(())
    }

    /// Begins the premises of a deduction: the tasks from the index `first` on that are due by
    /// `deadline` are present, and run between the earliest start at `first` and `until`.
    fn explain_members(&mut self, first: usize, deadline: i64, until: i64) {
        self.premises.clear();
        let from = self.tasks[first].earliest_start;
        for task in self.tasks[first..].iter().filter(|task| task.deadline <= deadline) {
            let Operation { start, duration, is_present } = self.operations[task.operation];
            self.premises.extend([
                start.at_least(from),
                start.at_most(until - duration),
                is_present,
            ]);
        }
    }

    /// An outsider that cannot be done by the deadline together with some members must follow them
    /// all. Its start is raised to their earliest completion, which is at most `members_end`. An
    /// optional outsider that cannot start so late is absent.
    fn delay_outsiders(
        &mut self,
        deadline: i64,
        members_end: i64,
        trail: &mut Trail,
    ) -> Propagated {
        let is_member = |task: &Task| task.deadline <= deadline;
        for index in 0..self.tasks.len() {
            let own = self.tasks[index];
            if own.earliest_start >= members_end {
                break;
            }
            let Operation { start, is_present, .. } = self.operations[own.operation];
            let would_deduce = |bound: i64, trail: &Trail| {
                trail.min(start) < bound && (!own.is_optional() || trail.max(start) < bound)
            };
            if is_member(&own) || !would_deduce(members_end, trail) {
                continue;
            }
            trail.work += work::DISJUNCTIVE_PAIR * self.tasks.len() as u64;
            let together =
                self.completion(0, |task| is_member(task) || task.operation == own.operation);
            if together.end <= deadline {
                continue;
            }
            // The outsider follows the members of that critical block. Without it, their own
            // critical block may begin later.
            let preceding = self.completion(together.block_start, is_member);
            if !would_deduce(preceding.end, trail) {
                continue;
            }

            // These premises put the outsider last in the block.
            self.explain_members(together.block_start, deadline, together.end - 1);
            self.premises.push(start.at_least(self.tasks[together.block_start].earliest_start));
            // These give the completion of the members before it.
            let block = &self.tasks[preceding.block_start..];
            for task in block.iter().filter(|task| is_member(task)) {
                let member_start = self.operations[task.operation].start;
                self.premises.push(member_start.at_least(block[0].earliest_start));
            }
            let witness = Witness::LastOfSet {
                ends_early: start.at_most(together.end - 1 - own.duration),
                together: self.window(together.block_start, together.end - 1),
                preceding: self.window(preceding.block_start, together.end - 1),
            };
            if own.is_optional() {
                self.premises.push(start.at_most(preceding.end - 1));
                trail.set_because(!is_present, &self.premises, witness)?;
            } else {
                self.premises.push(is_present);
                trail.set_because(start.at_least(preceding.end), &self.premises, witness)?;
            }
        }
        Ok(())
    }
}

impl Propagator for Disjunctive {
    fn role(&self) -> Role {
        Role::Redundant
    }

    fn subscribe(&self, watch: &mut dyn FnMut(SignedVar, u32)) {
        for Operation { start, is_present, .. } in &self.forward.operations {
            watch(start.var, 0);
            watch(-start.var, 0);
            watch(is_present.var, 0);
        }
    }

    fn propagate(&mut self, trail: &mut Trail, _: PropagatorId, _: &[u32]) -> Propagated {
        self.forward.propagate(trail)?;
        self.backward.propagate(trail)
    }

    fn clone_box(&self) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }
}
