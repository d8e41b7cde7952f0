//! RCPSPR: project scheduling with routed resources. `models/rcpspr.md` has the mathematics.

mod activity_list;
mod anneal;
mod auto;
mod bounds;
mod chain;
mod check;
mod file;
mod flows;
mod generate;
mod grasp;
mod instance;
mod labels;
mod lcg;
mod milp;
mod picture;
mod reduction;
mod sequential;
mod solution;
#[cfg(test)]
mod tests;
mod timeline;
mod transfer;
mod visits;

use serde_json::Value;

pub(crate) use file::File;
pub use generate::RcpsprRecipe;
pub(crate) use instance::Rcpspr;
use solution::Schedule;

use crate::error::Result;
use crate::input::json;
use crate::milp::{Formulated, NamedModel};
use crate::search::{Check, Grid, Problem, Reduction, Routine, Table};

type Search<'a> = crate::search::Search<'a, Rcpspr>;

impl Problem for Rcpspr {
    type Solution = Schedule;

    const NAME: &'static str = "rcpspr";
    const METHODS: &'static [Routine<Self>] = &[
        Routine::exact("auto", auto::solve),
        Routine::exact("labeling", labels::over_given_flow),
        Routine::exact("dp", labels::over_any_flow),
        Routine::exact("grasp", grasp::solve),
        Routine::exact("sequential", sequential::solve),
        Routine::exact("lcg", lcg::solve),
        Routine::numerical("milp-strong", crate::milp::solve::<Self, milp::Appendix<true>>),
        Routine::numerical("milp", crate::milp::solve::<Self, milp::Appendix<false>>),
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine::exact("critical-path", bounds::critical_path),
        Routine::exact("energy", bounds::energy),
        Routine::exact("workload", bounds::workload),
        Routine::exact("transfer", transfer::bound),
        Routine::exact("visits", visits::bound),
        Routine::exact("lp", crate::milp::relax::<Self, milp::Appendix<false>>),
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
        Grid::spanning([1.0], 2 * self.count() + self.flow.as_ref().map_or(0, Vec::len))
    }

    fn reduction(&self) -> Option<Reduction<Self>> {
        reduction::reduce(self)
    }

    fn refusal(&self) -> Option<String> {
        self.oversize()
    }

    fn plain_infeasibility(&self) -> Option<String> {
        self.obstacle.clone()
    }

    fn notes(&self) -> Vec<String> {
        self.empty_travel_note.iter().cloned().collect()
    }
}

impl Formulated for Rcpspr {
    const MODELS: &'static [NamedModel<Self>] =
        &[NamedModel::of::<milp::Appendix<false>>("milp"), NamedModel::of::<milp::Appendix<true>>("milp-strong")];
}
