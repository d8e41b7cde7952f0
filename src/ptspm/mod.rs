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
        Routine { name: "auto", run: auto::solve },
        Routine { name: "partition", run: partition::solve },
        Routine { name: "dp", run: dp::solve },
        Routine { name: "grasp", run: grasp::solve },
        Routine { name: "milp", run: crate::milp::solve::<Self, milp::PaperModel> },
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine { name: "jackson", run: bounds::jackson },
        Routine { name: "radial", run: bounds::radial },
        Routine { name: "trip-lp", run: trip_lp::bound },
        Routine { name: "trip-cuts", run: partition::root_bound },
        Routine { name: "lp", run: crate::milp::relax::<Self, milp::PaperModel> },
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
        let productions = self.customers().map(|customer| self.demand[customer] / self.rate);
        Grid::spanning(productions.chain([self.lifespan]).chain(self.travel.cells().iter().copied()))
    }

    fn plain_infeasibility(&self) -> Option<String> {
        self.unservable_customer()
    }
}

impl Formulated for Ptspm {
    const MODELS: &'static [NamedModel<Self>] = &[NamedModel::of::<milp::PaperModel>("milp")];
}
