//! The engine's thresholds and budgets. They bear on its speed, and never on what it proves.
//!
//! The values were chosen by hand, and no fit of a single one is on record. The engine as a whole
//! was measured on the projects (PSPLIB, MMLIB, UBO) and the job shops of `docs/benchmarks.md`.

// Modelling

/// Up to this many options, a choice among them gets clauses of quadratic total size: one for each
/// pair in `one_of`, and two for each gap between values in `element`. They propagate more.
pub const MAX_OPTIONS_FOR_FULL_ENCODING: usize = 32;
/// The most buckets for the lower bounds of a variable. More buckets give shorter watch lists and
/// finer branching, and take more memory.
pub const BUCKETS_PER_VARIABLE: u32 = 128;
/// An element's variable takes few values, so it gets only this many buckets for each option.
pub const BUCKETS_PER_OPTION: u32 = 4;

// Restarts

/// The conflicts between two restarts are this many times a term of Luby's sequence. Frequent
/// restarts follow the activities closely, and repeat more propagation.
pub const RESTART_UNIT: u64 = 60;
/// The cap on Luby's terms. Clauses are imported and deleted only at restarts.
pub const MAX_RESTART_UNITS: u64 = 32;
/// How far apart in Luby's sequence two variants of an engine begin, so that their searches differ.
pub const RESTART_OFFSET_PER_VARIANT: u64 = 37;
/// The work between two checks of the limit. More work makes checks cheaper, and stops later.
pub const WORK_BETWEEN_LIMIT_CHECKS: u64 = 50_000;

// Learnt clauses

/// How many reasons deep clause minimisation looks. Depth buys shorter clauses with time.
pub const MAX_MINIMISATION_DEPTH: u32 = 10;
/// The deletable clauses at which the database is first reduced. More clauses prune more, and slow
/// propagation down.
pub const INITIAL_CLAUSE_LIMIT: usize = 4_000;
/// What each reduction adds to that limit.
pub const CLAUSE_LIMIT_INCREMENT: usize = 200;
/// A learnt clause of at most this glue is never deleted.
pub const MAX_PERMANENT_GLUE: u32 = 2;
/// The factor by which a use of a clause outweighs a use one conflict earlier.
pub const CLAUSE_ACTIVITY_GROWTH: f32 = 1.001;
/// A clause is shared if it has at most this glue or at most this length. Each shared clause helps
/// the other copies to prune, and costs all of them propagation.
pub const MAX_SHARED_GLUE: u32 = 6;
pub const MAX_SHARED_LENGTH: usize = 12;
/// The exchange keeps this many clauses. A copy that pauses for longer misses the older ones.
pub const EXCHANGE_CAPACITY: usize = 20_000;

// Branching

/// The share of a choice's activity that is left after a conflict. A lower one forgets sooner.
pub const ACTIVITY_DECAY: f64 = 0.985;
/// Where bounds are favoured, a conflict counts this many times for a bound, since the conflicts of
/// a time are spread over its buckets.
pub const BOUND_ACTIVITY_WEIGHT: f64 = 8.0;
/// The rating of a branch that failure-directed search has not tried. It is that of a mean branch.
pub const INITIAL_RATING: f32 = 1.0;
/// The share of a branch's rating that is left after the branch is taken once more.
pub const RATING_DECAY: f32 = 0.9;
/// How quickly the rating of a branch that does not fail falls with each bound that it moves.
pub const RATING_FALL_PER_BOUND: f32 = 0.02;
/// The weights of the old mean and of a new rating in a level's mean rating. They add up to 1.
pub const MEAN_RATING_DECAY: f32 = 0.99;
pub const MEAN_RATING_GAIN: f32 = 0.01;
/// Ratings are divided by their level's mean, so the mean is kept above this.
pub const MIN_MEAN_RATING: f32 = 0.05;

// Propagation

/// Propagation looks for a cycle of precedences after this many entries, and so many more for each
/// tail of an arc. Earlier checks end a cycle sooner, and are wasted on long acyclic chains.
pub const CYCLE_CHECK_ENTRIES: usize = 64;
pub const CYCLE_CHECK_ENTRIES_PER_TAIL: usize = 4;
/// A redundant propagator skips one call after each run for every so many runs that found nothing.
/// Skipping saves its time, and delays its deductions.
pub const IDLE_RUNS_PER_SKIP: u32 = 4;
/// The cap on that count, so that the propagator still runs now and then.
pub const MAX_IDLE_RUNS: u32 = 1024;
/// The count is divided by this when the propagator finds a conflict.
pub const IDLE_RUNS_DIVISOR: u32 = 2;
/// The search nodes that a redundant clique propagator may spend in one run.
pub const MAX_CLIQUE_NODES: u64 = 2_000;

// The linear relaxation

/// The most ticks of the simplex method in one run. The next run resumes from the same basis.
pub const LP_TICKS_PER_RUN: u64 = 20_000_000;
/// Each variable gets a cost of about this, since the simplex method stalls where most costs are 0.
pub const LP_COST_PERTURBATION: f64 = 1e-8;
/// A multiplier below this share of the largest is put down to the perturbation, and is dropped for
/// a shorter reason.
pub const LP_MIN_MULTIPLIER_SHARE: f64 = 1e-6;
/// The LP goes on past the objective's upper bound by so many units, or by this share of its range
/// if that is more. That takes pivots, but the sum then fails with an excess, which shortens its
/// reason.
pub const LP_EXCESS_UNITS: f64 = 0.5;
pub const LP_EXCESS_SHARE: f64 = 1e-4;

// Targets of the search from below. Large steps repeat less work, and risk a target that is never
// refuted.

/// The budget of a target is this many ticks, plus those of all targets before it.
pub const FIRST_TARGET_TICKS: u64 = 2_000_000;
/// The step grows after a target that took less than the budget divided by this.
pub const CHEAP_TARGET_DIVISOR: u64 = 2;
/// The step shrinks after a target that took more than this many budgets.
pub const COSTLY_TARGET_BUDGETS: u64 = 2;
/// A target is abandoned for a nearer one after this many budgets.
pub const ABANDONED_TARGET_BUDGETS: u64 = 4;
/// The ticks of an abandoned target are divided by this before they count towards the budget.
pub const ABANDONED_TARGET_DIVISOR: u64 = 4;

/// The prover of certificates.
pub mod proof {
    /// The most pairs of users that get literals. A resource beyond that is only time-tabled.
    pub const MAX_PAIRS: usize = 300_000;
    /// The most events for which the longest chains of lags are computed, in a square table.
    pub const MAX_EVENTS_FOR_CHAINS: usize = 3_000;
    /// The most clauses, about, with which a resource gets a Boolean for each event and unit.
    pub const MAX_UNIT_CLAUSES: usize = 100_000;
    /// The most events of an instance whose storages are limited at all times, and not only at the
    /// end. Each two events cost two variables.
    pub const MAX_EVENTS_FOR_LEVELS: usize = 200;
    /// If the users hold a resource of several units for longer than this on average, clauses about
    /// times would be too many. One worker then keeps to the orders of pairs.
    pub const LONG_HOLD: i64 = 200;
    /// The rounds in which the weights of the summed workload are improved, and the largest weight.
    pub const WEIGHT_ROUNDS: usize = 300;
    pub const MAX_WEIGHT: f64 = 1000.0;
    /// The ticks of one turn, after which a worker looks at what the others have proven.
    pub const TURN_TICKS: u64 = 20_000_000;
    /// Where the optimum is known, one turn in so many works from below, in case time runs out.
    /// Where it is not, a single worker spends one turn in so many from above.
    pub const TURNS_PER_EXCEPTION: u64 = 6;
    /// A project whose optimum is known gets this many ticks, but at most this share of the time,
    /// without rules about energy. Those seldom help there, and DRCP cannot state them.
    pub const TICKS_WITHOUT_ENERGY: u64 = 8_000_000_000;
    pub const SHARE_WITHOUT_ENERGY: f64 = 0.6;
    /// The ticks that a worker goes on for once the model is known to fall short of the optimum.
    pub const TICKS_ON_A_RELAXATION: u64 = 2_000_000_000;
    /// The search ends when the log takes this much memory.
    pub const MAX_LOG_BYTES: usize = 1 << 30;
    /// It also ends before the log is too long to be trimmed and checked in time, at this rate. The
    /// checker has about this share of the search's time, beside what the search leaves.
    pub const CHECKED_BYTES_PER_SECOND: f64 = 50e6;
    pub const CHECKING_SHARE: f64 = 0.15;
}

/// The estimated work of each operation. The engine adds these up instead of reading the clock, so
/// that a run on one thread repeats itself. They decide only where a turn ends.
pub mod work {
    /// The ticks, or about the nanoseconds, of one unit of work.
    pub const TICKS_PER_UNIT: u64 = 2;

    pub const DECODE_SOLUTION: u64 = 200_000;
    pub const POP_CHOICE: u64 = 40;
    pub const SCAN_START: u64 = 2;

    pub const PROPAGATE_ENTRY: u64 = 20;
    pub const STORE_PREMISE: u64 = 2;
    pub const ARC_BY_CONDITION: u64 = 3;
    pub const ARC_BY_TAIL: u64 = 2;
    pub const OPEN_WATCH_LIST: u64 = 4;
    pub const READ_CLAUSE: u64 = 8;
    pub const MOVE_WATCH: u64 = 6;

    pub const EXPLAIN: u64 = 20;
    pub const RESOLVE_PREMISE: u64 = 12;
    pub const MINIMISE_PREMISE: u64 = 4;

    pub const LINEAR_RUN: u64 = 20;
    pub const LINEAR_TERM: u64 = 2;
    pub const LP_READ_COLUMN: u64 = 5;
    pub const LP_AGGREGATE_COLUMN: u64 = 20;

    pub const TIMETABLE_ADD_BLOCK: u64 = 80;
    pub const TIMETABLE_SCAN_TASK: u64 = 3;
    pub const TIMETABLE_FILTER_START: u64 = 70;
    pub const TIMETABLE_FILTER_SIZE: u64 = 50;

    pub const ENERGY_READ_TASK: u64 = 60;
    pub const ENERGY_WINDOW: u64 = 2;
    pub const ENERGY_EXPLAIN_TASK: u64 = 8;

    pub const DISJUNCTIVE_READ_OPERATION: u64 = 10;
    pub const DISJUNCTIVE_PAIR: u64 = 3;

    pub const CLIQUE_CHANGED_EDGE: u64 = 30;
    pub const CLIQUE_READ_EDGE: u64 = 2;
    /// A node of the clique search scans this many vertices in one unit of work.
    pub const CLIQUE_VERTICES_PER_UNIT: u64 = 2;
}
