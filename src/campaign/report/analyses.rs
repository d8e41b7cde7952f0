//! What a user can ask of a report beyond its standing tables: groups, and paired tests.

use itertools::Itertools;
use regex_lite::Regex;

use super::deviations::mean;
use super::significance::signed_rank;
use super::statistics::{Comparison, Group, Report, Row, Summary, natural_order_key};
use crate::base::error::{Error, Result};
use crate::base::order::Ordered;
use crate::search::PROOF_TOLERANCE;

/// The name of the group of the instances that the pattern does not match.
const OTHERS: &str = "(others)";

impl Report {
    /// Adds the figures of each group of instances. A group is what the regular expression captures
    /// in brackets from an instance's name, or else all that it matches: `j30(\d+)_` gives PSPLIB's
    /// parameter groups.
    pub fn group_by(&mut self, pattern: &str) -> Result<()> {
        let regex = regex(pattern)?;
        let groups = self.instances.iter().into_group_map_by(|row| group_of(&row.instance, &regex));
        if let Some(first) = self.instances.first()
            && groups.keys().all(Option::is_none)
        {
            return Err(Error::Usage(format!(
                "`{pattern}` matches no instance's name, such as {}",
                first.instance
            )));
        }
        let group = |(name, rows): (Option<String>, Vec<&Row>)| {
            let summaries = self
                .methods
                .iter()
                .map(|column| Summary::new(&column.method, &rows, column.can_prove));
            Group {
                group: name.unwrap_or(OTHERS.into()),
                instances: rows.len(),
                methods: summaries.collect(),
            }
        };
        // The unmatched instances come last. The name itself settles ties, as of `01` and `1`.
        let sorted = groups.into_iter().ordered_by_key(|(name, _)| {
            (name.is_none(), name.as_deref().map(natural_order_key), name.clone())
        });
        self.groups = sorted.map(group).collect();
        Ok(())
    }

    /// Adds Wilcoxon's signed-rank test between two columns. An instance on which both have values
    /// gives one pair: the difference of their means, in percent of the best known value.
    pub fn compare(&mut self, first: &str, second: &str) -> Result<()> {
        let names = self.methods.iter().map(|column| column.method.as_str());
        if let Some(unknown) =
            [first, second].into_iter().find(|name| !names.clone().contains(name))
        {
            return Err(Error::Usage(format!(
                "there is no column `{unknown}` to compare; there are {}",
                names.format(", ")
            )));
        }
        let difference = |row: &Row| {
            let difference = row.cell(first)?.mean? - row.cell(second)?.mean?;
            let scale =
                row.known.best_known.map(f64::abs).filter(|&scale| scale > 0.0).unwrap_or(1.0);
            Some(if difference.abs() <= PROOF_TOLERANCE { 0.0 } else { 100.0 * difference / scale })
        };
        let differences = self.instances.iter().filter_map(difference).collect_vec();
        let unequal =
            differences.iter().copied().filter(|&difference| difference != 0.0).collect_vec();
        let first_better = unequal.iter().filter(|&&difference| difference < 0.0).count();
        self.comparisons.push(Comparison {
            first: first.into(),
            second: second.into(),
            pairs: differences.len(),
            first_better,
            second_better: unequal.len() - first_better,
            mean_difference: mean(differences),
            p_value: signed_rank(&unequal),
        });
        Ok(())
    }
}

/// The user's pattern, or an error that quotes it.
pub(super) fn regex(pattern: &str) -> Result<Regex> {
    Regex::new(pattern)
        .map_err(|error| Error::Usage(format!("`{pattern}` is no regular expression: {error}")))
}

/// The name of an instance's group, or `None` if the expression does not match.
pub(super) fn group_of(instance: &str, regex: &Regex) -> Option<String> {
    let captures = regex.captures(instance)?;
    // The first capture is the whole match, and the others are the brackets.
    if captures.len() == 1 {
        return Some(captures[0].to_owned());
    }
    Some(captures.iter().skip(1).flatten().map(|part| part.as_str()).join(" "))
}
