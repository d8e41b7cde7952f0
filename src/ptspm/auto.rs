//! The method `auto`: bounds, an exact method and annealing, around one incumbent.

use super::{Search, anneal, bounds, dp, partition, trip_lp, trips};
use crate::error::Result;

/// The sets of customers times the trips, up to which `dp` builds its tables in about a second.
/// With one vehicle `partition` is soon the faster.
const DP_WORK: [f64; 2] = [1e7, 5e8];

pub(super) fn solve(search: &Search) -> Result<()> {
    bounds::quick(search)?;
    anneal::first_solution(search);
    let is_alone = rayon::current_num_threads() == 1;
    rayon::broadcast(|thread| {
        if thread.index() == 0 {
            prove(&search.within(search.limit.share(if is_alone { 0.7 } else { 1.0 })));
        }
        anneal::improve(search, thread.index());
    });
    Ok(())
}

fn prove(search: &Search) {
    let instance = search.instance;
    let Some(pool) = trips::enumerate(instance, &search.limit.share(0.3)) else { return trip_lp::by_pricing(search) };
    search.count("trips", pool.len() as u64);
    let customers = instance.customers().len();
    let work = (customers as f64).exp2() * pool.len() as f64;
    if customers <= dp::MAX_CUSTOMERS && work <= DP_WORK[usize::from(instance.fleet() > 1)] {
        dp::over(search, &pool);
    } else {
        partition::over(search, &pool);
    }
}
