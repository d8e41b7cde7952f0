//! What the shared search needs to know of the problem, and the list of its methods and bounds.

use serde_json::Value;

use super::bounds::{q_routes, quick, single_trips, two_index};
use super::exact::lcg::{self, LcgParameters};
use super::exact::milp::ArcModel;
use super::exact::price::parameters::PriceParameters;
use super::exact::{circuit, dp, price};
use super::heuristics::sisr::{self, SisrParameters};
use super::instance::{MAX_DECIMAL_TIME, Vrp};
use super::solution::Schedule;
use super::{auto, certificate, check, forms, origin, partial, rounding, table, timetable};
use crate::algorithms::circuit::CircuitParameters;
use crate::algorithms::portfolio::PortfolioParameters;
use crate::backends::milp::{Formulated, NamedModel, relax_model, solve_model};
use crate::base::error::Result;
use crate::base::number::tidy;
use crate::input::claim::Claim;
use crate::input::columns::Columns;
use crate::input::json;
use crate::input::plane::{Plane, Rounding};
use crate::input::reading::{Labels, Reading};
use crate::input::schema::Schema;
use crate::input::sol::Routes;
use crate::plot::Picture;
use crate::search::{
    Check, Lattice, Problem, ProofTask, Reduction, RequirementFilter, Routine, Search, Solvable,
    Table, name_of,
};

impl Problem for Vrp {
    type Solution = Schedule;

    const NAME: &'static str = "vrp";
    const SCHEMA: Schema = table::SCHEMA;
    const ACCEPTS_SCALED_CLAIMS: bool = true;

    fn name(&self) -> &str {
        &self.data.name
    }

    fn to_json(&self) -> Value {
        json::untyped(&self.data)
    }

    fn read_solution(&self, json: &Value) -> Result<Schedule> {
        partial::read(self, json)
    }

    fn read_table(&self, columns: &Columns, reading: &mut Reading) -> Result<Value> {
        table::read(self, columns, reading)
    }

    fn read_routes(&self, routes: &Routes, reading: &mut Reading) -> Result<Value> {
        forms::of_text(self, routes, reading)
    }

    fn normalise(&self, json: Value, reading: &mut Reading) -> Result<Value> {
        forms::of_json(self, json, reading)
    }

    fn relaxed(&self, filter: &mut RequirementFilter) -> Result<Option<Self>> {
        self.relaxed_to(filter).map(Some)
    }

    fn check(&self, schedule: &Schedule) -> Check {
        check::check(self, schedule, &Labels::default())
    }

    fn check_labelled(&self, schedule: &Schedule, labels: &Labels) -> Check {
        check::check(self, schedule, labels)
    }

    fn costs_distance(&self) -> bool {
        self.costs_only_distance()
    }

    fn convention_of(&self, claim: Claim, schedule: &Schedule) -> Option<String> {
        rounding::convention_of(self, claim, schedule)
    }

    fn prizes_collected(&self, schedule: &Schedule) -> Option<f64> {
        let visits = &self.data.visits;
        let stops = schedule.routes.iter().flat_map(|route| &route.visits);
        let made = stops.filter(|stop| !stop.is_reload()).map(|stop| stop.visit);
        visits.iter().any(|visit| visit.prize.is_some()).then(|| tidy(self.prize_of(made)))
    }

    fn other_roundings<'a>(
        &'a self,
        schedule: &'a Schedule,
        check: &Check,
        claim: Option<Claim>,
    ) -> impl Iterator<Item = (String, Self)> {
        rounding::others(self, schedule, check, claim)
    }

    fn tabulate(&self, schedule: &Schedule) -> Table {
        timetable::summary(self, schedule)
    }

    fn timetable(&self, schedule: &Schedule) -> Table {
        timetable::write(self, schedule)
    }

    fn picture(&self, schedule: &Schedule) -> Picture {
        self.draw(schedule)
    }

    fn lattice(&self) -> Lattice {
        self.lattice
    }

    fn plain_infeasibility(&self) -> Option<String> {
        self.infeasibility()
    }

    fn reduction(&self) -> Option<Reduction<Self, Schedule>> {
        origin::shifted(self).map(origin::Shifted::into_reduction)
    }

    fn refusal(&self) -> Option<String> {
        (!self.keeps_tolerance()).then(|| {
            format!("a window opens at {}, and beyond {MAX_DECIMAL_TIME:e} only whole times keep the tolerance; round them, or count from a later origin", self.last_opening)
        })
    }

    fn rounding(&self) -> Option<String> {
        Some(match (self.plane(), &self.weight_type) {
            (Some(Plane { rounding: Rounding::None, .. }), _) => "none".to_owned(),
            (Some(&Plane { rounding, decimals, .. }), _) => {
                let plural = if decimals == 1 { "" } else { "s" };
                format!("{} to {decimals} decimal{plural}", name_of(&rounding))
            }
            (None, Some(kind)) => format!("TSPLIB's {kind}"),
            (None, None) => "as in the file's matrix".to_owned(),
        })
    }

    fn notes(&self) -> Vec<String> {
        let rounding = self.rounding().map(|rule| format!("rounding of distances: {rule}"));
        self.notes.iter().cloned().chain(rounding).collect()
    }
}

impl Solvable for Vrp {
    const METHODS: &'static [Routine<Self>] = &[
        Routine::new("auto", "string removals and an exact method together", auto::solve)
            .with::<PortfolioParameters>()
            .including(auto::INCLUDED),
        Routine::new("branch-and-price", "branch, cut and price over ng-routes", price::solve)
            .with::<PriceParameters>(),
        Routine::new("circuit", "branch and cut for long routes of one type", circuit::solve)
            .with::<CircuitParameters>(),
        Routine::new("dp", "dynamic programming for one vehicle", dp::solve),
        Routine::new("lcg", "clause learning over arcs, for small instances", lcg::solve)
            .with::<LcgParameters>(),
        Routine::new("sisr", "slack induction by string removals", sisr::solve)
            .with::<SisrParameters>(),
        Routine::new("milp", "a compact MILP over arcs", solve_model::<Self, ArcModel>).numerical(),
    ];
    const BOUNDS: &'static [Routine<Self>] = &[
        Routine::new("degree", "the cheapest way into and out of each visit", quick::degree),
        Routine::new(
            "radial",
            "the driving that the loads and their distances force",
            quick::radial,
        ),
        Routine::new(
            "q-routes",
            "routes that keep the capacity but may repeat visits",
            q_routes::bound,
        ),
        Routine::new("two-index", "the LP over arcs with capacity cuts", two_index::bound),
        Routine::new("route-lp", "the root of branch-and-price, with its cuts", price::root_bound)
            .with::<PriceParameters>(),
        Routine::new("single-trips", "each trip as a route of its own", single_trips::bound)
            .with::<PriceParameters>(),
        Routine::new("lp", "the LP relaxation of the MILP", relax_model::<Self, ArcModel>),
    ];

    fn write_proof(search: &Search<Self>, task: &ProofTask) -> Result<String> {
        certificate::write_proof(search, task)
    }
}

impl Formulated for Vrp {
    const MODELS: &'static [NamedModel<Self>] = &[NamedModel::of::<ArcModel>("milp")];
}
