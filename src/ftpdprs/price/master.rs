//! The route LP. Every row is a sum over arcs, so neither branching nor cuts change the pricing.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::network::Network;
use super::pricing;
use crate::hash::{Map, Set};
use crate::milp::{Lp, LpStatus};
use crate::safe::{Lagrangian, SafeSum};
use crate::search::Limit;

/// Above this many, routes that the last solve had no use for leave the LP.
const MAX_COLUMNS: usize = 600;
/// Above this many, so do the rows of other nodes' branches and the slack cuts.
const SPARE_ROWS: usize = 20;

/// A weighted sum of arcs' flows, sorted by arc.
pub(super) type Sum = Vec<(usize, i32)>;
/// The number of a sum in the master, and the values that it may take.
pub(super) type Restriction = (usize, RangeInclusive<f64>);

enum Column {
    /// Dearer than any solution, and there to keep the row of this sum feasible.
    StandIn(usize),
    Route(Vec<usize>),
}

struct Rule {
    sum: Sum,
    /// In every node.
    range: RangeInclusive<f64>,
    is_in_lp: bool,
}

pub(super) struct Master<'a> {
    network: &'a Network<'a>,
    pub ceiling: f64,
    lp: Lp,
    /// Every sum that was ever required. The first `lasting` never leave the LP.
    rules: Vec<Rule>,
    lasting: usize,
    numbers: Map<Sum, usize>,
    /// The rule of each row of the LP.
    rows: Vec<usize>,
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
        let (rules, lasting, numbers, rows, columns, known) = Default::default();
        let (ceiling, lp) = (instance.ceiling, Lp::new(instance.cost_unit));
        let mut master = Self { network, ceiling, lp, rules, lasting, numbers, rows, rows_of, columns, known };
        let mut entering = vec![Sum::new(); instance.depot() + 1];
        network.arcs.iter().enumerate().for_each(|(number, arc)| entering[arc.to].push((number, 1)));
        for (group, sum) in instance.groups.iter().zip(entering) {
            master.require(sum, group.requests.len() as f64..=group.requests.len() as f64);
        }
        for (k, truck) in instance.trucks.iter().enumerate() {
            master
                .require(network.leaving(k, instance.depot()).map(|arc| (arc, 1)).collect(), 0.0..=truck.count as f64);
        }
        master.lasting = master.rules.len();
        master
    }

    /// Keeps a sum within `range` in every node, and returns its number.
    pub fn require(&mut self, sum: Sum, range: RangeInclusive<f64>) -> usize {
        let number = *self.numbers.entry(sum).or_insert_with_key(|sum| {
            self.rules.push(Rule { sum: sum.clone(), range: ANY, is_in_lp: false });
            self.rules.len() - 1
        });
        self.rules[number].range = intersection(&self.rules[number].range, &range);
        if range != ANY {
            self.enter(number);
        }
        number
    }

    /// Gives a rule a row, unless it has one.
    fn enter(&mut self, number: usize) {
        if std::mem::replace(&mut self.rules[number].is_in_lp, true) {
            return;
        }
        let (row, sum) = (self.rows.len(), &self.rules[number].sum);
        let mut weights = vec![0; self.network.arcs.len()];
        for &(arc, weight) in sum {
            weights[arc] = weight;
            self.rows_of[arc].push((row, weight.into()));
        }
        let entry = |column: &Column| match column {
            Column::Route(path) => path.iter().map(|&arc| weights[arc]).sum::<i32>().into(),
            Column::StandIn(_) => 0.0,
        };
        self.lp.add_row(*ANY.start(), *ANY.end(), self.columns.iter().map(entry).enumerate());
        self.lp.add_columns([(2.0 * self.ceiling, vec![(row, 1.0)])]);
        self.columns.push(Column::StandIn(number));
        self.rows.push(number);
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
        restrictions.iter().for_each(|&(number, _)| self.enter(number));
        let range_of = |&number: &usize| {
            let own = restrictions.iter().filter(|(restricted, _)| *restricted == number);
            own.fold(self.rules[number].range.clone(), |range, (_, other)| intersection(&range, other))
        };
        let ranges = self.rows.iter().map(range_of).collect_vec();
        let mut relaxed =
            Relaxed { bound: 0.0, flows: vec![0.0; self.network.arcs.len()], routes: Vec::new(), is_converged: false };
        if ranges.iter().any(RangeInclusive::is_empty) {
            return Relaxed { bound: f64::INFINITY, ..relaxed };
        }
        self.lp.set_row_ranges(&ranges);
        let mut base_costs = self.network.arcs.iter().map(|arc| arc.cost).collect_vec();
        for (sum, _) in
            self.sums().zip(&ranges).filter(|(sum, range)| *range.end() <= 0.0 && sum.iter().all(|(_, w)| *w > 0))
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
        self.prune_columns();
        self.prune_rows(&ranges);
        relaxed
    }

    /// By row.
    fn sums(&self) -> impl Iterator<Item = &Sum> {
        self.rows.iter().map(|&number| &self.rules[number].sum)
    }

    /// The Lagrangian bound of the LP's duals, and the routes that would improve the LP.
    fn price(
        &self,
        ranges: &[RangeInclusive<f64>],
        base_costs: &[f64],
        limit: &Limit,
    ) -> Option<(f64, Vec<Vec<usize>>)> {
        let instance = self.network.instance;
        let (mut bound, mut paths) = (Lagrangian::default(), Vec::new());
        let mut sums = base_costs.iter().map(|&cost| SafeSum::of(cost)).collect_vec();
        for ((sum, range), &dual) in self.sums().zip(ranges).zip(&self.lp.duals) {
            let multiplier = bound.price_row(dual, range);
            if multiplier != 0.0 {
                sum.iter().for_each(|&(arc, weight)| sums[arc].add(-multiplier * f64::from(weight)));
            }
        }
        let least = |(sum, &base): (&SafeSum, &f64)| {
            if base.is_finite() { sum.least_among(instance.group_of.len()) } else { base }
        };
        let costs = sums.iter().zip(base_costs).map(least).collect_vec();
        for (k, truck) in instance.trucks.iter().enumerate().filter(|(_, truck)| truck.count > 0) {
            let priced = pricing::price(self.network, k, &costs, limit)?;
            bound.add_columns(priced.least_cost, truck.count as f64);
            paths.extend(
                priced.routes.into_iter().filter(|(cost, _)| *cost < -1e-6 * instance.cost_unit).map(|(_, path)| path),
            );
        }
        Some((bound.bound(), paths))
    }

    /// A branch gets its row back in its own nodes, and a cut when it is violated again.
    fn prune_rows(&mut self, ranges: &[RangeInclusive<f64>]) {
        let is_idle = |row: usize| {
            let (activity, range) = (self.lp.activities[row], &ranges[row]);
            self.rows[row] >= self.lasting && range.start() + 1e-6 < activity && activity < range.end() - 1e-6
        };
        let idle = (0..self.rows.len()).map(is_idle).collect_vec();
        if idle.iter().filter(|idle| **idle).count() <= SPARE_ROWS {
            return;
        }
        self.rows.iter().zip(&idle).for_each(|(&number, idle)| self.rules[number].is_in_lp = !idle);
        let stays = |column: &Column| !matches!(column, Column::StandIn(number) if !self.rules[*number].is_in_lp);
        self.lp.retain_columns(|column| stays(&self.columns[column]));
        self.lp.retain_rows(|row| !idle[row]);
        self.columns.retain(stays);
        self.rows.retain(|&number| self.rules[number].is_in_lp);
        self.rows_of.iter_mut().for_each(Vec::clear);
        for (row, &number) in self.rows.iter().enumerate() {
            self.rules[number].sum.iter().for_each(|&(arc, weight)| self.rows_of[arc].push((row, weight.into())));
        }
    }

    fn prune_columns(&mut self) {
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
            .max(1e-6 * self.network.instance.cost_unit);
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
