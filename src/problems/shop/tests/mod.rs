//! Holds the checker, the methods and the bounds against naive enumeration.

mod bounds;
mod certificate;
mod differential;
mod enumeration;
mod extremes;
mod floors;
mod flow_shops;
mod forms;
mod instances;
mod lcg;
mod tabu;
mod unbuffered;
mod views;

use super::definition::flow_shop::FlowShop;
use super::definition::instance::Shop;
use super::definition::orders::Orders;
use crate::search::testing::{ExpectedRefusals, cases};
use crate::search::{PROOF_TOLERANCE, Problem};
use enumeration::optimum;
use instances::Features;

impl ExpectedRefusals for Shop {
    fn may_refuse(&self, routine: &str) -> bool {
        match routine {
            "bnb" => FlowShop::obstacle(&self.model).is_some(),
            "two-machines" => !self.model.permutation,
            _ => false,
        }
    }
}

/// Random tiny shops with any fields, each with its optimum.
fn solved_cases(count: u64) -> impl Iterator<Item = (Shop, f64)> {
    cases(count).map(|mut random| {
        let instance = Features::any(&mut random).draw(&mut random);
        let value = optimum(&instance);
        (instance, value)
    })
}

#[test]
fn the_best_orders_of_the_enumeration_check_at_its_value() {
    for (instance, value) in solved_cases(300) {
        let Some(orders) = enumeration::best_orders(&instance) else { continue };
        let schedule = orders.earliest(&instance.model).unwrap();
        let check = instance.check(&schedule);
        let agrees = check.objective.is_some_and(|found| (found - value).abs() < PROOF_TOLERANCE);
        assert!(agrees, "{check:?} misses {value} on {}", instance.to_json());
        assert_eq!(Orders::of(&instance.model, &schedule), orders);
    }
}
