//! Turns a file into text, however it was saved.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::packed::{self, STANDARD_INPUT};
use crate::base::error::{Error, Result};

/// Reads a text file as every reader here does: in UTF-8, UTF-16 or Latin-1, with any line ending,
/// and packed with gzip or not. `-` is standard input, and `sets.zip/a.sm` a file in an archive.
pub fn read(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    decode(&packed::gunzipped(bytes(path)?, path)?).map_err(|error| error.in_file(path))
}

/// The bytes of a file, of an archive's member or of standard input, before gzip is undone.
pub(crate) fn bytes(path: &Path) -> Result<Vec<u8>> {
    static HAS_READ_INPUT: AtomicBool = AtomicBool::new(false);
    if path == Path::new(STANDARD_INPUT) {
        if HAS_READ_INPUT.swap(true, Relaxed) {
            return Err(Error::Usage(
                "`-` can stand for only one file, since standard input is read once".into(),
            ));
        }
        packed::read_within_limit(std::io::stdin(), path)
    } else if let Some(archive) = packed::archive_of(path) {
        packed::member(archive, path)
    } else if packed::is_archive(path) && path.is_file() {
        let cause = format!(
            "this is an archive; give it to `bench`, or name one of its files, as in {}",
            path.join("FILE").display()
        );
        Err(Error::input(cause).in_file(path))
    } else {
        packed::read_within_limit(
            std::fs::File::open(path).map_err(|source| Error::io(path, source))?,
            path,
        )
    }
}

/// Decodes UTF-8, UTF-16 or Latin-1, with every line ended by `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    // Every format begins with an ASCII character, which has a zero byte in UTF-16 only.
    let (encoding, bom_length) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let (text, _) = encoding.decode_without_bom_handling(&bytes[bom_length..]);
    if text.contains('\0') {
        return Err(Error::input("not text in UTF-8, UTF-16 or Latin-1: it holds zero bytes"));
    }
    // DOS editors end a file with Ctrl-Z.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(|c: char| c == '\u{1a}' || c.is_whitespace());
    if text.is_empty() {
        return Err(Error::input("the file is empty"));
    }
    if !text.contains('\r') && !text.contains('\u{a0}') {
        return Ok(text.to_owned());
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " "))
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let wide = |bytes: fn(u16) -> [u8; 2], text: &str| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        for bytes in [
            "aé\nb\n".as_bytes().to_vec(),
            "\u{feff}aé\r\nb\r\n\u{1a}".as_bytes().to_vec(),
            b"a\xe9\rb".to_vec(),
            wide(u16::to_le_bytes, "\u{feff}aé\r\nb"),
            wide(u16::to_le_bytes, "aé\nb"),
            wide(u16::to_be_bytes, "aé\nb"),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "aé\nb");
        }
    }

    #[test]
    fn empty_and_binary_files_are_named_as_such() {
        assert!(decode(b" \n").unwrap_err().to_string().contains("empty"));
        assert!(decode(b"PK\x03\x04\0\0").unwrap_err().to_string().contains("not text"));
    }
}
