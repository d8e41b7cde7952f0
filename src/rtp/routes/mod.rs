//! Simulated annealing on routes, for instances whose resources are all vehicles: the heuristic inside `auto`.
//!
//! A tour lists the stops of the first vehicle, a `HANDOVER`, the stops of the second, and so on. It may break windows,
//! lags and storage limits, at a price that rises while it does.

mod drive;
mod moves;

use std::ops::Range;

use itertools::Itertools;
use rand::RngExt;

use super::Search;
use super::model::{Kind, Model};
use super::solution::Schedule;
use crate::random::{self, Random};
use drive::{Drive, Score};

const HANDOVER: usize = usize::MAX;
const NEIGHBOURS: usize = 12;
const MAX_ROUNDS: usize = 6;
/// The first round times at most this many events, so that it cools on large instances too.
const FIRST_ROUND_WORK: usize = 100_000_000;
/// The moves between two looks at the limit, the temperature and the price.
const BATCH: usize = 64;

pub(super) struct Routing<'a> {
    model: &'a Model<'a>,
    /// By stop and vehicle: the choice. Stops are in topological order.
    stops: Vec<Vec<usize>>,
    /// The choices of the other events: those at time 0, and the rest.
    opening: Vec<usize>,
    closing: Vec<usize>,
    /// By event: the lags to it, by their position in the model.
    lags_to: Vec<Vec<usize>>,
    /// By stop: those that suit best as the next.
    neighbours: Vec<Vec<usize>>,
    /// The length of a short drive: the scale of temperatures and prices.
    leg: f64,
}

impl<'a> Routing<'a> {
    /// A stop is an event that any one vehicle can serve. Returns `None` unless all else is at the routes' ends.
    pub fn of(model: &'a Model<'a>) -> Option<Self> {
        let (order, vehicles) = (model.order.as_ref()?, model.renewables.len());
        if !model.is_forward || vehicles == 0 || model.renewables.iter().any(|resource| resource.kind != Kind::Single) {
            return None;
        }
        let mut has_successor = vec![false; order.len()];
        let mut lags_to = vec![Vec::new(); order.len()];
        for (position, lag) in model.lags.iter().enumerate() {
            lags_to[lag.to].push(position);
            has_successor[lag.from] = true;
        }
        let (mut stops, mut opening, mut closing) = (Vec::new(), Vec::new(), Vec::new());
        for &event in order {
            let (choices, first) = (&model.choices_of[event], model.choices_of[event].clone().next()?);
            let by = |vehicle| choices.clone().find(|&c| matches!(model.choices[c].uses[..], [(k, _)] if k == vehicle));
            if model.choices[first].window.1 == 0 {
                opening.push(first);
            } else if let Some(by_vehicle) = (0..vehicles).map(by).collect() {
                stops.push(by_vehicle);
            } else if has_successor[event] {
                return None;
            } else {
                closing.push(first);
            }
        }
        let mut routing = Self { model, stops, opening, closing, lags_to, neighbours: Vec::new(), leg: 1.0 };
        (routing.stops.len() > 2).then(|| {
            routing.survey();
            routing
        })
    }

    /// Fills `neighbours` and `leg`, by the times of the first vehicle.
    fn survey(&mut self) {
        let (model, count) = (self.model, self.stops.len());
        let choice = |stop: usize| &model.choices[self.stops[stop][0]];
        let drive = |a: usize, b: usize| model.renewables[0].transfer[(choice(a).uses[0].1, choice(b).uses[0].1)];
        let misfit = |a: usize, b: usize| {
            let (ours, theirs, time) = (choice(a).window, choice(b).window, drive(a, b));
            let (late, wait) = (ours.0 - theirs.1 + time, theirs.0 - ours.1 - time);
            time + late.max(0) + wait.max(0)
        };
        let near = |a: usize| (0..count).filter(|&b| b != a).k_smallest_by_key(NEIGHBOURS, |&b| misfit(a, b)).collect();
        let neighbours: Vec<Vec<usize>> = (0..count).map(near).collect();
        let drives = neighbours.iter().enumerate().map(|(a, nearest)| drive(a, nearest[nearest.len() / 4]));
        self.leg = (drives.sum::<i64>() as f64 / count as f64).max(1.0);
        self.neighbours = neighbours;
    }

    /// How many rounds the instance is worth. The exact methods need little help with few stops.
    pub fn rounds(&self) -> usize {
        (self.stops.len() / 3).min(MAX_ROUNDS)
    }

    /// Each thread anneals on its own, twice as long in each round.
    pub fn anneal(&self, search: &Search, rounds: Range<usize>) {
        let count = self.stops.len();
        let moves = (20 * count * count).min(FIRST_ROUND_WORK / self.model.events().len());
        let most = search.options.iterations.unwrap_or(u64::MAX) as usize;
        rayon::broadcast(|thread| {
            for round in rounds.clone().take_while(|&round| round < most && !search.stopped()) {
                let mut random =
                    random::stream(search.options.seed, ((1 + round as u64) << 10) + thread.index() as u64);
                self.cool(search, moves << round, &mut random);
            }
        });
    }

    /// Deals the stops out in the order of their windows.
    fn first_tour(&self) -> Vec<usize> {
        let (vehicles, window) =
            (self.model.renewables.len(), |stop: usize| self.model.choices[self.stops[stop][0]].window);
        let order = (0..self.stops.len()).sorted_by_key(|&stop| window(stop)).collect_vec();
        let routes = (0..vehicles).map(|vehicle| order.iter().copied().skip(vehicle).step_by(vehicles));
        routes.flat_map(|route| route.chain([HANDOVER])).dropping_back(1).collect()
    }

    fn cool(&self, search: &Search, moves: usize, random: &mut Random) {
        let (mut drive, mut tour, mut trial) = (Drive::new(self), self.first_tour(), Vec::new());
        let (mut score, mut price) = (drive.along(&tour), 1.0);
        let mut best = (search.cutoff(), None);
        let batches = moves.div_ceil(BATCH);
        for batch in (0..batches).take_while(|_| !search.stopped()) {
            let temperature = self.leg * 0.04_f64.powf(batch as f64 / batches as f64);
            price = (price * if score.faults > 0.0 { 1.01_f64 } else { 0.97 }).clamp(0.1, 3.0 * self.leg / temperature);
            let cost = |score: Score| score.effort + price * score.faults;
            for _ in 0..BATCH {
                moves::vary(&tour, &self.neighbours, random, &mut trial);
                let new = drive.along(&trial);
                if new.faults == 0.0 && new.objective < best.0 {
                    if !drive.confirms(&trial, new) {
                        score = drive.along(&tour);
                        continue;
                    }
                    best = (new.objective, Some(drive.placed.clone()));
                }
                if cost(new) <= cost(score) - temperature * random.random::<f64>().ln() {
                    std::mem::swap(&mut tour, &mut trial);
                    score = new;
                }
            }
            // Units are found under the limit, so the best tour must not wait for the end.
            if batch % 64 == 63 || batch + 1 == batches {
                best.1.take().inspect(|placed| self.offer(search, placed));
            }
        }
    }

    fn offer(&self, search: &Search, placed: &[drive::Placing]) {
        let timing = self.model.timing(|event| placed[event]);
        let schedule = timing.and_then(|timing| Schedule::with_units(self.model.instance, &timing, &search.limit));
        schedule.map(|schedule| search.offer(schedule));
    }
}
