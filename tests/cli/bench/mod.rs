//! Campaigns.

mod analyses;
mod archives;
mod columns;
#[cfg(unix)]
mod machine;
mod references;
mod reports;
mod resuming;
mod supervision;
mod tables;

use serde_json::Value;

use crate::support::{Folder, json};

/// A PTSPm instance. Its optimum is 12, by `[[1], [2]]`, and `[[2], [1]]` takes 14.
const PLANT: &str = r#"{"problem": "ptspm", "rate": 1, "capacity": 6, "lifespan": 7, "vehicles": 1,
    "demands": [2, 4], "travel": [[0, 3, 2], [3, 0, 2], [2, 2, 0]]}"#;

/// A folder whose `in` holds the same instance under each name.
fn with_instances(names: &[&str]) -> Folder {
    let folder = Folder::new();
    for name in names {
        folder.file(&format!("in/{name}.json"), PLANT);
    }
    folder
}

/// The report of a campaign from the folder's `in` to its `out`, which must end with `code`.
#[track_caller]
fn bench(code: i32, folder: &Folder, more: &[&str]) -> Value {
    json(code, &[&["bench", &folder.path("in"), "--out", &folder.path("out")], more].concat())
}

/// One field of a column, for each instance that has the column.
fn column(report: &Value, method: &str, field: &str) -> Value {
    let cells = report["instances"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|row| row["results"].as_array().unwrap());
    cells.filter(|cell| cell["method"] == method).map(|cell| cell[field].clone()).collect()
}

/// The rows of a report, without the times.
fn rows(mut report: Value) -> Value {
    for row in report["instances"].as_array_mut().unwrap() {
        for cell in row["results"].as_array_mut().unwrap() {
            cell["seconds"] = Value::Null;
            cell["seconds_to_best"] = Value::Null;
        }
    }
    report["instances"].take()
}
