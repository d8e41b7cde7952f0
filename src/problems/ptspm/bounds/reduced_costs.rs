//! The reduced costs of routes under one vector of dual values.
//!
//! A route's reduced cost is a sum over its arcs, plus its penalties, plus the nonlinear parts of
//! the makespan cuts, which depend on the whole route's production time, duration and slack. The
//! section "Pricing" of `models/ptspm.md` has the proofs.

use bitvec::vec::BitVec;
use itertools::Itertools;

use super::completion_bounds::{CompletionBounds, Network};
use super::cuts::Cut;
use super::penalties::{Penalties, Pending};
use super::quick::round_trip;
use crate::base::bits::members;
use crate::base::matrix::Matrix;
use crate::base::safe::rounding_error;
use crate::problems::ptspm::exact::trips::TripFilter;
use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::problems::ptspm::timing::JobTimes;
use crate::search::Limit;

/// How the completion bounds treat ramp and lead cuts, which reward a small trip if it is long.
#[derive(Clone, Copy)]
pub(super) enum PricingMode {
    /// Every trip counts as long, so the bounds are valid.
    Exact,
    /// A trip counts as no longer than the round trip to its last customer. That saves the many
    /// labels of short trips, but may miss a column.
    Heuristic,
}

/// The reduced cost as a function of a route.
pub(super) struct ReducedCosts<'a> {
    pub network: &'a Network<'a>,
    /// The dual value of each customer's row.
    customer_duals: Vec<f64>,
    /// The sets of the capacity cuts, with their dual values.
    capacity_sets: Vec<(BitVec, f64)>,
    /// The makespan cuts, with their dual values.
    makespan_cuts: Vec<(Cut, f64)>,
    /// The cost of a unit of duration on a long trip: the sum of the dual values of the makespan
    /// cuts other than tail cuts.
    slope: f64,
    /// The levels of the ramp and lead cuts, with their dual values. Below its level, a cut may
    /// charge less for a unit of duration.
    ramps: Vec<(f64, f64)>,
    /// The levels of the tail cuts, with their dual values.
    tails: Vec<(f64, f64)>,
    /// The greatest production time up to which a decision penalises a trip, or minus infinity.
    small: f64,
    /// Each arc's time at the slope, less the dual values of the customer and of the capacity cuts
    /// that the arc enters. It is infinite if the lifespan rules the arc out.
    pub arcs: Matrix<f64>,
    pub penalties: Penalties,
    pub completion_bounds: CompletionBounds,
    /// A bound on the rounding error in the reduced cost of a trip that a solution can use.
    pub error: f64,
}

/// The part of the reduced cost of a route with these times that comes from `cuts`.
fn makespan_terms<'c>(
    instance: &Ptspm,
    cuts: impl IntoIterator<Item = &'c (Cut, f64)>,
    times: &JobTimes,
) -> f64 {
    cuts.into_iter().map(|(cut, dual)| dual * cut.makespan_term(instance, times)).sum()
}

impl<'a> ReducedCosts<'a> {
    /// Builds the arc costs and the completion bounds. No cut's dual value may be negative. Returns
    /// `None` if the completion bounds are too large, or if the limit is reached.
    pub fn new(
        network: &'a Network<'a>,
        customer_duals: Vec<f64>,
        cuts: &[(&Cut, f64)],
        mode: PricingMode,
        limit: &Limit,
    ) -> Option<Self> {
        let instance = network.instance;
        let places = instance.demand.len();
        let mut capacity_sets = Vec::new();
        let mut makespan_cuts = Vec::new();
        let mut penalised = Vec::new();
        let mut ramps = Vec::new();
        let mut tails = Vec::new();
        let mut small = f64::NEG_INFINITY;
        // The rounding error grows with all terms that a reduced cost can have. No time of a
        // solution's trip exceeds the horizon.
        let mut magnitude: f64 = customer_duals.iter().map(|dual| dual.abs()).sum();
        for &(cut, dual) in cuts {
            match *cut {
                Cut::Capacity { ref members, .. } => capacity_sets.push((members.clone(), dual)),
                Cut::SubsetRow(_) | Cut::Apart(_) | Cut::AtMost { .. } => {
                    penalised.push((cut, dual));
                }
                Cut::Ramp { level } | Cut::Lead { to: level, .. } => ramps.push((level, dual)),
                Cut::Tail { level } => tails.push((level, dual)),
                Cut::NoneSmall { production } => small = small.max(production),
                Cut::Workload { .. } | Cut::SomeSmall { .. } => {}
            }
            let factor = cut.makespan_factor(instance);
            if factor > 0.0 || matches!(cut, Cut::SomeSmall { .. } | Cut::NoneSmall { .. }) {
                makespan_cuts.push((cut.clone(), dual));
            }
            if factor > 0.0 {
                magnitude += dual * factor * instance.horizon();
            } else {
                magnitude += dual * places as f64;
            }
        }
        let error = rounding_error(2 * places + cuts.len(), 4.0 * magnitude);

        let rising = makespan_cuts
            .iter()
            .filter(|(cut, _)| !matches!(cut, Cut::Tail { .. } | Cut::NoneSmall { .. }));
        let slope: f64 = rising
            .clone()
            .filter(|(cut, _)| cut.makespan_factor(instance) > 0.0)
            .map(|(_, dual)| dual)
            .sum();
        let arcs = arc_costs(instance, slope, &customer_duals, &capacity_sets);
        // The terms of these cuts never rise faster than the slope, so they are above the line of
        // that slope that meets them at the horizon.
        let final_cost = |production, last| {
            let duration = match mode {
                PricingMode::Exact => instance.horizon(),
                PricingMode::Heuristic => round_trip(instance, last),
            };
            let times = JobTimes { production, duration, slack: f64::INFINITY };
            makespan_terms(instance, rising.clone(), &times) - slope * duration
        };
        let completion_bounds = CompletionBounds::new(network, &arcs, final_cost, limit)?;
        Some(Self {
            network,
            customer_duals,
            capacity_sets,
            makespan_cuts,
            slope,
            ramps,
            tails,
            small,
            arcs,
            penalties: Penalties::new(places, penalised),
            completion_bounds,
            error,
        })
    }

    /// The reduced cost of a trip whose arcs and penalties up to the last customer cost `cost`.
    pub fn of_route(&self, cost: f64, delivery: f64, times: &JobTimes) -> f64 {
        cost - self.slope * delivery
            + makespan_terms(self.network.instance, &self.makespan_cuts, times)
    }

    /// The most by which the tail cuts lower the reduced cost of a trip that lasts at least
    /// `duration`. The completion bounds leave this out.
    pub fn tail_reward(&self, duration: f64) -> f64 {
        self.tails.iter().map(|(level, dual)| dual * (level - duration).max(0.0)).sum()
    }

    pub fn has_ramps(&self) -> bool {
        !self.ramps.is_empty()
    }

    /// Whether more load may lower the reduced cost of a trip with at least this load and duration.
    pub fn rewards_load(&self, load: f64, duration: f64) -> bool {
        load / self.network.instance.rate <= self.small || self.tail_reward(duration) > 0.0
    }

    /// The part of `duration`'s cost at the slope that ramp and lead cuts may not charge.
    pub fn ramp_discount(&self, duration: f64) -> f64 {
        self.ramps.iter().map(|(level, dual)| dual * level.min(duration)).sum()
    }
}

fn arc_costs(
    instance: &Ptspm,
    slope: f64,
    customer_duals: &[f64],
    capacity_sets: &[(BitVec, f64)],
) -> Matrix<f64> {
    let max_delivery = instance.max_bounded_delivery();
    let mut arcs = Matrix::from_fn(instance.demand.len(), |from, to| {
        let time = instance.travel[(from, to)];
        if to == PLANT || instance.outward[from] + time <= max_delivery {
            slope * time - customer_duals[to]
        } else {
            f64::INFINITY
        }
    });
    for (set, dual) in capacity_sets {
        let inside = members(set).collect_vec();
        for from in set.iter_zeros() {
            for &to in &inside {
                arcs[(from, to)] -= dual;
            }
        }
    }
    arcs
}

/// Lets through the trips whose reduced cost is within a gap. A capacity cut counts a trip once
/// here, however often it enters the set, which is valid too and does not depend on the order.
pub(super) struct WithinGap<'a> {
    pub costs: &'a ReducedCosts<'a>,
    /// The cutoff less the Lagrangian bound of the same dual values.
    pub gap: f64,
    /// The decisions that the trips' partitions must meet.
    pub decisions: &'a [Cut],
}

/// What a set of customers has added to the reduced cost, in whatever order.
pub(super) struct SetCost {
    /// The penalties, less the dual values of the customers and of the capacity cuts.
    cost: f64,
    pending: Pending,
    steps: usize,
}

impl TripFilter for WithinGap<'_> {
    type Summary = SetCost;

    fn summarise(&self, customers: &[usize]) -> SetCost {
        let costs = self.costs;
        let mut set = SetCost { cost: 0.0, pending: costs.penalties.at_plant, steps: 0 };
        for &customer in customers {
            let (penalty, pending) = costs.penalties.visit(set.pending, customer);
            set.cost += penalty - costs.customer_duals[customer];
            set.pending = pending;
            set.steps += costs.network.steps[customer];
        }
        for (members, dual) in &costs.capacity_sets {
            if customers.iter().any(|&customer| members[customer]) {
                set.cost -= dual;
            }
        }
        set
    }

    fn admits(
        &self,
        customers: &[usize],
        set: &SetCost,
        (last, next): (usize, usize),
        delivery: f64,
    ) -> bool {
        let Self { costs, gap, decisions } = *self;
        let network = costs.network;
        let instance = network.instance;
        let Some(cell) = network.cell(set.steps + network.steps[next], next) else { return false };
        let before = delivery - instance.travel[(last, next)];
        let cost = set.cost + costs.slope * before + costs.arcs[(last, next)]
            - costs.tail_reward(delivery + instance.homeward[next]);
        if cost + costs.completion_bounds.least(cell) > gap + costs.error {
            return false;
        }
        let keeps_out = |decision: &Cut| match *decision {
            Cut::Apart([a, b]) => {
                (a == next && customers.contains(&b)) || (b == next && customers.contains(&a))
            }
            _ => false,
        };
        if decisions.iter().any(keeps_out) {
            return false;
        }
        let (penalty, _) = costs.penalties.visit(set.pending, next);
        let rest =
            costs.completion_bounds.fitting(cell, network.memory_of(next, customers), delivery);
        cost + penalty + rest <= gap + costs.error
    }

    fn keeps(&self, set: &SetCost, times: &JobTimes) -> bool {
        let Self { costs, gap, .. } = *self;
        costs.of_route(set.cost, 0.0, times) <= gap + costs.error
    }
}
