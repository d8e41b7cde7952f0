//! Typed instances and solutions.

use haulproof::{Instance, Options, Solution, Status, Travel, ftpdprs, ptspm, rcpspr, rtp};

/// Its optimum is 12, with customer 1 first, and the other order takes 14.
pub fn plant() -> ptspm::Data {
    let mut data = ptspm::Data::default();
    data.rate = 1.0;
    data.capacity = 6.0;
    data.lifespan = 7.0;
    data.demands = vec![2.0, 4.0];
    data.travel = Travel::Rows(vec![vec![0.0, 3.0, 2.0], vec![3.0, 0.0, 2.0], vec![2.0, 2.0, 0.0]]);
    data
}

fn there_and_back(time: f64) -> Travel {
    Travel::Rows(vec![vec![0.0, time], vec![time, 0.0]])
}

fn works() -> ftpdprs::Data {
    let mut truck = ftpdprs::TruckType::default();
    truck.count = 1;
    truck.fixed_cost = 10.0;
    truck.cost_per_distance = 1.0;
    truck.window = [0.0, 100.0];
    truck.travel = there_and_back(5.0);
    let stop = |site| ftpdprs::Stop::new(site, [0.0, 100.0], 1.0);
    let mut data = ftpdprs::Data::default();
    data.distance = there_and_back(7.0);
    data.truck_types = vec![truck];
    data.requests = vec![ftpdprs::Request::new(stop(0), stop(1))];
    data
}

fn project() -> rcpspr::Data {
    let mut data = rcpspr::Data::default();
    data.resource = 2;
    data.vehicles = vec![2];
    data.activities = [(0, 0), (4, 2), (0, 0)]
        .map(|(time, units)| rcpspr::Activity::new(time, units, Vec::new()))
        .into();
    data.travel = Travel::Rows(vec![vec![0.0, 3.0, 0.0], vec![3.0, 0.0, 3.0], vec![0.0, 3.0, 0.0]]);
    data
}

fn transfers() -> rtp::Data {
    let mut mode = rtp::EventMode::default();
    mode.renewable = vec![1];
    let mut data = rtp::Data::default();
    data.renewable = vec![rtp::Capacity::new(1)];
    data.events = vec![rtp::Event::new(vec![mode]); 2];
    data.transfers = vec![
        rtp::Transfer::new(0, 1, rtp::ByModes::Same(9)),
        rtp::Transfer::new(1, 0, rtp::ByModes::Same(4)),
    ];
    data
}

/// The optimal schedule, which must pass the checker again, also after the instance has been JSON.
fn solved<S: Clone + Into<Solution> + 'static>(instance: &Instance, optimum: f64) -> S {
    let outcome = instance.solve("auto", &Options::default()).unwrap();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(optimum)));
    let schedule: S = outcome.typed().cloned().unwrap();
    let reread = Instance::from_value(&instance.to_json()).unwrap();
    assert_eq!(reread.check(&schedule.clone().into()).unwrap().objective, Some(optimum));
    schedule
}

#[test]
fn every_problem_is_built_and_read_by_its_fields() {
    let schedule: ptspm::Schedule = solved(&ptspm::Ptspm::new(plant()).unwrap().into(), 12.0);
    assert_eq!(schedule.jobs[0].customers, [1]);
    let schedule: ftpdprs::Schedule = solved(&ftpdprs::Ftpdprs::new(works()).unwrap().into(), 24.0);
    assert!(schedule.routes[0].visits[0].delivery >= schedule.routes[0].visits[0].pickup + 6.0);
    let schedule: rcpspr::Schedule = solved(&rcpspr::Rcpspr::new(project()).unwrap().into(), 10.0);
    assert_eq!(schedule.starts, [0, 3, 10]);
    let schedule: rtp::Schedule = solved(&rtp::Rtp::new(transfers()).unwrap().into(), 4.0);
    assert_eq!((schedule.events[0].time, schedule.events[0].units[0].iter().next()), (4, Some(0)));
}

#[test]
fn a_handle_gives_back_its_own_type_alone() {
    let instance = Instance::from(ptspm::Ptspm::new(plant()).unwrap());
    assert_eq!(instance.typed::<ptspm::Ptspm>().unwrap().data().travel.between(0, 1), Some(3.0));
    assert!(instance.typed::<rtp::Rtp>().is_none());
    assert!(instance.solve("dp", &Options::default()).unwrap().typed::<rtp::Schedule>().is_none());
}

#[test]
fn data_is_checked_when_it_is_built() {
    fn cause<D, P>(
        mut data: D,
        new: fn(D) -> Result<P, haulproof::Error>,
        spoil: impl Fn(&mut D),
    ) -> String {
        spoil(&mut data);
        new(data).err().expect("an error").to_string()
    }
    for bad in [f64::NAN, f64::INFINITY, -1.0] {
        assert!(
            cause(plant(), ptspm::Ptspm::new, |data| data.demands[1] = bad).contains("demands[1]")
        );
        assert!(cause(plant(), ptspm::Ptspm::new, |data| data.rate = bad).contains("rate"));
        assert!(
            cause(works(), ftpdprs::Ftpdprs::new, |data| data.distance = there_and_back(bad))
                .contains("distance")
        );
        assert!(
            cause(works(), ftpdprs::Ftpdprs::new, |data| data.requests[0].pickup.window[1] = bad)
                .contains("window")
        );
        assert!(
            cause(transfers(), rtp::Rtp::new, |data| data.events[0].weight = bad)
                .contains("weight")
        );
    }
    assert!(
        cause(transfers(), rtp::Rtp::new, |data| data.events[0].modes[0].cost = f64::NAN)
            .contains("events[0].modes[0]")
    );
    assert!(
        cause(project(), rcpspr::Rcpspr::new, |data| data.activities[1].successors = vec![9])
            .contains("successors")
    );
    assert!(
        ptspm::Ptspm::new(Default::default()).is_err()
            && rcpspr::Rcpspr::new(Default::default()).is_err()
    );
    assert!(
        ftpdprs::Ftpdprs::new(Default::default()).is_err()
            && rtp::Rtp::new(Default::default()).is_err()
    );
}

#[test]
fn a_typed_solution_that_does_not_fit_is_an_error() {
    let instance = Instance::from(ptspm::Ptspm::new(plant()).unwrap());
    let job = ptspm::Job { customers: vec![7], vehicle: 0, production_start: 0.0, departure: 2.0 };
    assert!(instance.check(&ptspm::Schedule { jobs: vec![job] }.into()).is_err());
    assert!(
        instance
            .check(&rtp::Schedule::new(Vec::new()).into())
            .unwrap_err()
            .to_string()
            .contains("rtp")
    );
}
