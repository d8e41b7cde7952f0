//! The sets of arcs to branch on.

use super::network::Arc;
use std::collections::BTreeMap;

use super::network::Network;
use crate::algorithms::branch_and_price::PseudoCosts;

/// A set of arcs whose flow is whole in every solution.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Feature {
    Trucks,
    TrucksOfType(usize),
    /// The requests of a group on one type.
    Loads {
        truck: usize,
        group: usize,
    },
    /// The empty drives of one type between two sites. Groups that share sites would stand in for
    /// each other's arcs.
    Drives {
        truck: usize,
        leg: (usize, usize),
    },
    Arc(usize),
}

impl Feature {
    fn of(network: &Network, number: usize) -> impl Iterator<Item = Self> + use<> {
        let instance = network.instance;
        let Arc { truck, from, to, .. } = network.arcs[number];
        let of_trucks =
            (from == instance.depot()).then_some([Self::Trucks, Self::TrucksOfType(truck)]);
        let loads = (to != instance.depot()).then_some(Self::Loads { truck, group: to });
        let drives =
            Self::Drives { truck, leg: instance.empty_leg(&instance.trucks[truck], from, to) };
        of_trucks.into_iter().flatten().chain(loads).chain([drives, Self::Arc(number)])
    }

    pub fn contains(self, network: &Network, number: usize) -> bool {
        let instance = network.instance;
        let Arc { truck, from, to, .. } = network.arcs[number];
        match self {
            Self::Trucks => from == instance.depot(),
            Self::TrucksOfType(k) => truck == k && from == instance.depot(),
            Self::Loads { truck: k, group } => truck == k && to == group,
            Self::Drives { truck: k, leg } => {
                truck == k && instance.empty_leg(&instance.trucks[k], from, to) == leg
            }
            Self::Arc(arc) => arc == number,
        }
    }

    /// A guess at the gain, until there are pseudo-costs.
    fn promise(self) -> f64 {
        match self {
            Self::Trucks | Self::TrucksOfType(_) => 1.0,
            Self::Loads { .. } => 0.2,
            Self::Drives { .. } => 0.1,
            Self::Arc(_) => 0.01,
        }
    }
}

/// The fractional feature that promises most on both sides, with its value. `scale` is a typical
/// large gain.
pub(super) fn choose(
    network: &Network,
    flows: &[f64],
    known: &PseudoCosts<Feature>,
    scale: f64,
) -> Option<(Feature, f64)> {
    let mut values = BTreeMap::<Feature, f64>::new();
    for (arc, flow) in flows.iter().enumerate().filter(|(_, flow)| **flow > 0.0) {
        Feature::of(network, arc).for_each(|feature| *values.entry(feature).or_default() += flow);
    }
    let score =
        |(feature, value): &(Feature, f64)| known.score(feature, *value, scale * feature.promise());
    let fractional = values.into_iter().filter(|(_, value)| (value - value.round()).abs() > 1e-4);
    fractional.max_by(|a, b| score(a).total_cmp(&score(b)))
}
