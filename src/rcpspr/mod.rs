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
mod sequential;
mod solution;
#[cfg(test)]
mod tests;
mod timeline;
mod transfer;
mod visits;

use serde_json::Value;

pub use generate::RcpsprRecipe;
pub(crate) use instance::Rcpspr;
use solution::Schedule;

use crate::error::Result;
use crate::input::json;
use crate::milp::{Formulated, NamedModel};
use crate::search::{Check, Grid, Problem, Routine, Table};

type Search<'a> = crate::search::Search<'a, Rcpspr>;

impl Problem for Rcpspr {
    type Solution = Schedule;

    const NAME: &'static str = "rcpspr";
    const METHODS: &'static [Routine<Self>] = &[
        Routine { name: "auto", run: auto::solve },
        Routine { name: "labeling", run: labels::over_given_flow },
        Routine { name: "dp", run: labels::over_any_flow },
        Routine { name: "grasp", run: grasp::solve },
        Routine { name: "sequential", run: sequential::solve },
        Routine { name: "lcg", run: lcg::solve },
        Routine { name: "milp-strong", run: crate::milp::solve::<Self, milp::Appendix<true>> },
        Routine { name: "milp", run: crate::milp::solve::<Self, milp::Appendix<false>> },
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine { name: "critical-path", run: bounds::critical_path },
        Routine { name: "energy", run: bounds::energy },
        Routine { name: "workload", run: bounds::workload },
        Routine { name: "transfer", run: transfer::bound },
        Routine { name: "visits", run: visits::bound },
        Routine { name: "lp", run: crate::milp::relax::<Self, milp::Appendix<false>> },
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
        Grid::spanning([1.0])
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
