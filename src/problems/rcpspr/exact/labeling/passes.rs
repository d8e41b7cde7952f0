//! Runs passes of the labeling: one alone, or beams and exact passes in turn.

use super::free_flow::FreeFlow;
use super::given_flow::GivenFlow;
use super::label::{Label, row_width};
use super::pass::{Pass, PassReport};
use super::rules::Rules;
use super::space::Space;
use super::stage::Stage;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, Time};
use crate::search::Search;

pub(super) const FIRST_BEAM: usize = 8;
/// The exact passes create this many labels for each of the beams'.
pub(super) const EXACT_SHARE: u64 = 8;

/// One pass that keeps `width` labels a layer.
pub(crate) fn single_pass(search: &Search<Rcpspr>, rules: Rules, width: usize) {
    let instance = search.instance;
    match &instance.flow {
        Some(flow) => run(search, &GivenFlow::new(instance, flow, rules), rules, NEVER, width),
        None => run(search, &FreeFlow::new(instance, rules), rules, NEVER, width),
    };
}

/// Passes until the search is closed or stopped.
pub(crate) fn deepen(search: &Search<Rcpspr>) {
    let instance = search.instance;
    match &instance.flow {
        Some(flow) => alternate(search, &GivenFlow::new(instance, flow, Rules::ALL)),
        None => alternate(search, &FreeFlow::new(instance, Rules::ALL)),
    };
}

/// Beams of growing width lower the incumbent, and exact passes with a rising target lift the
/// bound.
pub(super) fn alternate(search: &Search<Rcpspr>, space: &impl Space) -> Option<()> {
    let mut width = FIRST_BEAM;
    let mut step = 1.0;
    let mut last_effort = 1.0;
    let mut beam_work = 0;
    let mut exact_work = 0;
    // Each exact pass aims at this many times the labels of the one before. Over a given flow,
    // dominance removes most labels, and a low target saves few.
    let aim: f64 = if search.instance.flow.is_some() { 16.0 } else { 8.0 };
    while !search.stopped() {
        if beam_work * EXACT_SHARE <= exact_work {
            beam_work += run(search, space, Rules::ALL, NEVER, width)?.created + 1;
            width *= 3;
            continue;
        }
        let lower = search.lower();
        let cutoff = search.cutoff();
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

pub(super) fn run(
    search: &Search<Rcpspr>,
    space: &impl Space,
    rules: Rules,
    target: Time,
    width: usize,
) -> Option<PassReport> {
    let tally = Pass { search, space, rules, target: target.min(NEVER - 1), width }.run()?;
    search.prove_unpruned(if tally.bound >= NEVER {
        f64::INFINITY
    } else {
        f64::from(tally.bound)
    });
    Some(tally)
}

/// The workload bound at the root.
pub(crate) fn workload(instance: &Rcpspr) -> Time {
    fn at_root(instance: &Rcpspr, space: &impl Space) -> Time {
        let counters = space.counters();
        let mut stage = Stage::default();
        let mut inputs = Default::default();
        space.tally(&counters, &mut stage);
        stage.settle(instance);
        space.survey(&counters, &stage, &mut inputs);
        let mut row = vec![0; row_width(instance)];
        let mut label = Label::over(instance, &mut row);
        space.tighten(&stage, &inputs, &mut label, NEVER);
        label.makespan()
    }
    let rules = Rules { paths: false, chain: false, ..Rules::ALL };
    match &instance.flow {
        Some(flow) => at_root(instance, &GivenFlow::new(instance, flow, rules)),
        None => at_root(instance, &FreeFlow::new(instance, rules)),
    }
}
