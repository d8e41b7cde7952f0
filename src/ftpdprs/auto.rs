//! The method `auto`: ALNS, annealing and branch and price, around one incumbent.

use super::anneal::{self, Cooling};
use super::{Search, alns, assignment, price};
use crate::error::Result;
use crate::random;

/// With more groups of requests, column generation may not have a bound within the limit.
const QUICK_ROOT_GROUPS: usize = 60;

pub(super) fn solve(search: &Search) -> Result<()> {
    let seeds = alns::first_routes(search);
    let is_alone = rayon::current_num_threads() == 1;
    rayon::broadcast(|thread| {
        if thread.index() == 0 {
            if search.instance.groups.len() > QUICK_ROOT_GROUPS {
                // Too large a model or a solver's failure only costs this bound.
                let _ = assignment::bound(&search.within(search.limit.share(0.5)));
            }
            price::explore(&search.within(search.limit.share(if is_alone { 0.7 } else { 1.0 })), &seeds);
        }
        improve(search, thread.index() as u64);
    });
    Ok(())
}

/// Reheats the incumbent, for longer each time. Until there is one, only ALNS can make a start.
fn improve(search: &Search, worker: u64) {
    let (instance, mut random) = (search.instance, random::stream(search.options.seed, 1 + worker));
    for round in (0..search.options.iterations.unwrap_or(u64::MAX)).take_while(|_| !search.stopped()) {
        match search.incumbent() {
            Some(best) => {
                let moves = instance.group_of.len().min(200) * (10_000 << (round / 3).min(4));
                let cooling = Cooling { moves, heat: [0.1, 0.04, 0.2][round as usize % 3], cap: f64::INFINITY };
                anneal::cool(search, best.untimed(instance), &cooling, &mut random);
            }
            None => drop(alns::run(search, 2_000, u64::MAX, &mut random)),
        }
    }
}
