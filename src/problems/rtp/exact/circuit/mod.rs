//! The method `circuit`: branch and cut for the tour of one vehicle, with the cuts of
//! Hernández-Pérez and Salazar-González, *A branch-and-cut algorithm for a traveling salesman
//! problem with pickup and delivery*.

mod branching;
mod legs;
mod master;

use std::sync::Arc;

use itertools::Itertools;

use crate::algorithms::branch_and_price::{Master, MasterSettings, TreeSettings, explore};
use crate::base::error::{Error, Result};
use crate::problems::rtp::heuristics::three_opt;
use crate::problems::rtp::instance::Rtp;
use crate::problems::rtp::model::Model;
use crate::problems::rtp::tour::Tour;
use crate::search::{ParameterSet, Search};
use branching::Node;
use legs::Network;
use master::Circuit;
pub(crate) use master::CircuitParameters;

/// The LP starts with the legs of so many of each node's shortest edges.
const FIRST_EDGES: usize = 5;
const STOPS_PER_ROUND: usize = 12;
const MAX_ROUNDS: usize = 5;

pub(crate) fn solve(search: &Search<Rtp>) -> Result<()> {
    let parameters = CircuitParameters::of(search.options)?;
    let Some(model) = Model::new(search.instance, &[], &search.limit) else { return Ok(()) };
    let tour = Tour::of(&model).ok_or_else(|| {
        Error::Refused("`circuit` is for the makespan of one vehicle that may start with any load and has 2 to 398 stops, with positive times between them and no windows or other lags; the method `auto` takes any instance".into())
    })?;
    run(search, &tour, &parameters);
    Ok(())
}

/// Anneals for longer the more stops there are, and then searches the tree.
pub(crate) fn run(search: &Search<Rtp>, tour: &Tour, parameters: &CircuitParameters) {
    let briefly = search.within(search.limit.share(0.25));
    let rounds = (tour.legs.size() / STOPS_PER_ROUND).min(MAX_ROUNDS) as u32;
    rayon::broadcast(|thread| {
        let rounds = (0..rounds).take_while(|_| !briefly.stopped());
        rounds.for_each(|round| three_opt::improve(&briefly, tour, round, thread.index() as u64));
    });
    let threads = rayon::current_num_threads();
    let network = Network::new(tour, parameters.loads);
    let circuit = Circuit::new(search, tour, &network, parameters);
    let root =
        Node { allowed: Arc::new(circuit.allowed.clone()), used: Vec::new(), decision: None };
    let nodes = tour.legs.size();
    let settings = MasterSettings {
        smoothing: 0.0,
        spare_columns: 20 * nodes,
        kept_columns: 12 * nodes,
        pool_size: 0,
        spare_rows: 60,
        keeps_tight_rows: true,
    };
    let rows = circuit.lasting_rows();
    let mut master = Master::new(circuit, settings, rows);
    for node in 0..nodes {
        let edges = network.edges.iter().filter(|edge| edge.from == node || edge.to == node);
        let nearest = edges.k_smallest_by_key(FIRST_EDGES, |edge| edge.cost as u64);
        master.add_columns(nearest.flat_map(|edge| edge.legs.clone()));
    }
    explore(
        search,
        master,
        root,
        TreeSettings { threads, leaf_budget: u64::MAX, revisits_leaves: false },
    );
}
