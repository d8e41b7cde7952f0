//! `bench report`, and the options and files of a report that `bench` shares with it.

use std::path::{Path, PathBuf};

use crate::campaign::{Layout, Report};
use clap::ValueEnum;
use serde::Serialize;

use crate::command::destination::Destination;
use crate::command::exit::{Exit, Result};
use crate::command::output;

#[derive(clap::Args)]
pub struct Arguments {
    /// The campaign's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// [default: by the extension of -o, or a table]
    #[arg(long, ignore_case = true)]
    format: Option<Layout>,
    /// Write the report to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    view: ViewArguments,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The report")]
pub struct ViewArguments {
    /// No rows for the instances
    #[arg(long)]
    pub summary: bool,
    /// A table of groups, by what this regular expression captures from the instances' names, as in
    /// 'j30(\d+)_'
    #[arg(long, value_name = "PATTERN")]
    group: Option<String>,
    /// A paired test of whether two columns' values differ
    #[arg(long, value_name = "COLUMN,COLUMN")]
    compare: Vec<String>,
}

impl ViewArguments {
    /// Adds the groups and the comparisons to a report.
    pub fn apply(&self, report: &mut Report) -> Result<()> {
        if let Some(pattern) = &self.group {
            report.group_by(pattern)?;
        }
        for pair in &self.compare {
            compare(report, pair)?;
        }
        Ok(())
    }
}

/// Compares the two columns in `pair`. A column's name may have commas of its own, so each comma is
/// tried as the separator.
fn compare(report: &mut Report, pair: &str) -> Result<()> {
    let mut failure =
        format!("--compare takes two columns with a comma between them, not `{pair}`");
    for (at, _) in pair.match_indices(',') {
        match report.compare(pair[..at].trim(), pair[at + 1..].trim()) {
            Ok(()) => return Ok(()),
            Err(error) => failure = error.to_string(),
        }
    }
    Err(failure.into())
}

/// The file of a report.
pub struct ReportFile<'a> {
    pub destination: Destination<'a>,
    /// The layout of the text, or `None` for JSON.
    layout: Option<Layout>,
}

impl<'a> ReportFile<'a> {
    /// Takes the layout from `format`, or else from the file's extension. Refuses a file that is
    /// one of the campaign's `sources`.
    pub fn new(
        file: &'a Path,
        format: Option<Layout>,
        json: bool,
        sources: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Self> {
        let extension = crate::base::store::extension(file);
        let layout = format.or(Layout::from_str(&extension, true).ok());
        let extensions: &[&str] = match layout {
            None => &["json", &extension],
            Some(Layout::Csv) => &["csv"],
            Some(Layout::Markdown) => &["md"],
            Some(Layout::Latex) => &["tex"],
            Some(Layout::Html) => &["html", "htm"],
            Some(_) => &["txt"],
        };
        let destination = Destination::new(file, extensions, sources)?;
        let layout = match layout {
            None if extension == "json" || (json && destination.is_standard_output()) => None,
            None if !extension.is_empty() => {
                let known = ".txt, .csv, .md, .tex, .html or .json";
                return Err(format!(
                    "{}: give --format, or a name that ends in {known}",
                    file.display()
                )
                .into());
            }
            layout => layout.or(Some(Layout::Table)),
        };
        Ok(Self { destination, layout })
    }

    /// Writes the text that `render` gives for the file's layout, or else the report's JSON.
    pub fn write(
        &self,
        report: &impl Serialize,
        render: impl FnOnce(Layout) -> String,
    ) -> Result<()> {
        match self.layout {
            Some(layout) => self.destination.write(&render(layout)),
            None => self.destination.write_json(report),
        }
    }
}

pub fn run(arguments: &Arguments, json: bool) -> Result {
    let mut report = Report::read(&arguments.folder)?;
    arguments.view.apply(&mut report)?;
    let Some(file) = &arguments.output else {
        let layout = arguments.format.unwrap_or(Layout::Table);
        output::report(&report, json, |report| Ok(report.render(layout, arguments.view.summary)))?;
        return conclude(&report, &[]);
    };
    let written =
        ReportFile::new(file, arguments.format, json, Report::sources(&arguments.folder)?)?;
    written.write(&report, |layout| report.render(layout, arguments.view.summary))?;
    let remark =
        if report.found_fault() { "; it lists contradictions or faulty solutions" } else { "" };
    output::report_beside(Some(&written.destination), &report, json, |_| {
        Ok(format!("wrote {}{remark}", file.display()))
    })?;
    conclude(&report, &[])
}

/// How the command ends after this report. A fault in the results takes precedence over input that
/// had to be left out.
pub(super) fn conclude(report: &Report, unread_instances: &[String]) -> Result {
    let unread: Vec<&str> =
        unread_instances.iter().map(String::as_str).chain(report.unreadable_files()).collect();
    match unread[..] {
        _ if report.found_fault() => Ok(Exit::Fault),
        [] => report.failed_column().map_or(Ok(Exit::Success), |cause| Err(cause.into())),
        [cause] => Err(cause.into()),
        [cause, ..] => {
            Err(format!("{} files could not be read; the first: {cause}", unread.len()).into())
        }
    }
}
