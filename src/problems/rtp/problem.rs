//! What the shared search needs to know of the problem, and the list of its methods and bounds.

use serde_json::Value;

use super::auto;
use super::bounds::{quick, workload};
use super::certificate;
use super::definition::check;
use super::definition::instance::Rtp;
use super::definition::pairwise::pairwise;
use super::definition::reduction;
use super::definition::solution::{self, Schedule};
use super::exact::consistency::propagator::TestParameters;
use super::exact::{bnb, circuit, milp};
use super::schedules::complete;
use super::schedules::forms;
use super::schedules::table;
use crate::backends::milp::{Formulated, NamedModel, relax_model, solve_model};
use crate::base::error::Result;
use crate::input::columns::Columns;
use crate::input::json;
use crate::input::reading::Reading;
use crate::input::schema::Schema;
use crate::plot::Picture;
use crate::search::{
    Check, Lattice, Problem, ProofTask, Reduction, RequirementFilter, Routine, Search, Solvable,
    Table,
};

impl Problem for Rtp {
    type Solution = Schedule;

    const NAME: &'static str = "rtp";
    const SCHEMA: Schema = forms::SCHEMA;

    fn name(&self) -> &str {
        &self.data.name
    }

    fn to_json(&self) -> Value {
        json::untyped(pairwise(self).as_ref().unwrap_or(&self.data))
    }

    fn read_solution(&self, json: &Value) -> Result<Schedule> {
        complete::complete(self, solution::read(self, json)?)
    }

    fn read_table(&self, columns: &Columns, reading: &mut Reading) -> Result<Value> {
        table::read(self, columns, &mut reading.notes)
    }

    fn normalise(&self, json: Value, reading: &mut Reading) -> Result<Value> {
        self.native_form(json, &mut reading.notes)
    }

    fn is_normal(json: &Value) -> bool {
        json.get("events").is_some()
    }

    fn relaxed(&self, filter: &mut RequirementFilter) -> Result<Option<Self>> {
        self.cut_to(filter).map(Some)
    }

    fn check(&self, schedule: &Schedule) -> Check {
        check::check(self, schedule)
    }

    fn costs_makespan(&self) -> bool {
        let mut events = self.events().iter();
        self.data.makespan_weight == 1.0
            && events
                .all(|event| event.weight == 0.0 && event.modes.iter().all(|mode| mode.cost == 0.0))
    }

    fn tabulate(&self, schedule: &Schedule) -> Table {
        solution::tabulate(self, schedule)
    }

    fn timetable(&self, schedule: &Schedule) -> Table {
        self.table(schedule)
    }

    /// The objective is a sum of modes' costs and of integer multiples of the weights.
    fn lattice(&self) -> Lattice {
        let costs = self
            .events()
            .iter()
            .flat_map(|event| event.modes.iter().map(|mode| mode.cost).chain([event.weight]));
        let negative_costs = self
            .events()
            .iter()
            .map(|event| event.modes.iter().map(|mode| mode.cost).fold(0.0, f64::min));
        Lattice::spanning(costs.chain([self.data.makespan_weight]), 4 * self.events().len())
            .with_negative_terms(negative_costs.sum())
    }

    fn reduction(&self) -> Option<Reduction<Self, Schedule>> {
        reduction::reduce(self)
    }

    fn refusal(&self) -> Option<String> {
        self.oversized_solutions()
    }

    fn picture(&self, schedule: &Schedule) -> Picture {
        self.draw(schedule)
    }

    fn plain_infeasibility(&self) -> Option<String> {
        self.why_infeasible()
    }

    fn warning(&self) -> Option<String> {
        if self.data.warnings.is_empty() { None } else { Some(self.data.warnings.join("; ")) }
    }

    fn notes(&self) -> Vec<String> {
        [&self.data.warnings[..], &self.notes].concat()
    }
}

impl Solvable for Rtp {
    const METHODS: &'static [Routine<Self>] = &[
        Routine::new("auto", "a portfolio of all that suits the instance", auto::solve)
            .with::<auto::AutoParameters>()
            .including(auto::INCLUDED),
        Routine::new("lcg", "lazy clause generation", auto::solve_lcg)
            .with::<auto::LcgParameters>(),
        Routine::new("bnb", "the paper's branch and bound", bnb::solve).with::<TestParameters>(),
        Routine::new("circuit", "branch and cut on the tour of one vehicle", circuit::solve)
            .with::<circuit::CircuitParameters>(),
        Routine::new("milp", "the paper's MILP", solve_model::<Self, milp::PaperModel>).numerical(),
        Routine::new(
            "lns",
            "large neighbourhood search, with tabu search or justification",
            auto::solve_lns,
        )
        .with::<auto::LnsParameters>(),
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine::new("critical-path", "the longest path", quick::critical_path),
        Routine::new("energy", "the work on each resource", quick::energy),
        Routine::new(
            "destructive",
            "the targets that the consistency tests refute",
            quick::destructive,
        )
        .with::<TestParameters>(),
        Routine::new("workload", "the least work that a choice of modes brings", workload::bound),
        Routine::new(
            "lp",
            "the LP relaxation of the paper's MILP",
            relax_model::<Self, milp::PaperModel>,
        ),
    ];

    fn write_proof(search: &Search<Self>, task: &ProofTask) -> Result<String> {
        certificate::write_proof(search, task)
    }
}

impl Formulated for Rtp {
    const MODELS: &'static [NamedModel<Self>] = &[NamedModel::of::<milp::PaperModel>("milp")];
}
