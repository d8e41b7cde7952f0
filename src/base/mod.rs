//! What every other layer builds on: safe arithmetic, matrices, two small simplex methods, bit
//! sets, graphs, hashing, randomness, memory limits, files and errors.

pub(crate) mod axis;
pub(crate) mod bits;
pub(crate) mod error;
pub(crate) mod graph;
pub(crate) mod hash;
pub(crate) mod matrix;
pub(crate) mod memory;
pub(crate) mod number;
pub(crate) mod order;
pub(crate) mod random;
pub(crate) mod revised_simplex;
pub(crate) mod safe;
pub(crate) mod simplex;
pub(crate) mod spreadsheet;
pub(crate) mod step;
pub(crate) mod store;
pub(crate) mod subject;
pub(crate) mod wording;
