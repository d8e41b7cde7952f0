//! The `.sol` files of routing benchmarks: a line for each route, and optionally their cost.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::base::error::{Error, Result};
use crate::base::number::show;

/// The field of a solution that holds the routes of such a file, in the file's own numbers.
pub(crate) const FIELD: &str = "sol";

/// The routes and the claimed cost as a solution's fields, or `None` if the text has no route.
/// Other lines, such as the authors' names, state nothing about the solution.
pub(crate) fn parse(text: &str) -> Option<Result<Value>> {
    let lines = || (1..).zip(text.lines().map(|line| line.trim().to_lowercase()));
    let route = |(number, line): (usize, String)| {
        let (label, visits) = line.strip_prefix("route")?.split_once(':')?;
        label.trim().trim_start_matches('#').trim().parse::<u64>().ok()?;
        let visit = |word: &str| {
            word.parse::<u64>().map_err(|_| {
                Error::at(
                    format!("line {number}"),
                    format!("expected a customer's number, but found `{word}`"),
                )
            })
        };
        Some(visits.split_whitespace().map(visit).collect::<Result<Vec<u64>>>())
    };
    let routes: Vec<_> = lines().filter_map(route).collect();
    let cost = lines().find_map(|(number, line)| {
        let value = line.strip_prefix("cost")?.trim_start_matches([':', '=', ' ', '\t']);
        let cost = value.parse::<f64>().ok().filter(|cost| cost.is_finite());
        Some(cost.ok_or_else(|| {
            Error::at(format!("line {number}"), format!("expected the cost, but found `{value}`"))
        }))
    });
    (!routes.is_empty()).then(|| {
        let routes = routes.into_iter().collect::<Result<Vec<_>>>()?;
        Ok(json!({FIELD: routes, "objective": cost.transpose()?}))
    })
}

pub(crate) fn write(routes: &[Vec<usize>], cost: f64) -> String {
    let lines = routes
        .iter()
        .zip(1..)
        .map(|(route, number)| format!("Route #{number}: {}\n", route.iter().join(" ")));
    lines.chain([format!("Cost {}\n", show(cost))]).collect()
}
