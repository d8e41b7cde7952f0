//! The moves of the beam search: the ways to bring one activity all its units.
//!
//! A depth-first search adds trips in the order of their arrivals. Each trip is *full*, in that it
//! fills its vehicle or empties its stock, except for one *partial* trip, which carries what the
//! others leave to do. The search tries the most promising trips first, gives the later ones ever
//! smaller budgets, and drops a branch once its forecast of the score reaches the threshold.

use super::branching::{Branch, Branching, Node, PartialTrip};
use super::guide::Guide;
use super::label::{Delivery, Label};
use super::score::{Receiver, ScoreWeights, Vehicle, Workspace};
use super::selection::{Rating, Selection, Step};
use crate::problems::rcpspr::instance::{Rcpspr, Time, Units};
use crate::problems::rcpspr::tuning::beam as tuning;

/// Extends one label after another, and offers the moves to its selection.
pub(super) struct Supplier<'a> {
    instance: &'a Rcpspr,
    guide: &'a Guide,
    weights: ScoreWeights,
    /// The budget of the search for an inner activity.
    budget: u32,
    pub selection: Selection,
    /// About the number of vehicles, stocks and pairs of them that were looked at, as a measure of
    /// time.
    pub effort: usize,
    workspace: Workspace,
    branching: Branching<'a>,
    /// The trips of the current path.
    deliveries: Vec<Delivery>,
    step: Step,
    receiver: Receiver,
    bucket: usize,
    /// The score that a move must stay below to enter that bucket.
    threshold: f32,
}

impl<'a> Supplier<'a> {
    pub fn new(instance: &'a Rcpspr, guide: &'a Guide, weights: ScoreWeights, budget: u32) -> Self {
        Self {
            instance,
            guide,
            weights,
            budget,
            selection: Selection::default(),
            effort: 0,
            workspace: Workspace::default(),
            branching: Branching::new(instance, guide),
            deliveries: Vec::new(),
            step: Step { parent: 0, activity: 0 },
            receiver: Receiver::NONE,
            bucket: 0,
            threshold: f32::INFINITY,
        }
    }

    /// Makes `label`, which has the given number in its layer, the one to extend.
    pub fn load(&mut self, number: usize, label: Label) {
        self.step.parent = number as u32;
        self.workspace.load(self.instance, self.guide, label);
        self.effort += label.activities.len() + self.workspace.pairs();
    }

    /// Offers the moves that supply a receiver to a bucket. `label` is the one that was loaded.
    pub fn supply(&mut self, label: Label, receiver: Receiver, bucket: usize) {
        self.receiver = receiver;
        self.step.activity = receiver.activity as u32;
        self.bucket = bucket;
        self.threshold = self.selection.threshold(bucket);
        self.effort += self.workspace.stocks.len() + self.workspace.vehicles.len();
        let budget = if self.is_last_move() { tuning::LAST_MOVE_BUDGET } else { self.budget };
        let mut root = self.branching.root(&mut self.workspace, receiver, budget);
        root.forecast -= self.workspace.credit(self.weights, receiver);
        if root.need > 0 && !self.branching.is_promising(&root, self.threshold) {
            return;
        }
        root.start = root.start.max(label.release(self.instance, receiver.activity));
        if root.need == 0 {
            self.offer(root.start);
        } else if self.is_searchable(root.need) {
            self.explore(root);
        } else {
            if let Some(node) = self.add_greedy_trips(root) {
                self.explore(node);
            }
            self.deliveries.clear();
            self.workspace.load(self.instance, self.guide, label);
        }
    }

    fn is_last_move(&self) -> bool {
        self.receiver.activity == self.instance.end()
    }

    /// Whether so many units take few enough trips for the search.
    fn is_searchable(&self, units: Units) -> bool {
        self.guide.trips[units as usize] <= tuning::MAX_SEARCHED_TRIPS
    }

    /// Makes the best full trip for good, until the rest can be searched. Returns `None` if no trip
    /// stays below the threshold.
    fn add_greedy_trips(&mut self, mut node: Node) -> Option<Node> {
        while !self.is_searchable(node.need) {
            self.list_branches(&Node { budget: 1, ..node });
            let branch = self.branching.branches.pop()?;
            node.forecast = branch.forecast - self.saving(branch.stock, branch.room);
            node.need -= branch.room;
            node.start = node.start.max(branch.arrival);
            self.drive(&branch);
            self.add_load(self.deliveries.len() - 1, branch.stock, branch.room);
        }
        Some(node)
    }

    fn list_branches(&mut self, node: &Node) {
        self.branching.list(&self.workspace, node, self.threshold);
        self.effort += self.workspace.pairs();
    }

    /// Tries the branches of a node that still needs units.
    fn explore(&mut self, node: Node) {
        let first = self.branching.branches.len();
        self.list_branches(&node);
        let depth = node.depth + 1;
        for rank in 0..self.branching.branches.len() - first {
            let branch = self.branching.branches[first + rank];
            let share = node.budget / (rank as u32 + 1);
            let child = Node {
                forecast: branch.forecast,
                last: (branch.arrival, branch.vehicle),
                start: node.start.max(branch.arrival),
                budget: if depth < tuning::MAX_BRANCHING_DEPTH { share } else { 1 },
                depth,
                ..node
            };
            let before = self.drive(&branch);
            self.try_full_trip(&branch, child);
            if node.partial.is_none() && depth < tuning::MAX_BRANCHING_DEPTH && !self.is_last_move()
            {
                self.try_partial_trip(&branch, child);
            }
            self.workspace.vehicles[branch.vehicle] = before;
            self.deliveries.pop();
        }
        self.branching.branches.truncate(first);
    }

    /// Loads the last trip with all that fits and is needed, and goes on from there.
    fn try_full_trip(&mut self, branch: &Branch, mut node: Node) {
        let position = self.deliveries.len() - 1;
        let load = branch.room.min(node.need);
        node.forecast -= self.saving(branch.stock, load);
        node.need -= load;
        self.add_load(position, branch.stock, load);
        if node.need == 0 {
            if node.forecast < self.threshold {
                self.offer(node.start);
            }
        } else {
            if let Some(partial) = node.partial
                && node.need <= partial.max_load.min(self.workspace.stocks[partial.stock].units)
            {
                self.add_load(partial.position, partial.stock, node.need);
                self.offer(node.start);
                self.add_load(partial.position, partial.stock, -node.need);
            }
            if self.branching.is_promising(&node, self.threshold) {
                self.explore(node);
            }
        }
        self.add_load(position, branch.stock, -load);
    }

    /// Leaves the load of the last trip open, and goes on with full trips.
    fn try_partial_trip(&mut self, branch: &Branch, mut node: Node) {
        let position = self.deliveries.len() - 1;
        let max_load = branch.room - 1;
        node.partial = Some(PartialTrip { position, stock: branch.stock, max_load });
        node.budget = node.budget.div_ceil(tuning::PARTIAL_BUDGET_DIVISOR);
        if max_load > 0 && self.branching.is_promising(&node, self.threshold) {
            self.explore(node);
        }
    }

    fn saving(&self, stock: usize, load: Units) -> f32 {
        self.workspace.stocks[stock].saving(self.guide, load)
    }

    /// Sends the vehicle of a branch, still without a load, and returns it as it was.
    fn drive(&mut self, branch: &Branch) -> Vehicle {
        let from = self.workspace.stocks[branch.stock].place as u32;
        self.deliveries.push(Delivery { vehicle: branch.vehicle as u32, from, units: 0 });
        let vehicle = &mut self.workspace.vehicles[branch.vehicle];
        let moved = Vehicle {
            place: self.receiver.activity,
            free: branch.arrival,
            capacity: vehicle.capacity,
            departure: branch.arrival + self.branching.turnaround,
        };
        std::mem::replace(vehicle, moved)
    }

    /// Moves units from a stock onto the trip at `position`, or back if they are negative.
    fn add_load(&mut self, position: usize, stock: usize, units: Units) {
        self.deliveries[position].units += units;
        self.workspace.stocks[stock].units -= units;
    }

    /// Offers the move of the current path, with which the receiver can start at `start`.
    fn offer(&mut self, start: Time) {
        let Self { instance, guide, receiver, .. } = *self;
        self.effort += self.workspace.pairs();
        let score = if self.is_last_move() {
            // The makespan counts once for each vehicle, as the departures do in a forecast.
            self.workspace.vehicles.len().max(1) as f32 * start as f32
        } else {
            let end = start + instance.duration[receiver.activity];
            self.workspace.score(instance, guide, self.weights, receiver, end)
        };
        if score < self.threshold {
            let state = self.workspace.state(guide, receiver);
            let rating = Rating { score, state };
            self.selection.offer(self.bucket, rating, self.step, &self.deliveries);
            self.threshold = self.selection.threshold(self.bucket);
        }
    }
}
