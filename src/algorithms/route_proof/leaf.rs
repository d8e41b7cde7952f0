//! The dual values of one leaf, in the checker's units, and their steps in a certificate.

use std::fmt::{self, Display};

use haulproof_checker::int::Int;
use itertools::Itertools;

#[derive(Default)]
pub(crate) struct Leaf {
    /// The dual value of each request.
    pub requests: Vec<Int>,
    /// The resources that labels keep, by their numbers in the model.
    pub resources: Vec<usize>,
    /// For each visit, the other requests that a path does not forget there.
    pub neighbours: Vec<Vec<usize>>,
    /// The depth of each branch that has a dual value, with that value.
    pub flows: Vec<(usize, Int)>,
    /// The visits of each capacity cut, with its dual value.
    pub capacity_cuts: Vec<(Vec<usize>, Int)>,
    pub subset_cuts: Vec<SubsetCut>,
}

pub(crate) struct SubsetCut {
    pub members: Vec<usize>,
    /// The other visits at which a path does not forget the cut.
    pub memory: Vec<usize>,
    pub dual: Int,
}

impl Display for Leaf {
    fn fmt(&self, text: &mut fmt::Formatter) -> fmt::Result {
        let list = |numbers: &[usize]| numbers.iter().join(" ");
        writeln!(text, "leaf {}", self.requests.iter().format(" "))?;
        for resource in &self.resources {
            writeln!(text, "resource {resource}")?;
        }
        for (visit, requests) in self.neighbours.iter().enumerate() {
            if !requests.is_empty() {
                writeln!(text, "neighbours {visit} {}", list(requests))?;
            }
        }
        for (depth, dual) in &self.flows {
            writeln!(text, "flow {dual} {depth}")?;
        }
        for (visits, dual) in &self.capacity_cuts {
            writeln!(text, "capacity {dual} {}", list(visits))?;
        }
        for SubsetCut { members, memory, dual } in &self.subset_cuts {
            writeln!(text, "subset {dual} {} / {}", list(members), list(memory))?;
        }
        Ok(())
    }
}
