//! The method `auto`: a portfolio of branch and price and heuristics around one incumbent.
//!
//! The bound `loads` and a short ALNS run first. Branch and price is then the dedicated search, and
//! the other threads improve the incumbent by a large neighbourhood search and by annealing.

use super::bounds::{assignment, loads};
use super::exact::price;
use super::exact::price::parameters::PriceParameters;
use super::heuristics::alns::{self, AlnsParameters};
use super::heuristics::anneal::{self, AnnealingRun};
use super::heuristics::lns::Lns;
use super::instance::Ftpdprs;
use super::tuning::auto as tuning;
use crate::algorithms::portfolio::{DedicatedSearch, Portfolio, Subsolver};
use crate::base::error::Result;
use crate::base::random::{self, Random};
use crate::search::{Included, ParameterSet, Search, define_parameters};

const BRANCH_AND_PRICE: Included = Included::new::<PriceParameters>("branch-and-price");
const ALNS: Included = Included::new::<AlnsParameters>("alns").without(&["iterations", "patience"]);
/// The methods whose parameters `auto` takes.
pub(super) const INCLUDED: &[Included] = &[BRANCH_AND_PRICE, ALNS];

define_parameters! {
    /// The parameters of `auto`, beside those of the methods that it includes.
    pub(super) struct AutoParameters(options) {
        /// The rounds of the heuristics on each thread; none for as many as the limits allow.
        rounds: Option<u64> = options.iterations,
        /// Whether a large neighbourhood search rebuilds routes by column generation.
        lns: bool = true,
        /// Whether that search also starts from routes that were built as if there were no loaders.
        repair: bool = true,
    }
}

/// Runs the portfolio until the gap is closed or the limit is reached.
pub(super) fn solve(search: &Search<Ftpdprs>) -> Result<()> {
    let parameters = &AutoParameters::of(search.options)?;
    let price_parameters: PriceParameters = BRANCH_AND_PRICE.read(search.options)?;
    let alns_parameters: &AlnsParameters = &ALNS.read(search.options)?;
    alns_parameters.check()?;
    loads::bound(search)?;
    let first_columns = alns::first_routes_with(search, alns_parameters);

    let mut tree = DedicatedSearch::new(|limit| {
        let search = &search.within(limit);
        if search.instance.groups.len() > tuning::MAX_GROUPS_FOR_QUICK_ROOT {
            // If the model is too large or the solver fails, only this bound is lost.
            let _ = assignment::bound(&search.within(search.limit.share(tuning::ASSIGNMENT_SHARE)));
        }
        price::from_routes(search, &first_columns, &price_parameters, rayon::current_num_threads());
        Ok(())
    });
    tree.takes_over = Box::new(|stalled_rounds| should_join_tree(search, stalled_rounds));
    let heuristics =
        Subsolver::in_rounds(search, parameters.rounds.unwrap_or(u64::MAX), |worker| {
            let mut heuristics = Heuristics {
                search,
                parameters,
                alns_parameters,
                lns: Lns::new(search, random::stream(!search.options.seed, worker)),
                annealing_runs: 0,
                random: random::stream(search.options.seed, 1 + worker),
            };
            move |round| heuristics.run(round)
        });
    Portfolio::beside(tree, vec![heuristics]).run(&search.limit)
}

/// Whether a thread's heuristics are unlikely to gain more, after so many rounds without a gain.
fn should_join_tree(search: &Search<Ftpdprs>, stalled_rounds: u64) -> bool {
    let upper = search.upper();
    let is_small = search.instance.group_of.len() <= tuning::MAX_REQUESTS_FOR_TAKEOVER;
    let is_close = upper - search.lower() <= tuning::MAX_GAP_FOR_TAKEOVER * upper;
    upper.is_finite()
        && ((is_small && stalled_rounds >= tuning::STALLED_ROUNDS_FOR_TAKEOVER)
            || (is_close && stalled_rounds > 0))
}

/// One worker's heuristics, which run in rounds.
struct Heuristics<'a> {
    search: &'a Search<'a, Ftpdprs>,
    parameters: &'a AutoParameters,
    alns_parameters: &'a AlnsParameters,
    lns: Lns<'a>,
    /// The runs of annealing from the incumbent so far.
    annealing_runs: u64,
    random: Random,
}

impl Heuristics<'_> {
    /// One round. Each heuristic starts from routes that serve all requests, so ALNS runs instead
    /// until there is an incumbent.
    fn run(&mut self, round: u64) {
        let search = self.search;
        if !search.upper().is_finite() {
            let parameters = self.alns_parameters.lasting(tuning::ALNS_ITERATIONS);
            alns::run(search, &parameters, &mut self.random);
            return;
        }
        let requests = search.instance.group_of.len().min(tuning::MAX_COUNTED_REQUESTS) as u64;
        if !self.parameters.lns {
            return self.anneal(requests);
        }
        let effort =
            requests << (round / tuning::ROUNDS_PER_LNS_DOUBLING).min(tuning::MAX_LNS_DOUBLINGS);
        if self.parameters.repair {
            self.relax_and_repair(requests, effort);
        }
        self.lns.run(effort * tuning::LNS_TICKS);
        if (round + 1).is_multiple_of(1 + requests / tuning::REQUESTS_PER_SKIPPED_ANNEALING) {
            self.anneal(requests);
        }
    }

    /// Finds cheap routes without regard to the loaders, and then fits them to the loaders.
    fn relax_and_repair(&mut self, requests: u64, effort: u64) {
        let Some(routes) = self.lns.relaxed_routes(effort * tuning::RELAXED_TICKS) else { return };
        let moves = effort * requests * tuning::REPAIR_MOVES;
        let draft = anneal::repair(self.search, routes, moves as usize, &mut self.random);
        self.lns.complete(draft, effort * tuning::COMPLETION_TICKS);
    }

    /// Anneals the incumbent, for longer in later runs.
    fn anneal(&mut self, requests: u64) {
        let Some(incumbent) = self.search.incumbent() else { return };
        let doublings =
            (self.annealing_runs / tuning::ROUNDS_PER_DOUBLING).min(tuning::MAX_DOUBLINGS);
        let temperatures = tuning::TEMPERATURE_SHARES;
        let run = AnnealingRun {
            moves: requests as usize * (tuning::FIRST_MOVES_PER_REQUEST << doublings),
            temperature_share: temperatures[self.annealing_runs as usize % temperatures.len()],
            max_cost: f64::INFINITY,
        };
        self.annealing_runs += 1;
        anneal::improve(
            self.search,
            incumbent.untimed(self.search.instance),
            &run,
            &mut self.random,
        );
    }
}
