//! The commands: arguments in, a library call, output out.

mod arguments;
mod bench;
mod bound;
mod check;
mod cli;
mod completions;
mod convert;
mod destination;
mod examples;
mod export;
mod finding;
mod generate;
mod live;
mod methods;
mod output;
mod plot;
mod signals;
mod solve;
mod stdout;
mod summary;
mod validate;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use cli::{Cli, Command};
use finding::Finding;

fn main() -> ExitCode {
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
        Command::Completions(arguments) => completions::run(&arguments, Cli::command()),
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
