//! The `haulproof` command.

mod axis;
mod campaign;
mod cli;
mod store;

fn main() -> std::process::ExitCode {
    cli::main()
}
