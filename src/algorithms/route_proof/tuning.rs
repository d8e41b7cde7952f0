//! The tuning of the routing proofs. Unless a comment says otherwise, it was chosen by hand.

use std::time::Duration;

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
pub const DERIVATIONS_PER_CHECK: f64 = 2.0;
/// The checker has at least this share of the prover's limit, after that limit.
pub const CHECKING_SHARE: f64 = 0.15;
/// The estimates of the checker's time are cautious, since a proof that it cannot finish is lost. A
/// proof of optimality is worth that risk, and may be estimated at so many times the time left.
pub const OPTIMAL_PROOF_OVERDRAFT: u32 = 10;
/// The proof that stands in for a lost one is estimated at the time left over this.
pub const FALLBACK_DIVISOR: u32 = 4;

/// The checker's time for a cut of the radial leaf, for each arc of the model.
pub const SECONDS_PER_ARC_OF_CUT: f64 = 2e-9;
/// The radial leaf is left out if it would take the checker longer than this.
pub const MAX_RADIAL_TIME: Duration = Duration::from_secs(10);

// The plain search.

/// The most nodes. The search has no cuts, so a tree that is larger seldom ends.
pub const MAX_NODES: usize = 1_000;
/// The search ends after so many nodes in a row at one bound. Equal requests can make such a
/// plateau very wide.
pub const MAX_NODES_AT_ONE_BOUND: usize = 100;
/// Labels count their stops unless the time ends every walk within this multiple of the visits.
pub const LONGEST_WALK: i64 = 4;
/// The flow by which a request's row may be missed in each stage of the root's column generation.
/// More holds the dual values closer to those from the best solution.
pub const PENALTIES: [f64; 4] = [0.3, 0.05, 0.008, 0.001];
/// The most neighbours of a visit beside its own request. More forbid more cycles, and take more
/// labels.
pub const MAX_NEIGHBOURS: usize = 8;
/// The most rounds in which one node forbids cycles.
pub const MAX_TIGHTENINGS: usize = 3;
/// Heuristic pricing keeps so many of the cheapest arcs out of each visit.
pub const HEURISTIC_ARCS: usize = 8;
/// One of so many pricings is exact, so that there is a bound whenever the search stops.
pub const EXACT_PRICING_PERIOD: usize = 10;
/// The most columns from one fleet's labeling, each with a last visit of its own.
pub const COLUMNS_PER_FLEET: usize = 100;
/// The weight of the best dual values so far in those that are priced.
pub const SMOOTHING: f64 = 0.7;
/// Columns leave the LP once they outnumber its rows by this, until half as many are spare.
pub const SPARE_COLUMNS: usize = 2_000;
/// The inactive rows of branches that may stay in the LP.
pub const SPARE_ROWS: usize = 10;
