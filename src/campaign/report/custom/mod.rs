//! A table whose rows and columns the user chooses, over one campaign or several.

mod formula;
mod pooled;

use std::collections::BTreeMap;
use std::path::PathBuf;

use itertools::Itertools;
use serde::{Serialize, Serializer};
use serde_json::json;

use super::deviations::mean;
use super::layout::Layout;
use super::statistics::{Row, natural_order_key};
use super::table::{Column, Entry, Notes, Table};
use super::{analyses, contents, html, latex, text};
use crate::base::error::{Error, Result};
use crate::base::order::Ordered;
use crate::base::spreadsheet;
use crate::base::wording::one_line;
use formula::{Formula, Unit};
use pooled::Pooled;

const DEFAULT_TITLE: &str = "Results";
/// The name of the last row, which is over the instances of all other rows.
const LAST_ROW: &str = "all";
/// The decimals of a number, unless it and those above it in its column are whole.
const DECIMALS: usize = 2;
const SECONDS_DECIMALS: usize = 3;
/// What separates a heading from the group before it.
const GROUP_SEPARATOR: &str = ": ";

/// The campaigns, rows and columns of a table. It has a field for each flag of `bench table`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TableRequest {
    /// The campaigns' folders.
    pub campaigns: Vec<PathBuf>,
    /// Each column as `HEADING=COLUMN:FIGURE`, such as `GRASP: best=grasp:best`.
    pub columns: Vec<String>,
    /// A regular expression. Each text that it captures from the instances' names is a row, and
    /// other instances are left out. Without it, each instance is a row.
    pub rows: Option<String>,
    /// The table's title.
    pub title: Option<String>,
}

/// The table of a [`TableRequest`]. It serialises to the JSON of `bench table`.
pub struct CustomTable {
    table: Table,
    notes: Notes,
    found_fault: bool,
}

/// A row of the table, with the variants of each of its instances.
struct TableRow<'a> {
    name: String,
    instances: Vec<Vec<&'a Row>>,
}

impl TableRequest {
    /// A table with these columns, and a row for each instance.
    pub fn new(
        campaigns: impl IntoIterator<Item = impl Into<PathBuf>>,
        columns: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            campaigns: campaigns.into_iter().map(Into::into).collect(),
            columns: columns.into_iter().map(Into::into).collect(),
            rows: None,
            title: None,
        }
    }

    /// Reads the campaigns' folders, and computes the table.
    pub fn read(&self) -> std::result::Result<CustomTable, Error> {
        let mut pooled = Pooled::read(&self.campaigns)?;
        let rows = self.rows_of(&pooled)?;
        let mut columns = vec![Column {
            group: String::new(),
            heading: "instances".into(),
            is_numeric: false,
            entries: rows.iter().map(|row| Entry::text(&row.name)).collect(),
        }];
        let mut formulas = Vec::new();
        for text in &self.columns {
            let Some((heading, formula)) = text.split_once('=') else {
                return Err(Error::Usage(format!(
                    "expected HEADING=COLUMN:FIGURE, as in best=auto:best, not `{text}`"
                )));
            };
            let formula = Formula::parse(formula, &pooled.report)?;
            columns.push(column(heading, &formula, &rows));
            formulas.push(formula);
        }

        let figures = formulas.iter().flat_map(Formula::figures).collect_vec();
        let mut caption = format!(
            "A row has the means or counts over those of its instances that have the figure. \
             Brackets after a mean say how many those are, unless they are all. {}",
            pooled.caption
        );
        let unknown_stats = figures
            .iter()
            .filter_map(|figure| Some((&figure.column, figure.unknown_stat(&pooled.report)?)));
        for (column, name) in unknown_stats.unique() {
            caption += &one_line(&format!(" No run of {column} has `{name}` in its stats."));
        }
        let is_shown = |column: &str| figures.iter().any(|figure| figure.column == column);
        pooled.report.failures.retain(|run| is_shown(&run.method));
        Ok(CustomTable {
            table: Table {
                title: one_line(self.title.as_deref().unwrap_or(DEFAULT_TITLE)),
                columns,
            },
            notes: contents::notes(&pooled.report, caption),
            found_fault: pooled.report.found_fault(),
        })
    }

    /// The rows in the natural order of their names, and then the one over all of them.
    fn rows_of<'a>(&self, pooled: &'a Pooled) -> Result<Vec<TableRow<'a>>> {
        let regex = self.rows.as_deref().map(analyses::regex).transpose()?;
        let mut groups: BTreeMap<String, Vec<Vec<&Row>>> = BTreeMap::new();
        for (instance, variants) in pooled.instances() {
            let name = match &regex {
                Some(regex) => analyses::group_of(instance, regex),
                None => Some(instance.to_owned()),
            };
            if let Some(name) = name {
                groups.entry(name).or_default().push(variants);
            }
        }
        if let (Some(pattern), Some(first)) = (&self.rows, pooled.report.instances.first())
            && groups.is_empty()
        {
            return Err(Error::Usage(format!(
                "`{pattern}` matches no instance's name, such as {}",
                first.instance
            )));
        }
        let all = groups.values().flatten().cloned().collect();
        let sorted = groups.into_iter().ordered_by_key(|(name, _)| natural_order_key(name));
        let rows = sorted.chain([(LAST_ROW.to_owned(), all)]);
        Ok(rows.map(|(name, instances)| TableRow { name, instances }).collect())
    }
}

/// The column of one formula. Its heading may begin with a group.
fn column(heading: &str, formula: &Formula, rows: &[TableRow]) -> Column {
    let values_in = |row: &TableRow| {
        row.instances.iter().filter_map(|variants| formula.value(variants)).collect_vec()
    };
    let values = rows.iter().map(values_in).collect_vec();
    let means = values.iter().map(|values| mean(values.iter().copied())).collect_vec();
    let is_whole = |mean: &Option<f64>| mean.is_none_or(|mean| mean.fract() == 0.0);
    // The mean of the last row does not make whole numbers above it show decimals.
    let are_whole = means.iter().rev().skip(1).all(is_whole);
    let mut entries = Vec::new();
    for ((row, values), mean) in rows.iter().zip(&values).zip(&means) {
        let mut entry = match formula.unit() {
            Unit::Number if are_whole && is_whole(mean) => Entry::number(*mean, 0),
            Unit::Number => Entry::number(*mean, DECIMALS),
            Unit::Seconds => Entry::number(*mean, SECONDS_DECIMALS),
            Unit::Percent => Entry::percent(*mean),
            Unit::Count if values.is_empty() => Entry::default(),
            Unit::Count => {
                let count = values.iter().filter(|&&value| value > 0.0).count();
                Entry { text: format!("{count}/{}", values.len()), ..Entry::count(count) }
            }
        };
        // Means over different instances must not be taken for comparable.
        if formula.unit() != Unit::Count && mean.is_some() && values.len() < row.instances.len() {
            entry.text += &format!(" ({}/{})", values.len(), row.instances.len());
        }
        entries.push(entry);
    }
    let (group, heading) = heading.split_once(GROUP_SEPARATOR).unwrap_or(("", heading));
    Column {
        group: one_line(group.trim()),
        heading: one_line(heading.trim()),
        is_numeric: true,
        entries,
    }
}

impl CustomTable {
    /// The table as text. All layouts but the CSV add the settings and any contradictions.
    pub fn render(&self, layout: Layout) -> String {
        let Self { table, notes, .. } = self;
        match layout {
            Layout::Table => text::terminal(notes, &[table]),
            Layout::Csv => self.csv(),
            Layout::Markdown => text::markdown(notes, &[table]),
            Layout::Latex => latex::document(notes, &[table]),
            Layout::Html => html::page_of_table(notes, table),
        }
    }

    /// Whether the campaigns have a contradiction, or an infeasible or misreported solution.
    pub fn found_fault(&self) -> bool {
        self.found_fault
    }

    /// Each column's heading after its group, as the user gave it.
    fn headings(&self) -> Vec<String> {
        let heading = |Column { group, heading, .. }: &Column| match group.as_str() {
            "" => heading.clone(),
            group => format!("{group}{GROUP_SEPARATOR}{heading}"),
        };
        self.table.columns.iter().map(heading).collect()
    }

    /// Each row's name, and its numbers at full precision.
    fn rows(&self) -> impl Iterator<Item = (&str, Vec<Option<f64>>)> {
        let columns = &self.table.columns;
        (0..self.table.height()).map(|row| {
            let numbers = columns[1..].iter().map(|column| column.entries[row].number);
            (columns[0].entries[row].text.as_str(), numbers.collect())
        })
    }

    fn csv(&self) -> String {
        let headings =
            self.headings().iter().map(|text| spreadsheet::without_formula(text)).collect_vec();
        let rows = self.rows().map(|(name, numbers)| {
            let mut cells = vec![spreadsheet::without_formula(name)];
            for number in numbers {
                cells.push(number.map_or_else(String::new, |number| number.to_string()));
            }
            cells
        });
        spreadsheet::csv(&headings.iter().map(String::as_str).collect_vec(), rows)
    }
}

impl Serialize for CustomTable {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let rows = self.rows().map(|(name, values)| json!({"name": name, "values": values}));
        let findings = self.notes.findings.iter().flat_map(|(_, lines)| lines);
        let table = json!({
            "title": self.table.title,
            "columns": self.headings()[1..],
            "rows": rows.collect_vec(),
            "caption": self.notes.caption,
            "findings": findings.collect_vec(),
        });
        table.serialize(serializer)
    }
}
