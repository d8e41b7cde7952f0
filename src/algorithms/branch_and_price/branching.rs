//! The interface through which a problem states how the nodes of its tree are split.

use super::decomposition::{Decomposition, Relaxation, Restriction};
use super::master::Master;

/// A decomposition with branching rules. Each thread of the tree has its own copy.
pub(crate) trait Branching: Decomposition + Send {
    /// All that a thread needs in order to solve a node, whichever node it solved last.
    type Node: Send;
    /// An integral LP solution, for which the constraints that the LP lacks are still to be met.
    /// That can be a hard scheduling problem of its own.
    type Leaf: Send;

    /// A copy for another thread, made once the root is solved.
    fn fork(&self) -> Self;

    /// Sets up the pricing and the cuts for a node, and returns its restrictions on rows. `number`
    /// counts the tasks that the tree started earlier, so it is zero at the root.
    fn enter(&mut self, node: &Self::Node, number: u64) -> Vec<Restriction<Self::Row>>;

    /// The columns that are put into the LP before a node is solved, if the node allows them.
    fn first_columns(_node: &Self::Node) -> &[Self::Column] {
        &[]
    }

    /// Is called with each node's bound, even one that prunes the node. This is the place to update
    /// pseudo-costs.
    fn observe(&mut self, _node: &Self::Node, _solved: &SolvedNode) {}

    /// The bound under which a node's children wait. If it is rounded up to the objective's step,
    /// more nodes tie, and ties are searched depth first. It must hold for all of their solutions.
    fn bound_of_children(&self, bound: f64) -> f64 {
        bound
    }

    /// Splits a node so that no solution is lost. It may solve further LPs, as in a dive. If the LP
    /// solver has failed, the relaxation is not converged and has no support.
    fn branch(
        master: &mut Master<Self>,
        node: Self::Node,
        relaxation: Relaxation<Self::Column>,
        solved: &SolvedNode,
    ) -> Branches<Self>;

    /// Searches for the leaf's best solution within `budget` nodes, and offers it. Returns true
    /// only if the leaf can hold no further solution that improves on the incumbent.
    fn solve_leaf(&mut self, leaf: &Self::Leaf, budget: u64) -> bool;
}

/// What the tree knows of a node whose LP has just been solved.
pub(crate) struct SolvedNode {
    /// The number of tasks that the tree started before this node.
    pub number: u64,
    /// The parent's bound.
    pub inherited: f64,
    /// The bound of the node's LP.
    pub own_bound: f64,
    /// The higher of those two.
    pub bound: f64,
    pub cutoff: f64,
}

/// The parts into which a node is split.
pub(crate) enum Branches<B: Branching> {
    /// Children that hold all of the node's improving solutions between them.
    Nodes(Vec<B::Node>),
    /// A leaf with a bound on its solutions, and children that hold all other solutions.
    Leaf { leaf: B::Leaf, bound: f64, others: Vec<B::Node> },
    /// The node cannot be split, so its bound caps what the tree can prove.
    GivenUp,
}
