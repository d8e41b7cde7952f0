//! The beam search over activities, and the reversal that its backward passes run on.

use rand::RngExt;

use super::{random_instance, tiny, with_optimum};
use crate::base::random::Random;
use crate::problems::rcpspr::data::Data;
use crate::problems::rcpspr::generate::RcpsprRecipe;
use crate::problems::rcpspr::heuristics::beam::{Beam, BeamParameters};
use crate::problems::rcpspr::instance::{Rcpspr, START};
use crate::search::testing::{cases, reach, routine};
use crate::search::{Limit, Options, ParameterSet, Problem, Search};

/// The best makespan of one round without annealing. Each of its passes must end with a schedule
/// that the checker accepts.
fn one_round(instance: &Rcpspr, width: usize) -> f64 {
    let mut options = Options::default();
    options.set("first_width", width).set("passes", 2).set("polish_moves", 0);
    let search = Search::new(instance, &options, &Limit::default());
    let beam = Beam::new(&search, BeamParameters::of(&options).unwrap()).unwrap();
    beam.run_round(&search, 0);
    assert!(search.rejected().is_none(), "{}", instance.to_json());
    assert_eq!(search.stats()["beam_passes"], 4, "{}", instance.to_json());
    search.upper()
}

fn with_free_flow(instance: Rcpspr) -> Rcpspr {
    Rcpspr::new(Data { flow: None, ..instance.data }).unwrap()
}

/// An instance with rough times, and up to eight vehicles, of which some may carry nothing.
fn with_any_fleet(random: &mut Random, inner: usize, most_units: i32) -> Rcpspr {
    let mut data = with_free_flow(random_instance(random, inner, most_units)).data;
    let largest = random.random_range(1..=data.resource);
    for _ in 0..random.random_range(0..=5) {
        data.vehicles.insert(0, random.random_range(0..=largest));
    }
    Rcpspr::new(data).unwrap()
}

#[test]
fn the_reversed_instance_has_the_same_optimum() {
    for (instance, optimum) in tiny(150, 3, 3) {
        let (_, reversed) = with_optimum(instance.reversed().unwrap());
        if instance.duration[START] == 0 {
            assert_eq!(reversed, optimum, "{}", instance.to_json());
        } else {
            assert!(reversed <= optimum, "{}", instance.to_json());
        }
    }
}

#[test]
fn every_pass_finds_a_schedule_for_any_fleet_and_any_times() {
    for mut random in cases(150) {
        let inner = random.random_range(0..=9);
        let most_units = if random.random() { 6 } else { 60 };
        let instance = with_any_fleet(&mut random, inner, most_units);
        assert!(one_round(&instance, random.random_range(1..=6)).is_finite());
    }
}

#[test]
fn every_pass_finds_a_schedule_for_many_activities() {
    for mut random in cases(3) {
        let activities = random.random_range(65..=140);
        let recipe = RcpsprRecipe { activities, ..RcpsprRecipe::default() };
        assert!(one_round(&recipe.draw(random.random()).unwrap(), 1).is_finite());
    }
}

#[test]
fn the_beam_search_is_near_the_optimum_of_small_projects() {
    let mut found = 0.0;
    let mut optima = 0.0;
    for mut random in cases(12) {
        let recipe = RcpsprRecipe { activities: 5, resource: 7, ..RcpsprRecipe::default() };
        let instance = recipe.draw(random.random()).unwrap();
        found += one_round(&instance, 100);
        optima += reach(&instance, routine("dp")).unwrap().1;
    }
    assert!(optima <= found && found <= 1.02 * optima, "{found} against {optima}");
}
