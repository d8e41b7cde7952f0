//! The tuning of `branch-and-price` and of the bound `route-lp`.
//!
//! Unless a comment says otherwise, the values were chosen by hand, without a fit. The method
//! as a whole was measured on the routing families in `docs/benchmarks.md`.

// Size limits.

/// The most visits. The LP has a row for each.
pub const MAX_VISITS: usize = 1_000;
/// The most arcs of all types together. Each has a reduced cost in every pricing.
pub const MAX_ARCS: usize = 4_100_000;
/// The most labels in one direction, which take about a gigabyte.
pub const MAX_LABELS: usize = 3_000_000;
/// The labels that count as one step of the work limit.
pub const LABELS_PER_STEP: usize = 4_096;
/// The labels that a vertex handles between two looks at the clock.
pub const LABELS_PER_LIMIT_CHECK: usize = 1_024;

// The restricted master.

/// The share of the limit for the two-index LP, whose dual values start the stabilisation.
pub const TWO_INDEX_SHARE: f64 = 0.05;
/// Columns leave the LP once they outnumber its rows by this. A smaller LP solves faster, but
/// more columns must be generated again.
pub const SPARE_COLUMNS: usize = 500;
/// The columns that then stay outnumber the rows by this.
pub const KEPT_COLUMNS: usize = 250;
/// The columns that are remembered after leaving the LP. They cost a scan before each pricing.
pub const REMEMBERED_COLUMNS: usize = 2_000;
/// The inactive rows that may stay in the LP, to spare separating them again.
pub const SPARE_ROWS: usize = 10;
/// The most columns from one type's labeling. More save pricings, and slow the LP.
pub const COLUMNS_FROM_LABELING: usize = 50;
/// A large instance gets a column from each labeling for so many of its requests instead.
pub const REQUESTS_PER_COLUMN: usize = 2;
/// The most columns from one inspection of the enumerated routes.
pub const COLUMNS_FROM_POOL: usize = 100;

// Stabilisation.

/// The number of routes that a solution is assumed to have while there is no incumbent.
pub const ASSUMED_ROUTES: usize = 2;
/// From this many visits on a route, the LP is degenerate enough to need penalties after each
/// round of the root's cuts.
pub const LONG_ROUTE: f64 = 8.0;
/// From this many visits on a route, the LP is slow enough to be worth better columns.
pub const VERY_LONG_ROUTE: f64 = 12.0;
/// The flow by which a request's row may be missed in each stage of the root's first column
/// generation. More holds the dual values closer to the centre.
pub const FIRST_PENALTIES: [f64; 4] = [0.3, 0.05, 0.008, 0.001];
/// With very long routes, cuts on arcs are separated after the stage at this position.
pub const EARLY_CUT_STAGE: usize = 1;
/// The most rounds of those early cuts, each of which repeats that stage.
pub const EARLY_ROUNDS: usize = 3;
/// The penalties for the root's later column generations, fitted on Solomon's long routes.
pub const LATER_PENALTIES: [f64; 2] = [0.1, 0.01];
/// The share of each reduced cost of the incumbent's routes that the first centre adds to the
/// dual values of their requests.
pub const CENTRE_LIFT: f64 = 0.7;
/// After a pricing with at most this many new columns, the next is not smoothed.
pub const MISPRICING_COLUMNS: usize = 8;
/// The share of the gap that column generation may give up, to save its last pricings.
pub const CONVERGENCE_TOLERANCE: f64 = 0.03;
/// That share is higher where the last pricings are many.
pub const CONVERGENCE_TOLERANCE_WITH_LONG_ROUTES: f64 = 0.06;
/// That gap counts as no more than this share of the LP's value.
pub const MAX_CONVERGENCE_GAP: f64 = 0.03;

// Labeling.

/// A resource alone limits the length of a path if it ends every walk within this multiple of
/// the instance's visits. Otherwise visits are counted, which weakens dominance.
pub const LONGEST_WALK: f64 = 8.0;
/// A load that allows longer walks is still the main resource if a route can handle less than
/// this share of its total.
pub const LIMITING_LOAD: f64 = 0.5;
/// A limited sum replaces a main resource that keeps no constraint by itself, even if it allows up
/// to so many times as many stops.
pub const SPARE_RESOURCE_HANDICAP: f64 = 2.0;
/// An exact pricing chooses its intervals so that a visit gets about this many labels in each.
/// More intervals cost passes, and let dominance drop labels sooner.
pub const LABELS_PER_BUCKET: usize = 4;
pub const MIN_EXACT_INTERVALS: usize = 20;
pub const MAX_EXACT_INTERVALS: usize = 100;
/// The forward labels first cover this share of the main resource's range.
pub const FIRST_FORWARD_SHARE: f64 = 0.5;
/// The most that one pricing moves that share. More balances sooner, but can oscillate.
pub const FORWARD_SHARE_STEP: f64 = 0.05;
pub const MIN_FORWARD_SHARE: f64 = 0.05;
pub const MAX_FORWARD_SHARE: f64 = 0.95;
/// The labels of an interval from which a pass is worth spreading over threads.
pub const PARALLEL_PASS_LABELS: usize = 150;
/// The forward labels beyond which concatenation is worth spreading over threads.
pub const PARALLEL_CONCATENATION_LABELS: usize = 2_000;
/// The arcs into one vertex that yield a route each. Routes through different arcs differ, and
/// so help the LP more than the cheapest routes of all.
pub const CONCATENATIONS_PER_VERTEX: usize = 3;
/// The most buckets of completions for one vertex and cargo. More give tighter completion
/// bounds, and more buckets to scan.
pub const MAX_COMPLETION_BUCKETS: usize = 24;
pub const MIN_COMPLETION_BUCKET_SIZE: usize = 8;
/// The units of the greatest penalty in a sketch. More are finer, but overflow a byte sooner.
pub const SKETCH_UNITS: f64 = 80.0;

// Heuristic pricing.

/// A beam before it is scaled to the instance. The fields are those of the pricing's `Beam`,
/// and the margin is in mean arc lengths.
#[derive(Clone, Copy)]
pub struct BeamShape {
    pub arcs: usize,
    pub width: usize,
    pub margin: f64,
}

/// The beams in the order in which they are tried. Each is slower, and misses fewer routes.
pub const BEAMS: [BeamShape; 3] = [
    BeamShape { arcs: 2, width: 8, margin: 1.5 },
    BeamShape { arcs: 16, width: 8, margin: 1.5 },
    BeamShape { arcs: 30, width: 40, margin: 4.0 },
];
/// Labels with different cargo compare badly. Where shipments are tracked, a beam's width is
/// multiplied by this, and its margin by the square.
pub const BEAM_FACTOR_WITH_SHIPMENTS: usize = 4;
/// Very long routes take many pricings, which wider beams reduce by about a quarter.
pub const BEAM_FACTOR_WITH_LONG_ROUTES: usize = 3;
/// The intervals of a heuristic pricing, in each of which a beam has its full width.
pub const HEURISTIC_INTERVALS: usize = 30;
/// A vertex trims its candidates once they exceed this multiple of the beam's width.
pub const BEAM_CANDIDATES_MAX: usize = 4;
/// Trimming leaves this multiple of the width, since some candidates will prove dominated.
pub const BEAM_CANDIDATES_KEPT: usize = 2;
/// An exact pricing with fewer labels takes no longer than a heuristic one.
pub const QUICK_LABELS: usize = 1_500;
/// That limit is higher where the LP takes most of the time.
pub const QUICK_LABELS_WITH_VERY_LONG_ROUTES: usize = 4 * QUICK_LABELS;
/// The labels of an exact pricing from which the second beam is tried before it.
pub const SECOND_BEAM_LABELS: usize = 15_000;
/// The labels of an exact pricing from which the third beam is tried before it.
pub const THIRD_BEAM_LABELS: usize = 100_000;
/// Once the beams have found this many routes, no wider one is tried.
pub const ENOUGH_HEURISTIC_COLUMNS: usize = 10;
/// A beam's route must gain this many cost units, or it is not worth delaying an exact pricing.
pub const MIN_HEURISTIC_GAIN: f64 = 1e-4;
/// The updates for which an arc stays in the core. A larger core finds more, and more slowly.
pub const CORE_LIFETIME: u32 = 60;

// Growth of the state space. Faster growth saves rounds, and may track more than is needed.

/// If neighbourhoods would leave out no more than so many requests, they take all. On so small an
/// instance, long walks cost far more labels than elementarity does.
pub const FEW_NON_NEIGHBOURS: usize = 4;
/// A first route is tight in a resource if it uses more than this share of the limit.
pub const TIGHT_USAGE: f64 = 0.9;
/// The first labels track a resource if more than this share of those routes is tight in it.
pub const TIGHT_ROUTES: f64 = 0.5;
/// The most cycles that one round forbids.
pub const CYCLES_PER_ROUND: usize = 100;
/// The most shipments that one round starts to track.
pub const SHIPMENTS_PER_ROUND: usize = 6;
/// That number once an exact pricing takes `SLOW_PAIRING_LABELS`.
pub const SHIPMENTS_PER_SLOW_ROUND: usize = 2;
pub const SLOW_PAIRING_LABELS: usize = 30_000;
/// A root whose pricing is that slow tracks no more shipments in so many first rounds.
pub const ROUNDS_BEFORE_SLOW_PAIRING: usize = 2;
/// The cost units added to a shipment's length, so that flow still ranks those of length zero.
pub const SHIPMENT_LENGTH_OFFSET: f64 = 1e-3;

// Cuts. Longer cutting gives smaller trees, and slower nodes.

/// A node branches at once if its gap exceeds this share of the incumbent's cost, and rounding
/// up the vehicles of a type would pay half of it.
pub const WIDE_GAP: f64 = 0.1;
/// The root branches once this many rounds have gained less than `ROOT_MIN_GAIN` each.
pub const ROOT_STALL_ROUNDS: usize = 5;
/// The share of the gap that a round of the root should close.
pub const ROOT_MIN_GAIN: f64 = 0.02;
/// Any other node branches once this many rounds have gained less than `NODE_MIN_GAIN` each.
pub const NODE_STALL_ROUNDS: usize = 1;
/// The share of the gap that a round of any other node should close.
pub const NODE_MIN_GAIN: f64 = 0.08;
/// That gap ends at no more than this multiple of the bound, so that a poor incumbent does not
/// stop the cuts.
pub const ASSUMED_CUTOFF_FACTOR: f64 = 1.05;
/// Small instances lower `label_budget` to this many labels for each pair of visits. Their
/// labels crowd few vertices, where dominance is slow, while their trees are small.
pub const LABELS_PER_PAIR: usize = 15;
/// Rank-1 cuts start once a round finds fewer capacity cuts than this.
pub const FEW_CAPACITY_CUTS: usize = 3;
/// Rank-1 cuts start after this many rounds at the latest.
pub const ROUNDS_BEFORE_RANK_ONE_CUTS: usize = 3;
/// The places in a label's set of cuts that are left for cuts whose dual value returns.
pub const SPARE_RANK_ONE_CUTS: usize = 16;
/// A rank-1 cut that is violated by less is not worth its cost in the pricing.
pub const MIN_RANK_ONE_VIOLATION: f64 = 0.05;
/// The most cuts of one round that share a visit, since similar cuts add little.
pub const RANK_ONE_CUTS_PER_REQUEST: usize = 3;

/// A path cut that is violated by less is not worth its row.
pub const MIN_PATH_CUT_VIOLATION: f64 = 0.1;
/// Cuts on more than three rows are sought if triples fill less than this share of a round.
pub const FEW_TRIPLES: f64 = 0.5;
/// A triple may grow into such a cut if its own has no more slack than this.
pub const MAX_SEED_SLACK: f64 = 0.01;
/// The most of those triples that share a request.
pub const SEEDS_PER_REQUEST: usize = 6;
/// The requests that are tried as the next of a growing cut.
pub const RANK_ONE_ADDITIONS: usize = 10;

// The bound on the number of vehicles.

/// It is sought if the least fixed cost is this many times the driving of a mean route.
pub const DOMINANT_FIXED_COST: f64 = 5.0;
/// The share of the limit for it.
pub const VEHICLE_BOUND_SHARE: f64 = 0.5;
/// The share if the least fixed cost only exceeds `WIDE_GAP` of the incumbent's cost.
pub const SMALL_VEHICLE_BOUND_SHARE: f64 = 0.15;
/// Its first centre expects so many vehicles fewer than the incumbent has.
pub const EXPECTED_SAVING: f64 = 0.5;

// Reduced-cost fixing and enumeration, which cost several pricings and fail on a wide gap.

/// Below this gap, as a share of the bound, the search asks a portfolio for its threads.
pub const PROOF_IN_REACH_GAP: f64 = 0.06;
/// The greatest gap, as a share of the bound, at which arcs are fixed.
pub const MAX_FIXING_GAP: f64 = 0.1;
/// Arcs are fixed again once the gap is this share of that at the last attempt.
pub const REFIXING_GAP_SHARE: f64 = 0.85;
/// Enumeration is tried again once the gap is this share of that at the last attempt.
pub const REENUMERATION_GAP_SHARE: f64 = 0.75;
/// Fixing may take this multiple of an exact pricing's labels, plus `FIXING_BASE_LABELS`.
pub const FIXING_LABEL_FACTOR: usize = 10;
pub const FIXING_BASE_LABELS: usize = 100_000;
/// Enumeration gets its budget of paths once for so many labels of an exact pricing, since it
/// saves more pricings where those are slow.
pub const LABELS_PER_ENUMERATION_BUDGET: usize = 25_000;
pub const MAX_ENUMERATION_BUDGETS: usize = 5;
/// The paths that enumeration extends between two looks at the limit.
pub const PATHS_PER_LIMIT_CHECK: usize = 256;

// Branching.

/// A conflict of times with this much flow is preferred to any fractional set of arcs.
pub const CLEAR_CONFLICT_FLOW: f64 = 0.3;
/// Gains are measured against a gap of at most this share of the bound.
pub const BRANCHING_MAX_GAP: f64 = 0.05;
/// The prior gain, in gaps, of a branch on a number of vehicles or visits. A high prior has a kind
/// of candidate tried first.
pub const COUNT_PRIOR: f64 = 2.0;
/// The prior gain of a branch on whether an optional visit is made.
pub const VISIT_PRIOR: f64 = 0.5;
/// The prior gain of a branch on an edge, or on a visit's vehicle type.
pub const EDGE_PRIOR: f64 = 0.4;
/// The prior gain of a branch on a single arc.
pub const ARC_PRIOR: f64 = 1e-3;
/// The simplex iterations after which a child's gain is taken as it stands.
pub const STRONG_BRANCHING_ITERATIONS: usize = 150;
/// The most gaps that a child's gain counts for, since an LP without new columns overstates it.
pub const MAX_BRANCH_GAIN: f64 = 2.0;
/// The gaps added to each child's gain, so that a zero does not hide the other child's gain.
pub const BRANCH_GAIN_OFFSET: f64 = 1e-3;
/// The nodes of the first attempt to time a leaf, before it is deferred.
pub const LEAF_BUDGET: u64 = 10_000;
/// The nodes of a leaf's timing between two looks at the limit.
pub const LEAF_NODES_PER_LIMIT_CHECK: u64 = 256;

// Repairs of the LP's routes, which spend time on a better incumbent and so on a smaller gap.

/// The heuristic's moves in one repair, for each visit.
pub const REPAIR_MOVES_PER_VISIT: usize = 40;
/// The root repairs in one of this many rounds of cuts, starting with the second.
pub const ROOT_REPAIR_PERIOD: usize = 2;
/// The tree repairs at one of this many nodes, and at each whose number is a power of two.
pub const REPAIR_PERIOD: u64 = 32;

// Recording the tree for a certificate.

/// The checker takes up to about so many times as long for a leaf as its pricing took. Long routes
/// with many cuts take the most.
pub const CHECKING_SLOWDOWN: f64 = 25.0;
/// Once a solution of the relaxation shows that the optimum cannot be certified, no node after so
/// many is split. More raise the certified bound a little.
pub const NODES_SHORT_OF_GOAL: u64 = 32;
