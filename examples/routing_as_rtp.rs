//! Two vans even out the bicycles of a city's stations: `cargo run --release --example
//! routing_as_rtp`.

use haulproof::rtp::RtpBuilder;
use haulproof::{Error, Options, Solution, Status};

const HANDLING: u32 = 4;

fn main() -> Result<(), Error> {
    // A name, a street corner, and the bicycles to take away; a negative number are to be brought.
    let stations = [
        ("harbour", [2, 9], 5),
        ("market", [6, 4], -3),
        ("campus", [12, 11], -6),
        ("old town", [9, 1], 4),
        ("stadium", [15, 3], 3),
        ("hospital", [4, 14], -4),
    ];
    let corners: Vec<[u32; 2]> =
        [[7, 7]].into_iter().chain(stations.map(|(_, corner, _)| corner)).collect();
    let blocks = |a: &[u32; 2], b: &[u32; 2]| a[0].abs_diff(b[0]) + a[1].abs_diff(b[1]);

    let mut plan = RtpBuilder::new("bicycles");
    plan.travel(
        corners.iter().map(|from| corners.iter().map(|to| blocks(from, to)).collect()).collect(),
    );
    plan.vehicle("the red van", 6, 1);
    plan.vehicle("the blue van", 6, 1);
    let visits: Vec<_> = (1..)
        .zip(stations)
        .map(|(place, (name, _, load))| plan.visit(name, place, HANDLING, load))
        .collect();
    // The campus needs its bicycles early, and the market must wait for the old town.
    plan.window(visits[2], 0, 15);
    plan.precede(visits[3], visits[1]);

    let instance = plan.build()?;
    let outcome = instance.solve("auto", &Options::default())?;
    assert_eq!(outcome.status, Status::Optimal);
    if let (Some(solution), Some(end)) = (&outcome.solution, outcome.objective) {
        println!("both vans are back after {end} minutes, and no plan is quicker");
        for row in instance.tabulate(&Solution::from_value(solution)?)?.rows {
            println!("{:>3}  {:28} {}", row[0], row[1], row[3]);
        }
    }
    Ok(())
}
