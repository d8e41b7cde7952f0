//! Turns what a user asks for into a list of runs.

use std::path::{Path, PathBuf};

use itertools::{Itertools, iproduct};

use super::failure::Result;
use super::instances::{self, InstanceFile};
use super::names::InstanceNames;
use super::paths::{canonical, file_name, stem};
use super::record::{Answer, Claims, FORMAT, Flags, Key, Origin, Record, RunStatus, sha256_of};
use super::remarks::Remarks;
use super::request::{BOUNDS, Campaign};
use super::{external, flags, grid, reference, solutions};
use crate::api::check_parameters;
use crate::base::error::Error;
use crate::input::packed;
use crate::search::Options;

/// A plan holds all its runs in memory, and its folder has a file for each.
const MAX_RUNS: usize = 1_000_000;

/// The runs of a campaign, once all its files are read.
pub struct Plan {
    pub(super) request: Campaign,
    /// How the instances were read, as the records state it.
    pub(super) reading_flags: Flags,
    pub(super) remarks: Remarks,
    pub(super) instances: Vec<InstanceFile>,
    pub(super) tasks: Vec<Task>,
}

/// One run that is planned.
pub(super) struct Task {
    /// The position of its instance in the plan.
    pub instance: usize,
    pub column: String,
    pub work: Work,
}

/// What a run does.
pub(super) enum Work {
    /// It runs one of our methods, or all our bounds. `point` has the parameters that a grid sets
    /// in its column.
    Method { method: String, point: Flags, seed: u64 },
    /// It runs the user's library method that has the column's name.
    Own { revision: Option<String>, seed: u64 },
    /// It runs a user's shell command.
    External { command: String, seed: u64 },
    /// It checks a file from a folder of solutions.
    Solution { folder: PathBuf, file: PathBuf, sha256: String },
    /// It only stores what a table of published values claims.
    Reference { file: PathBuf, claims: Claims },
}

impl Campaign {
    /// Reads the instances, solutions and references, and lists the runs.
    pub fn plan(&self) -> std::result::Result<Plan, Error> {
        self.options.check()?;
        if self.options.certificate.is_some() {
            let cause = "a campaign names its certificates itself; set `keeps_certificates`";
            return Err(Error::Usage(cause.into()));
        }
        let plan = Plan::new(self.clone()).map_err(Error::Usage)?;
        plan.check_parameters()?;
        Ok(plan)
    }
}

impl Plan {
    fn new(request: Campaign) -> Result<Self> {
        let mut remarks = Remarks::default();
        let reading_flags = flags::of_reading(&request.reading)?;
        let instances = instances::collect(&request, &mut remarks)?;
        let mut plan = Self { request, reading_flags, remarks, instances, tasks: Vec::new() };
        plan.check_size()?;
        // Each column's runs stand together, so that every shard gets its part of each.
        plan.add_methods()?;
        plan.add_own_methods()?;
        plan.add_externals()?;
        plan.add_files()?;
        if plan.tasks.is_empty() {
            return Err(
                "the campaign has no column; give a method, a command, solutions or a reference"
                    .into(),
            );
        }
        Ok(plan)
    }

    /// Refuses a campaign that could have too many runs, before any of them is listed.
    fn check_size(&self) -> Result<()> {
        let request = &self.request;
        let mut points = 1_usize;
        for (_, values) in &request.grid {
            points = points.saturating_mul(values.len());
        }
        let columns = request.methods.len() * points.min(MAX_RUNS + 1)
            + request.own_methods.len()
            + request.externals.len();
        if self.instances.len() * columns * usize::from(request.seeds) > MAX_RUNS {
            return Err(format!("the campaign has more than the limit of {MAX_RUNS} runs"));
        }
        Ok(())
    }

    /// Adds a column for each of our methods at each point of the grid, over the instances whose
    /// problem has that method.
    fn add_methods(&mut self) -> Result<()> {
        let runs_one_method = self.runs_one_method();
        for method in self.request.methods.iter().unique() {
            let has_method =
                |instance: &InstanceFile| method == BOUNDS || !instance.routines(method).is_empty();
            let positions = self.instances.iter().positions(has_method).collect_vec();
            if positions.is_empty() {
                let all = self.instances.iter().flat_map(|instance| &instance.catalog.methods);
                let known = all.map(|method| method.name).unique().join(", ");
                return Err(format!(
                    "these instances have no method `{method}`; there are {known} and {BOUNDS}"
                ));
            }
            let mut seeds = self.request.seed_list();
            if method == BOUNDS {
                seeds.truncate(1);
            }
            let parameters = positions
                .iter()
                .flat_map(|&position| self.instances[position].routines(method))
                .flat_map(|routine| routine.parameter_names(runs_one_method))
                .collect();
            for point in grid::points(&self.request.grid, &parameters) {
                for (&seed, &instance) in iproduct!(&seeds, &positions) {
                    let work = Work::Method { method: method.clone(), point: point.clone(), seed };
                    self.tasks.push(Task { instance, column: grid::column(method, &point), work });
                }
            }
        }
        Ok(())
    }

    /// Adds a column for each of the user's library methods, over the instances of its problem.
    fn add_own_methods(&mut self) -> Result<()> {
        for method in &self.request.own_methods {
            let column = self.unused_column(&[method.name.to_owned()])?;
            let is_for = |instance: &InstanceFile| instance.own_methods.contains(&method.name);
            let positions = self.instances.iter().positions(is_for).collect_vec();
            if positions.is_empty() {
                return Err(format!("the method `{column}` is for none of these instances"));
            }
            let mut ours =
                positions.iter().flat_map(|&position| &self.instances[position].catalog.methods);
            if ours.any(|ours| ours.name == column) {
                return Err(format!(
                    "there is a method `{column}` already; give yours another name"
                ));
            }
            for (seed, instance) in iproduct!(self.request.seed_list(), positions) {
                let work = Work::Own { revision: method.revision.clone(), seed };
                self.tasks.push(Task { instance, column: column.clone(), work });
            }
        }
        Ok(())
    }

    /// Adds a column for each of the user's shell commands, over all instances.
    fn add_externals(&mut self) -> Result<()> {
        if !self.request.externals.is_empty() && self.request.program.is_none() {
            return Err(
                "an external command needs the campaign's `program`, which supervises it".into()
            );
        }
        if self.request.external_names.len() > self.request.externals.len() {
            return Err("there are more --external-name than --external".into());
        }
        for (number, command) in self.request.externals.iter().enumerate() {
            external::check(command)?;
            let name = match self.request.external_names.get(number) {
                Some(name) => name.clone(),
                None if number == 0 => "external".into(),
                None => format!("external-{}", number + 1),
            };
            let column = self.unused_column(&[name])?;
            for (seed, instance) in iproduct!(self.request.seed_list(), 0..self.instances.len()) {
                let work = Work::External { command: command.clone(), seed };
                self.tasks.push(Task { instance, column: column.clone(), work });
            }
        }
        Ok(())
    }

    /// Adds a column for each folder of solutions, and for each table of published values.
    fn add_files(&mut self) -> Result<()> {
        let names = InstanceNames::of(&self.instances, &self.request.reading);
        // A column is named after its file or folder. If that name is taken, the parent goes before
        // it.
        let choices = |path: &Path, name: String| {
            let parent = file_name(canonical(path).parent().unwrap_or(path));
            [name.clone(), format!("{parent}/{name}")]
        };
        for folder in &self.request.solutions {
            let column = self.unused_column(&choices(folder, file_name(&canonical(folder))))?;
            let files = solutions::matched(folder, &self.instances, &names, &mut self.remarks)?;
            for (instance, file) in files {
                let work =
                    Work::Solution { folder: folder.clone(), sha256: sha256_of(&file)?, file };
                self.tasks.push(Task { instance, column: column.clone(), work });
            }
        }
        for file in &self.request.references {
            let column = self.unused_column(&choices(file, stem(file)))?;
            let rows = reference::read(file, &self.instances, &names, &mut self.remarks)?;
            for (instance, claims) in rows {
                let work = Work::Reference { file: file.clone(), claims };
                self.tasks.push(Task { instance, column: column.clone(), work });
            }
        }
        Ok(())
    }

    /// The first of these names that no column has yet.
    fn unused_column(&self, choices: &[String]) -> Result<String> {
        match choices.iter().find(|name| self.tasks.iter().all(|task| task.column != **name)) {
            Some(name) => Ok(name.clone()),
            None => Err(format!("two columns would both be called {}; rename one", choices[0])),
        }
    }

    /// Whether the campaign runs a single method, to which every parameter must belong.
    pub(super) fn runs_one_method(&self) -> bool {
        self.request.own_methods.is_empty() && self.request.methods.iter().all_equal()
    }

    /// Refuses a parameter that no column takes, and one of the grid that is also set elsewhere.
    fn check_parameters(&self) -> std::result::Result<(), Error> {
        let one_of_each_problem =
            self.instances.iter().unique_by(|instance| instance.catalog.problem);
        let routines = iproduct!(one_of_each_problem, &self.request.methods)
            .flat_map(|(instance, method)| instance.routines(method))
            .cloned()
            .collect_vec();
        let mut on_grid = Options::default();
        for (name, values) in &self.request.grid {
            if values.iter().all(String::is_empty)
                || on_grid.parameters.contains_key(name)
                || self.request.options.parameters.contains_key(name)
            {
                return Err(Error::Usage(format!(
                    "the parameter {name} of the grid needs some values, and must be set only there"
                )));
            }
            on_grid.set(name, "");
        }
        check_parameters(&on_grid, &routines, &[])?;
        let own_methods = self.request.own_methods.iter().collect_vec();
        check_parameters(&self.request.options, &routines, &own_methods)
    }

    /// What the user should know, such as files that were not taken as instances.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Why each instance that could not be read was left out.
    pub fn left_out(&self) -> &[String] {
        &self.remarks.errors
    }

    /// The files that the runs read.
    pub fn sources(&self) -> impl Iterator<Item = &Path> {
        let given = self.tasks.iter().filter_map(|task| match &task.work {
            Work::Solution { file, .. } | Work::Reference { file, .. } => Some(file),
            Work::Method { .. } | Work::Own { .. } | Work::External { .. } => None,
        });
        self.instances
            .iter()
            .map(|instance| &instance.file)
            .chain(given)
            .chain(&self.request.reading.layout)
            .map(|file| packed::archive_of(file).unwrap_or(file))
    }

    /// The number of runs that may take the whole time limit.
    pub(super) fn timed_runs(&self) -> usize {
        self.tasks
            .iter()
            .filter(|task| !matches!(task.work, Work::Solution { .. } | Work::Reference { .. }))
            .count()
    }

    /// The key under which a task's record is stored.
    pub(super) fn key(&self, task: &Task) -> Key {
        let run = match &task.work {
            Work::Method { seed, .. } | Work::Own { seed, .. } | Work::External { seed, .. } => {
                seed.to_string()
            }
            Work::Solution { folder, file, .. } => {
                file.strip_prefix(folder).unwrap_or(file).display().to_string()
            }
            Work::Reference { .. } => String::new(),
        };
        Key {
            instance: self.instances[task.instance].name.clone(),
            method: task.column.clone(),
            run,
        }
    }

    /// The blank record of each task, in the plan's order.
    pub(super) fn blank_records(&self) -> Vec<Record> {
        self.tasks.iter().map(|task| self.blank_record(task)).collect()
    }

    /// The task's record as far as it is known without running anything.
    pub(super) fn blank_record(&self, task: &Task) -> Record {
        let instance = &self.instances[task.instance];
        let mut answer = Answer::default();
        let origin = match &task.work {
            Work::Method { .. } => Origin::Method,
            // A user's method counts as a command, since its bounds are only claims too.
            Work::Own { revision, .. } => {
                let words = ["the library method", &task.column];
                Origin::External { command: words.into_iter().chain(revision.as_deref()).join(" ") }
            }
            Work::External { command, .. } => Origin::External { command: command.clone() },
            Work::Solution { folder, sha256, .. } => Origin::Solution {
                folder: canonical(folder).display().to_string(),
                sha256: sha256.clone(),
            },
            Work::Reference { file, claims } => {
                answer.status = RunStatus::Published;
                answer.claims = claims.clone();
                Origin::Reference { file: file.display().to_string() }
            }
        };
        let mut settings = self.reading_flags.clone();
        settings.extend(flags::of_options(&self.request.run_options()));
        if self.request.keeps_certificates {
            settings.insert(flags::CERTIFICATE.into(), true.to_string());
        }
        Record {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            settings,
            key: self.key(task),
            problem: instance.catalog.problem.into(),
            file: instance.file.display().to_string(),
            sha256: instance.sha256.clone(),
            origin,
            distances: instance.distances.clone(),
            answer,
        }
    }
}
