//! RCPSPR and shops without their vehicles, as RTPs. Each solution of the instance gives one of the
//! RTP that is worth no more.

use crate::Checked;
use crate::budget::{Budget, FRACTION_WORK};
use crate::int::Int;
use crate::number::Number;
use crate::problems::rcpspr::shorten_to_quickest_ways;
use crate::problems::rtp::{self, ByModes, Event, Lag, Mode, Resource, Transfer};
use crate::problems::shop::{STATION, Waiting};
use crate::problems::{Instance, rcpspr, shop};

/// The ticks of a shop have at most this many decimals.
const MAX_TICK_DECIMALS: u32 = 6;
/// Without waiting, an operation is held to its job from both sides, and to its machine.
const CONSTRAINTS_PER_OPERATION: usize = 3;

/// The instance itself if it is an RTP, and else its relaxation, which is kept in `relaxation`.
pub fn as_rtp<'a>(
    instance: &'a Instance,
    relaxation: &'a mut Option<rtp::Instance>,
    budget: &Budget,
) -> Checked<&'a rtp::Instance> {
    match instance {
        Instance::Rtp(rtp) => Ok(rtp),
        Instance::Rcpspr(project) => Ok(relaxation.insert(of_project(project, budget)?)),
        Instance::Shop(shop) => Ok(relaxation.insert(of_shop(shop, budget)?)),
        _ => Err("this problem has no clause proofs".to_owned()),
    }
}

/// The project in which each unit travels by itself. Each activity is an event.
fn of_project(project: &rcpspr::Instance, budget: &Budget) -> Checked<rtp::Instance> {
    let end = project.end();
    let mut rtp = rtp::Instance { makespan_weight: Number::one(), ..Default::default() };
    rtp.renewable.push(Resource { name: None, capacity: project.resource });
    let lag = |from: usize, to: usize, gap: Int| Lag { from, to, min: ByModes::Same(gap) };

    // These times run from the start of one activity to the arrival of its units at another.
    let mut times = project.times(&project.travel, budget)?;
    for (row, activity) in times.iter_mut().zip(&project.activities) {
        row.iter_mut().for_each(|time| *time += activity.duration);
    }
    for entry in project.flow.iter().flatten().filter(|entry| entry.units > Int::ZERO) {
        rtp.lags.push(lag(entry.from, entry.to, times[entry.from][entry.to]));
    }
    shorten_to_quickest_ways(&mut times, budget)?;

    let is_user = |i: usize| 0 < i && i < end && project.demand(i) > Int::ZERO;
    for (i, activity) in project.activities.iter().enumerate() {
        let demand = if is_user(i) { activity.demand } else { Int::ZERO };
        let modes = vec![Mode { renewable: vec![demand], ..Mode::default() }];
        rtp.events.push(Event { modes, ..Event::default() });
        rtp.lags.extend(activity.successors.iter().map(|&j| lag(i, j, activity.duration)));
        if !is_user(i) {
            rtp.lags.extend([lag(0, i, Int::ZERO), lag(i, end, activity.duration)]);
            continue;
        }
        rtp.lags.extend([lag(0, i, times[0][i]), lag(i, end, times[i][end])]);
        budget.reserve::<Transfer>(end)?;
        for to in (0..end).filter(|&to| to != i && is_user(to)) {
            let time = ByModes::Same(times[i][to]);
            rtp.transfers.push(Transfer { from: i, to, time, resources: None });
        }
    }
    if project.resource > Int::ZERO {
        rtp.lags.push(lag(0, end, times[0][end]));
    }
    Ok(rtp)
}

/// The shop with a vehicle for each job, and without setups, breaks, blocking and a common order.
/// A job has an event for its release, each operation, its completion and its tardiness.
fn of_shop(shop: &shop::Instance, budget: &Budget) -> Checked<rtp::Instance> {
    let tick = tick(shop, budget)?;
    let makespan_weight = &shop.makespan_weight * &tick;
    let mut rtp = rtp::Instance { makespan_weight, ..Default::default() };
    rtp.renewable.resize_with(shop.machines.len(), || Resource { name: None, capacity: Int::ONE });
    let returns = shop.transport.as_ref().is_some_and(|transport| transport.returns);
    // The tolerance can admit an order that exact times cannot keep without waiting, but only if a
    // schedule can gain a whole tick from it. The relaxation then lets jobs wait.
    let operations: usize = shop.jobs.iter().map(|job| job.operations.len()).sum();
    let constraints = Int::from(CONSTRAINTS_PER_OPERATION * operations);
    let forbids_waiting =
        shop.waiting == Waiting::None && Number::tolerance() * Number::from(constraints) < tick;
    let plain_event = || Event { modes: vec![Mode::default()], ..Event::default() };

    // The lag from the last event to the next. Each mode of the first is a place and the time until
    // the job is free there. Each mode of the second is the place that the job must reach, if any.
    let lag = |from: usize, stays: &[(usize, &Number)], places: &[Option<usize>]| {
        budget.spend(FRACTION_WORK.saturating_mul(stays.len() * places.len()))?;
        budget.reserve::<ByModes>(stays.len() * places.len())?;
        let gap =
            |(place, time): (usize, &Number), next: Option<usize>| match (&shop.transport, next) {
                (Some(transport), Some(next)) if next != place => {
                    (time + transport.travel.between(place, next)).floor_in(&tick)
                }
                _ => time.floor_in(&tick),
            };
        let row = |&stay: &(usize, &Number)| {
            ByModes::List(places.iter().map(|&next| ByModes::Same(gap(stay, next))).collect())
        };
        Checked::Ok(Lag { from, to: from + 1, min: ByModes::List(stays.iter().map(row).collect()) })
    };

    for job in &shop.jobs {
        rtp.events.push(plain_event());
        let mut stays = vec![(STATION, &job.release)];
        for (o, operation) in job.operations.iter().enumerate() {
            let last = rtp.events.len() - 1;
            let places: Vec<_> = operation.modes.iter().map(|own| Some(own.machine + 1)).collect();
            rtp.lags.push(lag(last, &stays, &places)?);
            if o > 0 && forbids_waiting {
                let back = stays.iter().map(|&(_, time)| ByModes::Same(-time.ceil_in(&tick)));
                let rows = places.iter().map(|_| ByModes::List(back.clone().collect()));
                rtp.lags.push(Lag { from: last + 1, to: last, min: ByModes::List(rows.collect()) });
            }
            let mut event = Event::default();
            for own in &operation.modes {
                budget.reserve::<Int>(own.machine + 1)?;
                let mut renewable = vec![Int::ZERO; own.machine];
                renewable.push(Int::ONE);
                let duration = Some(own.duration.floor_in(&tick));
                event.modes.push(Mode { renewable, duration, ..Mode::default() });
            }
            rtp.events.push(event);
            stays = operation.modes.iter().map(|own| (own.machine + 1, &own.duration)).collect();
        }
        let completion = rtp.events.len();
        rtp.lags.push(lag(completion - 1, &stays, &[returns.then_some(STATION)])?);
        rtp.events.push(plain_event());

        // The time of this event is the tardiness. What a negative due date adds to it is a cost.
        let due = job.due.clone().unwrap_or_default();
        let mut tardiness = Event { weight: job.weight() * &tick, ..plain_event() };
        tardiness.modes[0].cost = job.weight() * (Number::zero() - &due).max(Number::zero());
        rtp.events.push(tardiness);
        let min = ByModes::Same(-due.max(Number::zero()).ceil_in(&tick));
        rtp.lags.push(Lag { from: completion, to: completion + 1, min });
    }
    Ok(rtp)
}

/// The largest time of which all that the relaxation uses are multiples, unless that is too fine.
fn tick(shop: &shop::Instance, budget: &Budget) -> Checked<Number> {
    let mut tick = Number::zero();
    for job in &shop.jobs {
        tick = tick.gcd(&job.release).gcd(&job.due.clone().unwrap_or_default());
        for mode in job.operations.iter().flat_map(|operation| &operation.modes) {
            budget.spend(FRACTION_WORK)?;
            tick = tick.gcd(&mode.duration);
        }
    }
    if let Some(transport) = &shop.transport {
        let places = transport.travel.places();
        for from in 0..places {
            budget.spend(FRACTION_WORK * places)?;
            tick = (0..places).fold(tick, |tick, to| tick.gcd(&transport.travel.between(from, to)));
        }
    }
    Ok(tick.max(Number::decimal_unit(MAX_TICK_DECIMALS)))
}
