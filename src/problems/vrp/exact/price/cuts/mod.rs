//! Separation: which cuts a round adds, and when a node should branch instead.
//!
//! Capacity cuts and path cuts only change the costs of arcs. Each rank-1 cut adds to the state of
//! the labels, so those are rationed.

pub(super) mod paths;
pub(super) mod penalties;
pub(super) mod rank_one;
pub(super) mod rank_one_search;

use std::collections::BTreeMap;

use super::network::Network;
use super::parameters::PriceParameters;
use super::row::{INTEGRALITY_TOLERANCE, Row};
use crate::algorithms::branch_and_price::{Relaxation, Weighted};
use crate::algorithms::capacity_cuts::{self, Flow};
use crate::problems::vrp::instance::{Fleet, Route, Vrp};
use crate::problems::vrp::tuning::branch_and_price as tuning;
use crate::search::{Limit, Search};
use penalties::{MAX_TERNARY_CUTS, Penalties};
use rank_one_search::Wanted;

/// What a round of cuts knows of its node. In its methods, `history` has the node's bound before
/// each earlier round.
pub(crate) struct Separation<'a> {
    pub search: &'a Search<'a, Vrp>,
    pub network: &'a Network<'a>,
    pub parameters: &'a PriceParameters,
    pub is_root: bool,
    /// Whether the node's routes are enumerated, so that no cut slows the pricing much.
    pub is_enumerated: bool,
    /// Whether the columns may break some shipment.
    pub relaxes_shipments: bool,
    /// The number of labels in the last exact pricing.
    pub exact_labels: usize,
    /// The most rank-1 cuts that can have a dual value.
    pub max_active: usize,
    /// The rank-1 cuts that had a dual value in the last pricing.
    pub active: &'a Penalties,
}

impl Separation<'_> {
    /// Whether the last `rounds` rounds have closed too little of the gap.
    fn has_stalled(&self, bound: f64, history: &[f64], rounds: usize) -> bool {
        let cutoff = self.search.cutoff().min(tuning::ASSUMED_CUTOFF_FACTOR * bound);
        let min_gain = if self.is_root { tuning::ROOT_MIN_GAIN } else { tuning::NODE_MIN_GAIN };
        let before = history.iter().nth_back(rounds - 1);
        before.is_some_and(|before| bound - before < rounds as f64 * min_gain * (cutoff - before))
    }

    /// Whether the node should stop cutting, and branch.
    fn is_tailing_off(&self, bound: f64, history: &[f64]) -> bool {
        let rounds =
            if self.is_root { tuning::ROOT_STALL_ROUNDS } else { tuning::NODE_STALL_ROUNDS };
        self.has_stalled(bound, history, rounds)
    }

    /// Whether a fraction of a vehicle makes most of a wide gap, which cuts would hardly close.
    pub fn lacks_vehicles(&self, relaxation: &Relaxation<Route>) -> bool {
        let fleets = &self.search.instance.fleets;
        let upper = self.search.upper();
        let gap = upper - relaxation.bound;
        let mut in_use = vec![0.0_f64; fleets.len()];
        for route in &relaxation.support {
            in_use[route.column.vehicle_type] += route.value;
        }
        let unpaid = |(fleet, used): (&Fleet, f64)| {
            fleet.fixed_cost * ((used - INTEGRALITY_TOLERANCE).ceil() - used)
        };
        gap > tuning::WIDE_GAP * upper
            && fleets.iter().zip(in_use).map(unpaid).any(|cost| cost > gap / 2.0)
    }

    /// Whether this round may make the pricing harder, by rank-1 cuts or larger neighbourhoods.
    pub fn may_slow_pricing(&self, bound: f64, history: &[f64]) -> bool {
        !self.is_tailing_off(bound, history) && self.is_pricing_quick()
    }

    /// Whether the last exact pricing was within the budget of labels.
    pub fn is_pricing_quick(&self) -> bool {
        let pairs = self.search.instance.depot().pow(2);
        let budget = self.parameters.label_budget.min(tuning::LABELS_PER_PAIR * pairs);
        self.is_enumerated || self.exact_labels < budget
    }

    /// The violated capacity cuts and path cuts.
    pub fn on_arcs(&self, support: &[Weighted<Route>], limit: &Limit) -> Vec<Row> {
        let instance = self.search.instance;
        let flows = arc_flows(instance, support);
        let capacity_cuts =
            capacity_cuts::separate(instance, &flows, self.parameters.capacity_cuts, limit);
        let mut rows: Vec<Row> = capacity_cuts.into_iter().map(Row::Capacity).collect();
        if self.relaxes_shipments {
            let path_cuts = paths::separate(self.network, &flows, self.parameters.path_cuts, limit);
            rows.extend(path_cuts.into_iter().map(Row::Path));
        }
        rows
    }

    /// The cuts of one round. `is_tightened` says that the round has already disallowed some of the
    /// LP's routes.
    pub fn separate(
        &self,
        relaxation: &Relaxation<Route>,
        history: &[f64],
        is_tightened: bool,
        limit: &Limit,
    ) -> Vec<Row> {
        let instance = self.search.instance;
        let Relaxation { bound, ref support, .. } = *relaxation;
        if self.is_tailing_off(bound, history) || self.lacks_vehicles(relaxation) {
            return Vec::new();
        }
        let mut rows = self.on_arcs(support, limit);
        // Rank-1 cuts slow the pricing, so they wait until the cheaper means have run their
        // course.
        let are_rank_one_cuts_due = self.is_enumerated
            || !self.active.is_empty()
            || (rows.len() < tuning::FEW_CAPACITY_CUTS && !is_tightened)
            || self.has_stalled(bound, history, 1)
            || history.len() >= tuning::ROUNDS_BEFORE_RANK_ONE_CUTS;
        let max_cuts = self
            .max_active
            .saturating_sub(self.active.len() + tuning::SPARE_RANK_ONE_CUTS)
            .min(self.parameters.subset_cuts);
        if are_rank_one_cuts_due && max_cuts > 0 && self.may_slow_pricing(bound, history) {
            let wanted = Wanted {
                max_cuts,
                max_per_request: tuning::RANK_ONE_CUTS_PER_REQUEST,
                max_rows: self.parameters.cut_rows,
                max_ternary: MAX_TERNARY_CUTS
                    .saturating_sub(self.active.ternary_count() + tuning::SPARE_RANK_ONE_CUTS),
                has_full_memory: self.is_enumerated,
            };
            rows.extend(
                rank_one_search::separate(instance, support, &wanted).into_iter().map(Row::RankOne),
            );
        }
        rows
    }
}

/// The LP solution's flow on each arc that has any, over all vehicle types.
fn arc_flows(instance: &Vrp, support: &[Weighted<Route>]) -> Vec<Flow> {
    let mut flows = BTreeMap::<(usize, usize), f64>::new();
    for route in support {
        for arc in instance.arcs(&route.column.visits) {
            *flows.entry(arc).or_default() += route.value;
        }
    }
    flows.into_iter().map(|((from, to), value)| Flow { from, to, value }).collect()
}
