//! A report for the terminal, and in Markdown.

use comfy_table::{CellAlignment, presets};
use itertools::Itertools;

use super::table::{Column, Notes, Table};

/// The spaces after each column in the terminal.
const COLUMN_GAP: u16 = 2;

/// The report as aligned columns of plain text.
pub(super) fn terminal(notes: &Notes, tables: &[&Table]) -> String {
    let mut paragraphs =
        tables.iter().map(|table| format!("{}\n{}", table.title, aligned(table))).collect_vec();
    paragraphs.push(notes.caption.clone());
    for (title, lines) in &notes.findings {
        paragraphs.push(format!("{title}:\n  {}", lines.join("\n  ")));
    }
    if !notes.has_contradictions {
        paragraphs.push("No contradictions.".into());
    }
    paragraphs.join("\n\n") + "\n"
}

/// Sets the groups of a table side by side.
fn aligned(table: &Table) -> String {
    let groups = table.groups().map(|columns| aligned_group(columns, table.height()));
    let mut page = comfy_table::Table::new();
    page.load_style(presets::NOTHING).add_row(groups.collect_vec());
    for column in page.column_iter_mut() {
        column.set_padding((0, 1));
    }
    page.trim_fmt()
}

/// The columns of one group, under a line with the group's name.
fn aligned_group(columns: &[Column], height: usize) -> String {
    // A star stands in a margin beside the digits, so that those stay in line.
    let margin = |column: &Column| {
        if column.entries.iter().any(|entry| entry.is_new_best) { " " } else { "" }
    };
    let mut grid = comfy_table::Table::new();
    grid.load_style(presets::NOTHING)
        .set_header(columns.iter().map(|column| format!("{}{}", column.heading, margin(column))));
    for row in 0..height {
        grid.add_row(columns.iter().map(|column| match &column.entries[row] {
            entry if entry.text.is_empty() => format!("-{}", margin(column)),
            entry if entry.is_new_best => format!("{}*", entry.text),
            entry => format!("{}{}", entry.text, margin(column)),
        }));
    }
    for (shown, column) in grid.column_iter_mut().zip(columns) {
        let alignment = if column.is_numeric { CellAlignment::Right } else { CellAlignment::Left };
        shown.set_padding((0, COLUMN_GAP));
        shown.set_cell_alignment(alignment);
    }
    let group = &columns[0].group;
    if group.is_empty() {
        return format!("\n{grid}");
    }
    let gap = usize::from(COLUMN_GAP);
    let width = grid.lines().next().map_or(0, |heading| heading.chars().count()) - gap;
    format!("{:-<width$}{:gap$}\n{grid}", format!("{group} "), "")
}

/// The report as Markdown, with a section for each table and each list.
pub(super) fn markdown(notes: &Notes, tables: &[&Table]) -> String {
    let mut sections = tables.iter().map(|table| markdown_table(table)).collect_vec();
    sections.push(escaped(&notes.caption) + "\n");
    for (title, lines) in &notes.findings {
        let items = lines.iter().map(|line| format!("- {}\n", escaped(line))).join("");
        sections.push(format!("## {title}\n\n{items}"));
    }
    sections.join("\n")
}

/// Markdown has one row of headings, so each heading repeats its group.
fn markdown_table(table: &Table) -> String {
    let line = |cell: &dyn Fn(&Column) -> String| {
        format!("| {} |\n", table.columns.iter().map(cell).join(" | "))
    };
    let heading = line(&|column| match &*column.group {
        "" => escaped(&column.heading),
        group => format!("{}: {}", escaped(group), escaped(&column.heading)),
    });
    let rule = line(&|column| if column.is_numeric { "--:" } else { ":--" }.into());
    let row = |row: usize| {
        line(&|column| match &column.entries[row] {
            entry if entry.is_new_best => format!("**{}**\\*", entry.text),
            entry => escaped(&entry.text),
        })
    };
    format!(
        "## {}\n\n{heading}{rule}{}",
        escaped(&table.title),
        (0..table.height()).map(row).join("")
    )
}

/// Escapes all that Markdown would read as markup.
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
