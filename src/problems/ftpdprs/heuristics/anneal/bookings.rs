//! Times one or two routes around the times that all other routes have booked on the loaders.
//!
//! Each service takes the first time at which its loader is free for long enough, even if that is
//! late. Bookings therefore never overlap. Unlike the dispatcher, this leaves the other routes as
//! they are, so its work does not grow with their number.

use crate::problems::ftpdprs::instance::{Ftpdprs, Route};

/// One service on a loader.
#[derive(Clone, Copy)]
struct Booking {
    start: f64,
    end: f64,
    /// The position of its route.
    route: usize,
}

/// The times of one route.
#[derive(Clone, Default)]
struct RouteTimes {
    /// The start of each service.
    starts: Vec<f64>,
    /// The loaders that it uses, each with its booking there.
    bookings: Vec<(usize, Booking)>,
    lateness: f64,
}

/// The times of all routes, and a proposal of new times for some of them.
pub(super) struct Bookings {
    /// The bookings of each loader, in the order of time.
    by_loader: Vec<Vec<Booking>>,
    times: Vec<RouteTimes>,
    proposed: [RouteTimes; 2],
}

impl Bookings {
    /// Books the routes one after another.
    pub fn new(instance: &Ftpdprs, routes: &[Route]) -> Self {
        let mut bookings = Self {
            by_loader: vec![Vec::new(); instance.loaders],
            times: vec![RouteTimes::default(); routes.len()],
            proposed: Default::default(),
        };
        for (position, route) in routes.iter().enumerate() {
            bookings.time_route(instance, route, &[position], 0, f64::INFINITY);
            bookings.accept(&[position]);
        }
        bookings
    }

    /// The total lateness of the booked routes.
    pub fn lateness(&self) -> f64 {
        self.times.iter().map(|times| times.lateness).sum()
    }

    /// The lateness of the booked routes at the given positions.
    pub fn lateness_of(&self, positions: &[usize]) -> f64 {
        positions.iter().map(|&position| self.times[position].lateness).sum()
    }

    /// The start of each service of the booked route at a position.
    pub fn starts_of(&self, position: usize) -> &[f64] {
        &self.times[position].starts
    }

    /// The start of each booked service, route by route.
    pub fn starts(&self) -> Vec<f64> {
        self.times.iter().flat_map(|times| &times.starts).copied().collect()
    }

    /// Times the routes at one or two positions anew, in turn, and returns their lateness.
    /// It stops early once that is above `max_lateness`.
    pub fn propose(
        &mut self,
        instance: &Ftpdprs,
        routes: &[Route],
        positions: &[usize],
        max_lateness: f64,
    ) -> f64 {
        let mut lateness = 0.0;
        for (turn, &position) in positions.iter().enumerate() {
            if lateness <= max_lateness {
                let left = max_lateness - lateness;
                self.time_route(instance, &routes[position], positions, turn, left);
                lateness += self.proposed[turn].lateness;
            }
        }
        lateness
    }

    /// Replaces the times of the routes at the given positions by the proposed ones.
    pub fn accept(&mut self, positions: &[usize]) {
        for &position in positions {
            for (loader, _) in &self.times[position].bookings {
                self.by_loader[*loader].retain(|booking| booking.route != position);
            }
        }
        for (&position, proposed) in positions.iter().zip(&mut self.proposed) {
            for &(loader, booking) in &proposed.bookings {
                let bookings = &mut self.by_loader[loader];
                let at = bookings.partition_point(|other| other.end <= booking.start);
                bookings.insert(at, booking);
            }
            std::mem::swap(&mut self.times[position], proposed);
        }
    }

    /// Proposes times for the route at `positions[turn]`.
    fn time_route(
        &mut self,
        instance: &Ftpdprs,
        route: &Route,
        positions: &[usize],
        turn: usize,
        max_lateness: f64,
    ) {
        let truck = &instance.trucks[route.truck_type];
        let mut times = std::mem::take(&mut self.proposed[turn]);
        times.starts.clear();
        times.bookings.clear();
        times.lateness = 0.0;
        let mut site = truck.start;
        let mut free = truck.opens;
        for stop in route.groups.iter().flat_map(|&group| &instance.groups[group].stops) {
            let mut start = (free + truck.travel[(site, stop.site)]).max(stop.opens);
            if let Some(loader) = stop.loader {
                start = self.first_free(loader, start, stop.service, positions, turn);
                let booking = Booking { start, end: start + stop.service, route: positions[turn] };
                times.bookings.push((loader, booking));
            }
            times.starts.push(start);
            times.lateness += (start - stop.closes).max(0.0);
            if times.lateness > max_lateness {
                break;
            }
            site = stop.site;
            free = start + stop.service;
        }
        if !route.groups.is_empty() {
            times.lateness += (free + truck.travel[(site, truck.end)] - truck.closes).max(0.0);
        }
        self.proposed[turn] = times;
    }

    /// The first time from `start` on at which a loader is free for `duration`. The old bookings of
    /// the routes at `positions` do not count, and those proposed before this `turn` do.
    fn first_free(
        &self,
        loader: usize,
        mut start: f64,
        duration: f64,
        positions: &[usize],
        turn: usize,
    ) -> f64 {
        let bookings = &self.by_loader[loader];
        let replaced = [positions[0], positions[positions.len() - 1]];
        loop {
            let first = bookings.partition_point(|booking| booking.end <= start);
            for booking in &bookings[first..] {
                if booking.start >= start + duration {
                    break;
                }
                if !replaced.contains(&booking.route) {
                    start = booking.end;
                }
            }
            let mut proposed = self.proposed[..turn].iter().flat_map(|times| &times.bookings);
            let overlaps = |(own, booking): &&(usize, Booking)| {
                (*own == loader) & (booking.start < start + duration) & (start < booking.end)
            };
            match proposed.find(overlaps) {
                Some((_, booking)) => start = booking.end,
                None => return start,
            }
        }
    }
}
