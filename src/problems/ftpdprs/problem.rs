//! What the shared search needs to know of the problem, and the list of its methods and bounds.

use serde_json::Value;

use super::bounds::{assignment, loads};
use super::exact::price::parameters::PriceParameters;
use super::exact::{milp, price};
use super::heuristics::alns;
use super::instance::Ftpdprs;
use super::solution::{self, Schedule};
use super::time_scale::{MAX_DECIMAL_TIME, TimeScale};
use super::{auto, certificate, check, infeasibility, table};
use crate::backends::milp::{Formulated, NamedModel, relax_model, solve_model};
use crate::base::error::Result;
use crate::input::columns::Columns;
use crate::input::json;
use crate::input::reading::{Labels, Reading};
use crate::input::schema::Schema;
use crate::plot::Picture;
use crate::search::{
    Check, Lattice, Problem, ProofTask, RequirementFilter, Routine, Search, Solvable, Table,
};

impl Problem for Ftpdprs {
    type Solution = Schedule;

    const NAME: &'static str = "ftpdprs";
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
        self.with_requirements(filter).map(Some)
    }

    fn check(&self, schedule: &Schedule) -> Check {
        check::check(self, schedule, &Labels::default())
    }

    fn check_labelled(&self, schedule: &Schedule, labels: &Labels) -> Check {
        check::check(self, schedule, labels)
    }

    fn tabulate(&self, schedule: &Schedule) -> Table {
        solution::tabulate(self, schedule)
    }

    fn timetable(&self, schedule: &Schedule) -> Table {
        table::write(self, schedule)
    }

    fn lattice(&self) -> Lattice {
        *self.lattice.get_or_init(|| {
            let terms = self.trucks.iter().flat_map(|truck| {
                let loads = truck.load_cost.iter().copied().filter(|cost| cost.is_finite());
                truck.drives().map(|(_, cost)| cost).chain(loads)
            });
            let fixed_costs = self.trucks.iter().map(|truck| truck.fixed_cost);
            // The cost of a solution takes a few roundings for each request.
            Lattice::spanning(terms.chain(fixed_costs), 6 * self.group_of.len())
        })
    }

    fn refusal(&self) -> Option<String> {
        let TimeScale { tolerance, last_opening, .. } = self.time_scale;
        if tolerance > 0.0 && last_opening > MAX_DECIMAL_TIME {
            return Some(format!(
                "a window opens at {last_opening}, and beyond {MAX_DECIMAL_TIME:e} only whole times \
                 keep the tolerance; round them, or count from a later origin"
            ));
        }
        None
    }

    fn picture(&self, schedule: &Schedule) -> Picture {
        self.draw(schedule)
    }

    fn plain_infeasibility(&self) -> Option<String> {
        infeasibility::find(self)
    }
}

impl Solvable for Ftpdprs {
    const METHODS: &'static [Routine<Self>] = &[
        Routine::new("auto", "the heuristics and branch and price together", auto::solve)
            .with::<auto::AutoParameters>()
            .including(auto::INCLUDED),
        Routine::new(
            "branch-and-price",
            "branch and price over routes, then the loaders",
            price::solve,
        )
        .with::<PriceParameters>(),
        Routine::new("alns", "the paper's adaptive large neighbourhood search", alns::solve)
            .with::<alns::AlnsParameters>(),
        Routine::new(
            "milp-strong",
            "the paper's MILP, strengthened",
            solve_model::<Self, milp::ArcModel<true>>,
        )
        .numerical(),
        Routine::new("milp", "the paper's MILP", solve_model::<Self, milp::ArcModel<false>>)
            .numerical(),
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine::new(
            "loads",
            "each load on its cheapest truck, and the trucks that they need",
            loads::bound,
        ),
        Routine::new("assignment", "the LP that gives each request a successor", assignment::bound),
        Routine::new("route-lp", "the root of branch-and-price, with its cuts", price::root_bound)
            .with::<PriceParameters>(),
        Routine::new(
            "lp",
            "the LP relaxation of the paper's MILP",
            relax_model::<Self, milp::ArcModel<false>>,
        ),
        Routine::new(
            "lp-strong",
            "the LP relaxation of the strengthened MILP",
            relax_model::<Self, milp::ArcModel<true>>,
        ),
    ];

    fn write_proof(search: &Search<Self>, task: &ProofTask) -> Result<String> {
        certificate::write_proof(search, task)
    }
}

impl Formulated for Ftpdprs {
    const MODELS: &'static [NamedModel<Self>] = &[
        NamedModel::of::<milp::ArcModel<false>>("milp"),
        NamedModel::of::<milp::ArcModel<true>>("milp-strong"),
    ];
    const RELAXATIONS: &'static [&'static str] = &["assignment", "lp", "lp-strong"];
}
