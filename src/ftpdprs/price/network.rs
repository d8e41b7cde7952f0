//! The arcs that routes are made of: one for each type of truck and each two nodes that may follow each other.

use itertools::iproduct;

use crate::ftpdprs::instance::{Ftpdprs, Route};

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
        let (mut arcs, mut firsts) = (Vec::new(), vec![0]);
        for ((k, truck), from) in iproduct!(instance.trucks.iter().enumerate(), 0..=instance.depot()) {
            let targets = (0..=instance.depot()).filter(|&to| instance.may_follow(truck, from, to));
            arcs.extend(targets.map(|to| Arc { truck: k, from, to, cost: instance.arc_cost(truck, from, to) }));
            firsts.push(arcs.len());
        }
        Self { instance, arcs, firsts }
    }

    pub fn leaving(&self, truck: usize, from: usize) -> std::ops::Range<usize> {
        let node = truck * (self.instance.depot() + 1) + from;
        self.firsts[node]..self.firsts[node + 1]
    }

    /// The arcs of a route, unless it uses one that no feasible route can.
    pub fn path(&self, route: &Route) -> Option<Vec<usize>> {
        let find = |(from, to): (usize, usize)| {
            let leaving = self.leaving(route.truck, from);
            Some(leaving.start + self.arcs[leaving].binary_search_by_key(&to, |arc| arc.to).ok()?)
        };
        self.instance.arcs(&route.groups).map(find).collect()
    }
}
