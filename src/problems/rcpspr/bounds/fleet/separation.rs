//! Finds the cuts of `fleet-lp` that a solution of the LP violates.

use itertools::Itertools;

use super::cuts::{Cut, contains};
use super::network::{Activities, Network, SharingPair};
use super::sample::Sample;
use crate::algorithms::capacity_cuts::Flow;
use crate::algorithms::minimum_cut::CutGraph;
use crate::base::bits::ones;
use crate::base::hash::Set;
use crate::base::matrix::Matrix;
use crate::base::order::Order;
use crate::problems::rcpspr::instance::{Rcpspr, START, Transfer, Units};
use crate::problems::rcpspr::tuning::fleet as tuning;

/// The trips that a solution of the LP uses, with their values.
type Support = [(Transfer, f64)];

/// The most violated cuts on grown sets, and the most violated shared-unit cuts.
pub(super) fn separate(network: &Network, samples: &[Sample], support: &Support) -> Vec<Cut> {
    let most_violated = |candidates: Vec<Cut>| {
        let violation = |cut| (relative_violation(network.instance, cut, samples, support), cut);
        let mut violated = candidates.into_iter().map(violation).collect_vec();
        violated.retain(|&(violation, _)| violation > tuning::MIN_VIOLATION);
        violated.order_by(|a, b| b.0.total_cmp(&a.0));
        violated.into_iter().take(tuning::CUTS_PER_ROUND).map(|(_, cut)| cut)
    };
    let on_sets = most_violated(cuts_on_grown_sets(network, support));
    on_sets.chain(most_violated(shared_unit_cuts(network, samples, support))).collect()
}

/// A greedy heuristic. It grows a set from each activity, always by the activity that has the
/// largest share of its traffic with the set.
fn cuts_on_grown_sets(network: &Network, support: &Support) -> Vec<Cut> {
    let instance = network.instance;
    // The cuts count both units and trips, so a trip counts as its load plus half the largest.
    let mut traffic = Matrix::from_fn(instance.count(), |_, _| 0.0);
    for &(Transfer { from, to, units }, value) in support {
        for pair in [(from, to), (to, from)] {
            traffic[pair] += value * f64::from(units + network.largest_load / 2);
        }
    }
    let totals = (0..instance.count()).map(|a| traffic.row(a).iter().sum::<f64>()).collect_vec();
    let active = instance.inner().filter(|&a| totals[a] > 0.0).collect_vec();
    let closest_to = |members: Activities| {
        let share = |a: usize| ones(members).map(|b| traffic[(a, b)]).sum::<f64>() / totals[a];
        let others = active.iter().filter(|&&a| !contains(members, a));
        others.map(|&a| (share(a), a)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, a)| a)
    };
    let mut seen = Set::default();
    let mut cuts = Vec::new();
    for &seed in &active {
        let mut members: Activities = 1 << seed;
        while let Some(next) = closest_to(members) {
            members |= 1 << next;
            if !seen.insert(members) {
                break;
            }
            cuts.extend(Cut::all_on(network, members));
        }
    }
    cuts
}

/// The shared-unit cuts that minimum cuts give, in the graph of the loads and in that of the trips.
/// For the empty schedule this separation is exact.
fn shared_unit_cuts(network: &Network, samples: &[Sample], support: &Support) -> Vec<Cut> {
    let instance = network.instance;
    let count = instance.count();
    let mean = |of: &dyn Fn(&Sample) -> Units| {
        samples.iter().map(|sample| f64::from(of(sample))).sum::<f64>() / samples.len() as f64
    };
    // The units that are at an activity already count as a flow from the project's start.
    let present = instance.inner().map(|a| (a, mean(&|s| s.stock[a] - s.need[a])));
    let present = present.filter(|&(_, units)| units > 0.0).collect_vec();
    let graph = |weight: &dyn Fn(Units) -> f64, per_present_unit: f64| {
        let trips = support.iter().map(|&(Transfer { from, to, units }, value)| Flow {
            from,
            to,
            value: value * weight(units),
        });
        let supplies = present.iter().map(|&(to, units)| Flow {
            from: START,
            to,
            value: units * per_present_unit,
        });
        CutGraph::new(count, &trips.chain(supplies).collect_vec())
    };
    let largest_load = f64::from(network.largest_load);
    let trip_graph = graph(&|_| 1.0, 1.0 / largest_load);
    let load_graphs = (1..=network.largest_load)
        .map(|most| graph(&|units| units.min(most).into(), 1.0))
        .collect_vec();

    let mut cuts = Vec::new();
    for &pair in &network.sharing_pairs {
        let SharingPair { first, second, units, between, .. } = pair;
        let is_supplied = second != instance.end() && mean(&|s| s.need[second]) == 0.0;
        if is_supplied || (first != START && mean(&|s| s.stock[first]) == 0.0) {
            continue;
        }
        let is_usable = (0..count).map(|a| contains(between, a)).collect_vec();
        let violated_set = |graph: &CutGraph, required: f64| -> Option<Activities> {
            let enough = required * (1.0 - tuning::MIN_VIOLATION);
            let cut = graph.cut_below(first, second, &is_usable, enough)?;
            Some(cut.source_side.iter().positions(|&is_inside| is_inside).map(|a| 1 << a).sum())
        };
        let load_graph = &load_graphs[units.min(network.largest_load) as usize - 1];
        if let Some(members) = violated_set(load_graph, units.into()) {
            cuts.push(Cut::shared_units(network, pair, members));
        }
        // Where one trip is enough, the cut on units implies that on trips.
        let trips = (f64::from(units) / largest_load).ceil();
        if trips > 1.0
            && let Some(members) = violated_set(&trip_graph, trips)
        {
            cuts.push(Cut::shared_trips(network, pair, members));
        }
    }
    cuts
}

/// The share of its mean requirement by which the LP's trips fall short of a cut.
fn relative_violation(instance: &Rcpspr, cut: Cut, samples: &[Sample], support: &Support) -> f64 {
    let served: f64 = support.iter().map(|&(trip, x)| x * cut.weight(instance, trip) as f64).sum();
    let required = cut.mean_requirement(instance, samples);
    let least_required = tuning::MIN_REQUIREMENT_SHARE * cut.magnitude(instance) as f64;
    (required - served) / required.max(least_required)
}
