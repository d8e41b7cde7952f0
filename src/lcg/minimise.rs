//! Minimisation on the engine: it offers solutions to a `Search`, and proves bounds for it.
//!
//! The objective's variable is constrained for good to beat the search's cutoff, which only falls.
//! Any tighter target is only assumed. So every learnt clause holds for all improving solutions,
//! and the variable's lower bound at the root is a bound on those. See "Minimisation" in
//! `models/engine.md`.

use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;

use super::engine::Engine;
use super::exchange::Exchange;
use super::literal::{Int, Lit};
use super::objective::Objective;
use super::solver::{Answer, Status, Values};
use super::tuning::{self, work};
use crate::search::{Problem, Search};

/// The end from which a minimisation closes the gap.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Approach {
    /// Each solution must beat the incumbent.
    FromAbove,
    /// Targets above the bound are refuted one after another, which gives a destructive bound.
    FromBelow,
}

/// A minimisation that proceeds in turns. Its clones share their learnt clauses. The model must
/// hold every solution below the search's cutoff.
#[derive(Clone)]
pub(crate) struct Minimiser {
    pub engine: Engine,
    objective: Objective,
    /// The least value at which any clone found a solution that did not bring the cutoff below it,
    /// as when the model is a relaxation. That solution would be found again for ever, so values
    /// from the ceiling on are excluded without a proof. No bound above it is claimed.
    ceiling: Arc<AtomicI64>,
    targets: TargetSchedule,
}

impl Minimiser {
    pub fn new(mut engine: Engine, objective: Objective) -> Self {
        engine.solver.exchange = Some(Exchange::default());
        let ceiling = Arc::new(AtomicI64::new(i64::MAX));
        let targets = TargetSchedule::new();
        Self { engine, objective, ceiling, targets }
    }

    /// Works for about `ticks`, and offers the solutions that `decode` builds to the search.
    /// Returns whether there is more to do.
    pub fn advance<P: Problem>(
        &mut self,
        search: &Search<P>,
        approach: Approach,
        ticks: u64,
        decode: impl Fn(&Values) -> Option<P::Solution>,
    ) -> bool {
        let Objective { variable, scale, rounding } = self.objective;
        self.take_turn(search, approach, ticks, |values| {
            if let Some(solution) = decode(values) {
                search.offer_exact(solution, (values.get(variable) as f64 + rounding) / scale);
            }
        });
        self.can_prove_more(search)
    }

    /// Like `advance`, for a model that is only a relaxation. It works from below, and its
    /// solutions only cap what it can prove.
    pub fn relax<P: Problem>(&mut self, search: &Search<P>, ticks: u64) -> bool {
        self.take_turn(search, Approach::FromBelow, ticks, |_| {});
        self.can_prove_more(search)
    }

    fn ceiling(&self) -> i64 {
        self.ceiling.load(SeqCst)
    }

    fn can_prove_more<P: Problem>(&self, search: &Search<P>) -> bool {
        let ceiling = self.ceiling() as f64 / self.objective.scale;
        self.engine.solver.status == Status::Open && search.lower() < ceiling
    }

    /// Solves for one target after another, until `ticks` are spent or nothing is left to prove.
    fn take_turn<P: Problem>(
        &mut self,
        search: &Search<P>,
        approach: Approach,
        ticks: u64,
        offer: impl Fn(&Values),
    ) {
        let end = self.engine.ticks().saturating_add(ticks);
        let conflicts_before = self.engine.conflicts();
        self.report_bound(search);
        while self.engine.ticks() < end && self.can_prove_more(search) && !search.stopped() {
            let answer = self.solve_next_target(search, approach, end);
            self.report_bound(search);
            if let Answer::Found(values) = answer {
                offer(&values);
                self.record_solution(search, &values);
            }
        }
        search.count("conflicts", self.engine.conflicts() - conflicts_before);
    }

    /// Looks for a solution whose value is at most the approach's next target. It stops when the
    /// engine's ticks reach `end`, or when another thread improves the incumbent.
    fn solve_next_target<P: Problem>(
        &mut self,
        search: &Search<P>,
        approach: Approach,
        end: u64,
    ) -> Answer {
        let variable = self.objective.variable;
        let most = self.objective.at(search.cutoff()).min(self.ceiling() - 1);
        self.engine.clause([variable.at_most(most)]);

        let began = self.engine.ticks();
        let (target, ticks) = match approach {
            Approach::FromAbove => (most, end - began),
            Approach::FromBelow => {
                let target = self.target_from_below(search);
                (target, (end - began).min(self.targets.budget()))
            }
        };
        let cutoff = search.cutoff();
        let is_outdated = || search.cutoff() < cutoff;
        let assumption = variable.at_most(target);
        let answer = self.engine.solve_until(assumption, ticks, &search.limit, &is_outdated);
        self.targets.charge(self.engine.ticks() - began);
        answer
    }

    fn target_from_below<P: Problem>(&mut self, search: &Search<P>) -> i64 {
        let (least, most) = self.engine.bounds(self.objective.variable);
        // The search's bound, rounded to the nearest value. It only steers the choice of a target.
        let proven = (search.lower() * self.objective.scale - 0.5).ceil() as i64;
        // The engine must refute the last value itself, even if the search knows a higher bound.
        self.targets.next(least.max(proven).min(most), most)
    }

    /// Makes sure that a solution, which the search has been offered, is not found again, and
    /// points the branching at it.
    fn record_solution<P: Problem>(&mut self, search: &Search<P>, values: &Values) {
        let value = values.get(self.objective.variable);
        if self.objective.at(search.cutoff()) >= value {
            self.ceiling.fetch_min(value, SeqCst);
        }
        self.engine.follow(values);
        self.engine.solver.state.trail.work += work::DECODE_SOLUTION;
    }

    /// Gives the search the objective's lower bound at the root, but no more than the ceiling.
    fn report_bound<P: Problem>(&self, search: &Search<P>) {
        let root_bound = match self.engine.solver.status {
            Status::Refuted => i64::MAX,
            Status::Open | Status::Abandoned => self.engine.bounds(self.objective.variable).0,
        };
        let bound = match root_bound.min(self.ceiling()) {
            i64::MAX => f64::INFINITY,
            value => value as f64 / self.objective.scale,
        };
        search.prove_unpruned(bound);
    }
}

/// An upper bound on the objective that the search from below tries to refute.
#[derive(Clone, Copy)]
struct Target {
    value: i64,
    /// The work spent on it so far.
    ticks: u64,
}

/// Picks the targets of the search from below. The step between targets grows while a target costs
/// little beside all before it, and shrinks when it costs much. The last target that is refuted
/// then has a good share of the work, so that little is lost on repeated or unfinished proofs.
#[derive(Clone)]
pub(super) struct TargetSchedule {
    current: Option<Target>,
    /// How many values the next target will rule out if it is refuted.
    step: i64,
    /// The work spent on earlier targets.
    past_ticks: u64,
}

impl TargetSchedule {
    pub fn new() -> Self {
        Self { current: None, step: 1, past_ticks: 0 }
    }

    /// The work that is normal for the current target.
    pub fn budget(&self) -> u64 {
        tuning::FIRST_TARGET_TICKS + self.past_ticks
    }

    pub fn charge(&mut self, ticks: u64) {
        if let Some(target) = &mut self.current {
            target.ticks += ticks;
        }
    }

    /// The target to work on while the optimum is sought in `least..=most`. It is the current one,
    /// unless that has been decided or has proved too hard.
    pub fn next(&mut self, least: i64, most: i64) -> i64 {
        if let Some(Target { value, ticks }) = self.current {
            let budget = self.budget();
            if value > most {
                // A solution has met the target, so the step was too large.
                self.halve_step();
            } else if value < least {
                // The target is refuted. The step grows by half, up to half of the remaining gap.
                if ticks < budget / tuning::CHEAP_TARGET_DIVISOR {
                    self.step = (self.step + (self.step + 1) / 2).min(1 + (most - least) / 2);
                } else if ticks > tuning::COSTLY_TARGET_BUDGETS * budget {
                    self.halve_step();
                }
                self.past_ticks += ticks;
            } else if value > least && ticks > tuning::ABANDONED_TARGET_BUDGETS * budget {
                // The target is too hard, and gives way to one half as far from the bound.
                self.step = ((value - least + 1) / 2).max(1);
                self.past_ticks += ticks / tuning::ABANDONED_TARGET_DIVISOR;
            } else {
                return value;
            }
        }
        let value = (least + self.step - 1).min(most);
        self.current = Some(Target { value, ticks: 0 });
        value
    }

    fn halve_step(&mut self) {
        self.step = (self.step / 2).max(1);
    }
}

impl Engine {
    /// Minimises a model that is not the search's instance: the search only lends its limit, and
    /// counts the conflicts. `keep` gets solutions of ever lower `objective`. Returns whether the
    /// last of them is proven optimal.
    pub fn minimise<P: Problem>(
        &mut self,
        search: &Search<P>,
        objective: Int,
        mut keep: impl FnMut(&Values),
    ) -> bool {
        let conflicts_before = self.conflicts();
        while let Answer::Found(values) = self.solve(Lit::TRUE, u64::MAX, &search.limit) {
            keep(&values);
            self.follow(&values);
            self.clause([objective.at_most(values.get(objective) - 1)]);
        }
        search.count("conflicts", self.conflicts() - conflicts_before);
        self.solver.status == Status::Refuted
    }
}
