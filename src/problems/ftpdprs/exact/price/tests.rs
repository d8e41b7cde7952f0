//! The pricing, the leaves, the loader cuts and the support search, each against enumeration.

use std::sync::LazyLock;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::json;

use super::arc_set::ArcSet;
use super::leaf::Leaf;
use super::leaf_model::LeafRules;
use super::loader_cuts::{self, LoaderCut};
use super::master::RouteLp;
use super::network::Network;
use super::node::{Candidate, Node};
use super::parameters::PriceParameters;
use super::path::{self, Path, TimedLoad};
use super::row::Row;
use super::sequencing::{Feasibility, Sequencer};
use super::support_search;
use super::windows::EarlyStarts;
use crate::algorithms::branch_and_price::{Decomposition, PricedRow, Weighted};
use crate::base::random::Random;
use crate::input::json;
use crate::problems::ftpdprs::generate_timber::TimberRecipe;
use crate::problems::ftpdprs::tests::tree::congested;
use crate::problems::ftpdprs::tests::{feasible_schedules, random_instance};
use crate::problems::ftpdprs::{Ftpdprs, Schedule, TimedRoute, Visit, timing};
use crate::search::testing::{cases, generator_seeds, rough_matrix};
use crate::search::{Limit, Options, ParameterSet, Problem, Search};

/// The error that a sum of a few costs may have.
const COST_ERROR: f64 = 1e-6;

fn network_of(instance: &Ftpdprs) -> Network<'_> {
    // The network keeps only the instance, but borrows it for as long as the options.
    static OPTIONS: LazyLock<Options> = LazyLock::new(Options::default);
    Network::new(&Search::new(instance, &OPTIONS, &Limit::default())).unwrap()
}

/// The routes of a schedule, as a solution of the master problem.
fn support_of(network: &Network, schedule: &Schedule) -> Vec<Weighted<Path>> {
    let load = |visit: &Visit| TimedLoad {
        group: network.instance.group_of[visit.request],
        starts: [visit.pickup, visit.delivery],
    };
    let path = |route: &TimedRoute| {
        Path::new(network, route.truck_type, route.visits.iter().map(load).collect()).unwrap()
    };
    let used = schedule.routes.iter().filter(|route| !route.visits.is_empty());
    used.map(|route| Weighted { column: path(route), value: 1.0 }).collect()
}

/// Three requests and one truck type, with whole times and a day for at most four loads.
fn short_day(random: &mut Random) -> Ftpdprs {
    let day = random.random_range(12..18);
    let stop = |random: &mut Random| {
        json!({"site": random.random_range(0..3), "service": random.random_range(2..4),
            "window": [random.random_range(0..5), day - random.random_range(0..6)],
            "resource": random.random_range(0..2)})
    };
    let [twin, other] = [(); 2].map(|()| json!({"pickup": stop(random), "delivery": stop(random)}));
    let truck = json!({"count": 2, "fixed_cost": 3, "cost_per_distance": 1, "cost_per_time": 0,
        "start": 0, "end": 1, "window": [0, day], "travel": rough_matrix(random, 3, 2)});
    let data = json!({"problem": "ftpdprs", "distance": rough_matrix(random, 3, 5),
        "requests": [twin, twin, other], "truck_types": [truck]});
    Ftpdprs::new(json::typed(&data).unwrap()).unwrap()
}

/// Adds each path of the first truck type that begins with `loads` and has whole times.
fn add_timed_paths(network: &Network, loads: &[TimedLoad], paths: &mut Vec<Path>) {
    let instance = network.instance;
    let truck = &instance.trucks[0];
    let (site, free) = loads.last().map_or((truck.start, truck.opens), |load| {
        let delivery = instance.groups[load.group].stops[1];
        (delivery.site, load.starts[1] + delivery.service)
    });
    if !loads.is_empty() && free + truck.travel[(site, truck.end)] <= truck.due {
        paths.extend(Path::new(network, 0, loads.to_vec()));
    }
    let whole_times = |first: f64, last: f64| (first as u32..=last as u32).map(f64::from);
    for group in instance.group_numbers() {
        let [pickup, delivery] = instance.groups[group].stops;
        let arrival = free + truck.travel[(site, pickup.site)];
        for loading in whole_times(arrival.max(pickup.opens), pickup.due) {
            let arrival = loading + pickup.service + truck.travel[(pickup.site, delivery.site)];
            for unloading in whole_times(arrival.max(delivery.opens), delivery.due) {
                let load = TimedLoad { group, starts: [loading, unloading] };
                add_timed_paths(network, &[loads, &[load]].concat(), paths);
            }
        }
    }
}

/// The demands, some loader cuts and some early starts, each with a dual value that it can have.
fn random_duals(instance: &Ftpdprs, random: &mut Random) -> Vec<(Row, f64)> {
    let demand = |group| (Row::Demand(group), random.random_range(0.0..20.0));
    let mut duals = instance.group_numbers().map(demand).collect_vec();
    for _ in 0..4 {
        let ends_from = f64::from(random.random_range(0..16));
        let starts_before = ends_from + f64::from(random.random_range(0..4));
        let loader = random.random_range(0..instance.loaders);
        let cut = LoaderCut { loader, ends_from, starts_before, capacity: 2.0 };
        duals.push((Row::Loader(cut), random.random_range(-6.0..-0.1)));
        let early = EarlyStarts {
            group: random.random_range(instance.group_numbers()),
            stop: random.random_range(0..2),
            before: f64::from(random.random_range(1..14)),
        };
        duals.push((Row::EarlyStarts(early), random.random_range(-6.0..6.0)));
    }
    duals
}

#[test]
fn the_pricing_finds_the_least_reduced_cost_of_all_timed_routes() {
    let mut negative_count = 0;
    for mut random in cases(200) {
        let instance = short_day(&mut random);
        let options = Options::default();
        let search = Search::new(&instance, &options, &Limit::default());
        let network = Network::new(&search).unwrap();
        let mut paths = Vec::new();
        add_timed_paths(&network, &[], &mut paths);
        let duals = random_duals(&instance, &mut random);
        let indexes = duals.iter().map(|(row, _)| row.terms(&network)).collect_vec();
        for completions in [true, false] {
            let parameters = PriceParameters { completions, ..PriceParameters::defaults() };
            let lp = RouteLp::master(&search, &network, &parameters).decomposition;
            let reduced_cost = |path: &Path| {
                let prices = duals.iter().map(|(row, dual)| dual * lp.coefficient(row, path));
                lp.cost(path) - prices.sum::<f64>()
            };
            let least = paths.iter().map(reduced_cost).fold(0.0, f64::min);
            let rows = (duals.iter().zip(&indexes))
                .map(|((row, dual), index)| PricedRow { row, index, dual: *dual })
                .collect_vec();
            let (found, bounds) = lp.find_routes(&rows, &search.limit).unwrap();
            let bound = bounds[0].min(0.0);
            assert!(bound <= least && least < bound + COST_ERROR, "{bound} for {least}");
            assert!(found.iter().all(|path| paths.contains(path)));
            assert!((found.first().map_or(0.0, reduced_cost) - least).abs() < COST_ERROR);
            negative_count += usize::from(least < 0.0);
        }
    }
    assert!(negative_count > 100, "{negative_count}");
}

#[test]
fn the_flows_of_each_feasible_schedule_are_a_feasible_leaf() {
    let mut leaf_count = 0;
    for (number, mut random) in cases(80).enumerate() {
        let instance =
            if number % 4 == 0 { congested(&mut random) } else { random_instance(&mut random, 3) };
        let network = &network_of(&instance);
        let schedules = feasible_schedules(&instance);
        let supports = schedules.iter().map(|schedule| support_of(network, schedule));
        let leaves = supports.map(|own| (Leaf::rounding(&path::flows(network, &own)), own));
        for (leaf, support) in leaves.unique_by(|(leaf, _)| leaf.clone()) {
            leaf_count += 1;
            let some = [(); 3].map(|()| random.random_bool(0.5));
            for [symmetry, idle_time, trucks] in [[true; 3], [false; 3], some] {
                let rules = LeafRules { symmetry, idle_time, trucks };
                let sequencer = Sequencer { network, rules, limit: &Limit::default() };
                let guide = if random.random_bool(0.5) { &support[..] } else { &[] };
                let Feasibility::Feasible(routes, times) = sequencer.decide(&leaf, guide, 1 << 20)
                else {
                    panic!("{rules:?} lose a schedule of {}", instance.to_json());
                };
                let schedule = timing::schedule(&instance, &routes, &times);
                let cost = instance.check(&schedule).objective.unwrap();
                assert!((cost - leaf.cost(network)).abs() < COST_ERROR);
            }
        }
    }
    assert!(leaf_count > 200, "{leaf_count}");
}

#[test]
fn each_loader_cut_holds_in_each_earliest_schedule() {
    let mut tight_intervals = 0;
    for mut random in cases(30) {
        let instance = congested(&mut random);
        let network = &network_of(&instance);
        let schedules = feasible_schedules(&instance);
        let supports = schedules.iter().map(|schedule| support_of(network, schedule)).collect_vec();
        for _ in 0..supports.len().min(5) {
            // Two schedules at once overload the loaders.
            let both = [(); 2].map(|()| supports.choose(&mut random).unwrap());
            let weighted = |path: &Weighted<Path>| Weighted {
                column: path.column.clone(),
                value: random.random_range(0.5..1.0),
            };
            let overloaded = both.into_iter().flatten().map(weighted).collect_vec();
            for cut in loader_cuts::separate(&instance, &overloaded, u32::MAX) {
                let activity = |support: &Vec<Weighted<Path>>| {
                    support.iter().map(|path| cut.coefficient(&instance, &path.column)).sum()
                };
                let most = supports.iter().map(activity).fold(0.0, f64::max);
                assert!(most <= cut.capacity, "{}", instance.to_json());
                tight_intervals += usize::from(cut.capacity > 1.0 && most == cut.capacity);
            }
        }
    }
    assert!(tight_intervals > 10, "{tight_intervals}");
}

#[test]
fn a_value_outside_the_range_in_force_does_not_split_a_node() {
    let row = Row::Flow(ArcSet::Trucks);
    let node = Node { restrictions: vec![row.clone().at_least(1.0)], ..Node::default() };
    assert!(!node.is_split_by(&Candidate { row: row.clone(), value: 0.7 }));
    assert!(node.is_split_by(&Candidate { row, value: 1.7 }));
    assert!(node.is_split_by(&Candidate { row: Row::Flow(ArcSet::Arc(0)), value: 0.7 }));
}

#[test]
fn the_support_search_among_all_drives_reaches_the_optimum_and_no_less() {
    let recipe = TimberRecipe {
        requests: 4,
        trucks: 2,
        mills: 2,
        shift: 400.0,
        occupancy: 3.0,
        ..Default::default()
    };
    let mut feasible_count = 0;
    for seed in generator_seeds(20) {
        let instance = recipe.draw(seed).unwrap();
        let cost = |schedule: &Schedule| instance.check(schedule).objective.unwrap();
        let Some(optimum) = feasible_schedules(&instance).iter().map(cost).reduce(f64::min) else {
            continue;
        };
        feasible_count += 1;
        let network = &network_of(&instance);
        let flows = vec![1.0; network.arcs.len()];
        assert!(support_search::applies(network));
        for (max_cost, expected) in [(instance.ceiling, optimum), (optimum - 1.0, f64::INFINITY)] {
            let options = Options::default();
            let search = Search::new(&instance, &options, &Limit::default());
            support_search::improve(&search, network, &flows, max_cost, 1 << 32);
            assert_eq!(search.upper(), expected);
            assert!(search.rejected().is_none());
        }
    }
    assert!(feasible_count > 5, "{feasible_count}");
}
