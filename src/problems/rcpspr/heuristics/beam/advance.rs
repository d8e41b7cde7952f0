//! Advance trips: trips to an activity that is not the next to be done.
//!
//! Without them, each vehicle would serve the activities in the same order. Good schedules often
//! break that order, as when a vehicle brings an activity some of its units, and then supplies
//! another that will send it the rest. A label has advance trips to one open activity at most.

use super::guide::Guide;
use super::label::{Delivery, Label};
use super::score::{Receiver, ScoreWeights, Workspace};
use super::selection::{Rating, Selection, Step};
use crate::problems::rcpspr::instance::{Rcpspr, START, Units};
use crate::problems::rcpspr::tuning::beam as tuning;

/// Offers each label of a layer as it is, and with each promising advance trip.
pub(super) struct Advancer<'a> {
    instance: &'a Rcpspr,
    guide: &'a Guide,
    weights: ScoreWeights,
    workspace: Workspace,
    /// For each open activity of the current set, the largest demand of an open activity that
    /// precedes it, or `None` if there is no such activity.
    reserves: Vec<Option<Units>>,
}

impl<'a> Advancer<'a> {
    pub fn new(instance: &'a Rcpspr, guide: &'a Guide, weights: ScoreWeights) -> Self {
        let reserves = vec![None; instance.count()];
        Self { instance, guide, weights, workspace: Workspace::default(), reserves }
    }

    /// Prepares for the labels that have the same done activities as `label`.
    pub fn begin_set(&mut self, label: Label) {
        let instance = self.instance;
        for &activity in &instance.order {
            let mut reserve = None;
            for &before in &instance.predecessors[activity] {
                if label.is_open(before) {
                    reserve = reserve.max(self.reserves[before]).max(Some(instance.demand[before]));
                }
            }
            self.reserves[activity] = reserve;
        }
    }

    /// The most units that an activity may hold in advance. Its open predecessors must keep enough
    /// to run, and to bring all units to an activity without any is an ordinary move.
    fn max_advance(&self, activity: usize) -> Units {
        let demand = self.instance.demand[activity];
        match self.reserves[activity] {
            Some(reserve) => demand.min(self.instance.resource - reserve.max(1)),
            None => demand - 1,
        }
    }

    /// Makes the offers for the label that has the given number in its layer. Returns the effort.
    pub fn offer_all(
        &mut self,
        number: usize,
        label: Label,
        selection: &mut Selection,
        bucket: usize,
    ) -> usize {
        self.workspace.load(self.instance, self.guide, label);
        for stock in &mut self.workspace.stocks {
            stock.distance = stock.nearest.distance_without(START);
        }
        let parent = number as u32;
        self.offer(Step { parent, activity: START as u32 }, &[], selection, bucket);
        let mut ratings = 1;
        for index in 0..self.workspace.stocks.len() {
            let stock = self.workspace.stocks[index];
            for to in stock.nearest.activities().into_iter().take(tuning::ADVANCE_RECEIVERS) {
                let is_other = label.advance.units > 0 && label.advance.activity as usize != to;
                if to == self.instance.end() || is_other {
                    continue;
                }
                for vehicle in 0..self.workspace.vehicles.len() {
                    if let Some(delivery) = self.full_trip(vehicle, index, to) {
                        let step = Step { parent, activity: to as u32 };
                        self.offer_trip(step, delivery, index, selection, bucket);
                        ratings += 1;
                    }
                }
            }
        }
        label.activities.len() + ratings * self.workspace.pairs()
    }

    /// The trip that takes all that fits and is needed, if it may be made in advance.
    fn full_trip(&self, vehicle: usize, stock: usize, to: usize) -> Option<Delivery> {
        let Workspace { vehicles, stocks, advance } = &self.workspace;
        let need = self.instance.demand[to] - advance.units;
        let units = stocks[stock].units.min(vehicles[vehicle].capacity).min(need);
        if units == 0 || advance.units + units > self.max_advance(to) {
            return None;
        }
        Some(Delivery { vehicle: vehicle as u32, from: stocks[stock].place as u32, units })
    }

    /// Makes a trip from the stock at `index`, offers the label, and takes the trip back.
    fn offer_trip(
        &mut self,
        step: Step,
        delivery: Delivery,
        index: usize,
        selection: &mut Selection,
        bucket: usize,
    ) {
        let Workspace { vehicles, stocks, advance } = &mut self.workspace;
        let vehicle = &mut vehicles[delivery.vehicle as usize];
        let stock = &mut stocks[index];
        let before = (*vehicle, *advance);
        let to = step.activity as usize;
        let at_origin = vehicle.free + self.instance.empty[(vehicle.place, stock.place)];
        vehicle.free = at_origin.max(stock.ready) + self.instance.loaded[(stock.place, to)];
        vehicle.place = to;
        stock.units -= delivery.units;
        *advance = advance.with(to, delivery.units, vehicle.free);

        self.offer(step, &[delivery], selection, bucket);

        self.workspace.stocks[index].units += delivery.units;
        (self.workspace.vehicles[delivery.vehicle as usize], self.workspace.advance) = before;
    }

    fn offer(&self, step: Step, deliveries: &[Delivery], selection: &mut Selection, bucket: usize) {
        let Self { instance, guide, weights, .. } = *self;
        let score = self.workspace.score(instance, guide, weights, Receiver::NONE, 0);
        if score < selection.threshold(bucket) {
            let rating = Rating { score, state: self.workspace.state(guide, Receiver::NONE) };
            selection.offer(bucket, rating, step, deliveries);
        }
    }
}
