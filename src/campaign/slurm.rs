//! A Slurm job array that runs a campaign's shards.

use std::ffi::OsString;

use itertools::Itertools;
use serde::Serialize;

use super::failure::Result;
use super::flags;
use super::folder::CampaignFolder;
use super::plan::Plan;
use super::request::Campaign;
use super::runner::seconds_until_kill;
use crate::base::error::Error;

/// A task's time for reading the instances and checking solutions.
const SPARE_MINUTES: f64 = 10.0;
/// The memory that a task asks for beyond the limit of each of its jobs.
const SPARE_MEBIBYTES: u64 = 256;
/// Slurm cannot hold a much longer time. A job that asks for none gets its partition's.
const MAX_MINUTES: f64 = 365.0 * 24.0 * 60.0;
/// An index of an array must be below `MaxArraySize`, which is 1001 by default.
const MAX_SHARDS: usize = 1_000;
/// An array has no more shards than this unless the user asks for them.
const MAX_DEFAULT_SHARDS: usize = 100;

/// A Slurm script that runs a campaign in shards.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct JobArray {
    /// The runs of the campaign.
    pub runs: usize,
    /// The tasks of the array. There are at most 1,000, since Slurm takes no more by default.
    pub shards: usize,
    /// The script, for `sbatch`.
    pub script: String,
}

impl Plan {
    /// The job array, with further `options` of `sbatch`. By default it has one shard for each run,
    /// and at most 100. What would fail in every task fails here, before anything waits in a queue.
    pub fn job_array(
        &self,
        shards: Option<usize>,
        options: &[String],
    ) -> std::result::Result<JobArray, Error> {
        if let Some(cause) = self.left_out().first() {
            return Err(Error::Usage(cause.clone()));
        }
        CampaignFolder::at(&self.request.out).outstanding(self, false).map_err(Error::Usage)?;
        let default = self.timed_runs().div_ceil(self.request.jobs.max(1)).min(MAX_DEFAULT_SHARDS);
        let shards = shards.unwrap_or(default).clamp(1, MAX_SHARDS);
        let script = self.script(shards, options).map_err(Error::Usage)?;
        Ok(JobArray { runs: self.tasks.len(), shards, script })
    }

    /// The script, each of whose tasks runs `haulproof bench` on one shard.
    fn script(&self, shards: usize, options: &[String]) -> Result<String> {
        let request = &self.request;
        let (Some(program), true) = (&request.program, request.own_methods.is_empty()) else {
            return Err("a job array runs the campaign's `program`, which must be set and cannot run your own methods".into());
        };
        for option in options {
            if !option.starts_with('-') || option.contains(char::is_control) {
                return Err(format!(
                    "--sbatch takes one option of sbatch, such as --partition=short, not {option:?}"
                ));
            }
        }
        let directives = self.directives(shards);
        let directives =
            directives.iter().chain(options).map(|option| format!("#SBATCH {option}")).join("\n");
        let quoted_path = |path: std::io::Result<std::path::PathBuf>| {
            quoted(&path.map_err(|error| error.to_string())?.into())
        };
        let all_quoted = |words: &[OsString]| words.iter().map(quoted).collect::<Result<Vec<_>>>();
        let folder = quoted_path(std::env::current_dir())?;
        let mut launcher = vec![quoted_path(program.canonicalize())?];
        launcher.extend(all_quoted(&request.program_arguments)?);
        let launcher = launcher.join(" ");
        let arguments = all_quoted(&command_line(request))?.join(" \\\n    ");
        let shard = format!("--shard=\"$SLURM_ARRAY_TASK_ID/{shards}\"");
        Ok(format!(
            "#!/bin/sh\n{directives}\nset -eu\ncd {folder}\nexec {launcher} bench {shard} \\\n    {arguments}\n"
        ))
    }

    /// The options of `sbatch` that ask for the cores, the time and the memory of one shard.
    fn directives(&self, shards: usize) -> Vec<String> {
        let request = &self.request;
        let jobs = request.jobs.max(1);
        // No name goes into a directive: Slurm has its own rules for quotes and for `%`.
        let mut directives = vec![
            "--job-name=haulproof".to_owned(),
            "--output=haulproof-%A_%a.log".into(),
            format!("--array=1-{shards}"),
            "--ntasks=1".into(),
            format!("--cpus-per-task={}", jobs * request.run_options().threads),
        ];
        let runs_per_job = self.timed_runs().div_ceil(shards).div_ceil(jobs);
        let seconds = runs_per_job as f64 * seconds_until_kill(request.time_limit());
        let minutes = (seconds / 60.0 + SPARE_MINUTES).ceil();
        if minutes <= MAX_MINUTES {
            directives.push(format!("--time={minutes}"));
        }
        if let Some(bytes) = request.options.memory_limit {
            // The campaign kills a run at a quarter above its limit, and must get to do that before
            // Slurm kills the whole task.
            let mebibytes_per_job = (bytes >> 20) * 5 / 4 + SPARE_MEBIBYTES;
            directives.push(format!("--mem={}M", mebibytes_per_job * jobs as u64));
        }
        directives
    }
}

/// The arguments of `haulproof bench` that describe the same campaign, but for its shard.
fn command_line(campaign: &Campaign) -> Vec<OsString> {
    let mut settings = flags::of_options(&campaign.options);
    settings.insert("seed".into(), campaign.options.seed.to_string());
    settings.insert("seeds".into(), campaign.seeds.to_string());
    settings.insert("jobs".into(), campaign.jobs.max(1).to_string());
    let methods =
        if campaign.methods.is_empty() { "none".to_owned() } else { campaign.methods.join(",") };
    let mut words = vec![flags::word("out", &campaign.out), flags::word("methods", methods)];
    words.extend(flags::reading_words(&campaign.reading));
    words.extend(settings.iter().map(|(flag, value)| flags::word(flag, value)));
    words.extend(campaign.solutions.iter().map(|folder| flags::word("solutions", folder)));
    words.extend(campaign.externals.iter().map(|command| flags::word("external", command)));
    words.extend(campaign.external_names.iter().map(|name| flags::word("external-name", name)));
    words.extend(campaign.references.iter().map(|file| flags::word("reference", file)));
    for (name, values) in &campaign.grid {
        let separator = if values.iter().any(|value| value.contains(',')) { ";" } else { "," };
        words.push(flags::word("grid", format!("{name}={}", values.join(separator))));
    }
    if campaign.keeps_certificates {
        words.push("--certificate".into());
    }
    if campaign.redo {
        words.push("--redo".into());
    }
    if campaign.retry {
        words.push("--retry".into());
    }
    words.push("--".into());
    words.extend(campaign.instances.iter().map(OsString::from));
    words
}

/// A word as the shell must be given it.
fn quoted(word: &OsString) -> Result<String> {
    let quoted = word.to_str().and_then(|word| shlex::try_quote(word).ok());
    quoted.map(Into::into).ok_or_else(|| {
        format!("{}: a script cannot hold this name, which is not UTF-8", word.display())
    })
}
