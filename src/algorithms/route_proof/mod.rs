//! Writes `proof routes`: a tree of branches over the checker's routing model, with dual values at
//! each leaf. `models/certificate_routes.md` has the format.
//!
//! The checker computes each bound itself, so nothing here can make one false.
//!
//! | Module | Holds |
//! |---|---|
//! | `prover` | The checker's model, and the tree that a search records |
//! | `tree` | That tree, and the choice of the part of it that is written |
//! | `leaf` | The dual values of one leaf, and their text |
//! | `quick` | The leaves that need no search |
//! | `search`, `route_lp` | A plain branch and price over the checker's own labeling |

mod leaf;
mod prover;
mod quick;
mod route_lp;
mod search;
mod tree;
mod tuning;

pub(crate) use leaf::{Leaf, SubsetCut};
pub(crate) use prover::Prover;
pub(crate) use route_lp::{Route as ModelRoute, binding_loads};
pub(crate) use search::search_plainly;
pub(crate) use tree::ROOT;
