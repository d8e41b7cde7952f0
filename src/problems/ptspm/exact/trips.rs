//! Enumerates the trips: every set of customers that one job can serve, with its best routes.
//!
//! The recursion over growing sets is that of Held and Karp, *A dynamic programming approach to
//! sequencing problems*. Every prefix of a feasible route keeps the capacity and the lifespan, so
//! no route is missed, with or without the triangle inequality.

use crate::base::error::Error;
use crate::base::hash::Map;
use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::problems::ptspm::timing::JobTimes;
use crate::problems::ptspm::tuning::trips::{MAX_TRIPS, SETS_PER_LIMIT_CHECK};
use crate::search::Limit;

/// A route and its reverse differ in duration by rounding alone, so dominance overlooks this
/// factor.
const ROUNDING_NOISE: f64 = 1.0 + 4.0 * f64::EPSILON;

/// A set of customers that one job can serve.
pub(crate) struct Trip {
    /// The customers in increasing order.
    pub customers: Vec<usize>,
    /// The Pareto set of its routes in duration and slack, the shortest first. It is never empty.
    pub routes: Vec<Route>,
}

/// One order in which a job visits its customers.
pub(crate) struct Route {
    pub stops: Vec<usize>,
    pub times: JobTimes,
}

impl Trip {
    pub fn production(&self) -> f64 {
        self.routes[0].times.production
    }

    /// The shortest duration of any of its routes.
    pub fn duration(&self) -> f64 {
        self.routes[0].times.duration
    }
}

/// The quickest way through a set that ends at one of its customers.
#[derive(Clone, Copy)]
struct Path {
    delivery: f64,
    /// The index of the set without the last customer, and the position of the last but one in it.
    previous: Option<(u32, u32)>,
}

/// A state of the recursion: a set of customers in increasing order.
struct Subset {
    customers: Vec<usize>,
    load: f64,
    /// For each customer of the set, the quickest path that ends there. Its delivery time is
    /// infinite if there is none.
    paths: Vec<Path>,
}

impl Subset {
    /// The times of the quickest route that ends at the customer in position `last`, if it has one.
    fn times(&self, instance: &Ptspm, last: usize) -> Option<JobTimes> {
        JobTimes::ending_at(instance, self.customers[last], self.load, self.paths[last].delivery)
    }
}

/// The refusal of a method that needs a list of all trips.
pub(crate) fn too_many() -> Error {
    Error::Refused(format!(
        "the instance has more than {MAX_TRIPS} feasible trips; use the method `auto`"
    ))
}

/// Decides which trips are worth listing.
pub(crate) trait TripFilter {
    /// What the other two methods need to know of a set of customers.
    type Summary;

    fn summarise(&self, customers: &[usize]) -> Self::Summary;

    /// Whether a path through `customers` may go on by an arc, after which it has this delivery
    /// time. If not, all its continuations are dropped, and so are the slower paths through the
    /// same set to the same customer.
    fn admits(
        &self,
        customers: &[usize],
        summary: &Self::Summary,
        arc: (usize, usize),
        delivery: f64,
    ) -> bool;

    /// Whether a route with these times is a reason to list its trip.
    fn keeps(&self, summary: &Self::Summary, times: &JobTimes) -> bool;
}

struct AllTrips;

impl TripFilter for AllTrips {
    type Summary = ();

    fn summarise(&self, _customers: &[usize]) {}

    fn admits(&self, _customers: &[usize], (): &(), _arc: (usize, usize), _delivery: f64) -> bool {
        true
    }

    fn keeps(&self, (): &(), _times: &JobTimes) -> bool {
        true
    }
}

/// All trips, or `None` if they are too many or the limit is reached.
pub(crate) fn enumerate(instance: &Ptspm, limit: &Limit) -> Option<Vec<Trip>> {
    enumerate_at_most(instance, MAX_TRIPS, limit)
}

/// All trips, or `None` if they are more than `most` or the limit is reached.
pub(crate) fn enumerate_at_most(instance: &Ptspm, most: usize, limit: &Limit) -> Option<Vec<Trip>> {
    enumerate_filtered(instance, &AllTrips, most, limit)
}

/// The trips that pass a filter, or `None` if the recursion reaches more than `most` sets, or the
/// limit.
pub(crate) fn enumerate_filtered(
    instance: &Ptspm,
    filter: &impl TripFilter,
    most: usize,
    limit: &Limit,
) -> Option<Vec<Trip>> {
    let unreached = Path { delivery: f64::INFINITY, previous: None };
    let alone = |c: usize| Subset {
        customers: vec![c],
        load: instance.demand[c],
        paths: vec![Path { delivery: instance.travel[(PLANT, c)], previous: None }],
    };
    let mut subsets: Vec<Subset> = instance
        .customers()
        .filter(|&c| JobTimes::of(instance, &[c]).is_some())
        .map(alone)
        .collect();
    let mut lightest_first: Vec<usize> = instance.customers().collect();
    lightest_first.sort_by(|&a, &b| instance.demand[a].total_cmp(&instance.demand[b]));
    let mut known: Map<Vec<usize>, usize> = Map::default();
    let mut grown = Vec::new();
    // Sets are appended in order of size, so each is final before it is extended.
    let mut current = 0_usize;
    while current < subsets.len() {
        if subsets.len() > most || (current.is_multiple_of(SETS_PER_LIMIT_CHECK) && limit.reached())
        {
            return None;
        }
        let summary = filter.summarise(&subsets[current].customers);
        for &next in &lightest_first {
            let subset = &subsets[current];
            let load = subset.load + instance.demand[next];
            if load > instance.max_load() {
                break;
            }
            let Err(slot) = subset.customers.binary_search(&next) else { continue };
            let mut best = unreached;
            for (position, (path, &last)) in subset.paths.iter().zip(&subset.customers).enumerate()
            {
                let delivery = path.delivery + instance.travel[(last, next)];
                if delivery < best.delivery {
                    best = Path { delivery, previous: Some((current as u32, position as u32)) };
                }
            }
            let last = best.previous.map_or(PLANT, |(_, at)| subset.customers[at as usize]);
            if best.delivery > instance.max_delivery()
                || !filter.admits(&subset.customers, &summary, (last, next), best.delivery)
            {
                continue;
            }
            grown.clone_from(&subset.customers);
            grown.insert(slot, next);
            let target = match known.get(&grown) {
                Some(&target) => target,
                None => {
                    known.insert(grown.clone(), subsets.len());
                    let paths = vec![unreached; grown.len()];
                    subsets.push(Subset { customers: grown.clone(), load, paths });
                    subsets.len() - 1
                }
            };
            subsets[target].paths[slot] = best;
        }
        current += 1;
    }
    let mut trips = Vec::new();
    for (index, subset) in subsets.iter().enumerate() {
        let summary = filter.summarise(&subset.customers);
        let mut routes =
            (0..subset.customers.len()).filter_map(|last| subset.times(instance, last));
        if routes.any(|times| filter.keeps(&summary, &times)) {
            trips.push(trip(instance, &subsets, index));
        }
    }
    Some(trips)
}

/// The trip of the set at `index`. Of its quickest routes to each last customer, it keeps those
/// that no other dominates.
fn trip(instance: &Ptspm, subsets: &[Subset], index: usize) -> Trip {
    let customers = &subsets[index].customers;
    let times = |last: usize| Some((last, subsets[index].times(instance, last)?));
    let mut by_last_stop: Vec<(usize, JobTimes)> = (0..customers.len()).filter_map(times).collect();
    by_last_stop.sort_by(|(_, a), (_, b)| {
        a.duration.total_cmp(&b.duration).then(b.slack.total_cmp(&a.slack))
    });
    let mut routes: Vec<Route> = Vec::new();
    for (last, times) in by_last_stop {
        if let Some(shorter) = routes.last() {
            if shorter.times.slack >= times.slack {
                continue;
            }
            if times.duration <= shorter.times.duration * ROUNDING_NOISE {
                routes.pop();
            }
        }
        let steps = std::iter::successors(Some((index as u32, last as u32)), |&(set, position)| {
            subsets[set as usize].paths[position as usize].previous
        });
        let mut stops: Vec<usize> =
            steps.map(|(set, at)| subsets[set as usize].customers[at as usize]).collect();
        stops.reverse();
        routes.push(Route { stops, times });
    }
    Trip { customers: customers.clone(), routes }
}
