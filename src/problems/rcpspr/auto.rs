//! The method `auto`: annealing, the bounds `transfer` and `visits`, and the labeling, around one
//! incumbent.

use super::bounds::{quick, transfer, visits};
use super::exact::labeling::passes;
use super::heuristics::anneal;
use super::instance::Rcpspr;
use crate::algorithms::portfolio::PortfolioParameters;
use crate::base::error::Result;
use crate::base::random;
use crate::search::{ParameterSet, Search};

/// Up to this many activities the labeling's bound soon passes those of the relaxations.
const SMALL: usize = 13;

pub(super) fn solve(search: &Search<Rcpspr>) -> Result<()> {
    quick::quick(search)?;
    anneal::first_solution(search);
    let size = search.instance.inner().len();
    if search.instance.flow.is_some() {
        passes::deepen(search);
    } else if size <= SMALL {
        bound_and_anneal(&search.within(search.limit.share(0.1)), 0..2, size.pow(4) * 10)?;
        passes::deepen(&search.within(search.limit.share(0.93)));
        bound_and_anneal(search, 2..u64::MAX, 300_000)?;
    } else if search.limit.is_finite() {
        bound_and_anneal(search, 0..u64::MAX, 100_000)?;
    } else {
        bound_and_anneal(search, 0..8, 100_000)?;
        passes::deepen(search);
    }
    Ok(())
}

/// One thread raises the bound for as long as that lasts; all anneal, for longer in each round.
fn bound_and_anneal(
    search: &Search<Rcpspr>,
    rounds: std::ops::Range<u64>,
    moves: usize,
) -> Result<()> {
    let is_alone = rayon::current_num_threads() == 1;
    let work = |thread: rayon::BroadcastContext| {
        if thread.index() == 0 && rounds.start == 0 {
            raise_bound(&search.within(search.limit.share(if is_alone { 0.5 } else { 0.8 })))?;
        }
        let most = PortfolioParameters::of(search.options)?.most_rounds() as usize;
        for (number, round) in
            rounds.clone().take(most).take_while(|_| !search.stopped()).enumerate()
        {
            let mut random =
                random::stream(search.options.seed, 1 + (round << 10) + thread.index() as u64);
            anneal::improve(search, moves << number.min(5), &mut random);
        }
        Ok(())
    };
    rayon::broadcast(work).into_iter().collect()
}

/// The bound `transfer` is strong where there are few precedences, and `visits` where there are
/// many. A small instance needs only the first, since the labeling soon passes both.
fn raise_bound(search: &Search<Rcpspr>) -> Result<()> {
    if search.instance.inner().len() <= SMALL {
        transfer::raise(search);
        return Ok(());
    }
    transfer::raise(&search.within(search.limit.share(0.15)));
    visits::raise(search)
}
