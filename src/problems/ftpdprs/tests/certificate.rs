//! Holds certificates, and forgeries of them, against naive enumeration.

use super::{random_instance, tiny, with_optimum};
use crate::problems::ftpdprs::instance::Ftpdprs;
use crate::search::testing::cases;
use crate::search::testing::certificates::assert_certificates_are_sound;

#[test]
fn no_certificate_exceeds_the_optimum() {
    assert_certificates_are_sound(tiny(80));
}

#[test]
fn an_instance_without_loaders_is_certified_optimal() {
    let instances = cases(100).map(|mut random| {
        let mut data = random_instance(&mut random, 4).data;
        for request in &mut data.requests {
            (request.pickup.resource, request.delivery.resource) = (None, None);
        }
        with_optimum(Ftpdprs::new(data).unwrap())
    });
    let instances: Vec<_> = instances.collect();
    let count = instances.len();
    assert_eq!(assert_certificates_are_sound(instances), count);
}
