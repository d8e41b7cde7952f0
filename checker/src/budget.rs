//! The limits on size, time and memory, within which the checker ends whatever a certificate holds.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::{Checked, int};

/// The work between two looks at the clock. A unit of work takes a few nanoseconds.
const WORK_PER_POLL: usize = 1 << 16;
/// The work of a few operations on exact fractions.
pub const FRACTION_WORK: usize = 500;
/// A list that grows may take this many times the memory of its values.
const LIST_GROWTH: usize = 2;

/// What a check may take. A certificate that needs more is rejected.
#[non_exhaustive]
pub struct Limits<'a> {
    /// The size of the certificate in bytes. The default is 4 GiB.
    pub size: u64,
    /// The wall-clock time, or `None` for no limit. The default is ten minutes.
    pub time: Option<Duration>,
    /// The bytes of the tables and lists that a proof builds. The default is 4 GiB.
    pub memory: u64,
    /// Is asked many times a second whether the check should end at once.
    pub is_cancelled: &'a dyn Fn() -> bool,
}

impl Default for Limits<'_> {
    fn default() -> Self {
        let time = Some(Duration::from_secs(600));
        Self { size: 4 << 30, time, memory: 4 << 30, is_cancelled: &|| false }
    }
}

/// The account of one check. Every loop whose length a file decides calls `spend`, and every list
/// whose length a file decides is paid for with `reserve`.
pub struct Budget<'a> {
    pub limits: &'a Limits<'a>,
    began: Instant,
    work_since_poll: Cell<usize>,
    reserved: Cell<u64>,
    is_exceeded: Cell<bool>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self {
            limits,
            began: Instant::now(),
            work_since_poll: Cell::new(0),
            reserved: Cell::new(0),
            is_exceeded: Cell::new(false),
        }
    }

    /// Counts work, and fails once the time is over or an integer has overflowed.
    #[inline]
    pub fn spend(&self, work: usize) -> Checked<()> {
        self.work_since_poll.set(self.work_since_poll.get().saturating_add(work));
        if self.work_since_poll.get() < WORK_PER_POLL { Ok(()) } else { self.poll() }
    }

    fn poll(&self) -> Checked<()> {
        self.work_since_poll.set(0);
        if (self.limits.is_cancelled)() {
            return self.exceed("the check was interrupted".to_owned());
        }
        if let Some(time) = self.limits.time.filter(|&time| self.began.elapsed() >= time) {
            return self.exceed(format!("the check exceeds its time limit of {time:?}"));
        }
        int::require_no_overflow()
    }

    /// Counts the memory of `count` values of the type `T`, before they are allocated.
    pub fn reserve<T>(&self, count: usize) -> Checked<()> {
        let bytes = count.saturating_mul(LIST_GROWTH * size_of::<T>()) as u64;
        self.reserved.set(self.reserved.get().saturating_add(bytes));
        if self.reserved.get() > self.limits.memory {
            let limit = self.limits.memory >> 20;
            return self.exceed(format!("the check exceeds its memory limit of {limit} MiB"));
        }
        Ok(())
    }

    /// Fails for a limit, which says nothing against the step itself.
    pub fn exceed<T>(&self, cause: String) -> Checked<T> {
        self.is_exceeded.set(true);
        Err(cause)
    }

    /// Whether a limit has been exceeded. The range of the integers is one.
    pub fn is_exceeded(&self) -> bool {
        self.is_exceeded.get() || int::require_no_overflow().is_err()
    }

    /// The bytes that are counted now.
    pub fn reserved(&self) -> u64 {
        self.reserved.get()
    }

    /// Stops counting bytes that were reserved, and have been freed.
    pub fn release(&self, bytes: u64) {
        self.reserved.set(self.reserved.get() - bytes);
    }

    /// Runs `work`, whose reserved memory is all freed by the time that it returns.
    pub fn with_temporary_memory<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.reserved.get();
        let result = work();
        self.reserved.set(before);
        result
    }
}
