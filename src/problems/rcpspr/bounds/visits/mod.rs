//! The bound `visits`: project scheduling with transfer times, where a vehicle must also be at each
//! activity for its last delivery and for its first pickup. What the vehicles carry in between is
//! left open, except for the units that pass along the disjunctive clique.
//!
//! Clause learning refutes rising targets on this relaxation. The section on `visits` in
//! `models/rcpspr.md` proves that every solution keeps its constraints.

mod handovers;
mod routes;
mod stays;

use itertools::Itertools;

use super::project_model::ProjectModel;
use super::quick;
use crate::base::error::Result;
use crate::base::order::Ordered;
use crate::lcg::{Minimiser, Objective};
use crate::problems::rcpspr::heuristics::anneal;
use crate::problems::rcpspr::instance::Rcpspr;
use crate::problems::rcpspr::tuning::visits as tuning;
use crate::search::{ParameterSet, Search, define_parameters};
use stays::Stays;

define_parameters! {
    /// The parameters of `visits`.
    pub(crate) struct VisitsParameters(options) {
        /// Whether the model has the trips that carry units from one large activity to the next.
        handovers: bool = true,
    }
}

/// What a model knows of the vehicles.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fleet {
    Unlimited,
    /// The number of vehicles that make the visits.
    Counted,
    /// The vehicle of each visit, and the handovers.
    Assigned,
}

pub(crate) fn bound(search: &Search<Rcpspr>) -> Result<()> {
    quick::all(search)?;
    // A short horizon keeps the literals few.
    anneal::first_solution(search);
    raise(search, &VisitsParameters::of(search.options)?);
    Ok(())
}

/// Raises the bound with the model without vehicles, which refutes low targets much sooner, and
/// then with the strongest model that suits the instance.
pub(crate) fn raise(search: &Search<Rcpspr>, parameters: &VisitsParameters) {
    let instance = search.instance;
    let users = instance.inner().filter(|&a| instance.demand[a] > 0);
    let mut users = users.ordered_by_key(|&a| instance.largest_first(a)).collect_vec();
    // A handover may pass through any activity, so its model can leave none out.
    let has_handovers = parameters.handovers
        && users.len() <= tuning::MAX_ACTIVITIES
        && instance.carriers().count() <= tuning::MAX_ASSIGNED_VEHICLES;
    users.truncate(tuning::MAX_ACTIVITIES);
    let first_part = search.within(search.limit.share(tuning::UNLIMITED_FLEET_SHARE));
    refute_targets(&first_part, &users, Fleet::Unlimited);
    refute_targets(search, &users, if has_handovers { Fleet::Assigned } else { Fleet::Counted });
}

/// Builds a model over `users`, which are sorted by falling demand, and solves it from below.
fn refute_targets(search: &Search<Rcpspr>, users: &[usize], fleet: Fleet) {
    if search.stopped() {
        return;
    }
    let instance = search.instance;
    let mut model = ProjectModel::new(search);
    let stays = match fleet {
        Fleet::Unlimited => Stays::of_activities(&mut model, instance, users),
        Fleet::Counted | Fleet::Assigned => Stays::between_visits(&mut model, instance, users),
    };
    match fleet {
        Fleet::Unlimited => {}
        Fleet::Counted => routes::count_vehicles(&mut model.engine, instance, &stays),
        Fleet::Assigned => handovers::add(&mut model, instance, &stays),
    }
    let ProjectModel { mut engine, starts, .. } = model;
    let makespan = starts[instance.end()];
    engine.schedule_first(starts);
    Minimiser::new(engine, Objective::whole(makespan)).relax(search, u64::MAX);
}
