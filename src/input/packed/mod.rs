//! Files inside `.gz`, `.zip` and `.tar.gz`. They are unpacked in memory, and only within the
//! limits. A member is named by a path through its archive, as in `j30.zip/j301_1.sm`.

mod listing;
mod members;
mod stream;
mod tar_file;
mod zip_file;

pub(crate) use members::{archive_of, each_member, is_archive, member};
pub(crate) use stream::{STANDARD_INPUT, gunzipped, gzipped, open, read_within_limit, without_gz};
