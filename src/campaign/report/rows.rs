//! A report as flat rows, for CSV and data frames: at full precision, with the names of its JSON.

use serde_json::{Map, Value, json};

use super::statistics::Report;
use crate::base::spreadsheet;

/// The columns of the CSV that are fields of a `Cell`.
const CELL_FIELDS: [&str; 13] = [
    "method",
    "status",
    "runs",
    "proofs",
    "faults",
    "failures",
    "lower_bound",
    "best",
    "mean",
    "gap",
    "mean_gap",
    "seconds",
    "new_best",
];
/// The columns of the CSV that are fields of a `Summary`.
const SUMMARY_FIELDS: [&str; 15] = [
    "method",
    "instances",
    "runs",
    "solved",
    "proofs",
    "optimal",
    "new_best",
    "lower_bound",
    "best",
    "mean",
    "gap",
    "max_gap",
    "seconds",
    "faults",
    "failures",
];

/// The columns that end every row, each with its path in the JSON of a `Cell` or a `Summary`.
const LAST_COLUMNS: [(&str, &str); 11] = [
    ("spread", "/spread"),
    ("seconds_to_best", "/seconds_to_best"),
    ("best_from_optimum", "/deviation/optimum/best"),
    ("mean_from_optimum", "/deviation/optimum/mean"),
    ("best_from_best_known", "/deviation/best_known/best"),
    ("mean_from_best_known", "/deviation/best_known/mean"),
    ("best_from_bound", "/deviation/bound/best"),
    ("mean_from_bound", "/deviation/bound/mean"),
    ("rounding", "/rounding"),
    ("certified_bound", "/certified_bound"),
    ("certified", "/certified"),
];

/// A table whose cells are JSON values.
pub(super) struct Rows {
    heading: Vec<&'static str>,
    cells: Vec<Vec<Value>>,
}

impl Report {
    /// An object for each instance and column, with the fields of the CSV.
    pub fn rows(&self) -> Vec<Map<String, Value>> {
        by_instance(self).objects()
    }

    /// An object for each column, with the fields of the summary's CSV.
    pub fn summary_rows(&self) -> Vec<Map<String, Value>> {
        by_method(self).objects()
    }

    /// An object like those of the summary, for each column in each group
    /// of [`group_by`](Self::group_by).
    pub fn group_rows(&self) -> Vec<Map<String, Value>> {
        by_group(self).objects()
    }
}

/// A row for each instance and method, which is the shape that R and pandas want.
pub(super) fn by_instance(report: &Report) -> Rows {
    let heading = ["instance", "problem", "instance_status", "best_bound", "best_objective"];
    let rows = report.instances.iter().flat_map(|row| {
        let known = &row.known;
        let own = [
            json!(row.instance),
            json!(row.problem),
            json!(known.status),
            json!(known.lower_bound),
            json!(known.objective),
        ];
        row.results.iter().map(move |cell| {
            let mut cell = json!(cell);
            cell["rounding"] = json!(known.distance_rounding);
            [&own[..], &fields(&cell, &CELL_FIELDS)].concat()
        })
    });
    Rows::new(&[&heading, &CELL_FIELDS], rows.collect())
}

/// A row for each column.
pub(super) fn by_method(report: &Report) -> Rows {
    let rows = report.methods.iter().map(|summary| fields(&json!(summary), &SUMMARY_FIELDS));
    Rows::new(&[&SUMMARY_FIELDS], rows.collect())
}

/// A row for each group and column.
pub(super) fn by_group(report: &Report) -> Rows {
    let rows = report.groups.iter().flat_map(|group| {
        group.methods.iter().map(|summary| {
            [vec![json!(group.group)], fields(&json!(summary), &SUMMARY_FIELDS)].concat()
        })
    });
    Rows::new(&[&["group"], &SUMMARY_FIELDS], rows.collect())
}

/// The named fields of an object, and then its last columns.
fn fields(object: &Value, names: &[&str]) -> Vec<Value> {
    let last =
        LAST_COLUMNS.iter().map(|(_, path)| object.pointer(path).cloned().unwrap_or_default());
    names.iter().map(|name| object[name].clone()).chain(last).collect()
}

impl Rows {
    /// Rows under the headings in `names`, and then those of the last columns.
    fn new(names: &[&[&'static str]], cells: Vec<Vec<Value>>) -> Self {
        Self { heading: [&names.concat()[..], &LAST_COLUMNS.map(|(name, _)| name)].concat(), cells }
    }

    pub fn csv(&self) -> String {
        spreadsheet::csv(&self.heading, self.cells.iter().map(|row| row.iter().map(cell).collect()))
    }

    fn objects(self) -> Vec<Map<String, Value>> {
        let names = self.heading.iter().map(|&name| name.to_owned());
        self.cells.into_iter().map(|row| names.clone().zip(row).collect()).collect()
    }
}

/// The text of a cell in the CSV.
fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => spreadsheet::without_formula(text),
        other => other.as_f64().map_or_else(|| other.to_string(), |number| number.to_string()),
    }
}
