//! FT-PDP-RS on generated days of public works.

use divan::Bencher;
use haulproof::generate::FtpdprsRecipe;
use haulproof::{Instance, Options};

fn main() {
    divan::main();
}

fn instance(requests: usize) -> Instance {
    let mut recipe = FtpdprsRecipe::default();
    recipe.requests = requests;
    recipe.generate(1).unwrap()
}

#[divan::bench(args = [22, 51, 85], sample_count = 3)]
fn route_lp(bencher: Bencher, requests: usize) {
    let instance = instance(requests);
    bencher.bench(|| instance.bound(&["route-lp"], &Options::default()).unwrap());
}

#[divan::bench(args = [22, 51, 85], sample_count = 3)]
fn thousand_alns_iterations(bencher: Bencher, requests: usize) {
    let instance = instance(requests);
    let mut options = Options::default();
    options.iterations = Some(1_000);
    options.threads = 1;
    bencher.bench(|| instance.solve("alns", &options).unwrap());
}
