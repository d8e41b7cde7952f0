//! The parts of a solution that a checker can blame and a picture can mark.

/// A part of a solution that a violation concerns, and that a picture can mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    Job(usize),
    Customer(usize),
    Activity(usize),
    Trip { vehicle: usize, number: usize },
    Request(usize),
    Service { request: usize, side: &'static str },
    WayHome(usize),
    Event(usize),
    Level { storage: usize, time: i64 },
}
