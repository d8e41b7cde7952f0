//! The RTP's tests, and the ways to run a method that they share.

mod certificate;
mod dominance;
mod durations;
mod enumeration;
mod floors;
mod instances;
mod large;
mod methods;
mod provers;
mod sharing;
mod structures;
mod wide_sets;

use crate::base::error::Result;
use crate::problems::rtp::{Rtp, auto};
use crate::search::testing::{ExpectedRefusals, reach_with};
use crate::search::{ConsistencyTest, Options, PROOF_TOLERANCE, Problem, Search};

impl ExpectedRefusals for Rtp {
    /// Few random instances are a plain tour. `structures` has those that `circuit` must take.
    fn may_refuse(&self, routine: &str) -> bool {
        routine == "circuit"
    }
}

fn one_thread() -> Options {
    Options { threads: 1, ..Options::default() }
}

/// Whether a bound or a value is the optimum, which may be infinite.
fn is_optimum(value: f64, optimum: f64) -> bool {
    value == optimum || (value - optimum).abs() <= PROOF_TOLERANCE
}

/// The bound and the value that a routine reaches on two threads with these consistency tests.
fn with_tests(
    instance: &Rtp,
    tests: &[ConsistencyTest],
    run: fn(&Search<Rtp>) -> Result<()>,
) -> (f64, f64) {
    reach_with(
        instance,
        &Options { threads: 2, tests: Some(tests.to_vec()), ..Options::default() },
        run,
    )
    .unwrap()
}

/// Runs `lcg` with all its reasoning and with each part off. It gets no first solution, which could
/// hide a lost optimum.
fn assert_lcg_proves(instance: &Rtp, optimum: f64) {
    let settings = [
        ("workloads", true),
        ("workloads", false),
        ("edge_finding", false),
        ("sequencing", false),
        ("failure_directed", true),
    ];
    for (number, (name, value)) in settings.into_iter().enumerate() {
        let mut options =
            Options { threads: 1 + number % 2, tests: Some(Vec::new()), ..Options::default() };
        options.set(name, value);
        let (bound, found) =
            reach_with(instance, &options, |search| auto::run_provers(search, false)).unwrap();
        assert!(
            is_optimum(bound, optimum) && is_optimum(found, optimum),
            "{name} {value}: [{bound}, {found}] on {}",
            instance.to_json()
        );
    }
}
