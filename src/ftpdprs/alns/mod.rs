//! The method `alns`: the adaptive large neighbourhood search of Grimault, Bostel and Lehuédé, with their parameters.

mod chains;
mod destroy;
mod graph;
mod repair;
mod roulette;

use graph::{Graph, Plan};
use rand::RngExt;
use repair::Repairer;
use roulette::Roulette;

use super::instance::Route;
use super::{Search, assignment};
use crate::error::Result;
use crate::hash::Set;
use crate::random::{self, Random};

const ITERATIONS: u64 = 25_000;
const PATIENCE: u64 = 5_000;
const SEGMENT: u64 = 100;
/// For a new best solution, a better one than the current, and a worse one that is accepted.
const SCORES: [f64; 3] = [33.0, 20.0, 13.0];
const NOISE: f64 = 0.025;
/// At first, a solution this much worse is accepted half of the time. The temperature then falls by `COOLING`.
const FIRST_TOLERANCE: f64 = 0.02;
const COOLING: f64 = 0.01;

/// One independent run on each thread.
pub(super) fn solve(search: &Search) -> Result<()> {
    // Without it there is just no bound to report.
    let _ = assignment::bound(&search.within(search.limit.share(0.1)));
    let (iterations, patience) = search.options.iterations.map_or((ITERATIONS, PATIENCE), |given| (given, given));
    rayon::broadcast(|thread| {
        run(search, iterations, patience, &mut random::stream(search.options.seed, thread.index() as u64))
    });
    Ok(())
}

/// A short run, for an incumbent and for the first columns.
pub(super) fn first_routes(search: &Search) -> Vec<Route> {
    let iterations = (10 * search.instance.group_of.len() as u64).min(300);
    let budget = search.limit.share(0.3);
    // The first plan is built whatever the share of the time.
    let routes = run(search, 0, 0, &mut random::stream(search.options.seed, 0));
    [routes, run(&search.within(budget), iterations, iterations, &mut random::stream(search.options.seed, 0))].concat()
}

/// Returns the routes of each best plan on the way.
pub(super) fn run(search: &Search, iterations: u64, patience: u64, random: &mut Random) -> Vec<Route> {
    let (instance, requests) = (search.instance, search.instance.group_of.len());
    let (mut graph, mut current, mut routes) = (Graph::new(instance), Plan::empty(instance), Vec::new());
    let tries_chains = chains::are_needed(instance);
    let resolution = 1e-6 * instance.cost_unit;
    if !(Repairer { graph: &mut graph, operator: repair::OPERATORS[0], noise: 0.0, tries_chains, random })
        .apply(&mut current, &search.limit)
    {
        return routes;
    }
    let driving = |plan: &Plan| plan.used_routes(instance).iter().map(|route| instance.route_cost(route)).sum::<f64>();
    let unserved = 2.0 * instance.ceiling / requests.max(1) as f64;
    let worth = |plan: &Plan| driving(plan) + unserved * plan.bank.len() as f64;
    let mut keep = |plan: &Plan, graph: &Graph| {
        routes.extend(plan.used_routes(instance));
        plan.bank.is_empty().then(|| search.offer(graph.solution(plan)));
    };
    keep(&current, &graph);
    let (mut cost, mut best, mut last_gain) = (worth(&current), worth(&current), 0);
    let first_temperature = FIRST_TOLERANCE * driving(&current) / 2_f64.ln();
    // The paper's noise is a share of the longest distance, which suits costs of about 1 a unit.
    let longest = instance.trucks.iter().flat_map(|truck| truck.distance.cells()).copied().fold(0.0, f64::max);
    let noise = NOISE * (longest * instance.cost_unit).min(unserved);
    let mut wheels = [destroy::OPERATORS.len(), repair::OPERATORS.len(), 2].map(Roulette::new);
    let (mut seen, mut done) = (Set::default(), 0);
    while done < iterations && done - last_gain < patience && requests > 0 && !search.stopped() {
        done += 1;
        let [destroyer, repairer, is_noisy] = wheels.each_mut().map(|wheel| wheel.draw(random));
        // The paper's 10% to 20%, but enough to matter in a small instance.
        let count = random.random_range((requests / 10).max(1)..=(requests / 5).max(4));
        let mut plan = current.clone();
        graph.schedule(&plan);
        destroy::apply(destroy::OPERATORS[destroyer], &mut plan, &graph, count, random);
        let mut repairer = Repairer {
            graph: &mut graph,
            operator: repair::OPERATORS[repairer],
            noise: noise * is_noisy as f64,
            tries_chains,
            random,
        };
        let new_cost = if repairer.apply(&mut plan, &search.limit) { worth(&plan) } else { f64::INFINITY };
        let temperature = first_temperature * COOLING.powf(done as f64 / iterations as f64);
        if new_cost <= cost - temperature * random.random::<f64>().ln() {
            // Only a solution that is new earns a score, and its cost serves to tell.
            let is_new = seen.len() < 1 << 22 && seen.insert((new_cost / resolution) as i64);
            let score = if new_cost < best - resolution {
                SCORES[0]
            } else {
                f64::from(is_new) * SCORES[if new_cost < cost { 1 } else { 2 }]
            };
            wheels.iter_mut().for_each(|wheel| wheel.reward(score));
            (current, cost) = (plan, new_cost);
            if cost < best - resolution {
                (best, last_gain) = (cost, done);
                keep(&current, &graph);
            }
        }
        if done % SEGMENT == 0 {
            wheels.iter_mut().for_each(Roulette::end_segment);
        }
    }
    search.count("iterations", done);
    routes
}
