//! A lower bound on the reduced cost of every route of one fleet, by labeling from both ends.
//!
//! A *label* stands for a path from the depot that has arrived at a vertex, but not yet served it.
//! It remembers only some of the requests that it has served, so it may serve others again. That
//! admits more routes than a solution can have, and so only lowers the bound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::model::Model;
use crate::budget::Budget;
use crate::int::Int;
use crate::{Checked, require};

pub const MAX_RESOURCES: usize = 4;
pub const MAX_CUTS: usize = Cuts::BITS as usize;
/// The most neighbours of a visit, with its own request.
pub const MAX_NEIGHBOURS: usize = Memory::BITS as usize;
/// The most arcs of a path, for each vertex.
const MAX_ARCS_PER_VERTEX: usize = 10;
/// The most labels of a vertex that are tried first in a test of dominance.
const RECENTLY_DOMINANT: usize = 8;

/// A value for each resource.
pub type Amounts = [Int; MAX_RESOURCES];
/// A set of subset-row cuts, with one bit for each.
type Cuts = u128;
/// A set of the neighbours of one vertex, with one bit for each.
type Memory = u32;
/// The first neighbour of a vertex is its own request.
const OWN_REQUEST: Memory = 1;

/// An arc as its tail lists it. It uses no negative amount.
pub struct Link {
    pub head: usize,
    pub cost: Int,
    pub uses: Amounts,
}

pub struct Vertex {
    pub links: Vec<Link>,
    pub opens: Amounts,
    pub closes: Amounts,
}

/// The last vertex is the depot.
pub struct Graph {
    pub vertices: Vec<Vertex>,
}

impl Graph {
    /// The graph of the reversed routes. Its amounts are the most that a route may have, negated.
    pub fn reversed(&self, budget: &Budget) -> Checked<Self> {
        let negated = |vertex: &Vertex| Vertex {
            links: Vec::new(),
            opens: vertex.closes.map(|amount| -amount),
            closes: vertex.opens.map(|amount| -amount),
        };
        let mut vertices: Vec<Vertex> = self.vertices.iter().map(negated).collect();
        for (tail, vertex) in self.vertices.iter().enumerate() {
            budget.spend(vertex.links.len())?;
            budget.reserve::<Link>(vertex.links.len())?;
            for link in &vertex.links {
                vertices[link.head].links.push(Link { head: tail, ..*link });
            }
        }
        Ok(Self { vertices })
    }
}

/// Labels are ordered by their first resource, and ties by the further fields.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    pub amounts: Amounts,
    pub cost: Int,
    pub vertex: usize,
    /// The neighbours of the vertex that the path remembers having served.
    memory: Memory,
    /// The cuts of which the path remembers a member that it has not yet paired.
    unpaired: Cuts,
    /// The arcs of the path. They are counted only to end a labeling that would circle for ever.
    length: u32,
}

/// What labels remember of the requests and of the subset-row cuts.
pub struct StateSpace {
    /// For each vertex, the requests that a path does not forget there.
    neighbours: Vec<Vec<usize>>,
    /// For a vertex and a request, that neighbour's bit, or zero if it is none.
    bits: Vec<Vec<Memory>>,
    /// For each vertex, the cuts of which it is a member, and those that are not forgotten there.
    member_of: Vec<Cuts>,
    remembers: Vec<Cuts>,
    /// What a route pays for each pair of a cut's members.
    penalties: Vec<Int>,
}

impl StateSpace {
    /// The state space without cuts, in which a vertex has only its own request as a neighbour.
    pub fn new(model: &Model, budget: &Budget) -> Checked<Self> {
        let vertices = model.depot() + 1;
        budget.reserve::<Memory>(vertices.saturating_mul(vertices))?;
        budget.spend(vertices * vertices)?;
        let mut space = Self {
            neighbours: vec![Vec::new(); vertices],
            bits: vec![vec![0; model.requests.len() + 1]; vertices],
            member_of: vec![0; vertices],
            remembers: vec![0; vertices],
            penalties: Vec::new(),
        };
        for (vertex, &request) in model.request_of.iter().enumerate() {
            space.add_neighbour(vertex, request)?;
        }
        Ok(space)
    }

    pub fn add_neighbour(&mut self, vertex: usize, request: usize) -> Checked<()> {
        let count = self.neighbours[vertex].len();
        require!(self.bits[vertex][request] == 0, "request {request} is a neighbour already");
        require!(count < MAX_NEIGHBOURS, "a visit has over {MAX_NEIGHBOURS} neighbours");
        self.bits[vertex][request] = 1 << count;
        self.neighbours[vertex].push(request);
        Ok(())
    }

    pub fn add_cut(
        &mut self,
        is_member: &[bool],
        is_remembered: &[bool],
        dual: Int,
    ) -> Checked<()> {
        let cut = self.penalties.len();
        require!(cut < MAX_CUTS, "a leaf has over {MAX_CUTS} subset-row cuts");
        for vertex in 0..self.member_of.len() {
            self.member_of[vertex] |= Cuts::from(is_member[vertex]) << cut;
            self.remembers[vertex] |= Cuts::from(is_member[vertex] || is_remembered[vertex]) << cut;
        }
        self.penalties.push(dual);
        Ok(())
    }

    /// A cost plus the penalties of some cuts. The sum may stop once it exceeds `limit`.
    fn with_penalties(&self, mut cost: Int, mut cuts: Cuts, limit: Int) -> Int {
        while cuts != 0 && cost <= limit {
            cost += self.penalties[cuts.trailing_zeros() as usize];
            cuts &= cuts - 1;
        }
        cost
    }

    /// The label after it has served its vertex.
    pub fn serve(&self, label: &Label) -> Label {
        let members = self.member_of[label.vertex];
        Label {
            cost: self.with_penalties(label.cost, label.unpaired & members, Int(i64::MAX)),
            memory: label.memory | OWN_REQUEST,
            unpaired: label.unpaired ^ members,
            ..*label
        }
    }

    /// The label with which a `served` one arrives along a link, unless that is forbidden.
    pub fn extend(&self, graph: &Graph, served: &Label, link: &Link) -> Option<Label> {
        let head = &graph.vertices[link.head];
        let mut amounts = head.opens;
        for (resource, amount) in amounts.iter_mut().enumerate() {
            *amount = (served.amounts[resource] + link.uses[resource]).max(*amount);
            if *amount > head.closes[resource] {
                return None;
            }
        }
        let (mut memory, mut left) = (0, served.memory);
        while left != 0 {
            memory |= self.bits[link.head]
                [self.neighbours[served.vertex][left.trailing_zeros() as usize]];
            left &= left - 1;
        }
        let unpaired = served.unpaired & self.remembers[link.head];
        let cost = served.cost + link.cost;
        let (vertex, length) = (link.head, served.length + 1);
        let label = Label { amounts, cost, vertex, memory, unpaired, length };
        (memory & OWN_REQUEST == 0).then_some(label)
    }

    /// Whether all that completes `other`, at the same vertex, completes `label` at no more cost.
    fn dominates(&self, label: &Label, other: &Label) -> bool {
        label.memory & !other.memory == 0
            && label.amounts.iter().zip(&other.amounts).all(|(own, other)| own <= other)
            && self.with_penalties(label.cost, label.unpaired & !other.unpaired, other.cost)
                <= other.cost
    }
}

/// The labels of one direction.
pub struct Labeling<'a> {
    graph: &'a Graph,
    space: &'a StateSpace,
    budget: &'a Budget<'a>,
    /// The labels that are still to be extended.
    queue: BinaryHeap<Reverse<Label>>,
    /// For each vertex, the labels that have been extended, the cheapest first.
    pub settled: Vec<Vec<Label>>,
    settled_count: usize,
    /// For each vertex, the settled labels that last dominated another. They are tried first, which
    /// saves most of the search.
    recently_dominant: Vec<Vec<Label>>,
    /// The least cost of a path that has returned to the depot, or zero if that is less.
    pub least_cost: Int,
}

impl<'a> Labeling<'a> {
    /// A labeling in which the empty path is settled.
    pub fn new(graph: &'a Graph, space: &'a StateSpace, budget: &'a Budget<'a>) -> Checked<Self> {
        let depot = graph.vertices.len() - 1;
        budget.reserve::<[Label; RECENTLY_DOMINANT]>(depot + 1)?;
        let mut labeling = Self {
            graph,
            space,
            budget,
            queue: BinaryHeap::new(),
            settled: vec![Vec::new(); depot + 1],
            settled_count: 0,
            recently_dominant: vec![Vec::new(); depot + 1],
            least_cost: Int::ZERO,
        };
        labeling.settle(Label {
            amounts: graph.vertices[depot].opens,
            vertex: depot,
            ..Label::default()
        })?;
        Ok(labeling)
    }

    /// The least amount of the first resource in the queue, unless that is empty.
    pub fn next_amount(&self) -> Option<Int> {
        self.queue.peek().map(|Reverse(label)| label.amounts[0])
    }

    /// Takes the first label from the queue, and settles it unless it is dominated.
    pub fn advance(&mut self) -> Checked<()> {
        match self.queue.pop() {
            Some(Reverse(label)) if !self.is_dominated(&label)? => self.settle(label),
            _ => Ok(()),
        }
    }

    fn settle(&mut self, label: Label) -> Checked<()> {
        if label.length as usize > MAX_ARCS_PER_VERTEX * self.settled.len() {
            return self.budget.exceed("a path circles; the leaf should keep the stops".to_owned());
        }
        let settled = &mut self.settled[label.vertex];
        self.budget.spend(settled.len() + self.graph.vertices.len())?;
        self.budget.reserve::<Label>(1)?;
        settled.insert(settled.partition_point(|other| other.cost <= label.cost), label);
        self.settled_count += 1;
        let served = self.space.serve(&label);
        for link in &self.graph.vertices[label.vertex].links {
            let Some(next) = self.space.extend(self.graph, &served, link) else { continue };
            if next.vertex == self.graph.vertices.len() - 1 {
                self.least_cost = self.least_cost.min(next.cost);
            } else if !self.is_dominated(&next)? {
                self.budget.reserve::<Label>(1)?;
                self.queue.push(Reverse(next));
            }
        }
        Ok(())
    }

    fn is_dominated(&mut self, label: &Label) -> Checked<bool> {
        let settled = &self.settled[label.vertex];
        self.budget.spend(settled.len())?;
        let dominates = |other: &&Label| self.space.dominates(other, label);
        let recent = &mut self.recently_dominant[label.vertex];
        if recent.iter().any(|other| dominates(&other)) {
            return Ok(true);
        }
        let mut cheaper = settled.iter().take_while(|other| other.cost <= label.cost);
        let Some(&dominant) = cheaper.find(dominates) else { return Ok(false) };
        recent.insert(0, dominant);
        recent.truncate(RECENTLY_DOMINANT);
        Ok(true)
    }
}

/// A number that is not positive, and not above the reduced cost of any route.
pub fn least_reduced_cost(
    graph: &Graph,
    reversed: &Graph,
    space: &StateSpace,
    budget: &Budget,
) -> Checked<Int> {
    let mut forward = Labeling::new(graph, space, budget)?;
    let mut backward = Labeling::new(reversed, space, budget)?;
    // Once no two labels of the queues fit together, the settled backward labels hold every way to
    // complete a label of the forward queue.
    while let (Some(used), Some(needed)) = (forward.next_amount(), backward.next_amount())
        && used + needed <= Int::ZERO
    {
        if forward.settled_count <= backward.settled_count {
            forward.advance()?;
        } else {
            backward.advance()?;
        }
    }
    let mut least = forward.least_cost;
    for Reverse(label) in &forward.queue {
        let served = space.serve(label);
        let completions = &backward.settled[label.vertex];
        budget.spend(completions.len())?;
        for rest in completions {
            let cost = served.cost + rest.cost;
            if cost >= least {
                break;
            }
            let mut amounts = label.amounts.iter().zip(&rest.amounts);
            if label.memory & rest.memory == 0 && amounts.all(|(&a, &b)| a + b <= Int::ZERO) {
                least =
                    least.min(space.with_penalties(cost, served.unpaired & rest.unpaired, least));
            }
        }
    }
    Ok(least)
}
