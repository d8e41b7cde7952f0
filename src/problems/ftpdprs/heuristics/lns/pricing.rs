//! A heuristic labeling for routes of negative reduced cost that keep to the loaders' gaps.
//!
//! It differs from the exact pricing of branch and price in two ways. A route serves no group more
//! often than it has requests left, so any column can be fixed. And each group keeps only its
//! cheapest label in each bucket of time, which may lose the best route.

use itertools::{Itertools, iproduct};

use super::gaps::Gaps;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route, Stop, TightWindow, Truck};
use crate::problems::ftpdprs::tuning::lns::{BUCKETS, ROUTES_PER_TYPE};

// The work of the labeling, in ticks.
const TICKS_PER_ARC: u64 = 4;
const TICKS_PER_TIMING: u64 = 40;

/// A partial route that ends with a request of some node.
#[derive(Clone, Copy)]
struct Label {
    /// The time at which its last delivery ends.
    free: f64,
    /// Its reduced cost.
    cost: f64,
    node: usize,
    /// The label that it extends, as a position among the extended labels.
    previous: Option<usize>,
}

/// The undominated labels, at most one for each node and bucket of time.
struct LabelTable {
    /// For each node and bucket, the least cost of a label in that bucket or an earlier one.
    least: Vec<[f64; BUCKETS]>,
    /// For each node and bucket, the position in `labels` of the last label that was put there.
    positions: Vec<[u32; BUCKETS]>,
    labels: Vec<Label>,
}

impl LabelTable {
    fn new(nodes: usize) -> Self {
        let least = vec![[f64::INFINITY; BUCKETS]; nodes];
        Self { least, positions: vec![[0; BUCKETS]; nodes], labels: Vec::new() }
    }

    fn least(&self, bucket: usize, node: usize) -> f64 {
        self.least[node][bucket]
    }

    /// The label of a node in a bucket, if it is cheaper than all earlier ones.
    fn get(&self, bucket: usize, node: usize) -> Option<Label> {
        let before = if bucket == 0 { f64::INFINITY } else { self.least(bucket - 1, node) };
        (self.least(bucket, node) < before)
            .then(|| self.labels[self.positions[node][bucket] as usize])
    }

    /// Adds a label, unless it is dominated or beyond the last bucket.
    fn insert(&mut self, bucket: usize, label: Label) {
        if bucket >= BUCKETS || label.cost >= self.least(bucket, label.node) {
            return;
        }
        for least in &mut self.least[label.node][bucket..] {
            *least = if label.cost < *least { label.cost } else { *least };
        }
        self.positions[label.node][bucket] = self.labels.len() as u32;
        self.labels.push(label);
    }
}

/// A group that has requests left for the truck type.
struct Node {
    group: usize,
    requests: usize,
    stops: [Stop; 2],
    /// The time of the loaded drive.
    haul: f64,
}

#[derive(Clone, Copy)]
struct Arc {
    cost: f64,
    /// The time of the empty drive.
    drive: f64,
    /// The time of that drive and of the request that follows it, without any wait.
    time: f64,
    /// The earliest end of that request.
    earliest_free: f64,
    /// The latest start of the drive that keeps the request's windows.
    latest_departure: f64,
}

impl Arc {
    fn new(instance: &Ftpdprs, truck: &Truck, from: usize, to: usize) -> Self {
        let drive = truck.travel[instance.empty_leg(truck, from, to)];
        let cost = instance.arc_cost(truck, from, to);
        let Some(group) = instance.groups.get(to) else {
            let latest_departure = truck.closes - drive;
            return Self { cost, drive, time: drive, earliest_free: truck.opens, latest_departure };
        };
        let [pickup, delivery] = &group.stops;
        let TightWindow { earliest, latest } = truck.tight_windows[to];
        let lag = truck.pickup_to_delivery(group);
        Self {
            cost,
            drive,
            time: drive + lag + delivery.service,
            earliest_free: (earliest + lag).max(delivery.opens) + delivery.service,
            latest_departure: pickup.closes.min(latest - lag) - drive,
        }
    }
}

/// The pricing problem of one truck type. The depot is the node after those in `nodes`.
pub(super) struct Pricing<'a> {
    pub truck_type: usize,
    gaps: &'a Gaps,
    opens: f64,
    closes: f64,
    nodes: Vec<Node>,
    /// The arc between each two nodes, row by row.
    arcs: Vec<Arc>,
}

impl<'a> Pricing<'a> {
    /// `demands` has the number of requests that each group has left.
    pub fn new(instance: &Ftpdprs, truck_type: usize, demands: &[usize], gaps: &'a Gaps) -> Self {
        let truck = &instance.trucks[truck_type];
        let groups =
            instance.group_numbers().filter(|&group| demands[group] > 0 && truck.can_serve(group));
        let node = |group: usize| {
            let stops = instance.groups[group].stops;
            let haul = truck.travel[(stops[0].site, stops[1].site)];
            Node { group, requests: demands[group], stops, haul }
        };
        let nodes = groups.map(node).collect_vec();
        let ends = || nodes.iter().map(|node| node.group).chain([instance.depot()]);
        let mut arcs = Vec::with_capacity((nodes.len() + 1).pow(2));
        for from in ends() {
            arcs.extend(ends().map(|to| Arc::new(instance, truck, from, to)));
        }
        Self { truck_type, gaps, opens: truck.opens, closes: gaps.deadline(truck), nodes, arcs }
    }

    fn leaving(&self, node: usize) -> &[Arc] {
        let width = self.nodes.len() + 1;
        &self.arcs[node * width..][..width]
    }

    /// The best routes whose reduced cost is below `threshold`, each with that cost. `duals` has a
    /// value for each group, and `truck_dual` is that of a truck of this type.
    pub fn routes(
        &self,
        duals: &[f64],
        truck_dual: f64,
        threshold: f64,
        ticks: &mut u64,
    ) -> Vec<(f64, Route)> {
        let depot = self.nodes.len();
        let duals = self.nodes.iter().map(|node| duals[node.group]).collect_vec();
        let rate = self.least_rate(&duals);
        let buckets_per_time = (BUCKETS - 1) as f64 / (self.closes - self.opens);
        let bucket_of = |time: f64| ((time - self.opens) * buckets_per_time) as u32 as usize;
        let width = depot + 1;
        let mut table = LabelTable::new(width);
        table.insert(0, Label { free: self.opens, cost: -truck_dual, node: depot, previous: None });
        let mut extended: Vec<Label> = Vec::new();
        // The cheapest complete route that ends at each node, as its cost and its last label.
        let mut ends = vec![(threshold, None); width];
        let mut requests_left = self.nodes.iter().map(|node| node.requests).collect_vec();
        let mut targets = vec![0; width];
        *ticks += (BUCKETS * width + self.arcs.len()) as u64 * TICKS_PER_ARC;
        for (bucket, from) in iproduct!(0..BUCKETS, 0..width) {
            let Some(label) = table.get(bucket, from) else { continue };
            let number = extended.len();
            extended.push(label);
            let arcs = self.leaving(from);
            let total = label.cost + arcs[depot].cost;
            if from != depot
                && total < ends[from].0
                && label.free + arcs[depot].drive <= self.closes
            {
                ends[from] = (total, Some(number));
            }

            // Most arcs fail these tests, in no predictable pattern, so the loop does not branch.
            let mut count = 0;
            for (to, (arc, dual)) in arcs.iter().zip(&duals).enumerate() {
                let cost = label.cost + arc.cost - dual;
                let free = (label.free + arc.time).max(arc.earliest_free);
                let least = table.least(bucket_of(free).min(BUCKETS - 1), to);
                let may_improve = cost + rate * (self.closes - free) < threshold;
                targets[count] = to;
                count += usize::from(
                    (cost < least) & (label.free <= arc.latest_departure) & may_improve,
                );
            }
            *ticks += TICKS_PER_TIMING * (1 + count as u64) + width as u64 * TICKS_PER_ARC;
            if count == 0 {
                continue;
            }

            backwards(&extended, number).for_each(|node| requests_left[node] -= 1);
            for &to in targets[..count].iter().filter(|&&to| requests_left[to] > 0) {
                let Node { stops, haul, .. } = &self.nodes[to];
                if let Some(free) = self.gaps.serve(stops, *haul, label.free + arcs[to].drive) {
                    let cost = label.cost + arcs[to].cost - duals[to];
                    let next = Label { free, cost, node: to, previous: Some(number) };
                    table.insert(bucket_of(free).max(bucket + 1), next);
                }
            }
            backwards(&extended, number).for_each(|node| requests_left[node] += 1);
        }
        ends.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let best = ends.into_iter().filter_map(|(cost, last)| Some((cost, last?)));
        best.take(ROUTES_PER_TYPE).map(|(cost, last)| (cost, self.trace(&extended, last))).collect()
    }

    /// The least reduced cost for a unit of time on any arc between groups, or zero. Times the time
    /// that is left, it is a completion bound.
    fn least_rate(&self, duals: &[f64]) -> f64 {
        let mut least = 0.0_f64;
        for from in 0..self.nodes.len() {
            for (arc, dual) in self.leaving(from).iter().zip(duals) {
                least = least.min((arc.cost - dual) / arc.time);
            }
        }
        least
    }

    fn trace(&self, labels: &[Label], last: usize) -> Route {
        let nodes = backwards(labels, last);
        let mut groups = nodes.map(|node| self.nodes[node].group).collect_vec();
        groups.reverse();
        Route { truck_type: self.truck_type, groups }
    }
}

/// The nodes of a label's route, from its last to its first, without the depot.
fn backwards(labels: &[Label], last: usize) -> impl Iterator<Item = usize> {
    let chain = std::iter::successors(Some(&labels[last]), |label| Some(&labels[label.previous?]));
    chain.filter(|label| label.previous.is_some()).map(|label| label.node)
}
