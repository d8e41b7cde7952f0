//! The instance in whole units, with each number rounded to the side that relaxes it.

use std::ops::Range;

use crate::Checked;
use crate::budget::{Budget, FRACTION_WORK};
use crate::int::Int;
use crate::number::Number;
use crate::problems::ptspm::{Instance, PLANT};
use crate::problems::travel::Travel;

/// A longer time or a larger demand is cut down to this many units, which only relaxes.
const MAX_UNITS: Int = Int(1 << 48);

/// Times are in ticks. Each list is by place, and has 0 for the plant.
pub struct Model {
    /// The vehicles, or the customers if those are fewer.
    pub fleet: usize,
    pub demand: Vec<Int>,
    /// The greatest load of a job. It is positive.
    pub capacity: Int,
    pub production: Vec<Int>,
    pub travel: Vec<Vec<Int>>,
    pub lifespan: Int,
    /// The longest time from a job's departure to its last customer.
    pub max_delivery: Int,
    /// The quickest way to the plant, by any detour.
    pub homeward: Vec<Int>,
    /// No job that serves the customer has a shorter duration.
    pub round_trip: Vec<Int>,
    /// Every earliest schedule ends before this time.
    pub horizon: Int,
}

impl Model {
    /// The `tick` is the unit of time, and `load_unit` that of the demands. Both are positive.
    pub fn new(
        instance: &Instance,
        tick: &Number,
        load_unit: &Number,
        budget: &Budget,
    ) -> Checked<Self> {
        let [max_load, max_time] = [load_unit, tick].map(|unit| Number::from(MAX_UNITS) * unit);
        let ticks = |time: Number| (&time).min(&max_time).floor_in(tick);
        let mut demand = vec![Int::ZERO];
        let mut production = vec![Int::ZERO];
        for amount in &instance.demands {
            budget.spend(FRACTION_WORK)?;
            demand.push(amount.min(&max_load).floor_in(load_unit));
            production.push(ticks(amount / &instance.rate));
        }
        let places = demand.len();
        budget.reserve::<Int>(places.saturating_mul(places))?;
        let is_symmetric = matches!(instance.travel, Travel::Plane(_));
        let mut travel: Vec<Vec<Int>> = Vec::new();
        for from in 0..places {
            let mut row = Vec::with_capacity(places);
            if is_symmetric {
                row.extend(travel.iter().map(|earlier| earlier[from]));
            }
            for to in row.len()..places {
                budget.spend(FRACTION_WORK)?;
                row.push(ticks(instance.travel.between(from, to)));
            }
            travel.push(row);
        }

        // At worst, nothing overlaps, and each customer has its longest way in and its way home.
        let mut horizon = Int::ONE;
        for customer in 1..places {
            let way_in = travel.iter().map(|row| row[customer]).max().unwrap_or_default();
            horizon += production[customer] + way_in + travel[customer][PLANT];
        }
        // Limits that cannot bind are cut down, so that they fit the integers.
        let lifespan = instance.lifespan.clone().min(Number::from(horizon + horizon) * tick);
        let max_delivery = (&lifespan + Number::tolerance() + Number::tolerance()) / tick;
        let max_delivery = max_delivery.min(horizon.into()).floor_in(&Number::one());
        let capacity = (&instance.capacity + Number::tolerance()) / load_unit;
        let total_demand: Int = demand.iter().copied().sum();
        let capacity = capacity.min(total_demand.into()).floor_in(&Number::one()).max(Int::ONE);

        let outward = quickest_ways(places, |from, to| travel[from][to], budget)?;
        let homeward = quickest_ways(places, |from, to| travel[to][from], budget)?;
        // If no job can serve a customer, then any bound on the duration of such jobs is true.
        let round_trip = |place: usize| {
            let is_servable = demand[place] <= capacity && outward[place] <= max_delivery;
            if is_servable { outward[place] + homeward[place] } else { horizon }
        };
        Ok(Self {
            fleet: instance.vehicles.min(places - 1).max(1),
            round_trip: (0..places).map(round_trip).collect(),
            lifespan: lifespan.ceil_in(tick),
            demand,
            capacity,
            production,
            travel,
            max_delivery,
            homeward,
            horizon,
        })
    }

    pub fn places(&self) -> usize {
        self.demand.len()
    }

    pub fn customers(&self) -> Range<usize> {
        1..self.places()
    }

    /// The fewest jobs that can carry the demands of these customers.
    pub fn fewest_jobs(&self, customers: impl Iterator<Item = usize>) -> Int {
        customers.map(|customer| self.demand[customer]).sum::<Int>().div_ceil(self.capacity)
    }
}

/// The quickest time from the plant to each place, by Dijkstra's algorithm.
fn quickest_ways(
    places: usize,
    time: impl Fn(usize, usize) -> Int,
    budget: &Budget,
) -> Checked<Vec<Int>> {
    let mut quickest: Vec<Int> = (0..places).map(|place| time(PLANT, place)).collect();
    quickest[PLANT] = Int::ZERO;
    let mut open: Vec<usize> = (1..places).collect();
    while let Some(position) = (0..open.len()).min_by_key(|&position| quickest[open[position]]) {
        budget.spend(places)?;
        let nearest = open.swap_remove(position);
        for &place in &open {
            quickest[place] = quickest[place].min(quickest[nearest] + time(nearest, place));
        }
    }
    Ok(quickest)
}
