//! `bench`, and the commands under it.

mod campaign;
mod report;
mod slurm;

use std::ffi::OsString;

use haulproof::campaign::{Layout, Shard};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::finding::Result;
use crate::{examples, output};

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Run only this one of N equal parts, as in 2/8
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    campaign: campaign::Campaign,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Show a campaign's results as tables, or as a page with plots
    #[command(after_help = examples::REPORT)]
    Report(report::Arguments),
    /// Write a Slurm job array that runs a campaign in shards
    #[command(after_help = examples::SLURM)]
    Slurm(Box<slurm::Arguments>),
    #[command(hide = true)]
    Guard { program: OsString, arguments: Vec<OsString> },
}

pub fn run(arguments: &Arguments, json: bool) -> Result {
    match &arguments.command {
        None => carry_out(&arguments.campaign, arguments.shard, json),
        Some(Command::Report(arguments)) => report::run(arguments, json),
        Some(Command::Slurm(arguments)) => slurm::run(arguments, json),
        Some(Command::Guard { program, arguments }) => {
            std::process::exit(haulproof::campaign::guard(program, arguments)?)
        }
    }
}

fn carry_out(campaign: &campaign::Campaign, shard: Option<Shard>, json: bool) -> Result {
    let plan = campaign.plan(shard)?;
    let bar = ProgressBar::hidden();
    bar.set_style(ProgressStyle::with_template(
        "{bar:30} {pos}/{len}  {elapsed}, about {eta} left  {wide_msg}",
    )?);
    // The runs' guards end them once this process is gone, and a run that is cut short is not
    // stored.
    let shown = bar.clone();
    crate::signals::on_termination(move |signal, _| {
        shown.finish_and_clear();
        output::warn(
            "interrupted: the finished runs are kept, and the same command goes on from them",
        );
        std::process::exit(128 + signal);
    });
    let ran = plan.run(|step| match step.finished {
        None => {
            output::warn(&format!("runs to do: {} of {}", step.to_do, step.total));
            bar.set_length(step.to_do as u64);
            bar.set_draw_target(ProgressDrawTarget::stderr());
            bar.enable_steady_tick(std::time::Duration::from_millis(500));
        }
        Some((instance, column)) => {
            bar.set_message(format!("{instance}: {column}").replace(char::is_control, " "));
            bar.inc(1);
        }
    });
    bar.finish_and_clear();
    let report = ran?;
    output::report(&report, json, |report| Ok(report.render(Layout::Table, shard.is_some())))?;
    report::conclude(&report, plan.left_out())
}
