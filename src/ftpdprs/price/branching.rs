//! The sums of arcs to branch on, and what branching on each has gained so far.

use itertools::Itertools;

use super::network::{Arc, Network};
use crate::hash::Map;

/// A set of arcs whose flow is whole in every solution.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Feature {
    Trucks,
    TrucksOfType(usize),
    /// The requests of a group on one type.
    Loads(usize, usize),
    /// The empty drives of one type between two sites. Groups that share sites would stand in for each other's arcs.
    Drives(usize, (usize, usize)),
    Arc(usize),
}

impl Feature {
    fn of(network: &Network, number: usize) -> impl Iterator<Item = Self> + use<> {
        let (instance, Arc { truck, from, to, .. }) = (network.instance, network.arcs[number]);
        let of_trucks = (from == instance.depot()).then_some([Self::Trucks, Self::TrucksOfType(truck)]);
        let loads = (to != instance.depot()).then_some(Self::Loads(truck, to));
        let drives = Self::Drives(truck, instance.empty_leg(&instance.trucks[truck], from, to));
        of_trucks.into_iter().flatten().chain(loads).chain([drives, Self::Arc(number)])
    }

    pub fn sum(self, network: &Network) -> super::master::Sum {
        let arcs = if let Self::Arc(arc) = self { arc..arc + 1 } else { 0..network.arcs.len() };
        arcs.filter(|&arc| Self::of(network, arc).contains(&self)).map(|arc| (arc, 1)).collect()
    }

    /// A guess at the gain, until there is experience.
    fn promise(self) -> f64 {
        match self {
            Self::Trucks | Self::TrucksOfType(_) => 1.0,
            Self::Loads(..) => 0.2,
            Self::Drives(..) => 0.1,
            Self::Arc(_) => 0.01,
        }
    }
}

/// By feature and by side, down and up: the gains in the bound so far, and their number.
#[derive(Default)]
pub(super) struct Experience(Map<Feature, [(f64, u32); 2]>);

impl Experience {
    pub fn learn(&mut self, feature: Feature, side: usize, gain: f64) {
        let (total, count) = &mut self.0.entry(feature).or_default()[side];
        (*total, *count) = (*total + gain, *count + 1);
    }

    /// The fractional feature that promises most on both sides, with its value. `scale` is a typical large gain.
    pub fn choose(&self, network: &Network, flows: &[f64], scale: f64) -> Option<(Feature, f64)> {
        let used = flows.iter().enumerate().filter(|(_, flow)| **flow > 0.0);
        let values = used
            .flat_map(|(arc, &flow)| Feature::of(network, arc).map(move |feature| (feature, flow)))
            .into_grouping_map()
            .sum();
        let score = |&(feature, value): &(Feature, f64)| {
            let sides =
                self.0.get(&feature).copied().unwrap_or_default().into_iter().zip([value.fract(), 1.0 - value.fract()]);
            sides
                .map(|((total, count), distance)| distance * (total + scale * feature.promise()) / f64::from(count + 1))
                .product::<f64>()
        };
        let fractional = values
            .into_iter()
            .filter(|(_, value)| (value - value.round()).abs() > 1e-4)
            .sorted_by_key(|(feature, _)| *feature);
        fractional.max_by(|a, b| score(a).total_cmp(&score(b)))
    }
}
