//! The steps of a tree, and their text.
//!
//! A step that holds under one goal holds under every lower one, since the checker then disallows
//! more trips. So the goal that is written is the bound that the tree has reached in the end.

use std::fmt;

use haulproof_checker::int::Int;
use haulproof_checker::proofs::trips::cuts::Cut;
use haulproof_checker::proofs::trips::sequencing::Direction;
use itertools::Itertools;

use crate::base::hash::Map;

/// A step `duals`.
pub(super) struct DualStep {
    /// The dual values by place.
    pub of_customers: Vec<Int>,
    pub of_cuts: Vec<(Cut, Int)>,
    pub bound: Int,
}

/// The last step of a node.
pub(super) enum LastStep {
    Leaf,
    Sequence(Direction),
    /// The children are positions among the tree's nodes, first the one with the pair together.
    Branch {
        pair: [usize; 2],
        children: [usize; 2],
    },
}

pub(super) struct NodeRecord {
    pub duals: Vec<DualStep>,
    pub last: LastStep,
}

pub(super) struct TreeRecord {
    /// The root is the first.
    pub nodes: Vec<NodeRecord>,
    pub bound: Int,
}

/// Writes the steps from `tree` on. It leaves out what lies below a node that reaches the bound.
impl fmt::Display for TreeRecord {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "tree {}", self.bound)?;
        let mut numbers: Map<&Cut, usize> = Map::default();
        let mut lines = Vec::new();
        let mut open = vec![0];
        while let Some(node) = open.pop() {
            let NodeRecord { duals, last } = &self.nodes[node];
            let mut last = last;
            for step in duals {
                let mut of_cuts = Vec::new();
                for (cut, dual) in &step.of_cuts {
                    if !numbers.contains_key(cut) {
                        numbers.insert(cut, numbers.len());
                        writeln!(formatter, "cut {}", words_of(cut))?;
                    }
                    of_cuts.push((numbers[cut], dual));
                }
                of_cuts.sort_unstable();
                let of_cuts = of_cuts.iter().map(|(cut, dual)| format!("{cut} {dual}")).join(" ");
                lines.push(format!("duals {}  {of_cuts}", step.of_customers[1..].iter().join(" ")));
                if step.bound >= self.bound {
                    last = &LastStep::Leaf;
                    break;
                }
            }
            lines.push(match *last {
                LastStep::Leaf => "leaf".to_owned(),
                LastStep::Sequence(Direction::Forward) => "sequence forward".to_owned(),
                LastStep::Sequence(Direction::Backward) => "sequence backward".to_owned(),
                LastStep::Branch { pair: [a, b], children: [together, apart] } => {
                    open.extend([apart, together]);
                    format!("branch {a} {b}")
                }
            });
        }
        lines.iter().try_for_each(|line| writeln!(formatter, "{line}"))
    }
}

fn words_of(cut: &Cut) -> String {
    match cut {
        Cut::Workload { levels } if levels.is_empty() => "workload".to_owned(),
        Cut::Workload { levels } => format!("workload {}", levels.iter().join(" ")),
        Cut::Ramp { level } => format!("ramp {level}"),
        Cut::Tail { level } => format!("tail {level}"),
        Cut::Capacity { is_member } => {
            format!("capacity {}", is_member.iter().positions(|&is_member| is_member).join(" "))
        }
        Cut::SubsetRow(three) => format!("subset-row {}", three.iter().join(" ")),
    }
}
