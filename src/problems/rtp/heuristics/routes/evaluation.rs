//! The times along a tour, and by how much it breaks the constraints.
//!
//! Storage changes are taken in the tour's order. That is exact for a storage per vehicle;
//! otherwise the checker has the last word.

use super::routing::{HANDOVER, Routing};
use crate::problems::rtp::instance::Time;

/// An event's choice and time.
pub(super) type Placing = (usize, Time);

const UNPLACED: Placing = (usize::MAX, 0);

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Score {
    pub objective: f64,
    /// What guides the walk, in units of time: the objective, and the driving against plateaus.
    pub effort: f64,
    /// Lateness, and a leg for each unit beyond a storage's limits and each lag that points
    /// backwards.
    pub faults: f64,
}

pub(super) struct TourEvaluator<'a> {
    routing: &'a Routing<'a>,
    /// By event.
    pub placed: Vec<Placing>,
    /// By vehicle: its users so far, with their times.
    routes: Vec<Vec<(usize, Time)>>,
    /// Whether a stop is held against all earlier ones of its vehicle. With metric times, the last
    /// is enough.
    is_thorough: bool,
    /// By storage: the least and the most that it may hold.
    levels: Vec<(i64, i64)>,
    /// What the objective gains if every event is one unit later.
    rate: f64,
    driving: i64,
    lateness: i64,
    breaches: i64,
}

impl<'a> TourEvaluator<'a> {
    pub fn new(routing: &'a Routing<'a>) -> Self {
        let model = routing.model;
        let rate = model.instance.data.makespan_weight
            + model.instance.events().iter().map(|e| e.weight).sum::<f64>();
        Self {
            routing,
            placed: vec![UNPLACED; model.events().len()],
            routes: vec![Vec::new(); model.renewables.len()],
            is_thorough: false,
            levels: Vec::new(),
            rate: if rate > 0.0 { rate } else { 1.0 },
            driving: 0,
            lateness: 0,
            breaches: 0,
        }
    }

    /// Times the tour again, thoroughly, and stays so if that changes its `score`.
    pub fn confirms(&mut self, tour: &[usize], score: Score) -> bool {
        if self.is_thorough {
            return true;
        }
        self.is_thorough = true;
        self.is_thorough = self.along(tour) != score;
        !self.is_thorough
    }

    pub fn along(&mut self, tour: &[usize]) -> Score {
        let routing = self.routing;
        let model = self.routing.model;
        self.placed.fill(UNPLACED);
        self.routes.iter_mut().for_each(Vec::clear);
        self.levels.clear();
        self.levels.extend(
            model.storages.iter().map(|storage| (0, storage.opening.map_or(0, |(_, spare)| spare))),
        );
        self.driving = 0;
        self.lateness = 0;
        self.breaches = 0;
        routing.opening.iter().for_each(|&choice| self.place(choice));
        for (vehicle, route) in tour.split(|&stop| stop == HANDOVER).enumerate() {
            route.iter().for_each(|&stop| self.place(routing.stops[stop][vehicle]));
        }
        routing.closing.iter().for_each(|&choice| self.place(choice));
        let makespan = self.placed.iter().map(|&(_, time)| time).max().unwrap_or(0);
        let mut objective = model.instance.data.makespan_weight * makespan as f64;
        if !model.is_makespan_only {
            let events = self.placed.iter().zip(model.instance.events());
            objective += events
                .map(|(&(c, time), e)| model.choices[c].cost + e.weight * time as f64)
                .sum::<f64>();
        }
        Score {
            objective,
            effort: 0.5 * (self.routes.len() as f64 * objective / self.rate + self.driving as f64),
            faults: self.lateness as f64 + routing.leg * self.breaches as f64,
        }
    }

    fn place(&mut self, number: usize) {
        let model = self.routing.model;
        let choice = &model.choices[number];
        let choices = &model.choices_of[choice.event];
        let mut time = choice.window.0;
        for &(vehicle, user) in &choice.uses {
            let transfer = &model.renewables[vehicle].transfer;
            let route = &self.routes[vehicle];
            if let Some(&(previous, at)) = route.last() {
                self.driving += transfer[(previous, user)];
                time = time.max(at + transfer[(previous, user)]);
            }
            if self.is_thorough {
                time = route
                    .iter()
                    .map(|&(earlier, at)| at + transfer[(earlier, user)])
                    .fold(time, Time::max);
            }
        }
        for lag in self.routing.lags_to[choice.event].iter().map(|&position| &model.lags[position])
        {
            match self.placed[lag.from] {
                UNPLACED => self.breaches += 1,
                (from, at) => {
                    let row = from - model.choices_of[lag.from].start;
                    time = time.max(at + lag.min[row * choices.len() + number - choices.start]);
                }
            }
        }
        // A late stop pays once, and does not make all later ones late too.
        self.lateness += (time - choice.window.1).max(0);
        time = time.min(choice.window.1);
        self.placed[choice.event] = (number, time);
        choice.uses.iter().for_each(|&(vehicle, user)| self.routes[vehicle].push((user, time)));
        for &(storage, change) in &choice.changes {
            let (least, most) = self.levels[storage];
            let capacity = model.storages[storage].capacity;
            self.breaches += (-most - change).max(least + change - capacity).max(0);
            self.levels[storage] =
                ((least + change).clamp(0, capacity), (most + change).clamp(0, capacity));
        }
    }
}
