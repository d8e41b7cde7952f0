//! The parameters of `branch-and-price` and of the bound `route-lp`.

use crate::search::define_parameters;

define_parameters! {
    /// The defaults were tuned on generated instances of public works.
    pub(crate) struct PriceParameters(options) {
        /// The rounds of connectivity cuts at the root.
        root_rounds: usize = 30,
        /// The rounds of cuts on the loaders in each node; 0 switches them off.
        loader_rounds: usize = 1,
        /// Whether those cuts span intervals as well as instants.
        loader_intervals: bool = true,
        /// The whole flows that must fail at the loaders before those cuts begin.
        loader_patience: u64 = 0,
        /// Whether routes that cannot share the loaders are remembered, and cut off.
        conflicts: bool = true,
        /// Whether whole flows that stay undecided are split on time windows.
        windows: bool = true,
        /// The candidates whose branches are estimated in each node; below 2, pseudo-costs decide.
        candidates: usize = 8,
        /// Whether the pricing drops labels by a bound on the rest of their route.
        completions: bool = true,
        /// The nodes until the next dive for a solution, for each LP of the last one.
        dive_interval: u64 = 6 => 1.0..=1e18,
        /// The nodes of the first try at arranging whole flows.
        leaf_nodes: u64 = 100_000 => 1.0..=1e18,
        /// Whether arranging them prunes by symmetry, idle time and the number of trucks.
        leaf_rules: bool = true,
        /// The weight of the best dual values so far in those that are priced.
        smoothing: f64 = 0.0 => 0.0..=0.99,
    }
}
