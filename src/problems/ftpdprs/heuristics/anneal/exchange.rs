//! The moves of the annealing, which exchange two segments of routes, and their cost.

use std::ops::Range;

use rand::RngExt;

use crate::base::random::Random;
use crate::problems::ftpdprs::instance::{Ftpdprs, Route};
use crate::problems::ftpdprs::tuning::annealing as tuning;

/// The cost of some arcs, and their time without any wait.
#[derive(Clone, Copy, Default)]
pub(super) struct Effort {
    pub cost: f64,
    pub time: f64,
}

/// The effort of a route up to each of its nodes, from the depot to the depot.
#[derive(Clone, Default)]
pub(super) struct Prefixes(Vec<Effort>);

impl Prefixes {
    pub fn of(instance: &Ftpdprs, route: &Route) -> Self {
        let mut prefixes = Self::default();
        prefixes.update(instance, route);
        prefixes
    }

    pub fn update(&mut self, instance: &Ftpdprs, route: &Route) {
        let truck = &instance.trucks[route.truck_type];
        let mut sum = Effort::default();
        self.0.clear();
        self.0.push(sum);
        for (from, to) in instance.arcs(&route.groups) {
            sum.cost += instance.arc_cost(truck, from, to);
            sum.time += instance.arc_time(truck, from, to);
            self.0.push(sum);
        }
    }

    pub fn total(&self) -> Effort {
        self.0[self.0.len() - 1]
    }

    /// The number of requests after which the route has worked for nearest to `time`.
    fn cut_near(&self, time: f64) -> usize {
        let cuts = &self.0[..(self.0.len() - 1).max(1)];
        cuts.windows(2).filter(|pair| pair[0].time + pair[1].time < 2.0 * time).count()
    }

    /// The effort of the route with `groups` in place of a segment. Returns `None` if its truck
    /// cannot serve one of them.
    fn spliced(
        &self,
        instance: &Ftpdprs,
        route: &Route,
        segment: Range<usize>,
        groups: [&[usize]; 2],
    ) -> Option<Effort> {
        let truck = &instance.trucks[route.truck_type];
        let depot = instance.depot();
        let mut sum = self.0[segment.start];
        let mut from = route.groups[..segment.start].last().copied().unwrap_or(depot);
        for &to in groups.into_iter().flatten() {
            if !truck.can_serve(to) {
                return None;
            }
            sum.cost += instance.arc_cost(truck, from, to);
            sum.time += instance.arc_time(truck, from, to);
            from = to;
        }
        let to = route.groups.get(segment.end).copied().unwrap_or(depot);
        if from == depot && to == depot {
            return Some(Effort::default());
        }
        let total = self.total();
        let joined = self.0.get(segment.end + 1).unwrap_or(&total);
        sum.cost += instance.arc_cost(truck, from, to) + (total.cost - joined.cost);
        sum.time += instance.arc_time(truck, from, to) + (total.time - joined.time);
        Some(sum)
    }
}

/// Two segments that change places. Within one route, the second begins where the first ends.
pub(super) struct Exchange {
    routes: [usize; 2],
    segments: [Range<usize>; 2],
}

impl Exchange {
    /// A random exchange within the route at a position.
    pub fn within(position: usize, routes: &[Route], random: &mut Random) -> Self {
        let [a, b, c] = [(); 3].map(|()| random.random_range(0..=routes[position].groups.len()));
        let (start, end) = (a.min(b).min(c), a.max(b).max(c));
        let middle = a + b + c - start - end;
        Self { routes: [position; 2], segments: [start..middle, middle..end] }
    }

    /// A random exchange between two routes. The segments are the whole routes, their tails, their
    /// heads, of about equal time, or short and perhaps empty.
    pub fn between(
        positions: [usize; 2],
        routes: &[Route],
        prefixes: &[Prefixes],
        random: &mut Random,
    ) -> Self {
        const TAILS_FROM: i32 = tuning::WHOLE_ROUTE_WEIGHT;
        const HEADS_FROM: i32 = TAILS_FROM + tuning::TAIL_WEIGHT;
        const EQUAL_FROM: i32 = HEADS_FROM + tuning::HEAD_WEIGHT;
        const SHORT_FROM: i32 = EQUAL_FROM + tuning::EQUAL_TIME_WEIGHT;
        let lengths = positions.map(|position| routes[position].groups.len());
        let [first, second] = positions.map(|position| &prefixes[position]);
        let cuts = lengths.map(|length| random.random_range(0..=length));
        let kind = random.random_range(0..SHORT_FROM + tuning::SHORT_SEGMENT_WEIGHT);
        let segments = match kind {
            ..TAILS_FROM => lengths.map(|length| 0..length),
            TAILS_FROM..EQUAL_FROM => {
                // Two full routes stay in time only if they are cut at about the same time.
                let is_matched = random.random::<bool>();
                let other =
                    if is_matched { second.cut_near(first.0[cuts[0]].time) } else { cuts[1] };
                if kind < HEADS_FROM {
                    [cuts[0]..lengths[0], other..lengths[1]]
                } else {
                    [0..cuts[0], 0..other]
                }
            }
            EQUAL_FROM..SHORT_FROM => {
                let length = random.random_range(1..=tuning::MAX_EQUAL_TIME_SEGMENT);
                let end = lengths[0].min(cuts[0] + length);
                let time = first.0[end].time - first.0[cuts[0]].time;
                let other_end = second.cut_near(second.0[cuts[1]].time + time).max(cuts[1]);
                [cuts[0]..end, cuts[1]..other_end]
            }
            SHORT_FROM.. => [0, 1].map(|side| {
                let length = random.random_range(0..=tuning::MAX_SEGMENT);
                cuts[side]..lengths[side].min(cuts[side] + length)
            }),
        };
        Self { routes: positions, segments }
    }

    /// The positions of the one or two routes that change.
    pub fn changed(&self) -> &[usize] {
        &self.routes[..if self.routes[0] == self.routes[1] { 1 } else { 2 }]
    }

    /// The segment that a changed route loses, and the groups that take its place.
    fn splice<'r>(&self, side: usize, routes: &'r [Route]) -> (Range<usize>, [&'r [usize]; 2]) {
        let groups = |side: usize| &routes[self.routes[side]].groups[self.segments[side].clone()];
        if self.routes[0] == self.routes[1] {
            (self.segments[0].start..self.segments[1].end, [groups(1), groups(0)])
        } else {
            (self.segments[side].clone(), [groups(1 - side), &[]])
        }
    }

    /// The effort of the changed route on a `side`, unless its truck cannot serve its new groups.
    pub fn effort(
        &self,
        side: usize,
        instance: &Ftpdprs,
        routes: &[Route],
        prefixes: &[Prefixes],
    ) -> Option<Effort> {
        let position = self.routes[side];
        let (segment, groups) = self.splice(side, routes);
        prefixes[position].spliced(instance, &routes[position], segment, groups)
    }

    /// Writes the changed routes into `candidates`.
    pub fn build(&self, routes: &[Route], candidates: &mut [Route; 2]) {
        for (side, (&position, candidate)) in self.changed().iter().zip(candidates).enumerate() {
            let route = &routes[position];
            let (segment, [first, second]) = self.splice(side, routes);
            candidate.truck_type = route.truck_type;
            candidate.groups.clear();
            for part in
                [&route.groups[..segment.start], first, second, &route.groups[segment.end..]]
            {
                candidate.groups.extend_from_slice(part);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::ftpdprs::tests::random_instance;
    use crate::search::testing::cases;

    #[test]
    fn the_effort_of_an_exchange_is_that_of_its_routes() {
        for mut random in cases(100) {
            let instance = random_instance(&mut random, 8);
            let routes = [0, 1].map(|truck_type| {
                let served = |&group: &usize| {
                    instance.trucks[truck_type].can_serve(group) && random.random_bool(0.5)
                };
                Route { truck_type, groups: instance.group_numbers().filter(served).collect() }
            });
            let prefixes = routes.each_ref().map(|route| Prefixes::of(&instance, route));
            let mut candidates = Default::default();
            for _ in 0..20 {
                let within = Exchange::within(1, &routes, &mut random);
                for exchange in [within, Exchange::between([1, 0], &routes, &prefixes, &mut random)]
                {
                    exchange.build(&routes, &mut candidates);
                    for (side, route) in candidates[..exchange.changed().len()].iter().enumerate() {
                        let built = Prefixes::of(&instance, route).total();
                        match exchange.effort(side, &instance, &routes, &prefixes) {
                            Some(effort) => {
                                assert!((effort.cost - built.cost).abs() < 1e-9);
                                assert!((effort.time - built.time).abs() < 1e-9);
                            }
                            None => assert_eq!(built.cost, f64::INFINITY),
                        }
                    }
                }
            }
        }
    }
}
