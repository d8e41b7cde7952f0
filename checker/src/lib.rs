//! Checks that a certificate proves a lower bound on an instance, and that its solution is feasible.
//!
//! Nothing in a certificate is trusted. The checker derives every constraint from the instance, and
//! computes the bound itself, in exact arithmetic on the decimals as they are written.
//! `docs/certificates.md` in haulproof's repository has the format, and leads to the proof of each
//! rule.
//!
//! ```
//! use haulproof_checker::{Limits, verify};
//!
//! let instance = r#"{"problem": "rtp", "events": [{"window": [3, 9], "modes": [{}]}]}"#;
//! let certificate = "haulproof-certificate 1
//! solution {\"events\": [{\"time\": 4, \"mode\": 0}]}
//! proof none
//! end";
//! let verdict = verify(instance, certificate.as_bytes(), &Limits::default())?;
//! assert_eq!(verdict.objective.as_deref(), Some("4"));
//! # Ok::<(), haulproof_checker::Rejection>(())
//! ```
//!
//! | Read | For |
//! |---|---|
//! | `number`, `int` | Exact fractions, and the checked integers in which the proofs compute |
//! | `budget`, `steps` | The limits, and the lines of a certificate |
//! | `problems/` | Each problem's instance, and the check of a solution |
//! | `proofs/` | Each kind of proof |
//!
//! Those modules are public only so that haulproof can write proofs in the checker's own terms.
//! They may change with any release.

#[doc(hidden)]
pub mod budget;
#[doc(hidden)]
pub mod int;
#[doc(hidden)]
pub mod number;
#[doc(hidden)]
pub mod problems;
#[doc(hidden)]
pub mod proofs;
#[doc(hidden)]
pub mod steps;
mod verdict;

use std::io::BufRead;

use budget::Budget;
pub use budget::Limits;
use problems::Instance;
use steps::Steps;
pub use verdict::{Rejection, Status, Verdict};

/// The first word of a certificate.
pub const MAGIC: &str = "haulproof-certificate";
/// The version of the format, which is the second word.
pub const FORMAT_VERSION: usize = 1;

/// A value, or the sentence that says why a step fails.
#[doc(hidden)]
pub type Checked<T> = Result<T, String>;

/// Fails with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)+));
        }
    };
}
pub(crate) use require;

/// Checks a certificate against the native JSON of an instance, and returns what it proves.
pub fn verify(
    instance: &str,
    certificate: impl BufRead,
    limits: &Limits,
) -> Result<Verdict, Rejection> {
    int::clear_overflow();
    let budget = Budget::new(limits);
    let instance = Instance::read(instance).map_err(Rejection::Instance)?;
    let mut steps = Steps::new(Box::new(certificate), &budget);
    let outcome = check(&instance, &mut steps, &budget);
    // After an overflow every result is meaningless, whether it is a verdict or a failure.
    int::require_no_overflow().and(outcome).map_err(|cause| steps.rejection(cause))
}

/// Checks the parts of a certificate in their order: heading, solution, proof and end.
fn check(instance: &Instance, steps: &mut Steps, budget: &Budget) -> Checked<Verdict> {
    let mut heading = steps.expect(MAGIC)?;
    let version = heading.natural()?;
    require!(
        version == FORMAT_VERSION,
        "this checker reads version {FORMAT_VERSION}, not {version}"
    );
    heading.finish()?;

    let objective = match steps.expect("solution")?.rest() {
        "none" => None,
        json => Some(instance.objective_of(json, budget)?),
    };
    let bound = proofs::check(instance, steps, budget)?;
    steps.expect("end")?.finish()?;
    steps.expect_no_more()?;
    Verdict::new(objective, bound)
}
