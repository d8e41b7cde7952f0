//! Reads a stream within the limit of a file, and unpacks gzip.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

use crate::base::error::{Error, Result};
use crate::base::store::extension;
use crate::input::limits::MAX_FILE_BYTES;

/// The path that stands for standard input.
pub(crate) const STANDARD_INPUT: &str = "-";

pub(super) const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
pub(super) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// The first bytes and the names of the compression formats that are recognised but not read.
const UNSUPPORTED_PACKINGS: [(&[u8], &str); 5] = [
    (b"BZh91AY&SY", "bzip2"),
    (b"\xfd7zXZ\0", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
    (b"Rar!\x1a\x07", "RAR"),
];

/// The name that a file has once it is unpacked.
pub(crate) fn without_gz(path: &Path) -> PathBuf {
    if extension(path) == "gz" { path.with_extension("") } else { path.to_owned() }
}

pub(super) fn too_large() -> Error {
    Error::input(format!("the file is over the limit of {} MiB", MAX_FILE_BYTES >> 20))
}

/// Reads a stream to its end, or fails as soon as it passes the limit on a file's size.
pub(crate) fn read_within_limit(reader: impl Read, path: &Path) -> Result<Vec<u8>> {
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

/// Undoes gzip if the bytes are packed with it, whatever the file is called.
pub(crate) fn gunzipped(bytes: Vec<u8>, path: &Path) -> Result<Vec<u8>> {
    refuse_unsupported_packing(&bytes, path)?;
    if bytes.starts_with(GZIP_MAGIC) {
        read_within_limit(Gunzip::new(&bytes[..]), path)
    } else {
        Ok(bytes)
    }
}

/// Opens a file that may be too large to read at once, and undoes gzip if it is packed with that.
/// `-` is standard input.
pub(crate) fn open(path: &Path) -> Result<Box<dyn BufRead>> {
    let mut source: Box<dyn BufRead> = if path == Path::new(STANDARD_INPUT) {
        Box::new(io::stdin().lock())
    } else {
        Box::new(BufReader::new(File::open(path).map_err(|error| Error::io(path, error))?))
    };
    let head = source.fill_buf().map_err(|error| Error::io(path, error))?;
    refuse_unsupported_packing(head, path)?;
    Ok(if head.starts_with(GZIP_MAGIC) {
        Box::new(BufReader::new(Gunzip::new(source)))
    } else {
        source
    })
}

/// Compresses bytes that are kept in memory for later. [`gunzipped`] restores them.
pub(crate) fn gzipped(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes)?;
    encoder.finish()
}

pub(super) fn refuse_unsupported_packing(head: &[u8], path: &Path) -> Result<()> {
    match UNSUPPORTED_PACKINGS.iter().find(|(mark, _)| head.starts_with(mark)) {
        Some((_, packing)) => {
            let cause = format!("it is packed with {packing}; unpack it, or use gzip or zip");
            Err(Error::input(cause).in_file(path))
        }
        None => Ok(()),
    }
}

/// Decodes gzip streams that follow each other. Zero bytes may pad each, as the tar of macOS
/// writes them into a pipe.
pub(super) struct Gunzip<R> {
    /// The decoder of the current stream, and `None` after the last one.
    decoder: Option<GzDecoder<R>>,
}

impl<R: BufRead> Gunzip<R> {
    pub fn new(source: R) -> Self {
        Self { decoder: Some(GzDecoder::new(source)) }
    }
}

impl<R: BufRead> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let count = decoder.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = skip_zeros(decoder.get_mut())?;
            let ended = self.decoder.take();
            if has_more {
                self.decoder = ended.map(|ended| GzDecoder::new(ended.into_inner()));
            }
        }
        Ok(0)
    }
}

/// Skips zero bytes, and returns whether anything follows them.
fn skip_zeros(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffered = source.fill_buf()?;
        let zeros = buffered.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!buffered.is_empty());
        }
        source.consume(zeros);
    }
}
