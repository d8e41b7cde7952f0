//! The method `branch-and-price` and the bound `route-lp`: branch, cut and price over ng-routes,
//! after Pessoa, Sadykov, Uchoa and Vanderbeck, *A generic exact solver for vehicle routing and
//! related problems*. `models/vrp_branch_and_price.md` has the proofs.
//!
//! The columns are a superset of the feasible routes, and every bound is the Lagrangian bound of an
//! exact pricing. Lags and docks are not in the LP: they enter through branching on windows, and
//! whole routes are timed exactly. So a constraint that the columns ignore can only weaken a bound,
//! and is still checked before a solution is offered.
//!
//! `algorithms/branch_and_price/` runs the column generation and the tree. At each node it calls
//! on these steps, and repeats the first three while they raise the bound:
//!
//! | Step | Does | In |
//! |---|---|---|
//! | Price | Turns dual values into costs of arcs, and finds routes by labeling | `reduced_costs`, `pricing/` |
//! | Reduce | Removes arcs by reduced costs, and enumerates the routes within the gap | `reduction/` |
//! | Cut | Enlarges the state space, and adds capacity, path and rank-1 cuts | `pricing/state_space`, `cuts/` |
//! | Branch | Splits on a time window or a set of arcs, or times whole routes | `branching/` |
//!
//! The steps work on this data:
//!
//! | File | Holds |
//! |---|---|
//! | `master`, `row` | The master problem and its rows. Start reading here |
//! | `root`, `vehicles` | The first master, and the bounds on the number of vehicles |
//! | `route_lp` | One thread's state, and its calls of the pricing |
//! | `network` | The preprocessed instance, which never changes |
//! | `node` | The arcs, windows and routes that are left to one node |
//! | `recorder` | The dual values and branches that a certificate needs |
//! | `parameters` | What users can set. The fixed thresholds are in `vrp/tuning/` |

mod branching;
mod cuts;
mod master;
mod network;
mod node;
pub(crate) mod parameters;
mod pricing;
mod recorder;
mod reduced_costs;
mod reduction;
mod root;
mod route_lp;
mod row;
#[cfg(test)]
mod tests;
mod vehicles;

use crate::algorithms::branch_and_price::{TreeSettings, explore};
use crate::base::error::{Error, Result};
use crate::problems::vrp::bounds::quick;
use crate::problems::vrp::heuristics::sisr;
use crate::problems::vrp::instance::{Route, Vrp};
use crate::problems::vrp::tuning::branch_and_price::{LEAF_BUDGET, MAX_ARCS, MAX_VISITS};
use crate::search::{ParameterSet, Search, Stop};
use network::Network;
use parameters::PriceParameters;
pub(crate) use recorder::Recorder;
use root::{recording_master, root_master};

/// The method `branch-and-price`.
pub(crate) fn solve(search: &Search<Vrp>) -> Result<()> {
    let parameters = PriceParameters::of(search.options)?;
    if let Some(cause) = refusal(search.instance) {
        return Err(Error::Refused(cause));
    }
    quick::prove_both(search)?;
    let seeds = sisr::first_routes(search);
    from_routes(search, &seeds, &parameters, rayon::current_num_threads(), &Stop::default());
    Ok(())
}

/// The reason why the method does not take an instance, if there is one.
pub(crate) fn refusal(instance: &Vrp) -> Option<String> {
    let arcs = instance.fleets.len() * instance.depot().pow(2);
    if instance.visit_count() <= MAX_VISITS && arcs <= MAX_ARCS {
        return None;
    }
    Some(format!(
        "routes are priced for up to {MAX_VISITS} visits and {MAX_ARCS} arcs of all types; the method `auto` has no such limit"
    ))
}

/// Searches the tree, with the `seeds` as the first columns. It raises `proof_in_reach` once the
/// gap is small, so that a portfolio can give it more threads.
pub(crate) fn from_routes(
    search: &Search<Vrp>,
    seeds: &[Route],
    parameters: &PriceParameters,
    threads: usize,
    proof_in_reach: &Stop,
) {
    let network = Network::new(search.instance);
    let master = root_master(search, &network, parameters, seeds, proof_in_reach);
    let root = master.decomposition.node.clone();
    let settings = TreeSettings { threads, leaf_budget: LEAF_BUDGET, revisits_leaves: true };
    explore(search, master, root, settings);
}

/// Searches the tree of the checker's model with only the rules that the checker can follow, and
/// records it. With `repairs`, it also seeks better solutions.
pub(crate) fn record_tree(search: &Search<Vrp>, recorder: &Recorder, repairs: bool) {
    let parameters =
        PriceParameters { fixing: false, cut_rows: 3, repairs, ..PriceParameters::defaults() };
    let mut network = Network::new(search.instance);
    // The checker does not bound the number of routes by their costs.
    network.least_route_costs.fill(0.0);
    let proof_in_reach = Stop::default();
    let master = recording_master(search, &network, &parameters, recorder, &proof_in_reach);
    let root = master.decomposition.node.clone();
    let threads = rayon::current_num_threads();
    let settings = TreeSettings { threads, leaf_budget: LEAF_BUDGET, revisits_leaves: true };
    explore(search, master, root, settings);
}

/// The bound `route-lp`: the root with its cuts.
pub(crate) fn root_bound(search: &Search<Vrp>) -> Result<()> {
    let parameters = PriceParameters::of(search.options)?;
    if let Some(cause) = refusal(search.instance) {
        return Err(Error::Refused(cause));
    }
    let seeds = sisr::first_routes(search);
    let network = Network::new(search.instance);
    let proof_in_reach = Stop::default();
    let mut master = root_master(search, &network, &parameters, &seeds, &proof_in_reach);
    let cutoff = search.cutoff().min(search.instance.ceiling);
    // Reduced-cost fixing makes the bound hold only for solutions up to the cutoff.
    let prove = |bound| search.prove_unpruned(if bound > cutoff { f64::INFINITY } else { bound });
    master.solve_with_cuts(&[], || cutoff, &search.limit, prove);
    Ok(())
}
