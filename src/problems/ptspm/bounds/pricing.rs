//! Pricing by labeling: finds ng-routes of negative reduced cost without listing all trips.
//!
//! Labels are extended best first, by their cost plus their completion bound, as in the algorithm
//! A*. So the first route to leave the queue has the least reduced cost, and until then the head of
//! the queue bounds it.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::completion_bounds::Memory;
use super::penalties::Pending;
use super::reduced_costs::ReducedCosts;
use crate::base::hash::Set;
use crate::base::order::{Order, Ordered};
use crate::problems::ptspm::instance::PLANT;
use crate::problems::ptspm::timing::JobTimes;
use crate::problems::ptspm::tuning::pricing as tuning;
use crate::search::Limit;

/// The position of the label of the empty path.
const START: usize = 0;

/// The result of one pricing.
pub(super) struct Priced {
    /// Routes of negative reduced cost, the cheapest first.
    pub routes: Vec<Vec<usize>>,
    /// No trip has a lower reduced cost than this, which is at most 0.
    pub least_reduced_cost: f64,
    /// The number of labels that were extended.
    pub labels: usize,
}

/// A path from the plant to `place`.
#[derive(Clone, Copy)]
struct Label {
    place: usize,
    /// The position of the label that this one extends.
    parent: usize,
    /// The load in the network's steps.
    steps: usize,
    load: f64,
    /// The time since the departure.
    delivery: f64,
    /// The reduced cost of the arcs and the penalties so far.
    cost: f64,
    /// The customers that may not come next.
    memory: Memory,
    pending: Pending,
}

/// What dominance compares of two labels in one cell.
struct Resources {
    /// The label's cost less its ramp discount.
    cost: f64,
    delivery: f64,
    load: f64,
    memory: Memory,
    pending: Pending,
}

/// An arc that may follow a label. An arc to the plant ends a route.
#[derive(Clone, Copy)]
struct Extension {
    /// A bound on the reduced cost of the routes that begin so. It is exact for a whole route.
    bound: f64,
    parent: u32,
    next: u32,
}

impl Ord for Extension {
    /// The extension of least bound is the greatest, and so the head of the heap.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Extension {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Extension {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Extension {}

/// Runs one pricing. Returns `None` if the limit is reached, or the labels are too many.
pub(super) fn price(costs: &ReducedCosts, limit: &Limit) -> Option<Priced> {
    let instance = costs.network.instance;
    let mut labeling = Labeling {
        costs,
        labels: Vec::new(),
        queue: BinaryHeap::new(),
        undominated: std::iter::repeat_with(Vec::new).take(costs.network.cells()).collect(),
        cheapest_route: 0.0,
        routes: Vec::new(),
        route_sets: Set::default(),
        uses: vec![0; instance.demand.len()],
    };
    labeling.add(Label {
        place: PLANT,
        parent: START,
        steps: 0,
        load: 0.0,
        delivery: 0.0,
        cost: 0.0,
        memory: 0,
        pending: costs.penalties.at_plant,
    });
    let enough_labels = tuning::LABELS_PER_CUSTOMER * instance.customers().len();
    let mut popped = 0_u32;
    // The least bound of the extensions that are left in the queue while no route has left it.
    let mut unexplored = 0.0;
    while let Some(extension) = labeling.queue.pop() {
        popped += 1;
        if labeling.labels.len() + labeling.queue.len() > tuning::MAX_LABELS
            || (popped.is_multiple_of(tuning::LABELS_PER_LIMIT_CHECK) && limit.reached())
        {
            return None;
        }
        labeling.follow(extension);
        let has_column =
            labeling.cheapest_route < -tuning::MIN_REDUCED_COST * costs.network.time_unit;
        if labeling.routes.len() == tuning::MAX_COLUMNS
            || (has_column && labeling.labels.len() > enough_labels)
        {
            if labeling.routes.is_empty() {
                unexplored = labeling.queue.peek().map_or(0.0, |head| head.bound);
            }
            labeling.select_queued_routes();
            break;
        }
    }
    let least_reduced_cost = labeling.cheapest_route.min(unexplored);
    Some(Priced { routes: labeling.routes, least_reduced_cost, labels: labeling.labels.len() })
}

/// The state of one pricing.
struct Labeling<'a> {
    costs: &'a ReducedCosts<'a>,
    /// The labels that have been extended.
    labels: Vec<Label>,
    queue: BinaryHeap<Extension>,
    /// For each cell, the resources of its extended labels.
    undominated: Vec<Vec<Resources>>,
    /// The least reduced cost of any route that has entered the queue, or zero.
    cheapest_route: f64,
    /// The routes that have been selected as columns.
    routes: Vec<Vec<usize>>,
    /// The customers of each of those, in increasing order.
    route_sets: Set<Vec<usize>>,
    /// For each customer, the number of those routes that serve it.
    uses: Vec<usize>,
}

impl Labeling<'_> {
    /// Ends a route, or makes a new label unless that is dominated.
    fn follow(&mut self, extension: Extension) {
        let parent = extension.parent as usize;
        let next = extension.next as usize;
        // No customer is used up before the route of least reduced cost has been selected.
        let is_used_up = |customer: usize| self.uses[customer] >= tuning::MAX_COLUMNS_PER_CUSTOMER;
        if is_used_up(next) || self.backwards_from(parent).any(is_used_up) {
            return;
        }
        if next == PLANT {
            return self.select(parent);
        }
        let costs = self.costs;
        let network = costs.network;
        let instance = network.instance;
        let from = &self.labels[parent];
        let (penalty, pending) = costs.penalties.visit(from.pending, next);
        let label = Label {
            place: next,
            parent,
            steps: from.steps + network.steps[next],
            load: from.load + instance.demand[next],
            delivery: from.delivery + instance.travel[(from.place, next)],
            cost: from.cost + costs.arcs[(from.place, next)] + penalty,
            memory: network.extend_memory(from.place, from.memory, next),
            pending,
        };
        if !network.settings.dominance || self.record_if_undominated(&label) {
            self.add(label);
        }
    }

    /// Whether no earlier label of the same cell dominates this one. If none does, it is recorded.
    fn record_if_undominated(&mut self, label: &Label) -> bool {
        let costs = self.costs;
        let Label { place, steps, load, delivery, memory, pending, .. } = *label;
        let Some(cell) = costs.network.cell(steps, place) else { return false };
        let duration = delivery + costs.network.instance.homeward[place];
        let cost = label.cost - costs.ramp_discount(duration);
        // A lighter label dominates only if the lesser load cannot cost more in the end.
        let is_light_enough =
            |old: f64| old == load || (old < load && !costs.rewards_load(old, duration));
        let dominates = |old: &Resources| {
            (old.cost <= cost) & (old.delivery <= delivery) & (old.memory & !memory == 0)
                && is_light_enough(old.load)
                && old.cost + costs.penalties.total(old.pending & !pending) <= cost
        };
        if self.undominated[cell].iter().any(dominates) {
            return false;
        }
        self.undominated[cell].push(Resources { cost, delivery, load, memory, pending });
        true
    }

    /// Stores a label, and queues those of its extensions that may lead to a good column.
    fn add(&mut self, label: Label) {
        let costs = self.costs;
        let network = costs.network;
        let instance = network.instance;
        let Label { place, steps, load, delivery, cost, memory, pending, .. } = label;
        let parent = self.labels.len() as u32;
        self.labels.push(label);
        if place != PLANT
            && let Some(times) = JobTimes::ending_at(instance, place, load, delivery)
        {
            let bound = costs.of_route(cost, delivery, &times);
            if bound < 0.0 {
                self.cheapest_route = self.cheapest_route.min(bound);
                self.queue.push(Extension { bound, parent, next: PLANT as u32 });
            }
        }
        let threshold = tuning::COLUMN_COST_SHARE * self.cheapest_route;
        let reward = costs.tail_reward(delivery + instance.homeward[place]);
        let arcs = costs.arcs.row(place);
        let times = instance.travel.row(place);
        for next in instance.customers() {
            let Some(cell) = network.cell(steps + network.steps[next], next) else { continue };
            let cost = cost + arcs[next];
            if cost - reward + costs.completion_bounds.least(cell) >= threshold {
                continue;
            }
            let delivery = delivery + times[next];
            if next == place
                || network.remembers(place, memory, next)
                || load + instance.demand[next] > instance.max_load()
                || delivery > instance.max_delivery()
            {
                continue;
            }
            let (penalty, _) = costs.penalties.visit(pending, next);
            let memory = network.extend_memory(place, memory, next);
            let bound = cost + penalty + costs.completion_bounds.fitting(cell, memory, delivery)
                - costs.tail_reward(delivery + instance.homeward[next]);
            if bound < threshold {
                self.queue.push(Extension { bound, parent, next: next as u32 });
            }
        }
    }

    /// Makes a column of the route that returns from the label at `last`, unless a column has the
    /// same customers.
    fn select(&mut self, last: usize) {
        let mut route = self.backwards_from(last).collect_vec();
        route.reverse();
        if self.route_sets.insert(route.iter().copied().ordered().collect()) {
            for &customer in &route {
                self.uses[customer] += 1;
            }
            self.routes.push(route);
        }
    }

    /// Empties the queue, and selects further columns among its whole routes.
    fn select_queued_routes(&mut self) {
        let mut routes = std::mem::take(&mut self.queue).into_vec();
        routes.retain(|extension| extension.next as usize == PLANT);
        routes.order_by(|a, b| b.cmp(a));
        for route in routes {
            if self.routes.len() < tuning::MAX_COLUMNS {
                self.follow(route);
            }
        }
    }

    /// The customers on the path of the label at position `last`, in reverse order.
    fn backwards_from(&self, last: usize) -> impl Iterator<Item = usize> {
        let labels = std::iter::successors(Some(last), |&label| Some(self.labels[label].parent));
        labels.take_while(|&label| label != START).map(|label| self.labels[label].place)
    }
}
