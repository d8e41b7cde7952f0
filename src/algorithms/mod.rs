//! The algorithms that problems share, each over a small trait.

pub(crate) mod annealing;
pub(crate) mod branch_and_price;
pub(crate) mod capacity_cuts;
pub(crate) mod circuit;
pub(crate) mod grasp_els;
pub(crate) mod labeling;
pub(crate) mod memetic;
pub(crate) mod minimum_cut;
pub(crate) mod neighbourhood_search;
pub(crate) mod portfolio;
pub(crate) mod route_proof;
pub(crate) mod subgradient;
pub(crate) mod tabu;
