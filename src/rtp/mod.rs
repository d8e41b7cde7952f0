//! RTP: the resource transfer problem. `models/rtp.md` has the mathematics.

mod auto;
mod bnb;
mod bounds;
mod builder;
mod check;
mod complete;
mod consistency;
mod domains;
mod file;
pub(crate) mod generate;
mod instance;
mod lcg;
mod milp;
mod model;
mod picture;
mod routes;
mod shift;
mod solution;
#[cfg(test)]
mod tests;
mod units;

use serde_json::Value;

pub use crate::search::ConsistencyTest;
pub use builder::{Budget, Mode, Resource, RtpBuilder, Task};
pub(crate) use instance::Rtp;
use solution::Schedule;

use crate::error::Result;
use crate::input::json;
use crate::milp::{Formulated, NamedModel};
use crate::search::{Check, Grid, Problem, Routine, Table};

type Search<'a> = crate::search::Search<'a, Rtp>;

impl Problem for Rtp {
    type Solution = Schedule;

    const NAME: &'static str = "rtp";
    const METHODS: &'static [Routine<Self>] = &[
        Routine { name: "auto", run: auto::solve },
        Routine { name: "lcg", run: lcg::solve },
        Routine { name: "bnb", run: bnb::solve },
        Routine { name: "milp", run: crate::milp::solve::<Self, milp::PaperModel> },
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine { name: "critical-path", run: bounds::critical_path },
        Routine { name: "energy", run: bounds::energy },
        Routine { name: "destructive", run: bounds::destructive },
        Routine { name: "lp", run: crate::milp::relax::<Self, milp::PaperModel> },
    ];

    fn name(&self) -> &str {
        &self.file.name
    }

    fn to_json(&self) -> Value {
        json::untyped(&self.file)
    }

    fn read_solution(&self, json: &Value) -> Result<Schedule> {
        complete::complete(self, solution::read(self, json)?)
    }

    fn check(&self, schedule: &Schedule) -> Check {
        check::check(self, schedule)
    }

    fn tabulate(&self, schedule: &Schedule) -> Table {
        solution::tabulate(self, schedule)
    }

    fn grid(&self) -> Grid {
        let costs =
            self.events().iter().flat_map(|event| event.modes.iter().map(|mode| mode.cost).chain([event.weight]));
        Grid::spanning(costs.chain([self.file.makespan_weight]))
    }

    fn plain_infeasibility(&self) -> Option<String> {
        self.obstacle()
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }
}

impl Formulated for Rtp {
    const MODELS: &'static [NamedModel<Self>] = &[NamedModel::of::<milp::PaperModel>("milp")];
}
