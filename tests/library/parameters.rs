//! The parameters of methods.

use haulproof::generate::{
    FtpdprsRecipe, PtspmLargeRecipe, PtspmRecipe, RcpsprRecipe, RtpRecipe, ShopRecipe,
    TimberRecipe, VrpRecipe,
};
use haulproof::{Instance, Options, Value};

use crate::seed::seed;

/// A small random instance of each problem.
fn instances() -> [Instance; 6] {
    let seed = seed();
    let mut plant = PtspmRecipe::default();
    plant.customers = 9;
    let mut works = FtpdprsRecipe::default();
    works.requests = 6;
    let mut project = RcpsprRecipe::default();
    project.activities = 4;
    let mut routing = RtpRecipe::default();
    routing.customers = 6;
    let mut deliveries = VrpRecipe::default();
    deliveries.customers = 6;
    let mut shop = ShopRecipe::default();
    shop.jobs = 3;
    shop.machines = 3;
    [
        plant.generate(seed),
        works.generate(seed),
        project.generate(seed),
        routing.generate(seed),
        deliveries.generate(seed),
        shop.generate(seed),
    ]
    .map(Result::unwrap)
}

#[test]
fn a_parameter_takes_effect_and_is_recorded() {
    let [plant, ..] = instances();
    let mut options = Options::default();
    options.iterations = Some(5);
    let starts = |options: &Options| {
        let outcome = plant.solve("grasp", options).unwrap();
        assert_eq!(outcome.parameters["starts"], outcome.stats["starts"]);
        assert_eq!(outcome.parameters["children"], 15);
        outcome.stats["starts"]
    };
    assert_eq!(starts(&options), 5);
    assert_eq!(starts(options.set("starts", 3)), 3);
    assert_eq!(starts(options.set("grasp.starts", 2)), 2);
}

#[test]
fn auto_takes_the_parameters_of_the_methods_that_it_runs() {
    let mut recipe = VrpRecipe::default();
    recipe.customers = 40;
    // The seed is fixed, since a parameter need not change the run on every instance.
    let instance = recipe.generate(0).unwrap();
    let solve = |settings: &[(&str, &str)]| {
        let mut options = Options::default();
        options.threads = 1;
        options.work_limit = Some(3_000);
        for (name, value) in settings {
            options.set(name, value);
        }
        instance.solve("auto", &options).unwrap()
    };
    let default = solve(&[]);
    assert_eq!(default.parameters["branch-and-price.ng_size"], 7);
    for name in ["auto.branch-and-price.ng_size", "branch-and-price.ng_size", "ng_size"] {
        let outcome = solve(&[(name, "0")]);
        assert_eq!(outcome.parameters["branch-and-price.ng_size"], 0);
        assert_ne!(outcome.stats, default.stats);
    }
    let both = solve(&[("ng_size", "0"), ("branch-and-price.ng_size", "7")]);
    assert_eq!(both.stats, default.stats);
    // `auto` chooses the length of each run of `sisr` itself.
    assert!(instance.solve("auto", Options::default().set("sisr.iterations", 5)).is_err());
}

#[test]
fn beside_other_methods_only_the_full_name_reaches_into_auto() {
    let [plant, ..] = instances();
    let mut options = Options::default();
    options.set("partition.root_rounds", 1).set("auto.partition.node_rounds", 2);
    let report = plant.validate(&[], &["auto", "partition"], &options).unwrap();
    let [auto, partition] = [0, 1].map(|run| &report.runs[run].parameters);
    assert_eq!([&auto["partition.root_rounds"], &auto["partition.node_rounds"]], [60, 2]);
    assert_eq!([&partition["root_rounds"], &partition["node_rounds"]], [1, 3]);
    let error = plant.validate(&[], &["auto"], &options).unwrap_err().to_string();
    assert!(error.contains("`auto.partition.root_rounds`"), "{error}");
}

#[test]
fn a_wrong_parameter_is_refused_by_name() {
    let [plant, ..] = instances();
    let cause = |name, value| {
        plant.solve("grasp", Options::default().set(name, value)).unwrap_err().to_string()
    };
    assert!(cause("childs", "3").contains("the nearest known one is `children`"));
    assert!(cause("dp.children", "3").contains("no parameter `dp.children`"));
    assert!(cause("children", "-1").contains("children cannot be `-1`"));
    assert!(cause("split_labels", "0").contains("must be from 1"));
}

#[test]
fn no_value_of_a_parameter_changes_an_optimum_or_panics() {
    for instance in instances() {
        let optimum = instance.solve("auto", &Options::default()).unwrap().objective.unwrap();
        for method in instance.catalog().methods {
            let mut names: Vec<String> =
                method.parameters.iter().map(|parameter| parameter.name.to_owned()).collect();
            for (routine, parameters) in &method.included {
                names.extend(parameters.iter().map(|it| format!("{routine}.{}", it.name)));
            }
            for name in &names {
                for value in ["0", "1", "0.9", "1000000", "18446744073709551615", "none"] {
                    let mut options = Options::default();
                    options.work_limit = Some(300);
                    options.threads = 1;
                    let Ok(outcome) = instance.solve(method.name, options.set(name, value)) else {
                        continue;
                    };
                    assert!(
                        outcome.lower_bound.is_none_or(|bound| bound <= optimum + 1e-4),
                        "{name} {value}"
                    );
                    assert!(outcome.parameters[name] != Value::Null || value == "none");
                }
            }
        }
    }
}

#[test]
fn the_switches_of_alns_change_its_walk_and_cannot_all_be_off() {
    // The seed is fixed, since a switch need not change the best solution of every instance.
    let timber = TimberRecipe::default().generate(1).unwrap();
    let mut options = Options::default();
    options.threads = 1;
    options.iterations = Some(60);
    let mut walks = vec![timber.solve("alns", &options).unwrap().solution];
    for removal in ["random", "worst", "distance", "time", "route", "resource"] {
        options.set(&format!("{removal}_removal"), false);
        walks.push(timber.solve("alns", &options).unwrap().solution);
    }
    assert!(walks.windows(2).all(|pair| pair[0] != pair[1]));
    let refusal = timber.solve("alns", options.set("critical_removal", false)).unwrap_err();
    assert!(refusal.to_string().contains("at least one removal"));
}

#[test]
fn alns_without_a_number_of_iterations_needs_a_time_limit() {
    let timber = TimberRecipe::default().generate(seed()).unwrap();
    let mut options = Options::default();
    options.threads = 1;
    options.set("iterations", "none").set("patience", 20);
    options.time_limit = None;
    assert!(timber.solve("alns", &options).unwrap_err().to_string().contains("needs a time limit"));
    options.time_limit = Some(std::time::Duration::from_secs(600));
    assert!(timber.solve("alns", &options).unwrap().stats.contains_key("iterations"));
}

#[test]
fn grasp_can_make_the_papers_number_of_starts() {
    let mut recipe = RcpsprRecipe::default();
    recipe.demands = vec![2, 8, 7, 8, 8, 5];
    let mut options = Options::default();
    options.set("starts_per_amount", 3).set("generations", 1);
    // The seed is fixed, since the method ends early on an instance where it meets its bound.
    let outcome = recipe.generate(1).unwrap().solve("grasp", &options).unwrap();
    // From 8 to all 12 units can be in use.
    assert_eq!(outcome.stats["starts"], 3 * 5);
}

#[test]
fn a_variant_of_a_project_changes_only_its_own_part() {
    let seed = seed();
    let draw = |change: &dyn Fn(&mut RcpsprRecipe)| {
        let mut recipe = RcpsprRecipe::default();
        (recipe.activities, recipe.clustered) = (20, true);
        change(&mut recipe);
        recipe.generate(seed).map(|instance| instance.to_json())
    };
    let plain = draw(&|_| {}).unwrap();

    let mut expected = plain.clone();
    expected["vehicles"] = Value::from([6, 5, 6, 5, 6]);
    assert_eq!(draw(&|recipe| recipe.added_vehicles = 3).unwrap(), expected);

    let mut expected = plain.clone();
    for activity in 1..=20 {
        expected["activities"][activity]["demand"] = 12.into();
    }
    assert_eq!(draw(&|recipe| recipe.demands = vec![12; 20]).unwrap(), expected);
    assert!(draw(&|recipe| recipe.demands = vec![13; 20]).is_err());
    assert!(draw(&|recipe| recipe.demands = vec![12; 19]).is_err());

    let flows = [1, 2].map(|number| draw(&|recipe| recipe.flow_seed = Some(number)).unwrap());
    assert_ne!(flows[0]["flow"], flows[1]["flow"]);
    assert!(flows.iter().all(|with_flow| with_flow["activities"] == plain["activities"]));

    let mut expected = plain["travel"].clone();
    for depot in [0, 21] {
        expected["coordinates"][depot] = Value::from([-9, -9]);
    }
    assert_eq!(draw(&|recipe| recipe.depot_in_cluster = true).unwrap()["travel"], expected);
}

#[test]
fn unsynchronised_timber_lacks_only_the_loaders() {
    let seed = seed();
    let mut recipe = TimberRecipe::default();
    let mut expected = recipe.generate(seed).unwrap().to_json();
    for request in expected["requests"].as_array_mut().unwrap() {
        assert!(request["delivery"].as_object_mut().unwrap().remove("resource").is_some());
    }
    recipe.unsynchronised = true;
    assert_eq!(recipe.generate(seed).unwrap().to_json(), expected);
}

#[test]
fn the_large_recipe_has_the_papers_demands_and_reaches_every_customer() {
    let instance = PtspmLargeRecipe::default().generate(seed()).unwrap();
    let data = instance.to_json();
    let demands = data["demands"].as_array().unwrap();
    let is_listed =
        |demand: &Value| [50.0, 100.0, 200.0, 300.0, 500.0].contains(&demand.as_f64().unwrap());
    assert!(demands.len() == 100 && demands.iter().all(is_listed));
    let mut options = Options::default();
    options.iterations = Some(1);
    assert!(instance.solve("grasp", &options).unwrap().objective.is_some());
}
