use std::path::PathBuf;

use super::arguments::Source;
use super::{Finding, Result, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

pub fn run(arguments: &Arguments) -> Result {
    output::write_or_print(arguments.output.as_deref(), &arguments.source.read()?.to_json())?;
    Ok(Finding::Sound)
}
