//! The handles over any problem, a user's own methods, and validation.

mod caption;
mod catalog;
mod erased;
mod fields;
mod instance;
mod method;
mod parts;
mod solution;
mod trace;
mod typed;
mod validate;
mod verification;

pub use catalog::Catalog;
pub use instance::Instance;
pub use method::{Method, Run};
pub(crate) use method::{OwnMethod, check_parameters};
pub use parts::InstanceParts;
pub use solution::Solution;
pub use trace::plot_trace;
pub use validate::{Judgement, Skipped, Validation, Verdict};
pub use verification::Verification;
