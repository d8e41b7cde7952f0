//! The parameters of `partition` and of the bound `trip-cuts`.

use crate::problems::ptspm::bounds::completion_bounds::LabelingSettings;
use crate::problems::ptspm::bounds::priced_lp::CutSettings;
use crate::problems::ptspm::tuning::pricing::NG_SIZE;
use crate::search::define_parameters;

define_parameters! {
    /// The defaults were tuned on the customer sets of Geismar, Laporte, Lei and Sriskandarajah.
    pub(crate) struct PartitionParameters(options) {
        /// The rounds of capacity and subset-row cuts at the root.
        root_rounds: usize = 60,
        /// The same in every other node.
        node_rounds: usize = 3,
        /// Whether cuts count the waiting that the lifespan forces on one vehicle.
        leads: bool = true,
        /// Whether several vehicles share their trips by subset sums, and the bound rounds to them.
        balance: bool = true,
        /// Whether columns of the first jobs count the idle time of several vehicles at the start.
        openings: bool = true,
        /// Whether the pricing of openings skips dominated trips.
        opening_dominance: bool = true,
        /// Whether light customers near others are first left out, and added to each partition.
        core: bool = true,
        /// Whether trips are priced first even if all could be listed.
        always_prices: bool = false,
        /// The most sets of customers in a listing of trips, whether of all or of a priced node's.
        listed_sets: usize = 200_000,
        /// The nearest customers that a priced route remembers at each stop.
        ng_size: usize = NG_SIZE => 0.0..=16.0,
        /// Whether the labeling drops dominated labels.
        label_dominance: bool = true,
        /// Whether the labeling and the listing drop paths by their completion bounds.
        completion_bounds: bool = true,
        /// Whether annealing starts from the partitions that the trees meet.
        polish: bool = true,
        /// The weight of the best dual values so far in those that are priced.
        smoothing: f64 = 0.0 => 0.0..=0.99,
    }
}

impl PartitionParameters {
    pub fn labeling_settings(&self) -> LabelingSettings {
        LabelingSettings {
            ng_size: self.ng_size,
            dominance: self.label_dominance,
            completion_bounds: self.completion_bounds,
        }
    }

    pub fn cut_settings(&self) -> CutSettings {
        CutSettings {
            root_rounds: self.root_rounds,
            node_rounds: self.node_rounds,
            leads: self.leads,
        }
    }
}
