//! The intervals in which the activities hold their units, and the limit of the resource on them.

use itertools::Itertools;

use crate::base::matrix::Matrix;
use crate::lcg::{CliqueEdge, Engine, Int, Lit};
use crate::problems::rcpspr::bounds::project_model::ProjectModel;
use crate::problems::rcpspr::instance::{Rcpspr, START};

/// The interval from an activity's last delivery to its first pickup, in which it has all its
/// units.
#[derive(Clone, Copy)]
pub(super) struct Stay {
    pub activity: usize,
    pub delivery: Int,
    pub pickup: Int,
}

/// The stays of a model, by falling demand.
pub(super) struct Stays {
    pub all: Vec<Stay>,
    /// For two positions in `all`, whether a path of trips leads from the first to the second. It
    /// may be true without one only if the two need not share a unit.
    pub links: Matrix<Lit>,
}

/// A new variable for the time of a delivery, which is no later than the activity's start.
pub(super) fn add_delivery(model: &mut ProjectModel, instance: &Rcpspr, activity: usize) -> Int {
    let first_arrival = instance.duration[START] + instance.quickest[(START, activity)];
    let last_start = model.horizon - model.tails[activity];
    let time = model.engine.int(first_arrival.into(), last_start.into());
    model.engine.precede(true.into(), time, 0, model.starts[activity]);
    time
}

/// A new variable for the time of a pickup, which is after the activity's end and leaves its units
/// the time to reach the project's end.
pub(super) fn add_pickup(model: &mut ProjectModel, instance: &Rcpspr, activity: usize) -> Int {
    let ProjectModel { engine, horizon, heads, starts, .. } = model;
    let duration = instance.duration[activity];
    let to_end = instance.quickest[(activity, instance.end())];
    let time = engine.int((heads[activity] + duration).into(), (*horizon - to_end).into());
    engine.precede(true.into(), starts[activity], duration.into(), time);
    engine.precede(true.into(), time, to_end.into(), starts[instance.end()]);
    time
}

impl Stays {
    /// With unlimited vehicles, a stay is the activity itself.
    pub fn of_activities(model: &mut ProjectModel, instance: &Rcpspr, users: &[usize]) -> Self {
        let ProjectModel { engine, starts, .. } = model;
        let mut all = Vec::new();
        for &activity in users {
            let pickup = starts[activity] + i64::from(instance.duration[activity]);
            let to_end = instance.quickest[(activity, instance.end())];
            engine.precede(true.into(), pickup, to_end.into(), starts[instance.end()]);
            all.push(Stay { activity, delivery: starts[activity], pickup });
        }
        Self::share_units(engine, instance, all)
    }

    /// With few vehicles, a stay may be longer than its activity at both ends.
    pub fn between_visits(model: &mut ProjectModel, instance: &Rcpspr, users: &[usize]) -> Self {
        let stay = |&activity: &usize| Stay {
            activity,
            delivery: add_delivery(model, instance, activity),
            pickup: add_pickup(model, instance, activity),
        };
        let all = users.iter().map(stay).collect();
        Self::share_units(&mut model.engine, instance, all)
    }

    /// Stays of which no two are linked share no unit, and so must fit the resource together.
    fn share_units(engine: &mut Engine, instance: &Rcpspr, all: Vec<Stay>) -> Self {
        let mut links = Matrix::from_fn(all.len(), |_, _| Lit::from(false));
        let mut edges = Vec::new();
        for [(i, a), (j, b)] in all.iter().enumerate().array_combinations() {
            let [forward, backward] = link(engine, instance, a, b);
            links[(i, j)] = forward;
            links[(j, i)] = backward;
            if !instance.must_share_units(a.activity, b.activity) {
                let literal = engine.and(!forward, !backward);
                if literal != false.into() {
                    edges.push(CliqueEdge { first: i, second: j, literal });
                }
            }
        }
        let demands =
            all.iter().map(|stay| i64::from(instance.demand[stay.activity])).collect_vec();
        // The clique constraint only detects conflicts. For three stays, a clause also propagates.
        for [i, j, k] in (0..all.len()).array_combinations() {
            let exceeds = |total: i64| total > instance.resource.into();
            let largest_two = demands[i] + demands[j];
            if !exceeds(largest_two) && exceeds(largest_two + demands[k]) {
                let pairs = [(i, j), (j, i), (i, k), (k, i), (j, k), (k, j)];
                engine.clause(pairs.map(|pair| links[pair]));
            }
        }
        engine.limit_cliques(demands, edges, instance.resource.into());
        Self { all, links }
    }
}

/// The literals that link `a` to `b`, and `b` to `a`. If the two must share a unit, exactly one
/// holds.
fn link(engine: &mut Engine, instance: &Rcpspr, a: &Stay, b: &Stay) -> [Lit; 2] {
    let travel = |from: &Stay, to: &Stay| instance.quickest[(from.activity, to.activity)].into();
    let precedes = |first: &Stay, second: &Stay| instance.later[first.activity][second.activity];
    if !instance.must_share_units(a.activity, b.activity) {
        return [(a, b), (b, a)].map(|(from, to)| {
            if precedes(to, from) {
                false.into()
            } else {
                engine.may_precede(from.pickup, travel(from, to), to.delivery)
            }
        });
    }
    let is_ordered = precedes(a, b) || precedes(b, a);
    let is_a_first = if is_ordered { precedes(a, b).into() } else { engine.boolean() };
    engine.precede(is_a_first, a.pickup, travel(a, b), b.delivery);
    engine.precede(!is_a_first, b.pickup, travel(b, a), a.delivery);
    [is_a_first, !is_a_first]
}
