//! The best-first search tree. Its workers share one [`Agenda`], and each has its own master.
//!
//! A task's bound stays on the agenda until the task's children, or its unsolved leaf, are there.
//! So the agenda's least bound holds at all times for every solution within the cutoff: see "The
//! parallel tree" in `models/branch_and_price.md`.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::agenda::{Agenda, LeafAttempt, Task, TaskKind};
use super::branching::{Branches, Branching, SolvedNode};
use super::master::Master;
use crate::search::{Problem, Search};

// These two values were chosen by hand.
/// How often an idle worker looks at the limit. A shorter time stops it sooner, and takes the lock
/// more often.
const IDLE_POLL: Duration = Duration::from_millis(5);
/// The factor by which a leaf's budget grows with each attempt. A larger one repeats less work, and
/// keeps the worker from the nodes for longer.
const LEAF_BUDGET_GROWTH: u64 = 4;

/// A budget that no attempt at a leaf exhausts.
const UNLIMITED: u64 = u64::MAX;
/// The worker on the thread that calls `explore`.
const FIRST_WORKER: usize = 0;

/// How a tree uses its threads, and how it shares its time between nodes and leaves.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TreeSettings {
    /// The most threads that work on the tree. They are those of the current rayon pool, and each
    /// joins once it has nothing else to do.
    pub threads: usize,
    /// The budget of the first attempt at a leaf.
    pub leaf_budget: u64,
    /// Whether leaves that hold the bound down get ever longer attempts while nodes are open. If
    /// not, they wait until no node is open, and then have an unlimited budget.
    pub revisits_leaves: bool,
}

/// Searches the tree below `root` until the search stops or the tree is exhausted. No solution may
/// have a negative value. The root is solved on this thread, and the others start from its LP.
pub(crate) fn explore<P: Problem, B: Branching>(
    search: &Search<P>,
    mut master: Master<B>,
    root: B::Node,
    settings: TreeSettings,
) {
    let tree = &Tree::<P, B>::new(search, &master, root, settings, Scope::Whole);
    let Some(root) = tree.next_task(FIRST_WORKER) else { return };
    tree.run_task(&mut master, FIRST_WORKER, root);
    if !tree.agenda().has_waiting_tasks() {
        // No other thread is needed, but the final bound is still to be proven.
        return tree.work(&mut master, FIRST_WORKER);
    }
    rayon::in_place_scope(|scope| {
        for worker in 1..settings.threads {
            if search.limit.is_cut_short() {
                break;
            }
            let snapshot = master.snapshot(master.decomposition.fork());
            scope.spawn(move |_| {
                if tree.try_join() {
                    tree.work(&mut snapshot.into_master(), worker);
                }
            });
        }
        tree.work(&mut master, FIRST_WORKER);
    });
}

/// Searches a tree that holds only some of the solutions, on this thread, and proves no bound.
/// Returns whether it is exhausted, so that none of its solutions can improve on the incumbent.
pub(crate) fn exhaust<P: Problem, B: Branching>(
    search: &Search<P>,
    mut master: Master<B>,
    root: B::Node,
    settings: TreeSettings,
) -> bool {
    let tree = Tree::<P, B>::new(search, &master, root, settings, Scope::Part);
    tree.work(&mut master, FIRST_WORKER);
    tree.agenda().least_bound() > tree.cutoff()
}

/// Which solutions the root of a tree holds.
#[derive(PartialEq)]
enum Scope {
    /// All that are within the cutoff, so the tree's bounds are proven.
    Whole,
    /// Only some of those.
    Part,
}

/// What the workers of one tree share.
struct Tree<'a, P: Problem, B: Branching> {
    search: &'a Search<'a, P>,
    settings: TreeSettings,
    scope: Scope,
    /// A value above that of every solution.
    ceiling: f64,
    agenda: Mutex<Agenda<B>>,
    /// Wakes the idle workers.
    agenda_changed: Condvar,
}

/// Ends the search when a worker leaves it, even by a panic, so that no other waits for that one.
struct ExitGuard<'a, 'b, P: Problem, B: Branching>(&'b Tree<'a, P, B>);

impl<P: Problem, B: Branching> Drop for ExitGuard<'_, '_, P, B> {
    fn drop(&mut self) {
        self.0.agenda().is_over = true;
        self.0.agenda_changed.notify_all();
    }
}

impl<'a, P: Problem, B: Branching> Tree<'a, P, B> {
    fn new(
        search: &'a Search<'a, P>,
        master: &Master<B>,
        root: B::Node,
        settings: TreeSettings,
        scope: Scope,
    ) -> Self {
        Self {
            search,
            settings,
            scope,
            ceiling: master.decomposition.ceiling(),
            agenda: Mutex::new(Agenda::new(root, settings.threads)),
            agenda_changed: Condvar::new(),
        }
    }

    fn agenda(&self) -> MutexGuard<'_, Agenda<B>> {
        self.agenda.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Registers the current thread, and returns false if it may not join the search.
    ///
    /// While a thread waits for a parallel loop inside a node, rayon can hand it a second job of
    /// this tree, which would wait for that node for ever. So no thread joins twice. A thread that
    /// has not joined could block such a loop likewise, so only the root's pricing, which ends
    /// before any job is spawned, may use parallel loops.
    fn try_join(&self) -> bool {
        let mut agenda = self.agenda();
        let thread = rayon::current_thread_index();
        if agenda.is_over || agenda.joined_threads.contains(&thread) {
            return false;
        }
        agenda.joined_threads.push(thread);
        true
    }

    /// Without an incumbent the ceiling is the cutoff, which prunes the infeasible nodes.
    fn cutoff(&self) -> f64 {
        self.search.cutoff().min(self.ceiling)
    }

    /// Proves a bound on all that is not pruned. One above the cutoff means that nothing is left.
    fn prove(&self, bound: f64) {
        if self.scope == Scope::Whole {
            self.search.prove_unpruned(if bound > self.cutoff() { f64::INFINITY } else { bound });
        }
    }

    fn work(&self, master: &mut Master<B>, worker: usize) {
        let _guard = ExitGuard(self);
        while let Some(task) = self.next_task(worker) {
            self.run_task(master, worker, task);
        }
    }

    /// Proves the agenda's bound, and waits for a task. Returns `None` once there will be none.
    fn next_task(&self, worker: usize) -> Option<Task<B>> {
        let is_stopped = self.search.stopped();
        let mut agenda = self.agenda();
        loop {
            let task = agenda.start_task(worker, self.cutoff(), self.settings.revisits_leaves);
            self.prove(agenda.least_bound());
            // A task that is dropped here is never finished, so its bound goes on counting.
            if is_stopped || agenda.is_over || self.search.limit.is_cut_short() {
                return None;
            }
            if task.is_some() || !agenda.has_tasks_in_progress() {
                return task;
            }
            let woken = self.agenda_changed.wait_timeout(agenda, IDLE_POLL);
            (agenda, _) = woken.unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn run_task(&self, master: &mut Master<B>, worker: usize, task: Task<B>) {
        match task.kind {
            TaskKind::Node { node, number } => self.solve_node(master, node, number, task.bound),
            TaskKind::Leaf(attempt) => self.attempt_leaf(master, attempt, task.bound),
        }
        self.agenda().finish_task(worker);
        self.agenda_changed.notify_all();
    }

    /// Solves a node's LP, and prunes or splits the node.
    fn solve_node(&self, master: &mut Master<B>, node: B::Node, number: u64, inherited: f64) {
        let restrictions = master.decomposition.enter(&node, number);
        master.add_columns(B::first_columns(&node).iter().cloned());
        // Only the root holds all solutions, so only its bounds are proven as they come.
        let report = |bound| {
            if number == 0 {
                self.prove(bound);
            }
        };
        let (relaxation, cuts) =
            master.solve_with_cuts(&restrictions, || self.cutoff(), &self.search.limit, report);
        self.search.count("nodes", 1);
        if cuts > 0 {
            self.search.count("cuts", cuts);
        }

        let bound = relaxation.bound.max(inherited);
        let own_bound = relaxation.bound;
        let solved = SolvedNode { number, inherited, own_bound, bound, cutoff: self.cutoff() };
        master.decomposition.observe(&node, &solved);
        if bound > solved.cutoff {
            return;
        }
        if !relaxation.is_converged && self.search.stopped() {
            return self.agenda().give_up(bound);
        }
        let bound = master.decomposition.bound_of_children(bound);
        match B::branch(master, node, relaxation, &solved) {
            Branches::Nodes(children) => self.open(children, bound),
            Branches::Leaf { leaf, bound: leaf_bound, others } => {
                self.open(others, bound);
                let attempt = LeafAttempt { leaf, budget: self.settings.leaf_budget };
                self.attempt_leaf(master, attempt, leaf_bound.max(bound));
            }
            Branches::GivenUp => self.agenda().give_up(bound),
        }
    }

    /// Puts children on the agenda, with their parent's bound.
    fn open(&self, children: Vec<B::Node>, bound: f64) {
        let mut agenda = self.agenda();
        for child in children {
            agenda.open_nodes.push(bound, child);
        }
        self.agenda_changed.notify_all();
    }

    /// Tries to solve a leaf. If that fails, the leaf is deferred with a larger budget, or given up
    /// if its budget was already unlimited.
    fn attempt_leaf(&self, master: &mut Master<B>, attempt: LeafAttempt<B::Leaf>, bound: f64) {
        let LeafAttempt { leaf, budget } = attempt;
        if bound > self.cutoff() || master.decomposition.solve_leaf(&leaf, budget) {
            return;
        }
        if budget == UNLIMITED {
            return self.agenda().give_up(bound);
        }
        let budget = if self.settings.revisits_leaves {
            budget.saturating_mul(LEAF_BUDGET_GROWTH)
        } else {
            UNLIMITED
        };
        self.agenda().deferred_leaves.push(bound, LeafAttempt { leaf, budget });
    }
}
