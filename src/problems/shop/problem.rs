//! What the shared search needs to know of the problem, and the list of its methods and bounds.

use serde_json::Value;

use super::definition::check::check;
use super::definition::instance::Shop;
use super::definition::reduction::reduce;
use super::definition::requirements;
use super::definition::solution::Schedule;
use super::exact::bnb;
use super::exact::lcg::{self, LcgParameters};
use super::exact::milp::{self, DisjunctiveModel};
use super::heuristics::selection;
use super::schedules::{forms, picture, short_forms, table, timetable};
use super::{auto, bounds};
use crate::backends::milp::{Formulated, NamedModel, solve_model};
use crate::base::error::Result;
use crate::base::number::show;
use crate::input::columns::Columns;
use crate::input::json;
use crate::input::reading::Reading;
use crate::input::schema::Schema;
use crate::input::sequences::Sequences;
use crate::lcg::write_clause_proof;
use crate::plot::Picture;
use crate::search::{
    Check, Lattice, Problem, ProofTask, Reduction, RequirementFilter, Routine, Search, Solvable,
    Table,
};

/// The roundings that an objective may have taken: for each job, and besides.
const ROUNDINGS_PER_JOB: usize = 4;
const OTHER_ROUNDINGS: usize = 8;

impl Problem for Shop {
    type Solution = Schedule;

    const NAME: &'static str = "shop";
    const SCHEMA: Schema = Schema {
        outer: &["jobs", "machines", "routes"],
        inner: &["machine", "start", "job", "operation", "departure"],
        decimal: &["start", "departure"],
    };

    fn name(&self) -> &str {
        &self.data.name
    }

    fn to_json(&self) -> Value {
        json::untyped(&self.data)
    }

    fn read_solution(&self, json: &Value) -> Result<Schedule> {
        forms::read_json(self, json, &mut Reading::default())
    }

    fn read_any_form(&self, json: Value, reading: &mut Reading) -> Result<Schedule> {
        let mut json = short_forms::expand(&self.model, json)?;
        Self::SCHEMA.clean(&mut json, &mut reading.notes)?;
        forms::read_json(self, &json, reading)
    }

    fn read_sequences(&self, sequences: &Sequences, reading: &mut Reading) -> Result<Schedule> {
        forms::read_sequences(self, sequences, reading)
    }

    fn read_table(&self, columns: &Columns, reading: &mut Reading) -> Result<Value> {
        table::read(self, columns, &mut reading.notes)
    }

    fn relaxed(&self, filter: &mut RequirementFilter) -> Result<Option<Self>> {
        Ok(Some(requirements::relaxed(self, filter)))
    }

    fn check(&self, schedule: &Schedule) -> Check {
        check(self, schedule)
    }

    fn costs_makespan(&self) -> bool {
        self.model.is_makespan() && self.model.makespan_weight == 1.0
    }

    fn tabulate(&self, schedule: &Schedule) -> Table {
        timetable::tabulate(self, schedule)
    }

    fn timetable(&self, schedule: &Schedule) -> Table {
        timetable::timetable(self, schedule)
    }

    fn picture(&self, schedule: &Schedule) -> Picture {
        picture::draw(self, schedule)
    }

    fn lattice(&self) -> Lattice {
        let model = &self.model;
        let weights = model.jobs.iter().map(|job| job.weight).chain([model.makespan_weight]);
        let weighted_jobs = model.jobs.iter().filter(|job| job.weight > 0.0);
        let roundings = ROUNDINGS_PER_JOB * weighted_jobs.count() + OTHER_ROUNDINGS;
        let lattice =
            Lattice::spanning(weights.map(|weight| weight * model.unit.size()), roundings);
        if model.unit.is_whole() {
            return lattice;
        }
        // The checker subtracts each due date from a completion that may have been rounded.
        let dues = model.jobs.iter().map(|job| job.weight * model.unit.time(job.due));
        lattice.with_negative_terms(dues.sum())
    }

    fn plain_infeasibility(&self) -> Option<String> {
        requirements::plain_infeasibility(self)
    }

    fn doubt_of_infeasibility(&self) -> Option<String> {
        requirements::doubt_of_infeasibility(self)
    }

    fn reduction(&self) -> Option<Reduction<Self, Schedule>> {
        reduce(self)
    }

    fn refusal(&self) -> Option<String> {
        (!self.model.is_resolved()).then(|| {
            format!(
                "a schedule can last so long that floats no longer tell its steps of {} apart; use fewer decimals, or count time from a later origin",
                show(self.model.unit.size())
            )
        })
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }
}

impl Solvable for Shop {
    const METHODS: &'static [Routine<Self>] = &[
        Routine::new("auto", "bounds, heuristics and an exact method together", auto::solve),
        Routine::new("lcg", "lazy clause generation on the orders of pairs", lcg::solve)
            .with::<LcgParameters>(),
        Routine::new(
            "tabu",
            "memetic tabu search; iterated greedy under `waiting` or `permutation`",
            selection::solve,
        ),
        Routine::new("bnb", "branch and bound for plain permutation flow shops", bnb::solve),
        Routine::new("milp", "a disjunctive MILP", solve_model::<Self, DisjunctiveModel>)
            .numerical(),
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine::new("paths", "each job's shortest path, with its trips", bounds::by_paths),
        Routine::new(
            "two-machines",
            "Johnson's rule with lags, for permutation flow shops",
            bounds::two_machines::bound,
        ),
        Routine::new("machines", "the machines' workloads over the modes", bounds::by_machines),
        Routine::new(
            "vehicles",
            "the fleet's loaded and empty driving, with the machines' workloads",
            bounds::by_vehicles,
        ),
        Routine::new("modes", "the bound vehicles, with branching on the modes", bounds::by_modes),
        Routine::new("lp", "the LP relaxation of the MILP", milp::relax),
    ];

    fn write_proof(search: &Search<Self>, task: &ProofTask) -> Result<String> {
        // The model has no vehicles, so its solutions are not offered.
        write_clause_proof(search, task, &|_| None)
    }
}

impl Formulated for Shop {
    const MODELS: &'static [NamedModel<Self>] = &[NamedModel::of::<DisjunctiveModel>("milp")];
}
