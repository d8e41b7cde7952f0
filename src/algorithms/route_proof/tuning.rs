//! The tuning of the routing proofs. Unless a comment says otherwise, it was chosen by hand.

// Units.

/// The most decimals of a cost or a dual value. Rounding to them loses far less than the tolerance
/// of a proof.
pub const MAX_COST_DECIMALS: u32 = 9;
/// The most units in the ceiling times the number of visits. The rest of 64 bits is for dual values
/// above the ceiling.
pub const MAX_COST_UNITS: f64 = 1e17;
/// The decimals of times and loads, which are tried in turn until all fit 64 bits.
pub const RESOURCE_DECIMALS: [u32; 3] = [6, 3, 0];

// Time.

/// The share of the limit in which the model must be derived. The checker does that once more.
pub const DERIVATION_SHARE: f64 = 0.4;
/// The checker reads the instance and derives the model in about so many times the derivation.
pub const DERIVATIONS_PER_CHECK: f64 = 1.5;
/// The checker has at least this share of the prover's limit, after that limit.
pub const CHECKING_SHARE: f64 = 0.15;

// The plain search.

/// The most nodes. The search has no cuts, so a tree that is larger seldom ends.
pub const MAX_NODES: usize = 1_000;
/// The neighbours of a visit beside its own request. More forbid more cycles, and take more labels.
pub const NEIGHBOURS: usize = 8;
/// Heuristic pricing keeps so many of the cheapest arcs out of each visit.
pub const HEURISTIC_ARCS: usize = 8;
/// One of so many pricings is exact, so that there is a bound whenever the search stops.
pub const EXACT_PRICING_PERIOD: usize = 10;
/// The most columns from one fleet's labeling, each with a last visit of its own.
pub const COLUMNS_PER_FLEET: usize = 100;
/// The weight of the best dual values so far in those that are priced.
pub const SMOOTHING: f64 = 0.7;
/// Columns leave the LP once they outnumber its rows by this, and then outnumber them by half of it.
pub const SPARE_COLUMNS: usize = 2_000;
/// The inactive rows of branches that may stay in the LP.
pub const SPARE_ROWS: usize = 10;
