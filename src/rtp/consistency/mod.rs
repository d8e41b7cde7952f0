//! The consistency tests, and the loop that runs them to a fixed point. `models/rtp.md` says why each is valid.

mod disjunctive;
mod edge_finding;
mod lags;
mod objective;
mod shaving;
mod storage;
mod timetable;
mod tours;

pub(super) use disjunctive::Conflicts;
pub(super) use objective::lower_bound;

use super::Search;
use super::domains::{Domains, Narrowed};
use super::instance::Time;
use super::model::Model;
pub(super) use crate::search::ConsistencyTest;
use crate::search::Limit;

use ConsistencyTest as Test;

/// The tests of the fixed-point loop, cheapest first, with their names in `stats`.
const LOOP: [(Test, &str); 7] = [
    (Test::Lags, "lags"),
    (Test::Disjunctive, "disjunctive"),
    (Test::TimeTable, "time_table"),
    (Test::Tours, "tours"),
    (Test::Profile, "profile"),
    (Test::EdgeFinding, "edge_finding"),
    (Test::Balance, "balance"),
];

/// What the tests work out once, for all threads.
pub(super) struct Tests<'a> {
    pub model: &'a Model<'a>,
    pub conflicts: Conflicts,
    fleets: Vec<tours::Fleet>,
    chosen: Option<&'a [Test]>,
}

impl<'a> Tests<'a> {
    /// `chosen` defaults to all.
    pub fn new(model: &'a Model<'a>, chosen: Option<&'a [Test]>, limit: &Limit) -> Self {
        let mut tests = Self { model, conflicts: Conflicts::new(model), fleets: Vec::new(), chosen };
        if tests.has(Test::Tours) {
            tests.fleets = tours::fleets(model, limit);
        }
        tests
    }

    pub fn has(&self, test: Test) -> bool {
        self.chosen.is_none_or(|chosen| chosen.contains(&test))
    }

    pub fn has_fleets(&self) -> bool {
        !self.fleets.is_empty()
    }

    fn applies(&self, test: Test) -> bool {
        self.has(test)
            && match test {
                Test::Tours => !self.fleets.is_empty(),
                Test::Profile => !self.model.storages.is_empty(),
                Test::Balance => self.model.storages.iter().any(|storage| !storage.is_budget),
                Test::TimeTable => self.model.renewables.iter().any(|resource| resource.capacity > 1),
                _ => true,
            }
    }
}

/// What a search that goes forward in time has behind it, and the tests may skip.
#[derive(Clone, Copy)]
pub(super) struct Past<'a> {
    /// No open event is earlier.
    pub now: Time,
    /// By event: it is at or before `now`, and its lags and conflicts are applied to the rest.
    pub is_settled: &'a [bool],
}

#[derive(Clone, Copy, Default)]
struct Record {
    narrowed: u64,
    failed: u64,
    /// Rises when the test cuts a node, and falls with each run that does not.
    credit: i32,
    skipped: u32,
}

/// One thread's buffers and counters.
pub(super) struct Propagator<'a> {
    pub tests: &'a Tests<'a>,
    limit: &'a Limit,
    active: Vec<(usize, Test)>,
    records: [Record; LOOP.len()],
    calls: u64,
    shaved: u64,
    /// Whether a dear test that has long been of no use runs only now and then.
    pub is_thrifty: bool,
    profile: timetable::Profile,
    tasks: Vec<edge_finding::Task>,
    tree: tours::Tree,
}

/// A cut node is worth this many idle runs, and credit is kept within this many.
const CREDIT: (i32, i32) = (6, 500);
const RETRY_EVERY: u32 = 64;

impl<'a> Propagator<'a> {
    pub fn new(tests: &'a Tests<'a>, limit: &'a Limit) -> Self {
        let active = LOOP.iter().map(|&(test, _)| test).enumerate().filter(|&(_, test)| tests.applies(test)).collect();
        let (records, profile, tasks, tree) = Default::default();
        Self { tests, limit, active, records, calls: 0, shaved: 0, is_thrifty: false, profile, tasks, tree }
    }

    /// Narrows the domains to the schedules of at most `cutoff`, until no test changes them.
    pub fn propagate(&mut self, domains: &mut Domains, past: Past, cutoff: f64) -> Narrowed {
        let model = self.tests.model;
        let deadline = objective::apply(model, domains, cutoff, self.tests.has(Test::Lags))?;
        // The state that each test last saw.
        let mut seen = [usize::MAX; LOOP.len()];
        self.calls += 1;
        // A test that ends one call in three gets a turn before the cheaper ones.
        let mut lead = self.active.iter().copied().find(|&(slot, _)| 3 * self.records[slot].failed > self.calls);
        let (mut queue, mut runs) = (self.active.iter(), 0_u32);
        while let Some((slot, test)) = lead.take().or_else(|| queue.next().copied()) {
            let (record, before) = (&mut self.records[slot], domains.mark());
            if seen[slot] == before {
                continue;
            }
            if self.is_thrifty && slot >= 3 && record.credit <= -CREDIT.1 {
                record.skipped += 1;
                if record.skipped % RETRY_EVERY != 0 {
                    continue;
                }
            }
            runs += 1;
            // Windows can creep up a long horizon. Stopping early only leaves them wider.
            if runs % 64 == 0 && self.limit.reached() {
                break;
            }
            let outcome = match test {
                Test::Lags => lags::apply(model, domains, past),
                Test::Disjunctive => self.tests.conflicts.apply(model, domains, past),
                Test::TimeTable => timetable::apply(model, domains, past, &mut self.profile),
                Test::Tours => self
                    .tests
                    .fleets
                    .iter()
                    .try_for_each(|fleet| fleet.apply(model, domains, past, deadline, &mut self.tree)),
                Test::Profile => storage::profile(model, domains),
                Test::EdgeFinding => edge_finding::apply(model, domains, past, &mut self.tasks),
                _ => storage::balance(model, domains),
            };
            let record = &mut self.records[slot];
            record.narrowed += (domains.mark() - before) as u64;
            record.failed += u64::from(outcome.is_err());
            record.credit = (record.credit + if outcome.is_err() { CREDIT.0 } else { -1 }).clamp(-CREDIT.1, CREDIT.1);
            outcome?;
            // One sweep settles lags that form no cycle.
            seen[slot] = if test == Test::Lags && model.order.is_some() { domains.mark() } else { before };
            if domains.mark() > before {
                queue = self.active.iter();
            }
        }
        objective::apply(model, domains, cutoff, false).map(drop)
    }

    /// Adds what each test removed to the search's counters.
    pub fn report(&self, search: &Search) {
        for &(slot, _) in &self.active {
            search.count(&format!("{}_narrowed", LOOP[slot].1), self.records[slot].narrowed);
            search.count(&format!("{}_failed", LOOP[slot].1), self.records[slot].failed);
        }
        if self.tests.has(Test::Shaving) {
            search.count("shaving_narrowed", self.shaved);
        }
    }
}
