//! The shipments that a label has on board, and what is left of their ride limits. A limit on the
//! route's duration is a ride from the depot to the depot.
//!
//! Each ride is tested as if it were the only one, which never refuses a feasible route.

use smallvec::SmallVec;

use crate::base::matrix::Matrix;
use crate::problems::vrp::data::Shipment;
use crate::problems::vrp::instance::{Fleet, Vrp};
use crate::problems::vrp::window::Window;

#[derive(Clone, Copy)]
pub(super) struct Ride {
    /// The node that ends it.
    end: usize,
    /// What is left of its limit if the vehicle never waits.
    left: f64,
    /// Its latest end, if it begins as late as the windows so far allow.
    deadline: f64,
}

/// In the order of their ends.
#[derive(Clone, Default)]
pub(super) struct Rides(SmallVec<[Ride; 3]>);

impl Rides {
    pub fn at_depot(instance: &Vrp, fleet: &Fleet) -> Self {
        let left = fleet.max_duration + instance.leeway;
        Self(
            left.is_finite()
                .then_some(Ride { end: instance.depot(), left, deadline: f64::INFINITY })
                .into_iter()
                .collect(),
        )
    }

    pub fn ends_at(&self, node: usize) -> bool {
        self.0.iter().any(|ride| ride.end == node)
    }

    /// The rides after a leg of length `gap` to a service at `node` that starts at `time`. Returns
    /// `None` if one of them can no longer end in time.
    pub fn after(
        &self,
        instance: &Vrp,
        quickest: &Matrix<f64>,
        windows: &[Window],
        node: usize,
        gap: f64,
        time: f64,
    ) -> Option<Self> {
        let mut rides = SmallVec::new();
        for ride in &self.0 {
            let left = ride.left - gap;
            let deadline =
                ride.deadline.min(windows[node].closes + left).min(windows[ride.end].closes);
            let way = if ride.end == node { 0.0 } else { quickest[(node, ride.end)] };
            if left < way || time + way > deadline || (node == instance.depot() && ride.end != node)
            {
                return None;
            }
            rides.extend((ride.end != node).then_some(Ride { end: ride.end, left, deadline }));
        }
        if let Some(&Shipment { to: end, max_ride, .. }) = instance.loads(node) {
            let left =
                max_ride.unwrap_or(f64::INFINITY) + instance.stops[node].service + instance.leeway;
            let deadline = (windows[node].closes + left).min(windows[end].closes);
            if self.ends_at(end) || time + quickest[(node, end)] > deadline {
                return None;
            }
            rides.insert(
                rides.partition_point(|ride: &Ride| ride.end < end),
                Ride { end, left, deadline },
            );
        }
        Some(Self(rides))
    }

    /// The same shipments are on board, and each has at least as much time left.
    pub fn dominate(&self, other: &Self) -> bool {
        let is_no_worse = |(own, theirs): (&Ride, &Ride)| {
            own.end == theirs.end && own.left >= theirs.left && own.deadline >= theirs.deadline
        };
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(is_no_worse)
    }

    pub fn hash(&self) -> u64 {
        self.0.iter().fold(0, |hash, ride| hash.rotate_left(8) ^ (ride.end as u64 + 1))
    }
}
