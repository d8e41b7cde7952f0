//! Lists in the words of a message.

use itertools::Itertools;

/// A message names at most so many things.
const MAX_NAMED: usize = 12;

/// `a, b and c`.
pub(crate) fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items = items.into_iter().map(|item| item.to_string()).collect_vec();
    if items.len() > MAX_NAMED {
        let others = items.split_off(MAX_NAMED - 1).len();
        items.push(format!("{others} more"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// The same for names, where `job 2` and `job 3` become `jobs 2 and 3`.
pub(crate) fn listed_names(names: &[String]) -> String {
    let parts = names
        .iter()
        .map(|name| name.split_once(' ').filter(|(_, number)| number.parse::<u64>().is_ok()));
    let parts =
        parts.collect::<Option<Vec<_>>>().filter(|parts| parts.len() > 1).unwrap_or_default();
    let plural = match parts.iter().map(|part| part.0).all_equal_value() {
        Ok("activity") => "activities".to_owned(),
        Ok(noun @ ("job" | "event" | "stop")) => format!("{noun}s"),
        _ => return listed(names),
    };
    format!("{plural} {}", listed(parts.iter().map(|part| part.1)))
}
