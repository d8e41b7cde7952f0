use std::path::PathBuf;

use haulproof::{Solution, json};

use crate::arguments::Source;
use crate::destination::Destination;
use crate::finding::{Finding, Result};
use crate::{check, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// The SVG file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    source: Source,
    /// The solution file, or a whole result
    #[arg(help_heading = None)]
    solution: PathBuf,
}

pub fn run(arguments: &Arguments, json: bool) -> Result {
    let file = arguments.output.display().to_string();
    if !matches!(crate::destination::extension(&arguments.output).as_str(), "svg" | "") {
        return Err(format!("{file}: the picture is SVG, so the name must end in .svg").into());
    }
    let instance = arguments.source.read()?;
    let solution = Solution::read(&arguments.solution)?;
    let check = instance.check(&solution)?;
    let inputs = [&arguments.source.instance, &arguments.solution];
    let destination = Destination::new(&arguments.output, &["svg"], inputs)?;
    destination.write(&instance.plot(&solution)?)?;
    let mut report = json!(check);
    report["file"] = json!(file);
    output::report_beside(Some(&destination), &report, json, |_| {
        Ok(format!("wrote {file}: {}", check::readable(&check)))
    })?;
    Ok(Finding::fault_if(!check.feasible || check.misreported))
}
