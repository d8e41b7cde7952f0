//! Carries out a plan's runs, each as a command of its own, and stores their answers.

use std::ffi::OsString;
use std::io;
use std::path::Path;

use rayon::prelude::*;
use serde_json::Value;

use super::archive::Archive;
use super::plan::{BOUNDS, Plan, Task, Work};
use super::record::{Answer, Ending, Flags, Record, sha256_of};
use super::supervise::{self, Caps, Exit};
use super::{Result, external};

/// The checker may search for the units of an RTP solution.
const CHECK_SECONDS: f64 = 120.0;
const MAX_QUOTED_VIOLATIONS: usize = 3;

/// The seconds after which a run is killed.
pub(super) fn allowance(time_limit: f64) -> f64 {
    1.1 * time_limit + 2.0
}

pub struct Runner<'a> {
    pub plan: &'a Plan,
    pub archive: &'a Archive,
    pub jobs: usize,
    /// For each run.
    pub memory_limit: Option<u64>,
}

impl Runner<'_> {
    /// Runs the tasks at these positions, and tells `finished` the instance and column of each.
    pub fn run(&self, positions: &[usize], finished: impl Fn(&str, &str) + Sync) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.jobs.min(positions.len()).max(1)).build();
        let one = |&position: &usize| {
            let record = self.record(&self.plan.tasks[position])?;
            self.archive.keep(&record)?;
            finished(&record.key.instance, &record.key.method);
            Ok(())
        };
        let pool = pool.map_err(|error| format!("cannot start the jobs: {error}"))?;
        pool.install(|| positions.iter().par_bridge().try_for_each(one))
    }

    fn record(&self, task: &Task) -> Result<Record> {
        let (blank, entry) = (self.plan.blank_record(task), &self.plan.instances[task.instance]);
        let answer = std::path::absolute(&entry.file).and_then(|instance| match &task.work {
            Work::Method { seed } => self.method(&instance, &task.column, *seed),
            Work::External { command, seed } => self.external(&instance, command, *seed),
            Work::Solution { file, .. } => self.judge(&instance, file),
            Work::Reference { .. } => Ok(blank.answer.clone()),
        });
        let answer = answer.map_err(|error| format!("cannot run {} on {}: {error}", task.column, entry.name))?;
        if sha256_of(&entry.file)? != entry.sha256 {
            return Err(format!("{}: has changed while the campaign ran", entry.file.display()));
        }
        Ok(Record { answer, ..blank })
    }

    /// Runs a command of ours. It stops itself at the memory limit, and is killed only well beyond that.
    fn own(&self, command: &str, flags: &Flags, files: &[&Path], seconds: f64) -> io::Result<Exit> {
        let flags = flags.iter().chain(&self.plan.request.reading_flags);
        let mut words = vec![supervise::own_program()?, command.into(), "--json".into()];
        words.extend(flags.map(|(flag, value)| format!("--{flag}={value}").into()).chain(["--".into()]));
        words.extend(files.iter().map(OsString::from));
        let bytes = self.memory_limit.map(|bytes| bytes.saturating_add(bytes / 4 + (64 << 20)));
        supervise::run(&words, &[], &Caps { seconds, bytes })
    }

    fn method(&self, instance: &Path, method: &str, seed: u64) -> io::Result<Answer> {
        let mut flags = self.plan.request.effort_flags.clone();
        flags.insert("seed".into(), seed.to_string());
        flags.extend(self.memory_limit.map(|bytes| ("memory-limit".into(), format!("{}K", bytes >> 10))));
        flags.extend((method != BOUNDS).then(|| ("method".into(), method.into())));
        let command = if method == BOUNDS { "bound" } else { "solve" };
        let exit = self.own(command, &flags, &[instance], allowance(self.plan.request.time_limit))?;
        let result: Value = serde_json::from_str(&exit.printed).unwrap_or_default();
        let mut answer = match serde_json::from_value::<Answer>(result.clone()) {
            Ok(answer) if exit.code <= 1 => Answer { seconds: Some(exit.seconds), ..answer },
            _ if exit.code == 2 => return Ok(Answer::noted(Ending::Refused, cause(&exit))),
            _ => return Ok(exit.failure()),
        };
        let notes = result["bounds"].as_array().into_iter().flatten().chain([&result]).map(|part| &part["note"]);
        if notes.filter_map(Value::as_str).any(|note| note.starts_with("interrupted")) {
            supervise::await_signal();
        }
        if method == BOUNDS {
            answer.status = if result["infeasible"] == true { Ending::Infeasible } else { Ending::Unknown };
            answer.stats = result["bounds"].clone();
        }
        Ok(answer)
    }

    fn external(&self, instance: &Path, command: &str, seed: u64) -> io::Result<Answer> {
        let time_limit = self.plan.request.time_limit;
        let values = [instance.into(), seed.to_string().into(), time_limit.to_string().into()];
        let variables: Vec<_> = external::VARIABLES.into_iter().zip(values).collect();
        let words = ["sh".into(), "-c".into(), external::script(command).into()];
        let exit =
            supervise::run(&words, &variables, &Caps { seconds: allowance(time_limit), bytes: self.memory_limit })?;
        if exit.code != 0 || exit.killed.is_some() {
            return Ok(exit.failure());
        }
        let Some(printed) = external::last_json(&exit.printed) else {
            let answer = Answer::noted(Ending::Unreadable, "it printed no whole JSON list or object");
            return Ok(Answer { seconds: Some(exit.seconds), ..answer });
        };
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, printed)?;
        let answer = self.judge(instance, file.path())?;
        let note = answer.note.map(|note| note.replace(&file.path().display().to_string(), "its output"));
        Ok(Answer { seconds: Some(exit.seconds), note, ..answer })
    }

    fn judge(&self, instance: &Path, file: &Path) -> io::Result<Answer> {
        let given = haulproof::read_text(file).ok().and_then(|text| serde_json::from_str(&text).ok());
        let given: Value = given.unwrap_or_default();
        let (claims, seconds) = (external::claims(&given), given["seconds"].as_f64());
        let solution = given.get("solution").unwrap_or(&given).clone();
        if solution.is_null() && given.is_object() {
            return Ok(Answer { claims, seconds, ..Answer::default() });
        }
        let exit = self.own("check", &Flags::new(), &[instance, file], CHECK_SECONDS)?;
        let check: Value = match serde_json::from_str(&exit.printed) {
            Ok(check) if exit.code <= 1 => check,
            _ if exit.code == 2 => return Ok(Answer::noted(Ending::Unreadable, cause(&exit))),
            _ => return Ok(exit.failure()),
        };
        let (status, note) = match check["violations"].as_array().map(Vec::as_slice).unwrap_or_default() {
            [] if check["misreported"] == true => (
                Ending::Misreported,
                Some(format!("it claims {}, and is worth {}", given["objective"], check["objective"])),
            ),
            [] => (Ending::Feasible, None),
            violations => (Ending::Violated, Some(quote(violations))),
        };
        Ok(Answer {
            status,
            objective: check["objective"].as_f64(),
            seconds,
            claims,
            note,
            solution,
            ..Answer::default()
        })
    }
}

/// The error with which a command of ours ended.
fn cause(exit: &Exit) -> &str {
    exit.complaint.rsplit_once("error: ").map_or(&exit.complaint, |(_, cause)| cause)
}

fn quote(violations: &[Value]) -> String {
    let first = violations.iter().take(MAX_QUOTED_VIOLATIONS).filter_map(|violation| violation["message"].as_str());
    let more = (violations.len() > MAX_QUOTED_VIOLATIONS)
        .then(|| format!("{} more", violations.len() - MAX_QUOTED_VIOLATIONS));
    first.map(str::to_owned).chain(more).collect::<Vec<_>>().join("; ")
}
