//! The inequalities of the master LP. `models/ptspm.md` proves each.

use bitvec::vec::BitVec;

use crate::problems::ptspm::exact::trips::Trip;
use crate::problems::ptspm::instance::Ptspm;

/// Each reads `makespan_factor · z + Σ coefficient · x ≥ least`, over the trips' variables `x`.
#[derive(Clone, PartialEq)]
pub(super) enum Cut {
    /// The vehicles drive, and the k-th of them first waits for k productions, here priced at
    /// `levels[k - 1]`.
    Workload { levels: Vec<f64> },
    /// One vehicle idles until the plant's lead has climbed to `level`.
    Ramp { level: f64 },
    /// The deliveries after the plant's last production, seen from `level`.
    Tail { level: f64 },
    /// The trips that touch a set of customers must carry its demand.
    Capacity { members: BitVec, jobs: usize },
    /// At most one trip serves two or more of three customers.
    Triple([usize; 3]),
}

/// The length of `[from, to]` that lies below `level`.
fn below(level: f64, from: f64, to: f64) -> f64 {
    (to.min(level) - from).max(0.0)
}

impl Cut {
    pub fn makespan_factor(&self, instance: &Ptspm) -> f64 {
        match self {
            Self::Workload { .. } => instance.fleet() as f64,
            Self::Ramp { .. } | Self::Tail { .. } => 1.0,
            Self::Capacity { .. } | Self::Triple(_) => 0.0,
        }
    }

    pub fn least(&self, instance: &Ptspm) -> f64 {
        match self {
            Self::Workload { levels } => {
                levels.iter().zip(1..).map(|(level, rank)| level * f64::from(rank)).sum()
            }
            Self::Ramp { level } => *level,
            Self::Tail { level } => instance.total_production() + level,
            Self::Capacity { jobs, .. } => *jobs as f64,
            Self::Triple(_) => -1.0,
        }
    }

    pub fn coefficient(&self, instance: &Ptspm, trip: &Trip) -> f64 {
        match self {
            Self::Workload { levels } => {
                levels.iter().map(|level| (level - trip.production()).max(0.0)).sum::<f64>()
                    - trip.duration()
            }
            Self::Ramp { level } => {
                below(*level, trip.production(), trip.duration()) - trip.duration()
            }
            Self::Tail { level } if instance.fleet() == 1 => {
                below(*level, trip.duration(), trip.production())
            }
            Self::Tail { level } => {
                below(*level, trip.duration(), trip.duration() + trip.production())
            }
            Self::Capacity { members, .. } => {
                f64::from(trip.customers.iter().any(|&customer| members[customer]))
            }
            Self::Triple(three) => {
                -f64::from(trip.customers.iter().filter(|c| three.contains(c)).count() >= 2)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::RngExt;

    use super::Cut;
    use crate::problems::ptspm::bounds::quick;
    use crate::problems::ptspm::exact::partition::index::PoolIndex;
    use crate::problems::ptspm::exact::partition::separate::top_level;
    use crate::problems::ptspm::exact::trips;
    use crate::problems::ptspm::tests::{each_schedule, random_instance};
    use crate::search::limit::Limit;
    use crate::search::problem::Problem;
    use crate::search::testing::cases;

    #[test]
    fn no_schedule_violates_a_cut() {
        for mut random in cases(200) {
            let instance = random_instance(&mut random, 5);
            let pool = trips::enumerate(&instance, &Limit::default()).unwrap();
            let top = top_level(&instance, &pool);
            let mut cuts = vec![Cut::Triple([1, 2, 4])];
            for level in [top, top * random.random::<f64>(), top / 2.0] {
                let levels = (0..quick::sure_starters(&instance))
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
                let trips: Vec<_> = routes
                    .iter()
                    .map(|route| listed(route).expect("every trip is listed"))
                    .collect();
                for cut in &cuts {
                    let activity: f64 =
                        trips.iter().map(|trip| cut.coefficient(&instance, trip)).sum();
                    let slack =
                        activity + cut.makespan_factor(&instance) * makespan - cut.least(&instance);
                    assert!(slack > -1e-6, "{routes:?} is cut off in {}", instance.to_json());
                }
            });
        }
    }
}
