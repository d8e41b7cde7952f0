//! The commands and their help.

use clap::Parser;

use super::{
    bench, bound, check, completions, convert, examples, export, generate, plot, solve, validate,
    verify,
};

/// Proves optima, validates heuristics and computes lower bounds for scheduling with transport.
#[derive(Parser)]
#[command(name = "haulproof", version, after_help = examples::OVERVIEW)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON value, and nothing else, on standard output
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(clap::Subcommand)]
pub enum Command {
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
    /// Check a certificate, and say what it proves
    #[command(after_help = examples::VERIFY)]
    Verify(verify::Arguments),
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
    Bench(Box<bench::Arguments>),
    /// Print the completion script of a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions(completions::Arguments),
}
