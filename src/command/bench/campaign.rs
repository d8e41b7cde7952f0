//! The arguments that describe a campaign.

use std::path::PathBuf;

use crate::campaign::{Campaign, Plan, Shard};

use crate::command::arguments::{ReadArguments, SearchArguments};
use crate::command::exit::Result;
use crate::command::launcher::Launcher;
use crate::command::output;
use crate::search::parse_assignment;

#[derive(clap::Args)]
#[command(
    mut_arg("time_limit", |limit| limit.help("Wall-clock seconds for each run, or `inf`")),
    mut_arg("memory_limit", |limit| limit.help("For each run: megabytes, or with a unit, as in 4G \
        [default on Linux: three quarters of what is available, over the jobs]")),
    mut_arg("threads", |threads| threads.help("The threads of each run [default: 1]")),
    mut_arg("log", |log| log.help("Write a line to standard error for each finished run")),
    mut_arg("skips_conflict", |flag| flag.hide(true)),
    mut_arg("seed", |seed| seed.help("The first seed")),
)]
pub struct CampaignArguments {
    /// Instance files, and folders, .zip or .tar.gz archives of them
    #[arg(required = true, value_name = "INSTANCE_OR_FOLDER")]
    instances: Vec<PathBuf>,
    /// The folder that keeps the results
    #[arg(long, required = true, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The methods, separated by commas; `bounds` computes every lower bound, and `none` is none
    #[arg(long, value_name = "NAMES", value_delimiter = ',', default_value = "auto")]
    methods: Vec<String>,
    /// How many seeds each method and external command runs with
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    seeds: u16,
    /// How many runs go on at a time
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: u16,
    /// Repeat the runs that gave no answer, such as those that crashed
    #[arg(long)]
    pub retry: bool,
    /// Repeat the runs of another version, other settings or a changed instance. Their files move
    /// to DIR/replaced
    #[arg(long)]
    redo: bool,
    /// Keep a certificate of each run of our methods, in DIR/certificates
    #[arg(long)]
    certificate: bool,
    /// A column for each value of a parameter, and for each combination of several. Values that
    /// have commas go between semicolons
    #[arg(long, value_name = "NAME=VALUE,VALUE", value_parser = parse_assignment)]
    grid: Vec<(String, String)>,
    /// A column of your solutions, in files that are named after the instances
    #[arg(long, value_name = "DIR")]
    solutions: Vec<PathBuf>,
    /// A column for your heuristic: a shell command that prints a solution, with {instance} for the
    /// file, and optionally {seed} and {time_limit}
    #[arg(long, value_name = "COMMAND")]
    external: Vec<String>,
    /// The heading of each --external, in their order
    #[arg(long, value_name = "NAME")]
    external_name: Vec<String>,
    /// A column of published values: a table with the headings `instance`, and `lower`, `upper` or
    /// `optimum`, or one of PSPLIB's, such as j30opt.sm
    #[arg(long, value_name = "CSV")]
    reference: Vec<PathBuf>,
    #[command(flatten)]
    reading: ReadArguments,
    #[command(flatten)]
    pub search: SearchArguments,
}

impl CampaignArguments {
    /// Reads all that the campaign needs, and tells the user what was left out.
    pub fn plan(&self, shard: Option<Shard>, launcher: &Launcher) -> Result<Plan> {
        let plan = self.request(shard, launcher)?.plan()?;
        for note in plan.notes() {
            output::note(note);
        }
        for cause in plan.left_out() {
            output::warn(&format!("left out: {cause}"));
        }
        Ok(plan)
    }

    /// The campaign that the arguments describe. No file is read yet.
    pub fn request(&self, shard: Option<Shard>, launcher: &Launcher) -> Result<Campaign> {
        let mut campaign = Campaign::new(&self.instances, self.out.clone().unwrap_or_default());
        campaign.methods = self.methods.iter().map(|method| method.trim().to_owned()).collect();
        campaign.methods.retain(|method| method != "none");
        campaign.grid =
            self.grid.iter().map(|(name, list)| (name.clone(), grid_values(list))).collect();
        campaign.keeps_certificates = self.certificate;
        campaign.redo = self.redo;
        campaign.seeds = self.seeds;
        campaign.reading = self.reading.options();
        // A campaign has its own default for the memory, which is not among its stored settings.
        campaign.options = self.search.given_options();
        campaign.jobs = self.jobs.into();
        campaign.retry = self.retry;
        campaign.shard = shard;
        campaign.solutions.clone_from(&self.solutions);
        campaign.externals.clone_from(&self.external);
        campaign.external_names.clone_from(&self.external_name);
        campaign.references.clone_from(&self.reference);
        launcher.give_to(&mut campaign)?;
        Ok(campaign)
    }
}

/// Splits the values of one `--grid`: at semicolons if there are any, and otherwise at commas.
fn grid_values(list: &str) -> Vec<String> {
    let separator = if list.contains(';') { ';' } else { ',' };
    list.split(separator).map(|value| value.trim().to_owned()).collect()
}
