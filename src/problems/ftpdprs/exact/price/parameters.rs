//! The parameters of `branch-and-price` and of the bound `route-lp`.

use crate::search::define_parameters;

define_parameters! {
    /// The defaults were tuned on generated instances of public works.
    pub(crate) struct PriceParameters(options) {
        /// The rounds of connectivity cuts at the root.
        root_rounds: usize = 30,
        /// The nodes from one dive for a solution to the next.
        dive_interval: u64 = 100 => 1.0..=1e18,
        /// The nodes of the first try at arranging whole flows.
        leaf_nodes: u64 = 20_000 => 1.0..=1e18,
        /// The weight of the best multipliers so far in those that are priced.
        smoothing: f64 = 0.0 => 0.0..=0.99,
    }
}
