//! The command, as a user runs it.

mod back_ends;
mod bad_input;
mod commands;
mod ftpdprs;
mod limits;
mod ptspm;
mod rcpspr;
mod rtp;
mod support;
mod verdicts;
