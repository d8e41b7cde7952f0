//! The columns of the tour's LP: a leg with the load that is carried on it, as in Gouveia and
//! Ruthmair, *Load-dependent and precedence-based models for pickup and delivery problems*.
//!
//! A leg meets a node at a port, which tells the load and whether the leg enters or leaves. The
//! node's other leg must meet it at the partner of that port. On a symmetric tour, leaving with a
//! load is the same port as entering with the room that it leaves, so legs need no direction.

use std::ops::Range;

use itertools::iproduct;

use crate::problems::rtp::tour::Tour;

/// With more legs than this, they do not tell the loads apart.
const MAX_LEGS: usize = 300_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct End {
    pub node: usize,
    pub port: usize,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Leg {
    pub edge: usize,
    pub ends: [End; 2],
}

/// Two nodes that the tour may join, with the legs that do so.
#[derive(Debug, Clone)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub cost: f64,
    pub legs: Range<usize>,
}

pub(super) struct Network {
    pub edges: Vec<Edge>,
    pub legs: Vec<Leg>,
    pub is_symmetric: bool,
    /// The capacity and the changes as the ports count them, which is 0 if they ignore loads.
    capacity: i64,
    changes: Vec<i64>,
}

impl Network {
    pub fn new(tour: &Tour, may_count_loads: bool) -> Self {
        let nodes = tour.legs.size();
        let counts_loads = may_count_loads
            && (nodes * nodes).saturating_mul(tour.capacity as usize + 1) <= MAX_LEGS;
        let mut network = Self {
            edges: Vec::new(),
            legs: Vec::new(),
            is_symmetric: tour.is_symmetric(),
            capacity: if counts_loads { tour.capacity } else { 0 },
            changes: tour
                .changes
                .iter()
                .map(|&change| if counts_loads { change } else { 0 })
                .collect(),
        };
        for (from, to) in iproduct!(0..nodes, 0..nodes) {
            let least = tour.changes[from].max(-tour.changes[to]).max(0);
            let most = tour.capacity + tour.changes[from].min(-tour.changes[to]).min(0);
            if from == to || (network.is_symmetric && from > to) || least > most {
                continue;
            }
            let first = network.legs.len();
            for load in if counts_loads { least..=most } else { 0..=0 } {
                let ends = [
                    End { node: from, port: network.exit(load) },
                    End { node: to, port: load as usize },
                ];
                network.legs.push(Leg { edge: network.edges.len(), ends });
            }
            let cost = tour.legs[(from, to)] as f64;
            network.edges.push(Edge { from, to, cost, legs: first..network.legs.len() });
        }
        network
    }

    /// The port of leaving with a load. That of entering with it is the load itself.
    fn exit(&self, load: i64) -> usize {
        (if self.is_symmetric { self.capacity - load } else { self.capacity + 1 + load }) as usize
    }

    /// Where the node's other leg meets it. Some leg must have this end.
    pub fn partner(&self, End { node, port }: End) -> End {
        let port = match port as i64 {
            load if load <= self.capacity => self.exit(load + self.changes[node]),
            exit => (exit - self.capacity - 1 - self.changes[node]) as usize,
        };
        End { node, port }
    }
}
