//! What a campaign leaves out.

/// What the user should hear before the runs begin.
#[derive(Default)]
pub struct Remarks {
    pub notes: Vec<String>,
    /// The instances that could not be read.
    pub errors: Vec<String>,
}
