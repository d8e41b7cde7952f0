//! Every method, bound and pruning rule against naive enumeration.

mod beam;
mod certificate;
mod cuts;
mod dominance;
mod floors;
mod handovers;
mod large;
mod saturation;

use crate::backends::milp::solve_unprepared;
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::json;

use super::bounds::{fleet, transfer, visits};
use super::exact::labeling::label_limits::LabelLimits;
use super::exact::labeling::rules::{Direction, Rules};
use super::exact::labeling::{self, passes};
use super::exact::milp;
use super::generate::RcpsprRecipe;
use super::heuristics::{activity_list, anneal, flows};
use super::instance::{Rcpspr, Time, Transfer};
use crate::base::error::Result;
use crate::base::hash::Set;
use crate::base::random::Random;
use crate::input::json;
use crate::search::testing::units::{self, Change, map_fields};
use crate::search::testing::{
    ExpectedRefusals, assert_all_agree, assert_brackets, assert_proves, cases, reach, reach_with,
    rough_matrix, routine,
};
use crate::search::{Limit, Options, ParameterSet, Problem, Search};

/// An instance with zero durations, demands and times, unequal vehicles of which one may carry
/// nothing, non-metric matrices, and often a given flow.
fn random_instance(random: &mut Random, inner: usize, most_units: i32) -> Rcpspr {
    let count = inner + 2;
    let resource = random.random_range(1..=most_units);
    let activity = |number: usize| {
        let successors: Vec<usize> =
            (number + 1..count).filter(|_| random.random_bool(0.25)).collect();
        let is_inner = (1..=inner).contains(&number);
        let duration = if is_inner || (number == 0 && random.random_bool(0.1)) {
            random.random_range(-2..9).max(0)
        } else {
            0
        };
        json!({"duration": duration, "demand": if is_inner { random.random_range(0..=resource) } else { 0 }, "successors": successors})
    };
    let activities: Vec<_> = (0..count).map(activity).collect();
    let longest = *[1, 4, 12].choose(random).unwrap();
    let mut travel = rough_matrix(random, count, longest);
    travel[0][count - 1] *= u32::from(random.random_bool(0.3));
    let mut vehicles: Vec<i32> =
        (0..*[1, 2, 2, 2, 3].choose(random).unwrap()).map(|_| random.random_range(1..=3)).collect();
    if random.random_bool(0.15) {
        vehicles.insert(0, 0);
    }
    let empty = random.random_bool(0.3).then(|| rough_matrix(random, count, longest));
    let data = json!({"problem": "rcpspr", "name": "random", "resource": resource, "vehicles": vehicles,
        "activities": activities, "travel": travel, "empty_travel": empty});
    let instance = Rcpspr::new(json::typed(&data).unwrap()).unwrap();
    if random.random_bool(0.6) {
        return instance;
    }
    let list = activity_list::by_levels(&instance, random);
    instance
        .with_flow(&flows::along(&instance, &list, resource, |_, _| random.random_range(0..9)))
        .unwrap()
}

/// A partial schedule of the enumeration, which shares no code with any method.
#[derive(Clone, PartialEq, Eq, Hash)]
struct NaiveState {
    received: Vec<i32>,
    sent: Vec<i32>,
    last_arrival: Vec<Time>,
    vehicles: Vec<(usize, Time)>,
    flow_left: Option<Vec<Transfer>>,
}

impl NaiveState {
    /// The end of an activity, or `None` while it or a predecessor lacks units.
    fn finish(&self, instance: &Rcpspr, activity: usize) -> Option<Time> {
        let mut start = self.last_arrival[activity];
        for &before in &instance.predecessors[activity] {
            start = start.max(self.finish(instance, before)?);
        }
        let is_supplied = !instance.inner().contains(&activity)
            || self.received[activity] == instance.demand[activity];
        is_supplied.then_some(start + instance.duration[activity])
    }

    /// Tries every next trip with every load. Only states that are the same in all respects are
    /// merged.
    fn explore(self, instance: &Rcpspr, seen: &mut Set<Self>, best: &mut Time) {
        if self.last_arrival.iter().any(|time| time >= best) || !seen.insert(self.clone()) {
            return;
        }
        let end = instance.end();
        let is_empty = |a: usize| {
            self.sent[a] == instance.demand[a] || (a == 0 && instance.loaded[(0, end)] == 0)
        };
        if let Some(makespan) = self.finish(instance, end).filter(|_| (0..end).all(is_empty)) {
            *best = makespan.min(*best);
        }
        for (from, to, vehicle) in itertools::iproduct!(0..end, 1..=end, 0..self.vehicles.len()) {
            let Some(ready) = self.finish(instance, from) else { continue };
            let room = (instance.demand[from] - self.sent[from])
                .min(instance.demand[to] - self.received[to]);
            for units in 1..=room.min(instance.capacity[vehicle]) {
                let mut next = self.clone();
                if let Some(flow) = &mut next.flow_left {
                    let Some(left) =
                        flow.iter_mut().find(|t| (t.from, t.to) == (from, to) && t.units >= units)
                    else {
                        break;
                    };
                    left.units -= units;
                }
                let (place, free) = self.vehicles[vehicle];
                let arrival =
                    ready.max(free + instance.empty[(place, from)]) + instance.loaded[(from, to)];
                next.vehicles[vehicle] = (to, arrival);
                next.last_arrival[to] = next.last_arrival[to].max(arrival);
                next.sent[from] += units;
                next.received[to] += units;
                next.explore(instance, seen, best);
            }
        }
    }
}

/// Random instances that are small enough to enumerate, each with its optimum.
fn tiny(count: u64, most_inner: usize, most_units: i32) -> impl Iterator<Item = (Rcpspr, f64)> {
    cases(count).map(move |mut random| {
        let inner = random.random_range(0..=most_inner + 2).min(most_inner);
        with_optimum(random_instance(&mut random, inner, most_units))
    })
}

fn with_optimum(instance: Rcpspr) -> (Rcpspr, f64) {
    let zeros = vec![0; instance.count()];
    let vehicles = vec![(0, 0); instance.capacity.len()];
    let root = NaiveState {
        received: zeros.clone(),
        sent: zeros.clone(),
        last_arrival: zeros,
        vehicles,
        flow_left: instance.flow.clone(),
    };
    let mut best = Time::MAX;
    root.explore(&instance, &mut Set::default(), &mut best);
    (instance, f64::from(best))
}

/// One exact pass, with no heuristic to hide a lost optimum.
fn one_exact_pass(rules: Rules) -> impl Fn(&Search<Rcpspr>) -> Result<()> {
    move |search| {
        passes::single_pass(search, rules, LabelLimits::NONE);
        Ok(())
    }
}

/// Exact passes alone, in which every set of done activities gets a dual solution of its own.
fn with_dual_bounds(rules: Rules) -> impl Fn(&Search<Rcpspr>) -> Result<()> {
    move |search| {
        passes::deepen(search, Rules { refit_threshold: 0.0, ..rules }, passes::Beams::Without);
        Ok(())
    }
}

/// The bound `visits`, with no incumbent to cap it.
fn visits_alone(search: &Search<Rcpspr>) -> Result<()> {
    visits::raise(search, &visits::VisitsParameters::of(search.options)?);
    Ok(())
}

/// The switch of each pruning rule, with dominance first.
const SWITCHES: [fn(&mut Rules) -> &mut bool; 13] = [
    |rules| &mut rules.dominance,
    |rules| &mut rules.relocation,
    |rules| &mut rules.symmetry,
    |rules| &mut rules.chronology,
    |rules| &mut rules.full_loads,
    |rules| &mut rules.deadlock,
    |rules| &mut rules.paths,
    |rules| &mut rules.clique,
    |rules| &mut rules.workload,
    |rules| &mut rules.prices,
    |rules| &mut rules.remaining_time,
    |rules| &mut rules.transfer_test,
    |rules| &mut rules.shared_units,
];

fn without(switch: fn(&mut Rules) -> &mut bool) -> Rules {
    let mut rules = Rules::ALL;
    *switch(&mut rules) = false;
    rules
}

#[test]
fn exact_methods_equal_enumeration_and_the_rest_bracket_it() {
    for (instance, optimum) in tiny(300, 3, 3) {
        assert_proves(&instance, optimum, "one pass", one_exact_pass(Rules::ALL));
        assert_proves(&instance, optimum, "passes with dual bounds", with_dual_bounds(Rules::ALL));
        // Beside a forward pass, a backward pass that loses the optimum would go unnoticed.
        let backward = Rules { directions: &[Direction::Backward], ..Rules::ALL };
        assert_proves(&instance, optimum, "backward passes", with_dual_bounds(backward));
        let wide = Rules { narrow_below: 0, directions: &[Direction::Forward], ..Rules::ALL };
        assert_proves(&instance, optimum, "forward passes in 32 bits", with_dual_bounds(wide));
        for method in
            ["auto", "dp", "lcg"].into_iter().chain(instance.flow.as_ref().map(|_| "labeling"))
        {
            assert_proves(&instance, optimum, method, routine(method));
        }
        for name in [
            "critical-path",
            "energy",
            "workload",
            "fleet-lp",
            "transfer",
            "beam",
            "grasp",
            "sequential",
        ] {
            assert_brackets(&instance, optimum, name, routine(name));
        }
        assert_brackets(&instance, optimum, "visits, with no incumbent to cap it", visits_alone);
    }
}

#[test]
fn the_optimum_stays_without_each_rule() {
    for (instance, optimum) in tiny(100, 3, 2) {
        for (number, switch) in SWITCHES.into_iter().enumerate() {
            assert_proves(
                &instance,
                optimum,
                &format!("without rule {number}"),
                one_exact_pass(without(switch)),
            );
            assert_proves(
                &instance,
                optimum,
                &format!("both ends, without rule {number}"),
                with_dual_bounds(without(switch)),
            );
        }
    }
}

/// Too large to enumerate, but dominance alone, which the tests above cover, can say what is
/// optimal.
#[test]
fn rules_and_bounds_keep_the_optimum_of_larger_instances() {
    let plain = SWITCHES[1..].iter().fold(Rules::ALL, |mut rules, switch| {
        *switch(&mut rules) = false;
        rules
    });
    for mut random in cases(60) {
        let instance = random_instance(&mut random, 4, 4);
        let known = |search: &Search<Rcpspr>| {
            anneal::first_solution(search);
            one_exact_pass(plain)(search)
        };
        let (_, optimum) = reach(&instance, known).unwrap();
        assert_proves(&instance, optimum, "one pass", one_exact_pass(Rules::ALL));
        for rules in [Rules::ALL, without(|rules| &mut rules.chronology)] {
            assert_proves(&instance, optimum, "passes with dual bounds", with_dual_bounds(rules));
        }
        assert_brackets(&instance, optimum, "fleet-lp", fleet::bound);
        assert_brackets(&instance, optimum, "transfer", transfer::bound);
        assert_brackets(&instance, optimum, "visits", visits_alone);
    }
}

/// The schedule that `sequential` starts from, with no activity list to help it.
fn project_makespan(instance: &Rcpspr, transfer_times: bool) -> f64 {
    let mut options = Options::default();
    options.set("lists", 0).set("transfer_times", transfer_times).set("label_limit", 1);
    let search = Search::new(instance, &options, &Limit::default());
    routine("sequential")(&search).unwrap();
    assert_eq!(search.stats()["project_proven"], 1);
    search.stats()["project_makespan"] as f64
}

/// With a vehicle per unit that returns at once, each relaxation is the problem itself.
#[test]
fn the_relaxations_are_exact_with_vehicles_in_plenty() {
    for mut random in cases(60) {
        let mut data = random_instance(&mut random, 4, 4).data;
        let points: Vec<_> = (0..6)
            .map(|place| [(); 2].map(|()| random.random_range(0..9) * (place % 5).min(1)))
            .collect();
        data.travel = json::typed(&json!({"coordinates": points, "rounding": "up"})).unwrap();
        data.empty_travel = json::typed(&json!(vec![vec![0; 6]; 6])).unwrap();
        data.flow = None;
        data.vehicles = vec![1; data.resource as usize];
        data.activities[0].duration = 0;
        for activity in &mut data.activities[1..5] {
            activity.duration += 1;
        }
        let instance = Rcpspr::new(data).unwrap();
        let (_, optimum) = reach(&instance, routine("dp")).unwrap();
        for relaxation in [transfer::bound, visits_alone] {
            assert_eq!(reach(&instance, relaxation).unwrap().0, optimum, "{}", instance.to_json());
        }
        assert_eq!(project_makespan(&instance, true), optimum, "{}", instance.to_json());
        let mut data = instance.data;
        data.travel = json::typed(&json!(vec![vec![0; 6]; 6])).unwrap();
        let plain = Rcpspr::new(data).unwrap();
        let (_, optimum) = reach(&plain, routine("dp")).unwrap();
        assert_eq!(project_makespan(&plain, false), optimum, "{}", plain.to_json());
    }
}

/// Units are in plenty, but the one vehicle must be at two far places, each before and after its
/// activity.
#[test]
fn the_visits_bound_counts_the_vehicles() {
    let activities = [(0, 0), (1, 1), (1, 1), (0, 0)].map(
        |(duration, demand)| json!({"duration": duration, "demand": demand, "successors": []}),
    );
    let data = json!({"problem": "rcpspr", "name": "far", "resource": 2, "vehicles": [2],
        "activities": activities, "travel": [[0, 5, 5, 0], [5, 0, 10, 5], [5, 10, 0, 5], [0, 5, 5, 0]]});
    let instance = Rcpspr::new(json::typed(&data).unwrap()).unwrap();
    assert_eq!(
        [transfer::bound, visits_alone].map(|bound| reach(&instance, bound).unwrap().0),
        [11.0, 22.0]
    );
}

impl ExpectedRefusals for Rcpspr {
    fn may_refuse(&self, routine: &str) -> bool {
        routine == "labeling" && self.data.flow.is_none()
    }
}

#[test]
fn differential_on_every_back_end() {
    assert_all_agree(tiny(40, 2, 2), &["beam", "grasp", "sequential"]);
}

#[test]
fn the_strong_milp_equals_enumeration_without_a_first_solution() {
    for (instance, optimum) in tiny(40, 2, 2) {
        assert_proves(
            &instance,
            optimum,
            "unaided",
            solve_unprepared::<Rcpspr, milp::PaperMilp<true>>,
        );
    }
}

#[test]
fn a_label_limit_never_gives_a_false_bound() {
    for limit in ["label_limit", "node_label_limit"] {
        let mut options = Options { threads: 1, ..Options::default() };
        options.set(limit, 1);
        let mut unproven = 0;
        for (instance, optimum) in tiny(300, 3, 3) {
            let (lower, upper) = reach_with(&instance, &options, labeling::over_any_flow).unwrap();
            assert!(
                lower <= optimum && optimum <= upper,
                "[{lower}, {upper}] on {}",
                instance.to_json()
            );
            unproven += usize::from(lower < upper);
        }
        assert!(unproven > 0 || limit == "node_label_limit");
    }
}

/// A limit for each node keeps more labels than the same limit for a whole layer.
#[test]
fn a_node_label_limit_lies_between_no_limit_and_that_of_a_layer() {
    let recipe = RcpsprRecipe { activities: 20, ratio: 0.4, flow: true, ..RcpsprRecipe::default() };
    let instance = recipe.draw(1).unwrap();
    let per_node = LabelLimits { per_node: 2, ..LabelLimits::NONE };
    let extended = [LabelLimits::per_layer(2), per_node, LabelLimits::NONE].map(|limits| {
        let options = Options::default();
        let search = Search::new(&instance, &options, &Limit::default());
        passes::single_pass(&search, Rules::ALL, limits);
        search.stats()["labels_extended"]
    });
    assert!(extended[0] < extended[1] && extended[1] < extended[2], "{extended:?}");
}

#[test]
fn lcg_survives_propagations_that_belong_to_an_earlier_level() {
    let activities = [(0, 0), (3, 2), (0, 2), (0, 0)].map(
        |(duration, demand)| json!({"duration": duration, "demand": demand, "successors": []}),
    );
    let data = json!({"problem": "rcpspr", "name": "levels", "resource": 2, "vehicles": [3, 2],
        "activities": activities, "travel": [[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]]});
    let instance = Rcpspr::new(json::typed(&data).unwrap()).unwrap();
    let options = Options { threads: 1, ..Options::default() };
    assert_eq!(reach_with(&instance, &options, routine("lcg")), Some((5.0, 5.0)));
}

#[test]
fn differential_over_units() {
    units::assert_units_do_not_matter(
        tiny(5, 2, 2),
        &["beam", "grasp", "sequential"],
        |base, optimum, change, random| {
            let mut data = base.to_json();
            let read = |data: &_| Rcpspr::new(json::typed(data).unwrap()).unwrap();
            let times = ["duration", "travel", "empty_travel"];
            match change {
                Change::Times(factor) => {
                    map_fields(&mut data, &times, |time| time * factor);
                    map_fields(&mut data, &["resource", "vehicles", "demand", "units"], |units| {
                        units * factor
                    });
                    Some((read(&data), optimum * factor))
                }
                Change::RoughTimes(factor) => {
                    map_fields(&mut data, &times, |time| time * factor);
                    units::roughen(&mut data, &times, random);
                    Some(with_optimum(read(&data)))
                }
                Change::Costs(_) | Change::OpenWindows | Change::Shift => None,
            }
        },
    );
}

#[test]
fn the_other_settings_keep_the_optimum() {
    let mut options = Options::default();
    options.set("cumulative", false).set("transfer_times", true).set("cut_rounds", 0);
    for (instance, optimum) in tiny(80, 3, 3) {
        assert_eq!(reach_with(&instance, &options, routine("lcg")), Some((optimum, optimum)));
        for name in ["sequential", "fleet-lp"] {
            let (lower, upper) = reach_with(&instance, &options, routine(name)).unwrap();
            assert!(lower <= optimum && optimum <= upper, "{name} on {}", instance.to_json());
        }
    }
}

/// The one vehicle takes 3 of the 4 units at a time: three drives of 5 bring them, and three more
/// take them home.
#[test]
fn the_fleet_lp_knows_what_a_vehicle_carries() {
    let activities = [(0, 0), (1, 4), (0, 0)].map(
        |(duration, demand)| json!({"duration": duration, "demand": demand, "successors": []}),
    );
    let data = json!({"problem": "rcpspr", "name": "loads", "resource": 4, "vehicles": [3],
        "activities": activities, "travel": [[0, 5, 0], [5, 0, 5], [0, 5, 0]]});
    let instance = Rcpspr::new(json::typed(&data).unwrap()).unwrap();
    assert_eq!(reach(&instance, routine("dp")).unwrap().0, 31.0);
    // The LP has all four trips, but may wait out the activity after each arrival.
    assert_eq!(reach(&instance, fleet::bound).unwrap().0, 22.0);
}

#[test]
fn every_list_of_trips_is_mended_into_a_feasible_one() {
    for mut random in cases(150) {
        let instance = random_instance(&mut random, 7, 6);
        let options = Options::default();
        let search = Search::new(&instance, &options, &Limit::default());
        anneal::first_solution(&search);
        assert!(
            search.upper().is_finite() && search.rejected().is_none(),
            "{}",
            instance.to_json()
        );
    }
}

#[test]
fn conflicts_are_infeasible_and_irreducible() {
    let spoilt = cases(90).map(|mut random| {
        let mut data = random_instance(&mut random, 3, 2).data;
        data.flow = None;
        match random.random_range(0..3) {
            0 => data.vehicles.clear(),
            1 => data.activities[random.random_range(1..=3)].demand = data.resource + 1,
            _ => {}
        }
        let (instance, best) = with_optimum(Rcpspr::new(data).unwrap());
        (instance, if best < f64::from(Time::MAX) { best } else { f64::INFINITY })
    });
    assert!(crate::search::testing::assert_conflicts_hold(spoilt) > 20);
}
