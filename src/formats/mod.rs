//! The readers of instance files, and the detection of a file's format.
//!
//! `native` and `geismar` read JSON. The text formats are grouped by their problems in `project`,
//! `shop` and `routing`, and `tsplib` has what the formats with TSPLIB's keywords share. All of
//! them read through `lines` and `tokens`. `docs/formats.md` describes each format.

mod detect;
mod geismar;
mod lines;
mod native;
mod options;
mod parsed;
mod project;
mod routing;
mod shapes;
mod shop;
mod tokens;
mod tsplib;

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::input::limits::MAX_WORDS;
use crate::input::{json, packed};

pub use options::{Format, ReadOptions};
pub(crate) use parsed::Parsed;

/// The time spent at each node of a 1-PDTSP, unless the options give another.
const DEFAULT_SERVICE_TIME: u32 = 1;

/// What a reader finds in a file.
enum Content {
    Instance(Box<Parsed>),
    /// A shop takes its options once its format is settled, so that they have no say in that.
    Shop(shop::ShopFile),
}

/// Reads `text`. The path gives the instance its default name, and may tell its format.
pub(crate) fn parse(text: &str, path: &Path, options: &ReadOptions) -> Result<Parsed> {
    let is_piped = path == Path::new(packed::STANDARD_INPUT);
    let path = &if is_piped { "instance".into() } else { packed::without_gz(path) };
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    if !detect::is_json(text) && text.split_whitespace().nth(MAX_WORDS).is_some() {
        return Err(Error::input(format!("the file has more than the limit of {MAX_WORDS} words")));
    }
    let mut notes = Vec::new();
    let (format, content) = match options.format.or_else(|| detect::declared(text, path)) {
        Some(format) => (format, read(format, text, &name, options)?),
        None => detect::by_trial(text, |format| read(format, text, &name, options), &mut notes)?,
    };
    let mut parsed = match content {
        Content::Instance(parsed) => *parsed,
        Content::Shop(file) => file.into_instance(&name, options)?,
    };
    for note in notes {
        parsed.add_note(note);
    }
    refuse_unused_options(options, format, &parsed)?;
    Ok(parsed)
}

/// Refuses the options that belong to another format, and so have had no effect.
fn refuse_unused_options(options: &ReadOptions, format: Format, parsed: &Parsed) -> Result<()> {
    if options.service_time.is_some() && format != Format::Pdtsp {
        return Err(Error::input(
            "--service-time is for 1-PDTSP files, and this is another format",
        ));
    }
    let is_misplaced = (options.customers.is_some() && format != Format::Solomon)
        || (options.fixed_cost.is_some() && !matches!(parsed, Parsed::Vrp(_)));
    if is_misplaced {
        return Err(Error::input(
            "--customers is for Solomon's files and --fixed-cost for VRP, and this is another",
        ));
    }
    if let Some(flag) = options.shop_flags().first()
        && !matches!(parsed, Parsed::Shop(_))
    {
        return Err(Error::input(format!(
            "{flag} is for shops, in their text formats or as native `shop` files, and this is another problem"
        )));
    }
    Ok(())
}

fn read(format: Format, text: &str, name: &str, options: &ReadOptions) -> Result<Content> {
    let instance = |parsed| Content::Instance(Box::new(parsed));
    let rtp = match format {
        Format::Json => return read_json(text, name, options).map(instance),
        Format::Vrplib
        | Format::Solomon
        | Format::Lilim
        | Format::Darp
        | Format::Tsptw
        | Format::Cordeau
        | Format::Hfvrp
        | Format::Sartori
        | Format::Orienteering => {
            return routing::read(format, text, name, options).map(Parsed::Vrp).map(instance);
        }
        Format::Jobshop => return shop::or_library::read(text).map(Content::Shop),
        Format::Fjs => return shop::flexible::read(text).map(Content::Shop),
        Format::Taillard => return shop::taillard::read(text).map(Content::Shop),
        Format::Flowshop => return shop::flow_shop::read(text).map(Content::Shop),
        Format::Psplib => project::psplib::read(text, name),
        Format::Progen => project::progen::read(text, name),
        Format::Patterson => project::patterson::read(text, name),
        Format::Pdtsp => {
            tsplib::pdtsp::read(text, name, options.service_time.unwrap_or(DEFAULT_SERVICE_TIME))
        }
    };
    options.refuse_ptspm_and_vrp_options()?;
    rtp.map(Parsed::Rtp).map(instance)
}

/// A JSON object is a native instance, and a JSON list is a Geismar file.
fn read_json(text: &str, name: &str, options: &ReadOptions) -> Result<Parsed> {
    if let Some(instance) = native::read_without_tree(text, name, options) {
        return instance;
    }
    let value = json::parse(text, native::COUNTED_FIELDS)?;
    if value.is_array() {
        geismar::read(&value, name, options)
    } else {
        native::read(value, name, options)
    }
}
