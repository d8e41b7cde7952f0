//! Certificates against naive enumeration.

use super::enumeration::tiny;
use super::instances::{FAMILIES, random_instance, random_long_horizon};
use super::with_tests;
use crate::problems::rtp::Rtp;
use crate::problems::rtp::exact::bnb;
use crate::search::ConsistencyTest;
use crate::search::testing::cases;
use crate::search::testing::certificates::assert_certificates_are_sound;

fn assert_all_are_certified(solved: impl Iterator<Item = (Rtp, f64)>) {
    let solved: Vec<_> = solved.collect();
    let count = solved.len();
    assert_eq!(assert_certificates_are_sound(solved), count);
}

/// The instance with the optimum that the search tree finds, which shares no code with the engine.
fn solved_by_the_tree(instance: Rtp) -> (Rtp, f64) {
    let (_, optimum) = with_tests(&instance, &[ConsistencyTest::Lags], bnb::solve);
    (instance, optimum)
}

#[test]
fn every_tiny_instance_is_certified_and_no_forgery_proves_more() {
    assert_all_are_certified(tiny(150));
}

#[test]
fn instances_that_need_lemmas_are_certified_on_short_and_long_horizons() {
    let drawn = cases(40).zip(FAMILIES.into_iter().cycle()).flat_map(|(mut random, family)| {
        [random_instance(&mut random, family, 7), random_long_horizon(&mut random, family)]
    });
    assert_all_are_certified(drawn.map(solved_by_the_tree));
}
