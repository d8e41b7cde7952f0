//! Stopping, as a value that is passed in.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Stops a running call from another thread. The call still returns its best solution and bound.
#[derive(Debug, Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Asks every call that holds a clone of this handle to return.
    pub fn request(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether a stop was asked for.
    pub fn is_requested(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// When a piece of work must end: at its deadline, or once any of its handles says so.
#[derive(Debug, Clone, Default)]
pub(crate) struct Limit {
    deadline: Option<Instant>,
    stops: Vec<Stop>,
}

impl Limit {
    pub fn reached(&self) -> bool {
        self.stops.iter().any(Stop::is_requested) || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|end| end.saturating_duration_since(Instant::now()))
    }

    pub fn or_stop(&self, stop: &Stop) -> Self {
        let mut limit = self.clone();
        limit.stops.push(stop.clone());
        limit
    }

    pub fn or_after(&self, time: Option<Duration>) -> Self {
        let end = time.and_then(|time| Instant::now().checked_add(time));
        Self { deadline: self.deadline.into_iter().chain(end).min(), stops: self.stops.clone() }
    }

    /// A limit with `fraction` of the time that is left.
    pub fn share(&self, fraction: f64) -> Self {
        self.or_after(self.remaining().map(|time| time.mul_f64(fraction)))
    }
}
