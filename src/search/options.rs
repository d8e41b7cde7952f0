//! The settings of a call.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use clap::builder::{EnumValueParser, TypedValueParser};
use clap::value_parser;
use serde::Serialize;

use super::consistency::ConsistencyTest;
use super::limit::{Limit, Stop};
use super::settings::{
    Flag, define_settings, parse_not_negative, parse_percentage, parse_size, write_size,
};
use super::trace::Improvement;
use crate::base::error::{Error, Result};
use crate::base::memory;

/// The solver behind the MILP methods and the `lp` bounds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Backend {
    /// HiGHS, which is always built in.
    #[default]
    Highs,
    /// SCIP, in builds with the feature `scip` or `scip-bundled`.
    Scip,
}

impl Backend {
    /// The back ends of this build.
    pub fn built_in() -> &'static [Self] {
        if cfg!(feature = "scip") { &[Self::Highs, Self::Scip] } else { &[Self::Highs] }
    }
}

impl std::fmt::Display for Backend {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The state of a running method or bound.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress {
    /// The name of the method or bound.
    pub routine: &'static str,
    /// The best checked solution's value.
    pub objective: Option<f64>,
    /// The best proven bound.
    pub lower_bound: Option<f64>,
    /// The percentage of the objective that the bound leaves open.
    pub gap: Option<f64>,
    /// The time since the routine began.
    pub elapsed: Duration,
}

/// The name of each problem's default method.
pub(crate) const AUTO: &str = "auto";

/// The time limit of the command, and of each run of a campaign, unless the user gives another.
pub(crate) const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
static DEFAULT_TIME_LIMIT_TEXT: LazyLock<String> =
    LazyLock::new(|| DEFAULT_TIME_LIMIT.as_secs().to_string());

/// A larger number of threads is taken for a typing error.
const MAX_THREADS: usize = 1024;

type ProgressObserver = Arc<dyn Fn(Progress) + Send + Sync>;
type ImprovementListener = Arc<dyn Fn(&'static str, Improvement) + Send + Sync>;

define_settings! {
    /// Limits and settings. Start from `Options::default()`, which has no limits and uses every
    /// core.
    #[derive(Clone, Default)]
    #[non_exhaustive]
    pub struct Options {
        /// The wall-clock time for the whole call.
        pub time_limit: Option<Duration> =>
            Flag::new("time-limit", "SECONDS", parse_time_limit, |&limit| {
                Some(limit_in_seconds(limit).to_string())
            })
            .or_default(DEFAULT_TIME_LIMIT_TEXT.as_str())
            .help("Wall-clock seconds for the whole command, or `inf`"),

        /// Stop before the process holds this many bytes. Even without it, a search stops before it
        /// exhausts what `ulimit -v` and `ulimit -d` allow.
        pub memory_limit: Option<u64> =>
            Flag::new("memory-limit", "SIZE", parse_size.map(Some), |limit| limit.map(write_size))
                .help("Stop once the process holds this much memory: megabytes, or with a unit, as \
                       in 4G [default on Linux: three quarters of what is available]"),

        /// Stop a method once its gap is at most this many percent. With infinity, any solution
        /// stops it.
        pub gap: Option<f64> =>
            Flag::optional("gap", "PERCENT", parse_percentage)
                .help("Stop a method once its gap is at most this; that alone is never `optimal`"),

        /// Whether an infeasible result goes without its conflict, which takes further time.
        pub skips_conflict: bool =>
            Flag::switch("no-conflict")
                .help("Do not search for the conflict of an infeasible instance"),

        /// The most threads that work at once; 0 means one per core.
        pub threads: usize =>
            Flag::new("threads", "N", positive_count(), |&threads| {
                (threads > 0).then(|| threads.to_string())
            })
            .help("The number of threads [default: one per core]"),

        /// The seed of every random choice.
        pub seed: u64 =>
            // In a campaign the seed is a part of each run's key, and no setting of them all.
            Flag::new("seed", "N", value_parser!(u64), |_| None)
                .or_default("0")
                .help("The seed of every random choice"),

        /// End each method and each bound after this many steps, such as nodes or LPs. With one
        /// thread and the same seed, a call that no other limit ends gives the same result every
        /// time.
        pub work_limit: Option<u64> =>
            Flag::optional("work-limit", "STEPS", value_parser!(u64))
                .help("End each method after this many steps, such as nodes; with --threads 1, \
                       results then repeat exactly"),

        /// End a heuristic after this many of its outer iterations. Without it, each heuristic has
        /// a stopping rule of its own, which its parameters describe.
        pub iterations: Option<u64> =>
            Flag::optional("iterations", "N", value_parser!(u64).range(1..))
                .help("End a heuristic after this many of its outer iterations [default: each \
                       method's own rule, which `solve --list-methods` shows]"),

        /// RCPSPR: the labels that a layer of `labeling` or `dp` may keep, which makes them
        /// heuristics.
        pub label_limit: Option<usize> =>
            Flag::optional("label-limit", "N", positive_count())
                .help("RCPSPR: keep at most this many labels a layer, which makes `labeling` and \
                       `dp` heuristics"),

        /// RTP: the consistency tests of `bnb`; all by default.
        pub tests: Option<Vec<ConsistencyTest>> =>
            Flag::new("tests", "LIST", ConsistencyTest::parse_list.map(Some), |tests| {
                tests.as_deref().map(ConsistencyTest::show_list)
            })
            .help("RTP: the consistency tests of `bnb`, separated by commas, or `none` or `all`: \
                   lags, disjunctive, time-table, edge-finding, shaving, balance, profile, tours, \
                   dominance"),

        /// The parameters of methods, by name. See [`Options::set`].
        pub parameters: BTreeMap<String, String> =>
            Flag::assignments("set")
                .help("Set a parameter of the methods; `solve --list-methods` shows them. \
                       METHOD.NAME sets it in one alone"),

        /// The MILP solver.
        pub backend: Backend =>
            Flag::new("backend", "BACKEND", EnumValueParser::<Backend>::new(), |backend| {
                Some(backend.to_string())
            })
            .or_default("highs")
            .help("The MILP solver"),

        /// The file to which `solve` and `validate` write a certificate, which
        /// [`Instance::verify`](crate::Instance::verify) checks. That counts towards the time limit.
        pub certificate: Option<PathBuf>,

        /// Keep a clone of this to stop the call early.
        pub stop: Stop,
        pub(crate) observer: Option<ProgressObserver>,
        pub(crate) listener: Option<ImprovementListener>,
    }
}

/// Reads seconds. Infinity, or more than a `Duration` holds, lifts the limit.
pub(crate) fn parse_time_limit(text: &str) -> Result<Option<Duration>, &'static str> {
    Ok(Duration::try_from_secs_f64(parse_not_negative(text)?).ok())
}

/// A time limit in seconds, as the user wrote it, or infinity if there is none.
pub(crate) fn limit_in_seconds(limit: Option<Duration>) -> f64 {
    limit.map_or(f64::INFINITY, |time| time.as_nanos() as f64 / 1e9)
}

/// The parser of a count that is at least 1.
fn positive_count() -> impl TypedValueParser<Value = usize> {
    value_parser!(u32).range(1..).map(|count| count as usize)
}

impl Options {
    /// Has `observer` called many times a second while work runs, on the calling thread.
    pub fn on_progress(&mut self, observer: impl Fn(Progress) + Send + Sync + 'static) {
        self.observer = Some(Arc::new(observer));
    }

    /// Has `listener` called on the calling thread with each better solution or bound, after the
    /// name of its method or bound. Of bounds that follow each other within moments, it hears the
    /// last.
    pub fn on_improvement(
        &mut self,
        listener: impl Fn(&'static str, Improvement) + Send + Sync + 'static,
    ) {
        self.listener = Some(Arc::new(listener));
    }

    /// Sets a parameter, such as `children`, in each method or bound of a call that has it. A name
    /// such as `grasp.children` sets it in that one alone. A call refuses a name that it has no use
    /// for.
    ///
    /// `auto` takes the parameters of the methods that it runs, by names such as
    /// `auto.partition.root_rounds`. In a call that runs only `auto`, `partition.root_rounds` and
    /// `root_rounds` mean the same.
    pub fn set(&mut self, name: &str, value: impl ToString) -> &mut Self {
        self.parameters.insert(name.to_owned(), value.to_string());
        self
    }

    /// The options of one routine, in which the parameters that are addressed to it lose their
    /// prefix. The routine sizes its tables by the memory limit, so that is cut to what the
    /// process can allocate.
    pub(crate) fn for_routine(&self, routine: &str) -> Self {
        let mut options = self.clone();
        options.memory_limit = self.memory_limit.into_iter().chain(memory::mappable_limit()).min();
        for (name, value) in &self.parameters {
            if let Some((_, own)) = name.split_once('.').filter(|(owner, _)| *owner == routine) {
                options.set(own, value);
            }
        }
        options
    }

    /// The options of a method or a bound that `auto` runs. They hold only the parameters that are
    /// addressed to it there, as `auto.partition.root_rounds` is to `partition`.
    pub(crate) fn within_auto(&self, routine: &str) -> Self {
        let prefix = format!("{AUTO}.{routine}.");
        let mut options = Self {
            parameters: BTreeMap::new(),
            iterations: None,
            label_limit: None,
            ..self.clone()
        };
        for (name, value) in &self.parameters {
            if let Some(own_name) = name.strip_prefix(&prefix) {
                options.set(own_name, value);
            }
        }
        options
    }

    /// Refuses values that no call can run with.
    pub(crate) fn check(&self) -> Result<()> {
        if self.threads > MAX_THREADS {
            return Err(Error::Usage(format!(
                "{} threads are more than the limit of {MAX_THREADS}",
                self.threads
            )));
        }
        if self.gap.is_some_and(|gap| gap.is_nan() || gap < 0.0) {
            return Err(Error::Usage("the gap is a percentage, and must not be negative".into()));
        }
        if !Backend::built_in().contains(&self.backend) {
            let remedy = "run `make install-scip` in haulproof's source folder, or build with `--features scip` \
                      (links an installed SCIP) or `--features scip-bundled` (downloads one)";
            return Err(Error::Usage(format!("this build has no SCIP; to get it, {remedy}")));
        }
        Ok(())
    }

    /// The same options on `backend`, if one is given.
    pub(crate) fn on(&self, backend: Option<Backend>) -> Self {
        Self { backend: backend.unwrap_or(self.backend), ..self.clone() }
    }

    /// The number of threads, with 0 resolved to the number of cores.
    pub(crate) fn thread_count(&self) -> usize {
        match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            given => given,
        }
    }

    /// The limit of a call that begins now.
    pub(crate) fn limit(&self) -> Limit {
        Limit::of_call(&self.stop, self.time_limit)
    }
}
