//! The labeling's rules on instances that are too large to enumerate, against the labeling with few
//! rules.

use super::{one_exact_pass, with_dual_bounds, without};
use crate::problems::rcpspr::exact::labeling::rules::{Direction, Rules};
use crate::problems::rcpspr::generate::RcpsprRecipe;
use crate::search::testing::{assert_proves, generator_seeds, reach};

/// On instances that are small enough to enumerate, a vehicle's place seldom decides the optimum.
/// Here it does, since the drives are long beside the activities. Without `relocation`, only
/// vehicles at one place are compared.
#[test]
fn a_vehicle_elsewhere_must_pay_for_its_empty_drive() {
    let recipe = RcpsprRecipe { activities: 5, ratio: 0.3, flow: true, ..RcpsprRecipe::default() };
    for seed in generator_seeds(60) {
        let instance = recipe.draw(seed).unwrap();
        let at_one_place = without(|rules| &mut rules.relocation);
        let (_, optimum) = reach(&instance, one_exact_pass(at_one_place)).unwrap();
        assert_proves(&instance, optimum, "one pass", one_exact_pass(Rules::ALL));
    }
}

/// Dominance between vehicles at one place, with chronology and full loads, and no bound but the
/// longest path.
const PLAIN: Rules = Rules {
    relocation: false,
    symmetry: false,
    deadlock: false,
    remaining_time: false,
    clique: false,
    transfer_test: false,
    workload: false,
    prices: false,
    narrow_below: 0,
    ..Rules::ALL
};

/// Holds all rules, from both ends and with no incumbent to begin with, to the plain labeling.
fn assert_rules_keep_the_optimum(recipe: &RcpsprRecipe, count: u64) {
    for seed in generator_seeds(count) {
        let instance = recipe.draw(seed).unwrap();
        let (_, optimum) = reach(
            &instance,
            with_dual_bounds(Rules { directions: &[Direction::Forward], ..PLAIN }),
        )
        .unwrap();
        assert_proves(&instance, optimum, "all rules", with_dual_bounds(Rules::ALL));
    }
}

#[test]
fn the_rules_keep_the_optimum_of_flows_that_fill_several_blocks() {
    let recipe = RcpsprRecipe {
        activities: 16,
        resource: 6,
        ratio: 0.4,
        flow: true,
        ..RcpsprRecipe::default()
    };
    assert_rules_keep_the_optimum(&RcpsprRecipe { capacities: vec![3, 2], ..recipe }, 10);
}

#[test]
fn the_rules_keep_the_optimum_over_all_flows_in_two_blocks() {
    let recipe = RcpsprRecipe { activities: 7, resource: 3, ..RcpsprRecipe::default() };
    assert_rules_keep_the_optimum(&RcpsprRecipe { capacities: vec![2, 2], ..recipe }, 10);
}

/// With several vehicles of one capacity, dominance needs a matching, and vehicles are spared.
#[test]
fn the_rules_keep_the_optimum_of_a_larger_fleet() {
    let recipe = RcpsprRecipe { activities: 4, resource: 4, ratio: 0.3, ..RcpsprRecipe::default() };
    assert_rules_keep_the_optimum(&RcpsprRecipe { capacities: vec![1, 1, 1, 2], ..recipe }, 10);
}
