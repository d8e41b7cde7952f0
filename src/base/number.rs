//! How numbers are shown: without floating-point noise, and whole ones without a point.

use serde::{Serialize, Serializer};

/// Drops the noise that sums of decimals pick up, far below every tolerance.
pub(crate) fn tidy(value: f64) -> f64 {
    if value.abs() < 1e6 { (value * 1e9).round() / 1e9 + 0.0 } else { value }
}

/// Like `tidy`, but a value below 1 keeps ten digits, since costs may come in any unit.
pub(crate) fn tidy_objective(value: f64) -> f64 {
    if value.abs() >= 1.0 {
        tidy(value)
    } else {
        format!("{value:.9e}").parse().unwrap_or(value) + 0.0
    }
}

/// Shortens a bound's digits only if that does not raise it.
pub(crate) fn tidy_bound(bound: f64) -> f64 {
    tidy_objective(bound).min(bound)
}

/// A number for a message or a table, to six decimals.
pub(crate) fn show(value: f64) -> String {
    let text = format!("{:.6}", value + 0.0);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// A number for a table that may be read back, without the noise of sums.
pub(crate) fn exact(value: f64) -> String {
    tidy(value).to_string()
}

/// The integer that `value` equals, if it is exact.
pub(crate) fn whole(value: f64) -> Option<i64> {
    (value.fract() == 0.0 && value.abs() < 9e15).then_some(value as i64)
}

/// Writes 24, not 24.0.
pub(crate) fn plain<S: Serializer>(value: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    match value.and_then(whole) {
        Some(integer) => integer.serialize(serializer),
        None => value.serialize(serializer),
    }
}
