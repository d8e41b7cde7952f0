//! The bound `transfer`: the least makespan with unlimited vehicles.
//!
//! It begins with the disjunctive clique, and adds one activity at a time, from the largest demand
//! down. To leave activities out only relaxes the problem, so each refuted target is a bound. The
//! section on `transfer` in `models/rcpspr.md` has the proofs.

use std::sync::Arc;

use super::clique::DisjunctiveClique;
use super::paths;
use super::relaxation::{Relaxation, Verdict, activities_by_priority};
use crate::base::error::Result;
use crate::problems::rcpspr::instance::Rcpspr;
use crate::problems::rcpspr::tuning::bounds::TRANSFER_STEP_DIVISOR;
use crate::search::Search;

pub(crate) fn bound(search: &Search<Rcpspr>) -> Result<()> {
    let instance = search.instance;
    let heads = paths::heads(instance);
    let tails = paths::tails(instance);
    let clique = Arc::new(DisjunctiveClique::new(instance, &tails));
    let clique_bound = clique.bound(clique.subset(|_| true), |activity| heads[activity]);
    let mut proven = clique_bound.max(heads[instance.end()]);
    search.prove(f64::from(proven));
    let activities = activities_by_priority(instance, &clique);
    for count in clique.members.len() + 1..=activities.len() {
        let mut relaxation =
            Relaxation::new(instance, &activities[..count], &tails, &clique, &search.limit);
        let all_jobs = relaxation.jobs_among(|_| true);
        // The relaxation is solved once it has a schedule that is no longer than the bound.
        let mut step = 1;
        loop {
            relaxation.set_target(proven + step - 1);
            match relaxation.solve(all_jobs, |activity| heads[activity]) {
                Verdict::Stopped => return Ok(()),
                Verdict::Met { makespan } if makespan <= proven => break,
                Verdict::Met { .. } => step = (step / 2).max(1),
                Verdict::Refuted { bound } => {
                    step = step.max(proven / TRANSFER_STEP_DIVISOR);
                    proven = bound;
                }
            }
            search.prove(f64::from(proven));
        }
    }
    Ok(())
}
