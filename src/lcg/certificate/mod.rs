//! Writes clause proofs: the engine searches the checker's own model, and records what it learns.
//! See "How haulproof finds the steps" in `models/certificate_clauses.md`.
//!
//! `declarations` chooses the optional parts of that model, helped by `chains` and `weights`.
//! `loading` copies the model into an engine, and `workers` runs a copy of that on each thread.

mod chains;
mod declarations;
mod loading;
mod weights;
mod workers;

use haulproof_checker::Limits;
use haulproof_checker::budget::Budget;
use haulproof_checker::int::{self, Int};
use haulproof_checker::number::Number;
use haulproof_checker::proofs::clauses::encoding::Encoding;
use haulproof_checker::proofs::clauses::relaxations::as_rtp;

use crate::base::error::{Error, Result};
use crate::input::json;
use crate::search::{Problem, ProofTask, Search};
use declarations::Declarations;
use loading::LoadedModel;
use workers::{Decoder, Workers};

/// A bound that falls short of a solution by 10⁻⁵ still proves it optimal.
const SLACK_DECIMALS: u32 = 5;

/// The steps of a clause proof for an RTP, an RCPSPR or a shop.
pub(crate) fn write_clause_proof<P: Problem>(
    search: &Search<P>,
    task: &ProofTask,
    decode: &Decoder<P::Solution>,
) -> Result<String> {
    let is_cancelled = || search.limit.is_cut_short();
    let mut limits = Limits::default();
    limits.time = None;
    limits.is_cancelled = &is_cancelled;
    int::clear_overflow();
    let prepared = prepare(search, task, &Budget::new(&limits));
    let (mut proof, model, ceiling) = match int::require_no_overflow().and(prepared) {
        Ok(prepared) => prepared,
        Err(_) if is_cancelled() => return Ok("proof none\n".to_owned()),
        Err(cause) => return Err(Error::Refused(format!("there is no clause proof: {cause}"))),
    };
    let knows_optimum = task.known_bound >= search.cutoff();
    Workers::new(search, &model, decode, ceiling, knows_optimum).run();
    model.recorder().log().write_trimmed(&mut proof);
    Ok(proof)
}

/// The first lines of the proof, the model that they declare, and the value that its objective's
/// variable must stay below to beat the incumbent.
fn prepare<P: Problem>(
    search: &Search<P>,
    task: &ProofTask,
    budget: &Budget,
) -> Result<(String, LoadedModel, i64), String> {
    let mut relaxation = None;
    let rtp = as_rtp(task.stated, &mut relaxation, budget)?;
    let mut encoding = Encoding::new(rtp, budget)?;
    int::require_no_overflow()?;
    let declarations = Declarations::choose(&mut encoding)?;

    let mut ceiling = i64::MAX;
    if let Some(best) = search.incumbent() {
        let value = task.stated.objective_of(&json::untyped(&best).to_string(), budget)?;
        // The slack absorbs the noise of floats in the solution's times.
        let half_unit = &encoding.unit / Number::from(Int(2));
        let excess = value - &encoding.offset - half_unit.min(Number::decimal_unit(SLACK_DECIMALS));
        if excess <= &encoding.unit * Number::from(encoding.model.max(encoding.objective)) {
            ceiling = excess.ceil_in(&encoding.unit).0;
        }
    }
    int::require_no_overflow()?;
    let model = LoadedModel::new(&encoding, &declarations)?;
    Ok((format!("proof clauses\n{}", declarations.lines), model, ceiling))
}
