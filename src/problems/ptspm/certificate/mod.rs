//! Writes the proof `trips`. It works on the checker's own model and list of trips, and has the
//! checker's code try each step before it keeps it. `models/certificate_trips.md` has the format.
//!
//! | Module | Holds |
//! |---|---|
//! | `units`, `context` | The units of the model, the goal, and the budgets |
//! | `master` | The LP over the trips, and its dual values in integers |
//! | `tree` | The branching, and the sequencing of nodes |
//! | `record` | The steps that were found, and their text |

mod context;
mod master;
mod record;
mod tree;
mod units;

use haulproof_checker::int::Int;
use haulproof_checker::problems::Instance as StatedInstance;
use haulproof_checker::proofs::trips::model::Model;
use haulproof_checker::proofs::trips::sequencing::{Direction, Sequencing};

use super::instance::Ptspm;
use super::tuning::certificate as tuning;
use crate::base::error::{Error, Result};
use crate::search::{ProofTask, Search};
use context::{Context, with_budget};
use units::Unit;

/// Tries the last jobs briefly, then the tree, and then the last jobs at length.
pub(super) fn write_proof(search: &Search<Ptspm>, task: &ProofTask) -> Result<String> {
    let StatedInstance::Ptspm(stated) = task.stated else {
        return Err(Error::Refused("the checker reads the instance as another problem".into()));
    };
    let search = &search.within(search.limit.share(tuning::PROVER_SHARE));
    let [tick, load_unit] =
        [Unit::of_time, Unit::of_load].map(|unit| unit(search.instance, stated));
    let model = with_budget(&search.limit, u64::MAX, |budget| {
        Model::new(stated, &tick.exact(), &load_unit.exact(), budget)
    });
    let model = &model.map_err(|cause| Error::Refused(format!("no proof was written: {cause}")))?;
    let context = &Context { search, model, tick, known_bound: tick.goal_for(task.known_bound) };
    let heading = format!("proof trips\nunits {tick} {load_unit}\n");

    let endings = Sequencing::new(model, Direction::Backward, None);
    let holds = |bound: Int, polls: u64| {
        with_budget(&search.limit, polls, |budget| endings.refute(bound, budget)).is_ok()
    };
    let is_near = |bound: Int| bound.0 as f64 >= tuning::ENDING_THRESHOLD * context.goal().0 as f64;
    let first_bound = endings.first_bound().min(context.goal());
    if is_near(first_bound) && holds(context.goal(), tuning::BRIEF_ENDING_POLLS) {
        return Ok(format!("{heading}ending {}\n", context.goal()));
    }

    let tree_limit = search.limit.share(tuning::TREE_SHARE);
    let tree = tree::prove(&Context { search: &search.within(tree_limit), ..*context });
    let tree_bound = tree.as_ref().map_or(Int::ZERO, |tree| tree.bound);
    let mut ending_bound = first_bound;
    if tree_bound < context.goal() && is_near(first_bound) {
        let holds = |bound| holds(bound, tuning::ENDING_POLLS);
        ending_bound = highest(context, first_bound.max(tree_bound), holds).unwrap_or(first_bound);
    }
    Ok(match tree {
        Some(tree) if tree_bound > ending_bound => heading + &tree.to_string(),
        _ => format!("{heading}ending {ending_bound}\n"),
    })
}

/// Looks for the highest bound above `proven` that `holds`. It tries the first pass's bound, then
/// the least gain, and then bisects.
fn highest(context: &Context, proven: Int, holds: impl Fn(Int) -> bool) -> Option<Int> {
    let mut best = None;
    let mut lower = proven;
    let mut upper = context.goal();
    let mut trial =
        if context.known_bound > lower { context.known_bound.min(upper) } else { upper };
    for _ in 0..tuning::ENDING_TRIALS {
        if lower >= upper || context.search.limit.is_spent() {
            break;
        }
        if holds(trial) {
            lower = trial;
            best = Some(trial);
        } else {
            upper = trial - Int::ONE;
        }
        trial = if best.is_none() { lower + Int::ONE } else { (lower + upper).div_ceil(Int(2)) };
    }
    best
}
