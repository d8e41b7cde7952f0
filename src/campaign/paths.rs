//! The entries of a campaign's folder, the parts of a path, and the files below a folder.

use std::path::{Path, PathBuf};

use super::failure::Result;
use crate::input::packed;

/// The folder of a campaign that has a file for each finished run.
pub(super) const RUNS: &str = "runs";
/// The folder of a campaign that has the certificates, each named as the file of its run.
pub(super) const CERTIFICATES: &str = "certificates";
/// The file of a campaign that lists the runs which the latest command asked for.
pub(super) const INDEX: &str = "campaign.json";
/// The folder of a campaign that keeps the runs which were redone.
pub(super) const REPLACED: &str = "replaced";
/// The folder of a campaign that tells which runs are under way.
pub(super) const RUNNING: &str = ".running";

/// All that lies below a folder, at any depth, in the order of the paths.
#[derive(Default)]
pub(super) struct Listing {
    /// The plain files. Links that lead nowhere are among them, so that reading those fails.
    pub files: Vec<PathBuf>,
    /// Whatever is hidden or no plain file. Links to folders are among these, since they may form a
    /// loop.
    pub passed_over: Vec<PathBuf>,
}

impl Listing {
    pub fn of(folder: &Path) -> Result<Self> {
        let mut listing = Self::default();
        listing.descend(folder)?;
        listing.files.sort();
        listing.passed_over.sort();
        Ok(listing)
    }

    fn descend(&mut self, folder: &Path) -> Result<()> {
        let entries =
            std::fs::read_dir(folder).and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        for entry in entries.map_err(|error| format!("{}: {error}", folder.display()))? {
            let path = entry.path();
            if is_hidden(&path) {
                self.passed_over.push(path);
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                self.descend(&path)?;
            } else if path.is_file() || !path.exists() {
                self.files.push(path);
            } else {
                self.passed_over.push(path);
            }
        }
        Ok(())
    }
}

/// Whether the name begins with a dot, or is that of the folder which macOS adds to an archive.
pub(super) fn is_hidden(path: &Path) -> bool {
    let name = file_name(path);
    name.starts_with('.') || name == "__MACOSX"
}

/// The absolute path without links, or the given one if there is no such file.
pub(super) fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The file's name without `.gz`, and without the extension before that.
pub(super) fn stem(path: &Path) -> String {
    packed::without_gz(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The last part of a path, which is empty if there is none.
pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
