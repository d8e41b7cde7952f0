//! Cuts on the number of trucks that enter a set of groups.

use itertools::Itertools;

use super::master::Sum;
use super::network::{Arc, Network};

const MIN_VIOLATION: f64 = 0.05;
const MAX_CUTS: usize = 10;

/// By how much; the truck type and the group, if the cut is for one type; and the set, by node.
type Violated = (f64, Option<(usize, usize)>, Vec<bool>);

/// Sums with their least values, which `flows` violates. Some truck enters every set; and if a type serves
/// one of a set's groups, then a truck of that type does.
pub(super) fn separate(network: &Network, flows: &[f64]) -> Vec<(Sum, f64)> {
    let (instance, depot) = (network.instance, network.instance.depot());
    let mut violated: Vec<Violated> = Vec::new();
    for truck in (0..instance.trucks.len()).map(Some).chain([None]) {
        let used =
            network.arcs.iter().zip(flows).filter(|(arc, flow)| **flow > 1e-6 && truck.is_none_or(|k| arc.truck == k));
        let used = used.map(|(arc, &flow)| (arc.from, arc.to, flow)).collect_vec();
        for seed in used.iter().map(|&(_, to, _)| to).filter(|&to| to != depot).unique() {
            let served: f64 = used.iter().filter(|(_, to, _)| *to == seed).map(|(.., flow)| flow).sum();
            let needed = served / instance.groups[seed].requests.len() as f64;
            let (flow, members) = thinnest_cut(&used, depot, seed, needed - MIN_VIOLATION);
            if flow < needed - MIN_VIOLATION
                && violated.iter().all(|(_, other, set)| *set != members || other.map(|(k, _)| k) != truck)
            {
                violated.push((needed - flow, truck.map(|k| (k, seed)), members));
            }
        }
    }
    violated.sort_by(|a, b| b.0.total_cmp(&a.0));
    let cut = |(_, of_type, members): Violated| {
        let weight = |arc: &Arc| {
            let enters = i32::from(members[arc.to] && !members[arc.from]);
            of_type.map_or(enters, |(k, group)| {
                i32::from(arc.truck == k)
                    * (enters * instance.groups[group].requests.len() as i32 - i32::from(arc.to == group))
            })
        };
        (
            network.arcs.iter().map(weight).enumerate().filter(|(_, weight)| *weight != 0).collect(),
            f64::from(of_type.is_none()),
        )
    };
    violated.into_iter().take(MAX_CUTS).map(cut).collect()
}

/// The flow from the depot to `target`, up to `enough`, and the nodes that could still send to the target.
fn thinnest_cut(arcs: &[(usize, usize, f64)], depot: usize, target: usize, enough: f64) -> (f64, Vec<bool>) {
    let (mut carried, mut total) = (vec![0.0; arcs.len()], 0.0);
    loop {
        // For each node, the arc that leads on towards the target, and whether it is used forwards.
        let (mut onward, mut members) = (vec![None; depot + 1], vec![false; depot + 1]);
        members[target] = true;
        let mut stack = vec![target];
        while let Some(node) = stack.pop() {
            for (at, &(from, to, flow)) in arcs.iter().enumerate() {
                let (other, is_forward) =
                    if to == node && flow - carried[at] > 1e-6 { (from, true) } else { (to, false) };
                if (is_forward || (from == node && carried[at] > 1e-6)) && !std::mem::replace(&mut members[other], true)
                {
                    onward[other] = Some((at, is_forward, node));
                    stack.push(other);
                }
            }
        }
        if !members[depot] || total >= enough {
            return (total, members);
        }
        let path = std::iter::successors(onward[depot], |&(.., next)| onward[next]).collect_vec();
        let room = path
            .iter()
            .map(|&(at, is_forward, _)| if is_forward { arcs[at].2 - carried[at] } else { carried[at] })
            .fold(f64::INFINITY, f64::min);
        path.iter().for_each(|&(at, is_forward, _)| carried[at] += if is_forward { room } else { -room });
        total += room;
    }
}
