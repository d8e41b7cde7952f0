//! A portfolio whose threads take turns at different kinds of work, and give more time to what
//! pays.
//!
//! Work is counted in ticks, each about a nanosecond, and never by the clock, so a run on one
//! thread repeats itself. Each kind has a weight, which fades while its turns bring nothing. A
//! thread takes the kind that is furthest behind its share. A kind whose share is more than a
//! thread gets further workers, so the portfolio fills any number of threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::search::Limit;

/// Turns grow with the work so far, so that an easy instance sees every kind early.
const TURN: std::ops::RangeInclusive<u64> = 200_000..=25_000_000;

/// How a turn went.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    /// It improved the incumbent or the bound.
    Paid,
    Fruitless,
    /// This kind of work has nothing more to do.
    Finished,
}

/// Works for about so many ticks, and keeps its state for the next turn.
pub(crate) type Worker<'a> = Box<dyn FnMut(u64) -> Turn + Send + 'a>;

pub(crate) struct Kind<'a> {
    /// Its share of the time against the others', when it has long brought nothing and when it
    /// pays.
    pub weights: [f64; 2],
    /// It begins once all kinds together have had so many ticks.
    pub delay: u64,
    /// Whether it would close the gap in the end. Without any such kind, the turns are limited.
    pub is_complete: bool,
    pub most_workers: usize,
    /// Makes its worker of that number, unless there is nothing for one to do.
    pub hire: Box<dyn Fn(usize) -> Option<Worker<'a>> + Sync + 'a>,
}

#[derive(Default)]
struct Account<'a> {
    /// By number. A worker is away while it has a turn.
    workers: Vec<Option<Worker<'a>>>,
    /// Its ticks, each divided by its weight at the time.
    progress: f64,
    spent: u64,
    /// What it had spent when it last paid.
    last_paid: u64,
    is_finished: bool,
}

struct Ledger<'a> {
    accounts: Vec<Account<'a>>,
    spent: u64,
    turns: u64,
    /// The progress of the kind that was picked last. No kind saves up time from before that.
    now: f64,
}

pub(crate) struct Portfolio<'a> {
    kinds: Vec<Kind<'a>>,
    threads: usize,
    /// After so many turns, it goes on only while a complete kind does.
    patience: u64,
    ledger: Mutex<Ledger<'a>>,
}

struct Assignment<'a> {
    kind: usize,
    number: usize,
    worker: Option<Worker<'a>>,
    ticks: u64,
}

impl<'a> Portfolio<'a> {
    pub fn new(kinds: Vec<Kind<'a>>, threads: usize, patience: u64) -> Self {
        let accounts = kinds.iter().map(|_| Account::default()).collect();
        let ledger = Mutex::new(Ledger { accounts, spent: 0, turns: 0, now: 0.0 });
        Self { kinds, threads, patience, ledger }
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger<'a>> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Each of the threads calls this, and stays until the limit or the end of the work.
    pub fn work(&self, limit: &Limit) {
        while !limit.reached() {
            let Some(Assignment { kind, number, worker, ticks }) = self.assign() else { return };
            let mut worker = worker.or_else(|| (self.kinds[kind].hire)(number));
            let turn = worker.as_mut().map_or(Turn::Finished, |work| work(ticks));
            let account = &mut self.ledger().accounts[kind];
            account.workers[number] = worker;
            account.is_finished |= turn == Turn::Finished;
            account.last_paid = if turn == Turn::Paid { account.spent } else { account.last_paid };
        }
    }

    fn weight(&self, kind: usize, account: &Account) -> f64 {
        let [idle, paying] = self.kinds[kind].weights;
        let grace = 4 * TURN.start();
        let freshness = (account.last_paid + grace) as f64 / (account.spent + grace) as f64;
        idle + (paying - idle) * freshness.powf(0.7)
    }

    fn assign(&self) -> Option<Assignment<'a>> {
        let ledger = &mut *self.ledger();
        let accounts = &ledger.accounts;
        let open = (0..self.kinds.len()).filter(|&kind| !accounts[kind].is_finished);
        if ledger.turns >= self.patience && !open.clone().any(|kind| self.kinds[kind].is_complete) {
            return None;
        }
        let is_due = |kind: usize| self.kinds[kind].delay <= ledger.spent;
        let weight = |kind: usize| self.weight(kind, &accounts[kind]);
        let total: f64 = open.clone().filter(|&kind| is_due(kind)).map(weight).sum();
        let busy =
            |kind: usize| accounts[kind].workers.iter().filter(|worker| worker.is_none()).count();
        // A further worker starts from nothing, which is worth it only for a good share of a
        // thread.
        let is_crowded = |kind: usize| {
            busy(kind) > 0 && weight(kind) / total * (self.threads as f64) < busy(kind) as f64 + 0.2
        };
        let rank = |&kind: &usize| {
            (!is_due(kind), is_crowded(kind), accounts[kind].progress.max(ledger.now).to_bits())
        };
        let kind =
            open.filter(|&kind| busy(kind) < self.kinds[kind].most_workers).min_by_key(rank)?;
        let weight = weight(kind);
        let ticks = (ledger.spent / (8 * self.threads as u64)).clamp(*TURN.start(), *TURN.end());
        let account = &mut ledger.accounts[kind];
        ledger.now = account.progress.max(ledger.now);
        account.progress = ledger.now + ticks as f64 / weight;
        account.spent += ticks;
        ledger.spent += ticks;
        ledger.turns += 1;
        let number = account.workers.iter().position(Option::is_some).unwrap_or_else(|| {
            account.workers.push(None);
            account.workers.len() - 1
        });
        Some(Assignment { kind, number, worker: account.workers[number].take(), ticks })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU64;
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;

    fn counting(ticks: &AtomicU64, turn: Turn) -> Kind<'_> {
        let worker = move |given: u64| {
            ticks.fetch_add(given, Relaxed);
            turn
        };
        let hire = Box::new(move |_| Some(Box::new(worker) as Worker));
        Kind { weights: [0.1, 1.0], delay: 0, is_complete: false, most_workers: usize::MAX, hire }
    }

    #[test]
    fn time_goes_to_what_pays_and_nothing_starves() {
        let ticks: [AtomicU64; 3] = Default::default();
        let turns = [Turn::Paid, Turn::Fruitless, Turn::Finished];
        let kinds = ticks.iter().zip(turns).map(|(ticks, turn)| counting(ticks, turn));
        Portfolio::new(kinds.collect(), 1, 1_000).work(&Limit::default());
        let [paying, idle, finished] = ticks.map(AtomicU64::into_inner);
        assert!((5 * idle..12 * idle).contains(&paying), "{paying} against {idle}");
        assert_eq!(finished, *TURN.start());
    }

    #[test]
    fn sixteen_threads_all_get_work_in_the_proportions_of_the_weights() {
        let ticks = AtomicU64::default();
        let heavy = Kind { weights: [3.0; 2], ..counting(&ticks, Turn::Paid) };
        let light = Kind { weights: [1.0; 2], ..counting(&ticks, Turn::Paid) };
        let portfolio = Portfolio::new(vec![heavy, light], 16, u64::MAX);
        let kinds: Vec<usize> = (0..16).map(|_| portfolio.assign().unwrap().kind).collect();
        assert_eq!(kinds.iter().filter(|&&kind| kind == 0).count(), 12);
    }
}
