//! RTP's branch and bound on the paper's pickup and delivery, with and without the consistency
//! tests.

use divan::Bencher;
use haulproof::Options;
use haulproof::generate::RtpRecipe;

fn main() {
    divan::main();
}

fn prove(bencher: Bencher, customers: u32, options: &Options) {
    let mut recipe = RtpRecipe::default();
    recipe.customers = customers;
    let instance = recipe.generate(1).unwrap();
    bencher.bench(|| assert!(instance.solve("bnb", options).unwrap().status.is_proven()));
}

#[divan::bench(args = [10, 15, 20], sample_count = 3)]
fn with_tests(bencher: Bencher, customers: u32) {
    prove(bencher, customers, &Options::default());
}

#[divan::bench(args = [10], sample_count = 3)]
fn without_tests(bencher: Bencher, customers: u32) {
    let mut options = Options::default();
    options.tests = Some(Vec::new());
    prove(bencher, customers, &options);
}
