//! A campaign's settings as the command line spells them, which is also how its records keep them.

use std::ffi::OsString;
use std::time::Duration;

use super::record::Flags;
use crate::formats::ReadOptions;
use crate::search::{ConsistencyTest, Options, name_of};

pub(super) fn of_reading(reading: &ReadOptions) -> Flags {
    given([
        ("format", reading.format.as_ref().map(name_of)),
        ("service-time", shown(reading.service_time)),
        ("capacity", shown(reading.capacity)),
        ("lifespan", shown(reading.lifespan)),
        ("rate", shown(reading.rate)),
        ("vehicles", shown(reading.vehicles)),
        ("rounding", reading.rounding.as_ref().map(name_of)),
        ("decimals", shown(reading.decimals)),
        ("customers", shown(reading.customers)),
        ("fixed-cost", shown(reading.fixed_cost)),
    ])
}

/// All but the seed. A parameter's flag is `set`, a space and its name.
pub(super) fn of_options(options: &Options) -> Flags {
    let mut flags = given([
        ("time-limit", shown(Some(seconds(options.time_limit)))),
        (
            "memory-limit",
            shown(options.memory_limit.map(|bytes| bytes as f64 / f64::from(1 << 20))),
        ),
        ("threads", shown(Some(options.threads).filter(|&threads| threads > 0))),
        ("gap", shown(options.gap)),
        ("work-limit", shown(options.work_limit)),
        ("iterations", shown(options.iterations)),
        ("label-limit", shown(options.label_limit)),
        ("tests", options.tests.as_deref().map(ConsistencyTest::show_list)),
        ("backend", shown(Some(options.backend))),
    ]);
    flags.extend(
        options.parameters.iter().map(|(name, value)| (format!("set {name}"), value.clone())),
    );
    flags
}

/// One word of a command line.
pub(super) fn word(flag: &str, value: impl AsRef<std::ffi::OsStr>) -> OsString {
    OsString::from_iter([format!("--{}=", flag.replacen(' ', "=", 1)).as_ref(), value.as_ref()])
}

/// A time limit as it was written, or infinity.
pub(super) fn seconds(limit: Option<Duration>) -> f64 {
    limit.map_or(f64::INFINITY, |time| time.as_nanos() as f64 / 1e9)
}

fn given<const N: usize>(flags: [(&str, Option<String>); N]) -> Flags {
    flags.into_iter().filter_map(|(flag, value)| Some((flag.to_owned(), value?))).collect()
}

fn shown(value: Option<impl ToString>) -> Option<String> {
    value.map(|value| value.to_string())
}
