//! The commands: arguments in, a library call, output out.

mod arguments;
mod bench;
mod bound;
mod check;
mod completions;
mod convert;
mod destination;
mod examples;
mod export;
mod generate;
mod live;
mod output;
mod plot;
mod signals;
mod solve;
mod validate;

use std::process::ExitCode;

use clap::Parser;

use crate::store;

/// Proves optima, validates heuristics and computes lower bounds for scheduling with transport.
#[derive(Parser)]
#[command(version, after_help = examples::OVERVIEW)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON value, and nothing else, on standard output
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Find a solution and prove how good it is
    #[command(after_help = examples::SOLVE)]
    Solve(solve::Arguments),
    /// Compute every lower bound
    #[command(after_help = examples::BOUND)]
    Bound(bound::Arguments),
    /// List every constraint that a solution violates
    #[command(after_help = examples::CHECK)]
    Check(check::Arguments),
    /// Judge solutions, and hold all bounds and methods against each other
    #[command(after_help = examples::VALIDATE)]
    Validate(validate::Arguments),
    /// Print an instance as native JSON
    #[command(after_help = examples::CONVERT)]
    Convert(convert::Arguments),
    /// Make a seeded random instance
    #[command(after_help = examples::GENERATE)]
    Generate(generate::Arguments),
    /// Write a MILP as an LP or MPS file, for any solver
    #[command(after_help = examples::EXPORT)]
    Export(export::Arguments),
    /// Draw a solution as SVG, with its violations marked
    #[command(after_help = examples::PLOT)]
    Plot(plot::Arguments),
    /// Run methods over many instances, beside your own results
    #[command(after_help = examples::BENCH)]
    Bench(bench::Arguments),
    /// Print the completion script of a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions(completions::Arguments),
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
        Command::Export(arguments) => export::run(&arguments, json),
        Command::Plot(arguments) => plot::run(&arguments, json),
        Command::Bench(arguments) => bench::run(&arguments, json),
        Command::Completions(arguments) => completions::run(&arguments),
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
