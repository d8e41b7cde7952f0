//! The rounds of the beam search: which passes run, how wide, and on which thread.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use rand::RngExt;

use super::estimates::Estimates;
use super::guide::{self, Guide};
use super::pass::{Pass, PassResult};
use super::score::ScoreWeights;
use crate::algorithms::portfolio::{Goal, Subsolver, Weights, worker};
use crate::base::error::Result;
use crate::base::random::{self, Random};
use crate::problems::rcpspr::heuristics::anneal;
use crate::problems::rcpspr::instance::Rcpspr;
use crate::problems::rcpspr::solution::Schedule;
use crate::problems::rcpspr::tuning::beam as tuning;
use crate::search::{Search, define_parameters};

/// The rounds draw from the random streams after this one, which the annealing never reaches.
const FIRST_STREAM: u64 = 1 << 62;

define_parameters! {
    /// The parameters of `beam`.
    pub(crate) struct BeamParameters(options) {
        /// The rounds on all threads together; none for as many as the limits allow.
        rounds: Option<u64> = options.iterations,
        /// The labels that a layer keeps in the first round.
        first_width: usize = 4 => 1.0..=1e9,
        /// The factor by which each round is wider than the one before.
        growth: f64 = 2.0 => 1.0..=1e3,
        /// The passes of a round, after the two that keep one label for each set of activities.
        passes: usize = 6,
        /// The moves of annealing on the schedule of such a pass, for each label that it kept.
        polish_moves: usize = 2,
    }
}

impl BeamParameters {
    /// The width of a round, if memory allows it.
    pub(super) fn width(&self, round: u64) -> usize {
        (self.first_width as f64 * libm::pow(self.growth, round as f64)) as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Backward,
}

/// A beam search on an instance without a given flow. It can be resumed with its next round.
pub(crate) struct Beam {
    parameters: BeamParameters,
    reversed: Rcpspr,
    forward: Guide,
    backward: Guide,
    /// The mean of the activities' estimated work, which sets the scale of the noise.
    mean_work: f32,
    /// The width of the widest round that the memory allows.
    max_width: usize,
    /// The rounds that any thread has begun.
    rounds_begun: AtomicU64,
    /// Whether the last annealing from a random order ended well above the incumbent.
    annealing_lags: AtomicBool,
}

/// What the passes of a round have learnt, and the direction of the next.
struct Round {
    width: usize,
    direction: Direction,
    /// The estimates that the next pass writes, and those that it reads.
    own: Vec<Estimates>,
    opposite: Vec<Estimates>,
    random: Random,
}

/// What a pass is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// To reach many sets of activities, with one label each, for their estimates.
    Estimates,
    /// To find a good schedule, with many labels for each of the promising sets.
    Schedule,
}

impl Beam {
    pub fn new(search: &Search<Rcpspr>, parameters: BeamParameters) -> Result<Self> {
        let instance = search.instance;
        let reversed = instance.reversed()?;
        // An activity has the same key and the same work in both directions.
        let mut random = random::stream(search.options.seed, FIRST_STREAM);
        let mut keys: Vec<u64> = (0..instance.count()).map(|_| random.random()).collect();
        let mut work = guide::estimate_work(instance);
        let mean_work = work.iter().sum::<f32>() / instance.inner().len().max(1) as f32;
        let forward = Guide::new(instance, keys.clone(), work.clone());
        keys.reverse();
        work.reverse();
        let backward = Guide::new(&reversed, keys, work);
        let bytes = tuning::ESTIMATING_WIDTH_FACTOR * Pass::bytes_per_label(instance);
        let max_width = (tuning::MAX_ROUND_BYTES / bytes).max(1);
        Ok(Self {
            parameters,
            reversed,
            forward,
            backward,
            mean_work,
            max_width,
            rounds_begun: AtomicU64::new(0),
            annealing_lags: AtomicBool::new(false),
        })
    }

    /// A subsolver that runs a round in each turn, until `rounds` have begun since the first.
    pub fn subsolver<'a>(&'a self, search: &'a Search<'a, Rcpspr>, rounds: u64) -> Subsolver<'a> {
        let run_next = move |_ticks| {
            let next = |begun| if begun < rounds { Some(begun + 1) } else { None };
            let Ok(number) = self.rounds_begun.fetch_update(Relaxed, Relaxed, next) else {
                return false;
            };
            self.run_round(search, number);
            true
        };
        Subsolver::new(Weights::EVEN, move |_| Some(worker(search, Goal::Incumbent, run_next)))
    }

    /// Runs the passes of a round. Returns `None` if the limit ends it early.
    pub fn run_round(&self, search: &Search<Rcpspr>, number: u64) -> Option<()> {
        let no_estimates = || (0..search.instance.count()).map(|_| Estimates::default()).collect();
        let is_even = number.is_multiple_of(2);
        let mut round = Round {
            width: self.parameters.width(number).min(self.max_width),
            direction: if is_even { Direction::Backward } else { Direction::Forward },
            own: no_estimates(),
            opposite: no_estimates(),
            random: random::stream(search.options.seed, FIRST_STREAM + 1 + number),
        };
        for _ in [Direction::Forward, Direction::Backward] {
            self.run_pass(search, &mut round, Purpose::Estimates)?;
        }
        let mut all_moves = 0_usize;
        for _ in 0..self.parameters.passes {
            let PassResult { trips, labels } =
                self.run_pass(search, &mut round, Purpose::Schedule)?;
            let moves = labels.saturating_mul(self.parameters.polish_moves);
            if moves > 0 {
                anneal::polish(
                    search,
                    Schedule::earliest(search.instance, &trips),
                    moves,
                    &mut round.random,
                );
            }
            all_moves = all_moves.saturating_add(moves);
        }
        if all_moves > 0 {
            self.anneal(search, all_moves, &mut round.random);
        }
        Some(())
    }

    /// Ends a round whose polishing took `moves`: polishes the incumbent again, and anneals from a
    /// random order, which reaches schedules that no pass can build.
    fn anneal(&self, search: &Search<Rcpspr>, moves: usize, random: &mut Random) {
        if let Some(incumbent) = search.incumbent() {
            anneal::polish(search, incumbent, moves / tuning::INCUMBENT_POLISHING_DIVISOR, random);
        }
        let lags = self.annealing_lags.load(Relaxed);
        let moves = if lags { moves / tuning::LAGGING_ANNEALING_DIVISOR } else { moves };
        let makespan = f64::from(anneal::improve(search, moves, random));
        self.annealing_lags.store(makespan > tuning::ANNEALING_LAG * search.upper(), Relaxed);
    }

    /// Runs the next pass of a round, and offers its schedule. The trips that it returns are those
    /// of the given instance, whatever the direction.
    fn run_pass(
        &self,
        search: &Search<Rcpspr>,
        round: &mut Round,
        purpose: Purpose,
    ) -> Option<PassResult> {
        // A pass on a tiny instance never looks at the limit itself.
        if search.stopped() {
            return None;
        }
        let (instance, guide, next_direction) = match round.direction {
            Direction::Forward => (search.instance, &self.forward, Direction::Backward),
            Direction::Backward => (&self.reversed, &self.backward, Direction::Forward),
        };
        let mut pass = Pass {
            instance,
            guide,
            opposite: &round.opposite,
            width: round.width * tuning::ESTIMATING_WIDTH_FACTOR,
            labels_per_set: 1,
            budget: tuning::ESTIMATING_BUDGET,
            weights: ScoreWeights {
                spread: tuning::SPREAD_WEIGHT,
                busy_units: tuning::BUSY_WEIGHT,
                advance: 0.0,
            },
            advances: false,
            noise: 0.0,
            seed: round.random.random(),
        };
        if purpose == Purpose::Schedule {
            pass.width = round.width;
            pass.labels_per_set =
                (round.width / tuning::SETS_PER_LAYER).max(tuning::MIN_LABELS_PER_SET);
            pass.advances = true;
            pass.budget = tuning::BUDGET;
            pass.weights.spread *= round.random.random_range(tuning::WEIGHT_FACTORS);
            pass.weights.busy_units *= round.random.random_range(tuning::WEIGHT_FACTORS);
            pass.weights.advance =
                round.random.random_range(tuning::ADVANCE_CREDITS) * self.mean_work;
            pass.noise = tuning::NOISE * self.mean_work;
        }
        let mut result = pass.run(&mut round.own, &search.limit)?;
        if round.direction == Direction::Backward {
            instance.reverse_trips(&mut result.trips);
        }
        search.offer(Schedule::earliest(search.instance, &result.trips));
        search.count("beam_passes", 1);
        search.count("beam_labels", result.labels as u64);
        round.direction = next_direction;
        std::mem::swap(&mut round.own, &mut round.opposite);
        Some(result)
    }
}
