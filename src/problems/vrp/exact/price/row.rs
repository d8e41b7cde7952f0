//! The rows of the route LP, and the sets of arcs that it branches on.

use super::subset_cuts::SubsetCut;
use crate::algorithms::capacity_cuts::CapacityCut;
use crate::problems::vrp::instance::{Route, Vrp};

/// A set of arcs whose flow is whole in every solution.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Feature {
    Vehicles,
    VehiclesOfType(usize),
    VisitByType {
        visit: usize,
        vehicle_type: usize,
    },
    /// The arcs between two nodes, in both directions and of all types. The lower node comes first.
    Edge(usize, usize),
    Arc {
        vehicle_type: usize,
        from: usize,
        to: usize,
    },
}

impl Feature {
    /// The features that hold an arc.
    pub fn of(
        depot: usize,
        vehicle_type: usize,
        from: usize,
        to: usize,
    ) -> impl Iterator<Item = Self> {
        let leaving =
            (from == depot).then_some([Self::Vehicles, Self::VehiclesOfType(vehicle_type)]);
        let entering = (to != depot).then_some(Self::VisitByType { visit: to, vehicle_type });
        leaving
            .into_iter()
            .flatten()
            .chain(entering)
            .chain([Self::Edge(from.min(to), from.max(to)), Self::Arc { vehicle_type, from, to }])
    }

    /// The origins and destinations of its arcs of one type.
    pub fn arcs(self, depot: usize, of_type: usize) -> Vec<(usize, usize)> {
        match self {
            Self::VehiclesOfType(vehicle_type)
            | Self::VisitByType { vehicle_type, .. }
            | Self::Arc { vehicle_type, .. }
                if vehicle_type != of_type =>
            {
                Vec::new()
            }
            Self::Vehicles | Self::VehiclesOfType(_) => (0..depot).map(|to| (depot, to)).collect(),
            Self::VisitByType { visit, .. } => (0..=depot).map(|from| (from, visit)).collect(),
            Self::Edge(a, b) => vec![(a, b), (b, a)],
            Self::Arc { from, to, .. } => vec![(from, to)],
        }
    }

    pub fn count(self, instance: &Vrp, route: &Route) -> usize {
        let arcs = instance.arcs(&route.visits);
        match self {
            Self::VehiclesOfType(vehicle_type)
            | Self::VisitByType { vehicle_type, .. }
            | Self::Arc { vehicle_type, .. }
                if vehicle_type != route.vehicle_type =>
            {
                0
            }
            Self::Vehicles | Self::VehiclesOfType(_) => 1,
            Self::VisitByType { visit, .. } => arcs.filter(|&(_, to)| to == visit).count(),
            Self::Edge(a, b) => arcs.filter(|&arc| arc == (a, b) || arc == (b, a)).count(),
            Self::Arc { from, to, .. } => arcs.filter(|&arc| arc == (from, to)).count(),
        }
    }
}

#[derive(Clone, PartialEq)]
pub(super) enum Row {
    Serve(usize),
    Count(Feature),
    Capacity(CapacityCut),
    Subset(SubsetCut),
}
