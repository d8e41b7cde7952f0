//! The nodes and branches of the search for one activity's supply, and their forecasts.
//!
//! A *forecast* is the score that a node can hope for. It leaves out the parts of the score that
//! only a whole supply has, and takes each vehicle to depart again as early as it could.

use super::cover::CoverCosts;
use super::guide::Guide;
use super::score::{Receiver, Workspace};
use crate::problems::rcpspr::instance::{Rcpspr, START, Time, Units};
use crate::problems::rcpspr::tuning::beam as tuning;

/// A trip that the search may add.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub vehicle: usize,
    pub stock: usize,
    pub arrival: Time,
    /// The load if the trip is full.
    pub room: Units,
    /// The node's forecast with this trip's time, but before its load is taken from the stock.
    pub forecast: f32,
    /// The branches are tried from the least of these up.
    priority: f32,
}

/// The partial trip, whose load is settled last.
#[derive(Clone, Copy)]
pub(super) struct PartialTrip {
    /// Its position among the move's deliveries.
    pub position: usize,
    pub stock: usize,
    /// The most that it can carry without being full.
    pub max_load: Units,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// The units that no full trip brings yet.
    pub need: Units,
    /// The forecast without the trips that are still needed.
    pub forecast: f32,
    /// The arrival and the vehicle of the last trip.
    pub last: (Time, usize),
    /// The receiver's earliest start.
    pub start: Time,
    pub partial: Option<PartialTrip>,
    /// The k-th branch gets this budget divided by k, and is not tried without any.
    pub budget: u32,
    pub depth: usize,
}

/// Lists the branches of the nodes for one label and one receiver.
pub(super) struct Branching<'a> {
    instance: &'a Rcpspr,
    guide: &'a Guide,
    largest_capacity: Units,
    /// The least time from an arrival at the receiver to the vehicle's next departure.
    pub turnaround: Time,
    /// The least that further trips add to a forecast.
    pub costs: CoverCosts,
    /// The branches of all nodes on the current path.
    pub branches: Vec<Branch>,
}

impl<'a> Branching<'a> {
    pub fn new(instance: &'a Rcpspr, guide: &'a Guide) -> Self {
        Self {
            instance,
            guide,
            largest_capacity: instance.largest_capacity(),
            turnaround: 0,
            costs: CoverCosts::default(),
            branches: Vec::new(),
        }
    }

    /// Sets all that depends on the receiver, and returns the node without trips.
    pub fn root(&mut self, workspace: &mut Workspace, receiver: Receiver, budget: u32) -> Node {
        let Self { instance, guide, .. } = *self;
        let Workspace { vehicles, stocks, advance } = workspace;
        let to = receiver.activity;
        let is_last = to == instance.end();
        let mut need = receiver.units - advance.of(to).units;
        if is_last {
            stocks.retain(|stock| stock.place != START || !instance.unused_units_stay());
            need = stocks.iter().map(|stock| stock.units).sum();
            // A vehicle need not depart again.
            for vehicle in vehicles.iter_mut() {
                vehicle.departure = vehicle.free;
            }
        }
        let departures: f32 = vehicles.iter().map(|vehicle| vehicle.departure as f32).sum();
        let mut forecast = departures + receiver.stock_score;
        self.turnaround = instance.duration[to];
        for stock in stocks.iter_mut() {
            stock.distance = if is_last { 0.0 } else { stock.nearest.distance_without(to) };
            stock.drive = instance.loaded[(stock.place, to)];
            forecast += guide.trips[stock.units as usize] * stock.distance;
            self.turnaround = self.turnaround.min(instance.empty[(to, stock.place)]);
        }

        self.costs.reset(need);
        for stock in stocks.iter() {
            // The vehicle comes back from the receiver, or from its last place.
            let approach = instance.empty[(to, stock.place)].min(stock.detour + self.turnaround);
            let most = stock.units.min(need);
            let saving = stock.saving(guide, most).min(stock.distance);
            let cost = (approach + stock.drive) as f32 - saving;
            let load = stock.units.min(self.largest_capacity);
            self.costs.add(load, cost, guide.trips[most as usize] as usize);
        }
        Node {
            need,
            forecast,
            last: (0, 0),
            start: advance.of(to).arrival,
            partial: None,
            budget,
            depth: 0,
        }
    }

    /// Whether a further full trip may lead from a node to a score below the threshold.
    pub fn is_promising(&self, node: &Node, threshold: f32) -> bool {
        let rest = match node.partial {
            // The partial trip must keep a unit to carry.
            Some(_) if node.need == 1 => return false,
            Some(partial) => (node.need - partial.max_load).max(1),
            None => node.need,
        };
        node.forecast + self.costs.least(rest) < threshold
    }

    /// Appends the best branches of a node to `branches`, in order, and no more than its budget.
    pub fn list(&mut self, workspace: &Workspace, node: &Node, threshold: f32) {
        let first = self.branches.len();
        // A deep node takes the largest vehicles alone, in any order, which bounds the depth.
        let is_deep = node.depth >= tuning::MAX_BRANCHING_DEPTH;
        let covered = node.partial.map_or(0, |partial| partial.max_load);
        let max_room = if node.partial.is_some() { node.need - 1 } else { Units::MAX };
        let wanted = node.need.min(self.largest_capacity);
        for (number, vehicle) in workspace.vehicles.iter().enumerate() {
            if is_deep && vehicle.capacity < self.largest_capacity {
                continue;
            }
            let drives = self.instance.empty.row(vehicle.place);
            let others = node.forecast + (self.turnaround - vehicle.departure) as f32;
            // Trips that arrive together are added in the order of their vehicles.
            let min_arrival =
                if is_deep { 0 } else { node.last.0 + Time::from(number < node.last.1) };
            for (index, stock) in workspace.stocks.iter().enumerate() {
                let room = stock.units.min(vehicle.capacity);
                let arrival = stock.ready.max(vehicle.free + drives[stock.place]) + stock.drive;
                let load = room.min(node.need);
                let forecast = others + arrival as f32;
                let rest = (node.need - load - covered).max(0);
                let least = forecast - stock.saving(self.guide, load) + self.costs.least(rest);
                // One branch on all four tests is much faster than four that are hard to predict.
                if (room > 0) & (room <= max_room) & (arrival >= min_arrival) & (least < threshold)
                {
                    // A short load is charged its share of a further round trip.
                    let shortfall = (wanted - load) as f32 / self.largest_capacity as f32;
                    let priority =
                        least + arrival as f32 + shortfall * (2 * stock.drive + 1) as f32;
                    let branch =
                        Branch { vehicle: number, stock: index, arrival, room, forecast, priority };
                    self.insert(first, branch);
                    self.branches.truncate(first + node.budget as usize);
                }
            }
        }
    }

    /// Inserts a branch among those from `first` on, by its priority.
    fn insert(&mut self, first: usize, branch: Branch) {
        let mut at = self.branches.len();
        self.branches.push(branch);
        while at > first && self.branches[at - 1].priority > branch.priority {
            self.branches[at] = self.branches[at - 1];
            at -= 1;
        }
        self.branches[at] = branch;
    }
}
