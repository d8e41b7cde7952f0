//! Bounds that take a pass over the distances.

use itertools::iproduct;

use crate::base::error::Result;
use crate::base::matrix::Direction;
use crate::problems::vrp::data::Visit;
use crate::problems::vrp::instance::Vrp;
use crate::problems::vrp::solution::Schedule;
use crate::search::Search;

pub(crate) fn quick(search: &Search<Vrp>) -> Result<()> {
    if search.instance.depot() == 0 {
        search.offer(Schedule { routes: Vec::new() });
    }
    degree(search).and(radial(search))
}

/// The bound `degree`. Each visit is entered once and left once, and so is the depot by each of the
/// vehicles that the loads need. The dearer of the two counts.
pub(crate) fn degree(search: &Search<Vrp>) -> Result<()> {
    let instance = search.instance;
    let depot = instance.depot();
    let mut entering = vec![f64::INFINITY; depot + 1];
    let mut leaving = entering.clone();
    for ((number, fleet), from) in iproduct!(instance.fleets.iter().enumerate(), 0..=depot) {
        if search.limit.is_cut_short() {
            return Ok(());
        }
        for to in (0..=depot).filter(|&to| instance.may_follow(number, from, to)) {
            let cost = instance.cost(fleet, from, to);
            entering[to] = entering[to].min(cost);
            leaving[from] = leaving[from].min(cost);
        }
    }
    let total = |load: fn(&Visit) -> f64| instance.data.visits.iter().map(load).sum();
    let vehicles =
        instance.fewest_vehicles(total(|visit| visit.delivery), total(|visit| visit.pickup));
    let side = |least: &[f64]| least[..depot].iter().sum::<f64>() + vehicles * least[depot];
    search.prove(match depot {
        0 => 0.0,
        _ if vehicles > instance.fleets.iter().map(|fleet| fleet.count as f64).sum() => {
            f64::INFINITY
        }
        _ => side(&entering).max(side(&leaving)),
    });
    Ok(())
}

/// The bound `radial`, after Haimovich and Rinnooy Kan, *Bounds and heuristics for capacitated
/// routing problems*. A route costs at least the shortest round trip to any of its visits, and so
/// at least the mean of those trips, weighted by the visits' shares of the capacity.
pub(crate) fn radial(search: &Search<Vrp>) -> Result<()> {
    let instance = search.instance;
    let mut rates = vec![f64::INFINITY; instance.depot()];
    for fleet in instance.fleets.iter().filter(|fleet| fleet.count > 0) {
        if search.limit.is_cut_short() {
            return Ok(());
        }
        let outward = instance.distance.quickest(fleet.start, Direction::Outward);
        let homeward = instance.distance.quickest(fleet.end, Direction::Homeward);
        for (rate, stop) in rates.iter_mut().zip(&instance.stops) {
            *rate = rate.min(
                (fleet.fixed_cost + outward[stop.place] + homeward[stop.place]) / fleet.capacity,
            );
        }
    }
    let total = |load: fn(&Visit) -> f64| {
        instance.data.visits.iter().zip(&rates).map(|(visit, rate)| load(visit) * rate).sum::<f64>()
    };
    search.prove(total(|visit| visit.delivery).max(total(|visit| visit.pickup)) * (1.0 - 1e-11));
    Ok(())
}
