use std::path::PathBuf;

use haulproof::{Check, Solution};

use crate::arguments::Source;
use crate::finding::{Finding, Result};
use crate::output::{self, number};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The solution file, or a whole result
    #[arg(help_heading = None)]
    solution: PathBuf,
}

pub fn run(arguments: &Arguments, json: bool) -> Result {
    let check = arguments.source.read()?.check(&Solution::read(&arguments.solution)?)?;
    output::report(&check, json, |check| Ok(readable(check)))?;
    Ok(Finding::fault_if(!check.feasible || check.misreported))
}

pub fn readable(check: &Check) -> String {
    let objective = number(check.objective);
    if check.misreported {
        format!(
            "misreported: feasible with objective {objective}, not the claimed {}",
            number(check.claimed_objective)
        )
    } else if check.feasible {
        format!("feasible, objective {objective}")
    } else {
        let lines = check
            .violations
            .iter()
            .map(|found| format!("\n  {}: {}", found.constraint, found.message));
        format!("infeasible{}", lines.collect::<String>())
    }
}
