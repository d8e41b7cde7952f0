//! Exact labeling over partial schedules: the method `labeling` for a given flow, and `dp` for any flow.

mod free_flow;
mod given_flow;
mod label;
mod layers;
mod pass;
mod space;

use free_flow::FreeFlow;
use given_flow::GivenFlow;
use label::{Label, row_width};
use pass::{Pass, Tally};
pub(super) use space::Rules;
use space::{Space, Stage};

use super::instance::{NEVER, Rcpspr, Time};
use super::{Search, anneal, bounds};
use crate::error::{Error, Result};

const FIRST_BEAM: usize = 8;
/// The exact passes create this many labels for each of the beams'.
const EXACT_SHARE: u64 = 8;

pub(super) fn over_given_flow(search: &Search) -> Result<()> {
    if search.instance.flow.is_none() {
        return Err(Error::Refused("`labeling` needs an instance with a `flow`; `dp` chooses the flow too".into()));
    }
    over_any_flow(search)
}

pub(super) fn over_any_flow(search: &Search) -> Result<()> {
    bounds::quick(search)?;
    anneal::first_solution(search);
    match search.options.label_limit {
        Some(width) => single_pass(search, Rules::ALL, width),
        None => deepen(search),
    }
    Ok(())
}

/// One pass that keeps `width` labels a layer.
pub(super) fn single_pass(search: &Search, rules: Rules, width: usize) {
    let instance = search.instance;
    match &instance.flow {
        Some(flow) => run(search, &GivenFlow::new(instance, flow, rules), rules, NEVER, width),
        None => run(search, &FreeFlow::new(instance, rules), rules, NEVER, width),
    };
}

/// Passes until the search is closed or stopped.
pub(super) fn deepen(search: &Search) {
    let instance = search.instance;
    match &instance.flow {
        Some(flow) => alternate(search, &GivenFlow::new(instance, flow, Rules::ALL)),
        None => alternate(search, &FreeFlow::new(instance, Rules::ALL)),
    };
}

/// Beams of growing width lower the incumbent, and exact passes with a rising target lift the bound.
fn alternate(search: &Search, space: &impl Space) -> Option<()> {
    let (mut width, mut step, mut last_effort) = (FIRST_BEAM, 1.0, 1.0);
    let (mut beam_work, mut exact_work) = (0, 0);
    // Each exact pass aims at this many times the labels of the one before. Over a given flow, dominance
    // removes most labels, and a low target saves few.
    let aim: f64 = if search.instance.flow.is_some() { 16.0 } else { 8.0 };
    while !search.stopped() {
        if beam_work * EXACT_SHARE <= exact_work {
            beam_work += run(search, space, Rules::ALL, NEVER, width)?.created + 1;
            width *= 3;
            continue;
        }
        let (lower, cutoff) = (search.lower(), search.cutoff());
        // A pass just short of the cutoff would cost nearly as much as the last one.
        let target = if lower + 2.5 * step > cutoff { cutoff } else { lower + step - 1.0 };
        let effort = run(search, space, Rules::ALL, target as Time, usize::MAX)?.created + 1;
        exact_work += effort;
        let growth = (effort as f64 / last_effort).max(1.01);
        step = (step * (aim.ln() / growth.ln()).clamp(0.5, 3.0)).round().max(1.0);
        last_effort = effort as f64;
    }
    None
}

fn run(search: &Search, space: &impl Space, rules: Rules, target: Time, width: usize) -> Option<Tally> {
    let tally = Pass { search, space, rules, target: target.min(NEVER - 1), width }.run()?;
    search.prove_unpruned(if tally.bound >= NEVER { f64::INFINITY } else { f64::from(tally.bound) });
    Some(tally)
}

/// The workload bound at the root.
pub(super) fn workload(instance: &Rcpspr) -> Time {
    fn at_root(instance: &Rcpspr, space: &impl Space) -> Time {
        let (counters, mut stage, mut outlook) = (space.counters(), Stage::default(), Default::default());
        space.tally(&counters, &mut stage);
        stage.settle(instance);
        space.survey(&counters, &stage, &mut outlook);
        let mut row = vec![0; row_width(instance)];
        let mut label = Label::over(instance, &mut row);
        space.tighten(&stage, &outlook, &mut label, NEVER);
        label.makespan()
    }
    let rules = Rules { paths: false, chain: false, ..Rules::ALL };
    match &instance.flow {
        Some(flow) => at_root(instance, &GivenFlow::new(instance, flow, rules)),
        None => at_root(instance, &FreeFlow::new(instance, rules)),
    }
}
