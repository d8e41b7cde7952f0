//! Printing, which never panics on a closed pipe.

use std::io::{ErrorKind, Write};
use std::path::Path;

use comfy_table::presets::NOTHING;
use serde::Serialize;

use super::{Result, store};

pub fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match writeln!(out, "{}", text.trim_end()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(format!("standard output: {error}").into()),
        _ => Ok(()),
    }
}

pub fn warn(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Prints `report` as JSON, or else its readable form.
pub fn report<T: Serialize>(report: &T, json: bool, readable: impl FnOnce(&T) -> Result<String>) -> Result<()> {
    print(&if json { serde_json::to_string(report)? } else { readable(report)? })
}

pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = comfy_table::Table::new();
    table.load_style(NOTHING).set_header(header).add_rows(rows);
    table.column_iter_mut().for_each(|column| {
        column.set_padding((0, 2));
    });
    table.trim_fmt()
}

pub fn number(value: Option<f64>) -> String {
    value.map_or("-".into(), |value| format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').to_owned())
}

pub fn percent(value: Option<f64>) -> String {
    match value {
        None => "-".into(),
        Some(value) if value > 0.0 && value < 0.005 => "<0.01%".into(),
        Some(value) => format!("{value:.2}%"),
    }
}

/// Writes `value` to the file if there is one, and prints it otherwise.
pub fn write_or_print(path: Option<&Path>, value: &impl Serialize) -> Result<()> {
    match path {
        Some(path) => Ok(store::write_json(path, value)?),
        None => print(&serde_json::to_string(value)?),
    }
}
