//! The model in which the clause-learning engine decides a leaf.
//!
//! It has a start for each service, a Boolean for each two loads that an empty drive of the flows
//! can join, and a Boolean for the order of each two services on a loader. See "Leaves" in
//! `models/ftpdprs.md`.

use itertools::Itertools;

use super::clock::Clock;
use super::constraints::{LoaderOrder, add_loaders, exactly};
use super::leaf::{ArcFlow, Leaf};
use super::network::{Arc, DEPOT, Network};
use crate::lcg::{CumulativeTask, Engine, Int, Lit};
use crate::problems::ftpdprs::tuning::tree::DRIVES_PER_LIMIT_CHECK;
use crate::search::Limit;

/// The widenings by which one wait may exceed its type's idle time. The routes of `n` requests have
/// at most `3n` constraints. Each can add its tolerance and a smaller rounding to that wait, and a
/// widening is more than `2n` tolerances.
const WIDENINGS_PER_WAIT: f64 = 3.0;

/// Which of the rules that only prune are in a model.
#[derive(Debug, Clone, Copy)]
pub(super) struct LeafRules {
    pub symmetry: bool,
    pub idle_time: bool,
    pub trucks: bool,
}

/// One request, on a truck of a known type.
pub(super) struct Load {
    /// The arc on which it is hauled.
    pub arc: usize,
    pub group: usize,
    /// The starts of the pickup and of the delivery.
    pub starts: [Int; 2],
    /// The literal that it is the first of a route.
    pub is_first: Lit,
    /// The loads that may come next, each with the literal that it does.
    pub successors: Vec<(usize, Lit)>,
}

pub(super) struct LeafModel<'a> {
    pub network: &'a Network<'a>,
    pub clock: Clock,
    pub engine: Engine,
    /// The loads, in the order of their arcs.
    pub loads: Vec<Load>,
    pub orders: Vec<LoaderOrder>,
    /// For each truck type, a bound on each wait of one of its trucks.
    max_waits: Vec<i64>,
}

impl<'a> LeafModel<'a> {
    /// The model of some flows, or `None` if the limit is cut short while it is built.
    pub fn new(
        network: &'a Network,
        flows: &Leaf,
        rules: LeafRules,
        limit: &Limit,
    ) -> Option<Self> {
        let instance = network.instance;
        let clock = Clock::new(instance);
        let tolerances = WIDENINGS_PER_WAIT * instance.time_scale.widening;
        let max_wait = |truck_type: usize| {
            let idle_time =
                if rules.idle_time { flows.idle_time(network, truck_type) } else { f64::MAX };
            clock.at_most(idle_time + tolerances)
        };
        let mut model = Self {
            network,
            clock,
            engine: Engine::default(),
            loads: Vec::new(),
            orders: Vec::new(),
            max_waits: (0..instance.trucks.len()).map(max_wait).collect(),
        };
        for &ArcFlow { arc, flow } in &flows.0 {
            for _ in 0..flow {
                model.add_load(arc);
            }
        }
        model.add_drives(flows, limit)?;
        model.forbid_instant_cycles();
        let loads = model.loads.iter().map(|load| (load.group, load.starts));
        model.orders = add_loaders(&mut model.engine, instance, clock, loads, limit)?;
        if rules.symmetry {
            model.order_twins();
        }
        if rules.trucks {
            model.add_fleets(flows);
        }
        model.engine.schedule_first(model.loads.iter().flat_map(|load| load.starts).collect());
        Some(model)
    }

    /// Adds a load on an arc, unless that is an empty drive. Its windows are narrowed to those that
    /// its truck type allows on any route.
    fn add_load(&mut self, arc: usize) {
        let Self { network, clock, engine, loads, max_waits, .. } = self;
        let Arc { truck_type, group: Some(group), .. } = network.arcs[arc] else { return };
        let instance = network.instance;
        let truck = &instance.trucks[truck_type];
        let [pickup, delivery] = &instance.groups[group].stops;
        let tight = truck.tight_windows[group];
        let earliest = pickup.opens.max(tight.earliest - instance.time_scale.widening);
        let starts = [
            engine.int(clock.at_least(earliest), clock.at_most(pickup.due)),
            engine
                .int(clock.at_least(delivery.opens), clock.at_most(delivery.due.min(tight.latest))),
        ];
        let haul = clock.at_least(truck.pickup_to_delivery(&instance.groups[group]));
        engine.precede(Lit::TRUE, starts[0], haul, starts[1]);
        engine.precede(Lit::TRUE, starts[1], -haul - max_waits[truck_type], starts[0]);
        loads.push(Load { arc, group, starts, is_first: Lit::FALSE, successors: Vec::new() });
    }

    /// Whether a load may take no time. It and its drive have two constraints, each with a
    /// tolerance and a rounding.
    fn is_instant(&self, load: &Load) -> bool {
        self.network.arcs[load.arc].time <= 4.0 * self.clock.tolerance
    }

    /// Identical loads are picked up, and delivered, in the order of their numbers. The proof needs
    /// them to take time, so that a truck serves its own in the order of their starts.
    fn order_twins(&mut self) {
        for (earlier, later) in self.loads.iter().tuple_windows() {
            if earlier.arc != later.arc || self.is_instant(earlier) {
                continue;
            }
            for stop in 0..2 {
                self.engine.precede(Lit::TRUE, earlier.starts[stop], 0, later.starts[stop]);
            }
        }
    }

    /// Gives each load one drive before it and one after it, and each drive its flow.
    fn add_drives(&mut self, flows: &Leaf, limit: &Limit) -> Option<()> {
        let network = self.network;
        let mut entering = vec![Vec::new(); self.loads.len()];
        let mut leaving = entering.clone();
        for &ArcFlow { arc, flow } in &flows.0 {
            let drive = &network.arcs[arc];
            if drive.group.is_some() {
                continue;
            }
            // The loads that have one of their two stops at a node. `None` stands for the depot.
            let loads_at = |node: usize, stop: usize| {
                let is_there = |load: &Load| {
                    network.arcs[load.arc].truck_type == drive.truck_type
                        && network.ends[load.group][stop] == node
                };
                let loads = self.loads.iter().positions(is_there).map(Some);
                if node == DEPOT { vec![None] } else { loads.collect() }
            };
            let pairs =
                loads_at(drive.from, 1).into_iter().cartesian_product(loads_at(drive.to, 0));
            let mut uses = Vec::new();
            for (before, after) in pairs.filter(|(before, after)| before != after) {
                if uses.len().is_multiple_of(DRIVES_PER_LIMIT_CHECK) && limit.is_cut_short() {
                    return None;
                }
                let is_used = self.add_drive(arc, before, after);
                uses.push(is_used);
                if let Some(before) = before {
                    leaving[before].push(is_used);
                }
                if let Some(after) = after {
                    entering[after].push(is_used);
                }
            }
            exactly(&mut self.engine, flow, &uses);
        }
        for literals in entering.iter().chain(&leaving) {
            if limit.is_cut_short() {
                return None;
            }
            exactly(&mut self.engine, 1, literals);
        }
        Some(())
    }

    /// The literal that a truck drives an arc between two loads, or a load and the depot.
    fn add_drive(&mut self, arc: usize, before: Option<usize>, after: Option<usize>) -> Lit {
        let Self { network, clock, engine, loads, max_waits, .. } = self;
        let arc = &network.arcs[arc];
        let max_wait = max_waits[arc.truck_type];
        let truck = &network.instance.trucks[arc.truck_type];
        let is_used = engine.boolean();
        let unloading = |load: &Load| network.instance.groups[load.group].stops[1].service;
        match (before, after) {
            (Some(before), Some(after)) => {
                let gap = clock.at_least(unloading(&loads[before]) + arc.time);
                let (delivery, pickup) = (loads[before].starts[1], loads[after].starts[0]);
                engine.precede(is_used, delivery, gap, pickup);
                engine.precede(is_used, pickup, -gap - max_wait, delivery);
                loads[before].successors.push((after, is_used));
            }
            (None, Some(first)) => {
                let pickup = loads[first].starts[0];
                let arrival = clock.at_least(truck.opens + arc.time);
                engine.clause([!is_used, engine.at_least(pickup, arrival)]);
                engine.clause([!is_used, engine.at_most(pickup, arrival + max_wait)]);
                loads[first].is_first = is_used;
            }
            (Some(last), None) => {
                let delivery = loads[last].starts[1];
                let latest = clock.at_most(truck.due - arc.time - unloading(&loads[last]));
                engine.clause([!is_used, engine.at_most(delivery, latest)]);
                engine.clause([!is_used, engine.at_least(delivery, latest - max_wait)]);
            }
            (None, None) => {}
        }
        is_used
    }

    /// Times rule out a cycle of loads only if it takes time. If some load may take none, ranks
    /// that rise along each drive do that.
    fn forbid_instant_cycles(&mut self) {
        if !self.loads.iter().any(|load| self.is_instant(load)) {
            return;
        }
        let Self { engine, loads, .. } = self;
        let ranks = loads.iter().map(|_| engine.int(0, loads.len() as i64)).collect_vec();
        for (load, &rank) in loads.iter().zip(&ranks) {
            for &(next, is_next) in &load.successors {
                engine.precede(is_next, rank, 1, ranks[next]);
            }
        }
    }

    /// No type has more loads under way than it has routes. The drives imply that, but only once
    /// they are chosen.
    fn add_fleets(&mut self, flows: &Leaf) {
        let Self { network, clock, engine, loads, .. } = self;
        for truck_type in flows.truck_types(network) {
            let truck = &network.instance.trucks[truck_type];
            let leaving = |node: usize| {
                let arcs = network.leaving(truck_type, node);
                flows.0.iter().filter(move |used| arcs.contains(&used.arc))
            };
            let mut tasks = Vec::new();
            let mut has_negative_duration = false;
            for load in loads.iter().filter(|own| network.arcs[own.arc].truck_type == truck_type) {
                let group = &network.instance.groups[load.group];
                let drives =
                    leaving(network.arcs[load.arc].to).map(|used| network.arcs[used.arc].time);
                let next_drive = drives.reduce(f64::min).unwrap_or(0.0);
                let durations =
                    [truck.pickup_to_delivery(group), group.stops[1].service + next_drive];
                for (start, duration) in load.starts.into_iter().zip(durations) {
                    let duration = clock.at_least(duration);
                    has_negative_duration |= duration < 0;
                    tasks.push(CumulativeTask::fixed(start, duration, 1));
                }
            }
            // With the tolerance, a task of no time lets its neighbours on a route overlap.
            if !has_negative_duration {
                engine.cumulative(&tasks, leaving(DEPOT).map(|used| i64::from(used.flow)).sum());
            }
        }
    }
}
