//! The method `branch-and-price`, and the bound `route-lp`.
//!
//! The master problem chooses timed routes that share the loaders fractionally. Its rows on the
//! arcs' flows change only the arcs' costs in the pricing, and its rows on times become penalties
//! on the starts of services. Integral flows fix the cost, so a leaf only has to decide whether
//! some routes along them can share the loaders. `models/ftpdprs.md` has the proofs, and
//! `models/branch_and_price.md` those of the shared algorithm.

mod arc_set;
mod branching;
mod clock;
mod completion_bounds;
mod conflict;
mod connectivity;
mod constraints;
mod dive;
mod leaf;
mod leaf_model;
mod loader_cuts;
mod master;
mod network;
mod node;
pub(crate) mod parameters;
mod pareto_set;
mod path;
mod penalties;
mod pricing;
mod row;
mod sequencing;
mod slots;
mod support_search;
#[cfg(test)]
mod tests;
mod windows;

use crate::algorithms::branch_and_price::{TreeSettings, explore};
use crate::base::error::Result;
use crate::problems::ftpdprs::bounds::loads;
use crate::problems::ftpdprs::heuristics::alns;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::solution::Schedule;
use crate::search::{ParameterSet, Search};
use arc_set::ArcSet;
use master::{RouteLp, relax};
use network::Network;
use node::Node;
use parameters::PriceParameters;
use path::Path;
use row::Row;

/// The method `branch-and-price`. A short run of ALNS gives it an incumbent and its first columns.
pub(crate) fn solve(search: &Search<Ftpdprs>) -> Result<()> {
    let parameters = PriceParameters::of(search.options)?;
    loads::bound(search)?;
    from_routes(search, &alns::first_routes(search), &parameters, rayon::current_num_threads());
    Ok(())
}

/// Searches the tree, with `first_columns` in the restricted master from the start.
pub(crate) fn from_routes(
    search: &Search<Ftpdprs>,
    first_columns: &[Route],
    parameters: &PriceParameters,
    threads: usize,
) {
    if search.instance.groups.is_empty() {
        search.offer(Schedule { routes: Vec::new() });
        return search.prove(0.0);
    }
    let Some(network) = Network::new(search) else { return };
    let mut master = RouteLp::master(search, &network, parameters);
    master.add_columns(first_columns.iter().filter_map(|route| Path::earliest(&network, route)));
    let settings =
        TreeSettings { threads, leaf_budget: parameters.leaf_nodes, revisits_leaves: true };
    explore(search, master, Node::default(), settings);
}

/// The bound `route-lp`: the root with its cuts, or the lesser bound of the two branches on the
/// number of trucks if that is higher.
pub(crate) fn root_bound(search: &Search<Ftpdprs>) -> Result<()> {
    let parameters = PriceParameters::of(search.options)?;
    search.prove(0.0);
    let Some(network) = Network::new(search) else { return Ok(()) };
    let mut master = RouteLp::master(search, &network, &parameters);
    let cutoff = search.cutoff().min(search.instance.ceiling);
    let (root, _) = master.solve_with_cuts(&[], || cutoff, &search.limit, |_| {});
    let trucks: f64 = root.support.iter().map(|route| route.value).sum();
    master.decomposition.connectivity_rounds = 0;
    let [fewer, more] = Row::Flow(ArcSet::Trucks)
        .round_both_ways(trucks)
        .map(|branch| relax(&mut master, &[branch], cutoff).bound);
    let bound = root.bound.max(fewer.min(more));
    search.prove_unpruned(if bound > cutoff { f64::INFINITY } else { bound });
    Ok(())
}
