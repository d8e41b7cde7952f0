//! The method `lcg`: lazy clause generation, with an encoding for each resource that fits its structure.

mod renewable;
mod storage;

use itertools::Itertools;

use super::Search;
use super::consistency::{Propagator, Tests};
use super::domains::Domains;
use super::model::Model;
use super::solution::Schedule;
use super::{bnb, consistency};
use crate::error::{Error, Result};
use crate::hash::Map;
use crate::lcg::{Direction, Engine, Int, Lit, Objective, Values};
use crate::matrix::Matrix;
use crate::search::{Limit, Problem};

/// Literals for pairs of events, beyond which the model takes longer to build than to help.
const MAX_PAIRS: usize = 1_000_000;
/// The largest scaled objective. Floats still hold every whole number up to it.
const MAX_OBJECTIVE: f64 = 4e15;

pub(super) fn solve(search: &Search) -> Result<()> {
    let Some(model) = Model::new(search.instance, &[], &search.limit) else { return Ok(()) };
    refusal(&model).map_or(Ok(()), Err)?;
    let tests = Tests::new(&model, None, &search.limit);
    bnb::Tree::new(search, &tests).first_solution();
    rayon::broadcast(|thread| run(search, &tests, thread.index(), thread.num_threads())).into_iter().collect()
}

/// Why the engine cannot take this instance, if so.
pub(super) fn refusal(model: &Model) -> Option<Error> {
    let of_resource = |resource| renewable::weight(model, resource).saturating_mul(resource.users.len().pow(2));
    let storages =
        model.storages.iter().filter(|storage| !storage.is_budget).map(|storage| storage.events.len().pow(2));
    let pairs = model.renewables.iter().map(of_resource).chain(storages).fold(0, usize::saturating_add);
    (pairs > MAX_PAIRS).then(|| {
        Error::Refused(format!(
            "the model is too large to build: about {pairs} literals, where the limit is {MAX_PAIRS}; the method `auto` has no such limit"
        ))
    })
}

/// One of `workers`: they close the gap from above and from below in turn, and a lone one does both.
pub(super) fn run(search: &Search, tests: &Tests, worker: usize, workers: usize) -> Result<()> {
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
        let by_tail = |choices: &std::ops::Range<usize>| choices.clone().sorted_by_key(|&choice| tails[choice]);
        engine.try_first(model.choices_of.iter().flat_map(by_tail).map(|choice| chosen[choice]).collect());
    }
    engine.schedule_first(times.clone());
    let decode = |values: &Values| {
        let placed = |event: usize| {
            let choice = model.choices_of[event].clone().find(|&choice| values.is_set(chosen[choice]));
            (choice.unwrap_or(model.choices_of[event].start), values.get(times[event]))
        };
        // The engine leaves slack wherever it likes, and would creep down one unit at a time.
        Some(Schedule::with_units(model.instance, &model.timing(placed)?, &search.limit)?.left_shifted(model.instance))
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
fn windows(search: &Search, tests: &Tests) -> Option<Domains> {
    let mut domains = Domains::new(tests.model).ok()?;
    let without_shaving = search.limit.or_after(Some(std::time::Duration::ZERO));
    Propagator::new(tests, &search.limit).shave(&mut domains, search.cutoff(), &without_shaving).ok()?;
    search.prove_unpruned(consistency::lower_bound(tests.model, &domains));
    Some(domains)
}

struct Encoding<'a> {
    model: &'a Model<'a>,
    engine: Engine,
    /// By event.
    times: Vec<Int>,
    /// By choice.
    chosen: Vec<Lit>,
    /// By two events and a gap: the second is at least that much later.
    gaps: Map<(usize, usize, i64), Lit>,
    /// By two events: the least gap that the lags impose.
    imposed: Option<Matrix<i64>>,
}

impl<'a> Encoding<'a> {
    fn new(model: &'a Model<'a>, domains: &Domains, limit: &Limit) -> Result<Self> {
        let mut engine = Engine::new(limit)?;
        let (mut times, mut chosen) = (Vec::new(), Vec::new());
        for (event, choices) in model.choices_of.iter().enumerate() {
            let (earliest, latest) = domains.span(model, event);
            let time = engine.int(earliest, latest);
            let mut literals =
                engine.one_of(choices.clone().filter(|&choice| domains.is_alive(choice)).count()).into_iter();
            for choice in choices.clone() {
                let lit = if domains.is_alive(choice) { literals.next() } else { None }.unwrap_or(false.into());
                let window =
                    [engine.at_least(time, domains.earliest(choice)), engine.at_most(time, domains.latest(choice))];
                window.into_iter().for_each(|side| engine.clause([!lit, side]));
                chosen.push(lit);
            }
            times.push(time);
        }
        let mut encoding = Self { model, engine, times, chosen, gaps: Map::default(), imposed: model.least_gaps() };
        encoding.keep_lags();
        Ok(encoding)
    }

    fn keep_lags(&mut self) {
        let Self { model, engine, times, chosen, .. } = self;
        for lag in &model.lags {
            let least = lag.min.iter().copied().min().unwrap_or(0);
            engine.precede(true.into(), times[lag.from], least, times[lag.to]);
            for (from, row) in model.choices_of[lag.from].clone().zip(lag.min.chunks(model.choices_of[lag.to].len())) {
                let row_least = row.iter().copied().min().unwrap_or(least);
                if row_least > least {
                    engine.precede(chosen[from], times[lag.from], row_least, times[lag.to]);
                }
                for (to, &gap) in model.choices_of[lag.to].clone().zip(row).filter(|(_, gap)| **gap > row_least) {
                    let both = engine.and(chosen[from], chosen[to]);
                    engine.precede(both, times[lag.from], gap, times[lag.to]);
                }
            }
        }
    }

    /// A literal that, if it holds, puts event `to` at least `gap` after event `from`.
    fn apart(&mut self, from: usize, gap: i64, to: usize) -> Lit {
        if let Some(imposed) =
            self.imposed.as_ref().filter(|imposed| imposed[(from, to)] >= gap || imposed[(to, from)] > -gap)
        {
            return (imposed[(from, to)] >= gap).into();
        }
        *self
            .gaps
            .entry((from, to, gap))
            .or_insert_with(|| self.engine.may_precede(self.times[from], gap, self.times[to]))
    }

    fn objective(&mut self) -> Objective {
        let (model, engine, file) = (self.model, &mut self.engine, &self.model.instance.file);
        let spans = self.times.iter().map(|&time| engine.bounds(time));
        let (least, most) = spans.fold((0, 0), |(least, most), span| (span.0.max(least), span.1.max(most)));
        let makespan = engine.int(least, most);
        let mut is_followed = vec![false; self.times.len()];
        for lag in model.lags.iter().filter(|lag| model.order.is_some() && lag.min.iter().all(|&gap| gap >= 0)) {
            is_followed[lag.from] = true;
        }
        self.times
            .iter()
            .zip(is_followed)
            .filter(|(_, followed)| !followed)
            .for_each(|(&time, _)| engine.precede(true.into(), time, 0, makespan));
        if model.is_makespan_only && file.makespan_weight > 0.0 {
            return Objective { variable: makespan, scale: 1.0 / file.makespan_weight, rounding: 0.0 };
        }
        let weights = file.events.iter().map(|event| event.weight).zip(self.times.iter().copied());
        let costs = model.choices.iter().map(|choice| choice.cost).zip(self.chosen.iter().map(|&lit| Int::from(lit)));
        let terms = weights
            .chain(costs)
            .chain([(file.makespan_weight, makespan)])
            .filter(|(weight, _)| *weight != 0.0)
            .collect_vec();
        let size: f64 = terms.iter().map(|&(weight, int)| weight.abs() * engine.bounds(int).1.max(1) as f64).sum();
        let step = model.instance.grid().step().filter(|step| step.count(size) <= MAX_OBJECTIVE);
        // Without a step, weights are rounded down. No variable is negative, so that only relaxes.
        let scale =
            step.map_or_else(|| (MAX_OBJECTIVE / size).log2().floor().min(900.0).exp2(), |step| step.count(1.0));
        let whole = |weight: f64| step.map_or((weight * scale).floor(), |step| step.count(weight).round()) as i64;
        let rounding =
            if step.is_some() { 0.0 } else { terms.iter().map(|&(_, int)| engine.bounds(int).1 as f64).sum() };
        let terms: Vec<(i64, Int)> = terms.into_iter().map(|(weight, int)| (whole(weight), int)).collect();
        let ends = terms.iter().map(|&(weight, int)| (weight * engine.bounds(int).0, weight * engine.bounds(int).1));
        let (least, most) = ends.fold((0, 0), |sum, (a, b)| (sum.0 + a.min(b), sum.1 + a.max(b)));
        let variable = engine.int(least, most);
        engine.at_most_if(true.into(), terms.into_iter().chain([(-1, variable)]), 0);
        Objective { variable, scale, rounding }
    }
}
