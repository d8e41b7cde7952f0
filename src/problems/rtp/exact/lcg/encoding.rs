//! The times, modes, lags and objective of an instance, in the engine's terms.

use itertools::Itertools;

use crate::backends::lcg::{Engine, Int, Lit, Objective};
use crate::base::error::Result;
use crate::base::hash::Map;
use crate::base::matrix::Matrix;
use crate::problems::rtp::exact::domains::Domains;
use crate::problems::rtp::model::{Model, Window};
use crate::search::{Limit, Problem};

/// The largest scaled objective. Floats still hold every whole number up to it.
pub(super) const MAX_OBJECTIVE: f64 = 4e15;

pub(super) struct Encoding<'a> {
    pub model: &'a Model<'a>,
    pub engine: Engine,
    /// By event.
    pub times: Vec<Int>,
    /// By choice.
    pub chosen: Vec<Lit>,
    /// By two events and a gap: the second is at least that much later.
    gaps: Map<(usize, usize, i64), Lit>,
    /// By two events: the least gap that the lags impose.
    imposed: Option<Matrix<i64>>,
}

impl<'a> Encoding<'a> {
    pub fn new(model: &'a Model<'a>, domains: &Domains, limit: &Limit) -> Result<Self> {
        let mut engine = Engine::new(limit)?;
        let mut times = Vec::new();
        let mut chosen = Vec::new();
        for (event, choices) in model.choices_of.iter().enumerate() {
            let Window { earliest, latest } = domains.span(model, event);
            let time = engine.int(earliest, latest);
            let mut literals = engine
                .one_of(choices.clone().filter(|&choice| domains.is_alive(choice)).count())
                .into_iter();
            for choice in choices.clone() {
                let lit = if domains.is_alive(choice) { literals.next() } else { None }
                    .unwrap_or(false.into());
                let window = [
                    engine.at_least(time, domains.earliest(choice)),
                    engine.at_most(time, domains.latest(choice)),
                ];
                window.into_iter().for_each(|side| engine.clause([!lit, side]));
                chosen.push(lit);
            }
            times.push(time);
        }
        let mut encoding = Self {
            model,
            engine,
            times,
            chosen,
            gaps: Map::default(),
            imposed: model.least_gaps(),
        };
        encoding.keep_lags();
        Ok(encoding)
    }

    fn keep_lags(&mut self) {
        let Self { model, engine, times, chosen, .. } = self;
        for lag in &model.lags {
            let least = lag.min.iter().copied().min().unwrap_or(0);
            engine.precede(true.into(), times[lag.from], least, times[lag.to]);
            for (from, row) in model.choices_of[lag.from]
                .clone()
                .zip(lag.min.chunks(model.choices_of[lag.to].len()))
            {
                let row_least = row.iter().copied().min().unwrap_or(least);
                if row_least > least {
                    engine.precede(chosen[from], times[lag.from], row_least, times[lag.to]);
                }
                for (to, &gap) in
                    model.choices_of[lag.to].clone().zip(row).filter(|(_, gap)| **gap > row_least)
                {
                    let both = engine.and(chosen[from], chosen[to]);
                    engine.precede(both, times[lag.from], gap, times[lag.to]);
                }
            }
        }
    }

    /// A literal that, if it holds, puts event `to` at least `gap` after event `from`.
    pub fn apart(&mut self, from: usize, gap: i64, to: usize) -> Lit {
        if let Some(imposed) = self
            .imposed
            .as_ref()
            .filter(|imposed| imposed[(from, to)] >= gap || imposed[(to, from)] > -gap)
        {
            return (imposed[(from, to)] >= gap).into();
        }
        *self
            .gaps
            .entry((from, to, gap))
            .or_insert_with(|| self.engine.may_precede(self.times[from], gap, self.times[to]))
    }

    pub fn objective(&mut self) -> Objective {
        let model = self.model;
        let engine = &mut self.engine;
        let data = &self.model.instance.data;
        let spans = self.times.iter().map(|&time| engine.bounds(time));
        let (least, most) =
            spans.fold((0, 0), |(least, most), span| (span.0.max(least), span.1.max(most)));
        let makespan = engine.int(least, most);
        let mut is_followed = vec![false; self.times.len()];
        for lag in model
            .lags
            .iter()
            .filter(|lag| model.order.is_some() && lag.min.iter().all(|&gap| gap >= 0))
        {
            is_followed[lag.from] = true;
        }
        self.times
            .iter()
            .zip(is_followed)
            .filter(|(_, followed)| !followed)
            .for_each(|(&time, _)| engine.precede(true.into(), time, 0, makespan));
        if model.is_makespan_only && data.makespan_weight > 0.0 {
            return Objective {
                variable: makespan,
                scale: 1.0 / data.makespan_weight,
                rounding: 0.0,
            };
        }
        let weights = data.events.iter().map(|event| event.weight).zip(self.times.iter().copied());
        let costs = model
            .choices
            .iter()
            .map(|choice| choice.cost)
            .zip(self.chosen.iter().map(|&lit| Int::from(lit)));
        let terms = weights
            .chain(costs)
            .chain([(data.makespan_weight, makespan)])
            .filter(|(weight, _)| *weight != 0.0)
            .collect_vec();
        let size: f64 = terms
            .iter()
            .map(|&(weight, int)| weight.abs() * engine.bounds(int).1.max(1) as f64)
            .sum();
        let step = model.instance.lattice().step().filter(|step| step.count(size) <= MAX_OBJECTIVE);
        // Without a step, weights are rounded down. No variable is negative, so that only relaxes.
        let scale = step.map_or_else(
            || (MAX_OBJECTIVE / size).log2().floor().min(900.0).exp2(),
            |step| step.count(1.0),
        );
        let whole = |weight: f64| {
            step.map_or((weight * scale).floor(), |step| step.count(weight).round()) as i64
        };
        let rounding = if step.is_some() {
            0.0
        } else {
            terms.iter().map(|&(_, int)| engine.bounds(int).1 as f64).sum()
        };
        let terms: Vec<(i64, Int)> =
            terms.into_iter().map(|(weight, int)| (whole(weight), int)).collect();
        let ends = terms
            .iter()
            .map(|&(weight, int)| (weight * engine.bounds(int).0, weight * engine.bounds(int).1));
        let (least, most) = ends.fold((0, 0), |sum, (a, b)| (sum.0 + a.min(b), sum.1 + a.max(b)));
        let variable = engine.int(least, most);
        engine.at_most_if(true.into(), terms.into_iter().chain([(-1, variable)]), 0);
        Objective { variable, scale, rounding }
    }
}
