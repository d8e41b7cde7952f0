//! Writes files so that a failure leaves the earlier one whole.

use super::error::{Error, Result};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use tempfile::NamedTempFile;

/// A longer chain of links is a loop.
const MAX_LINKS: usize = 40;

/// Fails now, not after a long run, if `path` cannot be written.
pub fn probe(path: &Path) -> Result<()> {
    let tried = match target(path) {
        folder if folder.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        device if is_stream(&device) => Ok(()),
        file => draft(&file).map(drop),
    };
    tried.map_err(|error| failure(path, &error))
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    write(
        path,
        &(serde_json::to_string(value).map_err(|error| failure(path, &error.into()))? + "\n"),
    )
}

/// Writes a file so that a failure leaves an earlier one whole. A link stays a link, and a pipe or
/// a device is written to.
pub fn write(path: &Path, text: &str) -> Result<()> {
    replace(&target(path), text.as_bytes()).map_err(|error| failure(path, &error))
}

/// In lower case, and empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn failure(path: &Path, error: &io::Error) -> Error {
    Error::io(path, io::Error::new(error.kind(), format!("cannot write: {}", error.kind())))
}

/// Follows links, so that a link stays one. It stops at an open file descriptor, which is no name
/// that a new file could take.
fn target(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| {
        Some(link.parent()?.join(link.read_link().ok().filter(|_| !is_descriptor(link))?))
    };
    std::iter::successors(Some(path.to_owned()), follow)
        .take(MAX_LINKS)
        .last()
        .unwrap_or_else(|| path.to_owned())
}

fn is_descriptor(path: &Path) -> bool {
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    folder.is_some_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    })
}

/// Devices, pipes and open descriptors are written to, never replaced.
fn is_stream(path: &Path) -> bool {
    is_descriptor(path) || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn draft(path: &Path) -> io::Result<NamedTempFile> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened like any file, since a temporary one would be private to its owner.
    tempfile::Builder::new()
        .prefix(".haulproof-")
        .make_in(folder, |name| std::fs::File::create_new(name))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if is_stream(path) {
        return std::fs::File::options().append(true).open(path)?.write_all(bytes);
    }
    let mut draft = draft(path)?;
    if let Ok(earlier) = path.metadata() {
        draft.as_file().set_permissions(earlier.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
