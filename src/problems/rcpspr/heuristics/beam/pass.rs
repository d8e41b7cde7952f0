//! One pass of the beam search, from the empty schedule to a whole one.

use super::advance::Advancer;
use super::estimates::Estimates;
use super::guide::Guide;
use super::label::{Delivery, DoneSet, Label, Layer};
use super::score::{Receiver, ScoreWeights};
use super::selection::{Selection, Step};
use super::supply::Supplier;
use crate::base::hash;
use crate::problems::rcpspr::instance::{NEVER, Rcpspr, Transfer};
use crate::problems::rcpspr::timeline::UntimedTrip;
use crate::problems::rcpspr::tuning::beam as tuning;
use crate::search::Limit;

/// The settings of a pass.
pub(super) struct Pass<'a> {
    /// The given instance, or its reversal.
    pub instance: &'a Rcpspr,
    pub guide: &'a Guide,
    /// The estimates from the opposite direction, by the number of open inner activities.
    pub opposite: &'a [Estimates],
    /// The most labels of a layer, and of one set of done activities.
    pub width: usize,
    pub labels_per_set: usize,
    /// The budget of the search for one activity's supply.
    pub budget: u32,
    /// Whether labels may make advance trips.
    pub advances: bool,
    pub weights: ScoreWeights,
    /// Each set's estimate is raised by a random amount up to this, which `seed` selects.
    pub noise: f32,
    pub seed: u64,
}

/// What a pass has found.
pub(super) struct PassResult {
    pub trips: Vec<UntimedTrip>,
    /// The labels of all its layers.
    pub labels: usize,
}

/// The moves that led to the labels of one layer.
#[derive(Default)]
struct History {
    /// For each label, its step and the end of its trips in `deliveries`.
    steps: Vec<(Step, u32)>,
    deliveries: Vec<Delivery>,
}

impl Pass<'_> {
    /// About the most memory that a pass and its estimates take for each label of its width.
    pub fn bytes_per_label(instance: &Rcpspr) -> usize {
        let smallest = instance.carriers().map(|vehicle| instance.capacity[vehicle]).min();
        let capacity = smallest.unwrap_or(1) as usize;
        let trips: usize =
            instance.demand[1..].iter().map(|&units| 1 + units as usize / capacity).sum();
        tuning::BYTES_PER_ACTIVITY * instance.count()
            + tuning::BYTES_PER_TRIP * (trips + instance.capacity.len())
    }

    /// Records the best scores in `own`, by the number of done inner activities. Returns `None` if
    /// the limit ends the pass.
    pub fn run(&self, own: &mut [Estimates], limit: &Limit) -> Option<PassResult> {
        let inner = self.instance.inner().len();
        let mut supplier = Supplier::new(self.instance, self.guide, self.weights, self.budget);
        let mut layer = Layer::first(self.instance);
        let mut next = Layer::default();
        let mut histories = Vec::new();
        let mut labels = 0;
        for (done, estimates) in (1..=inner).zip(&mut own[1..]) {
            supplier.selection.reset(self.width, self.bucket_size(inner - done));
            self.extend(&layer, inner - done, &mut supplier, limit)?;
            histories.push(self.select(
                &mut supplier.selection,
                &layer,
                &mut next,
                Layer::push_done,
            ));
            std::mem::swap(&mut layer, &mut next);
            labels += layer.len();
            estimates.record(&supplier.selection.excesses());
            if self.advances && done < inner {
                supplier.selection.reset(self.width, self.bucket_size(inner - done));
                self.advance(&layer, inner - done, &mut supplier, limit)?;
                histories.push(self.select(
                    &mut supplier.selection,
                    &layer,
                    &mut next,
                    Layer::push_advance,
                ));
                std::mem::swap(&mut layer, &mut next);
            }
        }

        // The last move takes all units to the end, and only the best of all labels is kept.
        supplier.selection.reset(1, 1);
        let bucket = supplier.selection.bucket(DoneSet::default(), || 0.0);
        let end = Receiver { activity: self.instance.end(), ..Receiver::NONE };
        for number in 0..layer.len() {
            supplier.load(number, layer.label(number));
            supplier.supply(layer.label(number), end, bucket);
            poll(&mut supplier, limit)?;
        }
        histories.push(self.select(&mut supplier.selection, &layer, &mut next, Layer::push_done));
        Some(PassResult { trips: self.trace_back(&histories)?, labels })
    }

    /// Offers all moves from a layer, after which `open` inner activities are left.
    fn extend(
        &self,
        layer: &Layer,
        open: usize,
        supplier: &mut Supplier,
        limit: &Limit,
    ) -> Option<()> {
        let Self { instance, guide, .. } = *self;
        let mut extensions = Vec::new();
        for (set, labels) in &layer.sets {
            let first = layer.label(labels.start);
            extensions.clear();
            for activity in instance.inner() {
                if first.is_open(activity) && first.release(instance, activity) < NEVER {
                    let set = guide.with(*set, activity);
                    let bucket = supplier.selection.bucket(set, || self.estimate(set, open));
                    extensions.push((Receiver::new(instance, guide, first, activity), bucket));
                }
            }
            for number in labels.clone() {
                let label = layer.label(number);
                supplier.load(number, label);
                for &(receiver, bucket) in &extensions {
                    supplier.supply(label, receiver, bucket);
                    poll(supplier, limit)?;
                }
            }
        }
        Some(())
    }

    /// Offers the labels of a layer again, as they are and with advance trips.
    fn advance(
        &self,
        layer: &Layer,
        open: usize,
        supplier: &mut Supplier,
        limit: &Limit,
    ) -> Option<()> {
        let mut advancer = Advancer::new(self.instance, self.guide, self.weights);
        for (set, labels) in &layer.sets {
            let bucket = supplier.selection.bucket(*set, || self.estimate(*set, open));
            advancer.begin_set(layer.label(labels.start));
            for number in labels.clone() {
                let selection = &mut supplier.selection;
                supplier.effort +=
                    advancer.offer_all(number, layer.label(number), selection, bucket);
                poll(supplier, limit)?;
            }
        }
        Some(())
    }

    /// The most labels of one set. It is raised where the sets are too few to fill the width.
    fn bucket_size(&self, open: usize) -> usize {
        if self.labels_per_set == 1 {
            return 1;
        }
        let filling = self.width / self.opposite[open].len().max(1);
        self.labels_per_set.max(filling).min(tuning::MAX_LABELS_PER_SET)
    }

    /// What a set's labels have left to do, less a constant of the layer, and with the set's noise.
    fn estimate(&self, set: DoneSet, open: usize) -> f32 {
        let excess = self.opposite[open].excess(self.guide.all_keys ^ set.hash);
        let draw = hash::spread(set.hash ^ self.seed) as u32 as f32 / u32::MAX as f32;
        // The work of the open activities is that of all, less that of the done ones.
        excess - set.work + self.noise * draw
    }

    /// Fills `next` with the labels of the selected moves from `parents`, each made by `push`.
    fn select(
        &self,
        selection: &mut Selection,
        parents: &Layer,
        next: &mut Layer,
        push: impl Fn(&mut Layer, &Rcpspr, Label, usize, &[Delivery]),
    ) -> History {
        let mut history = History::default();
        next.follow(parents);
        for bucket in selection.finish() {
            let first = history.steps.len();
            for (step, deliveries) in selection.moves(bucket) {
                let parent = parents.label(step.parent as usize);
                push(next, self.instance, parent, step.activity as usize, deliveries);
                history.deliveries.extend_from_slice(deliveries);
                history.steps.push((step, history.deliveries.len() as u32));
            }
            next.sets.push((selection.set(bucket), first..history.steps.len()));
        }
        history
    }

    /// The trips that led to the label of the last layer, if it has one.
    fn trace_back(&self, histories: &[History]) -> Option<Vec<UntimedTrip>> {
        let mut trips = Vec::new();
        let mut number = 0;
        for History { steps, deliveries } in histories.iter().rev() {
            let &(step, end) = steps.get(number)?;
            let begin = if number == 0 { 0 } else { steps[number - 1].1 };
            for delivery in deliveries[begin as usize..end as usize].iter().rev() {
                let from = delivery.from as usize;
                trips.push(UntimedTrip {
                    vehicle: self.guide.carriers[delivery.vehicle as usize],
                    transfer: Transfer { from, to: step.activity as usize, units: delivery.units },
                });
            }
            number = step.parent as usize;
        }
        trips.reverse();
        Some(trips)
    }
}

/// Looks at the limit if enough work was done since the last look. Returns `None` if it is reached.
fn poll(supplier: &mut Supplier, limit: &Limit) -> Option<()> {
    if supplier.effort >= tuning::EFFORT_PER_POLL {
        supplier.effort = 0;
        if limit.reached() {
            return None;
        }
    }
    Some(())
}
