//! The parameters of `branch-and-price` and of the bound `route-lp`.

use crate::search::define_parameters;

define_parameters! {
    /// The defaults were tuned on generated instances of public works.
    pub(crate) struct PriceParameters(options) {
        /// The rounds of connectivity cuts at the root.
        root_rounds: usize = 30,
        /// The rounds of cuts on the loaders in each node, and more while they pay; 0 for none.
        loader_rounds: usize = 1,
        /// Whether those cuts span intervals as well as instants.
        loader_intervals: bool = true,
        /// The integral flows that must fail at the loaders before those cuts begin.
        loader_patience: u64 = 0,
        /// Whether routes that cannot share the loaders are remembered, and cut off.
        conflicts: bool = true,
        /// Whether integral flows that stay undecided are split on time windows.
        windows: bool = true,
        /// The candidates whose branches are estimated in each node; below 2, pseudo-costs decide.
        candidates: usize = 8,
        /// Whether the pricing drops labels by a bound on the rest of their route.
        completions: bool = true,
        /// The nodes until the next dive for a solution, for each LP of the last one.
        dive_interval: u64 = 6 => 1.0..=1e18,
        /// Whether the LP's drives are searched for a solution, if all truck types drive alike.
        support_search: bool = true,
        /// The budget of the first attempt at deciding a leaf, in units of 200 ticks.
        leaf_nodes: u64 = 100_000 => 1.0..=1e18,
        /// Whether deciding a leaf may use the next three rules.
        leaf_rules: bool = true,
        /// Whether a leaf's identical loads are served in a fixed order.
        leaf_symmetry: bool = true,
        /// Whether a leaf's waits are bounded by the idle time of their truck type.
        leaf_idle_time: bool = true,
        /// Whether a leaf has no more loads under way than trucks, as a cumulative constraint.
        leaf_trucks: bool = true,
        /// Whether a node starts from its parent's routes and binding cuts.
        warm_starts: bool = true,
        /// Whether the dense simplex method solves the LP while it is small, in place of HiGHS.
        dense_simplex: bool = true,
        /// The weight of the best dual values so far in those that are priced.
        smoothing: f64 = 0.0 => 0.0..=0.99,
    }
}
