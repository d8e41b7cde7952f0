//! The lag test.

use super::past::Past;
use crate::problems::rtp::exact::domains::{Domains, Narrowed};
use crate::problems::rtp::instance::NEVER;
use crate::problems::rtp::model::{Lag, Model};

/// One sweep forwards for the earliest times, and one backwards for the latest.
pub(super) fn apply(model: &Model, domains: &mut Domains, past: Past) -> Narrowed {
    let open = model.lags.iter().filter(|lag| !past.is_settled[lag.from]);
    open.clone().try_for_each(|lag| push(model, domains, lag))?;
    open.rev().try_for_each(|lag| pull(model, domains, lag))
}

fn push(model: &Model, domains: &mut Domains, lag: &Lag) -> Narrowed {
    let firsts = &model.choices_of[lag.from];
    let seconds = &model.choices_of[lag.to];
    if let [time] = lag.min[..] {
        return domains.raise(seconds.start, domains.earliest(firsts.start) + time);
    }
    for (column, second) in seconds.clone().enumerate() {
        let alive = firsts.clone().enumerate().filter(|&(_, first)| domains.is_alive(first));
        let earliest = alive
            .map(|(row, first)| domains.earliest(first) + lag.min[row * seconds.len() + column])
            .min();
        domains.raise(second, earliest.unwrap_or(NEVER))?;
    }
    Ok(())
}

fn pull(model: &Model, domains: &mut Domains, lag: &Lag) -> Narrowed {
    let firsts = &model.choices_of[lag.from];
    let seconds = &model.choices_of[lag.to];
    if let [time] = lag.min[..] {
        return domains.lower(firsts.start, domains.latest(seconds.start) - time);
    }
    for (row, first) in firsts.clone().enumerate() {
        let alive = seconds.clone().enumerate().filter(|&(_, second)| domains.is_alive(second));
        let latest = alive
            .map(|(column, second)| domains.latest(second) - lag.min[row * seconds.len() + column])
            .max();
        domains.lower(first, latest.unwrap_or(-NEVER))?;
    }
    Ok(())
}
