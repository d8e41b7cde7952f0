//! Random changes to a tour.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::routing::HANDOVER;
use crate::base::random::Random;

/// Writes a changed `tour` to `trial`. Most changes put a stop right after one that it is a
/// neighbour of.
pub(super) fn vary(
    tour: &[usize],
    neighbours: &[Vec<usize>],
    random: &mut Random,
    trial: &mut Vec<usize>,
) {
    trial.clear();
    trial.extend_from_slice(tour);
    let gap = random.random_range(0..=tour.len());
    let anywhere = random.random_range(0..tour.len());
    let before = gap
        .checked_sub(1)
        .and_then(|at| neighbours.get(tour[at]))
        .filter(|_| random.random_bool(0.9));
    let next = before.and_then(|nearest| nearest.choose(random));
    let target =
        next.and_then(|next| tour.iter().position(|stop| stop == next)).unwrap_or(anywhere);
    let run = |from: usize, length: usize| {
        from..from + tour[from..].iter().take(length).take_while(|&&stop| stop != HANDOVER).count()
    };
    let short = random.random_range(1..=3);
    let other = random.random_range(1..=3);
    match random.random_range(0..8) {
        0 | 1 => exchange(trial, gap..gap, run(target, 1)),
        2 => exchange(trial, gap..gap, run(target, short + other)),
        3 => exchange(trial, run(gap, 1), run(target, 1)),
        4 => exchange(trial, run(gap, other), run(target, short)),
        5 => exchange(trial, run(gap, usize::MAX), run(target, usize::MAX)),
        6 => exchange(trial, gap..gap, run(target, random.random_range(1..tour.len()))),
        _ if gap <= target => trial[gap..=target].reverse(),
        _ => trial[target..gap].reverse(),
    }
}

/// Swaps two stretches, of which the earlier is cut short if they overlap.
fn exchange(tour: &mut [usize], a: Range<usize>, b: Range<usize>) {
    let (first, second) = if a.start <= b.start { (a, b) } else { (b, a) };
    let length = first.end.min(second.start) - first.start;
    let whole = &mut tour[first.start..second.end];
    whole.rotate_right(second.len());
    whole[second.len()..].rotate_left(length);
}
