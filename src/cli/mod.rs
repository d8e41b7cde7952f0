//! The commands: arguments in, a library call, output out.

mod arguments;
mod bound;
mod check;
mod convert;
mod generate;
mod live;
mod output;
mod solve;
mod store;
mod validate;

use std::process::ExitCode;

use clap::Parser;

/// Proves optima, validates heuristics and computes lower bounds for scheduling with transport.
#[derive(Parser)]
#[command(version, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON value, and nothing else, on standard output
    #[arg(long, global = true)]
    json: bool,
}

const EXIT_CODES: &str = "Exit codes: 0 the command did its job; 1 it found an infeasible or misreported solution, \
                          or a contradiction; 2 bad input or usage.";

#[derive(clap::Subcommand)]
enum Command {
    /// Find a solution and prove how good it is
    Solve(solve::Arguments),
    /// Compute every lower bound
    Bound(bound::Arguments),
    /// List every constraint that a solution violates
    Check(check::Arguments),
    /// Judge solutions, and hold all bounds and methods against each other
    Validate(validate::Arguments),
    /// Print an instance as native JSON
    Convert(convert::Arguments),
    /// Make a seeded random instance
    Generate(generate::Arguments),
}

/// How a command that did its job ended.
enum Finding {
    Sound,
    Fault,
}

impl Finding {
    fn fault_if(faulty: bool) -> Self {
        if faulty { Self::Fault } else { Self::Sound }
    }
}

type Result<T = Finding> = std::result::Result<T, Box<dyn std::error::Error>>;

pub fn main() -> ExitCode {
    let Cli { command, json } = Cli::parse();
    let ended = match command {
        Command::Solve(arguments) => solve::run(&arguments, json),
        Command::Bound(arguments) => bound::run(&arguments, json),
        Command::Check(arguments) => check::run(&arguments, json),
        Command::Validate(arguments) => validate::run(&arguments, json),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
    };
    match ended {
        Ok(Finding::Sound) => ExitCode::SUCCESS,
        Ok(Finding::Fault) => ExitCode::from(1),
        Err(error) => {
            output::warn(&format!("error: {error}"));
            ExitCode::from(2)
        }
    }
}
