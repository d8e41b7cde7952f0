//! The bound `workload`: the least makespan for which some choice of modes keeps all workloads and
//! budgets. Times are left out.

use crate::backends::lcg::Minimiser;
use crate::base::error::Result;
use crate::problems::rtp::bounds::quick;
use crate::problems::rtp::exact::domains::Domains;
use crate::problems::rtp::exact::lcg;
use crate::problems::rtp::instance::Rtp;
use crate::problems::rtp::model::Model;
use crate::search::{Limit, Search};

/// The work that the bound does by itself, beyond which a further unit is seldom won.
const TICKS: u64 = 1_000_000_000;

pub(crate) struct Relaxation(Minimiser);

impl Relaxation {
    /// Returns `None` unless the makespan is all of the objective.
    pub fn new(model: &Model, domains: &Domains, limit: &Limit) -> Option<Self> {
        let (engine, objective) = lcg::modes_alone(model, domains, limit)?;
        Some(Self(Minimiser::new(engine, objective)))
    }

    /// Works for about `ticks`, and returns whether the bound may still rise.
    pub fn advance(&mut self, search: &Search<Rtp>, ticks: u64) -> bool {
        self.0.relax(search, ticks)
    }
}

pub(crate) fn bound(search: &Search<Rtp>) -> Result<()> {
    let Some(model) = Model::new(search.instance, &[], &search.limit) else { return Ok(()) };
    let domains = quick::along_lags(search, &model);
    let relaxation = domains.and_then(|domains| Relaxation::new(&model, &domains, &search.limit));
    relaxation.map(|mut relaxation| relaxation.advance(search, TICKS));
    Ok(())
}
