//! Tells the file formats apart, and reads other people's.

mod geismar;
mod native;

use std::path::Path;

use crate::error::{Error, Result};
use crate::input::json;
use crate::input::travel::Rounding;
use crate::instance::Instance;

/// What a file does not say itself. On a native file, these replace its own values.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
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

/// Reads `text`. The path gives the instance its default name.
pub(crate) fn parse(text: &str, path: &Path, options: &ReadOptions) -> Result<Instance> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let value = json::parse(text)?;
    if value.is_array() { geismar::read(&value, &name, options) } else { native::read(value, &name, options) }
}
