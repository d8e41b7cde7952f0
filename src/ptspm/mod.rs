//! PTSPm: production and delivery of a perishable product. `models/ptspm.md` has the mathematics.

mod anneal;
mod auto;
mod bounds;
mod check;
mod dp;
mod generate;
mod grasp;
mod instance;
mod milp;
mod partition;
mod picture;
mod pricing;
mod sequence;
mod solution;
#[cfg(test)]
mod tests;
mod timing;
mod trip_lp;
mod trips;

use serde_json::Value;

pub use generate::PtspmRecipe;
pub(crate) use instance::{File, Ptspm};
use solution::Schedule;

use crate::error::Result;
use crate::input::json;
use crate::milp::{Formulated, NamedModel};
use crate::search::{Check, Grid, Problem, Routine, Table};

type Search<'a> = crate::search::Search<'a, Ptspm>;

impl Problem for Ptspm {
    type Solution = Schedule;

    const NAME: &'static str = "ptspm";
    const METHODS: &'static [Routine<Self>] = &[
        Routine::exact("auto", auto::solve),
        Routine::exact("partition", partition::solve),
        Routine::exact("dp", dp::solve),
        Routine::exact("grasp", grasp::solve),
        Routine::numerical("milp", crate::milp::solve::<Self, milp::PaperModel>),
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine::exact("jackson", bounds::jackson),
        Routine::exact("radial", bounds::radial),
        Routine::exact("trip-lp", trip_lp::bound),
        Routine::exact("trip-cuts", partition::root_bound),
        Routine::exact("lp", crate::milp::relax::<Self, milp::PaperModel>),
    ];

    fn name(&self) -> &str {
        &self.file.name
    }

    fn to_json(&self) -> Value {
        json::untyped(&self.file)
    }

    fn read_solution(&self, json: &Value) -> Result<Schedule> {
        solution::read(self, json)
    }

    fn check(&self, schedule: &Schedule) -> Check {
        check::check(self, schedule)
    }

    fn tabulate(&self, schedule: &Schedule) -> Table {
        solution::tabulate(self, schedule)
    }

    fn grid(&self) -> Grid {
        // Most of the error is that of `sequence`, whose dominance overlooks the last bits of a time.
        Grid::spanning(self.times(), 16 * self.customers().len())
    }

    fn plain_infeasibility(&self) -> Option<String> {
        self.unservable_customer()
    }
}

impl Formulated for Ptspm {
    const MODELS: &'static [NamedModel<Self>] = &[NamedModel::of::<milp::PaperModel>("milp")];
}
