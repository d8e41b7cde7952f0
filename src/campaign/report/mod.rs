//! What a campaign's records add up to, and the forms in which that is shown.
//!
//! `best_known` combines the runs on each instance, and `statistics` sums them up by column.
//! `contents` chooses the tables and their text, and each layout then only typesets those.
//! `custom` makes a table whose rows and columns the user chooses.

mod analyses;
mod best_known;
mod charts;
mod contents;
mod custom;
mod deviations;
mod html;
mod latex;
mod layout;
mod rows;
mod significance;
mod statistics;
mod table;
mod text;

pub use custom::{CustomTable, TableRequest};
pub use layout::Layout;
pub use statistics::Report;

impl Report {
    /// The report as text. `only_summary` leaves out the rows of the instances.
    pub fn render(&self, layout: Layout, only_summary: bool) -> String {
        let by_instance = if only_summary { None } else { Some(contents::by_instance(self)) };
        let summaries = contents::summaries(self);
        let tables: Vec<_> = by_instance.iter().chain(&summaries).collect();
        let notes = &contents::notes(self, contents::caption(self));
        match layout {
            Layout::Table => text::terminal(notes, &tables),
            Layout::Csv if !self.groups.is_empty() => rows::by_group(self).csv(),
            Layout::Csv if only_summary => rows::by_method(self).csv(),
            Layout::Csv => rows::by_instance(self).csv(),
            Layout::Markdown => text::markdown(notes, &tables),
            Layout::Latex => latex::document(notes, &tables),
            Layout::Html => html::page(self, notes, &summaries, by_instance.as_ref()),
        }
    }
}
