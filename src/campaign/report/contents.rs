//! What a report shows in every layout: its tables, its caption and its lists of findings.

use itertools::Itertools;

use super::deviations::Deviation;
use super::statistics::{Cell, Incident, Report, Row, Summary};
use super::table::{Entry, Notes, Table, TableBuilder};
use crate::base::wording::one_line;
use crate::campaign::record::{Flags, RunStatus};

/// Values are shown with at most so many decimals.
const MAX_DECIMALS: usize = 4;
/// Once some value is this large, fewer decimals tell values apart.
const LARGE_VALUE: f64 = 100.0;
const MAX_DECIMALS_IF_LARGE: usize = 2;
/// A value counts as shown in full if what is cut off is less than this share of its last digit.
const NEGLIGIBLE_REMAINDER: f64 = 1e-3;
const SECONDS_DECIMALS: usize = 2;
/// A smaller p-value is shown only as being below this.
const MIN_SHOWN_P_VALUE: f64 = 1e-4;

/// What a deviation is measured from.
#[derive(Clone, Copy)]
enum Reference {
    Optimum,
    BestKnown,
    Bound,
}

impl Reference {
    fn heading(self) -> &'static str {
        match self {
            Self::Optimum => "from the optimum",
            Self::BestKnown => "from the best known",
            Self::Bound => "from the bound",
        }
    }

    fn deviation(self, column: &Summary) -> Deviation {
        match self {
            Self::Optimum => column.deviation.optimum,
            Self::BestKnown => column.deviation.best_known,
            Self::Bound => column.deviation.bound,
        }
    }
}

/// The fewest decimals that show every value in full, or else enough to tell them apart.
fn decimals(report: &Report) -> usize {
    let cells = report.instances.iter().flat_map(|row| &row.results);
    let values = cells.flat_map(|cell| [cell.best, cell.lower_bound]).flatten().collect_vec();
    let shows_all = |&decimals: &usize| {
        let scale = 10f64.powi(decimals as i32);
        let remainder = |value: f64| ((value * scale).round() - value * scale).abs();
        values.iter().all(|&value| remainder(value) < NEGLIGIBLE_REMAINDER)
    };
    let has_large_value = values.iter().any(|value| value.abs() >= LARGE_VALUE);
    let most = if has_large_value { MAX_DECIMALS_IF_LARGE } else { MAX_DECIMALS };
    (0..most).find(shows_all).unwrap_or(most)
}

/// The table with a row for each instance: what is known of it, and then each column's results.
pub(super) fn by_instance(report: &Report) -> Table {
    let decimals = decimals(report);
    let mut table = TableBuilder::new("By instance", &report.instances);
    table.text("instance", |row| &row.instance);
    table.text("status", |row| row.known.status.name());
    // The caption suffices where all instances have one rounding.
    let roundings = report.instances.iter().filter_map(|row| row.known.distance_rounding.as_ref());
    if roundings.unique().count() > 1 {
        table.text("rounding", |row| row.known.distance_rounding.as_deref().unwrap_or_default());
    }
    table.numbers("", "bound", |row| Entry::number(row.known.lower_bound, decimals));
    table.numbers("", "best", |row| Entry {
        is_new_best: row.known.new_best,
        ..Entry::number(row.known.objective, decimals)
    });
    table.numbers("", "gap %", |row| Entry::gap(row.known.gap));
    for column in &report.methods {
        let mut add = |heading, entry: &dyn Fn(&Cell) -> Entry| {
            let of_row = |row: &Row| row.cell(&column.method).map(entry).unwrap_or_default();
            table.numbers(&column.method, heading, of_row);
        };
        add("bound", &|cell| Entry::number(cell.lower_bound, decimals));
        if column.solved + column.faults + column.failures > 0 {
            add("best", &|cell| best_or_status(cell, decimals));
        }
        if column.has_repetitions() {
            add("mean", &|cell| Entry::number(cell.mean, decimals.max(1)));
            add("spread", &|cell| Entry::number(cell.spread, decimals.max(1)));
        }
        if report.methods.len() > 1 {
            add("dev %", &|cell| Entry::percent(cell.deviation.best_known.mean));
        }
        add("gap %", &|cell| Entry::gap(cell.gap));
        add("seconds", &|cell| Entry::number(cell.seconds, SECONDS_DECIMALS));
        if column.can_prove && column.solved > 0 {
            add("proofs", &|cell| Entry {
                text: format!("{}/{}", cell.proofs, cell.runs),
                ..Entry::count(cell.proofs)
            });
        }
        add("certified bound", &|cell| Entry::number(cell.certified_bound, decimals));
        add("certified", &|cell| match cell.certified {
            Some(count) => Entry { text: format!("{count}/{}", cell.runs), ..Entry::count(count) },
            None => Entry::default(),
        });
    }
    table.finish()
}

/// A cell's best value, or else the status that says why it has none.
fn best_or_status(cell: &Cell, decimals: usize) -> Entry {
    if cell.best.is_some() {
        let entry = Entry::number(cell.best, decimals);
        Entry { is_new_best: cell.new_best, is_alarm: cell.faults > 0, ..entry }
    } else if cell.status == RunStatus::Published {
        Entry::default()
    } else {
        Entry { is_alarm: cell.faults + cell.failures > 0, ..Entry::text(cell.status.name()) }
    }
}

/// All tables but that of the instances, as far as they have something to show.
pub(super) fn summaries(report: &Report) -> Vec<Table> {
    let mut tables = Vec::new();
    if !report.groups.is_empty() {
        tables.push(by_group(report));
    }
    tables.push(by_method(report));
    if report.methods.iter().any(|column| column.solved > 0) {
        tables.push(deviations(report));
    }
    if !report.comparisons.is_empty() {
        tables.push(comparisons(report));
    }
    tables
}

/// The table with a row for each column of the campaign.
fn by_method(report: &Report) -> Table {
    // A mean has decimals even where the values have none.
    let decimals = decimals(report).max(2);
    let alarm = |count| Entry { is_alarm: true, ..Entry::count_if_any(count) };
    let mut table = TableBuilder::new("By method", &report.methods);
    table.text("method", |column| &column.method);
    table.numbers("instances", "all", |column| Entry::count(column.instances));
    table.numbers("instances", "solved", |column| Entry::count(column.solved));
    table.numbers("instances", "optimal", |column| Entry::count(column.optimal));
    table.numbers("instances", "proven", |column| {
        if column.can_prove { Entry::count(column.proofs) } else { Entry::default() }
    });
    table.numbers("instances", "certified", |column| {
        column.certified.map(Entry::count).unwrap_or_default()
    });
    table.numbers("instances", "new best", |column| Entry::count_if_any(column.new_best));
    table.numbers("means", "bound", |column| Entry::number(column.lower_bound, decimals));
    table.numbers("means", "best", |column| Entry::number(column.best, decimals));
    table.numbers("means", "mean", |column| {
        Entry::number(if column.has_repetitions() { column.mean } else { None }, decimals)
    });
    table.numbers("means", "gap %", |column| Entry::gap(column.gap));
    table.numbers("means", "seconds", |column| Entry::number(column.seconds, SECONDS_DECIMALS));
    table.numbers("worst", "gap %", |column| Entry::gap(column.max_gap));
    table.numbers("runs", "faulty", |column| alarm(column.faults));
    table.numbers("runs", "failed", |column| alarm(column.failures));
    table.finish()
}

/// The table of the columns that have values, against each reference that some instance has.
fn deviations(report: &Report) -> Table {
    let columns = report.methods.iter().filter(|column| column.solved > 0);
    let has_repetitions = columns.clone().any(Summary::has_repetitions);
    let mut table = TableBuilder::new("Deviation", columns);
    table.text("method", |column| &column.method);
    for reference in [Reference::Optimum, Reference::BestKnown, Reference::Bound] {
        let group = reference.heading();
        let deviation = |column: &Summary| reference.deviation(column);
        table
            .numbers(group, "instances", |column| Entry::count_if_any(deviation(column).instances));
        if has_repetitions {
            table.numbers(group, "best %", |column| Entry::percent(deviation(column).best));
        }
        table.numbers(group, "mean %", |column| Entry::percent(deviation(column).mean));
    }
    table.numbers("", "spread %", |column| Entry::percent(column.spread));
    table.numbers("", "seconds to best", |column| Entry::number(column.seconds_to_best, 3));
    table.finish()
}

/// A row of the table of groups.
struct GroupRow<'a> {
    name: &'a str,
    instances: usize,
    /// The summaries over the group, in the order of the report's columns.
    columns: &'a [Summary],
}

/// The table with a row for each group, and one for all instances. Deviations are from the optimum
/// if every solved instance has one, and else from the best known value and from the bound.
fn by_group(report: &Report) -> Table {
    let is_closed = |row: &Row| row.known.optimum.is_some() || row.known.best_known.is_none();
    let has_all_optima = report.instances.iter().all(is_closed);
    let (title, reference) = if has_all_optima {
        ("Deviation from the optimum, by group", Reference::Optimum)
    } else {
        ("Deviation from the best known value, by group", Reference::BestKnown)
    };
    let mut rows = Vec::new();
    for group in &report.groups {
        let instances = group.instances;
        rows.push(GroupRow { name: &group.group, instances, columns: &group.methods });
    }
    rows.push(GroupRow {
        name: "all",
        instances: report.instances.len(),
        columns: &report.methods,
    });
    let mut table = TableBuilder::new(title, &rows);
    table.text("group", |row| row.name);
    table.numbers("", "instances", |row| Entry::count(row.instances));
    for (position, column) in report.methods.iter().enumerate() {
        if column.solved == 0 {
            continue;
        }
        let mut add = |heading, entry: &dyn Fn(&Summary) -> Entry| {
            table.numbers(&column.method, heading, |row| entry(&row.columns[position]));
        };
        if column.solved < report.instances.len() {
            add("solved", &|part| Entry::count(part.solved));
        }
        if column.has_repetitions() {
            add("best %", &|part| Entry::percent(reference.deviation(part).best));
        }
        add("mean %", &|part| Entry::percent(reference.deviation(part).mean));
        add("spread %", &|part| Entry::percent(part.spread));
        if !has_all_optima {
            add("from bound %", &|part| Entry::percent(part.deviation.bound.mean));
        }
        add("seconds", &|part| Entry::number(part.seconds, SECONDS_DECIMALS));
    }
    table.finish()
}

/// The table with a row for each paired test.
fn comparisons(report: &Report) -> Table {
    let mut table = TableBuilder::new("Signed-rank tests", &report.comparisons);
    table.text("first", |test| &test.first);
    table.text("second", |test| &test.second);
    table.numbers("instances", "pairs", |test| Entry::count(test.pairs));
    table.numbers("instances", "first better", |test| Entry::count(test.first_better));
    table.numbers("instances", "second better", |test| Entry::count(test.second_better));
    table.numbers("", "mean difference %", |test| Entry::percent(test.mean_difference));
    table.numbers("", "p", |test| {
        let mut entry = Entry::number(Some(test.p_value), 4);
        if test.p_value < MIN_SHOWN_P_VALUE {
            entry.text = format!("<{MIN_SHOWN_P_VALUE}");
        }
        entry
    });
    table.finish()
}

/// A campaign's settings, each after a comma.
pub(super) fn in_words(settings: &Flags) -> String {
    settings.iter().map(|(flag, value)| format!(", {} {value}", flag.replace('-', " "))).join("")
}

/// The findings of a report, under a caption.
pub(super) fn notes(report: &Report, caption: String) -> Notes {
    Notes {
        caption,
        findings: findings(report),
        has_contradictions: !report.contradictions.is_empty(),
    }
}

/// How the figures were taken, and how to read them.
pub(super) fn caption(report: &Report) -> String {
    let settings = in_words(&report.settings);
    let mut caption = format!(
        "haulproof {}{settings}. A gap is the part of a value above the best proven bound. A deviation is (value - reference) / reference; dev is the mean one from the best known value.",
        report.version
    );
    if let Some(rounding) = &report.rounding {
        caption += &format!(" Rounding of distances: {rounding}.");
    }
    if report.methods.iter().any(|column| (1..report.instances.len()).contains(&column.solved)) {
        caption += " A mean leaves out the instances that have no value.";
    }
    if report.instances.iter().any(|row| row.known.new_best) {
        caption += " A star marks a new best value, below every published one.";
    }
    if report.methods.iter().any(|column| column.certified.is_some()) {
        caption += " Certified means that the checker has accepted the proof. A run with a \
                    certificate includes the better solutions and bounds that certifying found.";
    }
    if !report.comparisons.is_empty() {
        caption += " The test is Wilcoxon's, two-sided, on each instance's mean values.";
    }
    if report.missing > 0 {
        caption += &format!(" Runs with no result yet: {}.", report.missing);
    }
    one_line(&caption)
}

/// The lists of contradictions, faults and failures that have entries, each after its title.
fn findings(report: &Report) -> Vec<(&'static str, Vec<String>)> {
    let line = |Incident { instance, method, run, status, note, is_from_file }: &Incident| {
        let run = if *is_from_file { run.clone() } else { format!("seed {run}") };
        let status = if *status == RunStatus::Violated { "infeasible" } else { status.name() };
        one_line(&format!("{instance}, {method}, {run}: {status}: {note}"))
    };
    let lists: [(_, Vec<_>); 4] = [
        ("Contradictions", report.contradictions.iter().map(|text| one_line(text)).collect()),
        (
            "Published values of other distances",
            report.incomparable.iter().map(|text| one_line(text)).collect(),
        ),
        ("Infeasible or misreported solutions", report.faults.iter().map(line).collect()),
        ("Runs without an answer", report.failures.iter().map(line).collect()),
    ];
    lists.into_iter().filter(|(_, lines)| !lines.is_empty()).collect()
}
