//! The method `auto`: heuristics, the bounds that search, and the labeling, around one incumbent.
//!
//! The *labeling* is the exact method `dp`. If the instance prescribes the flow of the resource
//! between the activities, `auto` is the labeling alone. Otherwise it has three phases:
//!
//! 1. All threads run the beam search, while one first raises the bounds `transfer` and `visits`.
//! 2. The labeling raises the bound, and on a small project closes the gap.
//! 3. The beam search takes whatever time is left.
//!
//! A large project first gets a brief trial of the labeling, which closes it if its precedences
//! leave little choice.

use super::bounds::fleet::FleetParameters;
use super::bounds::visits::VisitsParameters;
use super::bounds::{fleet, quick, transfer, visits};
use super::exact::labeling::LabelingParameters;
use super::exact::labeling::passes::{self, Beams};
use super::heuristics::anneal;
use super::heuristics::beam::{Beam, BeamParameters};
use super::instance::Rcpspr;
use super::tuning::auto as tuning;
use crate::algorithms::portfolio::{DedicatedSearch, Portfolio, PortfolioParameters};
use crate::base::error::Result;
use crate::search::{Included, ParameterSet, Search};

const DP: Included =
    Included::new::<LabelingParameters>("dp").without(&["label_limit", "node_label_limit"]);
const FLEET_LP: Included = Included::new::<FleetParameters>("fleet-lp");
const BEAM: Included = Included::new::<BeamParameters>("beam").without(&["rounds"]);
const VISITS: Included = Included::new::<VisitsParameters>("visits");
/// The methods and the bounds whose parameters `auto` takes.
pub(super) const INCLUDED: &[Included] = &[DP, FLEET_LP, BEAM, VISITS];

/// A phase in which all threads run rounds of the beam search, which include annealing.
struct HeuristicPhase<'a> {
    /// The beam search, which goes on with the round after the last that an earlier phase began.
    beam: &'a Beam,
    /// The phase ends once so many rounds have run in all phases together.
    rounds: u64,
    /// Whether one thread raises the bound before it joins the heuristics.
    raises_bound: bool,
}

/// Runs the phases until the gap is closed or the limit is reached.
pub(super) fn solve(search: &Search<Rcpspr>) -> Result<()> {
    let labeling_parameters: LabelingParameters = DP.read(search.options)?;
    let rules = labeling_parameters.rules();
    quick::all(search)?;
    anneal::first_solution(search);
    if search.instance.flow.is_some() {
        passes::deepen(search, rules, Beams::With);
        return Ok(());
    }

    if search.limit.is_spent() {
        return Ok(());
    }

    // Without a limit only the labeling can end the search, whatever the project's size.
    let size = search.instance.inner().len();
    let is_large = size > tuning::MAX_MEDIUM && search.limit.is_finite();
    if is_large {
        let trial = search.within(search.limit.share(tuning::TRIAL_SHARE));
        passes::deepen(&trial, rules, Beams::With);
    }
    let (share, rounds) = if is_large {
        (tuning::LARGE_FIRST_SHARE, u64::MAX)
    } else if size <= tuning::MAX_SMALL {
        (tuning::SMALL_FIRST_SHARE, tuning::first_phase_rounds(size))
    } else {
        (tuning::MEDIUM_FIRST_SHARE, tuning::first_phase_rounds(size))
    };
    let beam = &Beam::new(search, BEAM.read(search.options)?)?;
    let first_phase = HeuristicPhase { beam, rounds, raises_bound: true };
    first_phase.run(&search.within(search.limit.share(share)))?;

    if !is_large || prove_fleet_lp_if_promising(search) {
        let share = if is_large { tuning::LARGE_LABELING_SHARE } else { tuning::LABELING_SHARE };
        let labeling = search.within(search.limit.share(share));
        passes::deepen(&labeling, rules, Beams::Without);
    }
    HeuristicPhase { beam, rounds: u64::MAX, raises_bound: false }.run(search)
}

/// Solves `fleet-lp` in a search of its own, and returns whether the labeling, which starts from
/// that LP's value, is likely to exceed the current bound. If so, it records the LP's bound too.
fn prove_fleet_lp_if_promising(search: &Search<Rcpspr>) -> bool {
    let current_bound = search.lower();
    let options = FLEET_LP.options(search.options);
    let lp = Search::new(search.instance, &options, &search.limit.share(tuning::FLEET_LP_SHARE));
    let is_promising =
        fleet::bound(&lp).is_ok() && tuning::LABELING_GAIN * lp.lower() > current_bound;
    if is_promising {
        search.prove(lp.lower());
    }
    is_promising
}

impl HeuristicPhase<'_> {
    /// Runs the phase as a portfolio, in which raising the bound is the dedicated search.
    fn run(self, search: &Search<Rcpspr>) -> Result<()> {
        let Self { beam, rounds, raises_bound } = self;
        let threads = rayon::current_num_threads() as u64;
        let max_rounds = PortfolioParameters::of(search.options)?.max_rounds();
        let rounds = rounds.min(max_rounds.saturating_mul(threads));
        let mut portfolio = Portfolio {
            dedicated: None,
            subsolvers: vec![beam.subsolver(search, rounds)],
            max_incomplete_turns: u64::MAX,
        };
        if raises_bound {
            let share = match rayon::current_num_threads() {
                1 => tuning::BOUND_SHARE_ON_ONE_THREAD,
                _ => tuning::BOUND_SHARE,
            };
            portfolio.dedicated = Some(DedicatedSearch {
                threads: 1,
                share,
                ..DedicatedSearch::new(|limit| raise_bound(&search.within(limit)))
            });
        }
        portfolio.run(&search.limit)
    }
}

/// The bound `transfer` is strong where there are few precedences, and `visits` where there are
/// many. A small instance needs only the first, since the labeling soon passes both.
fn raise_bound(search: &Search<Rcpspr>) -> Result<()> {
    if search.instance.inner().len() <= tuning::MAX_SMALL {
        return transfer::bound(search);
    }
    transfer::bound(&search.within(search.limit.share(tuning::TRANSFER_SHARE)))?;
    visits::raise(search, &VISITS.read(search.options)?);
    Ok(())
}
