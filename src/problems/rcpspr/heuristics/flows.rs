//! Builds a flow along an activity list.

use crate::problems::rcpspr::instance::{Rcpspr, START, Transfer, Units};

/// Each activity in turn takes its demand from the stocks before it, those of least `cost(from,
/// to)` first and of equals the oldest. Only `in_use` units leave the first activity. Those that
/// need no trip are left out.
pub(crate) fn along(
    instance: &Rcpspr,
    list: &[usize],
    in_use: Units,
    mut cost: impl FnMut(usize, usize) -> i64,
) -> Vec<Transfer> {
    let mut stocks = vec![(START, in_use)];
    let mut flow = Vec::new();
    let mut at_start = instance.resource;
    for &to in list {
        let mut slots: Vec<usize> = (0..stocks.len()).collect();
        slots.sort_by_cached_key(|&slot| cost(stocks[slot].0, to));
        let mut need = instance.demand[to];
        for slot in slots {
            let from = stocks[slot].0;
            let units = need.min(stocks[slot].1);
            flow.extend((units > 0).then_some(Transfer { from, to, units }));
            at_start -= if from == START { units } else { 0 };
            stocks[slot].1 -= units;
            need -= units;
        }
        stocks.push((to, instance.demand[to]));
        stocks.retain(|&(_, units)| units > 0);
    }
    stocks.retain(|&(from, _)| from != START);
    stocks.extend((at_start > 0 && !instance.spare_stays()).then_some((START, at_start)));
    flow.extend(stocks.into_iter().map(|(from, units)| Transfer {
        from,
        to: instance.end(),
        units,
    }));
    flow
}
