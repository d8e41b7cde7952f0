//! The master problem: set partitioning over routes, with a limit on each type's vehicles. This
//! file states it for the shared column generation.

use std::ops::RangeInclusive;
use std::time::Instant;

use super::recorder::ExactPricing;
use super::route_lp::RouteLp;
use super::row::{ArcSet, Row};
use crate::algorithms::branch_and_price::{
    Decomposition, PricedRow, Relaxation, Stabilisation, Weighted,
};
use crate::base::safe::Lagrangian;
use crate::problems::vrp::instance::Route;
use crate::problems::vrp::tuning::branch_and_price as tuning;
use crate::search::Limit;

impl Decomposition for RouteLp<'_> {
    type Column = Route;
    type Row = Row;
    type Index = ();

    fn ceiling(&self) -> f64 {
        self.network.instance.ceiling
    }

    fn unit(&self) -> f64 {
        self.network.instance.cost_unit
    }

    fn cost(&self, route: &Route) -> f64 {
        self.network.instance.route_cost(route)
    }

    fn coefficient(&self, row: &Row, route: &Route) -> f64 {
        let instance = self.network.instance;
        match row {
            Row::Request(request) => {
                let times_made = |visit| route.visits.iter().filter(|&made| made == visit).count();
                instance.requests[*request].visits.iter().map(times_made).sum::<usize>() as f64
            }
            Row::Flow(arcs) => arcs.count(instance, route) as f64,
            Row::Capacity(cut) => cut.entries(&route.visits) as f64,
            Row::Path(cut) => cut.crossings(instance.arcs(&route.visits)) as f64,
            Row::RankOne(cut) => cut.coefficient(&route.visits) as f64,
        }
    }

    fn range(&self, row: &Row) -> RangeInclusive<f64> {
        let instance = self.network.instance;
        match *row {
            Row::Request(_) => 1.0..=1.0,
            Row::Flow(ArcSet::VehiclesOfType(vehicle_type)) => {
                0.0..=instance.fleets[vehicle_type].count as f64
            }
            Row::Flow(ArcSet::Vehicles) if self.fewest_vehicles > 0.0 => {
                self.fewest_vehicles..=f64::INFINITY
            }
            Row::Flow(_) => f64::NEG_INFINITY..=f64::INFINITY,
            Row::Capacity(ref cut) => cut.vehicles..=f64::INFINITY,
            Row::Path(_) => 1.0..=f64::INFINITY,
            // A cut with a full memory is meant for enumerated routes. It would make a labeling too
            // slow, so it is switched off at other nodes.
            Row::RankOne(ref cut) if self.node.pool.is_none() && cut.has_full_memory() => {
                f64::NEG_INFINITY..=f64::INFINITY
            }
            Row::RankOne(ref cut) => f64::NEG_INFINITY..=cut.multipliers.limit(),
        }
    }

    fn omission_cost(&self, row: &Row) -> Option<f64> {
        let Row::Request(request) = *row else { return None };
        self.network.instance.requests[request].omission_cost
    }

    fn index(&self, _row: &Row) {}

    fn allows(&self, route: &Route) -> bool {
        self.node.allows(self.network, route)
            && match &self.node.pool {
                Some(pool) => pool.contains(route),
                None => self.space.allows(self.network, route),
            }
    }

    /// The root's first column generation is penalised, and with long routes its later ones too.
    fn stabilisation(&self) -> Stabilisation {
        let has_long_routes = self.has_routes_of(tuning::LONG_ROUTE);
        let is_labeled = self.node.pool.is_none();
        let is_degenerate = self.is_root && is_labeled && (!self.has_converged || has_long_routes);
        let penalties = if !is_degenerate || self.parameters.smoothing == 0.0 {
            Vec::new()
        } else if self.has_converged {
            // A centre is known from the last convergence, so fewer stages do.
            tuning::LATER_PENALTIES.to_vec()
        } else {
            tuning::FIRST_PENALTIES.to_vec()
        };
        let tolerance = if !is_labeled {
            0.0
        } else if has_long_routes {
            tuning::CONVERGENCE_TOLERANCE_WITH_LONG_ROUTES
        } else {
            tuning::CONVERGENCE_TOLERANCE
        };
        Stabilisation {
            keeps_centre: self.is_root,
            mispricing_columns: tuning::MISPRICING_COLUMNS,
            tolerance,
            max_gap: tuning::MAX_CONVERGENCE_GAP,
            penalties,
            prices_stages_exactly: has_long_routes && !self.has_converged,
            columns_in_solution: Some(self.routes_in_solution),
        }
    }

    /// Where an exact pricing is quick beside the LP, heuristic ones would only delay its bound.
    fn prefers_heuristic_pricing(&self) -> bool {
        let quick = if self.has_routes_of(tuning::VERY_LONG_ROUTE) {
            tuning::QUICK_LABELS_WITH_VERY_LONG_ROUTES
        } else {
            tuning::QUICK_LABELS
        };
        // `exact_labels` is zero before the first exact pricing, which may be slow.
        self.node.pool.is_none() && !(1..quick).contains(&self.exact_labels)
    }

    fn price_heuristically(
        &mut self,
        rows: &[PricedRow<Self>],
        limit: &Limit,
    ) -> Option<Vec<Route>> {
        self.set_duals(rows.iter().map(|priced| (priced.row, priced.dual)));
        self.price_by_beams(limit)
    }

    fn price(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        limit: &Limit,
    ) -> Option<Vec<Route>> {
        self.set_duals(rows.iter().map(|priced| (priced.row, priced.dual)));
        let is_cut = |row: &&Row| matches!(row, Row::Capacity(_) | Row::Path(_) | Row::RankOne(_));
        self.node.cuts = rows.iter().map(|priced| priced.row).filter(is_cut).cloned().collect();
        let began = Instant::now();
        let routes = self.price_exactly(bound, limit)?;
        let bound = bound.bound();
        if let Some(recorder) = self.recorder {
            let duals = rows.iter().map(|priced| (priced.row, priced.dual)).collect();
            let threads = if self.is_root { rayon::current_num_threads() } else { 1 };
            let time = began.elapsed() * threads as u32;
            let pricing =
                ExactPricing { network: self.network, space: &self.space, duals, bound, time };
            recorder.record(self.node.recorded_as, &pricing);
        }
        if self.search.cutoff() - bound < tuning::PROOF_IN_REACH_GAP * bound {
            self.proof_in_reach.request();
        }
        Some(routes)
    }

    fn fix_by_reduced_cost<'i>(
        &mut self,
        bound: f64,
        cutoff: f64,
        _indexes: impl Iterator<Item = &'i mut ()>,
    ) {
        let gap = self.costs.widened(cutoff - bound);
        if let Some(pool) = &mut self.node.pool {
            pool.keep_within_gap(&self.costs, gap);
            return;
        }
        if self.parameters.fixing && gap <= tuning::MAX_FIXING_GAP * bound.abs() + self.unit() {
            self.reduce_node(gap);
        }
    }

    /// Enlarges the state space by what the LP's routes violate. This runs after each convergence,
    /// so it also updates the estimates that steer the pricing, and starts the root's repairs.
    fn tighten(&mut self, relaxation: &Relaxation<Route>, history: &[f64]) -> bool {
        let instance = self.network.instance;
        let support = &relaxation.support;
        self.has_converged = true;
        self.routes_in_solution = support.iter().map(|route| route.value).sum::<f64>().max(1.0);
        let stops = support.iter().map(|route| route.value * route.column.visits.len() as f64);
        self.stops_in_solution = stops.sum();
        self.core.update(self.network, support.iter().map(|route| &route.column));
        if self.is_root && history.len() % tuning::ROOT_REPAIR_PERIOD == 1 {
            self.repair(support);
        }
        if self.node.pool.is_none() {
            let may_slow_pricing = self.separation().may_slow_pricing(relaxation.bound, history)
                && !self.separation().lacks_vehicles(relaxation);
            let is_quick = self.exact_labels < tuning::SLOW_PAIRING_LABELS;
            let shipments = if is_quick {
                tuning::SHIPMENTS_PER_ROUND
            } else {
                tuning::SHIPMENTS_PER_SLOW_ROUND
            };
            // A paired shipment slows the pricing far more than the path cuts do, so those go
            // first.
            let may_pair =
                is_quick || !self.is_root || history.len() >= tuning::ROUNDS_BEFORE_SLOW_PAIRING;
            let has_added_resources = self.space.track_exceeded(self.network, support);
            let has_added_shipments =
                may_pair && self.space.pair_shipments(instance, support, shipments);
            let has_added_neighbours = may_slow_pricing
                && self.space.forbid_cycles(instance, support, self.parameters.ng_most);
            self.is_tightened = has_added_resources || has_added_shipments || has_added_neighbours;
        }
        // With a pool, the flag is set only if `reduce_node` has enumerated it in this round.
        self.is_tightened
    }

    /// With very long routes, the root adds its first cuts and neighbours before it has converged.
    fn strengthen_early(
        &mut self,
        stage: usize,
        support: &[Weighted<Route>],
        limit: &Limit,
    ) -> Option<Vec<Row>> {
        let is_due = !self.has_converged
            && stage == tuning::EARLY_CUT_STAGE
            && self.early_rounds < tuning::EARLY_ROUNDS
            && self.has_routes_of(tuning::VERY_LONG_ROUTE);
        if !is_due {
            return None;
        }
        self.early_rounds += 1;
        let instance = self.network.instance;
        let has_added_resources = self.space.track_exceeded(self.network, support);
        let has_added_neighbours = self.separation().is_pricing_quick()
            && self.space.forbid_cycles(instance, support, self.parameters.ng_most);
        let cuts = self.separation().on_arcs(support, limit);
        if has_added_resources || has_added_neighbours || !cuts.is_empty() {
            Some(cuts)
        } else {
            None
        }
    }

    fn separate(
        &mut self,
        relaxation: &Relaxation<Route>,
        history: &[f64],
        limit: &Limit,
    ) -> Vec<Row> {
        let is_tightened = std::mem::take(&mut self.is_tightened);
        self.separation().separate(relaxation, history, is_tightened, limit)
    }
}
