//! A report as CSV, at full precision, with the names of its JSON.

use serde_json::{Value, json};

use super::figures::Report;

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

fn fields(object: &Value, names: &[&str]) -> Vec<Value> {
    names.iter().map(|name| object[name].clone()).collect()
}

fn written<'a>(
    heading: impl Iterator<Item = &'a &'a str>,
    mut rows: impl Iterator<Item = Vec<Value>>,
) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let written = writer
        .write_record(heading)
        .and_then(|()| rows.try_for_each(|row| writer.write_record(row.iter().map(cell))));
    written.expect("rows as long as the heading, written to memory");
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        // A spreadsheet would take these for formulas.
        Value::String(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        other => other.as_f64().map_or_else(|| other.to_string(), |number| number.to_string()),
    }
}
