//! The checker's model of an instance, and the tree that the threads of a search record over it.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use haulproof_checker::budget::Budget;
use haulproof_checker::int::{self, Int};
use haulproof_checker::number::Number;
use haulproof_checker::problems::Instance as StatedInstance;
use haulproof_checker::proofs::routes::lagrangian::{Branch, Pattern};
use haulproof_checker::proofs::routes::model::{Model, Units};
use haulproof_checker::proofs::routes::model_of;
use haulproof_checker::{Checked, Limits};

use super::leaf::Leaf;
use super::tree::{ROOT, Record, Tree};
use super::{quick, tuning};
use crate::base::error::{Error, Result};
use crate::search::{Limit, ProofTask};

pub(crate) struct Prover {
    pub model: Model,
    /// The limit for the search, which leaves the checker time to derive the model.
    pub limit: Limit,
    cost_decimals: u32,
    resource_decimals: u32,
    /// When the checker must be done with the leaves, if it did not have to derive the model.
    deadline: Option<Instant>,
    tree: Mutex<Tree>,
}

/// Runs some of the checker's code until the limit. It fails if a number exceeds 64 bits.
pub(super) fn within<T>(limit: &Limit, work: impl FnOnce(&Budget) -> Checked<T>) -> Checked<T> {
    let is_cancelled = || limit.is_cut_short();
    let mut limits = Limits::default();
    limits.time = None;
    limits.is_cancelled = &is_cancelled;
    int::clear_overflow();
    let result = work(&Budget::new(&limits));
    int::require_no_overflow().and(result)
}

impl Prover {
    /// The prover of an instance with so many `visits`, none of whose solutions costs more than the
    /// `ceiling`. Its root has the bounds that need no search.
    pub fn new(
        stated: &StatedInstance,
        visits: usize,
        ceiling: f64,
        limit: &Limit,
    ) -> Result<Self> {
        let began = Instant::now();
        let deadline = limit.remaining().map(|time| time.mul_f64(1.0 + tuning::CHECKING_SHARE));
        let room = tuning::MAX_COST_UNITS / (ceiling * (visits + 1) as f64);
        let cost_decimals = (room.log10() as u32).min(tuning::MAX_COST_DECIMALS);
        let (model, resource_decimals) = derive(stated, cost_decimals, limit).map_err(refusal)?;
        let derivation_time = began.elapsed().mul_f64(tuning::DERIVATIONS_PER_CHECK);
        let (leaf, bound) = within(limit, |_| Ok(quick::degree_leaf(&model))).map_err(refusal)?;
        // The radial leaf has up to a cut for each visit, which the checker prices on all arcs.
        let arcs_of_cuts = model.fleets.len() as f64 * (visits as f64).powi(3);
        let radial_time = Duration::from_secs_f64(arcs_of_cuts * tuning::SECONDS_PER_ARC_OF_CUT);
        let reserved = derivation_time + radial_time.min(tuning::MAX_RADIAL_TIME);
        let prover = Self {
            model,
            limit: limit.or_after(limit.remaining().map(|time| time.saturating_sub(reserved))),
            cost_decimals,
            resource_decimals,
            deadline: deadline
                .and_then(|time| began.checked_add(time.saturating_sub(derivation_time))),
            tree: Mutex::new(Tree::new(value_of(bound, cost_decimals), leaf.to_string())),
        };
        if radial_time < tuning::MAX_RADIAL_TIME
            && let Ok((leaf, bound)) = within(limit, |_| Ok(quick::radial_leaf(&prover.model)))
        {
            prover.record(ROOT, prover.cost(bound), radial_time, || leaf);
        }
        Ok(prover)
    }

    /// A cost of the model in the instance's units.
    pub fn cost(&self, units: Int) -> f64 {
        value_of(units, self.cost_decimals)
    }

    /// A time or a load of the model in the instance's units.
    pub fn amount(&self, units: Int) -> f64 {
        value_of(units, self.resource_decimals)
    }

    /// A dual value in the model's units.
    pub fn units(&self, dual: f64) -> Int {
        Int((dual * 10_f64.powi(self.cost_decimals as i32)).round() as i64)
    }

    /// A value above every solution of the model. A bound beyond it proves that there is none.
    pub fn ceiling(&self) -> f64 {
        2.0 * self.cost(self.model.ceiling) + 1.0
    }

    fn tree(&self) -> MutexGuard<'_, Tree> {
        self.tree.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The best bound that is recorded at a node itself.
    pub fn bound(&self, node: usize) -> f64 {
        self.tree().bound(node)
    }

    /// Keeps a `leaf` that is expected to give this bound in this time, if that is the node's best.
    pub fn record(&self, node: usize, bound: f64, time: Duration, leaf: impl FnOnce() -> Leaf) {
        if bound > self.bound(node) {
            let text = leaf().to_string();
            self.tree().record(node, Record { bound, text, checking_time: time });
        }
    }

    /// Returns the child in which the flow is at most `limit`, and the child in which it is more.
    pub fn split(&self, node: usize, patterns: Vec<Pattern>, limit: f64) -> [usize; 2] {
        self.tree().split(node, patterns, Int(limit as i64))
    }

    /// The depth of the branch to which the dual value of a flow belongs at a node, with its size.
    /// That is the last one on the side that the sign faces. A fleet's count is no branch, and the
    /// checker does as well without its dual value.
    pub fn flow(&self, path: &[Branch], patterns: &[Pattern], dual: f64) -> Option<(usize, Int)> {
        let fits = |branch: &Branch| branch.patterns == patterns && branch.is_above == (dual > 0.0);
        Some((path.iter().rposition(fits)?, self.units(dual.abs())))
    }

    /// The branches from the root to a node.
    pub fn path(&self, node: usize) -> Vec<Branch> {
        self.tree().path(node)
    }

    /// The steps of the best proof that the checker may have time for. It need only pass the
    /// `cutoff`. If that time is in doubt, the `task` also gets a quicker proof.
    pub fn write(&self, cutoff: f64, task: &ProofTask) -> String {
        let time = self
            .deadline
            .map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
        let heading =
            format!("proof routes\ndecimals {} {}\n", self.cost_decimals, self.resource_decimals);
        let tree = self.tree();
        if let Some(steps) = tree.closing_steps(cutoff.min(self.ceiling()), time) {
            return heading + &steps;
        }
        let overdrawn = time.saturating_mul(tuning::OPTIMAL_PROOF_OVERDRAFT);
        let best = tree.closing_steps(cutoff.min(self.ceiling()), overdrawn);
        let best = best.unwrap_or_else(|| tree.best_steps(time));
        let quick = tree.best_steps(time / tuning::FALLBACK_DIVISOR);
        if quick != best {
            task.fallback.get_or_init(|| heading.clone() + &quick);
        }
        heading + &best
    }
}

/// The model with the finest times and loads that fit 64 bits, and the decimals of those.
fn derive(stated: &StatedInstance, cost_decimals: u32, limit: &Limit) -> Checked<(Model, u32)> {
    let limit = limit.share(tuning::DERIVATION_SHARE);
    let mut failure = String::new();
    for decimals in tuning::RESOURCE_DECIMALS {
        let [cost, resource] = [cost_decimals, decimals].map(Number::decimal_unit);
        match within(&limit, |budget| model_of(stated, &Units { cost, resource }, budget)) {
            Ok(model) => return Ok((model, decimals)),
            Err(cause) => failure = cause,
        }
        // Only an overflow is mended by coarser units.
        if int::require_no_overflow().is_ok() {
            break;
        }
    }
    Err(failure)
}

fn refusal(cause: String) -> Error {
    Error::Refused(format!("the checker's routing model is not derived: {cause}"))
}

fn value_of(units: Int, decimals: u32) -> f64 {
    units.0 as f64 / 10_f64.powi(decimals as i32)
}
