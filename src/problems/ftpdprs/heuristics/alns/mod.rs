//! The method `alns`: the search of Grimault, Bostel and Lehuédé, *An adaptive large neighborhood
//! search for the full truckload pickup and delivery problem with resource synchronization*, with
//! their parameters.
//!
//! Each iteration removes some requests from a plan and inserts them again. A plan is always
//! feasible for the requests that it serves, and the others wait in a request bank at a high cost.
//! Only a plan with an empty bank is offered.

mod chains;
mod destroy;
mod graph;
mod plan;
mod repair;

use std::ops::RangeInclusive;
use std::sync::Arc;

use itertools::Itertools;
use rand::RngExt;

use crate::algorithms::annealing::Cooling;
use crate::algorithms::neighbourhood_search::{self, AlnsSettings, DestroyAndRepair};
use crate::base::error::{Error, Result};
use crate::base::random::{self, Random};
use crate::problems::ftpdprs::bounds::{assignment, loads};
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::tuning::alns as tuning;
use crate::search::{ParameterSet, Search, define_parameters};
use destroy::Removal;
use graph::Graph;
use plan::Plan;
use repair::{Repair, Repairer, Selection};

/// Keeps a share of the requests that is a whole number from being rounded down by a rounding
/// error.
const SHARE_TOLERANCE: f64 = 1e-9;
/// Plans whose costs differ by less than this, in the instance's unit of cost, count as equal.
const COST_RESOLUTION: f64 = 1e-6;

define_parameters! {
    /// The defaults are those of the paper, but for the temperatures, which it leaves open.
    pub(crate) struct AlnsParameters(options) {
        /// The iterations of each thread's run; none to run until the time limit, and cool with the
        /// time.
        iterations: Option<u64> = options.iterations.or(Some(25_000)),
        /// The iterations in a row without a new best plan after which a run ends; none for no such
        /// end.
        patience: Option<u64> = options.iterations.or(Some(5_000)),
        /// The iterations between two updates of the operators' weights.
        segment: usize = 100 => 1.0..=1e18,
        /// How far an update moves a weight towards its operator's mean score.
        reaction: f64 = 0.1 => 0.0..=1.0,
        /// The score for a new best plan.
        score_for_best: f64 = 33.0 => 0.0..=1e9,
        /// The score for a new plan that is better than the current one.
        score_for_better: f64 = 20.0 => 0.0..=1e9,
        /// The score for a new plan that is worse, but accepted.
        score_for_worse: f64 = 13.0 => 0.0..=1e9,
        /// The noise on insertion costs, as a share of the longest distance.
        noise: f64 = 0.025 => 0.0..=1e3,
        /// The least share of the requests that an iteration removes.
        least_removed: f64 = 0.1 => 0.0..=1.0,
        /// The largest such share. A small instance may always lose 4 requests.
        most_removed: f64 = 0.2 => 0.0..=1.0,
        /// Whether requests are removed at random (RDO).
        random_removal: bool = true,
        /// Whether the dearest requests are removed (WDO).
        worst_removal: bool = true,
        /// Whether requests near each other are removed (DRDO).
        distance_removal: bool = true,
        /// Whether requests at similar times are removed (TRDO).
        time_removal: bool = true,
        /// Whether whole routes are removed (RODO).
        route_removal: bool = true,
        /// Whether all requests of a loader are removed (REDO).
        resource_removal: bool = true,
        /// Whether the requests with the least slack are removed (CDO).
        critical_removal: bool = true,
        /// Whether the two repairs that begin with the busiest loader are used (CR).
        resource_repairs: bool = true,
        /// At first, a plan that is worse by this share is accepted half of the time.
        first_tolerance: f64 = 0.02 => 0.0..=1e3,
        /// The last temperature, as a share of the first.
        cooling: f64 = 0.01 => 0.0..=1.0,
    }
}

impl AlnsParameters {
    /// The same parameters for a run of exactly so many iterations.
    pub fn lasting(&self, iterations: u64) -> Self {
        Self { iterations: Some(iterations), patience: None, ..self.clone() }
    }

    /// Refuses values that contradict each other.
    pub fn check(&self) -> Result<()> {
        if self.removals().is_empty() {
            return Err(Error::Usage("at least one removal must stay switched on".into()));
        }
        if self.least_removed > self.most_removed {
            return Err(Error::Usage("least_removed must not be above most_removed".into()));
        }
        Ok(())
    }

    /// The removal operators that are switched on.
    fn removals(&self) -> Vec<Removal> {
        let switches = [
            (Removal::Random, self.random_removal),
            (Removal::Worst, self.worst_removal),
            (Removal::DistanceRelated, self.distance_removal),
            (Removal::TimeRelated, self.time_removal),
            (Removal::Route, self.route_removal),
            (Removal::Resource, self.resource_removal),
            (Removal::Critical, self.critical_removal),
        ];
        switches.into_iter().filter(|(_, is_on)| *is_on).map(|(removal, _)| removal).collect()
    }

    /// The repair operators that are switched on.
    fn repairs(&self) -> Vec<Repair> {
        let is_on = |(selection, _): &Repair| {
            self.resource_repairs || *selection != Selection::CriticalResource
        };
        repair::OPERATORS.into_iter().filter(is_on).collect()
    }
}

/// The method `alns`, which makes one independent run on each thread.
pub(crate) fn solve(search: &Search<Ftpdprs>) -> Result<()> {
    let parameters = AlnsParameters::of(search.options)?;
    parameters.check()?;
    let is_timed = search.limit.remaining().is_some() && search.options.work_limit.is_none();
    if parameters.iterations.is_none() && !is_timed {
        return Err(Error::Usage("iterations=none needs a time limit, and no work limit".into()));
    }
    loads::bound(search)?;
    let iterations = parameters.iterations.unwrap_or(u64::MAX);
    let iterations_for_bound = search.instance.groups.len().pow(2) / tuning::PAIRS_PER_ITERATION;
    if iterations_for_bound as u64 <= iterations.max(tuning::MIN_COUNTED_ITERATIONS) {
        // If the model is too large or the solver fails, only this bound is lost.
        let _ = assignment::bound(&search.within(search.limit.share(tuning::ASSIGNMENT_SHARE)));
    }
    rayon::broadcast(|thread| {
        run(search, &parameters, &mut random::stream(search.options.seed, thread.index() as u64))
    });
    Ok(())
}

/// A short run with the default parameters, which gives branch and price an incumbent. Returns
/// routes for its first columns.
pub(crate) fn first_routes(search: &Search<Ftpdprs>) -> Vec<Route> {
    first_routes_with(search, &AlnsParameters::defaults())
}

/// The same short run, with the given parameters but for its length.
pub(crate) fn first_routes_with(
    search: &Search<Ftpdprs>,
    parameters: &AlnsParameters,
) -> Vec<Route> {
    let requests = search.instance.group_of.len() as u64;
    let iterations =
        (tuning::SHORT_RUN_ITERATIONS_PER_REQUEST * requests).min(tuning::MAX_SHORT_RUN_ITERATIONS);
    let budget = search.limit.share(tuning::SHORT_RUN_SHARE);
    let stream = || random::stream(search.options.seed, 0);
    // The first plan is built even if that takes more than the share of the time.
    let mut routes = run(search, &parameters.lasting(0), &mut stream());
    routes.extend(run(&search.within(budget), &parameters.lasting(iterations), &mut stream()));
    routes
}

/// Makes one run from an empty plan. Returns the routes of each plan that was the best on the way.
pub(crate) fn run(
    search: &Search<Ftpdprs>,
    parameters: &AlnsParameters,
    random: &mut Random,
) -> Vec<Route> {
    let instance = search.instance;
    let requests = instance.group_of.len();
    let bank_cost = tuning::BANK_COST_FACTOR * instance.ceiling / requests.max(1) as f64;
    // The paper's noise is a share of the longest distance, which suits costs of about 1 a unit.
    let distances = instance.trucks.iter().map(|truck| &truck.distance);
    let distances = distances.unique_by(|&matrix| Arc::as_ptr(matrix));
    let longest = distances.flat_map(|matrix| matrix.cells()).copied().fold(0.0, f64::max);
    let share = |share: f64| (share * requests as f64 + SHARE_TOLERANCE) as usize;
    let mut operators = Operators {
        search,
        removals: parameters.removals(),
        repairs: parameters.repairs(),
        removed: share(parameters.least_removed).max(1)
            ..=share(parameters.most_removed).max(tuning::MIN_REMOVAL_LIMIT),
        graph: Graph::new(instance),
        tries_chains: chains::are_needed(instance),
        bank_cost,
        noise: parameters.noise * (longest * instance.cost_unit).min(bank_cost),
        best_routes: Vec::new(),
    };
    let Some(first) = operators.repair(Plan::empty(instance), 0, 0.0, random) else {
        return Vec::new();
    };
    operators.keep_best(&first);
    let iterations = parameters.iterations.unwrap_or(u64::MAX);
    let settings = AlnsSettings {
        cooling: Cooling {
            first_temperature: parameters.first_tolerance * operators.routing_cost(&first)
                / 2_f64.ln(),
            final_share: parameters.cooling,
            moves: if requests == 0 { 0 } else { iterations as usize },
        },
        cooling_time: if parameters.iterations.is_none() { search.limit.remaining() } else { None },
        patience: parameters.patience.unwrap_or(u64::MAX) as usize,
        segment: parameters.segment,
        reaction: parameters.reaction,
        score_for_best: parameters.score_for_best,
        score_for_better: parameters.score_for_better,
        score_for_worse: parameters.score_for_worse,
        resolution: COST_RESOLUTION * instance.cost_unit,
    };
    let iterations =
        neighbourhood_search::improve(&mut operators, first, &settings, &search.limit, random);
    search.count("iterations", iterations as u64);
    operators.best_routes
}

/// The operators of one run, with their shared state.
struct Operators<'a> {
    search: &'a Search<'a, Ftpdprs>,
    removals: Vec<Removal>,
    repairs: Vec<Repair>,
    /// How many requests an iteration may remove.
    removed: RangeInclusive<usize>,
    /// The times of the plan that was repaired last.
    graph: Graph<'a>,
    /// Whether requests that fit nowhere alone are tried in chains.
    tries_chains: bool,
    /// The cost of each request in the bank.
    bank_cost: f64,
    /// The amplitude of the noise in a noisy repair.
    noise: f64,
    /// The routes of each plan that has been the best.
    best_routes: Vec<Route>,
}

impl Operators<'_> {
    /// The cost of a plan's routes, without its bank.
    fn routing_cost(&self, plan: &Plan) -> f64 {
        let instance = self.search.instance;
        plan.used_routes(instance).iter().map(|route| instance.route_cost(route)).sum()
    }

    /// Applies the repair with the given number. Returns `None` if the plan is infeasible, or at
    /// the limit.
    fn repair(
        &mut self,
        mut plan: Plan,
        operator: usize,
        noise: f64,
        random: &mut Random,
    ) -> Option<Plan> {
        let (selection, placement) = self.repairs[operator];
        let mut repairer = Repairer {
            graph: &mut self.graph,
            selection,
            placement,
            noise,
            tries_chains: self.tries_chains,
            random,
        };
        if repairer.apply(&mut plan, &self.search.limit) { Some(plan) } else { None }
    }
}

impl DestroyAndRepair for Operators<'_> {
    type Solution = Plan;

    /// The three roulette wheels choose the removal, the repair, and whether the repair is noisy.
    fn wheels(&self) -> Vec<usize> {
        vec![self.removals.len(), self.repairs.len(), 2]
    }

    fn destroy_and_repair(
        &mut self,
        current: &Plan,
        operators: &[usize],
        random: &mut Random,
    ) -> Option<Plan> {
        let (removal, repair, is_noisy) = (operators[0], operators[1], operators[2] == 1);
        let count = random.random_range(self.removed.clone());
        let mut plan = current.clone();
        self.graph.schedule(&plan);
        destroy::apply(self.removals[removal], &mut plan, &self.graph, count, random);
        self.repair(plan, repair, if is_noisy { self.noise } else { 0.0 }, random)
    }

    fn cost(&self, plan: &Plan) -> f64 {
        self.routing_cost(plan) + self.bank_cost * plan.bank.len() as f64
    }

    fn keep_best(&mut self, plan: &Plan) {
        self.best_routes.extend(plan.used_routes(self.search.instance));
        if plan.bank.is_empty() {
            self.search.offer(self.graph.solution(plan));
        }
    }
}
