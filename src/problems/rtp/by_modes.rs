//! A lag or a transfer time, which may depend on the modes at both ends.

use crate::base::number::whole;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use std::fmt;

use serde::{Deserialize, Serialize};

/// One number, or one by the modes of two events.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ByModes {
    /// The same in all modes.
    Same(i64),
    /// By the first event's mode, and then by the second's.
    Table(Vec<Vec<i64>>),
}

impl Default for ByModes {
    fn default() -> Self {
        Self::Same(0)
    }
}

impl ByModes {
    /// A table, or one number if that says it all.
    pub(crate) fn from_fn(
        rows: usize,
        columns: usize,
        value: impl Fn(usize, usize) -> i64,
    ) -> Self {
        if (0..rows).all(|row| (0..columns).all(|column| value(row, column) == value(0, 0))) {
            return Self::Same(value(0, 0));
        }
        Self::Table(
            (0..rows).map(|row| (0..columns).map(|column| value(row, column)).collect()).collect(),
        )
    }

    pub(crate) fn at(&self, first: usize, second: usize) -> i64 {
        match self {
            Self::Same(value) => *value,
            Self::Table(rows) => rows[first][second],
        }
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = i64> {
        let (same, rows) = match self {
            Self::Same(value) => (Some(*value), &[][..]),
            Self::Table(rows) => (None, &rows[..]),
        };
        rows.iter().flatten().copied().chain(same)
    }
}

// Not `untagged`, which would hide the place and the cause of an error.
impl<'de> Deserialize<'de> for ByModes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;

        impl<'de> Visitor<'de> for Either {
            type Value = ByModes;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a whole number, or a matrix of them by modes")
            }

            fn visit_i64<E: de::Error>(self, value: i64) -> Result<ByModes, E> {
                Ok(ByModes::Same(value))
            }

            fn visit_u64<E: de::Error>(self, value: u64) -> Result<ByModes, E> {
                Ok(ByModes::Same(i64::try_from(value).unwrap_or(i64::MAX)))
            }

            fn visit_f64<E: de::Error>(self, value: f64) -> Result<ByModes, E> {
                let error = || E::invalid_type(de::Unexpected::Float(value), &self);
                whole(value).map(ByModes::Same).ok_or_else(error)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, rows: A) -> Result<ByModes, A::Error> {
                Deserialize::deserialize(SeqAccessDeserializer::new(rows)).map(ByModes::Table)
            }
        }

        deserializer.deserialize_any(Either)
    }
}
