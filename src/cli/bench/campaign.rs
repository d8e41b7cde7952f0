//! The arguments that describe a campaign.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use haulproof::Backend;

use crate::campaign::{Plan, Request};
use crate::cli::arguments::{Effort, Reading};
use crate::cli::{Result, output};

#[derive(clap::Args)]
#[command(
    mut_arg("time_limit", |limit| limit.help("Wall-clock seconds for each run, or `inf`")),
    mut_arg("memory_limit", |limit| limit.help("For each run: megabytes, or with a unit, as in 4G \
        [default on Linux: three quarters of what is available, over the jobs]")),
    mut_arg("threads", |threads| threads.help("The threads of each run [default: 1]")),
    mut_arg("seed", |seed| seed.help("The first seed")),
)]
pub struct Campaign {
    /// Instance files, and folders of them
    #[arg(required = true, value_name = "INSTANCE_OR_FOLDER")]
    instances: Vec<PathBuf>,
    /// The folder that keeps the results
    #[arg(long, required = true, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The methods, separated by commas; `bounds` computes every lower bound
    #[arg(long, value_name = "NAMES", value_delimiter = ',', default_value = "auto")]
    methods: Vec<String>,
    /// How many seeds each method and external command runs with
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    seeds: u16,
    /// How many runs go on at a time
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: u16,
    /// Repeat the runs that gave no answer, such as those that crashed
    #[arg(long)]
    pub retry: bool,
    /// A column of your solutions, in files that are named after the instances
    #[arg(long, value_name = "DIR")]
    solutions: Vec<PathBuf>,
    /// A column for your heuristic: a shell command that prints a solution, with {instance} for the file, and
    /// optionally {seed} and {time_limit}
    #[arg(long, value_name = "COMMAND")]
    external: Vec<String>,
    /// The heading of each --external, in their order
    #[arg(long, value_name = "NAME")]
    external_name: Vec<String>,
    /// A column of published values: a table with the headings `instance`, and `lower`, `upper` or `optimum`
    #[arg(long, value_name = "CSV")]
    reference: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    pub effort: Effort,
}

impl Campaign {
    /// Reads all that the campaign needs, and tells the user what was left out.
    pub fn plan(&self) -> Result<Plan> {
        if !Backend::built_in().contains(&self.effort.backend) {
            return Err("this build has no SCIP; `make install-scip` in haulproof's source folder installs one".into());
        }
        let mut effort_flags = self.effort.flags();
        effort_flags.insert("threads".into(), self.threads().to_string());
        let plan = Plan::new(Request {
            instances: self.instances.clone(),
            out: self.out.clone().unwrap_or_default(),
            methods: self.methods.iter().map(|method| method.trim().to_owned()).collect(),
            seeds: (0..self.seeds).map(|number| self.effort.seed.wrapping_add(number.into())).collect(),
            solutions: self.solutions.clone(),
            externals: self.external.clone(),
            external_names: self.external_name.clone(),
            references: self.reference.clone(),
            reading: self.reading.options(),
            reading_flags: self.reading.flags(),
            effort_flags,
            time_limit: self.effort.time_limit,
        })?;
        plan.remarks.notes.iter().for_each(|note| output::warn(&format!("note: {note}")));
        plan.remarks.errors.iter().for_each(|cause| output::warn(&format!("left out: {cause}")));
        Ok(plan)
    }

    /// Not one per core, since a campaign's settings must be the same on every machine that shares it.
    pub fn threads(&self) -> usize {
        self.effort.threads.unwrap_or(1) as usize
    }

    pub fn memory_per_run(&self) -> Option<u64> {
        let share = || Some(self.effort.options(Duration::ZERO).memory_limit? / u64::from(self.jobs));
        self.effort.memory_limit.or_else(share)
    }

    /// Arguments of `bench` that describe the same campaign.
    pub fn command_line(&self) -> Vec<OsString> {
        fn each<'a, T: AsRef<std::ffi::OsStr> + 'a>(
            flag: &str,
            values: impl IntoIterator<Item = &'a T>,
        ) -> Vec<OsString> {
            values
                .into_iter()
                .map(|value| OsString::from_iter([format!("--{flag}=").as_ref(), value.as_ref()]))
                .collect()
        }
        let mut flags = self.reading.flags();
        flags.extend(self.effort.flags());
        let counts = [("seed", self.effort.seed), ("seeds", self.seeds.into()), ("jobs", self.jobs.into())];
        flags.extend(counts.map(|(flag, count)| (flag.into(), count.to_string())));
        let parts = [
            each("out", &self.out),
            each("methods", [&self.methods.join(",")]),
            flags.iter().flat_map(|(flag, value)| each(flag, [value])).collect(),
            each("solutions", &self.solutions),
            each("external", &self.external),
            each("external-name", &self.external_name),
            each("reference", &self.reference),
            self.retry.then_some("--retry").into_iter().chain(["--"]).map(OsString::from).collect(),
            self.instances.iter().map(OsString::from).collect(),
        ];
        parts.concat()
    }
}
