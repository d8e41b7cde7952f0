//! Finds claims that cannot all be true.

use crate::number::show;
use crate::search::PROOF_TOLERANCE;

/// A number, and who says so.
pub(super) struct Claim {
    pub source: String,
    pub value: f64,
}

/// One message for each bound that the best checked solution refutes. An infinite bound claims infeasibility.
/// Of two different optima, the larger is such a bound.
pub(super) fn find<'a>(bounds: impl IntoIterator<Item = &'a Claim>, best: &Claim) -> Vec<String> {
    let witness = format!("{} has a checked solution of {}", best.source, show(best.value));
    let describe = |bound: &Claim| match bound.value {
        f64::INFINITY => format!("{} calls the instance infeasible, but {witness}", bound.source),
        value => format!("{} claims the lower bound {}, but {witness}", bound.source, show(value)),
    };
    bounds.into_iter().filter(|bound| refutes(best, bound)).map(describe).collect()
}

pub(super) fn refutes(solution: &Claim, bound: &Claim) -> bool {
    bound.value > solution.value + PROOF_TOLERANCE
}
