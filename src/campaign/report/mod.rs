//! What a campaign's records add up to, and the forms in which that is shown.

mod charts;
mod csv;
mod html;
mod knowledge;
mod latex;
mod sheet;
mod text;

use std::collections::BTreeSet;

use itertools::Itertools;
use serde::Serialize;

use super::record::{Ending, Flags, Origin, Record};
use super::{Archive, Result};
use knowledge::{Knowledge, TOLERANCE};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Layout {
    #[value(aliases = ["txt", "text", "terminal"])]
    Table,
    Csv,
    #[value(alias = "md")]
    Markdown,
    #[value(alias = "tex")]
    Latex,
    #[value(alias = "htm")]
    Html,
}

#[derive(Serialize)]
pub struct Report {
    version: String,
    settings: Flags,
    methods: Vec<Summary>,
    instances: Vec<Row>,
    contradictions: Vec<String>,
    /// The user's solutions that are infeasible or misreported.
    faults: Vec<Incident>,
    /// The runs that gave no answer.
    failures: Vec<Incident>,
    /// The runs of the latest command that have no result yet.
    missing: usize,
}

#[derive(Serialize)]
struct Row {
    instance: String,
    problem: String,
    #[serde(flatten)]
    known: Knowledge,
    results: Vec<Cell>,
}

/// All runs of one column on one instance. Gaps are to the instance's best proven bound.
#[derive(Serialize)]
struct Cell {
    method: String,
    /// Of the best run.
    status: Ending,
    runs: usize,
    proofs: usize,
    faults: usize,
    failures: usize,
    /// Its own, whether proven or claimed.
    lower_bound: Option<f64>,
    best: Option<f64>,
    mean: Option<f64>,
    gap: Option<f64>,
    mean_gap: Option<f64>,
    seconds: Option<f64>,
    new_best: bool,
    #[serde(skip)]
    proof_seconds: Vec<f64>,
}

/// One column over all instances. Means of values are over the instances that it has one for.
#[derive(Serialize)]
struct Summary {
    method: String,
    instances: usize,
    runs: usize,
    solved: usize,
    /// Instances that it closed by itself.
    proofs: usize,
    /// Instances on which its best value meets the best bound.
    optimal: usize,
    new_best: usize,
    lower_bound: Option<f64>,
    best: Option<f64>,
    mean: Option<f64>,
    gap: Option<f64>,
    max_gap: Option<f64>,
    seconds: Option<f64>,
    faults: usize,
    failures: usize,
    #[serde(skip)]
    can_prove: bool,
}

#[derive(Serialize)]
struct Incident {
    instance: String,
    method: String,
    run: String,
    status: Ending,
    note: String,
    #[serde(skip)]
    is_from_file: bool,
}

impl Report {
    pub fn of(archive: &Archive) -> Result<Self> {
        let (index, records) = archive.contents()?;
        let keys: BTreeSet<_> = records.iter().map(|record| &record.key).collect();
        let present: BTreeSet<_> = keys.iter().map(|key| &key.method).collect();
        let asked = index.runs.iter().map(|key| &key.method).filter(|method| present.contains(method));
        let columns = asked.chain(present.iter().copied()).unique().collect_vec();
        let (mut instances, mut contradictions) = (Vec::new(), Vec::new());
        for runs in records.chunk_by(|a, b| a.key.instance == b.key.instance) {
            let known = Knowledge::of(runs, &mut contradictions);
            let results = columns.iter().filter_map(|column| Cell::new(column, runs, &known)).collect();
            instances.push(Row {
                instance: runs[0].key.instance.clone(),
                problem: runs[0].problem.clone(),
                known,
                results,
            });
        }
        instances.sort_by_cached_key(|row| natural(&row.instance));
        let can_prove =
            |column: &str| records.iter().any(|run| run.key.method == column && run.origin == Origin::Method);
        let incidents = |is_one: fn(Ending) -> bool| {
            records.iter().filter(|run| is_one(run.answer.status)).map(Incident::of).collect()
        };
        Ok(Self {
            version: records.first().map_or(env!("CARGO_PKG_VERSION"), |record| &record.version).into(),
            settings: records.first().map(|record| record.settings.clone()).unwrap_or_default(),
            methods: columns.iter().map(|column| Summary::new(column, &instances, can_prove(column))).collect(),
            instances,
            contradictions,
            faults: incidents(Ending::is_fault),
            failures: incidents(Ending::is_failure),
            missing: index.runs.iter().filter(|key| !keys.contains(key)).count(),
        })
    }

    pub fn found_fault(&self) -> bool {
        !self.contradictions.is_empty() || !self.faults.is_empty()
    }

    /// Why each of the user's solution files that could not be read was refused.
    pub fn unreadable_files(&self) -> impl Iterator<Item = &str> {
        let is_bad_input = |incident: &&Incident| incident.is_from_file && incident.status == Ending::Unreadable;
        self.failures.iter().filter(is_bad_input).map(|incident| &*incident.note)
    }

    /// Says so if some column has no answer at all, since its runs all crashed or were killed.
    pub fn failed_column(&self) -> Option<String> {
        let mut failed = self.methods.iter().filter(|column| column.failures == column.runs);
        failed.find_map(|column| {
            let first =
                self.failures.iter().find(|run| run.method == column.method && run.status != Ending::Refused)?;
            Some(format!("no run of {} gave an answer; on {}: {}", column.method, first.instance, first.note))
        })
    }

    /// `only_summary` leaves out the rows of the instances.
    pub fn render(&self, layout: Layout, only_summary: bool) -> String {
        let mut sheets = vec![sheet::by_method(self)];
        if !only_summary {
            sheets.insert(0, sheet::by_instance(self));
        }
        match layout {
            Layout::Table => text::terminal(self, &sheets),
            Layout::Csv if only_summary => csv::by_method(self),
            Layout::Csv => csv::by_instance(self),
            Layout::Markdown => text::markdown(self, &sheets),
            Layout::Latex => latex::document(self, &sheets),
            Layout::Html => html::page(self, &sheets),
        }
    }
}

impl Row {
    fn cell(&self, column: &str) -> Option<&Cell> {
        self.results.iter().find(|cell| cell.method == column)
    }
}

impl Cell {
    fn new(column: &str, all: &[Record], known: &Knowledge) -> Option<Self> {
        let runs = all.iter().filter(|run| run.key.method == column).map(|run| &run.answer).collect_vec();
        let status = runs.iter().map(|run| run.status).min()?;
        let is_published = status == Ending::Published;
        let values = runs.iter().filter_map(|run| if is_published { run.claims.objective } else { run.objective });
        let best = values.clone().reduce(f64::min);
        let gap = |value: f64| known.gap_of(value, runs[0].claims.rounding);
        let count = |counts: fn(Ending) -> bool| runs.iter().filter(|run| counts(run.status)).count();
        Some(Self {
            method: column.into(),
            status,
            runs: runs.len(),
            proofs: count(Ending::is_proof),
            faults: count(Ending::is_fault),
            failures: count(Ending::is_failure),
            lower_bound: runs.iter().filter_map(|run| run.lower_bound.or(run.claims.lower_bound)).reduce(f64::max),
            best,
            mean: mean(values.clone()),
            gap: best.and_then(gap),
            mean_gap: mean(values.filter_map(gap)),
            seconds: mean(runs.iter().filter_map(|run| run.seconds)),
            new_best: known.new_best && best.zip(known.objective).is_some_and(|(own, top)| own <= top + TOLERANCE),
            proof_seconds: runs.iter().filter(|run| run.status.is_proof()).filter_map(|run| run.seconds).collect(),
        })
    }
}

impl Summary {
    fn new(column: &str, rows: &[Row], can_prove: bool) -> Self {
        let cells = rows.iter().filter_map(|row| row.cell(column)).collect_vec();
        let count = |counts: fn(&Cell) -> bool| cells.iter().filter(|cell| counts(cell)).count();
        let average = |value: fn(&Cell) -> Option<f64>| mean(cells.iter().filter_map(|cell| value(cell)));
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
            can_prove,
        }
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

/// Without the noise of the sum.
fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| (sum / count * 1e6_f64).round() / 1e6)
}

/// Sorts `j2` before `j10`.
fn natural(name: &str) -> String {
    let parts = name.chars().chunk_by(char::is_ascii_digit);
    let padded = |(is_number, part): (bool, String)| if is_number { format!("{part:0>20}") } else { part };
    parts.into_iter().map(|(is_number, part)| (is_number, part.collect())).map(padded).collect()
}
