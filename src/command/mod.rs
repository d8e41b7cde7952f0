//! The `haulproof` command. Each subcommand has a file that parses its arguments, makes one library
//! call and prints the result. No other part of the library prints, exits or handles signals.
//!
//! This module is public only for the binary and for the Python package, which parses its keywords
//! with the command's own arguments. It is no part of the stable API.

mod arguments;
mod bench;
mod bound;
mod check;
mod cli;
mod completions;
mod convert;
mod destination;
mod examples;
mod exit;
mod export;
mod generate;
mod launcher;
mod live;
mod methods;
mod output;
mod plot;
mod signals;
mod solve;
mod stdout;
mod summary;
mod validate;
mod verify;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};

pub use arguments::{ReadArguments, SearchArguments};
pub use bench::campaign::CampaignArguments;
pub use bench::report::ViewArguments;
use cli::{Cli, Command};
pub use destination::Destination;
use exit::Exit;
pub use generate::Arguments as GenerateArguments;
pub use launcher::Launcher;

/// Carries out a command line, whose first word is the program, and returns the exit code.
pub fn run(words: Vec<OsString>, launcher: &Launcher) -> u8 {
    let Cli { command, json } = Cli::parse_from(words);
    let ended = match command {
        Command::Solve(arguments) => solve::run(&arguments, json),
        Command::Bound(arguments) => bound::run(&arguments, json),
        Command::Check(arguments) => check::run(&arguments, json),
        Command::Validate(arguments) => validate::run(&arguments, json),
        Command::Verify(arguments) => verify::run(&arguments, json),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Export(arguments) => export::run(&arguments, json),
        Command::Plot(arguments) => plot::run(&arguments, json),
        Command::Bench(arguments) => bench::run(&arguments, launcher, json),
        Command::Completions(arguments) => completions::run(&arguments, Cli::command()),
    };
    match ended {
        Ok(Exit::Success) => 0,
        Ok(Exit::Fault) => 1,
        Err(error) => {
            output::warn(&format!("error: {error}"));
            2
        }
    }
}
