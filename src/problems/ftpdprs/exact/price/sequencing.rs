//! Decides by clause learning whether some routes along integral flows can share the loaders.
//!
//! The search begins near the times of an LP solution. With the loader cuts those are nearly a
//! schedule, and the engine finds one from there far sooner than from the earliest times.

use itertools::Itertools;

use super::arc_set::is_fractional;
use super::constraints::LoaderOrder;
use super::leaf::Leaf;
use super::leaf_model::{LeafModel, LeafRules, Load};
use super::network::Network;
use super::path::Path;
use crate::algorithms::branch_and_price::Weighted;
use crate::base::hash::Map;
use crate::base::order::Ordered;
use crate::lcg::{Answer, Int, Lit, Strategy, Values};
use crate::problems::ftpdprs::instance::Route;
use crate::problems::ftpdprs::tuning::tree::{
    GUIDED_SHARE, LEAF_PAIRS_PER_UNIT, MAX_LEAF_PAIRS, TICKS_PER_LEAF_UNIT,
};
use crate::search::Limit;

/// The answer of a search for a schedule.
pub(super) enum Feasibility {
    /// There are routes, with these starts of their services, route by route.
    Feasible(Vec<Route>, Vec<f64>),
    Infeasible,
    /// The budget ran out.
    Undecided,
}

/// The settings of the searches over leaves.
pub(super) struct Sequencer<'a> {
    pub network: &'a Network<'a>,
    pub rules: LeafRules,
    pub limit: &'a Limit,
}

impl Sequencer<'_> {
    /// Searches for routes that drive exactly the `flows` and share the loaders. Flows that the
    /// checker would accept are never refused. `support` is an LP solution with these flows, or
    /// empty. The budget is in units of `TICKS_PER_LEAF_UNIT`.
    pub fn decide(&self, flows: &Leaf, support: &[Weighted<Path>], budget: u64) -> Feasibility {
        let loads = flows.0.iter().filter(|used| self.network.arcs[used.arc].group.is_some());
        let pairs = loads.map(|used| u64::from(used.flow)).sum::<u64>().pow(2);
        if pairs > MAX_LEAF_PAIRS.min(budget.saturating_mul(LEAF_PAIRS_PER_UNIT)) {
            return Feasibility::Undecided;
        }
        let Some(mut model) = LeafModel::new(self.network, flows, self.rules, self.limit) else {
            return Feasibility::Undecided;
        };
        if model.clock.tolerance > 0.0 {
            // The unit is then so fine that clauses on bounds would gain next to nothing.
            model.engine.keep_to_booleans();
        }
        let ticks = budget.saturating_mul(TICKS_PER_LEAF_UNIT);
        let mut answer = Answer::Unknown;
        if !support.is_empty() {
            guide(&mut model, support);
            let guided_ticks = (GUIDED_SHARE * ticks as f64) as u64;
            answer = model.engine.solve(Lit::TRUE, guided_ticks, self.limit);
            model.engine.use_strategy(Strategy::Activity, 0);
        }
        if matches!(answer, Answer::Unknown) {
            let left = ticks.saturating_sub(model.engine.ticks());
            answer = model.engine.solve(Lit::TRUE, left, self.limit);
        }
        match answer {
            Answer::Found(values) => read(&model, &values),
            Answer::Refuted => Feasibility::Infeasible,
            Answer::Unknown => Feasibility::Undecided,
        }
    }
}

/// Lets the search try the loaders' orders of an LP solution first, the earliest first.
fn guide(model: &mut LeafModel, support: &[Weighted<Path>]) {
    let starts = typical_starts(model, support);
    let start_of: Map<Int, i64> = starts.iter().copied().collect();
    let mut orders = Vec::new();
    for LoaderOrder { first, second, holds } in &model.orders {
        let (first, second) = (start_of.get(first), start_of.get(second));
        orders.push((first.max(second), if first <= second { *holds } else { !*holds }));
    }
    let orders = orders.into_iter().ordered().map(|(_, order)| order).collect_vec();
    let truths = orders.iter().map(|&order| (order, true)).collect_vec();
    let mut preferred = orders;
    // Whole routes have times that fit together, so those are tried as they are.
    if !support.iter().any(|path| is_fractional(path.value)) {
        for &(start, time) in &starts {
            let bounds = [model.engine.at_most(start, time), model.engine.at_least(start, time)];
            preferred.extend(bounds);
        }
    }
    model.engine.guide(starts, &truths);
    model.engine.try_first(preferred);
    model.engine.use_strategy(Strategy::Guided, 0);
}

/// A start for each service. Identical loads get the quantiles of their starts in an LP solution.
fn typical_starts(model: &LeafModel, support: &[Weighted<Path>]) -> Vec<(Int, i64)> {
    let mut typical = Vec::new();
    for twins in model.loads.chunk_by(|a, b| a.arc == b.arc) {
        let truck_type = model.network.arcs[twins[0].arc].truck_type;
        for stop in 0..2 {
            let paths = support.iter().filter(|path| path.column.truck_type == truck_type);
            let starts = paths.flat_map(|path| {
                path.column.loads_of(twins[0].group).map(|load| (load.starts[stop], path.value))
            });
            let mut total = 0.0;
            let mut placed = 0;
            for (start, value) in starts.ordered_by(|a, b| a.0.total_cmp(&b.0)) {
                total += value;
                while placed < twins.len() && total >= placed as f64 + 0.5 {
                    typical.push((twins[placed].starts[stop], model.clock.at_least(start)));
                    placed += 1;
                }
            }
        }
    }
    typical
}

/// The routes and the times of a solution.
fn read(model: &LeafModel, values: &Values) -> Feasibility {
    let mut routes = Vec::new();
    let mut times = Vec::new();
    let next = |load: &&Load| {
        let &(next, _) = load.successors.iter().find(|&&(_, is_next)| values.is_set(is_next))?;
        Some(&model.loads[next])
    };
    for first in model.loads.iter().filter(|load| values.is_set(load.is_first)) {
        let mut groups = Vec::new();
        for load in std::iter::successors(Some(first), next) {
            groups.push(load.group);
            times.extend(load.starts.map(|start| model.clock.time(values.get(start))));
        }
        routes.push(Route { truck_type: model.network.arcs[first.arc].truck_type, groups });
    }
    Feasibility::Feasible(routes, times)
}
