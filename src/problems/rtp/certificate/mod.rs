//! The certificates of RTP, which are clause proofs. See `models/certificate_clauses.md`.

mod drcp;

use itertools::Itertools;

use super::definition::instance::Rtp;
use super::definition::solution::Schedule;
use super::schedules::units::Timed;
use crate::base::error::Result;
use crate::lcg::write_clause_proof;
use crate::search::{ProofTask, Search};
pub(crate) use drcp::DrcpProof;

/// The steps of a proof. A better schedule that the prover meets gets its units, and is offered.
pub(super) fn write_proof(search: &Search<Rtp>, task: &ProofTask) -> Result<String> {
    write_clause_proof(search, task, &|events| {
        let timing = events.iter().map(|&(time, mode)| Timed { time, mode }).collect_vec();
        Schedule::with_units(search.instance, &timing, &search.limit)
    })
}
