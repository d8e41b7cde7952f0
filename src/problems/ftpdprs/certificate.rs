//! Writes the proof of a certificate: a tree over the routes without their loaders.

use super::instance::Ftpdprs;
use crate::algorithms::route_proof::{Prover, search_plainly};
use crate::base::error::Result;
use crate::search::{ProofTask, Search};

pub(super) fn write_proof(search: &Search<Ftpdprs>, task: &ProofTask) -> Result<String> {
    let instance = search.instance;
    let requests = instance.data.requests.len();
    let prover = Prover::new(task.stated, requests, instance.ceiling, &search.limit)?;
    search_plainly(&prover, search.cutoff());
    Ok(prover.write(search.cutoff()))
}
