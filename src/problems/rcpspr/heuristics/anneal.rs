//! Simulated annealing on an activity list and each activity's choice of suppliers: the heuristic
//! inside `auto`.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::activity_list;
use super::decoder::{Decoder, Encoding, Preference, STEERED_TRIPS};
use crate::algorithms::annealing::{Annealed, Cooling, Metropolis, anneal};
use crate::base::random::{self, Random};
use crate::problems::rcpspr::exact::labeling::passes;
use crate::problems::rcpspr::exact::labeling::rules::Rules;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, START, Time, Transfer};
use crate::problems::rcpspr::solution::Schedule;
use crate::problems::rcpspr::timeline::UntimedTrip;
use crate::search::Search;

const MANY_TRIPS: usize = 2_000;
const POLISH_WIDTH: usize = 300;

/// A quick run, so that there is a solution at once.
pub(crate) fn first_solution(search: &Search<Rcpspr>) {
    let instance = search.instance;
    if instance.flow.is_some() {
        search.offer(Schedule::earliest(instance, &dispatch_given_flow(instance)));
    } else {
        let moves = (instance.count().pow(2) * 100).min(1_000_000 / instance.count());
        cool(search, moves, &mut random::stream(search.options.seed, 0));
    }
}

/// One run of the given length. The labeling then routes its flow afresh.
pub(crate) fn improve(search: &Search<Rcpspr>, moves: usize, random: &mut Random) {
    let (best, makespan) = cool(search, moves, random);
    if f64::from(makespan) <= 1.1 * search.upper()
        && !search.stopped()
        && let Ok(fixed) =
            search.instance.with_flow(&Schedule::earliest(search.instance, &best).flow())
    {
        let routing = Search::new(&fixed, search.options, &search.limit);
        routing.offer(Schedule::earliest(&fixed, &best));
        passes::single_pass(&routing, Rules::ALL, POLISH_WIDTH);
        routing.incumbent().map(|schedule| search.offer(schedule));
    }
}

/// Each transfer in topological order, by the vehicle that arrives first.
fn dispatch_given_flow(instance: &Rcpspr) -> Vec<UntimedTrip> {
    let mut decoder = Decoder::new(instance);
    for &to in &instance.order {
        for &Transfer { from, mut units, .. } in
            instance.flow.iter().flatten().filter(|transfer| transfer.to == to)
        {
            while let Some(vehicle) = instance
                .carriers()
                .min_by_key(|&v| decoder.departure(v, from))
                .filter(|_| units > 0)
            {
                let load = units.min(instance.capacity[vehicle]);
                decoder
                    .drive(UntimedTrip { vehicle, transfer: Transfer { from, to, units: load } });
                units -= load;
            }
        }
        decoder.finish(to);
    }
    decoder.hauls
}

fn cool(search: &Search<Rcpspr>, moves: usize, random: &mut Random) -> (Vec<UntimedTrip>, Time) {
    let instance = search.instance;
    let mut decoder = Decoder::new(instance);
    let preferences = vec![[Preference::default(); STEERED_TRIPS]; instance.count()];
    let encoding = Encoding { list: activity_list::by_levels(instance, random), preferences };
    let cost = decoder.decode(&encoding);
    search.offer(Schedule::earliest(instance, &decoder.hauls));
    let cooling = Cooling {
        first_temperature: 0.5 * cost / instance.count() as f64,
        final_share: 0.15,
        moves: if instance.inner().is_empty() { 0 } else { moves },
    };
    let mut annealer = Annealer {
        search,
        trial: encoding.clone(),
        encoding,
        cost,
        hauls: decoder.hauls.clone(),
        best: decoder.hauls.clone(),
        best_makespan: decoder.makespan(),
        decoder,
    };
    anneal(&mut annealer, &cooling, &search.limit, random);
    (annealer.best, annealer.best_makespan)
}

struct Annealer<'a> {
    search: &'a Search<'a, Rcpspr>,
    decoder: Decoder<'a>,
    encoding: Encoding,
    trial: Encoding,
    cost: f64,
    hauls: Vec<UntimedTrip>,
    best: Vec<UntimedTrip>,
    best_makespan: Time,
}

impl Annealed for Annealer<'_> {
    /// The cost of the trial.
    type Move = f64;

    /// A move takes as long as there are trips.
    fn batch(&self) -> usize {
        if self.hauls.len() > MANY_TRIPS { 1 } else { 64 }
    }

    fn propose(&mut self, _test: &mut Metropolis, random: &mut Random) -> Option<(f64, f64)> {
        self.trial.list.clone_from(&self.encoding.list);
        self.trial.preferences.clone_from(&self.encoding.preferences);
        mutate(self.search.instance, &mut self.trial, &self.hauls, random);
        let cost = self.decoder.decode(&self.trial);
        Some((cost, cost - self.cost))
    }

    fn accept(&mut self, cost: f64) {
        std::mem::swap(&mut self.encoding, &mut self.trial);
        self.cost = cost;
        self.hauls.clone_from(&self.decoder.hauls);
        remember(&mut self.encoding, &self.hauls);
        if self.decoder.makespan() < self.best_makespan {
            self.best.clone_from(&self.hauls);
            self.best_makespan = self.decoder.makespan();
            if f64::from(self.best_makespan) <= self.search.cutoff() {
                self.search.offer(Schedule::earliest(self.search.instance, &self.best));
            }
        }
    }
}

/// Turns the greedy choices of suppliers into preferences, so that a change elsewhere does not
/// overturn them.
fn remember(encoding: &mut Encoding, hauls: &[UntimedTrip]) {
    for supply in hauls.chunk_by(|a, b| a.transfer.to == b.transfer.to) {
        for (preference, haul) in encoding.preferences[supply[0].transfer.to].iter_mut().zip(supply)
        {
            *preference = Preference { from: Some(haul.transfer.from as u16), vehicle: None };
        }
    }
}

fn mutate(instance: &Rcpspr, encoding: &mut Encoding, hauls: &[UntimedTrip], random: &mut Random) {
    let size = encoding.list.len();
    let kind = random.random_range(0..10);
    if let Some(haul) = hauls.choose(random).filter(|_| kind < 4) {
        let to = haul.transfer.to;
        let trips = hauls.iter().filter(|other| other.transfer.to == to).count().min(STEERED_TRIPS);
        let preference = &mut encoding.preferences[to][random.random_range(0..trips)];
        if kind < 2 {
            // Stocks are mostly at the activities just before it in the list.
            let position =
                encoding.list.iter().position(|&activity| activity == to).unwrap_or(size);
            let source = position
                .checked_sub(random.random_range(1..=6))
                .map_or(START, |earlier| encoding.list[earlier]);
            preference.from = Some(source as u16);
        } else if kind == 2 {
            preference.vehicle = Some(random.random_range(0..instance.capacity.len()) as u16);
        } else {
            encoding.preferences[to] = Default::default();
        }
        return;
    }
    let from = random.random_range(0..size);
    let reach = if random.random_bool(0.5) { 3 } else { size };
    let mut to = random.random_range(from.saturating_sub(reach)..size.min(from + reach + 1));
    if reach == size {
        // Of several far positions, the one beside the nearest activity.
        let distance = |position: &usize| {
            if *position == from {
                NEVER
            } else {
                instance.loaded[(encoding.list[*position], encoding.list[from])]
            }
        };
        to = (0..4).map(|_| random.random_range(0..size)).min_by_key(distance).unwrap_or(to);
        to = (to + usize::from(to < from && random.random())).min(size - 1);
    }
    if kind == 7 {
        let stretch = from.min(to)..=from.max(to).min(from.min(to) + 6);
        encoding.list[stretch.clone()]
            .iter()
            .for_each(|&activity| encoding.preferences[activity] = Default::default());
        return activity_list::reverse(instance, &mut encoding.list[stretch]);
    }
    // Neighbours in the list are near each other, so a short run often moves better than one
    // activity.
    let run: Vec<usize> = encoding.list[from..]
        .iter()
        .take(if kind < 8 { 1 } else { random.random_range(2..=4) })
        .copied()
        .collect();
    for (offset, &activity) in run.iter().enumerate() {
        let position = encoding.list.iter().position(|&other| other == activity).unwrap_or(from);
        activity_list::shift(
            instance,
            &mut encoding.list,
            position,
            if to < from { (to + offset).min(size - 1) } else { to },
        );
        encoding.preferences[activity] = Default::default();
    }
}
