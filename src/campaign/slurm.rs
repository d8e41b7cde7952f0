//! A Slurm job array that runs a campaign's shards.

use std::ffi::OsString;

use itertools::Itertools;

use super::execute::allowance;
use super::{Plan, Result};

/// For reading the instances and checking solutions.
const SPARE_MINUTES: f64 = 10.0;
/// Slurm cannot hold a much longer time. A job that asks for none gets its partition's.
const MAX_MINUTES: f64 = 365.0 * 24.0 * 60.0;
/// An index of an array must be below `MaxArraySize`, which is 1001 by default.
pub const MAX_SHARDS: usize = 1_000;

pub struct Array<'a> {
    pub plan: &'a Plan,
    /// What follows `haulproof bench` in each task, but for `--shard`.
    pub arguments: &'a [OsString],
    pub shards: usize,
    pub jobs: usize,
    pub threads: usize,
    pub memory_limit: Option<u64>,
    /// Further options of `sbatch`.
    pub options: &'a [String],
}

impl Array<'_> {
    pub fn script(&self) -> Result<String> {
        if let Some(odd) =
            self.options.iter().find(|option| !option.starts_with('-') || option.contains(char::is_control))
        {
            return Err(format!("--sbatch takes one option of sbatch, such as --partition=short, not {odd:?}"));
        }
        let rounds = self.plan.size().0.div_ceil(self.shards).div_ceil(self.jobs);
        let minutes = (rounds as f64 * allowance(self.plan.request.time_limit) / 60.0 + SPARE_MINUTES).ceil();
        // No name goes into a directive: Slurm has its own rules for quotes and for `%`.
        let mut directives = vec![
            "--job-name=haulproof".to_owned(),
            "--output=haulproof-%A_%a.log".into(),
            format!("--array=1-{}", self.shards),
            "--ntasks=1".into(),
            format!("--cpus-per-task={}", self.jobs * self.threads),
        ];
        directives.extend((minutes <= MAX_MINUTES).then(|| format!("--time={minutes}")));
        directives.extend(
            self.memory_limit.map(|bytes| format!("--mem={}M", ((bytes >> 20) * 5 / 4 + 256) * self.jobs as u64)),
        );
        let directives = directives.iter().chain(self.options).map(|option| format!("#SBATCH {option}")).join("\n");
        let path =
            |found: std::io::Result<std::path::PathBuf>| quoted(&found.map_err(|error| error.to_string())?.into());
        let (folder, program) = (path(std::env::current_dir())?, path(std::env::current_exe())?);
        let arguments = self.arguments.iter().map(quoted).collect::<Result<Vec<_>>>()?.join(" \\\n    ");
        let shard = format!("--shard=\"$SLURM_ARRAY_TASK_ID/{}\"", self.shards);
        Ok(format!("#!/bin/sh\n{directives}\nset -eu\ncd {folder}\nexec {program} bench {shard} \\\n    {arguments}\n"))
    }
}

fn quoted(word: &OsString) -> Result<String> {
    let quoted = word.to_str().and_then(|word| shlex::try_quote(word).ok());
    quoted
        .map(Into::into)
        .ok_or_else(|| format!("{}: a script cannot hold this name, which is not UTF-8", word.display()))
}
