//! The counts and the bound with which a pass of the labeling ends.

use crate::problems::rcpspr::instance::{NEVER, Rcpspr, Time};
use crate::search::Search;

/// What a pass did, or one thread's share of it.
#[derive(Clone, Copy)]
pub(super) struct PassReport {
    /// The least bound of the labels and trips that were pruned or dropped.
    pub bound: Time,
    pub created: u64,
    pub dominated: u64,
    pub pruned: u64,
    pub extended: u64,
    /// The labels that a target lower by its margin would have kept too.
    pub kept_below_margin: u64,
}

impl PassReport {
    pub const EMPTY: Self = Self {
        bound: NEVER,
        created: 0,
        dominated: 0,
        pruned: 0,
        extended: 0,
        kept_below_margin: 0,
    };

    pub fn join(self, other: Self) -> Self {
        Self {
            bound: self.bound.min(other.bound),
            created: self.created + other.created,
            dominated: self.dominated + other.dominated,
            pruned: self.pruned + other.pruned,
            extended: self.extended + other.extended,
            kept_below_margin: self.kept_below_margin + other.kept_below_margin,
        }
    }

    /// The labels that were not pruned.
    pub fn kept(&self) -> u64 {
        self.created - self.pruned
    }

    /// Adds the counts to the result's `stats`.
    pub fn add_to_stats(&self, search: &Search<Rcpspr>) {
        search.count("labels_created", self.created);
        search.count("labels_dominated", self.dominated);
        search.count("labels_pruned", self.pruned);
        search.count("labels_extended", self.extended);
    }
}
