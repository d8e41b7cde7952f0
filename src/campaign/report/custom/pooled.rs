//! The runs of several campaigns as one report.
//!
//! Runs on the same instance share their best values and bounds, and are held against each other.
//! An instance is the same if its name, its content and the flags for reading it are. Otherwise it
//! is a *variant*, such as one with more vehicles, which shares nothing but its row of the table.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::wording::one_line;
use crate::campaign::folder::CampaignFolder;
use crate::campaign::paths::{canonical, file_name};
use crate::campaign::record::{Flags, Record};
use crate::campaign::report::contents;
use crate::campaign::report::statistics::{Report, Row};
use crate::formats::ReadOptions;
use crate::search::Settings;

pub(super) struct Pooled {
    /// A report in which each variant is an instance with a name of its own.
    pub report: Report,
    /// Each campaign's version and settings, and how many of its runs have no result.
    pub caption: String,
    /// The name that each variant has in its campaigns.
    instance_of_variant: BTreeMap<String, String>,
}

impl Pooled {
    /// Reads the campaigns. If there are several, each column's name gets its folder's before it.
    pub fn read(folders: &[PathBuf]) -> Result<Self> {
        let names = folders.iter().map(|folder| file_name(&canonical(folder))).collect_vec();
        if let Some(name) = names.iter().duplicates().next() {
            return Err(Error::Usage(format!("two campaigns are called {name}; rename one")));
        }
        let mut variants = Variants::new();
        let mut pooled = Vec::new();
        let mut sentences = Vec::new();
        for (folder, campaign) in folders.iter().zip(&names) {
            let (index, records) = CampaignFolder::at(folder).contents().map_err(Error::Usage)?;
            let stored: BTreeSet<_> = records.iter().map(|record| &record.key).collect();
            let missing = index.runs.iter().filter(|key| !stored.contains(key)).count();
            if let Some(Record { version, settings, .. }) = records.first() {
                let settings = contents::in_words(settings);
                sentences.push(format!("{campaign}: haulproof {version}{settings}."));
            }
            if missing > 0 {
                sentences.push(format!("Runs of {campaign} with no result yet: {missing}."));
            }
            for mut record in records {
                record.key.instance = variants.name(&record, campaign);
                if folders.len() > 1 {
                    record.key.method = format!("{campaign}/{}", record.key.method);
                }
                pooled.push(record);
            }
        }
        pooled.order_by(|a, b| a.key.cmp(&b.key));
        Ok(Self {
            report: Report::of(&[], &pooled),
            caption: one_line(&sentences.join(" ")),
            instance_of_variant: variants.instance_of_variant,
        })
    }

    /// The variants of each instance, by the instance's name.
    pub fn instances(&self) -> BTreeMap<&str, Vec<&Row>> {
        let mut instances: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
        for row in &self.report.instances {
            instances.entry(&self.instance_of_variant[&row.instance]).or_default().push(row);
        }
        instances
    }
}

/// Gives each variant a name of its own.
struct Variants {
    /// The names of the flags that say how an instance is read.
    reading_flags: Vec<String>,
    /// The name for each instance's name, hash and flags for reading.
    names: BTreeMap<(String, String, Flags), String>,
    instance_of_variant: BTreeMap<String, String>,
}

impl Variants {
    fn new() -> Self {
        let arguments = ReadOptions::arguments();
        let flags = arguments.iter().filter_map(|argument| argument.get_long());
        Self {
            reading_flags: flags.map(str::to_owned).collect(),
            names: BTreeMap::new(),
            instance_of_variant: BTreeMap::new(),
        }
    }

    /// The first variant keeps the instance's name, and a later one adds that of its campaign.
    fn name(&mut self, record: &Record, campaign: &str) -> String {
        let instance = &record.key.instance;
        let mut reading = record.settings.clone();
        reading.retain(|flag, _| self.reading_flags.contains(flag));
        let identity = (instance.clone(), record.sha256.clone(), reading);
        if let Some(name) = self.names.get(&identity) {
            return name.clone();
        }
        let mut name = instance.clone();
        while self.instance_of_variant.contains_key(&name) {
            name += &format!(" in {campaign}");
        }
        self.instance_of_variant.insert(name.clone(), instance.clone());
        self.names.insert(identity, name.clone());
        name
    }
}
