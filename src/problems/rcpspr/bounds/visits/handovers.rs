//! The model that assigns a vehicle to each visit, and follows a unit along the disjunctive clique.
//!
//! A *handover* is the way of a shared unit from one member of the clique to the next. It is one
//! trip, in which the vehicle visits nothing else, or it passes through a smaller activity. The
//! visits at its two ends are the members' *main* visits. Where the handover cannot carry a member's
//! whole demand, that member needs an *extra* visit.

use itertools::{Itertools, iproduct};

use super::routes::{Stop, Visit, route_orders};
use super::stays::{Stay, Stays, add_delivery, add_pickup};
use crate::base::matrix::Matrix;
use crate::lcg::{Engine, Lit};
use crate::problems::rcpspr::bounds::project_model::ProjectModel;
use crate::problems::rcpspr::instance::Rcpspr;
use crate::problems::rcpspr::tuning::visits::MAX_CLIQUE_MEMBERS;

/// The visits of one kind to an activity.
#[derive(Clone, Copy)]
struct Calls {
    /// The position of the main visit in the list of all.
    main: usize,
    /// Whether there is an extra visit.
    has_extra: Lit,
}

/// The visits and their vehicles. Activities are given by their positions in `stays`.
struct Visits<'a> {
    instance: &'a Rcpspr,
    stays: &'a Stays,
    all: Vec<Visit>,
    /// For each visit and each vehicle that can carry anything, whether that vehicle makes it.
    vehicles: Vec<Vec<Lit>>,
    deliveries: Vec<Calls>,
    pickups: Vec<Calls>,
}

/// Adds the visits and the handovers. `stays` must have every activity with a demand.
pub(super) fn add(model: &mut ProjectModel, instance: &Rcpspr, stays: &Stays) {
    // The demands fall, so an activity that shares a unit with the one before it does so with all.
    let sharing = stays
        .all
        .iter()
        .tuple_windows()
        .take_while(|(a, b)| instance.must_share_units(a.activity, b.activity));
    let members = match sharing.count() {
        0 => 0,
        pairs => (pairs + 1).min(MAX_CLIQUE_MEMBERS),
    };
    let mut visits = Visits {
        instance,
        stays,
        all: Vec::new(),
        vehicles: Vec::new(),
        deliveries: Vec::new(),
        pickups: Vec::new(),
    };
    for (position, stay) in stays.all.iter().enumerate() {
        let [delivery, pickup] = [Stop::Delivery, Stop::Pickup]
            .map(|stop| visits.add_calls(model, stay, stop, position < members));
        visits.deliveries.push(delivery);
        visits.pickups.push(pickup);
    }
    let engine = &mut model.engine;
    let orders = route_orders(engine, instance, &visits.all);
    visits.order_each_route(engine, &orders);
    let next = add_sequence(engine, stays, members);
    for from in 0..members {
        visits.add_handover(engine, &orders, &next, from);
    }
}

/// For each two of the first `members` stays, a literal that the second is the next of them after
/// the first.
fn add_sequence(engine: &mut Engine, stays: &Stays, members: usize) -> Matrix<Lit> {
    let links = &stays.links;
    let mut next = Matrix::from_fn(members, |_, _| Lit::from(false));
    for (i, j) in iproduct!(0..members, 0..members).filter(|&pair| links[pair] != false.into()) {
        let is_next = engine.boolean();
        next[(i, j)] = is_next;
        engine.clause([!is_next, links[(i, j)]]);
        for k in (0..members).filter(|&k| k != i && k != j) {
            engine.clause([!is_next, !links[(i, k)], links[(j, k)]]);
            engine.clause([!is_next, !links[(k, j)], links[(k, i)]]);
        }
    }
    for i in 0..members {
        let [is_first, is_last] = [(); 2].map(|()| engine.boolean());
        for k in (0..members).filter(|&k| k != i) {
            engine.clause([!is_first, links[(i, k)]]);
            engine.clause([!is_last, links[(k, i)]]);
        }
        engine.clause((0..members).map(|k| next[(k, i)]).chain([is_first]));
        engine.clause((0..members).map(|k| next[(i, k)]).chain([is_last]));
    }
    next
}

impl Visits<'_> {
    /// Adds a visit, and returns whether it is made.
    fn push(&mut self, engine: &mut Engine, visit: Visit, is_optional: bool) -> Lit {
        let fleet = self.instance.carriers().count();
        let mut vehicles = engine.one_of(fleet + usize::from(is_optional));
        let is_made = if is_optional { !vehicles.remove(fleet) } else { true.into() };
        self.all.push(visit);
        self.vehicles.push(vehicles);
        is_made
    }

    /// Adds the main visit at one end of a stay, and an extra one if a rule can call for it.
    fn add_calls(
        &mut self,
        model: &mut ProjectModel,
        stay: &Stay,
        stop: Stop,
        is_member: bool,
    ) -> Calls {
        let instance = self.instance;
        let activity = stay.activity;
        let demand = instance.demand[activity];
        let end_of_stay = if stop == Stop::Delivery { stay.delivery } else { stay.pickup };
        let add_time = |model: &mut ProjectModel| match stop {
            Stop::Delivery => add_delivery(model, instance, activity),
            Stop::Pickup => add_pickup(model, instance, activity),
        };
        let main = self.all.len();
        let main_time = if is_member { add_time(model) } else { end_of_stay };
        self.push(&mut model.engine, Visit { activity, stop, time: main_time }, false);
        if !is_member && demand <= instance.largest_capacity() {
            return Calls { main, has_extra: false.into() };
        }
        let extra_time = add_time(model);
        let engine = &mut model.engine;
        let has_extra = self.push(engine, Visit { activity, stop, time: extra_time }, true);
        for (vehicle, &makes_main) in instance.carriers().zip(&self.vehicles[main]) {
            if instance.capacity[vehicle] < demand {
                engine.clause([!makes_main, has_extra]);
            }
        }
        // Neither visit is within the stay, and one of them is at its end.
        let is_main_at_end = if is_member { engine.boolean() } else { true.into() };
        engine.clause([is_main_at_end, has_extra]);
        for (time, is_at_end) in [(main_time, is_main_at_end), (extra_time, !is_main_at_end)] {
            let (earlier, later) =
                if stop == Stop::Delivery { (time, end_of_stay) } else { (end_of_stay, time) };
            engine.precede(true.into(), earlier, 0, later);
            engine.precede(is_at_end, later, 0, earlier);
        }
        Calls { main, has_extra }
    }

    /// A vehicle makes any two of its visits in one order or the other.
    fn order_each_route(&self, engine: &mut Engine, orders: &Matrix<Lit>) {
        for [i, j] in (0..self.all.len()).array_combinations() {
            for (&makes_i, &makes_j) in self.vehicles[i].iter().zip(&self.vehicles[j]) {
                engine.clause([!makes_i, !makes_j, orders[(i, j)], orders[(j, i)]]);
            }
        }
        // Equal vehicles can swap their routes, so the first may as well make the first visit.
        let instance = self.instance;
        let are_equal = instance.carriers().map(|vehicle| instance.capacity[vehicle]).all_equal();
        if are_equal && let Some(vehicles) = self.vehicles.first() {
            engine.clause(vehicles.first().copied());
        }
    }

    /// Adds the handover from a member of the clique to whichever is next.
    fn add_handover(
        &self,
        engine: &mut Engine,
        orders: &Matrix<Lit>,
        next: &Matrix<Lit>,
        from: usize,
    ) {
        let Self { instance, stays, .. } = self;
        let members = next.row(from).len();
        let activity = |position: usize| stays.all[position].activity;
        let demand = |position: usize| instance.demand[activity(position)];
        let pickup = self.pickups[from];
        let departure = self.all[pickup.main].time;

        // The handover is direct, or its first trip goes to one of the other activities.
        let is_direct = engine.boolean();
        let first_stops =
            (members..stays.all.len()).map(|via| (via, engine.boolean())).collect_vec();
        engine.clause(first_stops.iter().map(|&(_, is_first)| is_first).chain([is_direct]));
        for &(via, is_first) in &first_stops {
            let drive = instance.loaded[(activity(from), activity(via))];
            engine.precede(is_first, departure, drive.into(), stays.all[via].delivery);
            engine.clause([!is_first, stays.links[(from, via)]]);
        }
        let largest_other = first_stops.first().map_or(0, |&(via, _)| demand(via));
        if demand(from) > largest_other {
            engine.clause([is_direct, pickup.has_extra]);
        }

        for to in (0..members).filter(|&to| next[(from, to)] != false.into()) {
            let is_next = next[(from, to)];
            let delivery = self.deliveries[to];
            let travel = instance.quickest[(activity(from), activity(to))];
            engine.precede(is_next, departure, travel.into(), self.all[delivery.main].time);
            for &(via, is_first) in &first_stops {
                engine.clause([!is_next, !is_first, stays.links[(via, to)]]);
            }
            if demand(from) > demand(to) {
                engine.clause([!is_next, pickup.has_extra]);
            }
            if demand(to) > demand(from) {
                engine.clause([!is_next, delivery.has_extra]);
            } else if demand(to) > largest_other {
                engine.clause([!is_next, is_direct, delivery.has_extra]);
            }
            let is_trip = engine.and(is_next, is_direct);
            self.join(engine, orders, is_trip, pickup.main, delivery.main);
        }
    }

    /// If `is_trip` holds, one vehicle makes the two visits with no other between them.
    fn join(
        &self,
        engine: &mut Engine,
        orders: &Matrix<Lit>,
        is_trip: Lit,
        pickup: usize,
        delivery: usize,
    ) {
        engine.clause([!is_trip, orders[(pickup, delivery)]]);
        for (&picks_up, &delivers) in self.vehicles[pickup].iter().zip(&self.vehicles[delivery]) {
            engine.clause([!is_trip, !picks_up, delivers]);
            engine.clause([!is_trip, picks_up, !delivers]);
        }
        for other in (0..self.all.len()).filter(|&other| other != pickup && other != delivery) {
            engine.clause([!is_trip, !orders[(pickup, other)], orders[(delivery, other)]]);
            engine.clause([!is_trip, !orders[(other, delivery)], orders[(other, pickup)]]);
        }
    }
}
