//! Labeling from one end of the routes, in the order of the clock.
//!
//! A label is dropped only if another at its node can make every extension that it can, at no
//! higher cost. That needs no triangle inequality, since both then make the very same extensions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::label::{Buckets, Cuts, Label, penalty};
use super::network::Network;
use super::rides::Rides;
use crate::base::matrix::Matrix;
use crate::problems::vrp::exact::visit_set::VisitSet;
use crate::problems::vrp::instance::Stop;
use crate::problems::vrp::window::Window;
use crate::search::Limit;

/// A heuristic pricing leaves a node by its cheapest arcs alone, and by at least so many.
const MIN_EDGES: usize = 8;

/// One vehicle type's pricing problem.
pub(super) struct Graph<'a> {
    pub network: &'a Network<'a>,
    pub vehicle_type: usize,
    /// The reduced cost of each arc, or infinity if no route may have it.
    pub costs: Matrix<f64>,
    /// By node, in the clock's terms.
    pub windows: Vec<Window>,
    pub cuts: &'a CutTable,
}

/// The subset-row cuts that have a multiplier.
#[derive(Clone, Default)]
pub(super) struct CutTable {
    pub penalties: Vec<f64>,
    /// By node: the cuts that it is a member of, and those that it does not make a route forget.
    pub members: Vec<Cuts>,
    pub memories: Vec<Cuts>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// Costs and clocks alone decide dominance, and a bucket has this much room. It proves nothing.
    Heuristic(usize),
    Exact,
    /// Nothing is dropped, which tests the rule.
    Exhaustive,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: usize,
    pub cost: f64,
    pub gap: f64,
}

pub(super) struct Side<'a> {
    graph: &'a Graph<'a>,
    effort: Effort,
    pub edges: Vec<Vec<Edge>>,
    windows: Vec<Window>,
    /// By node: the load that comes from this side's depot, and the load that is taken on.
    loads: Vec<[f64; 2]>,
    capacity: f64,
    counts_visits: bool,
    quickest: Option<&'a Matrix<f64>>,
    pub buckets: Vec<Buckets>,
    /// Every label that was ever queued, with the one that it extends.
    trail: Vec<(Label, u32)>,
    /// By the labels' ids, if there are rides.
    rides: Vec<Rides>,
    queue: BinaryHeap<Reverse<(i64, u32)>>,
    pub kept: usize,
}

impl<'a> Side<'a> {
    pub fn new(graph: &'a Graph<'a>, is_forward: bool, effort: Effort) -> Self {
        let instance = graph.network.instance;
        let depot = instance.depot();
        let clock = &graph.network.clocks[graph.vehicle_type];
        let fleet = &instance.fleets[graph.vehicle_type];
        let edges = |from: usize| {
            let edge = |to: usize| {
                let arc = if is_forward { (from, to) } else { (to, from) };
                Edge { to, cost: graph.costs[arc], gap: clock.gaps[arc] }
            };
            let mut edges: Vec<Edge> =
                (0..=depot).map(edge).filter(|edge| edge.cost.is_finite()).collect();
            if let (Effort::Heuristic(room), true) = (effort, from != depot) {
                edges.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
                let mut ranks = 0..MIN_EDGES + room / 2;
                // A route must always be able to end its rides, and itself.
                edges.retain(|edge| {
                    edge.to == depot
                        || instance.unloads(edge.to).is_some()
                        || ranks.next().is_some()
                });
            }
            edges
        };
        let turned = |&window: &Window| {
            if is_forward {
                window
            } else {
                Window { opens: -window.closes, closes: -window.opens }
            }
        };
        let windows: Vec<Window> = graph.windows.iter().map(turned).collect();
        let loads = |stop: &Stop| {
            if is_forward { [stop.delivery, stop.taken] } else { [stop.taken, stop.delivery] }
        };
        let first = Label {
            cost: 0.0,
            clock: windows[depot].opens,
            peak: 0.0,
            carried: 0.0,
            memory: VisitSet::default(),
            odd: 0,
            cargo: 0,
            id: 0,
            node: depot as u16,
            visits: 0,
        };
        let mut buckets: Vec<Buckets> =
            windows.iter().map(|&window| Buckets::over(window)).collect();
        buckets[depot].insert(first);
        Self {
            graph,
            effort,
            edges: (0..=depot).map(edges).collect(),
            windows,
            loads: instance.stops.iter().map(loads).chain([[0.0; 2]]).collect(),
            capacity: fleet.capacity,
            counts_visits: clock.counts_visits,
            quickest: clock.quickest.as_ref(),
            buckets,
            trail: vec![(first, 0)],
            rides: vec![Rides::at_depot(instance, fleet)],
            queue: BinaryHeap::new(),
            kept: 0,
        }
    }

    /// Extends the labels that are kept so far by the edges whose new clock is in `reach`, and then
    /// the new labels by all edges up to its end. `is_promising` may drop any of them. Returns
    /// false once the limit is reached or there are `most` labels.
    pub fn grow(
        &mut self,
        reach: (f64, f64),
        most: usize,
        limit: &Limit,
        is_promising: impl Fn(&Label) -> bool,
    ) -> bool {
        let known = self.buckets.iter().flat_map(Buckets::iter).copied().collect_vec();
        known.iter().for_each(|label| self.extend(label, reach, &is_promising));
        while let Some(Reverse((_, id))) = self.queue.pop() {
            let label = self.trail[id as usize].0;
            if self.is_dominated(&label, self.quickest.map(|_| &self.rides[id as usize])) {
                continue;
            }
            self.buckets[usize::from(label.node)].insert(label);
            self.kept += 1;
            if self.trail.len() > most
                || (self.kept.is_multiple_of(256) && limit.is_cut_short())
                || (self.kept.is_multiple_of(4096) && limit.reached())
            {
                return false;
            }
            self.extend(&label, (f64::NEG_INFINITY, reach.1), &is_promising);
        }
        true
    }

    /// The clock at the end of an edge.
    #[inline]
    pub fn arrival(&self, label: &Label, edge: &Edge) -> f64 {
        self.windows[edge.to].opens.max(label.clock + edge.gap)
    }

    fn extend(
        &mut self,
        label: &Label,
        (after, until): (f64, f64),
        is_promising: &impl Fn(&Label) -> bool,
    ) {
        let Graph { network, cuts, .. } = self.graph;
        let depot = network.instance.depot();
        for slot in 0..self.edges[usize::from(label.node)].len() {
            let edge = self.edges[usize::from(label.node)][slot];
            let to = edge.to;
            let clock = self.arrival(label, &edge);
            let [brought, taken] = self.loads[to];
            let carried = label.carried + taken;
            let peak = (label.peak + brought).max(carried);
            let is_out_of_reach = clock <= after || clock > until.min(self.windows[to].closes);
            if to == depot
                || is_out_of_reach
                || peak > self.capacity
                || label.memory.contains(to)
                || (self.counts_visits && usize::from(label.visits) == depot)
            {
                continue;
            }
            let odd = label.odd & cuts.memories[to];
            let mut new = Label {
                cost: label.cost
                    + edge.cost
                    + penalty(odd & cuts.members[to], &cuts.penalties, f64::INFINITY),
                clock,
                peak,
                carried,
                memory: label.memory.common(&network.remembered[to]).with(to),
                odd: odd ^ cuts.members[to],
                cargo: 0,
                id: self.trail.len() as u32,
                node: to as u16,
                visits: label.visits + u16::from(self.counts_visits),
            };
            let rides = if self.quickest.is_some() {
                let Some(rides) = self.rides_after(label, &edge) else { continue };
                new.cargo = rides.hash();
                Some(rides)
            } else {
                None
            };
            if !self.is_dominated(&new, rides.as_ref()) && is_promising(&new) {
                // The order only decides how much is dropped, so a coarse key will do.
                self.queue.push(Reverse(((clock * 1024.0) as i64, new.id)));
                self.trail.push((new, label.id));
                self.rides.extend(rides);
            }
        }
    }

    /// The rides after an edge, or `None` if they forbid it.
    pub fn rides_after(&self, label: &Label, edge: &Edge) -> Option<Rides> {
        let instance = self.graph.network.instance;
        let Some(quickest) = self.quickest else { return Some(Rides::default()) };
        let rides = &self.rides[label.id as usize];
        if instance.unloads(edge.to).is_some() && !rides.ends_at(edge.to) {
            return None;
        }
        rides.after(instance, quickest, &self.windows, edge.to, edge.gap, self.arrival(label, edge))
    }

    #[inline]
    fn is_dominated(&self, label: &Label, rides: Option<&Rides>) -> bool {
        let buckets = &self.buckets[usize::from(label.node)];
        let penalties = &self.graph.cuts.penalties;
        match self.effort {
            Effort::Exhaustive => false,
            Effort::Heuristic(room) => {
                buckets.is_full(label, room)
                    || buckets.any(label.clock, label.cost, |other, _| {
                        other.cargo == label.cargo && (room < 4 || other.peak <= label.peak)
                    })
            }
            Effort::Exact => buckets.any(label.clock, label.cost, |other, _| {
                let spare = label.cost - other.cost;
                other.cargo == label.cargo
                    && other.memory.is_subset(&label.memory)
                    && other.peak <= label.peak
                    && other.carried <= label.carried
                    && other.visits <= label.visits
                    && penalty(other.odd & !label.odd, penalties, spare) <= spare
                    && rides.is_none_or(|rides| self.rides[other.id as usize].dominate(rides))
            }),
        }
    }

    /// Calls `found` with each of this side's labels at the edge's end that completes a `label` of
    /// the other side at a total cost of at most `most`, which `found` may lower. Stops once it
    /// returns true.
    #[inline]
    pub fn join(
        &self,
        label: &Label,
        edge: &Edge,
        most: f64,
        mut found: impl FnMut(&Label, f64, &mut f64) -> bool,
    ) -> bool {
        let before = label.cost + edge.cost;
        let penalties = &self.graph.cuts.penalties;
        // A clock is summed in another order from each end.
        let clock = -(label.clock + edge.gap) + self.graph.network.instance.leeway / 100.0;
        self.buckets[edge.to].any(clock, most - before, |own, left| {
            let fits = label.peak + own.carried <= self.capacity
                && own.peak + label.carried <= self.capacity
                && own.memory.is_disjoint(&label.memory);
            let cost = if fits {
                own.cost + penalty(own.odd & label.odd, penalties, *left - own.cost)
            } else {
                f64::INFINITY
            };
            if cost > *left {
                return false;
            }
            let mut lowered = most;
            let is_done = found(own, before + cost, &mut lowered);
            *left = left.min(lowered - before);
            is_done
        })
    }

    /// The visits of a label, from its node back to its depot.
    pub fn trace(&self, id: u32) -> impl Iterator<Item = usize> {
        let ids = std::iter::successors(Some(id), |&id| Some(self.trail[id as usize].1));
        ids.take_while(|&id| id != 0).map(|id| self.trail[id as usize].0.node.into())
    }
}
