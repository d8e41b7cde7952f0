//! Variables and constraints, in the few forms that our models need.

use std::num::NonZero;

use huub::actions::{
    BoolInspectionActions, IntDecisionActions, IntInspectionActions, PostingActions,
};
use huub::constraints::disjunctive::DisjunctivePropagator;
use huub::constraints::int_linear::IntLinearLessEqImpBounds;
use huub::solver::branchers::{BoolBrancher, DecisionSelection, DomainSelection, IntBrancher};
use huub::solver::{Decision, IntLitMeaning, LiteralStrategy, Solver};

use super::cliques::{CliqueEdge, Cliques};
use super::differences::Differences;
use super::interrupter::Interrupter;
use super::timetable::{Span, Timetable};
use super::views::{Int, Lit};
use crate::base::error::{Error, Result};
use crate::search::Limit;

/// Up to this many values, a variable gets all its bound literals at once.
const EAGER_VALUES: i64 = 400;
/// Precedences are written out as clauses, which propagate fastest, until there are this many.
const PRECEDENCE_CLAUSES: i64 = 400_000;

pub(crate) struct Engine {
    pub(super) solver: Solver,
    /// Some clause could not hold.
    pub(super) is_refuted: bool,
    /// Once this is cut short, a refutation may be the interrupter's.
    pub(super) limit: Limit,
    /// The variables with long ranges that no interrupter watches yet.
    unwatched: Vec<Int>,
    clauses_left: i64,
    /// The precedences that are not written as clauses, until the search begins.
    differences: Differences,
}

impl Engine {
    pub fn new(limit: &Limit) -> Result<Self> {
        // Only a model's lowering can switch restarts on. With Huub's default of lazy reasons,
        // CaDiCaL misjudges the level of some propagations, and can then run off its trail and
        // crash.
        let lowered =
            huub::model::Model::default().lower().restart(true).reason_eager(true).to_solver();
        let (solver, _) =
            lowered.map_err(|error| Error::Solver(format!("Huub failed: {error}")))?;
        Ok(Self {
            solver,
            is_refuted: false,
            limit: limit.clone(),
            unwatched: Vec::new(),
            clauses_left: PRECEDENCE_CLAUSES,
            differences: Differences::default(),
        })
    }

    pub fn int(&mut self, least: i64, most: i64) -> Int {
        self.is_refuted |= least > most;
        let is_short = most - least <= EAGER_VALUES;
        let literals = if is_short { LiteralStrategy::Eager } else { LiteralStrategy::Lazy };
        let int =
            self.solver.new_int_decision(least..=most.max(least)).order_literals(literals).view();
        self.unwatched.extend((!is_short).then_some(int));
        int
    }

    /// Posts the propagators that gather the whole model.
    pub(super) fn complete(&mut self) {
        if !self.differences.is_empty() {
            PostingActions::add_propagator(
                &mut self.solver,
                Box::new(std::mem::take(&mut self.differences)),
            );
        }
        if !self.unwatched.is_empty() {
            let interrupter = Interrupter {
                watched: std::mem::take(&mut self.unwatched),
                limit: self.limit.clone(),
                runs: 0,
            };
            PostingActions::add_propagator(&mut self.solver, Box::new(interrupter));
        }
    }

    pub fn flag(&mut self) -> Lit {
        self.solver.new_bool_decision().into()
    }

    pub fn bounds(&self, int: Int) -> (i64, i64) {
        int.bounds(&self.solver)
    }

    pub fn at_least(&mut self, int: Int, value: i64) -> Lit {
        int.lit(&mut self.solver, IntLitMeaning::GreaterEq(value))
    }

    pub fn at_most(&mut self, int: Int, value: i64) -> Lit {
        !self.at_least(int, value + 1)
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let open: Vec<Lit> = literals.into_iter().filter(|&lit| lit != Lit::from(false)).collect();
        if !open.contains(&true.into()) {
            self.is_refuted |= open.is_empty() || self.solver.add_clause(open).is_err();
        }
    }

    /// A literal that holds exactly if both do.
    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.val(&self.solver), b.val(&self.solver)) {
            (Some(true), _) | (_, Some(false)) => b,
            (_, Some(true)) | (Some(false), _) => a,
            _ => {
                let both = self.flag();
                [[!a, !b, both], [!both, a, a], [!both, b, b]]
                    .into_iter()
                    .for_each(|clause| self.clause(clause));
                both
            }
        }
    }

    /// Exactly one of `count` new literals holds.
    pub fn one_of(&mut self, count: usize) -> Vec<Lit> {
        let index = self.int(0, count as i64 - 1);
        let is = |value: i64| {
            let from = self.at_least(index, value);
            let to = self.at_most(index, value);
            self.and(from, to)
        };
        let literals: Vec<Lit> = (0..count as i64).map(is).collect();
        self.clause(literals.clone());
        literals
    }

    /// If `condition` holds, `later` is at least `gap` after `earlier`.
    pub fn precede(&mut self, condition: Lit, earlier: Int, gap: i64, later: Int) {
        let (first, last) = self.bounds(earlier);
        let (opening, closing) = self.bounds(later);
        if last + gap <= opening || condition == false.into() {
            return;
        }
        let times = first.max(opening - gap + 1)..=last.min(first.max(closing - gap + 1));
        let count = times.end() - times.start() + 1;
        if (last - first).max(closing - opening) > EAGER_VALUES || count > self.clauses_left {
            if earlier == later {
                return self.clause([!condition, (gap <= 0).into()]);
            }
            return self.differences.add(condition, earlier, gap, later);
        }
        self.clauses_left -= count;
        for time in times {
            let clause =
                [!condition, !self.at_least(earlier, time), self.at_least(later, time + gap)];
            self.clause(clause);
        }
    }

    /// A literal that, if it holds, puts `later` at least `gap` after `earlier`. Constant where the
    /// bounds decide.
    pub fn may_precede(&mut self, earlier: Int, gap: i64, later: Int) -> Lit {
        let (first, last) = self.bounds(earlier);
        let (opening, closing) = self.bounds(later);
        if last + gap <= opening || first + gap > closing {
            return (last + gap <= opening).into();
        }
        let holds = self.flag();
        self.precede(holds, earlier, gap, later);
        holds
    }

    /// If `condition` holds, the weighted sum is at most `limit`.
    pub fn at_most_if(
        &mut self,
        condition: Lit,
        terms: impl IntoIterator<Item = (i64, Int)>,
        limit: i64,
    ) {
        let terms: Vec<Int> = terms
            .into_iter()
            .filter_map(|(weight, int)| Some(int * NonZero::new(weight)?))
            .collect();
        let (least, most) = terms
            .iter()
            .map(|&term| self.bounds(term))
            .fold((0, 0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
        if least > limit {
            self.clause([!condition]);
        } else if most > limit {
            IntLinearLessEqImpBounds::<_, _, Decision<bool>>::post(
                &mut self.solver,
                terms,
                limit,
                condition,
            );
        }
    }

    pub fn equal(&mut self, terms: impl IntoIterator<Item = (i64, Int)>, total: i64) {
        let terms: Vec<(i64, Int)> = terms.into_iter().collect();
        self.at_most_if(true.into(), terms.iter().map(|&(weight, int)| (-weight, int)), -total);
        self.at_most_if(true.into(), terms, total);
    }

    pub fn cumulative(&mut self, mut spans: Vec<Span>, capacity: i64) {
        spans
            .retain(|span| span.duration > 0 && span.demand > 0 && span.is_present != false.into());
        if spans.iter().map(|span| span.demand).sum::<i64>() <= capacity {
            return;
        }
        if capacity == 1 && spans.iter().all(|span| span.is_present == true.into()) {
            let (starts, durations) = spans.iter().map(|span| (span.start, span.duration)).unzip();
            return DisjunctivePropagator::<Int>::post(
                &mut self.solver,
                starts,
                durations,
                true,
                true,
                true,
            );
        }
        PostingActions::add_propagator(&mut self.solver, Box::new(Timetable::new(spans, capacity)));
    }

    /// No vertices that are all joined by true `edges` weigh more than `capacity`.
    pub fn limit_cliques(&mut self, weights: Vec<i64>, edges: Vec<CliqueEdge>, capacity: i64) {
        PostingActions::add_propagator(
            &mut self.solver,
            Box::new(Cliques::new(weights, edges, capacity)),
        );
    }

    /// Until conflicts have something to say, the search sets these literals in turn.
    pub fn try_first(&mut self, literals: Vec<Lit>) {
        BoolBrancher::new_in(
            &mut self.solver,
            literals,
            DecisionSelection::InputOrder,
            DomainSelection::IndomainMax,
        );
    }

    /// Until conflicts have something to say, the search fixes the earliest of `starts` first.
    pub fn schedule_first(&mut self, starts: Vec<Int>) {
        IntBrancher::new_in(
            &mut self.solver,
            starts,
            DecisionSelection::Smallest,
            DomainSelection::IndomainMin,
        );
    }
}
