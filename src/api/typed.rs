//! The ways from each problem's own types to the handles over any problem.

use super::instance::Instance;
use super::solution::Solution;
use crate::base::error::Result;
use crate::problems::rtp::RtpBuilder;

macro_rules! connect {
    ($module:ident, $problem:ident, $recipe:ident) => {
        impl From<crate::problems::$module::$problem> for Instance {
            fn from(instance: crate::problems::$module::$problem) -> Self {
                Self::new(instance)
            }
        }

        impl From<crate::problems::$module::Schedule> for Solution {
            fn from(schedule: crate::problems::$module::Schedule) -> Self {
                Self::typed::<crate::problems::$module::$problem>(&schedule)
            }
        }

        impl crate::problems::$module::generate::$recipe {
            /// The instance of this seed.
            pub fn generate(&self, seed: u64) -> Result<Instance> {
                self.draw(seed).map(Instance::new)
            }
        }
    };
}

connect!(ptspm, Ptspm, PtspmRecipe);
connect!(rcpspr, Rcpspr, RcpsprRecipe);
connect!(ftpdprs, Ftpdprs, FtpdprsRecipe);
connect!(rtp, Rtp, RtpRecipe);

impl RtpBuilder {
    /// The checked instance.
    pub fn build(self) -> Result<Instance> {
        self.finish().map(Instance::new)
    }
}
