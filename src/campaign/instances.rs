//! Finds a campaign's instances, names them, and recognises those names elsewhere.

use super::request::BOUNDS;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use itertools::Itertools;

use super::failure::Result;
use super::record::sha256_of;
use super::remarks::Remarks;
use super::request::Campaign;
use crate::api::{Catalog, Instance};
use crate::base::store;
use crate::formats::{Format, ReadOptions};
use crate::search::Description;

pub struct Entry {
    /// Unique in its campaign.
    pub name: String,
    pub file: PathBuf,
    pub sha256: String,
    pub catalog: Catalog,
    /// The user's methods that are for its problem.
    pub own_methods: Vec<&'static str>,
}

impl Entry {
    /// What a column of ours runs on it.
    pub fn routines(&self, column: &str) -> Vec<&Description> {
        match column {
            BOUNDS => self.catalog.bounds.iter().collect(),
            _ => self.catalog.methods.iter().filter(|method| method.name == column).collect(),
        }
    }
}

/// Reads every instance. One that cannot be read is reported, and does not hold up the rest.
pub(super) fn collect(request: &Campaign, remarks: &mut Remarks) -> Result<Vec<Entry>> {
    let is_under = |file: &Path, folder: &Path| real(file).starts_with(real(folder));
    let mut entries = Vec::new();
    let mut seen = BTreeSet::new();
    for given in &request.instances {
        let is_folder =
            given.metadata().map_err(|error| format!("{}: {error}", given.display()))?.is_dir();
        let files = if is_folder { files_under(given)? } else { vec![given.clone()] };
        for file in files.into_iter().filter(|file| seen.insert(real(file))) {
            let extension = store::extension(&file);
            let is_ours = is_under(&file, &request.out.join("runs"))
                || real(&file) == real(&request.out.join("campaign.json"));
            if is_folder && (is_ours || ["csv", "md", "html", "tex", "svg"].contains(&&*extension))
            {
                continue;
            }
            match read(&file, request) {
                Ok(entry) => entries.push(entry),
                Err(_)
                    if is_folder
                        && request.solutions.iter().any(|folder| is_under(&file, folder)) => {}
                Err(cause) if is_folder && Format::from_str(&extension, true).is_err() => {
                    remarks.notes.push(format!("not taken as an instance: {cause}"));
                }
                Err(cause) => remarks.errors.push(cause),
            }
        }
    }
    if entries.is_empty() {
        let folders = || {
            format!(
                "no instance in {}",
                request.instances.iter().map(|path| path.display()).join(", ")
            )
        };
        return Err(remarks.errors.first().cloned().unwrap_or_else(folders));
    }
    tell_apart(&mut entries)?;
    entries.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(entries)
}

fn read(file: &Path, request: &Campaign) -> Result<Entry> {
    let instance = Instance::read(file, &request.reading).map_err(|error| error.to_string())?;
    let name = stem(file);
    let sha256 = sha256_of(file)?;
    let own_methods = request
        .own_methods
        .iter()
        .filter(|method| instance.is_for(method))
        .map(|method| method.name)
        .collect();
    Ok(Entry { name, file: file.to_owned(), sha256, catalog: instance.catalog(), own_methods })
}

/// Puts the folder before names that repeat, and then the extension after them.
fn tell_apart(entries: &mut [Entry]) -> Result<()> {
    let repeated = |entries: &[Entry]| {
        entries.iter().map(|entry| entry.name.clone()).duplicates().collect_vec()
    };
    for with_extension in [false, true] {
        let names = repeated(entries);
        for entry in entries.iter_mut().filter(|entry| names.contains(&entry.name)) {
            let own = if with_extension { last_part(&entry.file) } else { stem(&entry.file) };
            entry.name =
                format!("{}/{own}", last_part(real(&entry.file).parent().unwrap_or(Path::new(""))));
        }
    }
    repeated(entries)
        .first()
        .map_or(Ok(()), |name| Err(format!("two instances are both {name}; rename one")))
}

/// All files but hidden ones, in order. Links to folders are not followed, since they may form a
/// loop.
pub(super) fn files_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let listing = std::fs::read_dir(folder).and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
    let mut files = Vec::new();
    for entry in listing.map_err(|error| format!("{}: {error}", folder.display()))? {
        match entry.path() {
            path if last_part(&path).starts_with('.') || last_part(&path) == "__MACOSX" => {}
            path if entry.file_type().is_ok_and(|kind| kind.is_dir()) => {
                files.extend(files_under(&path)?)
            }
            path => files.extend(path.is_file().then_some(path)),
        }
    }
    files.sort();
    Ok(files)
}

pub(super) fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

pub(super) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn last_part(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The ways in which a user's files and tables may name each instance.
pub(super) struct Names(BTreeMap<String, BTreeSet<usize>>);

impl Names {
    pub fn of(entries: &[Entry], reading: &ReadOptions) -> Self {
        let mut names: BTreeMap<String, BTreeSet<usize>> = BTreeMap::new();
        for (position, entry) in entries.iter().enumerate() {
            let stem = stem(&entry.file);
            // A published Geismar solution is named after the customer set and the three settings.
            let geismar = stem.strip_prefix("instance_").and_then(|set| {
                Some(format!(
                    "{set}_Q{}_B{}_r{}",
                    reading.capacity?, reading.lifespan?, reading.rate?
                ))
            });
            for name in
                [entry.name.clone(), last_part(&entry.file), stem].into_iter().chain(geismar)
            {
                names.entry(name.to_lowercase()).or_default().insert(position);
                names.entry(name).or_default().insert(position);
            }
        }
        Self(names)
    }

    /// The instance that the first fitting one of `spellings` names.
    pub fn find(&self, spellings: &[String]) -> Result<Option<usize>> {
        let all = spellings.iter().flat_map(|name| [name.clone(), name.to_lowercase()]);
        let Some((found, name)) = all.filter_map(|name| Some((self.0.get(&name)?, name))).next()
        else {
            return Ok(None);
        };
        match found.len() {
            1 => Ok(found.first().copied()),
            count => Err(format!(
                "`{name}` fits {count} instances; put its folder before it, as in `folder/{name}`"
            )),
        }
    }
}
