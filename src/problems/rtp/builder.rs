//! Writes the events of an RTP instance from activities, vehicles and visits.

use itertools::{Itertools, iproduct};

use super::by_modes::ByModes;
use super::data::{self, Capacity, Data, Event, Lag, MAX_EVENTS, Transfer};
use super::instance::Rtp;
use crate::base::error::{Error, Result};
use crate::base::hash::Map;
use crate::input::limits;

/// The renewable resource and the storage that stand for one vehicle.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Vehicle {
    resource: usize,
    storage: usize,
}

/// A lag between two tasks. It is from start to start, or without one from the end of the first.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Precedence {
    from: usize,
    to: usize,
    lag: Option<i32>,
}

/// An activity or a visit of an [`RtpBuilder`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Task(usize);

/// A renewable resource of an [`RtpBuilder`]: units that an activity holds while it runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Resource(usize);

/// A non-renewable resource of an [`RtpBuilder`]: an amount that activities use up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Budget(usize);

/// One way to carry out an activity.
#[derive(Debug, Clone, Default)]
pub struct Mode {
    duration: u32,
    cost: f64,
    /// By the resource's number.
    holds: Vec<(usize, u32)>,
    changes: Vec<(usize, i64)>,
}

impl Mode {
    /// A mode that takes this long and needs nothing.
    pub fn lasting(duration: u32) -> Self {
        Self { duration, ..Self::default() }
    }

    /// Holds `units` of the resource for the whole duration.
    #[must_use]
    pub fn holding(mut self, resource: Resource, units: u32) -> Self {
        self.holds.push((resource.0, units));
        self
    }

    /// Uses up `amount` of the budget.
    #[must_use]
    pub fn spending(mut self, budget: Budget, amount: u32) -> Self {
        self.changes.push((budget.0, amount.into()));
        self
    }

    /// Adds `cost` to the objective.
    #[must_use]
    pub fn costing(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    fn units(&self, resource: usize) -> u64 {
        self.holds
            .iter()
            .filter(|(held, _)| *held == resource)
            .map(|&(_, units)| u64::from(units))
            .sum()
    }
}

#[derive(Debug, Clone, Default)]
struct Job {
    name: String,
    modes: Vec<Mode>,
    window: Option<[i64; 2]>,
    /// Where vehicles find it, and what a visit loads.
    stop: Option<(usize, i64)>,
}

/// Builds an RTP instance that minimises the time at which all is done and every vehicle is back,
/// plus the costs of the modes.
///
/// The instance has an event for each vehicle's start, then one for each task in the order of
/// adding, and then one for the end, if the tasks have none.
///
/// ```
/// use haulproof::Options;
/// use haulproof::rtp::{Mode, RtpBuilder};
///
/// let mut plan = RtpBuilder::new("bakery");
/// let oven = plan.resource("the oven", 1);
/// let bread = plan.activity("bread", [Mode::lasting(30).holding(oven, 1)]);
/// plan.activity("cake", [Mode::lasting(20).holding(oven, 1)]);
/// plan.travel(vec![vec![0, 9], vec![9, 0]]); // place 0 is the depot
/// plan.vehicle("the van", 10, 0);
/// let shop = plan.visit("the shop", 1, 5, -4);
/// plan.precede(bread, shop);
/// assert_eq!(plan.build()?.solve("auto", &Options::default())?.objective, Some(50.0));
/// # Ok::<(), haulproof::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct RtpBuilder {
    name: String,
    renewable: Vec<Capacity>,
    storage: Vec<Capacity>,
    jobs: Vec<Job>,
    lags: Vec<Precedence>,
    setups: Map<(usize, usize, usize), u32>,
    vehicles: Vec<Vehicle>,
    travel: Vec<Vec<u32>>,
    depot_service: u32,
    has_own_end: bool,
}

impl RtpBuilder {
    /// An empty instance of that name.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds a renewable resource.
    pub fn resource(&mut self, name: impl Into<String>, capacity: u32) -> Resource {
        self.renewable.push(Capacity { name: Some(name.into()), capacity: capacity.into() });
        Resource(self.renewable.len() - 1)
    }

    /// Adds a non-renewable resource.
    pub fn budget(&mut self, name: impl Into<String>, amount: u32) -> Budget {
        self.storage.push(Capacity { name: Some(name.into()), capacity: amount.into() });
        Budget(self.storage.len() - 1)
    }

    /// Adds an activity that runs in one of `modes`.
    pub fn activity(
        &mut self,
        name: impl Into<String>,
        modes: impl IntoIterator<Item = Mode>,
    ) -> Task {
        self.jobs.push(Job {
            name: name.into(),
            modes: modes.into_iter().collect(),
            ..Job::default()
        });
        Task(self.jobs.len() - 1)
    }

    /// Sets the vehicles' travel times, by origin and destination. Place 0 is their depot.
    pub fn travel(&mut self, times: Vec<Vec<u32>>) {
        self.travel = times;
    }

    /// Adds a vehicle that leaves the depot with any load up to `capacity`, after `service` there.
    /// The longest such service counts for all vehicles.
    pub fn vehicle(&mut self, name: impl Into<String>, capacity: u32, service: u32) {
        let name = name.into();
        let load = self.budget(format!("the load of {name}"), capacity);
        let vehicle = self.resource(name, 1);
        self.vehicles.push(Vehicle { resource: vehicle.0, storage: load.0 });
        self.depot_service = self.depot_service.max(service);
    }

    /// Adds a visit by any one vehicle, which takes `service` and changes its load by `load`.
    pub fn visit(
        &mut self,
        name: impl Into<String>,
        place: usize,
        service: u32,
        load: i32,
    ) -> Task {
        self.jobs.push(Job {
            name: name.into(),
            modes: vec![Mode::lasting(service)],
            window: None,
            stop: Some((place, load.into())),
        });
        Task(self.jobs.len() - 1)
    }

    /// `second` starts no earlier than `first` ends.
    pub fn precede(&mut self, first: Task, second: Task) {
        self.lags.push(Precedence { from: first.0, to: second.0, lag: None });
    }

    /// `second` starts at least `time` after `first` starts. A negative time is a maximum lag the
    /// other way.
    pub fn lag(&mut self, first: Task, second: Task, time: i32) {
        self.lags.push(Precedence { from: first.0, to: second.0, lag: Some(time) });
    }

    /// The task starts within these times.
    pub fn window(&mut self, task: Task, earliest: u32, latest: u32) {
        if let Some(job) = self.jobs.get_mut(task.0) {
            job.window = Some([earliest.into(), latest.into()]);
        }
    }

    /// A unit of the resource needs `time` between the end of `first` and the start of `second`.
    pub fn setup(&mut self, resource: Resource, first: Task, second: Task, time: u32) {
        self.setups.insert((resource.0, first.0, second.0), time);
    }

    /// Says that the latest start is the objective, whatever runs on after it.
    pub(crate) fn end_with_last_start(&mut self) {
        self.has_own_end = true;
    }

    pub(crate) fn finish(mut self) -> Result<Rtp> {
        self.check()?;
        let offset = self.vehicles.len();
        let own = self.jobs.len();
        let is_followed = |job: usize| {
            self.lags.iter().any(|&Precedence { from, lag, .. }| from == job && lag.is_none())
        };
        let last_ones = (0..own)
            .filter(|&job| self.jobs[job].stop.is_some() || !is_followed(job))
            .collect_vec();
        let takes_time = |&job: &usize| self.jobs[job].modes.iter().any(|mode| mode.duration > 0);
        let needs_end = !self.has_own_end && (offset > 0 || last_ones.iter().any(takes_time));
        let mut jobs = self.routed_jobs();
        let holds = jobs.iter().flat_map(|job| &job.modes).flat_map(|mode| &mode.holds);
        data::check_pairs(holds.filter(|(_, units)| *units > 0).map(|&(resource, _)| resource))?;
        let shift = |Precedence { from, to, lag }: &Precedence| (from + offset, to + offset, *lag);
        let mut lags = self.lags.iter().map(shift).collect_vec();
        if needs_end {
            let holds = self
                .vehicles
                .iter()
                .map(|&Vehicle { resource: vehicle, .. }| (vehicle, 1))
                .collect();
            // Its one unit of time keeps a visit from coinciding with it, and is not counted.
            let modes = vec![Mode { holds, ..Mode::lasting(1) }];
            jobs.push(Job {
                name: "the end".into(),
                modes,
                window: None,
                stop: (offset > 0).then_some((0, 0)),
            });
            lags.extend(
                (0..offset)
                    .chain(last_ones.iter().map(|job| job + offset))
                    .map(|job| (job, offset + own, None)),
            );
        }
        let lag = |(from, to, lag): (usize, usize, Option<i32>)| {
            let after =
                |mode: usize, _| lag.map_or(jobs[from].modes[mode].duration.into(), i64::from);
            Lag {
                from,
                to,
                min: ByModes::from_fn(jobs[from].modes.len(), jobs[to].modes.len(), after),
            }
        };
        Rtp::new(Data {
            problem: "rtp".into(),
            version: None,
            makespan_weight: 1.0,
            events: jobs
                .iter()
                .enumerate()
                .map(|(number, job)| self.event(job, number == offset + own))
                .collect(),
            lags: lags.into_iter().map(lag).collect(),
            transfers: self.transfers(&jobs),
            inclusions: Vec::new(),
            incompatibilities: Vec::new(),
            name: std::mem::take(&mut self.name),
            renewable: self.renewable,
            storage: self.storage,
        })
    }

    fn check(&self) -> Result<()> {
        limits::at_most(
            "the number of activities and visits",
            (self.jobs.len() + self.vehicles.len()) as u64,
            MAX_EVENTS as u64 - 1,
        )?;
        let places = self.travel.len();
        if self.travel.iter().any(|row| row.len() != places)
            || (places == 0 && !self.vehicles.is_empty())
        {
            return Err(Error::at("travel", "vehicles need a square matrix of travel times"));
        }
        for &Vehicle { storage: load, .. } in &self.vehicles {
            limits::at_most(
                "a vehicle's capacity",
                self.storage[load].capacity,
                limits::MAX_COUNT as u64 - 1,
            )?;
        }
        for job in &self.jobs {
            let is_foreign = |mode: &Mode| {
                mode.holds.iter().any(|(k, _)| *k >= self.renewable.len())
                    || mode.changes.iter().any(|(l, _)| *l >= self.storage.len())
            };
            match job.stop {
                _ if job.modes.is_empty() => Err("has no mode"),
                _ if job.modes.iter().any(is_foreign) => Err("needs a resource of another builder"),
                Some(_) if self.vehicles.is_empty() => Err("is a visit, but there is no vehicle"),
                Some((place, _)) if place >= places => {
                    Err("is at a place that the travel times lack")
                }
                _ => Ok(()),
            }
            .map_err(|cause| Error::at(&job.name, cause))?;
        }
        match self.lags.iter().all(|&Precedence { from, to, .. }| from.max(to) < self.jobs.len()) {
            true => Ok(()),
            false => Err(Error::input("a lag joins a task of another builder")),
        }
    }

    /// The vehicles' starts with a mode per load, and then the tasks, where a visit has a mode per
    /// vehicle.
    fn routed_jobs(&self) -> Vec<Job> {
        let on = |&Vehicle { resource: vehicle, storage: load }: &Vehicle, duration, change| Mode {
            duration,
            cost: 0.0,
            holds: vec![(vehicle, 1)],
            changes: vec![(load, change)],
        };
        let starts = self.vehicles.iter().map(|vehicle| Job {
            name: format!(
                "the start of {}",
                self.renewable[vehicle.resource].name.as_deref().unwrap_or_default()
            ),
            modes: (0..=self.storage[vehicle.storage].capacity as i64)
                .map(|load| on(vehicle, self.depot_service, load))
                .collect(),
            window: Some([0, 0]),
            stop: Some((0, 0)),
        });
        let tasks = self.jobs.iter().map(|job| match job.stop {
            Some((_, load)) => Job {
                modes: self.vehicles.iter().map(|v| on(v, job.modes[0].duration, load)).collect(),
                ..job.clone()
            },
            None => job.clone(),
        });
        starts.chain(tasks).collect()
    }

    fn event(&self, job: &Job, implied: bool) -> Event {
        let mode = |mode: &Mode| data::Mode {
            renewable: (0..self.renewable.len()).map(|k| mode.units(k)).collect(),
            storage: (0..self.storage.len())
                .map(|l| mode.changes.iter().filter(|(at, _)| *at == l).map(|(_, by)| by).sum())
                .collect(),
            cost: mode.cost,
        };
        Event {
            name: Some(job.name.clone()),
            implied,
            window: job.window,
            weight: 0.0,
            modes: job.modes.iter().map(mode).collect(),
        }
    }

    /// A unit is free for the next job once this one has ended and the unit is set up, or has
    /// driven there.
    fn transfers(&self, jobs: &[Job]) -> Vec<Transfer> {
        let offset = self.vehicles.len();
        let held = |job: &Job| {
            job.modes
                .iter()
                .flat_map(|mode| &mode.holds)
                .filter(|(_, units)| *units > 0)
                .map(|(k, _)| *k)
                .sorted()
                .dedup()
                .collect_vec()
        };
        let held: Vec<Vec<usize>> = jobs.iter().map(held).collect();
        let mut transfers = Vec::new();
        for (from, to) in iproduct!(0..jobs.len(), 0..jobs.len()).filter(|(from, to)| from != to) {
            let setup = |&&k: &&usize| match jobs[from].stop.zip(jobs[to].stop) {
                Some(((here, _), (there, _))) => self.travel[here][there],
                None => self
                    .setups
                    .get(&(k, from.wrapping_sub(offset), to.wrapping_sub(offset)))
                    .copied()
                    .unwrap_or(0),
            };
            let common = held[from].iter().filter(|k| held[to].binary_search(k).is_ok());
            let groups = common
                .sorted_by_key(setup)
                .chunk_by(setup)
                .into_iter()
                .map(|(time, ks)| (time, ks.copied().collect_vec()))
                .collect_vec();
            let is_for_all = groups.len() == 1;
            for (extra, resources) in groups {
                let after =
                    |mode: usize, _| i64::from(jobs[from].modes[mode].duration) + i64::from(extra);
                let time = ByModes::from_fn(jobs[from].modes.len(), jobs[to].modes.len(), after);
                transfers.push(Transfer {
                    from,
                    to,
                    time,
                    resources: (!is_for_all).then_some(resources),
                });
            }
        }
        transfers
    }
}
