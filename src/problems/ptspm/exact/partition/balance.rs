//! Shares the trips of a partition evenly among several vehicles.
//!
//! Once every vehicle is under way and the plant is ahead, only the sums of the trips' durations
//! matter. Those are multiples of one step, which bounds how even they can be, and subset sums find
//! a split that is so even far sooner than trying orders does.

use bitvec::bitvec;
use bitvec::vec::BitVec;
use itertools::Itertools;
use rand::seq::SliceRandom;

use super::production_order::production_order;
use crate::base::random::Random;
use crate::base::safe::rounding_error;
use crate::base::step::Step;
use crate::problems::ptspm::exact::sequence::Clocks;
use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::tuning::sequence as tuning;

/// The share of a step by which a vehicle's room is raised before it is rounded down, so that
/// rounding errors cannot cost it a step.
const STEP_TOLERANCE: f64 = 1e-3;
/// Beyond this many steps, rounding errors could exceed that tolerance, so no bound is rounded up.
const MAX_EXACT_STEPS: f64 = 1e10;

/// The steps that fit between each vehicle's start and `end`, rounded to the safe side.
fn room(step: Step, starts: &[f64], end: f64) -> impl Iterator<Item = f64> {
    starts.iter().map(move |start| (step.count(end - start) + STEP_TOLERANCE).floor().max(0.0))
}

/// Raises `bound` towards the least makespan at which vehicles with these starts have room for
/// `driving`. Each vehicle drives a whole number of steps, so a makespan with too little room is
/// refuted, and so is every later one until some vehicle gains a step.
pub(super) fn round_up(step: Step, starts: &[f64], driving: f64, mut bound: f64) -> f64 {
    let steps = step.count(driving).round();
    // Each vehicle loses less than a step to the rounding.
    for _ in 0..starts.len() {
        if room(step, starts, bound).sum::<f64>() >= steps || step.count(bound) > MAX_EXACT_STEPS {
            break;
        }
        let ends = starts.iter().zip(room(step, starts, bound));
        bound =
            ends.map(|(start, room)| start + step.times(room + 1.0)).fold(f64::INFINITY, f64::min);
    }
    bound
}

/// Looks for a way to be back by `end` from these clocks, at which the vehicles can next leave at
/// `starts`. Each vehicle in turn is filled by a subset sum. Returns the trips in production order,
/// each with the position of its vehicle among the clocks. `trips` has the longest first.
pub(super) fn complete<'a>(
    step: Step,
    trips: &[&'a Trip],
    clocks: &Clocks,
    starts: &[f64],
    end: f64,
    random: &mut Random,
) -> Option<Vec<(&'a Trip, usize)>> {
    let mut left: Vec<usize> = (0..trips.len()).collect();
    left.shuffle(random);
    let mut vehicle_of = vec![0; trips.len()];
    let length = |trip: usize| step.count(trips[trip].duration()).round() as usize;
    for (vehicle, room) in room(step, starts, end).enumerate() {
        if room > tuning::MAX_SUBSET_SUM {
            return None;
        }
        let lengths: Vec<usize> = left.iter().map(|&trip| length(trip)).collect();
        // No subset sum is needed if all trips fit, and none can help the last vehicle.
        if lengths.iter().sum::<usize>() <= room as usize {
            for trip in left.drain(..) {
                vehicle_of[trip] = vehicle;
            }
            break;
        }
        if vehicle + 1 == starts.len() {
            break;
        }
        let mut is_taken = max_subset_sum(&lengths, room as usize).into_iter();
        for trip in left.extract_if(.., |_| is_taken.next() == Some(true)) {
            vehicle_of[trip] = vehicle;
        }
    }
    if !left.is_empty() {
        return None;
    }
    production_order(trips, &vehicle_of, clocks, end)
}

/// Solves a subset sum: for each item, whether it is in a subset of the largest sum up to `room`.
fn max_subset_sum(lengths: &[usize], room: usize) -> Vec<bool> {
    // Entry k holds the sums that the first k items can make. Each is the last one, shifted.
    let mut sums: Vec<BitVec> = vec![bitvec![0; room + 1]];
    sums[0].set(0, true);
    for &length in lengths {
        let before = sums[sums.len() - 1].as_raw_slice();
        let mut after = sums[sums.len() - 1].clone();
        let (words, bits) = (length / usize::BITS as usize, length as u32 % usize::BITS);
        let mut carry = 0;
        for (word, old) in after.as_raw_mut_slice().iter_mut().skip(words).zip(before) {
            *word |= old << bits | carry;
            carry = old.unbounded_shr(usize::BITS - bits);
        }
        let is_full = after[room];
        sums.push(after);
        if is_full {
            break;
        }
    }
    let mut sum = sums[sums.len() - 1].last_one().unwrap_or(0);
    let mut taken = vec![false; lengths.len()];
    for item in (0..sums.len() - 1).rev() {
        taken[item] = !sums[item][sum];
        if taken[item] {
            sum -= lengths[item];
        }
    }
    taken
}

/// Whether each vehicle has some subset of the `durations` that fits between its start and `end`,
/// and leaves the other vehicles no more driving than fits theirs. Every schedule needs that.
pub(super) fn has_subset_sums(durations: &[f64], starts: &[f64], end: f64) -> bool {
    let margin = rounding_error(durations.len() + starts.len(), end * starts.len() as f64);
    let rooms = starts.iter().map(|start| (end - start).max(0.0) + margin);
    let spare = rooms.clone().sum::<f64>() - durations.iter().sum::<f64>() + margin;
    // The sums of a growing subset cannot step over a range that is as wide as each duration.
    if durations.iter().all(|&duration| duration <= spare) {
        return true;
    }
    // Each sum is one of the first half's plus one of the second half's.
    let (first, second) = durations.split_at(durations.len() / 2);
    let [first, second] = [first, second].map(rising_subset_sums);
    rooms.into_iter().all(|room| {
        let mut fitting = second.len();
        first.iter().any(|sum| {
            while fitting > 0 && sum + second[fitting - 1] > room {
                fitting -= 1;
            }
            fitting > 0 && sum + second[fitting - 1] >= room - spare
        })
    })
}

fn rising_subset_sums(durations: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0];
    for duration in durations {
        sums = sums.iter().copied().merge(sums.iter().map(|sum| sum + duration)).collect();
    }
    sums
}
