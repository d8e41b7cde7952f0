//! Lower bounds on the reduced cost of the way from a node to the depot, by which the pricing drops
//! labels. They leave out the penalties, which are positive, and round times down to slots.

use super::network::{DEPOT, Network};
use super::slots::Slots;
use crate::problems::ftpdprs::tuning::column_generation::SLOTS;

/// An arc that the current node allows, with its reduced cost.
#[derive(Clone, Copy)]
pub(super) struct PricedArc {
    pub arc: usize,
    pub to: usize,
    /// The group of a load. It means nothing for an empty drive.
    pub group: usize,
    pub time: f64,
    pub cost: f64,
}

/// The bounds of one truck type, for one vector of dual values.
pub(super) struct CompletionBounds<'a> {
    pub slots: &'a Slots,
    next_slots: &'a [Vec<u8>],
    nodes: usize,
    /// The bound for each slot and node. A last row of infinities stands for `TOO_LATE`.
    costs: Vec<f64>,
}

impl<'a> CompletionBounds<'a> {
    /// A backward recursion over the slots. `leaving` has the arcs of each node. A drive may end in
    /// the slot in which it began, so the pickups' nodes come first in each slot.
    pub fn new(network: &'a Network, slots: &'a Slots, leaving: &[Vec<PricedArc>]) -> Self {
        let nodes = leaving.len();
        let mut costs = vec![f64::INFINITY; (SLOTS + 1) * nodes];
        for slot in (0..SLOTS).rev() {
            costs[slot * nodes + DEPOT] = 0.0;
            let next_slots = &network.next_slots[slot];
            for from in (DEPOT + 1..nodes).rev() {
                let mut least = f64::INFINITY;
                for arc in &leaving[from] {
                    let cost = arc.cost + costs[usize::from(next_slots[arc.arc]) * nodes + arc.to];
                    least = if cost < least { cost } else { least };
                }
                costs[slot * nodes + from] = least;
            }
        }
        Self { slots, next_slots: &network.next_slots, nodes, costs }
    }

    /// The bound on the rest of a route that takes an arc in the given slot.
    pub fn after(&self, slot: usize, arc: &PricedArc) -> f64 {
        self.costs[usize::from(self.next_slots[slot][arc.arc]) * self.nodes + arc.to]
    }
}
