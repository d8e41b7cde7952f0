//! Turns what a user asks for into a list of runs.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use haulproof::ReadOptions;
use itertools::{Itertools, iproduct};

use super::instances::{self, Entry, Names, last_part, real, stem};
use super::record::{Answer, Claims, Ending, FORMAT, Flags, Key, Origin, Record, sha256_of};
use super::{Result, external, reference, solutions};

/// Stands in `--methods` for the command `bound`.
pub(super) const BOUNDS: &str = "bounds";
const MAX_RUNS: usize = 1_000_000;

pub struct Request {
    pub instances: Vec<PathBuf>,
    pub out: PathBuf,
    pub methods: Vec<String>,
    pub seeds: Vec<u64>,
    pub solutions: Vec<PathBuf>,
    pub externals: Vec<String>,
    pub external_names: Vec<String>,
    pub references: Vec<PathBuf>,
    pub reading: ReadOptions,
    /// `reading` once more, for the runs' command lines.
    pub reading_flags: Flags,
    /// Without the seed.
    pub effort_flags: Flags,
    pub time_limit: f64,
}

/// What the user should hear before the runs begin.
#[derive(Default)]
pub struct Remarks {
    pub notes: Vec<String>,
    /// The instances that could not be read.
    pub errors: Vec<String>,
}

pub struct Plan {
    pub request: Request,
    pub remarks: Remarks,
    pub(super) instances: Vec<Entry>,
    pub(super) tasks: Vec<Task>,
}

pub(super) struct Task {
    pub instance: usize,
    pub column: String,
    pub work: Work,
}

pub(super) enum Work {
    Method { seed: u64 },
    External { command: String, seed: u64 },
    Solution { folder: PathBuf, file: PathBuf, sha256: String },
    Reference { file: PathBuf, claims: Claims },
}

impl Plan {
    pub fn new(request: Request) -> Result<Self> {
        let mut remarks = Remarks::default();
        let instances = instances::collect(&request, &mut remarks)?;
        let mut plan = Self { request, remarks, instances, tasks: Vec::new() };
        let (columns, seeds) = (plan.request.methods.len() + plan.request.externals.len(), plan.request.seeds.len());
        if plan.instances.len() * columns * seeds > MAX_RUNS {
            return Err(format!("the campaign has more than the limit of {MAX_RUNS} runs"));
        }
        // Each column's runs stand together, so that every shard gets its part of each.
        plan.add_methods()?;
        plan.add_externals()?;
        plan.add_files()?;
        Ok(plan)
    }

    fn add_methods(&mut self) -> Result<()> {
        for method in self.request.methods.iter().unique() {
            let takers =
                self.instances.iter().positions(|entry| method == BOUNDS || entry.methods.contains(&&**method));
            let takers = takers.collect_vec();
            if takers.is_empty() {
                let known = self.instances.iter().flat_map(|entry| &entry.methods).unique().join(", ");
                return Err(format!("these instances have no method `{method}`; there are {known} and {BOUNDS}"));
            }
            let seeds = self.request.seeds.iter().take(if method == BOUNDS { 1 } else { usize::MAX });
            let task = |(&seed, instance)| Task { instance, column: method.clone(), work: Work::Method { seed } };
            self.tasks.extend(iproduct!(seeds, takers).map(task));
        }
        Ok(())
    }

    fn add_externals(&mut self) -> Result<()> {
        if self.request.external_names.len() > self.request.externals.len() {
            return Err("there are more --external-name than --external".into());
        }
        for (number, command) in self.request.externals.iter().enumerate() {
            external::check(command)?;
            let fallback = if number == 0 { "external".into() } else { format!("external-{}", number + 1) };
            let column = self.free_name([self.request.external_names.get(number).cloned().unwrap_or(fallback)])?;
            for (&seed, instance) in iproduct!(&self.request.seeds, 0..self.instances.len()) {
                let work = Work::External { command: command.clone(), seed };
                self.tasks.push(Task { instance, column: column.clone(), work });
            }
        }
        Ok(())
    }

    fn add_files(&mut self) -> Result<()> {
        let names = Names::of(&self.instances, &self.request.reading);
        let in_folder = |path: &Path, name: String| {
            [name.clone(), format!("{}/{name}", last_part(real(path).parent().unwrap_or(path)))]
        };
        for folder in &self.request.solutions {
            let column = self.free_name(in_folder(folder, last_part(&real(folder))))?;
            for (instance, file) in solutions::matched(folder, &self.instances, &names, &mut self.remarks)? {
                let work = Work::Solution { folder: folder.clone(), sha256: sha256_of(&file)?, file };
                self.tasks.push(Task { instance, column: column.clone(), work });
            }
        }
        for file in &self.request.references {
            let column = self.free_name(in_folder(file, stem(file)))?;
            for (instance, claims) in reference::read(file, &names, &mut self.remarks)? {
                self.tasks.push(Task {
                    instance,
                    column: column.clone(),
                    work: Work::Reference { file: file.clone(), claims },
                });
            }
        }
        Ok(())
    }

    fn free_name<const N: usize>(&self, choices: [String; N]) -> Result<String> {
        let free = choices.iter().find(|name| self.tasks.iter().all(|task| task.column != **name));
        free.cloned().ok_or_else(|| format!("two columns would both be called {}; rename one", choices[0]))
    }

    /// The files that the runs read.
    pub fn sources(&self) -> impl Iterator<Item = &Path> {
        let given = self.tasks.iter().filter_map(|task| match &task.work {
            Work::Solution { file, .. } | Work::Reference { file, .. } => Some(file),
            Work::Method { .. } | Work::External { .. } => None,
        });
        self.instances.iter().map(|entry| &entry.file).chain(given).map(PathBuf::as_path)
    }

    /// The runs that may take the whole time limit, and all runs.
    pub fn size(&self) -> (usize, usize) {
        let is_timed = |task: &&Task| matches!(task.work, Work::Method { .. } | Work::External { .. });
        (self.tasks.iter().filter(is_timed).count(), self.tasks.len())
    }

    pub(super) fn key(&self, task: &Task) -> Key {
        let run = match &task.work {
            Work::Method { seed } | Work::External { seed, .. } => seed.to_string(),
            Work::Solution { folder, file, .. } => file.strip_prefix(folder).unwrap_or(file).display().to_string(),
            Work::Reference { .. } => String::new(),
        };
        Key { instance: self.instances[task.instance].name.clone(), method: task.column.clone(), run }
    }

    /// The task's record as far as it is known without running anything.
    pub(super) fn blank_record(&self, task: &Task) -> Record {
        let (entry, mut answer) = (&self.instances[task.instance], Answer::default());
        let origin = match &task.work {
            Work::Method { .. } => Origin::Method,
            Work::External { command, .. } => Origin::External { command: command.clone() },
            Work::Solution { folder, sha256, .. } => {
                Origin::Solution { folder: real(folder).display().to_string(), sha256: sha256.clone() }
            }
            Work::Reference { file, claims } => {
                (answer.status, answer.claims) = (Ending::Published, claims.clone());
                Origin::Reference { file: file.display().to_string() }
            }
        };
        Record {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            settings: self.request.reading_flags.clone().into_iter().chain(self.request.effort_flags.clone()).collect(),
            key: self.key(task),
            problem: entry.problem.into(),
            file: entry.file.display().to_string(),
            sha256: entry.sha256.clone(),
            origin,
            answer,
        }
    }
}

/// One of `count` equal parts of a campaign.
#[derive(Clone, Copy)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub fn holds(self, position: usize) -> bool {
        (position + 1) % self.count == self.number % self.count
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    /// Shard 0 is shard N, so that job arrays may count from either 0 or 1.
    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parts = text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
        let shard = parts.filter(|&(number, count)| count > 0 && number <= count);
        shard.map(|(number, count)| Self { number, count }).ok_or("expected I/N with I from 1 to N, as in 2/8")
    }
}
