//! PTSPm on generated instances of the benchmark's sizes.

use divan::Bencher;
use haulproof::generate::PtspmRecipe;
use haulproof::{Instance, Options};

fn main() {
    divan::main();
}

fn instance(customers: usize, vehicles: usize) -> Instance {
    let mut recipe = PtspmRecipe::default();
    recipe.customers = customers;
    recipe.vehicles = vehicles;
    recipe.rate = 3.0;
    recipe.generate(1).unwrap()
}

#[divan::bench(args = [20, 40, 50], sample_count = 5)]
fn prove_by_partition(bencher: Bencher, customers: usize) {
    let instance = instance(customers, 1);
    bencher.bench(|| {
        assert!(instance.solve("partition", &Options::default()).unwrap().status.is_proven())
    });
}

#[divan::bench(args = [10, 12], sample_count = 5)]
fn prove_two_vehicles_by_dp(bencher: Bencher, customers: usize) {
    let instance = instance(customers, 2);
    bencher
        .bench(|| assert!(instance.solve("dp", &Options::default()).unwrap().status.is_proven()));
}

#[divan::bench(args = [50, 200], sample_count = 3)]
fn trip_lp(bencher: Bencher, customers: usize) {
    let instance = instance(customers, 1);
    bencher.bench(|| instance.bound(&["trip-lp"], &Options::default()).unwrap());
}

#[divan::bench(args = [50, 200], sample_count = 3)]
fn ten_grasp_starts(bencher: Bencher, customers: usize) {
    let instance = instance(customers, 1);
    let mut options = Options::default();
    options.iterations = Some(10);
    bencher.bench(|| instance.solve("grasp", &options).unwrap());
}
