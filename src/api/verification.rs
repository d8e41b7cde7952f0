//! Hands an instance and a certificate to the checker, which is a crate of its own, or translates
//! them for `pumpkin-checker`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use haulproof_checker::{Limits, Rejection, verify};
use serde::Serialize;
use serde_json::Value;

use crate::base::error::{Error, Result};
use crate::base::number::plain;
use crate::base::store;
use crate::input::{packed, text};
use crate::problems::rtp::DrcpProof;
use crate::search::{Options, Status, bound_of};

/// What the checker says of a certificate.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// Whether the solution is feasible and every step holds.
    pub accepted: bool,
    /// What an accepted certificate proves.
    pub status: Option<Status>,
    /// The value of its solution.
    #[serde(serialize_with = "plain")]
    pub objective: Option<f64>,
    /// The bound that it proves.
    #[serde(serialize_with = "plain")]
    pub lower_bound: Option<f64>,
    /// The line at which a certificate is rejected, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    /// What fails in that line, or which limit the check exceeds there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The wall-clock time.
    pub seconds: f64,
}

/// Checks the certificate in `file` against an instance's native JSON.
pub(super) fn run(instance: &Value, file: &Path, options: &Options) -> Result<Verification> {
    let began = Instant::now();
    let is_cancelled = || options.stop.is_requested();
    let mut limits = Limits::default();
    limits.time = options.time_limit;
    limits.memory = options.memory_limit.unwrap_or(limits.memory);
    limits.is_cancelled = &is_cancelled;
    let verification = match verify(&instance.to_string(), packed::open(file)?, &limits) {
        Ok(verdict) => Verification {
            accepted: true,
            status: Some(verdict.status.into()),
            lower_bound: bound_of(&verdict),
            objective: verdict.objective.and_then(|decimal| decimal.parse().ok()),
            ..Verification::default()
        },
        Err(Rejection::Step { line, cause } | Rejection::Limit { line, cause }) => {
            Verification { line: Some(line), cause: Some(cause), ..Verification::default() }
        }
        Err(other) => return Err(Error::Refused(format!("the checker cannot read {other}"))),
    };
    Ok(Verification { seconds: began.elapsed().as_secs_f64(), ..verification })
}

/// Writes a certificate as `STEM.fzn` and `STEM.drcp`. Neither may replace the certificate, or the
/// `source` from which the instance was read.
pub(super) fn write_drcp(
    instance: &Value,
    source: Option<&Path>,
    certificate: &Path,
    stem: &Path,
) -> Result<()> {
    let [model, proof] = [".fzn", ".drcp"].map(|extension| {
        let mut name = stem.as_os_str().to_owned();
        name.push(extension);
        PathBuf::from(name)
    });
    for output in [&model, &proof] {
        let is_same = |input| same_file::is_same_file(output, input).unwrap_or(false);
        if is_same(certificate) || source.is_some_and(is_same) {
            return Err(Error::Usage(format!(
                "{}: this would overwrite an input",
                output.display()
            )));
        }
        store::probe(output)?;
    }
    let translated = DrcpProof::translate(&instance.to_string(), &text::read(certificate)?)?;
    store::write(&model, &translated.flatzinc)?;
    store::write(&proof, &translated.drcp)
}
