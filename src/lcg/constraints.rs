//! The constraints that a model can state, and their translation into clauses, precedences and
//! propagators. All are added at the root. One that the root's bounds violate refutes the model.

use itertools::Itertools;

use super::engine::{Element, Engine};
use super::literal::{Int, Lit};
use super::propagation::Propagation;
use super::propagators::{
    CliqueEdge, Cliques, CumulativeTask, Disjunctive, EdgeFinding, Linear, Operation, Propagator,
    Relaxation, Row, SimplifiedSum, Timetable,
};
use super::tuning;
use crate::base::order::Ordered;

impl Engine {
    fn add_propagator(&mut self, propagator: impl Propagator + 'static) {
        self.solver.state.add_propagator(Box::new(propagator));
    }

    /// At least one of the literals holds.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let mut literals = literals.into_iter().collect();
        let state = &mut self.solver.state;
        if let Err(conflict) = state.add_clause(&mut literals, 0, state.source) {
            self.solver.refute(conflict);
        }
    }

    /// A literal that holds exactly if both `a` and `b` do.
    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match [a, b].map(|literal| self.simplified(literal)) {
            [Lit::TRUE, other] | [other, Lit::TRUE] => other,
            [Lit::FALSE, _] | [_, Lit::FALSE] => Lit::FALSE,
            _ => {
                let both = self.boolean();
                self.clause([!a, !b, both]);
                self.clause([!both, a]);
                self.clause([!both, b]);
                both
            }
        }
    }

    /// Makes `count` literals, of which exactly one holds.
    pub fn one_of(&mut self, count: usize) -> Vec<Lit> {
        if count == 1 {
            return vec![Lit::TRUE];
        }
        if count == 2 {
            let second = self.boolean();
            return vec![!second, second];
        }
        let literals = (0..count).map(|_| self.boolean()).collect_vec();
        self.clause(literals.clone());
        if count <= tuning::MAX_OPTIONS_FOR_FULL_ENCODING {
            for [&a, &b] in literals.iter().array_combinations() {
                self.clause([!a, !b]);
            }
        } else {
            // Each literal fixes one variable to a value of its own, so no two can hold.
            self.element(literals.iter().copied().zip(0..));
        }
        literals
    }

    /// The value of the option whose literal holds. The caller ensures that exactly one does.
    pub fn element(&mut self, options: impl IntoIterator<Item = (Lit, i64)>) -> Int {
        let possible =
            options.into_iter().filter(|&(taken, _)| self.simplified(taken) != Lit::FALSE);
        let options = possible.ordered_by_key(|&(_, value)| value).collect_vec();
        let (least, most) = match options[..] {
            [(_, least), .., (_, most)] if least < most => (least, most),
            [(_, only_value), ..] => return only_value.into(),
            [] => return 0.into(),
        };
        let max_buckets = tuning::BUCKETS_PER_OPTION * options.len() as u32;
        let variable = self.add_variable(least, most, max_buckets);
        for &(taken, value) in &options {
            self.clause([!taken, variable.at_least(value)]);
            self.clause([!taken, variable.at_most(value)]);
        }
        if options.len() <= tuning::MAX_OPTIONS_FOR_FULL_ENCODING {
            self.bound_by_remaining_options(variable, &options);
        }
        self.elements.push(Element { variable, options });
        variable
    }

    /// Lets an element's bounds move before an option is taken. At each gap between the sorted
    /// values, the variable is above the gap if no option below it is taken, and vice versa.
    fn bound_by_remaining_options(&mut self, variable: Int, options: &[(Lit, i64)]) {
        let literal = |&(taken, _): &(Lit, i64)| taken;
        for split in 1..options.len() {
            let (low, high) = options.split_at(split);
            let (_, below) = low[split - 1];
            let (_, above) = high[0];
            if below < above {
                self.clause(low.iter().map(literal).chain([variable.at_least(above)]));
                self.clause(high.iter().map(literal).chain([variable.at_most(below)]));
            }
        }
    }

    /// An integer that is 1 if the literal holds, and 0 if not.
    pub fn indicator(&mut self, literal: Lit) -> Int {
        let is_boolean = self.solver.state.buckets.is_boolean(literal.var);
        if is_boolean && self.simplified(literal) == literal {
            Int { var: literal.var, offset: 1 - literal.value }
        } else {
            self.element([(!literal, 0), (literal, 1)])
        }
    }

    /// If `condition` holds, then `earlier + gap ≤ later`.
    pub fn precede(&mut self, condition: Lit, earlier: Int, gap: i64, later: Int) {
        let condition = self.simplified(condition);
        let is_entailed = self.trail().max(earlier) + gap <= self.trail().min(later);
        if is_entailed || condition == Lit::FALSE {
            return;
        }
        let gap = gap + earlier.offset - later.offset;
        if earlier.var == later.var {
            self.clause([!condition, (gap <= 0).into()]);
            return;
        }
        let Propagation { precedences, source, trail, .. } = &mut self.solver.state;
        if let Err(conflict) =
            precedences.add(condition, earlier.var, gap, later.var, *source, trail)
        {
            self.solver.refute(conflict);
        }
    }

    /// A literal that implies `earlier + gap ≤ later`. Its negation implies nothing. It is a
    /// constant where the bounds decide the inequality.
    pub fn may_precede(&mut self, earlier: Int, gap: i64, later: Int) -> Lit {
        let trail = self.trail();
        if trail.max(earlier) + gap <= trail.min(later) {
            return Lit::TRUE;
        }
        if trail.min(earlier) + gap > trail.max(later) {
            return Lit::FALSE;
        }
        let condition = self.boolean();
        self.precede(condition, earlier, gap, later);
        condition
    }

    /// The weighted sum is at most `limit`. No partial sum may leave the range of an `i64`.
    pub fn sum_at_most(&mut self, terms: impl IntoIterator<Item = (i64, Int)>, limit: i64) {
        match Linear::simplify(terms, limit, self.trail().lower_bounds()) {
            SimplifiedSum::Entailed => {}
            SimplifiedSum::Violated => self.refute(),
            SimplifiedSum::Open(linear) => self.add_propagator(linear),
        }
    }

    /// The weighted sum equals `total`.
    pub fn equal(&mut self, terms: impl IntoIterator<Item = (i64, Int)>, total: i64) {
        let terms: Vec<(i64, Int)> = terms.into_iter().collect();
        self.sum_at_most(terms.iter().map(|&(weight, int)| (-weight, int)), -total);
        self.sum_at_most(terms, total);
    }

    /// The tasks that can use a resource, or `None` if they cannot overload it even all at once.
    fn competing_tasks(
        &self,
        tasks: &[CumulativeTask],
        capacity: i64,
    ) -> Option<Vec<CumulativeTask>> {
        let trail = self.trail();
        let mut users = tasks.to_vec();
        users.retain(|task| trail.max(task.duration) > 0 && trail.max(task.demand) > 0);
        let total_demand: i64 = users.iter().map(|task| trail.max(task.demand)).sum();
        if total_demand > capacity { Some(users) } else { None }
    }

    /// The tasks that run at any one time demand no more than `capacity`.
    pub fn cumulative(&mut self, tasks: &[CumulativeTask], capacity: i64) {
        let Some(tasks) = self.competing_tasks(tasks, capacity) else { return };
        for task in &tasks {
            self.clause([task.duration.at_most(0), task.demand.at_most(capacity)]);
        }
        self.solver.brancher.favours_bounds = true;
        self.add_propagator(Timetable::new(tasks, capacity, self.trail()));
    }

    /// Adds time-table edge finding for a cumulative constraint that other constraints enforce.
    pub fn timetable_edge_finding(&mut self, tasks: &[CumulativeTask], capacity: i64) {
        if let Some(tasks) = self.competing_tasks(tasks, capacity)
            && let Some(edge_finding) = EdgeFinding::new(tasks, capacity, self.trail())
        {
            self.add_propagator(edge_finding);
        }
    }

    /// Adds reasoning over sets of operations that other constraints keep from overlapping.
    /// `before(a, b)` must be a literal that implies that `a` ends before `b` starts.
    pub fn disjunctive(
        &mut self,
        operations: Vec<Operation>,
        before: impl Fn(usize, usize) -> Lit,
    ) {
        // On two operations, the precedences of the pair already deduce all there is.
        if operations.len() > 2 {
            self.add_propagator(Disjunctive::new(operations, before));
        }
    }

    /// No clique of true `edges` weighs more than `capacity`. Single vertices are not checked.
    pub fn limit_cliques(&mut self, weights: Vec<i64>, edges: Vec<CliqueEdge>, capacity: i64) {
        self.solver.brancher.favours_bounds = true;
        self.add_propagator(Cliques::new(weights, edges, capacity, u64::MAX));
    }

    /// Like `limit_cliques`, for a resource that other constraints enforce. It may therefore
    /// overlook a clique that is hard to find.
    pub fn find_cliques(&mut self, weights: Vec<i64>, edges: Vec<CliqueEdge>, capacity: i64) {
        self.add_propagator(Cliques::new(weights, edges, capacity, tuning::MAX_CLIQUE_NODES));
    }

    /// Adds the LP that minimises `objective` over `rows`, which other constraints must enforce.
    /// Its solution also guides the decisions.
    pub fn add_relaxation(&mut self, rows: &[Row], objective: Int) {
        if let Some(relaxation) = Relaxation::new(rows, objective, self.trail()) {
            self.add_propagator(relaxation);
        }
    }
}
