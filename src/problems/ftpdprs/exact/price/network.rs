//! The arcs that routes are made of: one for each type of truck and each two nodes that may follow
//! each other.

use itertools::iproduct;

use crate::algorithms::branch_and_price::Weighted;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub truck: usize,
    pub from: usize,
    pub to: usize,
    pub cost: f64,
}

pub(super) struct Network<'a> {
    pub instance: &'a Ftpdprs,
    /// By truck type, origin and destination.
    pub arcs: Vec<Arc>,
    /// By truck type and origin: where its arcs begin. One more entry ends the last.
    firsts: Vec<usize>,
}

impl<'a> Network<'a> {
    pub fn new(instance: &'a Ftpdprs) -> Self {
        let mut arcs = Vec::new();
        let mut firsts = vec![0];
        for ((k, truck), from) in
            iproduct!(instance.trucks.iter().enumerate(), 0..=instance.depot())
        {
            let targets = (0..=instance.depot()).filter(|&to| instance.may_follow(truck, from, to));
            arcs.extend(targets.map(|to| Arc {
                truck: k,
                from,
                to,
                cost: instance.arc_cost(truck, from, to),
            }));
            firsts.push(arcs.len());
        }
        Self { instance, arcs, firsts }
    }

    pub fn leaving(&self, truck: usize, from: usize) -> std::ops::Range<usize> {
        let node = truck * (self.instance.depot() + 1) + from;
        self.firsts[node]..self.firsts[node + 1]
    }

    pub fn arc(&self, truck: usize, from: usize, to: usize) -> Option<usize> {
        let leaving = self.leaving(truck, from);
        Some(leaving.start + self.arcs[leaving].binary_search_by_key(&to, |arc| arc.to).ok()?)
    }

    /// The arcs of a route, unless it uses one that no feasible route can.
    pub fn path(&self, route: &Route) -> Option<Vec<usize>> {
        self.instance
            .arcs(&route.groups)
            .map(|(from, to)| self.arc(route.truck, from, to))
            .collect()
    }

    /// By arc, the flow of an LP solution.
    pub fn flows(&self, routes: &[Weighted<Vec<usize>>]) -> Vec<f64> {
        let mut flows = vec![0.0; self.arcs.len()];
        for route in routes {
            route.column.iter().for_each(|&arc| flows[arc] += route.value);
        }
        flows
    }
}
