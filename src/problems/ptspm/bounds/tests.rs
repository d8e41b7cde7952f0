//! The labeling and the enumeration within a gap against every route, under random dual values.

use bitvec::vec::BitVec;
use itertools::Itertools;
use rand::RngExt;

use super::completion_bounds::{LabelingSettings, Network};
use super::cuts::{Cut, longest_lead};
use super::pricing;
use super::reduced_costs::{PricingMode, ReducedCosts, WithinGap};
use crate::base::random::Random;
use crate::problems::ptspm::exact::trips::{self, Route, Trip};
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tests::{fractional_instance, random_instance};
use crate::problems::ptspm::timing::JobTimes;
use crate::search::testing::cases;
use crate::search::{Limit, Problem};

const CUSTOMERS: usize = 6;

/// Rows of most kinds, each with a dual value.
fn random_rows(instance: &Ptspm, random: &mut Random) -> Vec<(Cut, f64)> {
    let [entered, limited]: [BitVec; 2] =
        [(); 2].map(|()| (0..=CUSTOMERS).map(|place| place > 0 && random.random()).collect());
    let mut level = || random.random_range(0.0..60.0);
    let cuts = [
        Cut::Workload { levels: vec![level()] },
        Cut::Ramp { level: level() },
        Cut::Lead { from: level() / 3.0, to: 20.0 + level(), max_lead: longest_lead(instance) },
        Cut::Tail { level: level() },
        Cut::SomeSmall { production: level() },
        Cut::NoneSmall { production: level() },
        Cut::Capacity { members: entered, jobs: 1 },
        Cut::AtMost { members: limited, jobs: 1 },
        Cut::SubsetRow([1, 2, 4]),
        Cut::SubsetRow([2, 3, 6]),
        Cut::Apart([3, 5]),
    ];
    let mut rows = Vec::new();
    for cut in cuts {
        let most = if cut.makespan_factor(instance) > 0.0 { 0.5 } else { 15.0 };
        if random.random_bool(0.6) {
            rows.push((cut, random.random_range(0.0..most)));
        }
    }
    rows
}

/// Mostly neighbourhoods so small that routes forget customers. Without one of the pruning rules,
/// their cycles would be too many, so routes then forget none.
fn random_settings(random: &mut Random) -> LabelingSettings {
    if random.random_bool(0.7) {
        LabelingSettings { ng_size: random.random_range(0..=3), ..LabelingSettings::default() }
    } else {
        let [dominance, completion_bounds]: [bool; 2] = random.random();
        LabelingSettings { ng_size: CUSTOMERS, dominance, completion_bounds }
    }
}

#[test]
fn no_route_is_cheaper_than_the_pricing_says_or_missing_from_its_list() {
    for mut random in cases(500) {
        let draw = if random.random() { random_instance } else { fractional_instance };
        let instance = draw(&mut random, CUSTOMERS);
        let rows = random_rows(&instance, &mut random);
        let mut duals = (0..=CUSTOMERS).map(|_| random.random_range(-3.0..15.0)).collect_vec();
        duals[0] = 0.0;
        let gap = random.random_range(0.0..10.0);
        let limit = Limit::default();
        let network = Network::new(&instance, random_settings(&mut random));
        let cuts = rows.iter().map(|(cut, dual)| (cut, *dual)).collect_vec();
        let costs =
            ReducedCosts::new(&network, duals.clone(), &cuts, PricingMode::Exact, &limit).unwrap();
        let least = pricing::price(&costs, &limit).unwrap().least_reduced_cost;
        let decisions = if random.random() { vec![Cut::Apart([1, 5])] } else { Vec::new() };
        let filter = WithinGap { costs: &costs, gap, decisions: &decisions };
        let listed = trips::enumerate_filtered(&instance, &filter, usize::MAX, &limit).unwrap();

        for stops in (1..=CUSTOMERS).flat_map(|size| instance.customers().permutations(size)) {
            let Some(times) = JobTimes::of(&instance, &stops) else { continue };
            let customers = stops.iter().copied().sorted().collect();
            let trip = Trip { customers, routes: vec![Route { stops, times }] };
            let of_rows = rows.iter().map(|(cut, dual)| dual * cut.coefficient(&instance, &trip));
            let of_customers = trip.customers.iter().map(|&customer| duals[customer]);
            let cost = -of_rows.chain(of_customers).sum::<f64>();
            assert!(cost >= least - 1e-6, "{cost} is below {least} on {}", instance.to_json());
            let same = listed.iter().find(|other| other.customers == trip.customers);
            if decisions.iter().any(|decision| decision.pairs_in(&trip.customers) > 0.0) {
                assert!(same.is_none(), "a decision is broken on {}", instance.to_json());
            } else if cost <= gap {
                let dominates = |route: &Route| {
                    route.times.duration <= times.duration + 1e-9
                        && route.times.slack >= times.slack - 1e-9
                };
                let is_listed = same.is_some_and(|same| same.routes.iter().any(dominates));
                assert!(is_listed, "a route is missing on {}", instance.to_json());
            }
        }
    }
}
