//! Certificates against naive enumeration.

use super::tiny;
use crate::search::testing::certificates::assert_certificates_are_sound;

#[test]
fn no_certificate_or_forgery_proves_more_than_the_optimum() {
    let solved: Vec<_> = tiny(150, 3, 3).collect();
    let count = solved.len();
    // The vehicles delay most of these projects, but not all.
    assert!(assert_certificates_are_sound(solved) >= count / 10);
}
