//! What the tests of all problems share: seeded random cases, and assertions that hold methods and
//! bounds against known optima. The optimum of an infeasible instance is infinite.

pub mod certificates;
mod conflicts;
mod differential;
pub mod edge;
pub mod floors;
mod random_cases;
mod runs;
pub mod units;

pub use conflicts::assert_conflicts_hold;
pub use differential::{ExpectedRefusals, assert_all_agree, assert_brackets, assert_proves};
pub use random_cases::{cases, generator, generator_seeds, rough_matrix};
pub use runs::{reach, reach_with, routine};
