//! A diving heuristic, which looks for integral flows below a node.
//!
//! It rounds the numbers of trucks, and then fixes one route of the LP after another. Its bounds
//! prove nothing, since the pricing does not know the rows of the fixed routes.

use itertools::Itertools;

use super::arc_set::{self, ArcSet, INTEGRALITY_TOLERANCE};
use super::master::{RouteLp, relax};
use super::network::Network;
use super::path::{self, Path};
use super::row::Row;
use crate::algorithms::branch_and_price::{Master, Relaxation, Restriction, Weighted};
use crate::base::order::Ordered;
use crate::problems::ftpdprs::tuning::tree::{
    DIVE_ACCEPTED_GAP_SHARE, DIVE_CANDIDATES, DIVE_GAIN_DIVISOR,
};

/// The outcome of a dive.
pub(super) struct Dive {
    /// An LP solution with integral flows, if the dive reached one within the cutoff.
    pub integral: Option<Relaxation<Path>>,
    /// The number of relaxations that the dive solved.
    pub relaxations: u64,
}

/// Dives from a node with the given restrictions and LP solution. Each step tries a few further
/// restrictions, and keeps the one with the least bound.
pub(super) fn dive(
    master: &mut Master<RouteLp>,
    mut restrictions: Vec<Restriction<Row>>,
    mut relaxation: Relaxation<Path>,
    cutoff: f64,
) -> Dive {
    let mut relaxations = 0;
    master.decomposition.connectivity_rounds = 0;
    master.decomposition.loader_rounds = 0;
    loop {
        let lp = &master.decomposition;
        let flows = path::flows(lp.network, &relaxation.support);
        let typical_gain = relaxation.bound / DIVE_GAIN_DIVISOR;
        let sets = arc_set::candidates(lp.network, &flows, &lp.pseudo_costs(), typical_gain);
        let Some(&(set, flow)) = sets.first() else {
            return Dive { integral: Some(relaxation), relaxations };
        };
        let counts_trucks = matches!(set, ArcSet::Trucks | ArcSet::TrucksOfType(_));
        let mut candidates =
            if counts_trucks { Vec::new() } else { route_fixings(lp.network, &relaxation.support) };
        candidates.extend(Row::Flow(set).round_both_ways(flow));

        let mut best: Option<(Relaxation<Path>, Restriction<Row>)> = None;
        for candidate in candidates {
            // A restriction that is in force and still violated is met by an artificial column.
            // Adding it again would change nothing, and the dive would never end.
            if restrictions
                .iter()
                .any(|old| old.row == candidate.row && old.range == candidate.range)
            {
                continue;
            }
            let tried = [&restrictions[..], std::slice::from_ref(&candidate)].concat();
            let child = relax(master, &tried, cutoff);
            relaxations += 1;
            if child.is_converged
                && best.as_ref().is_none_or(|(other, _)| child.bound < other.bound)
            {
                let rise = child.bound - relaxation.bound;
                best = Some((child, candidate));
                if !counts_trucks && rise < DIVE_ACCEPTED_GAP_SHARE * (cutoff - relaxation.bound) {
                    break;
                }
            }
        }
        let Some((child, restriction)) = best else { return Dive { integral: None, relaxations } };
        relaxation = child;
        restrictions.push(restriction);
    }
}

/// Restrictions that round up the routes with the largest fractional parts. A route is passed over
/// if it would then serve some group too often.
fn route_fixings(network: &Network, support: &[Weighted<Path>]) -> Vec<Restriction<Row>> {
    let is_candidate = |path: &&Weighted<Path>| {
        let fits = |(group, visits): (usize, usize)| {
            visits as f64 * path.value.ceil()
                <= network.instance.groups[group].requests.len() as f64
        };
        (INTEGRALITY_TOLERANCE..1.0 - INTEGRALITY_TOLERANCE).contains(&path.value.fract())
            && path.column.route().groups.into_iter().counts().into_iter().all(fits)
    };
    let round_up =
        |path: &Weighted<Path>| Row::FixedPath(path.column.clone()).at_least(path.value.ceil());
    let candidates = support.iter().filter(is_candidate);
    let nearest_first = candidates.ordered_by(|a, b| b.value.fract().total_cmp(&a.value.fract()));
    nearest_first.take(DIVE_CANDIDATES).map(round_up).collect()
}
