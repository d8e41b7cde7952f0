//! The Lagrangian bound of one leaf.
//!
//! Each row that all solutions of the leaf keep may be *priced*: its right side times its dual
//! value is added to a constant, and its left side times that value is taken off the routes' costs.
//! No solution then costs less than the constant plus the reduced costs of its routes.

use super::labeling::{
    Amounts, Graph, Link, MAX_RESOURCES, StateSpace, Vertex, least_reduced_cost,
};
use super::model::{Fleet, Model, STOPS, TIME};
use crate::budget::Budget;
use crate::int::Int;
use crate::{Checked, require};

/// The arcs with this fleet, tail and head. `None` stands for any.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pattern {
    pub fleet: Option<usize>,
    pub tail: Option<usize>,
    pub head: Option<usize>,
}

/// One side of a branch. The *flow* of a solution is how often its arcs match the patterns.
#[derive(Clone)]
pub struct Branch {
    pub patterns: Vec<Pattern>,
    pub limit: Int,
    /// Whether the flow exceeds the limit. If not, it is at most that.
    pub is_above: bool,
}

pub struct Lagrangian<'a> {
    model: &'a Model,
    budget: &'a Budget<'a>,
    constant: Int,
    /// The reduced costs by fleet, tail and head. `None` is an arc that the leaf lacks.
    costs: Vec<Vec<Vec<Option<Int>>>>,
    /// The resources that labels keep. To ignore the others only admits more routes.
    resources: Vec<usize>,
    pub space: StateSpace,
}

impl<'a> Lagrangian<'a> {
    /// The leaf below these branches, with the row of each request priced at its value in `duals`.
    pub fn new(
        model: &'a Model,
        path: &[Branch],
        duals: &[Int],
        budget: &'a Budget<'a>,
    ) -> Checked<Self> {
        let mut constant = Int::ZERO;
        for (request, &dual) in model.requests.iter().zip(duals) {
            constant += request.omission_cost.map_or(dual, |cost| cost.min(dual));
        }
        let vertices = 0..model.depot() + 1;
        let dual_of =
            |vertex: usize| duals.get(model.request_of[vertex]).copied().unwrap_or_default();
        let mut costs = vec![Vec::new(); model.fleets.len()];
        for (fleet, rows) in model.fleets.iter().zip(&mut costs) {
            for tail in vertices.clone() {
                budget.spend(vertices.len())?;
                budget.reserve::<Option<Int>>(vertices.len())?;
                let cost = |head| Some(model.cost(fleet, tail, head)? - dual_of(head));
                rows.push(vertices.clone().map(cost).collect());
            }
        }
        let space = StateSpace::new(model, budget)?;
        let mut leaf = Self { model, budget, constant, costs, resources: Vec::new(), space };
        for branch in path {
            budget.spend(1)?;
            if !branch.is_above && branch.limit <= Int::ZERO {
                leaf.change_arcs(&branch.patterns, |_| None)?;
            }
        }
        Ok(leaf)
    }

    /// Changes the reduced cost of an arc once for each pattern that it matches.
    fn change_arcs(
        &mut self,
        patterns: &[Pattern],
        change: impl Fn(Int) -> Option<Int>,
    ) -> Checked<()> {
        let range = |index: Option<usize>, count| index.map_or(0..count, |index| index..index + 1);
        let vertices = self.model.depot() + 1;
        for pattern in patterns {
            self.budget.spend(1)?;
            for rows in &mut self.costs[range(pattern.fleet, self.model.fleets.len())] {
                for row in &mut rows[range(pattern.tail, vertices)] {
                    self.budget.spend(vertices)?;
                    for cost in &mut row[range(pattern.head, vertices)] {
                        *cost = cost.and_then(&change);
                    }
                }
            }
        }
        Ok(())
    }

    /// Prices the limit on the flow of one of the leaf's branches. The dual is not negative.
    pub fn price_branch(&mut self, branch: &Branch, dual: Int) -> Checked<()> {
        let (dual, side) =
            if branch.is_above { (dual, branch.limit + Int::ONE) } else { (-dual, branch.limit) };
        self.constant += dual * side;
        self.change_arcs(&branch.patterns, |cost| Some(cost - dual))
    }

    /// Prices the least number of entries into a set of visits. The dual is not negative.
    pub fn price_capacity_cut(&mut self, is_inside: &[bool], dual: Int) -> Checked<()> {
        self.budget.spend(self.model.demands.len() * (is_inside.len() + self.costs.len()))?;
        self.constant += dual * self.model.entries_needed(is_inside);
        let (inside, outside): (Vec<usize>, Vec<usize>) =
            (0..is_inside.len()).partition(|&vertex| is_inside[vertex]);
        for rows in &mut self.costs {
            self.budget.spend(outside.len() * (inside.len() + 1))?;
            for &tail in &outside {
                for &head in &inside {
                    rows[tail][head] = rows[tail][head].map(|cost| cost - dual);
                }
            }
        }
        Ok(())
    }

    /// Prices a subset-row cut: the routes have no more disjoint pairs of its members than the
    /// members' requests can form. The dual is not negative.
    pub fn price_subset_cut(
        &mut self,
        is_member: &[bool],
        is_remembered: &[bool],
        dual: Int,
    ) -> Checked<()> {
        let has_member = |visits: &[usize]| visits.iter().any(|&visit| is_member[visit]);
        let requests = self.model.requests.iter().filter(|request| has_member(&request.visits));
        self.constant -= dual * Int::from(requests.count() / 2);
        self.space.add_cut(is_member, is_remembered, dual)
    }

    /// Makes the labels keep one more resource. They are settled in the order of the first.
    pub fn track(&mut self, resource: usize) -> Checked<()> {
        require!(self.resources.len() < MAX_RESOURCES, "a leaf has over {MAX_RESOURCES} resources");
        self.resources.push(resource);
        Ok(())
    }

    /// The bound on the solutions of the leaf.
    pub fn bound(&self) -> Checked<Int> {
        let least_of = |number: usize| {
            let forward = self.graph(number)?;
            least_reduced_cost(&forward, &forward.reversed(self.budget)?, &self.space, self.budget)
        };
        let least_costs = (0..self.costs.len())
            .map(|number| self.budget.with_temporary_memory(|| least_of(number)));
        Ok(self.bound_from(&least_costs.collect::<Checked<Vec<_>>>()?))
    }

    /// The bound if no route has a lower reduced cost than that of its fleet in `least_costs`, none
    /// of which is positive. At worst, each request has a route of the cheapest fleet that is left.
    pub fn bound_from(&self, least_costs: &[Int]) -> Int {
        let counts = self.model.fleets.iter().map(|fleet| fleet.count);
        let mut fleets: Vec<(Int, usize)> = least_costs.iter().copied().zip(counts).collect();
        fleets.sort();
        let mut bound = self.constant;
        let mut routes_left = self.model.requests.len();
        for (least_cost, count) in fleets {
            let routes = count.min(routes_left);
            bound += least_cost * Int::from(routes);
            routes_left -= routes;
        }
        bound
    }

    /// The arcs of the fleet with this number, with their reduced costs and the tracked resources.
    pub fn graph(&self, number: usize) -> Checked<Graph> {
        let fleet = &self.model.fleets[number];
        let mut vertices = Vec::new();
        for (tail, row) in self.costs[number].iter().enumerate() {
            self.budget.spend(row.len())?;
            self.budget.reserve::<Link>(row.len())?;
            let link = |head: usize| {
                let (cost, time) = (row[head]?, fleet.arcs[tail][head]?.time);
                let uses = self.amounts(time, |load| self.model.demands[load][tail]);
                Some(Link { head, cost, uses })
            };
            let links = (0..row.len()).filter_map(link).collect();
            let (opens, closes) = self.window(fleet, tail);
            vertices.push(Vertex { links, opens, closes });
        }
        Ok(Graph { vertices })
    }

    /// The least and the most of each resource with which a route may arrive at a vertex.
    fn window(&self, fleet: &Fleet, vertex: usize) -> (Amounts, Amounts) {
        let [opens, closes] = fleet.windows[vertex];
        let room = |load: usize| fleet.capacities[load] - self.model.demands[load][vertex];
        (self.amounts(opens, |_| Int::ZERO), self.amounts(closes, room))
    }

    /// A value for each tracked resource, and zero in the places that are left.
    fn amounts(&self, time: Int, of_load: impl Fn(usize) -> Int) -> Amounts {
        let mut amounts = Amounts::default();
        for (amount, &resource) in amounts.iter_mut().zip(&self.resources) {
            *amount = if resource == TIME { time } else { of_load(resource - STOPS) };
        }
        amounts
    }
}
