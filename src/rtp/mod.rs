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
mod reduction;
mod routes;
mod shift;
mod solution;
#[cfg(test)]
mod tests;
mod unit_set;
mod units;

use serde_json::Value;

pub use crate::search::ConsistencyTest;
pub use builder::{Budget, Mode, Resource, RtpBuilder, Task};
pub(crate) use file::File;
pub(crate) use instance::Rtp;
use solution::Schedule;

use crate::error::Result;
use crate::input::json;
use crate::milp::{Formulated, NamedModel};
use crate::search::{Check, Grid, Problem, Reduction, Routine, Table};

type Search<'a> = crate::search::Search<'a, Rtp>;

impl Problem for Rtp {
    type Solution = Schedule;

    const NAME: &'static str = "rtp";
    const METHODS: &'static [Routine<Self>] = &[
        Routine::exact("auto", auto::solve),
        Routine::exact("lcg", lcg::solve),
        Routine::exact("bnb", bnb::solve),
        Routine::numerical("milp", crate::milp::solve::<Self, milp::PaperModel>),
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine::exact("critical-path", bounds::critical_path),
        Routine::exact("energy", bounds::energy),
        Routine::exact("destructive", bounds::destructive),
        Routine::exact("lp", crate::milp::relax::<Self, milp::PaperModel>),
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
        let gains = self.events().iter().map(|event| event.modes.iter().map(|mode| mode.cost).fold(0.0, f64::min));
        Grid::spanning(costs.chain([self.file.makespan_weight]), 4 * self.events().len())
            .with_negative_terms(gains.sum())
    }

    fn reduction(&self) -> Option<Reduction<Self>> {
        reduction::reduce(self)
    }

    fn refusal(&self) -> Option<String> {
        self.oversized_solutions()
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
