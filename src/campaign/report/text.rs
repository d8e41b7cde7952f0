//! A report for the terminal, and in Markdown.

use comfy_table::{CellAlignment, presets};
use itertools::Itertools;

use super::figures::Report;
use super::sheet::{self, Column, Sheet};

pub(super) fn terminal(report: &Report, sheets: &[Sheet]) -> String {
    let lists = sheet::findings(report)
        .into_iter()
        .map(|(title, lines)| format!("{title}:\n  {}", lines.join("\n  ")));
    let all_clear = report.contradictions.is_empty().then(|| "No contradictions.".to_owned());
    sheets
        .iter()
        .map(|sheet| format!("{}\n{}", sheet.title, aligned(sheet)))
        .chain([sheet::caption(report)])
        .chain(lists)
        .chain(all_clear)
        .join("\n\n")
        + "\n"
}

fn aligned(sheet: &Sheet) -> String {
    let groups = sheet.columns.chunk_by(|a, b| a.group == b.group).map(|columns| {
        let mut table = comfy_table::Table::new();
        // The star stands beside the digits, so that they stay in line.
        let margin = |column: &Column| {
            if column.entries.iter().any(|entry| entry.is_new_best) { " " } else { "" }
        };
        table.load_style(presets::NOTHING).set_header(
            columns.iter().map(|column| format!("{}{}", column.heading, margin(column))),
        );
        for row in 0..sheet.height() {
            table.add_row(columns.iter().map(|column| match &column.entries[row] {
                entry if entry.text.is_empty() => format!("-{}", margin(column)),
                entry => format!(
                    "{}{}",
                    entry.text,
                    if entry.is_new_best { "*" } else { margin(column) }
                ),
            }));
        }
        for (shown, column) in table.column_iter_mut().zip(columns) {
            shown.set_padding((0, 2));
            shown.set_cell_alignment(if column.is_numeric() {
                CellAlignment::Right
            } else {
                CellAlignment::Left
            });
        }
        let width = table.lines().next().map_or(0, |heading| heading.chars().count());
        let title = if columns[0].group.is_empty() {
            String::new()
        } else {
            format!("{:-<1$}  ", format!("{} ", columns[0].group), width - 2)
        };
        format!("{title}\n{table}")
    });
    let mut page = comfy_table::Table::new();
    page.load_style(presets::NOTHING).add_row(groups.collect_vec());
    page.column_iter_mut().for_each(|column| {
        column.set_padding((0, 1));
    });
    page.trim_fmt()
}

pub(super) fn markdown(report: &Report, sheets: &[Sheet]) -> String {
    let table = |sheet: &Sheet| {
        let line = |cell: &dyn Fn(&Column) -> String| {
            format!("| {} |\n", sheet.columns.iter().map(cell).join(" | "))
        };
        let heading = line(&|column| match &*column.group {
            "" => column.heading.into(),
            group => format!("{}: {}", escaped(group), column.heading),
        });
        let rule = line(&|column| if column.is_numeric() { "--:" } else { ":--" }.into());
        let row = |row: usize| {
            line(&|column| match &column.entries[row] {
                entry if entry.is_new_best => format!("**{}**\\*", entry.text),
                entry => escaped(&entry.text),
            })
        };
        format!("## {}\n\n{heading}{rule}{}", sheet.title, (0..sheet.height()).map(row).join(""))
    };
    let list = |(title, lines): (&str, Vec<String>)| {
        format!(
            "## {title}\n\n{}",
            lines.iter().map(|line| format!("- {}\n", escaped(line))).join("")
        )
    };
    let caption = escaped(&sheet::caption(report)) + "\n";
    sheets
        .iter()
        .map(table)
        .chain([caption])
        .chain(sheet::findings(report).into_iter().map(list))
        .join("\n")
}

fn escaped(text: &str) -> String {
    let letter = |letter| match letter {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    text.chars().map(letter).collect()
}
