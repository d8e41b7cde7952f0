//! The thresholds and budgets of the RCPSPR methods. They bear on speed and on the quality of
//! heuristic solutions, and never on the validity of a bound.
//!
//! The values were chosen by hand, unless a module says what they were fitted on. The methods as a
//! whole are measured on generated projects, in the RCPSPR section of `docs/benchmarks.md`.
//! A share of time is a share of what is left of the limit when the step begins.

/// How `auto` divides its time.
pub(super) mod auto {
    /// Up to this many activities, a short beam search is enough before the labeling takes over.
    pub const MAX_SMALL: usize = 12;
    /// Beyond this many, the labeling adds little to its LP, and the beam search needs the time.
    pub const MAX_MEDIUM: usize = 20;

    /// The share of the time for the trial of the labeling on a large project. It is lost unless
    /// the project is close to a chain.
    pub const TRIAL_SHARE: f64 = 0.02;

    /// The share of the time for the first phase, which finds solutions and raises the bound. A
    /// better incumbent lets the labeling prune more, but leaves it less time.
    pub const SMALL_FIRST_SHARE: f64 = 0.15;
    pub const MEDIUM_FIRST_SHARE: f64 = 0.2;
    pub const LARGE_FIRST_SHARE: f64 = 0.55;

    /// The rounds of the beam search after which the first phase ends early, unless the project is
    /// large. Each takes about as long as all before it: 6 activities get 5, 10 get 8, and 15 get 10.
    pub fn first_phase_rounds(size: usize) -> u64 {
        // The first round takes about as long as this much of the fourth power of the size.
        const FIRST_ROUND_WORK: usize = 36;
        let work = size.min(MAX_MEDIUM).pow(4) / FIRST_ROUND_WORK;
        work.max(2).ilog2().into()
    }

    /// The share of the first phase for which one thread raises the bound instead of searching.
    pub const BOUND_SHARE_ON_ONE_THREAD: f64 = 0.5;
    pub const BOUND_SHARE: f64 = 0.8;
    /// The share of that time for the bound `transfer`. The bound `visits` has the rest.
    pub const TRANSFER_SHARE: f64 = 0.15;

    /// The share of the time for `fleet-lp` on a large project.
    pub const FLEET_LP_SHARE: f64 = 0.3;
    /// The labeling is not expected to exceed `fleet-lp` times this on a large project, and is
    /// skipped if the bound is that high already.
    pub const LABELING_GAIN: f64 = 1.06;
    /// The share of the time for the labeling. The beam search has whatever it leaves. On a large
    /// project the labeling cannot end, and each doubling of its time gains about one unit.
    pub const LABELING_SHARE: f64 = 0.97;
    pub const LARGE_LABELING_SHARE: f64 = 0.6;
}

/// The passes of the labeling, and the effort that it spends on each label.
pub(super) mod labeling {
    /// The width of the first beam search, and the factor by which each next one is wider.
    pub const FIRST_BEAM_WIDTH: usize = 8;
    pub const BEAM_GROWTH: usize = 3;
    /// The exact passes, which raise the bound, create this many labels for each label of the
    /// beams, which lower the incumbent.
    pub const EXACT_LABELS_PER_BEAM_LABEL: f64 = 8.0;

    /// Each exact pass aims at this many times the labels of the one before. A high factor wastes
    /// less on early passes, but risks a pass that does not end. Over a given flow dominance
    /// removes most labels, so a low target saves few.
    pub const FREE_FLOW_GROWTH: f64 = 6.0;
    pub const GIVEN_FLOW_GROWTH: f64 = 16.0;
    /// However slowly the labels have grown, the first rise of the target is at most the first of
    /// these shares of it. Each later one may match all before it, up to the second share.
    pub const FIRST_TARGET_RISE: f64 = 0.015;
    pub const MAX_TARGET_RISE: f64 = 0.08;
    /// The growth of the labels is measured over the target divided by this.
    pub const MARGIN_DIVISOR: i32 = 60;
    /// This is added to both counts of that measurement, to steady it on tiny passes.
    pub const GROWTH_SMOOTHING: f64 = 10.0;
    /// The target jumps to the cutoff if that is within this many planned rises.
    pub const JUMP_TO_CUTOFF: f64 = 1.8;
    /// A pass is made the last if the time left allows fewer than this many planned rises.
    pub const JUMP_TO_DEADLINE: f64 = 1.5;

    /// The passes run from both ends until each makes `MAX_RACE_LABELS`. From `MIN_RACE_LABELS` on,
    /// it is also enough that one makes `DECISIVE_RATIO` times as many as the other, or that only
    /// `PASSES_AFTER_RACE` are left. A shorter race more often chooses the worse direction.
    pub const MIN_RACE_LABELS: u64 = 15_000;
    pub const MAX_RACE_LABELS: u64 = 150_000;
    pub const DECISIVE_RATIO: u64 = 3;
    pub const PASSES_AFTER_RACE: f64 = 3.5;
    /// A larger project is labeled forwards only, since its reversal takes cubic time to build.
    pub const MAX_REVERSED_ACTIVITIES: usize = 300;

    /// Dominance permutes vehicles of one capacity within groups of at most this many. A matching
    /// of more would seldom repay its time.
    pub const MAX_PERMUTED_VEHICLES: usize = 6;
    /// With units at more places than this, the wait for them is not bounded, which would take
    /// quadratic time. That bound is also compiled for two smaller numbers of places.
    pub const MAX_HOLDERS: usize = 10;
    pub const SEVERAL_HOLDERS: usize = 6;
    pub const FEW_HOLDERS: usize = 4;

    /// The wait for the units is bounded again, up to this many times in all, if a pending activity
    /// that holds some has been delayed.
    pub const SUPPLY_ROUNDS: usize = 2;

    /// A bucket gets a bound on the time after its next departure if its labels have this many
    /// vehicles in all. That costs as much as one more label.
    pub const MIN_CANDIDATES_FOR_REMAINING_TIME: usize = 4;

    /// The labels that a thread takes from a layer at a time. Fewer share the work out more evenly.
    pub const LABELS_PER_TASK: usize = 256;
    /// The trips that a thread tries between two looks at the limit.
    pub const TRIPS_PER_POLL: usize = 256;
}

/// The effort of the test whether a label could be completed with unlimited vehicles.
pub(super) mod transfer_test {
    /// The test takes this many activities of largest demand, or the whole clique if that is larger.
    pub const JOBS: usize = 10;
    /// In a pass, a thread may search `FIRST_NODES`, one more node for every `LABELS_PER_NODE`
    /// labels, and `NODES_PER_PRUNED_LABEL` for each label that the test prunes.
    pub const FIRST_NODES: u64 = 1_000;
    pub const LABELS_PER_NODE: u64 = 32;
    pub const NODES_PER_PRUNED_LABEL: u64 = 8;
    /// The most schedules that are kept for one set of pending activities. A label that none of
    /// them covers is compared with each.
    pub const MAX_WITNESSES: usize = 128;
}

/// When the labeling fits new dual solutions. Each costs an LP, and tightens the completion bound.
pub(super) mod dual_pool {
    /// The most labels whose mean an LP is fitted to.
    pub const MAX_SAMPLES: usize = 24;
    /// A thread reports its labels for sampling once it has extended this fraction more, and at the
    /// latest after so many. Each report takes a lock.
    pub const REPORT_DIVISOR: usize = 256;
    pub const MAX_UNREPORTED: usize = 64;
    /// The rounds of cuts in the LP of the root, and in all later ones.
    pub const ROOT_CUT_ROUNDS: usize = 20;
    pub const REFIT_CUT_ROUNDS: usize = 2;
    /// The dual solutions by which each label is bounded.
    pub const SOLUTIONS_PER_LABEL: usize = 3;
    /// A set of done activities gets an LP once it has this many times the labels of [`lp_cost`].
    pub const REFIT_THRESHOLD: f64 = 0.3;

    /// The labels that take about as long as an LP over so many receiving activities. Each earlier
    /// fit to the same set multiplies it by four, since a further fit gains less.
    pub fn lp_cost(receivers: usize, earlier_fits: usize) -> usize {
        (receivers.pow(3) + 100) << (2 * earlier_fits).min(20)
    }
}

/// The size of the LP of `fleet-lp` against its strength.
pub(super) mod fleet {
    /// Instances whose LP would have more columns than about this are refused.
    pub const MAX_COLUMNS: usize = 100_000;
    /// The most types of vehicle. Smaller vehicles count as the smallest type.
    pub const MAX_TYPES: usize = 3;
    /// A vehicle with more than this many tenths of a type's capacity counts as that type.
    pub const SAME_TYPE_TENTHS: i32 = 7;
    /// The share of the objective that is the vehicles' total time and not the makespan. It keeps
    /// the weight of every type above zero.
    pub const TOTAL_TIME_SHARE: f64 = 0.1;

    /// Separation ends once a round raises the value by less than this share of the work left.
    pub const MIN_ROUND_GAIN: f64 = 0.002;
    /// Separation ignores trips whose value in the LP is no larger.
    pub const MIN_SUPPORT: f64 = 1e-6;
    /// The share of its requirement by which a cut must be violated.
    pub const MIN_VIOLATION: f64 = 0.04;
    /// In that test a requirement counts as at least this share of the cut's magnitude.
    pub const MIN_REQUIREMENT_SHARE: f64 = 0.05;
    pub const CUTS_PER_ROUND: usize = 40;
    /// The cuts on a set's first and last member scale each demand to about this whole number.
    /// A larger one loses less by rounding there, and more in the cut's dual value.
    pub const SCALED_DEMAND: i32 = 240;
}

/// The combinatorial bounds.
pub(super) mod bounds {
    /// The most members of the disjunctive clique. Its table doubles with each.
    pub const MAX_CLIQUE_MEMBERS: usize = 16;
    /// After a refuted target, `transfer` raises the next by at least the bound divided by this.
    /// Long steps need fewer searches, but overshoot the optimum more often.
    pub const TRANSFER_STEP_DIVISOR: i32 = 60;
}

/// The size of the models of `visits` against their strength.
pub(super) mod visits {
    /// The most activities in a model. The engine's clique constraint takes twice as many visits.
    pub const MAX_ACTIVITIES: usize = 64;
    /// Up to this many vehicles, the model says which makes each visit. In a larger fleet the
    /// search would try too many equivalent assignments, so the model only counts the vehicles.
    pub const MAX_ASSIGNED_VEHICLES: usize = 3;
    /// The most activities with handovers. The clauses on those grow with the cube of their number.
    pub const MAX_CLIQUE_MEMBERS: usize = 32;
    /// The share of the time for the model without vehicles, which mostly ends sooner.
    pub const UNLIMITED_FLEET_SHARE: f64 = 0.1;
}

/// The annealing of the list of trips.
pub(super) mod annealing {
    /// The objective and the cooling of one run.
    pub struct Profile {
        /// The weight of the vehicles' mean driving time in the cost. The makespan has the rest.
        pub driving_weight: f64,
        /// The first temperature, in multiples of the incumbent's makespan per activity.
        pub first_temperature: f64,
        /// The last temperature, as a share of the first.
        pub final_share: f64,
    }

    /// Driving time is a good guide where vehicles are scarce, and misleads where they are not.
    pub const SCARCE_FLEET: Profile =
        Profile { driving_weight: 0.55, first_temperature: 0.4, final_share: 0.25 };
    pub const AMPLE_FLEET: Profile =
        Profile { driving_weight: 0.1, first_temperature: 0.3, final_share: 0.1 };
    /// A schedule of the beam search is annealed at a temperature that keeps its outline.
    pub const POLISHING: Profile =
        Profile { driving_weight: 0.5, first_temperature: 0.15, final_share: 0.5 };
    /// A fleet of up to this many vehicles counts as scarce.
    pub const MAX_SCARCE_FLEET: usize = 2;
    /// The share of the runs that take the profile of their fleet's size. The rest try the other.
    pub const USUAL_PROFILE_SHARE: f64 = 0.85;

    /// The moves of the quick first run. They are capped, since each takes linear time.
    pub fn first_run_moves(activities: usize) -> usize {
        (activities.pow(2) * 100).min(1_000_000 / activities)
    }

    /// The moves between two looks at the limit. With more than `MANY_TRIPS` trips it is one.
    pub const BATCH: usize = 128;
    pub const MANY_TRIPS: usize = 2_000;

    /// A run that ends within this factor of the incumbent has its flow routed again, by a beam
    /// search of this width.
    pub const REROUTE_WITHIN: f64 = 1.1;
    pub const REROUTE_WIDTH: usize = 300;
    /// Around a short polishing the routing is narrower, with one label for this many moves.
    pub const MOVES_PER_REROUTE_LABEL: usize = 300;

    /// Most moves stay within this many positions of the list.
    pub const MOVE_RANGE: usize = 7;
    /// A relocated activity takes the cheapest of up to this many random positions.
    pub const MAX_INSERTION_DRAWS: i32 = 4;
    /// All but one in this many exchanges of destinations also exchange the routes' tails.
    pub const TAIL_EXCHANGE_ODDS: i32 = 3;

    /// The kinds of move. `heuristics/moves.rs` describes each.
    #[derive(Clone, Copy)]
    pub enum MoveKind {
        RelocateActivity,
        ExchangeActivities,
        ShiftTrip,
        ChangeVehicle,
        ExchangeVehicles,
        ExchangeDestinations,
        ChangeOrigin,
        RemoveTrip,
        InsertTrip,
        ChangeLoad,
        MoveSegment,
        RebuildSegment,
    }

    /// A number below this is drawn uniformly, and [`move_kind`] turns it into a kind of move.
    pub const MOVE_DRAWS: i32 = 26;

    pub fn move_kind(draw: i32) -> MoveKind {
        match draw {
            0..6 => MoveKind::RelocateActivity,
            6..8 => MoveKind::ExchangeActivities,
            8..11 => MoveKind::ShiftTrip,
            11 => MoveKind::ChangeVehicle,
            12..14 => MoveKind::ExchangeVehicles,
            14..17 => MoveKind::ExchangeDestinations,
            17..19 => MoveKind::ChangeOrigin,
            19 => MoveKind::RemoveTrip,
            20 => MoveKind::InsertTrip,
            21 => MoveKind::ChangeLoad,
            22..24 => MoveKind::MoveSegment,
            _ => MoveKind::RebuildSegment,
        }
    }

    /// The score by which the decoder chooses a trip, the least first. It trades an early arrival
    /// against little driving, and penalises a partial load, which calls for a further trip.
    pub fn greedy_score(arrival: i64, driving: i64, is_partial: bool) -> i64 {
        2 * arrival + driving + if is_partial { 2 * driving + 4 } else { 0 }
    }
}

/// The beam search over activities. The weights and the shape of a round were fitted on generated
/// projects of 14 and 30 activities with two vehicles, where each optimum is flat.
pub(super) mod beam {
    use std::ops::Range;

    /// The rounds of the method `beam` if neither a limit nor its parameter ends it.
    pub const ROUNDS_WITHOUT_LIMIT: u64 = 8;
    /// A pass for the estimates is this many times as wide as its round. Each set that it misses is
    /// hard for the later passes to find.
    pub const ESTIMATING_WIDTH_FACTOR: usize = 4;
    /// A set may fill the width divided by this. More labels a set find a better routing for an
    /// order of the activities, and fewer leave room for more orders.
    pub const SETS_PER_LAYER: usize = 16;
    pub const MIN_LABELS_PER_SET: usize = 2;
    /// An offer to a set takes time in proportion to its labels.
    pub const MAX_LABELS_PER_SET: usize = 400;

    /// The weights in a score, of the spread of the departures and of the time that units are busy.
    pub const SPREAD_WEIGHT: f32 = 0.2;
    pub const BUSY_WEIGHT: f32 = 0.3;
    /// Each pass multiplies each weight by a factor in this range, so that passes differ.
    pub const WEIGHT_FACTORS: Range<f32> = 0.5..1.5;
    /// Each pass draws its credit for advance trips from this range, in multiples of an activity's
    /// mean work. Too much fills the beam with labels whose advance is of no use.
    pub const ADVANCE_CREDITS: Range<f32> = 0.0..0.15;
    /// An advance trip goes to one of this many open activities that are nearest to its stock.
    pub const ADVANCE_RECEIVERS: usize = 2;
    /// The most noise on a set's estimate, in multiples of an activity's mean work.
    pub const NOISE: f32 = 0.4;
    /// The share of an improvement that an estimate takes over. A high one keeps the later passes
    /// near the earlier ones.
    pub const LEARNING_RATE: f32 = 0.5;
    /// A set without an estimate is taken to be this many standard deviations worse than the mean.
    pub const UNKNOWN_SET_DEVIATIONS: f32 = 1.0;
    /// An activity's work is estimated from its distances to one in this many others, the nearest.
    pub const NEIGHBOUR_DIVISOR: usize = 4;

    /// After its passes, a round polishes the incumbent with their moves divided by this.
    pub const INCUMBENT_POLISHING_DIVISOR: usize = 4;
    /// It then anneals from a random order with as many moves as they had. If the last such run was
    /// above the incumbent by more than this factor, the moves are divided by the divisor.
    pub const ANNEALING_LAG: f64 = 1.03;
    pub const LAGGING_ANNEALING_DIVISOR: usize = 6;

    /// The budgets of the search for one supply: in a pass for the estimates, in any other, and for
    /// the trips to the project's end. A larger one tries more combinations of trips.
    pub const ESTIMATING_BUDGET: u32 = 6;
    pub const BUDGET: u32 = 10;
    pub const LAST_MOVE_BUDGET: u32 = 48;
    /// The budget is divided by this below a partial trip, which seldom pays.
    pub const PARTIAL_BUDGET_DIVISOR: u32 = 2;
    /// Trips are chosen greedily until the largest vehicle could bring the rest in this many.
    pub const MAX_SEARCHED_TRIPS: f32 = 4.0;
    /// After this many trips, the search follows only the best branch.
    pub const MAX_BRANCHING_DEPTH: usize = 6;

    /// The candidates may exceed the width by the width divided by this before the worst are
    /// dropped. Dropping them more often lowers the threshold sooner.
    pub const SURPLUS_DIVISOR: usize = 4;
    /// The longest list of candidates that is kept for the next layer.
    pub const MAX_SPARE_CAPACITY: usize = 8;
    /// The memory of one round, which limits its width, and what a label takes of it.
    pub const MAX_ROUND_BYTES: usize = 500 << 20;
    pub const BYTES_PER_ACTIVITY: usize = 250;
    pub const BYTES_PER_TRIP: usize = 24;
    /// The effort between two looks at the limit, which is about a fifth of a millisecond.
    pub const EFFORT_PER_POLL: usize = 20_000;
}

/// The parts of `grasp` that its paper does not fix.
pub(super) mod grasp {
    /// The patience is multiplied by the number of possible amounts of the resource in use, up to
    /// this many.
    pub const MAX_PATIENCE_FACTOR: i32 = 10;
    /// A mutation makes from one to this many changes.
    pub const MAX_CHANGES: i32 = 2;
    /// Of every `CHANGE_DRAWS` changes, this many make an activity draw on the nearest stocks, and
    /// this many on shuffled ones. The rest shift an activity in the list.
    pub const NEAREST_DRAWS: i32 = 1;
    pub const SHUFFLED_DRAWS: i32 = 2;
    pub const CHANGE_DRAWS: i32 = 6;
    /// The nodes that Split extends between two looks at the limit.
    pub const SPLIT_NODES_PER_POLL: u64 = 64;
}

/// How `sequential` divides its time between the project and the routing.
pub(super) mod sequential {
    /// The share of the time for the project's schedule, and the share of that for activity lists.
    pub const PROJECT_SHARE: f64 = 0.5;
    pub const LIST_SHARE: f64 = 0.5;
    /// A move on an activity list makes from one to this many shifts.
    pub const MAX_SHIFTS: i32 = 2;
    /// With more flow arcs than this, a model with transfer times is too large to be of use, and
    /// the schedule of the activity list stays.
    pub const MAX_FLOW_ARCS: usize = 100_000;
}

/// The method `lcg`.
pub(super) mod lcg {
    /// Models with more pairs of trips than this are refused, for the memory that they would take.
    pub const MAX_TRIP_PAIRS: usize = 1_000_000;
}
