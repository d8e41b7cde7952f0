use std::path::PathBuf;
use std::time::Instant;

use haulproof::{Instance, Outcome, Proof, Solution};

use crate::arguments::{Effort, Reading};
use crate::destination::Destination;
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
    /// Also write the result, as JSON, to this file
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
    let destination = Destination::for_json(arguments.output.as_deref(), inputs)?;
    let outcome =
        live::attend(arguments.effort.options(began.elapsed()), |options| match &start {
            Some(start) => instance.solve_from(start, &arguments.method, options),
            None => instance.solve(&arguments.method, options),
        })?;
    output::keep_and_report(&outcome, destination.as_ref(), json, |outcome| {
        readable(&instance, outcome)
    })?;
    Ok(Finding::fault_if(outcome.contradiction.is_some()))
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
