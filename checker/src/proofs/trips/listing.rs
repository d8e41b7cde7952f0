//! Lists the trips by the recursion of Held and Karp over growing sets of customers.

use std::collections::BTreeMap;

use super::model::Model;
use crate::Checked;
use crate::budget::Budget;
use crate::int::Int;
use crate::problems::ptspm::PLANT;

/// The work of storing one path.
const PATH_WORK: usize = 100;

/// A set of customers that one job can serve.
pub struct Trip {
    /// The customers in increasing order.
    pub customers: Vec<usize>,
    pub production: Int,
    /// The least duration of its routes.
    pub duration: Int,
    /// The quickest route to each customer that can be the last.
    pub routes: Vec<Route>,
}

pub struct Route {
    /// The time from the departure until the vehicle is back.
    pub duration: Int,
    /// How long the product may wait for its vehicle.
    pub slack: Int,
}

impl Trip {
    pub fn serves(&self, customer: usize) -> bool {
        self.customers.contains(&customer)
    }
}

/// The quickest way from the plant through some set of customers that ends at `last`.
struct Path {
    last: usize,
    delivery: Int,
}

/// The trips among the `customers`. It may leave out the routes that last `too_long` or longer.
pub fn list_trips(
    model: &Model,
    customers: &[usize],
    too_long: Int,
    budget: &Budget,
) -> Checked<Vec<Trip>> {
    let mut trips = Vec::new();
    // These are all sets of one size, each with its paths.
    let mut sets = BTreeMap::from([(Vec::new(), vec![Path { last: PLANT, delivery: Int::ZERO }])]);
    while !sets.is_empty() {
        let mut larger_sets: BTreeMap<Vec<usize>, Vec<Path>> = BTreeMap::new();
        for (set, paths) in sets {
            budget.spend(customers.len() * paths.len())?;
            let load: Int = set.iter().map(|&customer| model.demand[customer]).sum();
            for &next in customers {
                if load + model.demand[next] > model.capacity {
                    continue;
                }
                let Err(position) = set.binary_search(&next) else { continue };
                let arrivals =
                    paths.iter().map(|path| path.delivery + model.travel[path.last][next]);
                let delivery = arrivals.min().unwrap_or_default();
                if delivery <= model.max_delivery && delivery + model.homeward[next] < too_long {
                    budget.spend(PATH_WORK)?;
                    // The spare words pay for the trip's entries in the map and in a node.
                    budget.reserve::<(Trip, Route, Path, [usize; 8])>(1)?;
                    budget.reserve::<usize>(set.len())?;
                    let larger = [&set[..position], &[next], &set[position..]].concat();
                    larger_sets.entry(larger).or_default().push(Path { last: next, delivery });
                }
            }
            if !set.is_empty() {
                trips.push(trip_of(model, set, &paths));
            }
        }
        sets = larger_sets;
    }
    Ok(trips)
}

fn trip_of(model: &Model, customers: Vec<usize>, paths: &[Path]) -> Trip {
    let route_of = |path: &Path| Route {
        duration: path.delivery + model.travel[path.last][PLANT],
        slack: (model.lifespan - path.delivery).max(Int::ZERO),
    };
    let routes: Vec<Route> = paths.iter().map(route_of).collect();
    Trip {
        production: customers.iter().map(|&customer| model.production[customer]).sum(),
        duration: routes.iter().map(|route| route.duration).min().unwrap_or_default(),
        customers,
        routes,
    }
}
