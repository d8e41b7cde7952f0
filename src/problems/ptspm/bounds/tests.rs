//! The labeling and the enumeration within a gap against every route, under random dual values.

use bitvec::vec::BitVec;
use itertools::Itertools;
use rand::RngExt;

use super::completion_bounds::Network;
use super::cuts::{Cut, longest_lead};
use super::pricing;
use super::reduced_costs::{PricingMode, ReducedCosts, WithinGap};
use crate::base::random::Random;
use crate::problems::ptspm::exact::trips::{self, Route, Trip};
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tests::random_instance;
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
        Cut::SomeLight { production: level() },
        Cut::NoneLight { production: level() },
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

#[test]
fn no_route_is_cheaper_than_the_pricing_says_or_missing_from_its_list() {
    for mut random in cases(500) {
        let instance = random_instance(&mut random, CUSTOMERS);
        let rows = random_rows(&instance, &mut random);
        let mut duals = (0..=CUSTOMERS).map(|_| random.random_range(-3.0..15.0)).collect_vec();
        duals[0] = 0.0;
        let gap = random.random_range(0.0..10.0);
        let limit = Limit::default();
        let network = Network::new(&instance);
        let cuts = rows.iter().map(|(cut, dual)| (cut, *dual)).collect_vec();
        let costs =
            ReducedCosts::new(&network, duals.clone(), &cuts, PricingMode::Exact, &limit).unwrap();
        let least = pricing::price(&costs, &limit).unwrap().least_reduced_cost;
        let filter = WithinGap { costs: &costs, gap };
        let listed = trips::enumerate_filtered(&instance, &filter, usize::MAX, &limit).unwrap();

        for stops in (1..=CUSTOMERS).flat_map(|size| instance.customers().permutations(size)) {
            let Some(times) = JobTimes::of(&instance, &stops) else { continue };
            let customers = stops.iter().copied().sorted().collect();
            let trip = Trip { customers, routes: vec![Route { stops, times }] };
            let of_rows = rows.iter().map(|(cut, dual)| dual * cut.coefficient(&instance, &trip));
            let of_customers = trip.customers.iter().map(|&customer| duals[customer]);
            let cost = -of_rows.chain(of_customers).sum::<f64>();
            assert!(cost >= least - 1e-6, "{cost} is below {least} on {}", instance.to_json());
            let is_listed = listed.iter().any(|other| other.customers == trip.customers);
            assert!(is_listed || cost > gap, "a trip is missing on {}", instance.to_json());
        }
    }
}
