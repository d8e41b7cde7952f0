//! The route LP. Every row is a sum over arcs, so neither branching nor cuts change the pricing.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::network::Network;
use super::pricing;
use crate::hash::{Map, Set};
use crate::milp::{Lp, LpStatus};
use crate::search::Limit;

/// Above this many, routes that the last solve had no use for leave the LP.
const MAX_COLUMNS: usize = 1_200;

/// A weighted sum of arcs' flows, sorted by arc.
pub(super) type Sum = Vec<(usize, i32)>;
/// The number of a sum in the master, and the values that it may take.
pub(super) type Restriction = (usize, RangeInclusive<f64>);

enum Column {
    /// Dearer than any solution, and there to keep its row feasible.
    StandIn,
    Route(Vec<usize>),
}

pub(super) struct Master<'a> {
    network: &'a Network<'a>,
    pub ceiling: f64,
    lp: Lp,
    /// Each row's sum, and its range in every node.
    rows: Vec<(Sum, RangeInclusive<f64>)>,
    numbers: Map<Sum, usize>,
    /// By arc: its rows and its weights in them.
    rows_of: Vec<Vec<(usize, f64)>>,
    columns: Vec<Column>,
    known: Set<Vec<usize>>,
}

pub(super) struct Relaxed {
    /// Computed from the duals and the pricing, so valid whatever their accuracy and however early it stopped.
    pub bound: f64,
    /// By arc.
    pub flows: Vec<f64>,
    /// The arcs of each route in use, with its value.
    pub routes: Vec<(Vec<usize>, f64)>,
    pub is_converged: bool,
}

pub(super) const ANY: RangeInclusive<f64> = f64::NEG_INFINITY..=f64::INFINITY;

impl<'a> Master<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let (instance, rows_of) = (network.instance, vec![Vec::new(); network.arcs.len()]);
        let (rows, numbers, columns, known) = Default::default();
        let mut master =
            Self { network, ceiling: instance.ceiling(), lp: Lp::new(), rows, numbers, rows_of, columns, known };
        let mut entering = vec![Sum::new(); instance.depot() + 1];
        network.arcs.iter().enumerate().for_each(|(number, arc)| entering[arc.to].push((number, 1)));
        for (group, sum) in instance.groups.iter().zip(entering) {
            master.require(sum, group.requests.len() as f64..=group.requests.len() as f64);
        }
        for (k, truck) in instance.trucks.iter().enumerate() {
            master
                .require(network.leaving(k, instance.depot()).map(|arc| (arc, 1)).collect(), 0.0..=truck.count as f64);
        }
        master
    }

    /// Keeps a sum within `range` in every node, and returns its number.
    pub fn require(&mut self, sum: Sum, range: RangeInclusive<f64>) -> usize {
        if let Some(&row) = self.numbers.get(&sum) {
            self.rows[row].1 = intersection(&self.rows[row].1, &range);
            return row;
        }
        let (row, weights): (usize, Map<usize, i32>) = (self.rows.len(), sum.iter().copied().collect());
        let entry = |column: &Column| match column {
            Column::Route(path) => path.iter().filter_map(|arc| weights.get(arc)).sum::<i32>().into(),
            Column::StandIn => 0.0,
        };
        self.lp.add_row(*ANY.start(), *ANY.end(), self.columns.iter().map(entry).enumerate());
        self.lp.add_columns([(2.0 * self.ceiling, vec![(row, 1.0)])]);
        self.columns.push(Column::StandIn);
        sum.iter().for_each(|&(arc, weight)| self.rows_of[arc].push((row, weight.into())));
        self.numbers.insert(sum.clone(), row);
        self.rows.push((sum, range));
        row
    }

    /// Returns how many of the routes were new.
    pub fn add_routes(&mut self, paths: impl IntoIterator<Item = Vec<usize>>) -> usize {
        let paths = paths.into_iter().filter(|path| self.known.insert(path.clone())).collect_vec();
        self.lp.add_columns(paths.iter().map(|path| {
            let entries =
                path.iter().flat_map(|&arc| &self.rows_of[arc]).copied().sorted_unstable_by_key(|(row, _)| *row);
            let entries = entries.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
            (path.iter().map(|&arc| self.network.arcs[arc].cost).sum(), entries.collect())
        }));
        let count = paths.len();
        self.columns.extend(paths.into_iter().map(Column::Route));
        count
    }

    /// Generates columns until none is left or the bound passes `cutoff`.
    pub fn solve(&mut self, restrictions: &[Restriction], cutoff: f64, limit: &Limit) -> Relaxed {
        let mut ranges = self.rows.iter().map(|(_, range)| range.clone()).collect_vec();
        restrictions.iter().for_each(|(row, range)| ranges[*row] = intersection(&ranges[*row], range));
        let mut relaxed =
            Relaxed { bound: 0.0, flows: vec![0.0; self.network.arcs.len()], routes: Vec::new(), is_converged: false };
        if ranges.iter().any(RangeInclusive::is_empty) {
            return Relaxed { bound: f64::INFINITY, ..relaxed };
        }
        self.lp.set_row_ranges(&ranges);
        let mut base_costs = self.network.arcs.iter().map(|arc| arc.cost).collect_vec();
        for ((sum, _), _) in self
            .rows
            .iter()
            .zip(&ranges)
            .filter(|((sum, _), range)| *range.end() <= 0.0 && sum.iter().all(|(_, w)| *w > 0))
        {
            sum.iter().for_each(|&(arc, _)| base_costs[arc] = f64::INFINITY);
        }
        while relaxed.bound <= cutoff && !relaxed.is_converged {
            if limit.reached() || self.lp.solve(limit) != LpStatus::Optimal {
                return relaxed;
            }
            let Some((bound, paths)) = self.price(&ranges, &base_costs, limit) else { return relaxed };
            relaxed.bound = relaxed.bound.max(bound);
            relaxed.is_converged = relaxed.bound <= cutoff && self.add_routes(paths) == 0;
        }
        for (column, &value) in self.columns.iter().zip(&self.lp.values).filter(|(_, value)| **value > 1e-7) {
            let Column::Route(path) = column else { continue };
            path.iter().for_each(|&arc| relaxed.flows[arc] += value);
            relaxed.routes.push((path.clone(), value));
        }
        self.prune();
        relaxed
    }

    /// The Lagrangian bound of the LP's duals, and the routes that would improve the LP.
    fn price(
        &self,
        ranges: &[RangeInclusive<f64>],
        base_costs: &[f64],
        limit: &Limit,
    ) -> Option<(f64, Vec<Vec<usize>>)> {
        let (mut costs, mut bound, mut paths) = (base_costs.to_vec(), 0.0, Vec::new());
        for (((sum, _), range), &dual) in self.rows.iter().zip(ranges).zip(&self.lp.duals) {
            let side = if dual > 0.0 { range.start() } else { range.end() };
            if dual != 0.0 && side.is_finite() {
                bound += dual * side;
                sum.iter().for_each(|&(arc, weight)| costs[arc] -= dual * f64::from(weight));
            }
        }
        for (k, truck) in self.network.instance.trucks.iter().enumerate().filter(|(_, truck)| truck.count > 0) {
            let priced = pricing::price(self.network, k, &costs, limit)?;
            bound += truck.count as f64 * priced.least_cost.min(0.0);
            paths.extend(priced.routes.into_iter().filter(|(cost, _)| *cost < -1e-6).map(|(_, path)| path));
        }
        Some((bound, paths))
    }

    fn prune(&mut self) {
        if self.known.len() <= MAX_COLUMNS.max(4 * self.network.instance.depot()) {
            return;
        }
        let reduced_cost = |path: &[usize]| -> f64 {
            let of_arc = |&arc: &usize| {
                self.network.arcs[arc].cost
                    - self.rows_of[arc].iter().map(|&(row, w)| w * self.lp.duals[row]).sum::<f64>()
            };
            path.iter().map(of_arc).sum()
        };
        let costs = self
            .columns
            .iter()
            .map(|column| if let Column::Route(path) = column { reduced_cost(path) } else { f64::NEG_INFINITY })
            .collect_vec();
        let dearest = costs
            .iter()
            .copied()
            .sorted_by(f64::total_cmp)
            .nth(self.rows.len() + self.known.len() / 2)
            .unwrap_or(0.0)
            .max(1e-6);
        self.lp.retain_columns(|column| costs[column] < dearest);
        let mut keep = costs.iter().map(|&cost| cost < dearest);
        for column in self.columns.extract_if(.., |_| keep.next() == Some(false)) {
            if let Column::Route(path) = column {
                self.known.remove(&path);
            }
        }
    }
}

fn intersection(a: &RangeInclusive<f64>, b: &RangeInclusive<f64>) -> RangeInclusive<f64> {
    a.start().max(*b.start())..=a.end().min(*b.end())
}
