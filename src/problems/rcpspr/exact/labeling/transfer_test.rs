//! Tests whether a label's pending activities could end by the cutoff with unlimited vehicles.
//!
//! That is the relaxation of the bound `transfer`, with the label's earliest starts as release
//! dates. "Transfer times" in `models/rcpspr.md` proves it. It is strong where vehicles are many.
//!
//! A test is a search of its own, so two memories spare most of them. The relaxation keeps the
//! states that it has refuted. And each schedule that it finds is kept with its latest starts, as a
//! *witness* for every label with the same pending activities and no later times.

use super::label::LabelRef;
use super::lanes::{self, Lanes};
use super::state::State;
use crate::base::bits::ones;
use crate::base::hash::Map;
use crate::problems::rcpspr::bounds::relaxation::{Jobs, Relaxation, Verdict};
use crate::problems::rcpspr::instance::Time;
use crate::problems::rcpspr::tuning::transfer_test as tuning;

/// One thread's copy of the test, for one pass.
pub(super) struct TransferTest<L> {
    relaxation: Relaxation,
    /// The cutoff that the witnesses meet.
    cutoff: Time,
    /// For each set of pending jobs, the latest starts of its witnesses, one list after another.
    witnesses: Map<Jobs, Vec<L>>,
    /// The labels that were offered to the test, and those that it pruned.
    labels: u64,
    pruned: u64,
}

impl<L: Lanes> TransferTest<L> {
    pub fn new(relaxation: &Relaxation, cutoff: Time) -> Self {
        let mut relaxation = relaxation.clone();
        relaxation.set_target(cutoff);
        Self { relaxation, cutoff, witnesses: Map::default(), labels: 0, pruned: 0 }
    }

    /// A bound above `cutoff` on the label's makespan, if the test finds one.
    pub fn refute(&mut self, state: &State<L>, label: LabelRef<L>, cutoff: Time) -> Option<Time> {
        if cutoff != self.cutoff {
            self.cutoff = cutoff;
            self.relaxation.set_target(cutoff);
            self.witnesses.clear();
        }
        self.labels += 1;
        // The test pauses while its searches take longer than the pruned labels would have taken.
        let earned = tuning::FIRST_NODES
            + self.labels / tuning::LABELS_PER_NODE
            + self.pruned * tuning::NODES_PER_PRUNED_LABEL;
        if self.relaxation.nodes > earned {
            return None;
        }
        let pending = self.relaxation.jobs_among(|activity| !state.done[activity]);
        let witnesses = self.witnesses.entry(pending).or_default();
        let is_witness = |latest: &[L]| !lanes::is_any_above(label.times, latest);
        if witnesses.chunks_exact(label.times.len()).rev().any(is_witness) {
            return None;
        }
        match self.relaxation.solve(pending, |activity| label.time(activity)) {
            Verdict::Refuted { bound } => {
                self.pruned += 1;
                return Some(bound);
            }
            Verdict::Met { .. } => {
                let mut latest = vec![L::filled(L::LARGEST); label.times.len()];
                let starts = self.relaxation.latest_starts(pending);
                for job in ones(pending) {
                    lanes::set(&mut latest, self.relaxation.activity(job), starts[job]);
                }
                if witnesses.len() >= tuning::MAX_WITNESSES * latest.len() {
                    witnesses.drain(..witnesses.len() / latest.len() / 2 * latest.len());
                }
                witnesses.extend(latest);
            }
            Verdict::Stopped => {}
        }
        None
    }
}
