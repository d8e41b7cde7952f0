//! A campaign's settings as the command line spells them, which is also how its records keep them.

use std::ffi::{OsStr, OsString};

use super::failure::Result;
use super::paths::file_name;
use super::record::{Flags, sha256_of};
use crate::formats::ReadOptions;
use crate::search::{Options, Settings};

pub(super) const CERTIFICATE: &str = "certificate";
const LAYOUT: &str = "layout";
/// A record tells layouts apart by this many digits of their hash.
const LAYOUT_HASH_DIGITS: usize = 12;

/// The flags that say how the instances are read, as a record keeps them. A layout is known by its
/// name and its content, wherever it lies.
pub(super) fn of_reading(reading: &ReadOptions) -> Result<Flags> {
    let mut flags = reading.stored();
    if let Some(file) = &reading.layout {
        let hash = &sha256_of(file)?[..LAYOUT_HASH_DIGITS];
        flags.insert(LAYOUT.into(), format!("{} ({hash})", file_name(file)));
    }
    Ok(flags)
}

/// The words of a command line that say how the instances are read.
pub(super) fn reading_words(reading: &ReadOptions) -> Vec<OsString> {
    let stored = reading.stored();
    let mut words = Vec::from_iter(reading.layout.iter().map(|file| word(LAYOUT, file)));
    for argument in ReadOptions::arguments() {
        let flag = argument.get_long().unwrap_or_default();
        match stored.get(flag) {
            Some(value) if argument.get_action().takes_values() => words.push(word(flag, value)),
            Some(_) => words.push(format!("--{flag}").into()),
            None => {}
        }
    }
    words
}

/// The flags of all options but the seed. A parameter's flag is `set`, a space and its name.
pub(super) fn of_options(options: &Options) -> Flags {
    let mut flags = options.stored();
    for (name, value) in &options.parameters {
        flags.insert(format!("set {name}"), value.clone());
    }
    flags
}

/// One word of a command line: `--flag=value`, or `--set=name=value` for a parameter.
pub(super) fn word(flag: &str, value: impl AsRef<OsStr>) -> OsString {
    let mut word = OsString::from(format!("--{}=", flag.replacen(' ', "=", 1)));
    word.push(value);
    word
}
