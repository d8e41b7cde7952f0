//! Builds an RCPSPR instance in code and reads its optimal schedule, with no JSON and no string
//! key: `cargo run --release --example typed_project`.

use haulproof::rcpspr::{Activity, Data, Rcpspr, Schedule};
use haulproof::{Error, Instance, Options, Plane, Rounding, Status, Travel};

fn main() -> Result<(), Error> {
    let mut data = Data::default();
    data.resource = 5;
    data.vehicles = vec![3, 2];
    // The first activity is the project's start, and the last one its end.
    data.activities = vec![
        Activity::new(0, 0, vec![1, 2]),
        Activity::new(4, 3, vec![3]),
        Activity::new(6, 2, vec![4]),
        Activity::new(2, 4, vec![4]),
        Activity::new(0, 0, vec![]),
    ];
    data.travel = Travel::Plane(Plane {
        coordinates: vec![[0.0, 0.0], [3.0, 4.0], [6.0, 0.0], [6.0, 4.0], [0.0, 0.0]],
        rounding: Rounding::Up,
        decimals: 0,
    });

    let outcome = Instance::from(Rcpspr::new(data)?).solve("auto", &Options::default())?;
    assert_eq!(outcome.status, Status::Optimal);
    let schedule: &Schedule = outcome.typed().expect("an optimal result has a solution");
    println!("The activities start at {:?}.", schedule.starts);
    for (vehicle, route) in schedule.routes.iter().enumerate() {
        for trip in route {
            println!(
                "At {}, vehicle {vehicle} takes {} units from {} to {}.",
                trip.departure, trip.units, trip.from, trip.to
            );
        }
    }
    Ok(())
}
