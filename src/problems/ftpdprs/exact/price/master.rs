//! The route LP: its rows, and its pricing by the reduced costs of arcs.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use itertools::{Itertools, iproduct};

use super::cuts::{self, Connectivity};
use super::feature::Feature;
use super::network::Network;
use super::parameters::PriceParameters;
use super::pricing;
use crate::algorithms::branch_and_price::{
    Decomposition, Master, MasterSettings, PricedRow, PseudoCosts, Relaxation, Restriction,
};
use crate::base::safe::{Lagrangian, SafeSum};
use crate::problems::ftpdprs::instance::Ftpdprs;
use crate::search::{Limit, Search};

/// A weighted sum of the arcs' flows.
#[derive(Clone, PartialEq)]
pub(super) enum Row {
    /// The routes serve each request of this group.
    Serve(usize),
    Count(Feature),
    Cut(Connectivity),
}

pub(super) struct Term {
    arc: usize,
    weight: f64,
}

#[derive(Clone)]
pub(super) struct RouteLp<'a> {
    pub search: &'a Search<'a, Ftpdprs>,
    pub network: &'a Network<'a>,
    pub parameters: &'a PriceParameters,
    /// All threads learn from each other's branches.
    pub pseudo_costs: Arc<Mutex<PseudoCosts<Feature>>>,
    /// The rounds of cuts in the current node.
    pub cut_rounds: usize,
    /// The number of the current node, from which its random choices derive.
    pub node: u64,
    /// By arc, its cost, or infinity if the current node forbids it.
    costs: Vec<f64>,
}

impl<'a> RouteLp<'a> {
    pub fn master(
        search: &'a Search<'a, Ftpdprs>,
        network: &'a Network<'a>,
        parameters: &'a PriceParameters,
    ) -> Master<Self> {
        let instance = network.instance;
        let most_columns = (4 * instance.depot()).max(600);
        let settings = MasterSettings {
            smoothing: parameters.smoothing,
            spare_columns: most_columns - instance.depot(),
            kept_columns: most_columns / 2 - instance.depot(),
            pool_size: 0,
            spare_rows: 20,
            keeps_tight_rows: true,
        };
        let mut routes = Self {
            search,
            network,
            parameters,
            pseudo_costs: Arc::default(),
            cut_rounds: parameters.root_rounds,
            node: 0,
            costs: Vec::new(),
        };
        routes.forbid(&[]);
        let fleets =
            (0..instance.trucks.len()).map(|truck| Row::Count(Feature::TrucksOfType(truck)));
        Master::new(routes, settings, instance.group_numbers().map(Row::Serve).chain(fleets))
    }

    /// Keeps the pricing off the arcs that the restrictions leave no flow on, and off no others.
    pub fn forbid(&mut self, restrictions: &[Restriction<Row>]) {
        self.costs = self.network.arcs.iter().map(|arc| arc.cost).collect();
        for Restriction { row, range } in restrictions {
            if matches!(row, Row::Count(_)) && *range.end() <= 0.0 {
                self.index(row).iter().for_each(|term| self.costs[term.arc] = f64::INFINITY);
            }
        }
    }

    fn weight(&self, row: &Row, arc: usize) -> f64 {
        match row {
            Row::Serve(group) => f64::from(self.network.arcs[arc].to == *group),
            Row::Count(feature) => f64::from(feature.contains(self.network, arc)),
            Row::Cut(cut) => cut.weight(self.network.instance, &self.network.arcs[arc]),
        }
    }
}

impl Decomposition for RouteLp<'_> {
    /// The arcs of a route.
    type Column = Vec<usize>;
    type Row = Row;
    type Index = Vec<Term>;

    fn ceiling(&self) -> f64 {
        self.network.instance.ceiling
    }

    fn unit(&self) -> f64 {
        self.network.instance.cost_unit
    }

    fn cost(&self, path: &Vec<usize>) -> f64 {
        path.iter().map(|&arc| self.network.arcs[arc].cost).sum()
    }

    fn coefficient(&self, row: &Row, path: &Vec<usize>) -> f64 {
        path.iter().map(|&arc| self.weight(row, arc)).sum()
    }

    fn range(&self, row: &Row) -> RangeInclusive<f64> {
        let instance = self.network.instance;
        match *row {
            Row::Serve(group) => {
                let requests = instance.groups[group].requests.len() as f64;
                requests..=requests
            }
            Row::Count(Feature::TrucksOfType(truck)) => 0.0..=instance.trucks[truck].count as f64,
            Row::Count(_) => f64::NEG_INFINITY..=f64::INFINITY,
            Row::Cut(ref cut) => cut.least()..=f64::INFINITY,
        }
    }

    fn index(&self, row: &Row) -> Vec<Term> {
        let network = self.network;
        let trucks = 0..network.instance.trucks.len();
        let nodes = 0..=network.instance.depot();
        let arcs: Vec<usize> = match *row {
            Row::Serve(group) => iproduct!(trucks, nodes)
                .filter_map(|(truck, from)| network.arc(truck, from, group))
                .collect(),
            Row::Count(Feature::Arc(arc)) => vec![arc],
            Row::Count(_) | Row::Cut(_) => (0..network.arcs.len()).collect(),
        };
        let terms = arcs.into_iter().map(|arc| Term { arc, weight: self.weight(row, arc) });
        terms.filter(|term| term.weight != 0.0).collect()
    }

    fn price(
        &mut self,
        rows: &[PricedRow<Self>],
        bound: &mut Lagrangian,
        limit: &Limit,
    ) -> Option<Vec<Vec<usize>>> {
        let instance = self.network.instance;
        let mut sums = self.costs.iter().map(|&cost| SafeSum::of(cost)).collect_vec();
        for priced in rows {
            priced
                .index
                .iter()
                .for_each(|term| sums[term.arc].add(-priced.multiplier * term.weight));
        }
        let least = |(sum, &cost): (&SafeSum, &f64)| {
            if cost.is_finite() { sum.least_among(instance.group_of.len()) } else { cost }
        };
        let costs = sums.iter().zip(&self.costs).map(least).collect_vec();
        let mut paths = Vec::new();
        for (k, truck) in instance.trucks.iter().enumerate().filter(|(_, truck)| truck.count > 0) {
            let priced = pricing::price(self.network, k, &costs, limit)?;
            bound.add_columns(priced.least_cost, truck.count as f64);
            paths.extend(
                priced
                    .routes
                    .into_iter()
                    .filter(|(cost, _)| *cost < -1e-6 * instance.cost_unit)
                    .map(|(_, path)| path),
            );
        }
        Some(paths)
    }

    fn separate(
        &mut self,
        relaxation: &Relaxation<Vec<usize>>,
        history: &[f64],
        _limit: &Limit,
    ) -> Vec<Row> {
        if history.len() >= self.cut_rounds {
            return Vec::new();
        }
        cuts::separate(self.network, &self.network.flows(&relaxation.support))
            .into_iter()
            .map(Row::Cut)
            .collect()
    }
}
