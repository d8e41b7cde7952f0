//! The decisions of the priced tree. Each limits the number of trips that serve some set of
//! customers, or that are *small*, with a production time up to some level. So it holds or fails
//! for a partition whatever its routes.
//!
//! For a pair this is the rule of Ryan and Foster, *An integer programming approach to
//! scheduling*. For a cluster it settles how often vehicles drive there, which moves the bound more
//! if the cluster is far away.

use bitvec::bitvec;
use bitvec::vec::BitVec;
use itertools::Itertools;

use crate::base::bits::members;
use crate::base::order::Order;
use crate::problems::ptspm::bounds::cuts::Cut;
use crate::problems::ptspm::bounds::separation;
use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tuning::priced_tree as tuning;

/// The two sides of a split on a production time overlap by this share, so that no rounding of a
/// trip's load can put a partition on neither.
const OVERLAP: f64 = 1e-9;

/// Two production times are split between only if they differ by this share, so that the overlap
/// reaches neither.
const MIN_DIFFERENCE: f64 = 4.0 * OVERLAP;
/// A split on the least production is best if the small trips have this total value.
const EVEN_SPLIT: f64 = 0.5;

/// Two decisions of which every partition meets one.
pub(super) type Split = [Cut; 2];

/// The sets of three or more customers that average-linkage clustering forms, the last formed
/// first. It merges the two clusters of least mean travel time until one is left. With very many
/// customers there are none.
pub(super) fn clusters(instance: &Ptspm) -> Vec<Vec<usize>> {
    if instance.customers().len() > tuning::MAX_CLUSTERED_CUSTOMERS {
        return Vec::new();
    }
    // Each cluster is known by its first customer. The matrix has the mean times between them.
    let mut open = instance.customers().map(|customer| vec![customer]).collect_vec();
    let mut times = instance.travel.clone();
    let mut clusters = Vec::new();
    loop {
        let time =
            |[a, b]: [usize; 2]| times[(open[a][0], open[b][0])] + times[(open[b][0], open[a][0])];
        let pairs = (0..open.len()).array_combinations();
        let Some([a, b]) = pairs.min_by(|&x, &y| time(x).total_cmp(&time(y))) else { break };
        let merged = open.swap_remove(b);
        let share = merged.len() as f64 / (merged.len() + open[a].len()) as f64;
        let [kept, gone] = [open[a][0], merged[0]];
        for other in open.iter().map(|cluster| cluster[0]) {
            times[(kept, other)] += share * (times[(gone, other)] - times[(kept, other)]);
            times[(other, kept)] += share * (times[(other, gone)] - times[(other, kept)]);
        }
        open[a].extend(merged);
        if open[a].len() > 2 {
            clusters.push(open[a].clone());
        }
    }
    clusters.reverse();
    clusters
}

/// The splits that are worth a look for this LP solution. None repeats a decision of `made`. If the
/// solution is integral, there is one, on a pair. There is none only if `made` decides every pair
/// that fits one vehicle, and so leaves at most one partition.
pub(super) fn candidates(
    instance: &Ptspm,
    clusters: &[Vec<usize>],
    support: &[(Trip, f64)],
    made: &[Cut],
) -> Vec<Split> {
    let is_new = |split: &Split| !split.iter().any(|decision| made.contains(decision));
    let is_fractional = |value: f64| (value - value.round()).abs() > tuning::MIN_FRACTION;
    let mut splits = production_splits(support);
    splits.retain(is_new);
    for cluster in clusters {
        let members = set_of(instance, cluster);
        let serving = support.iter().filter(|(trip, _)| trip.customers.iter().any(|&c| members[c]));
        let trips: f64 = serving.map(|(_, value)| value).sum();
        let jobs = trips as usize;
        let split = [
            Cut::Capacity { members: members.clone(), jobs: jobs + 1 },
            Cut::AtMost { members, jobs },
        ];
        let has_room = jobs >= instance.fewest_jobs(instance.load(cluster));
        if is_fractional(trips)
            && has_room
            && is_new(&split)
            && splits.len() < tuning::MAX_SPLITS_BEFORE_PAIRS
        {
            splits.push(split);
        }
    }

    let support = support.iter().map(|(trip, value)| (trip, *value)).collect_vec();
    let mut pairs = separation::pair_values(&support).into_iter().collect_vec();
    // A decision on heavy customers leaves their trips the least freedom.
    let score = |&((a, b), value): &((usize, usize), f64)| {
        value.min(1.0 - value)
            * (instance.demand[a]
                + instance.demand[b]
                + instance.max_load() * tuning::PAIR_BASE_WEIGHT)
    };
    pairs.order_by(|x, y| score(y).total_cmp(&score(x)).then(x.0.cmp(&y.0)));
    let wanted = splits.len() + tuning::MAX_PAIR_SPLITS;
    for ((a, b), value) in pairs {
        let split = pair_split(instance, [a, b]);
        if splits.len() < wanted && (is_fractional(value) || splits.is_empty()) && is_new(&split) {
            splits.push(split);
        }
    }
    if splits.is_empty() {
        let pairs = instance.customers().array_combinations();
        let fitting = pairs.filter(|pair: &[usize; 2]| instance.load(pair) <= instance.max_load());
        splits.extend(fitting.map(|pair| pair_split(instance, pair)).find(is_new));
    }
    splits
}

/// Splits on whether two customers, the smaller first, share a trip.
fn pair_split(instance: &Ptspm, pair: [usize; 2]) -> Split {
    [Cut::Apart(pair), Cut::AtMost { members: set_of(instance, &pair), jobs: 1 }]
}

/// Splits on whether some trip is small, at the production times below which the LP solution has
/// a fraction of one trip. Vehicles wait for the first job, so the LP likes a very small one.
fn production_splits(support: &[(Trip, f64)]) -> Vec<Split> {
    let mut productions =
        support.iter().map(|(trip, value)| (trip.production(), *value)).collect_vec();
    productions.order_by(|a, b| a.0.total_cmp(&b.0));
    let mut total = 0.0;
    let mut scored = Vec::new();
    for (&(production, value), &(next, _)) in productions.iter().tuple_windows() {
        total += value;
        if next > production * (1.0 + MIN_DIFFERENCE)
            && total.min(1.0 - total) > tuning::MIN_FRACTION
        {
            scored.push(((total - EVEN_SPLIT).abs(), production.midpoint(next)));
        }
    }
    scored.order_by(|a, b| a.0.total_cmp(&b.0));
    let split = |&(_, level): &(f64, f64)| {
        [
            Cut::SomeSmall { production: level * (1.0 + OVERLAP) },
            Cut::NoneSmall { production: level * (1.0 - OVERLAP) },
        ]
    };
    scored.iter().take(tuning::MAX_PRODUCTION_SPLITS).map(split).collect()
}

/// Whether a partition that meets the decision can have this trip, as far as the trip alone shows.
pub(super) fn admits(decision: &Cut, trip: &Trip) -> bool {
    match decision {
        Cut::Apart(_) => decision.pairs_in(&trip.customers) == 0.0,
        Cut::AtMost { members: set, jobs: 1 } => {
            members(set).map(|customer| trip.customers.contains(&customer)).all_equal()
        }
        Cut::NoneSmall { production } => trip.production() > *production,
        _ => true,
    }
}

fn set_of(instance: &Ptspm, customers: &[usize]) -> BitVec {
    let mut set = bitvec![0; instance.demand.len()];
    for &customer in customers {
        set.set(customer, true);
    }
    set
}
