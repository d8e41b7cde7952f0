//! What a campaign's records add up to, and the forms in which that is shown.

mod charts;
mod csv;
pub(super) mod figures;
mod html;
mod knowledge;
mod latex;
mod sheet;
pub(super) mod text;

pub use figures::Report;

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

impl Report {
    /// The report as text. `only_summary` leaves out the rows of the instances.
    pub fn render(&self, layout: Layout, only_summary: bool) -> String {
        let mut sheets = vec![sheet::by_method(self)];
        if !only_summary {
            sheets.insert(0, sheet::by_instance(self));
        }
        match layout {
            Layout::Table => text::terminal(self, &sheets),
            Layout::Csv if only_summary => csv::by_method(self),
            Layout::Csv => csv::by_instance(self),
            Layout::Markdown => text::markdown(self, &sheets),
            Layout::Latex => latex::document(self, &sheets),
            Layout::Html => html::page(self, &sheets),
        }
    }
}
