//! Writes the proof of a certificate: a tree over the routes without their loaders.

use super::instance::Ftpdprs;
use crate::algorithms::route_proof::{ModelRoute, Prover, search_plainly};
use crate::base::error::Result;
use crate::search::{ProofTask, Search};

pub(super) fn write_proof(search: &Search<Ftpdprs>, task: &ProofTask) -> Result<String> {
    let instance = search.instance;
    let requests = instance.data.requests.len();
    let prover = Prover::new(task.stated, requests, instance.ceiling, &search.limit)?;
    let mut seeds = Vec::new();
    for route in search.incumbent().map(|best| best.routes).unwrap_or_default() {
        // The vertex of a request is its number, and the depot comes after them.
        let carried = route.visits.iter().map(|visit| visit.request);
        let vertices = [requests].into_iter().chain(carried).chain([requests]).collect();
        if !route.visits.is_empty() {
            seeds.push(ModelRoute { fleet: route.truck_type, vertices });
        }
    }
    search_plainly(&prover, seeds, search.cutoff());
    Ok(prover.write(search.cutoff(), task))
}
