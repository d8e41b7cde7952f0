//! The outer loop of a multi-start heuristic.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Problem, Search};
use crate::random::{self, Random};

/// Runs `start` on every thread, each time with the generator of its number, until the search stops,
/// `iterations` starts are done or, without that option, `patience` starts in a row have not improved.
pub(crate) fn restart<P: Problem>(search: &Search<P>, patience: u64, start: impl Fn(&mut Random) + Sync) {
    let (next, last_gain) = (AtomicU64::new(0), AtomicU64::new(0));
    rayon::broadcast(|_| {
        while !search.stopped() {
            let number = next.fetch_add(1, Relaxed);
            if number >= search.options.iterations.unwrap_or(last_gain.load(Relaxed) + patience) {
                break;
            }
            let before = search.upper();
            start(&mut random::stream(search.options.seed, number));
            search.count("starts", 1);
            if search.upper() < before {
                last_gain.fetch_max(number + 1, Relaxed);
            }
        }
    });
}
