//! A result for the terminal. Its status and its objective come last, where they stay in view.

use crate::api::{Instance, Solution};
use crate::search::{Outcome, Proof, Status, Table};

use super::exit::Result;
use super::output::{self, number, percent};

/// A longer table or list is truncated. All of it is in `--all`, `-o` and `--json`.
const MAX_ROWS: usize = 40;

/// How much of a long table or list is shown.
#[derive(Clone, Copy)]
pub enum Length {
    Full,
    /// Only the first rows, and then the words with which the user gets the rest.
    Truncated {
        remedy: &'static str,
    },
}

impl Length {
    /// The length in a command that has the flag `--all`.
    pub fn of_flag(all: bool) -> Self {
        if all { Self::Full } else { Self::Truncated { remedy: "--all" } }
    }

    /// Keeps a heading and `MAX_ROWS` lines, unless that would hide only one.
    pub fn apply(self, lines: impl IntoIterator<Item = String>) -> Vec<String> {
        let mut lines: Vec<String> = lines.into_iter().collect();
        if let Self::Truncated { remedy } = self
            && lines.len() > MAX_ROWS + 2
        {
            let hidden = lines.split_off(MAX_ROWS + 1).len();
            lines.push(format!("... and {hidden} more lines; {remedy} shows them"));
        }
        lines
    }
}

/// The lines of a solution's table, with shortened numbers, and then the parts of its cost.
fn table(table: &Table, length: Length) -> Vec<String> {
    let shortened = |(column, cell): (usize, &String)| match cell.parse() {
        Ok(value) if cell.contains('.') && !table.holds_names(column) => number(Some(value)),
        _ => cell.replace(char::is_control, " "),
    };
    let rows = table.rows.iter().map(|row| row.iter().enumerate().map(shortened).collect());
    let mut lines = length.apply(output::table(&table.header, rows).lines().map(str::to_owned));
    lines.push(String::new());
    let costs: Vec<String> = table
        .costs
        .iter()
        .map(|cost| format!("{} {}", cost.name, number(Some(cost.value))))
        .collect();
    if !costs.is_empty() {
        lines.push(format!("costs: {}", costs.join(" + ")));
    }
    lines
}

/// The lines that list the conflict of an infeasible result, if it has one.
pub fn conflict(outcome: &Outcome, length: Length) -> Vec<String> {
    let Some(conflict) = &outcome.conflict else { return Vec::new() };
    let heading = match outcome.conflict_is_irreducible {
        Some(true) => "These cannot hold together, and without any one of them the others can:",
        _ => "These cannot hold together; with more time, fewer may do:",
    };
    let parts = conflict.iter().map(|part| format!("  {}: {}", part.constraint, part.message));
    length.apply([heading.to_owned()].into_iter().chain(parts))
}

/// The line that says what the checker has accepted, if there is a certificate.
pub fn certified(status: Option<Status>, bound: Option<f64>) -> Option<String> {
    Some(match status? {
        Status::Infeasible => "certified: infeasible".to_owned(),
        Status::Optimal => format!("certified: optimal, lower bound {}", number(bound)),
        _ => format!("certified: lower bound {}", number(bound)),
    })
}

/// The whole text of a result.
pub fn readable(instance: &Instance, outcome: &Outcome, length: Length) -> Result<String> {
    let Outcome { instance: name, problem, status, method, seconds, .. } = outcome;
    let mut lines = conflict(outcome, length);
    if let Some(timetable) = instance.timetable_of(outcome) {
        lines.extend(table(&timetable, length));
    } else if let Some(solution) = &outcome.solution {
        lines.extend(table(&instance.timetable(&Solution::from_value(solution)?)?, length));
    }
    if let Some(sum) = outcome.prizes_collected {
        lines.push(format!("prizes collected: {}", number(Some(sum))));
    }
    let is_numerical =
        outcome.proof != Proof::Exact && (outcome.lower_bound.is_some() || status.is_proven());
    if is_numerical {
        lines.push("this rests on a MILP solver's floating-point search".to_owned());
    }
    lines.extend(outcome.note.clone());
    lines.extend(outcome.contradiction.iter().map(|text| format!("CONTRADICTION: {text}")));
    lines.extend(certified(outcome.certified_status, outcome.certified_bound));
    lines.push(format!("{name} ({problem}): {status}, by {method} in {seconds:.2} s"));
    if outcome.objective.or(outcome.lower_bound).is_some() {
        let [objective, bound] = [outcome.objective, outcome.lower_bound].map(number);
        lines.push(format!(
            "objective {objective}, lower bound {bound}, gap {}",
            percent(outcome.gap())
        ));
    }
    Ok(lines.join("\n"))
}
