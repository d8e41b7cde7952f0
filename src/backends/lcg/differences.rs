//! Conditional precedences between variables with long ranges.
//!
//! Bounds alone refute a cycle of precedences only by creeping along the whole range, one cycle's
//! length at a time. This propagator finds the cycle itself, after Cotton and Maler, *Fast and
//! flexible difference constraint propagation for DPLL(T)*. It keeps a potential that satisfies
//! every precedence in force. Backtracking only removes precedences, so the potential needs no
//! trail.

use std::collections::BinaryHeap;

use huub::actions::{
    BoolInitActions, BoolInspectionActions, BoolPropagationActions, InitActions, IntEvent,
    IntInitActions, IntInspectionActions, IntPropCond, IntPropagationActions, PropagationActions,
    ReasoningEngine,
};
use huub::constraints::{BoolSolverActions, IntSolverActions, Propagator};
use huub::solver::View;

use crate::base::hash::Map;

/// If `condition` holds, vertex `to` is at least `gap` after vertex `from`.
#[derive(Debug, Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    gap: i64,
    condition: View<bool>,
}

/// A stack without repeats.
#[derive(Debug, Clone, Default)]
struct Agenda {
    items: Vec<usize>,
    is_listed: Vec<bool>,
}

impl Agenda {
    fn grow(&mut self) {
        self.items.push(self.is_listed.len());
        self.is_listed.push(true);
    }

    fn push(&mut self, item: usize) {
        if !std::mem::replace(&mut self.is_listed[item], true) {
            self.items.push(item);
        }
    }

    fn pop(&mut self) -> Option<usize> {
        self.items.pop().inspect(|&item| self.is_listed[item] = false)
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Differences {
    variables: Vec<View<i64>>,
    vertices: Map<View<i64>, usize>,
    edges: Vec<Edge>,
    /// By vertex, the edges that leave it and those that enter it.
    leaving: Vec<Vec<usize>>,
    entering: Vec<Vec<usize>>,
    potentials: Vec<i128>,
    /// The edges that may have come into force, and that the potential may not satisfy yet.
    fresh: Agenda,
    /// Twice a vertex whose lower bound has moved, plus one if it is the upper bound.
    moved: Agenda,
}

impl Differences {
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    pub fn add(&mut self, condition: View<bool>, earlier: View<i64>, gap: i64, later: View<i64>) {
        let [from, to] = [earlier, later].map(|variable| self.vertex(variable));
        self.leaving[from].push(self.edges.len());
        self.entering[to].push(self.edges.len());
        self.edges.push(Edge { from, to, gap, condition });
        self.fresh.grow();
    }

    fn vertex(&mut self, variable: View<i64>) -> usize {
        *self.vertices.entry(variable).or_insert_with(|| {
            self.variables.push(variable);
            self.leaving.push(Vec::new());
            self.entering.push(Vec::new());
            self.potentials.push(0);
            self.moved.grow();
            self.moved.grow();
            self.variables.len() - 1
        })
    }

    /// Raises the potential to satisfy a new edge, or returns a cycle of positive length through
    /// it.
    fn admit(&mut self, new: usize, holds: impl Fn(View<bool>) -> bool) -> Option<Vec<View<bool>>> {
        let lack = |edge: &Edge| {
            self.potentials[edge.from] + i128::from(edge.gap) - self.potentials[edge.to]
        };
        let origin = self.edges[new].from;
        // By vertex: how far it rises, and the edge that raises it. The largest rise is final
        // first.
        let mut rises: Map<usize, (i128, usize)> = Map::default();
        let mut queue = BinaryHeap::from([(lack(&self.edges[new]), new)]);
        while let Some((rise, number)) = queue.pop().filter(|&(rise, _)| rise > 0) {
            let vertex = self.edges[number].to;
            if vertex == origin {
                let before = |&edge: &usize| (edge != new).then(|| rises[&self.edges[edge].from].1);
                let cycle = std::iter::successors(Some(number), before);
                return Some(cycle.map(|edge| self.edges[edge].condition).collect());
            }
            if rises.contains_key(&vertex) {
                continue;
            }
            rises.insert(vertex, (rise, number));
            for &next in &self.leaving[vertex] {
                let edge = &self.edges[next];
                if rise + lack(edge) > 0 && !self.fresh.is_listed[next] && holds(edge.condition) {
                    queue.push((rise + lack(edge), next));
                }
            }
        }
        rises.into_iter().for_each(|(vertex, (rise, _))| self.potentials[vertex] += rise);
        None
    }

    fn enforce<E>(
        &self,
        context: &mut E::PropagationContext<'_>,
        edge: usize,
    ) -> Result<(), E::Conflict>
    where
        E: ReasoningEngine<Atom = View<bool>>,
        View<i64>: IntSolverActions<E>,
        View<bool>: BoolSolverActions<E>,
    {
        let Edge { from, to, gap, condition } = self.edges[edge];
        let holds = condition.val(context);
        if holds == Some(false) {
            return Ok(());
        }
        let earlier = self.variables[from];
        let later = self.variables[to];
        let first = earlier.min(context);
        let last = later.max(context);
        if first + gap > last {
            return condition.fix(
                context,
                false,
                [earlier.min_lit(context), later.max_lit(context)],
            );
        }
        if holds.is_some() && first + gap > later.min(context) {
            later.tighten_min(context, first + gap, [condition, earlier.min_lit(context)])?;
        }
        if holds.is_some() && last - gap < earlier.max(context) {
            earlier.tighten_max(context, last - gap, [condition, later.max_lit(context)])?;
        }
        Ok(())
    }
}

impl<E> Propagator<E> for Differences
where
    E: ReasoningEngine<Atom = View<bool>>,
    View<i64>: IntSolverActions<E>,
    View<bool>: BoolSolverActions<E>,
{
    fn initialize(&mut self, context: &mut E::InitializationContext<'_>) {
        for (variable, vertex) in self.variables.iter().zip(0..) {
            variable.advise_when(context, IntPropCond::LowerBound, 2 * vertex);
            variable.advise_when(context, IntPropCond::UpperBound, 2 * vertex + 1);
        }
        for (edge, number) in self.edges.iter().zip(0..) {
            edge.condition.advise_when_fixed(context, number);
        }
        context.enqueue_now(true);
    }

    fn advise_of_bool_change(
        &mut self,
        context: &mut E::NotificationContext<'_>,
        edge: u64,
    ) -> bool {
        let may_hold = self.edges[edge as usize].condition.val(context) != Some(false);
        if may_hold {
            self.fresh.push(edge as usize);
        }
        may_hold
    }

    fn advise_of_int_change(
        &mut self,
        _: &mut E::NotificationContext<'_>,
        side: u64,
        _: IntEvent,
    ) -> bool {
        self.moved.push(side as usize);
        true
    }

    fn propagate(&mut self, context: &mut E::PropagationContext<'_>) -> Result<(), E::Conflict> {
        // An item stays on its agenda through a failure, which backtracking may undo only in part.
        while let Some(&edge) = self.fresh.items.last() {
            if self.edges[edge].condition.val(context) == Some(true) {
                if let Some(cycle) = self.admit(edge, |literal| literal.val(context) == Some(true))
                {
                    return Err(context.declare_conflict(cycle));
                }
                self.enforce::<E>(context, edge)?;
            }
            self.fresh.pop();
        }
        while let Some(&side) = self.moved.items.last() {
            let edges = if side % 2 == 0 { &self.leaving } else { &self.entering };
            edges[side / 2].iter().try_for_each(|&edge| self.enforce::<E>(context, edge))?;
            self.moved.pop();
        }
        Ok(())
    }
}
