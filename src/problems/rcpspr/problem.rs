//! What the shared search needs to know of the problem, and the list of its methods and bounds.

use serde_json::Value;

use super::bounds::{fleet, quick, transfer, visits};
use super::exact::{labeling, lcg, milp};
use super::heuristics::{beam, grasp, sequential};
use super::instance::Rcpspr;
use super::solution::{self, Schedule};
use super::{auto, check, reduction, table};
use crate::algorithms::portfolio::PortfolioParameters;
use crate::backends::milp::{Formulated, NamedModel, relax_model, solve_model};
use crate::base::error::Result;
use crate::input::columns::Columns;
use crate::input::json;
use crate::input::reading::Reading;
use crate::input::schema::Schema;
use crate::lcg::write_clause_proof;
use crate::plot::Picture;
use crate::search::{
    Check, Lattice, Problem, ProofTask, Reduction, RequirementFilter, Routine, Search, Solvable,
    Table,
};

impl Problem for Rcpspr {
    type Solution = Schedule;

    const NAME: &'static str = "rcpspr";
    const SCHEMA: Schema = table::SCHEMA;

    fn name(&self) -> &str {
        &self.data.name
    }

    fn to_json(&self) -> Value {
        json::untyped(&self.data)
    }

    fn read_solution(&self, json: &Value) -> Result<Schedule> {
        solution::read(self, json)
    }

    fn read_table(&self, columns: &Columns, reading: &mut Reading) -> Result<Value> {
        table::read(self, columns, &mut reading.notes)
    }

    fn normalise(&self, json: Value, reading: &mut Reading) -> Result<Value> {
        table::with_all_starts(self, json, &mut reading.notes)
    }

    fn relaxed(&self, filter: &mut RequirementFilter) -> Result<Option<Self>> {
        self.cut_to(filter)
    }

    fn check(&self, schedule: &Schedule) -> Check {
        check::check(self, schedule)
    }

    fn costs_makespan(&self) -> bool {
        true
    }

    fn tabulate(&self, schedule: &Schedule) -> Table {
        solution::tabulate(self, schedule)
    }

    fn timetable(&self, schedule: &Schedule) -> Table {
        table::write(self, schedule)
    }

    fn lattice(&self) -> Lattice {
        // Makespans are whole. The count covers the terms that the energy bound sums.
        Lattice::spanning([1.0], 2 * self.count() + self.flow.as_ref().map_or(0, Vec::len))
    }

    fn reduction(&self) -> Option<Reduction<Self, Schedule>> {
        reduction::reduce(self)
    }

    fn refusal(&self) -> Option<String> {
        self.oversize()
    }

    fn picture(&self, schedule: &Schedule) -> Picture {
        self.draw(schedule)
    }

    fn plain_infeasibility(&self) -> Option<String> {
        self.infeasibility.clone()
    }

    fn notes(&self) -> Vec<String> {
        self.empty_travel_note.iter().cloned().collect()
    }
}

impl Solvable for Rcpspr {
    const METHODS: &'static [Routine<Self>] = &[
        Routine::new("auto", "the beam search, bounds and the labeling together", auto::solve)
            .with::<PortfolioParameters>()
            .including(auto::INCLUDED),
        Routine::new("labeling", "labeling over a given flow", labeling::over_given_flow)
            .with::<labeling::LabelingParameters>(),
        Routine::new("dp", "labeling over all flows", labeling::over_any_flow)
            .with::<labeling::LabelingParameters>(),
        Routine::new("beam", "beam search over activities, in both directions", beam::solve)
            .with::<beam::BeamParameters>(),
        Routine::new("grasp", "the paper's GRASP×ELS", grasp::solve)
            .with::<grasp::GraspParameters>(),
        Routine::new(
            "sequential",
            "a schedule without transport, then its routing",
            sequential::solve,
        )
        .with::<sequential::SequentialParameters>(),
        Routine::new("lcg", "lazy clause generation", lcg::solve).with::<lcg::LcgParameters>(),
        Routine::new(
            "milp-strong",
            "the paper's MILP, strengthened",
            solve_model::<Self, milp::PaperMilp<true>>,
        )
        .numerical(),
        Routine::new("milp", "the paper's MILP", solve_model::<Self, milp::PaperMilp<false>>)
            .numerical(),
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine::new("critical-path", "the longest path", quick::critical_path),
        Routine::new("energy", "the work on the resource", quick::energy),
        Routine::new("workload", "the work of the vehicles", quick::workload),
        Routine::new("fleet-lp", "the LP of the vehicles' trips, with whole loads", fleet::bound)
            .with::<fleet::FleetParameters>(),
        Routine::new(
            "transfer",
            "the project with transfer times, and no vehicles",
            transfer::bound,
        ),
        Routine::new("visits", "the visits that the vehicles must make", visits::bound)
            .with::<visits::VisitsParameters>(),
        Routine::new(
            "lp",
            "the LP relaxation of the paper's MILP",
            relax_model::<Self, milp::PaperMilp<false>>,
        ),
        Routine::new(
            "lp-strong",
            "the LP relaxation of the strengthened MILP",
            relax_model::<Self, milp::PaperMilp<true>>,
        ),
    ];

    fn write_proof(search: &Search<Self>, task: &ProofTask) -> Result<String> {
        // The model has no vehicles, so its solutions are not offered.
        write_clause_proof(search, task, &|_| None)
    }
}

impl Formulated for Rcpspr {
    const MODELS: &'static [NamedModel<Self>] = &[
        NamedModel::of::<milp::PaperMilp<false>>("milp"),
        NamedModel::of::<milp::PaperMilp<true>>("milp-strong"),
    ];
}
