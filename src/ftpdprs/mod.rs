//! FT-PDP-RS: full truckloads with shared loaders. `models/ftpdprs.md` has the mathematics.

mod alns;
mod anneal;
mod assignment;
mod auto;
mod check;
mod clock;
mod file;
mod generate;
mod instance;
mod loaders;
mod milp;
mod picture;
mod price;
mod solution;
#[cfg(test)]
mod tests;
mod timing;

use serde_json::Value;

pub(crate) use file::File;
pub use generate::FtpdprsRecipe;
pub(crate) use instance::Ftpdprs;
use solution::Schedule;

use crate::error::Result;
use crate::input::json;
use crate::milp::{Formulated, NamedModel};
use crate::search::{Check, Grid, Problem, Routine, Table};

type Search<'a> = crate::search::Search<'a, Ftpdprs>;

impl Problem for Ftpdprs {
    type Solution = Schedule;

    const NAME: &'static str = "ftpdprs";
    const METHODS: &'static [Routine<Self>] = &[
        Routine::exact("auto", auto::solve),
        Routine::exact("branch-and-price", price::solve),
        Routine::exact("alns", alns::solve),
        Routine::numerical("milp-strong", crate::milp::solve::<Self, milp::ArcModel<true>>),
        Routine::numerical("milp", crate::milp::solve::<Self, milp::ArcModel<false>>),
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine::exact("assignment", assignment::bound),
        Routine::exact("route-lp", price::root_bound),
        Routine::exact("lp", crate::milp::relax::<Self, milp::ArcModel<false>>),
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
        let terms = self.trucks.iter().flat_map(|truck| truck.driving_cost.cells().iter().chain(&truck.load_cost));
        let terms =
            terms.copied().filter(|cost| cost.is_finite()).chain(self.trucks.iter().map(|truck| truck.fixed_cost));
        Grid::spanning(terms, 6 * self.group_of.len())
    }

    fn refusal(&self) -> Option<String> {
        (self.clock.leeway > 0.0 && self.clock.last_opening > clock::MAX_DECIMAL_TIME).then(|| {
            format!(
                "a window opens at {}, and beyond {:e} only whole times keep the tolerance; round them, or count from a later origin",
                self.clock.last_opening, clock::MAX_DECIMAL_TIME
            )
        })
    }

    fn plain_infeasibility(&self) -> Option<String> {
        self.obstacle()
    }
}

impl Formulated for Ftpdprs {
    const MODELS: &'static [NamedModel<Self>] =
        &[NamedModel::of::<milp::ArcModel<false>>("milp"), NamedModel::of::<milp::ArcModel<true>>("milp-strong")];
    const RELAXATIONS: &'static [&'static str] = &["assignment", "lp"];
}
