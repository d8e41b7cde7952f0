//! The timetable against the checker, and the search against known optima.

use serde_json::json;

use super::*;
use crate::base::random;
use crate::input::json;
use crate::problems::ftpdprs::generate::FtpdprsRecipe;
use crate::problems::ftpdprs::heuristics::{alns, anneal};
use crate::problems::ftpdprs::tests::random_instance;
use crate::search::testing::{cases, generator_seeds, reach, routine};
use crate::search::{Limit, Options, ParameterSet, Problem};

const TICKS: u64 = 20_000_000;

/// Offers the first plan of ALNS, before any iteration.
fn offer_first_plan(search: &Search<Ftpdprs>) {
    let parameters = alns::AlnsParameters::defaults().lasting(0);
    alns::run(search, &parameters, &mut random::stream(0, 0));
}

/// Each timetable that the search moves to is a solution, whether or not it is offered.
#[test]
fn rebuilt_timetables_pass_the_checker() {
    let mut rebuilt_count = 0;
    for mut random in cases(100) {
        let instance = random_instance(&mut random, 7);
        let options = Options::default();
        let search = Search::new(&instance, &options, &Limit::default());
        offer_first_plan(&search);
        let mut lns = Lns::new(&search, random);
        lns.adopt_incumbent();
        let Some(mut current) = lns.current.take() else { continue };
        for routes in [1, 2, 3, 2, 4] {
            let size = Size { routes, requests: usize::MAX };
            let Some(rebuilt) = lns.rebuild(&current, &[], size, instance.ceiling) else {
                continue;
            };
            let objective = instance.check(&rebuilt.schedule()).objective.unwrap();
            assert!((objective - rebuilt.cost()).abs() < 1e-6);
            rebuilt_count += 1;
            current = rebuilt;
        }
    }
    assert!(rebuilt_count > 10, "{rebuilt_count}");
}

/// Two loads for one loader, each 10 long. The first may begin until `latest`, the other at 5.
fn two_loads(latest: u32) -> Ftpdprs {
    let request = |window: [u32; 2]| {
        json!({"pickup": {"site": 0, "window": window, "service": 10, "resource": 0},
            "delivery": {"site": 0, "window": [0, 100], "service": 0}})
    };
    let truck = json!({"count": 2, "fixed_cost": 1, "cost_per_distance": 0, "cost_per_time": 0,
        "start": 0, "end": 0, "window": [0, 100], "travel": [[0]]});
    let data = json!({"problem": "ftpdprs", "name": "two", "distance": [[0]],
        "truck_types": [truck], "requests": [request([0, latest]), request([5, 5])]});
    Ftpdprs::new(json::typed(&data).unwrap()).unwrap()
}

#[test]
fn a_new_route_delays_another_as_far_as_its_window_allows() {
    let [first, second] = [0, 1].map(|group| Route { truck_type: 0, groups: vec![group] });
    for (latest, fits) in [(15, true), (14, false)] {
        let instance = two_loads(latest);
        let timetable =
            Timetable::with_starts(&instance, Loaders::Shared, vec![first.clone()], &[0.0, 10.0]);
        let timetable = timetable.unwrap();
        assert!(!timetable.gaps(0.0).admit(&instance, &second));
        assert_eq!(timetable.gaps(1.0).admit(&instance, &second), fits);
        let delayed = timetable.with(&second, &mut 0).map(|both| both.schedule());
        assert_eq!(delayed.map(|both| both.routes[0].visits[0].pickup), fits.then_some(15.0));
    }
}

/// Asserts that `improve` takes the first plan to the optimum of most small instances of public
/// works, that it proves nothing, and that the checker refuses none of its solutions.
fn assert_finds_most_optima(improve: impl Fn(&Search<Ftpdprs>, &mut Lns)) {
    let mut missed_before = 0;
    let mut missed_after = 0;
    for seed in generator_seeds(12) {
        let recipe = FtpdprsRecipe { requests: 14, scheduled: 4, ..Default::default() };
        let instance = recipe.draw(seed).unwrap();
        let (optimum, _) = reach(&instance, routine("branch-and-price")).unwrap();
        let options = Options::default();
        let search = Search::new(&instance, &options, &Limit::default());
        offer_first_plan(&search);
        missed_before += usize::from(search.upper() > optimum + 1e-6);
        improve(&search, &mut Lns::new(&search, random::stream(seed, 0)));
        assert_eq!(search.lower(), f64::NEG_INFINITY);
        assert!(search.rejected().is_none());
        missed_after += usize::from(search.upper() > optimum + 1e-6);
    }
    assert!(2 * missed_after < missed_before, "{missed_after} of {missed_before}");
}

#[test]
fn rebuilding_finds_most_optima() {
    assert_finds_most_optima(|_, lns| lns.run(TICKS));
}

#[test]
fn repairing_relaxed_routes_finds_most_optima() {
    assert_finds_most_optima(|search, lns| {
        for piece in 0..3 {
            let Some(routes) = lns.relaxed_routes(TICKS / 10) else { return };
            let draft = anneal::repair(search, routes, 10_000, &mut random::stream(0, piece));
            lns.complete(draft, TICKS / 10);
        }
    });
}

/// The routes that a repair calls on time keep their windows with the orders of their starts.
#[test]
fn a_repair_keeps_all_requests_and_books_no_overlap() {
    for mut random in cases(100) {
        let instance = random_instance(&mut random, 7);
        let options = Options::default();
        let search = Search::new(&instance, &options, &Limit::default());
        offer_first_plan(&search);
        let Some(incumbent) = search.incumbent() else { continue };
        let draft = anneal::repair(&search, incumbent.untimed(&instance), 2_000, &mut random);
        let served = draft.on_time.iter().chain(&draft.late).flat_map(|route| &route.groups);
        assert_eq!(served.counts(), instance.group_of.iter().counts());
        let on_time =
            Timetable::with_starts(&instance, Loaders::Shared, draft.on_time, &draft.starts);
        assert!(on_time.is_some());
        assert!(search.rejected().is_none());
    }
}
