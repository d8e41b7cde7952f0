//! A campaign's folder. Each run has a file of its own, which is written atomically, so any number
//! of processes can share the folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::failure::Result;
use super::paths::{CERTIFICATES, INDEX, Listing, REPLACED, RUNS, stem};
use super::plan::Plan;
use super::provenance::Provenance;
use super::record::{FORMAT, Key, Origin, Record, RunStatus, sha256, sha256_of};
use super::reservation::Reservation;
use crate::base::order::Order;
use crate::base::store;
use crate::input::packed;

// Stored campaigns name their files by these lengths, so they must not change.
/// The letters of each part of a key in the name of its file.
const KEY_LETTERS: usize = 48;
/// The digits of the key's hash in that name.
const KEY_HASH_DIGITS: usize = 12;
/// The digits of the content's hash that are added to the name of a replaced run.
const CONTENT_HASH_DIGITS: usize = 8;

/// The folder that holds a campaign's records. It need not exist yet.
pub(super) struct CampaignFolder {
    path: PathBuf,
}

/// The runs that the latest command asked for, in the order of its columns.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Index {
    format: u32,
    pub runs: Vec<Key>,
}

impl CampaignFolder {
    pub fn at(path: &Path) -> Self {
        Self { path: path.to_owned() }
    }

    /// Reserves the plan's tasks at the positions that `is_ours` accepts. Refuses the plan if
    /// another command is at work on one of them, or on runs that do not fit it.
    pub fn reserve(&self, plan: &Plan, is_ours: impl Fn(&usize) -> bool) -> Result<Reservation> {
        let blanks = plan.blank_records();
        let own = (0..blanks.len()).filter(is_ours).map(|position| &blanks[position]).collect_vec();
        let reservation = Reservation::make(&self.path, &own)?;
        let planned = Provenance::of(&blanks)?;
        let own_keys: BTreeSet<&Key> = own.iter().map(|record| &record.key).collect();
        for other in &reservation.of_others {
            let Key { instance, method, .. } = &other.key;
            // Copying a published value twice does no harm.
            let is_copy = matches!(other.origin, Origin::Reference { .. });
            let clash = match planned.difference(other) {
                Some(difference) => format!("this one has {difference}"),
                None if own_keys.contains(&other.key) && !is_copy => {
                    format!("both would run {method} on {instance}")
                }
                None => continue,
            };
            return Err(format!(
                "{} is in use by another campaign, and {clash}; wait for it to end, or give another --out",
                self.path.display()
            ));
        }
        Ok(reservation)
    }

    /// The positions of the plan's tasks that are still to run. With `retry`, those include the
    /// runs that gave no answer. Refuses a plan that does not fit the stored results.
    pub fn outstanding(&self, plan: &Plan, retry: bool) -> Result<Vec<usize>> {
        let mut stored = self.records()?;
        let blanks = plan.blank_records();
        if plan.request.redo {
            let planned = Provenance::of(&blanks)?;
            stored.retain(|record| planned.difference(record).is_none());
        }
        let mut provenance = self.provenance(&stored)?;
        for blank in &blanks {
            provenance.admit(blank).map_err(|difference| {
                format!(
                    "{} holds results with {difference}; give another --out, or --redo to repeat them",
                    self.path.display()
                )
            })?;
        }
        let by_key: BTreeMap<&Key, &Record> =
            stored.iter().map(|record| (&record.key, record)).collect();
        let is_outstanding = |blank: &Record| {
            by_key.get(&blank.key).is_none_or(|stored| !is_up_to_date(stored, blank, retry))
        };
        Ok(blanks.iter().positions(is_outstanding).collect())
    }

    /// Makes the folder, sets aside the runs that are to be redone, and writes the index.
    pub fn begin(&self, plan: &Plan) -> Result<()> {
        let create = |name: &str| {
            let folder = self.path.join(name);
            std::fs::create_dir_all(&folder)
                .map_err(|error| format!("{}: cannot create: {error}", folder.display()))
        };
        create(RUNS)?;
        if plan.request.keeps_certificates {
            create(CERTIFICATES)?;
        }
        if plan.request.redo {
            let blanks = plan.blank_records();
            let planned = Provenance::of(&blanks)?;
            for file in self.record_files()? {
                // If the file is gone, another shard has just moved it.
                if let Err(cause) = self.set_aside_unless_fitting(&file, &planned)
                    && file.exists()
                {
                    return Err(cause);
                }
            }
        }
        let runs = plan.tasks.iter().map(|task| plan.key(task)).collect();
        store::write_json(&self.path.join(INDEX), &Index { format: FORMAT, runs })
            .map_err(|error| error.to_string())
    }

    /// Moves a record that does not fit the plan to the replaced ones, with its certificate. The
    /// hash of its content keeps it from overwriting an earlier record of the same run.
    fn set_aside_unless_fitting(&self, file: &Path, planned: &Provenance) -> Result<()> {
        let record: Record = read(file)?;
        if planned.difference(&record).is_none() {
            return Ok(());
        }
        let folder = self.path.join(REPLACED);
        let name = format!("{}.{}.json", stem(file), &sha256_of(file)?[..CONTENT_HASH_DIGITS]);
        let replaced = folder.join(name);
        let move_both = || {
            std::fs::create_dir_all(&folder)?;
            std::fs::rename(file, &replaced)?;
            let certificate = self.certificate_of(&record.key);
            if certificate.exists() {
                std::fs::rename(certificate, replaced.with_extension("cert"))?;
            }
            std::io::Result::Ok(())
        };
        move_both().map_err(|error| format!("{}: cannot move it: {error}", file.display()))
    }

    /// The file for the certificate of a run.
    pub fn certificate_of(&self, key: &Key) -> PathBuf {
        self.path.join(CERTIFICATES).join(file_name_of(key)).with_extension("cert")
    }

    /// Stores a finished run, in place of any earlier record with its key.
    pub fn store(&self, record: &Record) -> Result<()> {
        let file = self.path.join(RUNS).join(file_name_of(&record.key));
        store::write_json(&file, record).map_err(|error| error.to_string())
    }

    /// The index and the records, which are all that a report needs.
    pub fn contents(&self) -> Result<(Index, Vec<Record>)> {
        let index = self.path.join(INDEX);
        let records = self.records()?;
        if !index.exists() && records.is_empty() {
            return Err(format!(
                "{}: holds no campaign; give the --out of `haulproof bench`",
                self.path.display()
            ));
        }
        self.provenance(&records)?;
        let index = if index.exists() { read(&index)? } else { Index::default() };
        Ok((index, records))
    }

    /// The files that the campaign is made of: its own, its instances, solutions and references.
    pub fn sources(&self) -> Result<Vec<PathBuf>> {
        let mut files = self.files_of_runs()?;
        files.push(self.path.join(INDEX));
        for record in self.records()? {
            let file = Path::new(&record.file);
            files.push(packed::archive_of(file).unwrap_or(file).to_owned());
            if record.answer.certified_status.is_some() {
                files.push(self.certificate_of(&record.key));
            }
            match record.origin {
                Origin::Reference { file } => files.push(file.into()),
                Origin::Solution { folder, .. } => {
                    files.push(Path::new(&folder).join(record.key.run))
                }
                Origin::Method | Origin::External { .. } => {}
            }
        }
        Ok(files.into_iter().unique().collect())
    }

    /// What the stored records have in common. Fails if they do not fit together.
    fn provenance<'a>(&self, records: &'a [Record]) -> Result<Provenance<'a>> {
        Provenance::of(records).map_err(|difference| {
            format!(
                "{} mixes results with {difference}; move one kind to another folder",
                self.path.display()
            )
        })
    }

    /// All files in the folder of the runs, whether they are records or not.
    fn files_of_runs(&self) -> Result<Vec<PathBuf>> {
        let runs = self.path.join(RUNS);
        Ok(if runs.exists() { Listing::of(&runs)?.files } else { Vec::new() })
    }

    fn record_files(&self) -> Result<Vec<PathBuf>> {
        let mut files = self.files_of_runs()?;
        files.retain(|file| store::extension(file) == "json");
        Ok(files)
    }

    /// The stored records in the order of their keys. Their solutions and traces are dropped, since
    /// they are large and no report shows them.
    fn records(&self) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for file in self.record_files()? {
            match read::<Record>(&file) {
                Ok(mut record) => {
                    record.answer.solution = Value::Null;
                    record.answer.trace = Value::Null;
                    records.push(record);
                }
                // Another shard's `--redo` has just moved the file.
                Err(_) if !file.exists() => {}
                Err(cause) => return Err(cause),
            }
        }
        records.order_by(|a, b| a.key.cmp(&b.key));
        // A copy of a run's file is no second run.
        records.dedup_by(|a, b| a.key == b.key);
        Ok(records)
    }
}

/// Whether a stored record makes it needless to do the planned run that has its key.
fn is_up_to_date(stored: &Record, blank: &Record, retry: bool) -> bool {
    let answer = &stored.answer;
    if matches!(blank.origin, Origin::Reference { .. }) {
        return *answer == blank.answer && stored.distances == blank.distances;
    }
    // Earlier builds stored a refusal without a reason for a run that met a full disk.
    if answer.status == RunStatus::Refused && answer.note.as_deref().is_none_or(str::is_empty) {
        return false;
    }
    stored.origin == blank.origin && !(retry && answer.status.is_failure())
}

/// The name of a record's file: the key in harmless letters, and its hash. The hash keeps apart the
/// keys that differ only in what was replaced or cut, or in letter case.
fn file_name_of(key: &Key) -> String {
    let parts = [&key.instance, &key.method, &key.run];
    let harmless =
        |letter: char| if letter.is_ascii_alphanumeric() || letter == '-' { letter } else { '_' };
    let readable = parts.map(|part| part.chars().take(KEY_LETTERS).map(harmless).join(""));
    let hash = sha256(parts.iter().join("\0").as_bytes());
    format!("{}.{}.json", readable.join("."), &hash[..KEY_HASH_DIGITS])
}

/// Reads a record or the index, unless it has a later format than this release knows.
fn read<T: DeserializeOwned>(file: &Path) -> Result<T> {
    let damaged = |error| {
        format!("{}: is damaged ({error}); delete it, and run the campaign again", file.display())
    };
    let bytes = std::fs::read(file).map_err(|error| format!("{}: {error}", file.display()))?;
    let value: Value = serde_json::from_slice(&bytes).map_err(damaged)?;
    match value["format"].as_u64() {
        Some(format) if format > FORMAT.into() => Err(format!(
            "{}: has format {format}, and this release reads up to {FORMAT}",
            file.display()
        )),
        _ => serde_json::from_value(value).map_err(damaged),
    }
}
