//! A report as a LaTeX document, whose tables can be copied into a paper.

use itertools::Itertools;

use super::figures::Report;
use super::sheet::{self, Column, Entry, Sheet};

/// The letters that fit across the page, counting the space between columns.
const PAGE_LETTERS: usize = 150;
/// Latin letters that LaTeX's default fonts lack.
const LACKING: &str = "ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ×÷";

pub(super) fn document(report: &Report, sheets: &[Sheet]) -> String {
    let preamble = "\\documentclass{article}\n\\usepackage[a4paper,landscape,margin=15mm]{geometry}\n\
                    \\usepackage{booktabs,longtable}\n\\begin{document}\n\\small\\raggedright\n";
    let tables = sheets
        .iter()
        .flat_map(|sheet| parts(sheet).into_iter().map(move |columns| table(sheet, &columns)));
    let list = |(title, lines): (&str, Vec<String>)| {
        let items = lines.iter().map(|line| format!("\\item {}\n", escaped(line))).join("");
        format!("\\subsection*{{{title}}}\n\\begin{{itemize}}\n{items}\\end{{itemize}}\n")
    };
    let body = tables
        .chain([escaped(&sheet::caption(report)) + "\n"])
        .chain(sheet::findings(report).into_iter().map(list));
    format!("{preamble}\n{}\n\\end{{document}}\n", body.format("\n"))
}

/// Splits a sheet between groups of columns, so that each part fits the page. Each part names the
/// rows.
fn parts(sheet: &Sheet) -> Vec<Vec<&Column>> {
    let width = |column: &Column| {
        3 + column
            .entries
            .iter()
            .map(|entry| entry.text.chars().count())
            .fold(column.heading.len(), usize::max)
    };
    let names = &sheet.columns[0];
    let mut used = 0;
    let mut parts = vec![vec![names]];
    for group in sheet.columns[1..].chunk_by(|a, b| a.group == b.group) {
        let own = group.iter().map(width).sum::<usize>().max(group[0].group.chars().count());
        if used > 0 && width(names) + used + own > PAGE_LETTERS {
            parts.push(vec![names]);
            used = 0;
        }
        used += own;
        parts.last_mut().into_iter().for_each(|part| part.extend(group));
    }
    parts
}

fn table(sheet: &Sheet, columns: &[&Column]) -> String {
    let mut groups = Vec::new();
    let mut rules = String::new();
    let mut last = 0;
    for group in columns.chunk_by(|a, b| a.group == b.group) {
        groups.push(format!(
            "\\multicolumn{{{}}}{{c}}{{{}}}",
            group.len(),
            escaped(&group[0].group)
        ));
        if !group[0].group.is_empty() {
            rules += &format!("\\cmidrule(lr){{{}-{}}}", last + 1, last + group.len());
        }
        last += group.len();
    }
    let entry = |entry: &Entry| match &*entry.text {
        "" => "--".into(),
        text if entry.is_new_best => format!("\\textbf{{{text}}}\\rlap{{$^*$}}"),
        text => escaped(text),
    };
    let row = |row: usize| {
        format!("{} \\\\\n", columns.iter().map(|column| entry(&column.entries[row])).join(" & "))
    };
    // An unseen row of the widest entries lines the head up with the rows in LaTeX's first run.
    let widest = |column: &&Column| {
        let width = |candidate: &&Entry| (candidate.text.chars().count(), candidate.is_new_best);
        column.entries.iter().max_by_key(width).map(entry).unwrap_or_default()
    };
    let widest = columns.iter().map(widest).join(" & ");
    format!(
        "\\begin{{longtable}}{{{}}}\n\\caption{{{}}} \\\\\n{widest} \\kill\n{head}\\endfirsthead\n{head}\\endhead\n\\bottomrule\n\\endfoot\n{}\\end{{longtable}}\n",
        columns
            .iter()
            .map(|column| if column.is_numeric() { 'r' } else { 'l' })
            .collect::<String>(),
        sheet.title,
        (0..sheet.height()).map(row).join(""),
        head = format_args!(
            "\\toprule\n{} \\\\\n{rules}\n{} \\\\\n\\midrule\n",
            groups.join(" & "),
            columns.iter().map(|column| escaped(column.heading)).join(" & ")
        ),
    )
}

/// Needs no package, so that a table works in any paper.
fn escaped(text: &str) -> String {
    let letter = |letter| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => "\\textbackslash{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '"' => "\\texttt{\\char34}".into(),
        '\'' => "\\texttt{\\char13}".into(),
        '`' => "\\texttt{\\char18}".into(),
        // After `\\` or `\item`, these would be read as arguments.
        '[' | ']' | '*' => format!("{{{letter}}}"),
        ' '..='~' => letter.to_string(),
        '\u{c0}'..='\u{17f}' if !LACKING.contains(letter) => letter.to_string(),
        _ => format!("(U+{:04X})", letter as u32),
    };
    text.chars().map(letter).collect::<String>().replace("--", "-{}-").replace("--", "-{}-")
}
