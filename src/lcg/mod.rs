//! Lazy clause generation, after Ohrimenko, Stuckey and Codish, *Propagation via lazy clause
//! generation*, for models that are mostly times and precedences.
//!
//! A literal is a bound on a variable, and needs no Boolean of its own. So propagation does not
//! depend on the unit of time, a reason asks for no more than the conflict needs, and the copies of
//! an engine understand each other's clauses.
//!
//! The invariant is that every bound on the trail is a decision, or follows by its reason from
//! bounds that were set before it. A learnt clause is derived from reasons alone, so the model
//! implies it. `models/engine.md` proves each rule.
//!
//! Each of these layers builds on those before it:
//!
//! 1. `literal` and `trail` hold the bounds and their reasons.
//! 2. `clauses`, `precedences` and `propagators` deduce bounds, and `propagation` runs them.
//! 3. `branching` picks decisions, `analysis` learns from conflicts, and `solver` loops over both.
//! 4. `engine`, `constraints` and `objective` are the interface for models, and `minimise`
//!    optimises over it.
//! 5. `certificate` proves a bound on the checker's model. For that, `recorder` words each
//!    `witness` as hints, and `log` keeps the steps.

mod analysis;
mod branching;
mod buckets;
mod certificate;
mod clauses;
mod constraints;
mod engine;
mod exchange;
mod heap;
mod literal;
mod log;
mod minimise;
mod objective;
mod precedences;
mod propagation;
mod propagators;
mod recorder;
mod solver;
#[cfg(test)]
mod tests;
mod trail;
mod tuning;
mod witness;

pub(crate) use branching::Strategy;
pub(crate) use certificate::write_clause_proof;
pub(crate) use engine::Engine;
pub(crate) use literal::{Int, Lit};
pub(crate) use minimise::{Approach, Minimiser};
pub(crate) use objective::Objective;
pub(crate) use propagators::{CliqueEdge, CumulativeTask, MAX_VERTICES, Operation, Row};
pub(crate) use solver::{Answer, Values};
