//! What the pricing knows of an instance before any multiplier.
//!
//! Labels advance by a clock. That is the time wherever a time can constrain anything. Elsewhere it
//! is the load that has been handled, or else the number of visits, so that it still bounds a
//! route.

use itertools::{Itertools, iproduct};

use super::parameters::PriceParameters;
use crate::base::matrix::Matrix;
use crate::problems::vrp::exact::quickest::quickest;
use crate::problems::vrp::exact::visit_set::VisitSet;
use crate::problems::vrp::instance::{Stop, Vrp};
use crate::problems::vrp::window::Window;

/// A route with this many times the instance's visits is too long for the clock alone to end it.
const LONGEST_WALK: f64 = 8.0;

pub(super) struct Network<'a> {
    pub instance: &'a Vrp,
    /// By visit, after Baldacci, Mingozzi and Roberti, *New route relaxation and pricing strategies
    /// for the vehicle routing problem*: the visits that a route does not forget when it comes
    /// here.
    pub remembered: Vec<VisitSet>,
    /// By vehicle type.
    pub clocks: Vec<Clock>,
    pub is_timed: bool,
}

pub(super) struct Clock {
    /// By arc, how far it advances.
    pub gaps: Matrix<f64>,
    /// The clock's range on a whole route.
    pub span: Window,
    /// Whether labels must count their visits too, since the clock may stand still.
    pub counts_visits: bool,
    /// The least times between nodes, where shipments or durations make labels carry rides.
    pub quickest: Option<Matrix<f64>>,
}

impl<'a> Network<'a> {
    pub fn new(instance: &'a Vrp, parameters: &PriceParameters) -> Self {
        let data = &instance.data;
        let depot = instance.depot();
        let has_windows = data
            .visits
            .iter()
            .map(|visit| visit.window)
            .chain(data.vehicle_types.iter().map(|kind| kind.window))
            .any(|window| window.is_some());
        let is_timed = has_windows
            || instance.is_coupled()
            || instance.limits_durations()
            || !data.shipments.is_empty();
        let remembered = |visit: usize| {
            let distance = |other: usize| {
                let [a, b] = [visit, other].map(|visit| instance.stops[visit].place);
                instance.distance[(a, b)] + instance.distance[(b, a)]
            };
            // A visit that cannot come both before and after this one is on no cycle through it.
            let may_reach = |from: usize, to: usize| {
                instance.windows[from].opens + instance.stops[from].service
                    <= instance.windows[to].closes
            };
            let others = (0..depot).filter(|&other| {
                other != visit && may_reach(visit, other) && may_reach(other, visit)
            });
            others
                .k_smallest_by(parameters.ng_size.min(depot), |&a, &b| {
                    distance(a).total_cmp(&distance(b))
                })
                .chain([visit])
                .collect()
        };
        let clocks = (0..instance.fleets.len())
            .map(|vehicle_type| Clock::new(instance, vehicle_type, is_timed))
            .collect();
        Self { instance, remembered: (0..depot).map(remembered).collect(), clocks, is_timed }
    }

    /// The position of an arc in tables over all types.
    pub fn arc(&self, vehicle_type: usize, from: usize, to: usize) -> usize {
        let nodes = self.instance.depot() + 1;
        (vehicle_type * nodes + from) * nodes + to
    }
}

impl Clock {
    fn new(instance: &Vrp, vehicle_type: usize, is_timed: bool) -> Self {
        let fleet = &instance.fleets[vehicle_type];
        let depot = instance.depot();
        let stops = &instance.stops;
        let longest_walk = LONGEST_WALK * depot as f64;
        let handled = |stop: &Stop| stop.delivery + stop.taken;
        let is_mixed = stops.iter().any(|stop| stop.delivery > 0.0)
            && stops.iter().any(|stop| stop.taken > 0.0);
        let most_handled = (fleet.capacity * if is_mixed { 2.0 } else { 1.0 })
            .min(stops.iter().map(handled).sum())
            * (1.0 + 1e-9);
        let is_loaded = instance.data.shipments.is_empty()
            && stops.iter().all(|stop| handled(stop) * longest_walk > most_handled);
        if !is_timed {
            let gap = |_, to: usize| {
                stops.get(to).map_or(0.0, |stop| if is_loaded { handled(stop) } else { 1.0 })
            };
            let span =
                Window { opens: 0.0, closes: if is_loaded { most_handled } else { depot as f64 } };
            return Self {
                gaps: Matrix::from_fn(depot + 1, gap),
                span,
                counts_visits: false,
                quickest: None,
            };
        }
        let gaps = Matrix::from_fn(depot + 1, |from, to| instance.gap(fleet, from, to));
        let last = (0..depot)
            .map(|visit| instance.windows[visit].closes + gaps[(visit, depot)])
            .fold(fleet.window.opens, f64::max);
        let span = Window { opens: fleet.window.opens, closes: fleet.window.closes.min(last) };
        let arcs = iproduct!(0..depot, 0..depot)
            .filter(|&(from, to)| instance.may_follow(vehicle_type, from, to));
        let shortest = arcs.map(|arc| gaps[arc]).fold(f64::INFINITY, f64::min);
        let has_rides = !instance.data.shipments.is_empty() || fleet.max_duration.is_finite();
        let counts_visits = shortest <= 0.0 || shortest * longest_walk <= span.closes - span.opens;
        Self { gaps, span, counts_visits, quickest: has_rides.then(|| quickest(instance, fleet)) }
    }
}
