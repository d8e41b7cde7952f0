//! Split: cuts a giant tour into jobs and gives each a vehicle, by a shortest path with labels.

use super::Job;
use crate::ptspm::instance::{PLANT, Ptspm};
use crate::ptspm::timing::{Roster, Shape};

const LABELS_PER_NODE: usize = 5;
/// A job is tried on this many of the vehicles that are back first.
const VEHICLES_TRIED: usize = 3;

#[derive(Clone, Copy)]
struct Label {
    /// Where its clocks begin: the plant's, then the vehicles', earliest first.
    clocks: usize,
    /// The sum of the vehicles' clocks, or the makespan at the end of the tour.
    cost: f64,
    /// The node and label that it extends, and the rank of the vehicle there.
    origin: (usize, usize, usize),
}

/// Returns `None` if the tour cannot be cut into feasible jobs.
pub(super) fn split(instance: &Ptspm, tour: &[usize]) -> Option<Vec<Job>> {
    let width = 1 + instance.fleet();
    let mut clocks = vec![0.0; width];
    let mut nodes: Vec<Vec<Label>> = vec![Vec::new(); tour.len() + 1];
    nodes[0].push(Label { clocks: 0, cost: 0.0, origin: (0, 0, 0) });
    for begin in 0..tour.len() {
        let (done, ahead) = nodes.split_at_mut(begin + 1);
        let (mut here, mut load, mut delivery) = (PLANT, 0.0, 0.0);
        for (end, labels) in (begin..tour.len()).zip(ahead) {
            (load, delivery) = (load + instance.demand[tour[end]], delivery + instance.travel[(here, tour[end])]);
            here = tour[end];
            let Some(shape) = Shape::ending_at(instance, here, load, delivery) else { break };
            for (number, label) in done[begin].iter().enumerate() {
                for rank in 0..instance.fleet().min(VEHICLES_TRIED) {
                    let at = clocks.len();
                    clocks.extend_from_within(label.clocks..label.clocks + width);
                    let new = &mut clocks[at..];
                    (new[0], new[1 + rank]) = shape.run(new[0], new[1 + rank]);
                    new[1..].sort_by(f64::total_cmp);
                    let cost = if end + 1 == tour.len() { new[width - 1] } else { new[1..].iter().sum() };
                    if !insert(labels, Label { clocks: at, cost, origin: (begin, number, rank) }, &clocks, width) {
                        clocks.truncate(at);
                    }
                }
            }
        }
    }
    nodes[tour.len()].first()?;
    extract(instance, tour, &nodes)
}

/// Keeps the cheapest labels that none dominates. Returns whether `new` is among them.
fn insert(labels: &mut Vec<Label>, new: Label, clocks: &[f64], width: usize) -> bool {
    let dominates = |a: &Label, b: &Label| (0..width).all(|clock| clocks[a.clocks + clock] <= clocks[b.clocks + clock]);
    if labels.get(LABELS_PER_NODE - 1).is_some_and(|last| last.cost <= new.cost)
        || labels.iter().any(|old| dominates(old, &new))
    {
        return false;
    }
    labels.retain(|old| !dominates(&new, old));
    labels.insert(labels.partition_point(|old| old.cost <= new.cost), new);
    labels.truncate(LABELS_PER_NODE);
    true
}

fn extract(instance: &Ptspm, tour: &[usize], nodes: &[Vec<Label>]) -> Option<Vec<Job>> {
    let (mut cuts, mut end, mut number) = (Vec::new(), tour.len(), 0);
    while end > 0 {
        let (begin, previous, rank) = nodes[end][number].origin;
        cuts.push((&tour[begin..end], rank));
        (end, number) = (begin, previous);
    }
    let mut roster = Roster::new(instance);
    let job = |(customers, rank): (&[usize], usize)| {
        let shape = Shape::of(instance, customers)?;
        Some(Job { customers: customers.to_vec(), shape, vehicle: roster.assign(&shape, rank) })
    };
    cuts.into_iter().rev().map(job).collect()
}
