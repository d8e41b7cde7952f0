//! A dive with backtracking, which completes a timetable by column generation.
//!
//! A node rounds a fractional number of trucks, or else fixes a route of its LP. A route is fixed
//! only if the timetable can take it, so each complete timetable is a solution.

use itertools::Itertools;
use rand::RngExt;

use super::master::{FleetRow, Master, Relaxation, Residual};
use super::timetable::Timetable;
use crate::base::order::Ordered;
use crate::base::random::Random;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::tuning::lns as tuning;
use crate::search::Limit;

/// One search for routes that serve the requests which a timetable lacks.
pub(super) struct Dive<'a, 'd> {
    pub instance: &'a Ftpdprs,
    pub limit: &'d Limit,
    pub random: &'d mut Random,
    /// Routes that are known to complete the timetable. The dive looks for others.
    pub known: Option<&'d [Route]>,
    /// The cost of leaving a request unserved in the LP.
    pub max_dual: f64,
    /// The share of their slack by which the pricing may delay the timetable's services.
    pub slack_share: f64,
    /// Only a timetable that costs no more than this is of use.
    pub cutoff: f64,
    /// The least gain that counts as an improvement.
    pub resolution: f64,
    /// The number of LPs that the dive may still solve.
    pub nodes_left: usize,
    /// The routes whose subtrees have been searched, and which are therefore not fixed again.
    pub tabu: Vec<Route>,
    pub best: Option<Timetable<'a>>,
    pub ticks: u64,
}

impl<'a> Dive<'a, '_> {
    /// Searches the completions of a timetable. The LP starts from `columns`. Returns false if the
    /// LP itself has no solution within the cutoff.
    pub fn search(
        &mut self,
        timetable: &Timetable<'a>,
        residual: &Residual,
        columns: &[Route],
    ) -> bool {
        let cost = timetable.cost();
        if residual.demands.iter().all(|&demand| demand == 0) {
            let has_all =
                |routes: &[Route]| routes.iter().all(|route| timetable.routes.contains(route));
            if cost <= self.cutoff && !self.known.is_some_and(has_all) {
                self.cutoff = cost - self.resolution;
                self.best = Some(timetable.clone());
                self.nodes_left = self.nodes_left.min(tuning::NODES_AFTER_SOLUTION);
            }
            return true;
        }
        // Wide gaps may yield only routes that do not fit, and then the narrowest are tried.
        for slack_share in [self.slack_share, 0.0] {
            if self.nodes_left == 0 || self.limit.reached() {
                break;
            }
            self.nodes_left -= 1;
            let gaps = timetable.gaps(slack_share);
            let master = Master::new(self.instance, residual, self.max_dual);
            let lp = master.solve(columns, &gaps, self.cutoff - cost, self.limit, &mut self.ticks);
            let Some(lp) = lp.filter(|lp| lp.is_feasible) else { return false };
            if self.round_trucks(timetable, residual, &lp)
                || self.fix_routes(timetable, residual, &lp, cost)
            {
                break;
            }
        }
        true
    }

    /// Branches on a fractional number of trucks, in all or of one type. Returns whether there is
    /// one. The nearer whole number is the likelier to go first.
    fn round_trucks(
        &mut self,
        timetable: &Timetable<'a>,
        residual: &Residual,
        lp: &Relaxation,
    ) -> bool {
        let types = residual.truck_types.iter().copied().map(Some);
        for truck_type in std::iter::once(None).chain(types) {
            let row = FleetRow { truck_type, sign: 0.0, trucks: 0.0, is_rounding: true };
            let counted = lp.support.iter().filter(|(_, route)| row.counts(route.truck_type));
            let trucks: f64 = counted.map(|(value, _)| value).sum();
            // With a single truck, to fix a route decides more than to round its number.
            let is_single = truck_type.is_some_and(|own| self.instance.trucks[own].count == 1);
            if is_single || (trucks - trucks.round()).abs() < tuning::FLEET_TOLERANCE {
                continue;
            }
            let fewer = FleetRow { sign: -1.0, trucks: trucks.floor(), ..row };
            let more = FleetRow { sign: 1.0, trucks: trucks.ceil(), ..row };
            let goes_up = self.random.random::<f64>() < trucks.fract();
            for row in if goes_up { [more, fewer] } else { [fewer, more] } {
                let mut child = residual.clone();
                child.fleet_rows.push(row);
                self.search(timetable, &child, &lp.columns);
            }
            return true;
        }
        false
    }

    /// Fixes a few routes of the LP in turn, those of high value first. `cost` is the timetable's.
    /// Returns false if there were routes to fix, and none of them fitted.
    fn fix_routes(
        &mut self,
        timetable: &Timetable<'a>,
        residual: &Residual,
        lp: &Relaxation,
        cost: f64,
    ) -> bool {
        let open = lp.support.iter().filter(|(_, route)| !self.tabu.contains(route));
        let noisy = open
            .map(|(value, route)| {
                (value + tuning::FIXING_NOISE * self.random.random::<f64>(), route)
            })
            .collect_vec();
        let tabu_before = self.tabu.len();
        let mut children = 0;
        for (_, route) in noisy.iter().ordered_by(|a, b| b.0.total_cmp(&a.0)) {
            let Some(extended) = timetable.with(route, &mut self.ticks) else { continue };
            let mut rest = residual.after(route);
            let is_solved = self.search(&extended, &rest, &lp.columns);
            // Far below the cutoff, a further truck is a surer way to a solution than backtracking.
            let is_far_below =
                cost + lp.value + tuning::FURTHER_TRUCK_SHARE * self.max_dual < self.cutoff;
            if !is_solved && is_far_below && rest.fleet_rows.iter().any(|row| row.is_rounding) {
                rest.fleet_rows.retain(|row| !row.is_rounding);
                self.search(&extended, &rest, &lp.columns);
            }
            self.tabu.push(Route::clone(route));
            children += 1;
            if children == tuning::MAX_CHILDREN
                || self.nodes_left == 0
                || cost + lp.value > self.cutoff
            {
                break;
            }
        }
        self.tabu.truncate(tabu_before);
        children > 0 || noisy.is_empty()
    }
}
