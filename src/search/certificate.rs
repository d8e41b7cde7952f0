//! The second pass of a certified call, which writes a proof and has the checker verify it.
//!
//! The pass runs on the instance as it was given, and knows the best solution. So the first pass
//! may reduce the instance and share clauses freely, and logs nothing. What a certificate proves is
//! always the checker's verdict, and never the word of the routine that wrote it.

use std::sync::OnceLock;

use haulproof_checker::number::Number;
use haulproof_checker::problems::Instance as StatedInstance;
use haulproof_checker::{FORMAT_VERSION, Limits, MAGIC, Rejection, Verdict, verify};

use super::context::Search;
use super::limit::Limit;
use super::options::Options;
use super::reduction::Rescaling;
use super::routine::{ProofTask, Solvable};
use super::watch::{Runnable, watch};
use crate::base::error::{Error, Result};
use crate::input::json;

/// The share of the second pass's time for writing the proof. The checker has the rest, and takes
/// far less time than the search, since it is told each step.
const WRITING_SHARE: f64 = 0.85;
/// The proof that every instance has. Its bound is 0, or the least costs of an RTP's modes.
const TRIVIAL_PROOF: &str = "proof none\n";

/// The result of the second pass.
pub(crate) struct Certification<S> {
    /// The best solution, which the pass may have improved.
    pub solution: Option<S>,
    /// The certificate's text and the checker's verdict on it, if it accepts one.
    pub accepted: Option<(String, Verdict)>,
    /// Why the certificate has a weaker proof than it might, or why there is none.
    pub note: Option<String>,
    /// The checker's objection to a step that haulproof wrote.
    pub contradiction: Option<String>,
}

/// Writes and verifies a certificate for `best`, or for a better solution that the pass finds.
pub(crate) fn certify<P: Solvable>(
    instance: &P,
    best: Option<P::Solution>,
    known_bound: f64,
    options: &Options,
    limit: &Limit,
) -> Result<Certification<P::Solution>> {
    let native = instance.to_json().to_string();
    let mut result =
        Certification { solution: best, accepted: None, note: None, contradiction: None };
    let stated = match StatedInstance::read(&native) {
        Ok(stated) => stated,
        Err(cause) => {
            result.note = Some(format!("the checker cannot read the instance: {cause}"));
            return Ok(result);
        }
    };
    // A gap that the user asked for ends the first pass only.
    let options = &Options { gap: None, ..options.clone() };
    let search = Search::new(instance, options, &limit.share(WRITING_SHARE));
    if let Some(solution) = result.solution.take() {
        search.offer(solution);
    }
    let [fallback, proof] = [OnceLock::new(), OnceLock::new()];
    let run = |search: &Search<P>| {
        let task = ProofTask { stated: &stated, known_bound, fallback: &fallback };
        let text = P::write_proof(search, &task)?;
        proof.get_or_init(|| text);
        Ok(())
    };
    match watch(&search, Runnable { name: "certificate", run: &run }, Rescaling::NONE) {
        Ok(_) => {}
        Err(Error::Refused(cause) | Error::Solver(cause)) => result.note = Some(cause),
        Err(other) => return Err(other),
    }
    result.solution = search.incumbent();

    let solution =
        result.solution.as_ref().map_or("none".into(), |best| json::untyped(best).to_string());
    let heading = format!("{MAGIC} {FORMAT_VERSION}\nsolution {solution}\n");
    for steps in [fallback, proof].into_iter().filter_map(OnceLock::into_inner) {
        result.check(&native, [&heading, &steps], options, &|| limit.is_cut_short());
    }
    if result.accepted.is_none() {
        if let Some(cause) = &mut result.note {
            cause.insert_str(0, "the certificate has only the trivial bound: ");
        }
        // The trivial proof takes no time, so it is checked even after the limit.
        result.check(&native, [&heading, TRIVIAL_PROOF], options, &|| false);
    }
    Ok(result)
}

impl<S> Certification<S> {
    /// Has the checker verify a certificate, which replaces the one so far if it is accepted. After
    /// a contradiction none is kept.
    fn check(
        &mut self,
        native: &str,
        [heading, steps]: [&str; 2],
        options: &Options,
        is_cancelled: &dyn Fn() -> bool,
    ) {
        if self.contradiction.is_some() {
            return;
        }
        let mut limits = Limits::default();
        limits.time = None;
        limits.memory = limits.memory.min(options.memory_limit.unwrap_or(u64::MAX));
        limits.is_cancelled = is_cancelled;
        let text = [heading, steps, "end\n"].concat();
        match verify(native, text.as_bytes(), &limits) {
            Ok(verdict) => self.accepted = Some((text, verdict)),
            Err(rejection @ Rejection::Step { .. }) => {
                self.accepted = None;
                self.contradiction =
                    Some(format!("the checker rejects our certificate, at {rejection}"));
            }
            Err(rejection) => {
                self.note = Some(format!("the best proof was not checked: {rejection}"));
            }
        }
    }
}

/// A verdict's bound as a double. If that would print above the bound, it is the double before.
pub(crate) fn bound_of(verdict: &Verdict) -> Option<f64> {
    let decimal = verdict.lower_bound.as_deref()?;
    let nearest: f64 = decimal.parse().ok()?;
    let is_safe = match (Number::parse(&format!("{nearest:e}")), Number::parse(decimal)) {
        (Some(printed), Some(exact)) => printed <= exact,
        _ => false,
    };
    Some(if is_safe { nearest } else { nearest.next_down() })
}
