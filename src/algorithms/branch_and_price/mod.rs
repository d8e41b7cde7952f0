//! Branch, cut and price, after Barnhart, Johnson, Nemhauser, Savelsbergh and Vance,
//! *Branch-and-price: column generation for solving huge integer programs*.
//!
//! A problem states its rows, columns, pricing and cuts as a [`Decomposition`], and its branching
//! as a [`Branching`]. A [`Master`] alone gives a bound, and [`explore`] searches the tree on many
//! threads. [`exhaust`] searches a tree that holds only some solutions, and so proves no bound.
//!
//! No bound rests on the LP solver: each is the Lagrangian bound of some dual values, computed with
//! its rounding error, so it holds however early the column generation stops.
//! `models/branch_and_price.md` has the proofs.
//!
//! | Module | Holds |
//! |---|---|
//! | `decomposition`, `branching` | What a problem implements |
//! | `master`, `pool` | The restricted master LP, and the removal of its unused rows and columns |
//! | `pricing` | One pricing, and its Lagrangian bound |
//! | `stabilisation` | The stability centre, smoothing and penalties |
//! | `generation` | Column generation at one node, and rounds of cuts |
//! | `agenda`, `tree` | The open tasks of the tree, and the threads that work on them |
//! | `pseudo_costs` | The ranking of candidates for branching |

mod agenda;
mod branching;
mod decomposition;
mod generation;
mod master;
mod pool;
mod pricing;
mod pseudo_costs;
mod stabilisation;
mod tree;

pub(crate) use branching::{Branches, Branching, SolvedNode};
pub(crate) use decomposition::{
    Decomposition, PricedRow, Relaxation, Restriction, Stabilisation, Weighted,
};
pub(crate) use master::{Master, MasterSettings};
pub(crate) use pseudo_costs::{BranchDirection, PseudoCosts};
pub(crate) use tree::{TreeSettings, exhaust, explore};
