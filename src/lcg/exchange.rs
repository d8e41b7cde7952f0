//! Shares learnt clauses between the copies of one engine.
//!
//! All copies must hold the same variables and constraints, except for bounds on the objective that
//! every one of them may impose. A clause that one copy learns is then valid for all.

use std::collections::VecDeque;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::literal::Lit;
use super::tuning;
use super::witness::Source;

#[derive(Clone)]
pub(super) struct SharedClause {
    /// The id of the copy that learnt the clause.
    exporter: u32,
    pub glue: u32,
    pub source: Source,
    pub literals: Arc<[Lit]>,
}

/// The most recent clauses of all copies.
#[derive(Default)]
struct Pool {
    clauses: VecDeque<SharedClause>,
    /// How many older clauses have made room for them.
    dropped: usize,
}

/// One copy's handle on the pool. A clone is a handle with a new id.
#[derive(Default)]
pub(super) struct Exchange {
    pool: Arc<Mutex<Pool>>,
    /// The highest id that any handle has.
    last_id: Arc<AtomicU32>,
    id: u32,
    /// How many clauses had been exported, by all copies, at this one's last import.
    seen: usize,
}

impl Clone for Exchange {
    fn clone(&self) -> Self {
        Self {
            pool: Arc::clone(&self.pool),
            last_id: Arc::clone(&self.last_id),
            id: self.last_id.fetch_add(1, Relaxed) + 1,
            seen: self.seen,
        }
    }
}

impl Exchange {
    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn export(&self, literals: &[Lit], glue: u32, source: Source) {
        let clause = SharedClause { exporter: self.id, glue, source, literals: literals.into() };
        let mut pool = self.pool();
        pool.clauses.push_back(clause);
        if pool.clauses.len() > tuning::EXCHANGE_CAPACITY {
            pool.clauses.pop_front();
            pool.dropped += 1;
        }
    }

    /// The clauses that the other copies have exported since the last call.
    pub fn import(&mut self) -> Vec<SharedClause> {
        let pool = self.pool();
        let unseen = pool.clauses.iter().skip(self.seen.saturating_sub(pool.dropped));
        let imported = unseen.filter(|clause| clause.exporter != self.id).cloned().collect();
        let seen = pool.dropped + pool.clauses.len();
        drop(pool);
        self.seen = seen;
        imported
    }
}
