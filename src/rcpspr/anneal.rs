//! Simulated annealing on an activity list and each activity's choice of suppliers: the heuristic inside `auto`.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::instance::{NEVER, Rcpspr, START, Time, Transfer, Units};
use super::labels::{self, Rules};
use super::solution::Schedule;
use super::timeline::Haul;
use super::{Search, activity_list};
use crate::random::{self, Random};

/// An activity's first trips can be steered; any more are chosen greedily.
const STEERED_TRIPS: usize = 4;
const MANY_TRIPS: usize = 2_000;
const POLISH_WIDTH: usize = 300;

/// What a trip should do if it can.
#[derive(Clone, Copy, Default)]
struct Wish {
    from: Option<u16>,
    vehicle: Option<u16>,
}

#[derive(Clone)]
struct Genome {
    list: Vec<usize>,
    wishes: Vec<[Wish; STEERED_TRIPS]>,
}

/// A quick run, so that there is a solution at once.
pub(super) fn first_solution(search: &Search) {
    let instance = search.instance;
    if instance.flow.is_some() {
        search.offer(Schedule::earliest(instance, &dispatch_given_flow(instance)));
    } else {
        let moves = (instance.count().pow(2) * 100).min(1_000_000 / instance.count());
        cool(search, moves, &mut random::stream(search.options.seed, 0));
    }
}

/// One run of the given length. The labeling then routes its flow afresh.
pub(super) fn improve(search: &Search, moves: usize, random: &mut Random) {
    let (best, makespan) = cool(search, moves, random);
    if f64::from(makespan) <= 1.1 * search.upper()
        && !search.stopped()
        && let Ok(fixed) = search.instance.with_flow(&Schedule::earliest(search.instance, &best).flow())
    {
        let routing = Search::new(&fixed, search.options, &search.limit);
        routing.offer(Schedule::earliest(&fixed, &best));
        labels::single_pass(&routing, Rules::ALL, POLISH_WIDTH);
        routing.incumbent().map(|schedule| search.offer(schedule));
    }
}

/// Each transfer in topological order, by the vehicle that arrives first.
fn dispatch_given_flow(instance: &Rcpspr) -> Vec<Haul> {
    let mut decoder = Decoder::new(instance);
    for &to in &instance.order {
        for &Transfer { from, mut units, .. } in instance.flow.iter().flatten().filter(|transfer| transfer.to == to) {
            while let Some(vehicle) =
                instance.carriers().min_by_key(|&v| decoder.departure(v, from)).filter(|_| units > 0)
            {
                let load = units.min(instance.capacity[vehicle]);
                decoder.drive(Haul { vehicle, transfer: Transfer { from, to, units: load } });
                units -= load;
            }
        }
        decoder.finish(to);
    }
    decoder.hauls
}

fn cool(search: &Search, moves: usize, random: &mut Random) -> (Vec<Haul>, Time) {
    let instance = search.instance;
    let mut decoder = Decoder::new(instance);
    let wishes = vec![[Wish::default(); STEERED_TRIPS]; instance.count()];
    let mut genome = Genome { list: activity_list::by_levels(instance, random), wishes };
    let mut cost = decoder.decode(&genome);
    let (mut best, mut makespan, mut hauls) = (decoder.hauls.clone(), decoder.makespan(), decoder.hauls.clone());
    search.offer(Schedule::earliest(instance, &best));
    let (mut trial, mut temperature) = (genome.clone(), 0.0);
    let first_temperature = 0.5 * cost / instance.count() as f64;
    for step in 0..if instance.inner().is_empty() { 0 } else { moves } {
        // A move takes as long as there are trips.
        if step % 64 == 0 || hauls.len() > MANY_TRIPS {
            if search.stopped() {
                break;
            }
            temperature = first_temperature * 0.15_f64.powf(step as f64 / moves as f64);
        }
        trial.list.clone_from(&genome.list);
        trial.wishes.clone_from(&genome.wishes);
        mutate(instance, &mut trial, &hauls, random);
        let new_cost = decoder.decode(&trial);
        if new_cost <= cost - temperature * random.random::<f64>().ln() {
            std::mem::swap(&mut genome, &mut trial);
            cost = new_cost;
            hauls.clone_from(&decoder.hauls);
            remember(&mut genome, &hauls);
            if decoder.makespan() < makespan {
                (best, makespan) = (hauls.clone(), decoder.makespan());
                if f64::from(makespan) <= search.cutoff() {
                    search.offer(Schedule::earliest(instance, &best));
                }
            }
        }
    }
    (best, makespan)
}

/// Turns the greedy choices of suppliers into wishes, so that a change elsewhere does not overturn them.
fn remember(genome: &mut Genome, hauls: &[Haul]) {
    for supply in hauls.chunk_by(|a, b| a.transfer.to == b.transfer.to) {
        for (wish, haul) in genome.wishes[supply[0].transfer.to].iter_mut().zip(supply) {
            *wish = Wish { from: Some(haul.transfer.from as u16), vehicle: None };
        }
    }
}

fn mutate(instance: &Rcpspr, genome: &mut Genome, hauls: &[Haul], random: &mut Random) {
    let size = genome.list.len();
    let kind = random.random_range(0..10);
    if let Some(haul) = hauls.choose(random).filter(|_| kind < 4) {
        let to = haul.transfer.to;
        let trips = hauls.iter().filter(|other| other.transfer.to == to).count().min(STEERED_TRIPS);
        let wish = &mut genome.wishes[to][random.random_range(0..trips)];
        if kind < 2 {
            // Stocks are mostly at the activities just before it in the list.
            let position = genome.list.iter().position(|&activity| activity == to).unwrap_or(size);
            let source = position.checked_sub(random.random_range(1..=6)).map_or(START, |earlier| genome.list[earlier]);
            wish.from = Some(source as u16);
        } else if kind == 2 {
            wish.vehicle = Some(random.random_range(0..instance.capacity.len()) as u16);
        } else {
            genome.wishes[to] = Default::default();
        }
        return;
    }
    let (from, reach) = (random.random_range(0..size), if random.random_bool(0.5) { 3 } else { size });
    let mut to = random.random_range(from.saturating_sub(reach)..size.min(from + reach + 1));
    if reach == size {
        // Of several far positions, the one beside the nearest activity.
        let distance = |position: &usize| {
            if *position == from { NEVER } else { instance.loaded[(genome.list[*position], genome.list[from])] }
        };
        to = (0..4).map(|_| random.random_range(0..size)).min_by_key(distance).unwrap_or(to);
        to = (to + usize::from(to < from && random.random())).min(size - 1);
    }
    if kind == 7 {
        let stretch = from.min(to)..=from.max(to).min(from.min(to) + 6);
        genome.list[stretch.clone()].iter().for_each(|&activity| genome.wishes[activity] = Default::default());
        return activity_list::reverse(instance, &mut genome.list[stretch]);
    }
    // Neighbours in the list are near each other, so a short run often moves better than one activity.
    let run: Vec<usize> =
        genome.list[from..].iter().take(if kind < 8 { 1 } else { random.random_range(2..=4) }).copied().collect();
    for (offset, &activity) in run.iter().enumerate() {
        let position = genome.list.iter().position(|&other| other == activity).unwrap_or(from);
        activity_list::shift(
            instance,
            &mut genome.list,
            position,
            if to < from { (to + offset).min(size - 1) } else { to },
        );
        genome.wishes[activity] = Default::default();
    }
}

/// Supplies the activities one after another.
struct Decoder<'a> {
    instance: &'a Rcpspr,
    /// An activity's start until it is finished, and then its end.
    times: Vec<Time>,
    vehicles: Vec<(usize, Time)>,
    stocks: Vec<(usize, Units)>,
    hauls: Vec<Haul>,
    driving: i64,
}

impl<'a> Decoder<'a> {
    fn new(instance: &'a Rcpspr) -> Self {
        let (times, vehicles) = (vec![0; instance.count()], vec![(START, 0); instance.capacity.len()]);
        Self { instance, times, vehicles, stocks: Vec::new(), hauls: Vec::new(), driving: 0 }
    }

    fn makespan(&self) -> Time {
        self.times[self.instance.end()]
    }

    fn departure(&self, vehicle: usize, from: usize) -> Time {
        let (place, free) = self.vehicles[vehicle];
        self.times[from].max(free + self.instance.empty[(place, from)])
    }

    fn drive(&mut self, haul: Haul) {
        let (Transfer { from, to, .. }, instance) = (haul.transfer, self.instance);
        let arrival = self.departure(haul.vehicle, from) + instance.loaded[(from, to)];
        self.driving += i64::from(instance.empty[(self.vehicles[haul.vehicle].0, from)] + instance.loaded[(from, to)]);
        self.vehicles[haul.vehicle] = (to, arrival);
        self.times[to] = self.times[to].max(arrival);
        self.hauls.push(haul);
    }

    fn finish(&mut self, activity: usize) {
        let start = self.instance.predecessors[activity]
            .iter()
            .map(|&before| self.times[before])
            .fold(self.times[activity], Time::max);
        self.times[activity] = start + self.instance.duration[activity];
    }

    /// Returns the cost that guides the walk: the makespan, and a little of the driving against plateaus.
    fn decode(&mut self, genome: &Genome) -> f64 {
        let instance = self.instance;
        self.times.fill(0);
        self.vehicles.fill((START, 0));
        self.hauls.clear();
        self.driving = 0;
        self.stocks.clear();
        self.stocks.push((START, instance.resource));
        self.finish(START);
        for &activity in &genome.list {
            self.supply(activity, instance.demand[activity], &genome.wishes[activity]);
            self.stocks.extend((instance.demand[activity] > 0).then_some((activity, instance.demand[activity])));
        }
        self.stocks.retain(|&(place, _)| place != START || !instance.spare_stays());
        self.supply(instance.end(), self.stocks.iter().map(|(_, units)| units).sum(), &genome.wishes[instance.end()]);
        0.7 * f64::from(self.makespan()) + 0.3 * self.driving as f64 / self.vehicles.len().max(1) as f64
    }

    fn supply(&mut self, to: usize, mut need: Units, wishes: &[Wish]) {
        let (instance, mut wishes) = (self.instance, wishes.iter());
        while need > 0 {
            let wish = wishes.next().copied().unwrap_or_default();
            let mut best = (i64::MAX, 0, 0, 0);
            for (slot, &(from, stock)) in self.stocks.iter().enumerate() {
                let time = instance.loaded[(from, to)];
                for (vehicle, &(place, _)) in self.vehicles.iter().enumerate() {
                    let units = need.min(stock).min(instance.capacity[vehicle]);
                    let driving = i64::from(instance.empty[(place, from)] + time);
                    let granted =
                        i64::from(wish.from == Some(from as u16)) + i64::from(wish.vehicle == Some(vehicle as u16));
                    let score = 2 * i64::from(self.departure(vehicle, from) + time)
                        + driving
                        + if units < need { 2 * driving + 4 } else { 0 }
                        - granted * i64::from(NEVER);
                    if units > 0 && score < best.0 {
                        best = (score, slot, vehicle, units);
                    }
                }
            }
            let (_, slot, vehicle, units) = best;
            self.drive(Haul { vehicle, transfer: Transfer { from: self.stocks[slot].0, to, units } });
            need -= units;
            self.stocks[slot].1 -= units;
            if self.stocks[slot].1 == 0 {
                self.stocks.swap_remove(slot);
            }
        }
        self.finish(to);
    }
}
