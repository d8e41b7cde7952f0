//! The tree that a search has recorded, and the choice of the part of it that is written.
//!
//! Dual values of a node also bound all its descendants. So the proof of any bound ends each path
//! at the first node that reaches it, and a lower bound has fewer leaves to check.

use std::time::Duration;

use haulproof_checker::int::Int;
use haulproof_checker::proofs::routes::lagrangian::{Branch, Pattern};
use itertools::Itertools;

use crate::base::order::Order;

/// The number of the root.
pub(crate) const ROOT: usize = 0;

/// The steps that would make a node a leaf.
pub(super) struct Record {
    pub bound: f64,
    pub text: String,
    /// An estimate of the time that the checker takes for them.
    pub checking_time: Duration,
}

#[derive(Default)]
struct Node {
    /// The parent, and this node's side of its branch.
    origin: Option<(usize, Branch)>,
    /// The records by rising bound. Only the root keeps more than its best.
    records: Vec<Record>,
    /// The step `branch` and the two children, once the node is split.
    split: Option<(String, [usize; 2])>,
}

pub(super) struct Tree {
    nodes: Vec<Node>,
}

impl Tree {
    /// A tree whose root has a record that is checked in no time.
    pub fn new(bound: f64, text: String) -> Self {
        let records = vec![Record { bound, text, checking_time: Duration::ZERO }];
        Self { nodes: vec![Node { records, ..Node::default() }] }
    }

    /// The best bound that is recorded at a node itself.
    pub fn bound(&self, node: usize) -> f64 {
        self.nodes[node].records.last().map_or(f64::NEG_INFINITY, |record| record.bound)
    }

    /// Adds a record whose bound is the node's best.
    pub fn record(&mut self, node: usize, record: Record) {
        if node != ROOT {
            self.nodes[node].records.clear();
        }
        self.nodes[node].records.push(record);
    }

    /// Returns the child in which the flow is at most `limit`, and the child in which it is more.
    pub fn split(&mut self, node: usize, patterns: Vec<Pattern>, limit: Int) -> [usize; 2] {
        let indexes = patterns.iter().flat_map(|own| [own.fleet, own.tail, own.head]);
        let words = indexes.map(|index| index.map_or("*".to_owned(), |index| index.to_string()));
        let text = format!("branch {limit} {}\n", words.format(" "));
        let children = [false, true].map(|is_above| {
            let branch = Branch { patterns: patterns.clone(), limit, is_above };
            self.nodes.push(Node { origin: Some((node, branch)), ..Node::default() });
            self.nodes.len() - 1
        });
        self.nodes[node].split = Some((text, children));
        children
    }

    /// The branches from the root to a node.
    pub fn path(&self, mut node: usize) -> Vec<Branch> {
        let mut path = Vec::new();
        while let Some((parent, branch)) = &self.nodes[node].origin {
            path.push(branch.clone());
            node = *parent;
        }
        path.reverse();
        path
    }

    /// The steps of a bound above the `cutoff`, if the checker can follow any in the `time`.
    pub fn closing_steps(&self, cutoff: f64, time: Duration) -> Option<String> {
        Some(self.steps_for(cutoff.next_up(), time)?.concat())
    }

    /// The steps of the best bound that the checker can follow in the `time`.
    pub fn best_steps(&self, time: Duration) -> String {
        let records = self.nodes.iter().flat_map(|node| &node.records);
        let mut bounds = records.map(|record| record.bound).collect_vec();
        bounds.order_by(f64::total_cmp);
        let provable = bounds.partition_point(|&bound| self.steps_for(bound, time).is_some());
        // The root's first record proves the least of the bounds, so there are such steps.
        self.steps_for(bounds[provable.max(1) - 1], time).unwrap_or_default().concat()
    }

    /// The steps that prove a bound, if there are any that the checker can follow in the `time`.
    fn steps_for(&self, bound: f64, mut time: Duration) -> Option<Vec<&str>> {
        let mut steps = Vec::new();
        let mut open = vec![ROOT];
        while let Some(node) = open.pop() {
            let Node { records, split, .. } = &self.nodes[node];
            if let Some(record) = records.iter().find(|record| record.bound >= bound) {
                time = time.checked_sub(record.checking_time)?;
                steps.push(record.text.as_str());
            } else {
                let (branch, [below, above]) = split.as_ref()?;
                steps.push(branch.as_str());
                open.extend([above, below]);
            }
        }
        Some(steps)
    }
}
