//! What a user asks of a campaign.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use crate::api::{Method, OwnMethod};
use crate::base::memory;
use crate::formats::ReadOptions;
use crate::search::{AUTO, DEFAULT_TIME_LIMIT, Options, limit_in_seconds};

/// The name that stands for all the bounds in a campaign's list of methods.
pub(super) const BOUNDS: &str = "bounds";

/// By default the jobs share so many quarters of the available memory.
const DEFAULT_MEMORY_QUARTERS: u64 = 3;

/// Instances, methods and limits, and the folder that keeps the results. A campaign that is run
/// again goes on from the runs that the folder has.
#[derive(Clone)]
#[non_exhaustive]
pub struct Campaign {
    /// Instance files, and folders, `.zip` or `.tar.gz` archives of them.
    pub instances: Vec<PathBuf>,
    /// The folder that keeps the results.
    pub out: PathBuf,
    /// Our methods; `bounds` computes every lower bound. The default is `auto` alone.
    pub methods: Vec<String>,
    /// How many seeds each method runs with, from that of `options` on.
    pub seeds: u16,
    /// How the instances are read.
    pub reading: ReadOptions,
    /// The limits and settings of each run. The time limit starts at 60 seconds. Zero threads mean
    /// one, since a campaign's settings must be the same on every machine that shares it.
    pub options: Options,
    /// How many runs go on at a time.
    pub jobs: usize,
    /// Whether the runs that gave no answer are repeated.
    pub retry: bool,
    /// Whether the runs of another version, other settings or a changed instance are repeated.
    /// Their files move to the folder `replaced`. Without this, they are an error.
    pub redo: bool,
    /// Whether each run of our methods writes a certificate, which the folder then keeps.
    pub keeps_certificates: bool,
    /// Parameters of our methods, each with some values. Each combination is a column.
    pub grid: Vec<(String, Vec<String>)>,
    /// The part of the campaign to run, if not all.
    pub shard: Option<Shard>,
    /// Folders of solutions, in files that are named after the instances. Each is a column.
    pub solutions: Vec<PathBuf>,
    /// Shell commands that print a solution, with `{instance}` for the file. They need `program`.
    pub externals: Vec<String>,
    /// The headings of the `externals`, in their order.
    pub external_names: Vec<String>,
    /// CSV tables of published values. Each is a column.
    pub references: Vec<PathBuf>,
    /// The `haulproof` command. With it, each run of ours is a process of its own, which is ended
    /// if it overruns. Without it, runs take place in this process, and share its memory.
    pub program: Option<PathBuf>,
    /// The words that make `program` the command, if it is an interpreter or another launcher.
    pub program_arguments: Vec<OsString>,
    pub(super) own_methods: Vec<OwnMethod>,
}

impl Campaign {
    /// A campaign over files and folders, whose results go to the folder `out`.
    pub fn new(
        instances: impl IntoIterator<Item = impl Into<PathBuf>>,
        out: impl Into<PathBuf>,
    ) -> Self {
        Self {
            instances: instances.into_iter().map(Into::into).collect(),
            out: out.into(),
            methods: vec![AUTO.into()],
            seeds: 1,
            reading: ReadOptions::default(),
            options: Options { time_limit: Some(DEFAULT_TIME_LIMIT), ..Options::default() },
            jobs: 1,
            retry: false,
            redo: false,
            keeps_certificates: false,
            grid: Vec::new(),
            shard: None,
            solutions: Vec::new(),
            externals: Vec::new(),
            external_names: Vec::new(),
            references: Vec::new(),
            program: None,
            program_arguments: Vec::new(),
            own_methods: Vec::new(),
        }
    }

    /// Adds a column for a method of yours. It runs in this process, on the instances of its
    /// problem.
    pub fn add_method(&mut self, method: impl Method) -> &mut Self {
        self.own_methods.push(OwnMethod::new(method));
        self
    }

    /// The words that start the `haulproof` command, or `None` if runs take place in this process.
    pub(super) fn launcher(&self) -> Option<Vec<OsString>> {
        let mut words = vec![OsString::from(self.program.as_ref()?)];
        words.extend_from_slice(&self.program_arguments);
        Some(words)
    }

    /// The seeds that each method runs with.
    pub(super) fn seed_list(&self) -> Vec<u64> {
        (0..self.seeds).map(|number| self.options.seed.wrapping_add(number.into())).collect()
    }

    /// The time limit of a run in seconds, which may be infinite.
    pub(super) fn time_limit(&self) -> f64 {
        limit_in_seconds(self.options.time_limit)
    }

    /// The options of one run. It skips the search for a conflict, whose time would count as that
    /// of the proof.
    pub(super) fn run_options(&self) -> Options {
        Options {
            threads: self.options.threads.max(1),
            skips_conflict: true,
            ..self.options.clone()
        }
    }

    /// The memory limit of a run in bytes: the user's, or else a job's share of what is available.
    pub(super) fn memory_per_run(&self) -> Option<u64> {
        if self.options.memory_limit.is_some() {
            return self.options.memory_limit;
        }
        let for_all_jobs = memory::shared_available()? / 4 * DEFAULT_MEMORY_QUARTERS;
        Some(for_all_jobs / self.jobs.max(1) as u64)
    }
}

/// One of N equal parts of a campaign, parsed from a text such as `2/8`.
#[derive(Clone, Copy)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    /// Whether the run at this position of the plan belongs to the shard. Shards take runs in turn.
    pub(super) fn holds(self, position: usize) -> bool {
        (position + 1) % self.count == self.number % self.count
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    /// Shard 0 is shard N, so that job arrays may count from either 0 or 1.
    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        if let Some((number, count)) = text.split_once('/')
            && let (Ok(number), Ok(count)) = (number.parse(), count.parse())
            && count > 0
            && number <= count
        {
            Ok(Self { number, count })
        } else {
            Err("expected I/N with I from 1 to N, as in 2/8")
        }
    }
}
