//! The encodings of a renewable resource. `models/rtp.md` says when each is exact.

use itertools::{Itertools, iproduct};

use super::encoding::Encoding;
use crate::backends::lcg::{CliqueEdge, Int, Lit, MAX_VERTICES, Span};
use crate::problems::rtp::model::{Kind, Model, Renewable, User};
use crate::search::Limit;

/// Whether a unit that can go from one user to a second, and on to a third, can also go straight to
/// the third.
fn is_metric(model: &Model, resource: &Renewable) -> bool {
    let event = |user: usize| model.choices[resource.users[user].choice].event;
    let time = &resource.transfer;
    let mut triples = iproduct!(model.user_pairs(resource).collect_vec(), 0..resource.users.len());
    triples.all(|((a, c), b)| {
        event(b) == event(a) || event(b) == event(c) || time[(a, c)] <= time[(a, b)] + time[(b, c)]
    })
}

fn needs_names(model: &Model, resource: &Renewable) -> bool {
    resource.kind == Kind::General
        && (resource.has_rules
            || resource.users.len() > MAX_VERTICES
            || !is_metric(model, resource))
}

/// The literals that a pair of users costs.
pub(super) fn weight(model: &Model, resource: &Renewable) -> usize {
    if needs_names(model, resource) { resource.capacity as usize } else { 1 }
}

impl Encoding<'_> {
    /// The model is incomplete if the limit is reached, and must not be solved then.
    pub(super) fn share(&mut self, k: usize, limit: &Limit) {
        let model = self.model;
        let resource = &self.model.renewables[k];
        let event = |user: usize| model.choices[resource.users[user].choice].event;
        let span = |(user, at): (usize, &User)| Span {
            start: self.times[event(user)],
            duration: at.hold,
            demand: at.demand,
            is_present: self.chosen[at.choice],
        };
        let spans = resource.users.iter().enumerate().map(span).collect();
        // Exact for the cumulative kind, and a relaxation that prunes well for the others.
        self.engine.cumulative(spans, resource.capacity);
        self.hold_in_any_mode(resource);
        let units = needs_names(model, resource).then(|| self.name_units(k));
        let mut clashes = Vec::new();
        for (a, b) in
            model.user_pairs(resource).filter(|(a, b)| a < b).take_while(|_| !limit.reached())
        {
            let first = &resource.users[a];
            let second = &resource.users[b];
            let must_share = first.demand + second.demand > resource.capacity;
            let ours = self.chosen[first.choice];
            let theirs = self.chosen[second.choice];
            if (resource.kind == Kind::Cumulative && !must_share)
                || [ours, theirs].contains(&false.into())
            {
                continue;
            }
            let orders = [(a, b), (b, a)].map(|(from, to)| {
                self.apart(event(from), resource.transfer[(from, to)], event(to))
            });
            if orders.contains(&true.into()) {
                continue;
            }
            // True if the two are too close to share a unit.
            let clash = if must_share { false.into() } else { self.engine.flag() };
            self.engine.clause([!ours, !theirs, orders[0], orders[1], clash]);
            match &units {
                Some(units) => units[event(a)]
                    .iter()
                    .zip(&units[event(b)])
                    .for_each(|(&x, &y)| self.engine.clause([!clash, !x, !y])),
                None => clashes.extend((!must_share).then_some(CliqueEdge {
                    first: a,
                    second: b,
                    literal: clash,
                })),
            }
        }
        if !clashes.is_empty() {
            self.engine.limit_cliques(
                resource.users.iter().map(|user| user.demand).collect(),
                clashes,
                resource.capacity,
            );
        }
    }

    /// A span for each event, with the least hold and the least demand of its modes, so that the
    /// resource prunes before the modes are known.
    fn hold_in_any_mode(&mut self, resource: &Renewable) {
        let model = self.model;
        let engine = &mut self.engine;
        let by_event = resource
            .users
            .chunk_by(|a, b| model.choices[a.choice].event == model.choices[b.choice].event);
        if by_event.clone().all(|users| users.len() == 1) {
            return;
        }
        let span = |users: &[User]| {
            let event = model.choices[users[0].choice].event;
            let hold = users
                .iter()
                .map(|user| user.hold)
                .min()
                .filter(|_| users.len() == model.choices_of[event].len())?;
            let demand = users.iter().map(|user| user.demand).min()?;
            Some(Span { start: self.times[event], duration: hold, demand, is_present: true.into() })
        };
        engine.cumulative(by_event.filter_map(span).collect(), resource.capacity);
    }

    /// A literal for each event and unit, with the inclusions and incompatibilities on them.
    fn name_units(&mut self, k: usize) -> Vec<Vec<Lit>> {
        let model = self.model;
        let resource = &self.model.renewables[k];
        let engine = &mut self.engine;
        let mut units = vec![vec![Lit::from(false); resource.capacity as usize]; self.times.len()];
        for users in resource
            .users
            .chunk_by(|a, b| model.choices[a.choice].event == model.choices[b.choice].event)
        {
            let held = &mut units[model.choices[users[0].choice].event];
            held.fill_with(|| engine.flag());
            let needed =
                users.iter().map(|user| (-user.demand, Int::from(self.chosen[user.choice])));
            engine.equal(held.iter().map(|&unit| (1, Int::from(unit))).chain(needed), 0);
        }
        for [from, to] in model.instance.inclusions(k) {
            units[from].iter().zip(&units[to]).for_each(|(&x, &y)| engine.clause([!x, y]));
        }
        for [a, b] in model.instance.incompatibilities(k) {
            units[a].iter().zip(&units[b]).for_each(|(&x, &y)| engine.clause([!x, !y]));
        }
        units
    }
}
