//! What the property tests of all problems share.

use rand::RngExt;

use crate::error::{Error, Result};
use crate::random::{self, Random};
use crate::search::{Limit, Options, PROOF_TOLERANCE, Problem, Search};

/// The generators of a test's random cases. `HAULPROOF_CASES` multiplies their number, for a longer run.
pub fn cases(count: u64) -> impl Iterator<Item = Random> {
    let factor = std::env::var("HAULPROOF_CASES").map_or(1, |text| text.parse().expect("a whole number"));
    (0..count * factor).map(|case| random::stream(2024, case))
}

/// An asymmetric matrix with a zero diagonal, which seldom keeps the triangle inequality.
pub fn rough_matrix(random: &mut Random, places: usize, longest: u32) -> Vec<Vec<u32>> {
    let mut cell = |from, to| if from == to { 0 } else { random.random_range(0..=longest) };
    (0..places).map(|from| (0..places).map(|to| cell(from, to)).collect()).collect()
}

/// The bound and the objective that `run` reaches on two threads, or `None` if it refuses.
pub fn reach<P: Problem>(instance: &P, run: impl Fn(&Search<P>) -> Result<()> + Sync) -> Option<(f64, f64)> {
    reach_with(instance, &Options { threads: 2, iterations: Some(3), ..Options::default() }, run)
}

pub fn reach_with<P: Problem>(
    instance: &P,
    options: &Options,
    run: impl Fn(&Search<P>) -> Result<()> + Sync,
) -> Option<(f64, f64)> {
    if instance.plain_infeasibility().is_some() {
        return Some((f64::INFINITY, f64::INFINITY));
    }
    let search = Search::new(instance, options, &Limit::default());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads).stack_size(64 << 20).build().unwrap();
    match pool.install(|| run(&search)) {
        Ok(()) => Some((search.lower(), search.upper())),
        Err(Error::Refused(_)) => None,
        Err(other) => panic!("{other} on {}", instance.to_json()),
    }
}

/// Asserts that `run` proves `optimum`, which is infinite for an infeasible instance.
#[track_caller]
pub fn assert_proves<P: Problem>(
    instance: &P,
    optimum: f64,
    what: &str,
    run: impl Fn(&Search<P>) -> Result<()> + Sync,
) {
    let (lower, upper) = reach(instance, run).unwrap_or_else(|| panic!("{what} refuses {}", instance.to_json()));
    let meets = |value: f64| value == optimum || (value - optimum).abs() <= PROOF_TOLERANCE;
    assert!(meets(lower) && meets(upper), "{what}: [{lower}, {upper}], not {optimum}, on {}", instance.to_json());
}

/// Asserts that what `run` reports lies on the right sides of `optimum`.
#[track_caller]
pub fn assert_brackets<P: Problem>(
    instance: &P,
    optimum: f64,
    what: &str,
    run: impl Fn(&Search<P>) -> Result<()> + Sync,
) {
    let Some((lower, upper)) = reach(instance, run) else { return };
    let sound = lower <= optimum + PROOF_TOLERANCE && upper >= optimum - PROOF_TOLERANCE;
    assert!(sound, "{what}: [{lower}, {upper}] misses {optimum} on {}", instance.to_json());
}

/// The method or bound of that name.
pub fn routine<P: Problem>(name: &str) -> fn(&Search<P>) -> Result<()> {
    P::METHODS.iter().chain(P::BOUNDS).find(|routine| routine.name == name).expect("a known name").run
}
