//! Holds certificates, and forgeries of them, against naive enumeration.

use haulproof_checker::Status;

use super::{edges, plain, rich, rich_edges, tiny};
use crate::problems::vrp::generate::VrpRecipe;
use crate::problems::vrp::instance::Vrp;
use crate::problems::vrp::naive::{rich_instance, with_optimum};
use crate::search::testing::certificates::assert_certificates_are_sound;
use crate::search::testing::{self, cases, generator_seeds};
use crate::search::{Limit, Options, certify};

/// Rich instances without what the checker's model drops. They keep their windows, deliveries,
/// mixed fleets, open routes, missing ways, prizes and groups.
fn modelled(count: u64) -> Vec<(Vrp, f64)> {
    let instances = cases(count).map(|mut random| {
        let mut data = rich_instance(&mut random, 6).data;
        (data.shipments, data.lags) = (Vec::new(), Vec::new());
        for visit in &mut data.visits {
            (visit.pickup, visit.pickups) = (0.0, Vec::new());
            (visit.resource, visit.release) = (None, 0.0);
        }
        for kind in &mut data.vehicle_types {
            (kind.max_duration, kind.max_distance, kind.reloads) = (None, None, 0);
        }
        with_optimum(Vrp::new(data).unwrap())
    });
    instances.collect()
}

#[test]
fn no_certificate_exceeds_the_optimum() {
    assert_certificates_are_sound(tiny(60, 5).chain(plain(20)).chain(rich(80, 5)));
}

#[test]
fn no_certificate_exceeds_the_optimum_at_the_edge_of_the_tolerance() {
    assert_certificates_are_sound(edges(60, 5).chain(rich_edges(60, 5)));
}

#[test]
fn what_the_model_holds_is_certified_optimal() {
    let instances = modelled(100);
    let count = instances.len();
    assert_eq!(assert_certificates_are_sound(instances), count);
}

/// These are too large to enumerate, but large enough for cuts and branches. The pass gets no
/// solution, so it must find the optimum too.
#[test]
fn larger_instances_are_certified_optimal() {
    let mut solved = Vec::new();
    for (number, seed) in generator_seeds(6).enumerate() {
        let capacity = [30, 50][number % 2];
        let recipe = VrpRecipe { customers: 18, capacity, ..VrpRecipe::default() };
        let instance = recipe.draw(seed).unwrap();
        let (_, optimum) = testing::reach(&instance, testing::routine("branch-and-price")).unwrap();
        let options = Options { threads: 2, ..Options::default() };
        let pass =
            certify(&instance, None, f64::NEG_INFINITY, &options, &Limit::default()).unwrap();
        assert_eq!(pass.accepted.unwrap().1.status, Status::Optimal);
        solved.push((instance, optimum));
    }
    assert_certificates_are_sound(solved);
}
