use std::path::PathBuf;

use crate::arguments::Source;
use crate::destination::Destination;
use crate::finding::{Finding, Result};
use crate::output;

#[derive(clap::Args)]
pub struct Arguments {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

pub fn run(arguments: &Arguments) -> Result {
    let destination =
        Destination::for_json(arguments.output.as_deref(), [&arguments.source.instance])?;
    output::write_or_print(destination.as_ref(), &arguments.source.read()?.to_json())?;
    Ok(Finding::Sound)
}
