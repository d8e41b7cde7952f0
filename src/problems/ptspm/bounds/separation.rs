//! Separation: finds cuts that a fractional partition violates. The heuristics here only choose
//! among valid cuts, except that `max_level` limits the levels at which ramp and tail cuts are
//! valid.

use bitvec::bitvec;
use itertools::Itertools;

use super::cuts::{Cut, longest_lead};
use super::quick;
use crate::algorithms::capacity_cuts::{self, Flow, Load, Loads};
use crate::base::hash::Map;
use crate::base::order::{Order, Ordered};
use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::problems::ptspm::timing::JobTimes;
use crate::problems::ptspm::tuning::separation as tuning;
use crate::search::Limit;

/// LP values that differ by less than this count as equal.
pub(crate) const VALUE_TOLERANCE: f64 = 1e-6;

/// The trips that an LP solution uses, with their values.
pub(crate) type Support<'a> = [(&'a Trip, f64)];

/// A level up to which ramp and tail cuts are valid. They need a job that reaches their level, and
/// every trip of some one customer reaches this one.
pub(crate) fn max_level(instance: &Ptspm, pool: &[Trip]) -> f64 {
    let mut least = vec![f64::INFINITY; instance.demand.len()];
    for trip in pool {
        let reach = if instance.fleet() == 1 {
            trip.duration().max(trip.production())
        } else {
            trip.duration()
        };
        for &customer in &trip.customers {
            least[customer] = least[customer].min(reach);
        }
    }
    least.into_iter().filter(|reach| reach.is_finite()).fold(0.0, f64::max)
}

/// The most violated makespan cut of each family, with levels up to `max_level`.
pub(crate) fn makespan_cuts(
    instance: &Ptspm,
    support: &Support,
    makespan: f64,
    max_level: f64,
    leads: bool,
) -> Vec<Cut> {
    let violation = |cut: &Cut| {
        let activity: f64 =
            support.iter().map(|(trip, value)| value * cut.coefficient(instance, trip)).sum();
        (cut.right_hand_side(instance) - activity) / cut.makespan_factor(instance) - makespan
    };
    let mut cuts = Vec::new();
    // The violation is piecewise linear in the level, and peaks where some trip's interval begins.
    let levels = |begin: fn(&Trip) -> f64| {
        support.iter().map(move |(trip, _)| begin(trip).min(max_level)).chain([max_level])
    };
    if instance.fleet() == 1 {
        let ramps = levels(Trip::production).map(|level| Cut::Ramp { level });
        cuts.extend(most_violated(ramps, violation));
    }
    let tails = levels(Trip::duration).map(|level| Cut::Tail { level });
    cuts.extend(most_violated(tails, violation));
    cuts.push(Cut::Workload {
        levels: shortest_productions(support, quick::waiting_vehicles(instance)),
    });
    if leads && instance.fleet() == 1 {
        let max_lead = longest_lead(instance);
        let pairs = lead_levels(support, max_lead).into_iter().array_combinations();
        let candidates = pairs.map(|[from, to]| Cut::Lead { from, to, max_lead });
        if let Some(lead) = most_violated(candidates, violation)
            && violation(&lead) > tuning::MIN_LEAD_VIOLATION * makespan
        {
            cuts.push(lead);
        }
    }
    cuts.retain(|cut| violation(cut) > tuning::MIN_MAKESPAN_VIOLATION);
    cuts
}

fn most_violated(cuts: impl Iterator<Item = Cut>, violation: impl Fn(&Cut) -> f64) -> Option<Cut> {
    let (_, cut) = cuts.map(|cut| (violation(&cut), cut)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(cut)
}

/// An increasing sample of the levels at which the support's coefficients in a lead cut have
/// breakpoints.
fn lead_levels(support: &Support, max_lead: f64) -> Vec<f64> {
    let of_trip = |(trip, _): &(&Trip, f64)| {
        let JobTimes { production, duration, slack } = trip.routes[0].times;
        [production, duration, duration + (max_lead - production).clamp(0.0, slack)]
    };
    let levels = support.iter().flat_map(of_trip).ordered_by(f64::total_cmp).collect_vec();
    let some = levels.iter().copied().step_by(levels.len() / tuning::LEAD_LEVELS + 1);
    [0.0]
        .into_iter()
        .chain(some.filter(|&level| level < max_lead))
        .chain([max_lead])
        .dedup()
        .collect()
}

/// The production times at which the support's running total first reaches 1, 2, up to `count`
/// trips.
fn shortest_productions(support: &Support, count: usize) -> Vec<f64> {
    let mut levels = Vec::new();
    let mut total = 0.0;
    for (trip, value) in
        support.iter().ordered_by(|a, b| a.0.production().total_cmp(&b.0.production()))
    {
        total += value;
        if levels.len() < count && total > (levels.len() + 1) as f64 - VALUE_TOLERANCE {
            levels.push(trip.production());
        }
    }
    levels
}

/// For each pair of customers, the smaller first, the total value of the trips that serve both.
pub(crate) fn pair_values(support: &Support) -> Map<(usize, usize), f64> {
    let mut shares = Map::default();
    for (trip, value) in support {
        for [&a, &b] in trip.customers.iter().array_combinations() {
            *shares.entry((a, b)).or_default() += value;
        }
    }
    shares
}

/// The most violated subset-row cuts on three customers, with only a few on any one customer.
pub(crate) fn subset_row_cuts(instance: &Ptspm, support: &Support) -> Vec<Cut> {
    let fractional: Vec<_> =
        support.iter().copied().filter(|(_, value)| *value < 1.0 - VALUE_TOLERANCE).collect();
    let shares = pair_values(&fractional);
    let mut partners = vec![Vec::new(); instance.demand.len()];
    for &(a, b) in shares.keys() {
        partners[a].push(b);
        partners[b].push(a);
    }
    // A violated triple has at least two sharing pairs, which meet in a middle customer.
    let candidates = partners.iter().enumerate().flat_map(|(middle, others)| {
        others.iter().array_combinations().map(move |[&a, &b]| {
            let mut three = [a, middle, b];
            three.sort_unstable();
            three
        })
    });
    let share = |a, b| shares.get(&(a, b)).copied().unwrap_or(0.0);
    let mut violated: Vec<(f64, [usize; 3])> = Vec::new();
    for three @ [a, b, c] in candidates.ordered().dedup() {
        // The sum over the three pairs is a quick upper bound on the cut's activity.
        if share(a, b) + share(a, c) + share(b, c) > 1.0 + tuning::MIN_VIOLATION {
            let cut = Cut::SubsetRow(three);
            let activity: f64 = fractional
                .iter()
                .map(|(trip, value)| -value * cut.coefficient(instance, trip))
                .sum();
            if activity > 1.0 + tuning::MIN_VIOLATION {
                violated.push((activity, three));
            }
        }
    }
    violated.order_by(|a, b| b.0.total_cmp(&a.0));
    let mut uses = vec![0; instance.demand.len()];
    let mut cuts = Vec::new();
    for (_, three) in violated {
        if three.iter().any(|&customer| uses[customer] >= tuning::MAX_SUBSET_ROWS_PER_CUSTOMER) {
            continue;
        }
        for customer in three {
            uses[customer] += 1;
        }
        cuts.push(Cut::SubsetRow(three));
        if cuts.len() == tuning::MAX_SUBSET_ROWS {
            break;
        }
    }
    cuts
}

/// The customers as the shared separation of capacity cuts numbers them, from 0.
struct Demands<'a>(&'a Ptspm);

impl Loads for Demands<'_> {
    fn depot(&self) -> usize {
        self.0.customers().len()
    }

    fn load(&self, visit: usize) -> Load {
        Load { delivery: self.0.demand[visit + 1], pickup: 0.0 }
    }

    fn entries_needed(&self, total: Load) -> f64 {
        self.0.fewest_jobs(total.delivery) as f64
    }

    fn growth_biases(&self) -> Vec<Vec<f64>> {
        let shares = self.0.demand[1..].iter().map(|demand| demand / self.0.max_load());
        vec![vec![0.0; self.depot()], shares.collect()]
    }
}

/// Capacity cuts that the support's routes violate even if each entry into the set counts.
pub(super) fn capacity_cuts_on_arcs(
    instance: &Ptspm,
    support: &Support,
    limit: &Limit,
) -> Vec<Cut> {
    let demands = Demands(instance);
    let vertex = |place: usize| if place == PLANT { demands.depot() } else { place - 1 };
    let mut on_arcs: Map<(usize, usize), f64> = Map::default();
    for (trip, value) in support {
        let places = [PLANT].iter().chain(&trip.routes[0].stops).chain(&[PLANT]);
        for arc in places.map(|&place| vertex(place)).tuple_windows() {
            *on_arcs.entry(arc).or_default() += value;
        }
    }
    let flows = on_arcs.into_iter().map(|((from, to), value)| Flow { from, to, value });
    let found = capacity_cuts::separate(
        &demands,
        &flows.collect_vec(),
        tuning::MAX_ARC_CAPACITY_CUTS,
        limit,
    );
    let mut cuts = Vec::new();
    for cut in found {
        let members = (0..instance.demand.len()).map(|place| cut.members[vertex(place)]).collect();
        cuts.push(Cut::Capacity { members, jobs: cut.vehicles as usize });
    }
    // The greedy separation grows its sets along arcs, so it can miss the set of all customers.
    let jobs = instance.fewest_jobs(instance.demand.iter().sum());
    if support.iter().map(|(_, value)| value).sum::<f64>() < jobs as f64 - tuning::MIN_VIOLATION {
        let members = (0..instance.demand.len()).map(|place| place != PLANT).collect();
        cuts.push(Cut::Capacity { members, jobs });
    }
    cuts
}

/// The most violated capacity cuts among the sets that grow greedily from each customer.
pub(crate) fn capacity_cuts(instance: &Ptspm, support: &Support, limit: &Limit) -> Vec<Cut> {
    let mut serving = vec![Vec::new(); instance.demand.len()];
    for (position, (trip, _)) in support.iter().enumerate() {
        for &customer in &trip.customers {
            serving[customer].push(position);
        }
    }
    let mut violated: Vec<(f64, Cut)> = Vec::new();
    for seed in instance.customers() {
        if limit.reached() {
            break;
        }
        if let Some((violation, cut)) = grow_capacity_cut(instance, support, &serving, seed)
            && violated.iter().all(|(_, known)| *known != cut)
        {
            violated.push((violation, cut));
        }
    }
    violated.order_by(|a, b| b.0.total_cmp(&a.0));
    violated.into_iter().take(tuning::MAX_CAPACITY_CUTS).map(|(_, cut)| cut).collect()
}

/// Grows a set from `seed`, always by the customer that brings the most demand for the least new
/// activity. Returns the most violated cut on the way, with its violation. `serving` has, for each
/// customer, the positions of its trips in the support.
fn grow_capacity_cut(
    instance: &Ptspm,
    support: &Support,
    serving: &[Vec<usize>],
    seed: usize,
) -> Option<(f64, Cut)> {
    let mut members = bitvec![0; instance.demand.len()];
    let mut is_counted = vec![false; support.len()];
    // For each customer, the value of its trips that the activity does not count yet.
    let mut uncounted: Vec<f64> =
        serving.iter().map(|trips| trips.iter().map(|&at| support[at].1).sum()).collect();
    let mut load = 0.0;
    let mut activity = 0.0;
    let mut next = Some(seed);
    let mut best = None;
    let mut violation_to_beat = tuning::MIN_VIOLATION;
    while let Some(customer) = next {
        members.set(customer, true);
        load += instance.demand[customer];
        for &position in &serving[customer] {
            if is_counted[position] {
                continue;
            }
            is_counted[position] = true;
            let (trip, value) = support[position];
            activity += value;
            for &other in &trip.customers {
                uncounted[other] -= value;
            }
        }
        let jobs = instance.fewest_jobs(load);
        let violation = jobs as f64 - activity;
        if violation > violation_to_beat {
            best = Some((violation, Cut::Capacity { members: members.clone(), jobs }));
            violation_to_beat = violation + VALUE_TOLERANCE;
        }
        let cost = |c: usize| uncounted[c] - instance.demand[c] / instance.max_load();
        next = instance
            .customers()
            .filter(|&c| !members[c])
            .min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
    }
    best
}
