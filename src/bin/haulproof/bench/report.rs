use std::path::PathBuf;

use clap::ValueEnum;
use haulproof::campaign::{Layout, Report};

use crate::destination::Destination;
use crate::finding::{Finding, Result};
use crate::output;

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
    /// Only a row for each method, and none for the instances
    #[arg(long)]
    summary: bool,
}

pub fn run(arguments: &Arguments, json: bool) -> Result {
    let report = Report::read(&arguments.folder)?;
    let render =
        |layout: Option<Layout>| report.render(layout.unwrap_or(Layout::Table), arguments.summary);
    let Some(file) = &arguments.output else {
        output::report(&report, json, |_| Ok(render(arguments.format)))?;
        return conclude(&report, &[]);
    };
    let extension = crate::destination::extension(file);
    let layout = arguments.format.or(Layout::from_str(&extension, true).ok());
    let extensions: &[&str] = match layout {
        None => &["json", &extension],
        Some(Layout::Csv) => &["csv"],
        Some(Layout::Markdown) => &["md"],
        Some(Layout::Latex) => &["tex"],
        Some(Layout::Html) => &["html", "htm"],
        Some(_) => &["txt"],
    };
    let destination = Destination::new(file, extensions, Report::sources(&arguments.folder)?)?;
    match layout {
        None if extension == "json" || (json && destination.is_standard_output()) => {
            destination.write_json(&report)?
        }
        None if !extension.is_empty() => {
            let known = ".txt, .csv, .md, .tex, .html or .json";
            return Err(format!(
                "{}: give --format, or a name that ends in {known}",
                file.display()
            )
            .into());
        }
        layout => destination.write(&render(layout))?,
    }
    let remark =
        if report.found_fault() { "; it lists contradictions or faulty solutions" } else { "" };
    output::report_beside(Some(&destination), &report, json, |_| {
        Ok(format!("wrote {}{remark}", file.display()))
    })?;
    conclude(&report, &[])
}

/// A fault in the results weighs more than input that had to be left out.
pub(super) fn conclude(report: &Report, unread_instances: &[String]) -> Result {
    let unread: Vec<&str> =
        unread_instances.iter().map(String::as_str).chain(report.unreadable_files()).collect();
    match unread[..] {
        _ if report.found_fault() => Ok(Finding::Fault),
        [] => report.failed_column().map_or(Ok(Finding::Sound), |cause| Err(cause.into())),
        [cause] => Err(cause.into()),
        [cause, ..] => {
            Err(format!("{} files could not be read; the first: {cause}", unread.len()).into())
        }
    }
}
