//! A table of plain text, which each layout escapes and typesets in its own way.

use itertools::Itertools;

use crate::base::wording::one_line;

/// Percentages have so many decimals.
const PERCENT_DECIMALS: usize = 2;
/// A smaller percentage would be shown as zero.
const MIN_SHOWN_PERCENT: f64 = 0.005;

/// What stands beside the tables in every layout.
pub(super) struct Notes {
    pub caption: String,
    /// The lists of contradictions, faults and failures that have entries, each after its title.
    pub findings: Vec<(&'static str, Vec<String>)>,
    pub has_contradictions: bool,
}

/// A table of a report. It is stored by columns.
pub(super) struct Table {
    pub title: String,
    /// The first column names the rows.
    pub columns: Vec<Column>,
}

pub(super) struct Column {
    /// The heading that it shares with neighbouring columns, which is empty if there is none.
    pub group: String,
    pub heading: String,
    /// Whether it holds numbers, which are aligned to the right.
    pub is_numeric: bool,
    pub entries: Vec<Entry>,
}

/// What stands in one row of one column. The default is empty.
#[derive(Default)]
pub(super) struct Entry {
    pub text: String,
    /// The value by which the HTML page sorts.
    pub number: Option<f64>,
    pub is_new_best: bool,
    /// Whether it shows a fault or a failure, and is to stand out.
    pub is_alarm: bool,
}

impl Table {
    pub fn height(&self) -> usize {
        self.columns[0].entries.len()
    }

    /// The runs of neighbouring columns that have the same group.
    pub fn groups(&self) -> impl Iterator<Item = &[Column]> {
        self.columns.chunk_by(|a, b| a.group == b.group)
    }
}

/// A table under construction, which has a row for each of some items.
pub(super) struct TableBuilder<'a, T> {
    table: Table,
    items: Vec<&'a T>,
}

impl<'a, T> TableBuilder<'a, T> {
    pub fn new(title: &'static str, items: impl IntoIterator<Item = &'a T>) -> Self {
        Self {
            table: Table { title: title.into(), columns: Vec::new() },
            items: items.into_iter().collect(),
        }
    }

    /// Adds a column of text, without a group.
    pub fn text(&mut self, heading: &'static str, text: impl Fn(&T) -> &str) {
        let entries = self.items.iter().map(|item| Entry::text(text(item))).collect_vec();
        self.add(Column {
            group: String::new(),
            heading: heading.into(),
            is_numeric: false,
            entries,
        });
    }

    /// Adds a column of numbers.
    pub fn numbers(&mut self, group: &str, heading: &'static str, entry: impl Fn(&T) -> Entry) {
        let entries = self.items.iter().map(|item| entry(item)).collect_vec();
        self.add(Column {
            group: one_line(group),
            heading: heading.into(),
            is_numeric: true,
            entries,
        });
    }

    /// Any column but the first is left out if it has nothing to show.
    fn add(&mut self, column: Column) {
        let columns = &mut self.table.columns;
        if columns.is_empty() || column.entries.iter().any(|entry| !entry.text.is_empty()) {
            columns.push(column);
        }
    }

    pub fn finish(self) -> Table {
        self.table
    }
}

impl Entry {
    pub fn text(text: &str) -> Self {
        Self { text: one_line(text), ..Self::default() }
    }

    pub fn number(number: Option<f64>, decimals: usize) -> Self {
        Self {
            text: number.map_or_else(String::new, |number| format!("{number:.decimals$}")),
            number,
            ..Self::default()
        }
    }

    /// A percentage that may well be negative. A positive one never looks like zero.
    pub fn percent(percent: Option<f64>) -> Self {
        let mut entry = Self::number(percent, PERCENT_DECIMALS);
        if percent.is_some_and(|percent| percent > 0.0 && percent < MIN_SHOWN_PERCENT) {
            entry.text = "<0.01".into();
        }
        entry
    }

    /// A gap, which is negative only for a value that a bound refutes.
    pub fn gap(gap: Option<f64>) -> Self {
        Self { is_alarm: gap.is_some_and(|gap| gap < 0.0), ..Self::percent(gap) }
    }

    pub fn count(count: usize) -> Self {
        Self::number(Some(count as f64), 0)
    }

    /// A count, or nothing in place of zero.
    pub fn count_if_any(count: usize) -> Self {
        if count > 0 { Self::count(count) } else { Self::default() }
    }
}
