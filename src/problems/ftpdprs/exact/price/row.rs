//! The rows of the master problem, with their ranges and their coefficients. See "The master
//! problem" in `models/ftpdprs.md`.

use std::ops::RangeInclusive;

use super::arc_set::ArcSet;
use super::conflict::Conflict;
use super::connectivity::ConnectivityCut;
use super::loader_cuts::LoaderCut;
use super::network::Network;
use super::path::Path;
use super::windows::EarlyStarts;
use crate::algorithms::branch_and_price::Restriction;

/// A row of the master problem. All but the last three are weighted sums of the arcs' flows.
#[derive(Clone, PartialEq)]
pub(super) enum Row {
    /// The routes visit this group as often as it has requests.
    Demand(usize),
    /// The flow on a set of arcs, which a type's number of trucks or a branch restricts.
    Flow(ArcSet),
    Connectivity(ConnectivityCut),
    /// The distance from a conflict's flows. It is a cut, or else a branch restricts it.
    Distance(Conflict),
    /// The negative of that row. A branch that keeps the distance at zero needs it, since an
    /// artificial column can only raise a row's activity.
    NegatedDistance(Conflict),
    Loader(LoaderCut),
    /// A branch on a time window restricts it.
    EarlyStarts(EarlyStarts),
    /// The value of one column. Only a dive restricts it, and the pricing ignores it.
    FixedPath(Path),
}

/// The coefficient of one arc's flow in a row.
pub(super) struct Term {
    pub arc: usize,
    pub coefficient: f64,
}

impl Row {
    /// The range of the row's activity in every solution.
    pub fn range(&self, network: &Network) -> RangeInclusive<f64> {
        let instance = network.instance;
        match self {
            Self::Demand(group) => {
                let requests = instance.groups[*group].requests.len() as f64;
                requests..=requests
            }
            Self::Flow(ArcSet::TrucksOfType(truck_type)) => {
                0.0..=instance.trucks[*truck_type].count as f64
            }
            Self::Connectivity(cut) => cut.right_hand_side()..=f64::INFINITY,
            Self::Distance(conflict) if conflict.is_cut(network) => {
                conflict.least_activity(network) + 1.0..=f64::INFINITY
            }
            Self::Loader(cut) => f64::NEG_INFINITY..=cut.capacity,
            Self::Flow(_)
            | Self::Distance(_)
            | Self::NegatedDistance(_)
            | Self::EarlyStarts(_)
            | Self::FixedPath(_) => f64::NEG_INFINITY..=f64::INFINITY,
        }
    }

    /// Whether the row is a cut, which holds in every solution.
    pub fn is_cut(&self, network: &Network) -> bool {
        match self {
            Self::Connectivity(_) | Self::Loader(_) => true,
            Self::Distance(conflict) => conflict.is_cut(network),
            _ => false,
        }
    }

    /// Whether the arcs of a truck type may have coefficients in the row.
    fn counts_type(&self, network: &Network, truck_type: usize) -> bool {
        match self {
            Self::Flow(set) => set.truck_type(network).is_none_or(|own| own == truck_type),
            Self::Connectivity(cut) => cut.truck_type().is_none_or(|own| own == truck_type),
            Self::Distance(conflict) | Self::NegatedDistance(conflict) => {
                conflict.truck_types.contains(&truck_type)
            }
            Self::Demand(_) | Self::EarlyStarts(_) => true,
            Self::Loader(_) | Self::FixedPath(_) => false,
        }
    }

    /// The coefficient of an arc's flow. Among early starts, it is that of a load that is early.
    fn arc_coefficient(&self, network: &Network, arc: usize) -> f64 {
        match self {
            Self::Demand(group) | Self::EarlyStarts(EarlyStarts { group, .. }) => {
                f64::from(network.arcs[arc].group == Some(*group))
            }
            Self::Flow(set) => f64::from(set.contains(network, arc)),
            Self::Connectivity(cut) => cut.coefficient(network.instance, &network.arcs[arc]),
            Self::Distance(conflict) => conflict.coefficient(network, arc),
            Self::NegatedDistance(conflict) => -conflict.coefficient(network, arc),
            Self::Loader(_) | Self::FixedPath(_) => 0.0,
        }
    }

    pub fn coefficient(&self, network: &Network, path: &Path) -> f64 {
        match self {
            Self::Demand(group) => path.loads_of(*group).count() as f64,
            Self::Loader(cut) => cut.coefficient(network.instance, path),
            Self::EarlyStarts(row) => row.coefficient(path),
            Self::FixedPath(fixed) => f64::from(fixed == path),
            _ if !self.counts_type(network, path.truck_type) => 0.0,
            Self::Flow(set) => {
                path.arcs.iter().filter(|&&arc| set.contains(network, arc)).count() as f64
            }
            _ => path.arcs.iter().map(|&arc| self.arc_coefficient(network, arc)).sum(),
        }
    }

    /// The arcs that have a coefficient in the row.
    pub fn terms(&self, network: &Network) -> Vec<Term> {
        let arcs: Vec<usize> = match self {
            Self::Demand(group) | Self::EarlyStarts(EarlyStarts { group, .. }) => {
                network.loads(*group).collect()
            }
            Self::Flow(ArcSet::Arc(arc)) => vec![*arc],
            _ => (0..network.instance.trucks.len())
                .filter(|&truck_type| self.counts_type(network, truck_type))
                .flat_map(|truck_type| network.of_type(truck_type))
                .collect(),
        };
        let term = |arc: usize| Term { arc, coefficient: self.arc_coefficient(network, arc) };
        arcs.into_iter().map(term).filter(|term| term.coefficient != 0.0).collect()
    }

    pub fn at_least(self, least: f64) -> Restriction<Self> {
        Restriction { row: self, range: least..=f64::INFINITY }
    }

    /// The two branches on the row: its activity is at most `value` rounded down, or it is more.
    pub fn round_both_ways(&self, value: f64) -> [Restriction<Self>; 2] {
        [f64::NEG_INFINITY..=value.floor(), value.floor() + 1.0..=f64::INFINITY]
            .map(|range| Restriction { row: self.clone(), range })
    }
}
