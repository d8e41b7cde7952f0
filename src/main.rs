//! The `haulproof` command.

mod axis;
mod campaign;
mod cli;
mod memory;
mod store;

fn main() -> std::process::ExitCode {
    cli::main()
}
