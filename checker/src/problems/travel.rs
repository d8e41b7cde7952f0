//! Travel times and distances: a matrix, or coordinates with a rule for rounding.

use serde::{Deserialize, Deserializer, de};
use serde_json::value::RawValue;

use super::{from_json, require_not_negative};
use crate::number::Number;
use crate::{Checked, require};

/// A distance that is not rounded is irrational. The checker cuts it after this many decimals,
/// which keeps every bound valid, and is far within the tolerance of a solution.
const UNROUNDED_DECIMALS: u32 = 18;
const MAX_DECIMALS: u32 = 9;

pub enum Travel {
    /// A square matrix by origin and destination. `None` is a missing way.
    Rows(Vec<Vec<Option<Number>>>),
    Plane(Plane),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plane {
    coordinates: Vec<[Number; 2]>,
    rounding: Rounding,
    #[serde(default)]
    decimals: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Rounding {
    Up,
    Down,
    Nearest,
    None,
}

impl Travel {
    pub fn places(&self) -> usize {
        match self {
            Self::Rows(rows) => rows.len(),
            Self::Plane(plane) => plane.coordinates.len(),
        }
    }

    /// The value between two places, unless there is no such way.
    pub fn way(&self, from: usize, to: usize) -> Option<Number> {
        match self {
            Self::Rows(rows) => rows[from][to].clone(),
            Self::Plane(plane) => Some(plane.distance(from, to)),
        }
    }

    /// The value between two places, after `validate_complete` has shown that there is one.
    pub fn between(&self, from: usize, to: usize) -> Number {
        self.way(from, to).unwrap_or_default()
    }

    /// Checks the size and the signs. Ways may be missing.
    pub(super) fn validate(&self, places: usize) -> Checked<()> {
        require!(self.places() == places, "a matrix should have {places} places");
        match self {
            Self::Rows(rows) => {
                require!(rows.iter().all(|row| row.len() == places), "a matrix is not square");
                require_not_negative(rows.iter().flatten().flatten(), "a matrix")
            }
            Self::Plane(plane) => {
                require!(plane.decimals <= MAX_DECIMALS, "`decimals` exceeds {MAX_DECIMALS}");
                Ok(())
            }
        }
    }

    /// Checks the same, and that no way is missing.
    pub(super) fn validate_complete(&self, places: usize) -> Checked<()> {
        if let Self::Rows(rows) = self {
            require!(rows.iter().flatten().all(Option::is_some), "only a vrp may lack a way");
        }
        self.validate(places)
    }
}

impl Plane {
    fn distance(&self, from: usize, to: usize) -> Number {
        let [ax, ay] = &self.coordinates[from];
        let [bx, by] = &self.coordinates[to];
        let (width, height) = (ax - bx, ay - by);
        let square = &width * &width + &height * &height;
        match self.rounding {
            Rounding::Up => square.sqrt(self.decimals, |is_inexact, _| is_inexact),
            Rounding::Nearest => square.sqrt(self.decimals, |_, is_halfway| is_halfway),
            Rounding::Down => square.sqrt(self.decimals, |_, _| false),
            Rounding::None => square.sqrt(UNROUNDED_DECIMALS, |_, _| false),
        }
    }
}

impl<'de> Deserialize<'de> for Travel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = Box::<RawValue>::deserialize(deserializer)?;
        let travel = if json.get().starts_with('[') {
            from_json(json.get()).map(Self::Rows)
        } else {
            from_json(json.get()).map(Self::Plane)
        };
        travel.map_err(de::Error::custom)
    }
}
