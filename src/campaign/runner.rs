//! Carries out a plan's runs, and stores their answers.
//!
//! With the campaign's `program`, each run of ours is a supervised process. Without it, the same
//! work is done in this process and ends as the command would, so one piece of code reads both.
//!
//! Whatever goes wrong with a run becomes its answer. An `io::Error` stands for a fault of the
//! machine, which says nothing of the method: it ends the campaign, and that run is not stored.

use std::ffi::OsString;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Instant;

use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;

use super::answers::{self, ERROR, FOUND_FAULT, PANICKED, SolutionFile};
use super::failure::Result;
use super::folder::CampaignFolder;
use super::instances::InstanceFile;
use super::machine::TemporaryFile;
use super::paths::file_name;
use super::plan::{Plan, Task, Work};
use super::record::{Answer, Flags, Record, RunStatus, sha256_of};
use super::request::{BOUNDS, Campaign};
use super::supervise::{self, Exit, RunLimits};
use super::{external, flags, machine};
use crate::api::{Instance, Solution};
use crate::base::error::Error;
use crate::base::memory;
use crate::input::{json, packed, text};
use crate::search::Options;

/// A run may take this multiple of its time limit, and `SPARE_SECONDS` more, before it is killed.
const OVERRUN_FACTOR: f64 = 1.1;
/// The time for a run to start, read its instance and print its result.
const SPARE_SECONDS: f64 = 2.0;
/// The time limit of a check. It is long, since the checker may search for the units of an RTP
/// solution.
const CHECK_SECONDS: f64 = 120.0;
/// A command of ours stops itself at the memory limit. It is killed only when it holds a quarter
/// more, and these bytes besides.
const SPARE_BYTES: u64 = 64 << 20;
/// The name of an unpacked instance's file is cut to this length, which every file system takes.
const MAX_NAME_BYTES: usize = 200;

/// The seconds after which a run with this time limit is killed.
pub(super) fn seconds_until_kill(time_limit: f64) -> f64 {
    OVERRUN_FACTOR * time_limit + SPARE_SECONDS
}

/// The subcommands of `haulproof` that a campaign runs.
#[derive(Clone, Copy)]
enum Subcommand {
    Solve,
    Bound,
    Check,
}

impl Subcommand {
    /// The first words of its command line.
    fn words(self) -> &'static [&'static str] {
        match self {
            Self::Solve => &["solve", "--json", "--no-conflict"],
            Self::Bound => &["bound", "--json"],
            Self::Check => &["check", "--json"],
        }
    }
}

/// What all runs of one call share.
pub(super) struct Runner<'a> {
    plan: &'a Plan,
    request: &'a Campaign,
    folder: &'a CampaignFolder,
    /// The bytes that each run may hold.
    memory_per_run: Option<u64>,
    /// The bytes that this process held before the first run.
    memory_at_start: u64,
}

impl<'a> Runner<'a> {
    pub fn new(plan: &'a Plan, folder: &'a CampaignFolder) -> Self {
        let request = &plan.request;
        let memory_per_run = request.memory_per_run();
        Self { plan, request, folder, memory_per_run, memory_at_start: memory::resident() }
    }

    /// Runs the tasks at these positions of the plan, as many at a time as there are jobs. It tells
    /// `finished` the instance and the column of each run that it has stored.
    pub fn run(&self, positions: &[usize], finished: impl Fn(&str, &str) + Sync) -> Result<()> {
        let stop = &self.request.options.stop;
        let run_one = |&position: &usize| {
            if stop.is_requested() {
                return Ok(());
            }
            let record = self.record(&self.plan.tasks[position])?;
            // A run that was cut short says nothing of its method.
            if !stop.is_requested() {
                self.folder.store(&record)?;
                finished(&record.key.instance, &record.key.method);
            }
            Ok(())
        };
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.request.jobs.min(positions.len()).max(1))
            .build()
            .map_err(|error| format!("cannot start the jobs: {error}"))?;
        pool.install(|| positions.iter().par_bridge().try_for_each(run_one))
    }

    /// Runs a task, and makes sure that its instance was the one that the plan has read.
    fn record(&self, task: &Task) -> Result<Record> {
        let blank = self.plan.blank_record(task);
        if matches!(task.work, Work::Reference { .. }) {
            // The plan has read the published values already.
            return Ok(blank);
        }
        let instance = &self.plan.instances[task.instance];
        let answer = self.answer(task, instance).map_err(|error| {
            format!(
                "cannot run {} on {}: {error}; the run is not stored, and the same command goes on from the finished ones",
                task.column, instance.name
            )
        })?;
        if instance.content.is_none() && sha256_of(&instance.file)? != instance.sha256 {
            return Err(format!("{}: has changed while the campaign ran", instance.file.display()));
        }
        if let Some(layout) = &self.request.reading.layout
            && flags::of_reading(&self.request.reading)? != self.plan.reading_flags
        {
            return Err(format!("{}: has changed while the campaign ran", layout.display()));
        }
        Ok(Record { answer, ..blank })
    }

    fn answer(&self, task: &Task, instance: &InstanceFile) -> io::Result<Answer> {
        let unpacked = unpack(instance)?;
        let file =
            std::path::absolute(unpacked.as_ref().map_or(&instance.file, |copy| &copy.path))?;
        match &task.work {
            Work::Method { method, point, seed } => {
                let mut options = self.method_options(instance, method, point, *seed);
                if self.request.keeps_certificates && method != BOUNDS {
                    options.certificate = Some(self.folder.certificate_of(&self.plan.key(task)));
                }
                self.run_method(&file, method, options)
            }
            Work::Own { seed, .. } => self.run_own_method(&file, &task.column, *seed),
            Work::External { command, seed } => self.run_external(&file, command, *seed),
            Work::Solution { file: solution, .. } => self.check_solution(&file, solution),
            Work::Reference { .. } => Ok(self.plan.blank_record(task).answer),
        }
    }

    /// The options of a run in this process. Memory can only be measured for the whole process, so
    /// the limit is that of all jobs together, beyond what the process held before.
    fn options_in_process(&self, seed: u64) -> Options {
        let jobs = self.request.jobs.max(1) as u64;
        let memory_limit = self
            .memory_per_run
            .map(|bytes| bytes.saturating_mul(jobs).saturating_add(self.memory_at_start));
        Options { seed, memory_limit, ..self.request.run_options() }
    }

    /// The options for one of our methods at a point of the grid, with only the parameters that it
    /// takes. The others are meant for other columns.
    fn method_options(
        &self,
        instance: &InstanceFile,
        method: &str,
        point: &Flags,
        seed: u64,
    ) -> Options {
        let mut options = self.options_in_process(seed);
        options.parameters.extend(point.clone());
        let mut known = Vec::new();
        for routine in instance.routines(method) {
            known.extend(routine.parameter_names(self.plan.runs_one_method()));
        }
        options.parameters.retain(|name, _| known.contains(name));
        options
    }

    /// Runs one of our methods, or all our bounds.
    fn run_method(&self, instance: &Path, method: &str, options: Options) -> io::Result<Answer> {
        let launcher = self.request.launcher();
        let exit = match &launcher {
            Some(launcher) => self.spawn_method(launcher, instance, method, options)?,
            None if method == BOUNDS => self.in_process(instance, |read| read.bound(&[], &options)),
            None => self.in_process(instance, |read| read.solve(method, &options)),
        };
        let result: Value = serde_json::from_str(&exit.stdout).unwrap_or_default();
        let mut answer: Answer = match serde_json::from_value(result.clone()) {
            Ok(answer) if exit.code <= FOUND_FAULT => answer,
            _ => return answers::without_result(exit, RunStatus::Refused),
        };
        answer.seconds = Some(exit.seconds);
        if launcher.is_some() && answers::was_interrupted(&result) {
            supervise::await_signal();
        }
        if method == BOUNDS {
            let is_infeasible = result["infeasible"] == true;
            answer.status = if is_infeasible { RunStatus::Infeasible } else { RunStatus::Unknown };
            answer.stats = result["bounds"].clone();
        }
        Ok(answer)
    }

    /// Runs `solve` or `bound` as a process, which has the memory limit of a single run.
    fn spawn_method(
        &self,
        launcher: &[OsString],
        instance: &Path,
        method: &str,
        options: Options,
    ) -> io::Result<Exit> {
        let options = Options { memory_limit: self.memory_per_run, ..options };
        let mut flags = flags::of_options(&options);
        flags.insert("seed".into(), options.seed.to_string());
        if let Some(file) = &options.certificate {
            flags.insert(flags::CERTIFICATE.into(), file.display().to_string());
        }
        let subcommand = if method == BOUNDS {
            Subcommand::Bound
        } else {
            flags.insert("method".into(), method.into());
            Subcommand::Solve
        };
        let seconds = seconds_until_kill(self.request.time_limit());
        self.spawn(launcher, subcommand, &flags, &[instance], seconds)
    }

    /// Runs a user's library method, which can only be done in this process.
    fn run_own_method(&self, instance: &Path, name: &str, seed: u64) -> io::Result<Answer> {
        let mut options = self.options_in_process(seed);
        // A parameter `owner.name` is meant for the method `owner` alone.
        options
            .parameters
            .retain(|key, _| key.split_once('.').is_none_or(|(owner, _)| owner == name));
        // The outcome has fields that its JSON lacks, so it does not go through the `Exit`.
        let mut solved = None;
        let exit = self.in_process(instance, |mut read| {
            for method in self.request.own_methods.iter().filter(|method| method.name == name) {
                read = read.with_own(method.clone())?;
            }
            solved = Some(read.solve(name, &options));
            Ok(())
        });
        match solved {
            None => answers::without_result(exit, RunStatus::Refused),
            Some(Err(error)) => answers::of_own_error(error),
            Some(Ok(_)) if exit.seconds > seconds_until_kill(self.request.time_limit()) => {
                let answer = Answer::noted(RunStatus::Overran, "it did not stop at the time limit");
                Ok(Answer { seconds: Some(exit.seconds), ..answer })
            }
            Some(Ok(outcome)) => Ok(answers::of_own_outcome(outcome, exit.seconds)),
        }
    }

    /// Runs a user's shell command, and checks the solution that it prints.
    fn run_external(&self, instance: &Path, command: &str, seed: u64) -> io::Result<Answer> {
        let time_limit = self.request.time_limit();
        let launcher = self.request.launcher().ok_or(io::ErrorKind::NotFound)?;
        let values = [instance.into(), seed.to_string().into(), time_limit.to_string().into()];
        let variables: Vec<_> = external::VARIABLES.into_iter().zip(values).collect();
        let words = ["sh".into(), "-c".into(), external::script(command).into()];
        let limits = self.limits(seconds_until_kill(time_limit), self.memory_per_run);
        let exit = supervise::run(&launcher, &words, &variables, &limits)?;
        // A command that fails is not to blame if the temporary folder is full.
        if exit.code != 0 || exit.killed.is_some() {
            machine::probe_temporary_folder()?;
            return Ok(exit.failure());
        }
        let answer = if let Some(solution) = external::solution_in(&exit.stdout) {
            let file = machine::temporary_file("output", solution.as_bytes())?;
            let answer = self.check_solution(instance, &file.path)?;
            let path = file.path.display().to_string();
            Answer { note: answer.note.map(|note| note.replace(&path, "its output")), ..answer }
        } else {
            machine::probe_temporary_folder()?;
            let note = "it printed no whole JSON list or object, and no table";
            Answer::noted(RunStatus::Unreadable, note)
        };
        Ok(Answer { seconds: Some(exit.seconds), ..answer })
    }

    /// Runs the checker on the file of a user's solution.
    fn check_solution(&self, instance: &Path, file: &Path) -> io::Result<Answer> {
        // If the file cannot be read, the check says why.
        let given = SolutionFile::new(text::read(file).unwrap_or_default());
        if given.has_only_claims() {
            return Ok(given.unchecked_answer());
        }
        let exit = match &self.request.launcher() {
            Some(launcher) => {
                let files = [instance, file];
                self.spawn(launcher, Subcommand::Check, &Flags::new(), &files, CHECK_SECONDS)?
            }
            None => self.in_process(instance, |read| read.check(&Solution::read(file)?)),
        };
        match serde_json::from_str(&exit.stdout) {
            Ok(check) if exit.code <= FOUND_FAULT => Ok(given.checked_answer(&check)),
            _ => answers::without_result(exit, RunStatus::Unreadable),
        }
    }

    /// Runs a subcommand of ours as a process, and kills it after `seconds`.
    fn spawn(
        &self,
        launcher: &[OsString],
        subcommand: Subcommand,
        flags: &Flags,
        files: &[&Path],
        seconds: f64,
    ) -> io::Result<Exit> {
        let mut words = launcher.to_vec();
        words.extend(subcommand.words().iter().map(OsString::from));
        words.extend(flags.iter().map(|(flag, value)| flags::word(flag, value)));
        words.extend(flags::reading_words(&self.request.reading));
        words.push("--".into());
        words.extend(files.iter().map(OsString::from));
        let bytes = self.memory_per_run.map(|bytes| bytes.saturating_add(bytes / 4 + SPARE_BYTES));
        supervise::run(launcher, &words, &[], &self.limits(seconds, bytes))
    }

    fn limits(&self, seconds: f64, bytes: Option<u64>) -> RunLimits {
        RunLimits { seconds, bytes, stop: self.request.options.stop.clone() }
    }

    /// Reads the instance and does a subcommand's work in this process. It ends as the command
    /// would.
    fn in_process<T: Serialize>(
        &self,
        instance: &Path,
        work: impl FnOnce(Instance) -> std::result::Result<T, Error>,
    ) -> Exit {
        let began = Instant::now();
        let read_and_work = || {
            let result = Instance::read(instance, &self.request.reading).and_then(work);
            result.map(|result| json::untyped(&result))
        };
        let exit = match catch_unwind(AssertUnwindSafe(read_and_work)) {
            Ok(Ok(result)) => Exit { stdout: result.to_string(), ..Exit::default() },
            Ok(Err(error)) => Exit { code: ERROR, stderr: error.to_string(), ..Exit::default() },
            Err(_) => Exit { code: PANICKED, stderr: "it panicked".into(), ..Exit::default() },
        };
        Exit { seconds: began.elapsed().as_secs_f64(), ..exit }
    }
}

/// A plain copy of an instance that is compressed or lies in an archive, since a user's command can
/// read neither. Returns `None` for an instance that is a plain file already.
fn unpack(instance: &InstanceFile) -> io::Result<Option<TemporaryFile>> {
    let file = &instance.file;
    let stored = match &instance.content {
        Some(content) => packed::gunzipped(content.clone(), file),
        None if packed::without_gz(file) == *file => return Ok(None),
        None => text::bytes(file),
    };
    let bytes =
        stored.and_then(|bytes| packed::gunzipped(bytes, file)).map_err(io::Error::other)?;
    // An archive may hold any path, so the copy takes only the harmless letters of the last part.
    let harmless = |letter: char| {
        if letter.is_ascii_alphanumeric() || ".-".contains(letter) { letter } else { '_' }
    };
    let name: String = file_name(&packed::without_gz(file)).chars().map(harmless).collect();
    let name = name[name.len().saturating_sub(MAX_NAME_BYTES)..].trim_start_matches(['.', '-']);
    machine::temporary_file(name, &bytes).map(Some)
}
