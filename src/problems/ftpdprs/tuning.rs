//! The thresholds and budgets of FT-PDP-RS's methods. They bear on speed, and never on what is
//! proven.
//!
//! No record says that any single value was fitted. They were chosen by hand, and the methods were
//! measured as a whole on the generated public-works, timber and congested instances of
//! `docs/benchmarks.md`. The values that users can set are parameters, and are not here.

/// The tuning of reading an instance.
pub(super) mod instance {
    /// Up to this many possible arcs, the range of costs is found from the arcs themselves. Beyond
    /// it a looser range is used, which saves a pass over all of them.
    pub const MAX_MEASURED_ARCS: usize = 2_000_000;
    /// A matrix is compared with this many of the latest distinct ones. More would share more
    /// memory, but take quadratic time on a file with thousands of truck types.
    pub const COMPARED_MATRICES: usize = 64;
}

/// The tuning of `auto`.
pub(super) mod auto {
    /// With more groups than this, column generation may reach no bound within the limit, so the
    /// bound `assignment` is computed first.
    pub const MAX_GROUPS_FOR_QUICK_ROOT: usize = 60;
    /// The share of the time that `assignment` may then take from the tree.
    pub const ASSIGNMENT_SHARE: f64 = 0.5;
    /// Up to this many requests, the heuristics soon have nothing more to find, and may leave their
    /// threads to the tree.
    pub const MAX_REQUESTS_FOR_TAKEOVER: usize = 40;
    /// The rounds without a gain after which the tree takes those threads.
    pub const STALLED_ROUNDS_FOR_TAKEOVER: u64 = 4;
    /// At any size, it takes them after one such round if the relative gap is at most this. The
    /// heuristics seldom find the last steps to the optimum.
    pub const MAX_GAP_FOR_TAKEOVER: f64 = 0.01;
    /// The iterations of each ALNS run that looks for a first solution. Longer runs search deeper,
    /// but restart less often.
    pub const ALNS_ITERATIONS: u64 = 2_000;
    /// The moves for each request in the first runs of annealing. Short runs gain early, and long
    /// ones gain more, so the number doubles as the runs go on.
    pub const FIRST_MOVES_PER_REQUEST: usize = 10_000;
    /// The runs between two such doublings.
    pub const ROUNDS_PER_DOUBLING: u64 = 3;
    /// The number of doublings.
    pub const MAX_DOUBLINGS: u64 = 4;
    /// Requests beyond this number do not lengthen a run, which could otherwise end uncooled.
    pub const MAX_COUNTED_REQUESTS: usize = 200;
    /// The first temperatures that the runs take in turn, as shares of a request's mean cost. A
    /// low one refines the incumbent, and a high one leaves it.
    pub const TEMPERATURE_SHARES: [f64; 3] = [0.1, 0.04, 0.2];
    /// For each so many requests, one more round passes between two runs of annealing. Its moves
    /// time all routes, so it gains little on a large instance.
    pub const REQUESTS_PER_SKIPPED_ANNEALING: u64 = 40;
    /// The ticks for each request that the large neighbourhood search has in the first rounds.
    pub const LNS_TICKS: u64 = 3_200_000;
    /// Its ticks for each request without the loaders. Its first dive brings most of the gain.
    pub const RELAXED_TICKS: u64 = 500_000;
    /// The moves of a repair for each pair of requests.
    pub const REPAIR_MOVES: u64 = 120;
    /// The ticks for each request in which the routes that a repair leaves late are rebuilt.
    pub const COMPLETION_TICKS: u64 = 1_200_000;
    /// The rounds between two doublings of those four. Many short rounds try more fleets.
    pub const ROUNDS_PER_LNS_DOUBLING: u64 = 8;
    /// The number of those doublings.
    pub const MAX_LNS_DOUBLINGS: u64 = 2;
}

/// The tuning of the restricted master problem and its pricing.
pub(super) mod column_generation {
    /// The most arcs that a network may have. An arc takes about 150 bytes in the network, the LP
    /// and the pricing together.
    pub const MAX_ARCS: usize = 5_000_000;
    /// A network with more arcs gets no completion bounds, which take a byte for each arc and slot.
    pub const MAX_ARCS_WITH_SLOTS: usize = 500_000;
    /// The time slots of the completion bounds. More give tighter bounds, which take longer to
    /// compute. The number must fit a byte.
    pub const SLOTS: usize = 64;
    /// The columns that the LP may hold for each group. More columns save pricings, and slow each
    /// LP. Once there are too many, half of them leave.
    pub const COLUMNS_PER_GROUP: usize = 4;
    /// The columns that the LP may hold however few the groups are.
    pub const MIN_COLUMN_LIMIT: usize = 200;
    /// The dense solver takes the LP only if the ceiling is at most this many units of cost. Beyond
    /// it, the artificial columns cost too much for that solver's tolerances.
    pub const MAX_DENSE_CEILING: f64 = 1e7;
    /// The inactive rows that the LP may hold. They slow it, but need not be separated again.
    pub const SPARE_ROWS: usize = 5;
    /// The columns that one pricing adds for each truck type. More save pricings, and fill the LP.
    pub const ROUTES_PER_TYPE: usize = 8;
    /// The columns that one pricing adds for all types together.
    pub const ROUTES_PER_PRICING: usize = 30;
    /// The columns that it adds beside those, by timing the routes of the last LP solution anew.
    pub const RETIMED_ROUTES: usize = 20;
    /// In the tree, column generation may end once its bound is within this share of the gap from
    /// the LP's value. A higher share saves pricings, and weakens the bounds.
    pub const GAP_TOLERANCE: f64 = 0.1;
    /// For that, the gap counts as at most this share of the LP's value.
    pub const MAX_COUNTED_GAP: f64 = 0.005;
    /// The pricing only looks for routes whose reduced cost is below this share of the least one so
    /// far. A higher share prunes more labels, and yields fewer columns. It must be from 0 to 1.
    pub const WANTED_SHARE: f64 = 0.5;
    /// Labels count their visits if a truck's window has room for this many times all requests.
    /// Counting weakens dominance, but keeps routes from growing without end.
    pub const ROUTE_LENGTH_FACTOR: usize = 4;
    /// The time buckets that the labeling extends between two looks at the limit.
    pub const BUCKETS_PER_LIMIT_CHECK: u32 = 64;
}

/// The tuning of separation. More cuts, and weaker ones, raise the bound but slow the LP.
pub(super) mod cuts {
    /// After the root, only the nodes with a lower number get a round of connectivity cuts.
    pub const NODES_WITH_CONNECTIVITY_CUTS: u64 = 30;
    /// The number of trucks by which a connectivity cut must be violated.
    pub const MIN_CONNECTIVITY_VIOLATION: f64 = 0.05;
    /// The connectivity cuts of one round.
    pub const MAX_CONNECTIVITY_CUTS: usize = 10;
    /// A loader cut is ranked by its violation, divided by its capacity to this power. A low power
    /// favours long intervals, which the LP cannot evade by a small shift.
    pub const CAPACITY_EXPONENT: f64 = 0.3;
    /// A loader cut is added only if that quotient is above this.
    pub const MIN_LOADER_VIOLATION: f64 = 0.1;
    /// The cuts of one round on each loader.
    pub const MAX_CUTS_PER_LOADER: usize = 4;
    /// The cuts of one round on all loaders. Most violated cuts never bind, and only slow the LP.
    pub const MAX_LOADER_CUTS: usize = 10;
    /// The rounds of loader cuts in a node while its flows are integral, or while the rounds pay.
    pub const EXTENDED_LOADER_ROUNDS: usize = 20;
    /// A round pays if it raises the bound by more than this share of a request's mean cost.
    pub const MIN_ROUND_GAIN: f64 = 0.015;
    /// The rounds of conflict cuts in each node.
    pub const CONFLICT_ROUNDS: usize = 3;
    /// The budget of each search while a conflict is sought or made smaller, in a leaf's units.
    pub const CONFLICT_BUDGET: u64 = 3_000;
    /// The integral flows whose occurrences are counted. They save searches, and take memory.
    pub const MAX_COUNTED_FLOWS: usize = 20_000;
}

/// The tuning of branching, dives and leaves.
pub(super) mod tree {
    /// The gain that is expected of branching on a number of trucks before pseudo-costs are known,
    /// as a share of a typical large gain. The priors put the coarse decisions first.
    pub const TRUCKS_PRIOR: f64 = 1.0;
    /// The prior of all loads of a type.
    pub const LOADS_PRIOR: f64 = 0.2;
    /// The prior of a type's visits to a site, and of all empty drives between two sites.
    pub const SITES_PRIOR: f64 = 0.15;
    /// The prior of a single arc.
    pub const ARC_PRIOR: f64 = 0.1;
    /// An observed gain counts as at most the mean cost of this many requests, so that one
    /// infeasible child does not rule the pseudo-costs.
    pub const MAX_GAIN_IN_REQUESTS: f64 = 3.0;
    /// An estimated gain also counts as at most this many times the gap. Without new columns, a
    /// branch often seems infeasible.
    pub const MAX_GAIN_IN_GAPS: f64 = 2.0;
    /// This share of a request's mean cost is added to each gain, so that a product of gains still
    /// ranks the candidates that gain in one branch only.
    pub const MIN_GAIN_IN_REQUESTS: f64 = 1e-3;
    /// A candidate must beat the score of those with better pseudo-costs by this factor.
    pub const MIN_SCORE_RATIO: f64 = 1.01;
    /// The pivots of the dual simplex method for the estimate of one branch.
    pub const ESTIMATE_PIVOTS: usize = 20;
    /// The most warm starts in memory. Each has the routes of one LP solution.
    pub const MAX_WARM_STARTS: usize = 4_000;
    /// The splits of time windows whose branches are estimated in a node.
    pub const WINDOW_CANDIDATES: usize = 4;

    /// The number of the first node that may start a dive. A smaller tree needs none.
    pub const FIRST_DIVE_NODE: u64 = 200;
    /// A dive takes its bound, divided by this, for a typical large gain.
    pub const DIVE_GAIN_DIVISOR: f64 = 50.0;
    /// The routes that one step of a dive may try to fix. Each costs a column generation.
    pub const DIVE_CANDIDATES: usize = 2;
    /// A step that raises the bound by less than this share of the gap is taken without trying
    /// another.
    pub const DIVE_ACCEPTED_GAP_SHARE: f64 = 0.1;
    /// The annealing after a dive makes this many moves for each request and each node so far. A
    /// small tree may close before a long run would end, so the effort grows with the tree.
    pub const DIVE_MOVES_PER_NODE: u64 = 100;
    /// The most moves for each request after a dive.
    pub const MAX_DIVE_MOVES: u64 = 3_000;

    /// The annealing of an undecided leaf makes one move for each request and this many units of
    /// the leaf's budget. That divides the time between finding and refuting.
    pub const LEAF_UNITS_PER_MOVE: u64 = 200;
    /// The most moves for each request at a leaf.
    pub const MAX_LEAF_MOVES: u64 = 100_000;
    /// The first temperature of both kinds of annealing, as a share of a request's mean cost. It is
    /// low, so that the routes stay near the LP's flows.
    pub const TEMPERATURE_SHARE: f64 = 0.03;
    /// A leaf is attempted in one of so many nodes that have its flows. That divides the time
    /// between the engine and the branches on time windows.
    pub const VISITS_PER_ATTEMPT: u64 = 3;
    /// The share of an attempt in which the engine keeps near the LP's times. That finds schedules,
    /// and the rest of the attempt refutes better.
    pub const GUIDED_SHARE: f64 = 0.7;
    /// A leaf's model is built only if its budget has a unit for every so many pairs of requests.
    pub const LEAF_PAIRS_PER_UNIT: u64 = 10;
    /// The engine's ticks that count as one unit of a leaf's budget. `leaf_nodes` states it too.
    pub const TICKS_PER_LEAF_UNIT: u64 = 200;
    /// The drives that are added to a leaf's model between two looks at the limit.
    pub const DRIVES_PER_LIMIT_CHECK: usize = 1_024;
    /// A leaf with more pairs of requests than this gets no model, which would fill the memory.
    pub const MAX_LEAF_PAIRS: u64 = 500_000;
}

/// The tuning of the search among the drives of LP solutions.
pub(super) mod support_search {
    /// With more requests than this, the engine seldom finds a solution within its budget.
    pub const MAX_REQUESTS: usize = 60;
    /// A thread's pricings before its first search. A smaller tree needs none.
    pub const FIRST_PAUSE: u64 = 100;
    /// The pricings by which each pause is longer than the one before.
    pub const PAUSE_GROWTH: u64 = 10;
    /// The budget for each solution. Few long searches find more than many short ones.
    pub const TICKS: u64 = 100_000_000;
    /// The share by which a solution may exceed the node's bound. The heuristics find dearer ones.
    pub const MAX_EXCESS: f64 = 0.02;
    /// The units into which the cost of the empty drives is divided.
    pub const COST_UNITS: i64 = 10_000_000;
}

/// The tuning of the annealing.
pub(super) mod annealing {
    /// The last temperature, as a share of the first. A lower one spends more moves on descent.
    pub const FINAL_TEMPERATURE_SHARE: f64 = 0.05;
    /// The requests times the routes, summed over the moves between two looks at the limit. So many
    /// take some hundredths of a second at the most.
    pub const BATCH_WORK: usize = 10_000_000;
    /// The most moves in a batch. The temperature and the penalty change only between batches.
    pub const MAX_BATCH: usize = 1024;
    /// The factor on the penalty for lateness after a batch with a feasible state. A low penalty
    /// lets the search cross infeasible states, and a high one brings it back.
    pub const PENALTY_FALL: f64 = 0.9;
    /// The factor after a batch without a feasible state.
    pub const PENALTY_RISE: f64 = 1.02;
    /// The least penalty, as a multiple of the routes' cost for a unit of working time.
    pub const MIN_PENALTY: f64 = 0.1;
    /// The highest penalty, as such a multiple, in a run without a limit on the cost.
    pub const MAX_PENALTY: f64 = 20.0;
    /// The relative frequency with which two trucks exchange their whole routes. Large exchanges
    /// reach further than short ones, but fail more often.
    pub const WHOLE_ROUTE_WEIGHT: i32 = 1;
    /// The relative frequency of exchanging the routes' tails.
    pub const TAIL_WEIGHT: i32 = 4;
    /// The relative frequency of exchanging their heads.
    pub const HEAD_WEIGHT: i32 = 2;
    /// The relative frequency of exchanging segments that take about the same time.
    pub const EQUAL_TIME_WEIGHT: i32 = 8;
    /// The relative frequency of exchanging short segments.
    pub const SHORT_SEGMENT_WEIGHT: i32 = 9;
    /// The most requests in a short segment.
    pub const MAX_SEGMENT: usize = 3;
    /// The most requests in the first of two segments that take about the same time.
    pub const MAX_EQUAL_TIME_SEGMENT: usize = 4;
    /// The least share of the moves that stay within a route. Those often cost nothing, and change
    /// only when the truck is at which loader.
    pub const WITHIN_ROUTE_SHARE: f64 = 0.05;

    /// The first temperature of a repair, as a share of a request's mean cost. A higher one loses
    /// what the routes have from their LP.
    pub const REPAIR_TEMPERATURE_SHARE: f64 = 0.06;
    /// The last temperature of a repair, as a share of the first.
    pub const REPAIR_FINAL_SHARE: f64 = 0.25;
    /// The first penalty of a repair, as a multiple of the routes' cost for a unit of working time.
    /// Below one, it pays to leave a truck at home and let the others be late.
    pub const FIRST_REPAIR_PENALTY: f64 = 1.3;
    /// The share by which a repair may raise the routes' cost.
    pub const MAX_REPAIR_RISE: f64 = 0.04;
    /// The share by which that cost may be above the incumbent's.
    pub const MAX_REPAIR_EXCESS: f64 = 0.003;
    /// The part of the rise that a repair may use from its start.
    pub const FIRST_RISE_SHARE: f64 = 0.1;
    /// The further draws in which a repair looks for a late route to change.
    pub const DRAWS_FOR_LATE_ROUTE: usize = 2;
    /// The share of the moves that change no route for which a repair still books new times.
    pub const REBOOKING_SHARE: f64 = 0.1;
}

/// The tuning of ALNS that the paper does not give.
pub(super) mod alns {
    use std::ops::Range;

    /// The most trucks in a plan, roughly. Each insertion passes all of them, used or not.
    pub const MAX_ROUTES: usize = 10_000;
    /// An iteration may always remove this many requests, or a small instance would hardly change.
    pub const MIN_REMOVAL_LIMIT: usize = 4;
    /// The random factor on each saving in the worst removal. A wider range varies the choice more.
    pub const WORST_REMOVAL_NOISE: Range<f64> = 0.9..1.1;
    /// The cost of a request in the bank, as a multiple of a request's share of the ceiling. It is
    /// high, so that serving requests comes before saving cost.
    pub const BANK_COST_FACTOR: f64 = 2.0;
    /// The partial chains that are tried at one position of one route. More find longer chains.
    pub const MAX_CHAIN_NODES: usize = 500;

    /// The iterations for each request in the short run before branch and price. A longer run gives
    /// a better incumbent and more columns, but delays the bound.
    pub const SHORT_RUN_ITERATIONS_PER_REQUEST: u64 = 10;
    /// The most iterations of that run.
    pub const MAX_SHORT_RUN_ITERATIONS: u64 = 300;
    /// The share of the time that it may take.
    pub const SHORT_RUN_SHARE: f64 = 0.3;

    /// The method computes the bound `assignment` only if it makes an iteration for every so many
    /// pairs of groups, so that the bound does not take longer than the search.
    pub const PAIRS_PER_ITERATION: usize = 100;
    /// In that test, a run counts as at least this many iterations.
    pub const MIN_COUNTED_ITERATIONS: u64 = 100;
    /// The share of the time that the bound may take.
    pub const ASSIGNMENT_SHARE: f64 = 0.1;
}

/// The tuning of the large neighbourhood search. The values were compared in short runs on
/// generated instances of 40 to 150 requests.
pub(super) mod lns {
    use std::ops::RangeInclusive;

    /// The range of the number of routes that an iteration rebuilds. More routes can change the
    /// fleet, but their dive takes longer and ends further from its LP.
    pub const REMOVED_ROUTES: RangeInclusive<usize> = 3..=11;
    /// The range of the number of requests at which it removes no further route.
    pub const REMOVED_REQUESTS: RangeInclusive<usize> = 25..=75;
    /// The routes of the first dive without the loaders, which on most instances are all.
    pub const FIRST_RELAXED_ROUTES: usize = 25;
    /// The most groups in a dive. A pivot and a pricing both take time in their square.
    pub const MAX_GROUPS: usize = 80;
    /// The most requests in a dive. Each service that it fixes updates the whole timetable.
    pub const MAX_REQUESTS: usize = 300;
    /// The truck types that a dive may use beside those of the removed routes. Each needs a
    /// pricing.
    pub const SPARE_TYPES: usize = 3;
    /// The first temperature of a run, as a share of a request's mean cost.
    pub const TEMPERATURE_SHARE: f64 = 0.15;
    /// The last temperature, as a share of the first.
    pub const FINAL_TEMPERATURE_SHARE: f64 = 0.3;
    /// The pricing may delay other services by a random share of their slack, which is at least
    /// this. A high share finds cheaper routes, of which more fail to fit.
    pub const MIN_SLACK_SHARE: f64 = 0.4;
    /// The range of the share of a truck's window that is kept for waits while the loaders are
    /// ignored. A larger reserve gives dearer routes that are easier to repair.
    pub const RESERVES: RangeInclusive<f64> = 0.005..=0.035;
    /// The search goes on from a repaired solution that is at most this share above the incumbent.
    pub const MAX_COMPLETION_EXCESS: f64 = 0.003;

    /// The LPs of a dive for each removed route. More allow more backtracking, in fewer dives.
    pub const NODES_PER_ROUTE: usize = 4;
    /// The further LPs of a dive, for rounding the numbers of trucks.
    pub const FLEET_NODES: usize = 4;
    /// The LPs that a dive may still solve once it has a solution. They seldom gain much.
    pub const NODES_AFTER_SOLUTION: usize = 8;
    /// A dive withdraws its roundings of the fleet if they fail while its LP is below the cutoff by
    /// this share of the dearest removed route's cost.
    pub const FURTHER_TRUCK_SHARE: f64 = 0.2;
    /// A number of trucks that is this near to a whole one is not worth an LP to round.
    pub const FLEET_TOLERANCE: f64 = 0.01;
    /// The routes that a node fixes in turn.
    pub const MAX_CHILDREN: usize = 2;
    /// The most that chance adds to a route's value when the routes to fix are ranked.
    pub const FIXING_NOISE: f64 = 0.15;

    /// The buckets of time in the pricing. More lose fewer routes, and extend more labels. No new
    /// route has as many requests as there are buckets.
    pub const BUCKETS: usize = 96;
    /// The columns that one pricing adds for each truck type. More save pricings, and slow the LP.
    pub const ROUTES_PER_TYPE: usize = 8;
    /// A column must gain this share of the dearest removed route's cost. A higher share ends the
    /// column generation sooner, and further from the LP's optimum.
    pub const PRICING_TOLERANCE: f64 = 0.004;
    /// A node is given up if this share of the gain that its Lagrangian bound allows would not
    /// bring it within the cutoff. A lower share saves pricings, and loses more solutions.
    pub const EXPECTED_GAIN_SHARE: f64 = 0.4;
    /// The columns that a node passes to its children, for each row of its LP.
    pub const INHERITED_COLUMNS_PER_ROW: usize = 3;
    /// The most rounds of pricing in a node.
    pub const MAX_PRICINGS: usize = 100;
    /// The ticks after which a solve of the simplex is taken to cycle.
    pub const MAX_SIMPLEX_TICKS: u64 = 100_000_000;
}
