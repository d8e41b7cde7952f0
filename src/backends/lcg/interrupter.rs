//! Ends a propagation that outlasts the limit. The engine itself looks at the limit only between
//! decisions, and bounds can creep along a long horizon for minutes.

use huub::actions::{IntInitActions, IntPropCond, PropagationActions, ReasoningEngine};
use huub::constraints::{IntSolverActions, Propagator};

use super::views::{Int, Lit};
use crate::search::Limit;

const RUNS_PER_LOOK: u32 = 16;

/// Fails without a reason once the limit is cut short. That refutes the model, so nothing counts
/// from then on.
#[derive(Debug, Clone)]
pub(super) struct Interrupter {
    pub watched: Vec<Int>,
    pub limit: Limit,
    pub runs: u32,
}

impl<E> Propagator<E> for Interrupter
where
    E: ReasoningEngine<Atom = Lit>,
    Int: IntSolverActions<E>,
{
    fn initialize(&mut self, context: &mut E::InitializationContext<'_>) {
        self.watched.iter().for_each(|int| int.enqueue_when(context, IntPropCond::Bounds));
    }

    fn propagate(&mut self, context: &mut E::PropagationContext<'_>) -> Result<(), E::Conflict> {
        self.runs = self.runs.wrapping_add(1);
        if self.runs.is_multiple_of(RUNS_PER_LOOK) && self.limit.is_cut_short() {
            return Err(context.declare_conflict(Vec::<Lit>::new()));
        }
        Ok(())
    }
}
