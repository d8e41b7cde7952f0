//! The parameters of methods.

use haulproof::generate::{FtpdprsRecipe, PtspmRecipe, RcpsprRecipe, RtpRecipe, VrpRecipe};
use haulproof::{Instance, Options, Value};

fn instances() -> [Instance; 5] {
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
    [
        plant.generate(0),
        works.generate(0),
        project.generate(0),
        routing.generate(0),
        deliveries.generate(0),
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
            for parameter in &method.parameters {
                for value in ["0", "1", "0.9", "1000000", "18446744073709551615", "none"] {
                    let mut options = Options::default();
                    options.work_limit = Some(300);
                    options.threads = 1;
                    let Ok(outcome) =
                        instance.solve(method.name, options.set(parameter.name, value))
                    else {
                        continue;
                    };
                    assert!(
                        outcome.lower_bound.is_none_or(|bound| bound <= optimum + 1e-4),
                        "{} {value}",
                        parameter.name
                    );
                    assert!(outcome.parameters[parameter.name] != Value::Null || value == "none");
                }
            }
        }
    }
}
