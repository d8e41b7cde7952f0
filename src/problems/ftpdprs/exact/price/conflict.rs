//! Conflicts: integral flows of some truck types that no routes can drive while they share the
//! loaders. Every solution gives one of these types other flows.
//!
//! A linear row measures the *distance* from the conflict's flows: the flow on arcs outside them,
//! and the flow that is missing on arcs that they fill to capacity. If they fill all their arcs,
//! that row is a cut. Otherwise, as with identical requests, the conflict is a disjunction to
//! branch on. See "Conflicts" in `models/ftpdprs.md`.

use std::sync::{self, Mutex, MutexGuard, PoisonError};

use super::arc_set::is_fractional;
use super::leaf::{ArcFlow, Leaf};
use super::network::Network;
use super::sequencing::{Feasibility, Sequencer};
use crate::base::hash::Map;
use crate::problems::ftpdprs::tuning::cuts::{CONFLICT_BUDGET, MAX_COUNTED_FLOWS};

/// The flows of a conflict, which all rows and threads share.
#[derive(Clone, PartialEq)]
pub(super) struct Conflict {
    pub flows: sync::Arc<Leaf>,
    pub truck_types: sync::Arc<[usize]>,
}

impl Conflict {
    /// The flows must not be empty.
    pub fn new(network: &Network, flows: Leaf) -> Self {
        Self { truck_types: flows.truck_types(network).into(), flows: flows.into() }
    }

    /// The arcs that have room for more flow than the conflict gives them.
    pub fn unsaturated(&self, network: &Network) -> impl Iterator<Item = ArcFlow> {
        self.flows.0.iter().copied().filter(|used| used.flow < network.arcs[used.arc].capacity)
    }

    /// Whether every solution has a positive distance from the flows.
    pub fn is_cut(&self, network: &Network) -> bool {
        self.unsaturated(network).next().is_none()
    }

    /// The coefficient of an arc's flow in the row that measures the distance.
    pub fn coefficient(&self, network: &Network, arc: usize) -> f64 {
        match self.flows.0.binary_search_by_key(&arc, |used| used.arc) {
            Ok(at) if self.flows.0[at].flow >= network.arcs[arc].capacity => -1.0,
            Ok(_) => 0.0,
            Err(_) => f64::from(self.truck_types.contains(&network.arcs[arc].truck_type)),
        }
    }

    /// That row's value at the distance zero, which is the least that it has in any solution.
    pub fn least_activity(&self, network: &Network) -> f64 {
        let term = |used: &ArcFlow| self.coefficient(network, used.arc) * f64::from(used.flow);
        self.flows.0.iter().map(term).sum()
    }

    /// Whether the conflict's truck types have the same flows in a leaf.
    fn is_part_of(&self, network: &Network, leaf: &Leaf) -> bool {
        let is_own =
            |used: &&ArcFlow| self.truck_types.contains(&network.arcs[used.arc].truck_type);
        leaf.0.binary_search(&self.flows.0[0]).is_ok()
            && leaf.0.iter().filter(is_own).eq(&self.flows.0)
    }
}

/// Whether a short search proves that no routes along the flows can share the loaders.
fn is_refuted(sequencer: &Sequencer, flows: &Leaf) -> bool {
    !flows.0.is_empty()
        && matches!(sequencer.decide(flows, &[], CONFLICT_BUDGET), Feasibility::Infeasible)
}

/// What all threads have learnt of integral flows.
#[derive(Default)]
pub(super) struct Conflicts(Mutex<Learnt>);

#[derive(Default)]
struct Learnt {
    conflicts: Vec<Conflict>,
    /// How often some flows have been separated.
    separations: Map<Leaf, u64>,
    /// How many nodes have had the flows of a leaf.
    visits: Map<Leaf, u64>,
}

/// Counts some flows, and returns their earlier count. Too many counts are forgotten.
fn count(counts: &mut Map<Leaf, u64>, flows: &Leaf) -> u64 {
    if counts.len() >= MAX_COUNTED_FLOWS {
        counts.clear();
    }
    let count = counts.entry(flows.clone()).or_default();
    *count += 1;
    *count - 1
}

impl Conflicts {
    fn learnt(&self) -> MutexGuard<'_, Learnt> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts a node that has a leaf's flows, and returns the number of earlier ones.
    pub fn count_visit(&self, leaf: &Leaf) -> u64 {
        count(&mut self.learnt().visits, leaf)
    }

    /// Learns a conflict within refuted flows. Fewer truck types make it hold in more nodes, so
    /// each is left out if a short search still refutes the others.
    pub fn learn(&self, sequencer: &Sequencer, mut flows: Leaf) -> Conflict {
        let network = sequencer.network;
        for truck_type in flows.truck_types(network) {
            let others = flows.of_types(network, |other| other != truck_type);
            if is_refuted(sequencer, &others) {
                flows = others;
            }
        }
        let conflict = Conflict::new(network, flows);
        let mut learnt = self.learnt();
        // Another thread may have learnt the same meanwhile.
        if !learnt.conflicts.contains(&conflict) {
            learnt.conflicts.push(conflict.clone());
        }
        conflict
    }

    /// The learnt conflict within a leaf that gives the fewest branches.
    pub fn find(&self, network: &Network, leaf: &Leaf) -> Option<Conflict> {
        let learnt = self.learnt();
        let found = learnt.conflicts.iter().filter(|conflict| conflict.is_part_of(network, leaf));
        found.min_by_key(|conflict| conflict.unsaturated(network).count()).cloned()
    }

    /// A conflict whose cut the flow on each arc violates, if one is known or soon found.
    pub fn separate(&self, sequencer: &Sequencer, flows: &[f64]) -> Option<Conflict> {
        let saturated = saturated_part(sequencer.network, flows);
        if let Some(known) = self.find(sequencer.network, &saturated) {
            return Some(known);
        }
        let is_new = count(&mut self.learnt().separations, &saturated) == 0;
        (is_new && is_refuted(sequencer, &saturated)).then(|| self.learn(sequencer, saturated))
    }
}

/// The flows of those truck types that have no fractional flow, and that fill all arcs they use.
/// Any conflict within them is a cut.
fn saturated_part(network: &Network, flows: &[f64]) -> Leaf {
    let is_saturated = |arc: usize| {
        !is_fractional(flows[arc])
            && [0, network.arcs[arc].capacity].contains(&(flows[arc].round() as u32))
    };
    let truck_types = 0..network.instance.trucks.len();
    let is_kept: Vec<bool> =
        truck_types.map(|own| network.of_type(own).all(is_saturated)).collect();
    Leaf::rounding(flows).of_types(network, |truck_type| is_kept[truck_type])
}
