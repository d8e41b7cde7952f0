//! The six problems. Each module reads an instance, and checks a solution against the definition.
//!
//! A module's `validate` holds the indices to their ranges and the numbers to their signs. The
//! checks of solutions and the proofs rely on it.

pub mod ftpdprs;
pub mod ptspm;
pub mod rcpspr;
pub mod rtp;
pub mod shop;
pub mod travel;
pub mod vrp;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::budget::{Budget, FRACTION_WORK};
use crate::number::Number;
use crate::steps::{BYTE_ORDER_MARK, quoted};
use crate::{Checked, require};

/// An error in JSON is reported with at most this many characters.
const MAX_MESSAGE_LENGTH: usize = 400;

/// A valid instance.
pub enum Instance {
    Rcpspr(rcpspr::Instance),
    Ptspm(ptspm::Instance),
    Ftpdprs(ftpdprs::Instance),
    Rtp(rtp::Instance),
    Vrp(vrp::Instance),
    Shop(shop::Instance),
}

/// The fields that say how the rest of an instance is read.
#[derive(Deserialize)]
struct Heading {
    problem: String,
    version: Option<u64>,
}

impl Instance {
    /// Reads native JSON. An unknown field is an error, so no constraint is overlooked.
    pub fn read(text: &str) -> Checked<Self> {
        let text = text.trim_start_matches(BYTE_ORDER_MARK);
        let Heading { problem, version } = from_json(text)?;
        require!(version.unwrap_or(1) == 1, "this checker reads instances of version 1");
        let instance = match problem.as_str() {
            "rcpspr" => Self::Rcpspr(from_json(text)?),
            "ptspm" => Self::Ptspm(from_json(text)?),
            "ftpdprs" => Self::Ftpdprs(from_json(text)?),
            "rtp" => Self::Rtp(from_json(text)?),
            "vrp" => Self::Vrp(from_json(text)?),
            "shop" => Self::Shop(from_json(text)?),
            other => return Err(format!("there is no problem {}", quoted(other))),
        };
        match &instance {
            Self::Rcpspr(instance) => instance.validate()?,
            Self::Ptspm(instance) => instance.validate()?,
            Self::Ftpdprs(instance) => instance.validate()?,
            Self::Rtp(instance) => instance.validate()?,
            Self::Vrp(instance) => instance.validate()?,
            Self::Shop(instance) => instance.validate()?,
        }
        Ok(instance)
    }

    /// Checks the JSON of a solution against every constraint, and returns its value.
    pub fn objective_of(&self, json: &str, budget: &Budget) -> Checked<Number> {
        match self {
            Self::Rcpspr(instance) => instance.objective_of(&from_json(json)?, budget),
            Self::Ptspm(instance) => instance.objective_of(&from_json(json)?, budget),
            Self::Ftpdprs(instance) => instance.objective_of(&from_json(json)?, budget),
            Self::Rtp(instance) => instance.objective_of(&from_json(json)?, budget),
            Self::Vrp(instance) => instance.objective_of(&from_json(json)?, budget),
            Self::Shop(instance) => instance.objective_of(&from_json(json)?, budget),
        }
    }

    /// The bound that needs no proof. Only the cost of a mode in an RTP can be negative.
    pub fn trivial_bound(&self) -> Number {
        let Self::Rtp(instance) = self else { return Number::zero() };
        let least_cost =
            |event: &rtp::Event| event.modes.iter().map(|mode| mode.cost.clone()).min();
        instance.events.iter().filter_map(least_cost).sum()
    }
}

fn from_json<T: DeserializeOwned>(text: &str) -> Checked<T> {
    // The error may quote any part of a stranger's text.
    serde_json::from_str(text)
        .map_err(|error| error.to_string().escape_debug().take(MAX_MESSAGE_LENGTH).collect())
}

/// The item at `index`, which a failure calls `noun`.
fn item<'a, T>(list: &'a [T], index: usize, noun: &str) -> Checked<&'a T> {
    list.get(index).ok_or_else(|| format!("there is no {noun} {index}"))
}

fn require_not_negative<'a>(
    numbers: impl IntoIterator<Item = &'a Number>,
    what: &str,
) -> Checked<()> {
    require!(!numbers.into_iter().any(Number::is_negative), "{what} has a negative number");
    Ok(())
}

/// Whether a list of the indices that are allowed has `index`. An absent list allows all.
pub fn allows(list: &Option<Vec<usize>>, index: usize) -> bool {
    list.as_ref().is_none_or(|list| list.contains(&index))
}

/// The time that a schedule gains from the tolerance, over all its precedences.
///
/// A bound on a makespan is for times that follow each other exactly. Making them do so delays
/// nothing by more than this sum, as far as the proofs model them. So a schedule is valued as if it
/// ended that much later.
#[derive(Default)]
struct ToleranceGain(Number);

impl ToleranceGain {
    /// Whether `earlier` is at most `later` within the tolerance. It counts the excess.
    fn accepts(&mut self, earlier: &Number, later: &Number) -> bool {
        if earlier > later {
            self.0 = &self.0 + (earlier - later);
        }
        earlier.is_nearly_at_most(later)
    }
}

/// A time in which a loader or a dock serves one stop.
struct Service {
    resource: u64,
    start: Number,
    end: Number,
}

/// Checks that no two services on one resource overlap.
fn check_services(services: &[Service], budget: &Budget) -> Checked<()> {
    for (count, a) in services.iter().enumerate() {
        budget.spend(count)?;
        for b in services[..count].iter().filter(|b| b.resource == a.resource) {
            budget.spend(FRACTION_WORK)?;
            let are_apart = a.end.is_nearly_at_most(&b.start) || b.end.is_nearly_at_most(&a.start);
            require!(are_apart, "two services overlap on resource {}", a.resource);
        }
    }
    Ok(())
}
