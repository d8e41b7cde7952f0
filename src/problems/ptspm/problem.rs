//! What the shared search needs to know of the problem, and the list of its methods and bounds.

use serde_json::Value;

use super::bounds::{arc_lp, ending, quick, trip_lp};
use super::exact::partition::parameters::PartitionParameters;
use super::exact::{dp, milp, partition};
use super::heuristics::grasp;
use super::instance::Ptspm;
use super::solution::{self, Schedule};
use super::{auto, certificate, check, table};
use crate::algorithms::portfolio::PortfolioParameters;
use crate::backends::milp::{Formulated, NamedModel, solve_model};
use crate::base::error::Result;
use crate::input::columns::Columns;
use crate::input::json;
use crate::input::reading::{Labels, Reading};
use crate::input::schema::Schema;
use crate::plot::Picture;
use crate::search::{
    Check, Lattice, Problem, ProofTask, RequirementFilter, Routine, Search, Solvable, Table,
};

/// The roundings that a makespan may have taken for each customer.
const ROUNDINGS_PER_CUSTOMER: usize = 16;

impl Problem for Ptspm {
    type Solution = Schedule;

    const NAME: &'static str = "ptspm";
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
        table::read(self, columns, reading)
    }

    fn relaxed(&self, filter: &mut RequirementFilter) -> Result<Option<Self>> {
        self.cut_to(filter).map(Some)
    }

    fn check(&self, schedule: &Schedule) -> Check {
        check::check(self, schedule, &Labels::default())
    }

    fn check_labelled(&self, schedule: &Schedule, labels: &Labels) -> Check {
        check::check(self, schedule, labels)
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
        // Most of the error is that of `sequence`, whose dominance overlooks the last bits of a
        // time.
        *self.lattice.get_or_init(|| {
            Lattice::spanning(self.times(), ROUNDINGS_PER_CUSTOMER * self.customers().len())
        })
    }

    fn picture(&self, schedule: &Schedule) -> Picture {
        self.draw(schedule)
    }

    fn plain_infeasibility(&self) -> Option<String> {
        self.unservable_customer()
    }
}

impl Solvable for Ptspm {
    const METHODS: &'static [Routine<Self>] = &[
        Routine::new("auto", "bounds, an exact method and annealing together", auto::solve)
            .with::<PortfolioParameters>()
            .including(auto::INCLUDED),
        Routine::new("partition", "branch and cut over partitions into trips", partition::solve)
            .with::<PartitionParameters>(),
        Routine::new("dp", "dynamic programming over sets of customers", dp::solve),
        Routine::new("grasp", "the paper's GRASP×ELS", grasp::solve)
            .with::<grasp::GraspParameters>(),
        Routine::new("milp", "the paper's MILP", solve_model::<Self, milp::PaperModel>).numerical(),
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine::new(
            "jackson",
            "Jackson's bound on production and the last delivery",
            quick::jackson,
        ),
        Routine::new("radial", "the driving that the customers' distances force", quick::radial),
        Routine::new("ending", "the best that the last few jobs can do", ending::bound)
            .with::<ending::EndingParameters>(),
        Routine::new(
            "trip-lp",
            "the least driving of a fractional partition into trips",
            trip_lp::bound,
        )
        .with::<trip_lp::TripLpParameters>(),
        Routine::new("trip-cuts", "the root of partition, with its cuts", partition::root_bound)
            .with::<PartitionParameters>(),
        Routine::new("lp", "the LP relaxation of the paper's MILP", milp::relax),
        Routine::new("lp-strong", "the LP over arcs and their loads", arc_lp::bound),
    ];

    fn write_proof(search: &Search<Self>, task: &ProofTask) -> Result<String> {
        certificate::write_proof(search, task)
    }
}

impl Formulated for Ptspm {
    const MODELS: &'static [NamedModel<Self>] = &[NamedModel::of::<milp::PaperModel>("milp")];
}
