//! The cuts of `fleet-lp`: what must cross the border of a set of activities.
//!
//! Each cut gives every trip a weight, and every state a requirement. In any completion of the
//! state, the trips' weights add up to at least the requirement. "Cuts" in `models/rcpspr.md` has
//! the proofs.

use super::network::{Activities, Network, SharingPair};
use super::sample::Sample;
use crate::base::bits::ones;
use crate::problems::rcpspr::instance::{Rcpspr, START, Transfer, Units};
use crate::problems::rcpspr::tuning::fleet as tuning;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Family {
    /// The units that enter and those inside make up the largest demand of a member.
    EnteringUnits,
    /// Enough trips enter to carry those units.
    EnteringTrips,
    /// Enough trips leave to carry that demand, and all units that are inside.
    LeavingTrips,
    /// The member that starts first gets all that it needs from outside.
    FirstMember,
    /// The member that starts last sends all that it has to the outside.
    LastMember,
    /// The units that a pair shares leave the set on their way from the first to the second.
    SharedUnits(SharingPair),
    /// Enough trips leave to carry those units.
    SharedTrips(SharingPair),
}

/// One inequality over the trips that cross the border of `members`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    family: Family,
    /// Activities with a positive demand. Only in a shared-unit cut may one be the project's start.
    members: Activities,
    /// The members that the precedences allow to be the first, or the last, in those two families.
    extremes: Activities,
    largest_load: Units,
}

pub(super) fn contains(set: Activities, activity: usize) -> bool {
    set >> activity & 1 == 1
}

/// Scales an activity's units so that all whole demands count about the same. Any positive factor
/// is valid.
fn scaled(instance: &Rcpspr, activity: usize, units: Units) -> i64 {
    i64::from(units) * i64::from(tuning::SCALED_DEMAND / instance.demand[activity]).max(1)
}

impl Cut {
    /// The cut of each family that needs only a set of inner activities.
    pub fn all_on(network: &Network, members: Activities) -> [Self; 5] {
        let later = &network.instance.later;
        let has_predecessor = |a: usize| ones(members).any(|b| later[b][a]);
        let has_successor = |a: usize| ones(members).any(|b| later[a][b]);
        let firsts = ones(members).filter(|&a| !has_predecessor(a)).map(|a| 1 << a).sum();
        let lasts = ones(members).filter(|&a| !has_successor(a)).map(|a| 1 << a).sum();
        let largest_load = network.largest_load;
        let cut = |family, extremes| Self { family, members, extremes, largest_load };
        [
            cut(Family::EnteringUnits, 0),
            cut(Family::EnteringTrips, 0),
            cut(Family::LeavingTrips, 0),
            cut(Family::FirstMember, firsts),
            cut(Family::LastMember, lasts),
        ]
    }

    /// The cut on the units that a pair shares. `members` must be a subset of `pair.between` that
    /// has the pair's first activity and not its second.
    pub fn shared_units(network: &Network, pair: SharingPair, members: Activities) -> Self {
        let largest_load = network.largest_load;
        Self { family: Family::SharedUnits(pair), members, extremes: 0, largest_load }
    }

    /// The cut on the trips that carry those units.
    pub fn shared_trips(network: &Network, pair: SharingPair, members: Activities) -> Self {
        Self { family: Family::SharedTrips(pair), ..Self::shared_units(network, pair, members) }
    }

    /// An upper bound on the cut's weights and requirements.
    pub fn magnitude(&self, instance: &Rcpspr) -> i64 {
        i64::from(match self.family {
            Family::FirstMember | Family::LastMember => {
                instance.resource.max(tuning::SCALED_DEMAND)
            }
            _ => instance.resource,
        })
    }

    /// The coefficient of a trip.
    pub fn weight(&self, instance: &Rcpspr, Transfer { from, to, units }: Transfer) -> i64 {
        let enters = !contains(self.members, from) && contains(self.members, to);
        let leaves = contains(self.members, from) && !contains(self.members, to);
        match self.family {
            Family::EnteringUnits if enters => units.into(),
            Family::EnteringTrips if enters => 1,
            Family::LeavingTrips if leaves => 1,
            Family::FirstMember if enters && contains(self.extremes, to) => {
                scaled(instance, to, units)
            }
            Family::LastMember if leaves && contains(self.extremes, from) => {
                scaled(instance, from, units)
            }
            Family::SharedUnits(pair) if leaves && contains(pair.between, to) => {
                units.min(pair.units).into()
            }
            Family::SharedTrips(pair) if leaves && contains(pair.between, to) => 1,
            _ => 0,
        }
    }

    /// The right-hand side in the state with this `need` and `stock`.
    pub fn requirement(&self, instance: &Rcpspr, need: &[Units], stock: &[Units]) -> i64 {
        let least_of_extremes = |units: &[Units]| {
            ones(self.extremes).map(|a| scaled(instance, a, units[a])).min().unwrap_or(0)
        };
        let trips_for =
            |units: Units| i64::from((units + self.largest_load - 1) / self.largest_load);
        match self.family {
            Family::EnteringUnits => self.contents(need, stock).must_enter().into(),
            Family::EnteringTrips => trips_for(self.contents(need, stock).must_enter()),
            Family::LeavingTrips => trips_for(self.contents(need, stock).must_leave()),
            Family::FirstMember => least_of_extremes(need),
            Family::LastMember => least_of_extremes(stock),
            Family::SharedUnits(pair) => {
                self.must_cross(instance, pair, need, stock).min(pair.units).into()
            }
            Family::SharedTrips(pair) => trips_for(self.must_cross(instance, pair, need, stock)),
        }
    }

    /// The units that must still go from the members to the other activities between a pair.
    fn must_cross(
        &self,
        instance: &Rcpspr,
        pair: SharingPair,
        need: &[Units],
        stock: &[Units],
    ) -> Units {
        let present = |set: Activities| ones(set).map(|a| stock[a] - need[a]).sum::<Units>();
        let SharingPair { first, second, .. } = pair;
        if first != START && stock[first] == instance.demand[first] {
            pair.units
        } else if second == instance.end() {
            present(self.members)
        } else {
            (stock[second] - present(pair.before | pair.between & !self.members)).max(0)
        }
    }

    pub fn mean_requirement(&self, instance: &Rcpspr, samples: &[Sample]) -> f64 {
        let requirements = samples.iter().map(|s| self.requirement(instance, &s.need, &s.stock));
        requirements.sum::<i64>() as f64 / samples.len() as f64
    }

    fn contents(&self, need: &[Units], stock: &[Units]) -> Contents {
        let mut contents = Contents { present: 0, largest_stock: 0 };
        for member in ones(self.members) {
            contents.present += stock[member] - need[member];
            contents.largest_stock = contents.largest_stock.max(stock[member]);
        }
        contents
    }
}

/// The units of a set of activities in some state.
struct Contents {
    /// The units that are at its members now.
    present: Units,
    /// The most that one member holds at once, now or later. A pending one's stock is its demand.
    largest_stock: Units,
}

impl Contents {
    fn must_enter(&self) -> Units {
        (self.largest_stock - self.present).max(0)
    }

    fn must_leave(&self) -> Units {
        self.largest_stock.max(self.present)
    }
}
