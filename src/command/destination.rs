//! Where `-o` writes, and what it refuses to write over.

use std::io::Write;
use std::path::Path;

use serde::Serialize;

use super::exit::Result;
use crate::base::store::extension;
use crate::input::packed::STANDARD_INPUT;

/// Extensions that promise a certain format. Any other name may hold anything.
const FORMATS: &[&str] = &[
    "json", "csv", "tsv", "xls", "xlsx", "ods", "parquet", "svg", "png", "jpg", "jpeg", "pdf",
    "html", "htm", "tex", "md", "lp", "mps", "xml", "yaml", "yml", "toml", "gz", "zip", "tgz",
    "tar", "sm", "mm", "sch", "rcp", "jss", "fjs", "tsp", "vrp", "dzn",
];

/// A file, a device or a pipe that a command may write to.
pub struct Destination<'a> {
    path: &'a Path,
}

impl<'a> Destination<'a> {
    /// Fails now, not after a long run, if the path cannot be written, is one of the `inputs`, or
    /// names another format than those of `extensions`.
    pub fn new(
        path: &'a Path,
        extensions: &[&str],
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Self> {
        let extension = extension(path);
        if FORMATS.contains(&&*extension) && !extensions.contains(&&*extension) {
            let file = path.display();
            let own = extensions[0];
            return Err(format!(
                "{file}: this command cannot write .{extension}; give a name that ends in .{own}"
            )
            .into());
        }
        let is_overwritten = |input: &Path| {
            path.is_file()
                && input.is_file()
                && same_file::is_same_file(path, input).unwrap_or(false)
        };
        if let Some(input) = inputs.into_iter().find(|input| is_overwritten(input.as_ref())) {
            let file = path.display();
            let input = input.as_ref().display();
            return Err(format!(
                "{file}: this would overwrite the input {input}; give the output another name"
            )
            .into());
        }
        let destination = Self { path };
        if !destination.is_standard_output() && !destination.is_standard_error() {
            crate::base::store::probe(path)?;
        }
        Ok(destination)
    }

    /// Like `new`, for a JSON file that the user may or may not have asked for.
    pub fn for_json(
        path: Option<&'a Path>,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Option<Self>> {
        path.map(|path| Self::new(path, &["json"], inputs)).transpose()
    }

    /// Fails if a certificate must not be written to `path`. It may replace neither an input nor
    /// the command's `output`.
    pub fn check_certificate(
        path: &'a Path,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
        output: Option<&Path>,
    ) -> Result<()> {
        if path.as_os_str() == STANDARD_INPUT {
            return Err("--certificate needs the name of a file, and not `-`".to_owned().into());
        }
        let absolute = |path| std::path::absolute(path).ok();
        if output.is_some_and(|output| absolute(output) == absolute(path)) {
            return Err(
                format!("{}: the certificate and -o need different files", path.display()).into()
            );
        }
        Self::new(path, &["cert"], inputs).map(drop)
    }

    /// Whether the path leads to this process's standard output, as `/dev/stdout` does.
    pub fn is_standard_output(&self) -> bool {
        is_open_as(self.path, same_file::Handle::stdout())
    }

    fn is_standard_error(&self) -> bool {
        is_open_as(self.path, same_file::Handle::stderr())
    }

    /// Writes the whole text. A file that the shell has opened for this process is written through
    /// that handle, which knows whether to append.
    pub fn write(&self, text: &str) -> Result<()> {
        if self.is_standard_output() {
            super::stdout::print(text)
        } else if self.is_standard_error() {
            Ok(std::io::stderr().write_all(text.as_bytes())?)
        } else {
            Ok(crate::base::store::write(self.path, text)?)
        }
    }

    pub fn write_json(&self, value: &impl Serialize) -> Result<()> {
        self.write(&(serde_json::to_string(value)? + "\n"))
    }
}

/// Whether `path` is the file that `handle` has open. The path is not opened, since that would wait
/// for a pipe's other end.
#[cfg(unix)]
fn is_open_as(path: &Path, handle: std::io::Result<same_file::Handle>) -> bool {
    use std::os::unix::fs::MetadataExt;

    let both = path.metadata().ok().zip(handle.ok());
    both.is_some_and(|(named, open)| (named.dev(), named.ino()) == (open.dev(), open.ino()))
}

#[cfg(not(unix))]
fn is_open_as(path: &Path, handle: std::io::Result<same_file::Handle>) -> bool {
    path.is_file()
        && same_file::Handle::from_path(path)
            .ok()
            .zip(handle.ok())
            .is_some_and(|(named, open)| named == open)
}
