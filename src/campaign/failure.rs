//! How the parts of a campaign fail.

/// The error is a message for the user. The public calls return it as an
/// [`Error::Usage`](crate::Error).
pub(super) type Result<T> = std::result::Result<T, String>;
