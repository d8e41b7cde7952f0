//! The method `lcg`: lazy clause generation, with an encoding for each resource that fits its
//! structure.

mod encoding;
mod renewable;
mod storage;

use itertools::Itertools;

use super::bnb;
use super::consistency::objective;
use super::consistency::propagator::{Propagator, Tests};
use super::domains::Domains;
use crate::backends::lcg::{Direction, Values};
use crate::base::error::{Error, Result};
use crate::problems::rtp::instance::Rtp;
use crate::problems::rtp::model::{Model, Placing};
use crate::problems::rtp::solution::Schedule;
use crate::search::Search;
use encoding::Encoding;

/// Literals for pairs of events, beyond which the model takes longer to build than to help.
const MAX_PAIRS: usize = 1_000_000;

pub(crate) fn solve(search: &Search<Rtp>) -> Result<()> {
    let Some(model) = Model::new(search.instance, &[], &search.limit) else { return Ok(()) };
    refusal(&model).map_or(Ok(()), Err)?;
    let tests = Tests::new(&model, None, &search.limit);
    bnb::Tree::new(search, &tests).first_solution();
    rayon::broadcast(|thread| run(search, &tests, thread.index(), thread.num_threads()))
        .into_iter()
        .collect()
}

/// Why the engine cannot take this instance, if so.
pub(crate) fn refusal(model: &Model) -> Option<Error> {
    let of_resource =
        |resource| renewable::weight(model, resource).saturating_mul(resource.users.len().pow(2));
    let storages = model
        .storages
        .iter()
        .filter(|storage| !storage.is_budget)
        .map(|storage| storage.events.len().pow(2));
    let pairs =
        model.renewables.iter().map(of_resource).chain(storages).fold(0, usize::saturating_add);
    (pairs > MAX_PAIRS).then(|| {
        Error::Refused(format!(
            "the model is too large to build: about {pairs} literals, where the limit is {MAX_PAIRS}; the method `auto` has no such limit"
        ))
    })
}

/// One of `workers`: they close the gap from above and from below in turn, and a lone one does
/// both.
pub(crate) fn run(
    search: &Search<Rtp>,
    tests: &Tests,
    worker: usize,
    workers: usize,
) -> Result<()> {
    let model = tests.model;
    if search.stopped() {
        return Ok(());
    }
    let Some(domains) = windows(search, tests) else {
        search.prove_unpruned(f64::INFINITY);
        return Ok(());
    };
    let mut encoding = Encoding::new(model, &domains, &search.limit)?;
    for resource in 0..model.renewables.len() {
        encoding.share(resource, &search.limit);
    }
    (0..model.storages.len()).for_each(|storage| encoding.keep_levels(storage, &search.limit));
    let objective = encoding.objective();
    let Encoding { mut engine, times, chosen, .. } = encoding;
    if !tests.has_fleets() {
        // Modes first, the shortest first: until they are known, the resources prune nothing.
        let tails = model.tails();
        let by_tail = |choices: &std::ops::Range<usize>| {
            choices.clone().sorted_by_key(|&choice| tails[choice])
        };
        engine.try_first(
            model.choices_of.iter().flat_map(by_tail).map(|choice| chosen[choice]).collect(),
        );
    }
    engine.schedule_first(times.clone());
    let decode = |values: &Values| {
        let placed = |event: usize| {
            let choice =
                model.choices_of[event].clone().find(|&choice| values.is_set(chosen[choice]));
            Placing {
                choice: choice.unwrap_or(model.choices_of[event].start),
                time: values.get(times[event]),
            }
        };
        // The engine leaves slack wherever it likes, and would creep down one unit at a time.
        Some(
            Schedule::with_units(model.instance, &model.timing(placed)?, &search.limit)?
                .left_shifted(model.instance),
        )
    };
    if worker.is_multiple_of(2) {
        engine.minimise(
            &search.within(search.limit.share(if workers == 1 { 0.9 } else { 1.0 })),
            objective,
            Direction::Down,
            decode,
        );
    }
    engine.minimise(search, objective, Direction::Up, decode);
    Ok(())
}

/// The windows of the schedules that beat the incumbent.
fn windows(search: &Search<Rtp>, tests: &Tests) -> Option<Domains> {
    let mut domains = Domains::new(tests.model).ok()?;
    let without_shaving = search.limit.or_after(Some(std::time::Duration::ZERO));
    Propagator::new(tests, &search.limit)
        .shave(&mut domains, search.cutoff(), &without_shaving)
        .ok()?;
    search.prove_unpruned(objective::lower_bound(tests.model, &domains));
    Some(domains)
}
