//! The command, as a user runs it.

mod back_ends;
mod bad_input;
mod bench;
mod certificates;
mod claims;
mod commands;
mod destinations;
mod extremes;
mod forms;
mod ftpdprs;
mod limits;
mod manual;
mod misread;
mod numerics;
mod packed;
mod plot;
mod progress;
mod ptspm;
mod rcpspr;
#[cfg(target_os = "linux")]
mod resources;
mod routes;
mod rtp;
mod rtp_large;
#[path = "../shared/seed.rs"]
mod seed;
mod shop;
mod shop_files;
mod small_routing;
mod stated;
mod support;
mod tables;
mod verdicts;
mod vrp;
mod vrp_files;
mod vrp_rich;
