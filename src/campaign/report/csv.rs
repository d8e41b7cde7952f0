//! A report as CSV, at full precision, with the names of its JSON.

use serde_json::{Value, json};

use super::figures::Report;
use crate::base::spreadsheet;

const OF_CELL: [&str; 13] = [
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
const OF_SUMMARY: [&str; 15] = [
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

/// The further columns of both, as paths into their JSON.
const FURTHER: [(&str, &str); 8] = [
    ("spread", "/spread"),
    ("seconds_to_best", "/seconds_to_best"),
    ("best_from_optimum", "/deviation/optimum/best"),
    ("mean_from_optimum", "/deviation/optimum/mean"),
    ("best_from_best_known", "/deviation/best_known/best"),
    ("mean_from_best_known", "/deviation/best_known/mean"),
    ("best_from_bound", "/deviation/bound/best"),
    ("mean_from_bound", "/deviation/bound/mean"),
];

/// A row for each instance and method, which is the shape that R and pandas want.
pub(super) fn by_instance(report: &Report) -> String {
    let heading = ["instance", "problem", "instance_status", "best_bound", "best_objective"]
        .iter()
        .chain(&OF_CELL);
    let rows = report.instances.iter().flat_map(|row| {
        let known = &row.known;
        let own = [
            json!(row.instance),
            json!(row.problem),
            json!(known.status),
            json!(known.lower_bound),
            json!(known.objective),
        ];
        row.results.iter().map(move |cell| [&own[..], &fields(&json!(cell), &OF_CELL)].concat())
    });
    written(heading, rows)
}

pub(super) fn by_method(report: &Report) -> String {
    written(
        OF_SUMMARY.iter(),
        report.methods.iter().map(|summary| fields(&json!(summary), &OF_SUMMARY)),
    )
}

pub(super) fn by_group(report: &Report) -> String {
    let rows = report.groups.iter().flat_map(|group| {
        group.methods.iter().map(|summary| {
            [vec![json!(group.group)], fields(&json!(summary), &OF_SUMMARY)].concat()
        })
    });
    written(["group"].iter().chain(&OF_SUMMARY), rows)
}

fn fields(object: &Value, names: &[&str]) -> Vec<Value> {
    let further = FURTHER.iter().map(|(_, path)| object.pointer(path).cloned().unwrap_or_default());
    names.iter().map(|name| object[name].clone()).chain(further).collect()
}

fn written<'a>(
    heading: impl Iterator<Item = &'a &'a str>,
    rows: impl Iterator<Item = Vec<Value>>,
) -> String {
    let heading: Vec<&str> = heading.copied().chain(FURTHER.map(|(name, _)| name)).collect();
    spreadsheet::csv(&heading, rows.map(|row| row.iter().map(cell).collect()))
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => spreadsheet::without_formula(text),
        other => other.as_f64().map_or_else(|| other.to_string(), |number| number.to_string()),
    }
}
