//! Runs passes of the labeling: one alone, or beam searches and exact passes in turn.
//!
//! A beam search keeps few labels in each layer, and lowers the incumbent. An exact pass keeps all
//! labels whose bound is within a target, and raises the lower bound, as in iterative deepening.
//!
//! The first exact passes run from both ends of the project. The later ones, which take nearly all
//! the time, run only in the direction that needed fewer labels.

use std::time::Instant;

use rayon::prelude::*;

use super::free_flow::FreeFlow;
use super::given_flow::GivenFlow;
use super::label_limits::LabelLimits;
use super::lanes::{Lanes, Narrow, Wide};
use super::pass::Pass;
use super::report::PassReport;
use super::rules::{Direction, Rules};
use super::state::State;
use super::state_space::StateSpace;
use super::targets::Growth;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, START, Time};
use crate::problems::rcpspr::tuning::labeling as tuning;
use crate::search::{Limit, Search};

/// Whether beam searches run between the exact passes. They add little to a good heuristic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Beams {
    With,
    Without,
}

/// Which passes to run.
#[derive(Clone, Copy)]
enum Plan {
    /// One pass without a target.
    Single(LabelLimits),
    /// Passes with a rising target.
    Deepening(Beams),
}

/// Runs one pass without a target, which keeps no more labels than the limits allow.
pub(crate) fn single_pass(search: &Search<Rcpspr>, rules: Rules, limits: LabelLimits) {
    run_plan(search, rules, Plan::Single(limits));
}

/// Runs passes with a rising target until the gap is closed or the search is stopped.
pub(crate) fn deepen(search: &Search<Rcpspr>, rules: Rules, beams: Beams) {
    run_plan(search, rules, Plan::Deepening(beams));
}

/// Takes the narrowest blocks that hold the amounts and the makespans of interest.
fn run_plan(search: &Search<Rcpspr>, rules: Rules, plan: Plan) {
    if search.limit.is_spent() {
        return;
    }
    let instance = search.instance;
    let horizon = instance.horizon.min(search.cutoff() as Time);
    if horizon < rules.narrow_below && instance.resource <= Narrow::LARGEST {
        run_plan_in::<Narrow>(search, rules, plan);
    } else {
        run_plan_in::<Wide>(search, rules, plan);
    }
}

fn run_plan_in<L: Lanes>(search: &Search<Rcpspr>, rules: Rules, plan: Plan) {
    let instance = search.instance;
    // If the first activity takes time, the reversed instance is only a relaxation.
    let is_reversible = matches!(plan, Plan::Deepening(_))
        && instance.duration[START] == 0
        && instance.count() <= tuning::MAX_REVERSED_ACTIVITIES;
    let is_reversed = is_reversible && rules.directions.contains(&Direction::Backward);
    let reversed = if is_reversed { instance.reversed().ok() } else { None };
    let mut ends = Vec::new();
    if rules.directions.contains(&Direction::Forward) || reversed.is_none() {
        ends.push((Direction::Forward, instance));
    }
    ends.extend(reversed.iter().map(|reversed| (Direction::Backward, reversed)));
    let mut over_given_flow = Vec::new();
    let mut over_any_flow = Vec::new();
    for (direction, instance) in ends {
        match &instance.flow {
            Some(flow) => {
                let space = GivenFlow::<L>::new(instance, flow, rules);
                over_given_flow.push(Labeling { search, rules, direction, space });
            }
            None => {
                let space = FreeFlow::<L>::new(instance, rules, &search.limit);
                over_any_flow.push(Labeling { search, rules, direction, space });
            }
        }
    }
    if instance.flow.is_some() {
        plan.run(over_given_flow, tuning::GIVEN_FLOW_GROWTH);
    } else {
        plan.run(over_any_flow, tuning::FREE_FLOW_GROWTH);
    }
}

impl Plan {
    /// Runs the passes. A single pass has only the forward labeling.
    fn run(self, labelings: Vec<Labeling<impl StateSpace>>, growth_factor: f64) {
        match self {
            Self::Single(limits) => {
                labelings[0].pass(NEVER, limits);
            }
            Self::Deepening(beams) => alternate(labelings, beams, growth_factor),
        }
    }
}

/// The labeling in one direction.
struct Labeling<'a, S> {
    search: &'a Search<'a, Rcpspr>,
    rules: Rules,
    direction: Direction,
    space: S,
}

impl<S: StateSpace> Labeling<'_, S> {
    /// Runs one pass and proves its bound. Returns `None`, and proves nothing, if it was cut short.
    fn pass(&self, target: Time, limits: LabelLimits) -> Option<PassReport> {
        let Self { search, rules, direction, ref space } = *self;
        let report = Pass { search, space, direction, rules, target, limits }.run()?;
        let bound = if report.bound >= NEVER { f64::INFINITY } else { f64::from(report.bound) };
        search.prove_unpruned(bound);
        Some(report)
    }

    /// Fits the bounds to the last pass, and then runs and measures an exact one.
    fn exact_pass(&mut self, target: Time, rise_so_far: Time) -> Option<Growth> {
        self.space.refit_bounds(self.search);
        let began = Instant::now();
        let report = self.pass(target, LabelLimits::NONE)?;
        Some(Growth { target, rise_so_far, report, time: began.elapsed() })
    }
}

/// Alternates the two kinds of pass so that their labels stay in a fixed ratio. Each exact pass
/// aims at `growth_factor` times the labels of the one before.
fn alternate(mut labelings: Vec<Labeling<impl StateSpace>>, beams: Beams, growth_factor: f64) {
    let search = labelings[0].search;
    let mut beam_width = tuning::FIRST_BEAM_WIDTH;
    let mut last_growth: Option<Growth> = None;
    let mut bound = 0;
    // A pass counts as at least one label, so that an empty one is not repeated for ever.
    let mut beam_labels = 0.0;
    let mut exact_labels = 0.0;
    while !search.stopped() {
        if beams == Beams::With && beam_labels * tuning::EXACT_LABELS_PER_BEAM_LABEL <= exact_labels
        {
            labelings[0].space.refit_bounds(search);
            let limits = LabelLimits::per_layer(beam_width);
            let Some(report) = labelings[0].pass(NEVER, limits) else { return };
            beam_labels += report.created as f64 + 1.0;
            bound = bound.max(report.bound);
            beam_width *= tuning::BEAM_GROWTH;
            continue;
        }
        // A run with a work limit must not depend on the clock.
        let time_left = match search.options.work_limit {
            Some(_) => None,
            None => search.limit.remaining(),
        };
        let cutoff = search.cutoff() as Time;
        // Below a bound that is proven, a pass could prove nothing.
        let lowest_target = bound.max(search.lower() as Time).min(cutoff);
        let (target, rise_so_far) = match &last_growth {
            Some(growth) if growth.report.extended > 0 => {
                let planned = growth.next_target(growth_factor, cutoff, time_left);
                let target = planned.clamp(lowest_target, cutoff);
                (target, growth.rise_so_far + target - growth.target)
            }
            _ => (lowest_target, 0),
        };
        let passes =
            labelings.par_iter_mut().map(|labeling| labeling.exact_pass(target, rise_so_far));
        let Some(mut growths) = passes.collect::<Option<Vec<Growth>>>() else { return };
        for Growth { report, .. } in &growths {
            exact_labels += report.created as f64 + 1.0;
            bound = bound.max(report.bound);
        }
        // The better direction comes first.
        if let [first, second] = &growths[..] {
            let is_decided = first.decides_direction(second, growth_factor, cutoff);
            if second.report.created < first.report.created {
                growths.swap(0, 1);
                labelings.swap(0, 1);
            }
            if is_decided {
                labelings.truncate(1);
            }
        }
        last_growth = growths.into_iter().next();
    }
}

/// The workload bound of the empty schedule.
pub(crate) fn root_workload_bound(instance: &Rcpspr) -> Time {
    let rules =
        Rules { paths: false, clique: false, prices: false, transfer_test: false, ..Rules::ALL };
    match &instance.flow {
        Some(flow) => root_bound(&GivenFlow::<Wide>::new(instance, flow, rules)),
        None => root_bound(&FreeFlow::<Wide>::new(instance, rules, &Limit::default())),
    }
}

/// The completion bound of a label in the first state whose times are all zero.
fn root_bound<S: StateSpace>(space: &S) -> Time {
    let layout = space.layout();
    let counters = space.initial_counters();
    let mut state = State::new(layout.instance);
    let mut bounds = Default::default();
    space.decode(&counters, &mut state);
    space.prepare_bounds(&counters, &state, &mut bounds);
    let mut row = vec![S::Lanes::filled(0); layout.width];
    let mut label = layout.label_mut(&mut row);
    if !space.is_final(&state) {
        space.raise_bound(&state, &mut bounds, &mut label, NEVER);
    }
    label.bound()
}
