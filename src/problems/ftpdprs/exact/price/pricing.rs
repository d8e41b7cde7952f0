//! The pricing: a labeling algorithm for the routes of least reduced cost of one truck type.
//!
//! A label's resource is the time at which its truck is ready. A truck may wait, so a label
//! dominates those at its node that are no earlier and no cheaper. Labels are extended in buckets
//! of time, and pruned by completion bounds. A route may serve a group more often than it has
//! requests, which only adds columns. See "Pricing" in `models/ftpdprs.md`.

use itertools::Itertools;

use super::completion_bounds::{CompletionBounds, PricedArc};
use super::network::{Arc, DEPOT, Network, shortest_request};
use super::pareto_set::{Label, ParetoSet};
use super::path::{Path, TimedLoad};
use super::penalties::StartPenalty;
use crate::problems::ftpdprs::instance::{Route, Truck};
use crate::problems::ftpdprs::tuning::column_generation::{
    BUCKETS_PER_LIMIT_CHECK, ROUTE_LENGTH_FACTOR, ROUTES_PER_TYPE, WANTED_SHARE,
};
use crate::search::Limit;

/// The width of a time bucket, as a share of the shortest request. It is below one, so that no
/// label of a bucket leads to an earlier one than the bucket's last.
const BUCKET_WIDTH: f64 = 0.99;

/// One request of a partial route. The steps form a tree, from which routes are traced back.
struct Step {
    previous: Option<u32>,
    load: TimedLoad,
}

/// The cheapest complete route with a given last group.
#[derive(Clone, Copy)]
struct RouteEnd {
    cost: f64,
    step: Option<u32>,
}

/// The result of pricing one truck type.
pub(super) struct PricedRoutes {
    /// The least reduced cost of any route. If it is not negative, it only says that none is.
    pub least_cost: f64,
    /// The cheapest routes, at most one for each last group, with their reduced costs.
    pub routes: Vec<(f64, Path)>,
}

/// The pricing problem for one vector of dual values.
pub(super) struct Pricing<'a> {
    pub network: &'a Network<'a>,
    /// The reduced cost of each arc. An infinite cost forbids the arc.
    pub reduced_costs: &'a [f64],
    /// The penalties of each group's pickup and delivery.
    pub penalties: &'a [[StartPenalty; 2]],
    pub uses_completion_bounds: bool,
    pub limit: &'a Limit,
}

impl Pricing<'_> {
    /// Prices the routes of one truck type. Returns `None` if the limit is reached.
    pub fn routes_of(&self, truck_type: usize) -> Option<PricedRoutes> {
        let network = self.network;
        let truck = &network.instance.trucks[truck_type];
        let shortest = shortest_request(network.instance, truck);
        let leaving =
            (0..network.nodes()).map(|from| self.allowed_arcs(truck_type, from)).collect_vec();
        let completion_bounds = match &network.slots[truck_type] {
            Some(slots) if self.uses_completion_bounds => {
                Some(CompletionBounds::new(network, slots, &leaving))
            }
            _ => None,
        };
        let mut labeling = Labeling::new(self, truck, shortest, completion_bounds);
        let mut bucket: Vec<Label> = Vec::new();
        for bucket_number in 1_u32.. {
            let Some(now) = labeling.earliest_pending() else { break };
            if bucket_number.is_multiple_of(BUCKETS_PER_LIMIT_CHECK) && self.limit.reached() {
                return None;
            }
            // The pickups' nodes come last, so the bucket's drives reach them in time.
            let bucket_end = now + BUCKET_WIDTH * shortest;
            for state in 0..labeling.sets.len() {
                if labeling.sets[state].earliest().is_none_or(|time| time > bucket_end) {
                    continue;
                }
                bucket.clear();
                bucket.extend(labeling.sets[state].take_until(bucket_end));
                let (node, visits) = (state / labeling.levels, state % labeling.levels);
                for &label in &bucket {
                    if node < network.first_pickup {
                        labeling.drive(label, visits, &leaving[node]);
                    } else {
                        labeling.haul(label, visits, &leaving[node]);
                    }
                }
            }
        }
        Some(labeling.into_routes(truck_type))
    }

    /// The times of a route that have the least penalty, with the path's reduced cost. It may
    /// return `None` if that cost is not negative.
    pub fn best_timing(&self, route: &Route) -> Option<(f64, Path)> {
        let network = self.network;
        let truck = &network.instance.trucks[route.truck_type];
        let mut path = Path::earliest(network, route)?;
        let cost = path.arcs.iter().map(|&arc| self.reduced_costs[arc]).sum();
        let mut labels = vec![Label { time: truck.opens, cost, step: None }];
        let mut steps = Vec::new();
        let mut drives = path.arcs.iter().step_by(2).map(|&arc| network.arcs[arc].time);
        for (&group, drive) in route.groups.iter().zip(&mut drives) {
            let mut next = ParetoSet::EMPTY;
            for label in labels.drain(..).filter(|label| label.cost < 0.0) {
                self.for_each_timing(truck, group, label.time + drive, |starts, time, penalty| {
                    let step = Some(steps.len() as u32);
                    if next.insert(Label { time, cost: label.cost + penalty, step }) {
                        steps
                            .push(Step { previous: label.step, load: TimedLoad { group, starts } });
                    }
                });
            }
            labels.extend(next.take_until(f64::INFINITY));
        }
        let way_home = drives.next()?;
        let best = labels.iter().rfind(|label| label.time + way_home <= truck.closes)?;
        path.loads = trace(&steps, best.step);
        Some((best.cost, path))
    }

    /// The arcs of one truck type that leave a node and are not forbidden.
    fn allowed_arcs(&self, truck_type: usize, from: usize) -> Vec<PricedArc> {
        let priced = |arc: usize| {
            let Arc { to, group, time, .. } = self.network.arcs[arc];
            PricedArc { arc, to, group: group.unwrap_or(0), time, cost: self.reduced_costs[arc] }
        };
        let arcs = self.network.leaving(truck_type, from).map(priced);
        arcs.filter(|arc| arc.cost < f64::INFINITY).collect()
    }

    /// Calls `visit` for each way to serve a request of `group` that may be undominated. Its
    /// arguments are the two starts, the end of the delivery, and the penalty.
    #[inline]
    fn for_each_timing(
        &self,
        truck: &Truck,
        group: usize,
        arrival: f64,
        mut visit: impl FnMut([f64; 2], f64, f64),
    ) {
        let [pickup, delivery] = &self.network.instance.groups[group].stops;
        let [at_pickup, at_delivery] = &self.penalties[group];
        let haul = truck.travel[(pickup.site, delivery.site)];
        let latest = truck.tight_windows[group].latest;
        at_pickup.for_each_start(arrival.max(pickup.opens), pickup.closes, |loading, first| {
            let earliest = (loading + pickup.service + haul).max(delivery.opens);
            at_delivery.for_each_start(earliest, latest, |unloading, second| {
                visit([loading, unloading], unloading + delivery.service, first + second);
            });
        });
    }
}

/// The state of the labeling for one truck type.
struct Labeling<'a> {
    pricing: &'a Pricing<'a>,
    truck: &'a Truck,
    /// Whether the number of visits is a resource too. It is where time alone would let a route
    /// grow far longer than any solution's.
    counts_visits: bool,
    /// The number of Pareto sets of each node: one for each number of visits, or else one in all.
    levels: usize,
    /// The Pareto set of each state. A state is `node * levels + visits`.
    sets: Vec<ParetoSet>,
    steps: Vec<Step>,
    /// The best route so far for each last group.
    ends: Vec<RouteEnd>,
    completion_bounds: Option<CompletionBounds<'a>>,
    /// Only routes of a lower reduced cost are sought. It lies between the least reduced cost so
    /// far and zero, so a cheapest route is never lost if it is negative.
    threshold: f64,
}

impl<'a> Labeling<'a> {
    /// Starts with the empty route at the depot.
    fn new(
        pricing: &'a Pricing<'a>,
        truck: &'a Truck,
        shortest_request: f64,
        completion_bounds: Option<CompletionBounds<'a>>,
    ) -> Self {
        let instance = pricing.network.instance;
        let requests = instance.group_of.len();
        let counts_visits = shortest_request * (ROUTE_LENGTH_FACTOR * requests) as f64
            <= truck.closes - truck.opens;
        let levels = if counts_visits { requests + 1 } else { 1 };
        let mut sets = vec![ParetoSet::EMPTY; pricing.network.nodes() * levels];
        sets[DEPOT * levels].insert(Label { time: truck.opens, cost: 0.0, step: None });
        Self {
            pricing,
            truck,
            counts_visits,
            levels,
            sets,
            steps: Vec::new(),
            ends: vec![RouteEnd { cost: f64::INFINITY, step: None }; instance.groups.len()],
            completion_bounds,
            threshold: 0.0,
        }
    }

    /// The time of the earliest label that is still to be extended.
    fn earliest_pending(&self) -> Option<f64> {
        self.sets.iter().filter_map(ParetoSet::earliest).reduce(f64::min)
    }

    /// The slot of a label, if there are completion bounds.
    fn slot(&self, label: Label) -> usize {
        self.completion_bounds.as_ref().map_or(0, |bounds| bounds.slots.of(label.time))
    }

    /// Whether a label that takes an arc in a slot, and then has this cost, may still be of use.
    #[inline]
    fn is_promising(&self, cost: f64, slot: usize, arc: &PricedArc, state: usize) -> bool {
        let bounds = self.completion_bounds.as_ref();
        cost < self.sets[state].least_extended
            && bounds.is_none_or(|bounds| cost - self.threshold + bounds.after(slot, arc) < 0.0)
    }

    /// Extends a label along the empty drives from its node.
    fn drive(&mut self, label: Label, visits: usize, arcs: &[PricedArc]) {
        let slot = self.slot(label);
        for arc in arcs {
            let cost = label.cost + arc.cost;
            let time = label.time + arc.time;
            let state = arc.to * self.levels + visits;
            if time > self.truck.closes {
                continue;
            }
            if arc.to != DEPOT {
                if self.is_promising(cost, slot, arc, state) {
                    self.sets[state].insert(Label { time, cost, ..label });
                }
            } else if let Some(last) = label.step {
                let end = &mut self.ends[self.steps[last as usize].load.group];
                if cost < end.cost {
                    *end = RouteEnd { cost, step: label.step };
                    self.threshold = self.threshold.min(WANTED_SHARE * cost);
                }
            }
        }
    }

    /// Extends a label along the loads that are picked up at its node.
    fn haul(&mut self, label: Label, visits: usize, arcs: &[PricedArc]) {
        let visits = visits + usize::from(self.counts_visits);
        // No route of a solution has more visits than there are requests.
        if visits >= self.levels {
            return;
        }
        let slot = self.slot(label);
        for arc in arcs {
            let cost = label.cost + arc.cost;
            let state = arc.to * self.levels + visits;
            if !self.is_promising(cost, slot, arc, state) {
                continue;
            }
            let Self { pricing, truck, sets, steps, .. } = self;
            pricing.for_each_timing(truck, arc.group, label.time, |starts, time, penalty| {
                let step = Some(steps.len() as u32);
                if sets[state].insert(Label { time, cost: cost + penalty, step }) {
                    let load = TimedLoad { group: arc.group, starts };
                    steps.push(Step { previous: label.step, load });
                }
            });
        }
    }

    /// The best routes of negative reduced cost, once no label is pending.
    fn into_routes(mut self, truck_type: usize) -> PricedRoutes {
        self.ends.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
        let best = self.ends.iter().take(ROUTES_PER_TYPE).filter(|end| end.cost < 0.0);
        let route = |end: &RouteEnd| {
            let loads = trace(&self.steps, end.step);
            Some((end.cost, Path::new(self.pricing.network, truck_type, loads)?))
        };
        PricedRoutes {
            least_cost: self.ends.first().map_or(f64::INFINITY, |end| end.cost),
            routes: best.filter_map(route).collect(),
        }
    }
}

/// The loads of the route that ends with a step.
fn trace(steps: &[Step], last: Option<u32>) -> Vec<TimedLoad> {
    let backwards = std::iter::successors(last, |&step| steps[step as usize].previous);
    let mut loads = backwards.map(|step| steps[step as usize].load).collect_vec();
    loads.reverse();
    loads
}
