//! The arguments that several commands share. Their flags are declared with the fields of
//! `ReadOptions` and `Options`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::exit::Result;
use super::output;
use crate::api::Instance;
use crate::base::memory;
use crate::formats::ReadOptions;
use crate::search::{Options, Settings};

// The structs below have plain comments, since clap would show a doc comment as the command's help.

// An instance file, and how to read it.
#[derive(clap::Args)]
pub struct InstanceArguments {
    /// The instance file, which may be in .gz; - is standard input
    pub instance: PathBuf,
    #[command(flatten)]
    reading: ReadArguments,
}

impl InstanceArguments {
    pub fn read(&self) -> Result<Instance> {
        self.reading.read(&self.instance)
    }

    /// The files that `read` opens.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        std::iter::once(&self.instance).chain(self.reading.layout())
    }
}

// What an instance file does not say itself.
#[derive(clap::Args)]
pub struct ReadArguments {
    #[command(flatten)]
    settings: SettingFlags<ReadOptions>,
}

impl ReadArguments {
    /// Reads an instance, and prints the notes on how it was read.
    pub fn read(&self, file: &Path) -> Result<Instance> {
        let instance = Instance::read(file, &self.settings.0)?;
        for note in instance.notes() {
            output::note(&note);
        }
        Ok(instance)
    }

    pub fn layout(&self) -> Option<&PathBuf> {
        self.settings.0.layout.as_ref()
    }

    pub fn options(&self) -> ReadOptions {
        self.settings.0.clone()
    }
}

// The limits and settings of a search.
#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct SearchArguments {
    #[command(flatten)]
    settings: SettingFlags<Options>,
    /// Write a line to standard error for each improvement
    #[arg(long)]
    pub log: bool,
}

impl SearchArguments {
    /// The options of a single call. The time that the command has already `spent` is taken off,
    /// and the memory limit defaults to a share of what the machine has left.
    pub fn options(&self, spent: Duration) -> Options {
        let given = self.given_options();
        Options {
            time_limit: given.time_limit.map(|time| time.saturating_sub(spent)),
            memory_limit: given.memory_limit.or_else(memory::default_limit),
            ..given
        }
    }

    /// The options as the flags give them, which do not depend on the machine.
    pub fn given_options(&self) -> Options {
        self.settings.0.clone()
    }
}

/// A struct of settings as arguments for clap.
struct SettingFlags<S>(S);

impl<S: Settings> clap::Args for SettingFlags<S> {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(S::arguments())
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl<S: Settings> clap::FromArgMatches for SettingFlags<S> {
    fn from_arg_matches(matches: &clap::ArgMatches) -> std::result::Result<Self, clap::Error> {
        let mut settings = S::default();
        settings.read(matches);
        Ok(Self(settings))
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &clap::ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        self.0.read(matches);
        Ok(())
    }
}
