//! The bounds that need no search.

use super::paths::{heads, tails};
use crate::base::error::Result;
use crate::problems::rcpspr::exact::labeling::passes;
use crate::problems::rcpspr::instance::{Rcpspr, START, Time};
use crate::search::Search;

/// The longest chain of precedences and transfers, with the travel that each needs.
pub(crate) fn critical_path(search: &Search<Rcpspr>) -> Result<()> {
    search.prove(f64::from(
        tails(search.instance)[START].max(heads(search.instance)[search.instance.end()]),
    ));
    Ok(())
}

/// Each unit is at an activity, or on its way to one, for no longer than the project lasts.
pub(crate) fn energy(search: &Search<Rcpspr>) -> Result<()> {
    let instance = search.instance;
    let unit_time = |units: i32, time: Time| f64::from(units) * f64::from(time);
    let working: f64 =
        (0..instance.end()).map(|a| unit_time(instance.demand[a], instance.duration[a])).sum();
    let moving: f64 = match &instance.flow {
        Some(flow) => {
            flow.iter().map(|t| unit_time(t.units, instance.loaded[(t.from, t.to)])).sum()
        }
        None => (instance.inner().filter(|&to| instance.demand[to] > 0))
            .map(|to| {
                let senders = (0..instance.end()).filter(|&from| instance.may_send(from, to));
                unit_time(
                    instance.demand[to],
                    senders.map(|from| instance.loaded[(from, to)]).min().unwrap_or(0),
                )
            })
            .sum(),
    };
    search.prove(if instance.resource > 0 {
        (working + moving) / f64::from(instance.resource)
    } else {
        0.0
    });
    Ok(())
}

/// The trips that the demands call for, shared among the vehicles.
pub(crate) fn workload(search: &Search<Rcpspr>) -> Result<()> {
    search.prove(f64::from(passes::workload(search.instance)));
    Ok(())
}

/// All of the above, for a method to begin with.
pub(crate) fn quick(search: &Search<Rcpspr>) -> Result<()> {
    [critical_path, energy, workload].into_iter().try_for_each(|bound| bound(search))
}
