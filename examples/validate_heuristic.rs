//! Holds a simple PTSPm heuristic against proven optima: `cargo run --release --example
//! validate_heuristic`.

use std::time::Duration;

use haulproof::generate::PtspmRecipe;
use haulproof::{Error, Instance, Options, Solution, json};

/// A trip per customer, the lightest first, so that the vehicle leaves early.
fn lightest_first(instance: &Instance) -> Result<Solution, Error> {
    let fields = instance.to_json();
    let demands: Vec<f64> =
        fields["demands"].as_array().into_iter().flatten().filter_map(|d| d.as_f64()).collect();
    let mut trips: Vec<[usize; 1]> = (1..=demands.len()).map(|customer| [customer]).collect();
    trips.sort_by(|[a], [b]| demands[a - 1].total_cmp(&demands[b - 1]));
    Solution::from_value(&json!(trips))
}

fn main() -> Result<(), Error> {
    let mut recipe = PtspmRecipe::default();
    recipe.customers = 15;
    recipe.rate = 2.0;
    let mut options = Options::default();
    options.time_limit = Some(Duration::from_secs(10));

    for seed in 0..5 {
        let instance = recipe.generate(seed)?;
        let report = instance.validate(&[lightest_first(&instance)?], &["auto"], &options)?;
        assert!(!report.found_fault(), "{report:?}");
        let verdict = report.solutions[0].verdict;
        let gap = report.solutions[0].gap.unwrap_or(f64::NAN);
        println!(
            "seed {seed}: {verdict}, {gap:.2}% above a bound of {:.2}",
            report.lower_bound.unwrap_or(f64::NAN)
        );
    }
    Ok(())
}
