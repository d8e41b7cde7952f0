//! Completion bounds: the least reduced cost at which a path can return to the plant.
//!
//! They come from a recursion over falling loads, on the ng-routes of Baldacci, Mingozzi and
//! Roberti, *New route relaxation and pricing strategies for the vehicle routing problem*. The
//! section "Pricing" of `models/ptspm.md` proves them.

use std::ops::Range;

use itertools::Itertools;

use crate::base::bits::ones;
use crate::base::matrix::Matrix;
use crate::base::order::Ordered;
use crate::base::step::Step;
use crate::problems::ptspm::instance::{PLANT, Ptspm};
use crate::problems::ptspm::tuning::pricing as tuning;
use crate::search::Limit;

/// The relative margin by which the total demand is raised and a step of load is lowered, so that
/// rounding cannot make a feasible load too many steps, or a demand one step too few.
const STEP_MARGIN: f64 = 1e-9;
/// The relative margin that keeps a number of steps from being rounded to the unsafe side.
const ROUNDING_MARGIN: f64 = 1e-12;

/// An ng-memory: a set of the customers in one place's ng-neighbourhood, one bit each.
pub(super) type Memory = u16;

/// The routes that the labeling admits, and the rules by which it prunes.
#[derive(Clone, Copy)]
pub(crate) struct LabelingSettings {
    /// The size of an ng-neighbourhood, which is at most the number of bits in a `Memory`.
    pub ng_size: usize,
    pub dominance: bool,
    pub completion_bounds: bool,
}

impl Default for LabelingSettings {
    fn default() -> Self {
        Self { ng_size: tuning::NG_SIZE, dominance: true, completion_bounds: true }
    }
}

/// What all pricings of an instance share: the ng-neighbourhoods, and the demands in whole steps.
pub(crate) struct Network<'a> {
    pub instance: &'a Ptspm,
    pub settings: LabelingSettings,
    /// The instance's `time_unit`, which takes a pass over the customers.
    pub time_unit: f64,
    /// For each place, the members of its ng-neighbourhood.
    neighbourhoods: Vec<&'a [u16]>,
    /// For a place and a customer, that customer's bit in a memory at the place, or else zero.
    bits: Matrix<Memory>,
    /// Each customer's demand in steps. It is rounded down, but to no less than one step, so that
    /// every path ends.
    pub steps: Vec<usize>,
    /// No feasible trip has more steps.
    max_steps: usize,
    step_size: f64,
    /// The most customers of one trip whose demand has been rounded up.
    rounded_up: usize,
}

impl<'a> Network<'a> {
    pub fn new(instance: &'a Ptspm, settings: LabelingSettings) -> Self {
        let places = instance.demand.len();
        let neighbourhoods =
            (0..places).map(|place| instance.nearest(place, settings.ng_size)).collect_vec();
        let mut bits = Matrix::from_fn(places, |_, _| 0);
        for place in instance.customers() {
            for (bit, &neighbour) in neighbourhoods[place].iter().enumerate() {
                bits[(place, usize::from(neighbour))] = 1 << bit;
            }
        }

        let demands = instance.demand[1..].iter().copied();
        let capacity = instance.max_load().min(demands.clone().sum::<f64>() * (1.0 + STEP_MARGIN));
        let common = Step::common(demands.clone()).map_or(0.0, |step| step.size());
        let step_size = (common.max(capacity / tuning::LOAD_STEPS) * (1.0 - STEP_MARGIN))
            .max(f64::MIN_POSITIVE);
        let whole_steps = |demand: f64| (demand / step_size * (1.0 - ROUNDING_MARGIN)) as usize;
        let mut rounded_up = 0;
        let mut load = 0.0;
        for demand in demands.ordered_by(f64::total_cmp) {
            load += demand;
            if whole_steps(demand) == 0 && load <= capacity * (1.0 + STEP_MARGIN) {
                rounded_up += 1;
            }
        }
        let max_steps = (capacity / step_size * (1.0 + ROUNDING_MARGIN)) as usize + rounded_up;
        // A demand beyond the capacity must not overflow a sum of steps.
        let steps = instance.demand.iter().map(|&q| whole_steps(q).clamp(1, max_steps + 1));
        let steps = steps.collect();
        let time_unit = instance.time_unit();
        Self {
            instance,
            settings,
            time_unit,
            neighbourhoods,
            bits,
            steps,
            max_steps,
            step_size,
            rounded_up,
        }
    }

    /// The number of *cells*, which are the pairs of a number of steps and a place.
    pub fn cells(&self) -> usize {
        (self.max_steps + 1) * self.steps.len()
    }

    /// The number of a cell, or `None` if no feasible trip has that many steps.
    pub fn cell(&self, steps: usize, place: usize) -> Option<usize> {
        (steps <= self.max_steps).then(|| steps * self.steps.len() + place)
    }

    /// Whether a memory at `place` holds `customer`.
    pub fn remembers(&self, place: usize, memory: Memory, customer: usize) -> bool {
        memory & self.bits[(place, customer)] != 0
    }

    /// The memory at `next`, after a path with `memory` at `here`.
    pub fn extend_memory(&self, here: usize, memory: Memory, next: usize) -> Memory {
        let bits = self.bits.row(next);
        let mut extended = bits[here];
        for bit in ones(u64::from(memory)) {
            extended |= bits[usize::from(self.neighbourhoods[here][bit])];
        }
        extended
    }

    /// The memory at `place` that holds as many of `customers` as it can.
    pub fn memory_of(&self, place: usize, customers: &[usize]) -> Memory {
        customers.iter().fold(0, |memory, &customer| memory | self.bits[(place, customer)])
    }

    /// The least production time of a trip with so many steps.
    fn min_production(&self, steps: usize) -> f64 {
        steps.saturating_sub(self.rounded_up) as f64 * self.step_size / self.instance.rate
    }
}

/// A bound on the ways home from a cell that visit the customers of `memory`, and perhaps others.
#[derive(Clone, Copy)]
struct Completion {
    cost: f64,
    /// The latest delivery time in the cell at which those ways keep the lifespan. It is infinite
    /// if that would rule few paths out.
    latest: f64,
    memory: Memory,
}

impl Completion {
    /// Whether this completion fits every path that the other fits.
    fn is_as_free_as(&self, other: &Self) -> bool {
        (self.memory & !other.memory == 0) & (self.latest >= other.latest)
    }
}

/// For each cell, a short list of completions by rising cost. The last fits every path.
pub(super) struct CompletionBounds {
    completions: Vec<Completion>,
    /// For each cell, the positions of its list in `completions`.
    lists: Vec<Range<u32>>,
    /// For each cell, the cost of its first completion.
    least: Vec<f64>,
}

impl CompletionBounds {
    /// Runs the recursion. A way home costs its `arcs`, plus `final_cost` of the trip's production
    /// time and last customer, which must not fall as the production grows. Returns `None` if the
    /// cells are too many, or if the limit cuts it short.
    pub fn new(
        network: &Network,
        arcs: &Matrix<f64>,
        final_cost: impl Fn(f64, usize) -> f64,
        limit: &Limit,
    ) -> Option<Self> {
        if network.cells() > tuning::MAX_CELLS {
            return None;
        }
        if !network.settings.completion_bounds {
            return Some(Self::trivial(network.cells()));
        }
        let instance = network.instance;
        let mut bounds = Self {
            completions: Vec::new(),
            lists: vec![0..0; network.cells()],
            least: vec![f64::INFINITY; network.cells()],
        };
        let mut onward = vec![f64::INFINITY; instance.demand.len()];
        let mut list = Vec::new();
        let max_delivery = instance.max_bounded_delivery();
        for steps in (1..=network.max_steps).rev() {
            let cell_of = |next: usize| network.cell(steps + network.steps[next], next);
            for next in instance.customers() {
                onward[next] = cell_of(next).map_or(f64::INFINITY, |cell| bounds.least[cell]);
            }
            let production = network.min_production(steps);
            for here in instance.customers().filter(|&here| network.steps[here] <= steps) {
                if limit.is_cut_short() {
                    return None;
                }
                let arcs = arcs.row(here);
                let loose = instance.outward[here] + tuning::LIFESPAN_SHARE * max_delivery;
                // The cost of the list's last completion, which dominates all that cost more.
                let mut ceiling = arcs[PLANT] + final_cost(production, here);
                list.clear();
                list.push(Completion { cost: ceiling, latest: f64::INFINITY, memory: 0 });
                for &next in instance.nearest(here, usize::MAX) {
                    let next = usize::from(next);
                    if arcs[next] + onward[next] >= ceiling {
                        continue;
                    }
                    for rest in bounds.list(cell_of(next)?) {
                        let cost = arcs[next] + rest.cost;
                        if cost >= ceiling {
                            break;
                        }
                        let latest = rest.latest.min(max_delivery) - instance.travel[(here, next)];
                        if latest >= instance.outward[here]
                            && !network.remembers(next, rest.memory, here)
                        {
                            let latest = if latest < loose { latest } else { f64::INFINITY };
                            let memory = network.extend_memory(next, rest.memory, here);
                            insert(&mut list, Completion { cost, latest, memory });
                            ceiling = list[list.len() - 1].cost;
                        }
                    }
                }
                bounds.store(network.cell(steps, here)?, &list);
            }
        }
        Some(bounds)
    }

    /// The bounds that rule no path out.
    fn trivial(cells: usize) -> Self {
        let cost = f64::NEG_INFINITY;
        let completions = vec![Completion { cost, latest: f64::INFINITY, memory: 0 }];
        Self { completions, lists: vec![0..1; cells], least: vec![cost; cells] }
    }

    fn store(&mut self, cell: usize, list: &[Completion]) {
        let first = self.completions.len() as u32;
        self.completions.extend(list);
        self.lists[cell] = first..self.completions.len() as u32;
        self.least[cell] = list[0].cost;
    }

    fn list(&self, cell: usize) -> &[Completion] {
        let Range { start, end } = self.lists[cell];
        &self.completions[start as usize..end as usize]
    }

    /// A bound on every way home from a cell.
    pub fn least(&self, cell: usize) -> f64 {
        self.least[cell]
    }

    /// A bound on the ways home for a path that has reached a cell with this memory and delivery
    /// time.
    pub fn fitting(&self, cell: usize, memory: Memory, delivery: f64) -> f64 {
        let fits = |rest: &&Completion| rest.memory & memory == 0 && delivery <= rest.latest;
        let fitting = self.list(cell).iter().find(fits);
        fitting.map_or(f64::INFINITY, |completion| completion.cost)
    }
}

/// Inserts a completion unless it is dominated, and drops those that it dominates. A list that
/// grows too long is cut, and its last completion is made to fit every path, in place of the rest.
fn insert(list: &mut Vec<Completion>, new: Completion) {
    let mut position = 0;
    while position < list.len() && list[position].cost <= new.cost {
        if list[position].is_as_free_as(&new) {
            return;
        }
        position += 1;
    }
    list.retain(|old| old.cost <= new.cost || !new.is_as_free_as(old));
    list.insert(position, new);
    if list.len() > tuning::MAX_COMPLETIONS {
        list.pop();
        let cost = list[tuning::MAX_COMPLETIONS - 1].cost;
        list[tuning::MAX_COMPLETIONS - 1] = Completion { cost, latest: f64::INFINITY, memory: 0 };
    }
}
