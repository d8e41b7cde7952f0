//! The set covering LP of the requests that are left, solved by heuristic column generation.
//!
//! The simplex solves the dual LP, which has a variable for each group and a row for each route.
//! Its value only guides the dive. It is no bound, since the pricing may miss routes.

use itertools::Itertools;

use super::gaps::Gaps;
use super::pricing::Pricing;
use crate::base::simplex::{Simplex, SimplexStatus};
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::tuning::lns as tuning;
use crate::search::Limit;

/// A value of a route below this is the simplex's noise.
const NOISE: f64 = 1e-6;
/// The work of trimming and timing an inherited column, in ticks.
const TICKS_PER_COLUMN: u64 = 500;

/// A row on the number of trucks: `sign` times that number is at least `sign` times `trucks`.
#[derive(Clone, Copy)]
pub(super) struct FleetRow {
    /// The type whose trucks count, or `None` for all.
    pub truck_type: Option<usize>,
    pub sign: f64,
    pub trucks: f64,
    /// Whether the dive has chosen the row. The others count the trucks that there are.
    pub is_rounding: bool,
}

impl FleetRow {
    pub fn counts(&self, truck_type: usize) -> bool {
        self.truck_type.is_none_or(|own| own == truck_type)
    }
}

/// What is left to do at a node of the dive.
#[derive(Clone)]
pub(super) struct Residual {
    /// The number of requests that each group has left.
    pub demands: Vec<usize>,
    /// The truck types that may serve them.
    pub truck_types: Vec<usize>,
    pub fleet_rows: Vec<FleetRow>,
}

impl Residual {
    /// What is left once a truck drives the route.
    pub fn after(&self, route: &Route) -> Self {
        let mut rest = self.clone();
        for &group in &route.groups {
            rest.demands[group] -= 1;
        }
        for row in rest.fleet_rows.iter_mut().filter(|row| row.counts(route.truck_type)) {
            row.trucks -= 1.0;
        }
        rest.fleet_rows.retain(|row| row.sign < 0.0 || row.trucks > 0.0);
        rest
    }

    /// Whether the rows allow a further truck of a type.
    fn has_truck(&self, truck_type: usize) -> bool {
        let forbids = |row: &FleetRow| row.counts(truck_type) && row.sign < 0.0 && row.trucks < 1.0;
        !self.fleet_rows.iter().any(forbids)
    }

    /// The route without the visits for which no request is left, unless that leaves none.
    fn trim(&self, route: &Route) -> Option<Route> {
        let mut groups = Vec::with_capacity(route.groups.len());
        for &group in &route.groups {
            if groups.iter().filter(|&&other| other == group).count() < self.demands[group] {
                groups.push(group);
            }
        }
        (!groups.is_empty()).then_some(Route { truck_type: route.truck_type, groups })
    }
}

/// A solution of the LP.
pub(super) struct Relaxation {
    pub value: f64,
    /// Whether its routes keep all rows. If not, the value includes a penalty.
    pub is_feasible: bool,
    /// The routes of positive value, each with that value.
    pub support: Vec<(f64, Route)>,
    /// The routes of least reduced cost, from which the node's children start.
    pub columns: Vec<Route>,
}

/// The restricted master of one node.
pub(super) struct Master<'a> {
    instance: &'a Ftpdprs,
    residual: &'a Residual,
    /// The groups that have requests left. Their variables come first, and then the fleet rows'.
    groups: Vec<usize>,
    /// The simplex sees costs divided by this.
    unit: f64,
    simplex: Simplex,
    /// The route of each of the simplex's rows, with its cost.
    columns: Vec<(f64, Route)>,
}

impl<'a> Master<'a> {
    /// A master with no routes. No dual value will exceed `max_dual`, which is therefore the cost
    /// of leaving a request unserved.
    pub fn new(instance: &'a Ftpdprs, residual: &'a Residual, max_dual: f64) -> Self {
        let groups = residual.demands.iter().positions(|&demand| demand > 0).collect_vec();
        let demands = groups.iter().map(|&group| residual.demands[group] as f64);
        let fleet = residual.fleet_rows.iter().map(|row| row.sign * row.trucks);
        let simplex = Simplex::new(demands.chain(fleet).map(|side| -side).collect());
        Self { instance, residual, groups, unit: max_dual, simplex, columns: Vec::new() }
    }

    fn add(&mut self, route: Route) {
        let mut terms: Vec<(usize, f64)> = Vec::with_capacity(route.groups.len() + 2);
        for group in &route.groups {
            let variable = self.groups.partition_point(|other| other < group);
            match terms.iter_mut().find(|term| term.0 == variable) {
                Some(term) => term.1 += 1.0,
                None => terms.push((variable, 1.0)),
            }
        }
        terms.extend(self.fleet_terms(route.truck_type));
        let cost = self.instance.route_cost(&route);
        self.simplex.add_row(terms, f64::NEG_INFINITY, cost / self.unit);
        self.columns.push((cost, route));
    }

    /// The variables of the fleet rows that count a type, each with its coefficient.
    fn fleet_terms(&self, truck_type: usize) -> impl Iterator<Item = (usize, f64)> {
        let rows = (self.groups.len()..).zip(&self.residual.fleet_rows);
        rows.filter(move |(_, row)| row.counts(truck_type)).map(|(at, row)| (at, row.sign))
    }

    fn truck_dual(&self, truck_type: usize) -> f64 {
        let values = self.simplex.values();
        self.fleet_terms(truck_type).map(|(at, sign)| sign * values[at] * self.unit).sum()
    }

    /// Generates columns, beginning with what still fits of `inherited`. Returns `None` if the
    /// value is not expected to get below `cutoff`, at the limit, or if the simplex fails.
    pub fn solve(
        mut self,
        inherited: &[Route],
        gaps: &Gaps,
        cutoff: f64,
        limit: &Limit,
        ticks: &mut u64,
    ) -> Option<Relaxation> {
        let Self { instance, residual, .. } = self;
        let usable = inherited.iter().filter(|route| residual.has_truck(route.truck_type));
        for route in usable.filter_map(|route| residual.trim(route)) {
            if gaps.admit(instance, &route) {
                self.add(route);
            }
        }
        *ticks += TICKS_PER_COLUMN * inherited.len() as u64;
        let truck_types = residual.truck_types.iter().filter(|&&own| residual.has_truck(own));
        let pricings = truck_types
            .map(|&truck_type| Pricing::new(instance, truck_type, &residual.demands, gaps))
            .collect_vec();
        let mut duals = vec![0.0; instance.groups.len()];
        for round in 1.. {
            let status = self.simplex.solve(f64::INFINITY, tuning::MAX_SIMPLEX_TICKS);
            *ticks += std::mem::take(&mut self.simplex.ticks);
            if status != SimplexStatus::Optimal || limit.is_cut_short() {
                return None;
            }
            for (&group, value) in self.groups.iter().zip(self.simplex.values()) {
                duals[group] = value * self.unit;
            }
            if round == tuning::MAX_PRICINGS {
                break;
            }
            let threshold = -tuning::PRICING_TOLERANCE * self.unit;
            let mut routes = Vec::new();
            for pricing in &pricings {
                let truck_dual = self.truck_dual(pricing.truck_type);
                routes.extend(pricing.routes(&duals, truck_dual, threshold, ticks));
            }
            let Some(least) = routes.iter().map(|(cost, _)| *cost).reduce(f64::min) else { break };
            if self.expected_value(least) > cutoff {
                return None;
            }
            for (_, route) in routes {
                self.add(route);
            }
        }
        (self.value() <= cutoff).then(|| self.into_relaxation(&duals))
    }

    /// The value that the LP is expected to reach, if `least` is the least reduced cost now. It is
    /// the Lagrangian bound for about as many trucks as the LP has, but with a part of the gain.
    fn expected_value(&self, least: f64) -> f64 {
        // The trucks for unserved requests are not counted yet.
        if self
            .simplex
            .reduced_costs()
            .any(|(at, shortfall)| at < self.groups.len() && self.is_violated(at, shortfall))
        {
            return f64::NEG_INFINITY;
        }
        let trucks: f64 = self.simplex.multipliers().iter().map(|(_, value)| value).sum();
        self.value() + tuning::EXPECTED_GAIN_SHARE * (trucks + 1.0) * least
    }

    /// Whether a row is missed by `shortfall`, and not exceeded. Its dual value is then at its limit.
    fn is_violated(&self, variable: usize, shortfall: f64) -> bool {
        shortfall > NOISE && self.simplex.values()[variable] > 1.0 - NOISE
    }

    fn is_feasible(&self) -> bool {
        !self.simplex.reduced_costs().any(|(at, shortfall)| self.is_violated(at, shortfall))
    }

    fn value(&self) -> f64 {
        -self.simplex.objective() * self.unit
    }

    fn into_relaxation(self, duals: &[f64]) -> Relaxation {
        let values = self.simplex.multipliers().into_iter().filter(|(_, value)| *value > NOISE);
        let support = values.map(|(row, value)| (value, self.columns[row].1.clone())).collect();
        let reduced_cost = |(cost, route): &(f64, Route)| {
            let earned: f64 = route.groups.iter().map(|&group| duals[group]).sum();
            cost - earned - self.truck_dual(route.truck_type)
        };
        let mut ranked = self.columns.iter().map(reduced_cost).zip(&self.columns).collect_vec();
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let kept = ranked
            .into_iter()
            .take(tuning::INHERITED_COLUMNS_PER_ROW * self.simplex.values().len());
        let columns = kept.map(|(_, (_, route))| route.clone()).collect();
        Relaxation { value: self.value(), is_feasible: self.is_feasible(), support, columns }
    }
}
