//! The command, as a user runs it.

mod bad_input;
mod commands;
mod limits;
mod ptspm;
mod support;
mod verdicts;
