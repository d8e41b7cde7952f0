//! The statistics of a campaign: a row for each instance, a cell for each column in it, and a
//! summary of each column. The names of the fields are those of the report's JSON.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::Serialize;

use super::best_known::BestKnown;
use super::deviations::{Deviations, mean, standard_deviation};
use crate::base::error::Error;
use crate::campaign::folder::CampaignFolder;
use crate::campaign::record::{Answer, Flags, Key, Origin, Record, RunStatus};
use crate::search::PROOF_TOLERANCE;

/// What the runs in a campaign's folder add up to. It serialises to the JSON of `bench report`.
#[derive(Serialize)]
pub struct Report {
    pub(super) version: String,
    pub(super) settings: Flags,
    /// How the distances were rounded, if some instance's file leaves that open.
    pub(super) rounding: Option<String>,
    pub(super) methods: Vec<Summary>,
    pub(super) instances: Vec<Row>,
    /// The claims that cannot all be true.
    pub contradictions: Vec<String>,
    /// The published values that the instances' distances cannot give.
    pub(super) incomparable: Vec<String>,
    /// The user's solutions that are infeasible or misreported.
    pub(super) faults: Vec<Incident>,
    /// The runs that gave no answer.
    pub(super) failures: Vec<Incident>,
    /// The runs of the latest command that have no result yet.
    pub(super) missing: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) groups: Vec<Group>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) comparisons: Vec<Comparison>,
}

/// The summaries of all columns over one group of instances.
#[derive(Serialize)]
pub(super) struct Group {
    pub group: String,
    pub instances: usize,
    pub methods: Vec<Summary>,
}

/// A paired test between two columns.
#[derive(Serialize)]
pub(super) struct Comparison {
    pub first: String,
    pub second: String,
    /// The number of instances on which both columns have values.
    pub pairs: usize,
    pub first_better: usize,
    pub second_better: usize,
    /// The first less the second, in percent of the best known value.
    pub mean_difference: Option<f64>,
    pub p_value: f64,
}

/// All runs on one instance.
#[derive(Serialize)]
pub(super) struct Row {
    pub instance: String,
    pub problem: String,
    #[serde(flatten)]
    pub known: BestKnown,
    pub results: Vec<Cell>,
}

/// All runs of one column on one instance. Gaps are to the instance's best proven bound.
#[derive(Serialize)]
pub(super) struct Cell {
    pub method: String,
    /// The status of the best run.
    pub status: RunStatus,
    pub runs: usize,
    /// The number of runs that closed the instance by themselves.
    pub proofs: usize,
    /// The number of runs with an infeasible or misreported solution.
    pub faults: usize,
    /// The number of runs without an answer.
    pub failures: usize,
    /// The column's own best bound, whether proven or claimed.
    pub lower_bound: Option<f64>,
    pub best: Option<f64>,
    pub mean: Option<f64>,
    pub gap: Option<f64>,
    mean_gap: Option<f64>,
    pub seconds: Option<f64>,
    pub new_best: bool,
    /// The standard deviation of the runs' values.
    pub spread: Option<f64>,
    pub seconds_to_best: Option<f64>,
    pub deviation: Deviations,
    /// The best bound that the checker has accepted from a run's certificate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified_bound: Option<f64>,
    /// The number of runs whose certificate closes the instance, if any run has a certificate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<usize>,
    /// The time of each run that closed the instance.
    #[serde(skip)]
    pub proof_seconds: Vec<f64>,
    /// The mean of each entry of the runs' `stats`, over the runs that have it.
    #[serde(skip)]
    pub stats: BTreeMap<String, f64>,
}

/// One column over all instances. Means of values are over the instances that it has one for.
#[derive(Serialize)]
pub(super) struct Summary {
    pub method: String,
    pub instances: usize,
    pub runs: usize,
    /// The number of instances for which it has a value.
    pub solved: usize,
    /// The number of instances that it closed by itself.
    pub proofs: usize,
    /// The number of instances on which its best value meets the best bound.
    pub optimal: usize,
    pub new_best: usize,
    pub lower_bound: Option<f64>,
    pub best: Option<f64>,
    pub mean: Option<f64>,
    pub gap: Option<f64>,
    pub max_gap: Option<f64>,
    pub seconds: Option<f64>,
    pub faults: usize,
    pub failures: usize,
    /// The mean of the spreads, each in percent of its instance's mean value.
    pub spread: Option<f64>,
    pub seconds_to_best: Option<f64>,
    pub deviation: Deviations,
    /// How the distances of its instances were rounded.
    pub rounding: Option<String>,
    /// The mean of the certified bounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified_bound: Option<f64>,
    /// The number of instances that a certificate closes, if the column has certificates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<usize>,
    /// Whether the column is a method of ours, whose bounds count as proofs.
    #[serde(skip)]
    pub can_prove: bool,
}

/// A run that gave a wrong answer, or none.
#[derive(Serialize)]
pub(super) struct Incident {
    pub instance: String,
    pub method: String,
    pub run: String,
    pub status: RunStatus,
    pub note: String,
    /// Whether `run` is the path of a solution's file, and not a seed.
    #[serde(skip)]
    pub is_from_file: bool,
}

impl Report {
    /// Reads a campaign's folder.
    pub fn read(folder: impl AsRef<Path>) -> std::result::Result<Self, Error> {
        let (index, records) =
            CampaignFolder::at(folder.as_ref()).contents().map_err(Error::Usage)?;
        Ok(Self::of(&index.runs, &records))
    }

    /// The files that the campaign in a folder is made of, which a report must not replace.
    pub fn sources(folder: impl AsRef<Path>) -> std::result::Result<Vec<PathBuf>, Error> {
        CampaignFolder::at(folder.as_ref()).sources().map_err(Error::Usage)
    }

    /// `index` has the runs that were asked for, and the `records` are in the order of their keys.
    pub(in crate::campaign) fn of(index: &[Key], records: &[Record]) -> Self {
        let columns = columns_in_order(index, records);
        let mut instances = Vec::new();
        let mut contradictions = Vec::new();
        for runs in records.chunk_by(|a, b| a.key.instance == b.key.instance) {
            let known = BestKnown::of(runs, &mut contradictions);
            let results =
                columns.iter().filter_map(|column| Cell::new(column, runs, &known)).collect();
            instances.push(Row {
                instance: runs[0].key.instance.clone(),
                problem: runs[0].problem.clone(),
                known,
                results,
            });
        }
        instances.sort_by_cached_key(|row| natural_order_key(&row.instance));
        let rows = instances.iter().collect_vec();
        let summary = |column: &str| {
            let is_ours = |run: &Record| run.key.method == column && run.origin == Origin::Method;
            Summary::new(column, &rows, records.iter().any(is_ours))
        };
        let incidents = |is_one: fn(RunStatus) -> bool| {
            records.iter().filter(|run| is_one(run.answer.status)).map(Incident::of).collect()
        };
        let stored: BTreeSet<&Key> = records.iter().map(|record| &record.key).collect();
        // All records have the same version and settings.
        let first = records.first();
        Self {
            version: first.map_or(env!("CARGO_PKG_VERSION"), |record| &record.version).into(),
            settings: first.map(|record| record.settings.clone()).unwrap_or_default(),
            rounding: roundings(&rows),
            methods: columns.into_iter().map(summary).collect(),
            incomparable: instances.iter().flat_map(Row::incomparable).collect(),
            instances,
            contradictions,
            faults: incidents(RunStatus::is_fault),
            failures: incidents(RunStatus::is_failure),
            missing: index.iter().filter(|key| !stored.contains(key)).count(),
            groups: Vec::new(),
            comparisons: Vec::new(),
        }
    }

    /// Whether there is a contradiction, or an infeasible or misreported solution.
    pub fn found_fault(&self) -> bool {
        !self.contradictions.is_empty() || !self.faults.is_empty()
    }

    /// Why each of the user's solution files that could not be read was refused.
    pub fn unreadable_files(&self) -> impl Iterator<Item = &str> {
        let is_bad_input = |incident: &&Incident| {
            incident.is_from_file && incident.status == RunStatus::Unreadable
        };
        self.failures.iter().filter(is_bad_input).map(|incident| &*incident.note)
    }

    /// Says so if some column has no answer at all, since its runs all crashed or were killed.
    pub fn failed_column(&self) -> Option<String> {
        for column in self.methods.iter().filter(|column| column.failures == column.runs) {
            let mut runs = self.failures.iter().filter(|run| run.method == column.method);
            if let Some(first) = runs.find(|run| run.status != RunStatus::Refused) {
                return Some(format!(
                    "no run of {} gave an answer; on {}: {}",
                    column.method, first.instance, first.note
                ));
            }
        }
        None
    }
}

/// The columns that have records: first those of the index in its order, and then the others by
/// name.
fn columns_in_order<'a>(index: &'a [Key], records: &'a [Record]) -> Vec<&'a str> {
    let present: BTreeSet<&str> = records.iter().map(|record| &*record.key.method).collect();
    let asked = index.iter().map(|key| &*key.method).filter(|method| present.contains(method));
    asked.chain(present.iter().copied()).unique().collect()
}

/// All the roundings of these instances' distances, in one text.
fn roundings(rows: &[&Row]) -> Option<String> {
    let all =
        rows.iter().filter_map(|row| row.known.distance_rounding.as_ref()).unique().join("; ");
    if all.is_empty() { None } else { Some(all) }
}

/// The mean of each number in the runs' `stats`. Those of the column `bounds` list the bounds.
fn mean_stats(runs: &[&Answer]) -> BTreeMap<String, f64> {
    let mut numbers: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
    for run in runs {
        for (name, count) in run.stats.as_object().into_iter().flatten() {
            numbers.entry(name).or_default().extend(count.as_f64());
        }
        for bound in run.stats.as_array().into_iter().flatten() {
            let name = bound["name"].as_str().unwrap_or_default();
            numbers.entry(name).or_default().extend(bound["value"].as_f64());
        }
    }
    numbers.into_iter().filter_map(|(name, all)| Some((name.to_owned(), mean(all)?))).collect()
}

impl Row {
    /// A message for each published value that rests on other distances.
    fn incomparable(&self) -> impl Iterator<Item = String> {
        let rounding = self.known.distance_rounding.as_deref().unwrap_or_default();
        self.known.incomparable.iter().map(move |(column, value)| {
            format!(
                "{}: {column} has {value}, whose decimals the distances cannot give (rounding: {rounding}); see --rounding and --decimals",
                self.instance
            )
        })
    }

    pub fn cell(&self, column: &str) -> Option<&Cell> {
        self.results.iter().find(|cell| cell.method == column)
    }
}

impl Cell {
    /// Picks a column's runs from all those on an instance. Returns `None` if it has none.
    fn new(column: &str, all: &[Record], known: &BestKnown) -> Option<Self> {
        let runs =
            all.iter().filter(|run| run.key.method == column).map(|run| &run.answer).collect_vec();
        let status = runs.iter().map(|run| run.status).min()?;
        let values = if status == RunStatus::Published {
            runs.iter().filter_map(|run| run.claims.objective).collect_vec()
        } else {
            runs.iter().filter_map(|run| run.objective).collect_vec()
        };
        let best = values.iter().copied().reduce(f64::min);
        let bounds = runs.iter().filter_map(|run| run.lower_bound.or(run.claims.lower_bound));
        let gap = |value: f64| known.gap_of(value, runs[0].claims.rounding);
        let count =
            |counts: fn(RunStatus) -> bool| runs.iter().filter(|run| counts(run.status)).count();
        let has_best_value =
            best.zip(known.objective).is_some_and(|(own, best)| own <= best + PROOF_TOLERANCE);
        let proofs = runs.iter().filter(|run| run.status.is_proof());
        let certificates = runs.iter().filter_map(|run| run.certified_status);
        Some(Self {
            method: column.into(),
            status,
            runs: runs.len(),
            proofs: count(RunStatus::is_proof),
            faults: count(RunStatus::is_fault),
            failures: count(RunStatus::is_failure),
            lower_bound: bounds.reduce(f64::max),
            best,
            mean: mean(values.iter().copied()),
            gap: best.and_then(gap),
            mean_gap: mean(values.iter().copied().filter_map(gap)),
            seconds: mean(runs.iter().filter_map(|run| run.seconds)),
            new_best: known.new_best && has_best_value,
            spread: standard_deviation(&values),
            seconds_to_best: mean(runs.iter().filter_map(|run| run.seconds_to_best)),
            deviation: Deviations::of(&values, known),
            certified_bound: runs.iter().filter_map(|run| run.certified_bound).reduce(f64::max),
            certified: certificates.map(|status| usize::from(status.is_proof())).sum1(),
            proof_seconds: proofs.filter_map(|run| run.seconds).collect(),
            stats: mean_stats(&runs),
        })
    }

    /// The standard deviation in percent of the mean value, unless that is zero.
    fn relative_spread(&self) -> Option<f64> {
        let mean = self.mean.filter(|&mean| mean != 0.0)?;
        Some(100.0 * self.spread? / mean.abs())
    }
}

impl Summary {
    /// Sums up a column over those of the rows in which it has runs.
    pub fn new(column: &str, rows: &[&Row], can_prove: bool) -> Self {
        let cells = rows.iter().filter_map(|row| row.cell(column)).collect_vec();
        let covered = rows.iter().copied().filter(|row| row.cell(column).is_some()).collect_vec();
        let count = |counts: fn(&Cell) -> bool| cells.iter().filter(|cell| counts(cell)).count();
        let average =
            |value: fn(&Cell) -> Option<f64>| mean(cells.iter().filter_map(|cell| value(cell)));
        Self {
            method: column.into(),
            instances: cells.len(),
            runs: cells.iter().map(|cell| cell.runs).sum(),
            solved: count(|cell| cell.best.is_some()),
            proofs: count(|cell| cell.proofs > 0),
            optimal: count(|cell| cell.gap == Some(0.0)),
            new_best: count(|cell| cell.new_best),
            lower_bound: average(|cell| cell.lower_bound),
            best: average(|cell| cell.best),
            mean: average(|cell| cell.mean),
            gap: average(|cell| cell.gap),
            max_gap: cells.iter().filter_map(|cell| cell.gap).reduce(f64::max),
            seconds: average(|cell| cell.seconds),
            faults: cells.iter().map(|cell| cell.faults).sum(),
            failures: cells.iter().map(|cell| cell.failures).sum(),
            spread: average(Cell::relative_spread),
            seconds_to_best: average(|cell| cell.seconds_to_best),
            deviation: Deviations::over(cells.iter().map(|cell| &cell.deviation)),
            rounding: roundings(&covered),
            certified_bound: average(|cell| cell.certified_bound),
            certified: cells
                .iter()
                .filter_map(|cell| cell.certified)
                .map(|runs| runs.min(1))
                .sum1(),
            can_prove,
        }
    }

    /// Whether the column has several runs on some instance.
    pub fn has_repetitions(&self) -> bool {
        self.runs > self.instances
    }
}

impl Incident {
    fn of(Record { key, answer, origin, .. }: &Record) -> Self {
        Self {
            instance: key.instance.clone(),
            method: key.method.clone(),
            run: key.run.clone(),
            status: answer.status,
            note: answer.note.clone().unwrap_or_default(),
            is_from_file: matches!(origin, Origin::Solution { .. }),
        }
    }
}

/// A key that sorts `j2` before `j10`: each number is padded to the digits of the largest `u64`.
pub(super) fn natural_order_key(name: &str) -> String {
    let mut key = String::new();
    for (is_number, letters) in &name.chars().chunk_by(char::is_ascii_digit) {
        let part: String = letters.collect();
        key += &if is_number { format!("{part:0>20}") } else { part };
    }
    key
}
