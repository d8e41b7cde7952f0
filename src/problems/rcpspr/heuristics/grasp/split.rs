//! Split: cuts each transfer of a giant tour into trips and gives them to vehicles, by a shortest
//! path with labels.

use std::collections::BTreeMap;

use crate::algorithms::labeling::insert_label;
use crate::problems::rcpspr::instance::{Rcpspr, START, Time, Transfer, Units};
use crate::problems::rcpspr::timeline::UntimedTrip;
use crate::search::Limit;

struct Label {
    /// Each activity's start so far, or 0 once it no longer matters; then each vehicle's time, then
    /// its place.
    state: Vec<Time>,
    /// The latest vehicle, and then all vehicles together.
    rank: (Time, i64),
    /// The entry of the trail that ends here.
    last: Option<usize>,
}

/// Returns `None` if the limit is reached.
pub(super) fn split(
    instance: &Rcpspr,
    tour: &[Transfer],
    labels_per_node: usize,
    limit: &Limit,
) -> Option<Vec<UntimedTrip>> {
    let count = instance.count();
    let fleet = instance.capacity.len();
    let mut trail: Vec<(Option<usize>, UntimedTrip)> = Vec::new();
    let mut labels = vec![Label {
        state: [vec![0; count + fleet], vec![START as Time; fleet]].concat(),
        rank: (0, 0),
        last: None,
    }];
    let mut settled = vec![false; count];
    let mut unsent = vec![0; count];
    tour.iter().for_each(|transfer| unsent[transfer.from] += transfer.units);
    let mut extended = 0_u64;
    for &Transfer { from, to, units } in tour {
        settle(instance, from, &mut settled, &mut labels);
        // The nodes are the cut-off points of the paper's batch: the totals that the vehicles'
        // loads add up to.
        let mut nodes: BTreeMap<Units, Vec<Label>> = BTreeMap::from([(0, labels)]);
        labels = loop {
            let (carried, labels) = nodes.pop_first()?;
            if carried == units {
                break labels;
            }
            extended += 1;
            if extended.is_multiple_of(64) && limit.reached() {
                return None;
            }
            for (label, vehicle) in itertools::iproduct!(&labels, instance.carriers()) {
                let load = instance.capacity[vehicle].min(units - carried);
                let mut state = label.state.clone();
                let at_pickup = state[count + vehicle]
                    + instance.empty[(state[count + fleet + vehicle] as usize, from)];
                let arrival = at_pickup.max(state[from] + instance.duration[from])
                    + instance.loaded[(from, to)];
                state[to] = state[to].max(arrival);
                state[count + fleet + vehicle] = to as Time;
                state[count + vehicle] = arrival;
                if unsent[from] == carried + load {
                    state[from] = 0;
                }
                let clocks = &state[count..count + fleet];
                let rank =
                    (label.rank.0.max(arrival), clocks.iter().map(|&time| i64::from(time)).sum());
                let new = Label { state, rank, last: Some(trail.len()) };
                let node = nodes.entry(carried + load).or_default();
                if insert_label(
                    node,
                    new,
                    labels_per_node,
                    |label| label.rank,
                    |a, b| a.dominates(b, count + fleet),
                ) {
                    trail.push((
                        label.last,
                        UntimedTrip { vehicle, transfer: Transfer { from, to, units: load } },
                    ));
                }
            }
        };
        unsent[from] -= units;
    }
    settle(instance, instance.end(), &mut settled, &mut labels);
    let best = labels.iter().min_by_key(|label| label.state[instance.end()])?;
    let mut hauls: Vec<UntimedTrip> =
        std::iter::successors(best.last, |&at| trail[at].0).map(|at| trail[at].1).collect();
    hauls.reverse();
    Some(hauls)
}

/// Fixes the start of an activity that has all its units, and passes its end on to its successors.
fn settle(instance: &Rcpspr, activity: usize, settled: &mut [bool], labels: &mut [Label]) {
    if std::mem::replace(&mut settled[activity], true) {
        return;
    }
    instance.predecessors[activity]
        .iter()
        .for_each(|&before| settle(instance, before, settled, labels));
    for Label { state, .. } in labels {
        let finish = state[activity] + instance.duration[activity];
        instance.successors[activity]
            .iter()
            .for_each(|&next| state[next] = state[next].max(finish));
    }
}

impl Label {
    /// Unlike the paper's rule, this compares the activities' times too. With the vehicles' times,
    /// they are the first `times` entries of a state.
    fn dominates(&self, other: &Self, times: usize) -> bool {
        self.state[times..] == other.state[times..]
            && self.state[..times].iter().zip(&other.state).all(|(a, b)| a <= b)
    }
}
