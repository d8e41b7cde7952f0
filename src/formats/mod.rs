//! Tells the file formats apart, and reads other people's.

mod geismar;
mod jobshop;
mod native;
mod patterson;
mod pdtsp;
mod progen;
mod project;
mod psplib;
mod words;

use std::path::Path;

use crate::error::{Error, Result};
use crate::input::json;
use crate::input::limits::MAX_WORDS;
use crate::input::travel::Rounding;
use crate::instance::Instance;

/// A format of instance files.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// Native JSON, or a Geismar list of places.
    #[value(aliases = ["native", "geismar"])]
    Json,
    /// PSPLIB `.sm` or `.mm`, with or without transfer times.
    #[value(aliases = ["sm", "mm"])]
    Psplib,
    /// ProGen/max `.sch`.
    #[value(alias = "sch")]
    Progen,
    /// Patterson `.rcp`.
    #[value(alias = "rcp")]
    Patterson,
    /// OR-Library job shop `.jss`.
    #[value(alias = "jss")]
    Jobshop,
    /// 1-PDTSP `.tsp`.
    #[value(alias = "tsp")]
    Pdtsp,
}

/// What a file does not say itself. On a native file, these replace its own values.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, where neither the extension nor the content should decide.
    pub format: Option<Format>,
    /// 1-PDTSP: the time spent at each node; 1 by default.
    pub service_time: Option<u32>,
    /// PTSPm: a vehicle's capacity.
    pub capacity: Option<f64>,
    /// PTSPm: the product's lifespan.
    pub lifespan: Option<f64>,
    /// PTSPm: the units produced per unit of time.
    pub rate: Option<f64>,
    /// PTSPm: the number of vehicles.
    pub vehicles: Option<usize>,
    /// PTSPm: how distances between coordinates are rounded.
    pub rounding: Option<Rounding>,
    /// PTSPm: to how many decimals.
    pub decimals: Option<u32>,
}

impl ReadOptions {
    /// Refuses settings that another problem would silently ignore.
    fn without_ptspm_settings(&self) -> Result<()> {
        let Self { capacity, lifespan, rate, vehicles, rounding, decimals, .. } = self;
        if capacity.or(*lifespan).or(*rate).is_some() || vehicles.is_some() || rounding.is_some() || decimals.is_some()
        {
            let flags = "--capacity, --lifespan, --rate, --vehicles, --rounding and --decimals";
            return Err(Error::input(format!("{flags} are for PTSPm, and this is another problem")));
        }
        Ok(())
    }
}

/// Reads `text`. The path gives the instance its default name, and may tell its format.
pub(crate) fn parse(text: &str, path: &Path, options: &ReadOptions) -> Result<Instance> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    if !is_json(text) && text.split_whitespace().nth(MAX_WORDS).is_some() {
        return Err(Error::input(format!("the file has more than the limit of {MAX_WORDS} words")));
    }
    let format = options.format.map_or_else(|| detect(text, path), Ok)?;
    if options.service_time.is_some() && format != Format::Pdtsp {
        return Err(Error::input("--service-time is for 1-PDTSP files, and this is another format"));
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
    options.without_ptspm_settings().and(instance).map(Instance::new)
}

fn is_json(text: &str) -> bool {
    text.trim_start().starts_with(['{', '['])
}

/// By a mark in the content, else by the extension, else by which of the formats of bare numbers fits.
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
        _ => Err(Error::input("neither its extension nor its content tells the format; name it with --format")),
    }
}
