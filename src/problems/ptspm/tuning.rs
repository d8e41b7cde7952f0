//! The thresholds and budgets of PTSPm's methods. They bear on speed, and never on what is proven.
//!
//! The values were chosen by hand, and no record exists of a fit of any single one. The methods as
//! a whole were measured on the instances of Geismar, Laporte, Lei and Sriskandarajah and on
//! generated ones, as `docs/benchmarks.md` reports.

/// The tuning of `auto`.
pub(super) mod auto {
    /// The sets of customers times the trips, up to which `dp` runs in place of `partition`. It
    /// builds tables of this size in about a second.
    pub const MAX_DP_WORK: f64 = 5e8;
    /// The same with one vehicle, where `partition` is soon the faster.
    pub const MAX_DP_WORK_ONE_VEHICLE: f64 = 1e7;
    /// After so many rounds of annealing without a gain, a thread joins the tree over all trips.
    pub const STALLED_ROUNDS: u64 = 3;
    /// `ending` runs if the bound exceeds this share of the incumbent, a sign that the plant is the
    /// bottleneck.
    pub const ENDING_THRESHOLD: f64 = 0.9;
    /// The share of the limit that this run takes from the exact method.
    pub const ENDING_SHARE: f64 = 0.2;
    /// If the trips are too many to list and the bound exceeds this share of the incumbent, a
    /// longer run of `ending` precedes column generation.
    pub const LONG_ENDING_THRESHOLD: f64 = 0.99;
    /// The longer run's share of the limit.
    pub const LONG_ENDING_SHARE: f64 = 0.5;
    /// The factor by which the longer run multiplies the parameter `nodes`.
    pub const LONG_ENDING_NODES_FACTOR: u64 = 50;
    /// The factor by which the longer run multiplies the parameter `moves`.
    pub const LONG_ENDING_MOVES_FACTOR: usize = 66;
}

/// The tuning of the bound `ending`.
pub(super) mod ending {
    /// The memory for dominance. Beyond it, the search goes on without storing more states.
    pub const MAX_BYTES: usize = 400 << 20;
    /// The nodes between two checks of the limit.
    pub const NODES_PER_LIMIT_CHECK: u64 = 256;
}

/// The tuning of the enumeration of trips.
pub(super) mod trips {
    /// The most trips that are listed. More cost memory, and slow each pricing by inspection.
    pub const MAX_TRIPS: usize = 400_000;
    /// The sets of customers between two checks of the limit, in the enumeration and in `dp`.
    pub const SETS_PER_LIMIT_CHECK: usize = 64;
    /// The share of the limit that `trip-lp` spends on listing before it turns to labeling.
    pub const TRIP_LP_SHARE: f64 = 0.5;
}

/// The tuning of column generation with pricing by labeling.
pub(super) mod pricing {
    /// The restricted master's `spare_columns`. A larger LP is slower, but needs fewer pricings.
    pub const SPARE_COLUMNS: usize = 600;
    /// Its `kept_columns`, which trade the same.
    pub const KEPT_COLUMNS: usize = 300;
    /// Its `pool_size`. A larger pool of removed columns saves labelings, but is slower to scan.
    pub const POOL_SIZE: usize = 2_000;
    /// Its `spare_rows`. Inactive cuts slow the LP, but need not be separated again.
    pub const SPARE_ROWS: usize = 10;
    /// The amount by which a customer's row may be missed in each stage of stabilisation. Larger
    /// amounts hold the dual values nearer to the stability centre.
    pub const PENALTIES: [f64; 3] = [0.2, 0.02, 0.002];
    /// A pricing that adds no more columns than this counts as a mispricing, which suspends the
    /// smoothing.
    pub const MISPRICING_COLUMNS: usize = 5;
    /// With cuts, column generation stops once its bound is within this share of the gap from the
    /// LP's value. That gives up a little of the bound to save the slow last pricings.
    pub const CONVERGENCE_TOLERANCE: f64 = 0.03;
    /// That gap counts as no more than this share of the LP's value.
    pub const MAX_CONVERGENCE_GAP: f64 = 0.01;
    /// Separation ends when this many rounds have raised the bound by less than `MIN_GAIN`.
    pub const STALL_ROUNDS: usize = 3;
    /// That gain, as a share of the gap.
    pub const MIN_GAIN: f64 = 0.01;
    /// The root's rounds of separation before the first subset-row cuts.
    pub const ROUNDS_BEFORE_SUBSET_ROWS: usize = 2;
    /// No more subset-row cuts are sought while this many have a dual value. Each weakens dominance
    /// and the completion bounds.
    pub const MAX_ACTIVE_SUBSET_ROWS: usize = 100;
    /// The default size of an ng-neighbourhood. A larger one forbids more cycles, for more labels.
    pub const NG_SIZE: usize = 8;
    /// The most completions of one cell. More give tighter bounds, which take longer to compute.
    pub const MAX_COMPLETIONS: usize = 8;
    /// A completion forgets the lifespan if it leaves more than this share of it for detours. That
    /// keeps the lists short.
    pub const LIFESPAN_SHARE: f64 = 0.2;
    /// A pricing that has a column stops after this many labels for each customer.
    pub const LABELS_PER_CUSTOMER: usize = 20;
    /// Heuristic pricing comes first once an exact one has taken this many for each customer.
    pub const SLOW_LABELS_PER_CUSTOMER: usize = 30;
    /// The labels after which a pricing gives up, to limit its memory.
    pub const MAX_LABELS: usize = 4_000_000;
    /// The labels between two checks of the limit.
    pub const LABELS_PER_LIMIT_CHECK: u32 = 256;
    /// The cells of the completion bounds beyond which pricing gives up, to limit its memory.
    pub const MAX_CELLS: usize = 1_000_000;
    /// A label is kept if it may reach this share of the least reduced cost so far. A smaller share
    /// yields more columns for more labels.
    pub const COLUMN_COST_SHARE: f64 = 0.2;
    /// A pricing stops early only if it has a reduced cost this far below zero, in the LP solver's
    /// unit, since the master takes a lesser one for noise.
    pub const MIN_REDUCED_COST: f64 = 1e-5;
    /// The most columns of one pricing. More save pricings, but enlarge the LP.
    pub const MAX_COLUMNS: usize = 100;
    /// The most of those through one customer. Columns that share few customers improve the LP
    /// more than many similar ones.
    pub const MAX_COLUMNS_PER_CUSTOMER: usize = 6;
    /// The steps into which the completion bounds divide the capacity. More are tighter and slower.
    pub const LOAD_STEPS: f64 = 100.0;
}

/// The tuning of the separation of cuts. More cuts in a round save rounds, but slow the LP.
pub(super) mod separation {
    /// The most subset-row cuts of one round.
    pub const MAX_SUBSET_ROWS: usize = 40;
    /// The most of those that contain the same customer.
    pub const MAX_SUBSET_ROWS_PER_CUSTOMER: usize = 3;
    /// The most capacity cuts of one round.
    pub const MAX_CAPACITY_CUTS: usize = 5;
    /// The same where a route counts each entry into the set.
    pub const MAX_ARC_CAPACITY_CUTS: usize = 15;
    /// The least violation of a subset-row or capacity cut, in trips.
    pub const MIN_VIOLATION: f64 = 0.05;
    /// The least violation of a cut on the makespan, in units of time.
    pub const MIN_MAKESPAN_VIOLATION: f64 = 1e-5;
    /// The least violation of a lead cut, as a share of the makespan. Each such cut weakens the
    /// completion bounds, so one that gains next to nothing is not worth its pricing.
    pub const MIN_LEAD_VIOLATION: f64 = 2e-4;
    /// About this many levels are tried for a lead cut. The work is quadratic in their number.
    pub const LEAD_LEVELS: usize = 24;
}

/// The tuning of `partition` and of the bound `trip-cuts`.
pub(super) mod partition {
    /// The share of the limit that is spent on listing all trips before turning to labeling.
    pub const ENUMERATION_SHARE: f64 = 0.3;
    /// With more trips than this, pricing them and listing those within the gap is the faster way.
    pub const MAX_UNPRICED_TRIPS: usize = 60_000;
    /// The smoothing under pricing by labeling, which needs steadier dual values than inspection.
    pub const LABELING_SMOOTHING: f64 = 0.6;
    /// The restricted master's `spare_columns`. A larger LP is slower, but needs fewer pricings.
    pub const SPARE_COLUMNS: usize = 500;
    /// Its `kept_columns`, which trade the same.
    pub const KEPT_COLUMNS: usize = 125;
    /// Its `spare_rows`. Inactive cuts slow the LP, but need not be separated again.
    pub const SPARE_ROWS: usize = 40;
    /// The most columns of one pricing. More save pricings, but enlarge the LP.
    pub const MAX_COLUMNS: usize = 80;
    /// A reduced cost that is nearer than this to zero, in the LP solver's unit, is noise.
    pub const REDUCED_COST_NOISE: f64 = 1e-5;
    /// Openings are priced once no more than this many trips have a negative reduced cost.
    pub const TRIPS_BEFORE_OPENINGS: usize = 10;
    /// Cuts on the makespan are few and decide the bound, so they get this many more rounds than
    /// the others.
    pub const EXTRA_MAKESPAN_ROUNDS: usize = 30;
    /// The other cuts pause when this many rounds have raised the bound by less than `MIN_GAIN`.
    pub const STALL_ROUNDS: usize = 4;
    /// That gain, as a share of the bound.
    pub const MIN_GAIN: f64 = 1e-5;
    /// A pair of customers is branched on only if its value is nearer than this to one half.
    pub const MAX_DISTANCE_FROM_HALF: f64 = 0.499;
    /// The nodes of the first try at sequencing a partition with one vehicle, after which the
    /// partition is deferred.
    pub const LEAF_NODES_ONE_VEHICLE: u64 = 20_000;
    /// The same with several vehicles, where a long first try seldom pays.
    pub const LEAF_NODES: u64 = 500;
    /// The share of the limit for the search over a core, before the one over all trips.
    pub const CORE_SHARE: f64 = 0.7;
    /// A core with more customers than this has too many partitions to complete them all, unless
    /// the first few close the gap.
    pub const LARGE_CORE: usize = 30;
    /// The share of the limit for such a core.
    pub const LARGE_CORE_SHARE: f64 = 0.05;
    /// The share of the core's limit that the bound `ending` gets first.
    pub const CORE_ENDING_SHARE: f64 = 0.2;
    /// The nodes of the first try at completing a partition of the core.
    pub const CORE_LEAF_NODES: u64 = 2_000;
}

/// The tuning of the tree whose nodes price their trips.
pub(super) mod priced_tree {
    /// After a failure to list the trips within a gap, only gaps up to this share of it are tried.
    pub const LISTING_GAP_FACTOR: f64 = 0.8;
    /// The sets of customers that a node may go through to list its trips if it cannot be split.
    pub const MAX_SETS_WITHOUT_SPLIT: usize = super::trips::MAX_TRIPS;
    /// Clustering takes cubic time, so with more customers the tree does not branch on clusters.
    pub const MAX_CLUSTERED_CUSTOMERS: usize = 400;
    /// A number of trips counts as fractional if it is further than this from a whole number.
    pub const MIN_FRACTION: f64 = 0.05;
    /// The most splits on the least production that strong branching tries. Each costs two LPs.
    pub const MAX_PRODUCTION_SPLITS: usize = 2;
    /// The most splits on the least production and on clusters together.
    pub const MAX_SPLITS_BEFORE_PAIRS: usize = 5;
    /// The most splits on pairs.
    pub const MAX_PAIR_SPLITS: usize = 4;
    /// Pairs are ranked by their demands plus this share of the capacity.
    pub const PAIR_BASE_WEIGHT: f64 = 0.1;
    /// The simplex iterations for each child in strong branching.
    pub const STRONG_BRANCHING_ITERATIONS: usize = 60;
    /// Strong branching counts a child's gain as at least this share of the LP's value, so that a
    /// child without a gain does not hide that of the other.
    pub const MIN_GAIN: f64 = 1e-6;
}

/// The tuning of the pricing of openings.
pub(super) mod openings {
    /// With more vehicles, openings are too long to price.
    pub const MAX_VEHICLES: usize = 4;
    /// The nodes of one pricing, beyond which the tree starts again without openings.
    pub const MAX_NODES: u64 = 30_000_000;
    /// The nodes between two checks of the limit.
    pub const NODES_PER_LIMIT_CHECK: u64 = 65_536;
    /// An opening has at most this many jobs for each vehicle, and `EXTRA_JOBS` more. A longer one
    /// counts more idle time, but takes many more pricings.
    pub const JOBS_PER_VEHICLE: usize = 2;
    /// The further jobs of an opening.
    pub const EXTRA_JOBS: usize = 2;
    /// A job is heavy from this share of the longest production on. A lower share speeds up the
    /// pricing, and weakens the LP.
    pub const HEAVY_SHARE: f64 = 0.5;
    /// A pricing that has found a good opening goes on for this many nodes. More find better ones.
    pub const NODES_AFTER_SUCCESS: u64 = 20_000;
    /// An opening is good if its reduced cost is this far below zero, as a share of its reward.
    pub const MIN_GAIN: f64 = 1e-4;
    /// The most openings of one pricing. More save pricings, but enlarge the LP.
    pub const MAX_COLUMNS: usize = 10;
}

/// The choice of the core. A larger core gives a stronger bound, but has more trips and more ties.
pub(super) mod core_choice {
    /// No core is sought above this many customers, since finding it takes cubic time and its
    /// completion recurses once for each minor customer.
    pub const MAX_CUSTOMERS: usize = 400;
    /// A customer is light up to this share of the capacity.
    pub const LIGHT_SHARE: f64 = 0.125;
    /// The most twins of equal demand that count as heavy, since the tree tries all their swaps.
    pub const MAX_EQUAL_TWINS: usize = 3;
    /// A light customer is near the core if its production, and the way to the nearest core
    /// customer and back, take at most this share of the longest round trip.
    pub const NEAR_SHARE: f64 = 0.15;
    /// Light customers that are not near join the core while it has at most this many trips.
    pub const MAX_TRIPS: usize = 5_000;
    /// With fewer near customers, the tree over all trips copes by itself.
    pub const MIN_NEAR: usize = 3;
    /// With more customers that are neither near nor in the core, the core's bound is too weak.
    pub const MAX_FAR: usize = 8;
}

/// The tuning of the search that adds the minor customers to a partition of the core.
pub(super) mod completion {
    /// One thread's work, after which the core is abandoned for the tree over all trips. The unit
    /// is a node of the search for walks, and the whole takes some ten seconds.
    pub const MAX_WORK: u64 = 100_000_000;
    /// The work of bounding one assignment, or of setting up one search for walks.
    pub const NODE_WORK: u64 = 30;
    /// The work of one node of a sequencing.
    pub const SEQUENCING_WORK: u64 = 10;
    /// The work of the LP that leads to a partition.
    pub const PARTITION_WORK: u64 = 10_000;
    /// The nodes of one attempt to prune an assignment by sequencing its relaxed jobs.
    pub const REFUTATION_NODES: u64 = 3_000;
    /// The sets of walks in the cache, which trades memory for repeated searches.
    pub const MAX_CACHED_WALKS: usize = 200_000;
    /// The nodes of the search for one job's walks, after which the core is abandoned.
    pub const MAX_WALK_NODES: u64 = 5_000_000;
    /// The nodes of that search between two checks of the limit.
    pub const WALK_NODES_PER_LIMIT_CHECK: u64 = 4_096;
}

/// The tuning of the search over job sequences, and of the balancing heuristic inside it.
pub(super) mod sequence {
    /// The memory for dominance, in stored times. Beyond it, no more states are stored.
    pub const MAX_STORED_TIMES: usize = 60_000_000;
    /// Bounds are multiplied by this and rounded before they order the children, so that rounding
    /// noise does not override the order of the candidates.
    pub const BOUND_RESOLUTION: f64 = 1e4;
    /// The heuristic runs only in a search that may take at least this many nodes.
    pub const MIN_NODES_FOR_HEURISTIC: u64 = 2_000;
    /// It starts after at most this many jobs for each vehicle. Shallow nodes leave it the most
    /// trips to balance with.
    pub const HEURISTIC_DEPTH_PER_VEHICLE: usize = 3;
    /// After each try, it pauses for the nodes so far divided by this.
    pub const HEURISTIC_PAUSE_DIVISOR: u64 = 16;
    /// Its longest pause, in nodes. With this it takes about half of a long search's time.
    pub const MAX_HEURISTIC_PAUSE: u64 = 40;
    /// The probability that a try does not aim at the node's bound, but at a later end.
    pub const SETTLING_PROBABILITY: f64 = 0.3;
    /// That end is this share of the way from the bound to the cutoff.
    pub const SETTLING_SHARE: f64 = 0.4;
    /// The cutoff may be infinite, so it counts as no more than this multiple of the bound.
    pub const MAX_SETTLING_FACTOR: f64 = 2.0;
    /// The largest capacity of a subset sum, in steps. Its time and memory grow with that.
    pub const MAX_SUBSET_SUM: f64 = 4e6;
    /// The nodes of the search for a production order, for one assignment of trips to vehicles.
    pub const ORDER_NODES: u64 = 600;
    /// The search for the best beginning gets the nodes of a sequencing divided by this.
    pub const BEGINNING_NODES_DIVISOR: u64 = 2;
    /// The most trips whose subset sums a node checks. Each two more double the work.
    pub const MAX_SUBSET_SUM_TRIPS: u32 = 18;
}

/// The tuning of the bound `lp`. More slots give a stronger bound from a larger LP.
pub(super) mod milp {
    /// The arcs of all slots together, beyond which the relaxation merges slots.
    pub const RELAXED_ARCS: usize = 9_000;
    /// The fewest slots that merging leaves.
    pub const MIN_SLOTS: usize = 2;
    /// The most slots that merging leaves.
    pub const MAX_SLOTS: usize = 20;
}

/// The tuning of simulated annealing. Longer and hotter runs get further from their start.
pub(super) mod annealing {
    /// The character of one run.
    #[derive(Clone, Copy)]
    pub struct Settings {
        /// The first temperature, as a share of a job's mean duration.
        pub temperature_share: f64,
        /// The weight of the driving time beside the makespan, which alone has wide plateaus.
        pub driving_weight: f64,
        /// The share of the moves that rebuild several jobs, which take many times as long.
        pub rebuild_share: f64,
    }

    /// The run that finds the first solution.
    pub const FIRST: Settings =
        Settings { temperature_share: 0.05, driving_weight: 0.2, rebuild_share: 0.0 };
    /// Its moves for each ordered pair of customers.
    pub const FIRST_MOVES_PER_PAIR: usize = 100;
    /// Its most moves in all.
    pub const FIRST_MAX_MOVES: usize = 500_000;
    /// Its share of the limit, which leaves the bounds their turn.
    pub const FIRST_SHARE: f64 = 0.3;
    /// The run from a partition that was too hard to sequence.
    pub const POLISH: Settings =
        Settings { temperature_share: 0.01, driving_weight: 0.2, rebuild_share: 0.0 };
    /// Its moves for each trip.
    pub const POLISH_MOVES_PER_TRIP: usize = 2_000;
    /// The run that fits the incumbent to an ending.
    pub const ENDING: Settings =
        Settings { temperature_share: 0.02, driving_weight: 0.1, rebuild_share: 0.0 };
    /// Trips beyond this number do not lengthen those two runs.
    pub const MAX_COUNTED_TRIPS: usize = 100;
    /// The rounds that improve the incumbent cycle through these temperature shares.
    pub const ROUND_TEMPERATURE_SHARES: [f64; 4] = [0.06, 0.02, 0.1, 0.007];
    /// They cycle through these driving weights too. The lengths are coprime, so all pairs occur.
    pub const ROUND_DRIVING_WEIGHTS: [f64; 5] = [0.3, 0.05, 1.0, 0.0, 0.1];
    /// The first round's moves for each customer.
    pub const ROUND_MOVES_PER_CUSTOMER: usize = 2_000;
    /// The share of a round's moves that rebuild several jobs.
    pub const ROUND_REBUILD_SHARE: f64 = 0.2;
    /// The probability that a rebuilt job that is lighter than the first takes that one's place.
    pub const LIGHTEST_FIRST_PROBABILITY: f64 = 0.5;
    /// Customers beyond this number do not lengthen a round.
    pub const MAX_COUNTED_CUSTOMERS: usize = 300;
    /// The rounds after which their length doubles.
    pub const ROUNDS_PER_DOUBLING: u64 = 2;
    /// The most times that it doubles.
    pub const MAX_DOUBLINGS: u64 = 5;
    /// The rounds between the root's two attempts to list the trips within the gap.
    pub const BRIEF_ROUNDS: u64 = 2;
    /// The last temperature of a run, as a share of its first.
    pub const FINAL_TEMPERATURE_SHARE: f64 = 0.02;
    /// The empty jobs, beyond one for each vehicle. They drift through the order, so that a
    /// customer can start a new trip anywhere, but each lengthens the evaluation.
    pub const SPARE_JOBS: usize = 3;
    /// The nearest customers among which a move draws a partner.
    pub const NEIGHBOURS: usize = 15;
    /// The comparisons of clocks between two checks of the limit. They take some milliseconds.
    pub const BATCH_WORK: usize = 5_000_000;
    /// The most moves between two checks of the limit.
    pub const MAX_BATCH: usize = 1_024;

    /// A move's kind is drawn from `0..MOVE_DRAWS`. The constants below end the range of each kind
    /// in turn, and the remaining draws swap a customer with any one of its partner's job.
    pub const MOVE_DRAWS: i32 = 20;
    /// A job moves to another position.
    pub const SHIFT_END: i32 = 2;
    /// Two jobs exchange their positions.
    pub const EXCHANGE_END: i32 = 4;
    /// A customer moves to a random job.
    pub const RELOCATE_ANYWHERE_END: i32 = 6;
    /// A customer moves to its partner's job.
    pub const RELOCATE_END: i32 = 10;
    /// A customer and its partner swap their jobs.
    pub const SWAP_PARTNER_END: i32 = 15;
}

/// The tuning of the annealer's move that rebuilds several jobs. Larger moves are slower, and fewer
/// of them are accepted.
pub(super) mod rebuild {
    /// The fewest jobs that lose a string of customers, if so many are near.
    pub const MIN_STRINGS: usize = 2;
    /// The most jobs that lose a string of customers.
    pub const MAX_STRINGS: usize = 5;
    /// The most customers of a string.
    pub const MAX_STRING_LENGTH: usize = 5;
    /// The nearest customers whose jobs may lose one.
    pub const NEIGHBOURS: usize = 16;
    /// The probability that the heaviest customers are inserted first.
    pub const HEAVIEST_FIRST: f64 = 0.5;
    /// The probability that the farthest are. The remaining moves insert in a random order.
    pub const FARTHEST_FIRST: f64 = 0.2;
    /// The probability that the insertions count the vehicles' wait for the first jobs.
    pub const WAITING_PROBABILITY: f64 = 0.5;
    /// The probability that an insertion overlooks a position.
    pub const BLINK_PROBABILITY: f64 = 0.02;
}

/// The tuning of `grasp`, beside its parameters.
pub(super) mod grasp {
    /// The probability that a start uses path scanning, and not the farthest customers first.
    pub const PATH_SCANNING_PROBABILITY: f64 = 0.9;
    /// The share of the capacity from which path scanning prefers customers near the plant.
    pub const HOMING_LOAD_SHARE: f64 = 0.5;
    /// Path scanning multiplies each score by a random factor up to this, to vary its tours.
    pub const MAX_NOISE: f64 = 1.5;
    /// The paper's number of moves of a local search on the routing.
    pub const MIN_ROUTING_MOVES: usize = 40;
    /// A large instance gets one move for this many customers.
    pub const CUSTOMERS_PER_ROUTING_MOVE: usize = 2;
    /// The most changes of one mutation.
    pub const MAX_MUTATION_CHANGES: i32 = 3;
    /// The most customers that one change moves together.
    pub const MAX_MUTATION_LENGTH: usize = 3;
    /// The feasible jobs along a tour, times the clocks of a label, beyond which a greedy rule
    /// replaces Split. Up to here, Split takes a fraction of a second and some hundred megabytes.
    pub const MAX_SPLIT_WORK: usize = 1_500_000;
    /// Up to this many jobs times vehicles, a trial order costs too little to check the limit for.
    pub const QUICK_TRIAL: usize = 10_000;
    /// The customers that the local search on the routing tries between two checks of the limit.
    pub const CUSTOMERS_PER_LIMIT_CHECK: usize = 32;
}

/// The tuning of the prover of certificates. A *poll* is a fixed amount of the checker's work,
/// which takes some tenths of a millisecond.
pub(super) mod certificate {
    pub use super::partition::{
        EXTRA_MAKESPAN_ROUNDS, KEPT_COLUMNS, LEAF_NODES_ONE_VEHICLE as LEAF_NODES, MAX_COLUMNS,
        MIN_GAIN, SPARE_COLUMNS, SPARE_ROWS, STALL_ROUNDS,
    };

    /// The prover's share of its limit. The checker may have to repeat nearly all its work.
    pub const PROVER_SHARE: f64 = 0.55;
    /// The tree's share of that. The rest is for the last jobs.
    pub const TREE_SHARE: f64 = 0.7;
    /// The memory of one listing or one sequencing, as the checker counts it.
    pub const MAX_BYTES: u64 = 400 << 20;

    /// The most ticks in the horizon, and the most units in the total demand. More leave too few
    /// bits for the dual values.
    pub const MAX_UNITS: f64 = 1e13;
    /// The most decimals of a unit that does not divide all numbers.
    pub const MAX_DECIMALS: u32 = 7;
    /// The goal may lie this far below the incumbent, which is half of what proves it optimal.
    pub const GOAL_MARGIN: f64 = 5e-5;
    /// The same as a share of the incumbent, for the rounding error of a huge one.
    pub const RELATIVE_GOAL_MARGIN: f64 = 1e-14;

    /// The last jobs are searched if the bound without a search is at least this share of the goal.
    pub const ENDING_THRESHOLD: f64 = 0.9;
    /// The polls of that search before the tree.
    pub const BRIEF_ENDING_POLLS: u64 = 32;
    /// The polls for each bound that it tries after the tree.
    pub const ENDING_POLLS: u64 = 512;
    /// The most bounds that it then tries.
    pub const ENDING_TRIALS: usize = 6;

    /// The polls after which the trips count as too many to list.
    pub const LISTING_POLLS: u64 = 1_024;
    /// The most nodes that are solved.
    pub const MAX_NODES: usize = 2_000;
    /// The most allowed trips of all those nodes together, which limits the memory.
    pub const MAX_STORED_TRIPS: usize = 20_000_000;
    /// The polls for sequencing a node that cannot be split.
    pub const PARTITION_POLLS: u64 = 256;
    /// With at most this many customers, the root is sequenced before it is split.
    pub const FEW_CUSTOMERS: usize = 14;
    /// The polls for that.
    pub const ROOT_POLLS: u64 = 64;
    /// The factor by which the polls grow from one attempt at a sequencing to the next.
    pub const POLLS_FACTOR: u64 = 4;

    /// The rounds of capacity and subset-row cuts at the root.
    pub const ROOT_ROUNDS: usize = 60;
    /// The same in every other node.
    pub const NODE_ROUNDS: usize = 3;
    /// The LP's ceiling, as a multiple of the first goal. It sets the cost of artificial columns.
    pub const CEILING_IN_GOALS: f64 = 2.0;
    /// Between two rounds of cuts, a step is taken only if it disallows this share of the trips.
    pub const MIN_FIXED_SHARE: f64 = 0.4;
    /// Dual values are multiplied by this for each tick of the goal, and then rounded. That costs a
    /// bound a small part of a tick.
    pub const DUAL_SCALE_PER_TICK: f64 = 100.0;
    /// The most that the factor times the goal may be. It leaves room within 64 bits.
    pub const MAX_DUAL_TOTAL: f64 = 2e18;
    /// The factor is divided by this after each overflow.
    pub const DUAL_SCALE_DIVISOR: f64 = 8.0;
    /// The ticks that a bound is expected to lose when its dual values are rounded.
    pub const ROUNDING_TICKS: f64 = 0.1;
    /// A further such loss, as a share of the goal.
    pub const RELATIVE_ROUNDING: f64 = 1e-9;
}
