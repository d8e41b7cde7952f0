//! Limits the weight of cliques in a graph whose edges are literals.
//!
//! The vertices are the users of a resource, and weigh their demands. An edge is true if two users
//! cannot share a unit, so a clique needs its whole weight. The propagator only detects conflicts,
//! whose premises are the edges of a clique that is too heavy. At its last fixed point there was no
//! such clique, so it searches only around the edges that have become true since.

use super::interface::Propagator;
use crate::lcg::literal::{Lit, SignedVar};
use crate::lcg::trail::{Propagated, PropagatorId, Trail};
use crate::lcg::tuning::work;
use crate::lcg::witness::Witness;

/// A set of vertices, with one bit for each.
type VertexSet = u128;

pub(crate) const MAX_VERTICES: usize = VertexSet::BITS as usize;

/// Two vertices that are joined if a literal holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CliqueEdge {
    pub first: usize,
    pub second: usize,
    pub literal: Lit,
}

#[derive(Debug, Clone)]
pub(in crate::lcg) struct Cliques {
    weights: Vec<i64>,
    capacity: i64,
    /// An edge's index is its token in subscriptions.
    edges: Vec<CliqueEdge>,
    /// For each vertex, the other end and the literal of each of its edges.
    incident: Vec<Vec<(usize, Lit)>>,
    /// Each vertex's neighbours along true edges. They are up to date for the vertices in `cached`.
    neighbours: Vec<VertexSet>,
    cached: VertexSet,
    /// The search nodes of the current run.
    nodes: u64,
    /// The search can take exponential time, so a run gives up after this many nodes.
    max_nodes: u64,
}

/// The vertices of a set, in rising order.
fn members(set: VertexSet) -> impl Iterator<Item = usize> {
    // Each step clears the lowest bit.
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

fn contains(set: VertexSet, vertex: usize) -> bool {
    set >> vertex & 1 == 1
}

impl Cliques {
    /// With a finite `max_nodes` it can miss a clique, so other constraints must enforce the
    /// resource.
    pub fn new(weights: Vec<i64>, edges: Vec<CliqueEdge>, capacity: i64, max_nodes: u64) -> Self {
        let mut incident = vec![Vec::new(); weights.len()];
        for &CliqueEdge { first, second, literal } in &edges {
            incident[first].push((second, literal));
            incident[second].push((first, literal));
        }
        let neighbours = vec![0; weights.len()];
        Self { weights, capacity, edges, incident, neighbours, cached: 0, nodes: 0, max_nodes }
    }

    fn neighbours(&mut self, vertex: usize, trail: &Trail) -> VertexSet {
        if !contains(self.cached, vertex) {
            self.cached |= 1 << vertex;
            self.neighbours[vertex] = self.incident[vertex]
                .iter()
                .filter(|&&(_, literal)| trail.is_true(literal))
                .map(|&(other, _)| 1 << other)
                .sum();
        }
        self.neighbours[vertex]
    }

    /// A clique among `candidates` that weighs more than `allowed`, by depth-first search. It tries
    /// the heaviest vertices first, for a small clique and so a short reason.
    fn find_heavy_clique(
        &mut self,
        mut candidates: VertexSet,
        allowed: i64,
        trail: &Trail,
    ) -> Option<VertexSet> {
        if allowed < 0 {
            return Some(0);
        }
        while members(candidates).map(|vertex| self.weights[vertex]).sum::<i64>() > allowed {
            if self.nodes >= self.max_nodes {
                return None;
            }
            self.nodes += 1;
            let vertex = members(candidates).max_by_key(|&vertex| self.weights[vertex])?;
            candidates &= !(1 << vertex);
            let joined = candidates & self.neighbours(vertex, trail);
            if let Some(rest) =
                self.find_heavy_clique(joined, allowed - self.weights[vertex], trail)
            {
                return Some(rest | 1 << vertex);
            }
        }
        None
    }

    /// A clique that is heavier than the capacity, and has one of the `changed` edges.
    fn find_violation(&mut self, changed: &[u32], trail: &Trail) -> Option<VertexSet> {
        for &edge in changed {
            let CliqueEdge { first, second, literal } = self.edges[edge as usize];
            if !trail.is_true(literal) {
                continue;
            }
            let common = self.neighbours(first, trail) & self.neighbours(second, trail);
            let allowed = self.capacity - self.weights[first] - self.weights[second];
            if let Some(rest) = self.find_heavy_clique(common, allowed, trail) {
                return Some(rest | 1 << first | 1 << second);
            }
        }
        None
    }

    /// The literals of all edges within a clique.
    fn explain_clique(&self, clique: VertexSet) -> Vec<Lit> {
        let mut premises = Vec::new();
        for vertex in members(clique) {
            for &(other, literal) in &self.incident[vertex] {
                if other > vertex && contains(clique, other) {
                    premises.push(literal);
                }
            }
        }
        premises
    }
}

impl Propagator for Cliques {
    fn subscribe(&self, watch: &mut dyn FnMut(SignedVar, u32)) {
        for (edge, token) in self.edges.iter().zip(0..) {
            watch(edge.literal.var, token);
        }
    }

    fn propagate(&mut self, trail: &mut Trail, _: PropagatorId, changed: &[u32]) -> Propagated {
        self.cached = 0;
        self.nodes = 0;
        let violation = self.find_violation(changed, trail);
        let vertex_count = self.weights.len() as u64;
        trail.work += work::CLIQUE_CHANGED_EDGE * changed.len() as u64
            + work::CLIQUE_READ_EDGE * u64::from(self.cached.count_ones()) * vertex_count
            + self.nodes * vertex_count / work::CLIQUE_VERTICES_PER_UNIT;
        match violation {
            Some(clique) => trail.fail_because(&self.explain_clique(clique), Witness::Clique),
            None => Ok(()),
        }
    }

    fn clone_box(&self) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }
}
