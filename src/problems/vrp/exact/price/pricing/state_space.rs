//! The state space: which of a route's constraints the labels track.
//!
//! Leaving a constraint out only adds columns, so every state space gives valid bounds. It starts
//! small, and grows by what the routes of the LP violate, as in Righini and Salani, *New dynamic
//! programming algorithms for the resource constrained elementary shortest path problem*.
//!
//! Elementarity is relaxed to the ng-routes of Baldacci, Mingozzi and Roberti, *New route
//! relaxation and pricing strategies for the vehicle routing problem*: at each visit, a route
//! forgets all earlier visits except that visit's neighbours.

use itertools::{Itertools, iproduct};

use super::cargo::Cargo;
use super::label::{NgMemory, OWN_VERTEX};
use super::resources::{AllResources, Kinds, Resources};
use crate::algorithms::branch_and_price::Weighted;
use crate::base::bits::ones;
use crate::base::matrix::Matrix;
use crate::base::order::Ordered;
use crate::problems::vrp::exact::price::network::Network;
use crate::problems::vrp::instance::{Route, Vrp};
use crate::problems::vrp::loads::Dimension;
use crate::problems::vrp::tuning::branch_and_price::{
    CYCLES_PER_ROUND, FEW_NON_NEIGHBOURS, SHIPMENT_LENGTH_OFFSET, TIGHT_ROUTES, TIGHT_USAGE,
};

/// The most neighbours of a visit, itself included.
pub(crate) const MAX_NEIGHBOURS: usize = NgMemory::BITS as usize;

/// A relaxation of the set of feasible routes.
#[derive(Clone)]
pub(crate) struct StateSpace {
    /// The ng-neighbourhood of each vertex, as a list of elementarity sets. A stop's own set is its
    /// first neighbour, and the depot has none.
    neighbours: Vec<Vec<usize>>,
    /// A copy of `Network::elementarity_sets`.
    sets: Vec<usize>,
    /// For a vertex and a set: the set's bit in a memory at that vertex, or zero.
    bits: Matrix<NgMemory>,
    /// For two vertices: the bits at the first of the neighbours that both have.
    common_neighbours: Matrix<NgMemory>,
    /// The shipments that a trip must both load and unload. The others weigh nothing, and have no
    /// ride limit.
    pub tracked_shipments: Cargo,
    /// The secondary resources that labels track wherever they can bind.
    pub resources: Kinds,
}

impl StateSpace {
    /// A state space in which each visit has up to `ng_size` neighbours beside itself, and all
    /// shipments are tracked.
    pub fn new(network: &Network, ng_size: usize, resources: Kinds) -> Self {
        let instance = network.instance;
        let visits = 0..instance.visit_count();
        let mut neighbours =
            visits.map(|visit| nearest_neighbours(network, visit, ng_size)).collect_vec();
        // A path forgets no more at a reload than at the visit after it.
        for reload in instance.visit_count()..instance.depot() {
            let of_visit = neighbours[reload - instance.visit_count()].iter().copied();
            neighbours.push([reload].into_iter().chain(of_visit).take(MAX_NEIGHBOURS).collect());
        }
        neighbours.push(Vec::new());
        let zeros = Matrix::from_fn(neighbours.len(), |_, _| 0);
        let mut space = Self {
            neighbours,
            sets: network.elementarity_sets.clone(),
            bits: zeros.clone(),
            common_neighbours: zeros,
            tracked_shipments: Cargo::all(instance),
            resources,
        };
        space.index_neighbours();
        space
    }

    /// The state space for routes that are elementary anyway. It tracks all else that labels can.
    pub fn for_elementary_routes(network: &Network) -> Self {
        Self::new(network, 0, Kinds::ALL)
    }

    /// The state space of the first pricing. A resource that seldom binds only weakens dominance,
    /// so it is left out unless many of the `seeds` nearly exhaust it.
    pub fn initial(network: &Network, ng_size: usize, seeds: &[Route]) -> Self {
        // The releases are always tracked, since a route's duration includes the waits for them.
        let mut resources = Kinds::RIDES.union(Kinds::RELEASE);
        if !network.is_timed || network.instance.has_reloads() {
            resources = resources.union(Kinds::LOAD);
        }
        let others = network.instance.requests.len().saturating_sub(1);
        let takes_all = ng_size > 0 && others <= ng_size.saturating_add(FEW_NON_NEIGHBOURS);
        let mut space = Self::new(network, if takes_all { others } else { ng_size }, resources);
        // With fixed costs, the LP seeks to save a vehicle. So a resource also counts as tight if
        // it would be so with the same work on one route fewer.
        let has_fixed_costs = network.instance.fleets.iter().all(|fleet| fleet.fixed_cost > 0.0);
        let with_one_fewer = 1.0 - 1.0 / seeds.len() as f64;
        let usage = if has_fixed_costs { with_one_fewer * TIGHT_USAGE } else { TIGHT_USAGE };
        let tight = seeds.iter().map(|route| space.used_beyond(network, Kinds::ALL, route, usage));
        let tight = tight.collect_vec();
        for kind in Kinds::each() {
            let routes = tight.iter().filter(|kinds| kinds.contains(kind)).count();
            if routes as f64 > TIGHT_ROUTES * seeds.len() as f64 {
                space.resources = space.resources.union(kind);
            }
        }
        space
    }

    /// The elementarity sets that a path remembers at a visit, beside the visit's own.
    pub fn other_neighbours(&self, visit: usize) -> &[usize] {
        &self.neighbours[visit][1..]
    }

    /// Brings `bits` and `common_neighbours` up to date with the neighbourhoods.
    fn index_neighbours(&mut self) {
        let mut holders = vec![Vec::new(); self.neighbours.len()];
        for (vertex, neighbours) in self.neighbours.iter().enumerate() {
            for (bit, &set) in neighbours.iter().enumerate() {
                self.bits[(vertex, set)] = 1 << bit;
                holders[set].push(vertex);
            }
        }
        // Neighbourhoods only grow, so no bit of an earlier call is out of date.
        for (set, holders) in holders.iter().enumerate() {
            for (&from, &to) in iproduct!(holders, holders) {
                self.common_neighbours[(from, to)] |= self.bits[(from, set)];
            }
        }
    }

    /// What remains of a memory after an arc, in the bits of the arc's head. If that includes
    /// `OWN_VERTEX`, the arc is forbidden.
    #[inline]
    pub fn carry_memory(&self, memory: NgMemory, from: usize, to: usize) -> NgMemory {
        let neighbours = &self.neighbours[from];
        let bits = self.bits.row(to);
        let kept = ones((memory & self.common_neighbours[(from, to)]).into());
        kept.fold(0, |memory, bit| memory | bits[neighbours[bit]])
    }

    /// The memory at a vertex of a path that has forgotten none of the sets that it has visited.
    #[inline]
    pub fn full_memory(&self, vertex: usize, is_visited: impl Fn(usize) -> bool) -> NgMemory {
        let neighbours = self.neighbours[vertex].iter().rev();
        neighbours.fold(0, |memory, &set| memory << 1 | NgMemory::from(is_visited(set)))
    }

    /// Whether a route is an ng-route that keeps the tracked shipments and resources. The node
    /// tests its arcs and times.
    pub fn allows(&self, network: &Network, route: &Route) -> bool {
        let instance = network.instance;
        let tracked = self.tracked_shipments;
        let kinds = self.resources.union(network.main_resources[route.vehicle_type].enforces);
        self.is_ng_route(instance, route)
            && (tracked.is_empty() || self.keeps_tracked_shipments(instance, route))
            && self.used_beyond(network, kinds, route, 1.0) == Kinds::NONE
    }

    /// Whether a route pairs the tracked shipments, and has room for them alone.
    fn keeps_tracked_shipments(&self, instance: &Vrp, route: &Route) -> bool {
        let tracked = self.tracked_shipments;
        let has_room = |dimension: &Dimension| {
            let mut load = 0.0;
            route.visits.iter().all(|&stop| {
                if instance.stops[stop].shipment.is_some_and(|own| tracked.contains(own)) {
                    load += dimension.demands[stop].shipped;
                }
                load <= dimension.capacities[route.vehicle_type]
            })
        };
        Cargo::unpaired(instance, route).0 & tracked.0 == 0
            && instance.dimensions.iter().all(has_room)
    }

    fn is_ng_route(&self, instance: &Vrp, route: &Route) -> bool {
        let mut memory = 0;
        for (from, to) in instance.arcs(&route.visits) {
            memory = self.carry_memory(memory, from, to);
            if memory & OWN_VERTEX != 0 {
                return false;
            }
            memory |= OWN_VERTEX;
        }
        true
    }

    /// Those of the `kinds` of which a route uses more than this share of the limit.
    fn used_beyond(&self, network: &Network, kinds: Kinds, route: &Route, share: f64) -> Kinds {
        let kinds = kinds.common(network.binding_resources[route.vehicle_type]);
        let setting = network.setting(route.vehicle_type, self.tracked_shipments);
        AllResources::used_beyond(&setting, kinds, route, share)
    }

    /// Starts to track each resource that a route of the LP exceeds. Returns whether there was any.
    pub fn track_exceeded(&mut self, network: &Network, support: &[Weighted<Route>]) -> bool {
        let before = self.resources;
        for route in support {
            let untracked = Kinds::ALL.without(self.resources);
            let exceeded = self.used_beyond(network, untracked, &route.column, 1.0);
            self.resources = self.resources.union(exceeded);
        }
        self.resources != before
    }

    /// Starts to track up to `count` shipments that routes of the LP leave unpaired. Returns
    /// whether there were any.
    pub fn pair_shipments(
        &mut self,
        instance: &Vrp,
        support: &[Weighted<Route>],
        count: usize,
    ) -> bool {
        let before = self.tracked_shipments;
        let mut unpaired_flows = vec![0.0; instance.data.shipments.len()];
        for route in support {
            let untracked = Cargo(Cargo::unpaired(instance, &route.column).0 & !before.0);
            for shipment in untracked.shipments() {
                unpaired_flows[shipment] += route.value;
            }
        }
        // A long shipment is likelier to raise the bound once it must stay on one route.
        let score = |&number: &usize| {
            let shipment = &instance.data.shipments[number];
            let length = least_distance(instance, shipment.from, shipment.to).min(instance.ceiling);
            unpaired_flows[number] * (length + SHIPMENT_LENGTH_OFFSET * instance.cost_unit)
        };
        let unpaired = unpaired_flows.iter().positions(|&flow| flow > 0.0);
        for shipment in unpaired.k_largest_by(count, |a, b| score(a).total_cmp(&score(b))) {
            self.tracked_shipments.0 |= Cargo::of(shipment).0;
        }
        self.tracked_shipments != before
    }

    /// Forbids the shortest cycles of the LP's routes, by making the set of a cycle's first visit a
    /// neighbour of all its others. No visit gets more than `ng_size` neighbours beside itself.
    /// Returns whether any cycle was forbidden.
    pub fn forbid_cycles(
        &mut self,
        instance: &Vrp,
        support: &[Weighted<Route>],
        ng_size: usize,
    ) -> bool {
        let ng_size = ng_size.min(MAX_NEIGHBOURS - 1);
        let mut forbidden = 0;
        for cycle in self.shortest_cycles_first(instance, support) {
            if forbidden == CYCLES_PER_ROUND {
                break;
            }
            let repeated = self.sets[cycle[0]];
            let forgets = |on: &usize| !self.neighbours[*on].contains(&repeated);
            let forgetting = cycle[1..].iter().copied().filter(forgets).unique().collect_vec();
            let have_room = forgetting.iter().all(|&on| self.neighbours[on].len() <= ng_size);
            if !forgetting.is_empty() && have_room {
                for on in forgetting {
                    self.neighbours[on].push(repeated);
                }
                forbidden += 1;
            }
        }
        if forbidden > 0 {
            self.index_neighbours();
        }
        forbidden > 0
    }

    /// Each stretch of a route from a visit up to, but without, the next visit of its set. Among
    /// cycles of one length, those with more flow come first.
    fn shortest_cycles_first<'s>(
        &self,
        instance: &Vrp,
        support: &'s [Weighted<Route>],
    ) -> Vec<&'s [usize]> {
        let mut cycles = Vec::new();
        for route in support {
            let visits = &route.column.visits;
            for (first, &visit) in visits.iter().enumerate() {
                let repeats = |&later: &usize| self.sets[later] == self.sets[visit];
                if !instance.is_reload(visit)
                    && let Some(between) = visits[first + 1..].iter().position(repeats)
                {
                    let cycle = &visits[first..=first + between];
                    // A route's value is at most 1, so it only breaks ties between lengths.
                    cycles.push((cycle.len() as f64 - route.value, cycle));
                }
            }
        }
        cycles.into_iter().ordered_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cycle)| cycle).collect()
    }
}

/// The length of an arc between two visits for the type that has the shortest.
fn least_distance(instance: &Vrp, from: usize, to: usize) -> f64 {
    let lengths = instance.fleets.iter().map(|fleet| instance.arc_distance(fleet, from, to));
    lengths.fold(f64::INFINITY, f64::min)
}

/// The first ng-neighbourhood of a visit: its own set, and the `ng_size` nearest sets that can be
/// on a cycle with it.
fn nearest_neighbours(network: &Network, visit: usize, ng_size: usize) -> Vec<usize> {
    let instance = network.instance;
    let sets = &network.elementarity_sets;
    if ng_size == 0 {
        return vec![sets[visit]];
    }
    let may_precede = |from: usize, to: usize| {
        network.windows[from].opens + instance.stops[from].service <= network.windows[to].closes
    };
    let mut round_trips = vec![None; instance.visit_count()];
    for (other, &set) in sets[..instance.visit_count()].iter().enumerate() {
        if set != sets[visit] && may_precede(visit, other) && may_precede(other, visit) {
            let length =
                least_distance(instance, visit, other) + least_distance(instance, other, visit);
            round_trips[set] = Some(length.min(round_trips[set].unwrap_or(length)));
        }
    }
    let candidates =
        round_trips.into_iter().enumerate().filter_map(|(set, length)| Some((set, length?)));
    let nearest =
        candidates.k_smallest_by(ng_size.min(MAX_NEIGHBOURS - 1), |a, b| a.1.total_cmp(&b.1));
    [sets[visit]].into_iter().chain(nearest.map(|(set, _)| set)).collect()
}
