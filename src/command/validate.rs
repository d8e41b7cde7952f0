//! `validate`: judges solutions, and holds all methods and bounds against each other.

use std::path::PathBuf;
use std::time::Instant;

use crate::api::{Judgement, Solution, Validation, Verdict};

use super::arguments::{InstanceArguments, SearchArguments};
use super::destination::Destination;
use super::exit::{Exit, Result};
use super::output::{self, number, percent};
use super::summary::{self, Length};
use super::{bound, live};

#[derive(clap::Args)]
pub struct Arguments {
    /// Only these methods, separated by commas [default: all that apply]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    methods: Vec<String>,
    /// Also write the report, as JSON, to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a proof of the bound to this file, which `verify` checks
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Show every line of a long list
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    source: InstanceArguments,
    /// The solutions to judge
    #[arg(help_heading = None)]
    solutions: Vec<PathBuf>,
    #[command(flatten)]
    search: SearchArguments,
}

pub fn run(arguments: &Arguments, json: bool) -> Result {
    let began = Instant::now();
    let instance = arguments.source.read()?;
    let solutions = arguments
        .solutions
        .iter()
        .map(Solution::read)
        .collect::<std::result::Result<Vec<_>, _>>()?;
    let inputs = || arguments.solutions.iter().chain(arguments.source.files());
    if let Some(path) = &arguments.certificate {
        Destination::check_certificate(path, inputs(), arguments.output.as_deref())?;
    }
    let destination = Destination::for_json(arguments.output.as_deref(), inputs())?;
    let methods: Vec<&str> = arguments.methods.iter().map(String::as_str).collect();
    let mut options = arguments.search.options(began.elapsed());
    options.certificate.clone_from(&arguments.certificate);
    let report = live::run_interruptibly(options, arguments.search.log, |options| {
        instance.validate(&solutions, &methods, options)
    })?;
    for Judgement { file, notes, .. } in &report.solutions {
        for note in notes {
            output::note(&format!("{file}: {note}"));
        }
    }
    output::store_and_report(&report, destination.as_ref(), json, |report| {
        Ok(readable(report, Length::of_flag(arguments.all)))
    })?;
    Ok(Exit::fault_if(report.found_fault()))
}

/// The report as text: the methods, the bounds, the violations, and last the verdicts.
fn readable(report: &Validation, length: Length) -> String {
    let runs = report.runs.iter().map(|run| {
        let objective = number(run.objective);
        let bound = number(run.lower_bound);
        vec![run.label(), run.status.to_string(), objective, bound, format!("{:.2}", run.seconds)]
    });
    let mut lines =
        vec![output::table(&["method", "status", "objective", "lower bound", "seconds"], runs)];
    lines.extend(
        report
            .skipped
            .iter()
            .map(|skipped| format!("{} did not run: {}", skipped.method, skipped.reason)),
    );
    lines.push(format!("\n{}\n", bound::table(&report.bounds)));
    lines.extend(report.runs.iter().flat_map(|run| summary::conflict(run, length)));
    for solution in report.solutions.iter().filter(|solution| !solution.violations.is_empty()) {
        lines.push(format!("{}:", solution.file));
        let violations = solution.violations.iter().map(|found| format!("  {}", found.message));
        lines.extend(length.apply(violations));
    }
    let objective = number(report.objective);
    let bound = number(report.lower_bound);
    lines.push(format!(
        "instance: {}, objective {objective}, lower bound {bound} ({})",
        report.status, report.proof
    ));
    lines.extend(summary::certified(report.certified_status, report.certified_bound));
    lines.extend(report.solutions.iter().map(|solution| verdict(solution, report)));
    lines.extend(report.contradictions.iter().map(|text| format!("CONTRADICTION: {text}")));
    if report.contradictions.is_empty() {
        lines.push("no contradictions".to_owned());
    }
    lines.join("\n")
}

/// One line with the verdict on a solution, and its grounds.
fn verdict(solution: &Judgement, report: &Validation) -> String {
    let objective = number(solution.objective);
    let gap = percent(solution.gap);
    let grounds = match solution.verdict {
        Verdict::Infeasible => String::new(),
        Verdict::Misreported => {
            format!(
                ", objective {objective}, not the claimed {}",
                number(solution.claimed_objective)
            )
        }
        Verdict::Suboptimal => {
            format!(", objective {objective} against {}, gap {gap}", number(report.objective))
        }
        _ => format!(", objective {objective}, gap {gap}"),
    };
    format!("{}: {}{grounds}", solution.file, solution.verdict)
}
