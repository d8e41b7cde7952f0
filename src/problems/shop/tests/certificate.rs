//! Certificates against naive enumeration.

use super::enumeration::optimum;
use super::instances::Features;
use super::solved_cases;
use crate::problems::shop::Waiting;
use crate::search::testing::cases;
use crate::search::testing::certificates::assert_certificates_are_sound;

#[test]
fn no_certificate_or_forgery_proves_more_than_the_optimum() {
    assert!(assert_certificates_are_sound(solved_cases(100)) > 0);
}

#[test]
fn shops_without_what_the_relaxation_drops_are_certified_optimal() {
    let solved = cases(60).map(|mut random| {
        let any = Features::any(&mut random);
        let waiting = if any.waiting == Waiting::Blocking { Waiting::Free } else { any.waiting };
        let features = Features {
            setups: false,
            breaks: false,
            vehicles: None,
            permutation: false,
            waiting,
            ..any
        };
        let instance = features.draw(&mut random);
        let value = optimum(&instance);
        (instance, value)
    });
    let solved: Vec<_> = solved.collect();
    let count = solved.len();
    assert_eq!(assert_certificates_are_sound(solved), count);
}
