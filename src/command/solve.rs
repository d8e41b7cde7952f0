//! `solve`: runs one method on an instance.

use std::path::PathBuf;
use std::time::Instant;

use crate::api::{Instance, Solution};
use crate::search::{AUTO, Outcome};

use super::arguments::{ReadArguments, SearchArguments};
use super::destination::Destination;
use super::exit::{Exit, Result};
use super::summary::{self, Length};
use super::{live, methods, output};
use crate::base::store::extension;

#[derive(clap::Args)]
pub struct Arguments {
    /// The method; --list-methods shows those of the instance's problem
    #[arg(long, default_value = AUTO)]
    method: String,
    /// A feasible solution to start from
    #[arg(long, value_name = "SOLUTION")]
    warm_start: Option<PathBuf>,
    /// Also write the result, as JSON, to this file; a .csv file gets the schedule as a table, and
    /// a .sol or .tour file the routes of a VRP
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a proof of the bound to this file, which `verify` checks
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Show every row of a long table
    #[arg(long)]
    all: bool,
    /// Show the methods, bounds and parameters of the instance's problem, of a problem by its name,
    /// or of all
    #[arg(long)]
    list_methods: bool,
    /// The instance file, which may be in .gz; - is standard input
    #[arg(required_unless_present = "list_methods")]
    instance: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadArguments,
    #[command(flatten)]
    search: SearchArguments,
}

/// A file that holds only the solution, and not the whole result.
#[derive(Clone, Copy)]
enum SolutionFormat {
    Csv,
    Sol,
    Tour,
}

impl SolutionFormat {
    /// The formats that can hold a solution of the instance.
    fn all_for(instance: &Instance) -> &'static [Self] {
        if instance.is_vrp() { &[Self::Csv, Self::Sol, Self::Tour] } else { &[Self::Csv] }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Sol => "sol",
            Self::Tour => "tour",
        }
    }
}

pub fn run(arguments: &Arguments, json: bool) -> Result {
    let began = Instant::now();
    let file = match &arguments.instance {
        Some(file) if !arguments.list_methods => file,
        subject => return methods::list(subject.as_deref(), &arguments.reading, json),
    };
    let instance = arguments.reading.read(file)?;
    let start = arguments.warm_start.as_ref().map(Solution::read).transpose()?;
    let inputs = arguments.warm_start.iter().chain([file]).chain(arguments.reading.layout());
    if let Some(path) = &arguments.certificate {
        Destination::check_certificate(path, inputs.clone(), arguments.output.as_deref())?;
    }
    let mut destination = None;
    let mut solution_format = None;
    if let Some(path) = &arguments.output {
        let formats = SolutionFormat::all_for(&instance);
        let mut extensions = vec!["json"];
        extensions.extend(formats.iter().map(|format| format.extension()));
        destination = Some(Destination::new(path, &extensions, inputs)?);
        solution_format = formats.iter().find(|format| format.extension() == extension(path));
        if matches!(solution_format, Some(SolutionFormat::Tour)) {
            instance.check_fits_tour()?;
        }
    }

    let mut options = arguments.search.options(began.elapsed());
    options.certificate.clone_from(&arguments.certificate);
    let outcome = live::run_interruptibly(options, arguments.search.log, |options| match &start {
        Some(start) => instance.solve_from(start, &arguments.method, options),
        None => instance.solve(&arguments.method, options),
    })?;

    let readable =
        |outcome: &Outcome| summary::readable(&instance, outcome, Length::of_flag(arguments.all));
    if let (Some(destination), Some(&format)) = (&destination, solution_format) {
        // The result is printed even if the file cannot be written.
        let stored = write_solution(&instance, &outcome, format, destination);
        output::report(&outcome, json, readable).and(stored)?;
    } else {
        output::store_and_report(&outcome, destination.as_ref(), json, readable)?;
    }
    Ok(Exit::fault_if(outcome.contradiction.is_some()))
}

/// Writes the solution alone, if there is one.
fn write_solution(
    instance: &Instance,
    outcome: &Outcome,
    format: SolutionFormat,
    destination: &Destination,
) -> Result<()> {
    let Some(solution) = &outcome.solution else {
        let extension = format.extension();
        output::note(&format!("there is no solution, so no .{extension} file is written"));
        return Ok(());
    };
    let solution = Solution::from_value(solution)?;
    let text = match format {
        SolutionFormat::Csv => instance.timetable(&solution)?.to_csv(),
        SolutionFormat::Sol => instance.to_sol(&solution)?,
        SolutionFormat::Tour => instance.to_tour(&solution)?,
    };
    destination.write(&text)
}
