//! A report as tables and lists of plain text, which each layout escapes in its own way.

use itertools::Itertools;

use super::figures::{Cell, Incident, Report, Row, Summary};
use crate::campaign::record::Ending;

pub(super) struct Sheet {
    pub title: &'static str,
    /// The first one names the rows.
    pub columns: Vec<Column>,
}

pub(super) struct Column {
    /// The heading above neighbouring columns; empty if there is none.
    pub group: String,
    pub heading: &'static str,
    pub entries: Vec<Entry>,
}

#[derive(Default)]
pub(super) struct Entry {
    pub text: String,
    pub number: Option<f64>,
    pub is_new_best: bool,
    pub is_alarm: bool,
}

impl Sheet {
    pub fn height(&self) -> usize {
        self.columns[0].entries.len()
    }

    /// Adds a column, unless it has nothing to show.
    fn add(&mut self, group: &str, heading: &'static str, entries: impl Iterator<Item = Entry>) {
        let entries = entries.collect_vec();
        if self.columns.is_empty() || entries.iter().any(|entry| !entry.text.is_empty()) {
            self.columns.push(Column { group: one_line(group), heading, entries });
        }
    }
}

impl Column {
    pub fn is_numeric(&self) -> bool {
        !matches!(self.heading, "instance" | "method" | "status")
    }
}

impl Entry {
    fn words(text: &str) -> Self {
        Self { text: one_line(text), ..Self::default() }
    }

    fn number(number: Option<f64>, decimals: usize) -> Self {
        Self {
            text: number.map_or_else(String::new, |number| format!("{number:.decimals$}")),
            number,
            ..Self::default()
        }
    }

    /// Only a closed gap looks like 0.
    fn gap(gap: Option<f64>) -> Self {
        let entry = Self { is_alarm: gap.is_some_and(|gap| gap < 0.0), ..Self::number(gap, 2) };
        if gap.is_some_and(|gap| gap > 0.0 && gap < 0.005) {
            Self { text: "<0.01".into(), ..entry }
        } else {
            entry
        }
    }

    fn count(count: usize) -> Self {
        Self::number(Some(count as f64), 0)
    }
}

pub(super) fn one_line(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

/// The fewest decimals that show every value whole, or else enough to tell them apart.
fn decimals(report: &Report) -> usize {
    let cells = report.instances.iter().flat_map(|row| &row.results);
    let values = cells.flat_map(|cell| [cell.best, cell.lower_bound]).flatten().collect_vec();
    let shows = |scale: f64| {
        values.iter().all(|value| ((value * scale).round() - value * scale).abs() < 1e-3)
    };
    let most = if values.iter().any(|value| value.abs() >= 100.0) { 2 } else { 4 };
    (0..most).find(|&decimals| shows(10f64.powi(decimals))).unwrap_or(most) as usize
}

pub(super) fn by_instance(report: &Report) -> Sheet {
    let mut sheet = Sheet { title: "By instance", columns: Vec::new() };
    let decimals = decimals(report);
    let mut overall = |heading, entry: &dyn Fn(&Row) -> Entry| {
        sheet.add("", heading, report.instances.iter().map(entry))
    };
    overall("instance", &|row| Entry::words(&row.instance));
    overall("status", &|row| Entry::words(row.known.status.words()));
    overall("bound", &|row| Entry::number(row.known.lower_bound, decimals));
    overall("best", &|row| Entry {
        is_new_best: row.known.new_best,
        ..Entry::number(row.known.objective, decimals)
    });
    overall("gap %", &|row| Entry::gap(row.known.gap));
    for Summary { method, runs, instances, solved, faults, failures, can_prove, .. } in
        &report.methods
    {
        let cells = report.instances.iter().map(|row| row.cell(method));
        let mut own = |heading, is_shown: bool, entry: &dyn Fn(&Cell) -> Entry| {
            sheet.add(
                method,
                heading,
                cells.clone().map(|cell| cell.filter(|_| is_shown).map(entry).unwrap_or_default()),
            );
        };
        own("bound", true, &|cell| Entry::number(cell.lower_bound, decimals));
        own("best", solved + faults + failures > 0, &|cell| match cell.best {
            None if cell.status == Ending::Published => Entry::default(),
            None => Entry {
                is_alarm: cell.faults + cell.failures > 0,
                ..Entry::words(cell.status.words())
            },
            best => Entry {
                is_new_best: cell.new_best,
                is_alarm: cell.faults > 0,
                ..Entry::number(best, decimals)
            },
        });
        own("mean", runs > instances, &|cell| Entry::number(cell.mean, decimals.max(1)));
        own("gap %", true, &|cell| Entry::gap(cell.gap));
        own("seconds", true, &|cell| Entry::number(cell.seconds, 2));
        own("proofs", *can_prove && *solved > 0, &|cell| Entry {
            text: format!("{}/{}", cell.proofs, cell.runs),
            ..Entry::count(cell.proofs)
        });
    }
    sheet
}

pub(super) fn by_method(report: &Report) -> Sheet {
    let mut sheet = Sheet { title: "By method", columns: Vec::new() };
    let decimals = decimals(report).max(2);
    let mut add = |group, heading, entry: &dyn Fn(&Summary) -> Entry| {
        sheet.add(group, heading, report.methods.iter().map(entry))
    };
    let if_any = |count| if count > 0 { Entry::count(count) } else { Entry::default() };
    add("", "method", &|all| Entry::words(&all.method));
    add("instances", "all", &|all| Entry::count(all.instances));
    add("instances", "solved", &|all| Entry::count(all.solved));
    add("instances", "optimal", &|all| Entry::count(all.optimal));
    add("instances", "proven", &|all| {
        if all.can_prove { Entry::count(all.proofs) } else { Entry::default() }
    });
    add("instances", "new best", &|all| if_any(all.new_best));
    add("means", "bound", &|all| Entry::number(all.lower_bound, decimals));
    add("means", "best", &|all| Entry::number(all.best, decimals));
    add("means", "mean", &|all| {
        Entry::number(all.mean.filter(|_| all.runs > all.instances), decimals)
    });
    add("means", "gap %", &|all| Entry::gap(all.gap));
    add("means", "seconds", &|all| Entry::number(all.seconds, 2));
    add("worst", "gap %", &|all| Entry::gap(all.max_gap));
    add("runs", "faulty", &|all| Entry { is_alarm: true, ..if_any(all.faults) });
    add("runs", "failed", &|all| Entry { is_alarm: true, ..if_any(all.failures) });
    sheet
}

/// How the figures were taken, and how to read them.
pub(super) fn caption(report: &Report) -> String {
    let settings = report
        .settings
        .iter()
        .map(|(flag, value)| format!(", {} {value}", flag.replace('-', " ")))
        .join("");
    let mut caption = format!(
        "haulproof {}{settings}. A gap is the part of a value above the best proven bound.",
        report.version
    );
    if report.methods.iter().any(|all| (1..report.instances.len()).contains(&all.solved)) {
        caption += " A mean leaves out the instances that have no value.";
    }
    if report.instances.iter().any(|row| row.known.new_best) {
        caption += " A star marks a new best value, below every published one.";
    }
    if report.missing > 0 {
        caption += &format!(" Runs with no result yet: {}.", report.missing);
    }
    one_line(&caption)
}

/// The lists that have entries, each with its title.
pub(super) fn findings(report: &Report) -> Vec<(&'static str, Vec<String>)> {
    let line = |Incident { instance, method, run, status, note, is_from_file }: &Incident| {
        let run = if *is_from_file { run.clone() } else { format!("seed {run}") };
        let status = if *status == Ending::Violated { "infeasible" } else { status.words() };
        one_line(&format!("{instance}, {method}, {run}: {status}: {note}"))
    };
    let lists: [(_, Vec<_>); 3] = [
        ("Contradictions", report.contradictions.iter().map(|text| one_line(text)).collect()),
        ("Infeasible or misreported solutions", report.faults.iter().map(line).collect()),
        ("Runs without an answer", report.failures.iter().map(line).collect()),
    ];
    lists.into_iter().filter(|(_, lines)| !lines.is_empty()).collect()
}
