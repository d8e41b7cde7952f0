//! The cuts and the openings against every schedule.

use itertools::Itertools;
use rand::RngExt;

use super::index::PoolIndex;
use super::master::Partitioning;
use super::openings::OpeningRule;
use super::parameters::PartitionParameters;
use crate::problems::ptspm::bounds::cuts::{Cut, longest_lead};
use crate::problems::ptspm::bounds::quick;
use crate::problems::ptspm::bounds::separation::max_level;
use crate::problems::ptspm::exact::trips;
use crate::problems::ptspm::instance::Ptspm;
use crate::problems::ptspm::tests::{each_schedule, random_instance, with_optimum};
use crate::search::limit::Limit;
use crate::search::problem::Problem;
use crate::search::testing::{cases, reach};
use crate::search::{ParameterSet, Search, Stop};

#[test]
fn no_schedule_violates_a_cut() {
    for mut random in cases(200) {
        let instance = random_instance(&mut random, 5);
        let pool = trips::enumerate(&instance, &Limit::default()).unwrap();
        let top = max_level(&instance, &pool);
        let mut cuts = vec![Cut::SubsetRow([1, 2, 4])];
        for level in [top, top * random.random::<f64>(), top / 2.0] {
            let levels = (0..quick::waiting_vehicles(&instance))
                .map(|_| random.random_range(0.0..60.0))
                .collect();
            let members: bitvec::vec::BitVec =
                (0..6).map(|c| c == 1 || (c > 1 && random.random())).collect();
            let jobs = instance.fewest_jobs(instance.load(&members.iter_ones().collect_vec()));
            cuts.extend([
                Cut::Tail { level },
                Cut::Workload { levels },
                Cut::Capacity { members, jobs },
            ]);
            cuts.extend((instance.fleet() == 1).then_some(Cut::Ramp { level }));
            let max_lead = longest_lead(&instance);
            let from = random.random_range(-20.0..40.0_f64).max(0.0);
            let lead = Cut::Lead { from, to: from + random.random_range(0.0..50.0), max_lead };
            cuts.extend((instance.fleet() == 1).then_some(lead));
        }
        let index = PoolIndex::new(&instance, &pool);
        for (cut, (trips, factor)) in
            cuts.iter().filter_map(|cut| Some((cut, index.touched_by(cut)?)))
        {
            let indexed = trips.iter().map(|is_in| if *is_in { factor } else { 0.0 });
            assert!(indexed.eq(pool.iter().map(|trip| cut.coefficient(&instance, trip))));
        }
        each_schedule(&instance, |routes, makespan| {
            let listed = |route: &&[usize]| {
                pool.iter().find(|trip| route.iter().sorted().eq(&trip.customers))
            };
            let trips: Vec<_> =
                routes.iter().map(|route| listed(route).expect("every trip is listed")).collect();
            for cut in &cuts {
                let activity: f64 = trips.iter().map(|trip| cut.coefficient(&instance, trip)).sum();
                let slack = activity + cut.makespan_factor(&instance) * makespan
                    - cut.right_hand_side(&instance);
                assert!(slack > -1e-6, "{routes:?} is cut off in {}", instance.to_json());
            }
        });
    }
}

#[test]
fn openings_raise_the_root_bound_no_further_than_the_optimum() {
    let parameters = PartitionParameters::defaults();
    let mut raised = 0;
    for mut random in cases(100) {
        let mut data = random_instance(&mut random, 6).data;
        data.vehicles = 2;
        data.capacity = 20.0;
        let (instance, optimum) = with_optimum(Ptspm::new(data).unwrap());
        let pool = trips::enumerate(&instance, &Limit::default()).unwrap();
        let Some(rule) = OpeningRule::new(&instance, &pool) else { continue };
        let [without, with] = [None, Some(rule)].map(|rule| {
            let root = |search: &Search<Ptspm>| {
                let mut partitioning =
                    Partitioning::new(search, search.instance, &pool, &parameters);
                partitioning.openings = rule.map(|rule| (rule, Stop::default()));
                let mut master = partitioning.into_master(&[]);
                master.solve(&[], instance.ceiling(), &search.limit, |bound| search.prove(bound));
                Ok(())
            };
            reach(&instance, root).unwrap().0
        });
        assert!(with <= optimum + 1e-6, "{with} exceeds {optimum} on {}", instance.to_json());
        raised += usize::from(with > without + 1e-3);
    }
    assert!(raised > 10);
}
