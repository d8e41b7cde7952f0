//! `bench table`: one table with the user's rows and columns.

use std::path::PathBuf;

use super::report::ReportFile;
use crate::campaign::{Layout, Report, TableRequest};
use crate::command::exit::{Exit, Result};
use crate::command::output;

#[derive(clap::Args)]
pub struct Arguments {
    /// The campaigns' folders
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// A column, as in 'GRASP: best=grasp:best'. With several campaigns, COLUMN begins with its
    /// folder's name and a slash. Two figures may be joined by `above`, `of` or `equals`
    #[arg(long, value_name = "HEADING=COLUMN:FIGURE", required = true)]
    column: Vec<String>,
    /// A row for each text that this regular expression captures from the instances' names; other
    /// instances are left out [default: a row for each instance]
    #[arg(long, value_name = "PATTERN")]
    rows: Option<String>,
    /// The table's title
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// [default: by the extension of -o, or a table]
    #[arg(long, ignore_case = true)]
    format: Option<Layout>,
    /// Write the table to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, json: bool) -> Result {
    let mut request = TableRequest::new(&arguments.folders, &arguments.column);
    request.rows.clone_from(&arguments.rows);
    request.title.clone_from(&arguments.title);
    let table = request.read()?;
    if let Some(file) = &arguments.output {
        let mut sources = Vec::new();
        for folder in &arguments.folders {
            sources.extend(Report::sources(folder)?);
        }
        let written = ReportFile::new(file, arguments.format, json, sources)?;
        written.write(&table, |layout| table.render(layout))?;
        let remark =
            if table.found_fault() { "; it lists contradictions or faulty solutions" } else { "" };
        output::report_beside(Some(&written.destination), &table, json, |_| {
            Ok(format!("wrote {}{remark}", file.display()))
        })?;
    } else {
        let layout = arguments.format.unwrap_or(Layout::Table);
        output::report(&table, json, |table| Ok(table.render(layout)))?;
    }
    Ok(Exit::fault_if(table.found_fault()))
}
