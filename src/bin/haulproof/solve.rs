use std::path::PathBuf;
use std::time::Instant;

use haulproof::vrp::Vrp;
use haulproof::{Instance, Outcome, Proof, Solution};

use crate::arguments::{Effort, Reading};
use crate::destination::{Destination, extension};
use crate::finding::{Finding, Result};
use crate::output::{self, number, percent};
use crate::{live, methods};

/// Longer solutions are for `-o` and `--json`.
const MAX_ROWS: usize = 60;

#[derive(clap::Args)]
pub struct Arguments {
    /// The method; --list-methods shows those of the instance's problem
    #[arg(long, default_value = "auto")]
    method: String,
    /// A feasible solution to start from
    #[arg(long, value_name = "SOLUTION")]
    warm_start: Option<PathBuf>,
    /// Also write the result, as JSON, to this file; a .sol file gets the routes of a VRP
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Show the methods, bounds and parameters of the instance's problem, of a problem by its name,
    /// or of all
    #[arg(long)]
    list_methods: bool,
    /// The instance file
    #[arg(required_unless_present = "list_methods")]
    instance: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: &Arguments, json: bool) -> Result {
    let began = Instant::now();
    let Some(file) = arguments.instance.as_ref().filter(|_| !arguments.list_methods) else {
        return methods::list(arguments.instance.as_deref(), &arguments.reading, json);
    };
    let instance = arguments.reading.read(file)?;
    let start = arguments.warm_start.as_ref().map(Solution::read).transpose()?;
    let inputs = arguments.warm_start.iter().chain([file]);
    // A .sol file has no place for the types of several kinds of vehicles.
    let has_sol =
        instance.typed::<Vrp>().is_some_and(|routing| routing.data().vehicle_types.len() == 1);
    let extensions: &[&str] = if has_sol { &["json", "sol"] } else { &["json"] };
    let destination = arguments
        .output
        .as_deref()
        .map(|path| Destination::new(path, extensions, inputs))
        .transpose()?;
    let wants_sol =
        has_sol && arguments.output.as_deref().is_some_and(|path| extension(path) == "sol");
    let outcome =
        live::attend(arguments.effort.options(began.elapsed()), |options| match &start {
            Some(start) => instance.solve_from(start, &arguments.method, options),
            None => instance.solve(&arguments.method, options),
        })?;
    let routes = destination.as_ref().filter(|_| wants_sol);
    let stored = routes.map_or(Ok(()), |destination| write_sol(&instance, &outcome, destination));
    let result = destination.as_ref().filter(|_| !wants_sol);
    output::keep_and_report(&outcome, result, json, |outcome| readable(&instance, outcome))
        .and(stored)?;
    Ok(Finding::fault_if(outcome.contradiction.is_some()))
}

fn write_sol(instance: &Instance, outcome: &Outcome, destination: &Destination) -> Result<()> {
    let Some(solution) = &outcome.solution else {
        output::warn("note: there is no solution, so no .sol file is written");
        return Ok(());
    };
    destination.write(&instance.to_sol(&Solution::from_value(solution)?)?)
}

fn readable(instance: &Instance, outcome: &Outcome) -> Result<String> {
    let Outcome { instance: name, problem, status, method, seconds, .. } = outcome;
    let mut lines = vec![format!("{name} ({problem}): {status}, by {method} in {seconds:.2} s")];
    if outcome.objective.or(outcome.lower_bound).is_some() {
        let objective = number(outcome.objective);
        let bound = number(outcome.lower_bound);
        lines.push(format!(
            "objective {objective}, lower bound {bound}, gap {}",
            percent(outcome.gap())
        ));
    }
    let is_numerical =
        outcome.proof != Proof::Exact && (outcome.lower_bound.is_some() || status.is_proven());
    lines.extend(
        is_numerical.then(|| "this rests on a MILP solver's floating-point search".to_owned()),
    );
    lines.extend(outcome.note.clone());
    lines.extend(outcome.contradiction.iter().map(|text| format!("CONTRADICTION: {text}")));
    if let Some(solution) = &outcome.solution {
        let table = instance.tabulate(&Solution::from_value(solution)?)?;
        let hidden = table.rows.len().saturating_sub(MAX_ROWS);
        lines.push(format!(
            "\n{}",
            output::table(&table.header, table.rows.into_iter().take(MAX_ROWS))
        ));
        lines.extend(
            (hidden > 0).then(|| format!("... and {hidden} more rows; -o FILE keeps them all")),
        );
    }
    Ok(lines.join("\n"))
}
