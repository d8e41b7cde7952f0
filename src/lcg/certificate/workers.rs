//! The search of a proof. Each thread has a copy of the engine, and all share their short clauses
//! and their log.
//!
//! The proof is about the solutions of the model below the *ceiling*, which is the value of the
//! incumbent or of a better solution of the model. A turn *from above* tries to refute them all. A
//! turn *from below* refutes rising targets, so that a search which is cut short has a good bound.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI64};
use std::time::Duration;

use super::loading::LoadedModel;
use crate::lcg::minimise::TargetSchedule;
use crate::lcg::tuning::proof as tuning;
use crate::lcg::witness::Source;
use crate::lcg::{Answer, Engine, Lit, Strategy, Values};
use crate::search::{Problem, Search};

/// Builds a solution from the time and the mode of each event of the checker's model, if it can.
pub(crate) type Decoder<'a, S> = dyn Fn(&[(i64, usize)]) -> Option<S> + Sync + 'a;

pub(super) struct Workers<'a, P: Problem> {
    search: &'a Search<'a, P>,
    model: &'a LoadedModel,
    decode: &'a Decoder<'a, P::Solution>,
    /// The log has a line `below` with this value, unless it is `i64::MAX`.
    ceiling: AtomicI64,
    /// Whether the first pass has proven its solution optimal, or that there is none.
    knows_optimum: bool,
    /// Whether the model has a solution below the incumbent that is none of the instance.
    falls_short: AtomicBool,
    /// The time that the checker has after the search's limit.
    checking_time: Duration,
}

impl<'a, P: Problem> Workers<'a, P> {
    pub fn new(
        search: &'a Search<'a, P>,
        model: &'a LoadedModel,
        decode: &'a Decoder<'a, P::Solution>,
        ceiling: i64,
        knows_optimum: bool,
    ) -> Self {
        let time = search.limit.remaining().unwrap_or_default();
        let workers = Self {
            search,
            model,
            decode,
            ceiling: AtomicI64::new(i64::MAX),
            knows_optimum,
            falls_short: AtomicBool::new(false),
            checking_time: time.mul_f64(tuning::CHECKING_SHARE),
        };
        workers.lower_ceiling(ceiling);
        workers
    }

    pub fn run(&self) {
        rayon::broadcast(|thread| self.work(thread.index(), thread.num_threads()));
    }

    fn lower_ceiling(&self, value: i64) {
        // The lock keeps any worker's steps from using the ceiling before the log has it.
        let mut log = self.model.recorder().log();
        if self.ceiling.fetch_min(value, SeqCst) > value {
            log.add_line(&format!("below {value}"), &[]);
        }
    }

    /// Whether the model is refuted, or the log fills the memory or the checker's time.
    fn is_finished(&self) -> bool {
        let mut max_bytes = tuning::MAX_LOG_BYTES;
        if let Some(remaining) = self.search.limit.remaining() {
            let seconds = (remaining + self.checking_time).as_secs_f64();
            max_bytes = max_bytes.min((seconds * tuning::CHECKED_BYTES_PER_SECOND) as usize);
        }
        let log = self.model.recorder().log();
        log.bound == i64::MAX || log.bytes > max_bytes
    }

    fn work(&self, number: usize, count: usize) {
        let limit = &self.search.limit;
        let mut engine = self.model.engine.clone();
        // The first of several workers keeps to the refutation, and the last to Booleans.
        let keeps_above = number == 0 && count > 1;
        engine.use_strategy(Strategy::Activity, number as u64);
        if self.model.has_long_holds && number + 1 == count {
            engine.keep_to_booleans();
        }
        let defers_energy = self.knows_optimum && self.model.is_plain_project;
        let deferral = limit
            .or_after(limit.remaining().map(|time| time.mul_f64(tuning::SHARE_WITHOUT_ENERGY)));
        let mut has_energy_rules = false;
        let mut targets = TargetSchedule::new();
        let mut end = u64::MAX;
        for turn in 1.. {
            let is_deferred = defers_energy
                && engine.ticks() < tuning::TICKS_WITHOUT_ENERGY
                && !deferral.is_cut_short();
            if !has_energy_rules && !is_deferred {
                has_energy_rules = true;
                self.model.add_energy_rules(&mut engine);
            }
            let falls_short = self.falls_short.load(SeqCst);
            if falls_short {
                end = end.min(engine.ticks() + tuning::TICKS_ON_A_RELAXATION);
            }
            let is_from_below =
                !keeps_above && (falls_short || self.is_turn_from_below(turn, count));
            self.take_turn(&mut engine, is_from_below.then_some(&mut targets));
            if self.is_finished()
                || engine.is_abandoned()
                || engine.ticks() > end
                || limit.reached()
            {
                break;
            }
        }
        self.search.count("conflicts", engine.conflicts());
    }

    /// Whether a worker that may work from below does so in this turn. Most turns go to the
    /// refutation only if that is known to exist.
    fn is_turn_from_below(&self, turn: u64, workers: usize) -> bool {
        let is_exception = turn.is_multiple_of(tuning::TURNS_PER_EXCEPTION);
        if self.knows_optimum { is_exception } else { workers > 1 || !is_exception }
    }

    /// Searches for one turn: from below if there are `targets`, and else from above.
    fn take_turn(&self, engine: &mut Engine, mut targets: Option<&mut TargetSchedule>) {
        let limit = &self.search.limit;
        let objective = self.model.objective;
        let end = engine.ticks() + tuning::TURN_TICKS;
        loop {
            let began = engine.ticks();
            let (least, most) = engine.bounds(objective);
            let most = most.min(self.ceiling.load(SeqCst) - 1);
            engine.solver.state.source = Source::NONE;
            engine.clause([objective.at_most(most)]);
            let assumption = match &mut targets {
                Some(targets) if least <= most => objective.at_most(targets.next(least, most)),
                _ => Lit::TRUE,
            };
            if let Answer::Found(values) = engine.solve(assumption, end - began, limit) {
                self.accept(&values);
                engine.follow(&values);
            }
            if let Some(targets) = &mut targets {
                targets.charge(engine.ticks() - began);
            }
            if engine.ticks() >= end
                || self.is_finished()
                || engine.is_abandoned()
                || limit.is_spent()
            {
                return;
            }
        }
    }

    /// Lowers the ceiling to a solution of the model, and offers it if it is one of the instance.
    fn accept(&self, values: &Values) {
        self.lower_ceiling(values.get(self.model.objective));
        let solution = (self.decode)(&self.model.events(values));
        if solution.and_then(|solution| self.search.offer(solution)).is_none() {
            self.falls_short.store(true, SeqCst);
        }
    }
}
