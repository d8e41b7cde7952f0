//! A heuristic that looks by clause learning for a better solution among the drives of an LP
//! solution.
//!
//! It is for truck types that drive alike, and differ only in their depots, windows, fixed costs
//! and permitted loads. The LP spreads such drives over many types, so its flows become integral
//! only deep in the tree. This model leaves the types to the engine. It proves nothing. See "The
//! support search" in `models/ftpdprs.md`.

use itertools::Itertools;

use super::clock::Clock;
use super::constraints::{add_loaders, exactly};
use super::network::{Arc, DEPOT, Network};
use crate::base::order::Ordered;
use crate::lcg::{Answer, Engine, Int, Lit, Strategy, Values};
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::solution::Schedule;
use crate::problems::ftpdprs::timing;
use crate::problems::ftpdprs::tuning::support_search::{COST_UNITS, MAX_REQUESTS};
use crate::search::Search;

/// Whether an instance is small, and has several truck types that all drive alike. Its loads must
/// take time, since only that rules out cycles in the model.
pub(super) fn applies(network: &Network) -> bool {
    let instance = network.instance;
    let trucks = instance.trucks.iter().filter(|truck| truck.count > 0).collect_vec();
    let mut loads = network.arcs.iter().filter(|arc| arc.group.is_some());
    instance.group_of.len() <= MAX_REQUESTS
        && trucks.len() > 1
        && trucks.iter().all(|truck| truck.drives_like(trucks[0]))
        && loads.all(|load| load.time > 2.0 * instance.time_scale.widening)
}

/// Offers ever better solutions of at most `max_cost` whose empty drives all have some flow, until
/// one takes more than `ticks` to find. Between two sites, the flow of any type will do.
pub(super) fn improve(
    search: &Search<Ftpdprs>,
    network: &Network,
    flows: &[f64],
    max_cost: f64,
    ticks: u64,
) {
    let drives = pooled_drives(network, flows);
    let mut model = SupportModel::new(network, &drives);
    for drive in &drives {
        model.add_drive(drive);
    }
    model.join_loads();
    model.limit_fleets();
    let Some(cost) = model.add_cost(max_cost) else { return };
    let SupportModel { engine, loads, clock, preferred, .. } = &mut model;
    let starts = loads.iter().map(|load| (load.group, load.starts));
    if add_loaders(engine, network.instance, *clock, starts, &search.limit).is_none() {
        return;
    }
    engine.schedule_first(loads.iter().flat_map(|load| load.starts).collect());
    engine.try_first(std::mem::take(preferred));
    while let Answer::Found(values) = model.engine.solve(Lit::TRUE, ticks, &search.limit) {
        search.count("support_solutions", 1);
        search.offer(model.read(&values));
        // The second limit ends the loop even if rounding lets this solution stay.
        let most = cost.units(search.cutoff()).min(values.get(cost.total) - 1);
        model.engine.clause([model.engine.at_most(cost.total, most)]);
        model.engine.follow(&values);
        model.engine.use_strategy(Strategy::Guided, 0);
    }
}

/// The cost of a solution's empty drives.
struct DriveCost {
    /// That cost in units, with each drive's rounded down.
    total: Int,
    /// The cost of all loads, which is the same in every solution.
    of_loads: f64,
    unit: f64,
}

impl DriveCost {
    /// The most units in a solution of this cost, or -1 if the loads alone cost more.
    fn units(&self, cost: f64) -> i64 {
        ((cost - self.of_loads) / self.unit).ceil().max(-1.0) as i64
    }
}

/// The empty drives that have flow, the highest first. Of those between the same two sites, one
/// stands for all types.
fn pooled_drives(network: &Network, flows: &[f64]) -> Vec<Arc> {
    let ends = |arc: &Arc| {
        let is_at_depot = arc.from == DEPOT || arc.to == DEPOT;
        (arc.from, arc.to, is_at_depot.then_some(arc.truck_type))
    };
    let used =
        network.arcs.iter().zip(flows).filter(|(arc, flow)| arc.group.is_none() && **flow > 0.0);
    let mut pooled: Vec<(Arc, f64)> = Vec::new();
    for (arc, flow) in used {
        match pooled.iter_mut().find(|(other, _)| ends(other) == ends(arc)) {
            Some((_, total)) => *total += flow,
            None => pooled.push((*arc, *flow)),
        }
    }
    pooled.into_iter().ordered_by(|a, b| b.1.total_cmp(&a.1)).map(|(arc, _)| arc).collect()
}

/// One request, on a truck whose type is open.
struct Load {
    group: usize,
    /// The starts of the pickup and of the delivery.
    starts: [Int; 2],
    /// For each truck type, the literal that it hauls the load.
    types: Vec<Lit>,
    /// The literals of the drives that may lead to it, and of those that may follow it.
    entering: Vec<Lit>,
    leaving: Vec<Lit>,
    /// The types of which it may begin a route, each with the literal that it does.
    first_of: Vec<(usize, Lit)>,
    /// The loads that may come next, each with the literal that it does.
    successors: Vec<(usize, Lit)>,
}

struct SupportModel<'a> {
    network: &'a Network<'a>,
    clock: Clock,
    engine: Engine,
    loads: Vec<Load>,
    /// Each drive, with the number of times that it is driven.
    counts: Vec<(Arc, Int)>,
    /// The literals that each drive is driven at all.
    preferred: Vec<Lit>,
}

impl<'a> SupportModel<'a> {
    /// A model with the loads, each on one of the types that the `drives` take out of the depot.
    fn new(network: &'a Network, drives: &[Arc]) -> Self {
        let instance = network.instance;
        let clock = Clock::new(instance);
        let mut engine = Engine::default();
        let mut loads = Vec::new();
        for &group in &instance.group_of {
            let own = &instance.groups[group];
            let starts = own
                .stops
                .map(|stop| engine.int(clock.at_least(stop.opens), clock.at_most(stop.due)));
            let mut types = vec![Lit::FALSE; instance.trucks.len()];
            let (mut earliest, mut latest) = (f64::INFINITY, f64::NEG_INFINITY);
            for truck_type in network.loads(group).map(|arc| network.arcs[arc].truck_type) {
                if drives.iter().any(|arc| arc.from == DEPOT && arc.truck_type == truck_type) {
                    let truck = &instance.trucks[truck_type];
                    types[truck_type] = engine.boolean();
                    earliest = earliest.min(truck.tight_windows[group].earliest);
                    latest = latest.max(truck.tight_windows[group].latest);
                }
            }
            exactly(&mut engine, 1, &types);
            engine.clause([engine.at_least(starts[0], clock.at_least(earliest))]);
            engine.clause([engine.at_most(starts[1], clock.at_most(latest))]);
            if let Some(arc) = network.loads(group).next() {
                let haul = instance.trucks[network.arcs[arc].truck_type].pickup_to_delivery(own);
                engine.precede(Lit::TRUE, starts[0], clock.at_least(haul), starts[1]);
            }
            loads.push(Load {
                group,
                starts,
                types,
                entering: Vec::new(),
                leaving: Vec::new(),
                first_of: Vec::new(),
                successors: Vec::new(),
            });
        }
        Self { network, clock, engine, loads, counts: Vec::new(), preferred: Vec::new() }
    }

    /// Adds a literal for each way to use a drive between the loads, and counts those that hold.
    fn add_drive(&mut self, drive: &Arc) {
        // The loads that have one of their two stops at a node. `None` stands for the depot.
        let loads_at = |node: usize, stop: usize| {
            let is_there = |load: &Load| self.network.ends[load.group][stop] == node;
            let loads = self.loads.iter().positions(is_there).map(Some);
            if node == DEPOT { vec![None] } else { loads.collect() }
        };
        let (origins, targets) = (loads_at(drive.from, 1), loads_at(drive.to, 0));
        let trucks = self.network.instance.trucks[drive.truck_type].count;
        let room = |loads: &[Option<usize>]| if loads == [None] { trucks } else { loads.len() };
        let count = self.engine.int(0, room(&origins).min(room(&targets)) as i64);
        let mut terms = vec![(-1, count)];
        let is_driven = self.engine.at_least(count, 1);
        let mut uses = vec![!is_driven];
        for (before, after) in origins.into_iter().cartesian_product(targets) {
            if before != after {
                let is_used = self.add_use(drive, before, after);
                terms.push((1, self.engine.indicator(is_used)));
                uses.push(is_used);
            }
        }
        self.engine.clause(uses);
        self.engine.equal(terms, 0);
        self.counts.push((*drive, count));
        self.preferred.push(is_driven);
    }

    /// The literal that a truck makes a drive between two loads, or a load and the depot.
    fn add_use(&mut self, drive: &Arc, before: Option<usize>, after: Option<usize>) -> Lit {
        let Self { network, clock, engine, loads, .. } = self;
        let truck = &network.instance.trucks[drive.truck_type];
        let is_used = engine.boolean();
        let unloading = |load: &Load| network.instance.groups[load.group].stops[1].service;
        match (before, after) {
            (Some(before), Some(after)) => {
                let gap = clock.at_least(unloading(&loads[before]) + drive.time);
                engine.precede(is_used, loads[before].starts[1], gap, loads[after].starts[0]);
                for (&first, &second) in loads[before].types.iter().zip(&loads[after].types) {
                    engine.clause([!is_used, !first, second]);
                    engine.clause([!is_used, first, !second]);
                }
                loads[before].successors.push((after, is_used));
            }
            (None, Some(first)) => {
                let arrival = clock.at_least(truck.opens + drive.time);
                engine.clause([!is_used, engine.at_least(loads[first].starts[0], arrival)]);
                engine.clause([!is_used, loads[first].types[drive.truck_type]]);
                loads[first].first_of.push((drive.truck_type, is_used));
            }
            (Some(last), None) => {
                let latest = clock.at_most(truck.due - drive.time - unloading(&loads[last]));
                engine.clause([!is_used, engine.at_most(loads[last].starts[1], latest)]);
                engine.clause([!is_used, loads[last].types[drive.truck_type]]);
            }
            (None, None) => {}
        }
        if let Some(before) = before {
            loads[before].leaving.push(is_used);
        }
        if let Some(after) = after {
            loads[after].entering.push(is_used);
        }
        is_used
    }

    /// The terms of the sum of some drives' counts.
    fn counts_of(&self, is_counted: impl Fn(&Arc) -> bool) -> Vec<(i64, Int)> {
        let counted = self.counts.iter().filter(|(drive, _)| is_counted(drive));
        counted.map(|&(_, count)| (1, count)).collect()
    }

    /// Gives each load one drive before it and one after it, and so each site one for each load.
    fn join_loads(&mut self) {
        for load in &self.loads {
            exactly(&mut self.engine, 1, &load.entering);
            exactly(&mut self.engine, 1, &load.leaving);
        }
        for node in DEPOT + 1..self.network.nodes() {
            let is_there = |load: &&Load| self.network.ends[load.group].contains(&node);
            let loads = self.loads.iter().filter(is_there).count();
            let drives = self.counts_of(|drive| drive.from == node || drive.to == node);
            self.engine.equal(drives, loads as i64);
        }
    }

    /// No more trucks of a type leave than there are, and as many return.
    fn limit_fleets(&mut self) {
        for (truck_type, truck) in self.network.instance.trucks.iter().enumerate() {
            let is_own = |drive: &Arc| drive.truck_type == truck_type;
            let leaving = self.counts_of(|drive| is_own(drive) && drive.from == DEPOT);
            let returning = self.counts_of(|drive| is_own(drive) && drive.to == DEPOT);
            self.engine.sum_at_most(leaving.clone(), truck.count as i64);
            let negated = returning.into_iter().map(|(weight, count)| (-weight, count));
            self.engine.equal(leaving.into_iter().chain(negated), 0);
        }
    }

    /// Adds the cost, which is at most `max_cost`. Returns `None` if the loads alone cost that much.
    fn add_cost(&mut self, max_cost: f64) -> Option<DriveCost> {
        let network = self.network;
        let mut of_loads = 0.0;
        for load in &self.loads {
            of_loads += network.arcs[network.loads(load.group).next()?].cost;
        }
        let unit = (max_cost - of_loads) / COST_UNITS as f64;
        if unit <= 0.0 {
            return None;
        }
        // Rounding down loses no solution, and a weight above the limit already rules a drive out.
        let weight = |drive: &Arc| ((drive.cost / unit) as i64).min(COST_UNITS + 1);
        let total = self.engine.int(0, COST_UNITS);
        let terms = self.counts.iter().map(|(drive, count)| (weight(drive), *count));
        let terms = terms.chain([(-1, total)]).collect_vec();
        self.engine.equal(terms, 0);
        Some(DriveCost { total, of_loads, unit })
    }

    fn read(&self, values: &Values) -> Schedule {
        let next = |load: &&Load| {
            let &(next, _) =
                load.successors.iter().find(|&&(_, is_next)| values.is_set(is_next))?;
            Some(&self.loads[next])
        };
        let mut routes = Vec::new();
        let mut times = Vec::new();
        for first in &self.loads {
            let begun = first.first_of.iter().find(|&&(_, is_first)| values.is_set(is_first));
            let Some(&(truck_type, _)) = begun else { continue };
            let mut groups = Vec::new();
            for load in std::iter::successors(Some(first), next) {
                groups.push(load.group);
                times.extend(load.starts.map(|start| self.clock.time(values.get(start))));
            }
            routes.push(Route { truck_type, groups });
        }
        timing::schedule(self.network.instance, &routes, &times)
    }
}
