//! What a column of a custom table shows: one figure of a campaign's column, or two compared.

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::campaign::report::best_known::BestKnown;
use crate::campaign::report::statistics::{Cell, Report, Row};
use crate::search::PROOF_TOLERANCE;

/// A figure with this prefix is an entry of the runs' `stats`.
const STATS_PREFIX: &str = "stats.";

/// How a figure is shown.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Number,
    Seconds,
    Percent,
    /// The figure is 1 or 0 on each instance, and a row shows how many of its instances have a 1.
    Count,
}

/// Takes a figure from a column's runs on one instance, and from all that is known of the instance.
type Reader = fn(&Cell, &BestKnown) -> Option<f64>;

/// The figures, with the names that they have in a report's CSV.
const FIGURES: [(&str, Unit, Reader); 16] = [
    ("best", Unit::Number, |cell, _| cell.best),
    ("mean", Unit::Number, |cell, _| cell.mean),
    ("spread", Unit::Number, |cell, _| cell.spread),
    ("lower_bound", Unit::Number, |cell, _| cell.lower_bound),
    ("best_objective", Unit::Number, |_, known| known.objective),
    ("best_bound", Unit::Number, |_, known| known.lower_bound),
    ("seconds", Unit::Seconds, |cell, _| cell.seconds),
    ("seconds_to_best", Unit::Seconds, |cell, _| cell.seconds_to_best),
    ("gap", Unit::Percent, |cell, _| cell.gap),
    ("best_from_best_known", Unit::Percent, |cell, _| cell.deviation.best_known.best),
    ("mean_from_best_known", Unit::Percent, |cell, _| cell.deviation.best_known.mean),
    ("best_from_bound", Unit::Percent, |cell, _| cell.deviation.bound.best),
    ("mean_from_bound", Unit::Percent, |cell, _| cell.deviation.bound.mean),
    ("solved", Unit::Count, |cell, _| Some(f64::from(cell.best.is_some()))),
    ("optimal", Unit::Count, |cell, _| Some(f64::from(cell.gap == Some(0.0)))),
    ("proofs", Unit::Count, |cell, _| Some(f64::from(cell.proofs > 0))),
];

/// One figure of one column of a campaign, as in `grasp:best`.
pub(super) struct Figure {
    pub column: String,
    source: Source,
}

enum Source {
    Listed(Unit, Reader),
    /// The entry of the `stats` that has this name.
    Stat(String),
}

impl Figure {
    fn parse(text: &str, report: &Report) -> Result<Self> {
        let Some((column, name)) = text.trim().rsplit_once(':') else {
            return Err(Error::Usage(format!(
                "expected COLUMN:FIGURE, as in auto:best, not `{text}`"
            )));
        };
        let columns = report.methods.iter().map(|summary| summary.method.as_str());
        if !columns.clone().contains(column) {
            let known = columns.format(", ");
            return Err(Error::Usage(format!("there is no column `{column}`; there are {known}")));
        }
        let source = if let Some(stat) = name.strip_prefix(STATS_PREFIX) {
            Source::Stat(stat.into())
        } else if let Some(&(_, unit, reader)) = FIGURES.iter().find(|(known, ..)| *known == name) {
            Source::Listed(unit, reader)
        } else {
            let known = FIGURES.iter().map(|(known, ..)| known).format(", ");
            return Err(Error::Usage(format!(
                "there is no figure `{name}`; there are {known} and {STATS_PREFIX}NAME"
            )));
        };
        Ok(Self { column: column.into(), source })
    }

    /// The figure on one instance, from that of its variants on which the column has run.
    fn value(&self, variants: &[&Row]) -> Option<f64> {
        let (cell, known) =
            variants.iter().find_map(|row| Some((row.cell(&self.column)?, &row.known)))?;
        match &self.source {
            Source::Listed(_, reader) => reader(cell, known),
            Source::Stat(name) => cell.stats.get(name).copied(),
        }
    }

    /// The name of the figure's entry of the `stats` if no run has it, as after a misspelling.
    pub fn unknown_stat(&self, report: &Report) -> Option<&str> {
        let Source::Stat(name) = &self.source else { return None };
        let mut cells = report.instances.iter().filter_map(|row| row.cell(&self.column));
        if cells.any(|cell| cell.stats.contains_key(name)) { None } else { Some(name) }
    }
}

/// How a first figure is set against a second.
#[derive(Clone, Copy)]
enum Relation {
    /// The first less the second, in percent of the second.
    Above,
    /// The first in percent of the second.
    Of,
    /// Whether the two are equal within the proof tolerance.
    Equals,
}

const RELATIONS: [(&str, Relation); 3] =
    [(" above ", Relation::Above), (" of ", Relation::Of), (" equals ", Relation::Equals)];

/// A figure, which may be set against a second one.
pub(super) struct Formula {
    first: Figure,
    second: Option<(Relation, Figure)>,
}

impl Formula {
    /// Reads a text such as `grasp:best above milp:best`, whose columns the report must have.
    pub fn parse(text: &str, report: &Report) -> Result<Self> {
        for (word, relation) in RELATIONS {
            // A word before the first colon is a part of a column's name.
            if let Some((first, second)) = text.split_once(word)
                && first.contains(':')
            {
                return Ok(Self {
                    first: Figure::parse(first, report)?,
                    second: Some((relation, Figure::parse(second, report)?)),
                });
            }
        }
        Ok(Self { first: Figure::parse(text, report)?, second: None })
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        [&self.first].into_iter().chain(self.second.as_ref().map(|(_, figure)| figure))
    }

    pub fn unit(&self) -> Unit {
        match (&self.second, &self.first.source) {
            (Some((Relation::Above | Relation::Of, _)), _) => Unit::Percent,
            (Some((Relation::Equals, _)), _) => Unit::Count,
            (None, Source::Listed(unit, _)) => *unit,
            (None, Source::Stat(_)) => Unit::Number,
        }
    }

    /// The value on one instance, given its variants.
    pub fn value(&self, variants: &[&Row]) -> Option<f64> {
        let first = self.first.value(variants)?;
        let Some((relation, second)) = &self.second else { return Some(first) };
        let second = second.value(variants)?;
        let are_equal = (first - second).abs() <= PROOF_TOLERANCE;
        match relation {
            Relation::Equals => Some(f64::from(are_equal)),
            Relation::Above if are_equal => Some(0.0),
            // There is no percentage of zero.
            Relation::Above | Relation::Of if second == 0.0 => None,
            Relation::Above => Some(100.0 * (first - second) / second.abs()),
            Relation::Of => Some(100.0 * first / second),
        }
    }
}
