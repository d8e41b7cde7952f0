//! Files inside `.gz`, `.zip` and `.tar.gz`. They are unpacked in memory, and only within the
//! limits. A member is named by a path through its archive, as in `j30.zip/j301_1.sm`.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::ops::ControlFlow;
use std::path::{Component, Path, PathBuf};

use flate2::read::MultiGzDecoder;

use super::limits::{MAX_ARCHIVE_BYTES, MAX_FILE_BYTES, MAX_MEMBERS};
use crate::base::error::{Error, Result};
use crate::base::store::extension;

const GZIP: [u8; 2] = [0x1f, 0x8b];
/// What a tar may hold between two members, such as a long name.
const MAX_HEADER_BYTES: u64 = 1 << 20;

pub(crate) fn is_archive(path: &Path) -> bool {
    matches!(&*extension(&without_gz(path)), "zip" | "tar" | "tgz")
}

/// The name that a file has once it is unpacked.
pub(crate) fn without_gz(path: &Path) -> PathBuf {
    if extension(path) == "gz" { path.with_extension("") } else { path.to_owned() }
}

/// The archive that a path leads through, if it does.
pub(crate) fn archive_of(path: &Path) -> Option<&Path> {
    path.ancestors().skip(1).find(|above| is_archive(above) && above.is_file())
}

fn too_large() -> Error {
    Error::input(format!("the file is over the limit of {} MiB", MAX_FILE_BYTES >> 20))
}

/// All of a reader, unless that is beyond the limit of a file.
pub(crate) fn bounded(reader: impl Read, path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|source| {
        match source.kind() {
            io::ErrorKind::InvalidInput
            | io::ErrorKind::InvalidData
            | io::ErrorKind::UnexpectedEof => {
                Error::input(format!("the packed data are damaged or cut short: {source}"))
                    .in_file(path)
            }
            _ => Error::io(path, source),
        }
    })?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large().in_file(path)) } else { Ok(bytes) }
}

/// Unpacks gzip, whatever the file is called.
pub(crate) fn gunzipped(bytes: Vec<u8>, path: &Path) -> Result<Vec<u8>> {
    if bytes.starts_with(&GZIP) {
        bounded(MultiGzDecoder::new(&bytes[..]), path)
    } else {
        Ok(bytes)
    }
}

/// The bytes of the member that a path through an archive names.
pub(crate) fn member(archive: &Path, path: &Path) -> Result<Vec<u8>> {
    let mut found = Err(Error::input("the archive has no such file").in_file(path));
    each_member(archive, |name, reader| {
        if name != path {
            return ControlFlow::Continue(());
        }
        found = bounded(reader, path);
        ControlFlow::Break(())
    })?;
    found
}

/// Shows `visit` the path and the content of each plain file, and fails as soon as the sizes that
/// the archive states pass a limit. No more is read of a file than it states.
pub(crate) fn each_member(
    archive: &Path,
    mut visit: impl FnMut(&Path, &mut dyn Read) -> ControlFlow<()>,
) -> Result<()> {
    let mut file =
        BufReader::new(File::open(archive).map_err(|source| Error::io(archive, source))?);
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::input(format!("the archive is damaged or cut short: {cause}")).in_file(archive)
    };
    let mut tally = Tally { archive, members: 0, bytes: 0 };
    if extension(archive) == "zip" {
        let mut zip = zip::ZipArchive::new(file).map_err(|error| damaged(&error))?;
        for number in 0..zip.len() {
            let entry = zip.by_index_raw(number).map_err(|error| damaged(&error))?;
            tally.admit(&String::from_utf8_lossy(entry.name_raw()), entry.size())?;
        }
        for number in 0..zip.len() {
            let entry = zip.by_index(number).map_err(|error| {
                Error::input(format!("cannot unpack it: {error}")).in_file(archive)
            })?;
            let path = inside(archive, &String::from_utf8_lossy(entry.name_raw()));
            let size = entry.size();
            // The one byte more lets the reader reach the end, where it tests the checksum.
            if entry.is_file() && visit(&path, &mut entry.take(size + 1)).is_break() {
                break;
            }
        }
        return Ok(());
    }
    let is_packed = io::BufRead::fill_buf(&mut file).is_ok_and(|head| head.starts_with(&GZIP));
    let inner: Box<dyn Read> =
        if is_packed { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    let allowance = Cell::new(MAX_HEADER_BYTES);
    let mut tar = tar::Archive::new(Rationed { inner, allowance: &allowance });
    for entry in tar.entries().map_err(|error| damaged(&error))? {
        let mut entry = entry.map_err(|error| damaged(&error))?;
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        tally.admit(&name, entry.size())?;
        allowance.set(entry.size() + MAX_HEADER_BYTES);
        if entry.header().entry_type().is_file()
            && visit(&inside(archive, &name), &mut entry).is_break()
        {
            return Ok(());
        }
    }
    // Only the end of a gzip stream has the checksum.
    io::copy(&mut tar.into_inner(), &mut io::sink()).map(drop).map_err(|error| damaged(&error))
}

/// A member's path stays below its archive, whatever roots and `..` its name has.
fn inside(archive: &Path, name: &str) -> PathBuf {
    let name = name.replace('\\', "/");
    let parts = Path::new(&name).components().filter(|part| matches!(part, Component::Normal(_)));
    archive.join(parts.collect::<PathBuf>())
}

struct Tally<'a> {
    archive: &'a Path,
    members: usize,
    bytes: u64,
}

impl Tally<'_> {
    fn admit(&mut self, name: &str, size: u64) -> Result<()> {
        self.members += 1;
        self.bytes = self.bytes.saturating_add(size);
        let cause = if size > MAX_FILE_BYTES {
            return Err(too_large().in_file(&inside(self.archive, name)));
        } else if self.bytes > MAX_ARCHIVE_BYTES {
            format!("it unpacks to more than the limit of {} MiB", MAX_ARCHIVE_BYTES >> 20)
        } else if self.members > MAX_MEMBERS {
            format!("it has more than the limit of {MAX_MEMBERS} files")
        } else {
            return Ok(());
        };
        Err(Error::input(cause).in_file(self.archive))
    }
}

/// A reader that fails past an allowance, since the tar reader keeps a header of any size in
/// memory.
struct Rationed<'a> {
    inner: Box<dyn Read>,
    allowance: &'a Cell<u64>,
}

impl Read for Rationed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        let left = self.allowance.get().checked_sub(count as u64);
        self.allowance
            .set(left.ok_or_else(|| io::Error::other("a header is beyond the limit of 1 MiB"))?);
        Ok(count)
    }
}
