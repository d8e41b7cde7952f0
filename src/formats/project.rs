//! What the project scheduling formats have in common.

use crate::base::error::{Error, Result};
use crate::base::graph;
use crate::problems::rtp::{Mode, Resource, RtpBuilder, Task};

pub(super) fn resources(plan: &mut RtpBuilder, capacities: &[u32]) -> Vec<Resource> {
    capacities
        .iter()
        .zip(1..)
        .map(|(&capacity, number)| plan.resource(format!("R {number}"), capacity))
        .collect()
}

/// A mode that takes no time holds nothing, as in the cumulative model that these files are made
/// for.
pub(super) fn mode(duration: u32, resources: &[Resource], demands: &[u32]) -> Mode {
    let held = resources.iter().zip(demands).filter(|_| duration > 0);
    held.fold(Mode::lasting(duration), |mode, (&resource, &units)| mode.holding(resource, units))
}

/// Adds the precedences, or refuses a cycle. The file numbers its activities from 1.
pub(super) fn precede(
    plan: &mut RtpBuilder,
    tasks: &[Task],
    successors: &[Vec<usize>],
) -> Result<()> {
    if let Err(cycle) = graph::topological_order(successors) {
        let cause = format!(
            "precedence cycle {}",
            graph::show_cycle(&cycle, |activity| (activity + 1).to_string())
        );
        return Err(Error::at(format!("activity {}", cycle[0] + 1), cause));
    }
    for (&task, nexts) in tasks.iter().zip(successors) {
        nexts.iter().for_each(|&next| plan.precede(task, tasks[next]));
    }
    Ok(())
}
