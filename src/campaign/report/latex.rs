//! A report as a LaTeX document, whose tables can be copied into a paper.

use itertools::Itertools;

use super::table::{Column, Entry, Notes, Table};

/// The letters that fit across the page, counting the space between columns.
const PAGE_LETTERS: usize = 150;
/// The space between two columns, in letters.
const COLUMN_GAP: usize = 3;
/// Latin letters that LaTeX's default fonts lack.
const LACKING: &str = "ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ×÷";
const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\begin{document}
\small\raggedright
";

/// The whole document: the tables, the caption and the lists of findings.
pub(super) fn document(notes: &Notes, tables: &[&Table]) -> String {
    let mut body = Vec::new();
    for table in tables {
        body.extend(split_to_fit(table).iter().map(|columns| longtable(table, columns)));
    }
    body.push(escaped(&notes.caption) + "\n");
    for (title, lines) in &notes.findings {
        let items = lines.iter().map(|line| format!("\\item {}\n", escaped(line))).join("");
        body.push(format!(
            "\\subsection*{{{title}}}\n\\begin{{itemize}}\n{items}\\end{{itemize}}\n"
        ));
    }
    format!("{PREAMBLE}\n{}\n\\end{{document}}\n", body.join("\n"))
}

/// Splits a table between groups of columns, so that each part fits the page. Each part begins with
/// the column that names the rows.
fn split_to_fit(table: &Table) -> Vec<Vec<&Column>> {
    let width = |column: &Column| {
        let lengths = column.entries.iter().map(|entry| entry.text.chars().count());
        COLUMN_GAP + lengths.fold(column.heading.len(), usize::max)
    };
    let names = &table.columns[0];
    let mut parts = Vec::new();
    let mut part = vec![names];
    let mut part_width = 0;
    for group in table.columns[1..].chunk_by(|a, b| a.group == b.group) {
        let group_width =
            group.iter().map(width).sum::<usize>().max(group[0].group.chars().count());
        if part_width > 0 && width(names) + part_width + group_width > PAGE_LETTERS {
            parts.push(part);
            part = vec![names];
            part_width = 0;
        }
        part_width += group_width;
        part.extend(group);
    }
    parts.push(part);
    parts
}

/// Typesets some columns of a table. The head repeats on each page.
fn longtable(table: &Table, columns: &[&Column]) -> String {
    let title = escaped(&table.title);
    let alignments: String =
        columns.iter().map(|column| if column.is_numeric { 'r' } else { 'l' }).collect();
    let head = head(columns);
    // An unseen row of the widest entries lines the head up with the rows in LaTeX's first run.
    let widest_entry = |column: &&Column| {
        let width = |entry: &&Entry| (entry.text.chars().count(), entry.is_new_best);
        column.entries.iter().max_by_key(width).map(typeset).unwrap_or_default()
    };
    let widest = columns.iter().map(widest_entry).join(" & ");
    let row = |row: usize| {
        format!("{} \\\\\n", columns.iter().map(|column| typeset(&column.entries[row])).join(" & "))
    };
    let rows = (0..table.height()).map(row).join("");
    format!(
        "\\begin{{longtable}}{{{alignments}}}\n\\caption{{{title}}} \\\\\n{widest} \\kill\n\
         {head}\\endfirsthead\n{head}\\endhead\n\\bottomrule\n\\endfoot\n{rows}\\end{{longtable}}\n"
    )
}

/// The two rows of headings: the groups, each over a rule, and then the columns.
fn head(columns: &[&Column]) -> String {
    let mut groups = Vec::new();
    let mut rules = String::new();
    let mut before = 0;
    for group in columns.chunk_by(|a, b| a.group == b.group) {
        let (name, count) = (&group[0].group, group.len());
        groups.push(format!("\\multicolumn{{{count}}}{{c}}{{{}}}", escaped(name)));
        if !name.is_empty() {
            rules += &format!("\\cmidrule(lr){{{}-{}}}", before + 1, before + count);
        }
        before += count;
    }
    let headings = columns.iter().map(|column| escaped(&column.heading)).join(" & ");
    format!("\\toprule\n{} \\\\\n{rules}\n{headings} \\\\\n\\midrule\n", groups.join(" & "))
}

fn typeset(entry: &Entry) -> String {
    match &*entry.text {
        "" => "--".into(),
        text if entry.is_new_best => format!("\\textbf{{{text}}}\\rlap{{$^*$}}"),
        text => escaped(text),
    }
}

/// Escapes text without any package, so that a table works in any paper.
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
    // Two hyphens would join into a dash. The second pass parts the pairs that overlap the first's.
    text.chars().map(letter).collect::<String>().replace("--", "-{}-").replace("--", "-{}-")
}
