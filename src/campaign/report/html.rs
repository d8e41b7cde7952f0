//! A report as one page that needs no other file.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::charts;
use super::statistics::Report;
use super::table::{Notes, Table};

/// A longer list of findings starts folded.
const MAX_OPEN_FINDINGS: usize = 8;

/// The page. The table of the instances is long, so it goes below the plots.
pub(super) fn page(
    report: &Report,
    notes: &Notes,
    summaries: &[Table],
    by_instance: Option<&Table>,
) -> String {
    let content = html! {
        @for table in summaries { (markup(table)) }
        div.figures { (charts::proofs(report)) (charts::gap_shares(report)) (charts::gaps(report)) }
        @if let Some(table) = by_instance { (markup(table)) }
    };
    page_around(notes, &content)
}

/// A page with one table, and no plots.
pub(super) fn page_of_table(notes: &Notes, table: &Table) -> String {
    page_around(notes, &markup(table))
}

fn page_around(notes: &Notes, content: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Campaign report" }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { "Campaign report" }
                p { (notes.caption) @if !notes.has_contradictions { " No contradictions." } }
                @for (title, lines) in &notes.findings {
                    details.findings open[lines.len() <= MAX_OPEN_FINDINGS] {
                        summary { (title) ": " (lines.len()) }
                        ul { @for line in lines { li { (line) } } }
                    }
                }
                (content)
                script { (PreEscaped(include_str!("sort.js"))) }
            }
        }
    };
    page.into_string() + "\n"
}

/// A table with its title. The classes are those of `page.css`, and `sort.js` sorts by
/// `data-value`.
fn markup(table: &Table) -> Markup {
    let opens_group = |at: usize| at > 0 && table.columns[at].group != table.columns[at - 1].group;
    html! {
        h2 { (table.title) }
        div.scroll tabindex="0" { table {
            thead {
                tr { @for group in table.groups() {
                    th.group.edge[!group[0].group.is_empty()] colspan=(group.len()) { (group[0].group) }
                } }
                tr { @for (at, column) in table.columns.iter().enumerate() {
                    th.words[!column.is_numeric].edge[opens_group(at)] scope="col" { button { (column.heading) } }
                } }
            }
            tbody { @for row in 0..table.height() {
                tr { @for (at, column) in table.columns.iter().enumerate() {
                    @let entry = &column.entries[row];
                    td.words[!column.is_numeric].edge[opens_group(at)].new[entry.is_new_best].alarm[entry.is_alarm]
                        data-value=[entry.number] { (entry.text) @if entry.is_new_best { span { "*" } } }
                } }
            } }
        } }
    }
}
