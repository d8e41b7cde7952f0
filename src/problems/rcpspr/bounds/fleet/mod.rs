//! The bound `fleet-lp`: the least time of the vehicles, over fractional trips with whole loads.
//!
//! Its dual solution puts a cost on the units that each activity has yet to get and to send. Those
//! costs bound every partial schedule, like the potentials of Pommerening, Helmert, Röger and
//! Seipp, *From non-negative to general operator cost partitioning*. So the labeling takes its
//! completion bounds from them too.

pub(crate) mod cuts;
pub(crate) mod duals;
mod lp;
pub(crate) mod network;
pub(crate) mod sample;
mod separation;

pub(crate) use lp::fit;

use crate::base::error::{Error, Result};
use crate::problems::rcpspr::instance::{Rcpspr, START};
use crate::search::{ParameterSet, Search, define_parameters};
use network::Network;
use sample::Sample;

define_parameters! {
    /// The parameters of `fleet-lp`.
    pub(crate) struct FleetParameters(options) {
        /// The most rounds of cuts; 0 switches them off.
        cut_rounds: usize = 20,
        /// Whether those include the cuts on the units that two activities must share.
        shared_units: bool = true,
    }
}

pub(crate) fn bound(search: &Search<Rcpspr>) -> Result<()> {
    let FleetParameters { cut_rounds, shared_units } = FleetParameters::of(search.options)?;
    let instance = search.instance;
    let mut network = Network::new(instance).ok_or_else(|| {
        Error::Refused("the LP has too many activities, vehicles or loads".into())
    })?;
    if !shared_units {
        network.sharing_pairs.clear();
    }
    // The dual bound assumes that some trip is made.
    if instance.inner().all(|activity| instance.demand[activity] == 0) {
        search.prove(0.0);
        return Ok(());
    }
    let samples = [Sample::root(instance)];
    if let Some(solution) = fit(&network, 1 << START, &samples, &[], cut_rounds, &search.limit) {
        let [root] = &samples;
        let mut starts: Vec<_> = root
            .vehicles
            .iter()
            .map(|at| solution.cheapest_start(at.vehicle, at.departures.iter().copied()))
            .collect();
        let cost = solution.remaining_cost(instance, &root.need, &root.stock);
        search.prove(duals::makespan_bound(cost, &mut starts).into());
    }
    Ok(())
}
