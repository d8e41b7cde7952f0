use std::path::PathBuf;

use haulproof::json;

use super::campaign::Campaign;
use crate::campaign::Archive;
use crate::campaign::slurm::{Array, MAX_SHARDS};
use crate::cli::destination::Destination;
use crate::cli::{Finding, Result, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// The tasks of the array, up to 1000 [default: one per run, and at most 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    shards: Option<u32>,
    /// A further option for sbatch, as in --sbatch=--partition=short
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Write the script to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    campaign: Campaign,
}

pub fn run(Arguments { shards, sbatch, output: file, campaign }: &Arguments, json: bool) -> Result {
    let plan = campaign.plan()?;
    // What would fail in every task fails here, before anything waits in a queue.
    if let Some(cause) = plan.remarks.errors.first() {
        return Err(cause.as_str().into());
    }
    Archive::at(&plan.request.out).outstanding(&plan, false)?;
    let (timed, runs) = plan.size();
    let shards = shards.map_or(timed.div_ceil(campaign.jobs.into()).clamp(1, 100), |shards| shards as usize);
    if shards > MAX_SHARDS {
        output::warn(&format!(
            "note: the array has {MAX_SHARDS} shards, not {shards}, since Slurm takes no more by default"
        ));
    }
    let shards = shards.min(MAX_SHARDS);
    let array = Array {
        plan: &plan,
        arguments: &campaign.command_line(),
        shards,
        jobs: campaign.jobs.into(),
        threads: campaign.threads(),
        memory_limit: campaign.effort.memory_limit,
        options: sbatch,
    };
    let script = array.script()?;
    let destination = file.as_deref().map(|file| Destination::new(file, &["sh"], plan.sources())).transpose()?;
    destination.iter().try_for_each(|destination| destination.write(&script))?;
    output::report_beside(
        destination.as_ref(),
        &json!({"runs": runs, "shards": shards, "script": script}),
        json,
        |_| match file {
            Some(file) => {
                Ok(format!("wrote {}: {runs} runs in {shards} shards; submit it with sbatch", file.display()))
            }
            None => Ok(script.clone()),
        },
    )?;
    Ok(Finding::Sound)
}
