//! Tells the file formats apart, and reads other people's.

mod geismar;
mod jobshop;
mod native;
mod options;
mod parsed;
mod patterson;
mod pdtsp;
mod progen;
mod project;
mod psplib;
mod words;

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::input::json;
use crate::input::limits::MAX_WORDS;

pub use options::{Format, ReadOptions};

/// Reads `text`. The path gives the instance its default name, and may tell its format.
pub(crate) fn parse(text: &str, path: &Path, options: &ReadOptions) -> Result<Parsed> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    if !is_json(text) && text.split_whitespace().nth(MAX_WORDS).is_some() {
        return Err(Error::input(format!("the file has more than the limit of {MAX_WORDS} words")));
    }
    let format = options.format.map_or_else(|| detect(text, path), Ok)?;
    if options.service_time.is_some() && format != Format::Pdtsp {
        return Err(Error::input(
            "--service-time is for 1-PDTSP files, and this is another format",
        ));
    }
    let instance = match format {
        Format::Json => {
            if let Some(instance) = native::read_plain(text, &name, options) {
                return instance;
            }
            let value = json::parse(text, native::COUNTED)?;
            return if value.is_array() {
                geismar::read(&value, &name, options)
            } else {
                native::read(value, &name, options)
            };
        }
        Format::Psplib => psplib::read(text, &name),
        Format::Progen => progen::read(text, &name),
        Format::Patterson => patterson::read(text, &name),
        Format::Jobshop => jobshop::read(text, &name),
        Format::Pdtsp => pdtsp::read(text, &name, options.service_time.unwrap_or(1)),
    };
    options.without_ptspm_settings().and(instance).map(Parsed::Rtp)
}

fn is_json(text: &str) -> bool {
    text.trim_start().starts_with(['{', '['])
}

/// By a mark in the content, else by the extension, else by which of the formats of bare numbers
/// fits.
fn detect(text: &str, path: &Path) -> Result<Format> {
    let has = |heading: &str| text.lines().any(|line| words::has_heading(line, heading));
    if is_json(text) {
        return Ok(Format::Json);
    } else if has("PRECEDENCE RELATIONS") {
        return Ok(Format::Psplib);
    } else if has("NODE_COORD_SECTION") || has("EDGE_WEIGHT_SECTION") {
        return Ok(Format::Pdtsp);
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    if let Ok(format) = clap::ValueEnum::from_str(&extension, true) {
        return Ok(format);
    }
    let readings = [
        (Format::Progen, progen::read(text, "")),
        (Format::Patterson, patterson::read(text, "")),
        (Format::Jobshop, jobshop::read(text, "")),
    ];
    match readings.into_iter().filter(|(_, reading)| reading.is_ok()).collect::<Vec<_>>()[..] {
        [(format, _)] => Ok(format),
        _ => Err(Error::input(
            "neither its extension nor its content tells the format; name it with --format",
        )),
    }
}
pub(crate) use parsed::Parsed;
