//! How a setting, such as the time limit, is declared.
//!
//! `define_settings!` declares each field of `Options` and `ReadOptions` together with its flag. The
//! command's arguments and help, the parser of Python's keywords, and the settings that a campaign
//! stores and passes to its runs are all derived from that one declaration.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::builder::{EnumValueParser, PathBufValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, ValueEnum};

/// A struct of settings. `define_settings!` implements this.
pub(crate) trait Settings: Default {
    /// The command's arguments. Each has the name of its field as its id.
    fn arguments() -> Vec<Arg>;

    /// Sets the fields whose flags were given or have a default.
    fn read(&mut self, matches: &ArgMatches);

    /// The values that a campaign stores, by the names of their flags.
    fn stored(&self) -> BTreeMap<String, String>;
}

/// The flag that sets a field of type `T`.
pub(crate) struct Flag<T> {
    /// The long name, without its dashes.
    name: &'static str,
    argument: Arg,
    /// Takes the field's value from the argument with the given id, if that has one.
    read: fn(&ArgMatches, &str) -> Option<T>,
    /// Writes a value so that the flag's parser reads it back. With `None`, a campaign neither
    /// stores the value nor passes it to its runs.
    write: fn(&T) -> Option<String>,
}

impl<T: Clone + Send + Sync + 'static> Flag<T> {
    /// A flag with one value, which the help calls `value_name`.
    pub fn new(
        name: &'static str,
        value_name: &'static str,
        parser: impl TypedValueParser<Value = T>,
        write: fn(&T) -> Option<String>,
    ) -> Self {
        let argument = Arg::new(name).value_name(value_name).value_parser(parser);
        Self { name, argument, read: |matches, id| matches.get_one(id).cloned(), write }
    }

    pub fn help(self, text: &'static str) -> Self {
        Self { argument: self.argument.help(text), ..self }
    }

    /// Lists the flag under a heading of its own in the help.
    pub fn under(self, heading: &'static str) -> Self {
        Self { argument: self.argument.help_heading(heading), ..self }
    }

    /// The value without the flag. Otherwise the field keeps that of the struct's `Default`.
    pub fn or_default(self, text: &'static str) -> Self {
        Self { argument: self.argument.default_value(text), ..self }
    }

    pub fn into_argument(self, id: &'static str) -> Arg {
        self.argument.id(id).long(self.name)
    }

    pub fn read_into(&self, field: &mut T, matches: &ArgMatches, id: &str) {
        if let Some(value) = (self.read)(matches, id) {
            *field = value;
        }
    }

    pub fn store(&self, field: &T, stored: &mut BTreeMap<String, String>) {
        if let Some(text) = (self.write)(field) {
            stored.insert(self.name.to_owned(), text);
        }
    }
}

impl<V: Clone + Send + Sync + 'static> Flag<Option<V>> {
    /// A flag for a number that may be absent.
    pub fn optional(
        name: &'static str,
        value_name: &'static str,
        parser: impl TypedValueParser<Value = V>,
    ) -> Self
    where
        V: ToString,
    {
        Self::new(name, value_name, parser.map(Some), |value| value.as_ref().map(V::to_string))
    }

    /// A flag for a variant of an enum, which may be absent.
    pub fn choice(name: &'static str, value_name: &'static str) -> Self
    where
        V: ValueEnum,
    {
        let parser = EnumValueParser::<V>::new().map(Some);
        Self::new(name, value_name, parser, |choice| choice.as_ref().map(name_of))
    }
}

impl Flag<bool> {
    /// A flag without a value. A campaign does not store it.
    pub fn switch(name: &'static str) -> Self {
        let argument = Arg::new(name).action(ArgAction::SetTrue);
        Self { name, argument, read: |matches, id| Some(matches.get_flag(id)), write: |_| None }
    }

    /// A flag without a value, which a campaign stores as `true` if it is given.
    pub fn stored_switch(name: &'static str) -> Self {
        Self { write: |&is_given| is_given.then(|| true.to_string()), ..Self::switch(name) }
    }
}

impl Flag<Option<PathBuf>> {
    /// A flag for a file, which may be absent. A path does not identify a content, so a campaign
    /// stores and passes on each such flag itself.
    pub fn file(name: &'static str) -> Self {
        Self::new(name, "FILE", PathBufValueParser::new().map(Some), |_| None)
    }
}

impl Flag<BTreeMap<String, String>> {
    /// A flag that may be repeated, each time with `NAME=VALUE`. It has no single value, so a
    /// campaign stores each assignment itself.
    pub fn assignments(name: &'static str) -> Self {
        let argument = Arg::new(name)
            .value_name("NAME=VALUE")
            .value_parser(parse_assignment)
            .action(ArgAction::Append);
        let read = |matches: &ArgMatches, id: &str| {
            Some(matches.get_many::<(String, String)>(id)?.cloned().collect())
        };
        Self { name, argument, read, write: |_| None }
    }
}

/// The word for a choice on the command line.
pub(crate) fn name_of(choice: &impl ValueEnum) -> String {
    choice.to_possible_value().map_or_else(String::new, |value| value.get_name().to_owned())
}

/// Splits `NAME=VALUE`.
pub(crate) fn parse_assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in children=20")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

/// Reads a number from zero to infinity.
pub(super) fn parse_not_negative(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(value) if value >= 0.0 => Ok(value),
        _ => Err("expected a number that is not negative"),
    }
}

/// Reads a percentage, with or without its sign `%`.
pub(super) fn parse_percentage(text: &str) -> Result<f64, &'static str> {
    parse_not_negative(text.trim_end_matches('%'))
}

/// Reads a size in megabytes, or with a unit as in `4G`, and returns it in bytes.
pub(crate) fn parse_size(text: &str) -> Result<u64, &'static str> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit_bytes: u64 = match text[number.len()..].to_lowercase().as_str() {
        "k" | "kb" | "kib" => 1 << 10,
        "" | "m" | "mb" | "mib" => 1 << 20,
        "g" | "gb" | "gib" => 1 << 30,
        _ => return Err("expected megabytes, or a number with K, M or G"),
    };
    Ok((parse_not_negative(number.trim())? * unit_bytes as f64) as u64)
}

/// Writes a size in megabytes, which `parse_size` reads back.
pub(super) fn write_size(bytes: u64) -> String {
    (bytes as f64 / f64::from(1 << 20)).to_string()
}

/// Defines a struct of settings. A field that users can set from outside Rust is followed by `=>`
/// and its `Flag`. The help lists the flags in the order of the fields.
macro_rules! define_settings {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {
            $($(#[doc = $about:literal])* $visibility:vis $field:ident: $kind:ty $(=> $flag:expr)?,)+
        }
    ) => {
        $(#[$attribute])*
        pub struct $name {
            $($(#[doc = $about])* $visibility $field: $kind,)+
        }

        impl $crate::search::settings::Settings for $name {
            fn arguments() -> Vec<clap::Arg> {
                vec![$($(
                    $crate::search::settings::Flag::<$kind>::into_argument($flag, stringify!($field)),
                )?)+]
            }

            fn read(&mut self, matches: &clap::ArgMatches) {
                $($($flag.read_into(&mut self.$field, matches, stringify!($field));)?)+
            }

            fn stored(&self) -> std::collections::BTreeMap<String, String> {
                let mut stored = std::collections::BTreeMap::new();
                $($($flag.store(&self.$field, &mut stored);)?)+
                stored
            }
        }
    };
}

pub(crate) use define_settings;
