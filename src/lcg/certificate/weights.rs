//! Chooses the workloads that a proof declares. They only steer, so floats will do.

use haulproof_checker::int::Int;
use haulproof_checker::proofs::clauses::encoding::Encoding;
use itertools::Itertools;

use crate::lcg::tuning::proof as tuning;

/// The most that the terms of a workload may add up to, well within 64 bits.
const MAX_WORKLOAD: f64 = 1e17;

/// The loads of one mode, each with its row: the renewable resources, and then the storages.
type Loads = Vec<(usize, f64)>;

/// The weights of each workload: one for each renewable resource alone and, where events have a
/// choice, a weighted sum of all rows.
pub(super) fn workload_weights(encoding: &Encoding) -> Vec<Vec<Int>> {
    let rtp = encoding.rtp;
    let renewables = rtp.renewable.len();
    let limits = rtp.renewable.iter().chain(&rtp.storage);
    let capacities = limits.map(|resource| resource.capacity.0 as f64).collect_vec();
    let mut loads = Vec::new();
    for event in &rtp.events {
        let of_mode = event.modes.iter().map(|mode| {
            (renewables..).zip(mode.storage.iter().map(|change| change.0 as f64)).collect_vec()
        });
        loads.push(of_mode.collect_vec());
    }
    for (row, resource) in encoding.resources.iter().enumerate() {
        for user in &resource.users {
            loads[user.event][user.mode].push((row, user.demand.0 as f64 * user.hold.0 as f64));
        }
    }

    let alone = |row: usize| (0..capacities.len()).map(|k| f64::from(k == row)).collect_vec();
    let mut chosen = (0..renewables).map(alone).collect_vec();
    if capacities.len() > 1 && loads.iter().any(|modes| modes.len() > 1) {
        chosen.extend(best_weights(&loads, &capacities, renewables));
    }
    let horizon = encoding.model.max(encoding.makespan).0 as f64;
    let size = |weights: &[f64]| {
        let all_loads = loads.iter().flatten().flatten();
        all_loads.map(|&(row, load)| weights[row] * load.abs()).sum::<f64>()
            + weights
                .iter()
                .zip(&capacities)
                .map(|(weight, most)| weight * most * horizon)
                .sum::<f64>()
    };
    chosen.retain(|weights| size(weights) <= MAX_WORKLOAD);
    chosen
        .iter()
        .map(|weights| weights.iter().map(|&weight| Int(weight as i64)).collect())
        .collect()
}

/// Whole weights under which the lightest modes bound the makespan best. It starts from equal
/// weights, and in each round raises those of the rows that the lightest modes overfill.
fn best_weights(loads: &[Vec<Loads>], capacities: &[f64], renewables: usize) -> Option<Vec<f64>> {
    let mut weights = vec![1.0; capacities.len()];
    let mut best = None;
    let mut best_bound = 0.0;
    for round in 0..tuning::WEIGHT_ROUNDS {
        let largest = weights.iter().copied().fold(0.0, f64::max);
        let scale = if round == 0 { 1.0 } else { tuning::MAX_WEIGHT / largest };
        let whole = weights.iter().map(|weight| (weight * scale).round()).collect_vec();
        let weighed = |mode: &Loads| mode.iter().map(|&(row, load)| whole[row] * load).sum::<f64>();
        let mut used = vec![0.0; capacities.len()];
        for modes in loads {
            for &(row, load) in modes.iter().min_by(|a, b| weighed(a).total_cmp(&weighed(b)))? {
                used[row] += load;
            }
        }
        let sum = |values: &[f64], rows| {
            Iterator::map(rows, |k: usize| whole[k] * values[k]).sum::<f64>()
        };
        let stored = sum(capacities, renewables..capacities.len());
        let bound = (sum(&used, 0..capacities.len()) - stored) / sum(capacities, 0..renewables);
        if !bound.is_finite() {
            break;
        }
        let step = 1.0 / (2.0 + round as f64).sqrt();
        for (row, weight) in weights.iter_mut().enumerate() {
            let available = capacities[row] * if row < renewables { bound } else { 1.0 };
            *weight *= (step * (used[row] / available.max(1.0) - 1.0).clamp(-1.0, 1.0) / 2.0).exp();
        }
        if bound > best_bound {
            best_bound = bound;
            best = Some(whole);
        }
    }
    best
}
