//! Simulated annealing on the list of all trips: a heuristic inside `auto`, and the polishing of
//! the beam search's schedules.
//!
//! A move edits the list freely, and the decoder repairs it into a feasible schedule. The cost
//! mixes the makespan with the vehicles' driving time.

use rand::RngExt;

use super::activity_list;
use super::decoder::{Decoder, TripRequest};
use super::moves::ListEditor;
use crate::algorithms::annealing::{AnnealingState, Cooling, Metropolis, anneal};
use crate::base::order::Ordered;
use crate::base::random::{self, Random};
use crate::problems::rcpspr::exact::labeling::label_limits::LabelLimits;
use crate::problems::rcpspr::exact::labeling::passes;
use crate::problems::rcpspr::exact::labeling::rules::Rules;
use crate::problems::rcpspr::instance::{Rcpspr, START, Time, Transfer, Units};
use crate::problems::rcpspr::solution::Schedule;
use crate::problems::rcpspr::timeline::UntimedTrip;
use crate::problems::rcpspr::tuning::annealing as tuning;
use crate::search::Search;

/// Offers a first solution quickly: by a dispatching rule over a given flow, and else by a short
/// run.
pub(crate) fn first_solution(search: &Search<Rcpspr>) {
    let instance = search.instance;
    if instance.flow.is_some() {
        search.offer(Schedule::earliest(instance, &dispatch_given_flow(instance)));
    } else {
        let moves = tuning::first_run_moves(instance.count());
        run(search, moves, &mut random::stream(search.options.seed, 0));
    }
}

/// Makes one run of the given length, and returns its makespan. If that is near the incumbent, a
/// beam search then routes its flow afresh.
pub(crate) fn improve(search: &Search<Rcpspr>, moves: usize, random: &mut Random) -> Time {
    let (best, makespan) = run(search, moves, random);
    if f64::from(makespan) <= tuning::REROUTE_WITHIN * search.upper() {
        reroute(search, Schedule::earliest(search.instance, &best), tuning::REROUTE_WIDTH);
    }
    makespan
}

/// Routes the flow of a schedule afresh, by a beam search of the labeling. Offers the best schedule
/// of that flow, and returns it.
fn reroute(search: &Search<Rcpspr>, schedule: Schedule, width: usize) -> Option<Schedule> {
    if search.stopped() {
        return None;
    }
    let fixed = search.instance.with_flow(&schedule.flow()).ok()?;
    // The routing has a search of its own, since a bound for one flow says nothing of the others.
    let routing = Search::new(&fixed, search.options, &search.limit);
    routing.offer(schedule);
    passes::single_pass(&routing, Rules::ALL, LabelLimits::per_layer(width));
    let best = routing.incumbent()?;
    search.offer(best.clone());
    Some(best)
}

/// Carries the transfers in topological order, each load by the vehicle that can leave first.
fn dispatch_given_flow(instance: &Rcpspr) -> Vec<UntimedTrip> {
    let mut trips = Vec::new();
    let mut vehicles = vec![(START, 0); instance.capacity.len()];
    let mut ends = vec![0; instance.count()];
    for &to in &instance.order {
        let mut start = instance.predecessors[to].iter().map(|&p| ends[p]).max().unwrap_or(0);
        for &Transfer { from, mut units, .. } in
            instance.flow.iter().flatten().filter(|t| t.to == to)
        {
            while units > 0 {
                let departure = |v: usize| {
                    let (place, free) = vehicles[v];
                    ends[from].max(free + instance.empty[(place, from)])
                };
                let Some(vehicle) = instance.carriers().min_by_key(|&v| departure(v)) else {
                    break;
                };
                let arrival = departure(vehicle) + instance.loaded[(from, to)];
                let load = units.min(instance.capacity[vehicle]);
                trips.push(UntimedTrip { vehicle, transfer: Transfer { from, to, units: load } });
                vehicles[vehicle] = (to, arrival);
                start = start.max(arrival);
                units -= load;
            }
        }
        ends[to] = start + instance.duration[to];
    }
    trips
}

/// Anneals from a random activity list, and returns the best trips and their makespan.
fn run(search: &Search<Rcpspr>, moves: usize, random: &mut Random) -> (Vec<UntimedTrip>, Time) {
    let instance = search.instance;
    let is_scarce = instance.carriers().count() <= tuning::MAX_SCARCE_FLEET;
    let is_usual = random.random_bool(tuning::USUAL_PROFILE_SHARE);
    let profile = if is_scarce == is_usual { tuning::SCARCE_FLEET } else { tuning::AMPLE_FLEET };
    let list = activity_list::by_levels(instance, random);
    let requests: Vec<TripRequest> = list.into_iter().map(TripRequest::supply).collect();
    run_from(search, &requests, &profile, moves, random)
        .expect("one activity at a time never runs short of units")
}

/// Improves a good schedule: routes its flow afresh, anneals it at a low temperature, and routes
/// the new flow too.
pub(super) fn polish(
    search: &Search<Rcpspr>,
    schedule: Schedule,
    moves: usize,
    random: &mut Random,
) {
    let instance = search.instance;
    let width = (moves / tuning::MOVES_PER_REROUTE_LABEL).clamp(1, tuning::REROUTE_WIDTH);
    let Some(routed) = reroute(search, schedule, width) else { return };
    let requests = requests_of(&routed);
    if let Some((best, makespan)) = run_from(search, &requests, &tuning::POLISHING, moves, random)
        && i64::from(makespan) < routed.starts[instance.end()]
    {
        reroute(search, Schedule::earliest(instance, &best), width);
    }
}

/// The requests that repeat a schedule, in the order of their departures. Where times of zero leave
/// that order open, the decoder mends it, or finds a deadlock.
fn requests_of(schedule: &Schedule) -> Vec<TripRequest> {
    let mut requests = Vec::new();
    for (vehicle, route) in schedule.routes.iter().enumerate() {
        for trip in route {
            let [from, to, vehicle] = [trip.from, trip.to, vehicle].map(|number| number as u16);
            let request = TripRequest { from, to, vehicle, units: trip.units as Units };
            requests.push((trip.departure, request));
        }
    }
    requests.into_iter().ordered_by_key(|entry| entry.0).map(|entry| entry.1).collect()
}

/// Anneals from a list, and returns the best trips and their makespan, or `None` if the list
/// deadlocks.
fn run_from(
    search: &Search<Rcpspr>,
    requests: &[TripRequest],
    profile: &tuning::Profile,
    moves: usize,
    random: &mut Random,
) -> Option<(Vec<UntimedTrip>, Time)> {
    let instance = search.instance;
    let mut decoder = Decoder::new(instance, profile.driving_weight);
    let cost = decoder.decode(requests)?;
    search.offer(Schedule::earliest(instance, &decoder.trips()));
    let cooling = Cooling {
        first_temperature: profile.first_temperature * search.upper() / instance.count() as f64,
        final_share: profile.final_share,
        moves: if decoder.made.is_empty() { 0 } else { moves },
    };
    let mut annealer = Annealer {
        search,
        carriers: instance.carriers().map(|vehicle| vehicle as u16).collect(),
        trips: decoder.made.clone(),
        trial: Vec::new(),
        cost,
        best: decoder.trips(),
        best_makespan: decoder.makespan(),
        decoder,
    };
    anneal(&mut annealer, &cooling, &search.limit, random);
    Some((annealer.best, annealer.best_makespan))
}

/// The state of one run.
struct Annealer<'a> {
    search: &'a Search<'a, Rcpspr>,
    decoder: Decoder<'a>,
    /// The vehicles that can carry anything.
    carriers: Vec<u16>,
    /// The current list, which is feasible, and has the cost `cost`.
    trips: Vec<TripRequest>,
    /// The list of the last proposed move.
    trial: Vec<TripRequest>,
    cost: f64,
    /// The trips of the least makespan in this run.
    best: Vec<UntimedTrip>,
    best_makespan: Time,
}

impl AnnealingState for Annealer<'_> {
    /// The cost of the trial.
    type Move = f64;

    /// A move takes as long as there are trips.
    fn batch(&self) -> usize {
        if self.trips.len() > tuning::MANY_TRIPS { 1 } else { tuning::BATCH }
    }

    fn propose(&mut self, _test: &mut Metropolis, random: &mut Random) -> Option<(f64, f64)> {
        self.trial.clone_from(&self.trips);
        let Self { search, carriers, trial, .. } = self;
        let mut editor = ListEditor { instance: search.instance, carriers, trips: trial, random };
        editor.apply_random_move()?;
        let cost = self.decoder.decode(&self.trial)?;
        Some((cost, cost - self.cost))
    }

    fn accept(&mut self, cost: f64) {
        self.trips.clone_from(&self.decoder.made);
        self.cost = cost;
        if self.decoder.makespan() < self.best_makespan {
            self.best = self.decoder.trips();
            self.best_makespan = self.decoder.makespan();
            if f64::from(self.best_makespan) <= self.search.cutoff() {
                self.search.offer(Schedule::earliest(self.search.instance, &self.best));
            }
        }
    }
}
