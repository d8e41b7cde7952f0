//! Shows that no schedule ends before a goal, by trying every first or every last job, then every
//! job next to that, and so on, until each sequence has a bound that reaches the goal.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::listing::{Route, Trip, list_trips};
use super::model::Model;
use crate::budget::Budget;
use crate::int::Int;
use crate::number::Number;
use crate::{Checked, require};

/// The work of building one state, apart from the loops over its customers.
const STATE_WORK: usize = 50;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    /// From the first job on. Times are counted from the start.
    Forward,
    /// From the last job on. Times are counted back from the end.
    Backward,
}

/// The time for which a sequence of jobs occupies the plant and each vehicle.
struct Clocks {
    plant: Int,
    /// The vehicles' clocks in increasing order.
    vehicles: Vec<Int>,
}

impl Clocks {
    /// The clocks once one more job is added, on the vehicle of this `rank`.
    fn with(&self, direction: Direction, production: Int, route: &Route, rank: usize) -> Self {
        let mut vehicles = self.vehicles.clone();
        let plant;
        if direction == Direction::Forward {
            plant = (self.plant + production).max(vehicles[rank] - route.slack);
            // No later job can leave before this one is made.
            vehicles.iter_mut().for_each(|clock| *clock = plant.max(*clock));
            vehicles[rank] += route.duration;
        } else {
            let made = self.plant.max(vehicles[rank] + route.duration);
            plant = made + production;
            vehicles[rank] = (vehicles[rank] + route.duration).max(made - route.slack);
        }
        vehicles.sort();
        Self { plant, vehicles }
    }

    fn dominates(&self, other: &Self) -> bool {
        self.plant <= other.plant && self.vehicles.iter().zip(&other.vehicles).all(|(a, b)| a <= b)
    }
}

pub struct Sequencing<'a> {
    model: &'a Model,
    direction: Direction,
    /// The trips that a schedule may use, or `None` for all.
    allowed: Option<Vec<&'a Trip>>,
    /// For each customer, a lower bound on the duration of its job.
    tails: Vec<Int>,
    /// For each customer, a share of the driving. A job's shares add up to at most its duration.
    shares: Vec<Int>,
    /// The customers by falling tail, which is the order of Jackson's rule.
    order: Vec<usize>,
}

impl<'a> Sequencing<'a> {
    pub fn new(model: &'a Model, direction: Direction, allowed: Option<Vec<&'a Trip>>) -> Self {
        let mut tails = vec![model.horizon; model.places()];
        let mut shares = tails.clone();
        if let Some(trips) = &allowed {
            for trip in trips {
                for (position, &customer) in trip.customers.iter().enumerate() {
                    // These quotients add up to the duration exactly.
                    let size = trip.customers.len().into();
                    let share = (trip.duration + position.into()).div_floor(size);
                    shares[customer] = shares[customer].min(share);
                    tails[customer] = tails[customer].min(trip.duration);
                }
            }
        } else {
            for customer in model.customers() {
                tails[customer] = model.round_trip[customer];
                let load = Number::from(model.demand[customer].min(model.capacity));
                let weighted = load * Number::from(tails[customer]);
                shares[customer] = weighted.floor_in(&model.capacity.into());
            }
        }
        let mut order: Vec<usize> = model.customers().collect();
        order.sort_by_key(|&customer| Reverse(tails[customer]));
        Self { model, direction, allowed, tails, shares, order }
    }

    /// The bound that needs no search.
    pub fn first_bound(&self) -> Int {
        self.bound(&vec![false; self.model.places()], &self.idle_clocks())
    }

    fn idle_clocks(&self) -> Clocks {
        Clocks { plant: Int::ZERO, vehicles: vec![Int::ZERO; self.model.fleet] }
    }

    /// A bound on the schedules that begin, or end, with a sequence that has these clocks.
    fn bound(&self, is_served: &[bool], clocks: &Clocks) -> Int {
        // Jackson's bound on the other customers lies after the sequence, or before it.
        let offset =
            if self.direction == Direction::Forward { clocks.plant } else { clocks.vehicles[0] };
        let mut bound = clocks.vehicles[self.model.fleet - 1];
        let mut production = Int::ZERO;
        let mut workload: Int = clocks.vehicles.iter().copied().sum();
        for &customer in self.order.iter().filter(|&&customer| !is_served[customer]) {
            production += self.model.production[customer];
            workload += self.shares[customer];
            bound = bound.max(offset + production + self.tails[customer]);
        }
        bound.max(clocks.plant + production).max(workload.div_ceil(self.model.fleet.into()))
    }

    /// Fails unless every schedule reaches the `goal`. Returns the most jobs of any sequence tried.
    pub fn refute(&self, goal: Int, budget: &Budget) -> Checked<usize> {
        // These are the sequences of as many jobs whose bounds are below the goal.
        let mut states = States::new();
        self.insert(
            &mut states,
            &vec![false; self.model.places()],
            self.idle_clocks(),
            goal,
            budget,
        )?;
        let mut jobs = 0;
        while !states.is_empty() {
            let mut longer = States::new();
            for (is_served, all_clocks) in &states {
                for clocks in all_clocks {
                    self.extend(&mut longer, is_served, clocks, goal, budget)?;
                }
            }
            states = longer;
            jobs += 1;
        }
        Ok(jobs)
    }

    /// Adds to the `states` a sequence with each further job, on each route and each vehicle.
    fn extend(
        &self,
        states: &mut States,
        is_served: &[bool],
        clocks: &Clocks,
        goal: Int,
        budget: &Budget,
    ) -> Checked<()> {
        let before = budget.reserved();
        let listed;
        let trips = if let Some(allowed) = &self.allowed {
            allowed
        } else {
            let left: Vec<usize> = self.model.customers().filter(|&c| !is_served[c]).collect();
            let mut too_long = goal - clocks.vehicles[0];
            if self.direction == Direction::Backward {
                // The job leaves only after the production of all customers that are left.
                too_long -= left.iter().map(|&customer| self.model.production[customer]).sum();
            }
            listed = list_trips(self.model, &left, too_long, budget)?;
            &listed.iter().collect()
        };
        let listed_bytes = budget.reserved() - before;
        for trip in trips {
            budget.spend(trip.customers.len())?;
            if trip.customers.iter().any(|&customer| is_served[customer]) {
                continue;
            }
            let mut is_served = is_served.to_vec();
            trip.customers.iter().for_each(|&customer| is_served[customer] = true);
            for route in &trip.routes {
                for rank in 0..self.model.fleet {
                    let next = clocks.with(self.direction, trip.production, route, rank);
                    self.insert(states, &is_served, next, goal, budget)?;
                }
            }
        }
        budget.release(listed_bytes);
        Ok(())
    }

    /// Keeps a sequence, unless its bound reaches the goal or another one dominates it.
    fn insert(
        &self,
        states: &mut States,
        is_served: &[bool],
        clocks: Clocks,
        goal: Int,
        budget: &Budget,
    ) -> Checked<()> {
        budget.spend(STATE_WORK + is_served.len())?;
        if self.bound(is_served, &clocks) >= goal {
            return Ok(());
        }
        require!(is_served[1..].contains(&false), "a schedule ends before the goal {goal}");
        let known = states.entry(is_served.to_vec()).or_default();
        budget.spend(STATE_WORK + known.len() * self.model.fleet)?;
        if !known.iter().any(|other| other.dominates(&clocks)) {
            budget.reserve::<(Vec<bool>, Vec<Clocks>, [Clocks; 4])>(1)?;
            budget.reserve::<u8>(is_served.len() + size_of::<Int>() * self.model.fleet)?;
            known.retain(|other| !clocks.dominates(other));
            known.push(clocks);
        }
        Ok(())
    }
}

/// The clocks of some sequences, by the places that those serve.
type States = BTreeMap<Vec<bool>, Vec<Clocks>>;
