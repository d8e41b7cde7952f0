//! A report as one page that needs no other file.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::charts;
use super::figures::Report;
use super::sheet::{self, Sheet};

/// The first `long` sheets go below the plots.
pub(super) fn page(report: &Report, sheets: &[Sheet], long: usize) -> String {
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
                p { (sheet::caption(report)) @if report.contradictions.is_empty() { " No contradictions." } }
                @for (title, lines) in sheet::findings(report) {
                    details.findings open[lines.len() <= 8] {
                        summary { (title) ": " (lines.len()) }
                        ul { @for line in lines { li { (line) } } }
                    }
                }
                @for sheet in &sheets[long..] { (table(sheet)) }
                div.figures { (charts::proofs(report)) (charts::gap_shares(report)) (charts::gaps(report)) }
                @for sheet in &sheets[..long] { (table(sheet)) }
                script { (PreEscaped(include_str!("sort.js"))) }
            }
        }
    };
    page.into_string() + "\n"
}

fn table(sheet: &Sheet) -> Markup {
    let opens_group = |at: usize| at > 0 && sheet.columns[at].group != sheet.columns[at - 1].group;
    html! {
        h2 { (sheet.title) }
        div.scroll tabindex="0" { table {
            thead {
                tr { @for group in sheet.columns.chunk_by(|a, b| a.group == b.group) {
                    th.group.edge[!group[0].group.is_empty()] colspan=(group.len()) { (group[0].group) }
                } }
                tr { @for (at, column) in sheet.columns.iter().enumerate() {
                    th.words[!column.is_numeric()].edge[opens_group(at)] scope="col" { button { (column.heading) } }
                } }
            }
            tbody { @for row in 0..sheet.height() {
                tr { @for (at, column) in sheet.columns.iter().enumerate() {
                    @let entry = &column.entries[row];
                    td.words[!column.is_numeric()].edge[opens_group(at)].new[entry.is_new_best].alarm[entry.is_alarm]
                        data-value=[entry.number] { (entry.text) @if entry.is_new_best { span { "*" } } }
                } }
            } }
        } }
    }
}
