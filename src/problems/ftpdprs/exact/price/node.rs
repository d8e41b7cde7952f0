//! The nodes of the tree, and the ways to split one: on a fractional row, which strong branching
//! chooses, or around a conflict. See "Branching" in `models/ftpdprs.md`.

use std::sync::Arc;

use itertools::Itertools;

use super::arc_set::ArcSet;
use super::conflict::Conflict;
use super::leaf::ArcFlow;
use super::master::RouteLp;
use super::network::Network;
use super::path::Path;
use super::row::Row;
use crate::algorithms::branch_and_price::{BranchDirection, Master, Restriction, Weighted};
use crate::problems::ftpdprs::tuning::tree::{
    ESTIMATE_PIVOTS, MAX_GAIN_IN_GAPS, MAX_GAIN_IN_REQUESTS, MAX_WARM_STARTS, MIN_GAIN_IN_REQUESTS,
    MIN_SCORE_RATIO,
};

/// A node of the tree. The default is the root.
#[derive(Default)]
pub(super) struct Node {
    /// All branching decisions on the way from the root.
    pub restrictions: Vec<Restriction<Row>>,
    /// The last of them, if the pseudo-costs should learn from it.
    pub last_branch: Option<Branch>,
    pub warm_start: Option<Arc<WarmStart>>,
}

/// What a node's LP takes over from its parent's. The search jumps between nodes, and meanwhile
/// these routes and cuts leave the LP.
pub(super) struct WarmStart {
    pub paths: Vec<Path>,
    pub cuts: Vec<Row>,
    _counter: Arc<()>,
}

impl WarmStart {
    /// That of the LP which has just been solved, unless too many are in memory.
    pub fn new(lp: &RouteLp, support: &[Weighted<Path>]) -> Option<Arc<Self>> {
        let has_room = Arc::strong_count(&lp.warm_start_counter) <= MAX_WARM_STARTS;
        (lp.parameters.warm_starts && has_room).then(|| {
            Arc::new(Self {
                paths: support.iter().map(|path| path.column.clone()).collect(),
                cuts: lp.binding_cuts.clone(),
                _counter: lp.warm_start_counter.clone(),
            })
        })
    }
}

/// A branch on a fractional flow.
pub(super) struct Branch {
    pub set: ArcSet,
    pub direction: BranchDirection,
    /// The set's flow in the parent.
    pub flow: f64,
    /// The bound of the parent's LP.
    pub bound: f64,
}

/// A row whose activity is an integer in every solution, with its fractional value in the LP.
pub(super) struct Candidate {
    pub row: Row,
    pub value: f64,
}

impl Node {
    fn child(&self, more: &[Restriction<Row>]) -> Self {
        Self {
            restrictions: [&self.restrictions[..], more].concat(),
            last_branch: None,
            warm_start: self.warm_start.clone(),
        }
    }

    /// Whether rounding a candidate gives two children that differ from this node. Where an
    /// artificial column makes up the rest of a row, its value is outside the node's range, and one
    /// child would be the node again.
    pub fn is_split_by(&self, candidate: &Candidate) -> bool {
        let mut in_force = self.restrictions.iter().filter(|own| own.row == candidate.row);
        in_force.all(|own| own.range.contains(&candidate.value))
    }

    /// The two children of the candidate that promises most. There must be a candidate, and `bound`
    /// is that of the node's LP.
    pub fn round(
        &self,
        master: &mut Master<RouteLp>,
        candidates: &[Candidate],
        bound: f64,
        cutoff: f64,
    ) -> Vec<Self> {
        let (Candidate { row, value }, prefers_down) =
            self.strongest(master, candidates, bound, cutoff);
        let mut children = Vec::new();
        let directions = [BranchDirection::Down, BranchDirection::Up];
        for (restriction, direction) in row.round_both_ways(*value).into_iter().zip(directions) {
            let mut child = self.child(&[restriction]);
            if let Row::Flow(set) = *row {
                child.last_branch = Some(Branch { set, direction, flow: *value, bound });
            }
            children.push(child);
        }
        // The last child is solved first.
        if prefers_down {
            children.reverse();
        }
        children
    }

    /// Strong branching: the candidate whose two branches raise the LP most, without new columns.
    /// Also returns whether rounding it down raises the LP less than rounding it up.
    fn strongest<'a>(
        &self,
        master: &mut Master<RouteLp>,
        candidates: &'a [Candidate],
        bound: f64,
        cutoff: f64,
    ) -> (&'a Candidate, bool) {
        let mut best = (&candidates[0], false);
        if candidates.len() == 1 {
            return best;
        }
        let limit = &master.decomposition.search.limit;
        let per_request = master.decomposition.per_request(bound);
        let min_gain = MIN_GAIN_IN_REQUESTS * per_request;
        let max_gain =
            f64::min(MAX_GAIN_IN_REQUESTS * per_request, MAX_GAIN_IN_GAPS * (cutoff - bound));
        let mut best_score = 0.0;
        for candidate in candidates {
            let Candidate { row, value } = candidate;
            let [down, up] = row.round_both_ways(*value).map(|branch| {
                let restrictions = self.child(&[branch]).restrictions;
                let estimate = master.estimate(&restrictions, ESTIMATE_PIVOTS, limit);
                (estimate.unwrap_or(bound) - bound).min(max_gain).max(0.0)
            });
            if let Row::Flow(set) = *row {
                let mut pseudo_costs = master.decomposition.pseudo_costs();
                pseudo_costs.learn(set, BranchDirection::Down, *value, down);
                pseudo_costs.learn(set, BranchDirection::Up, *value, up);
            }
            let score = (down + min_gain) * (up + min_gain);
            if score > MIN_SCORE_RATIO * best_score {
                best_score = score;
                best = (candidate, down + min_gain < up);
            }
        }
        best
    }

    /// The children that hold all solutions in which a conflict's types have other flows. The first
    /// has a positive distance from them. In each of the next, one arc is the first to have less
    /// flow, and in each of the last, one type is the first to have more loads.
    pub fn children_without(&self, network: &Network, conflict: &Conflict) -> Vec<Self> {
        let mut children = Vec::new();
        let mut agreements = Vec::new();
        let mut split = |[differs, agrees]: [Restriction<Row>; 2]| {
            children.push(self.child(&[&agreements[..], &[differs]].concat()));
            agreements.push(agrees);
        };
        let least = conflict.least_activity(network);
        split([
            Row::Distance(conflict.clone()).at_least(least + 1.0),
            Row::NegatedDistance(conflict.clone()).at_least(-least),
        ]);
        for ArcFlow { arc, flow } in conflict.unsaturated(network) {
            split(Row::Flow(ArcSet::Arc(arc)).round_both_ways(f64::from(flow) - 1.0));
        }
        // A type can have no more loads if those of the flows are all at their capacities.
        let with_room = conflict.unsaturated(network).map(|used| &network.arcs[used.arc]);
        let loads_with_room = with_room.filter(|arc| arc.group.is_some());
        for truck_type in loads_with_room.map(|arc| arc.truck_type).dedup() {
            let set = ArcSet::LoadsOfType(truck_type);
            let loads = conflict.flows.0.iter().filter(|used| set.contains(network, used.arc));
            let [no_more, more] =
                Row::Flow(set).round_both_ways(loads.map(|used| f64::from(used.flow)).sum());
            split([more, no_more]);
        }
        children
    }
}
