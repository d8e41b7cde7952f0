//! Translates a clause proof into DRCP with its FlatZinc model, for `pumpkin-checker`, which others
//! wrote. See "DRCP" in `models/certificate_clauses.md`.
//!
//! `flatzinc` writes the model, `replay` follows the hints, and `stages` writes what they deduce.

mod flatzinc;
mod replay;
mod stages;

use haulproof_checker::budget::Budget;
use haulproof_checker::number::Number;
use haulproof_checker::problems::Instance;
use haulproof_checker::proofs::clauses::encoding::Encoding;
use haulproof_checker::proofs::clauses::{DECLARATIONS, declare};
use haulproof_checker::steps::Steps;
use haulproof_checker::{Limits, verify};

use crate::base::error::{Error, Result};
use flatzinc::FlatZinc;
use replay::Replay;

/// A certificate of a project in the formats that `pumpkin-checker` reads.
pub(crate) struct DrcpProof {
    /// The model, in FlatZinc.
    pub flatzinc: String,
    /// The proof of the certified bound, or of infeasibility, in DRCP.
    pub drcp: String,
}

impl DrcpProof {
    /// Translates the text of a certificate, given the native JSON of its RTP.
    pub fn translate(instance: &str, certificate: &str) -> Result<Self> {
        let limits = Limits::default();
        let verdict = verify(instance, certificate.as_bytes(), &limits).map_err(Error::input)?;
        let bound = verdict.lower_bound.as_deref().and_then(Number::parse);
        translate_verified(instance, certificate, bound, &Budget::new(&limits))
            .map_err(|cause| Error::Refused(format!("the certificate has no DRCP form: {cause}")))
    }
}

/// Translates a valid certificate, which proves `bound` or else that there is no solution.
fn translate_verified(
    instance: &str,
    certificate: &str,
    bound: Option<Number>,
    budget: &Budget,
) -> Result<DrcpProof, String> {
    let Instance::Rtp(rtp) = Instance::read(instance)? else {
        return Err("the instance is no RTP".to_owned());
    };
    if rtp.events.iter().any(|event| event.modes.len() > 1) {
        return Err("an event has several modes".to_owned());
    }
    let mut encoding = Encoding::new(&rtp, budget)?;
    let mut steps = Steps::new(Box::new(certificate.as_bytes()), budget);
    while steps.next_step()?.0 != "proof" {}
    // The workloads stay out of the model, since a reader would have to trust them.
    let mut omitted = Vec::new();
    while DECLARATIONS.contains(&steps.peek()?) {
        let first = encoding.model.constraints.len();
        let (keyword, mut words) = steps.next_step()?;
        declare(&mut encoding, keyword, &mut words)?;
        if keyword == "workload" {
            omitted.extend(first..encoding.model.constraints.len());
        }
    }
    let flatzinc = FlatZinc::new(&encoding, &omitted)?;

    // The proof refutes that the objective is below its bound.
    let least = bound.map(|bound| (bound - &encoding.offset).ceil_in(&encoding.unit));
    let claim = least.map(|least| encoding.objective.at_least(least));
    let drcp = Replay::new(encoding, &flatzinc, claim).run(&mut steps)?;
    Ok(DrcpProof { flatzinc: flatzinc.text, drcp })
}
