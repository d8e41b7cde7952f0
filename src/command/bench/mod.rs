//! `bench`, and the commands under it.

pub mod campaign;
pub mod report;
mod slurm;
mod table;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use crate::campaign::{Layout, Plan, Report, Shard};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::exit::Result;
use super::launcher::Launcher;
use super::{examples, output, signals};

/// How often the progress bar is redrawn while no run finishes.
const REDRAW_INTERVAL: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Run only this one of N equal parts, as in 2/8
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    campaign: campaign::CampaignArguments,
    #[command(flatten)]
    view: report::ViewArguments,
    /// Also write the report to this file: .txt, .csv, .md, .tex, .html or .json
    #[arg(long, value_name = "FILE", help_heading = "The report")]
    report: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Show a campaign's results as tables, or as a page with plots
    #[command(after_help = examples::REPORT)]
    Report(report::Arguments),
    /// Show one table with rows and columns of your choice, from one campaign or several
    #[command(after_help = examples::TABLE)]
    Table(table::Arguments),
    /// Write a Slurm job array that runs a campaign in shards
    #[command(after_help = examples::SLURM)]
    Slurm(Box<slurm::Arguments>),
    // A campaign starts each run under this command, which ends the run if the campaign is gone.
    #[command(hide = true)]
    Guard { program: OsString, arguments: Vec<OsString> },
}

pub fn run(arguments: &Arguments, launcher: &Launcher, json: bool) -> Result {
    match &arguments.command {
        None => run_campaign(arguments, launcher, json),
        Some(Command::Report(arguments)) => report::run(arguments, json),
        Some(Command::Table(arguments)) => table::run(arguments, json),
        Some(Command::Slurm(arguments)) => slurm::run(arguments, launcher, json),
        Some(Command::Guard { program, arguments }) => {
            let stop = crate::search::Stop::default();
            let handle = stop.clone();
            signals::on_termination(move |_| handle.request());
            std::process::exit(crate::campaign::guard(program, arguments, &stop)?)
        }
    }
}

/// Carries out the runs that have no result yet, and reports on the campaign.
fn run_campaign(arguments: &Arguments, launcher: &Launcher, json: bool) -> Result {
    let Arguments { campaign, shard, view, .. } = arguments;
    let plan = campaign.plan(*shard, launcher)?;
    // A mistake in the report's flags shows now, and not after the runs.
    view.apply(&mut plan.blank_report())?;
    let report_file = report_file(arguments, &plan, json)?;
    let mut report = run_with_progress(&plan, campaign.search.log)?;
    // The other shards may not have begun, and then there is nothing to group or compare yet.
    if let Err(error) = view.apply(&mut report)
        && shard.is_none()
    {
        return Err(error);
    }
    if let Some(file) = report_file {
        file.write(&report, |layout| report.render(layout, view.summary))?;
    }
    output::report(&report, json, |report| {
        Ok(report.render(Layout::Table, view.summary || shard.is_some()))
    })?;
    report::conclude(&report, plan.left_out())
}

/// The file of `--report`, once it is known to be writable and none of the campaign's inputs.
fn report_file<'a>(
    arguments: &'a Arguments,
    plan: &Plan,
    json: bool,
) -> Result<Option<report::ReportFile<'a>>> {
    let Some(file) = &arguments.report else { return Ok(None) };
    let out = arguments.campaign.out.clone().unwrap_or_default();
    if file.starts_with(&out) {
        std::fs::create_dir_all(&out)
            .map_err(|error| format!("{}: cannot create: {error}", out.display()))?;
    }
    let stored = Report::sources(&out).unwrap_or_default();
    let sources = plan.sources().chain(stored.iter().map(PathBuf::as_path));
    Ok(Some(report::ReportFile::new(file, None, json, sources)?))
}

/// Runs the plan with a line for each finished run if `logs`, and otherwise with a progress bar.
fn run_with_progress(plan: &Plan, logs: bool) -> Result<Report> {
    let bar = ProgressBar::hidden();
    bar.set_style(ProgressStyle::with_template(
        "{bar:30} {pos}/{len}  {elapsed}, about {eta} left  {wide_msg}",
    )?);
    let shown = bar.clone();
    // It is safe to exit at once: the runs' guards end them once this process is gone, and a run
    // that is cut short is not stored.
    signals::on_termination(move |signal| {
        shown.finish_and_clear();
        output::warn(
            "interrupted: the finished runs are kept, and the same command goes on from them",
        );
        signal.exit();
    });
    let report = plan.run(|step| match step.finished {
        None => {
            output::warn(&format!("runs to do: {} of {}", step.to_do, step.total));
            bar.set_length(step.to_do as u64);
            if !logs {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.enable_steady_tick(REDRAW_INTERVAL);
        }
        Some((instance, column)) => {
            bar.set_message(format!("{instance}: {column}").replace(char::is_control, " "));
            bar.inc(1);
            if logs {
                let done = bar.position();
                output::warn(&format!("{done} of {}: {instance}, {column}", step.to_do));
            }
        }
    });
    bar.finish_and_clear();
    Ok(report?)
}
