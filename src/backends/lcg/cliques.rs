//! A propagator for users of one resource that are pairwise too close in time to share a unit.

use huub::actions::{
    BoolInitActions, BoolInspectionActions, InitActions, PropagationActions, ReasoningEngine,
};
use huub::constraints::{BoolSolverActions, Propagator};

use super::views::Lit;

type Vertices = u128;

pub(crate) const MAX_VERTICES: usize = Vertices::BITS as usize;

/// Two vertices that are joined if a literal holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CliqueEdge {
    pub first: usize,
    pub second: usize,
    pub literal: Lit,
}

/// Fails on a clique of true edges that is too heavy, with those edges as the reason.
#[derive(Debug, Clone)]
pub(super) struct Cliques {
    weights: Vec<i64>,
    capacity: i64,
    edges: Vec<CliqueEdge>,
    /// By vertex: the other end and the literal of each of its edges.
    incident: Vec<Vec<(usize, Lit)>>,
    /// The edges that may have become true since the last check.
    fresh: Vec<usize>,
    /// By vertex in `known`: its neighbours by true edges.
    neighbours: Vec<Vertices>,
    known: Vertices,
}

fn members(set: Vertices) -> impl Iterator<Item = usize> + Clone {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

impl Cliques {
    pub fn new(weights: Vec<i64>, edges: Vec<CliqueEdge>, capacity: i64) -> Self {
        let mut incident = vec![Vec::new(); weights.len()];
        for &CliqueEdge { first: a, second: b, literal: lit } in &edges {
            incident[a].push((b, lit));
            incident[b].push((a, lit));
        }
        Self {
            neighbours: vec![0; weights.len()],
            known: 0,
            fresh: (0..edges.len()).collect(),
            weights,
            capacity,
            edges,
            incident,
        }
    }

    fn neighbours(&mut self, vertex: usize, is_true: &impl Fn(Lit) -> bool) -> Vertices {
        if self.known >> vertex & 1 == 0 {
            self.known |= 1 << vertex;
            self.neighbours[vertex] = self.incident[vertex]
                .iter()
                .filter(|(_, lit)| is_true(*lit))
                .map(|(other, _)| 1 << other)
                .sum();
        }
        self.neighbours[vertex]
    }

    /// A clique among `candidates` that weighs more than `room`. The heaviest go first, for a short
    /// reason.
    fn heavy(
        &mut self,
        mut candidates: Vertices,
        room: i64,
        is_true: &impl Fn(Lit) -> bool,
    ) -> Option<Vertices> {
        if room < 0 {
            return Some(0);
        }
        while members(candidates).map(|vertex| self.weights[vertex]).sum::<i64>() > room {
            let vertex = members(candidates).max_by_key(|&vertex| self.weights[vertex])?;
            candidates &= !(1 << vertex);
            let joined = candidates & self.neighbours(vertex, is_true);
            if let Some(rest) = self.heavy(joined, room - self.weights[vertex], is_true) {
                return Some(rest | 1 << vertex);
            }
        }
        None
    }

    fn violation(&mut self, is_true: &impl Fn(Lit) -> bool) -> Option<Vec<Lit>> {
        self.known = 0;
        // An edge stays fresh through a failure, which may have had another cause than it.
        while let Some(&edge) = self.fresh.last() {
            let CliqueEdge { first: a, second: b, literal: lit } = self.edges[edge];
            if is_true(lit) {
                let common = self.neighbours(a, is_true) & self.neighbours(b, is_true);
                if let Some(rest) =
                    self.heavy(common, self.capacity - self.weights[a] - self.weights[b], is_true)
                {
                    let clique = rest | 1 << a | 1 << b;
                    let inside = |vertex: usize| {
                        self.incident[vertex]
                            .iter()
                            .filter(move |(other, _)| *other > vertex && clique >> other & 1 == 1)
                    };
                    return Some(members(clique).flat_map(inside).map(|&(_, lit)| lit).collect());
                }
            }
            self.fresh.pop();
        }
        None
    }
}

impl<E> Propagator<E> for Cliques
where
    E: ReasoningEngine<Atom = Lit>,
    Lit: BoolSolverActions<E>,
{
    fn initialize(&mut self, context: &mut E::InitializationContext<'_>) {
        self.edges.iter().zip(0..).for_each(|(&CliqueEdge { literal: lit, .. }, edge)| {
            lit.advise_when_fixed(context, edge)
        });
        context.enqueue_now(true);
    }

    fn advise_of_bool_change(
        &mut self,
        context: &mut E::NotificationContext<'_>,
        edge: u64,
    ) -> bool {
        let is_true = self.edges[edge as usize].literal.val(context) != Some(false);
        self.fresh.extend(is_true.then_some(edge as usize));
        is_true
    }

    fn propagate(&mut self, context: &mut E::PropagationContext<'_>) -> Result<(), E::Conflict> {
        match self.violation(&|lit: Lit| lit.val(context) == Some(true)) {
            Some(reason) => Err(context.declare_conflict(reason)),
            None => Ok(()),
        }
    }
}
