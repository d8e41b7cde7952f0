//! The forms in which a report can be written.

/// A form of the report.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Layout {
    /// Columns for a terminal.
    #[value(aliases = ["txt", "text", "terminal"])]
    Table,
    /// Comma-separated values.
    Csv,
    /// Markdown tables.
    #[value(alias = "md")]
    Markdown,
    /// A LaTeX document.
    #[value(alias = "tex")]
    Latex,
    /// One HTML page with plots.
    #[value(alias = "htm")]
    Html,
}
